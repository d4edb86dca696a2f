from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

def kernel_names() -> tuple[str, ...]: ...

class FibreBundle:
    def __init__(
        self,
        signal: int,
        rate_per_unit: float,
        fibres: int,
        surviving: NDArray[np.intc],
        seeds: NDArray[np.uint64],
        absolute_s: float,
        relative_s: float,
        step_s: float,
        failing: float,
        wander: float,
        spans_s: NDArray[np.float64],
    ) -> None: ...
    def take(self) -> NDArray[np.void]: ...

class Runner:
    def __init__(
        self,
        name: str,
        circuit: dict[str, Any],
        receptor_cell: dict[str, Any] | None,
        nodes: NDArray[np.intc],
        kept: int,
        wanted: Sequence[bool],
        rests: Sequence[float],
        floors: Sequence[float],
        model_rate: int,
        output_rate: int,
        filters: NDArray[np.float32],
        bundles: Sequence[FibreBundle],
        scattering: NDArray[np.float64],
        return_samples: int,
    ) -> None: ...
    def run(self, pascals: NDArray[np.float64]) -> list[NDArray[np.float32]]: ...
    def layout(self) -> tuple[int, NDArray[np.intc]]: ...
    def run_unfiltered(
        self, pascals: NDArray[np.floating], transmitter: NDArray[np.floating]
    ) -> None: ...
    def energies(self, signal: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...

class ReflexArc:
    def __init__(
        self,
        weights: NDArray[np.float32],
        spread: NDArray[np.float32],
        delay: int,
        threshold: float,
        gain: float,
        crossed: float,
        rise: float,
        decay: float,
        limit: float,
    ) -> None: ...

class ReflexLoop:
    def __init__(
        self,
        runners: Sequence[Runner],
        period: int,
        olivocochlear: ReflexArc | None,
        middle_ear: ReflexArc | None,
    ) -> None: ...
    def run(self, pascals: NDArray[np.float64]) -> list[list[NDArray[np.float32]]]: ...
