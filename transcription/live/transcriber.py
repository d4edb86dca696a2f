"""Blocks of sound in, and notes out."""

import numpy as np
import soxr
from numpy.typing import ArrayLike

from cochlea import Sound
from cochlea.audio import mixing_weights
from cochlea.decoding import MOST_CHANNELS, RATES_HZ
from cochlea.errors import ParameterError, require_number
from transcription.cores import one_blas_thread
from transcription.cues import gather
from transcription.frames import FRAME_S, Floats, frame_count
from transcription.hearing import LOOK_AHEAD_S, Hearing
from transcription.live.deciding import Deciding
from transcription.live.gain import Gain
from transcription.notes import Note
from transcription.pipeline import checked_choices
from transcription.settings import Settings
from transcription.solo import delayed
from transcription.spans import RATE_HZ

STEP_S = 0.04  # between two decisions
STEP_SAMPLES = round(STEP_S * RATE_HZ)
LOWEST_RATE_HZ = 8000  # below this the resampler would hold sound back for too long
LARGEST_SAMPLE = 1e12  # any gain will do, but its square has to fit in a float


class Transcriber:
    """Hears one voice block by block, and gives each note at most 400 ms after it ends.

    `rate` is that of the blocks, in Hz; their gain does not matter. `settings` from `adapt` must
    be for the method "auditory". Memory stays constant, and any split into blocks gives the
    same notes. Loudness is relative to the loudest note so far.

    >>> live = Transcriber(16_000)
    >>> live.process(np.sin(2 * np.pi * 440 * np.arange(8000) / 16_000))
    ()
    >>> [note.name for note in live.process(np.zeros(6400))], live.flush()
    (['A4'], ())
    """

    _resampler: soxr.ResampleStream | None
    _length: int

    def __init__(self, rate: float, *, settings: Settings | None = None) -> None:
        self._rate = require_number("rate", rate, LOWEST_RATE_HZ, RATES_HZ[1], "Hz")
        checked_choices(1, "auditory", settings)
        self._thresholds = (settings or Settings("auditory", {}))._thresholds
        self._reset()

    def process(self, block: Sound | ArrayLike) -> tuple[Note, ...]:
        """Hear the next samples, (time,) or (time, channels), and return the notes that ended.

        A block that is refused changes nothing.
        """
        samples = self._checked(block)
        if not len(samples):
            return ()
        if self._resampler is None:
            channels = samples.shape[1]
            # The better qualities hold back up to 120 ms.
            self._resampler = soxr.ResampleStream(self._rate, RATE_HZ, channels, "float64", "LQ")
            self._waiting, self._covariance = samples[:0], np.zeros((channels, channels))
        self._length += len(samples)
        return self._heard(self._resampler.resample_chunk(samples))

    def flush(self) -> tuple[Note, ...]:
        """End the sound: return the notes still owed, and start again at time zero."""
        if self._resampler is None:
            return ()
        duration = self._length / self._rate
        rest = self._resampler.resample_chunk(self._waiting[:0], last=True)
        pause = STEP_SAMPLES + round((LOOK_AHEAD_S + 2 * FRAME_S) * RATE_HZ)
        notes = self._heard(np.pad(rest, [(0, pause), (0, 0)]), frame_count(duration))
        notes += self._delayed(tuple(self._deciding.ended(duration)))
        self._reset()
        return notes

    def _reset(self) -> None:
        self._resampler = None
        self._gain, self._hearing = Gain(STEP_S), Hearing()
        self._deciding = Deciding(self._thresholds)
        self._length = self._frames = 0

    def _heard(self, samples: Floats, last_frame: int | None = None) -> tuple[Note, ...]:
        waiting, notes = np.concatenate([self._waiting, samples]), list[Note]()
        *steps, rest = np.split(waiting, range(STEP_SAMPLES, len(waiting) + 1, STEP_SAMPLES))
        self._waiting = rest.copy()
        for step in steps:
            with one_blas_thread():
                self._covariance += np.cov(step.T)
                pascals = self._gain.apply(step @ mixing_weights(self._covariance))
                owed = None if last_frame is None else last_frame - self._frames
                heard = self._hearing.push(pascals, owed)
                if len(heard.envelopes):
                    self._frames += len(heard.envelopes)
                    self._deciding.push(gather([heard]), self._gain.lift, self._gain.is_background)
                    notes += self._deciding.ended()
        return self._delayed(tuple(notes))

    def _delayed(self, notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return delayed(notes, self._thresholds.delay_s, self._length / self._rate)

    def _checked(self, block: Sound | ArrayLike) -> Floats:
        if isinstance(block, Sound) and block.rate != self._rate:
            raise ParameterError(f"the block is {block.rate:g} Hz, and not {self._rate:g} Hz")
        try:
            given = np.asarray(block.pascals if isinstance(block, Sound) else block)
        except ValueError as error:
            raise ParameterError(f"a block must be an array: {error}") from error
        if given.dtype.kind not in "fiu":
            raise ParameterError(f"a block's samples must be real numbers, not {given.dtype}")
        samples = given[:, None] if given.ndim == 1 else given
        if samples.ndim != 2 or not 1 <= samples.shape[1] <= MOST_CHANNELS:
            raise ParameterError(f"a block is (time,) or (time, channels), not {given.shape}")
        if self._resampler and len(samples) and samples.shape[1] != self._waiting.shape[1]:
            raise ParameterError("blocks cannot change their number of channels")
        samples = np.ascontiguousarray(samples, float)
        if not (np.abs(samples) < LARGEST_SAMPLE).all():
            raise ParameterError("the block has samples that are NaN, infinite or far too large")
        return samples
