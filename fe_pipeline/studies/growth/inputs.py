"""The tables of a `growth` case, apart from its load."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.fatigue.growth import Fit, fit_law, handbook_geometry
from fe_pipeline.fatigue.growth.fitting import Form
from fe_pipeline.fatigue.growth.laws import Positive
from fe_pipeline.geometry.flaws import SizingError
from fe_pipeline.inputs.growth_table import read_growth_records
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.model import Model
from fe_pipeline.reliability import Correlation, Costs, Detection, Finding, Sampling
from fe_pipeline.sif.handbook.catalogue import AnyDetail
from fe_pipeline.studies.flaw.inputs import CrackName
from fe_pipeline.studies.growth.loads import Ratio, Time
from fe_pipeline.units import YEAR, Length, PositiveLength, PositiveStress

Probability = Annotated[float, Field(gt=0, lt=1, strict=True)]
_Cycles = Annotated[float, Field(gt=0, le=1e20, strict=True)]


class CrackSize(Model):
    """The whole visible `length`, with the `depth` of a surface or corner crack or the `height` of an embedded one.

    `aspect_ratio` a/c may take the place of the length, so that an uncertain depth keeps its shape.
    """

    length: PositiveLength | None = None
    depth: PositiveLength | None = None
    height: PositiveLength | None = None
    aspect_ratio: Annotated[Positive, Field(le=2)] | None = None

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if self.length is not None and self.aspect_ratio is not None:
            raise InputError("is given with the length; keep one of them", key="aspect_ratio")
        if not isinstance(self, Crack):  # Its detail may give its length.
            self.require_length()
        return self

    def require_length(self) -> None:
        """Refuse sizes that give none."""
        if self.length is None and (self.aspect_ratio is None or self.second is None):
            raise InputError("this is required, or else a depth and an aspect_ratio; add it", key="length")

    @property
    def second(self) -> Any:
        """The depth or the height, if there is one."""
        return self.height if self.depth is None else self.depth

    def whole_length(self, corner: bool) -> Any:
        if self.aspect_ratio is None:
            return self.length
        return self.second / self.aspect_ratio * (1 if corner or self.height is not None else 2)


class Crack(CrackSize):
    """Growth ends at the `final_length`, the `final_depth` or the event `until`, unless the crack fails first."""

    final_length: PositiveLength | None = None
    final_depth: PositiveLength | None = None
    until: Annotated[str | None, Field(description='The event that ends growth, such as "leak".')] = None
    name: CrackName = "crack"
    sizing_error: SizingError | None = None

    def assessed(self, corner: bool) -> tuple[Any, Any]:
        """Its whole length, and its depth or height or None, with any sizing error."""
        error = self.sizing_error or SizingError()
        return error.longer(self.whole_length(corner)), error.higher(self.second)

    def of_length(self, length: float) -> Self:
        """With the `length` in mm that its detail gives it, which does not count as written."""
        for key in sorted({"length", "aspect_ratio"} & self.model_fields_set):
            raise InputError("is set by the crack in [detail]; remove it", key=key)
        crack = self.model_copy()
        vars(crack)["length"] = length
        return crack


class Chart(Model):
    """The acceptance chart. Unless given, its lines are those of the surface and of the reported flaws' depths."""

    ligaments: Annotated[
        tuple[Annotated[Length, Field(ge=0)], ...],
        Field(max_length=10, description="Of each line, from the crack's own face; 0 for a surface flaw."),
    ] = ()
    lengths: Annotated[tuple[PositiveLength, ...], Field(max_length=60, description="Of its points.")] = ()

    def check(self, thickness: float, longest: float) -> None:
        """Refuse flaws beyond a plate's `thickness`, or the `longest` that has a solution, in mm."""
        if max(self.lengths or [0]) >= longest:
            raise InputError(f"must be under {longest:.4g} mm, for half the width; lower them", key="chart.lengths")
        if max(self.ligaments or [0]) >= 0.95 * thickness:
            raise InputError(f"must lie within the thickness, {thickness:g} mm; lower them", key="chart.ligaments")


class ModelError(Model):
    """Factors of true over calculated: on the cyclic load, on all primary stress, on primary K, on toughness as K.

    `diagram` is on the distance from the origin to the assessment curve.
    """

    waves: Positive = 1.0
    stress: Positive = 1.0
    K: Positive = 1.0
    toughness: Positive = 1.0
    diagram: Positive = 1.0


def with_model_errors(case: Mapping[str, Any]) -> Mapping[str, Any]:
    """With the model uncertainties of the JCSS Probabilistic Model Code (part 3, fatigue), if the `case` names them.

    That of the diagram is of the code's own curve, the circle, so no other takes it.
    """
    if not isinstance(named := case.get("model_error"), str):
        return case
    if named != "jcss":
        raise InputError(f'{named!r} is not known; write "jcss", or give a table of factors', key="model_error")

    def key(table: str, name: str) -> Any:
        given = case.get(table)
        return given.get(name) if isinstance(given, Mapping) else getattr(given, name, None)

    in_hull = key("detail", "type") == "hull" and key("detail", "crack") != "embedded"
    solved = (in_hull and key("detail", "route") in (None, "numeric")) or key("detail", "type") == "transfer_function"
    moments = {"stress": (1.0, 0.1), "K": (1.0, 0.07 if solved else 0.2)}
    moments |= {"diagram": (1.7, 0.18)} if key("assessment", "curve") == "circle" else {}
    factors = {name: {"distribution": "lognormal", "mean": mean, "cov": cov} for name, (mean, cov) in moments.items()}
    return {**case, "model_error": factors}


class Tests(Model):
    """The [fit] table: constant-amplitude tests of a `detail`, whose law takes the place of [law].

    With `scatter`, a reliability analysis takes the factor on the rate as lognormal, as among the specimens.
    """

    file: InputTableFile
    measures: Literal["length", "half_length"]
    unit: str = ""
    detail: AnyDetail
    stress_range: PositiveStress
    stress_ratio: Ratio
    law: Form = "paris"
    scatter: bool = True

    def fitted(self) -> Fit:
        table = None if self.detail.depth_key else handbook_geometry(self.detail).through
        if table is None:
            raise InputError("a law is fitted to cracks with one size; name a through-cracked detail", key="detail")
        if self.measures == "half_length" and table.tips == 1:
            raise InputError('this crack is measured from its mouth; write "length"', key="measures")
        records = read_growth_records(self.file, self.unit, self.measures == "half_length")
        with blaming("file"):
            return fit_law(records, table, self.stress_range, self.stress_ratio, self.law)


class DetailGroup(Model):
    """`count` details like the case's, whose primary stress is `stress_factor` times as high."""

    name: str
    count: Annotated[int, Field(ge=1, le=10_000, strict=True)]
    stress_factor: Positive = 1.0


class Voyage(Model):
    """The seas of the voyage are followed in time, so that one storm both grows the crack and loads it."""

    persistence: Annotated[Time, Field(description="The time in which the seas' correlation falls to 1/e.")] = 86400.0
    in_order: Annotated[bool, Field(description="Whether the sea states are a forecast, in their order.")] = False


class Reliability(Sampling):
    """The probability is given at `cycles` and at calendar `times`, both counted from the crack's initial size.

    `target` is the probability of failure that is accepted before repair. `details` are all those of the ship, which
    have in common the largest waves and the uncertain inputs named in `shared`.
    """

    cycles: tuple[_Cycles, ...] = Field(default=(), max_length=50)
    times: tuple[Time, ...] = Field(default=(), max_length=50)
    correlations: tuple[Correlation, ...] = ()
    target: Probability | None = None
    details: tuple[DetailGroup, ...] = ()
    shared: tuple[str, ...] | None = None
    voyage: Voyage | None = None


class DatedFinding(Finding):
    """An inspection that has been made, at a calendar `time` or after some `cycles`."""

    time: Time | None = None
    cycles: Annotated[float, Field(ge=0, le=1e20, strict=True)] | None = None
    repaired: bool = False

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        if (self.time is None) == (self.cycles is None):
            raise InputError("give either this or cycles", key="time")
        if self.repaired and self.found == "nothing":
            raise InputError('needs a crack to have been found; set found = "crack"', key="repaired")
        return self


class Plan(Model):
    """Inspections to come: at `times`, or at `every` interval from the present. With neither, there are none."""

    name: str
    times: tuple[Time, ...] = Field(default=(), max_length=200)
    every: Time | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.times and self.every:
            raise InputError("is given with times; keep one of them", key="every")
        return self


Repair = Annotated[
    Annotated[Literal["as_new"], Tag("word")] | Annotated[CrackSize, Tag("size")],
    Discriminator(lambda given: "word" if isinstance(given, str) else "size"),
]


class Inspection(Model):
    """`repair` is the crack that a repair leaves, or "as_new" for a fresh draw of the initial one.

    With an `annual_target`, the plan that holds it is sought among multiples of `step`.
    """

    detection: Detection
    findings: tuple[DatedFinding, ...] = ()
    repair: Repair | None = None
    plans: tuple[Plan, ...] = ()
    annual_target: Probability | None = None
    step: Time = YEAR / 4
    costs: Costs | None = None

    @model_validator(mode="after")
    def _knows_repair(self) -> Self:
        if self.repair is None and (self.looks_ahead or any(finding.repaired for finding in self.findings)):
            raise InputError('say what a repair leaves: "as_new", or a crack such as { length = 2 }', key="repair")
        if self.costs and not self.looks_ahead:
            raise InputError("are for comparing plans; add [[inspection.plans]] or an annual_target", key="costs")
        return self

    @property
    def looks_ahead(self) -> bool:
        return bool(self.plans or self.annual_target)
