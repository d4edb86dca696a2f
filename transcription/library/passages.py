"""Finding the passages of recordings that have the same music as an excerpt."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from transcription.frames import Floats
from transcription.library._warping import Warping
from transcription.library.banks import HOP_S
from transcription.library.features import Feature

# Kreuzer's CENS keeps every tenth frame, which blurs a short tune. So the stride is shortened until
# an excerpt keeps SMOOTH_FRAMES frames.
SMOOTH_FRAMES, LONGEST_STRIDE = 80, 10
MOST_FRAMES = 600  # a longer query is thinned to this, which bounds the time of a search
BLOCK_FRAMES = 1024
SHARED = 0.5  # two matches that overlap by more than this share are the same passage
BENDING_COST = 0.1  # added for each uneven step of the warping, so that an even tempo wins
TRANSPOSING_COST = 1e-4  # settles ties in favour of the excerpt's own key

Key = TypeVar("Key")


@dataclass(frozen=True)
class Passage:
    """A passage of a recording that matches an excerpt, from `start` to `end` in seconds.

    It lies `transposition` semitones above the excerpt. `cost` is the mean cosine distance of its
    features from the excerpt's, 0 at best, and `score` is 1 - `cost`.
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
    costs: Floats  # for each frame of one recording, the cost of the best match that ends there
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
    """The `top` matches, each with its recording's key. All inputs are band energies."""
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
    """The matches in one recording, best first. `queries` has the excerpt by transposition."""
    costs = np.full(len(frames), np.inf, np.float32)
    starts, keys = np.zeros((2, len(frames)), int)
    for up, query in queries.items():
        warping = Warping(len(query), BENDING_COST)
        for first in range(0, len(frames), BLOCK_FRAMES):
            block = slice(first, first + BLOCK_FRAMES)
            end_costs, origins = warping.push(1 - frames[block] @ query.T)
            better = end_costs + TRANSPOSING_COST * bool(up) < costs[block]
            costs[block][better], starts[block][better] = end_costs[better], origins[better]
            keys[block][better] = up
    curve, remaining, ends = Curve(costs, frame_s), costs.copy(), np.arange(len(costs))
    while np.isfinite(remaining[end := int(remaining.argmin())]):
        start = int(starts[end])
        yield Match(
            max(float(costs[end]), 0), start * frame_s, end * frame_s, int(keys[end]), curve
        )
        shared = np.minimum(ends, end) - np.maximum(starts, start) + 1
        remaining[shared > SHARED * (np.minimum(ends - starts, end - start) + 1)] = np.inf
