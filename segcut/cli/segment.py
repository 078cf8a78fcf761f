"""`segcut segment`: masks and cut-outs from photos, scans, stacks and maps."""

from pathlib import Path
from typing import Annotated, Any

import typer

from segcut.cli.options import (
    BackgroundColours,
    Boxes,
    Features,
    ObjectColours,
    Scribbles,
    each_of,
    given,
    hint,
    output,
    parse_numbers,
    tuning,
)


def reading(text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Reading the image", **details)


def batches(text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Many files, and large ones", **details)


def click_on(what: str, name: str) -> Any:
    return hint(f"A point on the {what}; may repeat.", name, metavar="X,Y", parser=parse_click)


def parse_click(text: str) -> tuple[int, ...]:
    return parse_numbers(text, int, "120,80")


def parse_spacing(text: str) -> tuple[float, ...]:
    return parse_numbers(text, float, "4,1,1")


def parse_channels(text: str) -> tuple[int, ...]:
    channels = parse_numbers(text, int, "0,2")
    if min(channels) < 0 or len(set(channels)) < len(channels):
        raise typer.BadParameter(f"channels count from 0, and each is named once, unlike {text}")
    return channels


def parse_axes(text: str) -> str:
    axes = text.upper()
    if not {"Y", "X"} <= set(axes) <= set("TZCYXS") or len(set(axes)) < len(axes):
        raise typer.BadParameter(f"it takes Y, X and any of T, Z, C and S, once each, not {text!r}")
    return axes


def segment(
    images: Annotated[
        list[Path],
        typer.Argument(metavar="IMAGE", help="Files, folders or stores; - for standard input."),
    ],
    boxes: Boxes = None,
    clicks: Annotated[list[str] | None, click_on("object", "--click")] = None,
    background_clicks: Annotated[
        list[str] | None, click_on("background", "--background-click")
    ] = None,
    scribbles: Scribbles = None,
    markers: Annotated[
        Path | None, hint("A label image: 0 unmarked, 1 background, 2 and up objects.")
    ] = None,
    prior: Annotated[
        Path | None, hint("A rough mask or a probability map, of any size, to sharpen.")
    ] = None,
    prior_class: Annotated[
        str | None, hint("Which of the prior's channels or labels is the object.", metavar="N|NAME")
    ] = None,
    ignore: Annotated[Path | None, hint("A mask of the pixels to leave out.")] = None,
    find_similar: Annotated[
        bool, hint("Also take what looks like the marked objects.", "--find-similar", metavar="")
    ] = False,
    object_colours: ObjectColours = None,
    background_colours: BackgroundColours = None,
    mask: Annotated[
        str | None, output("The mask; - for standard output.", "-o", "--output", metavar="MASK")
    ] = None,
    cutout: Annotated[str | None, output("The object alone, with a soft edge.")] = None,
    overlay: Annotated[str | None, output("The outline on the photo, or on slices.")] = None,
    annotations: Annotated[str | None, output("COCO for .json, GeoJSON for .geojson.")] = None,
    backdrop: Annotated[
        str | None, output("Put this colour behind the cut-out.", metavar="COLOUR")
    ] = None,
    crop: Annotated[bool, output("Crop the cut-out to the object.", "--crop", metavar="")] = False,
    save_graph: Annotated[
        str | None, output("The last cut's graph, as DIMACS; implies --exact.")
    ] = None,
    as_json: Annotated[
        bool, output("Print one JSON object for each image.", "--json", metavar="")
    ] = False,
    features: Features = "auto",
    smoothness: Annotated[
        float, tuning("Higher gives simpler outlines.", min=0, metavar="X")
    ] = 1.0,
    connectivity: Annotated[
        int | None,
        tuning("Neighbours: 4 or 8 (usual) in a photo; 6 (usual) or 26 in a volume.", metavar="N"),
    ] = None,
    exact: Annotated[
        bool, tuning("Cut at full size, not coarse to fine.", "--exact", metavar="")
    ] = False,
    solver: Annotated[str, tuning("One of `segcut solvers`.", metavar="NAME")] = "auto",
    threads: Annotated[int | None, tuning("Threads for each cut.", min=1, metavar="N")] = None,
    channels: Annotated[
        Any, reading("Use only these, counting from 0.", parser=parse_channels, metavar="0,2")
    ] = None,
    axes: Annotated[
        str | None,
        reading(
            "The stored axes, if the file is silent or wrong.", parser=parse_axes, metavar="ZCYX"
        ),
    ] = None,
    spacing: Annotated[
        Any,
        reading(
            "Voxel size along each axis, if not the file's.", parser=parse_spacing, metavar="A,B,C"
        ),
    ] = None,
    series: Annotated[
        int | None, reading("Which of several DICOM series, or OME images.", min=1, metavar="N")
    ] = None,
    jobs: Annotated[
        int | None, batches("Files to work on at once.", "-j", "--jobs", min=1, metavar="N")
    ] = None,
    skip_existing: Annotated[
        bool, batches("Skip images whose outputs exist.", "--skip-existing", metavar="")
    ] = False,
    chunked: Annotated[
        bool,
        batches("Cut a Zarr store in chunks, even if it fits in memory.", "--chunked", metavar=""),
    ] = False,
    scheduler: Annotated[
        str | None,
        batches("Send the images, or a store's chunks, to this Dask cluster.", metavar="ADDRESS"),
    ] = None,
) -> None:
    """Separate objects from their background.

    With no hint it finds the object that stands out. With no output named it writes NAME.mask.png
    and NAME.cutout.png into the current folder; a scan, a stack or a map gets a mask in a format
    that keeps its place. For many images, give hints and outputs as folders. Examples:

    ```
    segcut segment photo.jpg --box 70,12,486,390 --cutout cup.png
    segcut segment cells.tif --channels 0 --click 40,52 --find-similar
    segcut segment dicom/ --markers seeds.seg.nrrd -o liver.nii.gz
    segcut segment map.tif --prior water.tif --annotations lakes.geojson
    segcut segment photos/ -o masks/ --annotations coco.json
    ```
    """
    import maxflow_core as mc

    if solver not in mc.solvers():
        raise typer.BadParameter(f"there is no solver named {solver!r}; see `segcut solvers`")
    if prior_class is not None and prior is None:
        raise typer.BadParameter("--prior-class chooses from a --prior, and there is none")
    if set(clicks or ()) & set(background_clicks or ()):
        raise typer.BadParameter("one point cannot be both a --click and a --background-click")

    from segcut.batch.job import Settings
    from segcut.batch.plan import Plan
    from segcut.cli.batches import run_plan
    from segcut.io import Request, parse_colour

    options = given(smoothness=smoothness, connectivity=connectivity, spacing=spacing)
    options |= given(exact=exact or save_graph is not None, solver=solver, threads=threads)
    settings = Settings(
        options | given(features=features, find_similar=find_similar),
        Request(axes, channels, series),
        boxes=each_of(boxes),
        clicks=each_of(clicks),
        background_clicks=each_of(background_clicks),
        prior_class=prior_class,
        object_colours=each_of(object_colours),
        background_colours=each_of(background_colours),
        backdrop=parse_colour(backdrop) if backdrop else None,
        crop=crop,
        chunked=chunked,
    )
    hints = given(scribbles=scribbles, markers=markers, prior=prior, ignore=ignore)
    outputs = given(mask=mask, cutout=cutout, overlay=overlay)
    plan = Plan(images, hints, outputs | given(annotations=annotations, graph=save_graph), settings)
    if not run_plan(
        plan, workers=jobs, scheduler=scheduler, skip_existing=skip_existing, as_json=as_json
    ):
        raise typer.Exit(1)
