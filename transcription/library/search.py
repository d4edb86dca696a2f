"""Finding a tune from a fragment of it, in any key and tempo, in three ever finer stages.

A scan of all tunes by intervals and rhythm, after Heinz (2006), passes the best on to an
alignment that follows the singer's key and tempo. The best of those are compared with the pitch
track. Only the notes count: not a tune's name, length, key or tempo.
"""

from dataclasses import dataclass, field

import numpy as np

from transcription.frames import Floats, hertz, semitones
from transcription.library._align import WARP_BAND, align, scan, warp
from transcription.notes import Note, Transcription

ALIGNED, WARPED = 400, 120  # tunes that reach the second and third stage
MOST_NOTES = 60  # of a query: more add time and no certainty
TRACK_FRAMES_PER_NOTE = 8
SHIFTS = np.array([-0.5, 0, 0.5], np.float32)  # semitones tried around the alignment's key
TUNE_START = 2000  # an interval that no alignment can cross
LONG_RATIO = 1.9  # a note this many times the gaps around it ends a phrase


@dataclass(frozen=True)
class Costs:
    """The search's rewards and penalties, on a scale where a semitone of error costs 1."""

    scan_gain: float = 1.6  # reward for a matched note in the scan
    scan_cap: float = 2.5  # the most that one wrong interval costs
    scan_rhythm: float = 1.0  # per factor of e between two ratios of successive gaps
    gain: float = 1.8  # reward for a matched note in the alignment
    in_tune: float = 0.2  # errors below this are all alike
    pitch_cap: float = 2.5
    key_following: float = 0.4  # share of an error by which the key moves
    rhythm: float = 1.5  # per factor of e in a gap's length
    rhythm_cap: float = 0.8
    pace_memory: float = 0.8  # decay per note of the running estimate of the tempo
    length_power: float = 0.3  # a sung note's weight is its relative length to this power
    extra_note: float = 0.8  # a sung note that the tune lacks
    extra_repeat: float = 0.3  # an extra note that repeats a pitch: one note heard as two
    missed_note: float = 1.2  # a note of the tune that was not sung
    missed_repeat: float = 0.5
    tune_start: float = 2.5  # reward, as people mostly start at the beginning or at a phrase
    phrase_start: float = 1.0
    track_cap: float = 2.8
    bending: float = 0.3
    scan_share: float = 0.2  # the scan's weight in the final score
    track_share: float = 0.2  # the pitch track's weight; the alignment has the rest


COSTS = Costs()


@dataclass(frozen=True)
class Hit:
    """A tune that the query matches from `start` to `end`, in seconds of the tune.

    `score` is 1 for an exact match from the tune's beginning, and 0 for no likeness. `notes` are
    the tune's own in that passage.
    """

    name: str
    title: str
    score: float
    start: float
    end: float
    notes: tuple[Note, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Query:
    notes: Floats  # rows of onset, offset and pitch
    times: Floats
    track: Floats  # the pitch at `times`, or NaN

    @classmethod
    def of(cls, notes: Floats, result: Transcription | None = None) -> "Query":
        notes = notes[:MOST_NOTES].astype(np.float32)
        times = np.linspace(notes[0, 0], notes[-1, 1], TRACK_FRAMES_PER_NOTE * max(len(notes), 16))
        latest = notes[np.searchsorted(notes[:, 0], times, "right").clip(1) - 1]
        track = np.where(times <= latest[:, 1], latest[:, 2], np.nan)
        if result is not None and len(result.times):
            f0 = result.f0[np.searchsorted(result.times, times).clip(0, len(result.f0) - 1)]
            sung = semitones(np.where(f0 > 0, f0, np.nan))
            # The track fills in what the notes missed, unless it has slipped by an octave.
            track = np.where(np.abs(sung - latest[:, 2]) < 6, sung, track)
        return cls(notes, times, track.astype(np.float32))


class Tunes:
    """All melodies end to end, with what the scan needs of them."""

    def __init__(self, bounds: np.ndarray, notes: Floats, costs: Costs = COSTS) -> None:
        self.bounds, self.notes, self.costs = bounds.astype(np.intp), notes, costs
        self.rows = _scan_rows(notes, bounds[:-1], costs.missed_note, costs.missed_repeat, costs)

    def passage(self, index: int, start: float, end: float) -> tuple[Note, ...]:
        """The notes of one tune that lie mostly between two times."""
        rows = self.notes[self.bounds[index] : self.bounds[index + 1]].astype(float)
        middles = rows[:, :2].mean(axis=1)
        inside = rows[(middles >= start) & (rows[:, 0] < end)].round(4).tolist()
        return tuple(Note(onset, offset, float(hertz(pitch))) for onset, offset, pitch in inside)

    def rank(self, query: Query, top: int) -> list[tuple[int, float, float, float]]:
        """The best tunes' indices, each with its score, start and end."""
        costs, notes = self.costs, query.notes
        query_rows = _scan_rows(
            notes, np.zeros(1, int), costs.extra_note, costs.extra_repeat, costs
        )
        scan_scores = np.maximum.reduceat(
            scan(query_rows, self.rows, costs.scan_gain, costs.scan_cap), self.bounds[:-1]
        )
        candidates = _best_indices(scan_scores, max(ALIGNED, top))

        lengths = (notes[:, 1] - notes[:, 0]).clip(0.01)
        weights = (lengths / np.median(lengths)).clip(0.25, 3) ** np.float32(costs.length_power)
        values, ends = align(
            notes,
            weights,
            query_rows[3],
            self.notes,
            self.rows[3],
            self.rows[4],
            self.bounds,
            candidates,
            costs,
        )
        kept = _best_indices(values[:, 0], max(WARPED, top))
        kept = kept[values[kept, 0] > 0]
        if not len(kept):
            return []
        candidates, (align_scores, shifts), ends = candidates[kept], values[kept].T, ends[kept]
        perfect = weights[1:].sum() * (costs.gain - costs.in_tune) + costs.tune_start

        errors, starts, stops = self._track_errors(query, candidates, shifts, ends)
        scan_shares = scan_scores[candidates] / (
            (len(notes) - 1) * costs.scan_gain + costs.tune_start
        )
        shares = [costs.scan_share, 1 - costs.scan_share - costs.track_share, costs.track_share]
        scores = shares @ np.array([scan_shares, align_scores / perfect, 1 - errors])
        return [
            (int(candidates[n]), float(scores[n].clip(0, 1)), float(starts[n]), float(stops[n]))
            for n in _best_indices(scores, top)
        ]

    def _track_errors(
        self, query: Query, candidates: np.ndarray, shifts: Floats, ends: np.ndarray
    ) -> tuple[Floats, Floats, Floats]:
        """The mean error of the track against each tune, and where the query lies in it."""
        sung, written = query.notes[ends[:, :2], 0], self.notes[ends[:, 2:], 0]
        paces = np.diff(written) / np.diff(sung)
        margin, spacing = WARP_BAND // 2, query.times[1] - query.times[0]
        times = query.times[0] + spacing * np.arange(-margin, len(query.times) + margin)
        mapped = written[:, :1] + (times - sung[:, :1]) * paces
        expected = np.empty(mapped.shape, np.float32)
        for row, tune, when in zip(expected, candidates, mapped, strict=True):
            notes = self.notes[self.bounds[tune] : self.bounds[tune + 1]]
            row[:] = notes[np.searchsorted(notes[:, 0], when, "right").clip(1) - 1, 2]
        # The alignment's key is that of its last notes; the mean over the track is steadier.
        apart = query.track - expected[:, margin:-margin] - shifts[:, None]
        near = np.abs(apart) < self.costs.track_cap
        shifts = shifts + np.where(near, apart, 0).sum(axis=1) / near.sum(axis=1).clip(1)
        tried = expected[:, None] + (shifts[:, None] + SHIFTS)[..., None].astype(np.float32)
        totals = warp(
            query.track, tried.reshape(-1, len(times)), self.costs.track_cap, self.costs.bending
        )
        errors = totals.reshape(len(candidates), -1).min(axis=1) / max(
            np.isfinite(query.track).sum(), 1
        )
        first, last = (
            self.notes[self.bounds[candidates], 0],
            self.notes[self.bounds[candidates + 1] - 1, 1],
        )
        return errors, mapped[:, margin].clip(first, last), mapped[:, -margin - 1].clip(first, last)


def _best_indices(scores: Floats, count: int) -> np.ndarray:
    return np.argsort(-scores, kind="stable")[:count]


def _scan_rows(
    notes: Floats, firsts: np.ndarray, skip_cost: float, repeat_cost: float, costs: Costs
) -> Floats:
    """The rows that `scan` takes. `firsts` are the indices at which tunes start."""
    rows = np.zeros((5, len(notes)), np.float32)
    one, two, rhythm, skipping, starting = rows
    one[1:] = np.diff(notes[:, 2])
    two[1:] = one[1:] + one[:-1]
    gaps = np.log(np.diff(notes[:, 0], prepend=notes[:1, 0]).clip(1e-3))
    rhythm[1:] = costs.scan_rhythm * np.diff(gaps)
    repeated = np.abs(one) < 0.5
    skipping[1:] = np.where(repeated[:-1], np.float32(repeat_cost), np.float32(skip_cost))
    around = (gaps[:-2] + gaps[2:]) / 2
    starting[1:-1] = (gaps[1:-1] - around > np.log(LONG_RATIO)) * np.float32(costs.phrase_start)
    second_notes = (firsts + 1).clip(0, len(notes) - 1)
    rhythm[second_notes], skipping[second_notes] = 0, TUNE_START
    one[firsts], starting[firsts] = TUNE_START, costs.tune_start
    return rows
