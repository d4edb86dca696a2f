"""cochlea simulate"""

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from cochlea.cli import options
from cochlea.cli.batch import pending_tasks, plan_tasks, prepare_targets, run_tasks
from cochlea.cli.ear_options import MODELS, EarOptions, Model, RightEarOptions
from cochlea.cli.options import with_option_groups
from cochlea.cli.sources import RecordingOptions, is_recording, sound_from
from cochlea.io.batch import runner_of
from cochlea.io.decoding.sources import AudioSource
from cochlea.io.responses import ENDINGS, require_mat_size, save_response, write_response
from cochlea.model.ear import DEFAULT_OUTPUT_RATE_HZ, DEFAULT_OUTPUTS, Ear
from cochlea.model.ear import simulate as simulate_ear
from cochlea.model.parameters import Parameters
from cochlea.model.response import OUTPUTS, Output, Response
from cochlea.sound import Sound
from cochlea.support.batch.outcomes import Outcome, Progress, outcome_of
from cochlea.support.cores import check_jobs
from cochlea.support.errors import CochleaWarning, ParameterError, require_choice
from cochlea.support.files import ending_of, require_writable
from cochlea.support.memory import BYTES_PER_VALUE
from cochlea.support.terminal import progress_bar, say
from cochlea.support.text import split_words


@dataclass(frozen=True)
class Simulation:
    """What is done to every input."""

    recording: RecordingOptions
    parameters: Parameters
    options: dict[str, Any]  # of `Ear`
    ending: str

    def hear(self, sound: Sound, progress: Progress | None) -> Response:
        if self.ending == "mat":
            ear = Ear(self.parameters, **self.options)
            columns = len(ear.cf) if ear._mapped_outputs else 1
            frames = sound.duration * self.options["output_rate"] * ear._channels_for(sound)
            require_mat_size(frames * columns * BYTES_PER_VALUE)
        return simulate_ear(sound, self.parameters, **self.options, progress=progress)

    def run(self, source: AudioSource, name: str, _: int, progress: Progress | None) -> Outcome:
        def work() -> Outcome:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", CochleaWarning)
                is_file = not isinstance(source, Path) or is_recording(name)
                given = self.recording if is_file else RecordingOptions()
                sound, description = sound_from(name, given, source)
                response = self.hear(sound, progress)
            write_response(response, file := io.BytesIO(), self.ending, source=description)
            told = (str(each.message).removeprefix(f"{name}: ") for each in caught)
            return Outcome((file.getvalue(),), tuple(f"{name}: {each}" for each in told))

        return outcome_of(work, name)


@with_option_groups
def simulate(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="IN...",
            help="Recordings, folders, or stimuli such as tone:frequency=500 (`cochlea stimuli`).",
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The .npz or .mat to write.")
    ] = None,
    out_dir: options.OutDir = None,
    format: Annotated[
        str | None, typer.Option(help="npz or mat, with --out-dir.  [default: npz]")
    ] = None,
    outputs: Annotated[
        str, typer.Option(help=f"Of {', '.join(OUTPUTS)}, between commas.")
    ] = ",".join(DEFAULT_OUTPUTS),
    output_rate: Annotated[int, typer.Option(help="In Hz, up to 100000.")] = DEFAULT_OUTPUT_RATE_HZ,
    sections: Annotated[
        str | None, typer.Option(help="Those to keep, such as 91,100-200:10.  [default: all]")
    ] = None,
    frequencies: Annotated[
        str | None, typer.Option(help="Keep the sections tuned to these Hz, such as 500,4000.")
    ] = None,
    fibres: Annotated[
        int, typer.Option(min=0, help="Also draw spikes of so many fibres a section.")
    ] = 0,
    seed: options.Seed = 0,
    ear: Model = MODELS[0],
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    skip_existing: options.SkipExisting = False,
    *,
    recording: RecordingOptions,
    chosen: EarOptions,
    right_ear: RightEarOptions,
) -> None:
    """Save the ear's response to recordings or stimuli."""
    if (output is None) == (out_dir is None):
        raise ParameterError("give -o for one input, or else --out-dir")
    if output is not None:
        if len(sources) > 1 or format or scheduler or skip_existing:
            raise ParameterError(
                "several inputs, --format, --scheduler and --skip-existing need --out-dir"
            )
        require_writable(output, [Path(sources[0])])
    ending = format or ENDINGS[0] if output is None else ending_of(output, ENDINGS)
    require_choice("--format", ending, ENDINGS)
    if scheduler is not None and (jobs or not all(map(is_recording, sources))):
        raise ParameterError("--scheduler takes only recordings, and goes without --jobs")
    numbers = None if sections is None else options.parse_whole_numbers("a section", sections)
    hertz = None
    if frequencies is not None:
        hertz = [options.parse_number("a frequency", word) for word in split_words(frequencies)]
    parameters = chosen.parameters(ear)
    kept: dict[str, Any] = {
        "outputs": cast(list[Output], split_words(outputs.replace("-", "_"))),
        "output_rate": output_rate,
        "sections": numbers,
        "frequencies": hertz,
        "right": right_ear.parameters(parameters),
        "fibres": chosen.fibres(fibres, parameters) if fibres else None,
        "seed": seed,
    }
    simulation = Simulation(recording, parameters, kept, ending)
    if output is not None:
        sound, description = sound_from(sources[0], recording)
        with progress_bar(sources[0]) as progress:
            response = simulation.hear(sound, progress)
        save_response(response, output, source=description)
        say(f"Heard {description}. Wrote {output}.")
        return
    Ear(parameters, **kept)  # a wrong option is one error, and not one for each input
    stimuli = {Path(x): _file_name(x) for x in sources if not is_recording(x)}
    tasks, errors = plan_tasks([*map(Path, sources)], None, out_dir, (ending,), aliases=stimuli)
    pending = pending_tasks(tasks, skip_existing)
    prepare_targets(pending, out_dir, [task.source for task in tasks])
    runner = runner_of(simulation.run, check_jobs(jobs), scheduler)
    run_tasks(pending, runner, len(tasks) - len(pending), errors, "Simulated")


def _file_name(stimulus: str) -> Path:
    return Path(re.sub(r"[^\w=.+-]", "_", stimulus) + ".stimulus")
