"""GeoTIFF maps with any number of bands, through rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from segcut.extras import import_extra
from segcut.io.axes import Request, Stored
from segcut.io.limits import check_numeric
from segcut.io.names import name_on_disk
from segcut.io.picture import Picture
from segcut.io.place import Place

GEO_TAGS = (33550, 33922, 34264, 34735, 50844)  # scale, tie points, transform, keys, RPCs
WORLD_FILES = (".tfw", ".tifw", ".TFW")


def is_map(file: IO[bytes], tags: Any) -> bool:
    path = name_on_disk(file)
    beside = path is not None and any(path.with_suffix(end).is_file() for end in WORLD_FILES)
    return beside or any(tag in tags for tag in GEO_TAGS)


def rasterio() -> Any:
    return import_extra("rasterio", "geo", "a GeoTIFF's place on the map")


@contextmanager
def open_geotiff(file: IO[bytes], request: Request) -> Iterator[Stored]:
    file.seek(0)
    path = name_on_disk(file)
    with (
        rasterio().Env(),
        rasterio().open(path.absolute() if path else file, driver="GTiff") as tif,
    ):
        check_numeric(np.dtype(tif.dtypes[0].replace("_int16", "64")))
        meanings = [meaning.name for meaning in tif.colorinterp]
        place = place_of(tif)
        steps = np.linalg.norm(place.affine[:2, :2], axis=0).tolist()
        has_mask = [flag.name for flag in tif.mask_flag_enums[0]] == ["per_dataset"]
        stored = Stored(
            (tif.count, *tif.shape),
            "SYX",
            tif.read,
            alpha=meanings.index("alpha") if "alpha" in meanings else None,
            nodata=tif.nodata,
            load_missing=(lambda: tif.read_masks(1) == 0) if has_mask else None,
            steps=dict(zip("XY", steps, strict=True)),
            unit=tif.crs.linear_units if tif.crs and tif.crs.is_projected else None,
            place=place,
            is_scientific=True,
            headers={"geotiff": {"gcps": tif.gcps[0], "rpcs": tif.rpcs}},
        )
        if stored.alpha is not None and not (request.channels or request.axes):
            warn_if_alpha_is_data(tif, stored.alpha)
        coloured = meanings == ["palette"] and not request.indexed
        yield in_palette_colours(stored, tif) if coloured else stored


def place_of(tif: Any) -> Place:
    """GDAL's transform is to a pixel's corner. Control points give the nearest affine."""
    points, points_crs = tif.gcps
    transform = rasterio().transform.from_gcps(points) if points else tif.transform
    affine = np.eye(4)
    affine[:2, [0, 1, 3]] = np.reshape(tuple(transform)[:6], (2, 3))
    affine[:2, 3] += affine[:2, :2].sum(axis=1) / 2
    return Place("map", affine, tif.crs or points_crs)


def transform_of(place: Place) -> Any:
    rows = place.affine[:2, [0, 1, 3]]
    rows[:, 2] -= rows[:, :2].sum(axis=1) / 2
    return rasterio().Affine(*rows.ravel().tolist())


def warn_if_alpha_is_data(tif: Any, alpha: int) -> None:
    """GDAL calls the fourth of four 8-bit bands alpha unless it is told not to."""
    sample = tif.read(alpha + 1, out_shape=tuple(min(length, 64) for length in tif.shape))
    if np.mean((sample > 0) & (sample < sample.max())) > 0.5:
        every = ",".join(map(str, range(tif.count)))
        warnings.warn(
            f"{Path(tif.name).name} calls its channel {alpha} alpha, but it looks like data: "
            f"--channels {every} reads it as such",
            stacklevel=2,
        )


def in_palette_colours(stored: Stored, tif: Any) -> Stored:
    colours = np.array([rgba[:3] for _, rgba in sorted(tif.colormap(1).items())], np.uint8)
    return replace(
        stored,
        shape=(*tif.shape, 3),
        axes="YXS",
        load=lambda: colours[tif.read(1)],
        nodata=None,
        load_missing=lambda: tif.read_masks(1) == 0,
    )


def write_geotiff(path: Path, picture: Picture) -> None:
    assert picture.place is not None
    bands, kept = picture.laid_out("CYX"), picture.headers["geotiff"]
    placing = kept if kept["gcps"] else kept | {"transform": transform_of(picture.place)}
    count, height, width = bands.shape
    with (
        rasterio().Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio().open(
            path,
            "w",
            "GTiff",
            width,
            height,
            count,
            crs=picture.place.crs,
            dtype=bands.dtype,
            compress="deflate",
            photometric="rgb" if count > 2 and not picture.has_bands else "minisblack",
            alpha="yes" if picture.has_alpha else "unspecified",
            **placing,
        ) as tif,
    ):
        tif.write(bands)
        if picture.missing is not None:
            tif.write_mask(~picture.missing)


def reprojected(
    values: np.ndarray, source: Place, target: Place, shape: tuple[int, ...], *, smooth: bool
) -> np.ndarray:
    """A map's one band on a grid in another coordinate system; 0 where it does not reach."""
    warp = import_extra("rasterio.warp", "geo", "a map")
    result = np.zeros(shape, values.dtype)
    warp.reproject(
        values,
        result,
        src_transform=transform_of(source),
        src_crs=source.crs,
        dst_transform=transform_of(target),
        dst_crs=target.crs,
        resampling=warp.Resampling.bilinear if smooth else warp.Resampling.nearest,
    )
    return result
