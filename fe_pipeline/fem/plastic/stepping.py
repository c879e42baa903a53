"""Newton's method with a line search, and load steps that are cut back: for shells, planes and solids alike."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.factorisation import PivotError
from fe_pipeline.units import Floats

LEAST_STEP = 1e-3
"""As a share of the way from one load to the next."""
SMALL_STRAIN = 0.05
"""Above this a result is warned of."""


@dataclass(frozen=True)
class Step:
    """An attempt to reach the load `factors`, and the relative residual at each of its iterations."""

    factors: Floats
    residuals: tuple[float, ...]
    converged: bool


class NotConverged(AnalysisError):
    """A load that could not be reached. `state` is the last equilibrium, `share` of the way to it."""

    def __init__(self, state: Any, target: Floats, share: float) -> None:
        reached, wanted = (", ".join(f"{value:.5g}" for value in factors) for factors in (state.factors, target))
        super().__init__(
            f"no equilibrium was found beyond the load factor {reached}, {share:.1%} of the way to {wanted}, though "
            f"the step was cut to {LEAST_STEP:.1%}; the structure has probably collapsed, so lower the load"
        )
        self.state, self.share = state, share


class Trial(Protocol):
    """The unknowns, and the forces out of balance on them."""

    @property
    def unknowns(self) -> Floats: ...

    @property
    def residual(self) -> Floats: ...


T = TypeVar("T", bound=Trial)


def in_steps(attempt: Callable[[float, float], bool], steps: int) -> float:
    """The share of a way that is covered, in at least so many `steps`. It is 1 unless the least step fails.

    `attempt(done, share)` tries to go on from one share of the way to another, and says whether it did.
    """
    done, step, cut = 0.0, 1 / steps, False
    while done < 1:
        share = 1.0 if done + step > 1 - 1e-9 else done + step
        if attempt(done, share):
            done, step, cut = share, step if cut else min(2 * step, 1 / steps), False
        elif share - done <= LEAST_STEP:
            break
        else:
            step, cut = max((share - done) / 4, 0.999 * LEAST_STEP), True
            logging.getLogger(__name__).info("No equilibrium %.1f %% of the way; cutting the step", 100 * share)
    return done


def equilibrate(
    start: Floats,
    evaluate: Callable[[Floats], T],
    direction: Callable[[T], Floats],
    imbalance: Callable[[T], tuple[float, float] | None],
    patience: int = 6,
) -> tuple[T | None, tuple[float, ...]]:
    """The trial that is in equilibrium, if one is found, and the relative residual at each iteration.

    Args:
        start: The first guess of the unknowns.
        evaluate: Makes the trial of some unknowns.
        direction: Solves the tangent equations of a trial.
        imbalance: A trial's relative residual and the largest that is accepted; or None if it has run away.
        patience: It is given up when so many iterations have not halved the residual, or after thrice as many in all.
    """
    trial, residuals = evaluate(start), list[float]()
    while found := imbalance(trial):
        residuals.append(found[0])
        if found[0] <= found[1]:
            return trial, tuple(residuals)
        stalled = len(residuals) > patience and min(residuals[-patience:]) > min(residuals[:-patience]) / 2
        if stalled or len(residuals) > 3 * patience + 2:
            break
        try:
            trial = _searched(trial, direction(trial), evaluate)
        except (PivotError, np.linalg.LinAlgError):
            break
    return None, tuple(residuals)


def _searched(trial: T, direction: Floats, evaluate: Callable[[Floats], T]) -> T:
    """The step's energy is convex, so its slope along Newton's direction rises through zero."""
    first = float(direction @ trial.residual)
    low, high, length = (0.0, first), (1.0, 0.0), 1.0
    for _ in range(12):
        better = evaluate(trial.unknowns + length * direction)
        slope = float(direction @ better.residual)
        if abs(slope) <= 0.5 * abs(first) or (length == 1 and slope < 0):
            break
        low, high = ((length, slope), high) if slope < 0 else (low, (length, slope))
        length = low[0] + (high[0] - low[0]) * float(np.clip(low[1] / (low[1] - high[1]), 0.1, 0.9))
    return better
