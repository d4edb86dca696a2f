"""The library's results as JSON values."""

import base64
import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import soxr

from transcription.formats.notes_csv import REQUIRED, rounded
from transcription.frames import FRAME_S, Floats
from transcription.hearing import heard_frequencies
from transcription.library import Hit
from transcription.notes import Transcription
from transcription.sources import Recording, at_peak

PLAYBACK_RATE_HZ, PLAYBACK_PEAK = 22_050, 0.9
TOP_PERCENTILE = 99.9  # of a map: the attacks' overshoot above it would dim all else

Json = dict[str, Any]


def hits(found: Iterable[Hit]) -> list[Json]:
    return [
        {
            **{name: getattr(hit, name) for name in ("name", "title", "score", "start", "end")},
            "notes": [rounded(note, REQUIRED) for note in hit.notes],
        }
        for hit in found
    ]


def cochleagram(result: Transcription) -> Json:
    assert result._stages is not None
    values = result._stages.cues.envelopes + 1
    top = float(np.percentile(values[:: len(values) // 5000 + 1].astype(float), TOP_PERCENTILE))
    return byte_map(values, FRAME_S, heard_frequencies(), max(top, 2), "transmitter over rest")


def byte_map(values: Floats, step_s: float, cf: Floats, top: float, unit: str) -> Json:
    """(time, sections), with a byte for each value from 0 to `top`."""
    levels = np.rint(values.clip(0, top) * (255 / top)).astype(np.uint8)
    return {
        "step": step_s,
        "cf": cf.round(1).tolist(),
        "top": round(top, 3),
        "unit": unit,
        "levels": base64.b64encode(levels.tobytes()).decode(),
    }


def audio(recording: Recording, rate: int = PLAYBACK_RATE_HZ) -> str:
    """As it was heard, so that any browser can play it, and in time with the notes."""
    import soundfile

    scale = recording.levels.loudest or 1
    resampler, file = soxr.ResampleStream(recording.rate, rate, 1), io.BytesIO()
    parts = [resampler.resample_chunk((each / scale).astype("f4")) for each in recording.blocks()]
    samples = np.concatenate([*parts, resampler.resample_chunk(np.zeros(0, "f4"), last=True)])
    soundfile.write(file, at_peak(samples, PLAYBACK_PEAK), rate, "PCM_16", format="WAV")
    return base64.b64encode(file.getbuffer()).decode()
