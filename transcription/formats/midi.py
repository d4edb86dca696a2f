"""Standard MIDI, type 1: a track for each voice, with the notes as performed."""

import io

from transcription.notes import Transcription

BEAT_MICROSECONDS = 500_000  # 120 beats a minute, what a player assumes anyway
TICKS_PER_BEAT = 480
TICKS_PER_S = TICKS_PER_BEAT * 1e6 / BEAT_MICROSECONDS
CHANNELS = [channel for channel in range(16) if channel != 9]  # General MIDI drums on the tenth


def encode(result: Transcription) -> bytes:
    import mido

    tracks = [mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=BEAT_MICROSECONDS)])]
    for number, voice in enumerate(sorted({note.voice for note in result.notes} or {1})):
        events = []
        for note in (note for note in result.notes if note.voice == voice):
            key = min(max(round(note.pitch), 0), 127)
            start = round(note.onset * TICKS_PER_S)
            events.append((start, "note_on", key, note.loudness))
            events.append((max(round(note.offset * TICKS_PER_S), start + 1), "note_off", key, 0))
        tracks.append(mido.MidiTrack([mido.MetaMessage("track_name", name=f"Voice {voice}")]))
        now, channel = 0, CHANNELS[number % len(CHANNELS)]
        for tick, kind, key, velocity in sorted(events):  # note_off sorts first, so repeats sound
            tracks[-1].append(
                mido.Message(kind, channel=channel, note=key, velocity=velocity, time=tick - now)
            )
            now = tick
    file = io.BytesIO()
    mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_BEAT, tracks=tracks).save(file=file)
    return file.getvalue()
