import mido
import numpy as np
import pytest

from cochlea import CochleaError
from tests.signals import performed
from transcription import notate, save
from transcription.formats.titles import TitleDecoder
from transcription.library.melody import without_ornaments
from transcription.library.reading import read_tunes

TUNE = [72, 74, 76, 77, 79, 77, 76, 74] * 3
ABC = """X:1\nT:Über\nM:4/4\nL:1/4\nK:G\n"G" G A B-B | "D" d f g2 |\n
X:2\nT:Second\nM:3/4\nL:1/4\nK:F\nF B c | d3 |\n"""


def line(chords, channel, ticks=480):
    return [
        (tick, mido.Message("note_on", channel=channel, note=key, velocity=velocity))
        for n, chord in enumerate(chords)
        for key in np.atleast_1d(chord).tolist()
        for tick, velocity in ((n * ticks, 80), (n * ticks + ticks - 10, 0))
    ]


def write(path, tracks, **options):
    midi = mido.MidiFile(**options)
    for events in tracks:
        ordered = sorted(events, key=lambda event: event[0])
        waits = np.diff([0, *(tick for tick, _ in ordered)]).tolist()
        midi.tracks.append([m.copy(time=wait) for wait, (_, m) in zip(waits, ordered, strict=True)])
    midi.save(path)
    return path


@pytest.mark.parametrize("kind", [0, 1])
def test_the_melody_is_found_among_the_band(tmp_path, kind):
    parts = [
        line([81, 82, 81, 79] * 12, 9, 240),  # drums that look like a tune
        line([[55, 60, 64], [57, 60, 65]] * 6, 1, 960),
        line([36, 38, 40, 41] * 6, 2),
        line([60, 67, 76, 67] * 12, 4, 240),
        line([96, 98, 96], 5),
        line(TUNE, 3),
    ]
    tracks = parts if kind else [[event for part in parts for event in part]]
    ((_, melody),) = read_tunes(write(tmp_path / "a.MID", tracks, type=kind))
    assert melody[:, 2].tolist() == TUNE


def test_a_piano_part_gives_its_top_line(tmp_path):
    events = line([[48, 64, 72], [50, 74], [76]], 0, 960) + line([55] * 6, 0)
    ((_, melody),) = read_tunes(write(tmp_path / "a.mid", [events]))
    assert melody[:, 2].tolist() == [72, 74, 76]


def test_tempo_changes_are_followed(tmp_path):
    conductor = [(960, mido.MetaMessage("set_tempo", tempo=250_000))]
    ((_, melody),) = read_tunes(write(tmp_path / "a.mid", [conductor, line(TUNE[:5], 0)]))
    assert melody[:, 0] == pytest.approx([0, 0.5, 1, 1.25, 1.5])


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Frère Jacques", "utf-8"),
        ("Für Elise, größer", "cp1252"),
        ("À la claire fontaine", "cp1252"),
        ("Szła dzieweczka do laseczka", "cp1250"),
        ("Калинка малинка", "cp1251"),
        ("さくら さくら", "cp932"),
        ("荒城の月", "cp932"),
        ("月亮代表我的心", "gbk"),
        ("月亮代表我的心", "big5"),
        ("아리랑 고개", "cp949"),
    ],
)
def test_titles_in_old_encodings(tmp_path, title, encoding):
    events = [(0, mido.MetaMessage("track_name", name=title)), *line(TUNE, 0)]
    assert read_tunes(write(tmp_path / "a.mid", [events], charset=encoding))[0][0] == title


def test_an_encoding_can_be_given():
    assert TitleDecoder("cp1253").decode("Δίσκος".encode("cp1253")) == "Δίσκος"


@pytest.mark.parametrize("seed", range(3))
def test_damaged_midi_never_gives_another_error(tmp_path, seed):
    random, outcomes = np.random.default_rng(seed), set()
    named = [(0, mido.MetaMessage("track_name", name="a title")), *line(TUNE, 0)]
    whole = np.fromfile(write(tmp_path / "a.mid", [named]), np.uint8)
    for _ in range(100):
        damaged = whole.copy()
        damaged[random.integers(60, size=2)] = random.integers(256, size=2)
        damaged.tofile(tmp_path / "b.mid")
        try:
            outcomes.add(bool(np.isfinite(read_tunes(tmp_path / "b.mid")[0][1]).all()))
        except CochleaError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_abc_gives_each_tune_without_its_chord_names(tmp_path):
    (tmp_path / "a.abc").write_bytes(ABC.encode("cp1252"))
    (title, first), (_, second) = read_tunes(tmp_path / "a.abc")
    assert (title, first[:, 2].tolist()) == ("Über", [67, 69, 71, 74, 78, 79])
    assert first[2, :2].tolist() == [1, 2] and second[:, 2].tolist() == [65, 70, 72, 74]


@pytest.mark.parametrize("ending", ["musicxml", "mid", "notes.csv"])
def test_our_own_files_read_back(tmp_path, ending):
    notes = performed(TUNE, [1.5] * 24) + performed([48, 43] * 6, [3] * 12, voice=2)
    save(notate(notes, title="Air"), tmp_path / f"a.{ending}")
    ((title, melody),) = read_tunes(tmp_path / f"a.{ending}")
    assert melody[:, 2] == pytest.approx(TUNE, abs=0.01) and title == "Air" * (
        ending != "notes.csv"
    )
    assert np.diff(melody[:, 0]) == pytest.approx(0.9, abs=0.02)


def test_a_recordings_grace_notes_join_their_notes_and_its_quick_runs_stay():
    graced = [(0, 0.08, 62), (0.08, 0.5, 60), (0.5, 0.6, 71), (0.6, 1, 64)]
    run = [(1 + n / 10, 1.1 + n / 10, 65 + n) for n in range(4)]
    plain = without_ornaments(np.array(graced + run))
    np.testing.assert_allclose(plain, [(0, 0.5, 60), *graced[2:], *run])
    assert without_ornaments(np.zeros((0, 3))).shape == (0, 3)
