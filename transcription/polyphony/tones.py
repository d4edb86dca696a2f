"""From a roll to tones: notes that have no voice yet. Lists of them are in order of onset."""

from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import Floats, frames_in
from transcription.pitch.histograms import BINS, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.polyphony.grid import KEYS, STEP_FRAMES, bins_between
from transcription.polyphony.roll import Roll
from transcription.segmentation.decoding import SHORTEST_S, chance, likeliest_notes

HARMONIC_BINS = np.array([bins_between(harmonic) for harmonic in range(1, 9)])
ON_THE_GRID = [0, 1, 2, 3, 5]  # harmonics 5 and 7 fall between two bins
ONSET_BIAS = -0.5  # log odds: another voice's attack easily passes for this one's repeat
SAME_PITCH = 0.6  # semitones: two keys this close heard one mistuned note
HANDOVER_S = 0.15  # a note that ends this soon after another starts was only ringing on
LOUD_SHARE = 0.75  # of a note's steps are softer than its level
RARE_SHARE = 0.02  # of the sounding time: so seldom, one more note is an error and not a voice


@dataclass(frozen=True)
class Tone:
    start: int  # frames
    stop: int
    pitch: float  # MIDI, unrounded
    confidence: float
    level: float  # natural logarithm of its partials' summed strength
    timbre: Floats  # of each harmonic, on that scale, less their mean
    track: Floats  # its pitch at each step


def tones_of(roll: Roll, frames: int) -> list[Tone]:
    steps = np.arange(len(roll.odds)) * STEP_FRAMES
    found = []
    for key in np.flatnonzero((roll.odds[..., 2] > 0).any(axis=0)):
        onset, offset, sounding = (
            np.interp(np.arange(frames), steps, odds) for odds in roll.odds[:, key].T
        )
        for start, stop in likeliest_notes(onset + ONSET_BIAS, offset, sounding):
            confidence = float(chance(sounding[start:stop]).mean())
            found.append(_described(roll, int(KEYS[key]), start, stop, confidence))
    return _without_twins(sorted(found, key=lambda tone: (tone.start, -tone.pitch)))


def sounding_counts(tones: list[Tone]) -> Floats:
    """How many tones sound in each frame, leaving out where one only hands over to the next."""
    counts = np.zeros(max([0, *(tone.stop for tone in tones)]))
    for tone in tones:
        handover = min(frames_in(HANDOVER_S), (tone.stop - tone.start) // 3)
        counts[tone.start : tone.stop - handover] += 1
    return counts


def voice_count(tones: list[Tone]) -> int:
    counts = sounding_counts(tones)
    return int(np.ceil(np.quantile(counts[counts > 0], 1 - RARE_SHARE))) if tones else 1


def at_most(voices: int, tones: list[Tone]) -> list[Tone]:
    """Where more sound, one that is about to end is cut short, or else the least certain."""
    tones = list(tones)
    sounding: list[int] = []
    for index, new in enumerate(tones):
        sounding = [each for each in [*sounding, index] if tones[each].stop > new.start]
        if len(sounding) <= voices:
            continue
        yielding = min(sounding[:-1], key=lambda each: tones[each].stop)
        left, had = tones[yielding].stop - new.start, new.start - tones[yielding].start
        if left > min(frames_in(HANDOVER_S), had, (new.stop - new.start) / 2):
            yielding = min(sounding, key=lambda each: tones[each].confidence)
        tones[yielding] = replace(tones[yielding], stop=new.start)
    return [tone for tone in tones if tone.stop - tone.start >= frames_in(SHORTEST_S)]


def _described(roll: Roll, key: int, start: int, stop: int, confidence: float) -> Tone:
    middle = (key - LOWEST_PITCH) * BINS_PER_SEMITONE + roll.tuning_bins
    bins = middle + HARMONIC_BINS[:, None] + np.arange(-2, 3)
    held = roll.spectrum[(start + 1) // STEP_FRAMES : (stop + 1) // STEP_FRAMES]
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
    return Tone(
        start, stop, float(np.sort(track)[len(track) // 2]), confidence, float(level), timbre, track
    )


def _without_twins(tones: list[Tone]) -> list[Tone]:
    """Of two that overlap at nearly one pitch, the later is the earlier going on."""
    kept: list[Tone] = []
    sounding: list[int] = []
    for tone in tones:
        sounding = [each for each in sounding if kept[each].stop > tone.start]
        for each in sounding:
            other = kept[each]
            shared = min(other.stop, tone.stop) - tone.start
            shorter, longer = sorted((other, tone), key=lambda one: one.stop - one.start)
            if (
                abs(other.pitch - tone.pitch) < SAME_PITCH
                and 2 * shared > shorter.stop - shorter.start
            ):
                kept[each] = replace(longer, start=other.start, stop=max(other.stop, tone.stop))
                break
        else:
            sounding.append(len(kept))
            kept.append(tone)
    return kept
