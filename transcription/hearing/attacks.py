"""The attacks of all that sounds: drums, bass notes and chords, for the beat under a melody."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import FRAME_S, Floats, shift, smooth, to_frames, window_means
from transcription.hearing.histograms import BIN_PITCHES
from transcription.hearing.listener import CueFrames

REGION_STARTS = (0, 8, 24, 60)  # of the heard sections: bass drum, bass, chords, cymbals
RISE_FRAMES = 3  # over which a rise of the transmitter is measured
APART_S = 0.05  # closer peaks are one attack
LEAST_RISE, ABOVE_SURROUND = 0.03, 1.3  # of an attack: in log units, and over the mean around it
SURROUND_S, HARMONY_S = 0.4, 0.7  # each way
REGISTERS = ((28, 55), (48, 88))  # MIDI: where the bass and the chords are read
ATTACK_CUES = len(REGION_STARTS) + len(REGISTERS)


@dataclass(frozen=True)
class AttackFrames:
    values: Floats  # (frames, ATTACK_CUES): each region's rise, then each register's change

    @classmethod
    def silent(cls, frames: int) -> "AttackFrames":
        return cls(np.zeros((frames, ATTACK_CUES), np.float16))


def attack_frames(cues: CueFrames) -> AttackFrames:
    levels = np.log(cues.envelopes.astype(np.float32).clip(0) + 0.5)
    rises = (shift(levels, 1, 0) - shift(levels, 1 - RISE_FRAMES, 0)).clip(0)
    rises[-1] = 0
    by_region = [each.mean(axis=1) for each in np.split(rises, REGION_STARTS[1:], axis=1)]
    spectrum = cues.spectrum.astype(np.float32) ** 2
    changes = [_harmonic_change(spectrum, *register) for register in REGISTERS]
    return AttackFrames(np.column_stack([*by_region, *changes]).astype(np.float16))


def find_attacks(frames: AttackFrames) -> Floats:
    """A row for each attack: its time in seconds, then its ATTACK_CUES."""
    rises = frames.values[:, : len(REGION_STARTS)].mean(axis=1, dtype=np.float32)
    strength, apart, around = smooth(rises, [1, 2, 1]), to_frames(APART_S), to_frames(SURROUND_S)
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(strength, apart), 2 * apart + 1)
    surround = smooth(strength, np.ones(2 * around + 1))
    is_peak = nearby.argmax(axis=1) == apart
    peaks = np.flatnonzero(is_peak & (strength > np.maximum(ABOVE_SURROUND * surround, LEAST_RISE)))
    return np.column_stack([peaks * FRAME_S, frames.values[peaks]])


def delay_attacks(attacks: Floats, seconds: float) -> Floats:
    return np.column_stack([attacks[:, 0] + seconds, attacks[:, 1:]])


def _harmonic_change(spectrum: Floats, lowest: int, highest: int) -> Floats:
    """From 0 to 1: how unlike the pitch classes before a frame are to those after it."""
    inside = (lowest <= BIN_PITCHES) & (highest > BIN_PITCHES)
    folding = np.eye(12, dtype=np.float32)[np.rint(BIN_PITCHES).astype(int) % 12] * inside[:, None]
    classes = (spectrum @ (folding / folding.sum(axis=0))).astype(float)
    classes -= classes.mean(axis=1, keepdims=True)
    reach = to_frames(HARMONY_S)
    before, after = window_means(classes, reach, 0), window_means(classes, 0, reach)
    sizes = np.square(before).sum(axis=1) + np.square(after).sum(axis=1)
    return np.square(after - before).sum(axis=1) / (2 * sizes + 0.01)
