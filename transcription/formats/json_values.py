"""Checked values from a document of JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import LATEST_S, Floats

Json = Mapping[str, Any]


def objects_of(stored: Json, name: str) -> list[Any]:
    values = stored.get(name) or []
    if not isinstance(values, list) or not all(isinstance(each, dict) for each in values):
        raise ParameterError(f"{name} must be a list of objects")
    return values


def numbers_of(name: str, values: object) -> Floats:
    if not isinstance(values, list) or not all(
        type(each) in (int, float) and abs(each) <= LATEST_S for each in values
    ):
        raise ParameterError(f"{name} must be a list of numbers")
    return np.array(values, float)
