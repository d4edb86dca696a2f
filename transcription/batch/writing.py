"""From one performance to the bytes of its results, and what became of each input."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cochlea.support.errors import CochleaError, FileError
from transcription.formats.outputs import Outputs, Style
from transcription.notation.sketch import NOTHING, Sketch, estimated_again, updated
from transcription.notes import Transcription
from transcription.recording.source import Recording
from transcription.recording.spans import Progress


@dataclass(frozen=True)
class Writing:
    """How every input's notes are written."""

    formats: tuple[str, ...]
    given: Sketch = NOTHING
    style: Style = field(default_factory=Style)
    estimates_again: bool = False  # even what the input says of its score

    def outputs(self, performance: Transcription, name: str, known: Sketch = NOTHING) -> Outputs:
        """The options overrule what is `known`, and the input's `name` is the usual title."""
        if self.estimates_again:
            performance, known = estimated_again(performance, known)
        sketch = updated(known, self.given)
        return Outputs(performance, replace(sketch, title=name) if sketch.title is None else sketch)

    def encode(self, outputs: Outputs, original: Recording | None = None) -> tuple[bytes, ...]:
        return tuple(outputs.encode(format, self.style, original) for format in self.formats)


@dataclass(frozen=True)
class Outcome:
    files: tuple[bytes, ...] = ()  # one for each format
    warnings: tuple[str, ...] = ()
    error: str = ""
    hint: str = ""  # nothing is wrong, but the user may have wanted something else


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
