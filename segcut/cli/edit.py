"""`segcut edit`: click and paint in the browser, and see the masks follow."""

from contextlib import nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from segcut.cli.console import note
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
)
from segcut.extras import import_extra

if TYPE_CHECKING:
    from segcut.editor.folder import Folder

MOST_LISTED = 12  # files that are named at the end; more are counted


def edit(
    image: Annotated[
        Path, typer.Argument(metavar="IMAGE|FOLDER", help="A photo, or a folder of them.")
    ],
    boxes: Boxes = None,
    scribbles: Scribbles = None,
    prior: Annotated[Path | None, hint("A rough mask, or probabilities, to start from.")] = None,
    object_colours: ObjectColours = None,
    background_colours: BackgroundColours = None,
    features: Features = "auto",
    mask: Annotated[
        Path | None, output("Instead of NAME.mask.png; or a folder for all.", "-o", "--output")
    ] = None,
    cutout: Annotated[Path | None, output("Instead of NAME.cutout.png.")] = None,
    save_scribbles: Annotated[Path | None, output("Instead of NAME.scribbles.png.")] = None,
    annotations: Annotated[
        Path | None, output("Export COCO to this .json file, also on stopping.")
    ] = None,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", show_default="a free one", help="The port."),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", metavar="", help="Only print the address.")
    ] = False,
) -> None:
    """Label photos by clicking and painting on them, in your browser.

    Every change is kept in NAME.session.json, and the same command carries on where you stopped.
    The page is served to this machine alone. Ctrl-C stops it.
    """
    for module in "starlette", "uvicorn":
        import_extra(module, "editor", "the editor")
    from segcut.editor.folder import Folder
    from segcut.editor.places import Options

    outputs = given(mask=mask, cutout=cutout, scribbles=save_scribbles, annotations=annotations)
    hints = given(scribbles=scribbles, prior=prior)
    colours = each_of(object_colours), each_of(background_colours)
    folder = Folder(image, Options(hints, outputs, each_of(boxes), features, *colours))
    if not folder.places.is_folder:
        folder.session(0)  # so that a mistake is reported here, and not in the page
    serve(folder, port, browse=not no_browser)
    finish(folder, export=annotations is not None)


def serve(folder: "Folder", port: int, *, browse: bool) -> None:
    from segcut.editor.browser import browsing
    from segcut.editor.server import Server

    server = Server(folder, port)
    with suppress(KeyboardInterrupt), browsing(server.address) if browse else nullcontext():
        print(server.address, flush=True)
        note("The editor is at that address. Press Ctrl-C to stop it.")
        server.run()


def finish(folder: "Folder", *, export: bool) -> None:
    from segcut.editor.folder import DONE, STARTED

    if problems := folder.close():
        raise OSError(f"the last changes are lost: {problems[0]}")
    if export and (DONE in folder.progress or STARTED in folder.progress):
        folder.export()
    if len(folder.written) > MOST_LISTED:
        print(f"wrote {len(folder.written)} files")
    elif folder.written:
        print(f"wrote {', '.join(map(str, folder.written))}")
    if folder.places.is_folder:
        note(f"{folder.progress.count(DONE)} of {len(folder)} pictures are done.")
    unsaved = "; the changes since the last save are kept for next time"
    note(f"Stopped{unsaved * (STARTED in folder.progress)}.")
