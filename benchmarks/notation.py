"""How well notes are written down: folk tunes with human timing, and the real chorale parts."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.random import Generator

import transcription
from benchmarks.corpus import annotation_path, corpus_parser, transcribe_with, weights_for
from benchmarks.fit_notation import audible_key
from benchmarks.printing import percent, print_table
from benchmarks.tunes import Tune, essen_tunes, read_voices
from transcription.frames import hertz
from transcription.notation.gaps import STEPS
from transcription.notation.keys import Key
from transcription.notation.meters import Meter
from transcription.notation.score import Score
from transcription.notation.writing import notate
from transcription.notes import Note

SEED = 0
TEMPO_RANGE = 80, 130  # beats a minute; a beat is the meter's unit, and at least a quarter
JITTER_S, TEMPO_DRIFT = 0.03, 0.08  # onsets' standard deviation; tempo's relative swing
DRIFT_PERIOD_S = 10, 40
INTONATION, PITCH_DRIFT = 0.2, 0.6  # semitones: standard deviation; drift over a tune
PARTS = ("violin", "clarinet", "saxophone", "bassoon")
CELL = STEPS // 2
FACTORS = (1, 2, 0.5)  # note values that are all doubled or all halved count as right
HELD_STEPS = 0.7 * STEPS  # a note held so much longer than written is under a fermata


def perform_with_errors(random: Generator, tune: Tune) -> list[Note]:
    quarter_s = 60 / random.uniform(*TEMPO_RANGE) * min(tune.meter[1], 4) / 4
    plain = np.arange(tune.ends.max() + 1) * quarter_s / STEPS
    swing = np.sin(2 * np.pi * (plain / random.uniform(*DRIFT_PERIOD_S) + random.random()))
    clock = 0.5 + np.cumsum(1 + TEMPO_DRIFT * swing) * quarter_s / STEPS
    onsets = np.sort(clock[tune.starts] + random.normal(0, JITTER_S, len(tune.starts)))
    held = (clock[tune.ends] - clock[tune.starts]) * random.uniform(0.8, 1, len(onsets))
    offsets = np.minimum(onsets + held, np.append(onsets[1:], np.inf))
    pitches = tune.pitches + random.normal(0, INTONATION, len(onsets))
    pitches += random.choice([-1, 1]) * PITCH_DRIFT * onsets / onsets[-1]
    return [Note(*row) for row in np.column_stack([onsets, offsets, hertz(pitches)]).tolist()]


def compare_with_tune(tune: Tune, score: Score) -> dict[str, float]:
    steps = np.array([int(note.start * STEPS) for note in score.notes])
    pitches, meter = [note.pitch for note in score.notes], Meter(*tune.meter)
    same_meter, signature = score.meter == str(meter), Key.named(score.key).signature
    return {
        "the intervals": np.mean(np.diff(pitches) == np.diff(tune.pitches)),
        "the written gaps from onset to onset, allowing one factor of two": max(
            np.mean(f * np.diff(steps) == np.diff(tune.starts)) for f in FACTORS
        ),
        "the key signature, as it stands in the file": (signature - tune.key.signature) % 12 == 0,
        "the same, if minor tunes that are filed as major count as minor": (
            signature - audible_key(tune).signature
        )
        % 12
        == 0,
        "the meter": same_meter,
        "both the meter and the pickup": same_meter and steps[0] == tune.pickup,
    }


def pitch_cells(starts: np.ndarray, ends: np.ndarray, pitches: np.ndarray) -> np.ndarray:
    """The pitch that sounds early in each eighth from the first note on, or 0 in a rest."""
    times = np.arange(starts[0], ends.max(), CELL) + CELL / 4
    latest = np.searchsorted(starts, times, "right") - 1
    return np.where(ends[latest] > times, pitches[latest], 0)


def edit_distance(found: np.ndarray, wanted: np.ndarray) -> int:
    row = np.arange(len(wanted) + 1)
    for cell in found:
        row = np.append(row[0] + 1, np.minimum(row[1:] + 1, row[:-1] + (wanted != cell)))
        row = np.minimum.accumulate(row - np.arange(len(row))) + np.arange(len(row))
    return int(row[-1])


def wrong_cells(
    tune: Tune, score: Score, phrase_starts: list[tuple[int, float]]
) -> dict[str, float]:
    """The share of eighths whose pitch is written wrongly, by two measures.

    `phrase_starts` pairs a step of the tune with its time in the recording.
    """
    written = np.array(
        [(n.start * STEPS, (n.start + n.length) * STEPS, n.pitch) for n in score.notes], int
    )
    onsets = np.array([note.performed.onset for note in score.notes])
    wanted, whole, by_phrase = pitch_cells(tune.starts, tune.ends, tune.pitches), [], []
    for factor in FACTORS:
        starts, ends, pitches = (written * [factor, factor, 1]).T
        whole.append(edit_distance(pitch_cells(starts, ends, pitches), wanted))
        by_phrase.append(0)
        for (step, time), (last, _) in pairwise([*phrase_starts, (tune.ends.max(), 0)]):
            first = np.abs(onsets - time).argmin()
            phrase = wanted[(step - tune.starts[0]) // CELL : (last - tune.starts[0]) // CELL]
            cells = np.pad(
                pitch_cells(starts[first:], ends[first:], pitches[first:]), (0, len(phrase))
            )
            by_phrase[-1] += np.sum(cells[: len(phrase)] != phrase)
    return {
        "by edit distance": min(whole) / len(wanted),
        "phrase by phrase": min(by_phrase) / len(wanted),
    }


def phrase_starts(tune: Tune, played: tuple[Note, ...]) -> list[tuple[int, float]]:
    """The step and time of the first note and of each note after a fermata, as annotated."""
    onsets = np.array([note.onset for note in played])
    if len(onsets) != len(tune.starts):  # the player joined or split a note
        return []
    played_gaps, written_gaps = np.diff(onsets), np.diff(tune.starts)
    held = played_gaps / np.median(played_gaps / written_gaps) - written_gaps > HELD_STEPS
    return [(tune.starts[n], onsets[n]) for n in np.flatnonzero(np.append(True, held))]


def chorale_parts(corpus: Path) -> list[tuple[Path, Tune, list[tuple[int, float]]]]:
    parts = []
    for path in sorted((corpus / "scores").glob("*.mid")):
        clips = [corpus / "instruments" / f"{path.stem}-{part}.ogg" for part in PARTS]
        tunes = read_voices(path)
        starts = [
            phrase_starts(tune, transcription.read_notes(annotation_path(clip)))
            for tune, clip in zip(tunes, clips, strict=True)
        ]
        parts += [
            (clip, tune, own or max(starts, key=len))
            for clip, tune, own in zip(clips, tunes, starts, strict=True)
        ]
    return parts


def report(name: str, rows: list[dict[str, float]]) -> None:
    means = ", ".join(f"{key} {np.mean([row[key] for row in rows]):.3f}" for key in rows[0])
    print(f"{len(rows)} {name}: {means}", flush=True)


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--share", choices=["test", "tuning"], default="test")
    options = parser.parse_args()
    random = np.random.default_rng(SEED)
    tunes = essen_tunes(options.corpus, options.share)
    right = [compare_with_tune(tune, notate(perform_with_errors(random, tune))) for tune in tunes]
    shares = ([name, percent(np.mean([each[name] for each in right]))] for name in right[0])
    print_table(["What is compared", "Share that is right"], shares)
    rows = []
    for clip, tune, starts in chorale_parts(options.corpus):
        heard = transcribe_with(weights_for(options.held_out, clip), clip)
        rows.append(wrong_cells(tune, notate(heard), starts))
    report("parts of the chorales that were tuned on, cells wrong", rows[: len(rows) // 2])
    report("parts of the others, cells wrong", rows[len(rows) // 2 :])


if __name__ == "__main__":
    main()
