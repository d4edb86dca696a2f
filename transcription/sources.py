"""What the public functions take as a recording, and how it is read: in blocks, as one channel."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cochlea import Sound
from cochlea.audio import mixing_weights
from cochlea.decoding import LONGEST_S, AudioFile, AudioSource
from cochlea.decoding.stream import Samples
from cochlea.errors import (
    CochleaWarning,
    FileError,
    ParameterError,
    require_integer,
    require_number,
)
from transcription.frames import LATEST_S, Floats, frame_count
from transcription.level import CLICK_WINDOWS, WINDOW_S, Levels, levels_of

BLOCK_WINDOWS = 40  # a second
KEPT_SAMPLES = 6e6  # of all channels: a file with no more is decoded only once


@dataclass(frozen=True)
class Part:
    """From `start` to `end` in seconds, of one `channel` counted from 1 or else of all."""

    start: float = 0.0
    end: float | None = None
    channel: int | None = None

    def __post_init__(self) -> None:
        require_number("start", self.start, 0, LATEST_S, "s")
        if self.end is not None:
            require_number("end", self.end, self.start, LATEST_S, "s", above=True)
        if self.channel is not None:
            require_integer("channel", self.channel, 1)


class Recording:
    """A file or a sound, read through once for its length and levels, and then as often as needed.

    Samples are in a file's full scale or a sound's pascals, counted from the part's start.
    """

    def __init__(
        self, source: Sound | AudioFile, part: Part | None = None, longest_s: float = LONGEST_S
    ) -> None:
        self._source, self._part, self._longest_s = source, part or Part(), longest_s
        self.rate, self.start = source.rate, float(self._part.start)
        self.name = source.name if isinstance(source, AudioFile) else "the sound"
        if (self._part.channel or 1) > source.channels:
            raise self.error(f"it has no channel {self._part.channel}, only {source.channels}")
        self._kept: list[Samples] | None = None
        self._survey()
        self.damage = source.damage if isinstance(source, AudioFile) else ""
        if isinstance(source, Sound) and self.start and not self.length:
            raise self.error(f"it ends at {source.duration:g} s, before the start")
        if isinstance(source, AudioFile) and self._kept is not None:
            source.close()

    @property
    def duration(self) -> float:
        return self.length / self.rate

    @property
    def frames(self) -> int:
        return frame_count(self.duration)

    def blocks(self) -> Iterator[Floats]:
        """Mono, without the offset."""
        for block in self._read() if self._kept is None else self._kept:
            mono = block[:, 0] if block.shape[1] == 1 else block @ self._weights.astype(block.dtype)
            yield mono - self._offset

    def excerpts(self, ranges: Iterable[tuple[int, int]]) -> Iterator[Floats]:
        """The samples from each start to its stop, in one reading. The starts must not fall."""
        blocks, held, first = self.blocks(), list[Floats](), 0
        for start, stop in ranges:
            end = first + sum(map(len, held))
            while True:
                while held and first + len(held[0]) <= start:
                    first += len(held.pop(0))
                if end >= min(stop, self.length):
                    break
                if (block := next(blocks, None)) is None:
                    raise self.error("it changed while it was being read")
                held.append(block)
                end += len(block)
            inside = slice(start - first, min(stop, self.length) - first)
            yield np.concatenate(held or [np.zeros(0, np.float32)])[inside]

    def in_steps(self, step_s: float, measure: Callable[[Floats], Floats]) -> Floats:
        """`measure` of the samples in each step, which it gets as rows; the last are padded."""
        steps, width = int(self.duration / step_s) + 1, max(math.ceil(step_s * self.rate), 1)
        batches = np.array_split(np.arange(steps), math.ceil(steps * step_s))
        starts = [(batch * step_s * self.rate).astype(int) for batch in batches if len(batch)]
        excerpts, parts = self.excerpts((each[0], each[-1] + width) for each in starts), []
        for each, samples in zip(starts, excerpts, strict=True):
            places = each[:, None] - each[0] + np.arange(width)
            parts.append(measure(np.append(samples, 0).take(places, mode="clip")))
        return np.concatenate(parts)

    def samples(self) -> Floats:
        """All of them in memory."""
        return next(self.excerpts([(0, self.length)]))

    def _read(self) -> Iterator[Samples]:
        part, source = self._part, self._source
        if isinstance(source, AudioFile):
            blocks = source.blocks(part.start, part.end, self._longest_s)
        else:
            last = None if part.end is None else round(part.end * self.rate)
            samples = source.pascals.reshape(len(source), source.channels)
            samples, step = samples[round(part.start * self.rate) : last], math.ceil(self.rate)
            blocks = (samples[first : first + step] for first in range(0, len(samples), step))
        chosen = slice(None) if part.channel is None else [int(part.channel) - 1]
        return (block[:, chosen] for block in blocks)

    def _survey(self) -> None:
        channels = 1 if self._part.channel else self._source.channels
        width = max(round(WINDOW_S * self.rate), 2)
        covariance, powers, offsets = np.zeros((channels, channels)), [], []
        kept: list[Samples] | None = []
        self.length = 0
        for block in _regrouped(self._read(), width * BLOCK_WINDOWS):
            self.length += len(block)
            if kept is not None:
                kept = [*kept, block] if self.length * channels <= KEPT_SAMPLES else None
            size = width if self.length >= width else self.length
            windows = block[: len(block) // size * size].T.astype(float, order="C")
            if windows.size:
                windows = windows.reshape(channels, -1, size)
                offsets.append(np.median(windows.mean(axis=2), axis=1))
                # From the first sample, so that a constant leaves nothing, not even rounding.
                windows -= windows[..., :1].copy()
                windows -= windows.mean(axis=2, keepdims=True)
                powers.append(np.einsum("cws,cws->w", windows, windows) / size)
                flat = windows.reshape(channels, -1)
                covariance += np.einsum("as,bs->ab", flat, flat)
        self._kept, self._weights = kept, mixing_weights(covariance)
        self._offset = float(np.median(offsets, axis=0) @ self._weights) if offsets else 0.0
        share = self._weights @ covariance @ self._weights / (covariance.trace() or 1)
        spreads = np.sqrt(np.concatenate(powers or [np.zeros(CLICK_WINDOWS)]) * max(share, 0))
        self.levels: Levels = levels_of(spreads, width / self.rate)

    def error(self, cause: str) -> Exception:
        """A file has failed, and a sound is a wrong argument."""
        kind = FileError if isinstance(self._source, AudioFile) else ParameterError
        return kind(f"{self.name}: {cause}")


Source = AudioSource | Sound


def recording_of(source: Source | Recording, part: Part | None = None) -> Recording:
    """Warns of a damaged file. A caller that makes the `Recording` itself reports that."""
    if isinstance(source, Recording):
        return source
    recording = Recording(source if isinstance(source, Sound) else AudioFile(source), part)
    if recording.damage:
        warnings.warn(recording.damage, CochleaWarning, stacklevel=3)
    return recording


def at_peak(samples: Floats, peak: float = 1) -> Floats:
    """As float32; silence stays silent."""
    return (samples / (np.abs(samples).max(initial=0) or 1) * peak).astype(np.float32)


def _regrouped(blocks: Iterable[Samples], length: int) -> Iterator[Samples]:
    """In blocks of `length`, and what is left."""
    waiting, count = [], 0
    for block in blocks:
        waiting.append(block)
        count += len(block)
        if count >= length:
            joined = np.concatenate(waiting)
            count %= length
            whole = len(joined) - count
            yield from np.split(joined[:whole], whole // length)
            waiting = [joined[whole:]]
    if count:
        yield np.concatenate(waiting)
