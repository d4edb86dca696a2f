from itertools import product

import numpy as np
import pytest

import cochlea
from tests.signals import noise, played
from transcription import transcribe
from transcription.grouping._scan import best_notes
from transcription.methods.auditory import melody, salience_network
from transcription.methods.auditory._viterbi import best_track

TUNE = [(0.2, 0.6, 57), (0.6, 1.0, 60), (1.5, 1.9, 64), (2.0, 2.6, 62)]


def test_it_is_the_default_and_its_weights_are_small():
    assert transcribe(played(TUNE)).method == "auditory"
    assert melody.WEIGHTS.stat().st_size < 500_000


@pytest.mark.parametrize("seed", range(5))
def test_the_track_is_the_best_of_all_paths(seed):
    scores, pitches = np.random.default_rng(seed).uniform(0, 6, (2, 6, 3))

    def total(path):
        chosen = np.arange(6), list(path)
        return scores[chosen].sum() - np.minimum(1.5 * abs(np.diff(pitches[chosen])), 4).sum()

    assert tuple(best_track(scores, pitches, 1.5, 4)) == max(product(range(3), repeat=6), key=total)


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


def test_chunks_do_not_show(monkeypatch):
    whole = transcribe(played(TUNE))
    monkeypatch.setattr(salience_network, "CHUNK_FRAMES", 37)
    np.testing.assert_allclose(transcribe(played(TUNE)).f0, whole.f0, rtol=1e-5)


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
