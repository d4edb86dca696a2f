from itertools import pairwise

import mido
import numpy as np
import pytest
import soundfile

import cochlea
from benchmarks.material.pianos import Performance, play_synthetic
from cochlea import stimuli
from tests.signals import assert_same_notes, noise, played, span
from transcription import read_notes, transcribe
from transcription.frames import semitones
from transcription.hearing import cues as cues_module
from transcription.hearing.cues import hear_span
from transcription.hearing.histograms import BIN_PITCHES
from transcription.hearing.maps import widen
from transcription.hearing.spectra import Detail
from transcription.methods.auditory import key_roll
from transcription.methods.rules.hypotheses import partial_maps
from transcription.networks.weights import SHIPPED

UPPER = [(0.2, 0.8, 72), (0.85, 1.4, 74), (1.45, 2.0, 76), (2.05, 2.6, 71)]
LOWER = [(0.2, 1.1, 57), (1.15, 2.0, 55), (2.05, 2.6, 52)]
DUET = played(UPPER, 2.8) + played(LOWER, 2.8, partials=(1, 0.9, 0.3, 0.5, 0.2, 0.2))
BEATING = stimuli.tone(440, level=70, duration=1) + stimuli.tone(350, level=58, duration=1)


def lines(result):
    voices = sorted({note.voice for note in result.notes})
    return [[round(n.pitch) for n in result.notes if n.voice == voice] for voice in voices]


def at(values, hertz):
    return values[10:-10, np.abs(BIN_PITCHES - semitones(hertz)).argmin()]


@pytest.mark.parametrize("voices", [2, 4, "auto"])
def test_a_duet_gives_each_voice(voices):
    result = transcribe(DUET, voices=voices)
    assert lines(result) == [[72, 74, 76, 71], [57, 55, 52]]
    wanted = sorted(note[0] for note in UPPER + LOWER)
    assert [note.onset for note in result.notes] == pytest.approx(wanted, abs=0.04)


@pytest.mark.parametrize("voices", [2, 4, "auto"])
def test_the_rules_hear_all_of_the_duet_but_a_steady_twelfth(voices):
    """The last two notes start together, and neither moves: their fate is the same."""
    assert lines(transcribe(DUET, voices=voices, method="rules")) == [[72, 74, 76], [57, 55, 52]]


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


@pytest.mark.parametrize("method", ["auditory", "rules"])
def test_auto_leaves_a_solo_as_it_is(method):
    sound = played(UPPER, vibrato=0.3)
    free, one = (transcribe(sound, voices=each, method=method) for each in ("auto", 1))
    assert_same_notes(free.notes, one.notes)


@pytest.mark.parametrize("method", ["auditory", "rules"])
def test_a_weak_tone_is_recovered_under_a_stronger(method):
    found = sorted(note.frequency for note in transcribe(BEATING, voices=2, method=method).notes)
    assert found == pytest.approx([350, 440], rel=0.01)


def test_the_beats_propose_the_weak_tone():
    cues = hear_span(span(BEATING), detail=Detail.BEATS)
    beats = cues.spectra.beat_hz[10:-10]
    assert np.median(beats[beats > 0]) == pytest.approx(90, abs=2)
    alone = hear_span(span(stimuli.tone(440, duration=1)), detail=Detail.BEATS)
    masked, unmasked = (widen(partial_maps(each).masked)[10:-10] for each in (cues, alone))
    assert at(masked, 350).min() > 9 * at(unmasked, 350).max()


@pytest.mark.parametrize(
    ("options", "detail"),
    [
        (["--voices", "2"], Detail.SPECTRA),
        (["--voices", "2", "--figure", "a.png"], Detail.BEATS),
        (["--figure", "a.png", "--stage", "pitch"], Detail.ONE_VOICE),
        (["--figure", "a.png", "--stage", "tones"], Detail.BEATS),
    ],
)
def test_a_recording_is_heard_once_and_no_finer_than_needed(command, monkeypatch, options, detail):
    asked = []

    def hear_and_note(*arguments):
        asked.append(arguments[2])
        return hear_span(*arguments)

    monkeypatch.setattr(cues_module, "hear_span", hear_and_note)
    soundfile.write("duet.wav", DUET.pascals, 16_000)
    assert command("transcribe", "duet.wav", *options)[0] == 0
    assert asked == [detail]


@pytest.mark.parametrize("method", ["auditory", "rules"])
def test_a_staggered_octave_is_two_notes_and_one_tone_is_one(method):
    lower = played([(0.2, 1.6, 55)], 1.8)
    assert lines(transcribe(lower, voices=2, method=method)) == [[55]]
    result = transcribe(lower + played([(0.7, 1.6, 67)], 1.8), voices=2, method=method)
    assert lines(result) == [[67], [55]]
    assert [note.onset for note in result.notes] == pytest.approx([0.2, 0.7], abs=0.04)


def test_an_overtone_shares_its_tones_fate_and_an_octave_does_not():
    alone = played([(0.1, 1.5, 57)], 1.6, vibrato=0.4)
    with_octave = alone + played([(0.1, 1.5, 69)], 1.6)
    assert lines(transcribe(alone, voices=2, method="rules")) == [[57]]
    assert lines(transcribe(with_octave, voices=2, method="rules")) == [[69], [57]]


@pytest.mark.parametrize(("key", "other"), [(21, 60), (24, 64), (105, 62), (108, 57)])
def test_the_ends_of_a_piano_are_heard_beside_another_voice(key, other):
    partials = (0.3, 1, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.3, 0.2) if key < 60 else (1,)
    sound = played([(0.2, 1.2, key)], 1.5, 32_000, partials) + played(
        [(0.3, 1.2, other)], 1.5, 32_000
    )
    assert {round(note.pitch) for note in transcribe(sound, voices=2).notes} == {key, other}


def struck(notes, velocities, seconds, seed=0):
    performance = Performance(np.array(notes, float), np.array(velocities, float))
    return cochlea.Sound(
        play_synthetic(np.random.default_rng(seed), performance, seconds).samples, 32_000
    )


GHOST = pytest.mark.xfail(strict=True, reason="the common root of the chord is heard as a note")


@pytest.mark.parametrize("seed", [pytest.param(0, marks=GHOST), 1, 2])
def test_a_pedalled_arpeggio_of_ten_notes_rings_on(seed):
    keys = [41, 48, 55, 58, 62, 64, 69, 71, 75, 78]
    sound = struck([(0.2 + 0.12 * n, 2.4, key) for n, key in enumerate(keys)], [70] * 10, 3, seed)
    notes = transcribe(sound, voices="auto").notes
    assert [round(note.pitch) for note in notes] == keys
    assert [note.offset for note in notes] == pytest.approx([2.4] * 10, abs=0.25)


@pytest.mark.parametrize("seed", range(3))
def test_loudness_follows_how_hard_a_key_is_struck(seed):
    random = np.random.default_rng(seed)
    keys = np.tile([45, 67, 50, 76, 55, 71, 42, 81], 2)
    velocities = random.permutation(np.linspace(45, 110, len(keys)))
    notes = [(0.2 + 0.25 * n, 0.65 + 0.25 * n, key) for n, key in enumerate(keys)]
    heard = transcribe(struck(notes, velocities, 5, seed), voices="auto").notes
    assert [round(note.pitch) for note in heard] == keys.tolist()
    assert np.corrcoef([note.loudness for note in heard], velocities)[0, 1] > 0.8


def test_a_missing_fundamental_has_its_pitch():
    sound = played([(0.2, 1.2, 55)], partials=(0, 1, 1, 1, 1, 1))
    assert lines(transcribe(sound, voices=3)) == [[55]]


@pytest.mark.parametrize("voices", [2, "auto"])
@pytest.mark.parametrize(
    ("interval", "step", "streams"),
    [
        (2, 0.3, 1),
        (12, 0.1, 2),
        (10, 0.08, 2),
        (5, 0.4, 1),
        (2, 0.1, 1),
        (12, 0.06, 2),
        (7, 0.06, 2),
    ],
)
def test_aba_tones_split_when_far_apart_and_fast(voices, interval, step, streams):
    places = [n for n in range(24) if n % 4 < 3]
    tune = [(0.1 + n * step, 0.1 + (n + 0.75) * step, 71 + interval * (n % 2)) for n in places]
    found = lines(transcribe(played(tune, partials=(1,)), voices=voices))
    assert found == ([[n[2] for n in tune]] if streams == 1 else [[71 + interval] * 6, [71] * 12])


@pytest.mark.parametrize("method", ["auditory", "rules", "summary-spectrum"])
@pytest.mark.parametrize(
    "sound",
    [cochlea.Sound([], 8000), cochlea.Sound(np.zeros(9000), 8000), noise(3, rate=16_000, tilt=0.5)],
)
def test_no_notes_in_silence_or_noise(method, sound):
    assert transcribe(sound, voices="auto", method=method).notes == ()
    assert transcribe(sound, voices=2, method=method).notes == ()


@pytest.mark.parametrize("frames", [2, 6, 50])
def test_blocks_do_not_show(monkeypatch, frames):
    heard, weights = hear_span(span(DUET), detail=Detail.SPECTRA), key_roll.key_weights(SHIPPED)
    whole = key_roll.predict_roll(weights, heard).odds
    monkeypatch.setattr(key_roll, "BLOCK_FRAMES", frames)
    np.testing.assert_allclose(key_roll.predict_roll(weights, heard).odds, whole, atol=1e-3)


def test_silent_keys_are_passed_over():
    heard = hear_span(span(DUET), detail=Detail.SPECTRA)
    odds = key_roll.predict_roll(key_roll.key_weights(SHIPPED), heard).odds
    assert np.mean((odds == key_roll.CLOSED_SCORES[:3]).all(axis=2)) > 0.7


@pytest.mark.parametrize("voices", [1, "auto"])
@pytest.mark.parametrize(("key", "gap"), [(48, 0.4), (62, 0.27), (77, 0.18)])
def test_a_key_that_is_struck_again_under_the_pedal(voices, key, gap):
    notes = [(0.2 + gap * n, 0.2 + gap * (n + 1), key) for n in range(9)]
    heard = transcribe(struck(notes, [70] * 9, 1 + 9 * gap, seed=key), voices=voices).notes
    assert [round(note.pitch) for note in heard] == [key] * 9
    assert [note.onset for note in heard] == pytest.approx([n[0] for n in notes], abs=0.05)


def test_the_recorded_key_that_is_struck_again(shared):
    result = transcribe(shared / "faults" / "hearing" / "repeated-under-pedal.ogg", voices="auto")
    assert lines(result) == [[60] * 12]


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
