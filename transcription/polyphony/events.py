"""A plucked-string recording as events, after Kantak (2011), from the notes of several voices."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from transcription.cues import Cues
from transcription.frames import FRAME_S, frames_in, smoothed
from transcription.hearing import Progress
from transcription.notes import Note
from transcription.polyphony.cleft import listen
from transcription.polyphony.grid import shifted
from transcription.polyphony.roll import fitted_roll
from transcription.polyphony.tones import sounding_counts, tones_of
from transcription.polyphony.voices import MOST_VOICES, voiced_notes
from transcription.sources import Source, sound_of

Label = Literal["single tone", "chord", "arpeggio", "unknown"]

STRUM_S = 0.035  # strings plucked within this of the one before are heard as one attack
ARPEGGIO_S = 0.135  # and within this, as one gesture: Kantak's shortest event is 0.113 s
ARPEGGIO_ATTACKS = 3
RINGING_S = 0.1  # for which an arpeggio's notes go on sounding together, unlike a run's
BURST_RISE = 0.55  # of the log envelope within 30 ms, as a mean over the sections
BURST_ALONE_S = 0.12  # from any note's onset
LONGEST_BURST_S = 0.5


@dataclass(frozen=True)
class Event:
    """One pluck, strum, broken chord or noise, from `onset` to `offset` (s).

    `label` is "single tone", "chord", "arpeggio" or "unknown", which has no `notes`. `peak_level`
    is that of the largest sample, in dB re a file's full scale, or re 1 Pa for a `Sound`.
    """

    onset: float
    offset: float
    label: Label
    notes: tuple[Note, ...]
    peak_level: float


def find_events(source: Source, *, progress: Progress | None = None) -> tuple[Event, ...]:
    """The events of a recording of a guitar or another plucked instrument, in order.

    >>> from cochlea import Sound
    >>> time = np.arange(16_000) / 16_000
    >>> pluck = sum(np.sin(2 * np.pi * 196 * k * time) / k for k in (1, 2, 3)) * np.exp(-4 * time)
    >>> [(event.label, event.notes[0].name) for event in find_events(Sound(pluck, 16_000))]
    [('single tone', 'G3')]
    """
    sound = sound_of(source, "full-scale")
    cues, cleft = listen(sound, progress)
    tones = tones_of(fitted_roll(cues, cleft), len(cues.salience))
    strings = int(min(sounding_counts(tones).max(initial=0) + 1, MOST_VOICES))
    notes = voiced_notes(tones, strings, sound.duration)
    found = [
        (group[0].onset, max(note.offset for note in group), label, tuple(group))
        for label, group in gestures(notes)
    ]
    found += [(*burst, "unknown", ()) for burst in _bursts(cues, [note.onset for note in notes])]
    found.sort(key=lambda event: event[0])
    limits = [*(event[0] for event in found[1:]), sound.duration]
    events = []
    for (onset, offset, label, group), limit in zip(found, limits, strict=False):
        offset = min(offset, limit)
        samples = sound.pascals[int(onset * sound.rate) : int(offset * sound.rate) + 1]
        peak = 20 * np.log10(np.abs(samples).max(initial=1e-10))
        events.append(Event(onset, offset, label, group, float(peak)))
    return tuple(events)


def gestures(notes: tuple[Note, ...]) -> Iterator[tuple[Label, list[Note]]]:
    runs: list[list[list[Note]]] = []  # of attacks, each a list of notes
    for note in notes:
        before = [each for attack in runs[-1] for each in attack] if runs else []
        gap = note.onset - before[-1].onset if before else np.inf
        if gap <= STRUM_S:
            runs[-1][-1].append(note)
        elif gap <= ARPEGGIO_S and min(each.offset for each in before) > note.onset + RINGING_S:
            runs[-1].append([note])
        else:
            runs.append([[note]])
    for attacks in runs:
        if len(attacks) >= ARPEGGIO_ATTACKS:
            yield "arpeggio", [note for attack in attacks for note in attack]
        else:
            for attack in attacks:
                yield "chord" if len(attack) > 1 else "single tone", attack


def _bursts(cues: Cues, onsets: list[float]) -> Iterator[tuple[float, float]]:
    """Sudden rises across the ear at which no note starts, each until it has died down."""
    levels = np.log1p(cues.envelopes.clip(0)).astype(np.float32)
    rise = smoothed(
        (shifted(levels, 1, 0) - shifted(levels, -2, 0)).clip(0).mean(axis=1), (1, 2, 1)
    )
    total, alone = levels.mean(axis=1), frames_in(BURST_ALONE_S)
    taken = np.zeros(len(rise), bool)
    for frame in map(frames_in, onsets):
        taken[max(frame - alone, 0) : frame + alone] = True
    for frame in np.flatnonzero((rise > BURST_RISE) & (rise >= shifted(rise, 1, 0))).tolist():
        if not taken[frame]:
            after = total[frame + 1 :][: frames_in(LONGEST_BURST_S)]
            faded = np.append(after < np.maximum.accumulate(after) / 4, True)
            stop = frame + 1 + int(faded.argmax())
            taken[frame : max(stop, frame + alone)] = True
            yield round(max(frame - 1, 0) * FRAME_S, 6), round(stop * FRAME_S, 6)
