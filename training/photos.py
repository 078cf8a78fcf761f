"""The labelled photos, and the views of them that the head learns from."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageEnhance, ImageFilter
from scipy import ndimage

from segcut.geometry import Mask, bounds
from segcut.segmentation.evidence.learned.views import Bytes, framed

HELD_OUT = 12  # One photo in so many is kept from training, to tune the cut on.
COLLAGES = 700
SMALLEST_OBJECT = 0.002  # As a share of a view.


class Photo(NamedTuple):
    """A photo, or a part of one, and the objects that can be asked for in it."""

    rgb: Bytes
    objects: list[Mask]
    salient: bool  # The first object is the answer when there are no hints.
    precise: bool  # The outlines follow pixels, and are not coarse polygons.
    zoomed: bool = False  # The view was framed around the first object.


def files(data: Path, held_out: bool) -> list[Path]:
    """The photos that are trained on, or those that are not."""
    photos = sorted(data.glob("*/images/*.jpg"))
    return [path for index, path in enumerate(photos) if (index % HELD_OUT == 0) == held_out]


def read(path: Path) -> Photo:
    rgb, folder = np.asarray(Image.open(path).convert("RGB")), path.parents[1]
    if folder.name == "salient":
        mask = np.asarray(Image.open(folder / "masks" / f"{path.stem}.png").convert("L")) > 127
        return Photo(rgb, [mask, *_separate_things(mask)], salient=True, precise=True)
    numbers = np.asarray(Image.open(folder / "instances" / f"{path.stem}.png"))
    objects = [numbers == number for number in np.unique(numbers[numbers > 0])]
    return Photo(rgb, objects, salient=False, precise=False)


def views(data: Path, share: int, shares: int) -> Iterator[Photo]:
    """One worker's share of the views: photos whole, their objects from close by, and collages."""
    paths = files(data, held_out=False)
    for index in range(share, len(paths), shares):
        photo, random = read(paths[index]), np.random.default_rng([0, index])
        yield photo
        for target in range(1 if photo.salient else len(photo.objects)):
            yield _close_up(_recoloured(photo, random), target, random)
    salient = [path for path in paths if path.parents[1].name == "salient"]
    for index in range(share, COLLAGES, shares):
        random = np.random.default_rng([1, index])
        collage = _collage(read(paths[random.integers(len(paths))]), salient, random)
        target = int(random.integers(len(collage.objects)))
        yield _close_up(collage, target, random) if random.random() < 0.6 else collage


def _separate_things(mask: Mask) -> list[Mask]:
    """The large pieces of a mask, if it has several: each is most likely a thing of its own."""
    pieces, _ = ndimage.label(ndimage.binary_dilation(mask, iterations=3))
    sizes = np.bincount(pieces[mask])
    large = np.flatnonzero(sizes > 0.2 * mask.sum())
    return [mask & (pieces == piece) for piece in large] if len(large) > 1 else []


def _close_up(photo: Photo, target: int, random: np.random.Generator) -> Photo:
    """A mirrored view around one object, framed as loosely as a box or a first answer would."""
    mask = photo.objects[target]
    rough = tuple(_jittered(span, random) for span in bounds(mask))
    window = framed(rough, random.uniform(0.1, 0.3), mask.shape)
    objects = [mask[window][:, ::-1]]
    return photo._replace(rgb=photo.rgb[window][:, ::-1], objects=objects, zoomed=True)


def _jittered(span: slice, random: np.random.Generator) -> slice:
    before, after = np.round(random.normal(0.02, 0.06, 2) * (span.stop - span.start)).astype(int)
    return slice(span.start - before, span.stop + after)


def _recoloured(photo: Photo, random: np.random.Generator) -> Photo:
    picture = Image.fromarray(photo.rgb)
    saturation = 0 if random.random() < 0.08 else random.uniform(0.6, 1.2)
    picture = ImageEnhance.Color(picture).enhance(saturation)
    for enhancer in (ImageEnhance.Brightness, ImageEnhance.Contrast):
        picture = enhancer(picture).enhance(random.uniform(0.7, 1.15))
    return photo._replace(rgb=np.asarray(picture))


def _collage(backdrop: Photo, salient: list[Path], random: np.random.Generator) -> Photo:
    """Objects pasted over a photo and each other. Half are twins, as in a herd or a crowd."""
    canvas = Image.fromarray(backdrop.rgb)
    objects = backdrop.objects[-1:] if backdrop.precise else []
    source, place = backdrop, random.uniform(0.3, 0.7, 2)
    for _ in range(random.integers(2, 4)):
        if not source.precise or random.random() < 0.5:
            source = read(salient[random.integers(len(salient))])
        layer = Image.new("RGBA", canvas.size)
        cutout = _cutout(_recoloured(source, random), min(canvas.size), random)
        corner = place * canvas.size - np.array(cutout.size) / 2
        layer.paste(cutout, tuple(corner.astype(int).tolist()))
        alpha = layer.getchannel("A")
        canvas.paste(layer, mask=alpha.filter(ImageFilter.GaussianBlur(0.5)))
        pasted = np.asarray(alpha) > 127
        objects = [*(each & ~pasted for each in objects), pasted]
        place = np.clip(place + random.normal(0, 0.22, 2), 0.15, 0.85)
    visible = [each for each in objects if each.mean() > SMALLEST_OBJECT] or objects[-1:]
    return Photo(np.asarray(canvas), visible, salient=False, precise=True)


def _cutout(photo: Photo, room: int, random: np.random.Generator) -> Image.Image:
    mask = photo.objects[-1]
    cutout = Image.fromarray(np.dstack([photo.rgb, mask * np.uint8(255)])[bounds(mask)])
    if random.random() < 0.5:
        cutout = cutout.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    cutout = cutout.rotate(random.normal(0, 12), Image.Resampling.BICUBIC, expand=True)
    scale = random.uniform(0.35, 0.9) * room / np.sqrt(cutout.width * cutout.height)
    return cutout.resize((round(scale * cutout.width), round(scale * cutout.height)))
