"""What each kind of cue contributes: the held-out scores with that kind held at its mean.

The networks are not refitted. They have met each loss, as fitting drops kinds at random.
"""

import argparse
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import evaluate, ours
from benchmarks.corpus import clips
from transcription import auditory, pipeline
from transcription.auditory import network
from transcription.auditory.track import note_cues
from transcription.cues import Cues, gather

KINDS = (
    "histogram salience",
    "partial strengths",
    "onset and offset maps",
    "pitch steps",
    "band envelopes",
)


def cues_without(kind: str | None, *arguments: object) -> dict[str, np.ndarray]:
    found = note_cues(*arguments)
    edges = np.cumsum([each.shape[1] for each in found.values()])
    means = np.split(network.read_weights(network.WEIGHTS)["notes.mean"], edges[:-1])
    return {
        name: np.broadcast_to(mean, cues.shape) if name == kind else cues
        for (name, cues), mean in zip(found.items(), means, strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("work", type=Path, help="that of benchmarks.fit")
    parser.add_argument("--sets", nargs="+", default=["singing", "instruments", "fast"])
    options = parser.parse_args()
    scorer = options.corpus.resolve().parent / "score.py"
    print("| Set | All cues | Without " + " | ".join(KINDS) + " |\n|" + " --- |" * (len(KINDS) + 2))
    for folder in (options.corpus / name for name in options.sets):
        heard: list[Cues] = []  # in the order of the clips, so that the ear runs once for each

        def remember(chunks: object, heard: list[Cues] = heard) -> Cues:
            heard.append(gather(chunks))
            return heard[-1]

        scores = []
        for kind in (None, *KINDS):
            with (
                patch.object(pipeline, "gather", side_effect=list(heard) or remember),
                patch.object(auditory, "note_cues", partial(cues_without, kind)),
            ):
                result = evaluate(partial(ours, {}, options.work), clips(folder), scorer)
            scores.append(f"{result['note_f']:.3f}")
        print(f"| {folder.name} | {' | '.join(scores)} |", flush=True)


if __name__ == "__main__":
    main()
