"""Decoding and writing: the only place that knows file formats."""

from segcut.io.atomic import PIPE, atomic_path, check_writable, identity, is_stream
from segcut.io.axes import Request
from segcut.io.formats.coco import coco_image, write_coco
from segcut.io.formats.geojson import geojson_image, write_geojson
from segcut.io.hints import read_markers, read_prior
from segcut.io.limits import describe_size
from segcut.io.names import STORE_SUFFIX, holds_pictures, is_store, list_pictures, stem_of
from segcut.io.paintings import parse_colour, read_scribbles
from segcut.io.picture import Picture
from segcut.io.reading import mask_suffix, read_image, read_picture
from segcut.io.resampling import as_viewed
from segcut.io.stores import check_store_writable
from segcut.io.writing import (
    check_format,
    encode_png,
    output_format,
    widest_sample,
    write_image,
    write_picture,
)

__all__ = [
    "PIPE",
    "STORE_SUFFIX",
    "Picture",
    "Request",
    "as_viewed",
    "atomic_path",
    "check_format",
    "check_store_writable",
    "check_writable",
    "coco_image",
    "describe_size",
    "encode_png",
    "geojson_image",
    "holds_pictures",
    "identity",
    "is_store",
    "is_stream",
    "list_pictures",
    "mask_suffix",
    "output_format",
    "parse_colour",
    "read_image",
    "read_markers",
    "read_picture",
    "read_prior",
    "read_scribbles",
    "stem_of",
    "widest_sample",
    "write_coco",
    "write_geojson",
    "write_image",
    "write_picture",
]
