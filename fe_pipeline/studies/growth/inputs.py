"""The tables of a `growth` case, apart from its load."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.fatigue.growth import Fit, fit_law, handbook_geometry
from fe_pipeline.fatigue.growth.fitting import Form
from fe_pipeline.fatigue.growth.laws import Positive
from fe_pipeline.inputs.growth_table import read_growth_records
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.model import Model
from fe_pipeline.reliability import Correlation, Costs, Detection, Finding, Sampling
from fe_pipeline.sif.handbook.catalogue import AnyDetail
from fe_pipeline.studies.growth.loads import Ratio, Time
from fe_pipeline.units import YEAR, PositiveLength, PositiveStress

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

    def of_length(self, length: float) -> Self:
        """With the `length` in mm that its detail gives it, which does not count as written."""
        for key in sorted({"length", "aspect_ratio"} & self.model_fields_set):
            raise InputError("is set by the crack in [detail]; remove it", key=key)
        crack = self.model_copy()
        vars(crack)["length"] = length
        return crack


class ModelError(Model):
    """Factors of true over calculated: on the cyclic load, on all primary stress, on primary K, on toughness as K."""

    waves: Positive = 1.0
    stress: Positive = 1.0
    K: Positive = 1.0
    toughness: Positive = 1.0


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
