"""What ImageJ and OME add to a TIFF file: axes, calibration and a place on the stage."""

import re
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

from segcut.io.picture import Metadata, Picture
from segcut.io.place import SPACE
from segcut.io.units import calibrated, conversion, find_unit

RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}


def from_resolution(page: Any) -> tuple[dict[str, float], str | None]:
    """The steps and the unit in a page's own tags. One pixel to the inch is only a default."""
    steps = {axis: 1 / (count or 1) for axis, count in zip("XY", page.resolution, strict=True)}
    return steps, RESOLUTION_UNITS.get(page.resolutionunit) if set(steps.values()) != {1} else None


def from_page(page: Any) -> dict[str, Any]:
    steps, unit = from_resolution(page)
    return calibrated(steps, {"X": unit})


def from_imagej(fields: Mapping[str, Any], page: Any) -> dict[str, Any]:
    steps, tagged = from_resolution(page)
    steps |= {"Z": abs(float(fields.get("spacing", 1))), "T": float(fields.get("finterval", 0))}
    unit = unescaped(fields.get("unit")) or tagged
    units = {axis: unescaped(fields.get(f"{axis.lower()}unit")) or unit for axis in SPACE}
    units["T"] = unescaped(fields.get("tunit")) or "sec"
    # ImageJ gives the indices of the world's origin.
    indices = {axis: fields[key] for axis in SPACE if (key := f"{axis.lower()}origin") in fields}
    origin = {axis: -float(index) * steps[axis] for axis, index in indices.items()}
    return calibrated(steps, units, origin or None)


def unescaped(text: object) -> str | None:
    """ImageJ writes what is not ASCII as Java does."""
    escape = re.compile(r"\\u([0-9a-fA-F]{4})")
    return escape.sub(lambda found: chr(int(found[1], 16)), str(text)) if text else None


def escaped(text: str) -> str:
    return "".join(each if each.isascii() else f"\\u{ord(each):04X}" for each in text)


def from_ome(image: ElementTree.Element) -> dict[str, Any]:
    sizes = image.findall("{*}Pixels")[0].attrib
    steps = {axis: float(sizes.get(f"PhysicalSize{axis}", 0)) for axis in SPACE}
    units = {axis: sizes.get(f"PhysicalSize{axis}Unit", "µm") for axis in SPACE if steps[axis]}
    steps["T"] = float(sizes.get("TimeIncrement", 0))
    units["T"] = sizes.get("TimeIncrementUnit", "s")
    planes = [plane.attrib for plane in image.findall("{*}Pixels/{*}Plane")]
    first = min(planes, key=lambda plane: int(plane.get("TheZ", 0)), default={})
    origin = {
        axis: float(first[key]) * conversion(first.get(f"{key}Unit"), units.get(axis))
        for axis in SPACE
        if (key := f"Position{axis}") in first
    }
    return calibrated(steps, units, origin or None)


def imagej_options(picture: Metadata, axes: str) -> dict[str, Any]:
    """The keywords by which tifffile writes an ImageJ hyperstack."""
    steps = picture.steps
    fields: dict[str, Any] = {"axes": axes, "spacing": steps.get("Z"), "finterval": steps.get("T")}
    if steps.keys() & set(SPACE):
        fields["unit"] = escaped((picture.unit or "pixel").replace("µm", "um"))
    if "T" in steps and picture.time_unit:
        fields["tunit"] = escaped(picture.time_unit)
    for axis, position in picture.stage_origin.items():
        fields[f"{axis.lower()}origin"] = -position / steps.get(axis, 1) or None
    fields = {key: value for key, value in fields.items() if value is not None}
    resolution = 1 / steps.get("X", 1), 1 / steps.get("Y", 1)
    return {"imagej": True, "resolution": resolution, "metadata": fields}


def ome_options(picture: Picture, axes: str) -> dict[str, Any]:
    """The keywords by which tifffile writes OME-TIFF."""
    fields: dict[str, Any] = {"axes": axes}
    for axis, step in picture.steps.items():
        key = "TimeIncrement" if axis == "T" else f"PhysicalSize{axis}"
        unit = find_unit(picture.time_unit if axis == "T" else picture.unit)
        fields |= {
            key: step,
            f"{key}Unit": unit.symbol if unit else "s" if axis == "T" else "pixel",
        }
    if origin := picture.stage_origin:
        times, depth = picture.length_of("T"), picture.length_of("Z")
        channels = picture.channels if picture.has_bands else 1
        slices = [z for _ in range(times) for z in range(depth) for _ in range(channels)]
        planes: dict[str, list[Any]] = {}
        for axis, start in origin.items():
            step = picture.steps.get("Z", 1) if axis == "Z" else 0
            planes[f"Position{axis}"] = [start + z * step for z in slices]
            planes[f"Position{axis}Unit"] = [fields.get("PhysicalSizeXUnit", "pixel")] * len(slices)
        fields["Plane"] = planes
    return {"ome": True, "metadata": fields}
