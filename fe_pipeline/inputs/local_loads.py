"""The table [local_loads]: the draught and the tanks of each loading condition."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.corrosion import Limits
from fe_pipeline.inputs.sea.sea_loads import Name
from fe_pipeline.model import Model
from fe_pipeline.units import Angle, Duration, Length, PositiveLength, measured_in

T = TypeVar("T")


def _of_a_cargo(density: float) -> float:
    if not 50 <= density <= 8000:
        raise InputError(
            f"{density:g} kg/m³ is not from 50 to 8000; a bare density is in kg/m³, as '0.9 t/m**3' is 900"
        )
    return density


def _afloat(draught: float) -> float:
    if draught and not 100 <= draught <= 1e5:
        raise InputError(f"{draught:g} mm is no ship's draught; a bare length is in mm, so write one as '14 m'")
    return draught


def _how_given(value: Any) -> str:
    return "by condition" if isinstance(value, Mapping) else "for all"


ByCondition = Annotated[
    Annotated[T, Tag("for all")] | Annotated[dict[Name, T], Tag("by condition")], Discriminator(_how_given)
]
"""One value, or a table of one for each loading condition."""
_Density = Annotated[float, measured_in("kg/m**3"), AfterValidator(_of_a_cargo)]
_Draught = Annotated[Length, AfterValidator(_afloat)]
_Share = Annotated[float, Field(ge=0, le=1, strict=True)]
_Period = Annotated[Duration, Field(ge=2, le=100)]
OF_WAVES = ("roll_period", "roll_damping", "reflection", "splash_zone")


class Tank(Model):
    """A tank or a hold, and what it holds."""

    name: Name = Field(description="What the reports call it")
    within: tuple[tuple[Length, Length], ...] = Field(
        min_length=1, description="A point [y, z] inside each cell of the section that is part of it"
    )
    x: Limits | None = Field(default=None, description="Its two bulkheads, as [aft, fore]; by default the model's ends")
    mirrored: bool = Field(default=True, description="Whether a tank off the centreline has a twin on the other side")
    density: ByCondition[_Density] = Field(description="Of its contents, in kg/m³ if bare; or a table by condition")
    filling: ByCondition[_Share] = Field(description="The share of its volume that is filled; or a table by condition")
    angle_of_repose: Annotated[Angle, Field(ge=5, le=60)] | None = Field(
        default=None, description="That of a dry cargo in bulk, which is trimmed level; a liquid has none"
    )


class LocalLoads(Model):
    """The pressure of the sea and of the tanks' contents, at rest and in waves."""

    draught: ByCondition[_Draught] | None = Field(
        default=None, description="Or a table by condition; 0 out of the water. By default, that of the sea loads"
    )
    sea_density: Annotated[_Density, Field(ge=990, le=1300)] = Field(default=1025.0, description="In kg/m³ if bare")
    tanks: tuple[Tank, ...] = Field(default=(), description="Those that are not empty in every condition")
    waves: bool | None = Field(
        default=None, description="Whether wave pressure and accelerations act. They do with sea loads, and need those"
    )
    roll_period: ByCondition[_Period] | None = Field(
        default=None, description="The natural one; or a table by condition"
    )
    roll_damping: Annotated[float, Field(ge=0.02, le=1, strict=True)] | None = Field(
        default=None, description="As a share of critical damping"
    )
    reflection: _Share | None = Field(
        default=None, description="The share that counts of the wave which the weather side throws back"
    )
    splash_zone: PositiveLength | None = Field(
        default=None, description="How far above and below the waterline the shell is wet for only part of a wave"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({each.name for each in self.tanks}) < len(self.tanks):
            raise InputError("two have the same name; name each differently", key="tanks")
        for key in OF_WAVES if self.waves is False else ():
            if getattr(self, key) is not None:
                raise InputError("has no effect with waves = false; remove it", key=key)
        return self

    def tables(self) -> dict[str, Mapping[str, float]]:
        """The values that are given by condition, under their keys."""
        found: dict[str, Any] = {"draught": self.draught, "roll_period": self.roll_period}
        for number, tank in enumerate(self.tanks, 1):
            found |= {f"tanks[{number}].{key}": getattr(tank, key) for key in ("filling", "density")}
        return {key: value for key, value in found.items() if isinstance(value, Mapping)}


def in_condition(value: T | Mapping[str, T], condition: str) -> T:
    """A `value` that is given for all loading conditions, or by condition, in one of them."""
    return value[condition] if isinstance(value, Mapping) else value
