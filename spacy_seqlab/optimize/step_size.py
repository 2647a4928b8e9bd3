"""Choosing the first step size of stochastic gradient descent by trial (Bottou 2012)."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Calibration:
    first: float
    factor: float
    candidates: int  # stop once this many rates have lowered the loss...
    max_trials: int  # ...or this many were tried

    def best_rate(self, loss_at: Callable[[float], float]) -> float:
        """Try larger rates for as long as they beat standing still, and then smaller ones."""
        standing = loss_at(0.0)
        losses: dict[float, float] = {}
        rate, rising = self.first, True
        for _ in range(self.max_trials):
            loss = loss_at(rate)
            if loss < standing:
                losses[rate] = loss
            if len(losses) == self.candidates:
                break
            if rising and not loss < standing:
                rate, rising = self.first, False
            rate = rate * self.factor if rising else rate / self.factor
        return min(losses, key=losses.__getitem__, default=rate)
