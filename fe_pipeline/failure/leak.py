"""The flow of a liquid through an open crack."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.loads.ship import SEA_WATER
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, PositiveLength, PositiveStress, measured_in

LITRES_AN_HOUR = 1e6 / 3600
"""One, in mm³/s."""
_GRAVITY = 9806.65
_KG_PER_M3 = 1e-12
"""In N s²/mm⁴."""
_STRIPS = 64


def _a_head(head: float) -> float:
    if head < 100:
        raise InputError(f"a bare head is in mm, and {head:g} mm is hardly any; write '{head:g} m'")
    return head


class Leak(Model):
    """Steady flow of one liquid through a slit with smooth, clean faces, under a `head` or a `pressure`.

    Each strip of the crack, of width w and as long as the plate is thick, t, has the velocity v for which

        Δp = ρv²/(2 Cd²) + 12 ρν t v/w² + f (t/2w) ρv²/2

    These are the loss of an orifice, laminar friction between parallel walls, and any further friction. The width
    varies along the crack as an ellipse. Rough faces, rust and dirt all lower the flow, so by default it errs high.
    """

    head: Annotated[
        Annotated[PositiveLength, AfterValidator(_a_head)] | None,
        Field(description="The height of liquid on one face, less that on the other."),
    ] = None
    pressure: Annotated[PositiveStress | None, Field(description="Or the difference of pressure itself.")] = None
    density: Annotated[
        float, measured_in("kg/m**3"), Field(ge=300, le=3000, description="Of the liquid, in kg/m³.")
    ] = SEA_WATER
    viscosity: Annotated[
        float, measured_in("mm**2/s"), Field(ge=0, le=1e5, description="Kinematic, in mm²/s (cSt); 0 for an orifice.")
    ] = 1.19
    discharge_coefficient: Annotated[
        float, Field(gt=0, le=1, strict=True, description="Cd: 0.61 is that of a sharp-edged slot.")
    ] = 0.61
    friction_factor: Annotated[
        float, Field(ge=0, le=100, strict=True, description="Darcy's f for rough faces, beside laminar friction.")
    ] = 0.0
    thickness: Annotated[
        PositiveLength | None, Field(description="The length of the flow's path, by default the plate's thickness.")
    ] = None

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        if self.head is not None and self.pressure is not None:
            raise InputError("is given with head; keep one of them", key="pressure")
        return self

    @property
    def difference(self) -> float | None:
        """Of pressure across the plate, in MPa, if a head or a pressure is given."""
        return self.pressure if self.head is None else self.density * _KG_PER_M3 * _GRAVITY * self.head

    @property
    def has_friction(self) -> bool:
        return bool(self.viscosity or self.friction_factor)

    def flow(self, area: ArrayLike, length: ArrayLike, thickness: float, pressure: float) -> Floats:
        """In mm³/s, through cracks of `area` in mm² and `length` in mm, which broadcast. A closed one has none.

        `thickness` is the plate's, in mm, and `pressure` the difference across it, in MPa.
        """
        areas, lengths = np.broadcast_arrays(np.maximum(area, 0.0), length)
        sines = np.sin((np.arange(_STRIPS) + 0.5) * np.pi / (2 * _STRIPS))
        width, path = np.maximum(4 / np.pi * areas / lengths, 1e-30)[..., None] * sines, self.thickness or thickness
        square = (self.discharge_coefficient**-2 + self.friction_factor * path / (2 * width)) / 2
        linear, drive = 12 * self.viscosity * path / width**2, pressure / (self.density * _KG_PER_M3)
        velocity = 2 * drive / (linear + np.sqrt(linear**2 + 4 * square * drive) + 1e-300)
        return np.asarray(areas * 2 * (velocity * sines**2).mean(axis=-1))
