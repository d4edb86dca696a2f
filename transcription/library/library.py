"""`Library`: adding, listing, removing and searching tunes and recordings."""

import os
import time
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cochlea import Sound
from cochlea.support.batch.outcomes import Progress
from cochlea.support.errors import (
    CochleaWarning,
    FileError,
    ParameterError,
    require_choice,
    require_integer,
)
from transcription.formats.titles import TitleDecoder
from transcription.library import reading
from transcription.library.banks import band_energies
from transcription.library.features import DEFAULT_FEATURE, FEATURES
from transcription.library.melody import LEAST_NOTES, melody_of_voices
from transcription.library.passages import Passage, best_matches
from transcription.library.query import Query
from transcription.library.search import Hit, rank_tunes
from transcription.library.store import Entry, FileContents, Store
from transcription.library.tunes import Tunes
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notes import Note, Transcription
from transcription.pipeline import transcribe
from transcription.recording.source import Source, open_recording

DEFAULT_TOP = 10
WRITE_EVERY_S = 0.5  # files read within this time share a transaction, as each commit is slow
SHORTEST_EXCERPT_S = 1.0

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True)
class Added:
    """What `Library.add` did with each file.

    `added` and `already` list the files that were new and those that were there before. `skipped`
    has a message for each file, and for each tune of a book, that could not be added.
    """

    added: list[Path]
    already: list[Path]
    skipped: list[str]


class Library:
    """Tunes and recordings in one SQLite file, to be searched by humming or by example.

    A missing file is made, unless `create` is false. A library needs no closing, and threads and
    processes may share its file.

    `path` names the file.

    >>> import tempfile, transcription
    >>> tune = [Note(n / 2, n / 2 + 0.4, hz) for n, hz in enumerate([262, 294, 330, 262, 392, 349])]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     transcription.save(tune, f"{folder}/round.mid")
    ...     library = Library(f"{folder}/tunes.db")
    ...     report = library.add(f"{folder}/round.mid")
    ...     [(hit.name, round(hit.start, 1)) for hit in library.search(tune[2:])]
    [('round', 1.0)]
    """

    def __init__(self, path: str | os.PathLike[str], *, create: bool = True) -> None:
        self._store = Store(Path(path), create)
        self._cached_tunes: tuple[tuple, np.ndarray, Tunes] | None = None

    def add(
        self, paths: Paths, *, encoding: str | None = None, progress: Progress | None = None
    ) -> Added:
        """Add files and folders of MIDI, MusicXML, ABC, notes.csv and recordings.

        A file that is there already is left alone. One that has changed, or whose notes an older
        release misread, is stored again.
        `encoding` is that of titles that are not UTF-8; without it, it is guessed.

        `paths` is one path or several. `progress` is called with the share done, from 0 to 1.
        """
        _require_encoding(encoding)
        files = [file for path in _as_list(paths) for file in reading.files_in(Path(path))]
        report, waiting, last_write = Added([], [], []), list[FileContents](), time.monotonic()
        seen, titles = set[tuple[str, bytes]](), TitleDecoder(encoding)
        try:
            for count, file in enumerate(files, 1):
                if isinstance(file, FileError):
                    report.skipped.append(str(file))
                elif contents := self._read(file, titles, report, seen):
                    waiting.append(contents)
                if waiting and time.monotonic() - last_write > WRITE_EVERY_S:
                    self._store.put(waiting)
                    waiting, last_write = [], time.monotonic()
                if progress is not None:
                    progress(count / len(files))
        finally:
            self._store.put(waiting)
        if titles.guessed:
            more = f" and {len(titles.guessed) - 1} more" * (len(titles.guessed) > 1)
            warnings.warn(
                f"the encoding of the title {titles.guessed[0][:60]!r}{more} was guessed; if that "
                "is wrong, add the files again with an --encoding such as cp1250",
                CochleaWarning,
                stacklevel=2,
            )
        return report

    def entries(self) -> list[Entry]:
        """All entries of the library, in order of name."""
        return self._store.entries()

    def remove(self, names: Paths) -> int:
        """Remove every entry with one of these names or paths, and return how many there were.

        The files that they came from are not deleted.

        `names` is one or several.
        """
        wanted = [
            (reading.storable_text(os.fspath(each)), Path(each).resolve())
            for each in _as_list(names)
        ]
        return self._store.remove(wanted)

    def search(
        self, query: Source | Transcription | Sequence[Note], *, top: int = DEFAULT_TOP
    ) -> list[Hit]:
        """Find the `top` tunes most like a query, best first.

        The query is a recording, a file of notes, a `Transcription` or a sequence of notes.
        It may be in any key and tempo, and from anywhere in the tune. Only its first 60 notes
        count, and with fewer than three there are no hits. The hits are listed even if the
        library lacks the tune; `is_match` tells.

        Times in a `query` of notes are in seconds, and frequencies in Hz.
        """
        return self._search(query, require_integer("top", top, 1), SHIPPED)

    def _search(
        self, query: Source | Transcription | Sequence[Note], top: int, weights: WeightFiles
    ) -> list[Hit]:
        if isinstance(query, str | os.PathLike) and (tunes := reading.read_tunes(Path(query))):
            melody, transcription = tunes[0][1], None
        else:
            is_recording = isinstance(query, str | os.PathLike | Sound) or hasattr(query, "read")
            given: Any = query
            transcription = transcribe(given) if is_recording else Transcription._of(given)
            melody = melody_of_voices(transcription.notes)
            transcription = (
                transcription if all(note.voice == 1 for note in transcription.notes) else None
            )
        if self._cached_tunes is None or self._cached_tunes[0] != self._store.state():
            state, (numbers, bounds, notes) = self._store.state(), self._store.melodies()
            self._cached_tunes = state, numbers, Tunes(bounds.astype(np.intp), notes)
        _, numbers, all_tunes = self._cached_tunes
        if len(melody) < LEAST_NOTES or not len(numbers):
            return []
        ranking, *sureness = rank_tunes(
            all_tunes, Query.of(melody, transcription), top, numbers, weights
        )
        found = ranking.indices, ranking.scores, ranking.spans, *sureness
        return [
            Hit(
                entry.name,
                entry.title,
                round(score, 4),
                round(start, 2),
                round(end, 2),
                all_tunes.passage(index, start, end),
                round(confidence, 3),
                is_match,
                int(numbers[index]) if entry.is_recording else None,
            )
            for index, score, (start, end), confidence, is_match in zip(
                *(each[:top].tolist() for each in found), strict=True
            )
            if (entry := self._store.entry(int(numbers[index])))
        ]

    def match(
        self,
        excerpt: Source,
        *,
        top: int = DEFAULT_TOP,
        feature: str = DEFAULT_FEATURE,
        transpose: bool = False,
    ) -> list[Passage]:
        """Find the `top` passages of the library's recordings most like an excerpt, best first.

        They may be from half to twice as fast and, with `transpose`, in any key. `feature` is
        "cens", "quantised-cens", "chroma", "ear-chroma", "pitch", "pitch-statistics", "log-pitch",
        "mfcc", "stft-pitch", "two-pitch", "half-octave", "octave-a", "octave-c" or
        "overlapping-octave".

        `excerpt` is a path, a binary file or a `Sound`.
        """
        top = require_integer("top", top, 1)
        require_choice("feature", feature, FEATURES)
        extractor = FEATURES[feature]
        if transpose and not extractor.transposes:
            raise ParameterError(f"the feature {feature} cannot be transposed")
        recording = open_recording(excerpt)
        if recording.duration < SHORTEST_EXCERPT_S or not recording.levels.loudest:
            raise recording.error(f"an excerpt needs at least {SHORTEST_EXCERPT_S:g} s of sound")
        energies = band_energies(recording, [extractor.bank])[extractor.bank]
        return [
            Passage(
                entry.name,
                entry.title,
                round(1 - match.cost, 4),
                round(match.start, 2),
                round(match.end, 2),
                round(match.cost, 4),
                match.transposition,
                match.curve,
            )
            for number, match in best_matches(
                energies, self._store.recordings(extractor.bank), extractor, transpose, top
            )
            if (entry := self._store.entry(number))
        ]

    def _read(
        self, file: Path, titles: TitleDecoder, report: Added, seen: set[tuple[str, bytes]]
    ) -> FileContents | None:
        try:
            identity = reading.entry_name(file), reading.file_digest(file)
        except FileError as error:
            report.skipped.append(str(error))
            return None
        is_stored = self._store.has(*identity)
        if identity in seen or (is_stored and file.suffix.lower() not in reading.REREAD_ENDINGS):
            report.already.append(file)
            return None
        guesses = len(titles.guessed)
        try:
            pieces = reading.read_pieces(file, titles, lambda bad: report.skipped.append(str(bad)))
        except FileError as error:
            report.skipped.append(str(error))
            return None
        seen.add(identity)
        # A guess must not undo a title that was stored with the right encoding.
        if is_stored and self._store.holds(*identity, pieces, len(titles.guessed) == guesses):
            del titles.guessed[guesses:]
            report.already.append(file)
            return None
        report.added.append(file)
        return FileContents(identity[0], file.resolve(), identity[1], pieces)


def _as_list(paths: Paths) -> list[str | os.PathLike[str]]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def _require_encoding(encoding: str | None) -> None:
    try:
        b"a".decode(encoding or "ascii", errors="replace")
    except LookupError as error:
        raise ParameterError(f"encoding must be like cp1252 or big5, not {encoding!r}") from error
