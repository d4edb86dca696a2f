"""The fitted network for several voices. benchmarks/fit_voices.py makes its weights.

Every open key has a state in each pair, and all have the same weights. To the others, a closed key
looks the same at all times. The layers are of three kinds:

- in time, a key learns of its own state some pairs of coarse frames before and after;
- across keys, it learns of related keys, such as its octave, and of all keys together;
- in memory, it keeps a fading trace of its past, which outlasts a pedalled note's attack.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from transcription.frames import pad_rows
from transcription.grouping.roll import KEYS
from transcription.methods.auditory.key_cues import PAIR_COARSE_FRAMES
from transcription.methods.auditory.key_gate import OpenKeys, fading_peaks
from transcription.networks.layers import MISSING, NUMPY, Backend, Indices, Rows

# With the pairs that a layer in time hears.
LAYERS: tuple[tuple[str, Any], ...] = (
    ("time", (-1, 0, 1)),
    ("keys", None),
    ("time", (-2, 0, 2)),
    ("time", (-4, 0, 4)),
    ("keys", None),
    ("memory", None),
    ("time", (-8, -3, 0)),
    ("keys", None),
    ("time", (-1, 0, 1)),
)
RELATED_KEYS = np.array([-31, -28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19, 24])  # semitones
MESSAGE_WIDTH = 4  # values that a key gets from each related one
OVERALL_WIDTH = 8  # and from all keys together
STRONGEST_TRACE, FADING_PER_PAIR = 4.0, 0.05  # so that a trace lasts for up to 3.2 s
# For each coarse frame. The level is the logarithm of a velocity, and the others are log odds.
OUTPUTS = ("onset", "offset", "sounding", "level")


class KeyNetwork:
    """Takes pairs in blocks of any length. A pair's scores come once its layers can tell."""

    def __init__(self, weights: Any, backend: Backend = NUMPY) -> None:
        self._weights, self._backend = weights, backend
        self._waiting: dict[str, tuple[Any, OpenKeys]] = {}  # states, for each layer in time
        self._traces: dict[str, Any] = {}

    def push(self, cues: Any, keys: OpenKeys, last: bool = False) -> tuple[Any, OpenKeys]:
        """`cues` have a row for each of the open `keys`. The `last` block owes no scores.

        Returns the scores, (rows, PAIR_COARSE_FRAMES, OUTPUTS), and the keys that they are for.
        """
        state = self._dense("keys.second", self._dense("keys.first", cues, rectify=True))
        for number, (kind, taps) in enumerate(LAYERS):
            name = f"keys.{number}"
            if kind == "time":
                state, keys = self._in_time(name, state, keys, taps, last)
            else:
                layer = self._across_keys if kind == "keys" else self._in_memory
                state = layer(name, state, keys)
        scores = self._dense("keys.last", Rows(state))
        return scores.reshape(len(state), PAIR_COARSE_FRAMES, len(OUTPUTS)), keys

    def _dense(self, name: str, *inputs: Any, **options: Any) -> Any:
        return self._backend.dense(self._weights, name, *inputs, **options)

    def _in_time(
        self, name: str, state: Any, keys: OpenKeys, taps: Sequence[int], last: bool
    ) -> tuple[Any, OpenKeys]:
        back, ahead = -taps[0], taps[-1]
        earlier, earlier_keys = self._waiting.get(name) or (state[:0], pad_rows(keys[:0], back, 0))
        state = self._backend.join([earlier, state])
        keys = pad_rows(np.concatenate([earlier_keys, keys]), 0, ahead * last)
        count, places = max(len(keys) - back - ahead, 0), _places(keys)
        self._waiting[name] = state[np.count_nonzero(keys[:count]) :], keys[count:]
        own, first = keys[back : back + count], np.count_nonzero(keys[:back])
        heard = np.column_stack([places[back + tap :][:count][own] for tap in taps])
        rows = Rows(state, heard, fill=self._weights[f"{name}.closed"])
        return self._dense(name, rows, onto=state[first : first + len(heard)]), own

    def _across_keys(self, name: str, state: Any, keys: OpenKeys) -> Any:
        backend, (pairs, own) = self._backend, np.nonzero(keys)
        sent = self._dense(f"{name}.send", Rows(state), rectify=True)
        closed = backend.relu(self._weights[f"{name}.closed"])[None]
        everything, messages = backend.join([sent, closed]), sent.shape[1] // MESSAGE_WIDTH
        places, margin = _places(keys, len(sent)), abs(RELATED_KEYS).max()
        padded = np.full((len(keys), len(KEYS) + 2 * margin), len(sent))
        padded[:, margin:-margin] = places
        related = padded.take((pairs * padded.shape[1] + own + margin)[:, None] + RELATED_KEYS)
        # From the n-th related key, a key gets only the n-th message.
        received = Rows(
            everything.reshape(-1, MESSAGE_WIDTH), related * messages + np.arange(len(RELATED_KEYS))
        )
        overall = backend.largest(self._by_key(everything[:, -OVERALL_WIDTH:], places), 1)
        return self._dense(name, received, Rows(overall, pairs[:, None]), onto=state)

    def _in_memory(self, name: str, state: Any, keys: OpenKeys) -> Any:
        backend = self._backend
        sent = self._dense(f"{name}.send", Rows(state)).clip(0, STRONGEST_TRACE)
        nothing = backend.convert(np.zeros((1, len(KEYS), sent.shape[1]), np.float32))
        by_key = self._by_key(backend.join([sent, nothing[0, :1]]), _places(keys, len(sent)))
        traces = fading_peaks(by_key, self._traces.get(name, nothing), FADING_PER_PAIR, backend)
        self._traces[name] = traces[-1:]
        rows = Rows(traces[1:].reshape(-1, sent.shape[1]), np.flatnonzero(keys)[:, None])
        return self._dense(name, rows, onto=state)

    def _by_key(self, values: Any, places: Indices) -> Any:
        return self._backend.take(values, places.ravel()).reshape(*places.shape, values.shape[1])


def _places(keys: OpenKeys, closed: int = MISSING) -> Indices:
    """(pairs, keys): the row of each open key's state."""
    return np.where(keys, keys.cumsum().reshape(keys.shape) - 1, closed)
