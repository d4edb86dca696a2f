import numpy as np
import pytest

import cochlea
import transcription
from tests.signals import noise, played

TUNE = [(0.2, 0.5, 57), (0.6, 0.9, 57), (1.0, 1.4, 64), (1.5, 1.7, 62.3)]


@pytest.fixture(params=["auditory", "rules"])
def transcribe(request):
    return lambda sound: transcription.transcribe(sound, method=request.param)


def assert_notes(result, expected, seconds=0.03):
    assert [note.pitch for note in result.notes] == pytest.approx(
        [n[2] for n in expected], abs=0.15
    )
    assert [note.onset for note in result.notes] == pytest.approx(
        [n[0] for n in expected], abs=seconds
    )
    assert [note.offset for note in result.notes] == pytest.approx(
        [n[1] for n in expected], abs=0.05
    )


@pytest.mark.parametrize("seed", range(5))
def test_random_tunes(transcribe, seed):
    random = np.random.default_rng(seed)
    edges = np.cumsum(random.uniform(0.25, 0.5, 7))
    pitches = 40 + 10 * seed + random.uniform(0, 12, 6)
    tune = list(zip(edges[:-1], edges[1:] - 0.07, pitches, strict=True))
    assert_notes(transcribe(played(tune)), tune)


def test_slurred_semitones_are_separate_notes(transcribe):
    tune = [(0.2, 0.6, 60), (0.6, 1.0, 61), (1.0, 1.4, 63), (1.4, 1.8, 62)]
    assert_notes(transcribe(played(tune)), tune)


def test_vibrato_is_one_note(transcribe):
    assert_notes(transcribe(played([(0.2, 1.7, 62)], vibrato=0.4)), [(0.2, 1.7, 62)])


def test_a_missing_fundamental_has_its_pitch(transcribe):
    assert_notes(transcribe(played(TUNE, partials=(0, 1, 1, 1, 1))), TUNE)


@pytest.mark.parametrize("pitch", [40, 60, 84])
def test_the_ears_delay_is_taken_out(transcribe, pitch):
    assert_notes(transcribe(played([(0.3, 0.8, pitch)])), [(0.3, 0.8, pitch)], seconds=0.021)


def test_notes_at_the_very_start_and_end(transcribe):
    tune = [(0, 0.2, 60), (0.4, 0.7, 64), (0.85, 1.0, 67)]
    result = transcribe(played(tune, seconds=1.0))
    assert_notes(result, tune)
    assert result.notes[0].onset >= 0 and result.notes[-1].offset <= result.duration


@pytest.mark.parametrize("gain", [1e-6, 0.03, 1000])
def test_the_same_notes_at_any_gain(transcribe, gain):
    sound = played(TUNE) + noise(1.9, rate=16_000).at_level(40)
    expected = transcribe(sound).notes
    found = transcribe(cochlea.Sound(gain * sound.pascals, sound.rate)).notes
    assert len(expected) == len(TUNE)
    assert [(n.onset, n.offset) for n in found] == [(n.onset, n.offset) for n in expected]
    assert [n.pitch for n in found] == pytest.approx([n.pitch for n in expected], abs=0.01)


@pytest.mark.parametrize("tilt", [0, 0.5, 1])
@pytest.mark.parametrize("rate", [8000, 44_100])
def test_no_notes_in_noise(transcribe, tilt, rate):
    assert transcribe(noise(5, seed=rate, rate=rate, tilt=tilt)).notes == ()


@pytest.mark.parametrize(
    "pascals", [[], [1], np.zeros(8000), np.ones(8000), np.eye(1, 8000, 99)[0]]
)
def test_no_notes_in_silence_or_a_click(transcribe, pascals):
    result = transcribe(cochlea.Sound(pascals, 8000))
    assert result.notes == ()
    assert len(result.f0) == len(result.times)


def test_the_pitch_track_follows_the_notes(transcribe):
    result = transcribe(played(TUNE))
    assert np.interp([0.1, 0.35, 1.2], result.times, result.f0) == pytest.approx(
        [0, 220, 329.6], abs=1
    )


def test_softer_notes_have_less_loudness(transcribe):
    loud = played([(0.2, 0.6, 60)], seconds=1)
    first, second = transcribe(loud.then(loud.at_level(loud.level - 15))).notes
    assert 127 >= first.loudness > second.loudness + 10 > 10
    assert 0.5 < first.confidence <= 1


def test_progress_rises_to_one():
    shares = []
    transcription.transcribe(played(TUNE), progress=shares.append)
    assert len(shares) > 1 and shares == sorted(shares) and shares[-1] == 1
