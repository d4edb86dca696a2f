"""The pitches that each frame might have, and the cues by which a network chooses among them."""

import numpy as np

from transcription.frames import Floats
from transcription.hearing.histograms import BIN_PITCHES, BINS, BINS_PER_SEMITONE
from transcription.methods.auditory.probes import BELOW, CONTEXT_FRAMES, ProbedMaps, Probes

CANDIDATES = 8  # a note, its echo in a hall, and the subharmonics of both
NEARBY_FRAMES = (-16, -11, -7, -4, -2, -1, 0, 1, 2, 4, 7, 11, 16)
RELATIVES = (1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 4 / 3, 3 / 2, 2, 3, 4, 5)
NEIGHBOURS = tuple(2 ** (steps / 12) for steps in (-2, -1, -1 / 3, 1 / 3, 1, 2))
SALIENCE_PROBES: Probes = [
    *((frames, 1) for frames in NEARBY_FRAMES),
    *((0, ratio) for ratio in RELATIVES + NEIGHBOURS),
    *(
        (frames, ratio)
        for frames in (-5, 5)
        for ratio in (1 / 2, 2, 3, NEIGHBOURS[1], NEIGHBOURS[4])
    ),
]
SPECTRUM_PROBES: Probes = [
    *(
        (0, ratio)
        for ratio in (1 / 3, 1 / 2, 2 / 3, 1, 4 / 3, 3 / 2, 2, 5 / 2, 3, 7 / 2, 4, 5, 6, 7, 8)
    ),
    *((frames, ratio) for frames in (-12, -6, -3, 3, 6) for ratio in (1, 2, 3, 4, 5)),
]


def pitch_candidates(maps: ProbedMaps) -> tuple[Floats, Floats]:
    """MIDI pitches (frames, candidates), and their cues (frames, candidates, cues)."""
    rows = maps.salience[:, BELOW - 1 : BELOW + BINS + 1]
    count = len(rows) - 2 * CONTEXT_FRAMES
    before, now, after = (rows[CONTEXT_FRAMES + shift :][:count] for shift in (-1, 0, 1))
    steady = now + 0.4 * (before + after)
    inner = steady[:, 1:-1]
    peaks = inner * ((inner > steady[:, :-2]) & (inner >= steady[:, 2:]))
    # The tilt settles ties, which would otherwise depend on the CPU's sorting routine.
    tilt = np.arange(BINS, dtype=np.float32) * 1e-7
    bins = np.sort(np.argpartition(tilt - peaks, CANDIDATES, axis=1)[:, :CANDIDATES], axis=1)

    steps = np.arange(-2, 3)
    shape = (
        maps.probe([(0, 2 ** (step / 12 / BINS_PER_SEMITONE)) for step in steps], [(0, 1)], bins)[0]
        ** 2
    )
    pitches = BIN_PITCHES[bins] + shape @ steps / (shape.sum(axis=2) + 1e-12) / BINS_PER_SEMITONE

    salience, spectrum = maps.probe(SALIENCE_PROBES, SPECTRUM_PROBES, bins)
    tops = rows.max(axis=1)
    frame = [tops[CONTEXT_FRAMES + shift :][:count] for shift in (-11, -4, 0, 4, 11)] + [
        now.mean(axis=1)
    ]
    height = np.take_along_axis(peaks, bins, axis=1)
    own = [height / (height.max(axis=1, keepdims=True) + 0.01), pitches / 60]
    shared = np.broadcast_to(np.stack(frame, axis=1)[:, None], (count, CANDIDATES, len(frame)))
    return pitches, np.concatenate(
        [salience, spectrum, shared, np.stack(own, axis=2)], axis=2, dtype=np.float32
    )
