"""Mirrored views for free: mirroring a photo changes its features almost by a fixed rotation."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from segcut.segmentation.evidence.learned.networks import tokens_of
from segcut.segmentation.evidence.learned.views import SIDE, stretched
from training import photos
from training.features import Reducer, View

PAIRS = 40


def with_mirrored(views: list[View], reducer: Reducer, data: Path) -> list[View]:
    """The views, and each of them from left to right."""
    rotation = _rotation(reducer, data)
    return views + [_mirrored(view, rotation) for view in views]


def _rotation(reducer: Reducer, data: Path) -> Tensor:
    """The orthogonal map that best takes a patch's features to its mirror image's (Procrustes)."""
    paths, products = photos.files(data, held_out=False), []
    for path in paths[:: len(paths) // PAIRS]:
        square = stretched(photos.read(path).rgb, SIDE)
        left, right = (reducer(torch.from_numpy(tokens_of(x))) for x in (square, square[:, ::-1]))
        products.append(left.flatten(0, 1).T @ right.flip(1).flatten(0, 1))
    total = torch.stack(products).sum(0)
    outer, _, inner = torch.linalg.svd(total + total.T)
    return outer @ inner


def _mirrored(view: View, rotation: Tensor) -> View:
    features = (torch.from_numpy(view.features).float().flip(1) @ rotation).half().numpy()
    objects = [np.fliplr(mask) for mask in view.objects]
    return view._replace(features=features, rgb=np.fliplr(view.rgb), objects=objects)
