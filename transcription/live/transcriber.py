"""Blocks of sound in, and notes out."""

import numpy as np
import soxr
from numpy.typing import ArrayLike

from cochlea import Sound
from cochlea.io.audio import mixing_weights
from cochlea.io.decoding import MOST_CHANNELS, RATES_HZ
from cochlea.io.decoding.stream import Regrouper
from cochlea.support.cores import one_blas_thread
from cochlea.support.errors import ParameterError, require_number
from transcription.frames import FRAME_S, Floats, frame_count
from transcription.grouping.performance import delay_notes
from transcription.hearing.listener import Listener
from transcription.hearing.spectra import Detail
from transcription.live.gain import GainControl
from transcription.live.hum import PIECE, HumTracker
from transcription.live.melody import CLOSE_CALL_FRAMES, MelodyDecoder
from transcription.live.voices import VoicesDecoder
from transcription.methods.choice import MethodChoice, choose_method
from transcription.methods.settings import Settings
from transcription.methods.table import METHODS
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notes import Note, Voices
from transcription.recording.spans import RATE_HZ

BLOCK_S = CLOSE_CALL_FRAMES * FRAME_S  # for which the gain is set
BLOCK_SAMPLES = round(BLOCK_S * RATE_HZ)
DECISION_BLOCKS = 3  # from one decision to the next: one on a single block would cost as much
# The first block is shorter by what the resampler may hold back. A decision then falls just before
# the end of a caller's block of 20, 50 or 100 ms, instead of having to wait for the next one.
HEAD_START_SAMPLES = round(0.04 * RATE_HZ)
LOWEST_RATE_HZ = 8000  # below this the resampler would hold sound back for too long
LARGEST_SAMPLE = 1e12  # any gain will do, but its square has to fit in a float


def require_live(choice: MethodChoice) -> MethodChoice:
    if not choice.method.runs_live:
        names = ", ".join(name for name, method in METHODS.items() if method.runs_live)
        raise ParameterError(f"--live and Transcriber hear by the method {names}")
    return choice


class Transcriber:
    """Hears sound block by block, and gives each note soon after it ends.

    A note of the melody comes within 400 ms. With `voices` above 1, or "auto", a note comes within
    700 ms, and the notes are in the order of their ends.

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

    def __init__(
        self, rate: float, *, voices: Voices = 1, settings: Settings | None = None
    ) -> None:
        self._rate = require_number("rate", rate, LOWEST_RATE_HZ, RATES_HZ[1], "Hz")
        choice = require_live(choose_method(voices, settings=settings))
        self._voices, self._thresholds = choice.voices, choice.thresholds
        self._weights = SHIPPED
        self._reset()

    def _with_weights(self, weights: WeightFiles) -> "Transcriber":
        self._weights = weights
        self._reset()
        return self

    @property
    def accompanied(self) -> bool:
        """Whether more than the melody has been sounding in the last few seconds."""
        return self._decoder.is_accompanied

    def process(self, block: Sound | ArrayLike) -> tuple[Note, ...]:
        """Hear the next samples, (time,) or (time, channels), and return the notes that ended.

        A block that is refused changes nothing.

        `block` is at the transcriber's rate, on any scale.
        """
        samples = self._check_block(block)
        if not len(samples):
            return ()
        if self._resampler is None:
            channels = samples.shape[1]
            # The better qualities hold back up to 120 ms.
            self._resampler = soxr.ResampleStream(self._rate, RATE_HZ, channels, "float64", "LQ")
            self._covariance = np.zeros((channels, channels))
            self._regrouper.push(np.zeros((HEAD_START_SAMPLES, channels)))
        self._length += len(samples)
        return self._hear(self._resampler.resample_chunk(samples))

    def flush(self) -> tuple[Note, ...]:
        """End the sound: return the notes still owed, and start again at time zero."""
        if self._resampler is None:
            return ()
        duration = self._length / self._rate
        rest = self._resampler.resample_chunk(np.zeros((0, len(self._covariance))), last=True)
        pause = DECISION_BLOCKS * BLOCK_SAMPLES + len(self._listener.pause)
        notes = self._hear(np.pad(rest, [(0, pause), (0, 0)]), frame_count(duration))
        with one_blas_thread():
            notes += self._delay(tuple(self._decoder.ended_notes(duration)))
        self._reset()
        return notes

    def _reset(self) -> None:
        self._resampler = None
        self._decoder: MelodyDecoder | VoicesDecoder = (
            MelodyDecoder(self._weights, self._thresholds)
            if self._voices == 1
            else VoicesDecoder(self._weights, self._voices)
        )
        self._gain, self._hum = GainControl(BLOCK_S), HumTracker()
        self._listener = Listener(Detail.ONE_VOICE if self._voices == 1 else Detail.SPECTRA)
        self._regrouper = Regrouper(BLOCK_SAMPLES)
        self._blocks: list[Floats] = []  # since the last decision
        self._background = np.zeros(0, bool)  # of each frame that the listener still owes
        self._length = self._frames = 0

    def _hear(self, samples: Floats, last_frame: int | None = None) -> tuple[Note, ...]:
        notes = list[Note]()
        for block in self._regrouper.push(samples):
            self._blocks.append(block.copy())  # a view would keep all of the caller's block
            if (count := len(self._blocks)) < DECISION_BLOCKS - self._decoder.is_hurried:
                continue
            heard = np.concatenate(self._blocks)[0 if self._frames else HEAD_START_SAMPLES :]
            self._blocks = []
            with one_blas_thread():
                pascals = self._level(self._mix_down(heard), count)
                owed = None if last_frame is None else last_frame - self._frames
                if cues := self._listener.push(pascals, owed):
                    self._frames += len(cues.salience)
                    is_last = self._frames == last_frame
                    background, self._background = np.split(self._background, [len(cues.salience)])
                    self._decoder.push(cues, self._gain.lift, background, is_last)
                    notes += self._decoder.ended_notes()
        return self._delay(tuple(notes))

    def _level(self, samples: Floats, blocks: int) -> Floats:
        levelled = []
        for frames in np.array_split(samples.reshape(-1, PIECE), blocks):  # a piece lasts a frame
            levelled.append(self._gain.apply(frames.ravel(), self._hum.hum_in(frames.ravel())))
            self._background = np.append(self._background, [self._gain.is_background] * len(frames))
        return np.concatenate(levelled)

    def _mix_down(self, block: Floats) -> Floats:
        if block.shape[1] == 1:
            return block[:, 0]
        self._covariance += np.cov(block.T)
        return block @ mixing_weights(self._covariance)

    def _delay(self, notes: tuple[Note, ...]) -> tuple[Note, ...]:
        return delay_notes(notes, self._thresholds.delay_s, self._length / self._rate)

    def _check_block(self, block: Sound | ArrayLike) -> Floats:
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
        if self._resampler and len(samples) and samples.shape[1] != len(self._covariance):
            raise ParameterError("blocks cannot change their number of channels")
        samples = np.ascontiguousarray(samples, float)
        if not (np.abs(samples) < LARGEST_SAMPLE).all():
            raise ParameterError("the block has samples that are NaN, infinite or far too large")
        return samples
