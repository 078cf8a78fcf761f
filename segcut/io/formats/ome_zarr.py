"""The metadata of OME-Zarr (NGFF) 0.1 to 0.5: axes, scales and translations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from segcut.io.limits import Refusal
from segcut.io.picture import Picture
from segcut.io.units import calibrated, find_unit

TYPES = {"T": "time", "C": "channel", "Z": "space", "Y": "space", "X": "space"}
OURS = "segcut"  # the attribute that marks a group as one that may be replaced


def multiscale_of(attributes: Mapping[str, Any]) -> dict[str, Any] | None:
    """A group's first pyramid. Since 0.5 the metadata lie under "ome"."""
    pyramids = attributes.get("ome", attributes).get("multiscales")
    return pyramids[0] if pyramids else None


def describe_level(multiscale: Mapping[str, Any], level: Mapping[str, Any]) -> dict[str, Any]:
    """The axes and metadata of one of a pyramid's arrays."""
    if "coordinateSystems" in multiscale:
        raise Refusal("it is OME-Zarr 0.6 or later, and versions up to 0.5 are read")
    listed = multiscale.get("axes", "tczyx")
    axes = [{"name": axis} if isinstance(axis, str) else axis for axis in listed]
    names = "".join(map(axis_name, axes))
    scale, origin = np.ones(len(axes)), np.zeros(len(axes))
    for owner in level, multiscale:
        for step in owner.get("coordinateTransformations", []):
            scale, origin = scale * step.get("scale", 1), origin * step.get("scale", 1)
            origin += step.get("translation", 0)
    units = {name: axis.get("unit") for name, axis in zip(names, axes, strict=True)}
    steps, corner = (dict(zip(names, each.tolist(), strict=True)) for each in (scale, origin))
    if steps.get("T") == 1 and not units["T"]:
        del steps["T"]
    return {"axes": names, "is_scientific": True} | calibrated(steps, units, corner)


def axis_name(axis: Mapping[str, Any]) -> str:
    by_name = axis["name"].upper() if axis["name"].upper() in TYPES else "Q"
    return {"time": "T", "channel": "C"}.get(axis.get("type", ""), by_name)


def attributes_for(picture: Picture, axes: str, zarr_format: int) -> dict[str, Any]:
    """The metadata of a group whose array "0" holds the picture: 0.4 in Zarr 2, 0.5 in Zarr 3."""
    described = []
    for axis in axes:
        unit = {"T": picture.time_unit, "C": None}.get(axis, picture.unit)
        found = find_unit(unit) if axis in picture.steps else None
        named = {"name": axis.lower(), "type": TYPES[axis]}
        described.append(named | ({"unit": found.name} if found else {}))
    transforms = [{"type": "scale", "scale": [picture.steps.get(axis, 1.0) for axis in axes]}]
    if any((origin := picture.stage_origin).values()):
        corner = [origin.get(axis, 0.0) for axis in axes]
        transforms.append({"type": "translation", "translation": corner})
    level = {"path": "0", "coordinateTransformations": transforms}
    multiscale = {"name": OURS, "axes": described, "datasets": [level]}
    if zarr_format == 2:
        return {OURS: {"version": 1}, "multiscales": [multiscale | {"version": "0.4"}]}
    return {OURS: {"version": 1}, "ome": {"version": "0.5", "multiscales": [multiscale]}}
