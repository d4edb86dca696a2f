"""Published figures for people and animals. docs/methods/validation.md has the full references."""

import numpy as np
from numpy.typing import ArrayLike

from cochlea.measure.measurement import Curve
from cochlea.model.sections import SECTIONS

HUMAN_COMPRESSION = "0.2 to 0.33, human (JASA 113, 951)"
CHINCHILLA_BASE = "chinchilla base"
SUPPRESSION = "chinchilla (Ruggero, Robles and Rich)"
DISTORTION = "chinchilla (Robles et al. 1997)"
RECOVERY_S = 0.125
LOCKING_DECLINE_DB = 40  # per decade
NEUROPHONIC = "cat nerve (neurophonic study)"
BEST_RATIO = "1.22, human (Harris et al. 1989)"
FIBRE_RATES = {
    "spontaneous": "70, 10 and 1, a model (Verhulst et al. 2018)",
    "threshold": "low over 20 above high, cat",
    "range": "41 for high and 50 for others, cat",
    "saturated": "220, a model (Verhulst et al. 2018)",
}
SYNCHRONY = {250: 0.79, 500: 0.82, 1000: 0.80, 2000: 0.70, 4000: 0.25, 5500: 0.05}  # by Hz
RECOVERY = {10: 0.40, 50: 0.68, 100: 0.82, 300: 0.94}  # by the gap in ms
WAVE_5_MS = {20: 7.60, 40: 6.59, 60: 5.88}  # by dB nHL
WAVE_5_NV = {20: 256, 40: 368, 60: 407}
BURST_WAVE_5_MS = {40: (11.8, 10.1, 8.8, 7.9), 80: (8.6, 7.7, 7.0, 6.5)}  # 1 to 8 kHz, by dB SPL
# ISO 226:2003: the dB SPL by Hz that are as loud as 1 kHz at 40 and at 80 dB SPL.
EQUAL_LOUDNESS = {
    40: {
        63: 73.1, 125: 60.6, 200: 53.4, 250: 50.4, 400: 45.0, 500: 43.1,
        630: 41.3, 800: 40.1, 1250: 41.8, 1600: 42.5, 2000: 39.2, 2500: 36.5,
        3150: 35.6, 4000: 36.6, 5000: 40.0, 6300: 45.8, 8000: 51.8, 12500: 51.5,
    },
    80: {
        63: 98.4, 125: 90.1, 200: 85.9, 250: 84.3, 400: 81.7, 500: 80.9,
        630: 80.2, 800: 79.7, 1250: 82.5, 1600: 83.7, 2000: 80.6, 2500: 77.9,
        3150: 77.1, 4000: 78.3, 5000: 81.6, 6300: 86.8, 8000: 91.4, 12500: 85.4,
    },
}  # fmt: skip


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


def forward_masking_db(masker_db: float, gap_ms: ArrayLike) -> Curve:
    """For a masker so far above its threshold (Jesteadt, Bacon and Lehman 1982)."""
    return 0.351 * (2.252 - np.log10(gap_ms)) * masker_db


def emission_periods(hertz: float) -> float:
    """The delay of the stimulus-frequency emission (Shera et al. 2002)."""
    return 11 * (hertz / 1000) ** 0.37
