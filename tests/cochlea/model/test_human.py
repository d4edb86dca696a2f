"""The human ear's kernel: the receptor cell, the canal and the reflexes."""

from dataclasses import replace

import numpy as np
import pytest

import cochlea
from cochlea import CochleaError, FibreCounts, Parameters, Sound, measure, simulate, stimuli
from cochlea.model.places import impulse_response
from tests.signals import RATE, noise, relative_error

RATES = ("high_rate", "medium_rate", "low_rate")
ALL = ("canal", "basilar", "drive", "receptor", "transmitter", *RATES)
HUMAN = Parameters.human()
STILL = Parameters.human(olivocochlear_reflex=False, middle_ear_reflex=False)


def sumner(drive, cell, fibre):
    """The paper's equations in SI units and float64, with the cleft, on every sample."""
    synapse, step = getattr(cell, fibre), 1 / RATE

    def transducer(volts):
        x = cell.nanometres_per_volt * volts - cell.offset_nm
        return 8e-9 / (1 + np.exp(-x / 85) * (1 + np.exp(-x / 5)))

    def gate(volts):
        return 1 / (1 + np.exp(-130 * volts) / 400)

    volts = (1.97 * 0.1 - 18 * 0.06645) / 19.97
    opened, calcium = gate(volts), 1.0
    resting_inflow, cleared = opened**3 * (0.066 - volts), cell.loss + cell.reuptake
    lost = synapse.resting_release * cell.loss / cleared
    pool = synapse.pool * cell.replenishment / (cell.replenishment + lost)
    cleft = synapse.resting_release * pool / cleared
    store, results = cleft * cell.reuptake / cell.reprocessing, []
    for siemens in transducer(drive.astype(float)) - transducer(0) + 1.97e-9:
        volts -= step / cell.farads * (siemens * (volts - 0.1) + 18e-9 * (volts + 0.06645))
        opened += (gate(volts) - opened) * -np.expm1(-step / cell.gate_s)
        inflow = opened**3 * (0.066 - volts) / resting_inflow
        calcium += (inflow - calcium) * -np.expm1(-step / cell.calcium_s)
        rate = pool * (synapse.leak + synapse.gain * max(calcium**3 - synapse.threshold**3, 0))
        refill = cell.replenishment * (synapse.pool - pool) + cell.reprocessing * store
        pool += step * (refill - rate)
        store += step * (cell.reuptake * cleft - cell.reprocessing * store)
        cleft += step * (rate - cleared * cleft)
        results.append((volts, rate))
    return np.array(results).T


@pytest.mark.parametrize(("fibre", "level"), [("high", 20), ("medium", 50), ("low", 85)])
def test_the_kernel_follows_sumners_equations(fibre, level):
    tone = stimuli.tone(700, level=level, duration=0.06)
    response = simulate(tone, HUMAN, outputs=ALL, output_rate=RATE, frequencies=700)
    volts, rates = sumner(response.drive[:, 0], HUMAN.hair_cell, fibre)
    np.testing.assert_allclose(response.receptor[:, 0], volts, atol=1e-5)
    assert relative_error(response.signal(f"{fibre}_rate")[:, 0], rates) < 0.04


@pytest.mark.parametrize("kernel", cochlea.kernels()[:-1])
@pytest.mark.parametrize("seed", range(2))
def test_the_kernels_agree(kernel, seed):
    random = np.random.default_rng(seed)
    ear = replace(HUMAN, inner_hair_cells=random.uniform(0.3, 1, 251))
    sound = noise(0.08, seed).at_level([50, 100][seed])
    options = {"outputs": ALL, "output_rate": RATE, "sections": random.permutation(251)[:9] + 1}
    fast, plain = (simulate(sound, ear, kernel=name, **options) for name in (kernel, "plain"))
    for name in ALL:
        assert relative_error(fast.signal(name), plain.signal(name)) < 3e-3


@pytest.mark.parametrize("kernel", cochlea.kernels())
def test_silence_stays_at_rest(kernel):
    response = simulate(stimuli.silence(0.03), HUMAN, outputs=ALL, kernel=kernel)
    for name, rest in {"high_rate": 70, "medium_rate": 10, "low_rate": 1, "canal": 0}.items():
        np.testing.assert_allclose(response.signal(name), rest, 1e-3)
    np.testing.assert_allclose(response.receptor, -0.05, atol=1e-4)
    np.testing.assert_allclose(response.firing_rate, response.high_rate, 1e-5)


@pytest.mark.filterwarnings("ignore::cochlea.CochleaWarning")
@pytest.mark.parametrize("seed", range(3))
def test_neither_blocks_nor_what_is_kept_change_anything(seed):
    random = np.random.default_rng(seed)
    pascals = np.column_stack([noise(0.15, seed + n).at_level(95).pascals for n in (0, 9)])
    whole = simulate(Sound(pascals, RATE), HUMAN, outputs=ALL, fibres=4, sections=range(1, 200))
    ear = cochlea.Ear(HUMAN, outputs=("canal", "low_rate"), sections=[91, 17], fibres=4)
    cuts = np.sort(random.integers(0, len(pascals), 12))
    blocks = [ear.process(block) for block in np.split(pascals, cuts)] + [ear.flush()]
    np.testing.assert_array_equal(np.concatenate([b.canal for b in blocks]), whole.canal)
    rates = np.concatenate([block.low_rate for block in blocks])
    np.testing.assert_array_equal(rates, whole.low_rate[:, [90, 16]])
    train = np.concatenate([block.spikes.train(91, 1, ear=1) for block in blocks])
    assert len(train) > 3 and train.tolist() == whole.spikes.train(91, 1, ear=1).tolist()


@pytest.mark.parametrize(
    "sound",
    [
        *(stimuli.tone(hertz, level=130, duration=0.3) for hertz in (60, 1000, 12_000)),
        stimuli.white_noise(level=130, duration=0.3),
        stimuli.click_train(level=130),
        stimuli.click(level=0),
        stimuli.tone(level=190, duration=0.05),
    ],
)
def test_the_ear_stays_finite_and_comes_to_rest(sound):
    response = simulate(
        sound.then(stimuli.silence(0.8)),
        HUMAN,
        outputs=ALL,
        output_rate=RATE,
        sections=range(1, 252, 10),
    )
    assert all(np.isfinite(signal).all() for signal in response.signals.values())
    assert np.abs(response.drive[-round(0.1 * RATE) :]).max() < 1e-5 * np.abs(response.drive).max()


def test_the_reflexes_hold_still_in_a_long_loud_tone():
    tone = stimuli.tone(500, level=115, duration=3)
    motion = simulate(tone, HUMAN, outputs="basilar", sections=50).basilar[20_000:29_000, 0]
    sizes = motion.reshape(45, -1).std(axis=1)
    assert np.ptp(sizes) < 0.01 * sizes.mean()


@pytest.mark.parametrize(
    ("reflex", "elicitor_db", "probe_hz"),
    [("olivocochlear_reflex", 60, 2000), ("middle_ear_reflex", 90, 250)],
)
def test_each_reflex_reaches_the_other_ear_unless_it_is_off(reflex, elicitor_db, probe_hz):
    probe = stimuli.tone(probe_hz, level=20, duration=0.6)
    both = np.column_stack([probe.pascals, noise(0.6).at_level(elicitor_db).pascals])

    def drive(sound, ear):
        return simulate(sound, ear, outputs="drive", frequencies=probe_hz).ear(0).drive[5000:5800]

    alone = drive(probe, STILL)
    np.testing.assert_array_equal(drive(Sound(both, RATE), STILL), alone)
    wired = replace(STILL, **{reflex: getattr(HUMAN, reflex)})
    assert drive(Sound(both, RATE), wired).std() < 0.97 * alone.std()


def test_lost_synapses_weaken_the_middle_ear_reflex():
    tone, options = (
        stimuli.tone(250, level=110, duration=0.5),
        {"outputs": "basilar", "sections": 200},
    )
    healthy, deaf = (
        simulate(tone, replace(HUMAN, synapses=FibreCounts(low=n)), **options).basilar[4000:].std()
        for n in (3, 0)
    )
    assert deaf > 1.5 * healthy


def test_the_canal_holds_the_sound_and_a_distortion_product_of_a_living_cochlea():
    tones = stimuli.tone(1640, level=65) + stimuli.tone(2000, level=55)

    def levels(ear):
        canal = simulate(tones, ear, outputs="canal", output_rate=RATE).canal
        assert canal.shape == (20_000,)
        spectrum = np.abs(np.fft.rfft(canal[8000:18_000] * np.hanning(10_000))) / 2500
        return 20 * np.log10(spectrum[[164, 128]] / np.sqrt(2) / 20e-6)

    primary, product = levels(HUMAN)
    assert primary == pytest.approx(65, abs=0.5) and 0 < product < 14
    assert levels(replace(HUMAN, outer_hair_cells=0))[1] < -20


def test_a_click_echoes_as_in_people_and_less_with_a_loss():
    soft, loud = (
        measure.click_emission(HUMAN, level=db).findings["level"].value for db in (63, 83)
    )
    assert 5 < loud < 15 and 0.2 < (loud - soft) / 20 < 0.6
    weak = replace(HUMAN, outer_hair_cells=0.7)
    assert measure.click_emission(weak, level=83).findings["level"].value < loud - 4
    healthy, damaged = (measure.dp_gram(ear).model["model"] for ear in (HUMAN, weak))
    assert 0 < np.median(healthy) < 14 and np.median(healthy - damaged) > 5


@pytest.mark.parametrize("seed", [HUMAN.ladder.seed, 1, 2])
def test_nearly_every_section_is_as_sharp_as_sheras(seed):
    ear = replace(HUMAN, ladder=replace(HUMAN.ladder, seed=seed))
    power, cf = np.abs(np.fft.rfft(impulse_response(ear), RATE // 2, 0)) ** 2, cochlea.Ear(ear).cf
    ratios = cf * power.max(axis=0) / (2 * power.sum(axis=0)) / (12.7 * (cf / 1000) ** 0.3)
    assert np.mean(np.abs(ratios[(cf >= 400) & (cf <= 10_000)] - 1) < 0.15) >= 0.95
    assert (np.diff(cf) > 0).all()


def test_the_ears_may_differ_in_their_loss_alone():
    tone, weak = stimuli.tone(level=40), replace(STILL, inner_hair_cells=0.05)
    both = simulate(tone, STILL, right=weak, frequencies=1000)
    assert both.ear(1).parameters == weak and both.ear(0).parameters == STILL
    alone = simulate(tone, weak, frequencies=1000)
    np.testing.assert_array_equal(both.ear(1).transmitter, alone.transmitter)
    assert both.ear(0).firing_rate.mean() > 2 * alone.firing_rate.mean()
    with pytest.raises(CochleaError, match="may differ only"):
        simulate(tone, HUMAN, right=Parameters())


def test_an_audiogram_raises_the_fibres_thresholds():
    losses = {500: 10, 1000: 20, 2000: 40, 4000: 70}
    damaged, levels = cochlea.with_audiogram(HUMAN, losses), np.arange(-10, 90, 2)

    def threshold(ear, hertz):
        for level in levels:
            tone = stimuli.tone(hertz, level=level, duration=0.05)
            if simulate(tone, ear, sections=range(30, 220, 2)).firing_rate[250:].mean(0).max() > 80:
                return level
        return np.inf

    for hertz, loss in losses.items():
        assert threshold(damaged, hertz) - threshold(HUMAN, hertz) == pytest.approx(loss, abs=7)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: simulate(stimuli.click(), outputs="high_rate"), "Parameters.human"),
        (lambda: Parameters(synapses=FibreCounts(low=0)), "Parameters.human"),
        (lambda: replace(HUMAN, hair_cell=cochlea.HairCell()), "a reflex needs"),
        (lambda: Parameters.human(fibre="loud"), "fibre must be"),
        (lambda: Parameters.human(ohc=1), "a parameter must be"),
        (lambda: Parameters.human(middle_ear_reflex="off"), "a Reflex or None"),
        (lambda: FibreCounts(low=4), "at most 3"),
        (lambda: cochlea.Ladder(quality=[[1, 2]]), "up to 251"),
        (lambda: cochlea.Ear(frequencies=[30_000]), "a frequency must be"),
        (lambda: cochlea.Ear(frequencies=[500], sections=[5]), "not both"),
    ],
)
def test_mistakes_are_named(mistake, cause):
    with pytest.raises(CochleaError, match=cause):
        mistake()


def test_a_ladder_that_oscillates_is_warned_of():
    with pytest.warns(cochlea.CochleaWarning, match="oscillates"):
        cochlea.Ear(replace(HUMAN, ladder=replace(HUMAN.ladder, roughness=0.1)))
