"""The notes of a roll, which have no voice yet. Lists of them are in order of onset."""

from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats
from transcription.grouping.note_decoding import decode_notes, probability
from transcription.grouping.roll import KEYS, Roll
from transcription.hearing.histograms import BINS, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.hearing.maps import bins_between

HARMONIC_BINS = np.array([bins_between(harmonic) for harmonic in range(1, 9)])
ON_THE_GRID = [0, 1, 2, 3, 5]  # harmonics 5 and 7 fall between two bins
ONSET_BIAS = -0.5  # log odds: another voice's attack easily passes for this one's repeat
SAME_PITCH = 0.6  # semitones: two keys this close heard one mistuned note
LOUD_SHARE = 0.75  # of a note's frames are softer than its level


@dataclass(frozen=True)
class RollNote:
    start: int  # frames
    stop: int
    pitch: float  # MIDI, unrounded
    confidence: float
    level: float  # natural logarithm of its partials' summed strength
    timbre: Floats  # of each harmonic, on that scale, less their mean
    track: Floats  # its pitch in each coarse frame


def decode_roll(roll: Roll, frames: int) -> list[RollNote]:
    coarse = np.arange(len(roll.odds)) * COARSE_STRIDE
    found = []
    for key in np.flatnonzero((roll.odds[..., 2] > 0).any(axis=0)):
        onset, offset, sounding = (
            np.interp(np.arange(frames), coarse, odds) for odds in roll.odds[:, key].T
        )
        for start, stop in decode_notes(onset + ONSET_BIAS, offset, sounding):
            confidence = float(probability(sounding[start:stop]).mean())
            found.append(_describe_note(roll, int(KEYS[key]), start, stop, confidence))
    return _merge_twins(sorted(found, key=lambda note: (note.start, -note.pitch)))


def _describe_note(roll: Roll, key: int, start: int, stop: int, confidence: float) -> RollNote:
    middle = (key - LOWEST_PITCH) * BINS_PER_SEMITONE + roll.tuning_bins
    bins = middle + HARMONIC_BINS[:, None] + np.arange(-2, 3)
    held = roll.spectrum[(start + 1) // COARSE_STRIDE : (stop + 1) // COARSE_STRIDE]
    around = held[:, bins.clip(0, BINS - 1)].astype(float) * (bins < BINS)
    combs = around[:, ON_THE_GRID].sum(axis=1)
    best = combs[:, 1:-1].argmax(axis=1)
    left, top, right = (combs[np.arange(len(combs)), best + side] for side in range(3))
    between = ((right - left) / 2 / (2 * top - left - right).clip(1e-6)).clip(-0.5, 0.5)
    track = LOWEST_PITCH + (middle + best - 1 + between) / BINS_PER_SEMITONE
    partials = around[..., 1:-1].max(axis=2)
    level = np.log(
        np.sort(np.expm1(partials[:, :4]).sum(axis=1))[int(LOUD_SHARE * len(held))] + 1e-3
    )
    timbre = partials.mean(axis=0) - partials.mean()
    return RollNote(
        start, stop, float(np.sort(track)[len(track) // 2]), confidence, float(level), timbre, track
    )


def _merge_twins(notes: list[RollNote]) -> list[RollNote]:
    """Two notes that overlap at nearly one pitch are one, which two neighbouring keys heard."""
    kept: list[RollNote] = []
    sounding: list[int] = []
    for note in notes:
        sounding = [each for each in sounding if kept[each].stop > note.start]
        for each in sounding:
            other = kept[each]
            shared = min(other.stop, note.stop) - note.start
            shorter, longer = sorted((other, note), key=lambda one: one.stop - one.start)
            if (
                abs(other.pitch - note.pitch) < SAME_PITCH
                and 2 * shared > shorter.stop - shorter.start
            ):
                kept[each] = replace(longer, start=other.start, stop=max(other.stop, note.stop))
                break
        else:
            sounding.append(len(kept))
            kept.append(note)
    return kept
