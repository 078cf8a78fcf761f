"""What is refused from a file's header, before anything is allocated."""

import math

import numpy as np

MAX_PIXELS = 250_000_000  # the largest camera sensors have 200 million
MAX_VOXELS = 500_000_000
MAX_VALUES = 2_000_000_000  # over all channels
MAX_STORED_VALUES = 100_000_000_000  # the graph of so many takes 4 TB of the workers' disks
IN_CHUNKS = "`segcut segment volume.zarr` cuts a Zarr store chunk by chunk"
TOO_MANY_PIXELS = f"over the limit of {MAX_PIXELS // 10**6} megapixels"


class Refusal(ValueError):
    """Why a file cannot be read. The message continues "cannot read NAME: "."""


def describe_size(shape: tuple[int, ...]) -> str:
    """Width by height for a photo, as viewers show it; the axes in order for a volume."""
    return "x".join(map(str, shape[::-1] if len(shape) == 2 else shape))


def exceeded_limit(shape: tuple[int, ...], channels: int = 1) -> str | None:
    pixels = math.prod(shape)
    if sum(length > 1 for length in shape) <= 2 and pixels > MAX_PIXELS:
        return TOO_MANY_PIXELS
    if pixels > MAX_VOXELS:
        return f"over the limit of {MAX_VOXELS // 10**6} million voxels; {IN_CHUNKS}"
    if pixels * channels > MAX_VALUES:
        return f"over the limit of {MAX_VALUES // 10**9} billion values in {channels} channels"
    return None


def check_size(shape: tuple[int, ...], channels: int = 1) -> None:
    if limit := exceeded_limit(shape, channels):
        raise Refusal(f"it is too large: {describe_size(shape)} is {limit}")


def check_store_size(shape: tuple[int, ...], channels: int) -> None:
    if math.prod(shape) * channels > MAX_STORED_VALUES:
        limit = f"{MAX_STORED_VALUES // 10**9} billion values in a store"
        raise Refusal(f"it is too large: {describe_size(shape)} is over the limit of {limit}")


def check_numeric(dtype: np.dtype) -> None:
    if dtype.kind not in "buif":
        raise Refusal(f"it holds {dtype} values, not real numbers")
