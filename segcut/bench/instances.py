"""Named graphs, each made only when its turn comes."""

import functools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from skimage.measure import block_reduce

import maxflow_core as mc
import segcut
from segcut import io, samples
from segcut.bench import recipes
from segcut.bench.forms import AnyGraph
from segcut.datasets import Box
from segcut.geometry import bounds
from segcut.pixels import to_rgba8


class Problem(NamedTuple):
    graph: AnyGraph
    illustrate: Callable[[NDArray[np.bool_]], NDArray[np.uint8]] | None = None  # from the cut
    published_value: float | None = None


class Instance(NamedTuple):
    name: str
    family: str
    load: Callable[[], Problem]
    harder_than: str | None = None  # the instance before it in a series of growing sizes


class Scene(NamedTuple):
    """An RGB photo with both kinds of hint."""

    photo: NDArray[np.uint8]
    inside: NDArray[np.bool_]  # the box
    strokes: NDArray[np.uint8]

    def shrunk(self, step: int) -> "Scene":
        strokes = block_reduce(self.strokes, step, np.max)
        return Scene(shrunk(self.photo, step), self.inside[::step, ::step], strokes)


Kinds = dict[str, Callable[[Scene, int], mc.GridGraph]]

BARE: Kinds = {"bare": lambda scene, n: recipes.bare_graph(scene.photo, scene.strokes, n)}
KINDS: Kinds = {
    "box": lambda scene, n: recipes.box_graph(scene.photo, scene.inside, n),
    "seeded": lambda scene, n: recipes.seeded_graph(scene.photo, scene.strokes, n),
    "denoising": lambda scene, n: recipes.denoising_graph(scene.photo, n),
}


def _in_floats(kind: str, scene: Scene, neighbours: int) -> mc.GridGraph:
    return recipes.in_nats(KINDS[kind](scene, neighbours))


def _segmenter_graph(features: str, scene: Scene, neighbours: int) -> mc.GridGraph:
    """The last graph that `segment` cuts, given the box."""
    rows, columns = bounds(scene.inside)
    box = columns.start, rows.start, columns.stop, rows.stop
    graph = segcut.segment(scene.photo, box=box, features=features, connectivity=neighbours).graph
    assert graph is not None
    return graph


FLOATS: Kinds = {f"float-{kind}": functools.partial(_in_floats, kind) for kind in KINDS}
MASKS: Kinds = {name: functools.partial(_segmenter_graph, name) for name in ("colour", "learned")}


def shrunk(photo: NDArray[np.uint8], step: int) -> NDArray[np.uint8]:
    return np.asarray(Image.fromarray(photo).reduce(step))


def read_rgb(path: Path) -> NDArray[np.uint8]:
    picture = io.read_picture(path)
    if picture.is_volume:
        raise ValueError(f"{path} is a volume: benchmark volumes as NIfTI or .npy files")
    return to_rgba8(picture.pixels)[..., :3]


def read_volume(path: Path) -> NDArray:
    picture = io.read_picture(path)
    if picture.pixels.ndim != 3 or not picture.is_volume:
        raise ValueError(f"{path} is not a volume of one channel")
    if not np.isfinite(picture.pixels).all():
        raise ValueError(f"{path} has voxels that are NaN or infinite")
    return picture.pixels


def read_scene(photo: Path, box: Box | None = None, scribbles: Path | None = None) -> Scene:
    """Without hints, the box is the middle three quarters; strokes are a frame and a cross."""
    image = read_rgb(photo)
    height, width = image.shape[:2]
    x0, y0, x1, y1 = box or (width // 8, height // 8, width - width // 8, height - height // 8)
    inside = np.zeros((height, width), bool)
    inside[y0:y1, x0:x1] = True
    if scribbles:
        return Scene(image, inside, io.read_scribbles(scribbles, image).astype(np.uint8))
    strokes = np.ones((height, width), np.uint8)
    strokes[2:-2, 2:-2] = 0
    strokes[height // 2, width * 3 // 8 : width * 5 // 8 + 1] = 2
    strokes[height * 3 // 8 : height * 5 // 8 + 1, width // 2] = 2
    return Scene(image, inside, strokes)


def sample_scene(name: str) -> Scene:
    return read_scene(samples.photo(name), samples.BOXES[name], samples.scribbles(name))


def scenes(photos: list[Path]) -> dict[str, Scene]:
    """The scenes of some photos, by name; or, with none, those of the samples."""
    given = {photo.name: read_scene(photo) for photo in photos}
    return given or {name: sample_scene(name) for name in samples.BOXES}


def photo_instances(
    name: str, scene: Callable[[], Scene], kinds: Kinds = KINDS
) -> Iterator[Instance]:
    def load(kind: str, neighbours: int) -> Problem:
        shown = scene()
        return Problem(kinds[kind](shown, neighbours), functools.partial(_masked, shown.photo))

    for kind in kinds:
        for neighbours in (4, 8):
            family = f"{kind}-{neighbours}"
            yield Instance(f"{name}/{family}", family, functools.partial(load, kind, neighbours))


def volume_instances(name: str, volume: Callable[[], NDArray]) -> Iterator[Instance]:
    def load(neighbours: int) -> Problem:
        voxels = volume()
        middle = voxels.shape[-1] // 2
        shown = to_rgba8(voxels[..., middle].astype(np.float32))[..., :3]
        graph = recipes.volume_graph(voxels, neighbours)
        return Problem(graph, lambda side: _masked(shown, side[..., middle]))

    for neighbours in (6, 26):
        family = f"volume-{neighbours}"
        yield Instance(f"{name}/{family}", family, functools.partial(load, neighbours))


def generated_instance(family: str, size: int) -> Instance:
    return Instance(
        f"{family}/{size}", family, lambda: Problem(mc.generators.generate(family, size))
    )


def growing(instances: Iterable[Instance]) -> Iterator[Instance]:
    """Mark instances as ever larger within each family, so that a time-out stands for the rest."""
    previous: dict[str, str] = {}
    for instance in instances:
        yield instance._replace(harder_than=previous.get(instance.family))
        previous[instance.family] = instance.name


def _masked(photo: NDArray[np.uint8], side: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """The photo with its sink side dimmed to blue."""
    return np.where(side[..., None], photo, photo // 5 + np.array([10, 25, 70], np.uint8))
