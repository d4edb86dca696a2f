"""Fuzzes one of our parsers with atheris, under a cap on time and memory for each input.

Each kind of fault is printed once, and its input is kept in WORK.
"""

import argparse
import sys
import traceback
import warnings
from pathlib import Path
from random import Random

import atheris

MOST_S, MOST_MB, LONGEST_BYTES = 10, 2000, 16_384  # for one input


def main() -> None:
    with atheris.instrument_imports(include=["cochlea", "transcription"]):
        import transcription.formats.outlines  # noqa: F401
        from benchmarks.parsers import PARSERS
    from benchmarks.mutations import mutated
    from cochlea import CochleaError

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parser", choices=PARSERS)
    parser.add_argument("work", type=Path, help="a folder for the inputs that it finds")
    parser.add_argument("--seconds", type=int, default=300)
    options = parser.parse_args()
    target, faults = PARSERS[options.parser], set()
    (inputs := options.work / options.parser).mkdir(parents=True, exist_ok=True)
    for number, example in enumerate(target.examples()):
        (inputs / f"example-{number}").write_bytes(example)

    def try_input(data: bytes) -> None:
        try:
            with warnings.catch_warnings(action="ignore"):
                warnings.simplefilter("error", RuntimeWarning)
                target.parse(data)
        except CochleaError:
            pass
        except Exception as error:
            own = [
                x
                for x in traceback.extract_tb(error.__traceback__)
                if "site-packages" not in x.filename
            ]
            if (place := f"{Path(own[-1].filename).name}-{own[-1].lineno}") not in faults:
                faults.add(place)
                Path(f"{inputs}-{place}").write_bytes(data)
                print(f"fault at {place}: {error!r:.200}", flush=True)

    def mutate(data: bytes, most_bytes: int, seed: int) -> bytes:
        is_own = seed % 3 > 0
        return (mutated(data, Random(seed)) if is_own else atheris.Mutate(data, most_bytes))[
            :most_bytes
        ]

    flags = {"max_total_time": options.seconds, "timeout": MOST_S, "rss_limit_mb": MOST_MB}
    flags |= {"max_len": LONGEST_BYTES, "len_control": 0, "artifact_prefix": f"{inputs}-"}
    call = [sys.argv[0], str(inputs), *(f"-{name}={value}" for name, value in flags.items())]
    atheris.Setup(call, try_input, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
