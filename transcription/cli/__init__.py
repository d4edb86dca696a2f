"""The `cochlea` command: the ear's commands, and those of transcription."""

from cochlea.cli import app
from cochlea.support.terminal import run
from transcription.cli import library
from transcription.cli.adapt import adapt
from transcription.cli.demo import demo
from transcription.cli.events import events
from transcription.cli.notate import notate
from transcription.cli.serve import serve
from transcription.cli.transcribe import transcribe

app.command()(demo)
app.command(no_args_is_help=True)(transcribe)
app.command(no_args_is_help=True)(notate)
app.command(no_args_is_help=True)(events)
app.command(no_args_is_help=True)(adapt)
app.command()(serve)
app.add_typer(library.app, name="library")


def main() -> None:
    run(app)
