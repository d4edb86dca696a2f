"""How well beats and bar lines are found in performed notes, by the corpus's own scorer."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import transcription
from benchmarks.beat_sets import BEAT_FOLDS, BEAT_SETS, piano_folds
from benchmarks.corpus import FOLD_WEIGHTS, corpus_parser, fold_weights_name
from transcription.notation.beats import network


def write_beats(clip: Path, weights: Path, folder: Path) -> tuple[float, float]:
    """Returns the seconds of music and of CPU time."""
    notes, start = transcription.read_notes(clip), time.process_time()
    with patch.object(network, "WEIGHTS", weights):
        transcription.save(notes, folder / clip.name.replace(".notes.", ".beats."))
    return notes[-1].offset, time.process_time() - start


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--sets", nargs="+", default=BEAT_SETS, help="names in it, or folders")
    options = parser.parse_args()
    folds, scorer = piano_folds(options.corpus), options.corpus.resolve().parent / "score.py"

    def weights_for(clip: Path) -> Path:
        fold = folds.get(clip.name.removesuffix(".notes.csv"))
        if fold not in BEAT_FOLDS or not options.held_out:
            return network.WEIGHTS
        return FOLD_WEIGHTS / fold_weights_name(network.WEIGHTS, fold)

    print("| Set | Clips | beat_f | bars_f | Times real time |\n| --- | --- | --- | --- | --- |")
    for truth in (options.corpus / name for name in options.sets):
        with tempfile.TemporaryDirectory() as found:
            clips = sorted(truth.glob("*.notes.csv"))
            times = [write_beats(clip, weights_for(clip), Path(found)) for clip in clips]
            call = [sys.executable, scorer, "--beats", truth, found]
            result = json.loads(subprocess.run(call, stdout=subprocess.PIPE, check=True).stdout)
        music_s, cpu_s = map(sum, zip(*times, strict=True))
        scores = f"{result['beat_f']:.3f} | {result['bars_f']:.3f} | {music_s / cpu_s:.0f}"
        print(f"| {truth.name} | {len(clips)} | {scores} |", flush=True)


if __name__ == "__main__":
    main()
