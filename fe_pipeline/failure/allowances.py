"""The parts of an assessment that a weld and a rule add: the weld's own metal, and partial safety factors."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.materials.toughness import Energy, Measure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Intensity, PositiveLength, PositiveStress

_Factor = Annotated[float, Field(ge=1, le=10, strict=True)]
_MEASURES: tuple[Measure, ...] = ("ctod", "J", "K")


class WeldMetal(Model):
    """Weld metal beside the plate. A flaw's front may lie in either, so the weaker and the less tough of them count.

    Its values are at room temperature, apart from its toughness, which is at the temperature of service.
    """

    yield_strength: Annotated[PositiveStress, Field(description="Its yield or proof strength.")]
    tensile_strength: Annotated[PositiveStress, Field(description="Its tensile strength.")]
    ctod: Annotated[PositiveLength | None, Field(description="Its toughness, if that is not the assessment's.")] = None
    J: Annotated[Energy | None, Field(description="Or as J.")] = None
    K: Annotated[Annotated[Intensity, Field(gt=0)] | None, Field(description="Or as K.")] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tensile_strength < self.yield_strength:
            raise InputError("is below the yield strength; correct one of them", key="tensile_strength")
        given = [key for key in _MEASURES if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"is given with {given[0]}; keep one of them", key=given[1])
        return self

    @property
    def toughness(self) -> tuple[Measure, Floats] | None:
        """The measure that is given, and its value or samples."""
        return next(((key, np.ravel(value)) for key in _MEASURES if (value := getattr(self, key)) is not None), None)


class PartialFactors(Model):
    """Partial safety factors on fracture and collapse. They are the user's own, and do not act on fatigue growth."""

    stress: Annotated[_Factor, Field(description="Multiplies every primary stress.")] = 1.0
    toughness: Annotated[_Factor, Field(description="Divides the toughness, as K.")] = 1.0
    yield_strength: Annotated[_Factor, Field(description="Divides the strength in Lr.")] = 1.0

    @model_validator(mode="before")
    @classmethod
    def _no_size(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "size" in data:
            raise InputError("goes with the crack; write sizing_error = { factor = … } there", key="size")
        return data

    def __str__(self) -> str:
        names = {"primary stress": self.stress, "toughness as K": self.toughness, "yield": self.yield_strength}
        given = ", ".join(f"{value:g} on {name}" for name, value in names.items() if value != 1)
        return f"Partial safety factors: {given}." if given else "No partial safety factor is applied."
