"""Accuracy and speed on a corpus folder, beside the peers, on one core.

The corpus comes with score.py and peers/run_peer.py in its parent folder. They are run as they
are, so the measures are the corpus's own.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from pathlib import Path
from typing import get_args
from unittest.mock import patch

import transcription
from benchmarks.corpus import FOLD_WEIGHTS, FOLDS, SOLO_SETS, annotation, corpus_parser, folds
from cochlea.stimuli import tone
from transcription.auditory import network
from transcription.pipeline import POLYPHONIC_METHODS, Method
from transcription.polyphony import network as key_network

PEERS = ("swift-f0", "basic-pitch")
SOLO_METHODS = [method for method in get_args(Method) if method != "summary-spectrum"]
CORPUS_VOICES = {"duets": 2, "quartets": 4, "guitar": "auto"}
VOICES = CORPUS_VOICES | {
    "made-duets": 2,
    "made-quartets": 4,
    "made-keyboards": "auto",
    "made-guitars": "auto",
}
MEASURES = (
    "note_f",
    "full_f",
    "frame_f",
    "voice_f",
    "deleted",
    "inserted",
    "raw_pitch",
    "overall",
    "right",
    "one_note",
)

# Writes the clips' estimates into a folder; returns the seconds of audio and of CPU time.
System = Callable[[list[Path], Path], tuple[float, float]]


def held_out(unheard: bool, clip: Path) -> AbstractContextManager:
    """If `unheard`, transcribes with the weights that were fitted without the clip's fold."""
    stack = ExitStack()
    if unheard:
        fold = folds(clip.parent)[clip]
        for module, name in ((network, "without"), (key_network, "voices-without")):
            stack.enter_context(
                patch.object(module, "WEIGHTS", FOLD_WEIGHTS / f"{name}-{fold}.npz")
            )
    return stack


def ours(options: dict, unheard: bool, clips: list[Path], folder: Path) -> tuple[float, float]:
    audio = cpu = 0.0
    transcription.transcribe(tone(duration=0.1), **options)  # the peers warm up too
    for clip in clips:
        with held_out(unheard, clip):
            start = time.process_time()
            result = transcription.transcribe(clip, jobs=1, **options)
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
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--peers", type=Path, help="the Python that has the peers installed")
    parser.add_argument(
        "--sets", nargs="+", default=[*SOLO_SETS, *CORPUS_VOICES], help="names in it, or folders"
    )
    parser.add_argument("--methods", nargs="+", choices=get_args(Method))
    parser.add_argument("--auto", action="store_true", help="let it find the number of voices")
    parser.add_argument("--folds", nargs="+", type=int, default=range(FOLDS))
    options = parser.parse_args()
    tools = options.corpus.resolve().parent
    print("| Set | Clips | System | Scores | Times real time |\n| --- | --- | --- | --- | --- |")
    for folder in (options.corpus / name for name in options.sets):
        clips = [clip for clip, fold in folds(folder).items() if fold in options.folds]
        voices = "auto" if options.auto else VOICES.get(folder.name, 1)
        solo = folder.name not in VOICES
        systems: dict[str, System] = {
            method: partial(ours, {"method": method, "voices": voices}, options.unheard)
            for method in options.methods or (SOLO_METHODS if solo else POLYPHONIC_METHODS)
        }
        for name in (PEERS if solo else PEERS[-1:]) if options.peers else ():
            systems[name] = partial(peer, [options.peers, tools / "peers" / "run_peer.py", name])
        for name, system in systems.items():
            result = evaluate(system, clips, tools / "score.py")
            scores = ", ".join(f"{key} {result[key]:.3f}" for key in MEASURES if key in result)
            print(
                f"| {folder.name} | {len(clips)} | {name} | {scores} | {result['speed']:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
