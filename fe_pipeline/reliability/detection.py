"""Detection curves, and what a finding says about a crack."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.model import Model
from fe_pipeline.reliability.lifetime import Population
from fe_pipeline.units import Floats, PositiveLength

CURVES: dict[str, tuple[float, float, str]] = {
    "magnetic_good": (0.40, 1.43, "depth"),
    "magnetic_normal": (0.45, 0.90, "depth"),
    "magnetic_poor": (1.16, 0.90, "depth"),
    "ultrasonic": (0.410, 0.642, "depth"),
    "visual_easy": (15.78, 1.079, "length"),
    "visual_moderate": (37.15, 0.954, "length"),
    "visual_difficult": (83.03, 1.079, "length"),
}
"""X0 in mm, b, and the size that counts, after DNV-RP-C210. The magnetic ones are also for eddy current and ACFM."""


class Detection(Model):
    """POD = ceiling × (1 − 1/(1 + (size/X0)^b)). A `name` brings X0, b, `size` and `surface_only` with it.

    A method that is `surface_only` sees nothing of a buried flaw until it breaks through.
    """

    name: str | None = None
    X0: PositiveLength
    b: Annotated[float, Field(gt=0, le=50, strict=True)]
    size: Literal["length", "depth"]
    ceiling: Annotated[float, Field(gt=0, le=1, strict=True)] = 1.0
    surface_only: bool = False

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, data: Any) -> Any:
        data = {"name": data} if isinstance(data, str) else data
        if not isinstance(data, dict) or not isinstance(name := data.get("name"), str):
            return data
        if name not in CURVES:
            raise InputError(f"{name!r} is not a known detection curve; {suggest(name, CURVES)}")
        return dict(zip(("X0", "b", "size"), CURVES[name], strict=True)) | {"surface_only": name != "ultrasonic"} | data

    def missed(self, sizes: ArrayLike) -> Floats:
        """1 − POD."""
        return np.asarray(1 - self.ceiling + self.ceiling / (1 + np.minimum(np.divide(sizes, self.X0), 1e6) ** self.b))

    def probability(self, sizes: ArrayLike) -> Floats:
        return 1 - self.missed(sizes)


class Finding(Model):
    """What an inspection `found`: nothing, or a crack. Its `size` may have been measured, with a normal error."""

    found: Literal["nothing", "crack"]
    size: PositiveLength | None = None
    sizing_error: PositiveLength | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.found == "nothing" and self.size:
            raise InputError('is given where nothing was found; remove it, or set found = "crack"', key="size")
        if (self.size is None) != (self.sizing_error is None):
            missing = "size" if self.size is None else "sizing_error"
            raise InputError("a measurement has a size and the standard deviation of its error; add it", key=missing)
        return self

    def likelihood(self, sizes: Floats, detection: Detection) -> Floats:
        """The probability of this outcome for cracks of these sizes, up to a constant factor."""
        if self.found == "nothing":
            return detection.missed(sizes)
        if self.size is None or self.sizing_error is None:
            return detection.probability(sizes)
        return np.asarray(detection.probability(sizes) * np.exp(-(((sizes - self.size) / self.sizing_error) ** 2) / 2))


def updated(population: Population, time: float, outcome: Finding, detection: Detection) -> Population:
    """By Bayes's rule, for a crack that had not failed by `time` and then gave this outcome."""
    likelihood = (population.lives > time) * outcome.likelihood(population.size_at(time), detection)
    return replace(population, weights=population.weights * likelihood, now=time)


def repaired(population: Population, successor: Population) -> Population:
    """Each sample goes on as its `successor`: the same detail under the same loads, with the crack that repair left.

    The weights stay, so what the finding taught about the stress and the steel is not forgotten.
    """
    now = population.now
    return replace(population, lives=now + successor.lives, sizes=successor.sizes, born=now)
