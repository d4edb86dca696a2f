"""The human ear's listener. Its published rows are in measure/test_targets.py."""

from dataclasses import replace

import numpy as np
import pytest

import cochlea
from cochlea import FibreCounts, Parameters, audibility, masked_threshold, stimuli
from cochlea.model.detection import find_threshold
from cochlea.model.modulation import FILTERS, FRAME_RATE_HZ, filter_modulations

HUMAN = Parameters.human()


@pytest.mark.parametrize("seed", range(3))
def test_two_samples_of_one_noise_sound_alike_unless_one_has_a_tone(seed):
    random = np.random.default_rng(seed)
    options = {"level": random.uniform(40, 75), "duration": random.uniform(0.2, 0.5)}
    first, second = (stimuli.white_noise(seed=2 * seed + n, **options) for n in range(2))
    assert not audibility(first, second, HUMAN).audible
    assert audibility(first, second + stimuli.tone(2000, **options), HUMAN).audible


@pytest.mark.parametrize(("hertz", "people_db"), [(1000, 21.5), (4000, 26)])
def test_a_short_tone_is_heard_in_a_noise_that_starts_and_ends_with_it(hertz, people_db):
    tone, density_db = stimuli.tone(hertz, duration=0.1), 60 - 10 * np.log10(6000)
    noises = [stimuli.white_noise(high=6000, duration=0.1, seed=seed) for seed in range(4)]
    heard = np.mean([masked_threshold(tone, noise, HUMAN) for noise in noises])
    assert heard - density_db == pytest.approx(people_db, abs=6)


def test_forward_masking_fades_and_grows_with_the_masker():
    probe = stimuli.tone(duration=0.02, ramp=0.01)
    soft, loud = (
        [
            masked_threshold(probe, stimuli.tone(level=db), HUMAN, delay=0.2 + gap)
            for gap in (0.01, 0.3)
        ]
        for db in (35, 75)
    )
    quiet = masked_threshold(probe, None, HUMAN)
    assert loud[0] - 8 > soft[0] > quiet + 3 > loud[1]


def test_lost_synapses_raise_a_threshold_a_little_until_none_is_left():
    healthy, thinned, gone = (
        masked_threshold(stimuli.tone(2000), None, replace(HUMAN, synapses=FibreCounts(**counts)))
        for counts in (
            {},
            {"high": 1.3, "medium": 0.3, "low": 0.3},
            {"high": 0, "medium": 0, "low": 0},
        )
    )
    assert 3 < thinned - healthy < 12 and gone == np.inf


def test_the_criteria_still_say_how_much_must_change():
    tone, noise = stimuli.tone(), stimuli.white_noise(duration=0.3)
    strict = replace(HUMAN, detection_criteria=[3 * each for each in HUMAN.detection_criteria])
    for masker in (tone, noise):
        assert masked_threshold(tone, masker, strict) > masked_threshold(tone, masker, HUMAN) + 3


def test_an_audiogram_comes_back():
    losses = {500: 15, 1000: 25, 2000: 40, 4000: 60, 8000: 70}
    damaged = cochlea.with_audiogram(HUMAN, losses)
    for hertz, loss in losses.items():
        usual, raised = (masked_threshold(stimuli.tone(hertz), None, x) for x in (HUMAN, damaged))
        assert raised - usual == pytest.approx(loss, abs=5)


@pytest.mark.parametrize("ear", [None, HUMAN])
def test_sounds_may_differ_in_rate(ear):
    noise, tone = stimuli.white_noise(high=6000, rate=22_050), stimuli.tone(duration=0.1)
    expected = masked_threshold(tone, noise.resampled(tone.rate), ear)
    assert masked_threshold(tone, noise, ear) == expected
    assert audibility(noise + tone, noise, ear).audible


@pytest.mark.parametrize("band", FILTERS[1:])
def test_a_modulation_filter_passes_its_own_frequency_whole(band):
    swing = 5 + np.sin(2 * np.pi * band.hertz * np.arange(4 * FRAME_RATE_HZ) / FRAME_RATE_HZ)
    outputs = filter_modulations(swing.astype("f4")[:, None])
    middles = {each: abs(x[len(x) // 2, 0]) for each, x in zip(FILTERS, outputs, strict=True)}
    assert middles.pop(band) == pytest.approx(1, abs=0.02)
    assert middles.pop(FILTERS[0]) == pytest.approx(5, abs=0.1) and max(middles.values()) < 0.6


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_where_any_rising_salience_passes_one(seed):
    random = np.random.default_rng(seed)
    wanted, slope, floor = random.uniform(-25, 125), random.uniform(0.3, 8), random.uniform(0, 0.8)

    def salience(db):
        return min(max(10 ** (slope * (db - wanted) / 20), floor), 1.5 + seed)

    assert find_threshold(salience, -30, 130) == pytest.approx(wanted, abs=0.3)
    assert find_threshold(salience, -30, wanted - 1, -29) == np.inf
