"""Finding a tune from a fragment of it, in any key and tempo, in three ever finer stages.

A scan of all tunes by intervals and rhythm, after Heinz (2006), passes the best on to an
alignment that follows the singer's key and tempo. It is made for each of SINGERS. The evidence
for the best alignments is then weighed. A tune's name, length, key and tempo do not count.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from transcription.frames import Floats
from transcription.grouping.note_decoding import probability
from transcription.library._align import scan
from transcription.library.alignment import SingerAligner
from transcription.library.evidence import Alignments, weigh_alignments
from transcription.library.query import Query
from transcription.library.singers import ANYONE, CAREFUL, CARELESS, SINGERS, Singer
from transcription.library.tunes import Indices, Tunes
from transcription.networks.weights import SHIPPED, WeightFiles, Weights
from transcription.notes import Note

WEIGHTS = Path(__file__).with_name("search.npz")  # benchmarks/fit_search.py makes it
ALIGNED_NOTES = 500_000  # of the tunes that reach the second stage: all, in a library of 5,000
WEIGHED = 100  # tunes that each kind of singer passes on to the third
MOST_OWNED = 2  # tunes of one entry: its melody and its loudest line
CHANCE_RANK = 4  # from 0: the hits before it may all be versions of the one tune


@dataclass(frozen=True)
class Hit:
    """A tune that the query matches from `start` to `end`, in seconds of the tune.

    `score` is 1 for an exact match from the tune's beginning, and 0 for no likeness. `notes` are
    the tune's own in that passage. `confidence`, from 0 to 1, says how sure it is that this tune
    was meant, and `is_match` whether that is sure enough to say so.
    """

    name: str
    title: str
    score: float
    start: float
    end: float
    notes: tuple[Note, ...] = field(default=(), repr=False)
    confidence: float = 0.0
    is_match: bool = False
    _recording: int | None = field(default=None, repr=False, compare=False)  # its entry's number


@dataclass(frozen=True)
class Shortlist:
    """The best alignments. A tune may have one for each of SINGERS."""

    indices: Indices  # of their tunes
    signs: Floats  # (alignments, signs)
    spans: Floats  # (alignments, 2): where the query starts and ends in the tune


@dataclass(frozen=True)
class Ranking:
    """Tunes, with the best first."""

    indices: Indices
    spans: Floats
    evidence: Floats
    perfect: float  # the evidence for a tune that is exactly the query

    @property
    def scores(self) -> Floats:
        return (self.evidence / max(self.perfect, 1e-6)).clip(0, 1)


def rank_tunes(
    tunes: Tunes,
    query: Query,
    top: int,
    owners: Indices | None = None,
    files: WeightFiles = SHIPPED,
) -> tuple[Ranking, Floats, np.ndarray]:
    """At least the `top` tunes with any likeness, the confidence in each, and which are matches.

    Of the tunes that have one number in `owners`, only the best is ranked.
    """
    weights, found = files.read(WEIGHTS), shortlist(tunes, query, MOST_OWNED * top)
    ranking = weigh_shortlist(weights, found, perfect_signs(query), owners)
    circumstances = confidence_signs(ranking, query, len(tunes.notes))
    confidences = probability(circumstances @ weights["confidence"])
    return ranking, confidences, confidences >= weights["least confidence"]


def shortlist(tunes: Tunes, query: Query, top: int = 1) -> Shortlist:
    chosen = _most_promising(tunes, query, top)
    aligners = [SingerAligner(query, singer) for singer in SINGERS]
    by_shelf = (
        zip(*(each.best_scores(shelf) for each in aligners), strict=True)
        for shelf in tunes.select(chosen).shelves()
    )
    aligned, ends = (np.hstack(each) for each in zip(*by_shelf, strict=True))

    best = np.unique(np.argsort(-aligned, axis=1, kind="stable")[:, : max(WEIGHED, top)])
    chosen, aligned, near = chosen[best], aligned[:, best], tunes.select(chosen[best])
    pairs = np.array(
        [each.pairs(near, end[best]) for each, end in zip(aligners, ends, strict=True)]
    )
    is_new = np.insert((pairs[1:] != pairs[:-1]).any(axis=2), 0, True, axis=0)
    singers, kept = np.nonzero((pairs >= 0).any(axis=2) & is_new)
    if not len(kept):
        return Shortlist(kept, np.zeros((0, 0)), np.zeros((0, 2)))
    found = Alignments(near, kept, pairs[singers, kept])
    scanned = np.array([_scan_tunes(query, near, singer) for singer in (CAREFUL, CARELESS)])
    signs = [*scanned[:, kept], *aligned[:, kept], *weigh_alignments(query, found).values()]
    first, last = near.notes[near.bounds[kept], :1], near.notes[near.bounds[kept + 1] - 1, 1:2]
    spans = found.tune_times(query, query.times[[0, -1]]).clip(first, last)
    return Shortlist(chosen[kept], np.column_stack(signs).astype(np.float32), spans)


def perfect_signs(query: Query) -> Floats:
    return shortlist(query.as_tune(), Query.of(query.notes)).signs


def weigh_shortlist(
    weights: Weights, found: Shortlist, perfect: Floats, owners: Indices | None = None
) -> Ranking:
    evidence = found.signs.reshape(-1, perfect.shape[1]) @ weights["evidence"]
    order = np.argsort(-evidence, kind="stable")
    owned = found.indices if owners is None else owners[found.indices]
    order = order[np.sort(np.unique(owned[order], return_index=True)[1])]
    most = float((perfect @ weights["evidence"]).max())
    return Ranking(found.indices[order], found.spans[order], evidence[order], most)


def confidence_signs(ranking: Ranking, query: Query, library_notes: float) -> Floats:
    """(tunes, signs). A hit is sure if it stands out from what the query matches by chance.

    A library that is too small to show that has weights of its own.
    """
    evidence, best = ranking.evidence, ranking.evidence[:1]
    has_chance = len(evidence) > CHANCE_RANK
    chance = evidence[CHANCE_RANK] if has_chance else 0
    of_hits = evidence, best - evidence, ranking.scores
    of_query = ranking.perfect, len(query.notes), query.purity * len(query.notes)
    facts = 1, chance, np.log(library_notes), *of_hits, *of_query
    signs = np.column_stack(np.broadcast_arrays(*facts))
    return np.hstack([signs * has_chance, signs * (not has_chance)])


def _scan_tunes(query: Query, tunes: Tunes, singer: Singer) -> Floats:
    return np.maximum.reduceat(scan(query.rows, tunes.rows, singer), tunes.bounds[:-1])


def _most_promising(tunes: Tunes, query: Query, top: int) -> Indices:
    """In order of index, the tunes that scan best, up to ALIGNED_NOTES in all."""
    if len(tunes.notes) <= ALIGNED_NOTES:
        return np.arange(len(tunes))
    scanned = np.concatenate([_scan_tunes(query, shelf, ANYONE) for shelf in tunes.shelves()])
    order = np.argsort(-scanned, kind="stable")
    count = np.searchsorted(np.diff(tunes.bounds)[order].cumsum(), ALIGNED_NOTES) + 1
    return np.sort(order[: max(count, top)])
