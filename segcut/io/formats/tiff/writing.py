"""Writing plain, ImageJ, OME and map TIFF files."""

from pathlib import Path
from typing import Any

import tifffile

from segcut.io.formats import geotiff
from segcut.io.formats.tiff import calibration
from segcut.io.names import suffix_of
from segcut.io.picture import Picture
from segcut.io.units import conversion


def write_tiff(path: Path, picture: Picture) -> None:
    """OME-TIFF if the name says so; else GeoTIFF for a map, and ImageJ's for a measurement."""
    is_ome = suffix_of(path).startswith(".ome")
    if picture.world == "map" and not is_ome and not picture.is_volume:
        geotiff.write_geotiff(path, picture)
        return
    picture = picture.as_stack()
    is_colour = picture.channels > 1 and not picture.has_bands
    lengths = picture.axes + "C" * picture.has_bands
    axes = "".join(axis for axis in "TZCYX" if axis in lengths) + "S" * is_colour
    pixels = picture.laid_out(axes.replace("S", "C"))
    is_measured = picture.is_scientific or (picture.is_volume and picture.steps)
    suits_imagej = pixels.dtype.char in ("B" if is_colour else "BHhf") and not picture.has_alpha
    options: dict[str, Any]
    if is_ome or (is_measured and not suits_imagej and not picture.has_alpha):
        options = calibration.ome_options(picture, axes)
    elif is_measured and suits_imagej:
        options = calibration.imagej_options(picture, axes)
    else:
        options = {"metadata": {"axes": axes}} | resolution_tags(picture)
    tifffile.imwrite(
        path,
        pixels,
        photometric="rgb" if is_colour and picture.channels > 2 else "minisblack",
        planarconfig="contig" if is_colour else None,
        extrasamples=["unassalpha"] if picture.has_alpha else None,
        compression="zlib",
        iccprofile=picture.profile,
        **options,
    )


def resolution_tags(picture: Picture) -> dict[str, Any]:
    if not picture.steps.keys() >= {"X", "Y"}:
        return {}
    unit = "none" if picture.unit is None else "inch" if picture.unit == "inch" else "centimeter"
    counts = [conversion(unit, picture.unit) / picture.steps[axis] for axis in "XY"]
    return {"resolution": counts, "resolutionunit": unit}
