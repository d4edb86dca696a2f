"""From stretches of frames to notes, with their pitch, confidence, loudness and vibrato."""

from dataclasses import replace

import numpy as np

from transcription.cues import Cues, Melody
from transcription.frames import FRAME_S, Floats, Stretch, hertz
from transcription.notes import Note
from transcription.segmentation.segments import held_pitch
from transcription.vibrato.notes import rejoined, vibrato_of

LOUDEST_VELOCITY = 112  # leaves a MIDI editor room above the loudest note
LOUD_PERCENTILE = 75  # of a note's frames: past the attack's overshoot, before a pluck's decay


def activity_of(cues: Cues) -> Floats:
    """The transmitter summed over the sections: about amplitude's root, as velocity is."""
    return cues.envelopes.clip(0).sum(axis=1, dtype=float)


def performed_notes(
    melody: Melody, activity: Floats, lifts: Floats, duration: float
) -> tuple[Note, ...]:
    notes, unlifted = rejoined(melody.notes, melody.pitch, activity), activity / np.sqrt(lifts)
    levels = [level_of(unlifted[start:stop]) for start, stop in notes]
    loudest = max([*levels, 1e-9])
    return tuple(
        melody_note(melody, note, level / loudest, duration)
        for note, level in zip(notes, levels, strict=True)
    )


def level_of(activity: Floats) -> float:
    return float(np.percentile(activity, LOUD_PERCENTILE))


def melody_note(melody: Melody, frames: Stretch, loudness: float, duration: float) -> Note:
    track, confidence = melody.pitch[slice(*frames)], melody.certainty[slice(*frames)].mean()
    note = framed_note(frames, held_pitch(track), float(confidence), loudness, duration)
    return vibrant(note, track, FRAME_S)


def framed_note(
    frames: Stretch, pitch: float, confidence: float, loudness: float, duration: float
) -> Note:
    """`loudness` is a share of the loudest note's."""
    return Note(
        onset=round(frames[0] * FRAME_S, 6),
        offset=min(round(frames[1] * FRAME_S, 6), duration),
        frequency=float(hertz(pitch)),
        confidence=confidence,
        loudness=max(round(LOUDEST_VELOCITY * loudness), 1),
    )


def vibrant(note: Note, track: Floats, step_s: float) -> Note:
    rate, extent = vibrato_of(track, step_s)
    return replace(note, vibrato_rate=rate, vibrato_extent=extent)
