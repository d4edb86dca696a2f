"""Songs whose band is given as the odds that the ear would report, so that no network is needed."""

from dataclasses import replace

import numpy as np

from tests.signals import performed
from transcription import Chord, Transcription, band_odds
from transcription.band_odds import BAR_PLACES, BandFrames, BandOdds, PulseFrames, SlowFrames
from transcription.harmony import NO_CHORD
from transcription.notes import NotationCues, note_rows

BEAT_S, FIRST_S = 0.5, 1.0
PROGRESSION = ["F", "Dm7", "Bb", "C7", "F/A", "Gm", "Csus4", "F"]


def band_of(symbols, beats=4, melody=(), beat_s=BEAT_S):
    """It plays a chord in each bar from FIRST_S on, and then is silent for a second."""
    count = beats * len(symbols)
    times = np.arange(0, FIRST_S + count * beat_s + 1, 0.02)
    position = (times - FIRST_S) / beat_s
    number = np.rint(position).clip(0, count - 1)
    beat = 1.5 - np.square((position - number) * beat_s / 0.025).clip(0, 8)
    slow, places = position[::5], number[::5] % beats
    chords, basses = np.full((len(slow), NO_CHORD + 1), -9.0), np.full((len(slow), 12), -5.0)
    for row, bar in enumerate(np.floor(slow / beats + 1e-6).astype(int)):
        spelling = Chord(0, symbols[bar] if 0 <= bar < len(symbols) else "N")._spelling
        chords[row, spelling.harmony.number if spelling else NO_CHORD] = -0.05
        basses[row, spelling.harmony.bass if spelling else 0] = -0.1
    is_place = [[(beats, place) == each for each in BAR_PLACES] for place in places]
    period = np.abs(band_odds.PULSE_PERIODS_S - beat_s).argmin()
    frames = SlowFrames(
        band_odds.pack_shares(np.where(is_place, -0.1, -4)),
        np.full((len(slow), 1), period, np.uint8),
        band_odds.pack_likeliest(chords, band_odds.KEPT_CHORDS),
        band_odds.pack_likeliest(basses, band_odds.KEPT_BASSES),
        np.full((len(slow), 1), band_odds.EVEN, np.uint8),
    )
    pulse = PulseFrames(band_odds.pack_odds(beat[:, None]))
    return BandOdds(BandFrames(pulse, frames), 0, note_rows(melody).round(3))


def over_band(notes, symbols=PROGRESSION, **options):
    band = band_of(symbols, melody=[note for note in notes if note.voice == 1], **options)
    heard = Transcription._of(notes)
    return replace(heard, duration=len(band.beat) * 0.02, _cues=NotationCues(band=band))


def sung(pitches, beats, first_beat=8):
    """Legato, on the band's beats."""
    notes = performed(pitches)
    edges = (FIRST_S + BEAT_S * (first_beat + np.cumsum([0, *beats]))).tolist()
    return [
        replace(n, onset=a, offset=b - 0.02)
        for n, a, b in zip(notes, edges, edges[1:], strict=False)
    ]


def song():
    """Two bars of introduction, and then a syncopated tune in F major."""
    pitches = [65, 67, 70, 69, 67, 64, 65, 69, 72, 70, 69, 67, 65]
    return over_band(sung(pitches, [1.5, 1, 1.5, 0.5, 1, 2.5, 0.75, 0.75, 2, 2.5, 2, 4, 2]))
