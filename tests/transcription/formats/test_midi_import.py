"""A MIDI file is obeyed, and what it says reaches every format."""

import shutil
import subprocess
import warnings
from contextlib import suppress
from fractions import Fraction
from xml.etree import ElementTree

import mido
import music21
import numpy as np
import pytest

from cochlea import CochleaError, CochleaWarning
from tests.transcription.formats.test_scores import TITLE
from transcription import read_score, save
from transcription.formats.engraver import engrave_on_paper
from transcription.notation.engraving.staves import staves

pytestmark = pytest.mark.filterwarnings("error::cochlea.CochleaWarning")
TICKS = 840
SCALE = [60, 62, 64, 65, 67, 69, 71, 72]


def meta(quarters, kind, **fields):
    return quarters, mido.MetaMessage(kind, **fields)


def meter(quarters, name):
    count, unit = map(int, name.split("/"))
    return meta(quarters, "time_signature", numerator=count, denominator=unit)


def tempo(quarters, value):
    return meta(quarters, "set_tempo", tempo=mido.bpm2tempo(value))


def control(quarters, number, value, channel=0):
    return quarters, mido.Message("control_change", control=number, value=value, channel=channel)


def line(values, shift=0, channel=0, name=None, program=None, velocity=lambda _: 80, start=0):
    events = [meta(0, "track_name", name=name)] if name else []
    if program is not None:
        events.append((0, mido.Message("program_change", program=program, channel=channel)))
    for n, value in enumerate(values):
        own = {"note": SCALE[n % 8] + shift, "channel": channel}
        events.append((start, mido.Message("note_on", velocity=velocity(n), **own)))
        events.append(((start := start + value) - value / 20, mido.Message("note_off", **own)))
    return events


@pytest.fixture
def read(tmp_path):
    def read_tracks(*tracks):
        file = mido.MidiFile(ticks_per_beat=TICKS, charset="utf-8")
        for events in tracks:
            timed = sorted(((round(at * TICKS), each) for at, each in events), key=lambda x: x[0])
            waits = np.diff([0, *(tick for tick, _ in timed)]).tolist()
            file.tracks.append([x.copy(time=t) for t, (_, x) in zip(waits, timed, strict=True)])
        file.save(tmp_path / "in.mid")
        return read_score(tmp_path / "in.mid")

    return read_tracks


def values_on(score, staff):
    return [note.length for note in score.notes if note.staff == staff]


@pytest.mark.parametrize(
    ("events", "first", "changes", "pickup"),
    [
        ([], "4/4", (), 0),
        ([meter(0, "13/8")], "13/8", (), 0),
        ([meter(0, "5/16"), meter(5, "3/1")], "5/16", ((5, "3/1"),), 0),
        ([meter(8, "2/4"), meter(10, "4/4")], "4/4", ((8, "2/4"), (10, "4/4")), 0),
        ([meter(0, "1/4"), meter(1, "3/4")], "3/4", (), 1),
        ([meter(0, "4/4"), meter(7, "6/8")], "4/4", ((4, "3/4"), (7, "6/8")), 0),
    ],
)
def test_its_meters_and_its_tempo_hold(read, tmp_path, events, first, changes, pickup):
    values = [0.75, 0.75, 0.5, 1, 1] * 6
    score = read([tempo(0, 174), *events], line(values))
    for ending in ("json", "mid", None):
        assert (score.meter, score.meter_changes, score.pickup) == (first, changes, pickup)
        assert (round(score.tempo), values_on(score, 1)[:-1]) == (174, values[:-1])
        if ending:
            save(score, tmp_path / f"a.{ending}")
            score = read_score(tmp_path / f"a.{ending}")


def test_playing_to_a_click_keeps_the_grid_and_free_playing_says_so(read):
    edges = np.cumsum([1, *[0.75, 0.75, 1, 0.5, 1] * 12]) + np.random.default_rng(0).normal(
        0, 0.035, 61
    )
    score = read([tempo(0, 132)], line(np.diff(edges), start=edges[0]))
    assert (score.meter, score.tempo, values_on(score, 1)[:10]) == (
        "4/4",
        132,
        [0.75, 0.75, 1, 0.5, 1] * 2,
    )
    with pytest.warns(CochleaWarning, match="do not keep to its beats"):
        assert read([tempo(0, 120)], line([1.37] * 32)).tempo == pytest.approx(120 / 1.37, abs=1)


@pytest.mark.parametrize("count", [3, 5, 6, 7])
@pytest.mark.parametrize("quarters", [1, 2])
def test_each_hand_has_its_own_tuplets(read, count, quarters):
    values = [Fraction(quarters, count)] * (count * 8 // quarters) + [4]
    score = read([tempo(0, 80)], line(values, 12), line([0.5] * 16 + [4], -24, channel=1))
    assert (score.layout, values_on(score, 1), values_on(score, 2)) == (
        "piano",
        values,
        [0.5] * 16 + [4],
    )
    tuplets = {s.tuplet.actual for bar in staves(score)[0].bars for s in bar.upper if s.tuplet}
    assert tuplets == {3 if (count, quarters) == (6, 2) else count}


def test_three_against_two_on_one_staff_are_two_voices(read):
    both = line([Fraction(1, 3)] * 12 + [4], 12, name="Guitar", program=24) + line([0.5] * 8 + [4])
    bar = staves(read([tempo(0, 80)], both, line([4, 4], -24, 1, "Bass", 32)))[0].bars[0]
    assert [each.tuplet.actual for each in bar.upper] == [3] * 12
    assert [(each.value, each.tuplet) for each in bar.lower] == [(8, None)] * 8


@pytest.mark.parametrize(
    "kit",
    [
        [control(0, 0, 127, 8)],
        [control(0, 0, 120, 8)],
        [(0, mido.Message("sysex", data=[0x41, 0x10, 0x42, 0x12, 0x40, 0x19, 0x15, 2, 0x10]))],
        [(0, mido.Message("sysex", data=[0x43, 0x10, 0x4C, 0x08, 8, 7, 1]))],
        [meta(0, "track_name", name="Drums")],
    ],
)
def test_a_kit_on_any_channel_is_no_part(read, kit):
    assert len(read([], line([1] * 8), kit + line([0.5] * 16, -24, 8)).notes) == 8


def test_rolands_bank_127_is_no_kit(read):
    reset = 0, mido.Message("sysex", data=[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41])
    assert len(read([reset], [control(0, 0, 127), *line([1] * 8)]).notes) == 8


def test_the_key_is_that_of_the_sounding_notes(read):
    clarinet = [meta(0, "key_signature", key="G"), *line([1] * 16, -7, 1, "Clarinet", 71)]
    flute = [meta(0, "key_signature", key="F"), *line([1] * 16, 5, 0, "Flute", 73)]
    assert read([], clarinet, flute).key == read([], flute, clarinet).key == "F major"
    assert read([meta(0, "key_signature", key="C")], line([1] * 14)[10:]).key == "C major"
    with pytest.warns(CochleaWarning, match="not in the C major"):
        assert read([meta(0, "key_signature", key="C")], line([1] * 16, 3)).key == "Eb major"


@pytest.mark.parametrize(
    "texts", [["Twin-", "kle", "star"], ["Twin", "kle ", "star "], ["/Twin", "kle", " star"]]
)
def test_lyrics_are_read_in_each_custom(read, texts):
    words = [meta(n, "lyrics", text=text) for n, text in enumerate(texts)]
    score = read([], line([2, 2], -24, 1, "Bass", 32), line([1] * 4, 0, 0, "Tune", 73), words)
    assert [note.lyric for note in score.notes if note.staff == 2] == ["Twin-", "kle", "star", ""]


@pytest.fixture
def song(read):
    words = [meta(n, "lyrics", text=text) for n, text in enumerate(["Hel-", "lo", "_", '"\\#$<&'])]
    pedal = [control(at, 64, 127 * (n % 2 == 0), 1) for n, at in enumerate([0, 4, 4.1, 7])]
    right = line([Fraction(1, 5)] * 5 + [1] * 20, 12, 1, "Piano", 0, lambda n: 49 if n < 12 else 96)
    conductor = [meta(0, "track_name", name="Song"), tempo(0, 60), meter(8, "7/8"), tempo(15, 150)]
    singer = line([1] * 8 + [1.5, 1, 1] * 4, 0, 0, TITLE.replace("\0", ""), 52) + words
    return read(conductor, singer, right + line([2] * 10, -24, 1, velocity=lambda _: 40) + pedal)


def test_a_singer_and_a_piano_keep_all_that_is_said_of_them(song, tmp_path):
    def facts(score):
        directions = [[d for bar in s.bars for d in bar.directions] for s in staves(score)[1:]]
        parts = [(part.name[:5], part.program, part.staves) for part in score.parts]
        words = [note.lyric for note in score.notes if note.lyric.strip("_")]
        signs = [[sign for _, sign in each] for each in directions]
        return score.title, parts, words, signs, [(at, round(t)) for at, t in score.tempo_marks]

    assert facts(song) == (
        "Song",
        [('A "q"', 52, 1), ("Piano", 0, 2)],
        ["Hel-", "lo", '"\\#$<&'],
        [["p", "f"], ["pedal down", "pedal change", "pedal up"]],
        [(0, 60), (15, 150)],
    )
    for name, options in (("a.json", {}), ("a.mid", {}), ("b.mid", {"quantize": True})):
        save(song, tmp_path / name, **options)
        again = read_score(tmp_path / name)
        assert (facts(again), again.meter_changes) == (facts(song), ((8, "7/8"),))


def test_music21_reads_all_of_that(song, tmp_path):
    save(song, tmp_path / "a.musicxml")
    read = music21.converter.parse(tmp_path / "a.musicxml", forceSource=True)
    singer, right, _ = (part.flatten() for part in read.parts)
    assert [(m.offset, m.number) for m in singer[music21.tempo.MetronomeMark]] == [
        (0, 60),
        (15, 150),
    ]
    assert [m.ratioString for m in singer[music21.meter.TimeSignature]] == ["4/4", "7/8"]
    assert [(n.lyrics[0].text, n.lyrics[0].syllabic) for n in singer.notes[:2]] == [
        ("Hel", "begin"),
        ("lo", "end"),
    ]
    assert [(each.offset, each.value) for each in right[music21.dynamics.Dynamic]] == [
        (0, "p"),
        (8, "f"),
    ]
    assert right.notes[0].quarterLength == Fraction(1, 5)
    assert read.parts[0].getInstrument().midiProgram == 52
    assert [each.value for each in staves(song)[0].bars[2].upper] == [4, 4, 4]


@pytest.mark.skipif(not shutil.which("lilypond"), reason="LilyPond is not installed")
def test_lilypond_compiles_all_of_that(song, tmp_path):
    save(song, tmp_path / "a.ly")
    call = ["lilypond", "--loglevel=WARNING", "--svg", "a.ly"]
    done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert [line for line in done.stderr.splitlines() if "no glyph" not in line] == []
    texts = [text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()]
    assert {"Hel", "lo", '"\\#$<&', "Piano", "5"} <= set(texts)


@pytest.mark.parametrize("count", [4, 40])
def test_every_track_is_a_part_on_the_page(read, count):
    tracks = [line([1] * 8, -n // 2, n % 9, f"Part {n}", 40) for n in range(count)]
    score = read([], *tracks)
    assert [part.name for part in score.parts] == [f"Part {n}" for n in range(count)]
    (page,) = engrave_on_paper(score, 210, 297)
    root = ElementTree.fromstring(page)
    height = float(root.find("{*}svg").get("viewBox").split()[3])
    lines = [
        path.get("d").split()
        for g in root.iter()
        if g.get("class") == "staff"
        for path in g.findall("{*}path")
    ]
    assert len(lines) == 2 * 5 * count and max(float(each[1]) for each in lines) < height


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gives_a_score_or_names_its_fault(song, tmp_path, seed):
    random, whole = np.random.default_rng(seed), (tmp_path / "in.mid").read_bytes()
    written = 0
    warnings.simplefilter("ignore", CochleaWarning)
    for _ in range(15):
        data = np.frombuffer(whole, np.uint8).copy()
        data[random.integers(14, len(data), 4)] = random.integers(128, size=4)
        (tmp_path / "a.mid").write_bytes(data.tobytes())
        with suppress(CochleaError):
            score = read_score(tmp_path / "a.mid")
            for ending in ("musicxml", "ly", "json", "mid"):
                save(score, tmp_path / f"b.{ending}")
            assert len(read_score(tmp_path / "b.json").notes) == len(score.notes)
            written += 1
    assert written > 10
