"""Finding the passages of recordings that have the same music as an excerpt."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from transcription.frames import Floats
from transcription.library._warping import Warping
from transcription.library.banks import HOP_S
from transcription.library.features import Feature

# Kreuzer's CENS has a frame a second, which blurs a tune. An excerpt keeps at least so many.
SMOOTH_FRAMES, LONGEST_STRIDE = 80, 10
MOST_FRAMES = 600  # of a query in any feature, which bounds the time
BLOCK_FRAMES = 1024
SHARED = 0.5  # of a match: if a better one covers so much of it, it is the same passage
BENDING_COST = 0.1  # of an uneven step, so that an even tempo wins
TRANSPOSING_COST = 1e-4  # settles ties in favour of the excerpt's own key

Key = TypeVar("Key")


@dataclass(frozen=True)
class Passage:
    """A recording's stretch from `start` to `end` (s), `transposition` semitones above the excerpt.

    `cost` is the mean cosine distance of its features from the excerpt's, 0 at best, and `score`
    is 1 less that.
    """

    name: str
    title: str
    score: float
    start: float
    end: float
    cost: float
    transposition: int
    _curve: "Curve" = field(repr=False, compare=False)


@dataclass(frozen=True, eq=False)
class Curve:
    costs: Floats  # of the best match that ends at each frame of one recording
    frame_s: float


@dataclass(frozen=True)
class Match:
    cost: float
    start: float
    end: float
    transposition: int
    curve: Curve


def best_matches(
    excerpt: Floats,
    recordings: Iterable[tuple[Key, Floats]],
    feature: Feature,
    transpose: bool,
    top: int,
) -> list[tuple[Key, Match]]:
    """From band energies, one recording at a time."""
    stride = min(len(excerpt) // SMOOTH_FRAMES, LONGEST_STRIDE) if feature.is_smoothed else 1
    stride = max(stride, -(-len(excerpt) // MOST_FRAMES))
    queries = feature.in_each_key(excerpt, stride) if transpose else {0: feature(excerpt, stride)}
    best: list[tuple[Key, Match]] = []
    for key, energies in recordings:
        for count, match in enumerate(_matches(queries, feature(energies, stride), stride * HOP_S)):
            if count == top or (len(best) >= top and match.cost >= best[top - 1][1].cost):
                break
            best = sorted([*best, (key, match)], key=lambda pair: pair[1].cost)[:top]
    return best


def _matches(queries: dict[int, Floats], frames: Floats, frame_s: float) -> Iterator[Match]:
    """Best first."""
    costs = np.full(len(frames), np.inf, np.float32)
    starts, keys = np.zeros((2, len(frames)), int)
    for up, query in queries.items():
        warping = Warping(len(query), BENDING_COST)
        for first in range(0, len(frames), BLOCK_FRAMES):
            block = slice(first, first + BLOCK_FRAMES)
            found, origins = warping.push(1 - frames[block] @ query.T)
            better = found + TRANSPOSING_COST * bool(up) < costs[block]
            costs[block][better], starts[block][better] = found[better], origins[better]
            keys[block][better] = up
    curve, left, ends = Curve(costs, frame_s), costs.copy(), np.arange(len(costs))
    while np.isfinite(left[end := int(left.argmin())]):
        start = int(starts[end])
        yield Match(
            max(float(costs[end]), 0), start * frame_s, end * frame_s, int(keys[end]), curve
        )
        shared = np.minimum(ends, end) - np.maximum(starts, start) + 1
        left[shared > SHARED * (np.minimum(ends - starts, end - start) + 1)] = np.inf
