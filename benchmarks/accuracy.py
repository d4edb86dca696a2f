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
from functools import partial
from pathlib import Path

import transcription
from benchmarks.corpus import (
    SOLO_SETS,
    annotation_path,
    corpus_parser,
    held_out_clips,
    transcribe_with,
    weights_for,
)
from cochlea.stimuli import tone
from transcription.methods.table import METHODS
from transcription.networks.weights import WeightFiles

PEERS = ("swift-f0", "basic-pitch")
SOLO_METHODS = ("auditory", "rules", "periodogram")
SONG_PEERS = ("swift-f0", "melodia")
POLYPHONIC_METHODS = [name for name, method in METHODS.items() if method.is_polyphonic]
CORPUS_VOICES = {"duets": 2, "quartets": 4, "guitar": "auto", "piano": "auto"}
CORPUS_VOICES |= {"piano-rooms": "auto", "violin": "auto", "choir": 4}
VOICES = CORPUS_VOICES | {
    "rendered-duets": 2,
    "rendered-quartets": 4,
    "rendered-keyboards": "auto",
    "rendered-guitars": "auto",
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


def run_package(
    options: dict, weights_of: Callable[[Path], WeightFiles], clips: list[Path], folder: Path
) -> tuple[float, float]:
    audio = cpu = 0.0
    transcription.transcribe(tone(duration=0.1), **options)  # the peers warm up too
    for clip in clips:
        weights = weights_of(clip)
        start = time.process_time()
        result = transcribe_with(weights, clip, **options)
        cpu += time.process_time() - start
        audio += result.duration
        for ending in ("notes.csv", "f0.csv"):
            transcription.save(result, folder / f"{clip.stem}.{ending}")
    return audio, cpu


def run_peer(program: list[Path | str], clips: list[Path], folder: Path) -> tuple[float, float]:
    times = _run_for_json([*program, folder, *clips])
    return times["audio_s"], times["cpu_s"]


def evaluate(
    system: System, clips: list[Path], scorer: Path, top_voice: bool = False
) -> dict[str, float]:
    """With `top_voice`, only the notes of each clip's first voice are the truth."""
    with tempfile.TemporaryDirectory() as truth, tempfile.TemporaryDirectory() as found:
        for labels in map(annotation_path, clips):
            header, *rows = labels.read_text().splitlines()
            if top_voice and header.endswith(",voice"):
                top = min(float(row.split(",")[-1]) for row in rows)
                rows = [row for row in rows if float(row.split(",")[-1]) == top]
            Path(truth, labels.name).write_text("\n".join([header, *rows]))
        audio, cpu = system(clips, Path(found))
        return _run_for_json([sys.executable, scorer, truth, found]) | {"speed": audio / cpu}


def _run_for_json(command: list[Path | str]) -> dict[str, float]:
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--peers", type=Path, help="the Python that has the peers installed")
    parser.add_argument(
        "--sets",
        nargs="+",
        default=[*SOLO_SETS, "songs", "songs-wide", *CORPUS_VOICES],
        help="names in it, or folders",
    )
    parser.add_argument("--methods", nargs="+", choices=METHODS)
    parser.add_argument("--auto", action="store_true", help="let it find the number of voices")
    parser.add_argument("--melody", action="store_true", help="score ensembles on their top voice")
    options = parser.parse_args()
    tools, weights_of = options.corpus.resolve().parent, partial(weights_for, options.held_out)
    print("| Set | Clips | System | Scores | Times real time |\n| --- | --- | --- | --- | --- |")
    for folder in (options.corpus / name for name in options.sets):
        clips = held_out_clips(folder)
        solo = options.melody or folder.name not in VOICES
        voices = "auto" if options.auto else 1 if solo else VOICES[folder.name]
        systems: dict[str, System] = {
            method: partial(run_package, {"method": method, "voices": voices}, weights_of)
            for method in options.methods or (SOLO_METHODS if solo else POLYPHONIC_METHODS)
        }
        peers = SONG_PEERS if folder.name.startswith("song") else PEERS if solo else PEERS[-1:]
        for name in peers if options.peers else ():
            systems[name] = partial(
                run_peer, [options.peers, tools / "peers" / "run_peer.py", name]
            )
        for name, system in systems.items():
            result = evaluate(system, clips, tools / "score.py", options.melody)
            scores = ", ".join(f"{key} {result[key]:.3f}" for key in MEASURES if key in result)
            print(
                f"| {folder.name} | {len(clips)} | {name} | {scores} | {result['speed']:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
