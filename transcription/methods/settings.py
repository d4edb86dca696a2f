"""A method's thresholds as fitted to one singer, and the file that keeps them."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from cochlea.support.errors import FileError, ParameterError, require_choice, require_number
from cochlea.support.files import write_atomically
from cochlea.support.tables import read_text
from transcription.methods.table import ADAPTABLE_METHODS, METHODS

FORMAT, VERSION = "cochlea-settings", 1


@dataclass(frozen=True)
class Settings:
    """The `values` of some of a one-voice `method`'s thresholds; the others keep their defaults.

    >>> Settings("auditory", {"onset_bias": 9})
    Traceback (most recent call last):
    cochlea.support.errors.ParameterError: onset_bias must be at least -3 and at most 3, not 9
    """

    method: str
    values: Mapping[str, float]

    def __post_init__(self) -> None:
        require_choice("the settings' method", self.method, ADAPTABLE_METHODS)
        if not isinstance(self.values, Mapping):
            raise ParameterError(f"values must be numbers by name, not {self.values!r}")
        known = threshold_ranges(self.method)
        for name, value in self.values.items():
            require_choice(f"a setting of {self.method}", name, known)
            require_number(name, value, *known[name])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write them as JSON, with every threshold, so that a changed default changes nothing.

        `path` names the file to write.
        """
        values = {name: float(value) for name, value in asdict(self._thresholds).items()}
        document = {"format": FORMAT, "version": VERSION, "method": self.method, "values": values}
        with write_atomically(path) as file:
            file.write(f"{json.dumps(document, indent=2)}\n".encode())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Settings":
        """Read the settings that `save` or `cochlea adapt` wrote.

        `path` names the file.
        """
        try:
            document = json.loads(read_text(Path(path)))
            if not isinstance(document, dict) or document.get("format") != FORMAT:
                raise ValueError("`cochlea adapt` did not write it")
            if document.get("version") != VERSION:
                raise ValueError(f"version {document.get('version')!r} needs a newer release")
            return cls(document.get("method", ""), document.get("values", {}))
        except (ValueError, RecursionError) as error:
            raise FileError(f"{path}: not readable as settings ({error})") from error

    @property
    def _thresholds(self) -> Any:
        return METHODS[self.method].thresholds(**self.values)


def threshold_ranges(method: str) -> dict[str, tuple[float, float]]:
    return {each.name: each.metadata["range"] for each in fields(METHODS[method].thresholds)}
