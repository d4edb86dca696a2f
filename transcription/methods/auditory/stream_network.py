"""The second of the melody's networks. It follows the candidates, and picks the melody's stream.

Each candidate has a state. Its layers are of three kinds, one for each way of grouping:

- along a trajectory, a candidate learns of those that it is linked to, before and after;
- across a chord, it learns of the other candidates, each by its interval;
- in a stream, it is compared with the pitch and timbre of what has been the melody around it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from transcription.frames import Floats, rows_away, window_means
from transcription.grouping.links import intervals_to, link_candidates
from transcription.networks.layers import NUMPY, Backend, Rows

# A trajectory layer's reach, and the times that a chord layer hears, in coarse frames.
LAYERS: tuple[tuple[str, Any], ...] = (
    ("trajectories", 1),
    ("chords", (0,)),
    ("trajectories", 2),
    ("trajectories", 4),
    ("trajectories", 9),
    ("chords", (-5, 0, 5)),
    ("streams", None),
    ("trajectories", 1),
    ("trajectories", 6),
    ("chords", (-12, 0, 12)),
    ("trajectories", 3),
)
WIDEST_INTERVAL = 40  # semitones
STREAM_FRAMES = 200  # coarse frames each way: 4 s, longer than most rests of a singer
STREAM_WINDOWS = ((40, 0), (0, 40), (STREAM_FRAMES, STREAM_FRAMES))  # before and after
FAINT_STREAM = 0.03  # share of the frames: a melody that is rarer than this says little
SUREST = 20.0  # log odds
# Onsets and offsets are only fitted, to teach the network where a note hands over to the next.
FRAME_OUTPUTS = ("onset", "offset", "accompanied")


@dataclass(frozen=True)
class StreamOdds:
    """Arrays or tensors, with a row for each coarse frame."""

    melody: Any  # (frames, candidates): log odds against a rest
    corrections: Any  # (frames, candidates, 2): semitones to add, for each of its two frames
    frames: Any  # (frames, FRAME_OUTPUTS): log odds
    first_guess: Any  # as `melody`, before the streams were heard
    summary: Any  # what the stream layer keeps of each frame; it is the `history` of later ones


def score_candidates(
    weights: Any,
    pitches: Floats,
    cues: Any,
    history: Floats | None = None,
    backend: Backend = NUMPY,
) -> StreamOdds:
    """`cues` have a row for each candidate."""
    frames, count = pitches.shape
    state = backend.dense(
        weights, "stream.second", backend.dense(weights, "stream.first", cues, rectify=True)
    )
    for number, (kind, reach) in enumerate(LAYERS):
        name = f"stream.{number}"
        if kind == "trajectories":
            heard = _along_trajectories(state, pitches, reach, backend)
        elif kind == "chords":
            heard = _across_chords(weights, name, state, pitches, reach, backend)
        else:
            heard, guess, summary = _in_streams(weights, name, state, pitches, history, backend)
        state = backend.dense(weights, name, *heard, onto=state)
    active = backend.relu(state)
    outputs = backend.dense(weights, "stream.last", active).reshape(frames, count, -1)
    shares = candidate_shares(outputs[..., 0], backend)
    pooled = _weighted_and_mean(shares, active.reshape(frames, count, -1), backend)
    overall = backend.dense(weights, "stream.frames", pooled)
    return StreamOdds(outputs[..., 0], 0.2 * outputs[..., 1:], overall, guess, summary)


def candidate_shares(odds: Any, backend: Backend = NUMPY) -> Any:
    """The probability of each candidate, against the others and a rest."""
    ratios = backend.exp(odds.clip(-SUREST, SUREST))
    return ratios / (1 + ratios.sum(1)[:, None])


def _weighted_and_mean(shares: Any, values: Any, backend: Backend) -> Any:
    """For each frame, its candidates' values summed by their shares, and then their mean."""
    both = backend.join([shares[:, None], 0 * shares[:, None] + 1 / shares.shape[1]], 1)
    return (both @ values).reshape(len(values), -1)


def _along_trajectories(state: Any, pitches: Floats, reach: int, backend: Backend) -> list:
    both, movement = [link_candidates(pitches, frames) for frames in (-reach, reach)], []
    for links in both:
        glide = links.strength * np.tanh(2 * links.step)
        movement += [links.strength, 2 * glide, 2 * np.abs(glide), 2 * np.sqrt(np.abs(glide))]
    targets = np.column_stack([links.target for links in both])
    strengths = np.column_stack([links.strength for links in both])
    return [
        Rows(state),
        Rows(state, targets, strengths),
        backend.convert(np.column_stack(movement)),
    ]


def _across_chords(
    weights: Any, name: str, state: Any, pitches: Floats, times: tuple[int, ...], backend: Backend
) -> list:
    frames, count = pitches.shape
    sent, received = backend.dense(weights, f"{name}.send", Rows(state), rectify=True), []
    for time, table in zip(times, weights[f"{name}.intervals"], strict=True):
        senders = (rows_away(frames, time)[:, None] * count + np.arange(count)).repeat(count, 0)
        intervals = intervals_to(pitches, time, WIDEST_INTERVAL).reshape(-1, count)
        received.append(backend.mix(sent, senders, table, intervals))
    by_frame = sent.reshape(frames, count, -1)
    return [*received, (backend.largest(by_frame, 1)[:, None] - by_frame).reshape(sent.shape)]


def _in_streams(
    weights: Any, name: str, state: Any, pitches: Floats, history: Floats | None, backend: Backend
) -> tuple[list, Any, Any]:
    frames, count = pitches.shape
    outputs = backend.dense(weights, f"{name}.traits", Rows(state)).reshape(frames, count, -1)
    guess, octaves = outputs[..., 0], backend.convert((pitches[..., None] - 60) / 12)
    traits, shares = backend.join([octaves, outputs[..., 1:]], 2), candidate_shares(guess, backend)
    summary = backend.join([shares.sum(1)[:, None], _weighted_and_mean(shares, traits, backend)], 1)
    known = summary if history is None else backend.join([history, summary], 0)
    heard, width = [], traits.shape[2]
    for before, after in STREAM_WINDOWS:
        means = window_means(known, before, after)[len(known) - frames :]
        presence = means[:, None, :1]
        difference = (traits * presence - means[:, None, 1 : 1 + width]) / (presence + FAINT_STREAM)
        heard += [Rows(each.reshape(-1, width)) for each in (difference, -difference)]
    # The widest window also tells every candidate what kind of music this is.
    own_frames = np.arange(frames).repeat(count)[:, None]
    return [*heard, Rows(means, own_frames, rectified=False)], guess, summary
