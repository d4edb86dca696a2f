"""Fits the `auditory` method's weights for one voice, and a set without each fold of the corpus.

Each step's result is kept in WORK and not made again, so empty that folder after a change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import torch

from benchmarks.corpus import FOLDS, assign_folds
from benchmarks.fitting import examples, networks
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from transcription.methods.auditory import melody_network
from transcription.methods.auditory.candidates import pitch_candidates
from transcription.methods.auditory.probes import probed_maps
from transcription.methods.auditory.track import note_cues, track_pitch

SEED = 0
VARIANTS = {"singing": 4, "instruments": 3, "fast": 6, "lyrics": 6, "humming": 1}  # of each clip
SHARES = {
    "rendered": 0.36,
    "singing": 0.35,
    "instruments": 0.12,
    "fast": 0.01,
    "lyrics": 0.02,
    "humming": 0.14,
}
PITCH_FRAME_STRIDE = 2
RIGHT_SEMITONES = 0.5  # a candidate this much further off than the nearest is right too
VIBRATO_SEMITONES = 1.3  # but none that is further from the note than a vibrato swings
FIRST_RATE, FOLD_RATE = 4e-3, 3e-3


@dataclass(frozen=True)
class Effort:
    general_batches: int
    hall_batches: int
    most_clips: int | None  # of each batch and each set
    most_variants: int | None
    pitch_steps: int
    first_steps: int  # on the rendered clips alone, shared by all folds
    fold_steps: int


FULL = Effort(64, 16, None, None, 18_000, 5000, 4400)  # three hours, then 40 minutes in halls
QUICK = Effort(1, 1, 1, 2, 4, 4, 4)


@dataclass(frozen=True)
class NoteFrames:
    """The note network's cues and targets for some clips, end to end."""

    source: str
    fold: int
    cues: np.ndarray
    targets: np.ndarray
    kinds: np.ndarray  # the number of each cue's kind


def effort_of(work: Workspace) -> Effort:
    return QUICK if work.quick else FULL


def rendered_examples(work: Workspace, batch: int) -> list[examples.Example]:
    effort = effort_of(work)
    make = examples.rendered_batch if batch < effort.general_batches else examples.hall_batch
    return work.checkpoint(f"rendered-{batch}", partial(make, SEED + batch, effort.most_clips))


def recorded_examples(work: Workspace, clip: Path, number: int) -> list[examples.Example]:
    variants = range(VARIANTS[clip.parent.name])[: effort_of(work).most_variants]
    return work.checkpoint(
        f"{clip.parent.name}-{clip.stem}",
        lambda: [examples.recorded_example(clip, variant, SEED + number) for variant in variants],
    )


def pitch_weights(work: Workspace) -> dict[str, np.ndarray]:
    """Fitted on rendered clips alone, whose pitch is exact; so one set serves every fold."""
    effort = effort_of(work)

    def fit() -> dict[str, np.ndarray]:
        all_cues, all_right = [], []
        batches = range(effort.general_batches + effort.hall_batches)
        for example in (each for batch in batches for each in rendered_examples(work, batch)):
            chunks = map(pitch_candidates, probed_maps(example.cues))
            pitches, cues = map(np.concatenate, zip(*chunks, strict=True))
            errors = np.abs(pitches - example.pitch[:, None])
            allowed = errors.min(axis=1, keepdims=True) + RIGHT_SEMITONES
            near = errors <= np.minimum(allowed, VIBRATO_SEMITONES)
            right = np.column_stack([near, example.pitch == 0])
            rows = np.flatnonzero(right.any(axis=1))[::PITCH_FRAME_STRIDE]
            all_cues.append(cues[rows].astype(np.float16))
            all_right.append(right[rows])
        cues, right = np.concatenate(all_cues), np.concatenate(all_right)
        return networks.export_weights(
            "pitch", networks.fit_pitch(cues, right, effort.pitch_steps, SEED)
        )

    return work.checkpoint("pitch", fit)


def note_frames(work: Workspace, source: tuple[str, int, Callable]) -> NoteFrames:
    name, fold, make = source
    weights = {name: each.astype(np.float32) for name, each in pitch_weights(work).items()}
    clips = make()
    found = [list(note_cues(clip.cues, track_pitch(clip.cues, weights)).values()) for clip in clips]
    kinds = np.repeat(np.arange(len(found[0])), [each.shape[1] for each in found[0]])
    cues = np.concatenate([np.hstack(each) for each in found]).astype(np.float16)
    return NoteFrames(name, fold, cues, np.concatenate([clip.targets for clip in clips]), kinds)


def fit_notes(
    network: networks.NoteNetwork, table: list[NoteFrames], steps: int, rate: float, seed: int
) -> networks.NoteNetwork:
    sources = [
        (share, np.concatenate([r.cues for r in rows]), np.concatenate([r.targets for r in rows]))
        for name, share in SHARES.items()
        if (rows := [row for row in table if row.source == name])
    ]
    networks.fit_notes(network, sources, table[0].kinds, steps, rate, seed)
    return network


def first_network(work: Workspace, table: list[NoteFrames]) -> networks.NoteNetwork:
    torch.manual_seed(SEED)
    rendered = [row for row in table if row.source == "rendered"]
    network = networks.NoteNetwork(np.concatenate([row.cues for row in rendered])[::10])
    return fit_notes(network, rendered, effort_of(work).first_steps, FIRST_RATE, SEED)


def fit_fold(work: Workspace, held_out: int | None) -> None:
    torch.set_num_threads(1)
    table = [row for row in work.load("frames") if row.fold != held_out]
    network = fit_notes(work.load("first"), table, effort_of(work).fold_steps, FOLD_RATE, SEED + 1)
    arrays = pitch_weights(work) | networks.export_weights("notes", network)
    work.save_weights(melody_network.WEIGHTS, held_out, arrays)


def main() -> None:
    work = Workspace.from_arguments(__doc__)
    effort = effort_of(work)
    batches = range(effort.general_batches + effort.hall_batches)
    sources = [("rendered", -1, partial(rendered_examples, work, batch)) for batch in batches]
    recorded = [
        pair
        for name in VARIANTS
        for pair in list(assign_folds(work.corpus / name).items())[: effort.most_clips]
    ]
    for number, (clip, fold) in enumerate(recorded, effort.general_batches):
        sources.append((clip.parent.name, fold, partial(recorded_examples, work, clip, number)))

    with work.parallel_map() as run:
        run(run_for_checkpoint, [make for _, _, make in sources])
        torch.set_num_threads(work.jobs)
        pitch_weights(work)
        table = work.checkpoint("frames", lambda: run(partial(note_frames, work), sources))
        work.checkpoint("first", partial(first_network, work, table))
        run(partial(fit_fold, work), [*range(FOLDS), None])


if __name__ == "__main__":
    main()
