"""The ear that the transcriber listens with, and the sections that it listens to."""

import numpy as np

from cochlea import Ladder, Parameters
from cochlea.model.places import characteristic_frequencies
from cochlea.model.sections import ALL_SECTIONS
from transcription.frames import Floats
from transcription.recording.spans import RATE_HZ

# At so low a rate the outer hair cells act late, which costs the basal sections their gain. The
# second stage gives it back, so that music excites them about as much as at twice the rate.
SECOND_STAGE_GAINS = (20, 20, 21.5, 24, 27, 33, 47, 75, 75, 75, 75)
# A value for each section, as a curve through knots would make every command import scipy.
_KNOTS = np.linspace(1, len(ALL_SECTIONS), len(SECOND_STAGE_GAINS))
_GAINS = np.exp(np.interp(ALL_SECTIONS, _KNOTS, np.log(SECOND_STAGE_GAINS)))
PARAMETERS = Parameters(model_rate=RATE_HZ, ladder=Ladder(second_stage_gain=tuple(_GAINS)))
REST = float(PARAMETERS.hair_cell.resting_transmitter)
# Phase locking ends at 5 to 6 kHz, and neighbours say the same.
SECTIONS = np.arange(2, 201, 2, dtype=np.intc)
# The peak of each section's response to noise at 70 dB SPL, fitted to within 1.5 ms.
DELAYS_S = 0.0185 * np.exp(-SECTIONS / 63)


def section_frequencies() -> Floats:
    """The characteristic frequency of each of SECTIONS."""
    return characteristic_frequencies(PARAMETERS)[SECTIONS - 1]
