"""Accuracy and speed on a corpus folder, beside the peers, on one core.

The corpus comes with score.py and peers/run_peer.py in its parent folder. They are run as they
are, so the measures are the corpus's own.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import get_args
from unittest.mock import patch

import transcription
from benchmarks.corpus import FOLDS, SOLO_SETS, annotation, folds
from transcription.auditory import network
from transcription.pipeline import Method

PEERS = ("swift-f0", "basic-pitch")
MEASURES = ("note_f", "full_f", "deleted", "inserted", "raw_pitch", "overall", "right", "one_note")

# Writes the clips' estimates into a folder; returns the seconds of audio and of CPU time.
System = Callable[[list[Path], Path], tuple[float, float]]


def ours(method: Method, work: Path | None, clips: list[Path], folder: Path) -> tuple[float, float]:
    """With `work`, each clip of the corpus gets the weights that were fitted without its fold."""
    audio = cpu = 0.0
    fold = folds(clips[0].parent)
    for clip in clips:
        weights = network.WEIGHTS if work is None else work / f"without-{fold[clip]}.npz"
        with patch.object(network, "WEIGHTS", weights):
            start = time.process_time()
            result = transcription.transcribe(clip, method=method)
            cpu += time.process_time() - start
        audio += result.duration
        for ending in ("notes.csv", "f0.csv"):
            transcription.save(result, folder / f"{clip.stem}.{ending}")
    return audio, cpu


def peer(program: list[Path | str], clips: list[Path], folder: Path) -> tuple[float, float]:
    times = _json_of([*program, folder, *clips])
    return times["audio_s"], times["cpu_s"]


def evaluate(system: System, clips: list[Path], scorer: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as truth, tempfile.TemporaryDirectory() as found:
        for labels in map(annotation, clips):
            Path(truth, labels.name).symlink_to(labels.resolve())
        audio, cpu = system(clips, Path(found))
        return _json_of([sys.executable, scorer, truth, found]) | {"speed": audio / cpu}


def _json_of(command: list[Path | str]) -> dict[str, float]:
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--peers", type=Path, help="the Python that has the peers installed")
    parser.add_argument("--held-out", type=Path, metavar="WORK", help="that of benchmarks.fit")
    parser.add_argument("--sets", nargs="+", default=SOLO_SETS, help="names in it, or folders")
    parser.add_argument("--methods", nargs="*", default=get_args(Method))
    parser.add_argument("--folds", nargs="+", type=int, default=range(FOLDS))
    options = parser.parse_args()
    tools = options.corpus.resolve().parent
    systems: dict[str, System] = {
        method: partial(ours, method, options.held_out) for method in options.methods
    }
    for name in PEERS if options.peers else ():
        systems[name] = partial(peer, [options.peers, tools / "peers" / "run_peer.py", name])

    print("| Set | Clips | System | Scores | Times real time |\n| --- | --- | --- | --- | --- |")
    for folder in (options.corpus / name for name in options.sets):
        clips = [clip for clip, fold in folds(folder).items() if fold in options.folds]
        for name, system in systems.items():
            result = evaluate(system, clips, tools / "score.py")
            scores = ", ".join(f"{key} {result[key]:.3f}" for key in MEASURES if key in result)
            print(
                f"| {folder.name} | {len(clips)} | {name} | {scores} | {result['speed']:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
