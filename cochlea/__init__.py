"""A model of the human ear: Baumgarte's wave-digital cochlea with Meddis hair cells.

The names in `__all__`, and in that of `stimuli`, `measure` and `figures`, are the interface;
all else is internal.
"""

from importlib import import_module
from types import ModuleType

from cochlea import stimuli
from cochlea.io.audio import load
from cochlea.io.responses import load_response, load_spikes, save_response
from cochlea.model.ear import Ear, kernels, simulate
from cochlea.model.hearing_loss import outer_hair_cells_for
from cochlea.model.parameters import HairCell, Parameters
from cochlea.model.response import Response
from cochlea.model.spikes import Spikes, spike_trains
from cochlea.sound import Sound
from cochlea.support.errors import CochleaError, CochleaWarning

__all__ = [
    "CochleaError",
    "CochleaWarning",
    "Ear",
    "HairCell",
    "Parameters",
    "Response",
    "Sound",
    "Spikes",
    "figures",
    "kernels",
    "load",
    "load_response",
    "load_spikes",
    "measure",
    "outer_hair_cells_for",
    "save_response",
    "simulate",
    "spike_trains",
    "stimuli",
]


def __getattr__(name: str) -> ModuleType:
    # On first use, so that only those who draw or measure wait for matplotlib and scipy.
    if name in ("figures", "measure"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
