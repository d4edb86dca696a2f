"""Figures of a response. Each function draws on `ax`, or on new axes, and returns the axes.

A stereo response is drawn one ear at a time: pass `response.ear(0)`.

>>> import cochlea
>>> cochleagram(cochlea.simulate(cochlea.stimuli.sweep())).get_ylabel()
'Characteristic frequency (Hz)'
"""

from cochlea.figures.brain import audibility_map, evoked_potentials
from cochlea.figures.percepts import loudness, neurogram
from cochlea.figures.signals import cochleagram, excitation, perspective, section, travelling_wave
from cochlea.figures.spikes import raster, spike_histogram

__all__ = [
    "audibility_map",
    "cochleagram",
    "evoked_potentials",
    "excitation",
    "loudness",
    "neurogram",
    "perspective",
    "raster",
    "section",
    "spike_histogram",
    "travelling_wave",
]
