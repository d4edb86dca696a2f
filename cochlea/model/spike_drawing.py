"""Spikes for a response that was computed without them."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cochlea.model.ear import Ear
from cochlea.model.receptor import FIBRES
from cochlea.model.response import RATE_OUTPUTS, Output, Response
from cochlea.model.spikes import (
    BYTES_PER_FIBRE,
    BYTES_PER_SPIKE,
    WANDER_SPANS_S,
    Fibres,
    Spikes,
    irregularity,
    join_spikes,
    no_spikes,
    require_distinct,
    surviving_fibres,
)
from cochlea.support.errors import CochleaWarning
from cochlea.support.memory import require_bytes

HIGHEST_LOCKING_HZ = 4000  # fibres hardly lock to the phase of a higher tone
FRAMES_PER_CYCLE = 10  # with fewer, the output filter takes over 0.6 dB from the locking
SAME_SHARE = 1e-2  # of a signal's peak: two kernels agree to within this


def spike_trains(
    response: Response, *, fibres: Fibres = 1, refractory: float | None = None, seed: int = 0
) -> Spikes:
    """Draw the spikes of independent fibres, at the model's rate.

    `fibres`, `refractory` and `seed` are as for `Ear`, which can draw spikes in the same run as the
    signals. A response from `simulate` remembers its sound, and the ear hears that again if need
    be. Any other response, or one that you changed, gives spikes from its own frames, with a
    warning if those are too few to show phase locking.

    `response` needs the transmitter or the fibres' rates.

    >>> import cochlea
    >>> response = cochlea.simulate(cochlea.stimuli.tone(1000), sections=91)
    >>> bool(np.diff(spike_trains(response, fibres=5).train(91, 0)).min() >= 0.001)
    True
    """
    empty = no_spikes(response.parameters, fibres, refractory, seed)
    require_distinct(response.sections)
    is_filtered = response.rate < response.parameters.model_rate
    if is_filtered or empty.mix:
        spikes = _hear_again(response, fibres, refractory, seed)
        if spikes is not None:
            return spikes
    spikes = _draw_from_frames(response, empty)
    needed_hz = FRAMES_PER_CYCLE * min(response.cf.max(), HIGHEST_LOCKING_HZ)
    if is_filtered and response.rate < needed_hz:
        warnings.warn(
            f"spikes from frames at {response.rate} Hz lock poorly to tones above "
            f"{response.rate / FRAMES_PER_CYCLE:g} Hz: ask for the fibres when you simulate",
            CochleaWarning,
            stacklevel=2,
        )
    return spikes


def _hear_again(
    response: Response, fibres: Fibres, refractory: float | None, seed: int
) -> Spikes | None:
    """None unless the sound is known, and gives this very response."""
    if response._sound is None or response.first_frame:
        return None
    ear = Ear(
        response.parameters,
        right=response.right,
        outputs=response.signals,
        output_rate=response.rate,
        sections=response.sections,
        fibres=fibres,
        refractory=refractory,
        seed=seed,
    )
    ear._warns = False  # it did the first time
    ear._require_room_for_spikes(response._sound)
    margins = {name: SAME_SHARE * np.ptp(x) for name, x in response.signals.items() if x.size}
    pieces = []
    for block in ear.stream(response._sound):
        for name, margin in margins.items():
            given, again = response.signal(name)[block.first_frame :], block.signal(name)
            if given[: len(again)].shape != again.shape or not np.allclose(
                given[: len(again)], again, 0, margin
            ):
                return None
        pieces.append(block.spikes)
    return join_spikes([each for each in pieces if each is not None], response.sections)


def _draw_from_frames(response: Response, empty: Spikes) -> Spikes:
    # Each bundle of fibres has its kind's index, a signal, the spikes/s per unit, and a size.
    firing = response.parameters.hair_cell.firing
    bundles: list[tuple[int, Output, float, int]] = [(0, "transmitter", firing, empty.fibres)]
    if empty.mix:
        bundles = [(k, RATE_OUTPUTS[FIBRES[k]], 1.0, n) for k, n in enumerate(empty.mix) if n]
    expected = sum(
        float(response.signal(name).sum(dtype=float)) * scale / response.rate * count
        for _, name, scale, count in bundles
    )
    needed = expected * BYTES_PER_SPIKE + empty.fibres * BYTES_PER_FIBRE
    require_bytes(needed, "the spike trains' storage", "ask for fewer fibres or sections")

    # A frame stands for the half period on each side of its time, and nothing precedes zero.
    edges = ((response.first_frame - 0.5 + np.arange(len(response) + 1)) / response.rate).clip(0)
    widths = np.diff(edges) * response.rate
    pieces = []
    for ear, side in enumerate(map(response.ear, range(response.ears))):
        surviving = surviving_fibres(empty, side.parameters, response.sections)
        for column, section in enumerate(response.sections.tolist()):
            random = np.random.default_rng([empty.seed, section, ear, response.first_frame])
            for kind, name, scale, _ in bundles:
                counts = side.signal(name)[:, column] * widths * (scale / response.rate)
                times, fibre = _draw_releases(counts, edges, surviving[kind, column], empty, random)
                dead = empty.refractory + random.exponential(empty.relative_refractory, len(times))
                kept = _outside_dead_time(times, fibre, dead)
                pieces.append(
                    replace(
                        empty,
                        times=times[kept],
                        section=np.full(len(kept), section, np.int16),
                        fibre=fibre[kept] + np.int32(sum(empty.mix[:kind])),
                        ear=np.full(len(kept), ear, np.int8),
                    )
                )
    return join_spikes(pieces, response.sections)


def _draw_releases(
    counts: NDArray[np.float64],
    edges: NDArray[np.float64],
    fibres: int,
    like: Spikes,
    random: np.random.Generator,
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """As `FibreBundle` does, but from frames."""
    failing, wander = irregularity(like)
    most = 1 + wander * len(WANDER_SPANS_S)
    times, fibre = _draw_poisson_spikes(counts * (1 + failing) * most, edges, fibres, random)
    if not failing:
        return times, fibre
    eagerness, phases = np.ones(len(times)), random.random(fibres)[fibre]
    for span_s in WANDER_SPANS_S:
        spans = ((times - edges[0]) / span_s + phases).astype(int)
        eagerness += random.uniform(-wander, wander, (fibres, spans.max(initial=0) + 1))[
            fibre, spans
        ]
    events = np.flatnonzero(random.uniform(0, most, len(times)) < eagerness)
    steps = 1 + (random.random(len(events)) < failing)
    steps[:1] = random.random() < failing / (1 + failing)  # as if it had long been firing
    chosen = np.cumsum(steps)
    kept = events[chosen[chosen < len(events)]]
    return times[kept], fibre[kept]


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
    times: NDArray[np.float64], fibre: NDArray[np.int32], dead_s: NDArray[np.float64]
) -> NDArray[np.intp]:
    kept = np.arange(len(times))
    while True:
        too_soon = np.zeros(len(kept), bool)
        too_soon[1:] = (np.diff(times[kept]) < dead_s[kept[:-1]]) & (np.diff(fibre[kept]) == 0)
        if not too_soon.any():
            return kept
        # Drop only the first spike of each run: a dropped spike does not block the next one.
        kept = kept[~(too_soon & ~np.roll(too_soon, 1))]
