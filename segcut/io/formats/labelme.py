"""labelme's JSON files, whose shapes are drawn into named labels."""

import base64
import io
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from segcut.io.axes import Request, Stored
from segcut.io.limits import Refusal

if TYPE_CHECKING:
    from PIL.ImageDraw import ImageDraw

JSON_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{")
UNLABELLED = "__ignore__"
LINE_WIDTH, POINT_RADIUS = 10, 5  # in pixels, as labelme's own export draws them


@contextmanager
def open_labelme(file: IO[bytes], request: Request) -> Iterator[Stored]:
    """Each name is a label from 2 up, in the order in which they first appear."""
    try:
        document = json.load(file)
    except UnicodeDecodeError:
        raise Refusal("its text is not in UTF-8") from None
    except json.JSONDecodeError as error:
        raise Refusal(f"its JSON is truncated or damaged at line {error.lineno}") from None
    if request.like is None or "shapes" not in document:
        raise Refusal("it is not an image: of JSON files, only labelme's are read, and as hints")
    for number, each in enumerate(document["shapes"], start=1):
        if not is_whole(each):
            raise Refusal(f"its shape {number} needs a label, and points that are pairs of numbers")
    names = dict.fromkeys(shape["label"] for shape in document["shapes"])
    names.pop(UNLABELLED, None)
    labels = {name: label for label, name in enumerate(names, start=2)}
    size = document.get("imageHeight"), document.get("imageWidth")
    shape = tuple(map(int, size)) if all(size) else request.like.shape[-2:]
    draw = partial(draw_shapes, document["shapes"], labels, shape)
    yield Stored(shape, "YX", draw, names={label: name for name, label in labels.items()})


def is_whole(shape: Any) -> bool:
    with suppress(KeyError, TypeError, ValueError):
        points = np.array(shape["points"], float)
        is_drawable = points.shape[1:] == (2,) and np.isfinite(points).all()
        return isinstance(shape["label"], str) and bool(is_drawable)
    return False


def draw_shapes(
    shapes: list[dict[str, Any]], labels: Mapping[str, int], size: tuple[int, ...]
) -> np.ndarray:
    from PIL.ImageDraw import Draw

    canvas = Image.new("I", (size[1], size[0]))
    for shape in shapes:
        draw_shape(Draw(canvas), shape, labels.get(shape["label"], 0))
    return np.array(canvas).astype(np.min_scalar_type(len(labels) + 1))


def draw_shape(pen: "ImageDraw", shape: Mapping[str, Any], label: int) -> None:
    points = [(float(x), float(y)) for x, y in shape["points"]]
    match shape.get("shape_type") or "polygon":
        case "polygon" | "oriented_rectangle":
            pen.polygon(points, fill=label, outline=label)
        case "rectangle":
            pen.rectangle([*np.min(points, axis=0), *np.max(points, axis=0)], fill=label)
        case "circle":
            pen.circle(points[0], math.dist(*points), fill=label)
        case "line" | "linestrip":
            pen.line(points, fill=label, width=LINE_WIDTH)
        case "point" | "points":
            for point in points:
                pen.circle(point, POINT_RADIUS, fill=label)
        case "mask":
            with Image.open(io.BytesIO(base64.b64decode(shape["mask"])), formats=["PNG"]) as patch:
                covered = Image.fromarray(np.array(patch) > 0)
            pen.bitmap((int(points[0][0]), int(points[0][1])), covered, fill=label)
        case other:
            raise Refusal(f"it has a shape of the unknown type {other!r}")
