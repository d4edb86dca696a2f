"""What `cochlea adapt` gains on music that it was not fitted to.

Each player is fitted on one held-out chorale and tested on the other. The singing names no
singers, so each clip is fitted on its first half and tested on its second.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.corpus import (
    annotation_path,
    corpus_parser,
    held_out_clips,
    weights_for,
)
from benchmarks.notation import PARTS
from benchmarks.printing import print_table
from cochlea import Sound, load
from transcription import Note, Settings, read_notes
from transcription.adaptation import f_measure, fit_thresholds
from transcription.hearing.cues import RunOptions
from transcription.methods.table import ADAPTABLE_METHODS, METHODS
from transcription.recording.source import Recording

SINGER_STRIDE = 2  # only every second clip is used, to save time

LabelledSound = tuple[Path, Sound, list[Note]]


def read_labelled(clip: Path) -> LabelledSound:
    return clip, load(clip, mono=True), list(read_notes(annotation_path(clip)))


def players(corpus: Path) -> Iterator[list[LabelledSound]]:
    for part in PARTS:
        yield [
            read_labelled(clip)
            for clip in held_out_clips(corpus / "instruments")
            if part in clip.stem
        ]


def singers(corpus: Path) -> Iterator[list[LabelledSound]]:
    for clip, sound, notes in map(
        read_labelled, held_out_clips(corpus / "singing")[::SINGER_STRIDE]
    ):
        half = len(notes) // 2
        cut = min((notes[half - 1].offset + notes[half].onset) / 2, notes[half].onset)
        first, second = (
            Sound(each, sound.rate) for each in np.split(sound.pascals, [int(cut * sound.rate)])
        )
        later = [replace(n, onset=n.onset - cut, offset=n.offset - cut) for n in notes[half:]]
        yield [(clip, first, notes[:half]), (clip, second, later)]


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    options = parser.parse_args()
    rows = {method: [f"`{method}`"] for method in ADAPTABLE_METHODS}
    for performers in (players, singers):
        for method in ADAPTABLE_METHODS:
            scores = []
            for (clip, sound, notes), *others in performers(options.corpus):
                run = RunOptions(weights=weights_for(options.held_out, clip))
                adapted = fit_thresholds(Recording(sound), notes, method, run)
                both = Settings(method, {}), adapted.settings
                for clip, sound, notes in others:
                    run = RunOptions(weights=weights_for(options.held_out, clip))
                    analysis = METHODS[method].analyse(Recording(sound), 1, run)
                    decode = partial(METHODS[method].decode, analysis)
                    scores.append(
                        [f_measure(decode(each._thresholds).notes, notes) for each in both]
                    )
            before, after = np.mean(scores, axis=0)
            rows[method].append(f"{before:.3f} → {after:.3f}")
    print_table(["Method", "Players", "Singers"], rows.values())


if __name__ == "__main__":
    main()
