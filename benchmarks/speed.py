"""CPU time on one core, beside the peers, without start-up. The systems take turns."""

import platform
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.accuracy import CORPUS_VOICES, NAMES, PEERS, run_package, run_peer
from benchmarks.corpus import clips_in, corpus_parser, weights_for
from benchmarks.printing import print_table

SETS = {"instruments": PEERS, "quartets": PEERS[-1:]}
CLIPS, ROUNDS = 4, 3


def processor_name() -> str:
    """Linux keeps it in a file of its own."""
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def timed(folder: Path, python: Path) -> list[list[str]]:
    asked = {"voices": CORPUS_VOICES.get(folder.name, 1)}, partial(weights_for, False)
    systems = {"`auditory`": partial(run_package, *asked)}
    systems |= {NAMES[peer]: partial(run_peer, python, peer) for peer in SETS[folder.name]}
    speeds = dict.fromkeys(systems, 0.0)
    for system in [*systems] * ROUNDS:
        with tempfile.TemporaryDirectory() as results:
            audio, cpu = systems[system](clips_in(folder)[:CLIPS], Path(results))
        speeds[system] = max(speeds[system], audio / cpu)
    usual = speeds[NAMES["basic-pitch"]]
    return [
        [f"`{folder.name}`", name, f"{x:.0f}", f"{x / usual:.2f}"] for name, x in speeds.items()
    ]


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("peers", type=Path, help="the Python that has the peers installed")
    options = parser.parse_args()
    print(processor_name())
    rows = (row for name in SETS for row in timed(options.corpus / name, options.peers))
    print_table(["Set", "System", "Times real time", "Relative to Basic Pitch"], rows)


if __name__ == "__main__":
    main()
