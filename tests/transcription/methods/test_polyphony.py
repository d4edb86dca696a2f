from itertools import pairwise

import mido
import numpy as np
import pytest
import soundfile

import cochlea
from cochlea import stimuli
from tests.signals import noise, played, span
from transcription import read_notes, transcribe
from transcription.frames import semitones
from transcription.hearing.cues import hear_span
from transcription.hearing.histograms import BIN_PITCHES
from transcription.methods.auditory import key_roll
from transcription.methods.auditory.key_cues import cue_maps

UPPER = [(0.2, 0.8, 72), (0.85, 1.4, 74), (1.45, 2.0, 76), (2.05, 2.6, 71)]
LOWER = [(0.2, 1.1, 57), (1.15, 2.0, 55), (2.05, 2.6, 52)]
DUET = played(UPPER, 2.8) + played(LOWER, 2.8, partials=(1, 0.9, 0.3, 0.5, 0.2, 0.2))
BEATING = stimuli.tone(440, level=70, duration=1) + stimuli.tone(350, level=58, duration=1)


def lines(result):
    voices = sorted({note.voice for note in result.notes})
    return [[round(n.pitch) for n in result.notes if n.voice == voice] for voice in voices]


def maps_of(sound):
    cues = hear_span(span(sound), with_spectra=True)
    return cues.spectra, cue_maps(cues, slice(0, len(cues.spectra.partials)))


def at(values, hertz):
    return values[10:-10, np.abs(BIN_PITCHES - semitones(hertz)).argmin()]


@pytest.mark.parametrize(
    ("method", "voices"), [("auditory", 2), ("auditory", 4), ("auditory", "auto")]
)
def test_a_duet_gives_each_voice(method, voices):
    result = transcribe(DUET, voices=voices, method=method)
    assert lines(result) == [[72, 74, 76, 71], [57, 55, 52]]
    wanted = sorted(note[0] for note in UPPER + LOWER)
    assert [note.onset for note in result.notes] == pytest.approx(wanted, abs=0.04)


def test_the_baseline_hears_the_duet_too():
    result = transcribe(DUET, voices=2, method="summary-spectrum")
    upper, lower = map(set, lines(result))
    assert upper >= {72, 74, 76} and lower >= {57, 55, 52}  # 71 lies on the last one's harmonics


@pytest.mark.parametrize("cents", [-45, 0, 30])
def test_frequencies_are_as_performed(cents):
    sound = cochlea.Sound(DUET.pascals, DUET.rate * 2 ** (cents / 1200))
    upper = [note.pitch for note in transcribe(sound, voices=2).notes if note.voice == 1]
    assert upper == pytest.approx([note[2] + cents / 100 for note in UPPER], abs=0.12)


@pytest.mark.parametrize("voices", [2, 3])
def test_no_more_notes_sound_than_allowed(voices):
    chord = sum(
        (played([(0.2 + 0.1 * n, 1.5, key)], 1.7) for n, key in enumerate([55, 62, 66, 71])),
        start=played([(0.1, 1.5, 48)], 1.7),
    )
    notes = transcribe(chord, voices=voices).notes
    assert (
        max(sum(n.onset <= t < n.offset for n in notes) for t in np.arange(0, 1.7, 0.01)) == voices
    )


def test_auto_leaves_a_solo_as_it_is():
    sound = played(UPPER, vibrato=0.3)
    assert transcribe(sound, voices="auto").notes == transcribe(sound).notes


def test_a_weak_tone_is_recovered_under_a_stronger():
    found = sorted(note.frequency for note in transcribe(BEATING, voices=2).notes)
    assert found == pytest.approx([350, 440], rel=0.01)


def test_the_beats_propose_the_weak_tone():
    spectra, maps = maps_of(BEATING)
    beats = spectra.beat_hz[10:-10]
    assert np.median(beats[beats > 0]) == pytest.approx(90, abs=2)
    alone = maps_of(stimuli.tone(440, duration=1))[1]
    assert at(maps["masked"], 350).min() > 3 * at(alone["masked"], 350).max()


def test_a_staggered_octave_is_two_notes_and_one_tone_is_one():
    lower = played([(0.2, 1.6, 55)], 1.8)
    assert lines(transcribe(lower, voices=2)) == [[55]]
    result = transcribe(lower + played([(0.7, 1.6, 67)], 1.8), voices=2)
    assert lines(result) == [[67], [55]]
    assert [note.onset for note in result.notes] == pytest.approx([0.2, 0.7], abs=0.04)


def test_an_overtone_shares_its_tones_fate_and_an_octave_does_not():
    alone = played([(0, 1.5, 69)], 1.5, vibrato=0.4)
    with_octave = played([(0, 1.5, 69)], 1.5, partials=(1, 0, 0.4), vibrato=0.4) + played(
        [(0, 1.5, 81)], 1.5, partials=(0.6,)
    )
    shared, own = (at(maps_of(each)[1]["fate"], 880).mean() for each in (alone, with_octave))
    assert shared > own + 0.2


def test_a_missing_fundamental_has_its_pitch():
    sound = played([(0.2, 1.2, 55)], partials=(0, 1, 1, 1, 1, 1))
    assert lines(transcribe(sound, voices=3)) == [[55]]


@pytest.mark.parametrize("voices", [2, "auto"])
@pytest.mark.parametrize(
    ("interval", "step", "streams"),
    [(2, 0.3, 1), (12, 0.1, 2), (10, 0.08, 2), (5, 0.4, 1), (2, 0.1, 1)],
)
def test_aba_tones_split_when_far_apart_and_fast(voices, interval, step, streams):
    places = [n for n in range(24) if n % 4 < 3]
    tune = [(0.1 + n * step, 0.1 + (n + 0.75) * step, 71 + interval * (n % 2)) for n in places]
    found = lines(transcribe(played(tune, partials=(1,)), voices=voices))
    assert found == ([[n[2] for n in tune]] if streams == 1 else [[71 + interval] * 6, [71] * 12])


@pytest.mark.parametrize("method", ["auditory", "summary-spectrum"])
@pytest.mark.parametrize(
    "sound",
    [cochlea.Sound([], 8000), cochlea.Sound(np.zeros(9000), 8000), noise(3, rate=16_000, tilt=0.5)],
)
def test_no_notes_in_silence_or_noise(method, sound):
    assert transcribe(sound, voices="auto", method=method).notes == ()
    assert transcribe(sound, voices=2, method=method).notes == ()


def test_chunks_do_not_show(monkeypatch):
    heard = hear_span(span(DUET), with_spectra=True)
    whole = key_roll.predict_roll(heard).odds
    monkeypatch.setattr(key_roll, "CHUNK_COARSE_FRAMES", 23)
    np.testing.assert_allclose(key_roll.predict_roll(heard).odds, whole, atol=0.1)


def test_each_voice_has_its_column_and_its_track(command):
    soundfile.write("duet.wav", DUET.pascals, 16_000)
    assert (
        command(
            "transcribe", "duet.wav", "--voices", "2", "--out-dir", ".", "--format", "mid,notes.csv"
        )[0]
        == 0
    )
    tracks = [
        [m.note for m in track if m.type == "note_on"] for track in mido.MidiFile("duet.mid").tracks
    ]
    assert tracks == [[], [72, 74, 76, 71], [57, 55, 52]]
    upper = [note for note in read_notes("duet.notes.csv") if note.voice == 1]
    assert len(upper) == 4 and all(a.offset <= b.onset for a, b in pairwise(upper))
