"""Time and memory of the whole command on six minutes and on an hour, on one core and on two.

Each file repeats one minute of a set, as 44.1 kHz stereo, so every minute should give the same
notes. The peak memory is the operating system's count for the process, in Linux's unit.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import soundfile
import soxr

import cochlea
from benchmarks.corpus import clips_in, corpus_parser
from benchmarks.printing import print_table
from transcription import read_notes

RATE_HZ, MINUTE_S = 44_100, 60
COMMAND = [sys.executable, "-c", "from transcription.cli import main; main()", "transcribe"]
RUNS = {
    "singing": ("1", [(6, 1), (6, 2), (60, 2)]),
    "songs-wide": ("1", [(6, 2), (60, 2)]),
    "quartets": ("4", [(6, 2), (60, 2)]),
}


def write_repeats(folder: Path, minutes: int, path: Path) -> None:
    sounds = [cochlea.load(clip, mono=True) for clip in clips_in(folder)[:4]]
    minute = np.hstack([soxr.resample(each.pascals, each.rate, RATE_HZ) for each in sounds])
    minute = np.pad(minute[: (MINUTE_S - 1) * RATE_HZ], (RATE_HZ, 0))
    with soundfile.SoundFile(path, "w", RATE_HZ, 2) as file:
        for _ in range(minutes):
            file.write(np.column_stack([minute, minute / 2]))


def measure_command(arguments: list[str | Path]) -> tuple[float, float]:
    """The command's wall time in seconds, and its peak memory in megabytes."""
    start = time.perf_counter()
    with subprocess.Popen([*COMMAND, *arguments]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("the command failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def drift_ms(path: Path, minutes: int) -> float:
    """The mean shift of the last minute's onsets against the nearest in the first."""
    onsets = np.array([note.onset for note in read_notes(path)])
    last = onsets[onsets >= (minutes - 1) * MINUTE_S] % MINUTE_S
    apart = last[:, None] - onsets[onsets < MINUTE_S]
    return 1000 * float(apart[np.arange(len(last)), np.abs(apart).argmin(axis=1)].mean())


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--ending", default="flac", help="of the long files")
    parser.add_argument("--most-minutes", type=int, default=60)
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as work:
        for name, (voices, runs) in RUNS.items():
            results: dict[int, bytes] = {}
            for minutes, jobs in (run for run in runs if run[0] <= options.most_minutes):
                audio, notes = Path(work, f"long.{options.ending}"), Path(work, "long.notes.csv")
                if minutes not in results:
                    # The file is written in another process, because the peak memory of the
                    # measured child starts at that of this one.
                    with ProcessPoolExecutor(1) as pool:
                        pool.submit(write_repeats, options.corpus / name, minutes, audio).result()
                wall, peak = measure_command(
                    [audio, "-o", notes, "--voices", voices, "--jobs", str(jobs)]
                )
                if results.setdefault(minutes, notes.read_bytes()) != notes.read_bytes():
                    sys.exit(f"{jobs} cores give other notes for {name}")
                drift = f"{drift_ms(notes, minutes):z.1f} ms"
                rows.append([f"`{name}`", minutes, jobs, f"{wall:.1f} s", f"{peak:.0f} MB", drift])
    print_table(["Set", "Minutes", "Cores", "Time", "Peak memory", "Drift"], rows)


if __name__ == "__main__":
    main()
