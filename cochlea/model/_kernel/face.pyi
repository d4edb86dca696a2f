from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

def kernel_names() -> tuple[str, ...]: ...

class Runner:
    def __init__(
        self,
        name: str,
        circuit: dict[str, Any],
        nodes: NDArray[np.intc],
        wanted: Sequence[bool],
        model_rate: int,
        output_rate: int,
        filters: NDArray[np.float32],
    ) -> None: ...
    def run(self, pascals: NDArray[np.float64]) -> list[NDArray[np.float32]]: ...
