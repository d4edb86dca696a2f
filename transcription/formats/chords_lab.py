"""chords.lab: the start, the end and the label of each chord, over the whole recording."""

from transcription.notation.chords.names import SILENCE
from transcription.notation.score import Score


def encode(score: Score) -> bytes:
    start = round(score.performance.start, 3)
    end = round(start + score.performance.duration, 3)
    labels = {start: SILENCE}
    for number, chord in enumerate(score.chords):
        # A recording that begins within a beat already has that beat's chord.
        is_opening = not number and chord.time - start < score._grid.timeline.quarter_s
        labels[start if is_opening else max(chord.time, start)] = chord.label
    times = [time for time in labels if time < end]
    rows = zip(times, [*times[1:], end], strict=False)
    return "".join(f"{first:.3f} {last:.3f} {labels[first]}\n" for first, last in rows).encode()
