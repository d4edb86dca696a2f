"""The exceptions and warnings of both packages, and the checks that raise them."""

import math
from collections.abc import Collection
from numbers import Real

LONGEST_SHOWN = 80  # letters of a wrong value in a message


class CochleaError(Exception):
    """Base of every error that `cochlea` and `transcription` raise on purpose."""


class ParameterError(CochleaError, ValueError):
    """An argument is outside what the function accepts."""


class FileError(CochleaError):
    """A file cannot be read or written; the message names it and the cause."""


class CochleaWarning(UserWarning):
    """The input is odd, but there is a result."""


def require_number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    unit: str = "",
    *,
    above: bool = False,
) -> float:
    """`value` as a float, if finite and from `low` (or `above` it) to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if math.isfinite(number) and low <= number <= high and not (above and number == low):
            return number
    bounds = []
    if low > -math.inf:
        bounds.append(f"{'above' if above else 'at least'} {low:g}")
    if high < math.inf:
        bounds.append(f"at most {high:g}")
    wanted = f"{' and '.join(bounds)} {unit}".strip() if bounds else "a finite number"
    raise ParameterError(f"{name} must be {wanted}, not {_shown(value)}")


def require_integer(
    name: str, value: object, low: float, high: float = math.inf, unit: str = ""
) -> int:
    number = require_number(name, value, low, high, unit)
    if not number.is_integer():
        raise ParameterError(f"{name} must be a whole number, not {value!r}")
    return int(number)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ParameterError(f"{name} must be one of {', '.join(choices)}, not {_shown(value)}")


def _shown(value: object) -> str:
    if isinstance(value, int) and abs(value) >= 10**LONGEST_SHOWN:  # Python refuses to print some
        return f"a number of over {LONGEST_SHOWN} digits"
    text = repr(value)
    return text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}..."
