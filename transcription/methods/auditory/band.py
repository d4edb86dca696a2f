"""The beats and chords of a band, by two fitted networks."""

from pathlib import Path

import numpy as np

from transcription import band_odds as packing
from transcription.band_odds import BandFrames, PulseFrames, SlowFrames
from transcription.frames import COARSE_STRIDE, SLOW_STRIDE, window_means
from transcription.grouping.note_decoding import log_shares
from transcription.hearing.band import BandMaps, attack_cues, class_cues, flux_cues
from transcription.methods.auditory import chord_network, pulse_network
from transcription.networks.weights import WeightFiles

# benchmarks/fit_band.py makes them.
CHORD_WEIGHTS, PULSE_WEIGHTS = (Path(__file__).with_name(f"{n}.npz") for n in ("chords", "pulse"))


def hear_band(files: WeightFiles, maps: BandMaps) -> BandFrames:
    classes, tuning = class_cues(maps)
    harmony = files.read(CHORD_WEIGHTS, {"chords": chord_network.CUES})
    odds = chord_network.chord_odds(harmony, classes)
    changes = pulse_network.change_cues(classes, odds, len(maps.levels))
    cues = np.hstack([attack_cues(maps.levels.astype("f4")), flux_cues(maps.spectrum), changes])
    weights = files.read(PULSE_WEIGHTS, {"pulse": pulse_network.CUES})
    scores = pulse_network.pulse_scores(weights, cues[:, None])[:, 0]
    beat, places, periods = np.split(scores, np.cumsum(pulse_network.OUTPUT_SIZES)[:-1], axis=1)
    step = SLOW_STRIDE // COARSE_STRIDE
    places, periods = (window_means(each, 2, 2)[::step] for each in (places, periods))
    return BandFrames(
        PulseFrames(packing.pack_odds(beat)),
        SlowFrames(
            places=packing.pack_shares(log_shares(places)),
            period=periods.argmax(axis=1)[:, None].astype(np.uint8),
            chords=packing.pack_likeliest(odds.chords, packing.KEPT_CHORDS),
            basses=packing.pack_likeliest(odds.bass, packing.KEPT_BASSES),
            tuning=np.full((len(classes), 1), packing.EVEN + round(100 * tuning), np.uint8),
        ),
    )
