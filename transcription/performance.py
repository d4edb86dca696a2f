"""From stretches of frames to notes, with their pitch, confidence, loudness and vibrato."""

from dataclasses import replace

import numpy as np

from transcription.cues import Cues, Melody
from transcription.frames import FRAME_S, Floats, hertz
from transcription.notes import Note
from transcription.segmentation.segments import held_pitch
from transcription.vibrato.notes import rejoined, vibrato_of

LOUDEST_VELOCITY = 112  # leaves a MIDI editor room above the loudest note
LOUD_PERCENTILE = 75  # of a note's frames: past the attack's overshoot, before a pluck's decay


def performed_notes(melody: Melody, cues: Cues, duration: float) -> tuple[Note, ...]:
    # The transmitter summed over the sections grows about as amplitude's root, as velocity does.
    activity = cues.envelopes.clip(0).sum(axis=1, dtype=float)
    stretches = rejoined(melody.notes, melody.pitch, activity)
    loudness = [np.percentile(activity[start:stop], LOUD_PERCENTILE) for start, stop in stretches]
    loudest = max([*loudness, 1e-9])
    notes = []
    for (start, stop), loud in zip(stretches, loudness, strict=True):
        note = Note(
            onset=round(start * FRAME_S, 6),
            offset=min(round(stop * FRAME_S, 6), duration),
            frequency=float(hertz(held_pitch(melody.pitch[start:stop]))),
            confidence=float(melody.certainty[start:stop].mean()),
            loudness=max(round(LOUDEST_VELOCITY * loud / loudest), 1),
        )
        notes.append(vibrant(note, melody.pitch[start:stop], FRAME_S))
    return tuple(notes)


def vibrant(note: Note, track: Floats, step_s: float) -> Note:
    rate, extent = vibrato_of(track, step_s)
    return replace(note, vibrato_rate=rate, vibrato_extent=extent)
