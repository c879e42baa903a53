"""The defaults and the variables that every kind with an assessment shares."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fe_pipeline.errors import leave_out, note
from fe_pipeline.failure import Assessment, Criteria
from fe_pipeline.loads import Loading, TableLoading
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS
from fe_pipeline.verdict import Default, LoadEntry, TurningPoint, Variable

WELDED, UNWELDED = 1.0, 0.2
"""The usual residual stress over the yield strength, at a weld and away from one, as SSC-430 takes them."""
RESIDUAL = "assessment.residual_ratio"
NOT_GROWN = "That is for the present size: no crack is grown by fatigue, for which a growth case is needed."

Change = Callable[[Criteria], Criteria]


def lies_at_weld(detail: object, transfer: TransferFunction) -> bool:
    """A saved `transfer` function does not say, so one with a depth is taken to. Else the handbook's `detail` knows."""
    return detail.at_weld if isinstance(detail, Detail) else transfer.depths is not None


def warn_of_detail(assessment: Assessment, detail: object) -> None:
    """Where the `assessment`'s toughness is for a thinner section than a handbook `detail` has."""
    if isinstance(detail, Detail):
        thickness = getattr(detail, "web_thickness", None) or getattr(detail, "thickness", None)
        assessment.warn_of_plate(thickness, through=detail.depth_key is None)


def residual_default(assessment: Assessment | None, at_weld: bool) -> list[Default]:
    """One entry if the `assessment` states no residual stress, and otherwise none."""
    if assessment is None or assessment.residual is not None or assessment.residual_ratio is not None:
        return []
    usual = "a residual stress at yield, as welded" if at_weld else f"a residual stress of {UNWELDED:g} of yield"
    choice = {RESIDUAL: WELDED if at_weld else UNWELDED}
    return [Default("residual stress", "assessment.residual", usual, [choice], minor=not at_weld)]


def residual_entry(condition: str, steel: Criteria, stress: float, K: float) -> LoadEntry:
    """Of a residual `stress` in MPa that gives `K` in MPa √mm per unit of it, before any relief."""
    assessment = steel.assessment
    source = "not stated" if assessment.residual is None and assessment.residual_ratio is None else "as given"
    return LoadEntry(condition, "residual stress", "MPa", stress, None, source, max(stress * K, 0.0))


def toughness_variable(steel: Criteria) -> tuple[Variable, float]:
    """The least toughness as the case gives it, and the power of it to which K is proportional."""
    resistance = steel.assessment.resistance(steel.material)
    if steel.assessment.ctod:
        return Variable.about("CTOD", "mm", float(resistance.ctod.min()), -1, 100), 0.5
    return Variable.about("Toughness", "MPa*sqrt(mm)", float(resistance.K.min()), -1, 10), 1.0


def residual_variable(steel: Criteria) -> Variable:
    """The largest residual stress, which is searched up to yield."""
    given = max(float(steel.assessment.residuals(steel.material).max()), 0.0)
    return Variable("Residual stress", "MPa", given, 0.0, max(given, steel.material.yield_strength or 0.0))


def steel_turning_points(
    steel: Criteria, met: bool, excess: Callable[[Change, Any], float], items: Sequence[Any] = (0,)
) -> Iterator[TurningPoint]:
    """Of the least toughness and the largest residual stress of the `steel`.

    `excess(change, item)` is as for `Variable.turning`, with that `change` made to the steel of each of the `items`.
    """
    toughness, power = toughness_variable(steel)
    yield toughness.turning(
        met, lambda value, item: excess(lambda own: own.tougher((value / toughness.given) ** power), item), items
    )
    yield residual_variable(steel).turning(
        met, lambda value, item: excess(lambda own: own.with_residual(value), item), items
    )


def name_undriven(load_cases: Sequence[str], undriven: Sequence[str], remedy: str) -> None:
    """Of a ship's saved transfer function: a local load that was solved for, and that nothing drives, is left out."""
    if "vertical" in load_cases and (local := [name for name in undriven if name not in GIRDER_LOADS]):
        leave_out(f"no load drives the transfer function's {', '.join(map(repr, local))}; {remedy}")


def name_absent_horizontal(loadings: Sequence[Loading], table: str) -> None:
    """Where a ship's model has no load case on which to try the moment that the `table` of loads does not state."""
    names = loadings[0].load_cases
    if "vertical" in names and "horizontal" not in names and not all(each.has_horizontal() for each in loadings):
        (note if isinstance(loadings[0], TableLoading) else leave_out)(
            "the case states no horizontal moment, and has no load case on which to try one; add both, or set "
            f"{table}.horizontal_ratio = 0"
        )
