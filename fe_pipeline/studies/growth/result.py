"""The result of a `growth` case."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.fatigue.growth import Fit
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.reliability import Estimate, Forecast
from fe_pipeline.reliability.decisions import Point
from fe_pipeline.report import Chapter, Table
from fe_pipeline.results import Result
from fe_pipeline.studies.cracked import scenes
from fe_pipeline.studies.cracked.amounts import Amount
from fe_pipeline.studies.cracked.drawings import detail_drawing
from fe_pipeline.studies.growth import plots, report, what_if, words
from fe_pipeline.studies.growth.criterion import Criterion
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.leakage import Openings
from fe_pipeline.studies.growth.path_report import PathReport
from fe_pipeline.studies.growth.reliability import ReliabilityResult
from fe_pipeline.studies.growth.section_plot import cracked_section
from fe_pipeline.studies.growth.staging import stage_fields
from fe_pipeline.studies.growth.weld_findings import WeldFindings
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, TurningPoint


@dataclass(frozen=True, kw_only=True)
class GrowthResult(Result):
    kind: ClassVar[str] = "growth"
    title: ClassVar[str] = "Growth of a crack"
    growing: Growing
    life: Life
    fit: Fit | None = None
    reliability: ReliabilityResult | None = None
    weld: WeldFindings | None = None

    @property
    def chances(self) -> ReliabilityResult | None:
        """An alias of `reliability`."""
        return self.reliability

    @cached_property
    def openings(self) -> Openings | None:
        """How far the crack opens on its course, and what flows through it."""
        return Openings.of(self.growing, self.life)

    @cached_property
    def _path(self) -> PathReport | None:
        return PathReport(self.growing, self.growing.path, self.life) if self.growing.path else None

    def fields(self) -> dict[str, Any]:
        life, stresses, hull = self.life, self.growing.stresses, self.growing.hull
        found: dict[str, Any] = {
            "life": life.cycles,
            "infinite_life": bool(np.isinf(life.cycles)),
            "ending": life.ending,
            "answer": " ".join(words.answer(self.growing, life, self.reliability)),
            **{f"life_{key}": value for key, value in self._times(life.cycles).items()},
            "final_length": life.lengths[-1],
            "final_depth": life.depths[-1],
            "breakthrough": life.breakthrough,
            "peak_stress": life.peak,
            **stage_fields(life, stresses.clock),
            **(self._path.fields() if self._path else {}),
            **(self.openings.fields() if self.openings else {}),
            **(self.weld.fields() if self.weld else {}),
        }
        if wasting := self.growing.wasting:
            found["corrosion"] = {
                "followed_for": wasting.times[-1],
                "stress_factor": float(wasting.rise(stresses, life.cycles)),
            }
        if stresses.figures:
            found["rule"] = stresses.figures
        if self.fit:
            scatter = {"log_sd": self.fit.log_sd, "residual": self.fit.residual, "factors": self.fit.factors}
            found["fit"] = {"law": self.fit.law.model_dump(exclude_defaults=False), **scatter}
        if hull:
            found["sites"] = [hull.site.row()]
            found["transfer_functions"] = [row for transfer in hull.solutions() for row in transfer.rows()]
            found["interpolation"] = [asdict(check) for check in hull.refiner.checks]
        return found | (self._of_reliability(self.reliability) if self.reliability else {})

    def summary(self) -> Sequence[str | Table]:
        return [
            *words.answer(self.growing, self.life, self.reliability),
            *(self.weld.summary() if self.weld else ()),
            *words.details(self.growing, self.fit, self.reliability, self.life),
            *([self._path.table()] if self._path else []),
            *([self.openings.table(self.growing)] if self.growing.case.leak and self.openings else []),
        ]

    def headline(self) -> str:
        said = [*words.answer(self.growing, self.life, self.reliability), *self.criterion.sentences()]
        return " ".join([*said, *(self.weld.sentences() if self.weld else ())])

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        life = self.life
        columns = {"cycles": life.elapsed, "length [mm]": life.lengths}
        if clock := self.growing.stresses.clock:
            columns["time [year]"] = life.elapsed / clock.year
        if self.growing.geometry.part_through:
            columns["depth [mm]"] = life.depths
        if life.strengths is not None:
            columns["critical stress [MPa]"] = life.strengths
        columns |= self.openings.columns() if self.openings else {}
        tables = {
            "growth": [dict(zip(columns, row, strict=True)) for row in np.column_stack([*columns.values()]).tolist()]
        }
        if self._path:
            tables["path"] = self._path.rows()
        if self.reliability and self.reliability.curve:
            rows = (self._row(point).items() for point in self.reliability.curve)
            tables["probability"] = [
                {key + " [s]" * key.startswith("time"): value for key, value in row} for row in rows
            ]
        return tables | (self.weld.tables() if self.weld else {})

    @property
    def criterion(self) -> Criterion:
        """What the crack must meet."""
        return Criterion(self.growing, self.life, self.reliability)

    def has_criterion(self) -> bool:
        return self.criterion.is_set

    def meets_criterion(self) -> bool | None:
        return self.criterion.met

    def provisos(self) -> Sequence[str]:
        unbroken = self.growing.case.assessment is None and getattr(self.growing.case.law, "K_limit", None) is None
        said = ["Fracture and collapse are not checked, as there is no [assessment]."] * unbroken
        if ship := self.reliability and self.reliability.ship:
            chance = ship.probability.probability
            said.append(f"That is for the one detail: the chance that any of the ship's fails is {chance:.2g}.")
        return said

    def load_account(self) -> LoadAccount:
        return what_if.account(self.growing)

    def _defaults(self) -> Sequence[Default]:
        return what_if.defaults(self.growing)

    def _answer(self, changes: Changes) -> Answer:
        return what_if.answer(self.criterion, changes)

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        return what_if.turning_points(self.criterion, met)

    def assumptions(self) -> Sequence[str]:
        load = self.growing.case.load
        stated = (str(each) for each in (load.rule_waves, load.whipping) if each)
        of_opening = self.openings.assumptions(self.growing.case.leak) if self.openings else ()
        return [
            *report.assumptions(self.growing, self.reliability),
            *(self._path.assumptions() if self._path else ()),
            *stated,
            *(self.weld.assumptions() if self.weld else ()),
            *of_opening,
        ]

    def chapters(self) -> Sequence[Chapter]:
        *first, last = report.chapters(self.growing, self.life, self.reliability, self.openings)
        return [
            *(self.weld.chapters() if self.weld else ()),
            *first,
            *([self._path.chapter()] if self._path else []),
            last,
        ]

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        growing, reliability = self.growing, self.reliability
        pictures: dict[str, Callable[[], Any]] = {
            "crack_size": partial(plots.crack_size, growing, self.life, reliability)
        }
        if (hull := growing.hull) and (initial := hull.initial):
            amount = Amount.of(initial.load_cases[initial.leading], "N*mm")
            pictures["submodel"] = partial(scenes.submodel, initial, hull.parent, amount)
            pictures["crack"] = partial(scenes.crack, initial, hull.parent, amount)
        if hull and hull.site.detail:
            pictures["detail"] = partial(detail_drawing, hull.layout.structure, hull.site.detail, [hull.site.placed])
        if hull and hull.members.reaches and self.life.elapsed[-1] > 0:
            pictures["section"] = partial(cracked_section, growing, self.life)
        if reliability and reliability.curve:
            pictures["probability"] = partial(plots.probability, growing, reliability)
        if reliability and len(reliability.importance) > 1:
            pictures["importance"] = partial(plots.importance, growing, reliability)
        if reliability and reliability.plans:
            pictures["inspection_plans"] = partial(plots.plans, growing, reliability)
        if self.life.strengths is not None and len(self.life.lengths) > 1:
            pictures["strength"] = partial(plots.strength, self.life)
        if self.growing.case.leak and self.openings:
            pictures["opening"] = partial(plots.opening, growing, self.openings)
        if self._path:
            pictures |= self._path.pictures()
        if self.fit:
            pictures["fit"] = partial(plots.fit, self.fit)
        pictures |= self.weld.pictures(bool(self.criterion.lasts)) if self.weld else {}
        return pictures | self._verdict_pictures()

    def save_data(self, folder: Path) -> None:
        """A through crack's solutions, which another case can name as its detail and so save the solving."""
        if self.growing.hull and (transfer := self.growing.hull.transfer_function()):
            transfer.save(folder / "transfer_function.json")

    def _times(self, cycles: float) -> dict[str, float | None]:
        clock = self.growing.stresses.clock
        return clock.times(cycles) if clock else {}

    def _row(self, point: Point) -> dict[str, Any]:
        annual = _estimate(point.annual, "annual_probability", "annual_") if point.annual else {}
        index = {"reliability_index": point.cumulative.reliability_index}
        return {"cycles": point.cycles, **self._times(point.cycles), **_estimate(point.cumulative), **index, **annual}

    def _of_reliability(self, reliability: ReliabilityResult) -> dict[str, Any]:
        found: dict[str, Any] = {
            "method": reliability.method,
            "evaluations": reliability.evaluations,
            "reliability": [self._row(point) for point in reliability.asked],
            "importance": [
                {"variable": name, "cycles": reliability.importance_at, "share": share, "design_value": value}
                for name, (share, value) in reliability.importance.items()
            ],
        }
        if decision := reliability.decision:
            found["decision"] = {
                "target": decision.target,
                "may_finish_voyage": decision.may_finish,
                "voyage": decision.voyage and _estimate(decision.voyage),
                "repair_within": {
                    "cycles": decision.allowed,
                    **self._times(decision.allowed),
                    "at_least": decision.outlasts,
                },
            }
        if reliability.plans:
            found["plans"] = [{"name": name, **self._of_plan(forecast)} for name, forecast in reliability.plans]
            found["schedule_holds_target"] = reliability.schedule
        if ship := reliability.ship:
            each = [_estimate(estimate) for estimate in ship.each]
            found["ship"] = {"cycles": reliability.asked[-1].cycles, **_estimate(ship.probability)}
            found["ship"] |= {"if_independent": ship.independent, "one_detail": each}
        return found

    def _of_plan(self, forecast: Forecast) -> dict[str, Any]:
        inspection = self.growing.case.inspection
        return {
            "inspections": [{"cycles": cycles, **self._times(cycles)} for cycles in forecast.inspections.tolist()],
            **_estimate(forecast.cumulative(forecast.times[-1])),
            **_estimate(forecast.worst_year(), "annual_probability", "annual_"),
            "repairs": forecast.repairs,
            "cost": asdict(forecast.cost(inspection.costs)) if inspection and inspection.costs else None,
        }


def _estimate(estimate: Estimate, name: str = "failure_probability", prefix: str = "") -> dict[str, Any]:
    interval = {"lower": estimate.lower, "upper": estimate.upper, "is_bound": estimate.bound}
    return {name: estimate.probability} | {prefix + key: value for key, value in interval.items()}
