"""The one pitch that a note's track stands for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transcription.frames import FRAME_S, Floats, to_frames

# A note's pitch is not read from its attack, in which a room still rings with the note before.
ATTACK_S, ATTACK_SHARE = 0.04, 0.4  # the shorter of the two counts
NEAR_SEMITONES = 1.0  # frames that are further than this from a note's pitch hardly count
DOUBT_SHARE = 0.8  # of a short note's wavering, by which its pitch is in doubt
DOUBTFUL_S = 0.3  # a longer note averages its wavering out, as it does a vibrato
SAME_DEGREE = 0.25  # semitones within which a performer repeats a degree of the scale
NEW_DEGREE_ODDS = 0.01  # of a pitch that no other note has, against one that all have
CONTEXT_NOTES = 30  # each way: over more, a singer drifts
FULL_WEIGHT_S = 0.5  # a longer note says no more about the scale
TRIED = np.linspace(-2, 2, 17)  # pitches that a note may mean, in units of the doubt


@dataclass(frozen=True)
class HeardPitch:
    pitch: float  # MIDI
    doubt: float  # semitones, as a standard deviation; 0 for a steady note
    weight: float  # as a sign of the performer's scale


def attack_frames(length: int) -> int:
    return min(to_frames(ATTACK_S), int(ATTACK_SHARE * length))


def held_pitch(pitch: Floats) -> float:
    """A note's pitch, from its track."""
    # One of the values, since the mean of two middle ones may lie between two notes.
    held = np.sort(pitch[attack_frames(len(pitch)) :])  # NaN sorts last
    return float(held[round((np.count_nonzero(~np.isnan(held)) - 1) / 2)])


def heard_pitch(track: Floats) -> HeardPitch:
    """The centre of the track, in which the middle and the later part count the most."""
    places = (np.arange(len(track)) + 0.5) / len(track)
    weights = places**1.5 * (1 - places) * ~np.isnan(track)
    apart = np.nan_to_num(track - (held := held_pitch(track)))
    near = weights * np.exp(-0.5 * np.square(apart / NEAR_SEMITONES))
    centre, seconds = near @ apart / near.sum(), len(track) * FRAME_S
    wavering = weights @ np.minimum(np.square(apart - centre), 1) / weights.sum()
    doubt = DOUBT_SHARE * np.sqrt(wavering * min(DOUBTFUL_S / seconds, 1))
    return HeardPitch(float(held + centre), float(doubt), min(seconds, FULL_WEIGHT_S))


def settle_pitch(note: HeardPitch, others: Sequence[HeardPitch]) -> float:
    """Of the pitches that a note wavers through, a listener takes one that other notes hold."""
    if not others:
        return note.pitch
    pitches, weights = np.array([(each.pitch, each.weight) for each in others]).T
    tried = note.pitch + TRIED * note.doubt
    apart = ((tried[:, None] - pitches + 6) % 12 - 6) / SAME_DEGREE
    odds = np.exp(-0.5 * np.square(apart)) @ weights / weights.sum() + NEW_DEGREE_ODDS
    odds *= np.exp(-0.5 * np.square(TRIED))
    return float(odds @ tried / odds.sum())


def settle_pitches(tracks: Sequence[Floats]) -> list[float]:
    """The pitch of each note of a melody."""
    heard = list(map(heard_pitch, tracks))
    return [
        settle_pitch(note, heard[max(n - CONTEXT_NOTES, 0) : n] + heard[n + 1 : n + CONTEXT_NOTES])
        for n, note in enumerate(heard)
    ]
