"""From stretches of frames to `Note`s, with their pitch, confidence, loudness and vibrato."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import COARSE_FRAME_S, FRAME_S, Floats, Stretch, hertz
from transcription.grouping.held_pitch import settle_pitches
from transcription.grouping.melody import Melody, is_in_range
from transcription.grouping.roll_notes import RollNote
from transcription.hearing.cues import total_activity
from transcription.hearing.listener import CueFrames
from transcription.notes import Note
from transcription.recording.spans import Span
from transcription.vibrato.tracks import measure_vibrato, undo_vibrato_cuts

LOUDEST_VELOCITY = 112  # leaves a MIDI editor room above the loudest note
# A very low sound that is both faint and only a few cycles long is rumble, and not a note.
RUMBLE_HZ, RUMBLE_CYCLES, RUMBLE_SHARE = 60.0, 8, 0.3  # the share is of the loudest note
LOUD_PERCENTILE = 75  # of a note's frames: past the attack's overshoot, before a pluck's decay


@dataclass(frozen=True)
class LevelFrames:
    activity: Floats  # see cues.total_activity
    lifts: Floats  # the gain by which a quiet passage was raised

    @property
    def as_played(self) -> Floats:
        """The activity with that gain undone."""
        return self.activity / np.sqrt(self.lifts)


def level_frames(cues: CueFrames, span: Span) -> LevelFrames:
    return LevelFrames(total_activity(cues), span.lifts)


def melody_notes(melody: Melody, levels: LevelFrames, duration: float) -> tuple[Note, ...]:
    stretches = undo_vibrato_cuts(melody.notes, melody.pitch, levels.activity)
    activity = levels.as_played
    note_levels = [note_level(activity[start:stop]) for start, stop in stretches]
    loudest = max([*note_levels, 1e-9])
    pitches = settle_pitches([melody.pitch[start:stop] for start, stop in stretches])
    notes = (
        melody_note(melody, stretch, pitch, level / loudest, duration)
        for stretch, pitch, level in zip(stretches, pitches, note_levels, strict=True)
    )
    return tuple(note for note in notes if is_in_range(note.pitch) and not _is_rumble(note))


def _is_rumble(note: Note) -> bool:
    is_faint = note.loudness < RUMBLE_SHARE * LOUDEST_VELOCITY
    return (
        is_faint and note.frequency < RUMBLE_HZ and note.frequency * note.duration < RUMBLE_CYCLES
    )


def polyphonic_notes(notes: Sequence[RollNote], duration: float) -> tuple[Note, ...]:
    loudest = max([note.level for note in notes], default=0)
    return tuple(polyphonic_note(note, loudest, duration) for note in notes)


def polyphonic_note(note: RollNote, loudest: float, duration: float) -> Note:
    frames, loudness = (note.start, note.stop), np.exp(note.level - loudest)
    steady = note_from_frames(frames, note.pitch, note.confidence, loudness, duration)
    return add_vibrato(steady, note.track, COARSE_FRAME_S)


def note_level(activity: Floats) -> float:
    # As np.percentile gives it, in a tenth of the time.
    rank = LOUD_PERCENTILE / 100 * (len(activity) - 1)
    return float(np.interp(rank, np.arange(len(activity)), np.sort(activity)))


def melody_note(
    melody: Melody, frames: Stretch, pitch: float, loudness: float, duration: float
) -> Note:
    track, confidence = melody.pitch[slice(*frames)], melody.certainty[slice(*frames)].mean()
    sounding = frames[0], melody.release_end(frames[1])
    note = note_from_frames(sounding, pitch, float(confidence), loudness, duration)
    return add_vibrato(note, track, FRAME_S)


def note_from_frames(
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


def add_vibrato(note: Note, track: Floats, frame_s: float) -> Note:
    rate, extent = measure_vibrato(track, frame_s)
    return replace(note, vibrato_rate=rate, vibrato_extent=extent)


def delay_notes(notes: tuple[Note, ...], seconds: float, duration: float) -> tuple[Note, ...]:
    """Moves them within the recording. One that would be pushed out of it stays where it is."""

    def delay(note: Note) -> Note:
        times = (round(time + seconds, 6) for time in (note.onset, note.offset))
        onset, offset = (min(max(time, 0), duration) for time in times)
        return replace(note, onset=onset, offset=offset) if offset > onset else note

    return tuple(map(delay, notes)) if seconds else notes
