"""The options that choose an ear and a level, and reading their text."""

from pathlib import Path
from typing import Annotated, cast

import typer

from cochlea.model.hearing_loss import outer_hair_cells_for
from cochlea.model.parameters import SECTIONS, Fibre, HairCell, Mode, Parameters
from cochlea.support.errors import ParameterError, require_integer

Input = Annotated[
    str,
    typer.Argument(
        metavar="IN",
        help="A recording, or a stimulus such as tone:frequency=500 (see `cochlea stimuli`).",
    ),
]
Level = Annotated[float | None, typer.Option(help="A recording's level in dB SPL.  [default: 90]")]
LevelOf = Annotated[
    str | None, typer.Option(help="What has that level: peak, rms or full-scale.  [default: peak]")
]
EarMode = Annotated[str, typer.Option(help="nonlinear, linear or passive.")]
FibreKind = Annotated[str, typer.Option(help="Spontaneous rate: medium or high.")]
HairCellValues = Annotated[
    str | None, typer.Option(help="Meddis values to change, such as loss=2580,offset=5.")
]
Strength = Annotated[
    float | None, typer.Option(help="Strength of all outer hair cells, 0 to 1.  [default: 1]")
]
Audiogram = Annotated[
    str | None,
    typer.Option(help="Hearing loss in dB by Hz, as 1000=10,4000=45 or a CSV of frequency,loss."),
]
Seed = Annotated[int, typer.Option(help="Of the spikes.")]


def parameters_from(
    mode: str, fibre: str, hair_cell: str | None, strength: float | None, audiogram: str | None
) -> Parameters:
    changes = {
        name: parse_number(name, value) for name, value in parse_pairs(hair_cell or "").items()
    }
    cell = HairCell.fibre(cast(Fibre, fibre), **changes)
    strengths: float | tuple[float, ...] = 1.0 if strength is None else strength
    if audiogram is not None:
        if strength is not None:
            raise ParameterError("give --outer-hair-cells or --audiogram, not both")
        if "=" in audiogram and not Path(audiogram).exists():
            losses = parse_pairs(audiogram).items()
            strengths = outer_hair_cells_for(
                {parse_number("a frequency", f): parse_number("a loss", db) for f, db in losses}
            )
        else:
            strengths = outer_hair_cells_for(audiogram)
    return Parameters(mode=cast(Mode, mode), hair_cell=cell, outer_hair_cells=strengths)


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
