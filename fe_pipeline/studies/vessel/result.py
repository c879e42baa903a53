"""What a `vessel` case gives."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import SeaLoading
from fe_pipeline.report import Chapter, Table
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.studies.cracked.files import heading, unrolled
from fe_pipeline.studies.cracked.scenes import solved_parent
from fe_pipeline.studies.vessel import diagram, map_pictures, report, scenes, summary
from fe_pipeline.studies.vessel import pictures as plots
from fe_pipeline.studies.vessel.defaults import HORIZONTAL, UsualLoads
from fe_pipeline.studies.vessel.findings import VesselFindings
from fe_pipeline.studies.vessel.maps import HullMap
from fe_pipeline.studies.vessel.what_if import WhatIf, changed_maps, map_answer, map_defaults
from fe_pipeline.studies.what_if import NOT_GROWN
from fe_pipeline.units import YEAR
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, TurningPoint, Variable

_UNITS = {
    **dict.fromkeys(("ctod", "critical_length", "shortest", "tolerable_length", *"xyz"), "mm"),
    **dict.fromkeys(("residual", "stress", "critical_stress"), "MPa"),
    "K": "MPa*sqrt(mm)",
    "critical_moment": "N*mm",
    "temperature": "degC",
    "fatigue_life": "year",
}


@dataclass(frozen=True, kw_only=True)
class VesselResult(VesselFindings):
    """The findings, with their tables, pictures and report."""

    kind: ClassVar[str] = "vessel"
    title: ClassVar[str] = "Fracture assessment of a ship"

    def _maps(self) -> dict[str, HullMap]:
        return {name: found for name in ("flaw_map", "fatigue_map") if (found := getattr(self, name))}

    def fields(self) -> dict[str, Any]:
        return {
            **self.cracks.fields(),
            "solver": self.parent and str(self.parent.solver.backend),
            "sections": [{"name": name, **vars(section)} for name, section in self.sections.items()],
            "hot_spots": [spot.fields() for spot in self.transfers.hot_spots],
            "routes": summary.route_rows(self.assessments),
            "long_term": [row for each in self.assessments for row in each.long_term_rows()],
            "assessments": [row for each in self.assessments for row in each.rows()],
            "overall": [row for each in self.assessments for row in each.overall_rows()],
            "target": self.target.model_dump(),
            "critical_lengths": [row for each in self.critical_lengths for row in each.rows()],
            **({"arrest": self.arrests.rows()} if self.arrests else {}),
            **{name: {"basis": each.basis, "places": list(each.rows())} for name, each in self._maps().items()},
        }

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        fields = self.fields()
        tables = {name: fields[name] for name in ("assessments", "overall", "critical_lengths")}
        tables["long_term"] = [row for whole in fields["long_term"] for row in unrolled(whole, "exceedance")]
        tables["routes"] = fields["routes"] if len(self.routes) > 1 else []
        tables |= {f"{name}_places": fields[name]["places"] for name in self._maps()}
        return self.cracks.tables() | {name: [*map(_with_units, rows)] for name, rows in tables.items() if rows}

    def summary(self) -> Sequence[str | Table]:
        only_hot_spots = self.transfers.hot_spots and not (self.assessments or self.cracks.remarks() or self._maps())
        said: list[str | Table] = [] if only_hot_spots else [self.headline()]
        if self.assessments:
            said += [summary.counts(self.assessments), summary.cracks(self.assessments)]
        said += self.cracks.remarks()
        if len(self.routes) > 1:
            said.append(summary.routes(summary.route_rows(self.assessments), self.routes))
        if self.critical_lengths:
            said.append(summary.lengths(self.critical_lengths, self.target))
            said.append("Best is the highest toughness with the least residual stress, and worst the reverse.")
        if self.arrests and self.arrests.each:
            said.append(self.arrests.table())
        if self.transfers.hot_spots:
            said.append(summary.hot_spots(self.transfers.hot_spots))
        return said + [summary.places(each) for each in self._maps().values()]

    def save_data(self, folder: Path) -> None:
        self.cracks.save(folder)
        for name, hull_map in self._maps().items():
            hull_map.save(folder / "meshes" / f"{name}.vtu")
        if self.parent:
            solved_parent(self.parent).save(folder / "meshes" / "hull.vtu")

    @cached_property
    def _what_if(self) -> WhatIf:
        assert self.loads is not None
        return WhatIf(self.assessments, self.critical_lengths, self.target, self.welded, UsualLoads(self.loads))

    @property
    def _fatigue_lives(self) -> tuple[float, float] | None:
        """The shortest of the fatigue map and the design life, in years, if the case states that."""
        if self.fatigue_map and isinstance(self.loads, SeaLoads) and "life" in self.loads.profile.model_fields_set:
            return self.fatigue_map.least, self.loads.profile.life / YEAR
        return None

    @property
    def _lasts(self) -> bool:
        return (lives := self._fatigue_lives) is None or lives[0] >= lives[1]

    def headline(self) -> str:
        said = ["No crack was solved." if self.failures else "No crack was assessed."]
        if self.assessments:
            said = [summary.verdict(self.assessments, self.target), *self._what_if.beyond_critical[:1]]
        elif self.flaw_map:
            said.append(f"The shortest crack that is critical anywhere is {self.flaw_map.least:.3g} mm long.")
        if lives := self._fatigue_lives:
            how = "outlasts" if self._lasts else "is short of"
            said.append(f"The shortest fatigue life, {lives[0]:.3g} years, {how} the design life of {lives[1]:g}.")
        return " ".join(said)

    def has_criterion(self) -> bool:
        return bool(self.assessments or self.transfers.sites or self.transfers.tabulated or self._fatigue_lives)

    def meets_criterion(self) -> bool | None:
        if not self.assessments:
            return self._lasts if self._fatigue_lives else None
        highest = max(summary.risks(self.assessments, self.target).values())
        return highest <= self.target.probability and not self._what_if.beyond_critical and self._lasts

    def warn_of_scatter(self) -> None:
        """Where the toughness is one fractile of a distribution, of the probability over all of that."""
        if any(each.steel.assessment.has_scatter for each in self.assessments) and self.meets_criterion():
            self._what_if.warn_of_scatter()

    def provisos(self) -> Sequence[str]:
        return [NOT_GROWN] if self.assessments else []

    def load_account(self) -> LoadAccount | None:
        return self._what_if.account(self.transfers.load_units) if self.assessments else None

    def _defaults(self) -> Sequence[Default]:
        if self.assessments:
            return self._what_if.defaults()
        return map_defaults(self.map_inputs, self._what_if.usual) if self.map_inputs else ()

    def _answer(self, changes: Changes) -> Answer:
        """That of the cracks or, without any, of the maps. A map is made again only where it is needed."""
        found = self
        if self.map_inputs and changes and (self._fatigue_lives or not self.assessments):
            inputs = changed_maps(self.map_inputs, self._what_if.usual, changes)
            found = replace(found, fatigue_map=inputs.fatigue_map()) if HORIZONTAL in changes else found
            found = found if self.assessments else replace(found, flaw_map=inputs.flaw_map())
        if not self.assessments:
            return map_answer(list(found._maps().values()), found.meets_criterion())
        answer = self._what_if.answer(changes, found._lasts and not self._what_if.beyond_critical)
        if lives := found._fatigue_lives:
            return replace(answer, text=f"{answer.text} and a fatigue life of {lives[0]:.3g} years")
        return answer

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        if lives := self._fatigue_lives:
            shortest, design = (each * YEAR for each in lives)
            if met or not self._lasts:
                yield TurningPoint(Variable.about("Design life", "s", design), met, shortest)
        if self.assessments and self._lasts:
            yield from self._what_if.turning_points(met)

    def assumptions(self) -> Sequence[str]:
        return list(report.assumptions(self))

    def chapters(self) -> Sequence[Chapter]:
        return report.chapters(self)

    def solved_series(self) -> dict[str, list[CrackSolution]]:
        """The solutions of each series at each location, by the file name of the longest."""
        return self.cracks.series()

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        pictures: dict[str, Callable[[], Any]] = {}
        if self.parent:
            pictures["hull"] = partial(scenes.hull, self.parent, self.locations)
        if self.assessments:
            shown = plots.leading(self.assessments)
            pictures["transfer_functions"] = partial(plots.transfer_functions, self.assessments)
            pictures["diagram"] = partial(diagram.plot, shown, self.target)
            pictures["exceedance"] = partial(plots.exceedance, self.assessments)
            pictures["probability_by_length"] = partial(plots.probability_by_length, shown, self.target)
            if len({each.segment for found in shown for each in found.loadings}) > 1:
                pictures["failure_probability"] = partial(plots.failure_probability, shown)
            if isinstance(shown[0].loadings[0], SeaLoading):
                pictures["K_response"] = partial(plots.sea_response, shown[0])
        for name, hull_map in self._maps().items():
            pictures[name] = partial(map_pictures.scene, hull_map)
            pictures[f"{name}_deck"] = partial(map_pictures.deck_plan, hull_map)
        return pictures | self.cracks.pictures() | self._verdict_pictures()


def _with_units(row: Mapping[str, Any]) -> dict[str, Any]:
    found = {}
    for key, value in row.items():
        route, _, rest = key.partition("_")
        unit = _UNITS.get(rest if route in summary.ROUTES else key)
        found[f"{key} [{unit}]" if unit else heading(key)] = value
    return found
