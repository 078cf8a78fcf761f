"""GeoJSON outlines along the pixels' edges: in longitude and latitude, or in pixels for QuPath."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from segcut.io.atomic import atomic_path
from segcut.io.formats.coco import UNNAMED, Record
from segcut.io.place import Place
from segcut.pixels import colour_of

LONGITUDE_LATITUDE = "OGC:CRS84"  # the only system that RFC 7946 allows
LONGEST_SIDE = 32  # pixels; a straight side on the map is a curve in longitude and latitude


def geojson_image(
    file_name: str, labels: np.ndarray, names: Mapping[int, str] | None, place: Place | None
) -> Record:
    """A feature for each label from 2 up, for `write_geojson`."""
    on_map = place if place and place.world == "map" else None
    polygons: dict[int, list[Any]] = {}
    for label, rings in outlines(labels):
        placed = [to_map(ring, on_map) if on_map else ring for ring in rings]
        turned = [wound(ring, anticlockwise=at == 0) for at, ring in enumerate(placed)]
        polygons.setdefault(label, []).append([ring.tolist() for ring in turned])
    features = [
        feature(file_name, label, (names or {}).get(label, UNNAMED), parts)
        for label, parts in sorted(polygons.items())
    ]
    return {"features": features}


def write_geojson(path: Path, images: Iterable[Record]) -> None:
    features = [each for image in images for each in image["features"]]
    with atomic_path(path) as staged:
        staged.write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n")


def feature(file_name: str, label: int, name: str, polygons: list[Any]) -> Record:
    kind, coordinates = ("MultiPolygon", polygons) if polygons[1:] else ("Polygon", polygons[0])
    for_qupath = {
        "objectType": "annotation",
        "classification": {"name": name, "color": colour_of(label).tolist()},
    }
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": {"image": file_name, "label": label, "name": name} | for_qupath,
    }


def outlines(labels: np.ndarray) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Each connected part's label and closed rings of (x, y): its shell, and then its holes.

    A part and a hole are each joined by sides, not by corners, so no ring touches itself.
    """
    from skimage import measure  # slow to import

    for part in measure.regionprops(measure.label(labels * (labels > 1), connectivity=1)):
        top, left = part.bbox[:2]
        contours = measure.find_contours(np.pad(part.image, 1), 0.5, fully_connected="high")
        rings = [corners_of(contour) + np.array([left - 1, top - 1]) for contour in contours]
        rings.sort(key=lambda ring: -abs(signed_area(ring)))
        yield int(labels[part.slice][part.image][0]), rings


def corners_of(contour: np.ndarray) -> np.ndarray:
    """A contour joins the middles of pixels' edges. Each diagonal step cuts off one corner."""
    before, after = contour[:-1] + 0.5, contour[1:] + 0.5
    turns = (before != after).all(axis=1)
    corners = np.where(before % 1 == 0, before, after)[turns, ::-1].astype(int)
    return np.vstack([corners, corners[:1]])


def to_map(ring: np.ndarray, place: Place) -> np.ndarray:
    along = np.r_[0, np.abs(np.diff(ring, axis=0)).sum(axis=1).cumsum()]
    stops = np.union1d(along, np.arange(0, along[-1], LONGEST_SIDE))
    x, y = (np.interp(stops, along, values) - 0.5 for values in ring.T)
    return place.positions(np.column_stack([x, y, 0 * x]), LONGITUDE_LATITUDE)[:, :2]


def signed_area(ring: np.ndarray) -> float:
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def wound(ring: np.ndarray, *, anticlockwise: bool) -> np.ndarray:
    return ring if (signed_area(ring) > 0) == anticlockwise else ring[::-1]
