import numpy as np
import pytest

from cochlea import CochleaError, stimuli

STEADY = [
    name for name in stimuli.__all__ if name not in ("aba_tones", "click", "click_train", "silence")
]


def lines(sound):
    """Hz of the components within 40 dB of the strongest."""
    spectrum = np.abs(np.fft.rfft(sound.pascals))
    return (np.flatnonzero(spectrum > spectrum.max() / 100) / sound.duration).round().tolist()


def band_db(sound, low, high):
    hertz = np.fft.rfftfreq(len(sound), 1 / sound.rate)
    power = np.abs(np.fft.rfft(sound.pascals)) ** 2
    return 10 * np.log10(power[(low < hertz) & (hertz < high)].sum())


@pytest.mark.parametrize("name", STEADY)
@pytest.mark.parametrize("rate", [16_001, 100_000])
def test_level_duration_and_ramps(name, rate):
    make = getattr(stimuli, name)
    flat, ramped = (make(level=43, duration=0.5, ramp=ramp, rate=rate) for ramp in (0, 0.05))
    assert flat.level == pytest.approx(43, abs=0.05)
    assert flat.duration == pytest.approx(0.5, abs=1 / rate)
    assert ramped.pascals[0] == ramped.pascals[-1] == 0
    middle = slice(rate // 10, -rate // 10)
    np.testing.assert_array_equal(ramped.pascals[middle], flat.pascals[middle])


def test_components():
    assert lines(stimuli.tone(440, ramp=0)) == [440]
    assert lines(stimuli.am_tone(1000, modulation=50, ramp=0)) == [950, 1000, 1050]
    assert lines(stimuli.fm_tone(1000, modulation=100, deviation=10, ramp=0)) == [900, 1000, 1100]
    mistuned = stimuli.harmonic_complex(100, harmonics=[2, 3, 5], mistuned={5: 4}, ramp=0)
    assert lines(mistuned) == [200, 300, 520]


@pytest.mark.parametrize(("logarithmic", "cycles"), [(True, 300 / np.log(4)), (False, 250)])
def test_sweeps_turn_as_often_as_they_should(logarithmic, cycles):
    wave = stimuli.sweep(100, 400, logarithmic=logarithmic, duration=1).pascals
    assert np.count_nonzero(np.diff(wave > 0)) / 2 == pytest.approx(cycles, abs=1)


def test_clicks():
    click = stimuli.click(level=70, delay=0.001)
    assert click.peak_level == pytest.approx(70)
    assert np.flatnonzero(click.pascals).tolist() == list(range(100, 110))
    assert np.flatnonzero(stimuli.click_train(20).pascals)[::10].tolist() == [
        0,
        5000,
        10_000,
        15_000,
    ]


def test_noises_have_their_spectra():
    white, pink, notched = (
        make(duration=2)
        for make in (stimuli.white_noise, stimuli.pink_noise, stimuli.notched_noise)
    )
    assert band_db(white, 4000, 8000) - band_db(white, 500, 1000) == pytest.approx(9, abs=0.5)
    assert band_db(pink, 4000, 8000) - band_db(pink, 500, 1000) == pytest.approx(0, abs=0.5)
    assert band_db(notched, 850, 1150) < band_db(notched, 1200, 1500) - 30


def test_rippled_noise_repeats_at_its_delay():
    wave = stimuli.rippled_noise(0.004, iterations=4, duration=1).pascals
    assert np.corrcoef(wave[400:], wave[:-400])[0, 1] == pytest.approx(4 / 5, abs=0.03)


def test_a_seed_gives_one_noise():
    first, again, other = (stimuli.white_noise(seed=seed).pascals for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_aba_gallops():
    slots = stimuli.aba_tones(500, semitones=12, repeats=2).pascals.reshape(8, -1)
    assert (np.abs(np.fft.rfft(slots)).argmax(axis=1) * 10).tolist() == [500, 1000, 500, 0] * 2


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("tone", {"frequency": 5000, "rate": 8000}, "half the rate"),
        ("tone", {"ramp": 0.15}, "ramp"),
        ("tone", {"duration": 1e9}, "GB"),
        ("tone", {"level": np.nan}, "level"),
        ("harmonic_complex", {"mistuned": {11: 3}}, "not among"),
        ("notched_noise", {"low": 900, "high": 1100}, "no frequency is left"),
        ("click", {"delay": 1}, "past the duration"),
    ],
)
def test_impossible_stimuli_name_the_cause(name, options, cause):
    with pytest.raises(CochleaError, match=cause):
        getattr(stimuli, name)(**options)
