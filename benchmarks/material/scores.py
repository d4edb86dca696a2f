"""Written music in beats, from the scores that come with music21 and from the corpus's tunes."""

import re
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from benchmarks.tunes import Tune, read_voices
from cochlea import CochleaError
from transcription.notation.gaps import STEP
from transcription.notation.meters import FOUND_METERS, Meter

SONG_BOOKS, DANCE_BOOKS = ("essenFolksong",), ("oneills1850", "ryansMammoth", "airdsAirs")
COMPOSERS = (
    *("beach", "beethoven", "corelli", "cpebach", "handel", "haydn", "johnson_j_r", "joplin"),
    *("leadSheet", "mozart", "schubert", "schumann_clara", "schumann_robert", "verdi", "weber"),
)
LEAST_BARS = 6
OPENING_NOTES = 12  # two tunes that start with the same intervals count as one
STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))


@dataclass(frozen=True)
class Piece:
    meter: Meter
    notes: np.ndarray  # rows of start and end in beats from the first bar line, and MIDI pitch
    fermatas: tuple[float, ...] = ()  # the beats at which they end

    @property
    def bars(self) -> int:
        return int(np.ceil(self.notes[:, 1].max() / self.meter.beats))


def collection(name: str) -> Path:
    spec = find_spec("music21")
    assert spec is not None and spec.origin is not None, "the scores come with music21"
    return Path(spec.origin).with_name("corpus") / name


def opening(pitches: np.ndarray) -> tuple[int, ...]:
    """The first intervals, without repeated notes."""
    steps = np.diff(pitches).astype(int)
    return tuple(steps[steps != 0][:OPENING_NOTES].tolist())


def piece_of_tune(tune: Tune, modernise: bool) -> Piece | None:
    """None if its bars are irregular. To `modernise` is to write a song in 4/2 in 4/4."""
    meter = Meter(*tune.meter)
    named = Meter(meter.count, 4) if modernise and meter.unit < 4 else meter
    if tune.pickup is None or named not in FOUND_METERS or len(tune.starts) < OPENING_NOTES:
        return None
    beats = (
        (np.column_stack([tune.starts, tune.ends]) - tune.starts[0] + tune.pickup)
        * STEP
        / meter.beat
    )
    return Piece(named, np.column_stack([beats, tune.pitches]))


def read_book(path: Path, most: int | None = None) -> Iterator[Tune]:
    """The tunes of an ABC file, by way of abc2midi, without their chords and ornaments."""
    with tempfile.TemporaryDirectory() as folder:
        tunes = re.split(r"(?m)^(?=X:)", path.read_text("latin1"))[1:][:most]
        numbered = (re.sub(r"X:.*", f"X:{n}", each, count=1) for n, each in enumerate(tunes, 1))
        Path(folder, "t.abc").write_text("\n".join(numbered), "latin1")
        call = ["abc2midi", "t.abc", "-silent", "-NGRA", "-NGUI", "-NFER"]
        subprocess.run(call, cwd=folder, capture_output=True, check=False)
        for midi in sorted(Path(folder).glob("*.mid")):
            try:
                voices = read_voices(midi)
            except (StopIteration, CochleaError, OSError, EOFError):
                continue  # a tune without a meter or a key teaches nothing
            yield from voices[:1]


def read_musicxml(path: Path) -> list[Piece]:
    """Each run of whole bars in one meter. music21 would take ten minutes over these files."""
    with zipfile.ZipFile(path) as archive:
        name = next(n for n in archive.namelist() if n.endswith("xml") and "META-INF" not in n)
        parts = [
            list(_bars(part)) for part in ElementTree.fromstring(archive.read(name)).iter("part")
        ]
    runs: list[tuple[Meter, list[list[float]]]] = []
    now = 0.0
    for bars in zip(*parts, strict=False):
        meter, quarters = bars[0][0], max(bar[1] for bar in bars)
        whole = 4 * meter.count / meter.unit
        # A bar may be divided by a repeat sign; any other odd length starts a new run.
        if not runs or runs[-1][0] != meter or round(now % whole + quarters, 3) > whole:
            runs.append((meter, []))
            now = (whole - quarters) % whole
        runs[-1][1].extend([now + a, now + b, *rest] for bar in bars for a, b, *rest in bar[2])
        now = round(now + quarters, 3)
    pieces = [_join_ties(meter, rows) for meter, rows in runs if rows and meter in FOUND_METERS]
    return [piece for piece in pieces if piece.bars >= LEAST_BARS]


def _bars(part: ElementTree.Element) -> Iterator[tuple[Meter, float, list[list[float]]]]:
    """Each bar's meter, length, and rows of start, end, pitch, tie and fermata, in quarters."""
    meter, divisions = Meter(4, 4), 1.0
    for bar in part.iter("measure"):
        now = start = end = 0.0
        rows = []
        for each in bar:
            divisions = float(each.findtext("divisions") or divisions)
            if (count := each.findtext("time/beats") or "").isdigit():
                meter = Meter(int(count), int(each.findtext("time/beat-type") or 4))
            length = float(each.findtext("duration") or 0) / divisions
            if each.find("chord") is None:
                start, now = now, now + (-length if each.tag == "backup" else length)
            end = max(end, now)
            if length and (step := each.findtext("pitch/step")):
                pitch = STEPS[step] + float(each.findtext("pitch/alter") or 0)
                pitch += 12 * (int(each.findtext("pitch/octave") or 4) + 1)
                marks = (each.find(p) is not None for p in ("tie[@type='stop']", ".//fermata"))
                rows.append([start, start + length, pitch, *marks])
        yield meter, end, rows


def _join_ties(meter: Meter, rows: list[list[float]]) -> Piece:
    notes: list[list[float]] = []
    latest: dict[float, list[float]] = {}
    for start, end, pitch, is_tied, _ in sorted(rows):
        if pitch in latest and (is_tied or latest[pitch][0] == start):
            latest[pitch][1] = end
        else:
            notes.append([start, end, pitch])
            latest[pitch] = notes[-1]
    per_quarter = meter.beats * meter.unit / (4 * meter.count)
    fermatas = tuple({row[1] * per_quarter for row in rows if row[4]})
    return Piece(meter, np.array(notes) * [per_quarter, per_quarter, 1], fermatas)


def top_line(notes: np.ndarray, margin: float) -> np.ndarray:
    """The highest notes, one at a time. Those that start within `margin` are one chord."""
    line: list[list[float]] = []
    for start, end, pitch, *rest in notes[np.argsort(notes[:, 0], kind="stable")].tolist():
        if line and start - line[-1][0] < margin:
            if pitch > line[-1][2]:
                line[-1] = [start, end, pitch, *rest]
        elif not line or pitch > line[-1][2] - 3 or line[-1][1] - start < (end - start) / 2:
            is_bass = line and pitch < line[-1][2] - 12 and start - line[-1][1] < 10 * margin
            if not is_bass:
                line.append([start, end, pitch, *rest])
    rows = np.array(line)
    rows[:-1, 1] = np.minimum(rows[:-1, 1], rows[1:, 0])
    return rows
