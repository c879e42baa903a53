"""A table of [[stresses]]: a stress or K in terms of the sea loads."""

from typing import Annotated, Literal

from pydantic import Field, StrictInt

from fe_pipeline.errors import InputError, blaming, suggest
from fe_pipeline.inputs.raos.table import standard_name
from fe_pipeline.inputs.sea.sea_loads import Name
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.model import Model
from fe_pipeline.units import quantity


class StressPoint(Model):
    """A stress, or K, as a sum over loads of influence coefficient times load. Unless told, it is in every segment."""

    name: Name
    coefficients: Annotated[dict[str, Annotated[float, Field(strict=True)] | str], Field(min_length=1)]
    quantity: Literal["stress", "K"] = "stress"
    segment: StrictInt | Name | None = None

    @property
    def unit(self) -> str:
        return "MPa" if self.quantity == "stress" else "MPa*mm**0.5"

    def influence(self, loads: SegmentLoads) -> dict[str, float]:
        """The coefficients in bare units."""
        units, found = loads.response.raos.units, {}
        for key, value in self.coefficients.items():
            with blaming(f"coefficients.{key}"):
                name = standard_name(key)
                if name not in units or name in found:
                    raise InputError(f"is not a load that has an RAO, or is there twice; {suggest(key, units)}")
                found[name] = quantity(value, f"{self.unit}/({units[name]})")
        return found
