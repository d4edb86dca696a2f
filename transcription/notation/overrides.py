"""What the user may say of the music, in the place of the estimates."""

from dataclasses import dataclass
from typing import Literal, cast, get_args

from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number
from transcription.notation.keys import Key
from transcription.notation.meters import QUARTER, SHORTEST_VALUES, TEMPO_RANGE, WHOLE, Meter

Layout = Literal["auto", "parts", "piano", "staff"]
LAYOUTS = get_args(Layout)
A4_RANGE_HZ = 300, 600  # wider than any historical pitch
WIDEST_TRANSPOSITION = 48  # semitones
LONGEST_PICKUP = 6  # quarters: the longest bar of the meters that are found


@dataclass(frozen=True)
class Overrides:
    tempo: float | None
    meter: Meter | None
    key: Key | None
    a4: float | None
    shortest: int | None
    pickup: int | None  # ticks before the first bar line
    transpose: int
    layout: Layout


def check_overrides(
    *,
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    a4: float | None = None,
    shortest: int | None = None,
    pickup: float | None = None,
    transpose: int = 0,
    layout: str = "auto",
) -> Overrides:
    """The options of `notate`, checked before any slow work."""
    if shortest is not None and shortest not in SHORTEST_VALUES:
        raise ParameterError(f"shortest must be 4, 8, 16 or 32, not {shortest!r}")
    require_choice("layout", layout, LAYOUTS)
    named = None if meter is None else Meter.named(meter)
    widest = WIDEST_TRANSPOSITION
    return Overrides(
        None
        if tempo is None
        else require_number("tempo", tempo, *TEMPO_RANGE, "quarters a minute"),
        named,
        None if key is None else Key.named(key),
        None if a4 is None else require_number("a4", a4, *A4_RANGE_HZ, "Hz"),
        shortest,
        None if pickup is None else _pickup_ticks(pickup, named, shortest),
        require_integer("transpose", transpose, -widest, widest, "semitones"),
        cast(Layout, layout),
    )


def _pickup_ticks(pickup: float, meter: Meter | None, shortest: int | None) -> int:
    quarters = require_number("pickup", pickup, 0, unit="quarters")
    bar = LONGEST_PICKUP if meter is None else meter.bar / QUARTER
    if quarters >= bar:
        raise ParameterError(f"pickup must be shorter than a bar of {bar:g} quarters, not {pickup}")
    step = WHOLE // max(shortest or 16, meter.unit if meter else 4)
    if quarters * QUARTER % step:
        raise ParameterError(
            f"pickup must be a multiple of {step / QUARTER:g} quarters, the shortest value, "
            f"not {pickup}"
        )
    return round(quarters * QUARTER)
