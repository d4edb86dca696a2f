"""Accuracy on a corpus folder, beside the peers."""

import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import soundfile

import transcription
from benchmarks.corpus import (
    SOLO_SETS,
    annotation_path,
    corpus_parser,
    held_out_clips,
    transcribe_with,
    weights_for,
)
from benchmarks.printing import print_table
from benchmarks.scoring import Scores, score_folder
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
PEER_RUNNER = Path(__file__).with_name("peers.py")
NAMES = {"swift-f0": "SwiftF0 0.3", "basic-pitch": "Basic Pitch 0.4", "melodia": "Melodia"}
SOLO_MEASURES = ("note_f", "full_f", "raw_pitch", "overall", "right", "one_note")
POLYPHONIC_MEASURES = ("note_f", "full_f", "frame_f")
TRUSTED = {"lyrics-phones": ("note_f",), "choir": ("frame_f",)}  # their labels allow no others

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


def run_peer(python: Path, peer: str, clips: list[Path], folder: Path) -> tuple[float, float]:
    # With -P, our modules shadow none of theirs.
    call = [python, "-P", PEER_RUNNER, peer, folder, *clips]
    done = subprocess.run(call, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{peer} failed:\n{done.stderr}")
    return sum(soundfile.info(clip).duration for clip in clips), float(done.stdout)


def evaluate(system: System, clips: list[Path], top_voice: bool = False) -> Scores:
    """With `top_voice`, only the notes of each clip's first voice are the truth."""
    with tempfile.TemporaryDirectory() as truth, tempfile.TemporaryDirectory() as found:
        for labels in map(annotation_path, clips):
            header, *rows = labels.read_text().splitlines()
            if top_voice and header.endswith(",voice"):
                top = min(float(row.split(",")[-1]) for row in rows)
                rows = [row for row in rows if float(row.split(",")[-1]) == top]
            Path(truth, labels.name).write_text("\n".join([header, *rows]))
        audio, cpu = system(clips, Path(found))
        return score_folder(Path(truth), Path(found)) | {"speed": audio / cpu}


def peers_for(name: str, is_solo: bool) -> tuple[str, ...]:
    if name == "humming":  # its labels are pitch tracks, of which Basic Pitch gives none
        return PEERS[:1]
    return SONG_PEERS if name.startswith("song") else PEERS if is_solo else PEERS[-1:]


def row_of(folder: Path, systems: list[str], is_solo: bool, options: Namespace) -> list[object]:
    clips, results = held_out_clips(folder), {}
    voices = "auto" if options.auto else 1 if is_solo else VOICES[folder.name]
    for name in systems:
        if name in METHODS:
            asked = {"method": name, "voices": voices}, partial(weights_for, options.held_out)
            results[name] = evaluate(partial(run_package, *asked), clips, options.melody)
        elif name in peers_for(folder.name, is_solo):
            results[name] = evaluate(partial(run_peer, options.peers, name), clips, options.melody)
    measures = TRUSTED.get(folder.name, SOLO_MEASURES if is_solo else POLYPHONIC_MEASURES)
    cells = [
        " / ".join(f"{results[name][key]:.3f}" for key in measures if key in results.get(name, ()))
        for name in systems
    ]
    voice_f = [] if is_solo else [results[systems[0]].get("voice_f", "")]
    return [f"`{folder.name}`, {len(clips)}", *cells, *voice_f]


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
    for is_solo, methods, peers in (
        (True, SOLO_METHODS, NAMES),
        (False, POLYPHONIC_METHODS, PEERS[-1:]),
    ):
        folders = (options.corpus / name for name in options.sets)
        own = [each for each in folders if is_solo == (options.melody or each.name not in VOICES)]
        systems = [*(options.methods or methods), *(peers if options.peers else ())]
        header = ["Set and clips", *(NAMES.get(name, f"`{name}`") for name in systems)]
        if own:
            rows = (row_of(folder, systems, is_solo, options) for folder in own)
            print_table(header + ["`voice_f`"] * (not is_solo), rows)


if __name__ == "__main__":
    main()
