"""The notes of a roll, which have no voice yet. Lists of them are in order of onset."""

from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import COARSE_FRAME_S, COARSE_STRIDE, Floats
from transcription.grouping.note_decoding import Weighting, decode_notes, probability
from transcription.grouping.releases import likeliest_length
from transcription.grouping.roll import KEYS, LEVEL_S, Roll
from transcription.hearing.histograms import BINS, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.hearing.maps import bins_between
from transcription.notes import Voices

HARMONIC_BINS = np.array([bins_between(harmonic) for harmonic in range(1, 9)])
ON_THE_GRID = [0, 1, 2, 3, 5]  # harmonics 5 and 7 fall between two bins
# Both are low, as an overtone or an open string may sound for long, but has no clear onset.
KEY_WEIGHTING = Weighting(onset_bias=-0.5, sounding_weight=0.12)
COUNTED_WEIGHTING = replace(KEY_WEIGHTING, onset_bias=0)  # a number of voices limits false notes
SAME_PITCH = 0.6  # semitones: two keys this close heard one mistuned note
LOUD_SHARE = 0.75  # of a note's frames are softer than its level


@dataclass(frozen=True)
class RollNote:
    start: int  # frames
    stop: int
    pitch: float  # MIDI, unrounded
    confidence: float
    level: float  # natural logarithm of its velocity, which grows as the amplitude's root
    timbre: Floats  # of each harmonic, on that scale, less their mean
    track: Floats  # its pitch in each coarse frame


def key_weighting(voices: Voices) -> Weighting:
    return KEY_WEIGHTING if voices == "auto" else COUNTED_WEIGHTING


def decode_roll(
    roll: Roll, frames: int, weighting: Weighting = KEY_WEIGHTING, seek_ends: bool = False
) -> list[RollNote]:
    """`seek_ends` suits a roll whose offsets have fitted odds; see releases.py."""
    found = [
        describe_note(roll, key, *stretch)
        for key in np.flatnonzero(roll.may_sound.any(axis=0)).tolist()
        for stretch in key_stretches(roll.odds[:, key], frames, weighting, seek_ends)
    ]
    return merge_twins(found)


def key_stretches(
    odds: Floats, frames: int, weighting: Weighting, seek_ends: bool = False
) -> list[tuple[int, int, float]]:
    """The start, stop and confidence of each note, from one key's odds in each coarse frame."""
    times, coarse = np.arange(frames), np.arange(len(odds)) * COARSE_STRIDE
    onset, offset, sounding = (np.interp(times, coarse, each) for each in odds.T)
    found = []
    for start, stop in decode_notes(onset, offset, sounding, weighting):
        confidence = float(probability(sounding[start:stop]).mean())
        if seek_ends and stop < frames:
            stop = start + likeliest_length(offset[start : stop + 1], sounding[start : stop + 1])
        found.append((start, stop, confidence))
    return found


def describe_note(roll: Roll, key: int, start: int, stop: int, confidence: float) -> RollNote:
    """`key` is a place in KEYS."""
    middle = (KEYS[key] - LOWEST_PITCH) * BINS_PER_SEMITONE + roll.tuning_bins
    bins = middle + HARMONIC_BINS[:, None] + np.arange(-2, 3)
    rows = slice((start + 1) // COARSE_STRIDE, (stop + 1) // COARSE_STRIDE)
    held = roll.spectrum[rows]
    around = held[:, bins.clip(0, BINS - 1)].astype(float) * (bins < BINS)
    combs = around[:, ON_THE_GRID].sum(axis=1)
    best = combs[:, 1:-1].argmax(axis=1)
    left, top, right = (combs[np.arange(len(combs)), best + side] for side in range(3))
    between = ((right - left) / 2 / (2 * top - left - right).clip(1e-6)).clip(-0.5, 0.5)
    track = LOWEST_PITCH + (middle + best - 1 + between) / BINS_PER_SEMITONE
    partials = around[..., 1:-1].max(axis=2)
    if roll.levels is None:
        strengths = np.sort(np.expm1(partials[:, :4]).sum(axis=1))
        level = np.log(strengths[int(LOUD_SHARE * len(held))] + 1e-3)
    else:
        level = roll.levels[rows, key][: round(LEVEL_S / COARSE_FRAME_S)].mean()
    timbre = partials.mean(axis=0) - partials.mean()
    return RollNote(
        start, stop, float(np.sort(track)[len(track) // 2]), confidence, float(level), timbre, track
    )


def are_twins(one: RollNote, other: RollNote) -> bool:
    """Two notes that overlap at nearly one pitch are one, which two neighbouring keys heard."""
    shared = min(one.stop, other.stop) - max(one.start, other.start)
    shortest = min(one.stop - one.start, other.stop - other.start)
    return abs(one.pitch - other.pitch) < SAME_PITCH and 2 * shared > shortest


def merge_twins(notes: list[RollNote]) -> list[RollNote]:
    kept: list[RollNote] = []
    sounding: list[int] = []
    for note in sorted(notes, key=lambda each: (each.start, -each.pitch)):
        sounding = [each for each in sounding if kept[each].stop > note.start]
        for each in sounding:
            other = kept[each]
            if are_twins(other, note):
                longer = max(note, other, key=lambda one: one.stop - one.start)
                kept[each] = replace(longer, start=other.start, stop=max(other.stop, note.stop))
                break
        else:
            sounding.append(len(kept))
            kept.append(note)
    return kept
