"""The titles and melodies of an ABC book."""

from pathlib import Path

from cochlea.support.errors import FileError
from cochlea.support.tables import wide_encoding
from transcription.formats.abc import read_book
from transcription.formats.titles import TitleDecoder
from transcription.library.melody import LEAST_NOTES, Tune, pick_melody


def read_abc(path: Path, titles: TitleDecoder) -> list[Tune | FileError]:
    """Each tune, or the error that names it."""
    try:
        data, results = path.read_bytes(), list[Tune | FileError]()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    if encoding := wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:  # books are pasted together from many sources, so each line has its own encoding
        lines = data.splitlines()
        text = "\n".join(
            titles.decode(x) if x.startswith(b"T:") else x.decode("utf-8-sig", "replace")
            for x in lines
        )
    for tune in read_book(text):
        melody = pick_melody(tune.voices)
        if len(melody) >= LEAST_NOTES:
            results.append((tune.title, melody))
        else:
            cause = tune.error or f"it has fewer than {LEAST_NOTES} notes"
            name = f"the tune {tune.title[:60]!r}" if tune.title else "a tune"
            results.append(FileError(f"{path}, line {tune.line}: {name} is left out, as {cause}"))
    return results
