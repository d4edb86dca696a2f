"""From files and folders to what the library keeps."""

import hashlib
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from cochlea.io.decoding import AUDIO_ENDINGS
from cochlea.support.errors import FileError
from cochlea.support.files import files_under
from transcription.formats.mpeg7 import is_mpeg7, read_melodies
from transcription.formats.notes_csv import read_notes
from transcription.formats.reading import LARGEST_BYTES, MIDI_ENDINGS
from transcription.formats.text import plain_title
from transcription.formats.titles import TitleDecoder
from transcription.hearing.cues import RunOptions
from transcription.library.abc_files import read_abc
from transcription.library.banks import BANKS, band_energies
from transcription.library.loudest_line import loudest_line
from transcription.library.melody import LEAST_NOTES, Tune, melody_of_voices, without_ornaments
from transcription.library.midi_files import read_midi
from transcription.library.score_files import read_score
from transcription.library.store import Piece
from transcription.methods.choice import choose_method
from transcription.methods.stages import stages_of
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.pipeline import transcribe_with_melody
from transcription.recording.source import Recording, open_recording
from transcription.recording.spans import WHOLE_S

SCORE_ENDINGS = (".musicxml", ".mxl", ".xml", ".abc", ".mp7")
NOTES_ENDING = ".notes.csv"
DOUBLE_ENDINGS = (NOTES_ENDING, ".mp7.xml")
# These are quick to read, so `add` reads them again, and mends what an older release misread.
REREAD_ENDINGS = (*MIDI_ENDINGS, ".abc", ".csv")

Skip = Callable[[FileError], object]


def files_in(path: Path) -> Iterator[Path | FileError]:
    """The path itself, or a folder's files of music."""
    if not path.is_dir():
        yield path
        return
    yield from files_under(path, (*MIDI_ENDINGS, *SCORE_ENDINGS, NOTES_ENDING, *AUDIO_ENDINGS))


def entry_name(path: Path) -> str:
    is_double = path.name.lower().endswith(DOUBLE_ENDINGS)
    return storable_text(path.stem.rpartition(".")[0] if is_double else path.stem)


def storable_text(text: str) -> str:
    """Replace the undecodable bytes that a file's name may hold, which SQLite would refuse."""
    return text.encode(errors="replace").decode()


def file_digest(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise FileError(f"{path}: not a regular file")
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error


def read_tunes(
    path: Path, titles: TitleDecoder | None = None, skip: Skip | None = None
) -> list[Tune] | None:
    """The titles and melodies in a file of notes, or None if it has another kind of ending.

    `skip` is told of each tune of a book that cannot be read.
    """
    titles = titles or TitleDecoder()
    ending = path.suffix.lower()
    if ending not in (*MIDI_ENDINGS, *SCORE_ENDINGS, ".csv"):
        return None
    if not path.is_file():
        raise FileError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    if path.stat().st_size > LARGEST_BYTES:
        raise FileError(f"{path}: over {LARGEST_BYTES / 1e6:.0f} MB, too large for a tune")
    if ending in MIDI_ENDINGS:
        tunes = [read_midi(path, titles)]
    elif ending == ".abc":
        book = read_abc(path, titles)
        tunes = [each for each in book if not isinstance(each, FileError)]
        errors = [each for each in book if isinstance(each, FileError)]
        if len(errors) == len(book) == 1:
            raise errors[0]
        if skip is not None:
            for error in errors:
                skip(error)
    elif ".mp7" in map(str.lower, path.suffixes[-2:]) or (ending == ".xml" and is_mpeg7(path)):
        tunes = read_melodies(path)
    elif ending in SCORE_ENDINGS:
        tunes = [read_score(path)]
    else:
        tunes = [("", melody_of_voices(read_notes(path)))]
    if not (tunes := [tune for tune in tunes if len(tune[1]) >= LEAST_NOTES]):
        raise FileError(f"{path}: it has no melody of {LEAST_NOTES} notes or more")
    return tunes


def read_pieces(path: Path, titles: TitleDecoder, skip: Skip) -> list[Piece]:
    if (tunes := read_tunes(path, titles, skip)) is not None:
        return [
            Piece(plain_title(title) or entry_name(path), float(melody[-1, 1]), melody, {})
            for title, melody in tunes
        ]
    recording = open_recording(path)
    if not recording.levels.loudest:
        raise FileError(f"{path}: it is silent")
    return [hear_piece(recording, entry_name(path))]


def hear_piece(
    recording: Recording, title: str, banks: Collection[str] = BANKS, weights: WeightFiles = SHIPPED
) -> Piece:
    # A long recording is heard twice, as its cues would not fit in memory.
    run = RunOptions(keep_cues=recording.duration <= WHOLE_S, weights=weights)
    everything, melody = transcribe_with_melody(recording, choose_method("auto"), run)
    stages = stages_of(melody)
    return Piece(
        title,
        recording.duration,
        without_ornaments(melody_of_voices(melody.notes)),
        band_energies(recording, banks, stages.cues() if stages else None),
        without_ornaments(loudest_line(everything.notes)),
    )
