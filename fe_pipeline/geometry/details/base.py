"""What all details share."""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from fe_pipeline.geometry.laid_detail import LaidDetail
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length, PositiveLength


class StructuralDetail(Model):
    """A detail in the members that it names. Its hot spots are called "name/spot"."""

    name: str = Field(min_length=1, description="Its hot spots are this, a slash, and their own names")
    position: tuple[Length, Length, Length] = Field(description="A point [x, y, z] at or near the detail")

    @property
    def point(self) -> Floats:
        return np.array(self.position, float)

    @abstractmethod
    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        """The `structure` with this in it, and its record. Raises `InputError` with the dimension that does not fit."""


class WeldedDetail(StructuralDetail):
    """A detail with hot spots at the toes of fillet welds."""

    weld_leg: PositiveLength = Field(default=6.0, description="The leg of its fillet welds")


class InsertPlate(Model):
    """A rectangle of other plating, butted into a plate with their mid-surfaces in line."""

    thickness: PositiveLength = Field(description="Of the insert")
    length: PositiveLength = Field(description="Along the ship, or along the knuckle")
    width: PositiveLength = Field(description="Square to its length")
