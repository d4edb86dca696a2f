"""Sequential integration: each note joins the stream that it continues best.

A beam search over the notes in order, so time and memory grow with their number. Costs are in
semitones of a leap. A stream is a voice in the making: the finished ones are numbered from the top.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, frame_count, to_frames
from transcription.notes import Note, Voices

BEAM = 24
# With this, ABA tones split at about 5 semitones when 100 ms apart, and 10 when 200 ms.
GAP_COST_PER_S, LONGEST_GAP_S = 25.0, 1.0
OVERLAP_COST_PER_S = 120.0
REGISTER_COST = 0.5  # per semitone from where the stream has lately been
LOUDNESS_COST = 2.0  # per factor of e in velocity
TIMBRE_COST = 8.0  # per factor of e in the harmonics' strengths, RMS
CROSSING_COST = 1.0  # per semitone beyond the latest note of a stream above or below
OPENING_COST = 27.0  # more than any gap, or every rest would start a new stream
MEMORY = 0.8  # of a stream's register and timbre, per note
ALTERNATING_SHARE = 0.5  # of the notes of a solo: if so many change stream, it is two


def integrate_streams(
    notes: tuple[Note, ...], voices: Voices, timbres: Floats | None = None
) -> tuple[Note, ...]:
    """The notes in at most so many voices. "auto" is for notes that never overlap."""
    if voices == "auto":
        return _split_if_alternating(notes)
    return notes if voices == 1 else assign_voices(notes, voices, timbres)


def first_voice_f0(notes: Sequence[Note], duration: float) -> Floats:
    """The frequency of the first voice in each frame, or 0."""
    f0 = np.zeros(frame_count(duration))
    for note in notes:
        if note.voice == 1:
            f0[to_frames(note.onset) : to_frames(note.offset)] = note.frequency
    return f0


def assign_voices(
    notes: Sequence[Note], most: int, timbres: Floats | None = None
) -> tuple[Note, ...]:
    """`notes`, by onset, with their voices: at most `most`, counted from the top.

    A note that overlaps the next of its voice is cut there.
    """
    if not notes:
        return ()
    following, numbered = dict[int, float](), []
    for note, voice in zip(notes[::-1], number_voices(notes, most, timbres)[::-1], strict=True):
        offset, following[voice] = min(note.offset, following.get(voice, np.inf)), note.onset
        numbered.append(replace(note, offset=offset, voice=voice))
    return tuple(sorted(numbered, key=lambda note: (note.onset, note.voice)))


def number_voices(notes: Sequence[Note], most: int, timbres: Floats | None = None) -> list[int]:
    """The voice of each of the `notes`, which are in order of onset."""
    streams = _best_assignment(
        notes, most, np.zeros((len(notes), 1)) if timbres is None else timbres
    )
    pitches = np.array([note.pitch for note in notes])
    from_top = sorted(set(streams), key=lambda stream: -pitches[streams == stream].mean())
    return [from_top.index(stream) + 1 for stream in streams]


def _split_if_alternating(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    """One voice, or two if it keeps leaping too far and too fast to be followed."""
    split = assign_voices(notes, 2)
    changes = np.count_nonzero(np.diff([note.voice for note in split]))
    return split if changes > ALTERNATING_SHARE * len(notes) else notes


def _best_assignment(notes: Sequence[Note], most: int, timbres: Floats) -> NDArray[np.intp]:
    # The last row stands for "no note yet", which is what index -1 finds.
    onsets, offsets, pitches, levels = np.array(
        [(n.onset, n.offset, n.pitch, np.log(n.loudness)) for n in notes] + [(-1, -1, 0, 0)]
    ).T
    traits = np.column_stack([pitches[:-1], timbres])
    latest, totals = np.full((1, most), -1), np.zeros(1)
    usual = np.zeros((1, most, traits.shape[1]))
    above = np.tri(most, k=-1)  # [s, t]: stream t is above stream s
    choices = []
    for index, note in enumerate(notes):
        used, gaps = latest >= 0, note.onset - offsets[latest]
        leaps, strangeness = note.pitch - pitches[latest], traits[index] - usual
        costs = (
            np.abs(leaps)
            + GAP_COST_PER_S * gaps.clip(0, LONGEST_GAP_S)
            - OVERLAP_COST_PER_S * gaps.clip(None, 0)
            + REGISTER_COST * np.abs(strangeness[..., 0])
            + TIMBRE_COST * np.sqrt(np.square(strangeness[..., 1:]).mean(axis=2))
            + LOUDNESS_COST * np.abs(levels[index] - levels[latest])
        )
        costs = np.where(used, costs, OPENING_COST)
        near = used & (gaps < LONGEST_GAP_S)
        costs += CROSSING_COST * (
            (near * leaps.clip(0)) @ above.T - (near * leaps.clip(None, 0)) @ above
        )
        is_taken = onsets[latest] >= note.onset  # all may be, in a chord of too many notes
        costs[is_taken & ~is_taken.all(axis=1, keepdims=True)] = np.inf

        ranked = np.argsort(costs + totals[:, None], axis=None, kind="stable")[: 3 * BEAM]
        parents, streams = np.divmod(ranked[np.isfinite(costs.flat[ranked])], most)
        after = latest[parents]
        after[np.arange(len(after)), streams] = index
        # Of paths that end in the same notes, only the best can win.
        best = np.sort(np.unique(after.view(f"V{most * after.itemsize}"), return_index=True)[1])[
            :BEAM
        ]
        parents, streams, latest = parents[best], streams[best], after[best]
        totals, usual = totals[parents] + costs[parents, streams], usual[parents]
        learning_rate = np.where(used[parents, streams], 1 - MEMORY, 1)[:, None]
        usual[np.arange(len(best)), streams] += learning_rate * strangeness[parents, streams]
        choices.append((parents.astype(np.uint8), streams.astype(np.uint8)))

    path, place = [], 0
    for parents, streams in reversed(choices):
        path.append(streams[place])
        place = parents[place]
    return np.array(path[::-1], np.intp)
