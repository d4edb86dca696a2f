"""Auditory-nerve spikes, drawn at random from the transmitter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cochlea.model.response import Response
from cochlea.support.errors import ParameterError, require_integer, require_number
from cochlea.support.memory import require_bytes

REFRACTORY_S = 0.001
BYTES_PER_SPIKE = 40  # the result, and the pieces that it is joined from
BYTES_PER_FIBRE = 16


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spikes:
    """The spikes of auditory-nerve fibres, as parallel arrays with one entry per spike.

    The arrays are `times` (s), `section` (1 to 251), and `fibre` and `ear` (both from 0).

    Entries are in the response's order of sections, then by ear, fibre and time. Every section
    had `fibres` fibres, each silent for `refractory` seconds after a spike.
    """

    times: NDArray[np.float64]
    section: NDArray[np.int16]
    fibre: NDArray[np.int32]
    ear: NDArray[np.int8]
    fibres: int
    refractory: float
    seed: int

    def __repr__(self) -> str:
        return f"<Spikes: {len(self)} from {self.fibres} fibres a section>"

    def __len__(self) -> int:
        return len(self.times)

    def train(self, section: int, fibre: int = 0, *, ear: int = 0) -> NDArray[np.float64]:
        """The spike times of one fibre, in seconds."""
        require_integer("fibre", fibre, 0, self.fibres - 1)
        return self.times[(self.section == section) & (self.fibre == fibre) & (self.ear == ear)]


def spike_trains(
    response: Response, *, fibres: int = 1, refractory: float = REFRACTORY_S, seed: int = 0
) -> Spikes:
    """Draw the spikes of independent Poisson fibres that fire at `response.firing_rate`.

    Each section has `fibres` fibres, and each is silent for `refractory` seconds after a spike.

    A section's spikes depend on the seed and not on which other sections were kept. They lock
    to the sound's phase only as far as the response's rate shows it.

    >>> import cochlea
    >>> response = cochlea.simulate(cochlea.stimuli.tone(1000), sections=91)
    >>> bool(np.diff(spike_trains(response, fibres=5).train(91, 0)).min() >= 0.001)
    True
    """
    fibres = require_integer("fibres", fibres, 1, 2**31 - 1)
    refractory = require_number("refractory", refractory, 0, 1, "s")
    seed = require_integer("seed", seed, 0)
    if len(set(response.sections)) < len(response.sections):
        raise ParameterError("spikes need a response that has each section once")
    per_frame = response.parameters.hair_cell.firing / response.rate
    expected = float(response.transmitter.sum(dtype=float)) * per_frame
    needed = fibres * (expected * BYTES_PER_SPIKE + BYTES_PER_FIBRE)
    require_bytes(needed, "the spike trains' storage", "ask for fewer fibres or sections")

    # A frame stands for the half period on each side of its time, and nothing precedes zero.
    edges = ((response.first_frame - 0.5 + np.arange(len(response) + 1)) / response.rate).clip(0)
    widths = np.diff(edges) * response.rate
    trains = []
    for column, section in enumerate(response.sections.tolist()):
        for ear in range(response.ears):
            counts = response.ear(ear).transmitter[:, column] * widths * per_frame
            random = np.random.default_rng([seed, section, ear, response.first_frame])
            times, fibre = _draw_poisson_spikes(counts, edges, fibres, random)
            kept = _outside_dead_time(times, fibre, refractory)
            labels = np.full(len(kept), section, np.int16), np.full(len(kept), ear, np.int8)
            trains.append((times[kept], fibre[kept], *labels))
    times, fibre, sections, ears = map(np.concatenate, zip(*trains, strict=True))
    return Spikes(
        times=times,
        section=sections,
        fibre=fibre,
        ear=ears,
        fibres=fibres,
        refractory=refractory,
        seed=seed,
    )


def _draw_poisson_spikes(
    counts: NDArray[np.float64],
    edges: NDArray[np.float64],
    fibres: int,
    random: np.random.Generator,
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    cumulative = np.concatenate([[0], np.cumsum(counts)])
    fibre = np.repeat(np.arange(fibres, dtype=np.int32), random.poisson(cumulative[-1], fibres))
    times = np.interp(random.uniform(0, cumulative[-1], len(fibre)), cumulative, edges)
    return times[np.lexsort((times, fibre))], fibre


def _outside_dead_time(
    times: NDArray[np.float64], fibre: NDArray[np.int32], refractory: float
) -> NDArray[np.intp]:
    kept = np.arange(len(times))
    while True:
        too_soon = np.zeros(len(kept), bool)
        too_soon[1:] = (np.diff(times[kept]) < refractory) & (np.diff(fibre[kept]) == 0)
        if not too_soon.any():
            return kept
        # Drop only the first spike of each run: a dropped spike does not block the next one.
        kept = kept[~(too_soon & ~np.roll(too_soon, 1))]
