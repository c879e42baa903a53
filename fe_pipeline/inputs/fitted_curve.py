"""The table [curve] where it names test results to fit."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from fe_pipeline.errors import blaming
from fe_pipeline.fatigue import Curve, FatigueTests, OwnCurve
from fe_pipeline.fatigue.curves import CycleCount, Slope
from fe_pipeline.inputs.fatigue_tables import Measure, read_fatigue_tests
from fe_pipeline.model import InputFile, Model
from fe_pipeline.units import PositiveLength, PositiveStress


class FittedCurve(Model):
    """A curve fitted to the table `tests`, with the slope `m` if given. The other keys are those of `OwnCurve`."""

    tests: InputFile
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

    def fit(self) -> tuple[OwnCurve, FatigueTests]:
        tests = read_fatigue_tests(self.tests, self.stress)
        with blaming(file=self.tests):
            curve = tests.fit(self.m)
        return curve.replace(**self.model_dump(exclude={"tests", "stress", "m"})), tests


def _is_fitted(value: Any) -> str:
    return "fitted" if isinstance(value, FittedCurve) or (isinstance(value, Mapping) and "tests" in value) else "given"


CurveOrTests = Annotated[
    Annotated[Curve, Tag("given")] | Annotated[FittedCurve, Tag("fitted")], Discriminator(_is_fitted)
]
