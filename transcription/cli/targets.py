"""Where the commands' results go."""

import sys
from collections import Counter
from pathlib import Path

from cochlea.commands.options import words
from cochlea.errors import ParameterError, require_choice
from cochlea.files import ending_of, written
from transcription.formats import FORMATS, MIDI_FORMATS

Target = tuple[Path | None, str]  # where to write (None is standard output), and the format


def plan_targets(
    inputs: list[Path], output: Path | None, out_dir: Path | None, formats: str | None
) -> list[list[Target]]:
    names = [] if formats is None else words(formats)
    for name in names:
        require_choice("--format", name, FORMATS)
    if out_dir is not None:
        if output is not None:
            raise ParameterError("give -o or --out-dir, not both")
        stem, count = Counter(path.stem.casefold() for path in inputs).most_common(1)[0]
        if count > 1:
            raise ParameterError(f"{count} inputs are named {stem!r}, and would share an output")
        return [
            [(out_dir / f"{path.stem}.{name}", name) for name in names or ["mid"]]
            for path in inputs
        ]
    if len(inputs) > 1 or len(names) > 1:
        raise ParameterError("several inputs or formats need --out-dir")
    if output is not None:
        return [[(output, names[0] if names else ending_of(output, FORMATS))]]
    if names and names[0] in (*MIDI_FORMATS, "wav") and sys.stdout.isatty():
        raise ParameterError(f"{names[0]} is not text: give -o FILE")
    return [[(None, names[0] if names else "txt")]]


def write_result(path: Path | None, data: bytes) -> None:
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    else:
        with written(path) as file:
            file.write(data)
