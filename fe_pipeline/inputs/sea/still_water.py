"""The table [still_water]."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.inputs.tables import placing
from fe_pipeline.inputs.weight_table import read_weight_curves
from fe_pipeline.loads import IacsS11, Ship, StillWaterLoad
from fe_pipeline.loads.rules import Rule
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Moment


class StillWater(Model):
    """The nominal moment: given, for all segments or for each; from weight and buoyancy `curves`; or from a rule.

    It is normal, with a mean of `mean_ratio` times the nominal and the coefficient of variation `variation`.
    """

    moment: Moment | tuple[Moment, ...] | None = None
    curves: InputTableFile | None = None
    rule: Literal["hogging", "sagging"] | None = None
    edition: Rule = Field(default_factory=IacsS11)
    mean_ratio: Annotated[float, Field(gt=0, le=2, strict=True)] = 1.0
    variation: Annotated[float, Field(ge=0, le=3, strict=True)] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(source is not None for source in (self.moment, self.curves, self.rule)) != 1:
            raise InputError("give one of 'moment', 'curves' and 'rule'")
        if slips := [value for value in np.ravel(self.moment or 0) if 0 < abs(value) < 1e7]:
            remedy = "a bare moment is in N mm, so write one as '500 MN*m'"
            raise InputError(f"{slips[0]:g} N mm is too small for a hull; {remedy}", key="moment")
        return self

    def loads(self, positions: Sequence[float | None], ship: Ship | None = None) -> list[StillWaterLoad]:
        """One for each segment, whose position in mm may be unknown if the moment is given."""
        moments, shears = self._nominal(positions, ship)
        means = self.mean_ratio * moments
        forces = [None] * len(means) if shears is None else (self.mean_ratio * shears).tolist()
        source = self.curves.name if self.curves else f"{self.edition.name}, {self.rule}" if self.rule else "as given"
        return [
            StillWaterLoad(moment, self.variation * abs(moment), shear, source)
            for moment, shear in zip(means.tolist(), forces, strict=True)
        ]

    def _nominal(self, positions: Sequence[float | None], ship: Ship | None) -> tuple[Floats, Floats | None]:
        if self.moment is not None:
            if isinstance(self.moment, tuple) and len(self.moment) != len(positions):
                raise InputError(
                    f"has {len(self.moment)} entries for {len(positions)} segments; give one each", key="moment"
                )
            return np.broadcast_to(self.moment, len(positions)), None
        if None in positions:
            raise InputError("needs to know where each segment is; give [ship], or [[segments]] with positions")
        places = np.array(positions, float)
        if self.curves:
            with placing(self.curves, None):
                shears, moments = read_weight_curves(self.curves).loads(places)
            return moments, shears
        if ship is None:
            raise InputError("needs the main dimensions; add [ship]", key="rule")
        found = getattr(self.edition.loads(ship, places), f"still_water_{self.rule}")
        if found is None:
            raise InputError(f"{self.edition.name!r} gives no still-water moment; choose another", key="edition")
        return found, None
