"""Standard MIDI, type 1: the notes as performed, each at its nearest key."""

import io

from transcription.notes import Transcription

BEAT_MICROSECONDS = 500_000  # 120 beats a minute, what a player assumes anyway
TICKS_PER_BEAT = 480
TICKS_PER_S = TICKS_PER_BEAT * 1e6 / BEAT_MICROSECONDS


def encode(result: Transcription) -> bytes:
    import mido

    events = []
    for note in result.notes:
        key = min(max(round(note.pitch), 0), 127)
        start = round(note.onset * TICKS_PER_S)
        events.append((start, "note_on", key, note.loudness))
        events.append((max(round(note.offset * TICKS_PER_S), start + 1), "note_off", key, 0))

    track = mido.MidiTrack([mido.MetaMessage("track_name", name="Voice 1")])
    now = 0
    for tick, kind, key, velocity in sorted(events):  # note_off sorts first, so repeats sound
        track.append(mido.Message(kind, note=key, velocity=velocity, time=tick - now))
        now = tick
    tempo = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=BEAT_MICROSECONDS)])
    file = io.BytesIO()
    mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_BEAT, tracks=[tempo, track]).save(file=file)
    return file.getvalue()
