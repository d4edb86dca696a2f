"""The library's results as JSON values."""

import base64
import io
from collections.abc import Iterable
from typing import Any

import numpy as np
import soxr

from transcription.formats.notes_csv import REQUIRED, round_fields
from transcription.frames import FRAME_S, Floats
from transcription.hearing.sections import section_frequencies
from transcription.library import Hit
from transcription.methods.stages import stages_of
from transcription.notes import Transcription
from transcription.recording.source import Recording, scale_to_peak

PLAYBACK_RATE_HZ, PLAYBACK_PEAK = 22_050, 0.9
TOP_PERCENTILE = 99.9  # a map is clipped here, or the attacks' overshoot would dim all else

Json = dict[str, Any]


def hits(results: Iterable[Hit]) -> list[Json]:
    return [
        {
            **{name: getattr(hit, name) for name in ("name", "title", "score", "start", "end")},
            "confidence": hit.confidence,
            "is_match": hit.is_match,
            "recording": hit._recording,
            "notes": [round_fields(note, REQUIRED) for note in hit.notes],
        }
        for hit in results
    ]


def cochleagram(result: Transcription) -> Json:
    stages = stages_of(result)
    assert stages is not None
    values = stages.cues().envelopes + 1
    top = float(np.percentile(values[:: len(values) // 5000 + 1].astype(float), TOP_PERCENTILE))
    return byte_map(values, FRAME_S, section_frequencies(), max(top, 2), "transmitter over rest")


def byte_map(values: Floats, frame_s: float, cf: Floats, top: float, unit: str) -> Json:
    """A map (time, sections) as JSON, with each value from 0 to `top` scaled to one byte."""
    levels = np.rint(values.clip(0, top) * (255 / top)).astype(np.uint8)
    return {
        "step": frame_s,
        "cf": cf.round(1).tolist(),
        "top": round(top, 3),
        "unit": unit,
        "levels": base64.b64encode(levels.tobytes()).decode(),
    }


def audio(recording: Recording, rate: int = PLAYBACK_RATE_HZ) -> str:
    return base64.b64encode(wav(recording, rate)).decode()


def wav(recording: Recording, rate: int = PLAYBACK_RATE_HZ) -> bytes:
    """The recording as a file that any browser can play in time with the notes."""
    scale = recording.levels.loudest or 1
    resampler = soxr.ResampleStream(recording.rate, rate, 1)
    pieces = [resampler.resample_chunk((each / scale).astype("f4")) for each in recording.blocks()]
    samples = np.concatenate([*pieces, resampler.resample_chunk(np.zeros(0, "f4"), last=True)])
    return encode_wav(scale_to_peak(samples, PLAYBACK_PEAK), rate)


def encode_wav(samples: np.ndarray, rate: int) -> bytes:
    import soundfile

    soundfile.write(file := io.BytesIO(), samples, rate, "PCM_16", format="WAV")
    return file.getvalue()
