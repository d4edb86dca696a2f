"""The ear as the transcriber uses it: sound in, and cues out.

Everything that any later stage knows of the sound passes through here, as transmitter.
"""

from dataclasses import dataclass

import numpy as np

from cochlea.model.coefficients import build_runner
from transcription.frames import COARSE_STRIDE, FRAME_S, Floats
from transcription.hearing._locking import FRAME_SAMPLES, LEAD_SAMPLES, PhaseLocking
from transcription.hearing.histograms import (
    BINS,
    BINS_PER_OCTAVE,
    LOWEST_HZ,
    ORDER_WEIGHTS,
    RawPitch,
    raw_pitch,
)
from transcription.hearing.sections import DELAYS_S, PARAMETERS, REST, SECTIONS
from transcription.hearing.spectra import Detail, SpectralCues, spectral_cues
from transcription.hearing.summary_spectrum import LONG, SHORT, Resolution, summary_spectra
from transcription.hearing.windows import WindowBuffer
from transcription.recording.spans import RATE_HZ

PIECE_SAMPLES = 4 * FRAME_SAMPLES  # given to the ear at once; their transmitter fits in the cache
LOOK_AHEAD_FRAMES = 6  # the apex's delay, and half of the longest interval or the short window
# The long window needs these too. With an odd number, the frames come in whole coarse frames.
LONG_WINDOW_FRAMES = 3
ALIGNED_FLOATS = 16  # in the kernels' widest vector


@dataclass(frozen=True)
class CueFrames:
    """All that is kept of the ear's response. Transmitter is over rest, in units of that amount."""

    envelopes: Floats  # (frames, sections): mean transmitter
    locked_hz: Floats  # (frames, sections): the frequency that each follows, or 0
    salience: Floats  # (frames, bins): the summary histogram
    spectrum: Floats  # (frames, bins): the short summary spectrum of the latest coarse frame
    raw: RawPitch
    spectra: SpectralCues | None = None  # only where they were asked for, as they cost time

    @property
    def detail(self) -> Detail:
        if self.spectra is None:
            return Detail.ONE_VOICE
        return Detail.SPECTRA if self.spectra.beat_hz is None else Detail.BEATS

    def require_spectra(self) -> SpectralCues:
        assert self.spectra is not None, "the span was heard without spectra"
        return self.spectra


class Listener:
    """A running ear that takes pascals at RATE_HZ, in blocks of any length."""

    def __init__(self, detail: Detail = Detail.ONE_VOICE) -> None:
        self._detail = detail
        self._held_frames = LONG_WINDOW_FRAMES if detail else 0
        self._ear = build_runner(PARAMETERS, ["transmitter"], RATE_HZ, SECTIONS)
        width, columns = self._ear.layout()
        self._transmitter = _aligned_rows(width)
        self._locking = PhaseLocking(
            columns,
            width,
            DELAYS_S * RATE_HZ,
            rest=REST,
            look_ahead=LOOK_AHEAD_FRAMES,
            order_weights=ORDER_WEIGHTS,
            bins=BINS,
            longest=RATE_HZ / LOWEST_HZ,
            per_octave=BINS_PER_OCTAVE,
        )
        self._windows: dict[Resolution, WindowBuffer] = {
            each: WindowBuffer(columns[each.columns], DELAYS_S[each.columns], each.width)
            for each in ((SHORT, LONG) if detail else (SHORT,))
        }
        self._unheard: Floats = np.zeros(0)
        self._held: list[list[Floats]] = []
        self._owed_spectrum: Floats = np.zeros((0, BINS), np.float32)

    @property
    def pause(self) -> Floats:
        """The silence after which all frames of the sound so far have come."""
        return np.zeros(round((LOOK_AHEAD_FRAMES + self._held_frames + 3) * FRAME_S * RATE_HZ))

    def push(self, pascals: Floats, most_frames: int | None = None) -> CueFrames | None:
        """The frames that the block completes, if any."""
        samples = np.concatenate([self._unheard, pascals])
        whole = len(samples) - len(samples) % (
            FRAME_SAMPLES * (COARSE_STRIDE if self._detail else 1)
        )
        samples, self._unheard = samples[:whole], samples[whole:]
        pieces = [
            self._hear(samples[n : n + PIECE_SAMPLES]) for n in range(0, whole, PIECE_SAMPLES)
        ]
        if not pieces:
            return None
        arrays = [np.concatenate(each) for each in zip(*self._held, *pieces, strict=True)]
        ready = max(len(arrays[0]) - self._held_frames, 0)
        self._held = [[each[ready:] for each in arrays]]
        salience, envelopes, intervals = (each[:ready][:most_frames] for each in arrays)
        if not (frames := len(salience)):
            return None
        locked_hz = np.divide(RATE_HZ, intervals, where=intervals > 0, out=intervals)
        spectra = None
        if self._detail:
            windows = self._windows[LONG].take(-(-frames // COARSE_STRIDE))
            spectra = spectral_cues(windows, self._detail)
        spectrum, raw = self._spectrum(frames), raw_pitch(salience)
        return CueFrames(envelopes, locked_hz, salience, spectrum, raw, spectra)

    def _hear(self, pascals: Floats) -> list[Floats]:
        rows = self._transmitter[: LEAD_SAMPLES + len(pascals)]
        self._ear.run_unfiltered(pascals, rows[LEAD_SAMPLES:])
        for windows in self._windows.values():
            windows.push(rows)
        frames = self._locking.push(rows)
        rows[:LEAD_SAMPLES] = rows[-LEAD_SAMPLES:]
        return frames

    def _spectrum(self, frames: int) -> Floats:
        rows = self._owed_spectrum
        if (count := -((len(rows) - frames) // COARSE_STRIDE)) > 0:
            (coarse,) = summary_spectra(SHORT, self._windows[SHORT].take(count))
            rows = np.concatenate([rows, coarse.repeat(COARSE_STRIDE, axis=0)])
        self._owed_spectrum = rows[frames:]
        return rows[:frames]


def _aligned_rows(width: int) -> Floats:
    """Room for the lead and a piece of transmitter, with the piece aligned for the kernels."""
    size = (LEAD_SAMPLES + PIECE_SAMPLES) * width
    room = np.zeros(size + ALIGNED_FLOATS, np.float32)
    first = -(room.ctypes.data // room.itemsize + LEAD_SAMPLES * width) % ALIGNED_FLOATS
    return room[first : first + size].reshape(-1, width)
