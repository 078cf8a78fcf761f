"""Which pages of a TIFF file make up its picture, and whether they are all there."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import tifffile

from segcut.io.axes import Request, Stored
from segcut.io.formats import geotiff
from segcut.io.formats.tiff import calibration
from segcut.io.formats.tiff.samples import Layout, describe
from segcut.io.limits import Refusal, check_numeric, check_size
from segcut.io.names import name_on_disk
from segcut.io.series import choose_series

DESCRIPTION = 270  # the tag


@contextmanager
def open_tiff(file: IO[bytes], request: Request) -> Iterator[Stored]:
    with open_set(file) as tiff:
        if geotiff.is_map(file, tiff.pages.first.tags) and can_read_maps():
            with geotiff.open_geotiff(file, request) as stored:
                yield stored
            return
        check_ome_size(tiff, request.series or 1)
        number = choose_image(tiff, request.series)
        layout = find_layout(tiff, number)
        check_numeric(layout.page.dtype)
        check_size((layout.page.imagelength, layout.page.imagewidth))
        check_complete(tiff)
        check_planes(tiff, layout.series[0])
        yield describe(file, layout, request.indexed, read_metadata(tiff, layout, number))


def open_set(file: IO[bytes]) -> tifffile.TiffFile:
    """By name if it has one, so that the other files of an OME-TIFF set are found."""
    path = name_on_disk(file)
    if path is None:
        return tifffile.TiffFile(file, name="picture.tif", offset=0)
    tiff = tifffile.TiffFile(path)
    if "BinaryOnly" not in (tiff.ome_metadata or ""):
        return tiff
    with tiff:
        (pointer,) = ElementTree.fromstring(tiff.ome_metadata or "").findall("{*}BinaryOnly")
    master = path.parent / pointer.attrib["MetadataFile"]
    if not master.is_file():
        raise Refusal(f"it is one of a set of files, of which {master.name} is missing")
    if master.suffix.lower() in (".ome", ".xml"):
        return tifffile.TiffFile(path, omexml=master.read_text("utf-8"))
    return tifffile.TiffFile(master)


def can_read_maps() -> bool:
    try:
        geotiff.rasterio()
    except ImportError as error:
        warnings.warn(f"the map is read as a plain TIFF file, because {error}", stacklevel=2)
        return False
    return True


def ome_images(tiff: tifffile.TiffFile) -> list[ElementTree.Element]:
    with suppress(ElementTree.ParseError):
        return ElementTree.fromstring(tiff.ome_metadata or "").findall("{*}Image")
    return []


def check_ome_size(tiff: tifffile.TiffFile, number: int) -> None:
    """This comes first, as tifffile makes a list of all the planes that the header claims."""
    for image in ome_images(tiff)[number - 1 : number]:
        sizes = image.findall("{*}Pixels")[0].attrib
        channels, *grid = (int(sizes.get(f"Size{axis}", 1)) for axis in "CTZYX")
        check_size(tuple(length for length in grid if length > 1), channels)


def choose_image(tiff: tifffile.TiffFile, number: int | None) -> int:
    """OME-TIFF may hold several images, of which the first is usually the one that matters."""
    if tiff.series[0].kind != "ome":
        return 0
    images = [f"{each.name} {each.shape}" for each in tiff.series]
    if number is None and len(images) > 1:
        advice = "the first is read, and --series N chooses another"
        warnings.warn(f"{tiff.filename} holds {len(images)} images: {advice}", stacklevel=2)
    return choose_series(images, number or 1, "images")


def find_layout(tiff: tifffile.TiffFile, number: int) -> Layout:
    """Pages of one size form a stack. Of pages that differ, the first is the picture."""
    series = [each for each in tiff.series if not each.keyframe.is_reduced] or tiff.series
    first = tiff.series[number] if number else series[0]
    axes, shape, page = (
        first.axes.replace("I", "Q" if "Z" in first.axes else "Z"),
        first.shape,
        first.keyframe,
    )
    if len(series) > 1 and first.kind != "ome":
        alike = all((each.shape, each.dtype) == (shape, first.dtype) for each in series)
        if alike and shape == page.shape:  # written page by page
            return Layout(series, (len(series), *shape), "Z" + axes)
        if first.kind == "generic":
            return Layout([tifffile.TiffPageSeries([page])], page.shape, page.axes)
    return Layout([first], shape, axes)


def check_complete(tiff: tifffile.TiffFile) -> None:
    """tifffile would return the pages that are left of a truncated stack."""
    last, handle = tiff.pages[-1], tiff.filehandle
    handle.seek(tiff.pages.next_page_offset or 0)
    (next_page,) = struct.unpack(tiff.tiff.offsetformat, handle.read(tiff.tiff.offsetsize))
    end = max(map(sum, zip(last.dataoffsets, last.databytecounts, strict=True)))
    if max(next_page + 1, end, end_of_description(tiff)) > handle.size:
        raise Refusal("it is truncated")


def end_of_description(tiff: tifffile.TiffFile) -> int:
    """It names the axes and often comes last. If it is cut short, tifffile leaves it out."""
    form, handle = tiff.tiff, tiff.filehandle
    handle.seek(tiff.pages.first.offset)
    (count,) = struct.unpack(form.tagnoformat, handle.read(form.tagnosize))
    entry = tiff.byteorder + ("HHQQ" if tiff.is_bigtiff else "HHII")
    for code, _, length, offset in struct.iter_unpack(entry, handle.read(count * form.tagsize)):
        if code == DESCRIPTION and length > form.offsetsize:
            return offset + length
    return 0


def check_planes(tiff: tifffile.TiffFile, series: Any) -> None:
    """tifffile would disregard a header that lists more planes than it finds, or add zeros."""
    promised = (tiff.imagej_metadata or {}).get("images", 1)
    if series.kind not in ("imagej", "ome") and promised > len(tiff.pages):
        raise Refusal(f"it is truncated: its header promises {promised} images")
    if series.kind == "ome" and any(page is None for page in series):
        listed = ElementTree.fromstring(tiff.ome_metadata or "").iterfind(".//{*}UUID[@FileName]")
        for name in (each.attrib["FileName"] for each in listed):
            if not Path(tiff.filehandle.dirname, name).is_file():
                raise Refusal(f"it is one of a set of files, of which {name} is missing")
        raise Refusal("it is truncated: some of the planes that its header lists are missing")


def read_metadata(tiff: tifffile.TiffFile, layout: Layout, number: int) -> dict[str, Any]:
    if layout.series[0].kind == "ome":
        return calibration.from_ome(ome_images(tiff)[number]) | {"is_scientific": True}
    if fields := tiff.imagej_metadata:
        return calibration.from_imagej(fields, layout.page) | {"is_scientific": True}
    # In a stack, a resolution with no depth beside it says nothing of the voxels' shape.
    lengths = calibration.from_page(layout.page) if layout.is_flat else {}
    return lengths | {"is_scientific": "C" in layout.axes}
