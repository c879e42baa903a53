"""The steel of growing cracks, any number of which may be a column of samples."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_pipeline.failure import Assessment, Method
from fe_pipeline.materials import Material
from fe_pipeline.units import Values


@dataclass(frozen=True, kw_only=True)
class SampledSteel:
    """What the failure assessment needs. Each number may be a column (samples, 1); the toughness is in MPa √mm.

    With a `front_length` in mm, the toughness is for a crack front of that length, and a longer one has less.
    """

    method: Method
    toughness: Values
    yield_strength: Values
    youngs_modulus: Values
    tensile_strength: Values | None = None
    poisson_ratio: Values = 0.3
    front_length: float | None = None

    def stronger(self, factor: Values) -> Self:
        """With its toughness and strengths multiplied, which moves the assessment curve out from the origin."""
        names = ("toughness", "yield_strength", "tensile_strength")
        return replace(self, **{name: factor * value for name in names if (value := getattr(self, name)) is not None})


def sampled_steel(
    assessment: Assessment, sampled: Material, median: Material, toughness_factor: Values = 1.0
) -> tuple[SampledSteel, Values]:
    """The steel, and its residual stress in MPa, of an `assessment` and a `sampled` material that may hold samples.

    A model of toughness sees the `median` material. `toughness_factor` multiplies the toughness, as K.
    """
    names = ("yield_strength", "tensile_strength", "youngs_modulus")
    material = median.model_copy(update={n: np.ravel(value) for n in names if np.ndim(value := getattr(sampled, n))})
    tested = median if assessment.toughness else material
    resistance, residual = assessment.resistance(tested), assessment.residuals(material)
    gain = resistance.yield_strength - np.asarray(tested.yield_strength)
    strength = _column(np.asarray(material.yield_strength) + gain)
    tensile = None
    if resistance.tensile_strength is not None:
        gain = resistance.tensile_strength - np.asarray(tested.tensile_strength)
        tensile = _column(np.asarray(material.tensile_strength) + gain)
    steel = SampledSteel(
        method=assessment.method(median),
        toughness=_column(resistance.K) * toughness_factor,
        yield_strength=strength,
        tensile_strength=None if tensile is None else np.maximum(tensile, strength),
        youngs_modulus=_column(material.youngs_modulus),
        poisson_ratio=material.poisson_ratio,
        front_length=resistance.front_length,
    )
    return steel, _column(np.maximum(residual, 0.0))


def _column(values: Any) -> Any:
    return np.reshape(values, (-1, 1)) if np.size(values) > 1 else float(np.ravel(values)[0])
