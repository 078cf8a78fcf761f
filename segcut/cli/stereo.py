"""`segcut stereo`: a disparity map from a rectified pair."""

import itertools
import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from segcut.cli.console import complain, note, progress_bar

if TYPE_CHECKING:
    from maxflow_core import Move
    from segcut.correspondence import Disparity


class Method(StrEnum):
    KZ2 = "kz2"
    BVZ = "bvz"


class Cost(StrEnum):
    CENSUS = "census"
    INTENSITY = "intensity"


def _file(text: str) -> Any:
    return Option(help=text, metavar="FILE")


def stereo(
    left: Annotated[Path, Argument(help="The left view.", metavar="LEFT")],
    right: Annotated[Path, Argument(help="The right view, rectified with it.", metavar="RIGHT")],
    max_disparity: Annotated[
        int | None, Option(help="The largest shift, in pixels. Found if not given.", metavar="N")
    ] = None,
    min_disparity: Annotated[
        int | None, Option(help="The smallest shift. 0 if only the largest is given.", metavar="N")
    ] = None,
    subpixel: Annotated[bool, Option("--subpixel", help="Refine to fractions of a pixel.")] = False,
    method: Annotated[Method, Option(help="kz2 finds occlusions; bvz is faster.")] = Method.KZ2,
    cost: Annotated[Cost, Option(help="census survives a change of exposure.")] = Cost.CENSUS,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            help="Floats as .pfm, .tif or .npy, or colours as .png. May be repeated.",
            metavar="FILE",
        ),
    ] = None,
    kitti: Annotated[Path | None, _file("Write KITTI's 16-bit PNG.")] = None,
    occlusions: Annotated[Path | None, _file("Write a mask, white where occluded.")] = None,
    truth: Annotated[Path | None, _file("True disparities: print the bad-pixel rate.")] = None,
    truth_scale: Annotated[float, Option(help="What to divide them by.", metavar="S")] = 1,
    truth_mask: Annotated[Path | None, _file("White where to score; else where visible.")] = None,
    save_graphs: Annotated[
        Path | None, Option(help="Write each move's graph here, as DIMACS.", metavar="DIR")
    ] = None,
    solver: Annotated[str, Option(help="See `segcut solvers`.", metavar="NAME")] = "auto",
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Find the disparity of each pixel in the left view of a stereo pair.

    With no output named, it writes NAME.disparity.pfm, NAME.disparity.png and, for kz2,
    NAME.occlusions.png into the current folder.
    """
    from segcut import io
    from segcut.correspondence.matching import match, prepared_pair

    outputs = outputs or []
    if not outputs and not kitti:
        outputs = [Path(f"{left.stem}.disparity.{suffix}") for suffix in ("pfm", "png")]
        if method is Method.KZ2:
            occlusions = occlusions or Path(f"{left.stem}.occlusions.png")
    written = _checked(outputs, kitti, occlusions, inputs=[left, right, truth, truth_mask])
    views = io.read_image(left), io.read_image(right)
    score = _scorer(views[0].shape[:2], truth, truth_scale, truth_mask)
    pair, doubt = prepared_pair(*views, min_disparity, max_disparity, cost.value)
    lowest, highest = pair.disparities[0], pair.disparities[-1]
    if doubt:
        complain(f"warning: {doubt}")
    if max_disparity is None:
        note(f"Found the range: searching disparities from {lowest} to {highest}")
    name = f"{method.upper()}-{left.stem}"
    with _following_moves(len(pair.disparities), save_graphs, name) as follow:
        found = match(pair, subpixel=subpixel, method=method.value, solver=solver, callback=follow)
    _write(found, outputs, kitti, occlusions)

    facts = {"energy": found.energy, "occluded_percent": 100 * found.occluded.mean()}
    facts |= {"min_disparity": lowest, "max_disparity": highest}
    if score:
        facts["bad_pixels_percent"] = score(found.disparity)
    facts["outputs"] = list(map(str, written))
    (note if io.PIPE in written else print)(json.dumps(facts) if as_json else _summary(facts))


def _checked(
    outputs: list[Path], kitti: Path | None, mask: Path | None, inputs: list[Path | None]
) -> list[Path]:
    """Everything to be written, once it is sure that it can be."""
    from segcut import io
    from segcut.io.disparity import check_disparity_format, check_kitti_format

    for path in outputs:
        check_disparity_format(path)
    if kitti:
        check_kitti_format(kitti)
    if mask:
        io.check_format(mask, lossless=True)
    paths = list(outputs)
    for what, extra in (("KITTI's format", kitti), ("the occlusions", mask)):
        if extra and extra.resolve() in map(Path.resolve, paths):
            raise ValueError(f"cannot write both the disparities and {what} to {extra}")
        paths += [extra] if extra else []
    for path in paths:
        io.check_writable(path, filter(None, inputs))
    return paths


def _write(found: "Disparity", outputs: list[Path], kitti: Path | None, mask: Path | None) -> None:
    from segcut import io
    from segcut.io.disparity import write_disparity, write_kitti

    for path in outputs:
        write_disparity(path, found.disparity)
    if kitti and (lost := write_kitti(kitti, found.disparity)):
        complain(
            f"warning: KITTI's format holds disparities from 0 to under 256, so {kitti} marks "
            f"{lost:,} pixels as unknown"
        )
    if mask:
        io.write_image(mask, found.occluded.astype("uint8") * 255)


def _scorer(
    shape: tuple[int, ...], truth: Path | None, scale: float, mask: Path | None
) -> Callable[[Any], float] | None:
    """The bad-pixel rate as a function of the disparities. The files are read before the work."""
    from segcut.correspondence.scoring import Truth
    from segcut.io.disparity import read_scored, read_truth

    if truth is None:
        if mask or scale != 1:
            raise typer.BadParameter("--truth-mask and --truth-scale need --truth")
        return None
    scored = read_scored(mask, shape) if mask else None
    return Truth(read_truth(truth, shape, scale), scored).bad_pixel_rate


@contextmanager
def _following_moves(
    n_labels: int, folder: Path | None, name: str
) -> Iterator[Callable[["Move"], None]]:
    """A callback that shows a bar for each sweep, and saves the graphs if there is a folder."""
    import maxflow_core as mc

    numbers = itertools.count()
    step: Any = None

    def follow(move: "Move") -> None:
        nonlocal step
        number = next(numbers)
        if number % n_labels == 0:
            bar.close()
            step = bar.enter_context(progress_bar(f"Sweep {move.sweep + 1}", n_labels))
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            mc.write_dimacs(move.graph, folder / f"{name}-{number:03}.max")
        step()

    with ExitStack() as bar:
        yield follow


def _summary(facts: dict[str, Any]) -> str:
    lines = [
        f"Wrote {', '.join(facts['outputs'])}",
        f"Energy {facts['energy']}; {facts['occluded_percent']:.1f}% of the pixels are occluded",
    ]
    if "bad_pixels_percent" in facts:
        lines.append(f"Bad pixels (more than 1 off): {facts['bad_pixels_percent']:.2f}%")
    return "\n".join(lines)
