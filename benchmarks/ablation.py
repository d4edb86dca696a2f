"""What each kind of cue contributes: the held-out scores with that kind held at its mean.

The networks are not refitted. They have met each loss, as fitting drops kinds at random.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import CORPUS_VOICES, evaluate, ours
from benchmarks.corpus import clips, corpus_parser
from transcription import auditory, ensemble, solo
from transcription.auditory import network
from transcription.auditory.track import note_cues
from transcription.polyphony import maps
from transcription.polyphony import network as key_network

SOLO_KINDS = (
    "histogram salience",
    "partial strengths",
    "onset and offset maps",
    "pitch steps",
    "band envelopes",
)
VOICES_KINDS = tuple(dict.fromkeys(reading.kind for reading in maps.READINGS.values()))


def solo_without(kind: str | None) -> AbstractContextManager:
    def cues(*arguments: object) -> dict[str, np.ndarray]:
        found = note_cues(*arguments)
        edges = np.cumsum([each.shape[1] for each in found.values()])
        means = np.split(network.read_weights(network.WEIGHTS)["notes.mean"], edges[:-1])
        return {
            name: np.broadcast_to(mean, cues.shape) if name == kind else cues
            for (name, cues), mean in zip(found.items(), means, strict=True)
        }

    return patch.object(auditory, "note_cues", cues)


def voices_without(kind: str | None) -> AbstractContextManager:
    kept = [each != kind for each in maps.KINDS]
    return patch.object(
        key_network,
        "standardised",
        lambda *arguments: network.standardised(*arguments) * np.float32(kept),
    )


def recording(hear: Callable, heard: list) -> Callable:
    """Keeps the results in the order of the clips, so that the ear runs once for each."""

    def remember(*arguments: object) -> object:
        heard.append(hear(*arguments))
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
        kinds, without, module, name = (
            (SOLO_KINDS, solo_without, solo, "gather")
            if voices == 1
            else (VOICES_KINDS, voices_without, ensemble, "listen")
        )
        first_time = recording(getattr(module, name), heard)
        for kind in (None, *kinds):
            with patch.object(module, name, side_effect=list(heard) or first_time), without(kind):
                result = evaluate(partial(ours, {"voices": voices}, True), clips(folder), scorer)
            print(
                f"{folder.name} without {kind or 'nothing'}: note_f {result['note_f']:.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
