"""Loudness, neurograms, and the imitation of a hearing loss."""

import shutil

import numpy as np
import pytest

import cochlea
from benchmarks import percepts
from cochlea import (
    CochleaError,
    Neurogram,
    Parameters,
    Sound,
    imitate_loss,
    loudness,
    neurogram,
    similarity,
    stimuli,
)
from cochlea.measure.published import EQUAL_LOUDNESS

HUMAN = Parameters.human()


@pytest.fixture(scope="module")
def damaged():
    return cochlea.with_audiogram(HUMAN, percepts.AUDIOGRAMS["sloping"])


@pytest.fixture(scope="module")
def speech():
    if not shutil.which("espeak-ng"):
        pytest.skip("needs espeak-ng")
    whole = percepts.speech()
    return Sound(whole.pascals[: round(1.5 * whole.rate)], whole.rate)


def test_one_sone_doubles_every_ten_decibels():
    sones = np.array([percepts.tone_sones(1000, level) for level in range(40, 91, 10)])
    assert sones[0] == pytest.approx(1, rel=0.05)
    np.testing.assert_allclose(sones[1:] / sones[:-1], 2, atol=0.35)


@pytest.mark.parametrize("phons", EQUAL_LOUDNESS)
def test_the_contours_are_within_six_decibels_of_iso_226(phons):
    sones = percepts.tone_sones(1000, phons)
    for hertz in (125, 250, 500, 2000, 4000, 8000):
        below, above = (
            percepts.tone_sones(hertz, EQUAL_LOUDNESS[phons][hertz] + x) for x in (-6, 6)
        )
        assert below < sones < above


def test_a_damaged_ear_recruits(damaged):
    soft, loud = (percepts.tone_sones(4000, db, damaged) for db in (55, 105))
    usual_soft, usual_loud = (percepts.tone_sones(4000, db) for db in (55, 105))
    assert loud / soft > 10 * usual_loud / usual_soft and loud > percepts.tone_sones(4000, 85)


def test_loudness_follows_time_and_both_ears():
    tone = stimuli.tone(duration=0.4)
    result = loudness(stimuli.silence(0.1).then(tone, stimuli.silence(0.4)))
    assert result.sones[15] < 0.01 > result.sones[-1] and result.specific.shape == (180, 251)
    np.testing.assert_allclose(result.phons[45:95], 60, atol=3)
    assert (
        loudness(stimuli.tone(duration=0.01) + stimuli.silence(0.1)).sones.max()
        < 0.6 * result.overall
    )
    one, both = (loudness(Sound(np.outer(tone.pascals, [1, x]), tone.rate)).overall for x in (0, 1))
    assert both / one == pytest.approx(1.5, rel=0.03) and loudness(Sound([], 8000)).overall == 0


def test_similarity_falls_with_noise_and_with_loss(speech, damaged):
    clean = neurogram(speech)
    noises = (stimuli.pink_noise(level=db, duration=1.49) for db in (30, 50, 70))
    noisy = [similarity(clean, neurogram(speech + noise)) for noise in noises]
    assert 1 > noisy[0] > noisy[1] > noisy[2] > 0
    deaf = Parameters.human(outer_hair_cells=0)
    assert (
        0.8
        > similarity(clean, neurogram(speech, damaged))
        > similarity(clean, neurogram(speech, deaf))
    )


@pytest.mark.parametrize("seed", range(3))
def test_similarity_is_hines_and_hartes_formula(seed):
    x, y = np.random.default_rng(seed).uniform(0, 200, (2, 3, 3))
    window = np.exp(-np.add.outer(*[[1, 0, 1]] * 2) / (2 * 0.5**2)).ravel()
    (mx, my), cov = (
        np.average([x.ravel(), y.ravel()], 1, window),
        np.cov(x.ravel(), y.ravel(), ddof=0, aweights=window),
    )
    c1, c3 = (0.01 * np.ptp(x)) ** 2, (0.03 * np.ptp(x)) ** 2 / 2
    expected = (
        (2 * mx * my + c1)
        / (mx**2 + my**2 + c1)
        * (cov[0, 1] + c3)
        / (np.sqrt(cov[0, 0] * cov[1, 1]) + c3)
    )
    pictures = (
        Neurogram(rates=each, times=np.arange(3.0), cf=np.arange(1.0, 4)) for each in (x, y)
    )
    assert similarity(*pictures) == pytest.approx(expected)


def test_the_imitation_excites_a_healthy_ear_as_the_original_does_the_damaged_one(speech, damaged):
    wanted, imitation = neurogram(speech, damaged), imitate_loss(speech, damaged)
    assert (len(imitation), imitation.rate) == (len(speech), speech.rate)
    assert similarity(wanted, neurogram(imitation)) > similarity(wanted, neurogram(speech)) + 0.2


def test_each_ear_gets_its_own_imitation():
    tone, weak = stimuli.tone(2000, level=50, rate=16_000), Parameters(outer_hair_cells=0.5)
    both = imitate_loss(tone, Parameters(), right=weak)
    np.testing.assert_array_equal(both.pascals[:, 0], tone.pascals)
    assert both.levels[1] < 35 and len(imitate_loss(Sound([], 8000), weak)) == 0
    assert imitate_loss(Sound([0.1], 100), weak).pascals.shape == (1,)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: loudness(stimuli.click(), Parameters()), "human"),
        (lambda: loudness([0.0]), "takes a Sound"),
        (lambda: neurogram(stimuli.click(), step=0), "step"),
        (
            lambda: similarity(neurogram(stimuli.tone()), neurogram(stimuli.click())),
            "shapes differ",
        ),
        (lambda: similarity(neurogram(stimuli.tone()), stimuli.tone()), "two Neurograms"),
        (lambda: imitate_loss(stimuli.tone(), {1000: 40}), "must be a Parameters"),
    ],
)
def test_mistakes_are_named(mistake, cause):
    with pytest.raises(CochleaError, match=cause):
        mistake()
