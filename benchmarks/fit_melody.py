"""Fits the melody's three networks, and the held-out weights that the benchmarks use.

Each step's result is kept in WORK and not made again, so empty that folder after a change.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.corpus import SMALL_SETS, TEST_FOLDS
from benchmarks.fitting import note_network, pitch_networks
from benchmarks.fitting.descent import Arrays, compact, fit_weights
from benchmarks.fitting.examples import Example
from benchmarks.fitting.melody_material import (
    Batch,
    hear_batch,
    plan_batches,
    plan_later_batches,
    plan_note_batches,
)
from benchmarks.fitting.note_network import TrackExample
from benchmarks.fitting.pitch_networks import CandidateExample
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from transcription.methods.auditory import melody

SEED = 0
# For each source, its share of the stream network's crops and of the note network's.
SHARES = {
    "songs": (30, 6),
    "soloists over bands": (10, 10),
    "rendered bands": (10, 6),
    "repeated notes": (4, 5),
    "hard solos": (4, 3),
    "keyboards": (7, 5),
    "rendered chorales": (5, 4),
    "chorales": (5, 6),
    "rendered solos": (16, 24),
    "slurred voices": (0, 14),
    "singing": (4, 23),
    "lyrics-phones": (2, 7),
    "instruments": (2, 6),
    "violin": (1, 0),
    "humming": (3, 6),
    "song-stems": (4, 4),
    "fast": (0.5, 1.5),
    "lyrics": (0.3, 1),
    "lyrics-csd": (0.3, 1.5),
}
FIRST_STAGE, LATER_STAGE, NOTE_STAGE = 1, 2, 3
SALIENCE_RATE, STREAM_RATE, NOTE_RATE = 5e-3, 4e-3, 3e-3
CONTINUING_SHARE = 0.3  # of those rates, when a fit goes on with more material


@dataclass(frozen=True)
class Effort:
    rendered_rounds: int
    later_rounds: int
    most_clips: int | None  # of each batch
    salience_steps: int
    stream_steps: tuple[int, int, int]  # first, with the later batches, and with the test folds
    note_steps: tuple[int, int]


FULL = Effort(22, 7, None, 5000, (10_000, 1000, 2000), (2400, 800))
QUICK = Effort(1, 1, 1, 3, (3, 2, 2), (3, 2))


def effort_of(work: Workspace) -> Effort:
    return QUICK if work.quick else FULL


def batches(work: Workspace, stages: int = NOTE_STAGE) -> list[Batch]:
    """Each stage of the fit adds batches to those of the stages before it."""
    effort = effort_of(work)
    added = (
        plan_batches(work.corpus, effort.rendered_rounds),
        plan_later_batches(work.corpus, effort.later_rounds),
        plan_note_batches(effort.later_rounds),
    )
    return [batch for stage in added[:stages] for batch in stage]


def batch_numbers(work: Workspace, stages: int = NOTE_STAGE) -> range:
    return range(len(batches(work, stages)))


def examples(work: Workspace, number: int) -> list[Example]:
    def make() -> list[Example]:
        return hear_batch(batches(work)[number], number, effort_of(work).most_clips)

    return work.checkpoint(f"examples-{number}", make)


def draw_chances(clips: Sequence[CandidateExample | TrackExample], network: int) -> np.ndarray:
    """Each source gets its share, which its clips divide by their lengths."""
    lengths = Counter[str]()
    for clip in clips:
        lengths[clip.source] += len(clip.cues)
    return np.array([SHARES[c.source][network] * len(c.cues) / lengths[c.source] for c in clips])


def salience_rows(work: Workspace, number: int) -> list[tuple[np.ndarray, np.ndarray]]:
    clips = [each for each in examples(work, number) if each.fold not in TEST_FOLDS]
    return [pitch_networks.salience_rows(each) for each in clips]


def fit_salience(work: Workspace) -> Arrays:
    """The shipped weights share this network with the held-out ones, as it is small."""
    with work.parallel_map() as run:
        kept = run(partial(salience_rows, work), batch_numbers(work, FIRST_STAGE))
    maps, labels = zip(*(pair for batch in kept for pair in batch), strict=True)
    rows, pitches = np.concatenate(maps, axis=1), np.concatenate(labels)
    start = pitch_networks.first_salience_weights(np.random.default_rng(SEED))
    loss, steps = pitch_networks.salience_loss(rows, pitches), effort_of(work).salience_steps
    return fit_weights(start, loss, steps, SALIENCE_RATE, SEED, work.jobs)


def candidate_examples(work: Workspace, number: int) -> list[CandidateExample]:
    def make() -> list[CandidateExample]:
        convert = partial(pitch_networks.candidate_example, work.load("salience"))
        return list(map(convert, examples(work, number)))

    return work.checkpoint(f"candidates-{number}", make)


def fit_stream(work: Workspace, start: str | None, held_out: bool) -> Arrays:
    """From nothing on the first batches, or on all batches from the checkpoint `start`."""
    numbers = batch_numbers(work, FIRST_STAGE if start is None else LATER_STAGE)
    clips = [each for number in numbers for each in candidate_examples(work, number)]
    clips = [each for each in clips if not (held_out and each.fold in TEST_FOLDS)]
    loss = pitch_networks.stream_loss(clips, draw_chances(clips, 0))
    steps = effort_of(work).stream_steps
    if start is None:
        weights = pitch_networks.first_stream_weights(np.random.default_rng(SEED), clips)
        return fit_weights(weights, loss, steps[0], STREAM_RATE, SEED, work.jobs)
    stage, rate = 1 if held_out else 2, STREAM_RATE * CONTINUING_SHARE
    return fit_weights(work.load(start), loss, steps[stage], rate, SEED + stage, work.jobs)


def track_examples(work: Workspace, stream: str, number: int) -> list[TrackExample]:
    weights = work.load(stream)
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


def fit_notes(work: Workspace, clips: list[TrackExample], start: Arrays | None) -> Arrays:
    first_steps, later_steps = effort_of(work).note_steps
    steps, rate, seed = later_steps, NOTE_RATE * CONTINUING_SHARE, SEED + 1
    if start is None:
        start = note_network.first_note_weights(np.random.default_rng(SEED), clips)
        steps, rate, seed = first_steps, NOTE_RATE, SEED
    loss = note_network.note_loss(clips, draw_chances(clips, 1))
    return fit_weights(start, loss, steps, rate, seed, work.jobs, note_network.WEIGHT_DECAY)


def fit_held_out(work: Workspace) -> None:
    """Only the note network hears more than the tuning folds: also the other test fold."""
    salience, tracks = work.load("salience"), all_tracks(work, "stream-held-out")
    tuning = [each for each in tracks if each.fold not in TEST_FOLDS]
    first = work.checkpoint("notes-first", partial(fit_notes, work, tuning, None))
    for fold in TEST_FOLDS:
        clips = [each for each in tracks if each.fold != fold and each.source not in SMALL_SETS]
        notes = work.checkpoint(f"notes-without-{fold}", partial(fit_notes, work, clips, first))
        work.save_weights(
            melody.WEIGHTS, fold, compact(salience | work.load("stream-held-out") | notes)
        )


def fit_shipped(work: Workspace) -> None:
    stream = work.checkpoint("stream", partial(fit_stream, work, "stream-held-out", False))
    notes = work.checkpoint(
        "notes", lambda: fit_notes(work, all_tracks(work, "stream"), work.load("notes-first"))
    )
    work.save_weights(melody.WEIGHTS, None, compact(work.load("salience") | stream | notes))


def main() -> None:
    work = Workspace.from_arguments(__doc__)
    with work.parallel_map() as run:
        run(run_for_checkpoint, [partial(examples, work, n) for n in batch_numbers(work)])
        work.checkpoint("salience", partial(fit_salience, work))
        run(run_for_checkpoint, [partial(candidate_examples, work, n) for n in batch_numbers(work)])
    work.checkpoint("stream-first", partial(fit_stream, work, None, True))
    work.checkpoint("stream-held-out", partial(fit_stream, work, "stream-first", True))
    fit_held_out(work)
    fit_shipped(work)


if __name__ == "__main__":
    main()
