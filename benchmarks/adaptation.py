"""What `cochlea adapt` gains on music that it was not fitted to.

Each player is fitted on one chorale and tested on the other three. The singing names no singers,
so each clip is fitted on its first half and tested on its second.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.accuracy import held_out
from benchmarks.corpus import annotation, clips, corpus_parser
from benchmarks.notation import PARTS
from cochlea import Sound, load
from transcription import Note, Settings, adapt, read_notes
from transcription.adaptation import f_measure
from transcription.solo import decider
from transcription.sources import Recording
from transcription.thresholds import THRESHOLDS

SINGER_STRIDE = 4  # every fourth clip, for time

Labelled = tuple[Path, Sound, list[Note]]


def labelled(clip: Path) -> Labelled:
    return clip, load(clip, mono=True), list(read_notes(annotation(clip)))


def players(corpus: Path) -> Iterator[list[Labelled]]:
    for part in PARTS:
        yield [labelled(clip) for clip in clips(corpus / "instruments") if part in clip.stem]


def singers(corpus: Path) -> Iterator[list[Labelled]]:
    for clip, sound, notes in map(labelled, clips(corpus / "singing")[::SINGER_STRIDE]):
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
    print("| Performers | Method | Default | Adapted |\n| --- | --- | --- | --- |")
    for performers in (players, singers):
        for method in THRESHOLDS:
            scores = []
            for (clip, sound, notes), *others in performers(options.corpus):
                with held_out(options.unheard, clip):
                    both = Settings(method, {}), adapt(sound, notes, method=method).settings
                for clip, sound, notes in others:
                    with held_out(options.unheard, clip):
                        decide = decider(method, Recording(sound))
                    scores.append(
                        [f_measure(decide(each._thresholds).notes, notes) for each in both]
                    )
            before, after = np.mean(scores, axis=0)
            print(f"| {performers.__name__} | {method} | {before:.3f} | {after:.3f} |", flush=True)


if __name__ == "__main__":
    main()
