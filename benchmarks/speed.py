"""CPU time on one core, beside the peers, without start-up. The systems take turns."""

import platform
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.accuracy import CORPUS_VOICES, PEERS, run_package, run_peer
from benchmarks.corpus import clips_in, corpus_parser, weights_for

SETS = {"instruments": PEERS, "quartets": PEERS[-1:]}
CLIPS, ROUNDS = 4, 3


def processor_name() -> str:
    """Linux keeps it in a file of its own."""
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("peers", type=Path, help="the Python that has the peers installed")
    options = parser.parse_args()
    runner = options.corpus.resolve().parent / "peers" / "run_peer.py"
    print(processor_name())
    shipped = partial(weights_for, False)
    for name, peers in SETS.items():
        clips = clips_in(options.corpus / name)[:CLIPS]
        systems = {
            "auditory": partial(run_package, {"voices": CORPUS_VOICES.get(name, 1)}, shipped)
        }
        systems |= {peer: partial(run_peer, [options.peers, runner, peer]) for peer in peers}
        speeds = dict.fromkeys(systems, 0.0)
        for system in [*systems] * ROUNDS:
            with tempfile.TemporaryDirectory() as folder:
                audio, cpu = systems[system](clips, Path(folder))
            speeds[system] = max(speeds[system], audio / cpu)
        for system, speed in speeds.items():
            relative = speed / speeds["basic-pitch"]
            print(f"{name}, {system}: {speed:.0f} times real time, {relative:.2f} of Basic Pitch's")


if __name__ == "__main__":
    main()
