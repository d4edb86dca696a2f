"""A model of the human ear: Baumgarte's wave-digital cochlea, from the canal to the brainstem.

The names in `__all__`, and in that of `stimuli`, `measure` and `figures`, are the interface;
all else is internal.
"""

from importlib import import_module
from types import ModuleType

from cochlea import stimuli
from cochlea.io.audio import load
from cochlea.io.responses import load_response, load_spikes, save_response
from cochlea.model.brainstem import Brainstem, brainstem
from cochlea.model.detection import Audibility, audibility, masked_threshold
from cochlea.model.ear import Ear, kernels, simulate
from cochlea.model.hearing_loss import outer_hair_cells_for, with_audiogram
from cochlea.model.imitation import imitate_loss
from cochlea.model.loudness import Loudness, loudness
from cochlea.model.many import simulate_many
from cochlea.model.mechanics import Ladder, MiddleEar
from cochlea.model.meddis import HairCell
from cochlea.model.neurogram import Neurogram, neurogram, similarity
from cochlea.model.parameters import Parameters
from cochlea.model.receptor import FibreCounts, ReceptorCell, Synapse
from cochlea.model.reflexes import Reflex
from cochlea.model.response import Response
from cochlea.model.spike_drawing import spike_trains
from cochlea.model.spikes import Spikes
from cochlea.sound import Sound
from cochlea.support.errors import CochleaError, CochleaWarning

__all__ = [
    "Audibility",
    "Brainstem",
    "CochleaError",
    "CochleaWarning",
    "Ear",
    "FibreCounts",
    "HairCell",
    "Ladder",
    "Loudness",
    "MiddleEar",
    "Neurogram",
    "Parameters",
    "ReceptorCell",
    "Reflex",
    "Response",
    "Sound",
    "Spikes",
    "Synapse",
    "audibility",
    "brainstem",
    "figures",
    "imitate_loss",
    "kernels",
    "load",
    "load_response",
    "load_spikes",
    "loudness",
    "masked_threshold",
    "measure",
    "neurogram",
    "outer_hair_cells_for",
    "save_response",
    "similarity",
    "simulate",
    "simulate_many",
    "spike_trains",
    "stimuli",
    "with_audiogram",
]


def __getattr__(name: str) -> ModuleType:
    # On first use, so that only those who draw or measure wait for matplotlib and scipy.
    if name in ("figures", "measure"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
