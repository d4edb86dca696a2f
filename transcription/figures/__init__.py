"""Figures of a transcription that was made with `keep_stages=True`.

Each function draws on `ax`, or on new axes, and returns the axes. `stages` stacks the panels on
one time axis. `reference` is a sequence of notes to draw underneath.

>>> import cochlea, numpy, transcription
>>> tone = cochlea.Sound(numpy.sin(numpy.arange(4000) / 5), 8000)
>>> notes(transcription.transcribe(tone, keep_stages=True)).get_xlabel()
'Time (s)'
"""

from transcription.figures.band import chords, pulse
from transcription.figures.matching import matching_curve
from transcription.figures.music import melody, quantisation
from transcription.figures.overview import stages
from transcription.figures.panels import (
    cochleagram,
    histogram,
    notes,
    onsets,
    partials,
    pitch,
    waveform,
)
from transcription.figures.voices import beats, hypotheses, octaves, streams, tones, trajectories

__all__ = [
    "beats",
    "chords",
    "cochleagram",
    "histogram",
    "hypotheses",
    "matching_curve",
    "melody",
    "notes",
    "octaves",
    "onsets",
    "partials",
    "pitch",
    "pulse",
    "quantisation",
    "stages",
    "streams",
    "tones",
    "trajectories",
    "waveform",
]
