"""Pinned beats and bar lines, a given pickup or tempo, and changes of meter."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests.signals import performed
from tests.transcription.notation.test_notation import JOY, JOY_LENGTHS, lengths
from transcription import Pin, Sketch, notate, save
from transcription.formats import beats_csv


def numbered_beats(score):
    rows = [row.split(",") for row in beats_csv.encode(score).decode().splitlines()[1:]]
    return {float(time): int(number) for time, number in rows}


def assert_met(score, pins):
    beats = numbered_beats(score)
    assert [pin.beat and beats[round(pin.time, 4)] for pin in pins] == [pin.beat for pin in pins]
    assert all(round(pin.time, 4) in beats for pin in pins) and (np.diff(score.beats) > 0).all()


@pytest.mark.parametrize("seed", range(24))
def test_any_pins_are_met_exactly(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.choice([0.07, 0.3, 0.6, 1.1, 2.4, 9], random.integers(1, 9))).round(3)
    pins = [Pin(time, [1, 1, 1, None, 2, 3, 7][random.integers(7)]) for time in times.tolist()]
    notes = performed(JOY, JOY_LENGTHS, start=random.uniform(0, 4))
    options = {"meter": [None, "6/8", "3/4"][seed % 3], "tempo": [None, None, None, 80][seed % 4]}
    assert_met(score := notate(notes, sketch=Sketch(pins=pins), **options), pins)
    later = [Pin(round(times[-1] + random.uniform(0.5, 6), 3))]
    assert_met(again := notate(score, sketch=Sketch(pins=later)), pins + later)
    assert notate(again).notes == again.notes


@pytest.mark.parametrize(("beats", "meter"), [(3, "3/4"), (4, "4/4"), (2, "2/4")])
def test_a_few_bar_lines_give_the_meter(beats, meter):
    pins = [Pin(1.1 + 0.6 * beats * bar) for bar in (0, 1, 4, 8)]
    score = notate(performed(JOY * 2), sketch=Sketch(pins=pins))
    assert (score.meter, score.meter_changes, score.pickup) == (meter, (), 1)
    assert set(lengths(score)) == {1}


def test_a_second_bar_line_does_not_undo_the_first():
    score = notate(performed(JOY, JOY_LENGTHS), meter="4/4", sketch=Sketch(pins=[Pin(0.5)]))
    score = notate(score, sketch=Sketch(pins=[Pin(0.5 + 0.6 * 10)]))
    assert (score.pickup, score.meter_changes) == (0, ((8, "2/4"), (10, "4/4")))
    assert lengths(score) == JOY_LENGTHS


@pytest.mark.parametrize("seed", range(4))
def test_a_file_of_beats_is_obeyed_with_any_rows_missing(command, seed):
    numbers = [4, *[1, 2, 3, 4] * 2, 1, 2, 3, *[1, 2, 3, 4] * 2, 1, 2, 3, 4, 5, 1, 2, 3, 4]
    rows = [(round(0.5 + 0.6 * n, 4), number) for n, number in enumerate(numbers)]
    kept = [
        row
        for row in rows
        if np.random.default_rng([seed, int(10 * row[0])]).random() >= 0.15 * seed or row[1] == 1
    ]
    Path("a.beats.csv").write_text("time,beat\n" + "".join(f"{t},{b}\n" for t, b in kept))
    save(performed(JOY[: len(rows)]), "a.notes.csv")
    _, out, _ = command("notate", "a.notes.csv", "--beats", "a.beats.csv", "--format", "beats.csv")
    assert out.split()[1:][: len(rows)] == [f"{time:.4f},{number}" for time, number in rows]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,beat\n1,0", "line 2: beat must be"),
        ("a,b\n1,1", "no header"),
        ("time,beat\n1,1\n1,2", "two beats"),
    ],
)
def test_a_bad_file_of_beats_is_named(command, text, cause):
    Path("b.csv").write_text(text)
    save(performed(JOY), "a.notes.csv")
    code, _, err = command("notate", "a.notes.csv", "--beats", "b.csv")
    assert code == 1 and "b.csv" in err and cause in err


@pytest.mark.parametrize("upbeat", [[0.8], [1.5], [2], [0.55, 0.75]])
def test_a_given_pickup_ends_on_the_note_after_it(upbeat):
    notes = performed([55, 57][: len(upbeat)] + JOY, upbeat + JOY_LENGTHS)
    score = notate(notes, meter="4/4", pickup=1, tempo=100)
    assert (score.pickup, score.notes[len(upbeat)].start) == (1, 4)
    assert lengths(score)[len(upbeat) :] == JOY_LENGTHS


@pytest.mark.parametrize(
    ("meter", "tempo", "value"), [("6/8", 120, 1), ("4/4", 90, 0.75), ("3/4", 180, 1.5)]
)
def test_a_given_tempo_is_kept_where_the_notes_fit_it(meter, tempo, value):
    score = notate(performed(JOY[:24], tempo=120), tempo=tempo, meter=meter)
    assert set(np.diff([note.start for note in score.notes])) == {value}


def test_given_changes_of_meter_are_tracked_section_by_section():
    values = [1] * 8 + [1, 0.5] * 8 + [1] * 6
    changes = [(0.5 + 0.6 * 8, "6/8"), (0.5 + 0.6 * 20, "3/4")]
    score = notate(performed(JOY, values), meter="4/4", sketch=Sketch(meter_changes=changes))
    assert (score.meter_changes, lengths(score)) == (((8, "6/8"), (20, "3/4")), values)
    assert [*numbered_beats(score).values()][7:20] == [4, *[1, 2] * 4, 1, 2, 3, 1]


def test_a_sudden_lasting_change_of_tempo_gets_a_mark():
    notes = performed(JOY, JOY_LENGTHS) + performed(JOY, JOY_LENGTHS, tempo=130, start=19.7)
    marks = notate(notes, meter="4/4").tempo_marks
    assert [(start, round(tempo)) for start, tempo in marks] == [(0, 100), (32, 130)]


@pytest.mark.parametrize("count", [3, 5, 6, 7])
@pytest.mark.parametrize("layout", ["parts", "piano"])
def test_a_played_tuplet_stands_against_another_voices_eighths(count, layout):
    values = [1, *[Fraction(1, count)] * count, 1, 1] * 4
    upper = performed(np.resize([72, 74, 76, 77], len(values)), [*map(float, values)], tempo=70)
    notes = [*upper, *performed([48, 55] * 16, [0.5] * 32, tempo=70, voice=2)]
    late = np.random.default_rng(count).normal(0, 0.008, len(notes))
    played = [replace(n, onset=n.onset + each) for n, each in zip(notes, late, strict=True)]
    score = notate(played, meter="4/4", tempo=70, layout=layout)
    assert [n.length for n in score.notes if n.staff == 1] == values
    assert {n.length for n in score.notes if n.staff == 2} == {0.5}


def test_an_exact_tresillo_is_four_four():
    values = [1.5, 1.5, 1] * 8
    score = notate([n for key in (51, 62, 65) for n in performed([key] * 24, values, tempo=129)])
    assert (score.meter, round(score.tempo), score.pickup) == ("4/4", 129, 0)


def test_exact_swing_is_written_in_eighths():
    score = notate(performed((JOY * 3)[:64], [2 / 3, 1 / 3] * 32, tempo=131))
    assert (score.swing, set(lengths(score))) == (True, {0.5})
    assert score.tempo == pytest.approx(131, abs=1)
