"""The notes as sound, to check them by ear: alone, or to the right of the original."""

import io

import numpy as np

from transcription.notes import Transcription
from transcription.recording.source import Recording, scale_to_peak

RATE_HZ = 22_050  # used if there is no original; otherwise the original's rate is kept
# Amplitudes: a soft sound whose low notes still carry on small speakers.
PARTIALS = np.array([1.0, 0.5, 0.3, 0.15, 0.08])
RAMP_S = 0.01
PEAK = 0.8


def encode(result: Transcription, original: Recording | None = None) -> bytes:
    import soundfile

    rate = RATE_HZ if original is None else round(original.rate)
    samples = np.zeros(int(result.duration * rate) + 1, np.float32)
    for note in result.notes:
        first, last = (round((time - result.start) * rate) for time in (note.onset, note.offset))
        note_samples = samples[first:last]
        time = np.arange(len(note_samples)) / rate
        ramps = (np.minimum(time, len(note_samples) / rate - time) / RAMP_S).clip(0, 1)
        for number, height in enumerate(PARTIALS * (note.loudness / 127) ** 2, 1):
            if number * note.frequency < rate / 2:
                note_samples += height * ramps * np.sin(2 * np.pi * number * note.frequency * time)
    channels = [samples]
    if original is not None:
        channels.insert(0, original.samples())
    length = max(map(len, channels))
    file = io.BytesIO()
    stereo = np.column_stack(
        [np.pad(scale_to_peak(each, PEAK), (0, length - len(each))) for each in channels]
    )
    soundfile.write(file, stereo, rate, "PCM_16", format="WAV")
    return file.getvalue()
