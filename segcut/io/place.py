"""Where a grid of pixels lies in the world."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from segcut.extras import import_extra

SPACE = "XYZ"


@dataclass(frozen=True, eq=False)
class Place:
    """An affine map from the indices (x, y, z, 1) of a pixel to the position of its centre.

    Each reader converts from its format's convention, so that places in one world can be compared:

    - "patient": millimetres to the right, front and head (NIfTI's RAS, not DICOM's LPS);
    - "stage": a microscope's millimetres;
    - "map": the coordinates of `crs`.
    """

    world: Literal["patient", "stage", "map"]
    affine: np.ndarray
    crs: Any = None  # rasterio's

    @classmethod
    def on_stage(
        cls, steps: Mapping[str, float], origin: Mapping[str, float], millimetres: float
    ) -> Self:
        """A grid along the stage's axes, from lengths in a unit of so many millimetres."""
        affine = np.diag([*(steps.get(axis, 1) * millimetres for axis in SPACE), 1.0])
        affine[:3, 3] = [origin.get(axis, 0) * millimetres for axis in SPACE]
        return cls("stage", affine)

    @property
    def is_usable(self) -> bool:
        return bool(np.isfinite(self.affine).all() and np.linalg.det(self.affine))

    def shifted(self, corner: Mapping[str, int]) -> Self:
        """The place of the part that begins at these indices."""
        shift = np.eye(4)
        shift[:3, 3] = [corner.get(axis, 0) for axis in SPACE]
        return replace(self, affine=self.affine @ shift)

    def needs_projecting_to(self, crs: Any) -> bool:
        return bool(self.crs and crs and self.crs != crs)

    def positions(self, indices: np.ndarray, crs: Any = None) -> np.ndarray:
        """The positions of points (x, y, z), one to a row; on a map, in any other `crs`."""
        points = indices @ self.affine[:3, :3].T + self.affine[:3, 3]
        if self.needs_projecting_to(crs):
            warp = import_extra("rasterio.warp", "geo", "a map")
            points[:, :2] = np.transpose(warp.transform(self.crs, crs, *points.T[:2]))
        return points

    def indices(self, positions: np.ndarray) -> np.ndarray:
        """The inverse of `positions`."""
        return (positions - self.affine[:3, 3]) @ np.linalg.inv(self.affine[:3, :3]).T
