"""The ear's commands. `transcription.cli` adds its own to `app`, and is the entry point."""

from typing import Annotated

import typer

from cochlea.cli.detect import detect
from cochlea.cli.imitate import imitate
from cochlea.cli.measure import measure
from cochlea.cli.plot import plot
from cochlea.cli.simulate import simulate
from cochlea.cli.sources import list_stimuli

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("cochlea-transcription"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """A model of the human ear, and music transcription built on it."""


app.command(no_args_is_help=True)(simulate)
app.command(no_args_is_help=True)(plot)
app.command()(measure)
app.command(no_args_is_help=True)(detect)
app.command(no_args_is_help=True)(imitate)
app.command("stimuli")(list_stimuli)
