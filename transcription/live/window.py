"""The melody's odds in the latest frames, from a window of cues that slides along the sound."""

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats, join_rows, take_rows
from transcription.hearing.listener import CueFrames
from transcription.methods.auditory.melody import MelodyOdds, follow_melody
from transcription.methods.auditory.stream_network import STREAM_FRAMES
from transcription.networks.weights import Weights

REVISED_FRAMES = 24  # the latest frames get new odds with every block, as more is heard after them
PAST_FRAMES = 20  # before those, which the networks read again as context


class SlidingWindow:
    """What has left the window lives on as the history of the melody's stream."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._cues: CueFrames | None = None
        self._summary: Floats | None = None  # of each coarse frame, up to the window's end

    def push(self, cues: CueFrames) -> MelodyOdds:
        """The odds of the new frames, and of the REVISED_FRAMES before them."""
        history, earlier = None, self._summary
        if self._cues is None or earlier is None:
            self._cues = cues
        else:
            # Only whole coarse frames are dropped, so that the window keeps starting with one.
            dropped = (
                max(len(self._cues.salience) - PAST_FRAMES - REVISED_FRAMES, 0) // COARSE_STRIDE
            )
            kept = take_rows(self._cues, slice(dropped * COARSE_STRIDE, None))
            first = len(earlier) - len(kept.salience[::COARSE_STRIDE])
            history, earlier = earlier[:first][-STREAM_FRAMES:], earlier[first:]
            self._cues = join_rows([kept, cues])
        odds, summary = follow_melody(self._weights, self._cues, history)
        if history is not None and earlier is not None:
            settled = max(len(earlier) - REVISED_FRAMES // COARSE_STRIDE, 0)
            summary = np.concatenate([history, earlier[:settled], summary[settled:]])
        self._summary = summary
        return take_rows(odds, slice(-REVISED_FRAMES - len(cues.salience), None))
