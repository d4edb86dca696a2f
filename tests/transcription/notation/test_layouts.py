"""Staves, hands, the voices on a staff, and clefs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.signals import performed
from tests.transcription.formats.test_scores import wild_keyboard
from tests.transcription.notation.test_notation import JOY, JOY_LENGTHS
from transcription import Transcription, notate
from transcription.notation.engraving.staves import staves
from transcription.notes import NotationCues


def chords(keys, lengths, **options):
    return [
        note for line in zip(*keys, strict=True) for note in performed(line, lengths, **options)
    ]


def clefs(score):
    return [[bar.clef for bar in staff.bars if bar.clef] for staff in staves(score)]


RIGHT = performed(np.add(JOY, 12), JOY_LENGTHS)
LEFT = chords([(48, 52, 55), (47, 50, 55)] * 4, [4] * 8)
CHORALE = [
    note
    for voice, low in enumerate((12, 5, -3, -17), 1)
    for note in performed(np.add(JOY, low), JOY_LENGTHS, voice=voice)
]


def test_overlapping_notes_without_voices_are_a_piano_piece():
    score = notate([*RIGHT, *LEFT])
    assert (score.layout, clefs(score)) == ("piano", [["treble"], ["bass"]])
    assert [n.length for n in score.notes if n.staff == 1] == JOY_LENGTHS
    assert [n.length for n in score.notes if n.staff == 2] == [4] * 24
    assert len({note.performed.voice for note in score.notes}) == 4
    assert sorted(n.performed.offset for n in score.notes) == sorted(n.offset for n in RIGHT + LEFT)


def test_legato_is_no_polyphony():
    score = notate(performed(JOY, JOY_LENGTHS, held=1.08))
    assert {(note.performed.voice, note.staff) for note in score.notes} == {(1, 1)}


def test_given_voices_stay_parts_unless_a_layout_is_given():
    duet = [*RIGHT, *performed([48, 47] * 4, [4] * 8, voice=2)]
    assert notate(duet).layout == "parts"
    assert (
        notate(replace(Transcription._of(duet), _cues=NotationCues(free_voices=True))).layout
        == "piano"
    )
    for layout, count in (("parts", 4), ("piano", 2), ("staff", 1)):
        assert len(staves(notate(CHORALE, layout=layout))) == count


def test_lines_that_all_keep_going_are_parts():
    assert (
        notate(replace(Transcription._of(CHORALE), _cues=NotationCues(free_voices=True))).layout
        == "parts"
    )


def test_strummed_chords_stand_on_one_staff():
    shapes = [(48, 52, 55, 60, 64), (43, 47, 50, 55, 59), (45, 52, 57, 60, 64)]
    notes = chords(shapes * 4, [1, 1, 2] * 4)
    strummed = [replace(n, onset=n.onset + (n.pitch - 43) / 500) for n in notes]
    score = notate(strummed)
    assert (score.layout, clefs(score)) == ("staff", [["treble down"]])
    symbols = [each for bar in staves(score)[0].bars for each in bar.upper]
    assert [len(each.heads) for each in symbols] == [5] * 12


def test_the_left_hand_keeps_its_figure_above_middle_c():
    figure = performed([55, 62, 59, 62, 57, 64, 60, 64] * 8, [0.5] * 64)
    score = notate([*performed(np.add(JOY, 19), JOY_LENGTHS), *figure], layout="piano")
    assert [note.staff for note in score.notes] == [1 + (n.pitch < 70) for n in score.notes]


def test_a_note_held_under_moving_ones_is_a_second_voice():
    score = notate([*RIGHT, *performed([64, 67] * 4, [4] * 8)], layout="staff", meter="4/4")
    for bar in staves(score)[0].bars:
        assert [each.value for each in bar.lower] == [1]
        assert all(each.heads[0].step > bar.lower[0].heads[0].step for each in bar.upper)


@pytest.mark.parametrize("seed", range(6))
def test_a_staff_has_at_most_two_voices(seed):
    score = wild_keyboard(seed)
    for staff in (1, 2):
        for is_lower in (False, True):
            own = (n for n in score.notes if (n.staff, n._staff_voice == 2) == (staff, is_lower))
            spans = sorted({(n.start, n.start + n.length) for n in own})
            assert all(before[1] <= after[0] for before, after in pairwise(spans))


@pytest.mark.parametrize(
    ("shift", "clef"),
    [(-30, "bass down"), (-17, "bass"), (-3, "treble down"), (7, "treble"), (31, "treble up")],
)
def test_the_clef_avoids_ledger_lines(shift, clef):
    assert clefs(notate(performed(np.add(JOY, shift), JOY_LENGTHS))) == [[clef]]


def test_a_hand_that_stays_high_changes_its_clef():
    left = performed([48, 43] * 8 + [67, 71] * 8, [2] * 32)
    right = performed([*np.add(JOY, 12), *np.add(JOY, 24)], JOY_LENGTHS * 2)
    assert clefs(notate([*right, *left], layout="piano")) == [["treble"], ["bass", "treble"]]


def test_a_tune_over_repeated_chords_gets_a_grand_staff_even_in_a_narrow_range():
    score = notate(
        [*performed([71, 72] * 2, [4] * 4, 60), *chords([(55, 59, 64)] * 32, [0.5] * 32, tempo=60)]
    )
    assert [note.staff for note in score.notes] == [1 + (n.pitch < 70) for n in score.notes]


def test_a_hand_without_notes_keeps_its_staff():
    assert clefs(notate(RIGHT, layout="piano")) == [["treble"], ["bass"]]
