"""Where each written note ends: at the next one, unless a real rest lies between."""

from collections.abc import Sequence

import numpy as np

from transcription.notation.meters import QUARTER, WHOLE
from transcription.notation.rhythm import Rhythm
from transcription.notation.timeline import Timeline
from transcription.notes import Note

# A silence is written as a rest if it lasts REST_TICKS and REST_SHARE of its gap, or if it lasts
# SURE_REST_TICKS. A shorter one is a breath or articulation.
REST_TICKS, REST_SHARE = 0.4 * QUARTER, 0.35
SURE_REST_TICKS = 0.8 * QUARTER
HELD_SHARE = 0.88  # a note before a rest sounds for this share of its written length


def written_ends(
    voice: Sequence[Note], rhythm: Rhythm, indices: np.ndarray, timeline: Timeline, shortest: int
) -> list[int]:
    """The tick at which each note of one voice ends. The notes are at `indices` in `rhythm`."""
    starts, meter = rhythm.ticks[indices].tolist(), rhythm.meter
    released = timeline.ticks([note.offset for note in voice])
    eighths = meter.unit == 8 or shortest >= 8
    ternary = {start // QUARTER for start in starts if start % (WHOLE // 32)}
    ends = []
    for index, start, following, release in zip(
        indices, starts, [*starts[1:], None], released, strict=True
    ):
        if following is not None:
            silence, gap = following - release, following - start
            if rhythm.fermatas[index] and silence < QUARTER:  # a breath belongs to the fermata
                silence = 0
            if not gap or silence < max(REST_TICKS, min(REST_SHARE * gap, SURE_REST_TICKS)):
                ends.append(following)
                continue
        length = max(release - start, 0)
        wanted = start + min(length / HELD_SHARE, length + QUARTER / 4)
        grid = QUARTER // 2 if eighths else QUARTER
        if length > 1.7 * meter.beat and meter.bar % meter.beat == 0:
            grid = meter.beat
        end = max(round(wanted / grid), start // grid + 1) * grid
        if end // QUARTER in ternary:
            end = -(-end // QUARTER) * QUARTER
        ends.append(end if following is None else min(end, following))
    return ends
