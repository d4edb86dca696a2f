"""The time axis that every stage shares, and arithmetic along it.

Frame k is at k * FRAME_S seconds, with the ear's delay taken out. Arrays have frames on their
first axis. A stretch is a run of frames, (start, stop), with the stop excluded.
"""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

FRAME_S = 0.01  # a fifth of the 50 ms within which onsets count as simultaneous
COARSE_STRIDE = 2  # costly stages take only every second frame: these are the coarse frames
COARSE_FRAME_S = COARSE_STRIDE * FRAME_S
SLOW_STRIDE = 10  # chords and bars change seldom, and are read in these slow frames
SLOW_FRAME_S = SLOW_STRIDE * FRAME_S
LATEST_S = 1e6  # eleven days: a later time is in another unit

Floats = NDArray[np.floating]
Stretch = tuple[int, int]
T = TypeVar("T")


def to_frames(seconds: float) -> int:
    return round(seconds / FRAME_S)


def frame_count(duration: float) -> int:
    return int(duration / FRAME_S) + 1


def true_stretches(mask: NDArray[np.bool_]) -> list[Stretch]:
    """The runs of true frames."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def rows_away(count: int, frames: int) -> NDArray[np.intp]:
    """For each of `count` rows, the one `frames` later, or the nearest that there is."""
    rows = np.arange(frames, count + frames)
    return np.maximum(rows, 0) if frames < 0 else np.minimum(rows, count - 1)


def nearest(rising: NDArray, values: NDArray) -> NDArray[np.intp]:
    """For each value, the index of the nearest entry of `rising`."""
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)


def pad_rows(values: NDArray, before: int, after: int) -> NDArray:
    """With rows of zeros. Live sound calls this too often for np.pad, which is ten times slower."""
    padded = np.zeros((before + len(values) + after, *values.shape[1:]), values.dtype)
    padded[before : before + len(values)] = values
    return padded


def smooth(values: Floats, weights: ArrayLike) -> Floats:
    """A centred weighted mean along the frames, with zeros beyond both ends."""
    taps = (np.asarray(weights) / np.sum(weights)).astype(values.dtype)
    reach = len(taps) // 2
    padded = pad_rows(values, reach, reach)
    if values.ndim == 1 and len(values):
        return np.correlate(padded, taps)
    result = np.zeros_like(values)
    for shift, tap in enumerate(taps):
        result += tap * padded[shift : shift + len(values)]
    return result


def shift(values: NDArray, by: int, axis: int = 1) -> NDArray:
    """Entry i of the result is entry i + `by`, or 0 beyond the ends."""
    result = np.zeros_like(values)
    size = max(values.shape[axis] - abs(by), 0)
    source, target = values.swapaxes(0, axis), result.swapaxes(0, axis)
    target[max(-by, 0) :][:size] = source[max(by, 0) :][:size]
    return result


def to_coarse_frames(frames: Floats) -> Floats:
    return (frames / 2 + (shift(frames, -1, 0) + shift(frames, 1, 0)) / 4)[::COARSE_STRIDE]


def window_means(values: Any, before: int, after: int) -> Any:
    """Each row's mean with so many rows before and after it, as far as there are any.

    It takes a torch tensor as well as an array, since the networks are fitted through it.
    """
    first, last = rows_away(len(values), -before), rows_away(len(values), after)
    sums = values.cumsum(0)
    counts = (values[:, :1] * 0 + 1).cumsum(0)
    return (sums[last] - sums[first] + values[first]) / (counts[last] - counts[first] + 1)


def running_median(values: Floats, reach: int) -> Floats:
    """The median of each value and `reach` neighbours a side; the ends are mirrored."""
    places = np.arange(-reach, len(values) + reach) % (2 * len(values))
    padded = np.concatenate([values, values[::-1]])[places]
    return np.sort(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1))[:, reach].copy()


def semitones(hertz: ArrayLike) -> Floats:
    """MIDI pitch, unrounded."""
    return 69 + 12 * np.log2(np.asarray(hertz) / 440)


def hertz(pitch: ArrayLike) -> Floats:
    """The frequency of a MIDI pitch."""
    return 440 * 2 ** ((np.asarray(pitch) - 69) / 12)


def take_rows(value: T, frames: slice, stride: int = 1) -> T:
    """A copy of those frames of an array, or of every array in a dataclass.

    The rows are `stride` frames apart, unless the dataclass has a `STRIDE` of its own.
    """
    given: Any = value
    if value is None:
        return value
    if is_dataclass(value):
        stride = getattr(value, "STRIDE", stride)
        taken = {f.name: take_rows(getattr(value, f.name), frames, stride) for f in fields(value)}
        return replace(given, **taken)
    if stride > 1:
        frames = slice(frames.start // stride, -(-frames.stop // stride))
    return given[frames].copy()


def fill_rows(whole: T | None, piece: T, first: int, frames: int, stride: int = 1) -> T:
    """Writes `piece` into `whole` from that frame on. If that is None, it is made for `frames`."""
    given: Any = piece
    if piece is None:
        return piece
    if is_dataclass(piece):
        stride = getattr(piece, "STRIDE", stride)
        filled = {
            name: fill_rows(getattr(whole, name, None), each, first, frames, stride)
            for name, each in vars(piece).items()
        }
        return whole or replace(given, **filled)
    rows: Any = whole
    if rows is None:
        rows = np.empty((-(-frames // stride), *given.shape[1:]), given.dtype)
    rows[first // stride :][: len(given)] = given
    return rows


def with_precision(value: T, kind: type[np.floating]) -> T:
    """An array, or every array in a dataclass, as that kind of float."""
    given: Any = value
    if is_dataclass(value):
        return replace(given, **{n: with_precision(each, kind) for n, each in vars(value).items()})
    return given if value is None else given.astype(kind, copy=False)


def join_rows(pieces: Sequence[T]) -> T:
    """Arrays end to end, or dataclasses with each of their arrays joined so."""
    given: Sequence[Any] = pieces
    if len(pieces) == 1 or pieces[0] is None:
        return pieces[0]
    if not is_dataclass(pieces[0]):
        return cast(T, np.concatenate(given))
    names = [field.name for field in fields(given[0])]
    return replace(given[0], **{n: join_rows([getattr(each, n) for each in given]) for n in names})
