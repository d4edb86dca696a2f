"""The kernels of one or two ears, with their reflexes and fibres, fed at the model's rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cochlea.model._kernel.face import FibreBundle
from cochlea.model.coefficients import KERNEL_SIGNALS, build_runner
from cochlea.model.parameters import Parameters, has_reflexes
from cochlea.model.receptor import FIBRES, SAMPLES_PER_STEP, ReceptorCell
from cochlea.model.reflexes import SENSORS, build_loop
from cochlea.model.response import RATE_OUTPUTS, SWINGING, Output
from cochlea.model.spikes import WANDER_SPANS_S, Spikes, irregularity, join_spikes, surviving_fibres

Signals = dict[Output, NDArray[np.float32]]

NOTICEABLE_SHARE = 0.01  # of the strongest section's power; a weaker section is nobody's concern
KEPT_SHARE = 0.5  # of its power, below which a signal has lost much to the output filter


class RunningEars:
    """`ears` has the parameters of each ear. `fibres` describes the spikes to draw, if any."""

    def __init__(
        self,
        ears: Sequence[Parameters],
        outputs: Sequence[Output],
        output_rate: int,
        sections: NDArray[np.intc],
        kernel: str | None,
        fibres: Spikes | None,
    ) -> None:
        self.channels, self._sections, self._fibres = len(ears), sections, fibres
        first = ears[0]
        # A receptor cell's cleft follows its release at once, so it needs no signal of its own.
        self._sources: dict[Output, tuple[Output, float]] = {name: (name, 1.0) for name in outputs}
        if "transmitter" in outputs and isinstance(cell := first.hair_cell, ReceptorCell):
            self._sources["transmitter"] = RATE_OUTPUTS[cell.fibre], 1 / cell.firing
        needed = {source for source, _ in self._sources.values()}
        self._computed = [name for name in KERNEL_SIGNALS if name in needed]
        self._bundles = [
            _build_bundles(fibres, each, sections, ear) if fibres is not None else {}
            for ear, each in enumerate(ears)
        ]
        sensors = SENSORS if has_reflexes(first) else SENSORS[:0]
        self._runners = [
            build_runner(each, needed, output_rate, sections, kernel, sensors, bundles.values())
            for each, bundles in zip(ears, self._bundles, strict=True)
        ]
        self._loop = None
        if has_reflexes(first) and isinstance(first.hair_cell, ReceptorCell):
            self._loop = build_loop(
                self._runners,
                first.hair_cell,
                [each.synapses for each in ears],
                first.olivocochlear_reflex,
                first.middle_ear_reflex,
                first.model_rate,
            )

    def run(self, pascals: NDArray[np.float64]) -> Signals:
        channels = np.ascontiguousarray(pascals.reshape(-1, self.channels).T)
        if self._loop is not None:
            sides = self._loop.run(channels)
        else:
            sides = [runner.run(each) for runner, each in zip(self._runners, channels, strict=True)]
        joined = (
            sides[0] if len(sides) == 1 else [np.stack(x, -1) for x in zip(*sides, strict=True)]
        )
        computed = dict(zip(self._computed, joined, strict=True))
        if "canal" in computed:
            computed["canal"] = computed["canal"][:, 0]
        return {
            name: computed[source] if source == name else computed[source] * np.float32(scale)
            for name, (source, scale) in self._sources.items()
        }

    def take_spikes(self) -> Spikes | None:
        """Those since the last call."""
        if self._fibres is None:
            return None
        pieces = []
        for ear, bundles in enumerate(self._bundles):
            for first_fibre, bundle in bundles.items():
                fired = bundle.take()
                pieces.append(
                    replace(
                        self._fibres,
                        times=fired["time"],
                        section=self._sections[fired["column"]].astype(np.int16),
                        fibre=fired["fibre"] + np.int32(first_fibre),
                        ear=np.full(len(fired), ear, np.int8),
                    )
                )
        return join_spikes(pieces, self._sections)

    def filter_losses(self) -> dict[Output, float]:
        """The most decibels that the output filter has taken from each signal that lost much."""
        losses = {}
        for name in (name for name in SWINGING if name in self._computed):
            energies = [runner.energies(KERNEL_SIGNALS.index(name)) for runner in self._runners]
            before, after = np.concatenate(energies, axis=1)
            noticed = before > NOTICEABLE_SHARE * before.max()
            if (kept := (after[noticed] / before[noticed]).min(initial=1)) < KEPT_SHARE:
                losses[name] = -10 * np.log10(max(kept, 1e-10))
        return losses


def _build_bundles(
    fibres: Spikes, parameters: Parameters, sections: NDArray[np.intc], ear: int
) -> dict[int, FibreBundle]:
    """The bundle of each kind of fibre, by the number of its first fibre."""
    surviving, bundles = surviving_fibres(fibres, parameters, sections), {}
    for kind, count in enumerate(fibres.mix or (fibres.fibres,)):
        if not count:
            continue
        seeds = [np.random.SeedSequence([fibres.seed, n, ear, kind]) for n in sections.tolist()]
        bundles[sum(fibres.mix[:kind])] = FibreBundle(
            KERNEL_SIGNALS.index(RATE_OUTPUTS[FIBRES[kind]] if fibres.mix else "transmitter"),
            1.0 if fibres.mix else parameters.hair_cell.firing,
            count,
            surviving[kind],
            np.concatenate([seed.generate_state(1, np.uint64) for seed in seeds]),
            fibres.refractory,
            fibres.relative_refractory,
            (SAMPLES_PER_STEP if fibres.mix else 1) / parameters.model_rate,
            *irregularity(fibres),
            WANDER_SPANS_S,
        )
    return bundles
