"""Beats, chords and the melody of a song, from given odds."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from cochlea import CochleaError
from tests.bands import BEAT_S, FIRST_S, PROGRESSION, over_band, song, sung
from tests.signals import performed
from transcription import Chord, Note, NoteSketch, Pin, Sketch, notate
from transcription.harmony import NO_CHORD, Harmony
from transcription.notation.chords.names import Spelling
from transcription.notation.engraving.staves import staves
from transcription.notation.keys import KEYS


def symbols(score):
    return [chord.symbol for chord in score.chords if chord.label != "N"]


def printed(score):
    return [chord and chord.symbol for bar in staves(score)[0].bars for _, chord in bar.chords]


def test_a_song_is_a_lead_sheet_whose_introduction_keeps_its_bars():
    score = notate(song())
    assert (score.key, score.meter, round(score.tempo)) == ("F major", "4/4", 120)
    assert printed(score) == symbols(score) == PROGRESSION
    assert [chord.start for chord in score.chords[:8]] == list(range(0, 32, 4))
    assert [note.start for note in score.notes[:5]] == [8, 9.5, 10.5, 12, 12.5]
    assert len(staves(score)[0].bars) == 8 and not any(note.fermata for note in score.notes)
    np.testing.assert_allclose(score.beats[:32], FIRST_S + BEAT_S * np.arange(32), atol=0.015)


def test_a_solo_has_no_chords_and_one_option_hides_a_song_s():
    assert notate(performed([60, 64, 67, 72] * 3)).chords == ()
    hidden = notate(song(), sketch=Sketch(chord_symbols=False))
    assert printed(hidden) == [] and symbols(hidden) == PROGRESSION


def test_a_waltz_and_drums_alone():
    score = notate(over_band([], ["N"] * 8, beats=3, beat_s=0.4))
    assert (score.meter, round(score.tempo), score.chords) == ("3/4", 150, ())
    assert len(score.beats) == 24


def test_a_backing_without_a_melody_has_its_key_and_chords():
    score = notate(over_band([]))
    assert score.key == "F major" and printed(score) == PROGRESSION


def test_other_voices_change_no_bar_and_get_no_symbols():
    alone = song()
    bass = [Note(0.83 + 0.37 * n, 1.1 + 0.37 * n, 87.3, voice=2) for n in range(1, 42)]
    notes = tuple(sorted([*alone.notes, *bass], key=lambda note: note.onset))
    both = notate(replace(alone, notes=notes))
    np.testing.assert_allclose(both.beats[:32], notate(alone).beats[:32])
    assert printed(both) == [] and symbols(both) == PROGRESSION


def test_pins_overrule_the_band():
    pins = [Pin(FIRST_S + BEAT_S * beat) for beat in (2, 6, 18)]
    score = notate(song(), sketch=Sketch(pins=pins))
    lines = score.beats[:: int(score.meter[0])]
    assert all(np.abs(lines - pin.time).min() < 1e-6 for pin in pins)
    np.testing.assert_allclose(np.diff(score.beats), BEAT_S, atol=0.03)
    assert symbols(score) == PROGRESSION


@pytest.mark.parametrize(("tempo", "meter"), [(60, "4/4"), (240, "4/4"), (120, "2/4")])
def test_a_given_tempo_and_meter_count_the_same_beat_otherwise(tempo, meter):
    score = notate(song(), tempo=tempo, meter=meter)
    np.testing.assert_allclose(np.diff(score.beats), 60 / tempo, rtol=0.1)
    assert score.meter == meter and symbols(score) == PROGRESSION


def test_chords_are_transposed_and_spelt_by_the_key():
    score = notate(song())
    in_a = ["A", "F#m7", "D", "E7", "A/C#", "Bm", "Esus4", "A"]
    assert symbols(notate(song(), transpose=4)) == symbols(notate(score, transpose=4)) == in_a
    assert symbols(notate(notate(score, transpose=4), tempo=119)) == in_a  # heard anew
    assert symbols(notate(score, transpose=-4))[:3] == ["Db", "Bbm7", "Gb"]


def test_given_chords_go_to_their_beats_and_stay_under_new_pins():
    given = Sketch(chords=[Chord(1.04, "C"), Chord(2.45, "G7/B")])
    score = notate(song(), sketch=given)
    assert [(c.start, c.label) for c in score.chords] == [(0, "C:maj"), (3, "G:7/3")]
    assert symbols(notate(score, sketch=Sketch(pins=[Pin(1.5), Pin(3.0)]))) == ["C", "G7/B"]


@pytest.mark.parametrize("key", KEYS, ids=str)
def test_every_chord_reads_back_from_its_label_and_its_symbol(key):
    for chord in map(Harmony.numbered, range(NO_CHORD)):
        for inverted in (replace(chord, bass=bass) for bass in chord.classes):
            spelling = Spelling.of(inverted, key)
            assert spelling.harmony == inverted and "##" not in spelling.label.partition(":")[0]
            assert Spelling.named(spelling.label) == Spelling.named(spelling.symbol) == spelling


@pytest.mark.parametrize("name", ["H7", "Cm9", "", None, "C/9", "c", "C/E/G", 7])
def test_an_unknown_chord_is_refused(name):
    with pytest.raises(CochleaError, match="a chord must be like"):
        Chord(0, name)


def test_a_slide_is_left_out_and_gives_its_note_its_onset():
    scoop, main, *rest = sung([63, 65, 67, 69, 70, 69], [0.22, 1.78, 1, 1, 2, 2])
    score = notate(over_band([scoop, main, *rest]))
    assert [note.omitted for note in score.notes] == [True] + [False] * 5
    assert (score.notes[1].start, score.notes[1].length) == (8, 2)
    kept = notate(score, sketch=Sketch(notes={scoop: NoteSketch(omitted=False)}))
    assert not any(note.omitted for note in kept.notes)


@pytest.mark.parametrize("seed", range(6))
def test_a_loose_singer_gets_no_triplets_or_slivers_and_keeps_the_syncopations(seed):
    random = np.random.default_rng(seed)
    values = random.choice([0.5, 0.5, 1, 1.5], 24).tolist()
    exact = sung(random.choice([65, 67, 69, 70, 72], 24).tolist(), values, 4)
    notes = [
        replace(n, onset=n.onset + 0.03 + random.normal(0, 0.025), offset=n.offset - 0.05)
        for n in exact
    ]
    score = notate(over_band(notes))
    starts = [note.start for note in score.notes]
    assert np.mean(np.array(starts) == 4 + np.cumsum([0, *values[:-1]])) > 0.9
    assert all(start % Fraction(1, 4) == 0 for start in starts)
    assert [note.start + note.length for note in score.notes[:-1]] == starts[1:]


@pytest.mark.parametrize(("sure", "omitted"), [(0.95, 3), (0.6, 0)])
def test_fills_are_left_out_only_before_a_clear_entry(sure, omitted):
    fills = [replace(note, confidence=0.5) for note in sung([77, 74, 72], [1, 1, 1], 2)]
    score = notate(over_band([*fills, *(replace(n, confidence=sure) for n in song().notes)]))
    assert [note.omitted for note in score.notes] == [True] * omitted + [False] * (16 - omitted)
