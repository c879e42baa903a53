"""A detail's own assessment curve."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.model import Model
from fe_pipeline.units import Floats


class DetailCurve(Model):
    """f(Lr) = √(Je/J) from an elastic-plastic analysis under primary load alone. ln Kr is linear between its points."""

    Lr: tuple[float, ...] = Field(min_length=2, description="Rising, from 0 or above.")
    Kr: tuple[float, ...] = Field(description="One for each Lr, and never rising.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.Lr) != len(self.Kr):
            raise InputError(f"has {len(self.Kr)} values for {len(self.Lr)} of Lr; give one for each", key="Kr")
        if self.Lr[0] < 0 or (np.diff(self.Lr) <= 0).any():
            raise InputError("must rise, from 0 or above; sort the points", key="Lr")
        if self.Kr[0] > 1 or self.Kr[-1] <= 0 or (np.diff(self.Kr) > 0).any():
            raise InputError("must lie above 0 and at most at 1, and never rise; correct it", key="Kr")
        return self

    @property
    def points(self) -> tuple[Floats, Floats]:
        """Lr from 0, where Kr is 1 unless it is given, and Kr."""
        first = int(self.Lr[0] == 0)
        return np.r_[0.0, self.Lr][first:], np.r_[1.0, self.Kr][first:]
