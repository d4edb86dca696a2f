"""The long spectra and the beats of the transmitter, which tell several voices apart."""

from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar

from transcription.frames import COARSE_STRIDE, Floats
from transcription.hearing.interference import find_beats
from transcription.hearing.summary_spectrum import LONG, summary_spectra
from transcription.hearing.windows import HOP


class Detail(IntEnum):
    """How much is kept of the ear's response. Each costs more time than the one before."""

    ONE_VOICE = 0
    SPECTRA = 1
    BEATS = 2


@dataclass(frozen=True)
class SpectralCues:
    STRIDE: ClassVar[int] = COARSE_STRIDE

    partials: Floats  # maps: see summary_spectrum.summary_spectra
    periodicities: Floats
    beat_hz: Floats | None = None  # (coarse frames, sections): see interference.find_beats
    beat_depth: Floats | None = None

    def require_beats(self) -> tuple[Floats, Floats]:
        assert self.beat_hz is not None and self.beat_depth is not None, "heard without beats"
        return self.beat_hz, self.beat_depth


def spectral_cues(windows: Floats, detail: Detail) -> SpectralCues:
    """From what a `WindowBuffer` gives of the LONG windows."""
    partials, periodicities = summary_spectra(LONG, windows)
    if detail < Detail.BEATS:
        return SpectralCues(partials, periodicities)
    signals = windows.swapaxes(1, 2).reshape(-1, windows.shape[1])
    return SpectralCues(partials, periodicities, *find_beats(signals, HOP))
