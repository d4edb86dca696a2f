from itertools import pairwise

import numpy as np
import pytest

from tests.signals import performed
from transcription.grouping.roll_notes import RollNote
from transcription.grouping.streams import assign_voices, integrate_streams
from transcription.grouping.texture import limit_sounding
from transcription.methods.interface import Decoding


def by_onset(*lines):
    return sorted((note for line in lines for note in line), key=lambda note: note.onset)


def pitches(notes, voice):
    return [round(note.pitch) for note in notes if note.voice == voice]


def test_a_voice_is_kept_over_a_rest():
    upper, lower = [72, 71, None, None, 69, 71], [60, 62, 64, 65, 62, 60]
    notes = assign_voices(by_onset(performed(lower), performed(upper)), 2)
    assert (pitches(notes, 1), pitches(notes, 2)) == ([72, 71, 69, 71], lower)


def test_like_lines_bounce_and_unlike_timbres_cross():
    rising, falling = [60, 62, 64, 66, 68, 70], [71, 69, 67, 65, 63, 61]
    notes = by_onset(performed(rising), performed(falling, start=0.51))
    assert pitches(assign_voices(notes, 2), 1) == [71, 69, 67, 66, 68, 70]
    timbres = np.array([[3.0 * (round(note.pitch) % 2)] for note in notes])
    assert pitches(assign_voices(notes, 2, timbres), 1) == falling


@pytest.mark.parametrize("seed", range(6))
def test_any_tones_come_out_within_the_bound(seed):
    random, most = np.random.default_rng(seed), 1 + seed
    starts = np.sort(random.integers(0, 60, 80)) * 10
    tones = [
        RollNote(
            start,
            start + random.integers(5, 90),
            random.uniform(40, 80),
            random.random(),
            0,
            np.zeros(8),
            np.zeros(2),
        )
        for start in starts.tolist()
    ]
    kept = limit_sounding(most, tones)
    assert max(sum(t.start <= frame < t.stop for t in kept) for frame in range(700)) == most
    decoding = Decoding.of_roll(tones, most, 10)
    notes = integrate_streams(decoding.notes, most, decoding.timbres)
    assert len(notes) == len(kept) and all(note.duration > 0 for note in notes)
    for voice in range(1, most + 1):
        line = [note for note in notes if note.voice == voice]
        assert line and all(a.offset <= b.onset for a, b in pairwise(line))
