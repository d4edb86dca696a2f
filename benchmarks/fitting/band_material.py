"""The bands that the networks for beats and chords are fitted on, as the ear hears them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soxr
from numpy.random import Generator

import cochlea
from benchmarks.band_sets import Chords, read_beats, read_triads
from benchmarks.fitting.examples import clip_span
from benchmarks.material import RATE_HZ, Clip, combos
from transcription.frames import with_precision
from transcription.hearing.band import BandMaps, band_maps
from transcription.hearing.cues import hear_span

BAND_S = 20.0
ALONE_SHARE, VOICE_DB = 0.2, (-4, 5)  # of karaoke: without its singer, and else the singer's level


@dataclass(frozen=True)
class BandExample:
    source: str  # who labelled it: "people", "madmom", "madmom on karaoke" or "rendered"
    name: str
    maps: BandMaps
    beats: np.ndarray  # as `read_beats` gives them
    chords: Chords  # empty if they are not known


def hear_maps(samples: np.ndarray) -> BandMaps:
    return with_precision(band_maps(hear_span(clip_span(Clip(samples, None)))), np.float16)


def read_samples(path: Path) -> np.ndarray:
    sound = cochlea.load(path, mono=True)
    return soxr.resample(sound.pascals, sound.rate, RATE_HZ)


def labelled_by_people(clip: Path) -> BandExample:
    beats = read_beats(clip.with_suffix(".beats.csv"))
    return BandExample("people", clip.stem, hear_maps(read_samples(clip)), beats, [])


def labelled_by_madmom(labels: Path, clip: Path, samples: np.ndarray | None = None) -> BandExample:
    maps = hear_maps(read_samples(clip) if samples is None else samples)
    beats, chords = (labels / f"{clip.stem}.{kind}" for kind in ("beats.csv", "chords.lab"))
    return BandExample("madmom", clip.stem, maps, read_beats(beats), read_triads(chords))


def karaoke(random: Generator, labels: Path, voice: Path) -> BandExample:
    """The labels are those of the band alone, which is easier to hear than the mixture."""
    band = voice.with_name(voice.name.replace(".voice.", ".band."))
    sung, played = read_samples(voice), read_samples(band)
    gain = 10 ** (random.uniform(*VOICE_DB) / 20) * (random.random() > ALONE_SHARE)
    samples = played / played.std() + gain * np.resize(sung, len(played)) / sung.std()
    return replace(labelled_by_madmom(labels, band, samples), source="madmom on karaoke")


def rendered(random: Generator, count: int, font: str) -> list[BandExample]:
    return [
        BandExample(
            "rendered",
            clip.style,
            hear_maps(clip.samples),
            clip.beats,
            [(-np.inf, None), *zip(clip.beats[:, 0].tolist(), clip.chords, strict=True)],
        )
        for clip in combos.play_bands(random, count, BAND_S, font)
    ]
