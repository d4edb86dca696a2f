"""The rate and extent of a note's vibrato, from its pitch track."""

from functools import cache
from statistics import median

import numpy as np

from transcription.frames import FRAME_S, Floats, Stretch, to_frames

SHORTEST_S = 0.35  # two cycles of vibrato
WINDOW_S = 0.6  # a singer holds one rate for about this long
RATES_HZ = np.arange(3, 10.01, 0.05)
LEAST_EXPLAINED = 0.5  # share of the pitch's variance about its trend that a sinusoid must explain
LEAST_CENTS = 5.0
PURE_SHARE = 0.93  # a sinusoid explains more of a vibrato's variance than this, less of a trill's
LEAST_CUTTING_SWING = 0.8  # semitones, peak to peak; a smaller swing never splits a note
LEAST_DIP = 0.6  # between repeated notes the transmitter falls below this share of its median
FURTHEST_SEMITONES = 2.5  # further from the note, the track is in error or is sliding in


def measure_vibrato(track: Floats, frame_s: float) -> tuple[float, float] | tuple[None, None]:
    """The vibrato's rate in Hz and its extent in cents to each side.

    Both are 0 if the pitch does not swing, and None if the track is too short to tell.
    """
    if len(track) * frame_s < SHORTEST_S:
        return None, None
    apart = track - np.sort(track)[np.count_nonzero(np.isfinite(track)) // 2]
    cents = 100 * np.where(np.abs(apart) < FURTHEST_SEMITONES, apart, 0)
    length = min(round(WINDOW_S / frame_s), len(track))
    count = 2 * len(track) // length - 1
    starts = np.arange(count) * (len(track) - length) // max(count - 1, 1)
    windows = cents[starts[:, None] + np.arange(length)]
    trend, waves, to_amplitudes = _basis(length, frame_s)
    windows -= windows @ trend @ trend.T
    fits = (windows @ waves).reshape(count, 2, -1)
    explained = np.square(fits[:, 0]) + np.square(fits[:, 1])
    best = explained.argmax(axis=1)
    chosen = fits[np.arange(count), :, best]
    extents = np.hypot(*(to_amplitudes[best] @ chosen[..., None])[..., 0].T)
    swinging = explained.max(axis=1) > LEAST_EXPLAINED * np.square(windows).sum(axis=1)
    swinging &= (extents > LEAST_CENTS) & (best > 0) & (best < len(RATES_HZ) - 1)
    if 3 * np.count_nonzero(swinging) < count:
        return 0.0, 0.0
    rates, extents = RATES_HZ[best[swinging]].tolist(), extents[swinging].tolist()
    return round(median(rates), 2), round(median(extents), 1)


def undo_vibrato_cuts(notes: list[Stretch], pitch: Floats, activity: Floats) -> list[Stretch]:
    """Joins notes that only a vibrato parted: the pitch swings on, and the level does not dip."""
    runs: list[list[Stretch]] = []
    for note in notes:
        if runs and runs[-1][-1][1] == note[0]:
            runs[-1].append(note)
        else:
            runs.append([note])
    joined: list[Stretch] = []
    for run in runs:
        first, last = run[0][0], run[-1][1]
        length = min(to_frames(WINDOW_S), last - first)
        for start, stop in run:
            around = min(max(start - length // 2, first), last - length)
            window, cut = slice(around, around + length), slice(max(start - 4, first), start + 4)
            if (
                start > first
                and _is_vibrato(pitch[window])
                and activity[cut].min() > LEAST_DIP * np.median(activity[window])
            ):
                start = joined.pop()[0]
            joined.append((start, stop))
    return joined


def _is_vibrato(track: Floats) -> bool:
    if len(track) < to_frames(SHORTEST_S) or not np.ptp(track) > LEAST_CUTTING_SWING:
        return False
    waves = _basis(len(track), FRAME_S)[1]
    return bool(
        np.square(track @ waves).reshape(2, -1).sum(axis=0).max()
        > PURE_SHARE * len(track) * track.var()
    )


@cache
def _basis(length: int, frame_s: float) -> tuple[Floats, Floats, Floats]:
    """Orthonormal bases of a linear trend and of a detrended sinusoid at each rate.

    The sinusoids are columns: the first of each rate's two, and then the second. The third array
    turns a sinusoid's coefficients into its sine and cosine amplitudes.
    """
    times = np.arange(length) * frame_s
    trend = np.linalg.qr(np.vander(times, 2))[0]
    angles = 2 * np.pi * np.outer(RATES_HZ, times)
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=2)
    orthonormal, scales = np.linalg.qr(waves - trend @ (trend.T @ waves))
    return trend, orthonormal.transpose(1, 2, 0).reshape(length, -1), np.linalg.inv(scales)
