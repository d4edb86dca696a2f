"""cochlea imitate"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from cochlea.cli import options
from cochlea.cli.ear_options import EarOptions, Model, RightEarOptions
from cochlea.cli.options import with_option_groups
from cochlea.cli.sources import RecordingOptions, sounds_from
from cochlea.model.imitation import imitate_loss
from cochlea.sound import REFERENCE_PASCALS
from cochlea.support.errors import ParameterError
from cochlea.support.files import ending_of, require_writable, write_atomically
from cochlea.support.terminal import say

STIMULUS_HEADROOM_DB = 6  # between a stimulus's peak and the file's full scale


@with_option_groups
def imitate(
    source: options.Input,
    output: Annotated[Path, typer.Option("--output", "-o", help="The .wav to write.")],
    ear: Model = "human",
    *,
    recording: RecordingOptions,
    chosen: EarOptions,
    right_ear: RightEarOptions,
) -> None:
    """Write what a sound is like for a damaged ear, for a healthy one to listen to."""
    import soundfile

    ending_of(output, ("wav",))
    require_writable(output, [Path(source)])
    (sound,), (description,), full_scale_db = sounds_from([source], recording)
    left = chosen.parameters(ear)
    right = right_ear.parameters(left)
    if left == left.healthy and right in (None, left):
        raise ParameterError(
            "this ear is healthy: give a loss, such as --audiogram 1000=10,4000=50"
        )
    imitation = imitate_loss(sound, left, right=right)
    if full_scale_db is None:
        full_scale_db = max(sound.peak_level, 0) + STIMULUS_HEADROOM_DB
    samples = imitation.pascals / (REFERENCE_PASCALS * 10 ** (full_scale_db / 20))
    with write_atomically(output) as file:  # as floats, so that no peak is clipped
        soundfile.write(file, samples.astype(np.float32), round(sound.rate), "FLOAT", format="WAV")
    say(f"Heard {description}. Wrote {output}, whose full scale is {full_scale_db:.1f} dB SPL.")
