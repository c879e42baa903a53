"""The [[repairs]] of a `growth` case."""

from typing import Annotated, Any, Literal

from pydantic import Field

from fe_pipeline.fatigue.curves import Curve, DnvRpC203
from fe_pipeline.model import Model
from fe_pipeline.units import PositiveLength


def _curve(name: str, use: str) -> Any:
    return Field(
        default_factory=lambda: DnvRpC203(name=name, environment="air"),
        description=f"The S-N curve of {use}; DNV's {name} in air.",
    )


class _Repair(Model):
    name: Annotated[str | None, Field(description="Its name in the table of repairs.")] = None


class StopHoles(_Repair):
    """A hole is drilled on each tip. Once its rim has tired, a crack of `new_crack` grows on from there."""

    type: Literal["stop_holes"] = "stop_holes"
    diameter: PositiveLength
    new_crack: Annotated[PositiveLength, Field(description="Its length from the rim, when it has started.")] = 2.0
    curve: Curve = _curve("C", "the rim")


class Doubler(_Repair):
    """A plate is laid over the crack and welded round its edge. A narrow one is a strap."""

    type: Literal["doubler"] = "doubler"
    thickness: PositiveLength
    width: Annotated[PositiveLength, Field(description="Across the crack.")]
    overlap: Annotated[PositiveLength, Field(description="Beyond each end of the crack.")] = 150.0
    curve: Curve = _curve("D", "the hot-spot stress at its toes")


class Insert(_Repair):
    """The cracked plate is cropped, and a new one is butted in."""

    type: Literal["insert"] = "insert"
    curve: Curve = _curve("F", "its butt welds")


class LessLoad(_Repair):
    """The crack stays, and the ship is sailed or ballasted otherwise."""

    type: Literal["less_load"] = "less_load"
    load: Annotated[dict[str, Any], Field(min_length=1, description="Those keys of [load] that change.")]


AnyRepair = Annotated[StopHoles | Doubler | Insert | LessLoad, Field(discriminator="type")]
