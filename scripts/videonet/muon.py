"""Muon (Jordan et al. 2024): momentum, with each layer's step made orthogonal."""
import torch
from torch import Tensor

MOMENTUM = 0.95
WEIGHT_DECAY = 0.03


def orthogonalise(x: Tensor) -> Tensor:
    """Pushes the singular values towards 1 by Newton-Schulz iteration."""
    if x.shape[0] > x.shape[1]:
        return orthogonalise(x.T).T * (x.shape[0] / x.shape[1]) ** 0.5
    x = x / (x.norm() + 1e-12)
    gram, product = x @ x.T, torch.eye(len(x))
    for _ in range(5):  # on the small Gram matrix, which spares all but two products with x
        factor = 3.4445 * torch.eye(len(x)) - 4.7750 * gram + 2.0315 * gram @ gram
        gram, product = factor @ gram @ factor, factor @ product
    return product @ x


@torch.no_grad()
def step(weights: list[Tensor], momenta: list[Tensor], rate: float) -> None:
    for weight, momentum in zip(weights, momenta):
        assert weight.grad is not None
        momentum.mul_(MOMENTUM).add_(weight.grad)
        update = orthogonalise(weight.grad.add(momentum, alpha=MOMENTUM).flatten(1))
        weight.mul_(1 - rate * WEIGHT_DECAY).sub_(update.reshape(weight.shape), alpha=rate)
