"""cochlea transcribe --out-dir"""

from contextlib import closing
from pathlib import Path

import typer

from cochlea.errors import FileError
from cochlea.files import make_folder, require_all_writable
from cochlea.terminal import FAILED_INPUT, progress_bar, say
from transcription.batch.job import Recipe, Runner
from transcription.batch.plan import found_inputs, result_names
from transcription.cli.targets import protected, write_result


def run_batch(
    given: list[Path],
    out_dir: Path,
    recipe: Recipe,
    runner: Runner,
    skip_existing: bool,
    also_read: list[Path | None],
) -> None:
    inputs, errors = found_inputs(given, out_dir)
    names = result_names(inputs, recipe.formats)
    plan = [(path, [out_dir / n for n in each]) for path, each in zip(inputs, names, strict=True)]
    todo = [item for item in plan if not (skip_existing and all(t.is_file() for t in item[1]))]
    everything = [target for _, targets in todo for target in targets]
    for folder in dict.fromkeys([out_dir, *(target.parent for target in everything)]):
        make_folder(folder)
    require_all_writable(everything, protected([*inputs, *also_read]))

    done, label = 0, todo[0][0].name if len(todo) == 1 else f"{len(todo)} recordings"
    try:
        with progress_bar(label) as bar:
            outcomes = runner(recipe, [path for path, _ in todo], lambda n: bar(n / len(todo)))
            with closing(outcomes):
                for number, outcome in outcomes if todo else ():
                    for warning in outcome.warnings:
                        say(f"warning: {warning}")
                    if error := outcome.error or _write(todo[number][1], outcome.files):
                        errors.append(error)
                    done += not error
    finally:
        skipped = len(plan) - len(todo)
        if len(plan) > 1 or skipped:
            say(f"Transcribed {done}, skipped {skipped}, failed {len(errors)}.")
        for error in sorted(errors):
            say(f"error: {error}")
    if errors:
        raise typer.Exit(FAILED_INPUT)


def _write(targets: list[Path], files: tuple[bytes, ...]) -> str:
    try:
        for target, data in zip(targets, files, strict=True):
            write_result(target, data)
    except FileError as error:
        return str(error)
    return ""
