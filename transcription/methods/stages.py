"""The intermediate results of a transcription, kept on request for the figures."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import FRAME_S, Floats
from transcription.grouping.melody import Melody
from transcription.hearing.cues import RunOptions, hear_recording
from transcription.hearing.listener import CueFrames
from transcription.hearing.spectra import Detail
from transcription.methods.auditory.melody import decode_melody, melody_odds, melody_weights
from transcription.methods.thresholds import AuditoryThresholds
from transcription.networks.weights import SHIPPED
from transcription.notes import Transcription
from transcription.recording.source import Recording, scale_to_peak

OUTLINE_WINDOW_S = 0.002  # finer than a pixel for all but the shortest figures


class Stages:
    """What the method did not need is worked out when a figure asks for it."""

    def __init__(self, recording: Recording, cues: CueFrames | None, melody: Melody | None) -> None:
        self.recording, self._cues, self._melody = recording, cues, melody

    def cues(self, detail: Detail = Detail.ONE_VOICE) -> CueFrames:
        if self._cues is None or self._cues.detail < detail:
            run = RunOptions(keep_cues=True)
            _, self._cues = hear_recording(
                self.recording, lambda *_: None, run, detail=Detail.BEATS
            )
        assert self._cues is not None
        return self._cues

    def melody(self) -> Melody:
        if self._melody is None:
            self._melody = decode_melody(
                melody_odds(melody_weights(SHIPPED), self.cues()), AuditoryThresholds()
            )
        return self._melody

    def power(self) -> Floats:
        """The sound's mean square in each frame, over the loudest passage's."""
        scale = self.recording.levels.loudest or 1
        powers = self.recording.measure_windows(FRAME_S, lambda rows: (rows / scale).var(axis=1))
        return (powers + np.append(powers[:1], powers[:-1])) / 2

    def outline(self) -> Floats:
        """(windows, 2): the waveform's lowest and highest value, over its peak."""

        def extremes(rows: Floats) -> Floats:
            return np.column_stack([rows.min(axis=1), rows.max(axis=1)])

        return scale_to_peak(self.recording.measure_windows(OUTLINE_WINDOW_S, extremes))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TranscriptionWithStages(Transcription):
    _stages: Stages


def stages_of(result: Transcription) -> Stages | None:
    """None unless the transcription was made with `keep_stages`."""
    return result._stages if isinstance(result, TranscriptionWithStages) else None


def with_stages(result: Transcription, stages: Stages) -> Transcription:
    return TranscriptionWithStages(**vars(result), _stages=stages)
