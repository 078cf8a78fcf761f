"""Fitting the head to simulated users' requests."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, cast

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from segcut.segmentation.evidence.learned.views import HINTS, PATCHES, prompt
from training.features import View
from training.head import Head
from training.users import Request, corrected, first_request

BATCH = 12
FOLLOW_UPS = 3  # requests in a batch that correct an earlier answer
CROP = 11  # patches along the crop on which the detail is learnt
RATE = 4e-3
DECAY = 0.08
WARM_UP = 60

_log = logging.getLogger(__name__)


def fit(views: list[View], steps: int, seed: int = 0) -> Iterator[Head]:
    """Train a head, and yield the running average of its weights every 250 steps and at the end."""
    torch.manual_seed(seed)
    random, head = np.random.default_rng(seed), Head()
    cast(Any, head).to(memory_format=torch.channels_last)
    average = AveragedModel(head, multi_avg_fn=get_ema_multi_avg_fn(0.99), use_buffers=True)
    optimisers, waiting = _optimisers(head), deque[Request](maxlen=200)
    order, losses = _shuffled(views, random), []
    for step in range(1, steps + 1):
        requests = [waiting.popleft() for _ in range(FOLLOW_UPS if len(waiting) > 100 else 0)]
        requests += [first_request(next(order), random) for _ in range(BATCH - len(requests))]
        loss, answers = _loss(head, requests, random)
        _descend(loss, optimisers, RATE * min(step / WARM_UP, 1, 1.5 * (1.01 - step / steps)))
        average.update_parameters(head)
        if len(waiting) < 150:
            waiting += _follow_ups(requests, answers, random)
        losses.append(loss.item())
        if step % 250 == 0 or step == steps:
            _log.info("step %d of %d: loss %.4f", step, steps, np.mean(losses[-250:]))
            yield cast(Head, average.module.eval())


def _shuffled(views: list[View], random: np.random.Generator) -> Iterator[View]:
    while True:
        yield from (views[index] for index in random.permutation(len(views)))


def _follow_ups(
    requests: list[Request], answers: np.ndarray, random: np.random.Generator
) -> Iterator[Request]:
    """Users go on clicking the more readily the worse the answer, and once they have begun."""
    for request, answer in zip(requests, answers, strict=True):
        truth = request.truth
        iou = (truth & answer).sum() / max((truth | answer).sum(), 1)
        chance = (0.85 if iou < 0.9 else 0.25) * (1 if request.on_object.any() else 0.3)
        if iou < 0.97 and request.corrections < 10 and random.random() < chance:
            yield corrected(request, answer, random)


def stacked(requests: list[Request]) -> tuple[Tensor, ...]:
    """The features, pixels, hints, flags and wanted masks of a batch."""
    prompts = [prompt(r.on_object, r.on_background, r.box, r.view.zoomed) for r in requests]
    features, rgb, hints, flags, wanted = (
        torch.from_numpy(np.array(arrays))
        for arrays in (
            [each.view.features for each in requests],
            [each.view.rgb for each in requests],
            [each["hints"] for each in prompts],
            [each["flags"] for each in prompts],
            [each.wanted for each in requests],
        )
    )
    return features.float(), rgb.permute(0, 3, 1, 2), hints, flags, wanted[:, None] / 255


def _loss(
    head: Head, requests: list[Request], random: np.random.Generator
) -> tuple[Tensor, np.ndarray]:
    features, rgb, hints, flags, wanted = stacked(requests)
    maps, guess, odds = head.body(features, hints, flags)
    truth = F.avg_pool2d(wanted, 2)
    marked = F.max_pool2d(hints[:, :2].amax(1, keepdim=True), 4)
    near_marks = F.interpolate(marked / (marked.sum((2, 3), keepdim=True) + 4), scale_factor=4)
    loss = _overlap_loss(odds, truth) + 0.4 * _overlap_loss(guess, F.avg_pool2d(truth, 4))
    loss += F.binary_cross_entropy_with_logits(odds, truth, 0.3 * PATCHES**2 * near_marks)
    precise = [index for index, each in enumerate(requests) if each.view.precise]
    if len(precise) > 1:
        corners = [(index, *_corner(requests[index], random)) for index in precise]
        *given, target = (_crops(each, corners) for each in (maps, odds, rgb, hints, wanted))
        detail = head.detail(given[0], given[1], given[2].float(), given[3])
        loss += 1.5 * F.binary_cross_entropy_with_logits(detail, target)
    return loss, (odds[:, 0] > 0).numpy()


def _overlap_loss(odds: Tensor, truth: Tensor) -> Tensor:
    """Cross-entropy, and a soft IoU, which gives small objects their share."""
    belief = odds.sigmoid()
    both = (belief * truth).sum((1, 2, 3))
    iou = (both + 1e-3) / ((belief + truth).sum((1, 2, 3)) - both + 1e-3)
    return F.binary_cross_entropy_with_logits(odds, truth) + (1 - iou).mean()


def _corner(request: Request, random: np.random.Generator) -> list[int]:
    """The first patch of a crop around a random point of the outline."""
    truth = request.truth
    outline = np.argwhere(truth[1:, 1:] != truth[:-1, :-1])
    point = random.choice(outline) if len(outline) else random.integers(HINTS, size=2)
    corner = point * PATCHES // HINTS - CROP // 2 + random.integers(-2, 3, 2)
    return corner.clip(0, PATCHES - CROP).tolist()


def _crops(maps: Tensor, corners: list[tuple[int, ...]]) -> Tensor:
    step, each = maps.shape[-1] // PATCHES, maps.unbind()
    crops = [
        each[i].narrow(1, step * y, step * CROP).narrow(2, step * x, step * CROP)
        for i, y, x in corners
    ]
    return torch.stack(crops).contiguous(memory_format=torch.channels_last)


def _optimisers(head: Head) -> list[torch.optim.Optimizer]:
    matrices = [p for p in head.parameters() if p.ndim > 1 and len(p) >= 16]
    others = [p for p in head.parameters() if p.ndim == 1 or len(p) < 16]
    return [Muon(matrices), torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=0)]


def _descend(loss: Tensor, optimisers: list[torch.optim.Optimizer], rate: float) -> None:
    loss.backward()
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()
        optimiser.zero_grad()


class Muon(torch.optim.Optimizer):
    """Momentum made orthogonal (Jordan et al. 2024), which needs fewer steps than Adam.

    PyTorch's own takes no convolutions, and works in bfloat16, which most processors emulate.
    """

    def __init__(self, matrices: Iterable[Tensor]) -> None:
        super().__init__(matrices, {"lr": RATE})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        rate = self.param_groups[0]["lr"]
        for matrix in self.param_groups[0]["params"]:
            if matrix.grad is None:
                continue
            gradient = matrix.grad.flatten(1)
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(gradient))
            update = _orthogonal(gradient.lerp(momentum.lerp_(gradient, 0.07), 0.93))
            matrix.mul_(1 - rate * DECAY)
            matrix.sub_(update.reshape(matrix.shape), alpha=0.2 * rate * max(update.shape) ** 0.5)


def _orthogonal(matrix: Tensor) -> Tensor:
    """Newton-Schulz iterations, which bring every singular value near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix
