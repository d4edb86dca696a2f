"""Published figures for people and animals. docs/methods/validation.md has the full references."""

import numpy as np

from cochlea.measure.measurement import Curve
from cochlea.model.parameters import SECTIONS

# ISO 226:2003, free field and frontal, dB SPL by Hz.
HEARING_THRESHOLD = {
    63: 37.5, 125: 22.1, 250: 11.4, 500: 4.4, 1000: 2.4, 2000: -1.3,
    3150: -6.0, 4000: -5.4, 6300: 6.0, 8000: 12.6, 12500: 12.3,
}  # fmt: skip

HUMAN_COMPRESSION = "0.2 to 0.33, human (JASA 113, 951)"
CHINCHILLA_BASE = "chinchilla base"
SUPPRESSION = "chinchilla (Ruggero, Robles and Rich)"
DISTORTION = "chinchilla (Robles et al. 1997)"
RECOVERY_S = 0.125
LOCKING_DECLINE_DB = 40  # per decade
NEUROPHONIC = "cat nerve (neurophonic study)"


def place_frequency(sections: np.ndarray) -> dict[str, Curve]:
    """Greenwood's map, if the sections are evenly spaced from apex to base."""
    return {"human (Greenwood 1990)": 165.4 * (10 ** (2.1 * sections / SECTIONS) - 0.88)}


def sharpness(hertz: np.ndarray) -> dict[str, Curve]:
    kilohertz = hertz / 1000
    return {
        "human (Glasberg and Moore 1990)": hertz / (24.7 * (4.37 * kilohertz + 1)),
        "human (Shera et al. 2002)": 12.7 * kilohertz**0.3,
    }


def group_delay_ms(hertz: np.ndarray) -> dict[str, Curve]:
    kilohertz = hertz / 1000
    return {
        "human (Shera et al. 2002)": 5.5 * kilohertz**0.37 / kilohertz,
        "human, 40 dB SPL (Neely et al. 1988)": 12.9 * 5**-0.4 * kilohertz**-0.413,
    }
