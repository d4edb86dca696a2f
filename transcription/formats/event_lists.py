"""The events of a plucked-string recording, as a printed table or as CSV."""

from collections.abc import Callable, Sequence

from transcription.events import Event


def table(events: Sequence[Event]) -> bytes:
    rows = [
        f"{event.onset:8.2f}  {event.offset:8.2f}  {event.label:<11}  {event.peak_level:7.1f}  "
        f"{' '.join(note.name for note in event.notes)}".rstrip()
        for event in events
    ]
    return "\n".join([" onset/s  offset/s  label        peak/dB  notes", *rows, ""]).encode()


def csv(events: Sequence[Event]) -> bytes:
    rows = [
        f"{event.onset:.4f},{event.offset:.4f},{event.label},{event.peak_level:.1f},"
        f"{' '.join(note.name for note in event.notes)},"
        f"{' '.join(f'{note.frequency:.3f}' for note in event.notes)},"
        f"{' '.join(f'{note.onset:.4f}' for note in event.notes)}"
        for event in events
    ]
    header = "onset,offset,label,peak_level,notes,frequencies,note_onsets"
    return "\n".join([header, *rows, ""]).encode()


EVENT_FORMATS: dict[str, Callable[[Sequence[Event]], bytes]] = {"txt": table, "csv": csv}
