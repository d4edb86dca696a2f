"""Fits the melody's three networks, and the held-out weights that the benchmarks use.

Each step's result is kept in WORK and not made again. After a change, empty that folder of all but
the files `sounds-*`, which depend only on the material.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from benchmarks.corpus import SMALL_SETS, TEST_FOLDS
from benchmarks.fitting import note_network, pitch_networks
from benchmarks.fitting.descent import Arrays, Schedule, averaged, compact
from benchmarks.fitting.examples import Example, hear_example
from benchmarks.fitting.melody_material import Batch, make_batch, plan_batches
from benchmarks.fitting.note_network import TrackExample
from benchmarks.fitting.pitch_networks import CandidateExample
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from transcription.methods.auditory import melody
from transcription.networks.weights import Weights

SEED = 0
ROUNDS = 18  # of rendered batches
# For each source, its share of the stream network's crops and of the note network's.
SHARES = {
    "songs": (27, 5),
    "songs-wide": (2, 1),
    "soloists over bands": (9, 10),
    "rendered bands": (9, 6),
    "repeated notes": (3, 5),
    "struck again": (1.5, 5),
    "harmonies": (9, 4),
    "sung harmonies": (5, 2),
    "hard solos": (4, 3),
    "keyboards": (7, 5),
    "rendered chorales": (6, 4),
    "chorales": (10, 7),
    "rendered solos": (15, 24),
    "slurred voices": (0.5, 8),
    "untrained singers": (1, 10),
    "singing": (4, 23),
    "lyrics-phones": (2, 10),
    "instruments": (2, 6),
    "violin": (1, 0),
    "humming": (3, 5),
    "song-stems": (4, 4),
    "fast": (0.5, 1.5),
    "lyrics": (0.3, 1),
    "lyrics-csd": (0.3, 1.5),
}
SALIENCE = Schedule(steps=3000, rate=5e-3)
FIRST_STREAM = Schedule(steps=20_000, rate=4e-3)
HELD_OUT_STREAM = Schedule(steps=12_000, rate=1.7e-3)
SHIPPED_STREAM = Schedule(steps=2000, rate=1e-3)
FIRST_NOTES = Schedule(steps=8000, rate=3e-3, decay=note_network.WEIGHT_DECAY)
LATER_NOTES = Schedule(steps=1600, rate=1e-3, decay=note_network.WEIGHT_DECAY)


@cache
def batches(work: Workspace) -> list[Batch]:
    return plan_batches(work.corpus, 1 if work.quick else ROUNDS)


def batch_numbers(work: Workspace) -> range:
    return range(len(batches(work)))


def examples(work: Workspace, number: int) -> list[Example]:
    def make() -> list[Example]:
        sounds = partial(make_batch, batches(work)[number], number, 1 if work.quick else None)
        return [hear_example(*each) for each in work.checkpoint(f"sounds-{number}", sounds)]

    return work.checkpoint(f"examples-{number}", make)


def draw_chances(clips: Sequence[CandidateExample | TrackExample], network: int) -> np.ndarray:
    """Each source gets its share, which its clips divide by their lengths."""
    lengths = Counter[str]()
    for clip in clips:
        lengths[clip.source] += len(clip.cues)
    return np.array([SHARES[c.source][network] * len(c.cues) / lengths[c.source] for c in clips])


def salience_rows(work: Workspace, number: int) -> list[tuple[np.ndarray, np.ndarray]]:
    clips = [each for each in examples(work, number) if each.fold not in TEST_FOLDS]
    return [pitch_networks.salience_rows(each) for each in clips[::2]]


def fit_salience(work: Workspace) -> Arrays:
    """The shipped weights share this network with the held-out ones, as it is small."""
    with work.parallel_map() as run:
        kept = run(partial(salience_rows, work), batch_numbers(work))
    maps, labels = zip(*(pair for batch in kept for pair in batch), strict=True)
    loss = pitch_networks.salience_loss(np.concatenate(maps, axis=1), np.concatenate(labels))
    if work.from_fitted:
        start = work.fitted(melody.WEIGHTS, TEST_FOLDS[0], "bins")
    else:
        start = pitch_networks.first_salience_weights(np.random.default_rng(SEED))
    return compact(work.fit("salience", start, loss, SALIENCE))


def candidate_examples(work: Workspace, number: int) -> list[CandidateExample]:
    def make() -> list[CandidateExample]:
        convert = partial(pitch_networks.candidate_example, Weights(work.load("salience")))
        return list(map(convert, examples(work, number)))

    return work.checkpoint(f"candidates-{number}", make)


def fit_stream(
    work: Workspace, name: str, start: Arrays | None, unheard: Sequence[int], schedule: Schedule
) -> Arrays:
    def make() -> Arrays:
        clips = [each for n in batch_numbers(work) for each in candidate_examples(work, n)]
        clips = [each for each in clips if each.fold not in unheard]
        first = start or pitch_networks.first_stream_weights(np.random.default_rng(SEED), clips)
        loss = pitch_networks.stream_loss(clips, draw_chances(clips, 0))
        return work.fit(name, first, loss, schedule)

    return work.checkpoint(name, make)


def track_examples(work: Workspace, stream: str, number: int) -> list[TrackExample]:
    weights = Weights(work.load(stream))
    pairs = zip(examples(work, number), candidate_examples(work, number), strict=True)
    # Songs have no notes and teach only voicing, so every third is enough.
    kept = [pair for n, pair in enumerate(pairs) if pair[0].source != "songs" or n % 3 == 0]
    return [note_network.track_example(weights, *pair) for pair in kept]


def all_tracks(work: Workspace, stream: str) -> list[TrackExample]:
    def make() -> list[TrackExample]:
        with work.parallel_map() as run:
            tracks = run(partial(track_examples, work, stream), batch_numbers(work))
        return [each for batch in tracks for each in batch]

    return work.checkpoint(f"tracks-{stream}", make)


def fit_notes(
    work: Workspace, name: str, start: Arrays | None, clips: list[TrackExample]
) -> Arrays:
    def make() -> Arrays:
        first = start or note_network.first_note_weights(np.random.default_rng(SEED), clips)
        loss = note_network.note_loss(clips, draw_chances(clips, 1))
        return work.fit(name, first, loss, LATER_NOTES if start else FIRST_NOTES)

    return work.checkpoint(name, make)


def main() -> None:
    work = Workspace.from_arguments(__doc__, can_go_on=True)
    with work.parallel_map() as run:
        run(run_for_checkpoint, [partial(examples, work, n) for n in batch_numbers(work)])
        salience = work.checkpoint("salience", partial(fit_salience, work))
        run(run_for_checkpoint, [partial(candidate_examples, work, n) for n in batch_numbers(work)])
    if work.from_fitted:
        stream = work.fitted(melody.WEIGHTS, TEST_FOLDS[0], "stream")
    else:
        stream = fit_stream(work, "stream-first", None, TEST_FOLDS, FIRST_STREAM)
    stream = fit_stream(work, "stream-held-out", stream, TEST_FOLDS, HELD_OUT_STREAM)

    # Of the held-out networks, only the one for the notes also hears the other test fold.
    tracks = all_tracks(work, "stream-held-out")
    first = fit_notes(work, "notes-first", None, [t for t in tracks if t.fold not in TEST_FOLDS])
    fits = []
    for fold in TEST_FOLDS:
        clips = [each for each in tracks if each.fold != fold and each.source not in SMALL_SETS]
        notes = fit_notes(work, f"notes-without-{fold}", first, clips)
        fits.append(stream | notes)
        work.save_weights(melody.WEIGHTS, fold, salience | compact(fits[-1]))

    notes = fit_notes(work, "notes", first, tracks)
    stream = fit_stream(work, "stream", stream, (), SHIPPED_STREAM)
    work.save_weights(melody.WEIGHTS, None, salience | compact(averaged([stream | notes, *fits])))


if __name__ == "__main__":
    main()
