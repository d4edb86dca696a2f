"""cochlea detect"""

import math
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from cochlea.cli.ear_options import MODELS, EarOptions, Model, RightEarOptions
from cochlea.cli.options import with_option_groups
from cochlea.cli.sources import RecordingOptions, sounds_from
from cochlea.model.detection import THRESHOLD_RANGE_DB, Audibility, audibility, masked_threshold
from cochlea.support.errors import ParameterError
from cochlea.support.files import FIGURE_FORMATS, ending_of, require_writable
from cochlea.support.terminal import say


@with_option_groups
def detect(
    reference: Annotated[
        str, typer.Argument(metavar="REFERENCE", help="A recording or a stimulus, or the masker.")
    ],
    test: Annotated[str, typer.Argument(metavar="TEST", help="The changed sound, or the signal.")],
    masked: Annotated[
        bool, typer.Option("--masked", help="Find the threshold of TEST when added to REFERENCE.")
    ] = False,
    delay: Annotated[
        float | None, typer.Option(help="Seconds from masker to signal.  [default: centred]")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw the change into a .png, .svg or .pdf."),
    ] = None,
    ear: Model = MODELS[0],
    *,
    recording: RecordingOptions,
    chosen: EarOptions,
    right_ear: RightEarOptions,
) -> None:
    """Say whether a change to a sound is audible, or find a masked threshold."""
    if output is not None if masked else delay is not None:
        raise ParameterError("--delay goes with --masked, and -o without it")
    if output is not None:
        ending_of(output, FIGURE_FORMATS)
        require_writable(output, [Path(reference), Path(test)])
    sounds, descriptions, _ = sounds_from([reference, test], recording)
    left = chosen.parameters(ear)
    right = right_ear.parameters(left)
    say(f"Comparing {descriptions[1]} with {descriptions[0]}.")
    if masked:
        threshold = masked_threshold(sounds[1], sounds[0], left, delay=delay, right=right)
        above = f"above {THRESHOLD_RANGE_DB[1]:g}"
        print(f"threshold: {f'{threshold:.1f}' if math.isfinite(threshold) else above} dB SPL")
        return
    result = audibility(sounds[0], sounds[1], left, right=right)
    print(_verdict(result))
    if output is not None:
        from cochlea.figures import audibility_map
        from cochlea.support.drawing import SIZE_INCHES, figure_for_file

        with figure_for_file(output, *SIZE_INCHES) as figure:
            audibility_map(result, ax=figure.add_subplot())


def _verdict(result: Audibility) -> str:
    if not result.peak:
        return "inaudible: the ear's responses are the same"
    frame, column, *_ = np.unravel_index(result.salience.argmax(), result.salience.shape)
    return (
        f"{'audible' if result.audible else 'inaudible'}: at most {result.peak:.3g} times the "
        f"threshold, at {result.times[frame]:.3f} s and {result.cf[column]:.0f} Hz"
    )
