"""The intermediate results of a transcription, kept on request for the figures."""

import numpy as np

from transcription.auditory import decode, judge
from transcription.cues import Cues, Melody
from transcription.frames import FRAME_S, Floats
from transcription.polyphony.cleft import Cleft, listen
from transcription.polyphony.grid import STEP_FRAMES
from transcription.segmentation.onsets import Edges, find_edges
from transcription.sources import Recording, at_peak
from transcription.spans import Progress, Span, joined, over_spans
from transcription.thresholds import AuditoryThresholds

OUTLINE_STEP_S = 0.002  # finer than a pixel for all but the shortest figures


class Stages:
    """What the method did not need is worked out when a figure asks for it."""

    def __init__(
        self, recording: Recording, cues: Cues | None, melody: Melody | None, cleft: Cleft | None
    ) -> None:
        self.recording, self._cues, self._melody, self._cleft = recording, cues, melody, cleft

    @property
    def cues(self) -> Cues:
        if self._cues is None:
            self._cues, self._cleft = self._listen()
        return self._cues

    @property
    def cleft(self) -> Cleft:
        if self._cleft is None:
            self._cues, self._cleft = self._listen()
        return self._cleft

    @property
    def melody(self) -> Melody:
        if self._melody is None:
            self._melody = decode(judge(self.cues), AuditoryThresholds())
        return self._melody

    @property
    def edges(self) -> Edges:
        return self.melody.edges or find_edges(self.melody.strengths)

    def power(self) -> Floats:
        """The sound's mean square in each frame, over the loudest passage's."""
        scale = self.recording.levels.loudest or 1
        powers = self.recording.in_steps(FRAME_S, lambda rows: (rows / scale).var(axis=1))
        return (powers + np.append(powers[:1], powers[:-1])) / 2

    def outline(self) -> Floats:
        """(steps, 2): the waveform's lowest and highest value, over its peak."""
        return at_peak(
            self.recording.in_steps(
                OUTLINE_STEP_S, lambda rows: np.column_stack([rows.min(axis=1), rows.max(axis=1)])
            )
        )

    def _listen(self) -> tuple[Cues, Cleft]:
        def analyse(span: Span, advance: Progress) -> tuple[Cues, Cleft]:
            cues, cleft = listen(span, advance)
            return span.own_part(cues), span.own_part(cleft, STEP_FRAMES)

        parts = over_spans(self.recording, analyse)
        return joined([cues for cues, _ in parts]), joined([cleft for _, cleft in parts])
