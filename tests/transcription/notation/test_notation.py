from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cochlea import CochleaError
from tests.signals import performed
from transcription import Note, notate
from transcription.notation.keys import KEYS, Key, pitch_class
from transcription.notation.spelling import spell_pitches

JOY = [64, 64, 65, 67, 67, 65, 64, 62, 60, 60, 62, 64, 64, 62, 62]
JOY += [64, 64, 65, 67, 67, 65, 64, 62, 60, 60, 62, 64, 62, 60, 60]
JOY_LENGTHS = ([1] * 12 + [1.5, 0.5, 2]) * 2
GRACE = [62, 67, 71, 67, 71, 69, 67, 64, 62, 62, 67, 71, 67, 71, 69, 74, 71, 74, 71, 67, 62, 67]
GRACE_LENGTHS = [1, 2, 0.5, 0.5, 2, 1, 2, 1, 2, 1, 2, 0.5, 0.5, 2, 1, 5, 1, 2, 1, 2, 1, 3]


def names(score):
    return " ".join(note.name for note in score.notes)


def lengths(score):
    return [note.length for note in score.notes]


@pytest.mark.parametrize("shift", range(-6, 6))
def test_the_key_moves_with_the_tune(shift):
    score = notate(performed(np.add(JOY, shift), JOY_LENGTHS))
    key = Key.named(score.key)
    assert (pitch_class(key.tonic), key.minor) == (shift % 12, False)
    assert [note.pitch for note in score.notes] == [pitch + shift for pitch in JOY]


def test_a_minor_key_and_its_leading_note():
    score = notate(performed([62, 64, 65, 67, 69, 70, 69, 67, 65, 64, 62, 61, 62, 57, 62]))
    assert score.key == "D minor"
    assert names(score) == "D4 E4 F4 G4 A4 Bb4 A4 G4 F4 E4 D4 C#4 D4 A3 D4"


@pytest.mark.parametrize("drift", [-1.0, 0.7])
def test_a_drifting_singer_is_followed(drift):
    sung = JOY + np.linspace(0, drift, len(JOY))
    score = notate(performed(sung, JOY_LENGTHS))
    assert [note.pitch for note in score.notes] == JOY
    assert [note.performed.pitch for note in score.notes] == pytest.approx(sung)
    assert score.notes[22].tuning == pytest.approx(440 * 2 ** ((sung - JOY)[22] / 12), rel=0.005)


def test_poor_intonation_is_corrected_and_a_chromatic_note_is_not():
    sung = list(JOY)
    sung[3], sung[17] = 66.4, 66  # a flat G, and a real F sharp
    score = notate(performed(sung, JOY_LENGTHS))
    assert (score.notes[3].name, score.notes[17].name) == ("G4", "F#4")


def test_chromatic_notes_are_spelt_by_where_they_lead():
    assert names(notate(performed([67, 68, 69, 62, 63, 64]), key="C")) == "G4 G#4 A4 D4 D#4 E4"
    assert names(notate(performed([69, 68, 67, 64, 63, 62]), key="C")) == "A4 Ab4 G4 E4 Eb4 D4"


def test_a_pitch_is_spelt_one_way_within_a_passage():
    passage = [67, 68, 69, 68, 69, 68, 67]
    score = notate(performed([*passage, *[60, 62, 64] * 4, 69, 68, 67]), key="C")
    assert [note.name for note in score.notes if note.pitch == 68] == ["G#4"] * 3 + ["Ab4"]


def test_the_octave_is_the_letters():
    assert names(notate(performed([60, 61]), key="C#m")) == "B#3 C#4"
    assert names(notate(performed([59, 58]), key="Gb")) == "Cb4 Bb3"


@pytest.mark.parametrize("key", KEYS, ids=str)
def test_every_spelling_sounds_as_its_pitch(key):
    pitches = np.random.default_rng(0).integers(60, 73, 200).tolist()
    times = np.arange(200) / 2
    places = spell_pitches(np.array(pitches), times, times + 0.5, key)
    assert [pitch_class(place) for place in places] == [p % 12 for p in pitches]
    assert Key.named(str(key)) == key


@pytest.mark.parametrize("seed", range(4))
def test_rubato_and_jitter_leave_the_rhythm(seed):
    random, notes = np.random.default_rng(seed), []
    for note in performed(JOY, JOY_LENGTHS):
        late = 0.004 * note.onset**2 + random.normal(0, 0.02)  # 15 % slower by the end
        notes.append(replace(note, onset=note.onset + late, offset=note.offset + late - 0.05))
    score = notate(notes)
    assert lengths(score) == JOY_LENGTHS
    assert score.tempo == pytest.approx(93, abs=2)
    assert score.beats[int(score.notes[15].start)] == pytest.approx(notes[15].onset)


def test_three_four_with_a_pickup():
    score = notate(performed(GRACE, GRACE_LENGTHS))
    assert (score.meter, score.notes[0].start, score.key) == ("3/4", 2, "G major")
    assert lengths(score) == GRACE_LENGTHS


def test_six_eight():
    values = [1, 0.5, 1, 0.5, 0.5, 0.5, 0.5, 1.5] * 3
    score = notate(performed([60, 62, 64, 65, 67, 65, 64, 62] * 3, values, tempo=120))
    assert score.meter == "6/8" and lengths(score) == values


def test_triplets_dots_and_rests():
    third = Fraction(1, 3)
    values = [1, 1, third, third, third, 1, 0.75, 0.25, 1, 1, 1, 1, 1, third, third, third, 1, 2]
    pitches = [60, 62, 64, 65, 67, 69, 67, 65, 64, 62, None, 60, 62, 64, 65, 67, 69, 67]
    score = notate(performed(pitches, [float(value) for value in values], tempo=90))
    assert lengths(score) == values[:10] + values[11:]
    assert score.notes[10].start - score.notes[9].start == 2


def test_each_estimate_can_be_overridden():
    notes = performed(JOY, JOY_LENGTHS)
    assert lengths(notate(notes, tempo=50))[:15] == [value / 2 for value in JOY_LENGTHS[:15]]
    assert notate(notes, meter="5/4").meter == "5/4"
    assert notate(notes, key="f minor").key == "F minor"
    assert names(notate(notes, a4=415)).startswith("F4 F4 Gb4")
    assert all(note.start.denominator == 1 for note in notate(notes, shortest=4).notes)


@pytest.mark.parametrize(("shift", "second"), [(1, "Db major"), (2, "D major"), (-4, "Ab major")])
@pytest.mark.parametrize("wobble", [0, 0.15])
def test_a_change_of_key(shift, second, wobble):
    tune = np.array([*JOY, *JOY, *np.add(JOY * 2, shift)])
    sung = tune + np.random.default_rng(0).normal(0, wobble, len(tune)).clip(-0.3, 0.3)
    score = notate(performed(sung, JOY_LENGTHS * 4))
    assert [note.pitch for note in score.notes] == tune.tolist()
    assert (score.key, score.key_changes) == ("C major", ((64, second),))


def test_a_passing_modulation_keeps_the_signature():
    tune = [*JOY, *np.add(JOY[:15], 7), *JOY]
    assert notate(performed(tune, JOY_LENGTHS + JOY_LENGTHS[:15] + JOY_LENGTHS)).key_changes == ()


@pytest.mark.parametrize("semitones", [-13, -2, 3, 12])
def test_transposing_moves_the_key_and_every_pitch(semitones):
    notes = performed(GRACE, GRACE_LENGTHS)
    plain, moved = notate(notes, key="G"), notate(notes, key="G", transpose=semitones)
    assert [note.pitch - semitones for note in moved.notes] == GRACE
    assert [n.performed.pitch - semitones for n in moved.notes] == pytest.approx(GRACE)
    assert pitch_class(Key.named(moved.key).tonic) == (7 + semitones) % 12
    assert (lengths(moved), moved.pickup) == (lengths(plain), plain.pickup)


def test_a_transposition_beyond_the_keys_is_refused():
    with pytest.raises(CochleaError, match="transpose by 40"):
        notate(performed([100, 102]), transpose=40)


def test_melodies_phrases_and_strays():
    score = notate(performed([60, 62, 86, 64, None, 65, 72, None, 60], [1] * 7 + [5, 1]))
    assert [note.melody for note in score.notes] == [1, 1, 0, 1, 1, 1, 2]
    assert [note.phrase for note in score.notes] == [1, 1, 1, 1, 2, 3, 4]


def test_voices_share_their_beats():
    lower = performed([48, 55] * 8, [2] * 16, start=0.53, voice=2)
    score = notate([*performed(JOY, JOY_LENGTHS), *lower])
    first = score.notes[0].start
    assert [n.start - first for n in score.notes if n.performed.voice == 2] == [*range(0, 32, 2)]


@pytest.mark.parametrize(
    "options",
    [
        *({"tempo": 0}, {"meter": "4/3"}, {"key": "H"}, {"key": "D#"}, {"a4": 44}),
        *({"shortest": 12}, {"layout": "tab"}, {"transpose": 0.5}, {"transpose": 99}),
        *({"pickup": -1}, {"pickup": 3, "meter": "3/4"}, {"pickup": 0.3}, {"pickup": np.nan}),
    ],
)
def test_a_bad_override_is_named(options):
    with pytest.raises(CochleaError, match=next(iter(options))):
        notate([], **options)


@pytest.mark.parametrize("notes", ["song.ogg", [Note(1, 0, 440)], [Note(0, 1, np.nan)], None])
def test_bad_notes_are_refused(notes):
    with pytest.raises(CochleaError):
        notate(notes)
