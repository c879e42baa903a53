"""What a crack is judged by: its steel and assessment, and the probability of failure at which it is critical."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from fe_pipeline.failure.assessment import Assessment, Resistance
from fe_pipeline.loads.loading import Span
from fe_pipeline.materials import Material
from fe_pipeline.model import Model


class Target(Model):
    """The `probability` of failure in a `span` at which a crack is critical."""

    probability: Annotated[float, Field(ge=1e-12, le=0.9, strict=True)] = 0.01
    span: Span = "life"

    def __str__(self) -> str:
        return f"a probability of {self.probability:g} in a {self.span}"


class _Factored(Assessment):
    """With a `factor` on each toughness, as K."""

    factor: float = 1.0

    def resistance(self, material: Material) -> Resistance:
        given = super().resistance(material)
        return replace(given, K=self.factor * given.K, ctod=self.factor**2 * given.ctod)


@dataclass(frozen=True)
class Criteria:
    """What a location is judged by."""

    material: Material
    assessment: Assessment

    def check(self) -> None:
        """Raises `InputError` if the material lacks what the assessment needs."""
        self.assessment.resistance(self.material)
        self.assessment.method(self.material)
        self.assessment.warn_of_steel(self.material)

    def tougher(self, factor: float) -> Self:
        """With each toughness, as K, times that `factor`."""
        return replace(self, assessment=_Factored.model_construct(**dict(self.assessment), factor=factor))

    def with_residual(self, stress: float) -> Self:
        """With that one residual `stress`, in MPa."""
        return replace(self, assessment=self.assessment.replace(residual=stress, residual_ratio=None))

    def combinations(self) -> Iterator[tuple[tuple[int, int], dict[str, Any]]]:
        """Each toughness with each residual stress: their indices, and their part of a row of results."""
        resistance, residuals = self.assessment.resistance(self.material), self.assessment.residuals(self.material)
        for i, j in np.ndindex(len(resistance.K), len(residuals)):
            temperature = None if np.isnan(resistance.temperature[i]) else resistance.temperature[i]
            yield (i, j), {"temperature": temperature, "ctod": resistance.ctod[i], "residual": residuals[j]}
