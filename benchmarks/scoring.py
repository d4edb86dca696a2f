"""The measures of docs/benchmarks.md, on mir_eval. Give it a folder of truths and one of results.

A clip NAME is scored by whichever of NAME.notes.csv, NAME.f0.csv and NAME.pitch.csv it has, or on
request by NAME.beats.csv or NAME.chords.lab. A missing result counts as silence.
"""

import argparse
import warnings
from collections.abc import Callable, Iterable
from itertools import pairwise
from pathlib import Path

import mir_eval
import numpy as np
from mir_eval.transcription import match_note_onsets, match_notes

Scores = dict[str, float]

FRAME_S, FRAME_RANGE_HZ = 0.01, (20, 5000)  # mir_eval takes no pitch beyond these
LOOSE_ONSET_S, BEAT_WINDOW_S = 0.15, 0.07


def read_table(path: Path, *names: str) -> np.ndarray:
    """A row for each name, in order of the first. What is missing is 0."""
    lines = path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []
    if len(lines) < 2:
        return np.zeros((len(names), 0))
    table = np.genfromtxt(lines, comments=None, delimiter=",", names=True, ndmin=1)
    zeros = np.zeros(len(table))
    values = np.nan_to_num([table[n] if n in table.dtype.names else zeros for n in names])
    return values[:, np.argsort(values[0], kind="stable")]


class NoteList:
    def __init__(self, path: Path) -> None:
        *edges, self.hertz, self.voices = read_table(path, "onset", "offset", "frequency", "voice")
        self.spans = np.column_stack(edges)

    def __len__(self) -> int:
        return len(self.hertz)

    def at(self, times: np.ndarray) -> list[np.ndarray]:
        is_on = (self.spans[:, 0] <= times[:, None]) & (times[:, None] < self.spans[:, 1])
        return [self.hertz[each].clip(*FRAME_RANGE_HZ) for each in is_on]

    def links(self, names: dict[int, int]) -> set[tuple[int, int]]:
        """Which of the named notes follow each other in a voice, by their names."""
        ordered = sorted(names, key=lambda note: (self.voices[note], note))
        pairs = pairwise(ordered)
        return {(names[a], names[b]) for a, b in pairs if self.voices[a] == self.voices[b]}


def f_measure(right: int, true: int, found: int) -> float:
    return 2 * right / (true + found) if right else 0.0


def score_notes(truth: Path, result: Path) -> Scores:
    true, found = NoteList(truth), NoteList(result)
    notes = true.spans, true.hertz, found.spans, found.hertz
    pairs = match_notes(*notes, offset_ratio=None)
    times = np.arange(0, true.spans.max() + 1, FRAME_S)
    precision, recall, *_ = mir_eval.multipitch.metrics(
        times, true.at(times), times, found.at(times)
    )
    near = len(match_note_onsets(true.spans, found.spans, LOOSE_ONSET_S))
    scores = {
        "note_f": f_measure(len(pairs), len(true), len(found)),
        "full_f": f_measure(len(match_notes(*notes)), len(true), len(found)),
        "frame_f": mir_eval.util.f_measure(precision, recall),
        "deleted": 1 - near / len(true),
        "inserted": (len(found) - near) / len(true),
    }
    if true.voices.any():
        wanted, given = true.links({t: t for t, _ in pairs}), found.links({f: t for t, f in pairs})
        scores["voice_f"] = f_measure(len(wanted & given), len(wanted), len(given))
    return scores


def score_track(truth: Path, result: Path) -> Scores:
    true, (times, hertz) = (read_table(path, "time", "frequency") for path in (truth, result))
    scores = mir_eval.melody.evaluate(*true, times, hertz.clip(0)) if len(times) else {}
    names = {"raw_pitch": "Raw Pitch Accuracy", "overall": "Overall Accuracy"}
    return {name: scores.get(theirs, 0) for name, theirs in names.items()}


def score_single_note(truth: Path, result: Path) -> Scores:
    found, wanted = NoteList(result), read_table(truth, "frequency")[0, 0]
    longest = found.hertz[np.argsort(-np.diff(found.spans)[:, 0], kind="stable")[:1]]
    is_right = bool(np.any(np.abs(1200 * np.log2(longest / wanted)) <= 50))
    return {"right": is_right, "one_note": is_right and len(found) == 1}


def score_beats(truth: Path, result: Path) -> Scores:
    """Only the time that has labels is judged."""
    (beats, numbers), found = (read_table(path, "time", "beat") for path in (truth, result))
    inside = (found[0] > beats[0] - BEAT_WINDOW_S) & (found[0] < beats[-1] + BEAT_WINDOW_S)
    lines, found_lines = beats[numbers == 1], found[0, inside & (found[1] == 1)]
    half_bars = beats[(numbers == 1) | (numbers == numbers.max() / 2 + 1)]
    readings = [
        mir_eval.beat.f_measure(each, found_lines, BEAT_WINDOW_S)
        for each in (lines, half_bars, lines[0::2], lines[1::2])
    ]
    beat_f = mir_eval.beat.f_measure(beats, found[0, inside], BEAT_WINDOW_S)
    return {"beat_f": beat_f, "downbeat_f": readings[0], "bars_f": max(readings)}


def score_chords(truth: Path, result: Path) -> Scores:
    read, scores = mir_eval.io.load_labeled_intervals, {}
    if result.exists() and result.stat().st_size:
        scores = mir_eval.chord.evaluate(*read(str(truth)), *read(str(result)))
    return {name: scores.get(name, 0) for name in ("root", "majmin", "sevenths")}


# By the truth's ending: the result's ending, and its scorer.
SCORERS: dict[str, tuple[str, Callable[[Path, Path], Scores]]] = {
    "notes.csv": ("notes.csv", score_notes),
    "f0.csv": ("f0.csv", score_track),
    "pitch.csv": ("notes.csv", score_single_note),
    "beats.csv": ("beats.csv", score_beats),
    "chords.lab": ("chords.lab", score_chords),
}
PITCHED = ("notes.csv", "f0.csv", "pitch.csv")


def score_folder(truths: Path, results: Path, endings: Iterable[str] = PITCHED) -> Scores:
    """The mean of each measure over the clips that have it."""
    clips = []
    with warnings.catch_warnings(action="ignore"):  # mir_eval warns of each empty result
        for ending in endings:
            own, score = SCORERS[ending]
            for truth in sorted(truths.glob(f"*.{ending}")):
                clips.append(score(truth, results / (truth.name.removesuffix(ending) + own)))
    if not clips:
        raise FileNotFoundError(f"{truths} has no annotations")
    names = dict.fromkeys(name for clip in clips for name in clip)
    return {name: float(np.mean([x[name] for x in clips if name in x])) for name in names}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("truths", type=Path)
    parser.add_argument("results", type=Path)
    parser.add_argument("--endings", nargs="+", choices=SCORERS, default=PITCHED)
    options = parser.parse_args()
    for name, value in score_folder(options.truths, options.results, options.endings).items():
        print(f"{name} {value:.3f}")


if __name__ == "__main__":
    main()
