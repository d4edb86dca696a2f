"""What each kind of cue or grouping contributes: the held-out scores without it.

The networks are not refitted. They have met each loss, as fitting drops kinds at random. A cue is
held at its mean, and a kind of grouping passes no messages.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import CORPUS_VOICES, evaluate, run_package
from benchmarks.corpus import corpus_parser, held_out_clips
from transcription.hearing import cues as hearing
from transcription.methods.auditory import key_cues, key_network, melody, track
from transcription.methods.auditory.candidates import Candidates, find_candidates
from transcription.methods.auditory.note_cues import note_cues
from transcription.methods.layers import read_weights, standardise

GROUPINGS = ("trajectories", "chords", "streams")
CANDIDATE_KINDS = ("common fate", "spectrum", "phase locking")
NOTE_KINDS = ("partial strengths", "onset and offset maps", "pitch steps", "band envelopes")
VOICES_KINDS = tuple(dict.fromkeys(reading.kind for reading in key_cues.READINGS.values()))


def at_mean(network: str, kinds: dict[str, np.ndarray], kind: str | None) -> dict[str, np.ndarray]:
    edges = np.cumsum([each.shape[-1] for each in kinds.values()])
    means = np.split(read_weights(melody.WEIGHTS)[f"{network}.mean"], edges[:-1])
    return {
        name: np.broadcast_to(mean, cues.shape) if name == kind else cues
        for (name, cues), mean in zip(kinds.items(), means, strict=True)
    }


@contextmanager
def melody_without(kind: str | None) -> Iterator[None]:
    def candidates(*arguments: Any) -> Candidates:
        found = find_candidates(*arguments)
        return replace(
            found, cues=at_mean("stream", found.cues, kind if kind in CANDIDATE_KINDS else None)
        )

    with (
        patch.object(melody, "find_candidates", candidates),
        patch.object(melody, "stream_odds", partial(track.stream_odds, without=[kind])),
        patch.object(melody, "note_cues", lambda *each: at_mean("notes", note_cues(*each), kind)),
    ):
        yield


def voices_without(kind: str | None) -> AbstractContextManager:
    kept = np.float32([each != kind for each in key_cues.KINDS])
    return patch.object(key_network, "standardise", lambda *each: standardise(*each) * kept)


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
    scorer = options.corpus.resolve().parent / "score.py"
    kinds, without = (*GROUPINGS, *CANDIDATE_KINDS, *NOTE_KINDS), melody_without
    if options.voices:
        kinds, without = VOICES_KINDS, voices_without
    for folder in (options.corpus / name for name in options.sets):
        system = partial(
            run_package, {"voices": CORPUS_VOICES[folder.name] if options.voices else 1}, True
        )
        with patch.object(hearing, "hear_span", hearing_once(hearing.hear_span)):
            for kind in (None, *kinds):
                with without(kind):
                    result = evaluate(system, held_out_clips(folder), scorer, not options.voices)
                measure = "note_f" if "note_f" in result else "overall"
                print(
                    f"{folder.name} without {kind or 'nothing'}: {measure} {result[measure]:.3f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
