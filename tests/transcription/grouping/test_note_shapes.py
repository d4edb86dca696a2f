"""The one pitch and the one end that a note is given."""

import numpy as np
import pytest

from transcription.grouping.held_pitch import settle_pitches
from transcription.grouping.releases import likeliest_length

SCALE = [np.full(40, float(key)) for key in (60, 62, 64, 60, 67, 72)]


@pytest.mark.parametrize("seed", range(5))
def test_a_steady_note_keeps_its_pitch_however_mistuned(seed):
    pitch = np.random.default_rng(seed).uniform(58, 66)
    assert settle_pitches([*SCALE, np.full(12, pitch)])[-1] == pytest.approx(pitch)


def test_a_wavering_note_leans_towards_a_pitch_that_others_hold():
    wavering = 60.55 + 0.6 * np.sin(np.linspace(0, 4 * np.pi, 20))
    (alone,), among_others = settle_pitches([wavering]), settle_pitches([*SCALE, wavering])[-1]
    assert wavering.min() < among_others < alone - 0.2


def test_a_long_vibrato_keeps_its_centre():
    vibrato = 60.35 + 0.4 * np.sin(0.35 * np.arange(200))
    assert settle_pitches([*SCALE, vibrato])[-1] == pytest.approx(60.35, abs=0.06)


@pytest.mark.parametrize(("early_odds", "length"), [(-8, 100), (0, 40)])
def test_a_fading_note_ends_at_its_likeliest_offset(early_odds, length):
    offset, sounding = np.full(101, -9.0), np.linspace(4, -0.5, 101)
    offset[39:42], offset[99:] = early_odds, -1
    offset[40] += 0.5
    assert likeliest_length(offset, sounding) == length
