"""What the ear gives back. Signals are float32, shaped (time, sections) or (time, sections, 2)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cochlea.model.parameters import Parameters
from cochlea.support.errors import CochleaError, require_integer, require_number

Output = Literal["basilar", "drive", "transmitter"]
OUTPUTS: tuple[Output, ...] = get_args(Output)  # in the kernels' order


class NotKeptError(CochleaError, AttributeError):
    """A signal was left out of `outputs`."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Response:
    """The ear's signals over time and place. A stereo sound adds a last axis: left, right.

    `sections` (from 1 at the apex) and `cf` (Hz) describe the columns, `times` (s) the rows,
    of which there are `rate` a second. `signals` holds the outputs that were asked for, by name.
    """

    signals: Mapping[Output, NDArray[np.float32]]
    rate: int
    sections: NDArray[np.intc]
    cf: NDArray[np.float64]
    parameters: Parameters
    first_frame: int = 0

    def __repr__(self) -> str:
        names = ", ".join(self.signals)
        return f"<Response: {names}, shape {self._shape}, {self.rate} Hz>"

    def __len__(self) -> int:
        return self._shape[0]

    @property
    def _shape(self) -> tuple[int, ...]:
        return next(iter(self.signals.values())).shape

    @property
    def ears(self) -> int:
        """The number of ears: 1, or 2 for a stereo sound."""
        return len(self._shape) - 1

    @property
    def times(self) -> NDArray[np.float64]:
        """The time of each frame, in seconds since the sound began.

        The output filter's delay is taken out, but the ear's own delay is not.
        """
        return (self.first_frame + np.arange(len(self))) / self.rate

    @property
    def basilar(self) -> NDArray[np.float32]:
        """The basilar membrane's motion: volts across each resonator, 0 at rest."""
        return self.signal("basilar")

    @property
    def drive(self) -> NDArray[np.float32]:
        """What drives the inner hair cells: volts after the second amplifier, 0 at rest."""
        return self.signal("drive")

    @property
    def transmitter(self) -> NDArray[np.float32]:
        """Transmitter in the cleft, as a share of a full free pool; 0.00031 at rest by default."""
        return self.signal("transmitter")

    @property
    def firing_rate(self) -> NDArray[np.float32]:
        """Spikes per second of one fibre, without refractoriness; 15.5 at rest by default."""
        return self.transmitter * np.float32(self.parameters.hair_cell.firing)

    def signal(self, name: Output) -> NDArray[np.float32]:
        """The signal with this name, which must have been among the `outputs`."""
        if name not in self.signals:
            raise NotKeptError(f"this response has no {name}: add {name!r} to outputs")
        return self.signals[name]

    def column(self, frequency: float) -> int:
        """The column whose characteristic frequency is nearest to `frequency` Hz."""
        frequency = require_number("frequency", frequency, 0, unit="Hz", above=True)
        return int(np.argmin(np.abs(np.log(self.cf / frequency))))

    def ear(self, index: int) -> Response:
        """The response of the left (0) or right (1) ear alone."""
        index = require_integer("ear", index, 0, self.ears - 1)
        if self.ears == 1:
            return self
        return replace(self, signals={name: x[..., index] for name, x in self.signals.items()})


def most_active_column(signal: NDArray[np.float32]) -> int:
    """The column with the most energy."""
    return int(np.einsum("ts,ts->s", signal, signal).argmax())
