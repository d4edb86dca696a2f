"""What each kind of cue contributes: the held-out scores with that kind held at its mean.

The networks are not refitted. They have met each loss, as fitting drops kinds at random.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import CORPUS_VOICES, evaluate, run_package
from benchmarks.corpus import clips_in, corpus_parser
from transcription.hearing import cues as hearing
from transcription.methods.auditory import key_cues, key_network, melody, melody_network
from transcription.methods.auditory.track import note_cues
from transcription.methods.layers import read_weights, standardise

SOLO_KINDS = (
    "histogram salience",
    "partial strengths",
    "onset and offset maps",
    "pitch steps",
    "band envelopes",
)
VOICES_KINDS = tuple(dict.fromkeys(reading.kind for reading in key_cues.READINGS.values()))


def solo_without(kind: str | None) -> AbstractContextManager:
    def cues(*arguments: object) -> dict[str, np.ndarray]:
        found = note_cues(*arguments)
        edges = np.cumsum([each.shape[1] for each in found.values()])
        means = np.split(read_weights(melody_network.WEIGHTS)["notes.mean"], edges[:-1])
        return {
            name: np.broadcast_to(mean, cues.shape) if name == kind else cues
            for (name, cues), mean in zip(found.items(), means, strict=True)
        }

    return patch.object(melody, "note_cues", cues)


def voices_without(kind: str | None) -> AbstractContextManager:
    kept = [each != kind for each in key_cues.KINDS]
    return patch.object(
        key_network,
        "standardise",
        lambda *arguments: standardise(*arguments) * np.float32(kept),
    )


def remembering(hear: Callable, heard: list) -> Callable:
    """Keeps the results in the order of the clips, so that the ear runs once for each."""

    def remember(*arguments: object, **options: object) -> object:
        heard.append(hear(*arguments, **options))
        return heard[-1]

    return remember


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument(
        "--sets", nargs="+", default=["singing", "instruments", "fast", *CORPUS_VOICES]
    )
    options = parser.parse_args()
    scorer = options.corpus.resolve().parent / "score.py"
    for folder in (options.corpus / name for name in options.sets):
        voices, heard = CORPUS_VOICES.get(folder.name, 1), []
        kinds, without = (
            (SOLO_KINDS, solo_without) if voices == 1 else (VOICES_KINDS, voices_without)
        )
        first_time = remembering(hearing.hear_span, heard)
        for kind in (None, *kinds):
            with (
                patch.object(hearing, "hear_span", side_effect=list(heard) or first_time),
                without(kind),
            ):
                result = evaluate(
                    partial(run_package, {"voices": voices}, True), clips_in(folder), scorer
                )
            print(
                f"{folder.name} without {kind or 'nothing'}: note_f {result['note_f']:.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
