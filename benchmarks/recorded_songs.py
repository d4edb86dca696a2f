"""Humming search among recordings: whole songs, and the tunes of `humming` played with bands.

A recording is added by the notes that are heard in it, which is all that the search uses of it.
The corpus's other tunes are in each library as well. It needs ffmpeg and fluidsynth.
"""

import subprocess
import tempfile
from itertools import groupby
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator

import cochlea
from benchmarks.corpus import corpus_parser, held_out_clips, transcribe_with, weights_for
from benchmarks.fitting.recordings import read_samples
from benchmarks.humming import describe_ranks, find, queries, rank_of, transcribe_query
from benchmarks.material import RATE_HZ, instruments, songs
from benchmarks.render_sets import LEAD_DB
from transcription.formats.midi_reading import MidiSong
from transcription.library import Library
from transcription.library.reading import hear_piece, read_tunes
from transcription.library.store import FileContents
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.recording.source import open_recording

SEED = 21
QUERIES_PER_SONG, QUERY_S = 6, 8.0
MOST_SEMITONES, MOST_HASTE = 5, 0.2
RIGHT_PLACE_S = 2.0
PLAYED_S = 30.0  # of each tune
ARRANGEMENTS = 3  # a few tunes have most of the queries, so the luck of one arrangement counts


def add_heard(library: Library, samples: np.ndarray, name: str, weights: WeightFiles) -> None:
    piece = hear_piece(open_recording(cochlea.Sound(samples, RATE_HZ)), name, (), weights)
    library._store.put([FileContents(name, Path(name), b"", [piece])])


def change_voice(random: Generator, voice: np.ndarray, folder: Path) -> tuple[float, Path]:
    """QUERY_S of it in another key and tempo, and where they start."""
    ratio = 2 ** (random.uniform(-MOST_SEMITONES, MOST_SEMITONES) / 12)
    haste = 1 + random.uniform(-MOST_HASTE, MOST_HASTE)
    start = random.uniform(0, len(voice) / RATE_HZ - QUERY_S * haste)
    excerpt = voice[round(start * RATE_HZ) :][: round(QUERY_S * haste * RATE_HZ)]
    soundfile.write(folder / "moved.wav", excerpt, round(RATE_HZ * ratio), "FLOAT")
    options = ["-y", "-i", folder / "moved.wav", "-af", f"atempo={haste / ratio}"]
    subprocess.run(["ffmpeg", "-v", "error", *options, folder / "query.wav"], check=True)
    return start, folder / "query.wav"


def report_songs(corpus: Path, folder: Path) -> None:
    """Only the song that a query was cut from counts as right, and no other singer's."""
    library, random = Library(folder / "songs.db"), np.random.default_rng(SEED)
    library.add(corpus / "tunes")
    clips, voices = held_out_clips(corpus / "song-stems"), {}
    weights = weights_for(True, clips[0])
    for name, group in groupby(clips, lambda clip: clip.name.rpartition("_")[0]):
        mixed, sung = [], []
        for clip in group:
            voice, band = (
                read_samples(Path(str(clip).replace(".voice.", stem)))
                for stem in (".voice.", ".band.")
            )
            sung.append(voice)
            mixed.append(voice + np.resize(band, len(voice)) * voice.std() / band.std())
        add_heard(library, np.concatenate(mixed), name, weights)
        voices[name] = np.concatenate(sung)
    rights = []
    for name in [*voices] * QUERIES_PER_SONG:
        start, query = change_voice(random, voices[name], folder)
        best = find(library, transcribe_with(weights, query), True, top=1)
        hits = [hit for hit in best if hit.name == name]
        in_place = [hit for hit in hits if abs(hit.start - start) < RIGHT_PLACE_S]
        rights.append((len(hits), len(in_place), sum(hit.is_match for hit in hits)))
    first, placed, sure = np.mean(rights, axis=0)
    print(f"{len(voices)} songs, {len(rights)} queries: first {first:.3f}, ", end="")
    print(f"also at the place {placed:.3f}, also a match {sure:.3f}", flush=True)


def with_band(random: Generator, path: Path) -> np.ndarray:
    ((_, melody),), song = read_tunes(path), MidiSong(path)
    sixteenth = float(song.seconds(np.array(song.ticks_per_quarter / 4)))
    lead, band = songs.band_for(random, melody, sixteenth, PLAYED_S, instruments.TEST_FONT)
    return songs.accompany(lead, band, random.uniform(*LEAD_DB)).samples


def report_bands(corpus: Path, folder: Path) -> None:
    wanted, random = queries(corpus / "humming", "test"), np.random.default_rng(SEED)
    targets = sorted((corpus / "tunes").glob("qbsh-*.mid"))
    library = Library(folder / "bands.db")
    library.add(sorted(set((corpus / "tunes").iterdir()) - set(targets)))
    heard, ranks = {clip: transcribe_query(clip, True, False) for clip in wanted}, []
    for _ in range(ARRANGEMENTS):
        for path in targets:
            add_heard(library, with_band(random, path), path.stem, SHIPPED)
        ranks.append(
            [rank_of(find(library, heard[clip], True), tune) for clip, tune in wanted.items()]
        )
        print(f"{len(targets)} tunes with bands: {describe_ranks(ranks[-1])}", flush=True)
    print(f"{len(wanted)} queries, in all arrangements: {describe_ranks(np.concatenate(ranks))}")


def main() -> None:
    corpus = corpus_parser(__doc__).parse_args().corpus
    with tempfile.TemporaryDirectory() as folder:
        report_songs(corpus, Path(folder))
        report_bands(corpus, Path(folder))


if __name__ == "__main__":
    main()
