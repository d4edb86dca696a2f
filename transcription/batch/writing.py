"""From one performance to the bytes of its results."""

from dataclasses import dataclass, field, replace

from transcription.formats.outputs import Outputs, Style
from transcription.notation.sketch import NOTHING, Sketch, estimated_again, updated
from transcription.notes import Transcription
from transcription.recording.source import Recording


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
