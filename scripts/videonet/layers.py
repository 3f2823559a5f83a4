"""The two U-Nets. Tensors are batch x time x rows x columns x channels, as in recon/internal/neural."""
import torch
from torch import Tensor, nn
from torch.nn import functional


class Conv(nn.Module):
    """A convolution over 3x3 places ("space"), 3 instants ("time") or one cell ("point")."""

    def __init__(self, span: str, inputs: int, outputs: int, gain: float = 1) -> None:
        super().__init__()
        self.span = span
        down, across = {"space": (3, 3), "time": (3, 1), "point": (1, 1)}[span]
        self.weight = nn.Parameter(torch.randn(outputs, down, across, inputs) * gain / (down * across * inputs) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        planes = x.flatten(2, 3) if self.span == "time" else x.flatten(0, 1)
        weight = self.weight.permute(0, 3, 1, 2)
        y = functional.conv2d(planes.permute(0, 3, 1, 2), weight, self.bias, padding=(weight.shape[2] // 2, weight.shape[3] // 2))
        return y.permute(0, 2, 3, 1).reshape(*x.shape[:4], -1)


class Block(nn.Module):
    """A residual block: a convolution in space, a rectifier, and one in time or space."""

    def __init__(self, channels: int, span: str) -> None:
        super().__init__()
        self.first, self.second = Conv("space", channels, channels, 1.4), Conv(span, channels, channels, 0.3)

    def forward(self, x: Tensor) -> Tensor:
        return x + self.second(torch.relu(self.first(x)))


def blocks(count: int, channels: int, span: str) -> nn.Sequential:
    return nn.Sequential(*(Block(channels, span) for _ in range(count)))


def fold(x: Tensor, steps: int) -> Tensor:
    """Moves each steps x 2 x 2 cells into the channels of one."""
    n, t, h, w, c = x.shape
    return x.reshape(n, t // steps, steps, h // 2, 2, w // 2, 2 * c).permute(0, 1, 3, 5, 2, 4, 6).flatten(4)


def unfold(x: Tensor, steps: int) -> Tensor:
    """Undoes fold."""
    n, t, h, w, _ = x.shape
    return x.reshape(n, t, h, w, steps, 2, -1).permute(0, 1, 4, 2, 5, 3, 6).reshape(n, t * steps, 2 * h, 2 * w, -1)


class Tracker(nn.Module):
    """Looks at the whole readout in cells of 2 steps by 4x4 pixels; returns features and a sketch of the scene."""

    def __init__(self) -> None:
        super().__init__()
        self.enter, self.fine_in = Conv("point", 64, 48), blocks(1, 48, "time")
        self.to_middle, self.middle_in = Conv("point", 8 * 48, 64), blocks(2, 64, "time")
        self.to_coarse, self.coarse = Conv("point", 8 * 64, 80), blocks(3, 80, "time")
        self.from_coarse, self.middle_out = Conv("point", 80, 8 * 64, 0.5), blocks(3, 64, "time")
        self.from_middle, self.fine_out = Conv("point", 64, 8 * 48, 0.5), blocks(2, 48, "time")
        self.leave = Conv("point", 48, 16, 0.1)

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        fine = self.fine_in(self.enter(x))
        middle = self.middle_in(self.to_middle(fold(fine, 2)))
        coarse = self.coarse(self.to_coarse(fold(middle, 2)))
        middle = self.middle_out(middle + unfold(self.from_coarse(coarse), 2))
        fine = self.fine_out(fine + unfold(self.from_middle(middle), 2))
        return fine, self.leave(fine)


class Painter(nn.Module):
    """Looks at the samples gathered into one frame; returns a correction and three blend weights for each pixel."""

    def __init__(self) -> None:
        super().__init__()
        self.enter, self.fine_in = Conv("space", 48, 32), blocks(1, 32, "space")
        self.to_coarse, self.context, self.coarse = Conv("point", 4 * 32, 64), Conv("point", 48, 64, 0.5), blocks(2, 64, "space")
        self.from_coarse, self.fine_out = Conv("point", 64, 4 * 32, 0.5), blocks(1, 32, "space")
        self.leave = Conv("space", 32, 16, 0.1)

    def forward(self, x: Tensor, features: Tensor) -> Tensor:
        """Takes and returns pixels folded 2x2."""
        fine = self.fine_in(self.enter(x))
        coarse = self.coarse(self.to_coarse(fold(fine, 1)) + self.context(features))
        return self.leave(self.fine_out(fine + unfold(self.from_coarse(coarse), 1)))
