"""From a recording to its notes: the stages in order."""

from dataclasses import replace

import numpy as np

from cochlea.support.batch.outcomes import Progress
from cochlea.support.cores import check_jobs
from transcription.frames import FRAME_S
from transcription.grouping.streams import first_voice_f0, integrate_streams
from transcription.hearing.attacks import delay_attacks
from transcription.hearing.cues import RunOptions
from transcription.hearing.spectra import Detail
from transcription.methods.choice import MethodChoice, choose_method
from transcription.methods.interface import Analysis
from transcription.methods.settings import Settings
from transcription.methods.stages import Stages, with_stages
from transcription.methods.table import MethodName
from transcription.notes import NotationCues, Transcription, Voices
from transcription.recording.source import Recording, Selection, Source, open_recording


def transcribe_recording(
    recording: Recording, choice: MethodChoice, run: RunOptions
) -> Transcription:
    # The ear hears each span, and the method keeps its evidence of the cues.
    analysis = choice.method.analyse(recording, choice.voices, run)
    return _decode(recording, analysis, choice, run)


def transcribe_with_melody(
    recording: Recording, choice: MethodChoice, run: RunOptions
) -> tuple[Transcription, Transcription]:
    """The notes that were asked for and the melody alone, from one hearing by `auditory`."""
    analysis = choice.method.analyse(recording, choice.voices, run)
    melody = _decode(recording, replace(analysis, voices=1), choice, run)
    return _decode(recording, analysis, choice, run), melody


def _decode(
    recording: Recording, analysis: Analysis, choice: MethodChoice, run: RunOptions
) -> Transcription:
    # Thresholds turn that evidence into notes.
    decoding = choice.method.decode(analysis, choice.thresholds)
    # Each note joins the voice that it continues best.
    notes = integrate_streams(decoding.notes, decoding.voices, decoding.timbres)
    f0 = first_voice_f0(notes, recording.duration) if decoding.f0 is None else decoding.f0
    # Times count from the beginning of the file, wherever the selection starts.
    attacks = None if decoding.attacks is None else delay_attacks(decoding.attacks, recording.start)
    band = decoding.band and decoding.band.later(recording.start)
    result = Transcription(
        notes=tuple(note._later(recording.start) for note in notes),
        times=recording.start + np.arange(len(f0)) * FRAME_S,
        f0=f0,
        duration=recording.duration,
        method=choice.name,
        start=recording.start,
        accompanied=decoding.melody is not None and decoding.melody.accompanied,
        _cues=NotationCues(analysis.voices == "auto", attacks, band),
    )
    if run.keep_cues:
        return with_stages(result, Stages(recording, analysis.cues, decoding.melody))
    return result


def transcribe(
    source: Source,
    *,
    voices: Voices = 1,
    method: MethodName | None = None,
    settings: Settings | None = None,
    start: float = 0.0,
    end: float | None = None,
    channel: int | None = None,
    track: int | None = None,
    jobs: int | None = None,
    keep_stages: bool = False,
    progress: Progress | None = None,
) -> Transcription:
    """The notes of a recording, whatever its gain and length.

    `source` is a path, a binary file or a `cochlea.Sound`. `voices` is 1 for the melody, or the
    most notes that may sound at once, or "auto" to find that out.
    `method` is "auditory" unless `settings` from `adapt` are for another. The others are "rules",
    "summary-spectrum", and "periodogram", which hears only one voice.

    `start` and `end` (s) select an excerpt, whose times count from the recording's beginning.
    `channel` picks one, from 1; else they are mixed. `track` picks a video's sound track, from 1.

    Over a minute of sound is heard on `jobs` cores, by default all, with the same result.
    `keep_stages` keeps what `transcription.figures` draws.
    `progress` is called with the share done, from 0 to 1.

    >>> from cochlea import Sound
    >>> time = np.arange(8000) / 16_000
    >>> result = transcribe(Sound(0.1 * np.sin(2 * np.pi * 440 * time), 16_000))
    >>> [note.name for note in result.notes]
    ['A4']
    """
    choice = choose_method(voices, method, settings)
    detail = Detail.BEATS if keep_stages and voices != 1 else Detail.ONE_VOICE  # for `stages`
    run = RunOptions(check_jobs(jobs), progress, keep_stages, detail)
    return transcribe_recording(
        open_recording(source, Selection(start, end, channel, track)), choice, run
    )
