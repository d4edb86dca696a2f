"""The running ear: sound in, block by block, and a `Response` out."""

import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from cochlea.model._kernel.face import kernel_names
from cochlea.model.coefficients import FILTER_FRAMES
from cochlea.model.parameters import NEEDS_HUMAN_EAR, Parameters, has_receptor, require_parameters
from cochlea.model.places import characteristic_frequencies, oscillates
from cochlea.model.response import OUTPUTS, RECEPTOR_OUTPUTS, Output, Response
from cochlea.model.running import RunningEars, Signals
from cochlea.model.sections import choose_sections
from cochlea.model.spikes import (
    BYTES_PER_FIBRE,
    BYTES_PER_SPIKE,
    Fibres,
    join_spikes,
    no_spikes,
    require_distinct,
    select_spikes,
)
from cochlea.sound import Sound, require_rate
from cochlea.support.errors import CochleaWarning, ParameterError, require_choice, require_integer
from cochlea.support.memory import require_bytes, require_room

DEFAULT_OUTPUTS: tuple[Output, ...] = ("transmitter",)
DEFAULT_OUTPUT_RATE_HZ = 10_000  # shows phase locking up to where it fades, at 10 MB/s
BLOCK_S = 0.05  # length of the blocks that `stream` feeds; their output fits in the CPU's cache
BUSY_SPIKES_PER_S = 150  # the mean rate of a whole nerve in loud sound, for estimating memory


def kernels() -> tuple[str, ...]:
    """The kernels that this CPU can run, fastest first.

    >>> kernels()[-1]
    'plain'
    """
    return kernel_names()


class Ear:
    """An ear that keeps its state from one block of sound to the next.

    `outputs` names the signals to keep, at `output_rate` Hz. They are kept at the `sections` given
    by number (1 to 251), or at those tuned to `frequencies` (Hz), by default at all. None of these
    changes the model. `right` is the right ear if its hearing loss differs from the left one's; a
    mono sound then goes to both.

    With `fibres`, each response also has the spikes of so many fibres a section, drawn at the
    model's rate. The human ear mixes its three kinds 13:3:3, or as in `{"high": 10, "low": 5}`.
    `refractory` is a fixed dead time in seconds, in place of the ear's own. A section's spikes
    depend on `seed`, and not on which other sections are kept.

    `input_rate` is that of blocks given as bare pascals, by default the model's 100 kHz. `kernel`
    is one of `kernels()`. Ears in different threads run in parallel.

    `parameters` is the ear, by default Baumgarte's.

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
        frequencies: ArrayLike | None = None,
        right: Parameters | None = None,
        fibres: Fibres | None = None,
        refractory: float | None = None,
        seed: int = 0,
        input_rate: float | None = None,
        kernel: str | None = None,
    ) -> None:
        self._parameters = require_parameters(parameters)
        self._right = _check_right(right, self._parameters)
        self._model_rate = self._parameters.model_rate
        self._outputs = _check_outputs(outputs, self._parameters)
        self._output_rate = require_integer("output_rate", output_rate, 1, self._model_rate, "Hz")
        self._declared_rate = None if input_rate is None else require_rate(input_rate)
        if kernel is not None:
            require_choice("kernel", kernel, kernels())
        self._kernel = kernel
        for each in filter(None, (self._parameters, self._right)):
            require_stable(each)
        cf = characteristic_frequencies(self._parameters)
        self._sections = choose_sections(sections, frequencies, cf)
        self._cf = cf[self._sections - 1]
        self._fibres = None
        if fibres is not None:
            self._fibres = no_spikes(self._parameters, fibres, refractory, seed)
            require_distinct(self._sections)
            self._require_room_for_spikes(Sound([], self._model_rate))
        self._warns = True
        self._lock = threading.RLock()  # two threads in one kernel would corrupt its state
        self.reset()

    @property
    def cf(self) -> NDArray[np.float64]:
        """The characteristic frequency in Hz of each kept section, as in a healthy ear."""
        return self._cf

    def reset(self) -> None:
        """Return the ear to rest and its time to zero."""
        with self._lock:
            self._running: RunningEars | None = None
            self._resampler: soxr.ResampleStream | None = None
            self._input_rate = self._declared_rate
            self._samples = self._frames = 0

    def process(self, block: Sound | ArrayLike) -> Response:
        """Hear the next block, and return the frames that it completes.

        Any split into blocks gives the same frames. The resampler and the output filter look
        ahead, so the last few come with later blocks or from `flush`. A block that raises an
        error leaves the ear as it was.

        `block` is a `Sound`, or pascals shaped (samples,) or (samples, 2).
        """
        with self._lock:
            if not isinstance(block, Sound):
                block = Sound(block, self._input_rate or self._model_rate)
            if self._right is not None and block.channels == 1:
                block = Sound(np.column_stack([block.pascals] * 2), block.rate)
            running = self._start_or_check(block)
            return self._make_response(running, running.run(self._resample(block.pascals)))

    def flush(self) -> Response:
        """End the sound: return the remaining frames, and reset the ear.

        Warns if a voltage or the canal's pressure has swung too fast for the output rate.
        """
        with self._lock:
            if self._running is None:
                self.process(())
            running = self._running
            assert running is not None
            ears = (2,) if running.channels == 2 else ()
            tail = self._resample(np.zeros((0, *ears)), last=True)
            remaining = self._frames_in(self._samples) - self._frames
            look_ahead = math.ceil(FILTER_FRAMES / 2 * self._model_rate / self._output_rate)
            signals = running.run(np.concatenate([tail, np.zeros((look_ahead, *ears))]))
            response = self._make_response(running, {n: x[:remaining] for n, x in signals.items()})
            if (spikes := response.spikes) is not None:
                in_time = spikes.times < self._samples / self._model_rate
                response = replace(response, spikes=select_spikes(spikes, in_time))
            self.reset()
            for name, decibels in running.filter_losses().items() if self._warns else ():
                warnings.warn(
                    f"{name} swings too fast for an output rate of {self._output_rate} Hz, and has "
                    f"lost up to {decibels:.0f} dB: ask for a rate of up to {self._model_rate} Hz",
                    CochleaWarning,
                    stacklevel=2,
                )
            return response

    def stream(self, sound: Sound) -> Iterator[Response]:
        """Hear a whole sound and yield its response in short blocks, to save memory.

        `sound` is in pascals, mono or stereo.
        """
        block_length = math.ceil(BLOCK_S * sound.rate)
        for start in range(0, max(len(sound), 1), block_length):
            yield self.process(Sound(sound.pascals[start : start + block_length], sound.rate))
        yield self.flush()

    @property
    def _mapped_outputs(self) -> int:
        """How many have a value for each section."""
        return sum(name != "canal" for name in self._outputs)

    def _frames_in(self, samples: int) -> int:
        return -(-samples * self._output_rate // self._model_rate)

    def _channels_for(self, sound: Sound) -> int:
        return sound.channels if self._right is None else 2

    def _require_room_for_spikes(self, sound: Sound) -> None:
        if self._fibres is not None:
            fibres = self._fibres.fibres * len(self._sections) * self._channels_for(sound)
            each = BYTES_PER_FIBRE + sound.duration * BUSY_SPIKES_PER_S * BYTES_PER_SPIKE
            advice = "ask for fewer fibres or sections"
            require_bytes(fibres * each, "the spike trains' storage", advice)

    def _start_or_check(self, block: Sound) -> RunningEars:
        if self._input_rate not in (None, block.rate):
            raise ParameterError(
                f"this ear is hearing {self._input_rate:g} Hz, and the block is {block.rate:g} Hz"
            )
        if self._running is not None:
            if self._running.channels != block.channels:
                raise ParameterError("blocks cannot change between mono and stereo")
            return self._running
        self._input_rate = block.rate
        ears = [self._parameters, self._right or self._parameters][: block.channels]
        self._running = RunningEars(
            ears, self._outputs, self._output_rate, self._sections, self._kernel, self._fibres
        )
        if block.rate != self._model_rate:
            self._resampler = soxr.ResampleStream(
                block.rate, self._model_rate, block.channels, dtype="float64"
            )
        return self._running

    def _resample(self, pascals: NDArray[np.float64], last: bool = False) -> NDArray[np.float64]:
        if self._resampler is not None:
            pascals = self._resampler.resample_chunk(pascals, last=last)
        self._samples += len(pascals)
        return pascals

    def _make_response(self, running: RunningEars, signals: Signals) -> Response:
        response = Response(
            signals=signals,
            rate=self._output_rate,
            sections=self._sections,
            cf=self._cf,
            parameters=self._parameters,
            first_frame=self._frames,
            right=self._right,
            spikes=running.take_spikes(),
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
    frequencies: ArrayLike | None = None,
    right: Parameters | None = None,
    fibres: Fibres | None = None,
    refractory: float | None = None,
    seed: int = 0,
    kernel: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> Response:
    """Compute the response of an ear, at rest to begin with, to a whole sound.

    The options are those of `Ear`. `progress` is called with the share done, from 0 to 1. A
    response that would not fit in memory is refused before any work.

    `sound` is in pascals, mono or stereo. `parameters` is the ear, by default Baumgarte's.
    `outputs` names the signals to keep, each shaped (time, sections) or (time, sections, 2), at
    `output_rate` Hz. They are kept at the `sections` given by number, or at those tuned to
    `frequencies` (Hz). `fibres` spike trains are drawn for each section, with `seed` and a dead
    time of `refractory` seconds. `kernel` is one of `kernels()`. `right` is as for `Ear`.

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
        parameters,
        outputs=outputs,
        output_rate=output_rate,
        sections=sections,
        frequencies=frequencies,
        right=right,
        fibres=fibres,
        refractory=refractory,
        seed=seed,
        kernel=kernel,
    )
    channels = ear._channels_for(sound)
    require_room(sound.duration, ear._output_rate, len(ear.cf), ear._mapped_outputs, channels)
    ear._require_room_for_spikes(sound)
    capacity = math.ceil(sound.duration * output_rate) + 2  # the resampler rounds the length
    signals: Signals = {}
    spikes = []
    for block in ear.stream(sound):
        end = block.first_frame + len(block)
        for name, piece in block.signals.items():
            if name not in signals:
                signals[name] = np.empty((capacity, *piece.shape[1:]), np.float32)
            signals[name][block.first_frame : end] = piece
        if block.spikes is not None:
            spikes.append(block.spikes)
        if progress is not None:
            progress(end / capacity)
    return replace(
        block,
        signals={name: x[:end] for name, x in signals.items()},
        first_frame=0,
        spikes=join_spikes(spikes, block.sections) if spikes else None,
        _sound=sound,
    )


def require_stable(parameters: Parameters) -> None:
    if not oscillates(parameters):
        return
    cause = (
        "this ear oscillates by itself, as some real ones do, because its outer hair cells are too "
        "strong, or their strength changes abruptly; smooth it over several sections"
    )
    if parameters.mode == "linear":
        raise ParameterError(f"{cause}, or the linear mode would grow without bound")
    warnings.warn(cause, CochleaWarning, stacklevel=3)


def _check_outputs(
    outputs: Output | Iterable[Output], parameters: Parameters
) -> tuple[Output, ...]:
    several = isinstance(outputs, Iterable) and not isinstance(outputs, str)
    names = list(outputs) if several else [outputs]
    for name in names or [None]:
        require_choice("each output", name, OUTPUTS)
        if name in RECEPTOR_OUTPUTS and not has_receptor(parameters):
            raise ParameterError(f"{name} {NEEDS_HUMAN_EAR}")
    return tuple(name for name in OUTPUTS if name in names)


def _check_right(right: Parameters | None, left: Parameters) -> Parameters | None:
    if not isinstance(right, Parameters | None):
        raise ParameterError(f"right must be a Parameters, not {right!r}")
    if right is not None and right.healthy != left.healthy:
        raise ParameterError(
            "the two ears may differ only in outer_hair_cells, inner_hair_cells and synapses"
        )
    return right
