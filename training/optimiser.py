"""Adam in the eigenbasis of each matrix's gradients (SOAP; Vyas and others, 2024).

The matrices are so small that the rotations cost next to nothing, and steps are what is scarce.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

MOMENTUM, VARIANCE_MEMORY, BASIS_MEMORY = 0.95, 0.99, 0.98
BASIS_PERIOD = 10
WEIGHT_DECAY = 0.015


class Rotated:
    """The state of one parameter, seen as a matrix."""

    def __init__(self, parameter: Tensor) -> None:
        self.parameter = parameter
        self.matrix = parameter.data.view(len(parameter), -1)
        self.mean, self.variance = torch.zeros_like(self.matrix), torch.zeros_like(self.matrix)
        self.covariances = [torch.zeros(size, size) for size in self.matrix.shape]
        self.bases = [torch.eye(size) for size in self.matrix.shape]

    def turn(self, axis: int, first: bool) -> None:
        """Move one basis towards the eigenvectors, keeping each direction's variance with it."""
        covariance, basis = self.covariances[axis], self.bases[axis]
        if first:
            self.bases[axis] = torch.linalg.eigh(covariance.double())[1].flip(1).float()
            return
        moved = covariance @ basis
        order = (basis * moved).sum(0).argsort(descending=True)
        self.variance = self.variance.index_select(axis, order)
        self.bases[axis] = torch.linalg.qr(moved[:, order] + 1e-20 * basis[:, order])[0]

    def step(self, count: int, rate: float) -> None:
        """Apply the gradient, and clear it."""
        assert self.parameter.grad is not None
        gradient, self.parameter.grad = self.parameter.grad.view_as(self.matrix), None
        for axis, oriented in enumerate((gradient, gradient.T)):
            self.covariances[axis].lerp_(oriented @ oriented.T, 1 - BASIS_MEMORY)
            if count % BASIS_PERIOD == 1:
                self.turn(axis, count == 1)
        left, right = self.bases
        self.mean.lerp_(gradient, 1 - MOMENTUM)
        self.variance.lerp_((left.T @ gradient @ right) ** 2, 1 - VARIANCE_MEMORY)
        spread = (self.variance / (1 - VARIANCE_MEMORY**count)).sqrt() + 1e-9
        update = left @ (left.T @ self.mean @ right / spread) @ right.T / (1 - MOMENTUM**count)
        self.matrix.mul_(1 - rate * WEIGHT_DECAY).sub_(rate * update)


class Optimiser:
    """Steps every parameter."""

    def __init__(self, parameters: Iterable[Tensor]) -> None:
        self.states = [Rotated(parameter) for parameter in parameters]
        self.count = 0

    def step(self, rate: float) -> None:
        """Apply the gradients, and clear them."""
        self.count += 1
        for state in self.states:
            state.step(self.count, rate)
