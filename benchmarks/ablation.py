"""What each kind of cue or grouping contributes: the held-out scores without it.

The networks are not refitted. They have met each loss, as fitting drops kinds at random. A cue is
held at its mean, and a kind of grouping passes no messages.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import CORPUS_VOICES, evaluate, run_package
from benchmarks.corpus import corpus_parser, held_out_clips, weights_for
from benchmarks.fitting.muting import GROUPINGS, muted_cues, muted_layers
from benchmarks.printing import print_table
from transcription.hearing import cues as hearing
from transcription.methods.auditory import key_cues, key_roll, melody
from transcription.networks.weights import WeightFiles

# Each kind, and the network that goes without it. The gate keeps all its cues.
MELODY_KINDS = dict.fromkeys([*GROUPINGS, "common fate", "spectrum", "phase locking"], "stream")
MELODY_KINDS |= dict.fromkeys(
    ["partial strengths", "onset and offset maps", "pitch steps", "band envelopes"], "notes"
)
VOICES_KINDS = {reading.kind: "keys" for reading in key_cues.READINGS.values()}


def weights_without(folder: Path, network: str, kind: str, clip: Path) -> WeightFiles:
    """The clip's held-out weights, with one file changed and put into the folder."""
    files = weights_for(True, clip)
    shipped = key_roll.WEIGHTS if network == "keys" else melody.WEIGHTS
    source, weights = dict(files.others)[shipped], files.read(shipped)
    muted = muted_layers(weights, kind) if kind in GROUPINGS else muted_cues(weights, network, kind)
    with np.load(source) as stored:
        np.savez(changed := folder / f"{kind} {source.name}", **{**stored, **muted})
    return WeightFiles((*files.others, (shipped, changed)))


def hearing_once(hear: Callable) -> Callable:
    """Remembers the cues of each span, so that the ear runs once for all the kinds."""
    known: dict[bytes, object] = {}

    def remember(span: Any, *arguments: object, **options: object) -> object:
        if (key := span.pascals.tobytes()) not in known:
            known[key] = hear(span, *arguments, **options)
        return known[key]

    return remember


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--sets", nargs="+", default=["songs", "quartets", "singing"])
    parser.add_argument("--voices", action="store_true", help="all notes, instead of the melody")
    options = parser.parse_args()
    columns = []
    kinds = VOICES_KINDS if options.voices else MELODY_KINDS
    for folder in (options.corpus / name for name in options.sets):
        asked = {"voices": CORPUS_VOICES[folder.name] if options.voices else 1}
        with (
            tempfile.TemporaryDirectory() as work,
            patch.object(hearing, "hear_span", hearing_once(hearing.hear_span)),
        ):
            trials = {"nothing": partial(weights_for, True)}
            trials |= {k: partial(weights_without, Path(work), n, k) for k, n in kinds.items()}
            scores = []
            for weights_of in trials.values():
                system = partial(run_package, asked, weights_of)
                result = evaluate(system, held_out_clips(folder), not options.voices)
                scores.append(result.get("note_f", result.get("overall")))
        columns.append([f"{score - scores[0]:+z.3f}" for score in scores[1:]])
    print_table(
        ["Without", *(f"`{name}`" for name in options.sets)], zip(kinds, *columns, strict=True)
    )


if __name__ == "__main__":
    main()
