"""The crack of a `growth` case in a specimen."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.geometry.bodies import BendSpecimen, CompactTension, FlatPlate, StiffenedPanel
from fe_pipeline.geometry.cracks import EdgeCrack, HoleCrack, PathCrack, ThroughCrack
from fe_pipeline.model import Model
from fe_pipeline.sif.specimen_loads import Load

Way = Annotated[Literal["straight", "free"], Field(description="Whether each tip goes straight on, or turns by its K.")]


class SpecimenDetail(Model):
    """A `crack` through a flat `body` under a `load`, as in the `sif` kind. K is solved at each step of its growth.

    The steps are chosen for a relative error of `tolerance` in the life and the path, with at most `most_solutions`.
    """

    type: Literal["specimen"] = "specimen"
    body: Annotated[FlatPlate | CompactTension | BendSpecimen | StiffenedPanel, Field(discriminator="shape")]
    crack: Annotated[ThroughCrack | EdgeCrack | HoleCrack | PathCrack, Field(discriminator="type")]
    load: Load
    path: Way = "straight"
    tolerance: Annotated[float, Field(ge=0.001, le=0.2, strict=True)] = 0.01
    most_solutions: Annotated[int, Field(ge=3, le=500, strict=True)] = 200

    depth_key: ClassVar[None] = None
    follows_path: ClassVar[bool] = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.body.model == "solid":
            raise InputError('a path grows in a plane or a shell; set model = "shell"', key="body.model")
        if self.crack.stop_hole_diameter:
            raise InputError("leaves no tip to grow; remove it", key="crack.stop_hole_diameter")
        if getattr(self.crack, "count", 1) > 1:
            raise InputError("only one crack can grow; set it to 1", key="crack.count")
        with blaming("load"):
            self.load.check(self.body)
        with blaming("crack"):
            self.crack.place(self.body)
        return self

    @property
    def own_length(self) -> float:
        """The crack's, in mm, which takes the place of that in [crack]."""
        return self.crack.length
