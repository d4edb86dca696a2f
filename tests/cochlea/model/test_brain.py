"""The brainstem and the detector."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks

from cochlea import (
    CochleaError,
    FibreCounts,
    Parameters,
    Sound,
    audibility,
    brainstem,
    masked_threshold,
    simulate,
    stimuli,
)

RATES = ("high_rate", "medium_rate", "low_rate")
HUMAN = Parameters.human()


def hear(sound, ear=HUMAN, **options):
    return brainstem(simulate(sound, ear, outputs=RATES, **options))


def test_the_brainstem_is_at_rest_in_silence():
    stem = hear(stimuli.silence(0.02))
    assert np.abs(stem.potential).max() < 1e-10 and not stem.colliculus.any()
    np.testing.assert_allclose(stem.nucleus, 1.5 * 0.4 * (13 * 70 + 3 * 10 + 3) / 19, 1e-3)


def test_the_nucleus_is_nelson_and_carneys_convolution():
    stem = hear(stimuli.tone(2000, duration=0.05), frequencies=2000, output_rate=20_000)
    rest, times = stem.nerve[0, 0], np.arange(1000) / 20_000
    excited, inhibited = (
        rest + np.convolve(stem.nerve[:, 0] - rest, t * np.exp(-t / tau) / tau**2 / 20_000)[:1000]
        for t, tau in ((times, 0.0005), ((times - 0.001).clip(0), 0.002))
    )
    expected = (1.5 * (excited - 0.6 * inhibited)).clip(0)
    np.testing.assert_allclose(stem.nucleus[:, 0], expected, atol=0.005 * expected.max())


def test_lost_synapses_lower_the_waves_of_their_own_ear():
    damaged = replace(HUMAN, synapses=FibreCounts(high=6.5, medium=1.5, low=1.5))
    stem = hear(stimuli.click(level=98.2), right=damaged)
    first, fifth = (np.ptp(wave, axis=0) for wave in (stem.wave_1, stem.wave_5))
    assert (first[0], fifth[0]) == pytest.approx((0.2e-6, 0.407e-6), rel=0.05)
    assert first[1] / first[0] < 0.7 < fifth[1] / fifth[0] < 1  # as in people with that loss


@pytest.mark.parametrize("hearing_level", [40, 60, 80])
def test_a_clinician_can_pick_the_waves_from_the_potential(hearing_level):
    stem = hear(stimuli.click(level=38.2 + hearing_level), output_rate=20_000)
    peaks = find_peaks(stem.potential, prominence=0.1 * np.ptp(stem.potential), height=0)[0][:3]
    waves = [wave.argmax() for wave in (stem.wave_1, stem.wave_3, stem.wave_5)]
    np.testing.assert_allclose(peaks, waves, atol=3)
    np.testing.assert_allclose(np.diff(peaks) / 20, [2.1, 1.9], atol=0.35)


def test_the_envelope_following_response_falls_with_lost_synapses():
    damaged = replace(HUMAN, synapses=FibreCounts(high=6.5, medium=1.5, low=1.5))
    throb = stimuli.am_tone(4000, modulation=100, level=70)
    healthy, halved = hear(throb, right=damaged).envelope_following(100)
    assert healthy > 5e-9 and halved == pytest.approx(healthy / 2, rel=0.15)


def test_the_envelope_following_response_grows_with_the_depth():
    flat, shallow, deep = (
        hear(stimuli.am_tone(4000, modulation=100, depth=depth, level=70)).envelope_following(100)
        for depth in (0, 0.3, 1)
    )
    assert 3 * flat < shallow < deep < 1e-6
    with pytest.raises(CochleaError, match="no whole cycle"):
        hear(stimuli.click()).envelope_following(100)


@pytest.mark.parametrize("ear", [None, HUMAN])
def test_the_detector_says_when_and_where(ear):
    noise = stimuli.white_noise(level=40)
    assert audibility(noise, noise, ear).peak == 0
    pip = stimuli.silence(0.1).then(stimuli.tone(3000, level=45, duration=0.03))
    result = audibility(noise, noise + pip, ear)
    frame, column = np.unravel_index(result.salience.argmax(), result.salience.shape)
    assert result.audible and 0.1 < result.times[frame] < 0.15
    assert result.cf[column] == pytest.approx(3000, rel=0.1)


def test_thresholds_in_quiet_in_noise_and_in_each_ear():
    tone = stimuli.tone(1000, duration=0.15)
    quiet = masked_threshold(tone, None, HUMAN)
    soft, loud = (masked_threshold(tone, stimuli.white_noise(level=db), HUMAN) for db in (50, 70))
    assert quiet == pytest.approx(2.4, abs=3) and loud - soft == pytest.approx(20, abs=5)
    deaf = replace(HUMAN, inner_hair_cells=0)
    left_only = Sound(np.outer(tone.pascals, [1, 0]), tone.rate)
    assert audibility(left_only.at_level(-50), left_only, HUMAN, right=deaf).audible
    assert not audibility(left_only.at_level(-50), left_only, deaf, right=HUMAN).audible
    assert masked_threshold(tone, None, deaf) == np.inf


def test_the_detector_refuses_what_it_cannot_compare():
    with pytest.raises(CochleaError, match="channels differ"):
        audibility(stimuli.tone(), Sound(np.zeros((9, 2)), 100_000))
    with pytest.raises(CochleaError, match="silent"):
        masked_threshold(stimuli.silence(), stimuli.tone())
