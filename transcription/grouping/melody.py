"""One voice, frame by frame, as a method has decoded it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from transcription.frames import Floats, Stretch, hertz

LOWEST_PITCH, HIGHEST_PITCH = 21, 108  # MIDI: A0 and C8, the ends of a piano


def is_in_range(pitch: ArrayLike) -> NDArray[np.bool_]:
    pitch = np.asarray(pitch)
    return (pitch > LOWEST_PITCH - 0.5) & (pitch < HIGHEST_PITCH + 0.5)


@dataclass(frozen=True)
class Melody:
    pitch: Floats  # MIDI; meaningful in notes and in voiced frames
    voiced: NDArray[np.bool_]
    certainty: Floats  # 0 to 1
    strengths: Floats  # (frames, partials)
    notes: list[Stretch]
    release_frames: int = 0  # the most by which a note goes on while its pitch is still heard
    accompanied: bool = False  # whether more is sounding

    @property
    def f0(self) -> Floats:
        """Hz, or 0 where it is not voiced or beyond the range."""
        return np.where(self.voiced & is_in_range(self.pitch), hertz(self.pitch), 0)

    def release_end(self, stop: int) -> int:
        """The frame at which a note that is held until `stop` has faded, or the next one starts."""
        limit = min(stop + self.release_frames, len(self.voiced))
        if (following := bisect_left(self.notes, (stop, 0))) < len(self.notes):
            limit = min(limit, self.notes[following][0])
        while stop < limit and self.voiced[stop]:
            stop += 1
        return stop
