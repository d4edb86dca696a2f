"""Ligges's (2006) heuristic for singing: a baseline that reads periodograms, not the ear."""

from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
import soxr

from transcription.frames import FRAME_S, Floats, frame_count, running_median, semitones
from transcription.grouping.performance import LOUDEST_VELOCITY, add_vibrato
from transcription.hearing.cues import RunOptions
from transcription.methods.interface import Analysis, Decoding
from transcription.methods.thresholds import PeriodogramThresholds
from transcription.notes import Note, Voices
from transcription.recording.source import Recording

RATE_HZ, WIDTH, HOP = 11_025, 512, 256
BIN_HZ = RATE_HZ / WIDTH
OVERTONE_RATIOS = 1.35, 1.65  # a peak between these times f1 is a third partial, and f1 a second
REST = -100
SMOOTHINGS = 2
BATCH_S = 10


@dataclass(frozen=True)
class Periodograms:
    powers: list[Floats]  # batches of (frames, bins from 0 Hz), each row summing to 1 or 0
    magnitude: Floats  # per frame: the sum of absolute samples


def periodograms(recording: Recording) -> Periodograms:
    """Frame i is centred on sample i * HOP."""
    resampler, margin = soxr.ResampleStream(recording.rate, RATE_HZ, 1), np.zeros(WIDTH // 2, "f4")
    waiting, powers, magnitudes = margin, [], []
    for block in chain(recording.blocks(), [None]):
        if block is None:
            waiting = np.hstack([waiting, resampler.resample_chunk(margin[:0], last=True), margin])
        else:
            scaled = (block / (recording.levels.loudest or 1)).astype(np.float32)
            waiting = np.append(waiting, resampler.resample_chunk(scaled))
        if len(waiting) >= (WIDTH if block is None else BATCH_S * RATE_HZ):
            frames = np.lib.stride_tricks.sliding_window_view(waiting, WIDTH)[::HOP]
            power, magnitude = frame_periodograms(frames)
            powers.append(power)
            magnitudes.append(magnitude)
            waiting = waiting[len(frames) * HOP :]
    return Periodograms(powers, np.concatenate(magnitudes))


def frame_periodograms(frames: Floats) -> tuple[Floats, Floats]:
    centred = frames - frames.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(centred)) ** 2
    return power / (power.sum(axis=1, keepdims=True) + 1e-20), np.abs(centred).sum(axis=1)


def heuristic_f0(power: Floats, thresholds: PeriodogramThresholds) -> tuple[Floats, np.ndarray]:
    """Each frame's frequency, and its number of candidate bins."""
    bins, rows = np.arange(power.shape[1]), np.arange(len(power))
    kept = power * (bins * BIN_HZ >= thresholds.lowest_hz)
    candidates = kept > thresholds.peak_share * kept.max(axis=1, keepdims=True)
    # Ligges stops at 215 Hz. Lower, a peak's skirt would pass for a partial, so only tops count.
    tops = candidates & (power >= np.roll(power, 1, axis=1)) & (power >= np.roll(power, -1, axis=1))
    lowest = tops.argmax(axis=1)[:, None]
    peak = (kept * (bins <= thresholds.search_ratio * lowest)).argmax(axis=1).clip(1, bins[-2])
    ratios = bins / peak[:, None]
    is_second = (tops & (ratios > OVERTONE_RATIOS[0]) & (ratios < OVERTONE_RATIOS[1])).any(axis=1)
    side = np.where(power[rows, peak + 1] > power[rows, peak - 1], 1, -1)
    lean = np.sqrt(power[rows, peak + side] / (power[rows, peak] + 1e-20)).clip(0, 1)
    return (peak + side * lean / 2) * BIN_HZ / (1 + is_second), candidates.sum(axis=1)


def analyse(recording: Recording, voices: Voices, run: RunOptions) -> Analysis[Periodograms]:
    spectra = periodograms(recording)
    if run.progress is not None:
        run.progress(1)
    return Analysis(spectra, voices, recording.duration)


def decode(analysis: Analysis[Periodograms], thresholds: PeriodogramThresholds) -> Decoding:
    spectra = analysis.evidence
    batches = (heuristic_f0(power, thresholds) for power in spectra.powers)
    f0, candidates = map(np.concatenate, zip(*batches, strict=True))
    quiet = spectra.magnitude <= np.quantile(spectra.magnitude, thresholds.quiet_share)
    resting = (quiet & (candidates >= round(thresholds.noisy_candidates))) | (candidates == 0)
    pitch = semitones(f0)
    keys = np.where(resting, REST, np.floor(pitch + 0.5 + thresholds.flatness))
    for _ in range(SMOOTHINGS):
        keys = running_median(keys, round(thresholds.median_reach))

    notes, hop_s = [], HOP / RATE_HZ
    for start, stop in pairwise(
        np.flatnonzero(np.diff(keys, prepend=np.nan, append=np.nan)).tolist()
    ):
        agreeing = np.abs(pitch[start:stop] + thresholds.flatness - keys[start]) <= 1
        if agreeing.any():
            level = np.median(spectra.magnitude[start:stop]) / (spectra.magnitude.max() or 1)
            note = Note(
                onset=round(max(start - 0.5, 0) * hop_s, 6),
                offset=min(round((stop - 0.5) * hop_s, 6), analysis.duration),
                frequency=float(np.median(f0[start:stop][agreeing])),
                confidence=float(agreeing.mean()),
                loudness=max(round(LOUDEST_VELOCITY * np.sqrt(level)), 1),
            )
            notes.append(add_vibrato(note, pitch[start:stop], hop_s))
    nearest = np.rint(np.arange(frame_count(analysis.duration)) * FRAME_S / hop_s).astype(int)
    track = np.where(keys == REST, 0, f0)[nearest.clip(0, len(f0) - 1)]
    return Decoding(tuple(notes), f0=track)
