"""A ship's main dimensions, from which the rules and the closed-form responses start."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.model import Model
from fe_pipeline.slips import warn_if_above, warn_if_unlike
from fe_pipeline.units import PositiveLength, measured_in

SEA_WATER = 1025.0
"""kg/m³"""


def _ship_speed(speed: float) -> float:
    if 0 < speed < 50:
        raise InputError(f"a bare speed is in mm/s, and {speed:g} mm/s is no ship's; write '{speed:g} kn'")
    if not 0 <= speed <= 50_000:
        raise InputError(f"{speed / 1000:g} m/s is not a ship's speed; give one from 0 to 50 m/s, such as '14 kn'")
    return speed


def _ship_size(length: float) -> float:
    if not 500 <= length <= 1e6:
        raise InputError(f"{length:g} mm is no ship's dimension; a bare length is in mm, so write one as '27.6 m'")
    return length


Speed = Annotated[float, measured_in("mm/s"), AfterValidator(_ship_speed)]
Dimension = Annotated[PositiveLength, AfterValidator(_ship_size)]
BlockCoefficient = Annotated[float, Field(ge=0.2, le=1, strict=True)]


class Ship(Model):
    """The rule length, and the breadth and draught at the waterline. Give the block coefficient or the displacement."""

    length: Dimension
    breadth: Dimension
    draught: Dimension
    depth: Dimension | None = None
    block_coefficient: BlockCoefficient | None = None
    displacement: Annotated[float, measured_in("tonne")] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.block_coefficient is None) == (self.displacement is None):
            raise InputError("give either this or the displacement", key="block_coefficient")
        if not 0.2 <= self.block <= 1:
            raise InputError(f"it gives a block coefficient of {self.block:.3g}; check its unit", key="displacement")
        if self.length <= self.breadth:
            raise InputError("must be more than the breadth; a bare length is in mm, so write '190 m'", key="length")
        return self

    def warn_of_slips(self, key: str) -> None:
        warn_if_above("mm", {f"{key}.draught": self.draught, f"{key}.depth": self.depth})

    def warn_of_hull(self, key: str, size: ArrayLike) -> None:
        """Where this ship, at `key`, is not that of a model whose `size` is its length, breadth and depth in mm."""
        length, breadth, depth = np.asarray(size, float).tolist()
        effect = "the loads go with the ship's"
        warn_if_unlike("mm", {f"{key}.breadth": self.breadth, "the hull's breadth": breadth}, 0.1, effect)
        # A model may rise above the moulded depth with its coamings, and reach beyond the rule length.
        warn_if_unlike("mm", {f"{key}.depth": self.depth, "the hull's depth": depth}, 0.25)
        warn_if_above("mm", {f"{key}.draught": self.draught, "the hull's depth": depth})
        warn_if_above("mm", {"the hull's length": length, f"{key}.length": self.length}, 0.15)

    @property
    def metres(self) -> tuple[float, float, float]:
        """L, B and T in m."""
        return self.length / 1000, self.breadth / 1000, self.draught / 1000

    @property
    def block(self) -> float:
        """Cb, as given or as Δ/(ρ L B T)."""
        length, breadth, draught = self.metres
        return self.block_coefficient or 1000 * (self.displacement or 0) / (SEA_WATER * length * breadth * draught)
