"""cochlea simulate"""

from pathlib import Path
from typing import Annotated, cast

import typer

from cochlea.cli import options
from cochlea.cli.sources import sound_from
from cochlea.io.responses import ENDINGS, require_mat_size, save_response
from cochlea.model import ear
from cochlea.model.parameters import SECTIONS, Parameters
from cochlea.model.response import Output
from cochlea.model.spikes import spike_trains
from cochlea.support.errors import ParameterError
from cochlea.support.files import ending_of, require_writable
from cochlea.support.memory import BYTES_PER_VALUE
from cochlea.support.terminal import progress_bar, say
from cochlea.support.text import split_words


def simulate(
    source: options.Input,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .npz or .mat to write.")],
    outputs: Annotated[
        str, typer.Option(help="Of basilar, drive and transmitter, between commas.")
    ] = ",".join(ear.DEFAULT_OUTPUTS),
    output_rate: Annotated[
        int, typer.Option(help="In Hz, up to 100000.")
    ] = ear.DEFAULT_OUTPUT_RATE_HZ,
    sections: Annotated[
        str, typer.Option(help="Those to keep, such as 91,100-200:10.")
    ] = f"1-{SECTIONS}",
    fibres: Annotated[
        int, typer.Option(min=0, help="Also draw spikes of so many fibres a section.")
    ] = 0,
    seed: options.Seed = 0,
    level: options.Level = None,
    level_of: options.LevelOf = None,
    mode: options.EarMode = Parameters.mode,
    fibre: options.FibreKind = "medium",
    hair_cell: options.HairCellValues = None,
    outer_hair_cells: options.Strength = None,
    audiogram: options.Audiogram = None,
) -> None:
    """Save the ear's response to a recording or a stimulus."""
    ending = ending_of(output, ENDINGS)
    require_writable(output, [Path(source)])
    kept = options.parse_whole_numbers("a section", sections)
    names = cast(list[Output], split_words(outputs))
    if fibres and "transmitter" not in names:
        raise ParameterError("--fibres needs transmitter among the --outputs")
    sound, description = sound_from(source, level, level_of)
    if ending == "mat":
        require_mat_size(
            sound.duration * output_rate * len(kept) * sound.channels * BYTES_PER_VALUE
        )
    parameters = options.parameters_from(mode, fibre, hair_cell, outer_hair_cells, audiogram)
    with progress_bar(source) as progress:
        response = ear.simulate(
            sound,
            parameters,
            outputs=names,
            output_rate=output_rate,
            sections=kept,
            progress=progress,
        )
    spikes = spike_trains(response, fibres=fibres, seed=seed) if fibres else None
    save_response(response, output, spikes=spikes, source=description)
    say(f"Heard {description}. Wrote {output}.")
