"""The `segcut` command: one module for each subcommand.

A subcommand parses, calls the library and prints. It imports the library inside its function, so
that help and usage errors are instant, and it lets the library's exceptions reach `main`.
"""

import atexit
import gc
import io
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from segcut.cli.bench import bench
from segcut.cli.console import (
    MISTAKES,
    complain,
    explain,
    plain_logs,
    plain_warnings,
    terminating_as_interrupted,
)
from segcut.cli.edit import edit
from segcut.cli.evaluate import evaluate
from segcut.cli.generate import generate
from segcut.cli.segment import segment
from segcut.cli.solve import solve
from segcut.cli.solvers import solvers
from segcut.cli.stereo import stereo

COMMANDS: list[Callable[..., None]] = [
    segment,
    edit,
    stereo,
    solve,
    solvers,
    generate,
    bench,
    evaluate,
]

INTERRUPTED = 130  # what shells report for Ctrl-C


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name may not fit its encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # collecting numba's objects would take a fifth of a short run
    try:
        with plain_logs(), plain_warnings(), terminating_as_interrupted():
            status = build_app()(arguments, prog_name="segcut", standalone_mode=False) or 0
    except typer.TyperException as error:
        complain(error.format_message())
        return error.exit_code
    except MISTAKES as error:
        complain(explain(error))
        return 1
    except KeyboardInterrupt:
        status = INTERRUPTED
    if status == INTERRUPTED:
        complain("interrupted")
    return status


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": british},
    )
    app.callback()(overview)
    for command in COMMANDS:
        app.command()(command)
    return app


def british(option: str) -> str:
    """Accept both spellings of colour, and show one."""
    return option.replace("color", "colour")


def print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"segcut {version('segcut')}")
        raise typer.Exit


def overview(
    version: Annotated[
        bool, typer.Option("--version", callback=print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Graph-cut segmentation, stereo and max-flow."""
