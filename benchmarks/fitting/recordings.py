"""The corpus's clips with their labels, as material to fit on."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

import cochlea
import transcription
from benchmarks.corpus import annotation_path
from benchmarks.material import RATE_HZ, Clip, pianos, track_of
from transcription.frames import semitones

AGREEING_SEMITONES = 1.5  # between a labelled note and the pitch that the rules hear in it
HELD_LABELS = ("lyrics-phones",)  # sets whose notes are labelled up to the next onset
MIXED_SETS = ("songs-wide",)  # whose labelled melody has an accompaniment
LOOSE_LABELS = ("violin",)  # sets whose onsets stray too far to fit on


def read_samples(path: Path) -> np.ndarray:
    sound = cochlea.load(path, mono=True)
    return soxr.resample(sound.pascals, sound.rate, RATE_HZ).astype(np.float32)


def read_clip(path: Path) -> Clip:
    """With its annotators' notes or pitch track."""
    rows = np.loadtxt(labels := annotation_path(path), delimiter=",", skiprows=1, ndmin=2)
    if labels.name.endswith(".f0.csv"):
        pitch = semitones(rows[:, 1].clip(1)) * (rows[:, 1] > 0)
        track = np.column_stack([rows[:, 0], pitch])
        return Clip(read_samples(path), None, track, accompanied=path.parent.name in MIXED_SETS)
    notes = np.column_stack([rows[:, :2], semitones(rows[:, 2])])
    return Clip(read_samples(path), notes, has_offsets=path.parent.name not in HELD_LABELS)


@lru_cache(maxsize=8)
def read_tracked_clip(path: Path) -> Clip:
    """A clip that has only notes gains a model-labelled track, where the rules agree with them."""
    clip = read_clip(path)
    if clip.track is not None:
        return clip
    result = transcription.transcribe(path, method="rules", jobs=1)
    latest = (np.searchsorted(clip.notes[:, 0], result.times, "right") - 1).clip(0)
    labelled = track_of(clip.notes, result.times, clip.notes[latest, 2])[:, 1]
    heard = semitones(result.f0.clip(1)) * (result.f0 > 0)
    pitch = np.where(np.abs(heard - labelled) < AGREEING_SEMITONES, heard, np.nan)
    if not clip.has_offsets:
        pitch[heard == 0] = np.where(result.times - clip.notes[latest, 0] > 0.15, 0, np.nan)[
            heard == 0
        ]
    notes = None if path.parent.name in LOOSE_LABELS else clip.notes
    return replace(clip, notes=notes, track=np.column_stack([result.times, pitch]))


def piano_performances(
    random: Generator, performed: list[Path], count: int, seconds: float
) -> list[pianos.Performance]:
    """Excerpts of some of those notes.csv files, each of which has a beats.csv beside it."""
    found: list[pianos.Performance] = []
    while len(found) < count:
        path = performed[random.integers(len(performed))]
        notes, beats = (
            np.loadtxt(each, delimiter=",", skiprows=1, ndmin=2, usecols=range(columns))
            for each, columns in ((path, 3), (str(path).replace(".notes.csv", ".beats.csv"), 1))
        )
        notes = np.column_stack([notes[:, :2], semitones(notes[:, 2])])
        if len((piece := pianos.perform(random, notes, beats[:, 0], seconds)).notes):
            found.append(piece)
    return found
