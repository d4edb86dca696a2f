"""Notes that only a step of pitch parts, as in a syllable that is sung on two notes."""

import numpy as np

from transcription.frames import Floats, Stretch, to_frames

# Two pitches are two notes if both are held for so long, and they lie so many semitones apart. A
# small step has to be held for longer, or it may be a scoop or a vibrato.
STEPS = ((0.15, 1.6), (0.25, 0.8))
STEADY_SHARE = 0.2  # of the step: the median distance of the track from the pitch that it holds
OCTAVE_MARGIN = 1.0  # semitones: a leap this near to an octave is more likely an error of the track
LEAST_CERTAINTY = 0.5  # of each of the two


def split_at_steps(notes: list[Stretch], pitch: Floats, certainty: Floats) -> list[Stretch]:
    """Divides each note in which the track holds one pitch and then another."""
    done: list[Stretch] = []
    waiting = notes[::-1]
    while waiting:
        start, stop = waiting.pop()
        if cut := _find_step(pitch[start:stop], certainty[start:stop]):
            waiting += [(start + cut, stop), (start, start + cut)]
        else:
            done.append((start, stop))
    return done


def _find_step(pitch: Floats, certainty: Floats) -> int | None:
    shortest = to_frames(STEPS[0][0])
    if len(pitch) < 2 * shortest or np.ptp(pitch) < STEPS[-1][1]:
        return None
    # The running sum about the mean is furthest from zero where the pitch crosses over.
    cut = int(np.abs(np.cumsum(pitch - pitch.mean()))[:-1].argmax()) + 1
    length = min(cut, len(pitch) - cut)
    if length < shortest or min(certainty[:cut].mean(), certainty[cut:].mean()) < LEAST_CERTAINTY:
        return None
    sides = [(side, np.median(side)) for side in (pitch[:cut], pitch[cut:])]
    step = abs(sides[0][1] - sides[1][1])
    is_held = any(length >= to_frames(seconds) and step >= least for seconds, least in STEPS)
    is_steady = all(np.median(np.abs(side - held)) < STEADY_SHARE * step for side, held in sides)
    return cut if is_held and is_steady and step < 12 - OCTAVE_MARGIN else None
