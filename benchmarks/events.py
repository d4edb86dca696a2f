"""`cochlea events`: its onsets on the corpus's guitar, and its labels on rendered events."""

from collections import Counter

import numpy as np
from mir_eval.onset import f_measure
from numpy.random import Generator

from benchmarks.corpus import annotation_path, clips_in, corpus_parser, weights_for
from benchmarks.material import RATE_HZ, degrade, harmony, instruments
from benchmarks.material.ensembles import GUITARS
from cochlea import Sound
from transcription import find_events, read_notes
from transcription.events import events_in
from transcription.recording.source import open_recording

APART_S = 0.03  # the corpus counts attacks closer than this as one onset
NEAR_S = 0.06  # an event that is found must start this close to the rendered one
CLIPS, EVENTS, EVENT_S = 25, 8, 1.3
LABELS = ("single tone", "chord", "arpeggio", "unknown")


def render_events(random: Generator) -> tuple[Sound, list[tuple[float, str]]]:
    """A clip of events in a row, and each one's start and label.

    Nothing is fitted on its sound font. The "unknown" events are knocks.
    """
    starts = 0.3 + EVENT_S * np.arange(EVENTS)
    labels = ["single tone", *random.choice(LABELS, EVENTS - 1, p=[0.25, 0.3, 0.3, 0.15])]
    rows = []
    for start, label, chord in zip(starts, labels, harmony.chords(random), strict=False):
        reach = harmony.GUITAR_STRINGS[:, None] + random.integers(9) + np.arange(5)
        shape = np.unique(reach[np.arange(6), np.isin(reach % 12, chord).argmax(axis=1)])
        count, spread = {
            "single tone": (1, 0),
            "chord": (random.integers(3, 7), random.uniform(0, 0.015)),
            "arpeggio": (random.integers(4, 7), random.uniform(0.05, 0.11)),
            "unknown": (0, 0),
        }[label]
        strings = np.sort(random.choice(shape, min(count, len(shape)), False))
        rows += [(start + n * spread, start + 1, pitch) for n, pitch in enumerate(strings)]
    part = int(random.choice(GUITARS)), np.array(rows, float)
    (clip,) = instruments.render(random, [part], starts[-1] + EVENT_S, instruments.TEST_FONT)
    samples, age = clip.samples.astype(float), np.arange(RATE_HZ // 2) / RATE_HZ
    for start in starts[np.equal(labels, "unknown")]:
        knock = degrade.noise(random, len(age)) * np.exp(-age / random.uniform(0.01, 0.06))
        samples[round(start * RATE_HZ) :][: len(age)] += (
            random.uniform(1, 3) * clip.samples.std() * knock
        )
    samples = degrade.add_noise(random, degrade.add_room(random, samples, 0.3, 10), 45)
    return Sound(samples, RATE_HZ), list(zip(starts, map(str, labels), strict=True))


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for clip in clips_in(options.corpus / "guitar"):
        onsets = np.array([note.onset for note in read_notes(annotation_path(clip))])
        found = events_in(open_recording(clip), weights=weights_for(options.held_out, clip))
        event_onsets = np.array([event.onset for event in found])
        score = f_measure(onsets[np.diff(onsets, prepend=-1) > APART_S], event_onsets)[0]
        print(f"{clip.stem}: onset F {score:.3f}")

    random, pairs, extra = np.random.default_rng(options.seed), Counter(), 0
    for sound, wanted in (render_events(random) for _ in range(CLIPS)):
        events = find_events(sound)
        extra += len(events)
        for start, label in wanted:
            near = [event.label for event in events if abs(event.onset - start) <= NEAR_S]
            pairs[label, near[0] if near else "nothing"] += 1
            extra -= bool(near)
    right = sum(pairs[label, label] for label in LABELS)
    print(f"{right} of {pairs.total()} labels right, and {extra} events too many")
    print("; ".join(f"{a} as {b}: {count}" for (a, b), count in pairs.items() if a != b))


if __name__ == "__main__":
    main()
