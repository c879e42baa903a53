"""An isotropic steel."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, ValidationInfo, model_validator

from fe_pipeline.errors import InputError, warn
from fe_pipeline.materials.database import find_steel
from fe_pipeline.materials.strength import QUASI_STATIC, THERMAL_CONSTANTS, strength_gain
from fe_pipeline.materials.stress_strain import RambergOsgood, StressStrain
from fe_pipeline.model import InputFile, Model
from fe_pipeline.units import Floats, PositiveStress


class Material(Model):
    """Stresses in MPa, at room temperature. A stress analysis needs only the elastic constants.

    `grade` takes the values that are not given from the steel database, or from the user's own in `database`.
    `thermal_constants` are A and B of `strength_gain`.
    """

    grade: str | None = None
    database: InputFile | None = None
    youngs_modulus: PositiveStress
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    yield_strength: PositiveStress | None = None
    tensile_strength: PositiveStress | None = None
    plateau_strain: Annotated[float, Field(ge=0, le=0.1)] | None = None
    stress_strain: StressStrain | None = None
    ramberg_osgood: RambergOsgood | None = None
    thermal_constants: tuple[Annotated[float, Field(gt=0)], Annotated[float, Field(gt=0)]] = THERMAL_CONSTANTS

    @model_validator(mode="before")
    @classmethod
    def _from_grade(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, Mapping) or not isinstance(data.get("grade"), str):
            return data
        own, folder = data.get("database"), (info.context or {}).get("folder") or Path.cwd()
        steel = find_steel(data["grade"], folder / own if isinstance(own, str | Path) else None)
        return steel.model_dump(include=set(cls.model_fields), exclude_none=True) | dict(data)

    @model_validator(mode="after")
    def _hardens(self) -> Self:
        if self.ramberg_osgood and self.stress_strain:
            raise InputError("is given with stress_strain; keep one of them", key="ramberg_osgood")
        if self.yield_strength and self.tensile_strength and self.tensile_strength < self.yield_strength:
            raise InputError(
                f"{self.tensile_strength:g} MPa is below the yield strength, {self.yield_strength:g} MPa; correct one",
                key="tensile_strength",
            )
        return self

    @classmethod
    def of_grade(cls, grade: str, **overrides: Any) -> Self:
        """A steel of the database, such as "AH36"."""
        return cls.parse({"grade": grade, **overrides})

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed. A new grade replaces the values that came from the old one."""
        if self.grade is None or not {"grade", "database"} & changes.keys():
            return super().replace(**changes)
        old = find_steel(self.grade, self.database)
        own = {
            key: getattr(self, key) for key in self.model_fields_set if getattr(self, key) != getattr(old, key, None)
        }
        return self.parse(own | changes)

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    def strength_gain(self, temperature: ArrayLike, strain_rate: ArrayLike = QUASI_STATIC) -> Floats:
        """MPa to add to both strengths at a temperature in °C and a strain rate in 1/s."""
        return strength_gain(temperature, strain_rate, self.thermal_constants)

    def plastic_strain(self) -> tuple[Floats, Floats]:
        """The `flow_curve` as rising values of Lr, and the true plastic strain at each."""
        stress, strain = self.flow_curve()
        assert self.yield_strength is not None
        return stress / self.yield_strength, strain

    def flow_curve(self) -> tuple[Floats, Floats]:
        """Rising true stress in MPa from 0, and the true plastic strain at each: measured, or Ramberg and Osgood's."""
        if not (self.stress_strain or self.ramberg_osgood):
            remedy = "add it, or ramberg_osgood = { alpha = ..., n = ... }"
            raise InputError(f"this assessment curve needs it, as plasticity does; {remedy}", key="stress_strain")
        if self.yield_strength is None:
            raise InputError("this assessment curve needs it, as plasticity does; add it", key="yield_strength")
        if self.ramberg_osgood:
            return self.ramberg_osgood.plastic(self.youngs_modulus, self.yield_strength)
        assert self.stress_strain is not None
        stress, strain = self.stress_strain.plastic(self.youngs_modulus)
        proof = float(np.interp(0.002, strain, stress))
        if abs(proof / self.yield_strength - 1) > 0.1:
            warn(
                f"the stress-strain curve yields at {proof:.0f} MPa, more than 10 % from the yield strength of "
                f"{self.yield_strength:g} MPa; check its units, and that both are of the same steel"
            )
        if self.tensile_strength and stress[-1] < (flow := (self.yield_strength + self.tensile_strength) / 2):
            warn(
                f"the stress-strain curve ends at {stress[-1]:.0f} MPa, below the flow strength of {flow:.0f} MPa, so "
                "the assessment curve is cut off there; extend it to the tensile strength"
            )
        return stress, strain
