"""Options that several commands share, and reading their text."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from cochlea.model.sections import SECTIONS
from cochlea.support.errors import ParameterError, require_integer

Input = Annotated[
    str,
    typer.Argument(
        metavar="IN",
        help="A recording, or a stimulus such as tone:frequency=500 (see `cochlea stimuli`).",
    ),
]
Track = Annotated[
    int | None, typer.Option(min=1, help="A video's sound track, from 1.  [default: its main one]")
]
Seed = Annotated[int, typer.Option(help="Of the spikes.")]
OutDir = Annotated[
    Path | None, typer.Option(help="Folder to write NAME.FORMAT into, for each input NAME.ext.")
]
SkipExisting = Annotated[
    bool, typer.Option("--skip-existing", help="Pass over inputs whose results are there.")
]
Jobs = Annotated[int | None, typer.Option(help="Cores to use.  [default: all]")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the batch on a Dask cluster.")
]


def parse_pairs(text: str) -> dict[str, str]:
    pairs = {}
    for pair in filter(None, text.split(",")):
        name, equals, value = (side.strip() for side in pair.partition("="))
        name = name.replace("-", "_")
        if not equals or name in pairs:
            raise ParameterError(f"expected each NAME=VALUE once, between commas, not {pair!r}")
        pairs[name] = value
    return pairs


def parse_number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ParameterError(f"{name} must be a number, not {text!r}") from None


def parse_whole_numbers(
    name: str, text: str, separator: str = ",", highest: int = SECTIONS
) -> list[int]:
    """Parse a list of numbers and ranges, such as 3, 10-20 and 10-20:2 (every second one)."""
    numbers: list[int] = []
    for item in text.split(separator):
        bounds, _, stride = item.partition(":")
        start, _, end = bounds.partition("-")
        first = require_integer(name, parse_number(name, start), 1, highest)
        last = require_integer(name, parse_number(name, end or start), first, highest)
        numbers += range(
            first, last + 1, require_integer("a step", parse_number("a step", stride or "1"), 1)
        )
    return list(dict.fromkeys(numbers))


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each argument that is a dataclass as options."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}

    @functools.wraps(command)
    def grouped(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{each.name: given.pop(each.name) for each in fields(group)})
        command(**given)

    shown = [each for each in own if each.name not in groups]
    for group in groups.values():
        options = inspect.signature(group).parameters.values()
        shown += [each.replace(kind=each.KEYWORD_ONLY) for each in options]
    grouped.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    grouped.__annotations__ = {each.name: each.annotation for each in shown}
    return grouped
