"""Energies in bands, ten frames a second, after Kreuzer (2008). All features are made of these."""

from collections.abc import Collection, Iterator
from functools import cache

import numpy as np
import soxr

from transcription.frames import Floats, hertz, to_frames
from transcription.hearing.cues import hear_span
from transcription.hearing.histograms import BIN_PITCHES
from transcription.hearing.listener import CueFrames
from transcription.recording import spans
from transcription.recording.source import Recording
from transcription.recording.spans import Span

RATE_HZ, HOP, WINDOW = 22_050, 2205, 4096
HOP_S = HOP / RATE_HZ
PITCHES = np.arange(21, 109)
# Each pair is a MIDI pitch, and the sampling rate of the filters from that pitch up.
FILTER_RATES_HZ = ((93, 22_050), (57, 4410), (0, 882))
QUALITY = 25  # a pitch filter's centre frequency over the width of its pass band
# For each bank: the first band's lowest and highest MIDI pitch, the growth in width from band to
# band in octaves, the share by which bands overlap, and the highest pitch.
BINNINGS = {
    "stft-pitch": (21, 21, 1 / 12, 0, 108),
    "two-pitch": (21, 22, 1 / 6, 0, 108),
    "half-octave": (21, 26, 1 / 2, 0, 116),
    "octave-a": (21, 32, 1, 0, 116),
    "octave-c": (24, 35, 1, 0, 119),
    "overlapping-octave": (21, 32, 1 / 2, 2**0.5 / (2**0.5 + 1), 116),
}
MEL_BANDS, MEL_RANGE_HZ = 50, (27, 4100)
SALIENCE_POWER = 4  # this exponent suppresses a histogram's many lesser peaks
BANKS = ("pitch", *BINNINGS, "mel", "salience")
BATCH_FRAMES = 200


def band_energies(
    recording: Recording, banks: Collection[str], cues: CueFrames | None = None
) -> dict[str, Floats]:
    """The energies (frames, bands) in each bank, scaled so that the largest is 1.

    If the recording is a single span, pass its `cues` to save hearing it again.
    """
    pieces = spans.map_spans(recording, lambda span, _: _span_energies(span, banks, cues))
    whole = {bank: np.concatenate([piece[bank] for piece in pieces]) for bank in banks}
    return {bank: each / (each.max() or 1) for bank, each in whole.items()}


def _span_energies(span: Span, banks: Collection[str], cues: CueFrames | None) -> dict[str, Floats]:
    samples = soxr.resample(span.pascals, spans.RATE_HZ, RATE_HZ)
    frames = (span.frames - 1) // to_frames(HOP_S) + 1
    energies = {}
    if "pitch" in banks:
        energies["pitch"] = _filter_energies(samples, frames)
    if spectral := [bank for bank in banks if bank in (*BINNINGS, "mel")]:
        pieces = [
            [power @ _band_weights(bank) for bank in spectral]
            for power in _power_spectra(samples, frames)
        ]
        energies |= dict(zip(spectral, map(np.concatenate, zip(*pieces, strict=True)), strict=True))
    if "salience" in banks:
        energies["salience"] = _salience(cues or hear_span(span), frames)
    return {bank: span.trim(each, to_frames(HOP_S)) for bank, each in energies.items()}


def _filter_energies(samples: Floats, frames: int) -> Floats:
    from scipy.signal import sosfilt

    energies, padded = np.zeros((frames, len(PITCHES)), np.float32), np.pad(samples, (0, RATE_HZ))
    signals = {rate: soxr.resample(padded, RATE_HZ, rate) for _, rate in FILTER_RATES_HZ}
    for band, (rate, sections) in enumerate(_filters()):
        # This tiny signal keeps the filters off denormal numbers, which are slow, in silence.
        signal = signals[rate].astype(float)
        signal[::50] += 1e-20
        signal = sosfilt(sections, sosfilt(sections, signal)[::-1])[::-1]
        halves = np.add.reduceat(signal**2, (np.arange(frames + 1) * HOP_S * rate).astype(int))[:-1]
        energies[:, band] = (halves + np.append(0, halves[:-1])) * RATE_HZ / rate
    return energies


@cache
def _filters() -> list[tuple[int, Floats]]:
    from scipy.signal import iirdesign

    filters = []
    for pitch in PITCHES:
        rate = next(rate for lowest, rate in FILTER_RATES_HZ if pitch >= lowest)
        passed, stopped = (hertz(pitch) * (1 + np.array([-x, x]) / QUALITY) for x in (0.5, 1))
        filters.append((rate, iirdesign(passed, stopped, 1, 30, output="sos", fs=rate)))
    return filters


def _power_spectra(samples: Floats, frames: int) -> Iterator[Floats]:
    from scipy.fft import rfft

    padded, taper = np.pad(samples, (WINDOW // 2, WINDOW)), np.hamming(WINDOW).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP][:frames]
    for start in range(0, frames, BATCH_FRAMES):
        yield np.abs(rfft(windows[start : start + BATCH_FRAMES] * taper)) ** 2


@cache
def _band_weights(bank: str) -> Floats:
    bin_hz = np.fft.rfftfreq(WINDOW, 1 / RATE_HZ)
    if bank == "mel":
        low, high = MEL_RANGE_HZ
        points = 700 * (np.geomspace(1 + low / 700, 1 + high / 700, MEL_BANDS + 2) - 1)
        return np.array(
            [np.interp(bin_hz, points, peak) for peak in np.eye(len(points))[1:-1]], np.float32
        ).T
    first, last, growth, overlap, top = BINNINGS[bank]
    low, high, limit = hertz([first - 0.5, last + 0.5, top + 0.5])
    bands = [(bin_hz >= low) & (bin_hz < high)]
    while high < 0.999 * limit:
        width = high - low
        low = high - overlap * width
        high = low + width * 2**growth
        bands.append((bin_hz >= low) & (bin_hz < min(high, limit)))
    return np.array(bands, np.float32).T


def _salience(cues: CueFrames, frames: int) -> Floats:
    """The ear's pitch salience by semitone, on the same axis as the filters."""
    to_pitches = (np.rint(BIN_PITCHES)[:, None] == PITCHES).astype(np.float32)
    hop, rows = to_frames(HOP_S), []
    for middle in range(0, frames * hop, hop):
        window = cues.salience[max(middle - hop, 0) : middle + hop].astype(np.float32)
        rows.append(window.sum(axis=0) ** SALIENCE_POWER @ to_pitches)
    return np.array(rows)
