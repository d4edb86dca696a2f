"""A band's chords, from the ear's odds. They change on beats, and most readily at bar lines."""

from itertools import pairwise

import numpy as np

from transcription.band_odds import BandOdds, unpack_likeliest
from transcription.frames import SLOW_FRAME_S, Floats
from transcription.harmony import NO_CHORD, QUALITIES, Harmony
from transcription.notation.paths import steadiest_path
from transcription.notation.timeline import Grid

# A change is looked for only between families. Each quality has its family's triad, and the factor
# on its odds: where it is doubtful, the plain chord is the one to play.
FAMILIES = {
    "maj": ("maj", 1.0),
    "min": ("min", 1.0),
    "7": ("maj", 0.8),
    "maj7": ("maj", 0.6),
    "min7": ("min", 0.8),
    "dim": ("dim", 0.7),
    "sus4": ("sus4", 0.5),
    "sus2": ("sus2", 0.3),
}
NO_CHORD_ODDS, LEAST_ODDS = 0.8, 0.003
EVIDENCE_PER_S = 3.5  # how many independent opinions the odds of a second are worth
# Negative log odds of a change at a bar line, in the middle of a bar, and on another beat.
LINE_COST, MIDDLE_COST, BEAT_COST = 0.6, 1.8, 3.5
CLEAR_BASS = 0.55  # the mean odds above which a chord's third or fifth is named as its bass
LEAST_SOUNDING_S = 1.0  # of chords, without which a recording has none


def sounding_frames(band: BandOdds) -> np.ndarray:
    """The slow frames whose likeliest class is a chord."""
    return np.flatnonzero(band.frames.slow.chords[:, 0] < NO_CHORD)


def has_chords(band: BandOdds | None) -> bool:
    return band is not None and len(sounding_frames(band)) * SLOW_FRAME_S >= LEAST_SOUNDING_S


def band_tuning(band: BandOdds) -> float:
    """In semitones above A4 = 440 Hz."""
    turns = np.exp(2j * np.pi * band.tuning[sounding_frames(band)])
    return round(float(np.angle(turns.sum()) / (2 * np.pi)), 3)


def chord_shares(band: BandOdds, tuning: float) -> tuple[Floats, Floats]:
    """For each slow frame the odds of the chords and of the bass, as named in that tuning."""
    chords = unpack_likeliest(band.frames.slow.chords, NO_CHORD + 1)
    basses = unpack_likeliest(band.frames.slow.basses, 12)
    steps = np.rint(band.tuning - tuning).astype(int) + band.transposed
    for step in np.unique(steps[steps != 0]):
        rows = steps == step
        chords[rows, :NO_CHORD] = np.roll(chords[rows, :NO_CHORD], step * len(QUALITIES), axis=1)
        basses[rows] = np.roll(basses[rows], step, axis=1)
    return chords, basses


def hear_chords(band: BandOdds, tuning: float, grid: Grid) -> list[tuple[int, Harmony | None]]:
    """Each after its tick, from the beat that is nearest to the first of them."""
    times, (shares, basses) = band.slow_times, chord_shares(band, tuning)
    ticks, numbers = grid.bars.beats(float(grid.timeline.ticks(times[-1])))
    edges = np.append(np.searchsorted(times, grid.timeline.seconds(ticks)), len(times))
    is_heard = np.diff(edges) > 0
    if not is_heard.any():
        return []
    ticks, numbers, edges = ticks[is_heard], numbers[is_heard], np.unique(edges)
    shares *= np.array([*[FAMILIES[name][1] for name in QUALITIES] * 12, NO_CHORD_ODDS], "f4")
    families = np.array([*map(_family_of, range(NO_CHORD)), NO_CHORD])
    sums, counts = np.add.reduceat(shares, edges[:-1]), np.diff(edges)[:, None]
    means = sums @ np.eye(NO_CHORD + 1, dtype="f4")[families] / counts
    costs = -np.log(means + LEAST_ODDS) * counts * SLOW_FRAME_S * EVIDENCE_PER_S
    middles = np.array([grid.bars.bar_at(tick)[1].beats / 2 + 1 for tick in ticks])
    changing = np.select([numbers == 1, numbers == middles], [LINE_COST, MIDDLE_COST], BEAT_COST)
    path = steadiest_path(np.where(np.isin(range(NO_CHORD + 1), families), costs, 1e9), changing)
    chords: list[tuple[int, Harmony | None]] = []
    for first, stop in pairwise([0, *np.flatnonzero(np.diff(path)) + 1, len(path)]):
        number = int((sums[first:stop].sum(axis=0) * (families == path[first])).argmax())
        chord = None if path[first] == NO_CHORD else Harmony.numbered(number)
        bass = basses[edges[first] : edges[stop]].mean(axis=0)
        if (
            chord
            and bass.max() > CLEAR_BASS
            and (lowest := int(bass.argmax())) in chord.classes[:3]
        ):
            chord = Harmony(chord.root, chord.quality, lowest)
        chords.append((int(ticks[first]), chord))
    return chords if any(chord for _, chord in chords) else []


def _family_of(number: int) -> int:
    chord = Harmony.numbered(number)
    return Harmony(chord.root, FAMILIES[chord.quality][0], chord.root).number
