"""Which tones are notes: not the ear's own distortion, and not another note's overtone.

A tone on a harmonic of a lower one is a note of its own if the two lack a common fate: if it starts
at another time, or its strength or its frequency moves in another way.
"""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, smooth, to_frames
from transcription.methods.rules.hypotheses import HARMONICS
from transcription.methods.rules.tones import FAINT_AMPLITUDE, Tone

# The amplitude that a note's fundamental has at least, at two MIDI pitches and between them.
FIRM_PITCHES, FIRM_LOW, FIRM_HIGH = (40, 64), 0.55, 0.75
BASS_PITCHES = 46, 66  # up to the one, overtones count in full, and from the other not at all
LEAST_FUNDAMENTAL = 0.08
HARMONIC_SEMITONES = 12 * np.log2(np.arange(2, 2 * HARMONICS + 1))
ON_HARMONIC = 0.5  # semitones
COVERED_SHARE = 0.5  # of its frames: a tone that has less over a lower one stands free
SAME_ONSET_S = 0.12
# Of the signs of a fate of its own: a start alone, the spread of its strength's ratio to the lower
# tone's, semitones of movement against that tone, and the ratio itself.
ONSET_WEIGHT, STRENGTH_WEIGHT, MOVEMENT_WEIGHT, EXCESS_WEIGHT = 0.4, 0.5, 5.0, 0.5
PURE_SHARE = 0.5  # of those signs, that count for a tone without harmonics
LEAST_INDEPENDENCE = 1.0
FULL_LENGTH_S = 0.3  # a shorter tone needs more strength, and shows less of its fate
# A note that enters on an overtone raises that ratio: by so much in log units, and by so many times
# its spread. Both the overtone and the note have to last for a while.
LEAST_STEP, STEP_CLARITY, LEAST_SIDE_S, ENTRY_INDEPENDENCE = 0.25, 6.0, 0.2, 1.5
MOVEMENT_SMOOTHING = (1, 2, 3, 2, 1)


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    lower: Tone | None  # the note on whose harmonic it mostly lies
    independence: float  # from that: 1 or more for a note of its own

    @property
    def is_note(self) -> bool:
        return self.independence >= LEAST_INDEPENDENCE


def firmness(tone: Tone) -> float:
    """1 or more if it is too strong for a distortion product of the ear."""
    usual = tone.usual
    own, needed = usual[0], float(np.interp(tone.pitch, FIRM_PITCHES, (FIRM_LOW, FIRM_HIGH)))
    if usual[1:3].max() < own:  # a difference tone has nothing just above it
        needed = FIRM_HIGH
    if own > LEAST_FUNDAMENTAL:
        # The ear hears the bass less, so there a nearly full series of overtones vouches for it.
        own += np.sort(usual[1:7])[1] * np.interp(tone.pitch, BASS_PITCHES, (1, 0))
    return float(own / needed * np.sqrt(_share_of_length(len(tone.track))))


def judge_tones(tones: list[Tone]) -> list[Verdict]:
    """A verdict on each firm tone, from the lowest up."""
    verdicts: list[Verdict] = []
    notes: list[Tone] = []
    for tone in sorted((each for each in tones if firmness(each) >= 1), key=lambda t: t.pitch):
        lowers = [note for note in notes if _lies_on_harmonic(tone, note)]
        covered = np.zeros(len(tone.track), bool)
        for lower in lowers:
            covered[tone.frames_shared_with(lower)] = True
        if covered.mean() < COVERED_SHARE:
            verdicts.append(Verdict(tone, None, np.inf))
        else:
            lower = max(lowers, key=lambda each: len(tone.track[tone.frames_shared_with(each)]))
            if entry := _find_entry(tone, lower):
                overtone, own = tone.split(entry)
                verdicts += [Verdict(overtone, lower, 0), Verdict(own, lower, ENTRY_INDEPENDENCE)]
            else:
                verdicts.append(Verdict(tone, lower, _independence(tone, lower, lowers)))
        if verdicts[-1].is_note:
            notes.append(verdicts[-1].tone)
    return verdicts


def strength_curves(upper: Tone, lower: Tone) -> tuple[Floats, Floats]:
    """While both sound: the upper's first three harmonics, and three that only the lower has."""
    number = round(2 ** ((upper.pitch - lower.pitch) / 12))
    own = [n - 1 for n in range(1, HARMONICS) if n % number][:3]
    return (
        upper.harmonics[upper.frames_shared_with(lower), :3].sum(axis=1),
        lower.harmonics[lower.frames_shared_with(upper)][:, own].sum(axis=1),
    )


def _lies_on_harmonic(upper: Tone, lower: Tone) -> bool:
    if upper.start >= lower.stop or lower.start >= upper.stop:
        return False
    return bool(np.abs(upper.pitch - lower.pitch - HARMONIC_SEMITONES).min() < ON_HARMONIC)


def _strength_ratios(upper: Tone, lower: Tone) -> Floats:
    high, low = strength_curves(upper, lower)
    return np.log((high + FAINT_AMPLITUDE) / (low + FAINT_AMPLITUDE))


def _find_entry(upper: Tone, lower: Tone) -> int | None:
    """The frame of an overtone at which a note enters on it, as its strength steps up alone."""
    ratios, least = _strength_ratios(upper, lower), to_frames(LEAST_SIDE_S)
    if len(ratios) <= 2 * least:
        return None
    # The running sum about the mean is lowest where the ratio steps up.
    cut = least + int(np.cumsum(ratios - ratios.mean())[least - 1 : -least].argmin())
    before, after = ratios[:cut], ratios[cut:]
    step, high = np.median(after) - np.median(before), strength_curves(upper, lower)[0]
    spread = sum(np.median(np.abs(side - np.median(side))) for side in (before, after))
    rises = np.median(high[cut:]) > np.median(high[:cut]) * np.exp(step / 3)
    is_entry = rises and step > LEAST_STEP and step > STEP_CLARITY * spread
    return upper.frames_shared_with(lower).start + cut if is_entry else None


def _independence(upper: Tone, lower: Tone, lowers: list[Tone]) -> float:
    ratios = _strength_ratios(upper, lower)
    if len(ratios) < len(MOVEMENT_SMOOTHING):
        return 0
    reach = to_frames(SAME_ONSET_S)
    starts_alone = all(abs(upper.start - each.start) > reach for each in lowers)
    apart = (
        upper.track[upper.frames_shared_with(lower)] - lower.track[lower.frames_shared_with(upper)]
    )
    signs = (
        ONSET_WEIGHT * starts_alone
        + STRENGTH_WEIGHT * ratios.std()
        + MOVEMENT_WEIGHT * np.abs(smooth(apart - np.median(apart), MOVEMENT_SMOOTHING)).mean()
        + EXCESS_WEIGHT * np.exp(ratios.mean())
    )
    # A tone with harmonics of its own is easier to tell from an overtone.
    is_pure = upper.usual[1:].max() < FAINT_AMPLITUDE
    fullness = PURE_SHARE if is_pure else min(float(np.median(upper.usual[:5])), 1)
    return float(signs * fullness * _share_of_length(len(ratios)))


def _share_of_length(frames: int) -> float:
    return min(frames / to_frames(FULL_LENGTH_S), 1)
