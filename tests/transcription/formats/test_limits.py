"""What is past a limit is refused by name, and no damage to a file gets past the parsers."""

import io
import json
from contextlib import suppress
from random import Random

import pytest

from benchmarks.growth import ABC_RUNS, HEAD, melody
from benchmarks.mutations import mutated
from benchmarks.parsers import CONTOUR, PARSERS
from cochlea import CochleaError
from cochlea.io.decoding.parts import parts_of
from transcription import Note, notate
from transcription.formats import engraver
from transcription.formats.abc import read_book
from transcription.formats.outputs import Outputs
from transcription.notation.bars import Bars
from transcription.notation.meters import QUARTER, Meter

TABLE = b"onset,offset,frequency\n0,0.5,440\n0.5,1,494\n1,1.5,523\n"
TRACK = b"MTrk\0\0\0\4\0\xff\x2f\0"


def document(**fields):
    notes = [{"onset": 0, "offset": 1, "frequency": 440}]
    return json.dumps(
        {"format": "cochlea-transcription", "version": 1, "notes": notes} | fields
    ).encode()


@pytest.mark.filterwarnings("ignore::cochlea.CochleaWarning")
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
@pytest.mark.parametrize("name", PARSERS)
def test_damage_is_read_or_refused(name, seed):
    pytest.importorskip("verovio")
    parser, random, read = PARSERS[name], Random(seed), 0
    examples = parser.examples()
    for _ in range(100):
        with suppress(CochleaError):
            parser.parse(mutated(random.choice(examples), random))
            read += 1
    assert read >= 3  # so the damage does reach beyond the first check


@pytest.mark.parametrize(
    ("parser", "data", "cause"),
    [
        ("csv", TABLE + b"1.5,900000,587", "the note D5 at 1.5 s lasts 899998 s"),
        ("csv", TABLE + b"900000,900001,587", "the note D5 at 900000 s ends over 100,000 s"),
        ("csv", TABLE + b"2,3,1e300", "line 5: frequency must be"),
        ("csv", TABLE + b"0,1,440\n" * 1000, "notes sound at 0.5 s|notes sound at 1 s"),
        (
            "csv",
            b"onset,offset,frequency,name,pitch,tuning\n0,1,440,A4,69,5e-324",
            "tuning must be",
        ),
        (
            "json",
            document(notes=[{"onset": 0, "offset": 1, "frequency": 5e-324}]),
            "1: frequency must",
        ),
        ("json", document(duration=10**400), "duration must be"),
        ("json", document(meter="4/4", beat=1, beats=[0, 1e-9]), "faster than 800 quarters"),
        ("json", document(title=json.loads("[" * 40 + "]" * 40)), "nested over 32"),
        ("json", b"[" * 100_000, "not readable as JSON"),
        ("mpeg7", CONTOUR.replace(b"2 4", b"2 " + b"9" * 400), "Beat must be"),
        ("mpeg7", b"<a>" * 5000 + CONTOUR + b"</a>" * 5000, "nested over 100"),
        ("midi", b"MThd\0\0\0\6\0\1\0\1\0\x60" + TRACK * 2001, "over 2000 tracks"),
        ("abc", HEAD + b"C&" * 20, "over 16 overlaid"),
        ("abc", HEAD + b"".join(b"[V:%d]C" % n for n in range(600)), "over 500 voices"),
        ("outlines", b"<svg/>", "cannot be drawn"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_what_is_past_a_limit_is_named(parser, data, cause):
    with pytest.raises(CochleaError, match=cause):
        PARSERS[parser].parse(data)


@pytest.mark.parametrize("hertz", [1, 100_000])
def test_a_far_frequency_renames_no_other_note(hertz):
    notes = [
        Note(n / 2, n / 2 + 0.4, each) for n, each in enumerate([440, 494, 523.3, hertz, 587.3])
    ]
    names = [note.name for note in notate(notes).notes]
    assert names[:3] + names[4:] == ["A4", "B4", "C5", "D5"]


def test_too_many_bars_are_refused_only_where_they_would_be_printed():
    notes = [Note(t, t + 0.4, 900 * 0.9**n, n + 1) for t in (0, 3000) for n in range(16)]
    outputs = Outputs(notate(notes, tempo=400, meter="1/8", layout="parts"))
    assert outputs.encode("mid").startswith(b"MThd")
    for format, limit in (("musicxml", "250,000"), ("ly", "250,000"), ("svg", "60,000")):
        with pytest.raises(CochleaError, match=f"on 16 staves, over the limit of {limit}"):
            outputs.encode(format)


@pytest.mark.parametrize("seed", range(5))
def test_bars_are_counted_without_listing_them(seed):
    random = Random(seed)
    starts = [0, *(QUARTER * random.randrange(1, 40) for _ in range(3))]
    bars = Bars.of({tick: Meter(random.randrange(1, 8), 4) for tick in starts})
    first, end = sorted(random.sample(range(60 * QUARTER), 2))
    assert bars.count(first, end) == len(list(bars.between(first, end)))


def test_a_large_score_is_engraved_in_runs_without_losing_a_note(monkeypatch):
    pytest.importorskip("verovio")
    score = notate(melody(60))
    whole = engraver.engrave_pages(score)
    monkeypatch.setattr(engraver, "BARS_AT_ONCE", 6)
    runs = engraver.engrave_pages(score)
    assert len(runs) > len(whole) and "".join(runs).count('id="note-') == "".join(whole).count(
        'id="note-'
    )


@pytest.mark.parametrize("run", [*ABC_RUNS[:11], b"!1!C/4 "])
def test_an_abc_line_that_never_closes_its_signs_is_read(run):
    """A pattern that backtracks would not end on these."""
    (tune,) = read_book((HEAD + b"\n[CE" + run * 20_000).decode())
    assert tune.voices[0][1][:4, 2].tolist() == [60, 62, 64, 65]


def test_a_tie_may_stand_after_the_bar_line():
    (tune,) = read_book("X:1\nL:1/8\nK:C\nCD G4|-G4 E4|1-2 E4:|")
    assert [(stop - start, key) for start, stop, key in tune.voices[0][1][2:]] == [
        (2, 67),
        (1, 64),
        (1, 64),
    ]


def test_an_ogg_file_of_less_than_a_page_is_one_part():
    assert parts_of(io.BytesIO(b"OggS\0\2" + bytes(18))) == [(0, 24)]
