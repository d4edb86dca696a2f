"""Runs the benchmarks, and puts their tables into docs/benchmarks.md.

Each script's whole output is kept in WORK and not made again, so empty that folder after a change.
The figures in the page's sentences are in those outputs, and have to be carried over by hand.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

from benchmarks.corpus import corpus_parser
from cochlea.support.files import write_atomically

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
TABLE = r"(?:\|.*\n)+"
ONLY_OURS = "accuracy {corpus} --methods auditory"
# For the tables that are marked with these names: the scripts that print them, in that order.
JOBS = {
    "ears kernels": ["ear_speed"],
    "speed": ["speed {corpus} {peers}"],
    "length": ["length {corpus}"],
    "editing": ["editing"],
    "audiograms speech loudness": ["percepts {corpus}"],
    "one-voice several-voices": ["accuracy {corpus} --peers {peers}"],
    "rendered-voices": [
        "accuracy {corpus} --peers {peers} --sets {work}/rendered/rendered-[dqkg]*s"
    ],
    "ensembles": [f"{ONLY_OURS} --melody --sets duets quartets {{work}}/rendered/melody-*"],
    "rendered-melodies": [f"{ONLY_OURS} --sets {{work}}/rendered/solo-* {{work}}/rendered/hall"],
    "single-notes": [f"{ONLY_OURS} --sets {{work}}/rendered/single-*"],
    "melody-cues": ["ablation {corpus} --sets songs duets"],
    "voices-cues": ["ablation {corpus} --voices --sets piano guitar duets quartets"],
    "adaptation": ["adaptation {corpus}"],
    "live": ["live {corpus}", "live {corpus} --voices --sets duets guitar"],
    "beats": ["beats {corpus}"],
    "band-beats chords": ["bands {corpus} {work}/labels --peers {peers}"],
    "notation": ["notation {corpus}"],
    "vibrato": ["vibrato"],
    "humming library-size": ["humming {corpus}", "humming {corpus} --gsm"],
    "matching": ["matching {corpus}"],
}


def run_script(call: str, places: dict[str, Path]) -> str:
    words = []
    for word in call.split():
        path = Path(filled := word.format(**places))
        words += sorted(path.parent.glob(path.name)) if "*" in word else [filled]
    one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-m", f"benchmarks.{words[0]}", *words[1:]]
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True, env=os.environ | one_thread
    ).stdout


def tables_in(output: str) -> list[str]:
    """Those with one header are joined."""
    rows: dict[str, list[str]] = {}
    for table in re.findall(f"^{TABLE}", output, re.MULTILINE):
        header, rule, *own = table.splitlines(keepends=True)
        rows.setdefault(header + rule, []).extend(own)
    return [head + "".join(own) for head, own in rows.items()]


def with_table(page: str, name: str, table: str) -> str:
    before, after = re.split(f"(?<=<!-- {name} -->\n\n){TABLE}", page)
    return before + table + after


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("peers", type=Path, help="the Python that has the peers installed")
    parser.add_argument("work", type=Path, help="a folder for the scripts' outputs")
    names = [name for job in JOBS for name in job.split()]
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="TABLE")
    options = parser.parse_args()
    places = {name: getattr(options, name).absolute() for name in ("corpus", "peers", "work")}
    options.work.mkdir(parents=True, exist_ok=True)
    for job, calls in JOBS.items():
        if set(job.split()).isdisjoint(options.only):
            continue
        print(job, flush=True)
        if not (kept := options.work / f"{job.split()[0]}.txt").exists():
            if "/rendered/" in calls[0] and not (rendered := options.work / "rendered").exists():
                run_script("render_sets {corpus} {work}/rendering", places)
                (options.work / "rendering").rename(rendered)
            kept.write_text("\n".join(run_script(call, places) for call in calls), encoding="utf-8")
        page = PAGE.read_text(encoding="utf-8")
        for name, table in zip(
            job.split(), tables_in(kept.read_text(encoding="utf-8")), strict=True
        ):
            page = with_table(page, name, table)
        with write_atomically(PAGE) as file:
            file.write(page.encode())


if __name__ == "__main__":
    main()
