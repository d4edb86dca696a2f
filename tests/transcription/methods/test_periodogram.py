import numpy as np
import pytest

from cochlea import Sound
from tests.signals import noise, played
from transcription import transcribe
from transcription.methods.periodogram import RATE_HZ, WIDTH, frame_periodograms, heuristic_f0
from transcription.methods.thresholds import PeriodogramThresholds

TURNS = 2 * np.pi * np.arange(WIDTH) / RATE_HZ


def test_the_interpolation_meets_the_published_figures():
    frequencies = 440 * 2 ** (np.arange(-31, 27.5, 0.5) / 12)
    power, _ = frame_periodograms(np.sin(np.outer(frequencies, TURNS)))
    errors = heuristic_f0(power, PeriodogramThresholds(lowest_hz=40))[0] - frequencies
    assert len(errors) == 117 and abs(errors.mean()) < 0.2 and errors.std() < 1.45
    assert abs(errors).max() < 2.23 and np.sum(abs(errors) < 2) >= 115


def test_a_third_partial_shows_that_the_peak_is_a_second():
    power, _ = frame_periodograms(np.sin(400 * TURNS)[None] + 0.5 * np.sin(600 * TURNS))
    assert heuristic_f0(power, PeriodogramThresholds())[0] == pytest.approx(200, abs=2)


def test_the_published_example():
    time = np.arange(5 * 44_100) / 44_100
    sound = Sound(np.sin(2 * np.pi * np.outer([440, 220], time)).ravel(), 44_100)
    notes = transcribe(sound, method="periodogram").notes
    assert [(n.name, round(n.onset), round(n.offset)) for n in notes] == [
        ("A4", 0, 5),
        ("A3", 5, 10),
    ]


def test_quiet_noise_is_a_rest():
    sound = played([(0.2, 1.2, 64), (1.5, 2.5, 64)])
    sound += noise(sound.duration, rate=16_000).at_level(sound.level - 40)
    notes = transcribe(sound, method="periodogram").notes
    assert [note.name for note in notes if note.duration > 0.15] == ["E4", "E4"]


@pytest.mark.parametrize("pascals", [[], [1], np.zeros(8000)])
def test_silence_has_no_notes(pascals):
    assert transcribe(Sound(pascals, 8000), method="periodogram").notes == ()
