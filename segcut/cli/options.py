"""Options that more than one subcommand takes."""

from pathlib import Path
from typing import Annotated, Any

import typer

HINTS, OUTPUTS, TUNING = "Hints", "Outputs", "Tuning"
FEATURES = ("auto", "learned", "colour")


def hint(text: str, *names: str, metavar: str = "FILE", **details: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=HINTS, **details)


def output(text: str, *names: str, metavar: str = "FILE") -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=OUTPUTS)


def tuning(text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=TUNING, **details)


def paint(side: str, usual: str) -> Any:
    text = f"The colour of the {side}'s strokes, if not {usual}."
    return typer.Option(f"--{side}-colour", metavar="COLOUR", help=text, rich_help_panel=HINTS)


def parse_numbers(text: str, kind: type, example: str) -> tuple[Any, ...]:
    try:
        return tuple(kind(part) for part in text.split(","))
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a list such as {example}") from None


def parse_box(text: str) -> tuple[int, ...]:
    box = parse_numbers(text, int, "10,20,300,200")
    if len(box) != 4:
        raise typer.BadParameter(f"it takes four numbers, X0,Y0,X1,Y1, and got {len(box)}")
    if box[0] >= box[2] or box[1] >= box[3]:
        raise typer.BadParameter(f"the box {text} has no area: X1,Y1 is its far corner, not a size")
    return box


def parse_features(text: str) -> str:
    features = text.lower().replace("color", "colour")
    if features not in FEATURES:
        raise typer.BadParameter(f"it is auto, learned or colour, not {text!r}")
    return features


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def each_of(repeated: list[str] | None) -> tuple[Any, ...]:
    """The parsed values of an option that may repeat, which typer lets us declare only as text."""
    return tuple(repeated or ())


Features = Annotated[
    str,
    tuning(
        "The evidence. auto is learned for photographs, and colour for anything else.",
        parser=parse_features,
        metavar="auto|learned|colour",
    ),
]
Boxes = Annotated[
    list[str] | None,
    hint(
        "A box around an object, in pixels from the top left; one for each object.",
        "--box",
        metavar="X0,Y0,X1,Y1",
        parser=parse_box,
    ),
]
Scribbles = Annotated[
    Path | None, hint("Painted strokes: green or white on the object, red on the background.")
]
ObjectColours = Annotated[list[str] | None, paint("object", "green or white")]
BackgroundColours = Annotated[list[str] | None, paint("background", "red")]
