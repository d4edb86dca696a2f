"""Auditory-nerve spikes, and the fibres that fire them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cochlea.model.parameters import NEEDS_HUMAN_EAR, Parameters, has_receptor
from cochlea.model.receptor import (
    ABSOLUTE_REFRACTORY_S,
    FIBRES,
    HEALTHY_COUNTS,
    RELATIVE_REFRACTORY_S,
    Fibre,
    surviving_shares,
)
from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number

MEDDIS_REFRACTORY_S = 0.001
# A human fibre, unless it is given a fixed dead time, is more regular than chance over short times:
# so often, the event after a release fails (Heil, Neubauer, Irvine and Brown 2007).
FAILING_SHARE = 0.43
# Over long times it is less so (Teich 1989): its rate wanders by this share on each time scale.
WANDER, WANDER_SPANS_S = 0.08, np.array([1.0, 8.0, 64.0])
MOST_FIBRES = 2**31 - 1
BYTES_PER_SPIKE = 40  # the result, and the pieces that it is joined from
BYTES_PER_FIBRE = 17
PER_SPIKE = ("times", "section", "fibre", "ear")

Fibres = int | Mapping[Fibre, int]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spikes:
    """The spikes of auditory-nerve fibres, as parallel arrays with one entry per spike.

    The arrays are `times` (s), `section` (1 to 251), and `fibre` and `ear` (both from 0).

    Entries are in the response's order of sections, then by ear, fibre and time. Every section
    had `fibres` fibres. After a spike each is silent for `refractory` seconds, and then for a
    random time whose mean is `relative_refractory`. In the human ear, `mix` says how many of
    them have a high, a medium and a low spontaneous rate; they are numbered in that order.
    """

    times: NDArray[np.float64]
    section: NDArray[np.int16]
    fibre: NDArray[np.int32]
    ear: NDArray[np.int8]
    fibres: int
    refractory: float
    seed: int
    relative_refractory: float = 0.0
    mix: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return f"<Spikes: {len(self)} from {self.fibres} fibres a section>"

    def __len__(self) -> int:
        return len(self.times)

    def train(self, section: int, fibre: int = 0, *, ear: int = 0) -> NDArray[np.float64]:
        """The spike times of one fibre, in seconds.

        `section` counts from 1 at the apex, `fibre` from 0, and `ear` is 0 or 1.
        """
        require_integer("fibre", fibre, 0, self.fibres - 1)
        return self.times[(self.section == section) & (self.fibre == fibre) & (self.ear == ear)]

    def of_kind(self, kind: Fibre) -> Spikes:
        """The spikes of the "high", "medium" or "low" fibres alone, numbered from 0.

        `kind` is one of those words.
        """
        require_choice("a kind of fibre", kind, FIBRES)
        index = FIBRES.index(kind)
        if not self.mix or not self.mix[index]:
            raise ParameterError(f"these spikes are not known to have {kind} fibres")
        first, count = sum(self.mix[:index]), self.mix[index]
        kept = select_spikes(self, (self.fibre >= first) & (self.fibre < first + count))
        mix = tuple(count * (each == kind) for each in FIBRES)
        return replace(kept, fibre=kept.fibre - np.int32(first), fibres=count, mix=mix)


def no_spikes(
    parameters: Parameters, fibres: Fibres, refractory: float | None, seed: int
) -> Spikes:
    """Check what a caller asks of the fibres, and return their description."""
    mix, is_human = _mix(parameters, fibres), has_receptor(parameters)
    if refractory is None:
        refractory = ABSOLUTE_REFRACTORY_S if is_human else MEDDIS_REFRACTORY_S
        relative = RELATIVE_REFRACTORY_S * is_human
    else:
        refractory, relative = require_number("refractory", refractory, 0, 1, "s"), 0.0
    return Spikes(
        times=np.zeros(0),
        section=np.zeros(0, np.int16),
        fibre=np.zeros(0, np.int32),
        ear=np.zeros(0, np.int8),
        fibres=require_integer("fibres", sum(mix) if is_human else fibres, 1, MOST_FIBRES),
        refractory=refractory,
        seed=require_integer("seed", seed, 0),
        relative_refractory=relative,
        mix=mix,
    )


def _mix(parameters: Parameters, fibres: Fibres) -> tuple[int, ...]:
    if isinstance(fibres, Mapping):
        if not has_receptor(parameters):
            raise ParameterError(f"choosing among fibres {NEEDS_HUMAN_EAR}")
        for kind in fibres:
            require_choice("a kind of fibre", kind, FIBRES)
        return tuple(require_integer("fibres", fibres.get(kind, 0), 0) for kind in FIBRES)
    if not has_receptor(parameters):
        return ()
    total = require_integer("fibres", fibres, 1, MOST_FIBRES)
    rarer = [round(total * share) for share in (HEALTHY_COUNTS[1:] / HEALTHY_COUNTS.sum()).tolist()]
    return total - sum(rarer), *rarer


def irregularity(spikes: Spikes) -> tuple[float, float]:
    """The failing share and the wander of these fibres."""
    return (FAILING_SHARE, WANDER) if spikes.relative_refractory else (0.0, 0.0)


def surviving_fibres(
    spikes: Spikes, parameters: Parameters, sections: NDArray[np.intc]
) -> NDArray[np.intc]:
    """How many fibres still have a synapse, shaped (kinds, sections). The others are silent."""
    if not spikes.mix:
        return np.full((1, len(sections)), spikes.fibres, np.intc)
    shares = surviving_shares(parameters.synapses)[:, sections - 1]
    return np.ascontiguousarray((shares * np.array(spikes.mix)[:, None]).round(), np.intc)


def require_distinct(sections: NDArray[np.intc]) -> None:
    if len(set(sections)) < len(sections):
        raise ParameterError("spikes need a response that has each section once")


def select_spikes(spikes: Spikes, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> Spikes:
    arrays = {name: getattr(spikes, name)[chosen] for name in PER_SPIKE}
    return replace(spikes, **arrays)


def join_spikes(pieces: Sequence[Spikes], sections: NDArray[np.intc]) -> Spikes:
    """All spikes in the order that `Spikes` promises. Each fibre's must be in order already."""
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(each, name) for each in pieces]) for name in PER_SPIKE
    }
    spikes, columns = replace(pieces[0], **arrays), np.zeros(sections.max() + 1, np.int16)
    columns[sections] = np.arange(len(sections))
    places = (2 * columns[spikes.section].astype(int) + spikes.ear) * spikes.fibres + spikes.fibre
    small = places.astype(np.min_scalar_type(places.max(initial=0)))  # numpy sorts those by radix
    return select_spikes(spikes, np.argsort(small, kind="stable"))
