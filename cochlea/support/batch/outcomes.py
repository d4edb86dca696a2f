"""What became of each input."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cochlea.support.errors import CochleaError, FileError

Progress = Callable[[float], object]  # is called with the share done, from 0 to 1


@dataclass(frozen=True)
class Outcome:
    files: tuple[bytes, ...] = ()  # one for each format
    warnings: tuple[str, ...] = ()
    error: str = ""
    hint: str = ""  # nothing is wrong, but the user may have wanted something else
    value: Any = None  # for a caller in Python, in place of files


Outcomes = Generator[tuple[int, Outcome], None, None]
# A runner yields each path's index and outcome. Its progress counts inputs, with fractions.
Runner = Callable[[Sequence[Path], Progress], Outcomes]


def outcome_of(work: Callable[[], Outcome], name: str) -> Outcome:
    """A failure becomes the outcome's error, so that other inputs go on."""
    try:
        return work()
    except FileError as error:
        return Outcome(error=str(error))
    except CochleaError as error:
        return Outcome(error=f"{name}: {error}")
    except MemoryError:
        return Outcome(error=f"{name}: out of memory")
    except Exception as error:
        return Outcome(error=f"{name}: a fault of this program ({error!r})")
