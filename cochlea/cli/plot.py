"""cochlea plot"""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from cochlea.cli import options
from cochlea.cli.sources import sound_from
from cochlea.cli.views import View
from cochlea.io.responses import load_response
from cochlea.model.parameters import Parameters
from cochlea.model.response import OUTPUTS, Output, Response
from cochlea.model.spikes import spike_trains
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import FIGURE_FORMATS, ending_of, require_writable
from cochlea.support.terminal import progress_bar, say

KINDS = (
    "cochleagram",
    "perspective",
    "excitation",
    "travelling-wave",
    "section",
    "raster",
    "spike-histogram",
)
SPIKING = ("raster", "spike-histogram")
SIZE_INCHES = (7.0, 4.0)  # two columns of a journal
SIDES = ("left", "right")
# The default number of fibres is this over the seconds shown, which gives enough spikes for a
# pattern to show.
FIBRE_SECONDS = {"all sections": 2, "raster": 20, "spike-histogram": 200}
MOST_FIBRES = {"all sections": 10, "raster": 100, "spike-histogram": 1000}


def plot(
    source: options.Input,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The .png, .svg or .pdf to write.")
    ],
    kind: Annotated[str, typer.Option(help=f"One of {', '.join(KINDS)}.")] = KINDS[0],
    signal: Annotated[
        str | None, typer.Option(help="basilar, drive or transmitter.  [default: by kind]")
    ] = None,
    start: Annotated[float, typer.Option(help="First second shown.")] = 0,
    end: Annotated[float | None, typer.Option(help="Last second shown.")] = None,
    time: Annotated[float | None, typer.Option(help="Second of the travelling wave.")] = None,
    frequency: Annotated[
        float | None, typer.Option(help="CF in Hz of the section shown.  [default: most active]")
    ] = None,
    fibres: Annotated[int | None, typer.Option(help="Fibres a section, for the spikes.")] = None,
    seed: options.Seed = 0,
    ear: Annotated[str, typer.Option(help="Of a stereo sound: left or right.")] = SIDES[0],
    level: options.Level = None,
    level_of: options.LevelOf = None,
    mode: options.EarMode = Parameters.mode,
    fibre: options.FibreKind = "medium",
    hair_cell: options.HairCellValues = None,
    outer_hair_cells: options.Strength = None,
    audiogram: options.Audiogram = None,
) -> None:
    """Draw the ear's response to a recording or a stimulus, or one saved as .npz."""
    require_choice("--kind", kind, KINDS)
    require_choice("--ear", ear, SIDES)
    name = cast(Output, signal or ("basilar" if kind == "travelling-wave" else "transmitter"))
    require_choice("--signal", name, ["transmitter"] if kind in SPIKING else OUTPUTS)
    for flag, value, kinds in (
        ("--time", time, ("travelling-wave",)),
        ("--frequency", frequency, ("section", *SPIKING)),
        ("--fibres", fibres, SPIKING),
    ):
        if value is not None and kind not in kinds:
            raise ParameterError(f"{flag} goes with --kind {' or '.join(kinds)}")
    ending_of(output, FIGURE_FORMATS)
    require_writable(output, [Path(source)])
    parameters = options.parameters_from(mode, fibre, hair_cell, outer_hair_cells, audiogram)
    view = View(kind, name, start, end, time, frequency)

    if source.lower().endswith(".npz"):
        if parameters != Parameters() or level is not None or level_of is not None:
            raise ParameterError("a saved response has its own ear and level")
        response = load_response(source)
        response = view.cut(response.ear(SIDES.index(ear) % response.ears))
    else:
        sound, description = sound_from(source, level, level_of)
        if sound.channels == 2:
            sound = Sound(sound.pascals[:, SIDES.index(ear)], sound.rate)
            description += f", {ear} ear"
        with progress_bar(source) as progress:
            response = view.record(sound, parameters, progress)
        say(f"Heard {description}.")
    _draw(view, response, fibres, seed, output)


def _draw(view: View, response: Response, fibres: int | None, seed: int, path: Path) -> None:
    from cochlea import figures
    from cochlea.support.drawing import figure_for_file

    arguments: dict[str, Any] = {"time": view.time, "frequency": view.frequency}
    if view.kind in SPIKING:
        if fibres is None:
            case = view.kind if view.shows_one_section else "all sections"
            wanted = FIBRE_SECONDS[case] * response.rate // max(len(response), 1)
            fibres = min(max(wanted, 1), MOST_FIBRES[case])
        arguments["spikes"] = spike_trains(response, fibres=fibres, seed=seed)
    else:
        arguments["output"] = view.signal
    with figure_for_file(path, *SIZE_INCHES) as figure:
        ax = figure.add_subplot(projection="3d" if view.kind == "perspective" else None)
        draw = getattr(figures, view.kind.replace("-", "_"))
        draw(response, ax=ax, **{key: each for key, each in arguments.items() if each is not None})
