"""Running a command on its inputs. A single input is a batch of one."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import typer

from cochlea.io.batch import RECORDINGS
from cochlea.support.batch.outcomes import Runner
from cochlea.support.batch.plan import STANDARD_INPUT, InputKind, find_inputs, result_names
from cochlea.support.errors import FileError, ParameterError
from cochlea.support.files import make_folder, require_all_writable, write_atomically
from cochlea.support.terminal import FAILED_INPUT, progress_bar, say


@dataclass(frozen=True)
class Task:
    source: Path
    targets: list[Path | None]  # one for each format; None is standard output
    figure: Path | None = None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.figure, *self.targets) if path is not None]


def plan_tasks(
    given: list[Path],
    output: Path | None,
    out_dir: Path | None,
    formats: tuple[str, ...],
    figure: Path | None = None,
    kind: InputKind = RECORDINGS,
    aliases: Mapping[Path, Path] | None = None,
) -> tuple[list[Task], list[str]]:
    """A task for each input, with results in `out_dir` if given, and errors for failed inputs.

    `aliases` has the file names of inputs that are no files.
    """
    if out_dir is None:
        return [Task(given[0], [output], figure)], []
    inputs, errors = find_inputs(given, out_dir, kind)
    inputs |= aliases or {}
    pairs = zip(inputs, result_names(inputs, formats, kind), strict=True)
    return [Task(path, [out_dir / n for n in names], figure) for path, names in pairs], errors


def pending_tasks(tasks: list[Task], skip_existing: bool) -> list[Task]:
    if skip_existing and any(None in task.targets for task in tasks):
        raise ParameterError("--skip-existing goes with -o or --out-dir")
    return [t for t in tasks if not (skip_existing and all(f.is_file() for f in t.files))]


def prepare_targets(tasks: list[Task], out_dir: Path | None, inputs: list[Path | None]) -> None:
    """Make the folders, and raise if a result cannot be written or would replace an input."""
    if out_dir is not None:
        folders = (target.parent for task in tasks for target in task.targets if target)
        for folder in dict.fromkeys([out_dir, *folders]):
            make_folder(folder)
    require_all_writable([path for task in tasks for path in task.files], protected_files(inputs))


def run_tasks(
    tasks: list[Task], runner: Runner, skipped: int, earlier_errors: list[str], verb: str
) -> None:
    done, errors = 0, list(earlier_errors)
    label = tasks[0].source.name if len(tasks) == 1 else f"{len(tasks)} files"
    printed = b""
    try:
        with progress_bar(label) as bar:
            outcomes = runner([task.source for task in tasks], lambda n: bar(n / len(tasks)))
            with closing(outcomes):
                for number, outcome in outcomes if tasks else ():
                    for warning in outcome.warnings:
                        say(f"warning: {warning}")
                    if outcome.hint:
                        say(f"note: {outcome.hint}")
                    if outcome.error:
                        errors.append(outcome.error)
                        continue
                    try:
                        printed += _write_files(tasks[number], outcome.files)
                        done += 1
                    except FileError as error:
                        errors.append(str(error))
        if printed:  # printed last, or the progress bar would be drawn over it
            write_result(None, printed)
    finally:
        if len(tasks) > 1 or skipped:
            say(f"{verb} {done}, skipped {skipped}, failed {len(errors)}.")
        for message in sorted(errors):
            say(f"error: {message}")
    if errors:
        raise typer.Exit(FAILED_INPUT)


def _write_files(task: Task, results: tuple[bytes, ...]) -> bytes:
    """Write a task's files, and return the result that is for standard output, if any."""
    printed = b""
    for target, data in zip(task.targets, results, strict=True):
        if target is None:
            printed = data
        else:
            write_result(target, data)
    return printed


def protected_files(inputs: Iterable[Path | None]) -> list[Path | int]:
    """The files that no result may replace, including one redirected to standard input."""
    files: list[Path | int] = [path for path in inputs if path is not None]
    if STANDARD_INPUT in files:
        with suppress(AttributeError, OSError):
            files.append(sys.stdin.fileno())
    return files


def write_result(path: Path | None, data: bytes) -> None:
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    else:
        with write_atomically(path) as file:
            file.write(data)
