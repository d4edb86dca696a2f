"""The clips that the networks are fitted on, heard by the ear and labelled frame by frame."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

import cochlea
from benchmarks.corpus import annotation_path
from benchmarks.material import RATE_HZ, Clip, degrade, instruments, voices
from benchmarks.material.melodies import melody, single_note
from transcription.frames import FRAME_S, semitones
from transcription.hearing.cues import CueFrames, hear_span
from transcription.methods.auditory.melody_network import OUTPUTS
from transcription.recording.source import Recording
from transcription.recording.spans import Span, single_span

MELODY_S, SINGLE_S = 6.0, 3.0
FAMILY_SHARES = {
    "bowed": 3,
    "plucked": 3,
    "struck": 2,
    "brass": 2,
    "reeds": 4,
    "flute": 4,
    "whistle": 0.3,
    "voice": 1,
    "synthesiser": 0.7,
}
HALL_FAMILIES = ("flute", "flute", "flute", "reeds", "bowed", "brass")
CLEAN_SHARE = 0.15
EDGE_SPREAD_S = 0.015  # of the bump that marks an onset or an offset


@dataclass(frozen=True)
class Example:
    cues: CueFrames
    pitch: np.ndarray  # per frame: the note's MIDI pitch, or 0
    targets: np.ndarray  # (frames, OUTPUTS), NaN where unknown
    notes: np.ndarray | None


def rendered_batch(seed: int, most_clips: int | None = None) -> list[Example]:
    """About 170 seconds of instruments, synthetic voices, single notes and noise."""
    random = np.random.default_rng([1, seed])
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    shares = np.array(list(FAMILY_SHARES.values()))
    clips = []
    for compose, seconds, played, sung in (
        (melody, MELODY_S, 18, 6),
        (single_note, SINGLE_S, 8, 2),
    ):
        families = random.choice(list(FAMILY_SHARES), played, p=shares / shares.sum())
        chosen = [instruments.instrument(random, family) for family in families]
        parts = [(program, compose(random, *keys, seconds)) for program, *keys in chosen]
        clips += instruments.play(random, parts, seconds, font)
        for kind in random.choice(list(voices.RANGES), sung):
            clips.append(
                voices.synthesise_voice(
                    random, kind, compose(random, *voices.RANGES[kind], seconds), seconds
                )
            )
    clips.append(unpitched_clip(random))
    return [
        label_frames(
            clip
            if random.random() < CLEAN_SHARE
            else degrade.degrade_randomly(random, clip, 0.5, hall=0.25),
            True,
        )
        for clip in clips[:most_clips]
    ]


def hall_batch(seed: int, most_clips: int | None = None) -> list[Example]:
    """Fast playing in reverberation, where the loudest pitch is often the previous note's."""
    random = np.random.default_rng([3, seed])
    parts = []
    for family in random.choice(HALL_FAMILIES, 24):
        program, *keys = instruments.instrument(random, family)
        parts.append((program, melody(random, *keys, MELODY_S, random.uniform(4, 12))))
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    clips = instruments.play(random, parts, MELODY_S, font)
    return [
        label_frames(degrade.degrade_randomly(random, clip, 0.5, hall=1), True)
        for clip in clips[:most_clips]
    ]


def recorded_example(path: Path, variant: int, seed: int) -> Example:
    """A clip of the corpus: as it is for variant 0, and else degraded."""
    clip = read_clip(path)
    if variant:
        clip = degrade.degrade_randomly(
            np.random.default_rng([2, seed, variant]), clip, 4, hall=0.08
        )
    return label_frames(clip, False)


def read_clip(path: Path) -> Clip:
    sound = cochlea.load(path, mono=True)
    samples = soxr.resample(sound.pascals, sound.rate, RATE_HZ)
    rows = np.loadtxt(labels := annotation_path(path), delimiter=",", skiprows=1, ndmin=2)
    if labels.name.endswith(".f0.csv"):
        return Clip(samples, None, np.column_stack([rows[:, 0], rows[:, 1] > 0]))
    return Clip(samples, np.column_stack([rows[:, :2], semitones(rows[:, 2])]))


def clip_span(clip: Clip) -> Span:
    return single_span(Recording(cochlea.Sound(clip.samples / np.abs(clip.samples).max(), RATE_HZ)))


def label_frames(clip: Clip, notes_are_voicing: bool) -> Example:
    cues = hear_span(clip_span(clip))
    times = np.arange(len(cues.salience)) * FRAME_S
    pitch = np.zeros(len(times))
    targets = {name: np.full(len(times), np.nan) for name in OUTPUTS}
    if clip.notes is not None:
        for onset, offset, key in clip.notes:
            pitch[(times >= onset - FRAME_S / 2) & (times < offset - FRAME_S / 2)] = key
        for name, edges in zip(("onset", "offset"), clip.notes.T, strict=False):
            distance = np.abs(times[:, None] - edges).min(axis=1, initial=np.inf)
            targets[name] = np.exp(-0.5 * (distance / EDGE_SPREAD_S) ** 2)
        targets["sounding"] = pitch > 0
        if notes_are_voicing:
            targets["voiced"] = pitch > 0
    if clip.voicing is not None:
        targets["voiced"] = np.interp(times, *clip.voicing.T)
    return Example(
        cues, pitch, np.column_stack(list(targets.values())).astype(np.float32), clip.notes
    )


def unpitched_clip(random: Generator) -> Clip:
    samples = degrade.noise(random, round(SINGLE_S * RATE_HZ), random.uniform(0, 1.5))
    if random.random() < 0.5:  # knocks and breaths
        age = np.arange(len(samples)) / RATE_HZ % random.uniform(0.3, 1.5)
        samples *= np.exp(-age / random.choice([0.0005, 0.01, 0.1]))
    return Clip(samples, np.zeros((0, 3)))
