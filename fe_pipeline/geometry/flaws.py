"""Planar flaws in a weld as an inspection reports them: each is the rectangle that bounds it, in the weld's plane."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.cracks import ASPECTS, DEEPEST
from fe_pipeline.model import Model
from fe_pipeline.units import Length, PositiveLength, Values

LEAST_LIGAMENT = (1 / DEEPEST - 1) / 2
"""Over an embedded flaw's height. With less, it is taken to have reached the surface."""
TOUCHING = 1e-7
"""In mm: a flaw that is closer than this to a face breaks it."""
MOST_FLAWS = 50


class SizingError(Model):
    """A flaw is assessed at `factor` × (its reported size + the error). An embedded one keeps its centre."""

    length: Annotated[Length, Field(ge=0, description="Added to the whole length.")] = 0.0
    height: Annotated[Length, Field(ge=0, description="Added to the height, or to a surface crack's depth.")] = 0.0
    factor: Annotated[float, Field(ge=1, le=10, strict=True, description="The partial safety factor on size.")] = 1.0

    def longer(self, length: Any) -> Any:
        """A reported `length` as it is assessed, in mm."""
        return self.factor * (length + self.length)

    def shorter(self, length: float) -> float:
        """The reported length that is assessed as this `length`, in mm."""
        return length / self.factor - self.length

    def higher(self, height: Any) -> Any:
        """A reported `height` or depth as it is assessed, in mm; None for a crack that has neither."""
        if height is None and self.height:
            raise InputError("is for a flaw with a height or a depth; remove it", key="sizing_error.height")
        return None if height is None else self.factor * (height + self.height)

    def __str__(self) -> str:
        parts = [f"{size:g} mm in {name}" for name, size in (("length", self.length), ("height", self.height)) if size]
        return " and ".join([*parts, *[f"a factor of {self.factor:g}"] * (self.factor != 1)]) or "nothing"


class ReportedFlaw(Model):
    """A further flaw in the same weld. It breaks a face if it reaches one."""

    name: Annotated[str, Field(min_length=1, description="As the inspection's report has it.")]
    position: Annotated[Length, Field(description="Of its centre along the weld, from that of the case's crack.")]
    length: Annotated[PositiveLength, Field(description="Its whole length, 2c.")]
    height: Annotated[PositiveLength, Field(description="Its whole extent through the thickness.")]
    ligament: Annotated[Length, Field(description="From the front face to the flaw; 0 if it breaks that face.")]

    @model_validator(mode="after")
    def _below_the_face(self) -> Self:
        if self.ligament < 0:
            raise InputError(f"puts the flaw {self.name!r} outside the plate; give 0 or more", key="ligament")
        return self

    def extent(self, thickness: float) -> "Extent":
        """In a plate of that `thickness`, in mm."""
        return Extent(self.position, self.length, self.ligament, self.height, thickness)


@dataclass(frozen=True)
class Extent:
    """The rectangle of a flaw in a plate of `thickness`, in mm. Each size may be an array of samples.

    `position` is that of its centre along the weld, and `ligament` is from the front face.
    """

    position: Values
    length: Values
    ligament: Values
    height: Values
    thickness: float

    @property
    def back_ligament(self) -> Values:
        return self.thickness - self.height - self.ligament

    @property
    def at_front(self) -> Any:
        """Whether it breaks the front face."""
        return np.less(self.ligament, TOUCHING)

    @property
    def at_back(self) -> Any:
        return np.less(self.back_ligament, TOUCHING)

    @property
    def is_buried(self) -> Any:
        return ~(self.at_front | self.at_back)

    @property
    def is_through(self) -> Any:
        return self.at_front & self.at_back

    def flipped(self) -> Self:
        """As seen from the back face."""
        return replace(self, ligament=self.back_ligament)

    def gaps(self, other: "Extent") -> tuple[Values, Values]:
        """The clear distances to another, along the weld and through the thickness. They are negative in an overlap."""
        across = np.abs(self.ligament - other.ligament + (self.height - other.height) / 2)
        along = np.abs(self.position - other.position) - (self.length + other.length) / 2
        return along, across - (self.height + other.height) / 2

    def bounding(self, other: "Extent") -> Self:
        """The rectangle that holds both."""
        start = np.minimum(self.position - self.length / 2, other.position - other.length / 2)
        end = np.maximum(self.position + self.length / 2, other.position + other.length / 2)
        top = np.minimum(self.ligament, other.ligament)
        bottom = np.maximum(self.ligament + self.height, other.ligament + other.height)
        return replace(self, position=(start + end) / 2, length=end - start, ligament=top, height=bottom - top)

    def enlarged(self, error: SizingError | None) -> Self:
        """By a sizing `error`. It stays within the wall, and an embedded flaw stays just clear of the faces."""
        if error is None:
            return self
        gain = error.higher(self.height) - self.height
        gain, clear = np.where(self.is_buried, gain / 2, gain), 2 * TOUCHING * self.is_buried
        front, back = (np.maximum(each - gain, clear) for each in (self.ligament, self.back_ligament))
        return replace(self, length=error.longer(self.length), ligament=front, height=self.thickness - front - back)

    def surfaced(self) -> Self:
        """An embedded flaw as a surface flaw in its nearer face, whose length gains its new depth."""
        nearer = np.minimum(self.ligament, self.back_ligament)
        ligament, height = np.where(self.ligament > nearer, self.ligament, 0.0), self.height + nearer
        return replace(self, length=self.length + height, ligament=ligament, height=height)

    def recharacterised(self) -> Self:
        """As a flaw that has a solution for K.

        One with too little ligament has `surfaced`. A surface flaw that is too deep goes through, and gains the
        thickness in length. One that is too short for its height is lengthened.
        """
        thin = np.minimum(self.ligament, self.back_ligament) < LEAST_LIGAMENT * self.height * (1 - 1e-9)
        found = self._where(self.is_buried & thin, self.surfaced())
        deep = ~found.is_buried & ~found.is_through & (found.height > DEEPEST * self.thickness * (1 + 1e-9))
        through = replace(found, length=found.length + self.thickness, ligament=0.0, height=self.thickness)
        found = found._where(deep, through)
        least = np.where(found.is_buried, 1, 2) * found.height / ASPECTS[1] * ~found.is_through
        return replace(found, length=np.maximum(found.length, least))

    def _where(self, chosen: Any, other: "Extent") -> Self:
        names = ("length", "ligament", "height")
        sizes: dict[str, Any] = {key: np.where(chosen, getattr(other, key), getattr(self, key)) for key in names}
        return replace(self, **sizes)

    def __str__(self) -> str:
        """Of one flaw."""
        if self.is_through:
            return f"a through crack of {self.length:.4g} mm"
        size = f"{self.length:.4g} × {self.height:.3g} mm"
        face = "front" if self.ligament <= self.back_ligament else "back"
        if self.is_buried:
            return f"an embedded flaw of {size}, {min(self.ligament, self.back_ligament):.3g} mm below the {face} face"
        return f"a surface flaw of {size} in the {face} face"
