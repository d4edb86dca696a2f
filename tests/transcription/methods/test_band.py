"""A band's beats and chords, through the ear and the shipped networks."""

import numpy as np
import pytest

from cochlea import Sound
from tests.signals import noise, played
from transcription import figures, notate, transcribe
from transcription.cli.demo_song import BEAT_S, BEATS, FIRST_BEAT, demo_song


@pytest.fixture(scope="module")
def song():
    return notate(transcribe(demo_song()))


def test_the_demo_keeps_time_and_its_introduction(song):
    assert (song.key, song.meter) == ("C major", "4/4")
    np.testing.assert_allclose(song.beats[:20], (FIRST_BEAT + np.arange(20)) * BEAT_S, atol=0.03)
    written = [note for note in song.notes if note.start >= 4]
    assert [note.start for note in written] == (4 + np.cumsum([0, *BEATS[:-1]])).tolist()


@pytest.mark.xfail(strict=True, reason="the pulse network hears G Em | Am F, half a bar off")
def test_chords_that_change_twice_a_bar_keep_their_bar_lines():
    chords = ("C", "G7", "C", "C", "Am", "G", "Em", "Am", "F", "C")
    assert notate(transcribe(demo_song(chords))).beats[0] == pytest.approx(0.275, abs=0.03)


def test_any_number_of_voices_gives_the_same_bars_and_chords(song):
    whole = notate(transcribe(demo_song(), voices="auto"))
    assert len({note.performed.voice for note in whole.notes}) > 1
    np.testing.assert_array_equal(whole.beats[:20], song.beats[:20])
    assert whole.chords == song.chords


def test_an_excerpt_and_a_detuned_band_keep_their_chords(song):
    sound = demo_song()
    later = notate(transcribe(sound, start=2.3))
    assert [c.label for c in later.chords[-6:]] == [c.label for c in song.chords[-6:]]
    assert later.chords[-3].time == pytest.approx(song.chords[-3].time, abs=0.03)
    flat = notate(transcribe(Sound(sound.pascals, sound.rate * 2 ** (-0.35 / 12))))
    assert [c.label for c in flat.chords[-6:]] == [c.label for c in song.chords[-6:]]


def test_drums_alone_have_beats_and_no_chords():
    time, hiss = np.arange(4000) / 16_000, np.random.default_rng(0).standard_normal(4000)
    kick, snare = np.sin(300 * time**0.8) * np.exp(-30 * time), hiss * np.exp(-35 * time) / 2
    cymbal = np.gradient(hiss) * np.exp(-120 * time) / 5
    score = notate(
        transcribe(Sound(np.tile([kick, cymbal, snare, cymbal], (10, 1)).ravel(), 16_000))
    )
    assert score.chords == () and len(score.beats) >= 19
    np.testing.assert_allclose((score.beats + 0.25) % 0.5, 0.25, atol=0.03)


def test_a_sparse_solo_and_noise_have_no_band():
    tune = [(3 + 0.5 * n, 3.4 + 0.5 * n, key) for n, key in enumerate([60, 64, 67, 72, 67, 60])]
    assert transcribe(played(tune, 16))._cues.band is None
    hiss = notate(transcribe(noise(8, rate=16_000)))
    assert hiss.chords == () and len(hiss.beats) == 1


def test_the_figures_show_the_bars_and_the_chords(song):
    assert {"C", "Am", "F"} <= {text.get_text() for text in figures.chords(song).texts}
    lines = figures.pulse(song).collections[-1].get_segments()
    np.testing.assert_allclose([line[0, 0] for line in lines], song.beats[::4])
