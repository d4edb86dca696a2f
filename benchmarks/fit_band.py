"""Fits the networks that hear a band's chords and beats, and the held-out weights.

WORK/labels must have the files that label_bands.py writes. Each step's result is kept in WORK and
not made again, so empty the rest of that folder after a change.
"""

from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import band_sets
from benchmarks.corpus import TEST_FOLDS
from benchmarks.fitting import band_material as material
from benchmarks.fitting.band_material import BandExample
from benchmarks.fitting.chord_network import chord_loss, chord_rows, first_chord_weights
from benchmarks.fitting.descent import Arrays, Schedule, averaged, compact
from benchmarks.fitting.pulse_network import PulseRows, first_pulse_weights, pulse_loss, pulse_rows
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from benchmarks.material import instruments
from transcription.methods.auditory import band
from transcription.networks.weights import Weights

SEED = 0
BATCH_CLIPS, RENDERED_BATCHES = 40, 18
CHORDS = Schedule(steps=5000, rate=5e-3, decay=0.1)
FIRST_PULSE = Schedule(steps=11_000, rate=4e-3, decay=0.1)
LATER_PULSE = Schedule(steps=1800, rate=1.5e-3, decay=0.1)
SOURCE_SHARES = {"people": 0.4, "madmom": 0.4, "madmom on karaoke": 0.05, "rendered": 0.22}


def batch_names(work: Workspace) -> list[tuple[str, int]]:
    counts = {source: -(-len(clips) // BATCH_CLIPS) for source, clips in recordings(work).items()}
    counts["rendered"] = 1 if work.quick else RENDERED_BATCHES
    return [(source, number) for source, count in counts.items() for number in range(count)]


def recordings(work: Workspace) -> dict[str, list[Path]]:
    """By source. A quick fit takes only what people labelled, so that it needs no peer."""
    folders = (work.corpus / name for name in band_sets.LABELLED_SETS)
    people = [clip for folder in folders for clip in band_sets.band_folds(folder)]
    if work.quick:
        return {"people": people[:2]}
    free, stems = band_sets.track_shares(work.corpus), band_sets.stems_to_fit(work.corpus)
    return {"people": people, "free": list(free), "karaoke": stems}


def heard_batch(work: Workspace, source: str, number: int) -> list[BandExample]:
    def make() -> list[BandExample]:
        random, labels = np.random.default_rng([SEED, number]), work.folder / "labels"
        if source == "rendered":
            font = instruments.FITTING_FONTS[number % len(instruments.FITTING_FONTS)]
            return material.rendered(random, 2 if work.quick else BATCH_CLIPS, font)
        hear = {
            "people": material.labelled_by_people,
            "free": partial(material.labelled_by_madmom, labels),
            "karaoke": partial(material.karaoke, random, labels),
        }[source]
        return list(map(hear, recordings(work)[source][number * BATCH_CLIPS :][:BATCH_CLIPS]))

    return work.checkpoint(f"heard-{source}-{number}", make)


def heard(work: Workspace) -> list[BandExample]:
    """All but the tracks that are kept for testing and for tuning."""
    shares = {} if work.quick else band_sets.track_shares(work.corpus)
    kept = {
        c.stem for c, n in shares.items() if n in (band_sets.TEST_SHARE, band_sets.TUNING_SHARE)
    }
    batches = (heard_batch(work, *name) for name in batch_names(work))
    return [each for batch in batches for each in batch if each.name not in kept]


def fit_chords(work: Workspace) -> Arrays:
    loss = chord_loss([chord_rows(each) for each in heard(work) if each.chords])
    return work.fit("chords", first_chord_weights(np.random.default_rng(SEED)), loss, CHORDS)


def fit_pulse(work: Workspace, chords: Arrays) -> dict[int | None, Arrays]:
    """By the fold that is left out. The long first fit has none of people's labels."""
    weights, folders = Weights(chords), (work.corpus / name for name in band_sets.LABELLED_SETS)
    rows = work.checkpoint("pulse-rows", lambda: [pulse_rows(weights, x) for x in heard(work)])
    folds = {c.stem: n for each in folders for c, n in band_sets.band_folds(each).items()}

    def fit(name: str, start: Arrays, examples: list[PulseRows], schedule: Schedule) -> Arrays:
        loss = pulse_loss(examples, SOURCE_SHARES)
        return work.checkpoint(name, lambda: work.fit(name, start, loss, schedule))

    start = first_pulse_weights(np.random.default_rng(SEED))
    start = fit("pulse-first", start, [x for x in rows if x.source != "people"], FIRST_PULSE)
    fits: dict[int | None, Arrays] = {}
    for fold in TEST_FOLDS:
        examples = [each for each in rows if folds.get(each.name) != fold]
        fits[fold] = fit(f"pulse-without-{fold}", start, examples, LATER_PULSE)
    return fits | {None: averaged(list(fits.values()))}


def main() -> None:
    work = Workspace.from_arguments(__doc__)
    with work.parallel_map() as run:
        run(run_for_checkpoint, [partial(heard_batch, work, *name) for name in batch_names(work)])
    chords = compact(work.checkpoint("chords", partial(fit_chords, work)))
    work.save_weights(band.CHORD_WEIGHTS, None, chords)
    for fold, weights in fit_pulse(work, chords).items():
        work.save_weights(band.PULSE_WEIGHTS, fold, compact(weights))


if __name__ == "__main__":
    main()
