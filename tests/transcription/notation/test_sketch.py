"""What is known is kept, and an edit changes only what it touches."""

import json
from dataclasses import replace

import numpy as np
import pytest

from cochlea import CochleaError, CochleaWarning
from tests.signals import performed
from tests.transcription.formats.test_scores import wild_keyboard, wild_score
from tests.transcription.notation.test_notation import JOY, JOY_LENGTHS, lengths, names
from transcription import Mark, Note, NoteSketch, Part, Pin, Sketch, notate
from transcription.formats import json_file, json_reading, lilypond, musicxml
from transcription.notation.lyrics import split_syllables


def drifting_singer(seed):
    random = np.random.default_rng(seed)
    pitches = JOY + np.linspace(-0.4, -0.7, len(JOY)) + random.normal(0, 0.22, len(JOY))
    notes = performed(pitches, JOY_LENGTHS, held=0.8)
    return [replace(n, onset=round(n.onset + random.normal(0, 0.04), 3)) for n in notes]


def reread(document):
    performance, sketch = json_reading.decode(json.dumps(document), "a.json")
    return notate(performance, sketch=sketch)


def edited(random, row):
    """The rows that take this one's place."""
    middle = (row["onset"] + row["offset"]) / 2
    return [
        [],
        [row | {"frequency": row["frequency"] * 2 ** (random.integers(1, 5) / 12)}],
        [row | {"onset": row["onset"] + 0.21, "offset": row["offset"] + 0.21}],
        [row | {"offset": row["offset"] + 0.4}],
        [row | {"offset": middle}, row | {"onset": middle}],
        [row, {"onset": middle, "offset": middle + 0.2, "frequency": 700}],
        [row | {"staff": 1}],
    ][random.integers(7)]


@pytest.mark.parametrize("seed", range(12))
def test_an_edit_in_a_saved_json_changes_only_its_note_and_the_neighbours_lengths(seed):
    random = np.random.default_rng(seed)
    make = [lambda seed: notate(drifting_singer(seed)), wild_score, wild_keyboard][seed % 3]
    before = json_file.document(make(seed))
    assert json_file.document(reread(before))["notes"] == before["notes"]
    for n in [0, len(before["notes"]) - 2, *random.integers(len(before["notes"]) - 8, size=6)]:
        n = min(n, len(before["notes"]) - 1)
        own, others = before["notes"][n], before["notes"][:n] + before["notes"][n + 1 :]
        score = reread(before | {"notes": others + edited(random, own)})
        after = json_file.document(score)
        found = {(row["onset"], row["frequency"], row["voice"]): row for row in after["notes"]}
        for row in others:
            now = found[row["onset"], row["frequency"], row["voice"]]
            assert [now[f] for f in ("name", "start", "staff")] == [
                row[f] for f in ("name", "start", "staff")
            ]
            is_neighbour = (
                row["start"] - 2 <= own["start"] + own["length"]
                and own["start"] - 1 <= row["start"] + row["length"]
            )
            assert now["length"] == row["length"] or is_neighbour
        for name in ("key", "key_changes", "meter", "tempo", "swing", "layout"):
            assert after[name] == before[name]
        assert after["beats"][: len(before["beats"])] == before["beats"]
        assert musicxml.encode(score) and lilypond.encode(score)
        before = after


def test_a_score_is_a_sketch_for_its_edited_notes():
    score = notate(notes := drifting_singer(1))
    again = notate(notes[:9] + notes[10:], sketch=score.sketch)
    assert [(n.name, n.start) for n in again.notes] == [
        (n.name, n.start) for n in score.notes[:9] + score.notes[10:]
    ]


def test_written_fields_can_be_edited_and_the_newer_word_wins():
    document = json_file.document(notate(performed(JOY, JOY_LENGTHS), meter="4/4"))
    rows = document["notes"]
    rows[0] |= {"name": "Fb4"}
    rows[1] |= {"name": "A4"}
    rows[2] |= {"pitch": 70}
    rows[3] |= {"start": 3.3333, "length": 0.6667}
    rows[4] |= {"frequency": 415.3}
    score = reread(document)
    assert names(score).startswith("Fb4 A4 Bb4 G4 ") and score.notes[4].pitch == 68
    assert score.notes[1].performed.frequency == 440 and score.notes[3].start * 3 == 10
    assert names(notate(score, key="F")).startswith("E4 A4 Bb4")
    assert names(notate(score, transpose=2)).startswith("Gb4 B4 C5")
    assert lengths(notate(score, tempo=50))[4:12] == [0.5] * 8


def test_single_notes_can_be_told_how_they_are_written():
    notes = performed([60, 61, 62, 64])
    told = {notes[1]: NoteSketch(name="Db4", staff=2), notes[3]: NoteSketch(length=3, lyric="la")}
    score = notate(notes, layout="piano", sketch=Sketch(notes=told))
    assert (score.notes[1].name, score.notes[1].staff) == ("Db4", 2)
    assert (score.notes[3].length, score.notes[3].lyric) == (3, "la")
    placed = {notes[0]: NoteSketch(start=1), notes[2]: NoteSketch(start=2)}
    assert [n.start for n in notate(notes, sketch=Sketch(notes=placed)).notes] == [1, 1.5, 2, 2.5]


@pytest.mark.parametrize("cents", [-63, -45, 40, 70])
def test_a_given_key_decides_between_two_tunings(cents):
    notes = performed(np.add(JOY, cents / 100), JOY_LENGTHS)
    for kept in (notes, notes[:20] + notes[21:]):
        assert names(notate(kept, key="C")).startswith("E4 E4 F4 G4")


@pytest.mark.parametrize(
    ("text", "syllables"),
    [
        ("Twin-kle, twin- kle\nlit -- tle", ["Twin-", "kle,", "twin-", "kle", "lit-", "tle"]),
        ("A-_men__ - _", ["A-", "_", "men-", "_", "_", "_"]),
        ("- きょう、は la", ["きょ", "う、", "は", "la"]),
    ],
)
def test_a_text_is_divided_into_syllables(text, syllables):
    assert split_syllables(text) == syllables


def test_lyrics_go_under_the_melody_and_stay_with_their_notes():
    notes = [*performed([72, 74, 76, 77]), *performed([48, 55], [2, 2], voice=2)]
    with pytest.warns(CochleaWarning, match="5 syllables for 4 notes"):
        score = notate(notes, layout="staff", sketch=Sketch(lyrics="a-b _ c d"))
    assert [(n.pitch, n.lyric) for n in score.notes if n.lyric] == [
        (72, "a-"),
        (74, "b"),
        (76, "_"),
        (77, "c"),
    ]
    assert [n.lyric for n in notate(notes[1:], sketch=score.sketch).notes if n.lyric] == [
        "b",
        "_",
        "c",
    ]
    assert [n.lyric for n in notate(score, sketch=Sketch(lyrics="x")).notes if n.lyric] == ["x"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Sketch(pins=[1.0]), "pins must be a list of Pin"),
        (lambda: Sketch(pins=[Pin(1), Pin(1.001, 2)]), "two beats are pinned at 1.001"),
        (lambda: Sketch(clefs=["tab"]), "clef must be"),
        (lambda: Sketch(meter_changes=[(1, "4/5")]), "meter must be"),
        (lambda: Sketch(parts=[Part("A"), Part("B")]), "voices of its own"),
        (lambda: Sketch(notes={1: 2}), "notes must map"),
        (lambda: Pin(np.nan), "a pin's time"),
        (lambda: Pin(1, 0), "beat must be"),
        (lambda: Part(program=128), "program"),
        (lambda: Mark(1, "loud"), "sign"),
        (lambda: NoteSketch(name="H4"), "name"),
        (
            lambda: notate([n := Note(0, 1, 440)], sketch=Sketch(notes={n: NoteSketch(start=1)})),
            "two or more",
        ),
        (
            lambda: notate(
                [n := Note(0, 1, 440)], sketch=Sketch(notes={n: NoteSketch(length=1e6)})
            ),
            "the length of the note at 0 s",
        ),
        (lambda: notate([], sketch={}), "sketch must be"),
    ],
)
def test_a_wrong_fact_is_named(make, cause):
    with pytest.raises(CochleaError, match=cause):
        make()
