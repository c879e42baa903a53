"""Where a vessel's cracks are tried: at points of its hull, or in the components of a table."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, StrictInt, Tag

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.failure import Criteria
from fe_pipeline.geometry.location import Location
from fe_pipeline.inputs.sea.sea_loads import Name
from fe_pipeline.materials import Material
from fe_pipeline.materials.toughness import Metal
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook import attachment_concentration
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.studies.flaw.inputs import TabulatedConcentration


class _Place(Model):
    """`concentration` multiplies the analytic route's stress. A location may have its own grade of `steel` and its own
    `temperature`, and may lie in only some of the `segments`.
    """

    concentration: Annotated[float, Field(gt=0, le=20)] | TabulatedConcentration | None = None
    steel: str | None = None
    temperature: Metal | None = None
    segments: Annotated[tuple[StrictInt | Name, ...], Field(min_length=1)] | None = None

    @property
    def factor(self) -> float:
        if isinstance(self.concentration, TabulatedConcentration):
            return float(attachment_concentration(self.concentration.attachment, self.concentration.length))
        return self.concentration or 1.0

    def judged_by(self, common: Criteria) -> Criteria:
        steel = common if self.temperature is None else at_temperature(common, self.temperature)
        if self.steel is None:
            return steel
        with blaming("steel"):
            return Criteria(Material.of_grade(self.steel, database=common.material.database), steel.assessment)


class HullLocation(Location, _Place, Welded):
    """A point on the plating of the hull."""


class ComponentLocation(_Place):
    """A component of a frame type in the table of sections. Its steel and temperature are the table's, unless given."""

    name: str
    frame_type: StrictInt | Name
    component: StrictInt | Name


def _from_plain(given: Any) -> Any:
    return dict(given) if type(given) is Location else given


def _kind(given: Any) -> str:
    in_table = isinstance(given, dict) and ("component" in given or "frame_type" in given)
    return "tabulated" if in_table or isinstance(given, ComponentLocation) else "placed"


Place = Annotated[
    Annotated[HullLocation, BeforeValidator(_from_plain), Tag("placed")]
    | Annotated[ComponentLocation, Tag("tabulated")],
    Discriminator(_kind),
]


def at_temperature(steel: Criteria, temperature: float) -> Criteria:
    """With the toughness of that temperature alone: a model's value there, or the listed ones that are for it."""
    assessment = steel.assessment
    if assessment.toughness is not None:
        return Criteria(steel.material, assessment.replace(temperature=temperature))
    key = next(key for key in ("ctod", "J", "K") if getattr(assessment, key))
    chosen = np.isclose(assessment.resistance(steel.material).temperature, temperature)
    if not chosen.any():
        raise InputError(
            f"the assessment has no toughness at {temperature:g} °C; list that `temperature` there beside its {key}, "
            "or give a transition curve",
            key="temperature",
        )
    values = np.array(getattr(assessment, key))[chosen].tolist()
    return Criteria(steel.material, assessment.replace(temperature=temperature, **{key: values}))
