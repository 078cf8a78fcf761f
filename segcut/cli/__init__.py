"""The `segcut` command: one module for each subcommand.

A subcommand parses, calls the library and prints. It imports the library inside its function, so
that help and usage errors are instant, and it lets the library's exceptions reach `main`.
"""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from segcut.cli.console import (
    MISTAKES,
    complain,
    explain,
    plain_logs,
    plain_warnings,
    terminating_as_interrupted,
)

COMMANDS = ["segment", "edit", "stereo", "solve", "solvers", "generate", "bench", "evaluate"]
INTERRUPTED = 130  # what shells report for Ctrl-C
YOUNG_OBJECTS = 200_000  # between collections; importing numpy and numba makes about as many


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if arguments is None:  # the process is ours
        arguments = sys.argv[1:]
        collect_seldom()
    arguments = list(arguments) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name may not fit its encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with plain_logs(), plain_warnings(), terminating_as_interrupted():
            app = build_app(arguments[:1] if arguments[0] in COMMANDS else COMMANDS)
            status = app(arguments, prog_name="segcut", standalone_mode=False) or 0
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


def collect_seldom() -> None:
    """Searching the libraries' objects for garbage would take a quarter of a short run."""
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)


def build_app(commands: list[str]) -> typer.Typer:
    """The command line with only these subcommands, as each takes time to import."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": british},
    )
    app.callback()(overview)
    for name in commands:
        app.command()(getattr(import_module(f"{__name__}.{name}"), name))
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
