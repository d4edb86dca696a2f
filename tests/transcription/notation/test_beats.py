"""Meter, bar lines, swing and fermatas."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from tests.signals import performed
from tests.transcription.notation.test_notation import (
    GRACE,
    GRACE_LENGTHS,
    JOY,
    JOY_LENGTHS,
    lengths,
)
from transcription import Note, Transcription, notate, save, transcribe
from transcription.cli.demo_song import BEATS, demo_notes
from transcription.formats import json_file, json_reading
from transcription.notation.beats import network
from transcription.notation.beats._tracking import best_beats
from transcription.notation.beats.click import find_click
from transcription.notation.beats.cues import onset_cues
from transcription.notation.beats.onsets import gather_onsets
from transcription.notes import NotationCues

ROOTS = [48, 53, 55, 48, 45, 50, 55, 48] * 2


def accompanied(figure, values, bar, tempo):
    """A figure of chord tones in each bar, over a bass note that lasts it."""
    tune = performed([root + 12 + step for root in ROOTS for step in figure], values * 16, tempo)
    return [*tune, *performed(np.subtract(ROOTS, 12), [bar] * 16, tempo, voice=2)]


@pytest.mark.parametrize(
    ("meter", "figure", "values", "tempo"),
    [
        ("3/4", [0, 4, 7, 12], [1, 0.5, 0.5, 1], 120),
        ("6/8", [0, 4, 7, 12, 7], [0.5, 0.5, 0.5, 1, 0.5], 130),
        ("9/8", [0, 4, 7, 12, 7, 4, 7, 4], [1, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5], 140),
    ],
)
def test_the_bass_and_the_harmony_mark_the_bars(meter, figure, values, tempo):
    score = notate(accompanied(figure, values, sum(values), tempo))
    assert (score.meter, score.pickup) == (meter, 0)
    assert [n.length for n in score.notes if n.performed.voice == 2][:-1] == [sum(values)] * 15


@pytest.mark.parametrize(
    ("meter", "beats"), [("2/2", 2), ("3/8", 3), ("6/8", 2), ("9/8", 3), ("12/8", 4), ("5/4", 5)]
)
def test_beats_are_numbered_in_their_bar(tmp_path, meter, beats):
    bar = float(4 * Fraction(meter))
    notes = accompanied([0, 4, 7, 12, 7][:beats], [bar / beats] * beats, bar, 100)
    save(notate(notes, meter=meter, tempo=100), tmp_path / "a.beats.csv")
    header, *rows = (tmp_path / "a.beats.csv").read_text().splitlines()
    times, numbers = np.array([row.split(",") for row in rows], float)[: 16 * beats].T
    assert header == "time,beat"
    assert numbers.tolist() == [*range(1, beats + 1)] * 16
    assert times == pytest.approx(0.5 + 0.6 * bar / beats * np.arange(16 * beats), abs=0.002)


def test_the_demo_starts_on_a_bar_line():
    score = notate(demo_notes())
    assert (score.pickup, lengths(score)) == (0, list(BEATS))


@pytest.mark.parametrize("pickup", [0, 0.25, 0.5, 1, 1.5, 2, 3.75])
@pytest.mark.parametrize("meter", [None, "4/4"])
def test_a_given_pickup_holds(pickup, meter):
    assert notate(performed(JOY, JOY_LENGTHS), pickup=pickup, meter=meter).pickup == pickup


def test_a_given_pickup_moves_only_the_bar_lines():
    score = notate(performed(JOY, JOY_LENGTHS), pickup=1, meter="4/4")
    assert (score.notes[0].start, lengths(score)) == (3, JOY_LENGTHS)


@pytest.mark.parametrize("share", [0.5, 0.62, 0.667])
def test_swing_is_written_straight_and_marked(tmp_path, share):
    values = [0.5, 0.5, 0.5, 0.5, 1, 0.5, 0.5] * 16
    straight = accompanied([0, 2, 4, 7, 9, 7, 4], values[:7], 4, 60)

    def swing(time):
        beat, phase = divmod(time - 0.5, 1)
        return 0.5 + 0.45 * (beat + np.interp(phase, [0, 0.5, 1], [0, share, 1]))

    notes = [replace(n, onset=swing(n.onset), offset=swing(n.offset)) for n in straight]
    score = notate(notes, meter="4/4", tempo=133)
    assert [n.length for n in score.notes if n.performed.voice == 1] == values
    assert score.swing == (share > 0.5)
    for ending in ("musicxml", "ly", "svg"):
        save(score, tmp_path / f"a.{ending}")
        assert ("Swing" in (tmp_path / f"a.{ending}").read_text(encoding="utf-8")) == score.swing


def test_a_dotted_rhythm_is_no_swing():
    score = notate(accompanied([0, 4, 7, 4] * 2, [0.75, 0.25] * 4, 4, 100), meter="4/4")
    assert not score.swing and score.notes[0].length == 0.75


def test_long_notes_that_fill_their_bars_are_no_fermatas():
    score = notate(performed(GRACE, GRACE_LENGTHS))
    assert not any(note.fermata for note in score.notes)


def test_a_chord_that_is_held_out_of_time_gets_a_fermata():
    values = [1] * 7 + [2.6] + [1] * 7 + [2.4] + [1] * 6 + [2]
    tune = [
        67,
        67,
        69,
        71,
        72,
        71,
        69,
        67,
        71,
        72,
        74,
        76,
        74,
        72,
        71,
        69,
        74,
        72,
        71,
        69,
        67,
        66,
        67,
    ]
    bass = [
        43,
        52,
        50,
        43,
        45,
        47,
        50,
        43,
        43,
        45,
        47,
        48,
        47,
        45,
        43,
        50,
        47,
        45,
        43,
        48,
        50,
        50,
        43,
    ]
    score = notate([*performed(tune, values, 75), *performed(bass, values, 75, voice=2)])
    upper = [note for note in score.notes if note.performed.voice == 1]
    assert {7} <= {n for n, note in enumerate(upper) if note.fermata} <= {7, 15}
    assert score.tempo == pytest.approx(75, abs=4)
    stored, sketch = json_reading.decode(json_file.encode(score), "a.json")
    assert [n.fermata for n in notate(stored, sketch=sketch).notes] == [
        n.fermata for n in score.notes
    ]


def test_the_attacks_of_a_band_carry_the_beat_under_a_melody():
    """The tune alone does not say where the beat is, as all its notes come just before one."""
    notes = performed(
        [64, 62, 60, 67, 65, 64, 62, 67] * 2, [2] * 16, 110, start=0.5 + 1.5 * 60 / 110
    )
    kick, snare, hat = (0.6, 0.4, 0.3, 0.3), (0.1, 0.3, 0.4, 0.5), (0, 0.02, 0.05, 0.25)
    bar = [(*kick, 0.5, 0.4), (*hat, 0.2, 0.2), (*snare, 0.05, 0.05), (*hat, 0.05, 0.05)]
    bar += [(*kick, 0.05, 0.05), *bar[1:]]
    times = 0.5 + np.arange(72) * 30 / 110
    song = replace(
        Transcription._of(notes), _cues=NotationCues(attacks=np.column_stack([times, bar * 9]))
    )
    score = notate(song)
    assert score.tempo == pytest.approx(110, abs=2)
    assert {note.start % 2 for note in score.notes} == {Fraction(3, 2)}


def test_a_long_silence_becomes_whole_bars():
    notes = [*performed(JOY, JOY_LENGTHS), *performed(JOY, JOY_LENGTHS, start=50_000)]
    score = notate(notes, meter="4/4")
    assert lengths(score) == JOY_LENGTHS * 2
    assert score.notes[30].start % 4 == 0
    assert score.notes[30].start == pytest.approx(50_000 / 0.6, rel=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_any_notes_get_a_place(seed):
    random = np.random.default_rng(seed)
    onsets = np.cumsum(
        random.choice([0, 1e-4, 0.03, 0.2, 0.5, 3, 14], random.choice([1, 2, 3, 30]))
    )
    notes = [
        Note(t, t + random.choice([0, 0.01, 0.4, 20]), random.uniform(20, 5000)) for t in onsets
    ]
    options = {
        "meter": [None, "1/2", "7/8", "12/2", "1/8"][seed % 5],
        "tempo": [None, 20, 400, None][seed % 4],
        "layout": ["auto", "piano", "staff"][seed % 3],
    }
    score = notate(notes, **options)
    starts = [note.start for note in score.notes]
    assert len(starts) == len(notes) and starts == sorted(starts)
    assert 0 <= starts[0] < 4 * Fraction(score.meter) and np.all(np.diff(score.beats) > 0)


def test_the_cues_do_not_depend_on_the_start_the_key_or_the_gain():
    rows = np.array(
        [
            (n.onset, n.offset, n.pitch, 60 + k)
            for k, n in enumerate(performed(GRACE, GRACE_LENGTHS, 97))
        ]
    )
    moved = rows * [1, 1, 1, 0.5] + [7.77, 7.77, 5.3, 0]
    own, other = (onset_cues(gather_onsets(each)) for each in (rows, moved))
    np.testing.assert_allclose(own, other, atol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_tracker_finds_the_beats_that_the_scores_point_to(seed):
    random = np.random.default_rng(seed)
    beats = 40 + np.cumsum(random.integers(22, 28, 30))
    beats[15:] += 30  # one beat waits
    phases, places = np.full((30, 48), -9, "f4"), np.full((30, 3), -3, "f4")
    phases[:, 0], places[np.arange(30), (np.arange(30) + seed) % 3] = 0, 0
    periods, stiffness = np.zeros((30, 15), "f4"), np.full(30, 3, "f4")
    _, rows = best_beats(beats.astype(float), phases, places, periods, stiffness, 18, 3, 9, 2)
    assert rows[:-1, 0].tolist() == beats.tolist()
    assert rows[:-1, 1].tolist() == ((np.arange(30) + seed) % 3).tolist()


def played(shared, name, **options):
    return notate(transcribe(shared / "faults" / "scores" / f"{name}.ogg", **options))


def test_the_rendered_demo_has_no_pickup(shared):
    assert played(shared, "demo").pickup == 0


def test_a_slowed_last_bar_keeps_its_values(shared):
    score = played(shared, "ode-rit")
    assert lengths(score)[-3:] == [1.5, 0.5, 2] and score.notes[-1].start == 30


def test_long_notes_keep_their_played_lengths(shared):
    score = played(shared, "longnotes")
    onsets, starts = np.array([(n.performed.onset, n.start) for n in score.notes], float).T
    assert not any(note.fermata for note in score.notes)
    assert np.diff(starts) == pytest.approx(np.diff(onsets) * score.tempo / 60, abs=0.2)


def test_a_minuet_is_sixteen_bars_on_a_grand_staff(shared):
    score = played(shared, "minuet", voices="auto")
    assert (score.layout, score.meter, score.pickup) == ("piano", "3/4", 0)
    assert 45 < max(note.start + note.length for note in score.notes) <= 48


def test_ten_chords_stand_on_one_staff(shared):
    score = played(shared, "chords", voices="auto")
    assert (score.layout, len({note.start for note in score.notes})) == ("staff", 10)


def test_a_tune_over_a_band_starts_its_bar(shared):
    score = played(shared, "band")
    assert (score.key, score.pickup, round(score.tempo / 5)) == ("C major", 0, 21)


def test_a_long_performance_is_read_in_pieces_without_a_seam(monkeypatch):
    monkeypatch.setattr(network, "READ_ONSETS", 50)
    score = notate(performed(JOY * 6, JOY_LENGTHS * 6), meter="4/4")
    assert (score.pickup, lengths(score)) == (0, JOY_LENGTHS * 6)


@pytest.mark.parametrize("seed", range(5))
def test_a_loose_syncopated_solo_to_a_click_keeps_its_beat(seed):
    random = np.random.default_rng(seed)
    eighths = np.append(0, 1 + np.flatnonzero(random.random(110) < np.resize([0.7, 0.45], 110)))
    onsets = 1 + 0.25 * eighths + random.normal(0, 0.04, len(eighths)).clip(-0.07, 0.07)
    onsets[0] = 1
    keys = 57 + random.choice([0, 3, 5, 7, 10, 12], len(onsets))
    notes = [
        Note(t, t + 0.15, 440 * 2 ** ((k - 69) / 12)) for t, k in zip(onsets, keys, strict=True)
    ]
    score = notate(notes)
    starts = np.array([float(note.start) for note in score.notes])
    eighth = 2 ** round(np.log2(score.tempo / 240))  # in whichever values it is counted
    assert np.mean(starts == eighths * eighth) > 0.9
    drifting = onsets + 0.15 * np.sin(onsets / 4)
    assert find_click(onsets) is not None and find_click(drifting) is None
