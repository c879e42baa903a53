"""All the tables of a `growth` case, and the checks between them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.failure.arrest import Arrest
from fe_pipeline.failure.leak import Leak
from fe_pipeline.fatigue.growth import AnyLaw
from fe_pipeline.geometry.corrosion import Progress
from fe_pipeline.geometry.flaws import MOST_FLAWS, ReportedFlaw, SizingError
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.local_loads import LocalLoads
from fe_pipeline.loads.clock import Clock
from fe_pipeline.model import Model
from fe_pipeline.reliability import AnyVariable, Joint
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.sif.handbook.catalogue import Details
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.hulls import AnyHull, moments_of
from fe_pipeline.studies.cracked.load_cases import LoadCases
from fe_pipeline.studies.curve_files import CaseAssessment, CaseMaterial
from fe_pipeline.studies.flaw.inputs import SavedTransfer
from fe_pipeline.studies.flaw.reported import Plate, Reported
from fe_pipeline.studies.growth.inputs import (
    Chart,
    Crack,
    CrackSize,
    Inspection,
    ModelError,
    Reliability,
    Tests,
    with_model_errors,
)
from fe_pipeline.studies.growth.loads import Load
from fe_pipeline.studies.growth.repair_tables import AnyRepair
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.growth.specimen import SpecimenDetail
from fe_pipeline.studies.growth.uncertain import with_medians
from fe_pipeline.studies.growth.wasting import PlateCorrosion
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.units import YEAR


class GrowthTables(Model):
    """A number may be a distribution, in its place or in `uncertain` under its dotted key, such as "law.C".

    Its median then stands in the table.
    """

    model_config = ConfigDict(protected_namespaces=())

    kind: Literal["growth"] = "growth"
    detail: Annotated[Details | SavedTransfer | HullDetail | SpecimenDetail, Field(discriminator="type")]
    crack: Crack = Field(default_factory=Crack)
    load: Load
    law: AnyLaw | None = None
    fit: Tests | None = None
    material: CaseMaterial | None = None
    assessment: CaseAssessment | None = None
    hull: AnyHull | None = None
    load_cases: LoadCases | None = None
    local_loads: LocalLoads | None = None
    corrosion: PlateCorrosion | None = None
    mesh: MeshOptions | None = None
    model_error: ModelError = Field(default_factory=ModelError)
    uncertain: dict[str, AnyVariable] = Field(default_factory=dict)
    reliability: Reliability | None = None
    inspection: Inspection | None = None
    leak: Leak | None = None
    flaws: Annotated[tuple[ReportedFlaw, ...], Field(max_length=MOST_FLAWS)] = ()
    chart: Chart | None = None
    arrest: Arrest | None = None

    repairs: Annotated[tuple[AnyRepair, ...], Field(description="Repairs, to be compared with doing nothing.")] = ()

    @model_validator(mode="before")
    @classmethod
    def _gather_distributions(cls, data: Any) -> Any:
        return with_medians(with_model_errors(data)) if isinstance(data, Mapping) else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.law is None) == (self.fit is None):
            raise InputError("give either this, or a [fit] to measured growth", key="law")
        with blaming("crack"):
            if (own := getattr(self.detail, "own_length", None)) is not None:
                vars(self)["crack"] = self.crack.of_length(own)
            self.crack.require_length()
        self._check_path()
        self._check_voyage()
        self._check_repairs()
        self._check_sizes()
        self._check_source()
        self._check_end()
        self.check_flaws()
        self._check_conditions()
        if self.reliability and not self.fit:
            with blaming("reliability"):
                Joint.of(self.uncertain, self.reliability.correlations)
        settings = self.reliability or Reliability()
        if not settings.is_sampled and (self.inspection or settings.details):
            raise InputError(
                'inspections and many details need samples; use "importance_sampling"', key="reliability.method"
            )
        if settings.samples > (most := 500_000 if self.inspection else 2_000_000):
            raise InputError(f"every sample is kept, so the limit is {most:,}; lower it", key="reliability.samples")
        if settings.details and self.inspection and self.inspection.findings:
            raise InputError("are for a ship with no findings; assess the two apart", key="reliability.details")
        return self

    @property
    def hull_load_cases(self) -> tuple[str, ...]:
        """The girder loads for which its hull is solved."""
        assert self.hull is not None
        return (*moments_of(self.hull), *(dict.fromkeys(self.load_cases.girder) if self.load_cases else ()))

    @property
    def minds_leak(self) -> bool:
        """Whether the case says that the plate holds back a liquid."""
        return self.leak is not None or self.crack.until == "leak"

    def local_cases(self) -> LocalCases | None:
        """The load cases of its [local_loads]."""
        rule = self.load.rule or self.load.rule_waves
        return (
            LocalCases.of(self.local_loads, self.load.sea, (), rule.ship if rule else None)
            if self.local_loads
            else None
        )

    @property
    def ongoing_corrosion(self) -> list[Progress]:
        """Those of its tables of corrosion by which the steel goes on thinning."""
        tables = (self.corrosion, *(self.hull.corrosion if self.hull else ()))
        return [each for each in tables if each and (each.rate or each.law)]

    @property
    def is_corner(self) -> bool:
        return isinstance(self.detail, Detail) and self.detail.crack == "corner"

    @property
    def is_buried(self) -> bool:
        if isinstance(self.detail, SavedTransfer):
            return TransferFunction.load(self.detail.file).crack == "embedded"
        return self.crack.height is not None

    @property
    def follows_path(self) -> bool:
        """Whether its crack is grown step by step, with each tip at its own rate."""
        return bool(getattr(self.detail, "follows_path", False))

    def _check_path(self) -> None:
        in_specimen = isinstance(self.detail, SpecimenDetail)
        if in_specimen and self.material is None:
            raise InputError("a specimen needs its Young's modulus; add it", key="material")
        if in_specimen and (self.load.in_moments or self.load.steady_loads):
            raise InputError("a specimen takes no moments; give factor_range, or a source of stress", key="load")
        if self.load.factor_range is not None and not in_specimen:
            raise InputError("multiplies the load of a specimen; give stress_range", key="load.factor_range")
        others: dict[str, object] = {"leak": self.leak, "corrosion": self.corrosion, "crack.until": self.crack.until}
        others |= {"crack.sizing_error": self.crack.sizing_error}
        others |= {f"detail.{key}": True for key in getattr(self.detail, "weld_features", ())}
        others["inspection.repair"] = isinstance(self.inspection and self.inspection.repair, CrackSize)
        for key in (key for key, given in others.items() if given and self.follows_path):
            raise InputError("is not for a crack that is grown along a path; remove it", key=key)

    def reported(self) -> Reported | None:
        """Its flaws, where they are followed through the wall of a handbook's plate."""
        return Reported.of(self.detail, self.crack, self.crack.whole_length(self.is_corner), self.flaws)

    def check_flaws(self) -> None:
        """Refuse flaws, or a chart, that the detail cannot take. A hull's plate is checked once it is known."""
        detail, load = self.detail, self.load
        in_hull = isinstance(detail, HullDetail) and detail.in_plate
        for key in (key for key in ("flaws", "chart") if getattr(self, key)):
            if not (in_hull or isinstance(detail, Plate)):
                remedy = 'use such a detail, or in a hull route = "hybrid"'
                raise InputError(f"needs a surface or an embedded crack in the handbook's plate; {remedy}", key=key)
            if self.inspection:
                raise InputError("cannot go with [inspection], which follows one crack; keep one of them", key=key)
            if self.reliability and self.reliability.voyage:
                raise InputError("cannot go with reliability.voyage, which follows one crack; remove one", key=key)
        if self.chart and not (
            load.design_life or load.design_cycles or (load.sea and load.required(Clock(1.0, 1.0, None)))
        ):
            raise InputError("the chart needs it; add it, or design_cycles", key="load.design_life")
        for key, given in {"load.load_case": load.load_case, "local_loads": self.local_loads}.items():
            if in_hull and given:
                raise InputError("is for a crack that grows by finite elements; remove it", key=key)
        if in_hull and len(self.ongoing_corrosion) > bool(self.corrosion):
            remedy = "give its loss so far here, and a [corrosion] table for the rest"
            raise InputError(f"does not go on in the handbook's plate; {remedy}", key="hull.corrosion")
        if not in_hull:
            self.reported()
        if self.chart and isinstance(detail, Plate):
            self.chart.check(detail.thickness, (self.crack.sizing_error or SizingError()).shorter(detail.width / 2))

    def _check_voyage(self) -> None:
        if not (self.reliability and (voyage := self.reliability.voyage)):
            return
        sea = self.load.sea
        needs = {
            "load.sea with profile.voyage": sea and sea.profile.voyage and sea.profile.voyage <= YEAR / 2,
            "reliability.target": self.reliability.target,
            "a method that takes samples": self.reliability.is_sampled,
            "load.sea.waves.sea_states, to be in_order": not voyage.in_order or (sea and sea.waves.sea_states),
            "a crack with no findings": not (self.inspection and self.inspection.findings),
        }
        for need in (need for need, met in needs.items() if not met):
            longest = ", of at most half a year" * need.endswith("voyage")
            raise InputError(f"needs {need}{longest}; give that, or remove this", key="reliability.voyage")

    def _check_repairs(self) -> None:
        residual = self.assessment and (self.assessment.residual or self.assessment.residual_ratio)
        if getattr(self.detail, "residual_field", None) and not residual:
            raise InputError("is the peak of detail.residual_field; add it", key="assessment.residual")
        if self.repairs and (self.ongoing_corrosion or self.flaws or (self.inspection and self.inspection.findings)):
            raise InputError("go with no findings, [[flaws]] or corrosion that goes on; remove one", key="repairs")
        for number, repair in enumerate(self.repairs, 1):
            if repair.type != "less_load" and not self.follows_path:
                message = 'needs a crack that is grown along a path, in a specimen or a hull; set detail.path = "free"'
                raise InputError(message, key=f"repairs[{number}].type")
            if repair.type == "doubler" and self.hull is None:
                raise InputError("is laid in a hull alone; remove it", key=f"repairs[{number}].type")

    def _check_sizes(self) -> None:
        wanted = None if isinstance(self.detail, SavedTransfer) else self.detail.depth_key
        repair = self.inspection and self.inspection.repair
        for table, size in {"crack": self.crack, "inspection.repair": repair}.items():
            for key in ("depth", "height") if isinstance(size, CrackSize) else ():
                if (getattr(size, key) is not None) != (key == wanted):
                    remedy = "needs it; add it" if key == wanted else f"takes no {key}; remove it"
                    raise InputError(f"the detail {self.detail.type!r} {remedy}", key=f"{table}.{key}")
        if self.crack.final_depth and not wanted:
            raise InputError("is for a crack with a depth; give final_length", key="crack.final_depth")
        if self.inspection and self.inspection.detection.size == "depth" and not wanted:
            raise InputError("is by depth, which this crack has not; use one by length", key="inspection.detection")
        for key, start in (
            ("final_length", self.crack.whole_length(self.is_corner)),
            ("final_depth", self.crack.second),
        ):
            if (final := getattr(self.crack, key)) and final <= start:
                raise InputError(f"{final:g} mm is not above the initial {start:g} mm; raise it", key=f"crack.{key}")

    def _check_source(self) -> None:
        in_hull = isinstance(self.detail, HullDetail)
        for key in ("hull", "material") if in_hull else ():
            if getattr(self, key) is None:
                raise InputError("a crack in a hull needs it; add it", key=key)
        for key in () if in_hull else ("hull", "mesh", "load_cases", "local_loads"):
            if getattr(self, key) is not None:
                raise InputError('is only for a detail of type = "hull"; remove it', key=key)
        if in_hull and self.corrosion and not getattr(self.detail, "in_plate", False):
            raise InputError("is for a detail with no hull; write [[hull.corrosion]]", key="corrosion")
        handbook = isinstance(self.detail, Detail)
        for key in (
            ("load_case",)
            if handbook
            else ("section_modulus", "horizontal_modulus", "torsion_modulus", "bending_ratio")
        ):
            if getattr(self.load, key):
                raise InputError(f"does not apply to the detail {self.detail.type!r}; remove it", key=f"load.{key}")
        if handbook and self.load.in_moments != (self.load.section_modulus is not None):
            remedy = (
                "turns moments into stress; add it" if self.load.in_moments else "has no moment to act on; remove it"
            )
            raise InputError(remedy, key="load.section_modulus")
        if self.load_cases and (self.load_cases.local or set(self.load_cases.girder) - {"torsion"}):
            raise InputError('growth solves girder = ["torsion"] alone; save the rest from a vessel', key="load_cases")
        if self.load_cases and self.load_cases.torsion_axis is not None:
            raise InputError("is for the horizontal shear; remove it", key="load_cases.torsion_axis")

    def _check_conditions(self) -> None:
        """Beside local loads, each loading condition may have its own still water."""
        own = [each.still_water for each in self.load.sea.conditions] if self.load.sea else []
        if any(own) and (self.local_loads is None or any(each and each.variation for each in own)):
            raise InputError("give it as load.still_water, which may be a distribution", key="load.sea.still_water")
        if any(own) and (None in own or self.load.still_water is not None):
            message = "give one for every condition and no load.still_water, or that alone"
            raise InputError(message, key="load.sea.conditions.still_water")

    def _check_end(self) -> None:
        own_end = self.law is not None and self.law.K_limit is not None
        if not (self.assessment or self.crack.final_length or self.crack.final_depth or self.crack.until or own_end):
            raise InputError("growth needs an end; add this, or an [assessment]", key="crack.final_length")
        if self.assessment is None:
            return
        if self.material is None:
            raise InputError("an assessment needs it; add it", key="material")
        for key in ("ctod", "J", "K", "temperature", "residual", "residual_ratio"):
            if len(getattr(self.assessment, key) or ()) > 1:
                raise InputError("growth takes one value, or a distribution; give one", key=f"assessment.{key}")
