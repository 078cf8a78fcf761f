"""The head: from a view's features, pixels and hints to the log odds that a pixel is the object."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from segcut.segmentation.evidence.learned.views import PATCHES
from training.features import COMPONENTS

CHANNELS = 64
EMBEDDING = 32
FEATURES = sum(COMPONENTS) + 1
EARLY = sum(COMPONENTS[:2])  # The first layers tell how a patch looks, and the last what it is.
DROPOUT = 0.15


def convolution(given: int, made: int, dilation: int = 1, stride: int = 1) -> nn.Sequential:
    layer = nn.Conv2d(given, made, 3, stride, dilation, dilation, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(made), nn.ReLU(inplace=True))


def doubled(maps: Tensor, times: int = 2) -> Tensor:
    return F.interpolate(maps, scale_factor=times, mode="bilinear")


def as_maps(rows: Tensor) -> Tensor:
    """From a row for each patch to a map for each column."""
    return rows.reshape(-1, PATCHES, PATCHES, rows.shape[-1]).permute(0, 3, 1, 2)


def as_rows(maps: Tensor) -> Tensor:
    return maps.permute(0, 2, 3, 1).flatten(1, 2)


def centres(side: int) -> Tensor:
    """The place of each cell of a square grid, from 0 to 1."""
    line = (torch.arange(side) + 0.5) / side
    return torch.cartesian_prod(line, line)


def squared_distances(first: Tensor, second: Tensor) -> Tensor:
    lengths = first.square().sum(-1)[..., None] + second.square().sum(-1)[..., None, :]
    return lengths - 2 * first @ second.transpose(-1, -2)


class Stage(nn.Module):
    """Residual convolutions that see most of the view, by way of a grid of half the size."""

    def __init__(self) -> None:
        super().__init__()
        self.first, self.last = convolution(CHANNELS, CHANNELS), convolution(CHANNELS, CHANNELS)
        self.wide = nn.ModuleList(convolution(CHANNELS, CHANNELS, step) for step in (1, 2, 4))

    def forward(self, maps: Tensor) -> Tensor:
        maps = maps + self.first(maps)
        small = start = F.avg_pool2d(maps, 2)
        for layer in self.wide:
            small = small + layer(small)
        maps = maps + doubled(small - start)
        return maps + self.last(maps)


class Marks(nn.Module):
    """Each patch's nearness to the marks of one side, and its likeness to the patches marked."""

    places: Tensor
    order: Tensor
    count = 11  # maps made

    def __init__(self) -> None:
        super().__init__()
        self.most = 40  # Of more marked patches than this, a fixed scattered choice is compared.
        self.register_buffer("places", centres(PATCHES))
        self.register_buffer("order", torch.arange(PATCHES**2) * 0.618034 % 1 / 2)

    def forward(self, marked: Tensor, spaces: list[Tensor]) -> Tensor:
        ranks, chosen = (marked + self.order).topk(self.most)
        real = (ranks >= 1).float()[:, None]
        present = real.amax(-1)
        away = squared_distances(self.places, self.places[chosen]).clamp(min=0).sqrt()
        away = away + 9 * (1 - real)
        nearest = away.amin(-1)
        maps = [torch.exp(-4 * nearest), torch.exp(-16 * nearest)]
        for space in spaces:
            picked = space.gather(1, chosen[..., None].expand(-1, -1, space.shape[-1]))
            cosines = space @ picked.transpose(1, 2)
            mean = (cosines @ real.transpose(1, 2))[..., 0] / real.sum(-1).clamp(min=1)
            best, near = (cosines - 9 * (1 - real)).max(-1)[0], (cosines - 2 * away).max(-1)[0]
            maps += [2 * mean, 2 * best * present, 2 * near * present]
        return torch.stack(maps, -1)


class Context(nn.Module):
    """What a first answer says of the patches that are like each patch, near it or anywhere."""

    places: Tensor
    keys: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.query = nn.Linear(CHANNELS, EMBEDDING)
        self.value = nn.Linear(CHANNELS, EMBEDDING - 1)
        self.mix = nn.Linear(EMBEDDING + 5, CHANNELS)
        self.whole = nn.Linear(2 * CHANNELS, CHANNELS)
        self.register_buffer("places", centres(PATCHES))
        self.register_buffer("keys", centres(PATCHES // 2))

    def forward(self, maps: Tensor, belief: Tensor, spaces: list[Tensor]) -> Tensor:
        rows, share = as_rows(maps), as_rows(belief)
        sides = torch.cat([share, 1 - share], -1)
        sides = (sides / (sides.sum(1, keepdim=True) + 1e-3)).transpose(1, 2)
        likeness = [
            2 * space @ F.normalize(sides @ space, dim=-1).transpose(1, 2) for space in spaces[:2]
        ]
        query = F.normalize(spaces[2] + 0.1 * self.query(rows), dim=-1)
        values = torch.cat([2 * share - 1, self.value(rows)], -1)
        keys, values = (as_rows(F.avg_pool2d(as_maps(each), 2)) for each in (query, values))
        scores = 10 * query @ keys.transpose(1, 2) - 8 * squared_distances(self.places, self.keys)
        gathered = self.mix(torch.cat([scores.softmax(-1) @ values, *likeness, share], -1))
        return maps + as_maps(gathered + 0.3 * self.whole((sides @ rows).flatten(1))[:, None])


class Body(nn.Module):
    """Decides among patches. It answers twice, and the second answer draws on the first."""

    def __init__(self) -> None:
        super().__init__()
        self.project = nn.Linear(FEATURES, CHANNELS + EMBEDDING)
        self.marks = Marks()
        self.read = nn.Linear(2 * Marks.count + 12 + 4 + 3, CHANNELS)
        self.first, self.context, self.second = Stage(), Context(), Stage()
        self.guess = nn.Conv2d(CHANNELS, 1, 1)
        self.answer = nn.Conv2d(CHANNELS, 16, 1)

    def forward(self, features: Tensor, hints: Tensor, flags: Tensor) -> tuple[Tensor, ...]:
        """The last maps, the first answer for each patch, and the second for each hint cell."""
        rows = features.flatten(1, 2)
        if self.training:
            rows = rows * F.dropout(torch.ones_like(rows[:, :1]), DROPOUT)
        meaning, embedding = self.project(rows).split([CHANNELS, EMBEDDING], -1)
        spaces = [F.normalize(x, dim=-1) for x in (rows[..., :EARLY], rows[..., EARLY:], embedding)]
        halves = F.max_pool2d(hints, 2)
        marked = F.max_pool2d(halves, 2).flatten(2)
        cues = [
            self.marks(marked[:, 0], spaces),
            self.marks(marked[:, 1], spaces),
            as_rows(F.pixel_unshuffle(halves, 2)),
            *(as_rows(steps(as_maps(space))) for space in spaces[:2]),
            flags[:, None].expand(-1, PATCHES**2, -1),
        ]
        maps = self.first(as_maps(meaning + 2 * self.read(torch.cat(cues, -1))))
        guess = self.guess(maps)
        maps = self.second(self.context(maps, guess.sigmoid(), spaces))
        return maps, guess, F.pixel_shuffle(self.answer(maps), 4) + doubled(guess, 4)


def steps(maps: Tensor) -> Tensor:
    """How unlike each patch is to the next one down and across, whatever the two show."""
    down = 1 - (maps[:, :, 1:] * maps[:, :, :-1]).sum(1, keepdim=True)
    across = 1 - (maps[..., 1:] * maps[..., :-1]).sum(1, keepdim=True)
    return 3 * torch.cat([F.pad(down, (0, 0, 0, 1)), F.pad(across, (0, 1))], 1)


class Detail(nn.Module):
    """Moves the body's outline onto the pixels. It is local, so it can learn from small crops."""

    def __init__(self) -> None:
        super().__init__()
        self.pixels = nn.Sequential(nn.Conv2d(3, 18, 4, 2, 1), nn.ReLU(inplace=True))
        self.patches = nn.Conv2d(CHANNELS, 4 * 32, 1)
        self.fine, self.down = convolution(24, 16), convolution(16, 32, stride=2)
        self.coarse = nn.ModuleList([convolution(32, 32), convolution(32, 32, 2)])
        self.up, self.last = nn.Conv2d(32, 16, 1), convolution(16, 16)
        self.answer = nn.Conv2d(16, 4, 3, padding=1)
        nn.init.zeros_(self.answer.weight)

    def forward(self, maps: Tensor, odds: Tensor, rgb: Tensor, hints: Tensor) -> Tensor:
        colours, belief = (rgb - 115) / 58, odds.detach().sigmoid()
        near = F.max_pool2d(hints[:, :2], 3, 1, 1)
        cues = [self.pixels(colours), 2 * belief - 1, torch.tanh(odds.detach() / 6), near]
        cues.append(local_colour(F.avg_pool2d(colours, 2), belief))
        fine = self.fine(torch.cat(cues, 1).contiguous(memory_format=torch.channels_last))
        coarse = self.down(fine) + 0.5 * F.pixel_shuffle(self.patches(maps), 2)
        for layer in self.coarse:
            coarse = coarse + layer(coarse)
        fine = self.last(fine + doubled(self.up(coarse)))
        return doubled(odds) + 2 * F.pixel_shuffle(self.answer(fine), 2)


def local_colour(colours: Tensor, belief: Tensor) -> Tensor:
    """Whether a pixel is more like the object or the background around it, and how those differ."""
    means = []
    for weight in belief**2, (1 - belief) ** 2:
        sums = F.avg_pool2d(torch.cat([colours * weight, weight], 1), 4)
        sums = doubled(F.avg_pool2d(sums, 3, 1, 1), 4)
        means.append(sums[:, :3] / (sums[:, 3:] + 1e-6))
    inside, outside = ((colours - mean).square().sum(1, keepdim=True) for mean in means)
    gap = (means[0] - means[1]).square().sum(1, keepdim=True)
    return torch.cat([2 * (outside - inside) / (outside + inside + 0.05), gap / (gap + 1)], 1)


class Head(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.body, self.detail = Body(), Detail()

    def forward(self, features: Tensor, rgb: Tensor, hints: Tensor, flags: Tensor) -> Tensor:
        maps, _, odds = self.body(features, hints, flags)
        return self.detail(maps, odds, rgb, hints)
