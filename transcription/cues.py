"""What is kept of the hearing, at the frame rate, and what the methods make of it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, Stretch
from transcription.hearing import Heard
from transcription.pitch.histograms import RawPitch, raw_pitch, summary
from transcription.segmentation.onsets import Edges


@dataclass(frozen=True)
class Cues:
    envelopes: Floats  # as in Heard
    locked_hz: Floats
    salience: Floats  # (frames, bins): the summary histogram
    raw: RawPitch


@dataclass(frozen=True)
class Melody:
    """One voice, frame by frame."""

    pitch: Floats  # MIDI; meaningful in notes and in voiced frames
    voiced: NDArray[np.bool_]
    certainty: Floats  # 0 to 1
    strengths: Floats  # (frames, partials)
    edges: Edges | None  # only where the notes were cut by them
    notes: list[Stretch]


def gather(chunks: Iterable[Heard]) -> Cues:
    parts = []
    for heard in chunks:
        salience = summary(heard.histograms)
        raw = raw_pitch(salience)
        maps = (each.astype(np.float16) for each in (heard.envelopes, heard.locked_hz, salience))
        parts.append((*maps, raw.pitch, raw.salience, raw.contrast))
    envelopes, locked_hz, salience, *best = map(np.concatenate, zip(*parts, strict=True))
    return Cues(envelopes, locked_hz, salience, RawPitch(*best))
