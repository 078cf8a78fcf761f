"""The backbone's features of every view, made once and reduced to their principal components."""

import pickle
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from segcut.segmentation.evidence.learned.networks import tokens_of
from segcut.segmentation.evidence.learned.views import (
    DETAIL,
    PATCHES,
    SIDE,
    WIDTH,
    Bytes,
    coverage,
    stretched,
)
from training import photos

COMPONENTS = (48, 64, 96, 176)  # for each of the backbone's LAYERS
WORKERS = 2


class View(NamedTuple):
    """A Photo as the head sees it."""

    features: NDArray[np.float16]
    rgb: Bytes
    objects: list[Bytes]
    salient: bool
    precise: bool
    zoomed: bool


class Reducer(nn.Module):
    """From tokens to each layer's principal components and, last, the likeness to the class."""

    def __init__(self, tokens: Tensor) -> None:
        super().__init__()
        patches = tokens[:, :, 1:].transpose(0, 1).flatten(1, 2)
        self.mean = nn.Parameter(patches.mean(1, keepdim=True).half().float(), False)
        self.axes = nn.ParameterList(map(_principal_axes, patches, COMPONENTS))

    def forward(self, tokens: Tensor) -> Tensor:
        parts = [(tokens[i, 1:] - self.mean[i]) @ axes for i, axes in enumerate(self.axes)]
        last = nn.functional.normalize(tokens[-1], dim=-1)
        likeness = 4 * last[1:] @ last[0].view(WIDTH, 1)
        return torch.cat([*parts, likeness], 1).view(PATCHES, PATCHES, -1)


def _principal_axes(patches: Tensor, count: int) -> nn.Parameter:
    """Half whitened, so that weak components count without drowning the strong ones in noise."""
    variances, axes = (part[..., -count:] for part in torch.linalg.eigh(patches.T.cov()))
    scaled = axes / variances**0.25 / variances.sqrt().mean().sqrt()
    return nn.Parameter(scaled.half().float(), False)


def prepare(data: Path, work: Path) -> tuple[Reducer, list[View]]:
    """The reducer and the views, which are kept in a working folder for the next run."""
    stored = work / "reducer.pickle"
    if not stored.exists():
        sample = [photos.read(path).rgb for path in photos.files(data, held_out=False)[::16]]
        tokens = np.array([tokens_of(stretched(rgb, SIDE), WORKERS) for rgb in sample])
        stored.write_bytes(pickle.dumps(Reducer(torch.from_numpy(tokens))))
    reducer = pickle.loads(stored.read_bytes())
    shares = [work / f"views{share}.pickle" for share in range(WORKERS)]
    missing = [(data, reducer, i, path) for i, path in enumerate(shares) if not path.exists()]
    if missing:
        with get_context("spawn").Pool(WORKERS) as pool:
            pool.starmap(_make_share, missing)
    return reducer, [view for path in shares for view in _read_share(path)]


def _make_share(data: Path, reducer: Reducer, share: int, path: Path) -> None:
    torch.set_num_threads(1)
    with path.with_suffix(".part").open("wb") as file:
        for photo in photos.views(data, share, WORKERS):
            square = stretched(np.ascontiguousarray(photo.rgb), SIDE)
            features = reducer(torch.from_numpy(tokens_of(square, 1))).half().numpy()
            objects = [coverage(mask) for mask in photo.objects]
            pickle.dump(View(features, stretched(square, DETAIL), objects, *photo[2:]), file)
    path.with_suffix(".part").replace(path)


def _read_share(path: Path) -> Iterator[View]:
    with path.open("rb") as file:
        while file.peek(1):
            yield pickle.load(file)
