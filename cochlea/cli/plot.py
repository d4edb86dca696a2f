"""cochlea plot"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from cochlea.cli import options
from cochlea.cli.ear_options import MODELS, EarOptions
from cochlea.cli.options import with_option_groups
from cochlea.cli.sources import RecordingOptions, sound_from
from cochlea.cli.views import SPIKING, View
from cochlea.io.responses import load_response
from cochlea.model.brainstem import brainstem
from cochlea.model.parameters import NEEDS_HUMAN_EAR, Parameters, has_receptor
from cochlea.model.response import SHOWN_OUTPUTS, Output, Response, signal_to_show
from cochlea.model.spike_drawing import spike_trains
from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import FIGURE_FORMATS, ending_of, require_writable
from cochlea.support.terminal import progress_bar, say
from cochlea.support.text import split_words

CURVES = ("excitation", "travelling-wave", "section", "spike-histogram", "brainstem")
KINDS = ("cochleagram", "perspective", "raster", *CURVES)
SIDES = ("left", "right")


@with_option_groups
def plot(
    source: options.Input,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The .png, .svg or .pdf to write.")
    ],
    kind: Annotated[str, typer.Option(help=f"One of {', '.join(KINDS)}.")] = KINDS[0],
    signal: Annotated[
        str | None, typer.Option(help=f"One of {', '.join(SHOWN_OUTPUTS)}.  [default: by kind]")
    ] = None,
    start: Annotated[float, typer.Option(help="First second shown.")] = 0,
    end: Annotated[float | None, typer.Option(help="Last second shown.")] = None,
    time: Annotated[float | None, typer.Option(help="Second of the travelling wave.")] = None,
    frequency: Annotated[
        float | None, typer.Option(help="CF in Hz of the section shown.  [default: most active]")
    ] = None,
    fibres: Annotated[int | None, typer.Option(help="Fibres a section, for the spikes.")] = None,
    bin_width: Annotated[float | None, typer.Option(help="Seconds in a histogram's bin.")] = None,
    seed: options.Seed = 0,
    ear: Annotated[
        list[str] | None,
        typer.Option(help="baumgarte or human, and left or right, as in human,right."),
    ] = None,
    *,
    recording: RecordingOptions,
    chosen: EarOptions,
) -> None:
    """Draw the ear's response to a recording or a stimulus, or one saved as .npz."""
    require_choice("--kind", kind, KINDS)
    model, side = _model_and_side(ear or [])
    usual = "basilar" if kind == "travelling-wave" else "transmitter"
    name = cast(Output, (signal or usual).replace("-", "_"))
    has_own_signal = kind in (*SPIKING, "brainstem")
    require_choice("--signal", name, [usual] if has_own_signal else SHOWN_OUTPUTS)
    for flag, value, kinds in (
        ("--time", time, ("travelling-wave",)),
        ("--frequency", frequency, ("section", *SPIKING)),
        ("--fibres", fibres, SPIKING),
        ("--bin-width", bin_width, ("spike-histogram",)),
    ):
        if value is not None and kind not in kinds:
            raise ParameterError(f"{flag} goes with --kind {' or '.join(kinds)}")
    ending_of(output, FIGURE_FORMATS)
    require_writable(output, [Path(source)])
    parameters = chosen.parameters(model)
    view, healthy = View(kind, name, SIDES.index(side), start, end, time, frequency), None

    if source.lower().endswith(".npz"):
        if parameters != Parameters() or recording != RecordingOptions():
            raise ParameterError("a saved response has its own ear and level")
        saved = load_response(source)
        response = view.cut(saved)
        if signal is None and name not in response.signals:
            view = replace(view, signal=signal_to_show(response))
        if kind in SPIKING and (response.spikes is None or fibres is not None or seed):
            if fibres is None:
                fibres = view.usual_fibres((saved.first_frame + len(saved)) / saved.rate)
            response = replace(response, spikes=spike_trains(response, fibres=fibres, seed=seed))
    else:
        if kind == "brainstem" and not has_receptor(parameters):
            raise ParameterError(f"the brainstem {NEEDS_HUMAN_EAR}")
        sound, description = sound_from(source, recording)
        wanted = None
        if kind in SPIKING:
            count = view.usual_fibres(sound.duration) if fibres is None else fibres
            wanted = chosen.fibres(count, parameters)
        with progress_bar(source) as progress:
            response = view.record(sound, parameters, progress, wanted, seed)
            if kind in (*CURVES, "cochleagram") and parameters != parameters.healthy:
                same = replace(view, frequency=response.cf[0]) if view.shows_one_section else view
                healthy = same.record(sound, parameters.healthy, progress, wanted, seed)
        say(f"Heard {description}." + f" Drew the {side} ear." * (sound.channels == 2))
    _draw(view, response, healthy, bin_width, output)


def _model_and_side(given: list[str]) -> tuple[str, str]:
    """The last of each that --ear names."""
    words = [word for each in given for word in split_words(each)]
    for word in words:
        require_choice("--ear", word, (*MODELS, *SIDES))
    model, side = ([usual[0], *(w for w in words if w in usual)][-1] for usual in (MODELS, SIDES))
    return model, side


def _draw(
    view: View, response: Response, healthy: Response | None, bin_width: float | None, path: Path
) -> None:
    from cochlea import figures
    from cochlea.support.drawing import SIZE_INCHES, figure_for_file

    arguments: dict[str, Any] = {"time": view.time, "frequency": view.frequency}
    if view.kind in SPIKING:
        arguments |= {"spikes": response.spikes, "bin_width": bin_width}
        arguments["healthy"] = None if healthy is None else healthy.spikes
    else:
        arguments |= {"output": view.signal, "healthy": healthy}
    with figure_for_file(path, *SIZE_INCHES) as figure:
        ax = figure.add_subplot(projection="3d" if view.kind == "perspective" else None)
        if view.kind == "brainstem":
            usual = None if healthy is None else brainstem(healthy)
            figures.evoked_potentials(brainstem(response), healthy=usual, ax=ax)
            ax.set_xlim(left=1000 * view.start)
            return
        draw = getattr(figures, view.kind.replace("-", "_"))
        draw(response, ax=ax, **{key: each for key, each in arguments.items() if each is not None})
