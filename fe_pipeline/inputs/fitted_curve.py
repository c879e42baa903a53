"""The table [curve] where it names test results to fit."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.fatigue import Curve, FatigueTests, OwnCurve
from fe_pipeline.fatigue.curves import CycleCount, Slope
from fe_pipeline.inputs.fatigue_tables import read_fatigue_tests
from fe_pipeline.inputs.histogram import Measure
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.model import Model
from fe_pipeline.units import PositiveLength, PositiveStress


class FittedCurve(Model):
    """A curve fitted to the table `tests`, with the slope `m` if given. The other keys are those of `OwnCurve`.

    Where tests outlast `knee_cycles`, the knee is that of the curve of the `basis`, and not always the design curve's.
    """

    tests: InputTableFile
    stress: Measure | None = None
    m: Slope | None = None
    basis: Literal["design", "mean"] = "design"
    m2: Slope | None = None
    knee_cycles: CycleCount | None = None
    cutoff_range: PositiveStress | None = None
    cutoff_cycles: CycleCount | None = None
    thickness: PositiveLength | None = None
    reference_thickness: PositiveLength = 25.0
    thickness_exponent: Annotated[float, Field(ge=0, le=1)] | None = None

    @model_validator(mode="after")
    def _whole_knee(self) -> Self:
        if (self.m2 is None) != (self.knee_cycles is None):
            key = "m2" if self.m2 is None else "knee_cycles"
            raise InputError("a second slope needs both m2 and knee_cycles; add it", key=key)
        return self

    def fit(self) -> tuple[OwnCurve, FatigueTests]:
        tests = read_fatigue_tests(self.tests, self.stress)
        of_mean = self.basis == "mean" and bool(tests.cycles.max() > (self.knee_cycles or math.inf))
        with blaming(file=str(self.tests)):
            curve = tests.above(self.cutoff_range or 0.0).fit(self.m, self.m2, self.knee_cycles, of_mean)
        return curve.replace(**self.model_dump(exclude={"tests", "stress", "m", "m2", "knee_cycles"})), tests


def _is_fitted(value: Any) -> str:
    return "fitted" if isinstance(value, FittedCurve) or (isinstance(value, Mapping) and "tests" in value) else "given"


CurveOrTests = Annotated[
    Annotated[Curve, Tag("given")] | Annotated[FittedCurve, Tag("fitted")], Discriminator(_is_fitted)
]
