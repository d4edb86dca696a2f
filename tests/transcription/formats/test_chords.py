"""A lead sheet in each format, read back by other programs."""

import json
import shutil
import subprocess

import mido
import music21
import numpy as np
import pytest

from cochlea import CochleaError
from tests.bands import PROGRESSION, over_band, song, sung
from transcription import Chord, Pin, Sketch, notate, read_score, save
from transcription.harmony import QUALITIES

ALL_KINDS = [
    f"{root}:{kind}"
    for root, kind in zip(["C", "Eb", "F#", "A", "Bb", "B", "D", "G"], QUALITIES, strict=True)
]


@pytest.fixture(scope="module")
def score():
    return notate(song())


@pytest.fixture(scope="module")
def of_all_kinds():
    labels = [*ALL_KINDS[:4], "N", *ALL_KINDS[4:], "Ab:maj/3"]
    return notate(
        song(), sketch=Sketch(chords=[Chord(1 + 1.5 * n, x) for n, x in enumerate(labels)])
    )


def reopened(tmp_path, score, change=lambda stored: None):
    save(score, path := tmp_path / "a.json")
    change(stored := json.loads(path.read_text()))
    path.write_text(json.dumps(stored))
    return read_score(path)


def test_chords_lab_covers_the_recording(tmp_path, score):
    save(score, tmp_path / "a.chords.lab")
    starts, ends, labels = zip(*map(str.split, (tmp_path / "a.chords.lab").open()), strict=True)
    assert labels == ("N", *(Chord(0, each).label for each in PROGRESSION), "N")
    assert starts[1:] == ends[:-1] and (float(starts[0]), float(ends[-1])) == (0, 18)
    save(sung([60, 62], [1, 1]), tmp_path / "solo.chords.lab")
    assert (tmp_path / "solo.chords.lab").read_text() == "0.000 5.980 N\n"


def test_music21_reads_the_symbols_at_their_places(tmp_path, of_all_kinds):
    save(of_all_kinds, tmp_path / "a.musicxml")
    read = music21.converter.parse(tmp_path / "a.musicxml", forceSource=True).flatten()
    found = list(read.getElementsByClass("ChordSymbol"))
    assert [each.offset for each in found] == [chord.start for chord in of_all_kinds.chords]
    for each, chord in zip(found, of_all_kinds.chords, strict=True):
        wanted = chord._spelling.harmony.classes if chord._spelling else []
        assert {pitch.pitchClass for pitch in each.pitches} == set(wanted)
    assert found[-1].bass().name == "C"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
@pytest.mark.parametrize("ending", ["pdf", "ly"])
def test_the_printed_page_has_the_symbols(tmp_path, of_all_kinds, ending):
    pytest.importorskip("verovio")
    save(of_all_kinds, tmp_path / f"a.{ending}")
    if ending == "ly":
        if not shutil.which("lilypond"):
            pytest.skip("needs LilyPond")
        done = subprocess.run(
            ["lilypond", "-s", "a.ly"], cwd=tmp_path, capture_output=True, check=True
        )
        assert not done.stderr
    text = subprocess.run(
        ["pdftotext", tmp_path / "a.pdf", "-"], capture_output=True, text=True
    ).stdout
    assert all(word in text for word in ("maj7", "N.C.", "sus4", "/C"))
    assert ending == "ly" or all(word in text for word in ("E♭m", "F♯7"))


@pytest.mark.parametrize("quantize", [False, True])
def test_the_chord_track_comes_only_on_request(tmp_path, score, quantize):
    save(score, tmp_path / "plain.mid", quantize=quantize)
    save(score, tmp_path / "a.mid", quantize=quantize, chord_track=True)
    plain, midi = (mido.MidiFile(tmp_path / name) for name in ("plain.mid", "a.mid"))
    assert len(midi.tracks) == len(plain.tracks) + 1 and midi.tracks[-1].name == "Chords"
    now, struck = 0, {}
    for message in midi:
        now += message.time
        if message.type == "note_on" and message.channel == 1:
            struck.setdefault(round(now + quantize, 1), []).append(message.note)
    assert list(struck) == list(range(1, 17, 2)) and struck[9] == [45, 53, 57, 60]
    with pytest.raises(CochleaError, match="chord_track goes with MIDI"):
        save(score, tmp_path / "a.ly", chord_track=True)


def test_the_json_keeps_the_chords_and_what_the_ear_heard(tmp_path, score):
    again = reopened(tmp_path, score)
    assert (
        again.chords == score.chords
        and again.beats.round(3).tolist() == score.beats.round(3).tolist()
    )
    pins = Sketch(pins=[Pin(1.5), Pin(3.0), Pin(4.5)])
    assert notate(again, sketch=pins).chords == notate(score, sketch=pins).chords


@pytest.mark.parametrize(("field", "name"), [("symbol", "Am"), ("label", "A:min")])
def test_a_corrected_chord_changes_nothing_else(tmp_path, score, field, name):
    again = reopened(tmp_path, score, lambda stored: stored["chords"][1].update({field: name}))
    assert [c.symbol for c in again.chords[:8]] == ["F", "Am", *PROGRESSION[2:]]
    assert [(n.start, n.length) for n in again.notes] == [(n.start, n.length) for n in score.notes]
    assert notate(again, tempo=60).chords[1].symbol == "Am"


def test_an_omitted_note_stays_in_the_lists_and_can_be_put_back(tmp_path):
    score = notate(over_band(sung([63, 65, 67, 69], [0.25, 1.75, 1, 1])))
    assert [note.omitted for note in reopened(tmp_path, score).notes] == [True, False, False, False]
    for options, count in (({}, 4), ({"quantize": True}, 3)):
        save(score, tmp_path / "a.mid", **options)
        assert sum(each.type == "note_on" for each in mido.MidiFile(tmp_path / "a.mid")) == count
    back = reopened(tmp_path, score, lambda stored: stored["notes"][0].pop("omitted"))
    assert not back.notes[0].omitted


@pytest.mark.parametrize(
    "damage",
    [
        {"beat": "AAAA"},
        {"places": "?"},
        {"chords": 5},
        {"melody": [1, 2]},
        {"start": -1},
        {"transposed": 0.5},
    ],
)
def test_a_damaged_band_is_refused(tmp_path, score, damage):
    with pytest.raises(CochleaError, match="the band's"):
        reopened(tmp_path, score, lambda stored: stored["band"].update(damage))


@pytest.mark.parametrize("seed", range(20))
def test_any_band_goes_into_every_format_and_reopens_the_same(tmp_path, seed):
    random = np.random.default_rng(seed)
    names = random.choice([*PROGRESSION, "N", "N"], random.integers(2, 7)).tolist()
    count = random.choice([0, 1, 3, 20])
    values = random.choice([0.1, 0.3, 0.5, 1, 3], count).tolist()
    notes = sung(random.integers(50, 62, count).tolist(), values, random.uniform(-1.9, 9))
    heard = over_band(notes, names, beats=random.choice([3, 4]), beat_s=random.uniform(0.3, 1))
    options = [{}, {"meter": "6/8"}, {"pickup": 1}, {"tempo": 70}, {"transpose": -7}][seed % 5]
    sketch = [None, Sketch(pins=[Pin(2.2)]), Sketch(meter_changes=[(3.0, "5/4")])][seed % 3]
    score = notate(heard, sketch=sketch, **options)
    for ending in ("mid", "musicxml", "ly", "beats.csv", "chords.lab", "notes.csv", "mp7.xml"):
        save(score, tmp_path / f"a.{ending}", chord_track=ending == "mid")
    again = reopened(tmp_path, score)
    assert [(c.start, c.label) for c in again.chords] == [(c.start, c.label) for c in score.chords]
    assert [(n.length, n.omitted) for n in again.notes] == [
        (n.length, n.omitted) for n in score.notes
    ]
    assert len(again.beats) == len(score.beats) and again.meter_changes == score.meter_changes
