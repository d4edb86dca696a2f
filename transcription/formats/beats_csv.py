"""beats.csv: the time of each beat, and its number in the bar."""

from pathlib import Path

from cochlea.support.errors import FileError, ParameterError
from cochlea.support.tables import read_columns
from transcription.notation.facts import Pin
from transcription.notation.score import Score
from transcription.notation.sketch import Sketch

EARLIEST_S = -0.05  # a beat that is found this little before the recording is at its start


def encode(score: Score) -> bytes:
    start, (_, numbers) = score.performance.start, score._bars.beats(score._last_tick)
    rows = [
        f"{max(time, start):.4f},{number}\n"
        for number, time in zip(numbers, score.beats, strict=True)
        if (score.notes or score._grid.span) and time - start > EARLIEST_S
    ]
    return "".join(["time,beat\n", *rows]).encode()


def read_pins(path: Path) -> tuple[Pin, ...]:
    """Any rows may be missing, and so may a row's number."""
    pins, place = [], str(path)
    try:
        for line, cells in read_columns(path, ("time",), ("beat",)):
            place = f"{path}, line {line}"
            pins.append(Pin(cells["time"], cells.get("beat")))
        place = str(path)
        return tuple(Sketch(pins=pins).pins)
    except ParameterError as error:
        raise FileError(f"{place}: {error}") from error
