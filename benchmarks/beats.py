"""How well beats and bar lines are found in performed notes."""

import tempfile
import time
from pathlib import Path

import transcription
from benchmarks.beat_sets import BEAT_FOLDS, BEAT_SETS, piano_folds
from benchmarks.corpus import corpus_parser, fold_weights
from benchmarks.printing import print_table
from benchmarks.scoring import score_folder
from transcription import Pin, Sketch, Transcription
from transcription.formats.beats_csv import read_pins
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notation.beats import network
from transcription.notation.writing import write_score


def sparse_pins(truth: Path) -> list[Pin]:
    """The first two bar lines, and every fourth from the first."""
    lines = [pin for pin in read_pins(truth) if pin.beat == 1]
    return sorted({*lines[:2], *lines[::4]}, key=lambda pin: pin.time)


def write_beats(clip: Path, weights: WeightFiles, folder: Path, pins: bool) -> tuple[float, float]:
    """Returns the seconds of music and of CPU time."""
    notes, start = transcription.read_notes(clip), time.process_time()
    pinned = sparse_pins(clip.with_name(clip.name.replace(".notes.", ".beats."))) if pins else []
    score = write_score(Transcription._of(notes), Sketch(pins=pinned), weights)
    transcription.save(score, folder / clip.name.replace(".notes.", ".beats."))
    return notes[-1].offset, time.process_time() - start


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--sets", nargs="+", default=BEAT_SETS, help="names in it, or folders")
    options = parser.parse_args()
    folds = piano_folds(options.corpus)

    def weights_for(clip: Path) -> WeightFiles:
        fold = folds.get(clip.name.removesuffix(".notes.csv"))
        if fold not in BEAT_FOLDS or not options.held_out:
            return SHIPPED
        return fold_weights({network.WEIGHTS: fold})

    def row_of(truth: Path) -> list[object]:
        clips, scores, speeds = sorted(truth.glob("*.notes.csv")), [], []
        for has_pins in (False, True):
            with tempfile.TemporaryDirectory() as found:
                times = [write_beats(x, weights_for(x), Path(found), has_pins) for x in clips]
                scores.append(score_folder(truth, Path(found), ["beats.csv"]))
            speeds.append(sum(music_s for music_s, _ in times) / sum(cpu_s for _, cpu_s in times))
        free, pinned = scores
        figures = free["beat_f"], free["bars_f"], free["downbeat_f"], pinned["downbeat_f"]
        return [f"`{truth.name}`, {len(clips)}", *figures, f"{speeds[0]:.0f}"]

    header = [
        "Set and clips",
        "`beat_f`",
        "`bars_f`",
        "`downbeat_f`",
        "With pins",
        "Times real time",
    ]
    print_table(header, (row_of(options.corpus / name) for name in options.sets))


if __name__ == "__main__":
    main()
