"""Runs another transcriber at its defaults on one core, and prints the CPU seconds that it took.

Run this file with the Python that has peers.txt installed; it needs nothing of this project. It
writes NAME.notes.csv for each clip, and NAME.f0.csv if the peer has a pitch track. The time leaves
out the start-up and a first call.
"""

import argparse
import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

Rows = Iterable[Iterable[float]]
Peer = Callable[[str], dict[str, Rows]]  # from a clip's path to the rows of each ending

HEADERS = {"notes.csv": "onset,offset,frequency", "f0.csv": "time,frequency"}
THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
VOICED_CONFIDENCE = 0.5
MELODIA_RATE_HZ, MELODIA_HOP = 44_100, 128


def hertz(key: float) -> float:
    return 440 * 2 ** ((key - 69) / 12)


def load_basic_pitch() -> Peer:
    import basic_pitch
    import onnxruntime
    from basic_pitch import inference

    file = str(basic_pitch.build_icassp_2022_model_path(basic_pitch.FilenameSuffix.onnx))
    one_thread, network = onnxruntime.SessionOptions(), inference.Model(file)
    one_thread.intra_op_num_threads = 1
    network.model = onnxruntime.InferenceSession(file, one_thread, ["CPUExecutionProvider"])

    def transcribe(path: str) -> dict[str, Rows]:
        *_, notes = inference.predict(path, network)
        return {"notes.csv": [(start, stop, hertz(key)) for start, stop, key, *_ in notes]}

    return transcribe


def load_swift_f0() -> Peer:
    import swift_f0

    tracker = swift_f0.SwiftF0(threads=1)

    def transcribe(path: str) -> dict[str, Rows]:
        track = tracker.detect_file(path)
        voiced = track.pitch_hz * (track.confidence >= VOICED_CONFIDENCE)
        return {
            "notes.csv": [(x.start, x.end, x.pitch_hz) for x in swift_f0.segment_notes(track)],
            "f0.csv": zip(track.timestamps, voiced, strict=True),
        }

    return transcribe


def load_melodia() -> Peer:
    import soundfile
    import soxr
    from essentia import standard

    def transcribe(path: str) -> dict[str, Rows]:
        samples, rate = soundfile.read(path, dtype="float32", always_2d=True)  # Essentia lacks Opus
        mono = soxr.resample(samples.mean(axis=1), rate, MELODIA_RATE_HZ)
        track, _ = standard.PredominantPitchMelodia()(standard.EqualLoudness()(mono))
        return {"f0.csv": [(n * MELODIA_HOP / MELODIA_RATE_HZ, f) for n, f in enumerate(track)]}

    return transcribe


LOADERS = {"basic-pitch": load_basic_pitch, "swift-f0": load_swift_f0, "melodia": load_melodia}


def write_rows(path: Path, ending: str, rows: Rows) -> None:
    table = sorted(map(tuple, rows))
    if ending == "notes.csv":  # mir_eval refuses a note without a length or a pitch
        table = [(start, stop, pitch) for start, stop, pitch in table if stop > start and pitch > 0]
    lines = (",".join(f"{value:.6f}" for value in row) for row in table)
    path.write_text("\n".join([HEADERS[ending], *lines, ""]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=LOADERS)
    parser.add_argument("folder", type=Path, help="for the results")
    parser.add_argument("clips", type=Path, nargs="+")
    options, spent = parser.parse_args(), 0.0
    os.environ.update({f"{name}_NUM_THREADS": "1" for name in THREAD_VARIABLES})
    with contextlib.redirect_stdout(sys.stderr):  # the peers chatter
        transcribe = LOADERS[options.peer]()
        transcribe(str(options.clips[0]))
        for clip in options.clips:
            start = time.process_time()
            results = transcribe(str(clip))
            spent += time.process_time() - start
            for ending, rows in results.items():
                write_rows(options.folder / f"{clip.stem}.{ending}", ending, rows)
    print(spent)


if __name__ == "__main__":
    main()
