"""A model of the human ear: Baumgarte's wave-digital cochlea with Meddis hair cells.

The names in `__all__` are the interface; all else is internal.
"""

from cochlea.audio import load
from cochlea.ear import Ear, kernels, simulate
from cochlea.errors import CochleaError, CochleaWarning
from cochlea.parameters import HairCell, Parameters
from cochlea.response import Response
from cochlea.sound import Sound

__all__ = [
    "CochleaError",
    "CochleaWarning",
    "Ear",
    "HairCell",
    "Parameters",
    "Response",
    "Sound",
    "kernels",
    "load",
    "simulate",
]
