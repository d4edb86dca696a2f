"""One pitch for every frame, voiced or not, and the cues to notes along that track."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, running_median, smooth
from transcription.grouping.note_decoding import probability
from transcription.hearing.cues import CueFrames
from transcription.hearing.onsets import SMOOTHING, OnsetMaps, onset_maps
from transcription.hearing.partials import partial_strengths
from transcription.methods.auditory._viterbi import best_track
from transcription.methods.auditory.candidates import pitch_candidates
from transcription.methods.auditory.melody_network import pitch_scores
from transcription.methods.auditory.probes import Probes, nearest_bins, probed_maps
from transcription.methods.layers import Weights

COST_PER_SEMITONE, COST_OF_LEAP = 0.5, 4.0  # of a step between frames, in log odds
COMPARED_FRAMES = (1, 2, 4, 8, 14)  # over which the pitch is compared with its past and future
BANDS = 20  # of one Bark
REGIONS = 5
SALIENCE_PROBES: Probes = [
    *((frames, 1) for frames in (-12, -6, -3, 0, 3, 6, 12)),
    (0, 1 / 2),
    (0, 2),
]
SPECTRUM_PROBES: Probes = [(frames, ratio) for frames in (-4, 4) for ratio in (1, 2, 3)]


@dataclass(frozen=True)
class PitchTrack:
    pitch: Floats  # MIDI
    odds: Floats  # log odds of that pitch against none
    share: Floats  # its probability, against none and all other candidates
    strengths: Floats
    edges: OnsetMaps
    candidates: Floats  # (frames, candidates): MIDI
    chances: Floats  # of each


def track_pitch(cues: CueFrames, weights: Weights) -> PitchTrack:
    chunks = [
        (pitches, pitch_scores(weights, found))
        for pitches, found in map(pitch_candidates, probed_maps(cues))
    ]
    pitches, scores = (np.concatenate(each, dtype=float) for each in zip(*chunks, strict=True))
    # Where nothing is pitched all candidates are alike, so the track runs on from the last note.
    path = best_track(np.logaddexp(scores, -2), pitches, COST_PER_SEMITONE, COST_OF_LEAP)
    chosen = np.arange(len(path)), path
    total = np.logaddexp(np.logaddexp.reduce(scores, axis=1), 0)
    chances = np.exp(scores - total[:, None]).astype(np.float16)
    pitch, odds = pitches[chosen], scores[chosen]
    strengths = partial_strengths(pitch, cues.envelopes, cues.locked_hz)
    return PitchTrack(
        pitch,
        odds,
        np.exp(odds - total),
        strengths,
        onset_maps(strengths),
        pitches.astype(np.float32),
        chances,
    )


def note_cues(cues: CueFrames, track: PitchTrack) -> dict[str, Floats]:
    """Each kind of cue, as (frames, columns)."""
    bins = nearest_bins(track.pitch)
    probed = [
        each.probe(SALIENCE_PROBES, SPECTRUM_PROBES, bins[each.frames])
        for each in probed_maps(cues)
    ]
    salience, spectrum = map(np.concatenate, zip(*probed, strict=True))
    edges = track.edges
    kinds: dict[str, list[Floats]] = {
        "histogram salience": [
            salience,
            cues.raw.salience,
            np.log1p(cues.raw.contrast),
            np.tanh(track.odds / 6),
            track.share,
        ],
        "partial strengths": [np.log1p(track.strengths / 4), spectrum],
        "onset and offset maps": [
            edges.onset_histogram,
            smooth(edges.onset_map.sum(axis=1), SMOOTHING),
            smooth(edges.offset_map.sum(axis=1), SMOOTHING),
        ],
        "pitch steps": _pitch_steps(track),
        "band envelopes": _band_levels(cues.envelopes),
    }
    return {name: np.column_stack(columns).astype(np.float32) for name, columns in kinds.items()}


def _pitch_steps(track: PitchTrack) -> list[Floats]:
    """Changes of pitch, which count only as far as both ends are pitched."""
    pitched = probability(track.odds)
    reach = max(COMPARED_FRAMES)
    pitch, weight = np.pad(track.pitch, reach, "edge"), np.pad(pitched, reach)
    columns = [pitched * (track.pitch - 60) / 24]
    for frames in (*COMPARED_FRAMES, *(-each for each in COMPARED_FRAMES)):
        other = slice(reach + frames, len(pitch) - reach + frames)
        step, both = pitch[other] - track.pitch, pitched * weight[other]
        columns.append(both * np.tanh(step / 1.5))
        if abs(frames) in (1, 4):
            columns.append(both * np.log1p(np.abs(step)))
    held = np.pad(running_median(track.pitch, 7), 8, "edge")  # over a cycle of vibrato
    change = held[16:] - held[:-16]
    return [
        *columns,
        pitched * np.tanh(track.pitch - held[8:-8]),
        pitched * np.tanh(np.abs(change) / 1.5),
    ]


def _band_levels(envelopes: Floats) -> list[Floats]:
    levels = np.log(envelopes.astype(np.float32).clip(-1) + 1.5)
    change = np.diff(levels, axis=0, prepend=np.float32(np.log(1.5)))
    return [
        levels.reshape(len(levels), BANDS, -1).mean(axis=2),
        *(
            np.sqrt(part.clip(0).reshape(len(levels), REGIONS, -1).mean(axis=2))
            for part in (change, -change)
        ),
    ]
