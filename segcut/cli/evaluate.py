"""`segcut evaluate`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from segcut.cli.bench import prepare_folder, show
from segcut.cli.console import MISTAKES, complain, explain, note, progress_bar
from segcut.cli.options import Features

if TYPE_CHECKING:
    from segcut.evaluation.trials import Score

HEADINGS = "IoU", "F", "s", "clicks"


class Mode(StrEnum):
    box = "box"
    scribbles = "scribbles"
    none = "none"
    clicks = "clicks"


def evaluate(
    dataset: Annotated[
        Path, typer.Argument(help="A folder with images/, masks/ and perhaps scribbles/.")
    ],
    mode: Annotated[
        Mode,
        typer.Option(help="A box around each true mask, scribbles/, no hints, or clicks."),
    ] = Mode.box,
    features: Features = "auto",
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder for the scores and the worst cases.")
    ] = Path("evaluation"),
    peer: Annotated[bool, typer.Option(help="Score cv2.grabCut too, if it is installed.")] = True,
    as_json: Annotated[
        bool,
        typer.Option("--json", help="Print an object for each image and method, then the means."),
    ] = False,
) -> None:
    """Score masks against a data set's true ones.

    It reports intersection over union (IoU), the boundary F-score (F) and seconds (s), for each
    image and overall, and draws the worst cases. With clicks, it counts those that reach IoU 0.9.
    """
    from segcut.datasets import list_examples
    from segcut.evaluation import grabcut
    from segcut.evaluation.sheet import contact_sheet, worst
    from segcut.evaluation.trials import Trial, mean_scores, run_trial
    from segcut.io import write_image

    examples = list_examples(dataset)
    if mode == Mode.scribbles and not any(example.scribbles for example in examples):
        raise FileNotFoundError(f"{dataset} has no scribbles/ for its images: try --mode box")
    if not any(example.mask for example in examples):
        raise FileNotFoundError(f"{dataset} has no masks/ with the names of its images")
    table, sheet = output / f"{mode}.csv", output / f"{mode}.worst.png"
    prepare_folder(output, table.name)

    scored: list[tuple[str, dict[str, Score]]] = []
    shown: list[Trial] = []
    with progress_bar("Scoring", len(examples)) as step:
        for example in examples:
            try:
                trial = run_trial(example, mode, peer and grabcut.is_installed(), features)
            except MISTAKES as error:
                complain(explain(error))
            else:
                scored.append((trial.name, trial.scores))
                shown = worst([*shown, trial])
            step()
    if scored:
        report([*scored, ("mean", mean_scores([each for _, each in scored]))], table, as_json)
        write_image(sheet, contact_sheet(shown))
        note(f"Wrote {table} and {sheet}.")
    if len(scored) < len(examples):
        complain(f"{len(examples) - len(scored)} of {len(examples)} images could not be scored")
        raise typer.Exit(1)


def report(scored: list[tuple[str, dict[str, "Score"]]], table: Path, as_json: bool) -> None:
    """Save and print the scores, of which the last are the means."""
    from segcut.bench.results import printable, write_csv
    from segcut.bench.tables import Table

    means = scored[-1][1]
    shown = len(HEADINGS) - (not any(score.clicks for score in means.values()))
    rows: list[dict[str, Any]] = [
        {"image": printable(name), "method": method, **dict(list(score._asdict().items())[:shown])}
        for name, scores in scored
        for method, score in scores.items()
    ]
    write_csv(table, rows)
    if as_json:
        print(*map(json.dumps, rows), sep="\n")
        return
    header = ["image", *(f"{method} {heading}" for method in means for heading in HEADINGS[:shown])]
    cells = [
        [printable(name), *(f"{value:.3f}" for score in scores.values() for value in score[:shown])]
        for name, scores in scored
    ]
    (ours, own), *peers = means.items()
    speeds = [
        f"{ours} is {its.seconds / own.seconds:.1f} times as fast as {n}." for n, its in peers
    ]
    show([Table("Scores", header, cells, " ".join(speeds))])
