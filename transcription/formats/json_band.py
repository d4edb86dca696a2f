"""What the ear heard of a band, as a field of the JSON. Each array's bytes are in Base64."""

import base64
import binascii
from typing import Any

import numpy as np

from cochlea.support.errors import ParameterError, require_integer, require_number
from transcription.band_odds import COLUMNS, BandFrames, BandOdds, PulseFrames, SlowFrames
from transcription.formats.json_values import numbers_of
from transcription.frames import COARSE_STRIDE, LATEST_S, SLOW_STRIDE


def band_fields(band: BandOdds | None) -> dict[str, Any] | None:
    if band is None:
        return None
    arrays = vars(band.frames.pulse) | vars(band.frames.slow)
    return {
        "start": round(band.start, 4),
        "transposed": band.transposed,
        "melody": band.melody.ravel().tolist(),
        **{name: base64.b64encode(each.tobytes()).decode() for name, each in arrays.items()},
    }


def read_band(stored: object) -> BandOdds | None:
    if stored is None:
        return None
    if not isinstance(stored, dict):
        raise ParameterError("band must be an object")
    slow = {name: _array(name, stored.get(name)) for name in COLUMNS}
    beat, melody = slow.pop("beat"), numbers_of("the band's melody", stored.get("melody"))
    if {len(each) for each in slow.values()} != {-(-len(beat) * COARSE_STRIDE // SLOW_STRIDE)}:
        raise ParameterError("the band's arrays must all cover the same time")
    start = require_number("the band's start", stored.get("start"), 0, LATEST_S, "s")
    rows = melody[: len(melody) // 4 * 4].reshape(-1, 4)
    ordered = (np.diff(rows[:, 0]) >= 0).all() and (rows[:, 1] >= rows[:, 0]).all()
    if len(melody) % 4 or not ordered or (rows < 0).any() or (rows[:, 2:] > 140).any():
        raise ParameterError("the band's melody must be onsets, offsets, pitches and loudnesses")
    steps = require_integer("the band's transposed", stored.get("transposed"), -11, 11)
    return BandOdds(BandFrames(PulseFrames(beat), SlowFrames(**slow)), start, rows, steps)


def _array(name: str, text: Any) -> np.ndarray:
    try:
        values = np.frombuffer(base64.b64decode(text, validate=True), np.uint8)
        return values.reshape(-1, COLUMNS[name])
    except (binascii.Error, TypeError, ValueError) as error:
        raise ParameterError(f"the band's {name} must be whole rows of bytes in Base64") from error
