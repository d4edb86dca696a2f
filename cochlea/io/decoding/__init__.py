"""Audio files as blocks of samples. A file is known by its content, and never by its ending."""

import os
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from cochlea.io.decoding import by_ffmpeg, by_soundfile
from cochlea.io.decoding.headers import layout_of
from cochlea.io.decoding.sources import AudioSource, Spool, name_of, open_seekable
from cochlea.io.decoding.stream import CUT_OFF, DamageError, NotAudioError, Samples, Stream
from cochlea.support.errors import FileError

# These endings only pick out the recordings in a folder.
AUDIO_ENDINGS = (
    *(".wav", ".w64", ".rf64", ".aif", ".aiff", ".aifc", ".au", ".caf", ".flac", ".wv", ".ape"),
    *(".ogg", ".oga", ".opus", ".mp3", ".mp2", ".m4a", ".aac", ".ac3", ".wma", ".mka", ".weba"),
    *(".amr", ".awb", ".3gp", ".3ga", ".3gpp", ".3g2", ".gsm"),
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".ogv", ".mpg", ".mts", ".wmv", ".flv"),
)
RATES_HZ = 1000, 768_000
MOST_CHANNELS = 64
LONGEST_S = 12 * 3600


class AudioFile:
    """An audio file that can be read any number of times, but not by two readers at once.

    `damage` says why the last reading ended early or had gaps, if it did.
    """

    def __init__(self, source: AudioSource | Spool, name: str | None = None) -> None:
        self.name, self.damage = name or name_of(source), ""
        with self._name_errors():
            self._file = open_seekable(source, self.name)
            self.close = weakref.finalize(self, self._file.close)
            if not self._file.seek(0, os.SEEK_END):
                raise FileError(f"{self.name}: the file is empty")
            self._layout = layout_of(self._file)
            with self._open_stream(0) as stream:
                self.rate, self.channels = stream.rate, stream.channels
                self.declared_s = stream.seconds
        require_limits(self.name, self.rate, self.channels)

    def blocks(
        self, start_s: float = 0, end_s: float | None = None, longest_s: float = LONGEST_S
    ) -> Iterator[Samples]:
        first = round(start_s * self.rate)
        last = np.inf if end_s is None else round(end_s * self.rate)
        self._require_length(min(self.declared_s, end_s or np.inf) - start_s, longest_s)
        self.damage = ""
        with self._name_errors(), self._open_stream(start_s) as stream:
            position = stream.first
            try:
                for block in stream.blocks:
                    wanted = block[max(first - position, 0) : int(min(last - position, len(block)))]
                    position += len(block)
                    self._require_length((min(position, last) - first) / self.rate, longest_s)
                    if len(wanted):
                        yield require_finite(self.name, wanted)
                    if position >= last:
                        return
                if self._layout.cut_off:
                    raise DamageError(CUT_OFF)
            except DamageError as error:
                self.damage = f"{self.name}: {error}; {position / self.rate:.1f} s could be read"
        if not position:
            raise FileError(self.damage or f"{self.name}: it holds no samples")
        if position <= first:
            raise FileError(f"{self.name}: it ends at {position / self.rate:g} s, before the start")

    def _require_length(self, seconds: float, longest_s: float) -> None:
        if seconds > longest_s:
            limit = f"{longest_s / 3600:g} hours" if longest_s > 7200 else f"{longest_s:g} s"
            raise TooLongError(f"{self.name}: it is longer than the limit of {limit}")

    @contextmanager
    def _open_stream(self, start_s: float) -> Iterator[Stream]:
        with ExitStack() as stack:
            stream = None
            if self._layout.plain:
                with suppress(NotAudioError):  # a codec that only FFmpeg knows, or a video
                    stream = stack.enter_context(by_soundfile.open_stream(self._file, start_s))
            if stream is None:
                self._file.seek(0)
                endless = self._layout.endless
                stream = stack.enter_context(by_ffmpeg.open_stream(self._file, endless=endless))
            stack.callback(stream.blocks.close)
            yield stream

    @contextmanager
    def _name_errors(self) -> Iterator[None]:
        try:
            yield
        except NotAudioError as error:
            raise FileError(f"{self.name}: not readable as audio ({error})") from error
        except OSError as error:
            raise FileError(f"{self.name}: {error.strerror or error}") from error


class TooLongError(FileError):
    """The recording is over the limit of length."""


def require_limits(name: str, rate: float, channels: int) -> None:
    if not RATES_HZ[0] <= rate <= RATES_HZ[1]:
        low, high = RATES_HZ
        raise FileError(f"{name}: its rate of {rate} Hz is outside the limits, {low} to {high}")
    if channels > MOST_CHANNELS:
        raise FileError(f"{name}: its {channels} channels are over the limit of {MOST_CHANNELS}")


def require_finite(name: str, samples: Samples) -> Samples:
    if not np.isfinite(samples).all():
        raise FileError(f"{name}: it has samples that are NaN or infinite")
    return samples
