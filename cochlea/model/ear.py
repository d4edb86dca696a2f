"""The running ear: sound in, block by block, and a `Response` out."""

import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from cochlea.model._kernel.face import Runner, kernel_names
from cochlea.model.coefficients import FILTER_FRAMES, build_runner
from cochlea.model.parameters import ALL_SECTIONS, SECTIONS, Parameters
from cochlea.model.places import characteristic_frequencies, oscillates
from cochlea.model.response import OUTPUTS, Output, Response
from cochlea.sound import Sound, require_rate
from cochlea.support.errors import CochleaWarning, ParameterError, require_choice, require_integer
from cochlea.support.memory import require_room

DEFAULT_OUTPUTS: tuple[Output, ...] = ("transmitter",)
DEFAULT_OUTPUT_RATE_HZ = 10_000  # shows phase locking up to where it fades, at 10 MB/s
BLOCK_S = 0.05  # length of the blocks that `stream` feeds; their output fits in the CPU's cache


def kernels() -> tuple[str, ...]:
    """The kernels that this CPU can run, fastest first.

    >>> kernels()[-1]
    'plain'
    """
    return kernel_names()


class Ear:
    """An ear that keeps its state from one block of sound to the next.

    `outputs` names the signals to keep, at `output_rate` Hz and at the `sections` given by
    number (1 to 251, by default all); none of these changes the model. `input_rate` is that
    of blocks given as bare pascals, by default the model's 100 kHz. `kernel` is one of
    `kernels()`. Ears in different threads run in parallel.

    >>> ear = Ear(input_rate=16_000, output_rate=1000)
    >>> blocks = [ear.process(np.zeros(1600)) for _ in range(5)] + [ear.flush()]
    >>> np.concatenate([block.transmitter for block in blocks]).shape
    (500, 251)
    """

    def __init__(
        self,
        parameters: Parameters | None = None,
        *,
        outputs: Output | Iterable[Output] = DEFAULT_OUTPUTS,
        output_rate: int = DEFAULT_OUTPUT_RATE_HZ,
        sections: ArrayLike | None = None,
        input_rate: float | None = None,
        kernel: str | None = None,
    ) -> None:
        if not isinstance(parameters, Parameters | None):
            raise ParameterError(f"parameters must be a Parameters, not {parameters!r}")
        self._parameters = parameters or Parameters()
        self._model_rate = self._parameters.model_rate
        self._outputs = _check_outputs(outputs)
        self._output_rate = require_integer("output_rate", output_rate, 1, self._model_rate, "Hz")
        self._sections = _check_sections(sections)
        self._declared_rate = None if input_rate is None else require_rate(input_rate)
        if kernel is not None:
            require_choice("kernel", kernel, kernels())
        self._kernel = kernel
        require_stable(self._parameters)
        self._cf = characteristic_frequencies(self._model_rate)[self._sections - 1]
        self._lock = threading.RLock()  # two threads in one kernel would corrupt its state
        self.reset()

    @property
    def cf(self) -> NDArray[np.float64]:
        """The characteristic frequency in Hz of each kept section, as in a healthy ear."""
        return self._cf

    def reset(self) -> None:
        """Return the ear to rest and its time to zero."""
        with self._lock:
            self._runners: list[Runner] = []
            self._resampler: soxr.ResampleStream | None = None
            self._input_rate = self._declared_rate
            self._samples = self._frames = 0

    def process(self, block: Sound | ArrayLike) -> Response:
        """Hear the next block, and return the frames that it completes.

        Any split into blocks gives the same frames. The resampler and the output filter look
        ahead, so the last few come with later blocks or from `flush`. A block that raises an
        error leaves the ear as it was.
        """
        with self._lock:
            if not isinstance(block, Sound):
                block = Sound(block, self._input_rate or self._model_rate)
            self._start_or_check(block)
            return self._make_response(self._run(self._resample(block.pascals)))

    def flush(self) -> Response:
        """End the sound: return the remaining frames, and reset the ear."""
        with self._lock:
            if not self._runners:
                self.process(())
            ears = (2,) if len(self._runners) == 2 else ()
            tail = self._resample(np.zeros((0, *ears)), last=True)
            remaining = self._frames_in(self._samples) - self._frames
            look_ahead = math.ceil(FILTER_FRAMES / 2 * self._model_rate / self._output_rate)
            signals = self._run(np.concatenate([tail, np.zeros((look_ahead, *ears))]))
            response = self._make_response([signal[:remaining] for signal in signals])
            self.reset()
            return response

    def stream(self, sound: Sound) -> Iterator[Response]:
        """Hear a whole sound and yield its response in short blocks, to save memory."""
        block_length = math.ceil(BLOCK_S * sound.rate)
        for start in range(0, max(len(sound), 1), block_length):
            yield self.process(Sound(sound.pascals[start : start + block_length], sound.rate))
        yield self.flush()

    def _frames_in(self, samples: int) -> int:
        return -(-samples * self._output_rate // self._model_rate)

    def _start_or_check(self, block: Sound) -> None:
        if self._input_rate not in (None, block.rate):
            raise ParameterError(
                f"this ear is hearing {self._input_rate:g} Hz, and the block is {block.rate:g} Hz"
            )
        if self._runners:
            if len(self._runners) != block.channels:
                raise ParameterError("blocks cannot change between mono and stereo")
            return
        self._input_rate = block.rate
        self._runners = [
            build_runner(
                self._parameters, self._outputs, self._output_rate, self._sections, self._kernel
            )
            for _ in range(block.channels)
        ]
        if block.rate != self._model_rate:
            self._resampler = soxr.ResampleStream(
                block.rate, self._model_rate, block.channels, dtype="float64"
            )

    def _resample(self, pascals: NDArray[np.float64], last: bool = False) -> NDArray[np.float64]:
        if self._resampler is not None:
            pascals = self._resampler.resample_chunk(pascals, last=last)
        self._samples += len(pascals)
        return pascals

    def _run(self, pascals: NDArray[np.float64]) -> list[NDArray[np.float32]]:
        if pascals.ndim == 1:
            return self._runners[0].run(pascals)
        left, right = (
            ear.run(np.ascontiguousarray(channel))
            for ear, channel in zip(self._runners, pascals.T, strict=True)
        )
        return [np.stack(pair, axis=-1) for pair in zip(left, right, strict=True)]

    def _make_response(self, signals: list[NDArray[np.float32]]) -> Response:
        response = Response(
            signals=dict(zip(self._outputs, signals, strict=True)),
            rate=self._output_rate,
            sections=self._sections,
            cf=self._cf,
            parameters=self._parameters,
            first_frame=self._frames,
        )
        self._frames += len(response)
        return response


def simulate(
    sound: Sound,
    parameters: Parameters | None = None,
    *,
    outputs: Output | Iterable[Output] = DEFAULT_OUTPUTS,
    output_rate: int = DEFAULT_OUTPUT_RATE_HZ,
    sections: ArrayLike | None = None,
    kernel: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> Response:
    """Compute the response of an ear, at rest to begin with, to a whole sound.

    The options are those of `Ear`. `progress` is called with the share done, from 0 to 1. A
    response that would not fit in memory is refused before any work.

    >>> tone = Sound(0.03 * np.sin(2 * np.pi * 1000 * np.arange(4800) / 48_000), 48_000)
    >>> response = simulate(tone, outputs=("drive", "transmitter"))
    >>> response.transmitter.shape
    (1000, 251)
    """
    if not isinstance(sound, Sound):
        raise ParameterError(
            f"simulate takes a Sound, not {type(sound).__name__}: "
            "use cochlea.Sound(pascals, rate) or cochlea.load(path)"
        )
    ear = Ear(
        parameters, outputs=outputs, output_rate=output_rate, sections=sections, kernel=kernel
    )
    shape = (len(ear.cf), *sound.pascals.shape[1:])
    require_room(sound.duration, ear._output_rate, len(ear.cf), len(ear._outputs), sound.channels)
    capacity = math.ceil(sound.duration * output_rate) + 2  # the resampler rounds the length
    signals = {name: np.empty((capacity, *shape), np.float32) for name in ear._outputs}
    for block in ear.stream(sound):
        end = block.first_frame + len(block)
        for name, signal in signals.items():
            signal[block.first_frame : end] = block.signals[name]
        if progress is not None:
            progress(end / capacity)
    return replace(block, signals={name: x[:end] for name, x in signals.items()}, first_frame=0)


def require_stable(parameters: Parameters) -> None:
    if not oscillates(parameters):
        return
    cause = (
        "this ear oscillates by itself, as some real ones do, because the strength of its outer "
        "hair cells changes abruptly along the cochlea; smooth it over several sections"
    )
    if parameters.mode == "linear":
        raise ParameterError(f"{cause}, or the linear mode would grow without bound")
    warnings.warn(cause, CochleaWarning, stacklevel=3)


def _check_outputs(outputs: Output | Iterable[Output]) -> tuple[Output, ...]:
    several = isinstance(outputs, Iterable) and not isinstance(outputs, str)
    names = list(outputs) if several else [outputs]
    for name in names or [None]:
        require_choice("each output", name, OUTPUTS)
    return tuple(name for name in OUTPUTS if name in names)


def _check_sections(sections: ArrayLike | None) -> NDArray[np.intc]:
    given = np.asarray(ALL_SECTIONS if sections is None else sections, dtype=object).ravel()
    if not given.size:
        raise ParameterError("sections must name at least one section")
    numbers = np.array([require_integer("a section", n, 1, SECTIONS) for n in given], np.intc)
    numbers.flags.writeable = False
    return numbers
