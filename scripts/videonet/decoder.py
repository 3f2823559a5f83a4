"""The learned decoder. recon/internal/video repeats each step in Go, under the same names."""
import math
from functools import cache
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from .layers import Painter, Tracker, fold
from .scenes import STEPS

LEAST_CONTRAST = 0.003


class Decoded(NamedTuple):
    frames: Tensor
    sketches: Tensor  # the tracker's blurred view of the same frames
    velocity: Tensor  # of each sample


@cache
def gaussian(size: int, sigma: float) -> Tensor:
    """Returns the matrix that blurs a line, its weights renormalised at the ends."""
    lag = torch.arange(size)[:, None] - torch.arange(size)
    weight = torch.exp(-0.5 * (lag / sigma) ** 2) * (lag.abs() <= math.ceil(3 * sigma))
    return weight / weight.sum(1, keepdim=True)


def blur(x: Tensor, sigma: float) -> Tensor:
    return gaussian(x.shape[-2], sigma) @ (x @ gaussian(x.shape[-1], sigma).T)


def sample(x: Tensor, at: Tensor, outside: str = "border") -> Tensor:
    return functional.grid_sample(x, at, padding_mode=outside, align_corners=False)


class Splat(torch.autograd.Function):
    """Adds each value to the four pixels around its place: the adjoint of sample."""

    @staticmethod
    def forward(ctx: Any, *args: Any, **_: Any) -> Tensor:
        values, ctx.at = args
        return torch.ops.aten.grid_sampler_2d_backward(values, values, ctx.at, 0, 0, False, [True, False])[0]

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        return sample(gradients[0], ctx.at, "zeros"), None


def blur_clip(x: Tensor, in_time: float, in_space: float) -> Tensor:
    return blur((gaussian(x.shape[-3], in_time) @ x.flatten(-2)).view(x.shape), in_space)


def guess_motion(light: Tensor, contrast: Tensor) -> Tensor:
    """Returns a clip's slopes, and its Lucas-Kanade velocity over a small and a large window."""
    dt, dy, dx = (slope / contrast for slope in torch.gradient(light, dim=(2, 3, 4)))
    products = torch.cat([dx * dx, dx * dy, dy * dy, dx * dt, dy * dt], 1)
    channels = [2 * dx, 2 * dy, 2 * dt, 2 * torch.sqrt(dx * dx + dy * dy)]
    for in_time, in_space in (1, 1), (2, 2.5):
        xx, xy, yy, xt, yt = blur_clip(products, in_time, in_space).split(1, 1)
        xx, yy = xx + 0.005, yy + 0.005
        scale = 2 / (xx * yy - xy * xy)  # a cell is 4 pixels wide and 2 steps long
        channels += [((xy * yt - yy * xt) * scale).clamp(-6, 6), ((xy * xt - xx * yt) * scale).clamp(-6, 6)]
    return torch.cat(channels, 1).permute(0, 2, 3, 4, 1)


def bin_samples(snapshot: Tensor, times: Tensor, mean: Tensor, broad: Tensor, contrast: Tensor) -> Tensor:
    """Returns the tracker's input, gathered in bins of one step by 2x2 pixels, eight to a cell."""
    n, _, h, w = snapshot.shape
    detail, rough = (snapshot - mean) / contrast, (snapshot - blur(snapshot, 0.7)).abs() / contrast
    cell = (times.long().clamp(0, STEPS - 1) * (h // 2) + torch.arange(h)[:, None] // 2) * (w // 2) + torch.arange(w) // 2
    values = torch.cat([torch.ones_like(detail), detail, 2 * rough], 1).flatten(2)
    sums = torch.zeros(n, 3, STEPS * h * w // 4).scatter_add_(2, cell.flatten(2).expand(-1, 3, -1), values).view(n, 3, STEPS, h // 2, w // 2)
    count, total = blur_clip(sums[:, :2], 1, 1.2).split(1, 1)
    near = total / (count + 0.01)
    still = functional.avg_pool2d(torch.cat([(mean - broad) / contrast, 2 * rough, torch.log(contrast / 0.04) / 2], 1), 2)
    channels = [*sums.unbind(1), 2 * near[:, 0], *still[:, :, None].expand(-1, -1, STEPS, -1, -1).unbind(1)]
    coarse_mean, coarse_contrast = (functional.avg_pool2d(x, 4)[:, None] for x in (mean, contrast))
    motion = guess_motion(coarse_mean + coarse_contrast * functional.avg_pool3d(near, 2), coarse_contrast)
    return torch.cat([fold(torch.stack(channels, -1), 2), motion], -1)


def at_instants(cells: Tensor, instants: Tensor) -> Tensor:
    """Interpolates the tracker's cells in time."""
    position = (instants / 2 - 0.5).clamp(0, STEPS // 2 - 1)
    before = position.long().clamp(max=STEPS // 2 - 2)
    part = (position - before)[..., None, None, None]
    index = before + torch.arange(len(cells))[:, None] * (STEPS // 2)
    pair = cells.flatten(0, 1).index_select(0, torch.stack([index, index + 1]).flatten()).view(2, *index.shape, *cells.shape[2:])
    return pair[0] * (1 - part) + pair[1] * part


class Decoder(nn.Module):
    """Tracks the scene, carries every sample along its motion into the frame asked for, and paints that frame."""

    def __init__(self) -> None:
        super().__init__()
        self.tracker, self.painter = Tracker(), Painter()

    def forward(self, snapshot: Tensor, times: Tensor, instants: Tensor) -> Decoded:
        n, h, w = snapshot.shape
        k = instants.shape[1]
        snapshot, times = snapshot[:, None], times[:, None]
        mean, broad = blur(snapshot, 2), blur(snapshot, 6)
        contrast = torch.sqrt(blur((snapshot - broad) ** 2, 6) + LEAST_CONTRAST ** 2)
        features, head = self.tracker(bin_samples(snapshot, times, mean, broad, contrast))

        # A cell of the sketch holds light, three numbers that tell surfaces apart, velocity, and how fast a sample goes stale.
        head = head[..., :7]
        coarse_mean, coarse_contrast = (functional.avg_pool2d(x, 4)[..., None] for x in (mean, contrast))
        sketch = torch.cat([coarse_mean + coarse_contrast * head[..., :1], head[..., 1:]], -1)
        y, x = torch.meshgrid((torch.arange(h) + 0.5) * 2 / h - 1, (torch.arange(w) + 0.5) * 2 / w - 1, indexing="ij")
        place = torch.stack([x, y], -1)
        when = torch.cat([place.expand(n, 1, h, w, 2), times[..., None] * 2 / STEPS - 1], -1)
        source, velocity, decay = sample(sketch.permute(0, 4, 1, 2, 3), when).transpose(1, 2).split([4, 2, 1], 2)

        # From here on, tensors are batch x instants x channels x rows x columns.
        lag = (instants[..., None, None] - times)[:, :, None]
        snapshot, broad, contrast = snapshot[:, None], broad[:, None], contrast[:, None]
        now = at_instants(sketch[..., :4], instants).flatten(0, 1).permute(0, 3, 1, 2).contiguous()
        moved = (place + (lag * velocity.detach()).permute(0, 1, 3, 4, 2) * torch.tensor([2 / w, 2 / h])).flatten(0, 1).contiguous()
        here = functional.interpolate(now, scale_factor=4.0, mode="bilinear", align_corners=False).view(n, k, 4, h, w)
        there = sample(now, moved).view(n, k, 4, h, w)
        scale = torch.cat([0.5 / contrast, torch.ones(n, 1, 3, h, w)], 2)
        stayed, arrived = (((source - end) * scale).square().sum(2, keepdim=True) for end in (here, there))
        stayed = torch.exp(-stayed.clamp(max=20))
        trust = torch.exp(-(arrived + functional.softplus(decay) * (lag.abs() / 8)).clamp(max=20))
        windows = torch.exp(-(lag ** 2 * torch.tensor([0.8, 0.06, 0])[:, None, None]).clamp(max=20))
        carried = Splat.apply((trust * torch.cat([windows, windows * snapshot], 2)).flatten(0, 1), moved)
        weight, total = carried.view(n, k, 6, h, w).split(3, 2)

        light = here[:, :, :1]
        norm = 1 / (weight + 0.2)
        gathered = (total - weight * light) * (norm / contrast)
        still = (snapshot - light) / contrast
        inputs = torch.cat([2 * gathered, weight * norm, still, stayed, 2 * stayed * still,
                            (source[:, :, :1] - light) / contrast, lag.abs() / 16, (light - broad) / contrast], 2)
        folded = inputs.view(n, k, 12, h // 2, 2, w // 2, 2).permute(0, 1, 3, 5, 4, 6, 2).flatten(4)
        out = self.painter(folded, at_instants(features, instants))
        correction, near, far, keep = out.view(n, k, h // 2, w // 2, 2, 2, 4).permute(6, 0, 1, 2, 4, 3, 5).reshape(4, n, k, 1, h, w).unbind(0)
        _, gathered_near, gathered_far = gathered.split(1, 2)
        painted = light + contrast * (correction / 2 + near * gathered_near + far * gathered_far)
        frames = painted + torch.sigmoid(2 * keep - 1) * (snapshot - painted)
        return Decoded(frames[:, :, 0], light[:, :, 0], velocity[:, 0])
