"""A tensile curve: measured, or Ramberg and Osgood's."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Stress

_STRAIN_NOISE = 2e-4
_POWER_LAW_STRAINS = np.geomspace(1e-9, 1e3, 600)
"""Chords between these are within 1e-4 of a power law. The largest are met only beside a crack's tip."""


class RambergOsgood(Model):
    """ε = σ/E + α (σy/E) (σ/σy)ⁿ, in true stress and strain, with the material's yield strength for σy."""

    alpha: float = Field(gt=0, le=1e4, strict=True, description="α, which is 0.002 E/σy if σy is the proof stress.")
    n: float = Field(ge=1, le=100, strict=True, description="The exponent of the stress: about 5 to 20 for steel.")

    def plastic(self, youngs_modulus: float, yield_strength: float) -> tuple[Floats, Floats]:
        """Rising true stress in MPa from 0, and the true plastic strain at each."""
        ratios = (_POWER_LAW_STRAINS * youngs_modulus / (self.alpha * yield_strength)) ** (1 / self.n)
        return np.r_[0, yield_strength * ratios], np.r_[0, _POWER_LAW_STRAINS]


class StressStrain(Model):
    """Points of a tensile test, in order; strain is a fraction. `measure` says whether they are true or engineering."""

    strain: tuple[float, ...]
    stress: tuple[Stress, ...]
    measure: Literal["true", "engineering"]

    @model_validator(mode="after")
    def _is_tensile_test(self) -> Self:
        if len(self.strain) != len(self.stress) or len(self.strain) < 3:
            raise InputError(f"has {len(self.strain)} strains and {len(self.stress)} stresses; give 3 or more of each")
        peak = int(np.argmax(self.stress))
        strain = np.array(self.strain[: peak + 1])
        back = np.flatnonzero(np.maximum.accumulate(np.maximum(strain, 0)) - strain > _STRAIN_NOISE)
        if len(back):
            raise InputError(
                f"falls at point {back[0] + 1}; give one rising tensile test, with no cycles", key="strain"
            )
        if peak < 1 or self.stress[peak] <= 0:
            raise InputError("never rises; give a tensile test from its start", key="stress")
        if strain.max() > 1.5:
            raise InputError(f"reaches {strain.max():g}; give it as a fraction, not in per cent", key="strain")
        return self

    def plastic(self, youngs_modulus: float) -> tuple[Floats, Floats]:
        """Strictly rising true stress from 0, and the true plastic strain at each, up to the highest stress.

        Where the stress dips, as after an upper yield point, the lower value is kept, which is the safe side.
        """
        end = len(self.stress) - int(np.argmax(self.stress[::-1]))
        strain, stress = np.maximum(self.strain[:end], 0.0), np.maximum(self.stress[:end], 0.0)
        if self.measure == "engineering":
            strain, stress = np.log1p(strain), stress * (1 + strain)
        plastic = np.maximum.accumulate(np.maximum(strain - stress / youngs_modulus, 0.0))
        lower = np.minimum.accumulate(stress[::-1])[::-1]
        loaded = lower > 0
        rising = lower[loaded] * (1 + 1e-13 * np.arange(loaded.sum()))
        return np.append(0.0, rising), np.append(0.0, plastic[loaded])
