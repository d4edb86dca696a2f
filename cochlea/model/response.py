"""What the ear gives back.

Signals are float32, shaped (time, sections) or (time, sections, 2). The canal has no sections.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cochlea.model.parameters import Parameters
from cochlea.model.receptor import RESTING_VOLTS, Fibre, ReceptorCell
from cochlea.model.spikes import Spikes, select_spikes
from cochlea.sound import Sound
from cochlea.support.errors import CochleaError, require_integer, require_number

Output = Literal[
    "canal", "basilar", "drive", "receptor", "transmitter", "high_rate", "medium_rate", "low_rate"
]
OUTPUTS: tuple[Output, ...] = get_args(Output)  # from the outside in
SWINGING: tuple[Output, ...] = ("canal", "basilar", "drive", "receptor")  # both ways from rest
RATE_OUTPUTS: dict[Fibre, Output] = {
    "high": "high_rate",
    "medium": "medium_rate",
    "low": "low_rate",
}
SHOWN_OUTPUTS: tuple[Output, ...] = (  # those that have sections, as figures prefer them
    *("transmitter", *RATE_OUTPUTS.values(), "receptor", "drive", "basilar"),
)
RECEPTOR_OUTPUTS: tuple[Output, ...] = ("receptor", *RATE_OUTPUTS.values())


class NotKeptError(CochleaError, AttributeError):
    """A signal was left out of `outputs`."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Response:
    """The ear's signals over time and place. A stereo sound adds a last axis: left, right.

    `sections` (from 1 at the apex) and `cf` (Hz) describe the columns, `times` (s) the rows,
    of which there are `rate` a second. `signals` holds the outputs that were asked for, by name.
    `right` has the right ear's parameters if they differ, and `spikes` is None unless fibres were
    asked for.
    """

    signals: Mapping[Output, NDArray[np.float32]]
    rate: int
    sections: NDArray[np.intc]
    cf: NDArray[np.float64]
    parameters: Parameters
    first_frame: int = 0
    right: Parameters | None = None
    spikes: Spikes | None = None
    _sound: Sound | None = None  # kept by `simulate`, so that spikes can be drawn later

    def __repr__(self) -> str:
        names = ", ".join(self.signals)
        return f"<Response: {names}, shape {self._shape}, {self.rate} Hz>"

    def __len__(self) -> int:
        return self._shape[0]

    @property
    def _shape(self) -> tuple[int, ...]:
        name, signal = next(iter(self.signals.items()))
        return (len(signal), len(self.cf), *signal.shape[1:]) if name == "canal" else signal.shape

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
    def canal(self) -> NDArray[np.float32]:
        """The pressure in the ear canal in pascals: the sound, and what the ear sends back."""
        return self.signal("canal")

    @property
    def basilar(self) -> NDArray[np.float32]:
        """The basilar membrane's motion: volts across each resonator, 0 at rest."""
        return self.signal("basilar")

    @property
    def drive(self) -> NDArray[np.float32]:
        """What drives the inner hair cells: volts after the second amplifier, 0 at rest."""
        return self.signal("drive")

    @property
    def receptor(self) -> NDArray[np.float32]:
        """The inner hair cells' membrane potential in volts, -0.050 at rest. Human ear only."""
        return self.signal("receptor")

    @property
    def high_rate(self) -> NDArray[np.float32]:
        """Spikes per second of a high-spontaneous fibre, without refractoriness; 70 at rest."""
        return self.signal("high_rate")

    @property
    def medium_rate(self) -> NDArray[np.float32]:
        """Spikes per second of a medium-spontaneous fibre, without refractoriness; 10 at rest."""
        return self.signal("medium_rate")

    @property
    def low_rate(self) -> NDArray[np.float32]:
        """Spikes per second of a low-spontaneous fibre, without refractoriness; 1 at rest."""
        return self.signal("low_rate")

    @property
    def transmitter(self) -> NDArray[np.float32]:
        """Transmitter in the cleft, as a share of a full free pool; 0.00031 at rest by default."""
        return self.signal("transmitter")

    @property
    def firing_rate(self) -> NDArray[np.float32]:
        """Spikes per second of one fibre, without refractoriness; 15.5 at rest by default."""
        return self.transmitter * np.float32(self.parameters.hair_cell.firing)

    def signal(self, name: Output) -> NDArray[np.float32]:
        """The signal with this name, which must have been among the `outputs`.

        `name` is that of a property, which gives the unit and the shape.
        """
        if name not in self.signals:
            raise NotKeptError(f"this response has no {name}: add {name!r} to outputs")
        return self.signals[name]

    def column(self, frequency: float) -> int:
        """The column whose characteristic frequency is nearest to `frequency` Hz."""
        frequency = require_number("frequency", frequency, 0, unit="Hz", above=True)
        return int(np.argmin(np.abs(np.log(self.cf / frequency))))

    def ear(self, index: int) -> Response:
        """The response of the left (0) or right (1) ear alone.

        `index` is that number.
        """
        index = require_integer("ear", index, 0, self.ears - 1)
        if self.ears == 1:
            return self
        spikes, sound = self.spikes, self._sound
        if spikes is not None:
            spikes = select_spikes(spikes, spikes.ear == index)
            spikes = replace(spikes, ear=np.zeros_like(spikes.ear))
        if sound is not None and sound.channels == 2:
            sound = Sound(sound.pascals[:, index], sound.rate)
        return replace(
            self,
            signals={name: x[..., index] for name, x in self.signals.items()},
            parameters=self.right if index and self.right else self.parameters,
            right=None,
            spikes=spikes,
            _sound=sound,
        )


def resting_value(parameters: Parameters, output: Output) -> float:
    """A signal's value in silence."""
    cell = parameters.hair_cell
    rests: dict[Output, float] = {"transmitter": cell.resting_transmitter}
    if isinstance(cell, ReceptorCell):
        rests["receptor"] = RESTING_VOLTS
        rests |= {name: cell._resting_rate(fibre) for fibre, name in RATE_OUTPUTS.items()}
    return rests.get(output, 0.0)


def most_active_column(response: Response, output: Output) -> int:
    """The column with the most energy, or with the highest receptor potential."""
    signal = response.signal(output)
    if output == "receptor":
        return int(signal.sum(axis=0).argmax())
    return int(np.einsum("ts,ts->s", signal, signal).argmax())


def select_columns(response: Response, columns: NDArray[np.intp] | list[int]) -> Response:
    signals = {n: x if n == "canal" else x[:, columns] for n, x in response.signals.items()}
    return replace(
        response, signals=signals, sections=response.sections[columns], cf=response.cf[columns]
    )


def signal_to_show(response: Response) -> Output:
    """The transmitter if it was kept, and otherwise the signal that is nearest to it."""
    kept = [name for name in SHOWN_OUTPUTS if name in response.signals]
    if not kept:
        raise NotKeptError("this response has only the canal's pressure, which has no sections")
    return kept[0]
