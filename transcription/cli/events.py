"""cochlea events"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from cochlea.cli.batch import protected_files, write_result
from cochlea.cli.options import Track
from cochlea.io.batch import input_source
from cochlea.io.decoding import AudioFile
from cochlea.support.errors import require_choice
from cochlea.support.files import (
    ending_of,
    make_folder,
    require_all_writable,
    require_writable,
    write_atomically,
)
from cochlea.support.terminal import progress_bar, say
from transcription.cli.targets import Channel, End, Start
from transcription.events import Event, events_in
from transcription.formats.event_lists import EVENT_FORMATS
from transcription.recording.source import Recording, Selection

LEAD_S = 0.02  # a clip starts this much early, so that it has the whole attack


def events(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A plucked-string recording.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .txt to write.")
    ] = None,
    format: Annotated[str | None, typer.Option(help="txt or csv.")] = None,
    clips: Annotated[
        Path | None, typer.Option(help="Folder to write a WAV of each event into.")
    ] = None,
    start: Start = 0.0,
    end: End = None,
    channel: Channel = None,
    track: Track = None,
) -> None:
    """Cut a recording into single tones, chords, arpeggios and unknown sounds."""
    if format is None:
        format = "txt" if output is None else ending_of(output, EVENT_FORMATS)
    require_choice("--format", format, EVENT_FORMATS)
    selection = Selection(start, end, channel, track)
    if clips is not None:
        make_folder(clips)
        require_writable(clips / f"{source.stem}-clip.wav")
    if output is not None:
        require_all_writable([output], protected_files([source]))
    recording = Recording(AudioFile(*input_source(source), track), selection)
    for warning in recording.warnings:
        say(f"warning: {warning}")
    with progress_bar(source.name) as progress:
        all_events = events_in(recording, progress)
    write_result(output, EVENT_FORMATS[format](all_events))
    if clips is not None:
        _write_clips(recording, all_events, clips, source)
    if not all_events:
        say(f"warning: {source}: no events found")


def _write_clips(
    recording: Recording, all_events: Sequence[Event], folder: Path, source: Path
) -> None:
    import soundfile

    def sample_at(time: float) -> int:
        return round(max(time - recording.start, 0) * recording.rate)

    ranges = [(sample_at(event.onset - LEAD_S), sample_at(event.offset)) for event in all_events]
    for number, (event, samples) in enumerate(
        zip(all_events, recording.excerpts(ranges), strict=True)
    ):
        name = f"{Path(recording.name).stem}-{number + 1:04}-{event.label.replace(' ', '-')}.wav"
        require_all_writable([folder / name], protected_files([source]))
        with write_atomically(folder / name) as file:
            soundfile.write(file, samples, round(recording.rate), "FLOAT", format="WAV")
