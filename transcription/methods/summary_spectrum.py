"""Klapuri's (2005) iterative estimator of several pitches, as Schobert (2008) describes it.

It is the baseline for several voices, and listens through a gammatone bank instead of the ear.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
import soxr
from numpy.typing import NDArray

from cochlea.support.batch.outcomes import Progress
from transcription.frames import (
    COARSE_FRAME_S,
    COARSE_STRIDE,
    FRAME_S,
    Floats,
    hertz,
    semitones,
    shift,
    smooth,
)
from transcription.grouping.note_decoding import USUAL_WEIGHTING
from transcription.grouping.roll import KEYS, Roll
from transcription.grouping.roll_notes import RollNote, decode_roll
from transcription.grouping.seams import SpanNotes, join_spans, place_in_recording
from transcription.hearing.cues import RunOptions
from transcription.hearing.histograms import BIN_PITCHES
from transcription.hearing.maps import tuning_bins
from transcription.methods.interface import Analysis, Decoding
from transcription.methods.thresholds import NoThresholds
from transcription.notes import MOST_VOICES, Voices
from transcription.recording import spans
from transcription.recording.source import Recording
from transcription.recording.spans import Span

RATE_HZ = 22_050
FRAME, HOP, PADDED = 2048, 1024, 4096  # 93 ms, half overlapped
CHANNELS, LOWEST_HZ, HIGHEST_CHANNEL_HZ = 100, 60.0, 6800.0
COMPRESSION, SMOOTHING_HZ = 0.33, 1000.0
HIGHEST_PITCH_HZ, PARTIALS, MOST_PITCHES = 2200.0, 20, 10
BALANCE, CANCELLING = 0.04, 0.5
# The source has no stopping rule. A pitch counts if it stands out, and is not far below the first.
LEAST_CONTRAST, LEAST_SHARE = 1.6, 0.35
QUIET_SHARE = 0.25  # of the span's highest salience: 36 dB down, after compression
SURE_ODDS = 4.0  # log odds of a pitch that is found, as the estimator gives no probability
ONSET_BIAS = -0.5  # log odds: its onsets say less than a network's
MOST_THREADS = 3  # each holds a second of all channels, and a span of spectra
RISE_COARSE_FRAMES = 3


def analyse(recording: Recording, voices: Voices, run: RunOptions) -> Analysis[list[RollNote]]:
    def analyse_span(span: Span, progress: Progress) -> SpanNotes:
        roll = iterative_roll(span, MOST_VOICES if voices == "auto" else voices, progress)
        return place_in_recording(decode_roll(roll, span.frames, USUAL_WEIGHTING), span)

    notes = spans.map_spans(recording, analyse_span, run.progress, run.jobs, MOST_THREADS)
    return Analysis(join_spans(notes), voices, recording.duration)


def decode(analysis: Analysis[list[RollNote]], thresholds: NoThresholds) -> Decoding:
    return Decoding.of_roll(analysis.evidence, analysis.voices, analysis.duration)


def iterative_roll(span: Span, voices: int, progress: Progress | None = None) -> Roll:
    bins = hertz(BIN_PITCHES) * PADDED / RATE_HZ
    found, spectra = [], []
    for summary in _summary_spectra(span):
        found.append(estimate_pitches(summary, min(voices, MOST_PITCHES)))
        spectra.append(np.interp(bins, np.arange(len(summary)), summary).astype(np.float32))
        if progress is not None:
            progress(min(len(found) * HOP / RATE_HZ / (span.frames * FRAME_S), 1))
    spectrum = np.log1p(20 * np.array(spectra) / (np.max(spectra) or 1))
    tuning = tuning_bins(spectrum)
    quiet = QUIET_SHARE * max([0, *(salience for frame in found for _, salience in frame)])
    present = np.zeros((len(found), len(KEYS)))
    for row, frame in zip(present, found, strict=True):
        for frequency, salience in frame:
            row[np.abs(KEYS + tuning / 3 - semitones(frequency)).argmin()] = salience > quiet

    coarse = np.arange(0, span.frames, COARSE_STRIDE) / COARSE_STRIDE
    nearest = np.rint(coarse * COARSE_FRAME_S * RATE_HZ / HOP).astype(int).clip(0, len(found) - 1)
    held = smooth(present[nearest], np.ones(2 * RISE_COARSE_FRAMES + 1))
    rise = smooth(shift(held, 1, 0) - shift(held, -1, 0), (1, 2, 1)) * (RISE_COARSE_FRAMES + 0.5)
    odds = SURE_ODDS * np.stack([rise - 1, -rise - 1, 2 * held - 1], axis=2)
    odds[..., 0] += ONSET_BIAS
    return Roll(odds, spectrum[nearest], tuning)


def estimate_pitches(summary: Floats, most: int) -> list[tuple[float, float]]:
    """The frequency and salience of each pitch in one summary spectrum, strongest first."""
    frequencies, lines, whitening = _period_tables()
    balance = frequencies * (1 - BALANCE * np.log(frequencies))
    residual, detected = summary, np.zeros_like(summary)
    found: list[tuple[float, float]] = []
    while len(found) < most:
        weighted = np.append(whitening * residual, 0)
        # Each even entry is the maximum over one partial's lines.
        partials = np.maximum.reduceat(weighted, lines.ravel())[::2].reshape(lines.shape[:2])
        saliences = balance * partials.sum(axis=1)
        best = saliences.argmax()
        if saliences[best] <= LEAST_CONTRAST * np.median(saliences) and not found:
            break
        if found and saliences[best] < LEAST_SHARE * found[0][1]:
            break
        found.append((frequencies[best], saliences[best]))
        for low, high in lines[best][lines[best, :, 0] < len(summary)]:
            peak = low + weighted[low:high].argmax()
            lobe = slice(peak - 2 * PADDED // FRAME, peak + 2 * PADDED // FRAME + 1)
            detected[lobe] += frequencies[best] * weighted[:-1][lobe]
        residual = (summary - CANCELLING * detected).clip(0)
    return found


def _summary_spectra(span: Span) -> Iterator[Floats]:
    from scipy import fft, signal

    sections = _gammatones()
    smoothing = signal.butter(2, SMOOTHING_HZ, fs=RATE_HZ, output="sos")
    bank, smoother = np.zeros((CHANNELS, 2, 2), complex), np.zeros((1, CHANNELS, 2))
    waiting = np.zeros((CHANNELS, FRAME // 2), np.float32)
    taper = np.hanning(FRAME).astype(np.float32)
    for block in _blocks(span):
        bands = np.empty((CHANNELS, len(block)), np.float32)
        for channel, section in enumerate(sections):
            band, bank[channel] = signal.sosfilt(section, block, zi=bank[channel])
            bands[channel] = band.real
        bands, smoother = signal.sosfilt(smoothing, bands.clip(0) ** COMPRESSION, zi=smoother)
        waiting = np.hstack([waiting, bands], dtype=np.float32)
        while waiting.shape[1] >= FRAME:
            frame = waiting[:, :FRAME] - waiting[:, :FRAME].mean(axis=1, keepdims=True)
            yield np.abs(fft.rfft(frame * taper, PADDED)).sum(axis=0)
            waiting = waiting[:, HOP:]


def _blocks(span: Span) -> list[Floats]:
    samples = np.append(soxr.resample(span.pascals, spans.RATE_HZ, RATE_HZ), np.zeros(FRAME // 2))
    return np.split(samples, range(RATE_HZ, len(samples), RATE_HZ))


def _gammatones() -> NDArray[np.complexfloating]:
    """Of fourth order, one ERB wide and evenly spaced in ERBs: two complex biquads each."""
    widths = np.geomspace(0.108 * LOWEST_HZ + 24.7, 0.108 * HIGHEST_CHANNEL_HZ + 24.7, CHANNELS)
    poles = np.exp(2 * np.pi * (1j * (widths - 24.7) / 0.108 - 1.019 * widths) / RATE_HZ)
    return np.array([[[(1 - abs(p)) ** 2, 0, 0, 1, -2 * p, p * p]] * 2 for p in poles])


@cache
def _period_tables() -> tuple[Floats, NDArray[np.intp], Floats]:
    """Each period's frequency, its partials' first and last-plus-one lines, and the weights H."""
    # Half samples here are the source's whole ones at 44.1 kHz.
    periods = np.arange(np.ceil(RATE_HZ / HIGHEST_PITCH_HZ), RATE_HZ / LOWEST_HZ, 0.5)[:, None]
    count, numbers = PADDED // 2 + 1, np.arange(1, PARTIALS + 1) * PADDED
    low = np.floor(numbers / (periods + 0.25)) + 1
    high = np.maximum(np.floor(numbers / (periods - 0.25)), low) + 1
    lines = np.stack([low, high], axis=2).clip(0, count).astype(np.intp)
    return RATE_HZ / periods[:, 0], lines, 1 / (0.108 * RATE_HZ * np.arange(count) / PADDED + 24.7)
