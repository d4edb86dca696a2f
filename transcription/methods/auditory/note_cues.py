"""The cues to notes along the melody's pitch track."""

import numpy as np

from transcription.frames import Floats, rows_away, running_median, smooth, window_means
from transcription.hearing.histograms import BINS
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import bins_between
from transcription.hearing.onsets import SMOOTHING, onset_maps
from transcription.hearing.partials import PARTIALS
from transcription.methods.auditory.probes import nearest_bins
from transcription.methods.auditory.track import PitchTrack
from transcription.networks.weights import numbered

COMPARED_FRAMES = (1, 2, 4, 8, 14)  # over which the pitch is compared with its past and future
HOLDING_REACHES = (3, 7, 14)  # frames each way: a quick note, a cycle of vibrato, and a slow note
BANDS = 20  # of one Bark
REGIONS = 5
# Frames from now, and frequency ratio to the pitch.
SALIENCE_PROBES = [*((frames, 1.0) for frames in (-12, -6, -3, 0, 3, 6, 12)), (0, 1 / 2), (0, 2)]
SPECTRUM_PROBES = [
    *((0, ratio) for ratio in (1, 3 / 2, 2, 5 / 2, 3, 4, 5, 6)),
    *((frames, float(ratio)) for frames in (-6, 4) for ratio in (1, 2, 3, 4)),
]
WIDTHS = {
    "melody odds": 4,
    "histogram salience": len(SALIENCE_PROBES) + 2,
    "partial strengths": PARTIALS + len(SPECTRUM_PROBES),
    "onset and offset maps": 3,
    "pitch steps": 5 + 2 * len(COMPARED_FRAMES) + 4 * len(HOLDING_REACHES),
    "band envelopes": BANDS + 2 * REGIONS,
}
CUES = [name for kind, width in WIDTHS.items() for name in numbered(kind, width)]


def note_cues(cues: CueFrames, track: PitchTrack) -> Floats:
    """(frames, CUES)."""
    bins, maps = nearest_bins(track.pitch), onset_maps(track.strengths)
    # In a glide the candidates divide the melody among themselves, so all their shares count.
    pitched = track.shares.sum(axis=1, dtype=float)
    kinds: dict[str, list[Floats]] = {
        "melody odds": [
            np.tanh(track.odds / 6),
            track.share,
            pitched,
            np.tanh(track.accompanied / 6),
        ],
        "histogram salience": [
            _probe(cues.salience, bins, SALIENCE_PROBES),
            cues.raw.salience,
            np.log1p(cues.raw.contrast),
        ],
        "partial strengths": [
            np.log1p(track.strengths / 4),
            _probe(cues.spectrum, bins, SPECTRUM_PROBES),
        ],
        "onset and offset maps": [
            maps.onset_histogram,
            smooth(maps.onset_map.sum(axis=1), SMOOTHING),
            smooth(maps.offset_map.sum(axis=1), SMOOTHING),
        ],
        "pitch steps": [*_pitch_steps(track.pitch, pitched), *_held_steps(track.pitch, pitched)],
        "band envelopes": _band_levels(cues.envelopes),
    }
    columns = [each.reshape(len(bins), -1) for kind in WIDTHS for each in kinds[kind]]
    return np.hstack(columns, dtype=np.float32)


def _probe(values: Floats, bins: np.ndarray, probes: list[tuple[int, float]]) -> Floats:
    """A map around the track, as (frames, probes), and 0 beyond its edges."""
    rows = np.arange(len(bins))[:, None] + [frames for frames, _ in probes]
    columns = bins[:, None] + [bins_between(ratio) for _, ratio in probes]
    inside = (rows >= 0) & (rows < len(bins)) & (columns >= 0) & (columns < BINS)
    return values.take(rows * BINS + columns, mode="clip").astype(np.float32) * inside


def _pitch_steps(pitch: Floats, pitched: Floats) -> list[Floats]:
    """Changes of pitch, which count only as far as both ends are pitched."""
    columns: list[Floats] = [pitched * (pitch - 60) / 24]
    for frames in (*COMPARED_FRAMES, *(-each for each in COMPARED_FRAMES)):
        other = rows_away(len(pitch), frames)
        step, both = pitch[other] - pitch, pitched * pitched[other]
        columns.append(both * np.tanh(step / 1.5))
        if abs(frames) in (1, 4):
            columns.append(both * np.log1p(np.abs(step)))
    return columns


def _held_steps(pitch: Floats, pitched: Floats) -> list[Floats]:
    """How far the pitch that is held after a frame lies from the one that is held before it."""
    columns: list[Floats] = []
    for reach in HOLDING_REACHES:
        held = running_median(pitch, reach)
        spread, presence = window_means(
            np.column_stack([np.abs(pitch - held).clip(0, 2), pitched]), reach, reach
        ).T
        before, after = (rows_away(len(pitch), side * (reach + 1)) for side in (-1, 1))
        step, both = np.abs(held[after] - held[before]), presence[before] * presence[after]
        # This falls through zero where the pitch is halfway from the one to the other.
        progress = np.abs(pitch - held[after]) - np.abs(pitch - held[before])
        columns += [
            pitched * np.tanh(pitch - held),
            both * np.tanh(step / 1.5),
            both * np.tanh(step / (1 + 8 * (spread[before] + spread[after]))),
            both * np.tanh(progress),
        ]
    return columns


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
