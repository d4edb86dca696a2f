"""The tones of several spans as those of one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import frames_in
from transcription.polyphony.grid import STEP_FRAMES
from transcription.polyphony.tones import SAME_PITCH, Tone
from transcription.segmentation.decoding import SHORTEST_S
from transcription.spans import Span

SAME_ONSET_FRAMES = frames_in(SHORTEST_S)  # by which two spans may differ on one note's start


@dataclass(frozen=True)
class SpanTones:
    tones: list[Tone]  # in the recording's frames; they reach into the margins
    seam: int  # the span's first own frame


def placed(tones: list[Tone], span: Span) -> SpanTones:
    """The tones that sound in the span's own frames, or start just beyond them."""
    kept = [
        replace(
            tone,
            start=tone.start + span.first,
            stop=tone.stop + span.first,
            level=tone.level - np.log(span.lifts[(tone.start + tone.stop) // 2]) / 2,
        )
        for tone in tones
        if tone.stop > span.own.start and tone.start < span.own.stop + SAME_ONSET_FRAMES
    ]
    return SpanTones(kept, span.first + span.own.start)


def joined_tones(parts: Sequence[SpanTones]) -> list[Tone]:
    """At a seam the earlier span knows how a tone began, and the later how it ends."""
    tones = list(parts[0].tones)
    for part in parts[1:]:
        crossing = [number for number, tone in enumerate(tones) if tone.stop > part.seam]
        for later in part.tones:
            same = [number for number in crossing if _are_one(tones[number], later, part.seam)]
            if same:
                number = max(same, key=lambda each: tones[each].start)
                tones[number] = _continued(tones[number], later)
            else:
                tones.append(later)
    return sorted(tones, key=lambda tone: (tone.start, -tone.pitch))


def _are_one(earlier: Tone, later: Tone, seam: int) -> bool:
    began_together = abs(earlier.start - later.start) <= SAME_ONSET_FRAMES
    both_cross = max(earlier.start, later.start) < seam - SAME_ONSET_FRAMES
    return abs(earlier.pitch - later.pitch) < SAME_PITCH and (began_together or both_cross)


def _continued(earlier: Tone, later: Tone) -> Tone:
    longer = max(earlier, later, key=lambda tone: tone.stop - tone.start)
    steps = max(later.start - earlier.start, 0) // STEP_FRAMES
    track = np.append(earlier.track[:steps], later.track)
    return replace(longer, start=earlier.start, stop=later.stop, track=track)
