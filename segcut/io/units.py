"""Calibration: units of length and time, under the names that the formats give them."""

import math
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from segcut.io.place import SPACE, Place


class Unit(NamedTuple):
    symbol: str  # as OME-TIFF writes it
    name: str  # as OME-Zarr writes it
    size: float  # in millimetres, or in seconds
    aliases: tuple[str, ...] = ()


UNITS = (
    Unit("pm", "picometer", 1e-9),
    Unit("Å", "angstrom", 1e-7, ("a", "ångström")),
    Unit("nm", "nanometer", 1e-6),
    Unit("µm", "micrometer", 1e-3, ("um", "micron")),
    Unit("mm", "millimeter", 1),
    Unit("cm", "centimeter", 10),
    Unit("in", "inch", 25.4, ("inches",)),
    Unit("ft", "foot", 304.8, ("feet",)),
    Unit("m", "meter", 1e3),
    Unit("km", "kilometer", 1e6),
    Unit("ns", "nanosecond", 1e-9),
    Unit("µs", "microsecond", 1e-6, ("us", "usec")),
    Unit("ms", "millisecond", 1e-3, ("msec",)),
    Unit("s", "second", 1, ("sec",)),
    Unit("min", "minute", 60),
    Unit("h", "hour", 3600, ("hr",)),
    Unit("d", "day", 86400),
)


def plain(spelling: str) -> str:
    """Unicode has two characters for each of µ and Å, and English two ways to spell metre."""
    return unicodedata.normalize("NFKC", spelling).strip().lower().replace("metre", "meter")


_BY_SPELLING = {
    plain(spelling): unit for unit in UNITS for spelling in (unit.symbol, unit.name, *unit.aliases)
}


def find_unit(spelling: str | None) -> Unit | None:
    word = plain(spelling or "")
    return _BY_SPELLING.get(word) or _BY_SPELLING.get(word.removesuffix("s"))


def conversion(source: str | None, target: str | None) -> float:
    """The factor from one unit to another; 1 if either is unknown."""
    old, new = find_unit(source), find_unit(target)
    return old.size / new.size if old and new else 1.0


def in_unit_of_x(lengths: Mapping[str, float], units: Mapping[str, str | None]) -> dict[str, float]:
    """Lengths by axis, each given in its own unit, in the unit of the X axis."""
    return {
        axis: float(length) * conversion(units.get(axis), units.get("X"))
        for axis, length in lengths.items()
    }


def calibrated(
    steps: Mapping[str, float],
    units: Mapping[str, str | None],
    origin: Mapping[str, float] | None = None,
) -> dict[str, Any]:
    """Metadata from steps and an origin that are each in the unit of their own axis."""
    steps = {axis: float(step) for axis, step in steps.items() if 0 < step < math.inf}
    unit = units.get("X") if units.get("X") not in ("", "pixel", "pixels") else None
    lengths = in_unit_of_x({axis: steps[axis] for axis in SPACE if axis in steps}, units)
    if unit is None and set(lengths.values()) <= {1}:
        lengths = {}
    place = None
    if origin is not None:
        place = Place.on_stage(lengths, in_unit_of_x(origin, units), conversion(unit, "mm"))
    times = {"T": steps["T"]} if "T" in steps else {}
    return {"steps": lengths | times, "unit": unit, "time_unit": units.get("T"), "place": place}
