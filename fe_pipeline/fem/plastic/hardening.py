"""A steel's flow curve, and how it hardens when the load is reversed."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.materials import Material
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, PositiveStress

_POWER_LAW_STRAINS = (2e-5, 1e-4, 3e-4, 8e-4, 2e-3, 5e-3, 0.015, 0.04, 0.1)
_MOST_MEASURED = 100
"""A longer record is thinned to this many points, as its noise would make the tangent erratic."""


class Hardening(Model):
    """True `stress` against `plastic_strain`: straight between the points, and level beyond the last.

    The first point is the yield stress at no plastic strain, and by itself is perfect plasticity. The share `kinematic`
    of the material follows Masing's rule on reversal, and the rest hardens isotropically.
    """

    stress: Annotated[tuple[PositiveStress, ...], Field(min_length=1, max_length=50)]
    plastic_strain: tuple[Annotated[float, Field(strict=True)], ...] = (0.0,)
    kinematic: Annotated[float, Field(ge=0, le=1, strict=True)] = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.stress) != len(self.plastic_strain):
            message = f"has {len(self.plastic_strain)} values for {len(self.stress)} stresses; give one for each"
            raise InputError(message, key="plastic_strain")
        if self.plastic_strain[0] != 0 or (np.diff(self.plastic_strain) <= 0).any():
            raise InputError("must start at 0 and rise; leave out the elastic strain", key="plastic_strain")
        if self.plastic_strain[-1] > 1.5:
            message = f"reaches {self.plastic_strain[-1]:g}; give it as a fraction, not in per cent"
            raise InputError(message, key="plastic_strain")
        slopes = np.diff(self.stress) / np.diff(self.plastic_strain)
        if (slopes < 0).any():
            raise InputError("falls, which has no unique solution; give true stress, up to necking", key="stress")
        if self.kinematic and (steeper := np.flatnonzero(slopes[1:] > slopes[:-1] * (1 + 1e-9))).size:
            raise InputError(
                f"steepens after point {steeper[0] + 2}, which kinematic hardening cannot follow; give the cyclic "
                "curve, which has no yield plateau, or set kinematic = 0",
                key="stress",
            )
        return self

    @classmethod
    def linear(cls, yield_strength: float, modulus: float, kinematic: float = 1.0) -> Self:
        """σ = σy + H εp, for the plastic `modulus` H in MPa, up to εp = 1."""
        return cls(stress=(yield_strength, yield_strength + modulus), plastic_strain=(0.0, 1.0), kinematic=kinematic)

    @classmethod
    def power_law(cls, coefficient: float, exponent: float, kinematic: float = 1.0) -> Self:
        """Chords of Ramberg and Osgood's σ = K εp^n, up to εp = 0.1. It is elastic up to the stress of εp = 2e-5."""
        stress = tuple(coefficient * strain**exponent for strain in _POWER_LAW_STRAINS)
        return cls(stress=stress, plastic_strain=(0.0, *_POWER_LAW_STRAINS[1:]), kinematic=kinematic)

    @classmethod
    def of_material(cls, material: Material) -> Self:
        """Isotropic, on the whole of the measured or the Ramberg-Osgood curve of a `material`."""
        stress, strain = material.flow_curve()
        first = int(np.flatnonzero(strain == 0)[-1])
        kept = np.arange(first, len(strain))
        if material.stress_strain and len(kept) > _MOST_MEASURED:
            wanted = np.geomspace(1e-4 * strain[-1], strain[-1], _MOST_MEASURED)
            kept = np.unique([first, *np.searchsorted(strain, wanted).clip(first, kept[-1]), kept[-1]])
        return cls.model_construct(stress=tuple(stress[kept]), plastic_strain=tuple(strain[kept]), kinematic=0.0)

    def work(self, plastic_strain: Floats) -> Floats:
        """∫ σ dεp in MPa, up to each `plastic_strain` of a load that only rises."""
        stress, strain = np.array(self.stress), np.array(self.plastic_strain)
        done = np.r_[0, np.cumsum(np.diff(strain) * (stress[1:] + stress[:-1]) / 2)]
        last = np.maximum(np.searchsorted(strain, plastic_strain, side="right") - 1, 0)
        mean = (stress[last] + np.interp(plastic_strain, strain, stress)) / 2
        return np.asarray(done[last] + mean * (plastic_strain - strain[last]))
