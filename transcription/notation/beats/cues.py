"""What tells a listener where the beat is: a row of cues for each onset, each about -1 to 1.

No cue depends on when the recording began, on the key, or on the gain.
"""

import numpy as np
from numpy.typing import ArrayLike

from transcription.frames import Floats, shift, window_means
from transcription.networks.weights import numbered
from transcription.notation.beats.onsets import Onsets
from transcription.notation.beats.periodicity import pulse_cues, repetition_cues

OCTAVES_S = np.arange(-4.5, 2.1, 0.5)  # lengths are coded around 2 ** these seconds
RATIO_OCTAVES = np.arange(-2.5, 2.6, 0.5)
HARMONY_WINDOWS_S = (0.3, 0.6, 1.2, 2.4)
NEIGHBOURS = 12  # onsets each way, against which an accent stands out
KEY_NEIGHBOURS = 60  # onsets each way, from which the scale is guessed
MAJOR_WEIGHTS = np.array([1.3, 0, 1, 0, 1.1, 0.9, 0, 1.2, 0, 1, 0, 0.9])
INTERVALS = np.array([-12, -7, -5, -3.5, -2, -1, 0, 1, 2, 3.5, 5, 7, 12])
WIDTHS = {"lengths": 16, "accents": 6, "melody": 22, "bass": 23, "harmony": 36, "gaps": 54}
WIDTHS |= {"pulse": 132, "repetition": 44, "accompaniment": 12}
CUES = [name for kind, width in WIDTHS.items() for name in numbered(kind, width)]


def onset_cues(onsets: Onsets) -> Floats:
    """(onsets, CUES)."""
    times, (starts, stops, pitches, loudness) = onsets.times, onsets.notes.T
    count = np.bincount(onsets.owners, minlength=len(times))
    has_notes, lengths = count > 0, (stops - starts).clip(0.02, 8)
    keys = np.rint(pitches - np.angle(np.exp(2j * np.pi * pitches).sum()) / (2 * np.pi)).astype(int)
    top, bottom = _largest(onsets, keys), -_largest(onsets, -keys)
    longest = _largest(onsets, lengths)
    classes = np.zeros((len(times), 12))
    np.add.at(classes, (onsets.owners, keys % 12), np.sqrt(lengths))
    accent = (
        np.sqrt(longest * count) * has_notes * (1 + _above_neighbours(-bottom).clip(0, 12) / 12)
    )
    accent += 3 * onsets.attacks[:, :2].sum(axis=1) + 0.01
    of_notes: dict[str, list[np.ndarray]] = {
        "lengths": _length_cues(onsets, lengths, longest, keys == bottom[onsets.owners]),
        "accents": [
            np.tanh(3 * _above_neighbours(_largest(onsets, np.log(loudness)))),
            code(count, [1, 2, 3, 5]),
            np.tanh(_above_neighbours(count)),
        ],
        "melody": _contour_cues(top),
        "bass": [*_contour_cues(bottom), np.tanh((top - bottom) / 24)],
        "harmony": _harmony_cues(times, classes, top, bottom),
    }
    kinds = {name: [np.column_stack(cues) * has_notes[:, None]] for name, cues in of_notes.items()}
    kinds |= {
        "gaps": [*_gap_cues(times), has_notes],
        "pulse": pulse_cues(times, accent),
        "repetition": repetition_cues(times, top, accent),
        "accompaniment": [
            np.sqrt(onsets.attacks),
            np.tanh(
                onsets.attacks / (window_means(onsets.attacks, NEIGHBOURS, NEIGHBOURS) + 0.01) / 2
            ),
        ],
    }
    return np.column_stack([each for kind in WIDTHS for each in kinds[kind]]).astype(np.float32)


def code(values: np.ndarray, centres: ArrayLike) -> Floats:
    """(values, centres): each value divided between the two centres around it."""
    points = np.asarray(centres, float)
    places = np.interp(values, points, np.arange(len(points)))
    return (1 - np.abs(places[:, None] - np.arange(len(points)))).clip(0)


def _largest(onsets: Onsets, values: Floats) -> Floats:
    """Of each onset's notes. An onset without notes repeats the latest one with some."""
    owners, firsts = np.unique(onsets.owners, return_index=True)
    latest = (np.searchsorted(owners, np.arange(len(onsets.times)), "right") - 1).clip(0)
    return np.maximum.reduceat(values, firsts)[latest]


def _above_neighbours(values: np.ndarray, reach: int = NEIGHBOURS) -> Floats:
    return values - window_means(values[:, None].astype(float), reach, reach)[:, 0]


def _gap_cues(times: Floats) -> list[np.ndarray]:
    gaps = np.log2(np.diff(times).clip(0.02, 8)) if len(times) > 1 else np.zeros(0)
    before, after = np.append(gaps[:1].sum(), gaps), np.append(gaps, gaps[-1:].sum())
    is_first, is_last = np.arange(len(times)) == 0, np.arange(len(times)) == len(times) - 1
    return [
        code(before, OCTAVES_S) * ~is_first[:, None],
        code(after, OCTAVES_S) * ~is_last[:, None],
        code(after - before, RATIO_OCTAVES),
        code(_above_neighbours(after), RATIO_OCTAVES),
        after / 3,
        is_first,
        is_last,
    ]


def _length_cues(
    onsets: Onsets, lengths: Floats, longest: Floats, is_bass: Floats
) -> list[np.ndarray]:
    times, (starts, stops) = onsets.times, onsets.notes.T[:2]
    octaves, gaps = np.log2(longest), np.diff(times, append=times[-1] + longest[-1]).clip(0.02)
    held = np.searchsorted(starts, times - 0.06) - np.searchsorted(np.sort(stops), times + 0.06)
    return [
        code(octaves, OCTAVES_S[2::2]),
        code(octaves - np.log2(gaps), [-2, -1, -0.4, 0, 0.6, 1.5, 3]),
        np.tanh(_above_neighbours(octaves)),
        np.tanh(_above_neighbours(np.log2(_largest(onsets, lengths * is_bass)))),
        np.tanh(held.clip(0) / 2),
    ]


def _contour_cues(line: Floats) -> list[np.ndarray]:
    padded = np.pad(line, NEIGHBOURS, "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1)
    near = around[:, NEIGHBOURS - 3 : NEIGHBOURS + 4]
    return [
        code(np.diff(line, prepend=line[0]), INTERVALS),
        np.tanh(np.diff(line, append=line[-1]) / 4),
        np.tanh(_above_neighbours(line) / 12),
        *(line == extreme(each, axis=1) for each in (near, around) for extreme in (np.min, np.max)),
        *(line == shift(line, by, 0) for by in (-2, 1, 2)),
    ]


def _harmony_cues(times: Floats, classes: Floats, top: Floats, bottom: Floats) -> list[np.ndarray]:
    """The degrees of the scale that start, and how much the pitch classes change."""
    scales = np.array([np.roll(MAJOR_WEIGHTS, tonic) for tonic in range(12)])
    tonic = (window_means(classes, KEY_NEIGHBOURS, KEY_NEIGHBOURS) @ scales.T).argmax(axis=1)
    degrees = np.take_along_axis(classes, (tonic[:, None] + np.arange(12)) % 12, axis=1)
    cues = [degrees > 0, np.eye(12)[(bottom - tonic) % 12] * (top > bottom)[:, None]]
    sums = np.vstack([np.zeros(12), classes.cumsum(axis=0)])
    for seconds in HARMONY_WINDOWS_S:
        before = sums[:-1] - sums[np.searchsorted(times, times - seconds)]
        after = sums[np.searchsorted(times, times + seconds)] - sums[:-1]
        cues += [_likeness(before, after), _likeness(before, classes), _likeness(after, classes)]
    return cues


def _likeness(first: Floats, second: Floats) -> Floats:
    sizes = np.square(first).sum(axis=1) * np.square(second).sum(axis=1)
    return (first * second).sum(axis=1) / np.sqrt(sizes + 1e-6)
