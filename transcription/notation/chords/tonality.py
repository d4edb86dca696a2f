"""What a band's chords say of the key."""

from functools import cache

import numpy as np

from transcription.band_odds import BandOdds
from transcription.frames import SLOW_FRAME_S, Floats
from transcription.harmony import NO_CHORD, QUALITIES, Harmony
from transcription.notation.chords.hearing import chord_shares
from transcription.notation.keys import KEYS, pitch_class
from transcription.notation.paths import steadiest_path

# Rough shares of the time in popular songs, by a chord's semitones above the tonic. The first pair
# is for the major and the minor chords of a major key, and the second for those of a minor key.
DEGREE_SHARES = (
    (
        {0: 0.32, 5: 0.2, 7: 0.19, 10: 0.025, 2: 0.012, 4: 0.01},
        {9: 0.11, 2: 0.07, 4: 0.04, 5: 0.01},
    ),
    ({10: 0.14, 8: 0.15, 3: 0.1, 7: 0.06, 5: 0.025}, {0: 0.34, 5: 0.1, 7: 0.05, 2: 0.01}),
)
RARE_SHARE = 0.004
MODULATION_COST = 14.0  # log odds: some ten seconds of chords that do not belong to the key
STEP_FRAMES = 5  # slow frames, which are summed
EVIDENCE_PER_S = 0.6  # a chord lasts about as long as one opinion takes


def key_evidence(band: BandOdds, tuning: float) -> tuple[Floats, Floats]:
    """Times, and for each the log odds that it adds to each of KEYS."""
    shares, _ = chord_shares(band, tuning)
    firsts = np.arange(0, len(shares), STEP_FRAMES)
    sums = np.add.reduceat(shares[:, :NO_CHORD], firsts)
    return band.slow_times[firsts], sums @ _chord_fits() * SLOW_FRAME_S * EVIDENCE_PER_S


def song_sections(times: Floats, evidence: Floats, onsets: Floats) -> list[int]:
    """The index of the first onset in each key, beginning with 0. The rest is `key_evidence`."""
    path = steadiest_path(-evidence, np.full(len(times), MODULATION_COST))
    firsts = np.searchsorted(onsets, times[1:][np.diff(path) != 0])
    return sorted({0, *firsts[firsts < len(onsets)].tolist()})


@cache
def _chord_fits() -> Floats:
    """(chords, KEYS). A suspended chord may stand for either third."""
    fits = np.zeros((NO_CHORD, len(KEYS)), np.float32)
    for chord in map(Harmony.numbered, range(NO_CHORD)):
        for column, key in enumerate(KEYS):
            step, steps = (chord.root - pitch_class(key.tonic)) % 12, QUALITIES[chord.quality]
            major, minor = (each.get(step, RARE_SHARE) for each in DEGREE_SHARES[key.minor])
            share = major if 4 in steps else minor if 3 in steps else max(major, minor)
            fits[chord.number, column] = np.log(share / RARE_SHARE) * (chord.quality != "dim")
    return fits
