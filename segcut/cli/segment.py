"""`segcut segment`: masks and cut-outs from photos and volumes."""

from pathlib import Path
from typing import Annotated, Any

import typer

from segcut.cli.options import (
    BackgroundColours,
    Box,
    ObjectColours,
    Scribbles,
    hint,
    output,
    parse_numbers,
    tuning,
)

BATCHES = "Many files"


def parse_spacing(text: str) -> tuple[float, ...]:
    return parse_numbers(text, float, "4,1,1")


def segment(
    images: Annotated[
        list[Path],
        typer.Argument(metavar="IMAGE", help="Photos, volumes or folders; - for standard input."),
    ],
    box: Box = None,
    scribbles: Scribbles = None,
    markers: Annotated[
        Path | None, hint("A label image: 0 unmarked, 1 background, 2 and up objects.")
    ] = None,
    prior: Annotated[
        Path | None, hint("A rough mask or a probability map, of any size, to sharpen.")
    ] = None,
    object_colours: ObjectColours = None,
    background_colours: BackgroundColours = None,
    mask: Annotated[
        str | None, output("The mask; - for standard output.", "-o", "--output", metavar="MASK")
    ] = None,
    cutout: Annotated[str | None, output("The object alone, with a soft edge.")] = None,
    overlay: Annotated[str | None, output("The outline on the photo, or on slices.")] = None,
    backdrop: Annotated[
        str | None, output("Put this colour behind the cut-out.", metavar="COLOUR")
    ] = None,
    crop: Annotated[
        bool, output("Crop the cut-out to the object.", "--crop", metavar=None)
    ] = False,
    save_graph: Annotated[
        str | None, output("The last cut's graph, as DIMACS; implies --exact.")
    ] = None,
    as_json: Annotated[
        bool, output("Print one JSON object for each image.", "--json", metavar=None)
    ] = False,
    smoothness: Annotated[
        float, tuning("Higher gives simpler outlines.", min=0, metavar="X")
    ] = 1.0,
    connectivity: Annotated[
        int | None,
        tuning("Neighbours: 4 or 8 (usual) in a photo; 6 (usual) or 26 in a volume.", metavar="N"),
    ] = None,
    spacing: Annotated[
        Any,
        tuning(
            "Voxel size along each axis, if not the file's.", parser=parse_spacing, metavar="A,B,C"
        ),
    ] = None,
    exact: Annotated[bool, tuning("Cut at full size, not coarse to fine.", "--exact")] = False,
    solver: Annotated[str, tuning("One of `segcut solvers`.", metavar="NAME")] = "auto",
    threads: Annotated[int | None, tuning("Threads for each cut.", min=1, metavar="N")] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            "-j",
            "--jobs",
            min=1,
            metavar="N",
            help="Files to work on at once.",
            rich_help_panel=BATCHES,
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Send the images, or a Zarr store's chunks, to this Dask cluster.",
            rich_help_panel=BATCHES,
        ),
    ] = None,
    skip_existing: Annotated[
        bool,
        typer.Option(
            "--skip-existing", help="Skip images whose outputs exist.", rich_help_panel=BATCHES
        ),
    ] = False,
) -> None:
    """Separate an object from its background.

    With no hint it finds the object that stands out. With no output named it writes NAME.mask.png
    and NAME.cutout.png into the current folder. For many images, give hints and outputs as folders.
    """
    import maxflow_core as mc

    if solver not in mc.solvers():
        raise typer.BadParameter(f"there is no solver named {solver!r}; see `segcut solvers`")

    from segcut.batch.job import Settings
    from segcut.batch.plan import Plan
    from segcut.cli.batches import run_plan
    from segcut.io import parse_colour

    options = given(box=box, smoothness=smoothness, connectivity=connectivity, spacing=spacing)
    settings = Settings(
        options | given(exact=exact or save_graph is not None, solver=solver, threads=threads),
        object_colours=tuple(object_colours or ()),
        background_colours=tuple(background_colours or ()),
        backdrop=parse_colour(backdrop) if backdrop else None,
        crop=crop,
    )
    hints = given(scribbles=scribbles, markers=markers, prior=prior)
    outputs = given(mask=mask, cutout=cutout, overlay=overlay, graph=save_graph)
    plan = Plan(images, hints, outputs, settings)
    if not run_plan(
        plan, workers=jobs, scheduler=scheduler, skip_existing=skip_existing, as_json=as_json
    ):
        raise typer.Exit(1)


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
