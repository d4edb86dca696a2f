"""The live transcriber beside the offline one: its scores, its delays and its relative cost."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import cochlea
import transcription
from benchmarks.accuracy import CORPUS_VOICES, evaluate, run_package
from benchmarks.corpus import corpus_parser, held_out_clips, weights_for
from benchmarks.printing import print_table
from transcription.networks.weights import WeightFiles

SETS = ("singing", "instruments", "lyrics", "fast", "quartets")
BLOCK_S = 0.02


def run_live(
    options: dict,
    weights_of: Callable[[Path], WeightFiles],
    delays: list,
    paths: list[Path],
    folder: Path,
) -> tuple[float, float]:
    """A delay is the sound that had been given when a note came, less the note's offset."""
    audio, start = 0.0, time.process_time()
    for path in paths:
        sound, notes = cochlea.load(path, mono=True), []
        live = transcription.Transcriber(sound.rate, **options)._with_weights(weights_of(path))
        size = round(BLOCK_S * sound.rate)
        for first in range(0, len(sound), size):
            ended = live.process(sound.pascals[first : first + size])
            delays += [(first + size) / sound.rate - note.offset for note in ended]
            notes += ended
        transcription.save([*notes, *live.flush()], folder / f"{path.stem}.notes.csv")
        audio += sound.duration
    return audio, time.process_time() - start


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--voices", action="store_true", help="all notes, instead of the melody")
    options = parser.parse_args()
    rows = []
    for name in options.sets:
        paths, delays = held_out_clips(options.corpus / name), []
        voices = CORPUS_VOICES[name] if options.voices else 1
        asked = {"voices": voices}, partial(weights_for, options.held_out)
        now, later = (
            evaluate(system, paths, top_voice=not options.voices)
            for system in (partial(run_live, *asked, delays), partial(run_package, *asked))
        )
        label = f"`{name}`" + (
            ", all notes" if options.voices else ", top voice" * (name in CORPUS_VOICES)
        )
        scores = now["note_f"], f"{now['note_f'] - later['note_f']:+z.3f}"
        waits = (f"{1000 * each:.0f} ms" for each in (np.median(delays), max(delays)))
        rows.append([label, *scores, *waits, f"{later['speed'] / now['speed']:.1f}"])
    header = ["Set", "`note_f`", "Less that of the file", "Median delay", "Longest delay", "Cost"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
