"""The demo's synthetic song: a folk tune on a reed, over chords, a bass and drums."""

from collections.abc import Iterator, Sequence

import numpy as np

from cochlea import Sound
from transcription.formats.midi_chords import voicing
from transcription.frames import Floats, hertz
from transcription.notation.chords.names import Spelling
from transcription.notes import Note

TITLE = "Frère Jacques"
PITCHES = (72, 74, 76, 72, 76, 77, 79, 79, 81, 79, 77, 76, 72, 72, 67, 72)  # each phrase once
BEATS = (1, 1, 1, 1, 1, 1, 2, 0.5, 0.5, 0.5, 0.5, 1, 1, 1, 1, 2)
CHORDS = ("C", "G7", "C", "Am", "Em", "Em", "F", "F", "G7", "C")  # two to a bar
FIRST_BEAT, INTRODUCTION_BEATS, BEAT_S = 0.5, 4, 0.55
BREATH_S = 0.05  # between notes
RATE_HZ = 22_050
REED, STRING = (1.0, 0.6, 0.5, 0.25, 0.2, 0.1, 0.05), (1.0, 0.4, 0.2, 0.1)  # partials' amplitudes
VIBRATO_HZ, VIBRATO_DEPTH = 5.5, 0.006
RAMP_S = 0.02
CHORD_GAIN, BASS_GAIN, DRUM_GAIN = 0.22, 0.6, 0.5  # beside the tune's


def demo_notes() -> list[Note]:
    edges = (FIRST_BEAT + INTRODUCTION_BEATS + np.cumsum([0, *BEATS])) * BEAT_S
    return [
        Note(onset, following - BREATH_S, float(hertz(pitch)))
        for onset, following, pitch in zip(edges[:-1], edges[1:], PITCHES, strict=True)
    ]


def demo_song(chords: Sequence[str] = CHORDS) -> Sound:
    notes = demo_notes()
    pascals = np.zeros(round((notes[-1].offset + BEAT_S) * RATE_HZ))
    tune = [(n.onset, _tone(n.frequency, n.duration, REED, 1, VIBRATO_DEPTH)) for n in notes]
    for onset, wave in (*tune, *_band(chords)):
        pascals[round(onset * RATE_HZ) :][: len(wave)] += wave
    return Sound(pascals, RATE_HZ).at_level(70)


def _band(chords: Sequence[str]) -> Iterator[tuple[float, Floats]]:
    """Each sound after its onset in seconds."""
    time = np.arange(round(BEAT_S / 3 * RATE_HZ)) / RATE_HZ
    noise = np.random.default_rng(0).standard_normal(len(time))
    kick = 2 * np.sin(2 * np.pi * 55 * time + 12 * -np.expm1(-40 * time)) * np.exp(-25 * time)
    snare, cymbal = noise * np.exp(-30 * time), np.gradient(noise) * np.exp(-90 * time) / 2
    for beat in range(2 * len(chords)):
        onset, chord = (FIRST_BEAT + beat) * BEAT_S, Spelling.named(chords[beat // 2])
        assert chord is not None
        bass, *upper = hertz(voicing(chord.harmony))
        yield from ((onset, CHORD_GAIN * _tone(each, BEAT_S, STRING, 2)) for each in upper)
        yield onset, DRUM_GAIN * (snare if beat % 2 else kick)
        yield onset + BEAT_S / 2, DRUM_GAIN * cymbal
        if beat % 2 == 0:
            yield onset, BASS_GAIN * _tone(bass, 2 * BEAT_S, STRING, 1.5)


def _tone(
    frequency: float, seconds: float, partials: tuple[float, ...], decay: float, vibrato: float = 0
) -> Floats:
    time = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    phase = 2 * np.pi * np.cumsum(frequency * (1 + vibrato * np.sin(2 * np.pi * VIBRATO_HZ * time)))
    wave = np.sin(np.outer(phase / RATE_HZ, np.arange(1, len(partials) + 1))) @ partials
    return wave * (np.minimum(time, seconds - time) / RAMP_S).clip(0, 1) * np.exp(-decay * time)
