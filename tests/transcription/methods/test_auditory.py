from itertools import product

import numpy as np
import pytest

import cochlea
from tests.signals import noise, played, span
from transcription import transcribe
from transcription.grouping._viterbi import best_notes, best_path
from transcription.hearing.cues import hear_span
from transcription.methods.auditory import melody, salience_network
from transcription.methods.auditory._bins import highest_peaks
from transcription.methods.auditory.probes import PitchMaps, probe_all_bins
from transcription.networks.weights import SHIPPED

TUNE = [(0.2, 0.6, 57), (0.6, 1.0, 60), (1.5, 1.9, 64), (2.0, 2.6, 62)]


def test_it_is_the_default_and_its_weights_are_small():
    assert transcribe(played(TUNE)).method == "auditory"
    assert melody.WEIGHTS.stat().st_size < 500_000


@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    first, steps = random.normal(size=3), random.normal(size=(seed + 1, 3, 3))

    def total(path):
        return first[path[0]] + steps[np.arange(seed + 1), path[:-1], path[1:]].sum()

    assert tuple(best_path(first, steps)) == max(product(range(3), repeat=seed + 2), key=total)


@pytest.mark.parametrize("seed", range(10))
def test_the_notes_are_the_best_of_all_segmentations(seed):
    starting, sounding, ending = np.random.default_rng(seed).normal(0, 1, (3, 9))

    def segmentations(first):
        yield []
        for start in range(first, 8):
            for stop in range(start + 2, 10):
                yield from ([(start, stop), *rest] for rest in segmentations(stop))

    def total(notes):
        silent = {stop for _, stop in notes} - {start for start, _ in notes} - {9}
        return sum(starting[a] + sounding[a:b].sum() for a, b in notes) + ending[list(silent)].sum()

    assert best_notes(starting, sounding, ending, 2) == max(segmentations(0), key=total)


def test_the_compiled_scores_of_the_bins_are_those_that_are_fitted():
    weights, maps = melody.melody_weights(SHIPPED), PitchMaps(hear_span(span(played(TUNE))))
    probed = probe_all_bins(maps.rows(slice(None)), salience_network.PROBES)
    wanted = salience_network.bin_scores(weights, probed)
    np.testing.assert_allclose(salience_network.score_bins(weights, maps), wanted, atol=1e-3)


def test_a_peak_that_lasts_beats_a_higher_one_that_does_not():
    chances = np.zeros((3, 12), np.float32)
    chances[1, [2, 5, 9]] = 0.3, 0.25, 0.4
    chances[[0, 2], [4, 6]] = 0.2
    assert highest_peaks(chances, np.float32([0.5]), 2)[1].tolist() == [5, 9]


@pytest.mark.parametrize("time", [0.05, 1.25, 2.75])
def test_a_loud_click_does_not_change_the_notes(time):
    sound = played(TUNE, seconds=3) + noise(3, rate=16_000).at_level(35)
    click = cochlea.stimuli.click(level=sound.peak_level + 40, delay=time, duration=3, rate=16_000)
    clean, clicked = (
        [
            value
            for note in transcribe(each).notes
            for value in (note.onset, note.offset, note.pitch)
        ]
        for each in (sound, sound + click)
    )
    assert len(clean) == 3 * len(TUNE) and clicked == pytest.approx(clean, abs=0.021)


@pytest.mark.parametrize(
    ("pitch", "partials"), [(28, (1, 1, 1, 1)), (28, (0, 1, 1, 1, 1)), (96, (1,)), (108, (1,))]
)
def test_the_ends_of_the_range(pitch, partials):
    notes = transcribe(played([(0.2, 1.2, pitch)], rate=44_100, partials=partials)).notes
    assert [note.pitch for note in notes] == pytest.approx([pitch], abs=0.3)


def test_twelve_slurred_notes_a_second():
    scale = [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67, 65]
    tune = [(0.2 + i / 12, 0.2 + (i + 1) / 12, pitch) for i, pitch in enumerate(scale)]
    assert [round(note.pitch) for note in transcribe(played(tune)).notes] == scale


def test_a_tune_in_noise():
    sound = played(TUNE)
    noisy = sound + noise(sound.duration, rate=16_000, tilt=0.5).at_level(sound.level - 10)
    assert [round(note.pitch) for note in transcribe(noisy).notes] == [57, 60, 64, 62]
