"""How well beats and bar lines are found in performed notes, by the corpus's own scorer."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import transcription
from benchmarks.beat_sets import BEAT_FOLDS, BEAT_SETS, piano_folds
from benchmarks.corpus import corpus_parser, fold_weights
from transcription import Pin, Sketch, Transcription
from transcription.formats.beats_csv import read_pins
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notation.beats import network
from transcription.notation.writing import write_score


def sparse_pins(truth: Path) -> list[Pin]:
    """The first two bar lines, and every fourth from the first."""
    lines = [pin for pin in read_pins(truth) if pin.beat == 1]
    return sorted({*lines[:2], *lines[::4]}, key=lambda pin: pin.time)


def write_beats(clip: Path, weights: WeightFiles, folder: Path, pins: bool) -> tuple[float, float]:
    """Returns the seconds of music and of CPU time."""
    notes, start = transcription.read_notes(clip), time.process_time()
    pinned = sparse_pins(clip.with_name(clip.name.replace(".notes.", ".beats."))) if pins else []
    score = write_score(Transcription._of(notes), Sketch(pins=pinned), weights)
    transcription.save(score, folder / clip.name.replace(".notes.", ".beats."))
    return notes[-1].offset, time.process_time() - start


def corpus_scores(corpus: Path, kind: str, truth: Path, found: Path) -> dict[str, float]:
    """By the scorer that lies beside the corpus. `kind` is "beats" or "chords"."""
    call = [sys.executable, corpus.resolve().parent / "score.py", f"--{kind}", truth, found]
    return json.loads(subprocess.run(call, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--sets", nargs="+", default=BEAT_SETS, help="names in it, or folders")
    parser.add_argument("--pins", action="store_true", help=sparse_pins.__doc__)
    options = parser.parse_args()
    folds = piano_folds(options.corpus)

    def weights_for(clip: Path) -> WeightFiles:
        fold = folds.get(clip.name.removesuffix(".notes.csv"))
        if fold not in BEAT_FOLDS or not options.held_out:
            return SHIPPED
        return fold_weights({network.WEIGHTS: fold})

    print("| Set | Clips | beat_f | downbeat_f | bars_f | Times real time |\n" + "| --- " * 6 + "|")
    for truth in (options.corpus / name for name in options.sets):
        with tempfile.TemporaryDirectory() as found:
            clips = sorted(truth.glob("*.notes.csv"))
            times = [
                write_beats(clip, weights_for(clip), Path(found), options.pins) for clip in clips
            ]
            result = corpus_scores(options.corpus, "beats", truth, Path(found))
        music_s, cpu_s = map(sum, zip(*times, strict=True))
        scores = " | ".join(f"{result[name]:.3f}" for name in ("beat_f", "downbeat_f", "bars_f"))
        print(f"| {truth.name} | {len(clips)} | {scores} | {music_s / cpu_s:.0f} |", flush=True)


if __name__ == "__main__":
    main()
