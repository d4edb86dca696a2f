"""cochlea events"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from cochlea import Sound
from cochlea.errors import require_choice
from cochlea.files import ending_of, make_folder, require_writable, written
from cochlea.terminal import progress_bar, say
from transcription.cli.targets import write_result
from transcription.formats.event_lists import EVENT_FORMATS
from transcription.polyphony.events import Event, find_events
from transcription.sources import sound_of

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
) -> None:
    """Cut a recording into single tones, chords, arpeggios and unknown sounds."""
    if format is None:
        format = "txt" if output is None else ending_of(output, EVENT_FORMATS)
    require_choice("--format", format, EVENT_FORMATS)
    if clips is not None:
        make_folder(clips)
        require_writable(clips / f"{source.stem}-clip.wav")
    if output is not None:
        require_writable(output, [source])
    sound = sound_of(source, "full-scale")
    with progress_bar(source.name) as progress:
        found = find_events(sound, progress=progress)
    write_result(output, EVENT_FORMATS[format](found))
    if clips is not None:
        _write_clips(sound, found, clips, source)
    if not found:
        say(f"warning: {source}: no events found")


def _write_clips(sound: Sound, found: Sequence[Event], folder: Path, source: Path) -> None:
    import soundfile

    for number, event in enumerate(found, 1):
        path = folder / f"{source.stem}-{number:04}-{event.label.replace(' ', '-')}.wav"
        require_writable(path, [source])
        first, last = (round(max(t, 0) * sound.rate) for t in (event.onset - LEAD_S, event.offset))
        with written(path) as file:
            soundfile.write(
                file, sound.pascals[first:last], round(sound.rate), "FLOAT", format="WAV"
            )
