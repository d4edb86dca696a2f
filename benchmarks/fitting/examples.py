"""A clip as the ear hears it, with its melody labelled frame by frame."""

from dataclasses import dataclass

import numpy as np

import cochlea
from benchmarks.material import RATE_HZ, Clip
from transcription.frames import FRAME_S
from transcription.hearing.cues import compact_cues, hear_span
from transcription.hearing.listener import CueFrames
from transcription.recording.source import Recording
from transcription.recording.spans import Span, single_span

EDGE_SPREAD_S = 0.015  # of the bump that marks an onset or an offset


@dataclass(frozen=True)
class Labels:
    """A value for each frame, or NaN where it is not known."""

    pitch: np.ndarray  # MIDI, or 0 in a rest
    exact: np.ndarray  # whether that is the pitch of the moment, and not just the note's
    note_pitch: np.ndarray  # MIDI, of the note as a whole; NaN in a rest
    onset: np.ndarray
    offset: np.ndarray
    sounding: np.ndarray  # whether a note sounds
    voiced: np.ndarray  # whether f0.csv should have a pitch
    accompanied: np.ndarray


@dataclass(frozen=True)
class Example:
    source: str  # its kind of material
    fold: int  # of the corpus clips in it, or -1 if it is all rendered
    cues: CueFrames
    labels: Labels


def clip_span(clip: Clip) -> Span:
    samples = clip.samples.astype(np.float32)
    return single_span(Recording(cochlea.Sound(samples / np.abs(samples).max(), RATE_HZ)))


def hear_example(source: str, fold: int, clip: Clip) -> Example:
    cues = compact_cues(hear_span(clip_span(clip)))
    return Example(source, fold, cues, label_frames(clip, len(cues.salience)))


def label_frames(clip: Clip, frames: int) -> Labels:
    times = np.arange(frames) * FRAME_S
    pitch, onset, offset, sounding = np.full((4, frames), np.nan, np.float32)
    if clip.notes is not None:
        pitch[:] = 0
        for start, stop, key in clip.notes[:, :3]:
            pitch[(times >= start - FRAME_S / 2) & (times < stop - FRAME_S / 2)] = key
        onset, offset = (_bumps(times, edges) for edges in clip.notes.T[:2])
        sounding = (pitch > 0).astype(np.float32)
    note_pitch = np.where(pitch > 0, pitch, np.nan)
    voiced, exact = sounding.copy(), np.full(frames, clip.track is None)
    if clip.track is not None:
        tracked = _resample_track(clip.track, times)
        exact, voiced = tracked > 0, np.where(np.isnan(tracked), np.nan, tracked > 0)
        pitch = np.where(np.isnan(tracked), np.where(pitch > 0, pitch, np.nan), tracked)
        if not clip.has_offsets:
            offset[:], sounding = np.nan, voiced
            pitch[np.isnan(tracked)] = np.nan
    accompanied = np.full(frames, clip.accompanied)
    values = pitch, exact, note_pitch, onset, offset, sounding, voiced, accompanied
    return Labels(*(each.astype(np.float32) for each in values))


def _bumps(times: np.ndarray, edges: np.ndarray) -> np.ndarray:
    distance = np.abs(times[:, None] - edges).min(axis=1, initial=np.inf)
    return np.exp(-0.5 * (distance / EDGE_SPREAD_S) ** 2)


def _resample_track(track: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Interpolated within a glide, and from the nearest point at a leap or beside a rest."""
    nearest = track[np.searchsorted((track[1:, 0] + track[:-1, 0]) / 2, times), 1]
    between = np.interp(times, *track.T)
    after = np.searchsorted(track[:, 0], times).clip(1, len(track) - 1)
    return np.where(np.abs(track[after, 1] - track[after - 1, 1]) < 2, between, nearest)
