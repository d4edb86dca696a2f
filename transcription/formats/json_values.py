"""Checked values from a document of JSON."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import LATEST_S, Floats

Json = Mapping[str, Any]
DEEPEST = 32  # a transcription has four levels


def is_nested_deeper(value: object, levels: int) -> bool:
    layer = [value]
    for _ in range(levels):
        parts = (x.values() if type(x) is dict else x for x in layer if type(x) in (dict, list))
        layer = [each for part in parts for each in cast(list, part) if type(each) in (dict, list)]
    return bool(layer)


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
