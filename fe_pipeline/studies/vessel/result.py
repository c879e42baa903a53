"""What a `vessel` case gives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np

from fe_pipeline.failure import Target
from fe_pipeline.geometry.hull import GirderSection
from fe_pipeline.geometry.location import Location
from fe_pipeline.loads import SeaLoading
from fe_pipeline.report import Chapter, Table
from fe_pipeline.results import Result
from fe_pipeline.sif.factors import METHODS
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.storage import file_name
from fe_pipeline.studies.vessel import diagram, fronts, map_pictures, report, scenes, summary
from fe_pipeline.studies.vessel import pictures as plots
from fe_pipeline.studies.vessel.assessment import VesselAssessment, VesselLengths
from fe_pipeline.studies.vessel.maps import HullMap
from fe_pipeline.studies.vessel.routes import Transfers
from fe_pipeline.studies.vessel.scenes import solved_hull, solved_shell, solved_solid
from fe_pipeline.submodel.parent import GlobalModel

T = TypeVar("T")

_UNITS = {
    **dict.fromkeys(("length", "depth", "ctod", "critical_length", "shortest", "tolerable_length", *"xyz"), "mm"),
    **dict.fromkeys(("residual", "stress", "critical_stress"), "MPa"),
    **dict.fromkeys(("K_per_moment", "K_II_per_moment", "K_III_per_moment"), "MPa*sqrt(mm)/({load})"),
    **dict.fromkeys(("stress_per_moment", "reference_stress_per_moment"), "MPa/({load})"),
    "K": "MPa*sqrt(mm)",
    "K_per_residual": "sqrt(mm)",
    "critical_moment": "N*mm",
    "temperature": "degC",
    "fatigue_life": "year",
}
_MOMENT = "N*mm"


@dataclass(frozen=True, kw_only=True)
class VesselResult(Result):
    """`assessments` has one entry for each of the `transfer_functions`, and `critical_lengths` are for the `target`.

    `sections` are those of the analytic route, by name.
    """

    kind: ClassVar[str] = "vessel"
    title: ClassVar[str] = "Fracture assessment of a ship"
    transfers: Transfers
    locations: tuple[Location, ...]
    sections: Mapping[str, GirderSection]
    target: Target
    assessments: tuple[VesselAssessment, ...]
    critical_lengths: tuple[VesselLengths, ...]
    flaw_map: HullMap | None = None
    fatigue_map: HullMap | None = None

    @property
    def transfer_functions(self) -> tuple[TransferFunction, ...]:
        return tuple(series.asked for series in self.transfers.series if series.asked)

    @property
    def parent(self) -> GlobalModel | None:
        return self.transfers.parent

    @property
    def solutions(self) -> tuple[CrackSolution, ...]:
        return self.transfers.solutions

    @property
    def failures(self) -> tuple[str, ...]:
        """The cracks that were not solved."""
        return self.transfers.failures

    def _maps(self) -> dict[str, HullMap]:
        return {name: found for name in ("flaw_map", "fatigue_map") if (found := getattr(self, name))}

    @property
    def routes(self) -> list[str]:
        return [route for route in summary.ROUTES if any(each.route == route for each in self.transfer_functions)]

    def fields(self) -> dict[str, Any]:
        units = self.transfers.load_units
        return {
            "failures": self.failures,
            "load_units": units,
            "solver": self.parent and str(self.parent.solver.backend),
            "sections": [{"name": name, **vars(section)} for name, section in self.sections.items()],
            "submodels": [_submodel_row(solution, name) for name, solution in _named(self.solutions, _title)],
            "transfer_functions": [
                row | {"load_unit": units[row["load_case"]]} for each in self.transfer_functions for row in each.rows()
            ],
            "hot_spots": [spot.fields() for spot in self.transfers.hot_spots],
            "routes": summary.route_rows(self.assessments),
            "long_term": [row for each in self.assessments for row in each.long_term_rows()],
            "assessments": [row for each in self.assessments for row in each.rows()],
            "overall": [row for each in self.assessments for row in each.overall_rows()],
            "target": self.target.model_dump(),
            "critical_lengths": [row for each in self.critical_lengths for row in each.rows()],
            **{name: {"basis": each.basis, "places": list(each.rows())} for name, each in self._maps().items()},
        }

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        fields = self.fields()
        tables = {name: fields[name] for name in ("assessments", "overall", "critical_lengths")}
        tables["transfer_functions"] = [
            row | {"front": front}
            for whole in fields["transfer_functions"]
            for front, row in enumerate(_unrolled(whole, "K_per_moment"), 1)
        ]
        tables["long_term"] = [row for whole in fields["long_term"] for row in _unrolled(whole, "exceedance")]
        tables["routes"] = fields["routes"] if len(self.routes) > 1 else []
        tables |= {f"{name}_places": fields[name]["places"] for name in self._maps()}
        return {name: [_with_units(row) for row in rows] for name, rows in tables.items() if rows}

    def summary(self) -> Sequence[str | Table]:
        said: list[str | Table] = ["No crack was solved."] if self.failures else []
        if self.assessments:
            said = [summary.verdict(self.assessments, self.target), summary.counts(self.assessments)]
            said.append(summary.cracks(self.assessments))
        if self.failures:
            said.append(
                Table("Not solved, and so not assessed", ["Crack, and why"], [[each] for each in self.failures])
            )
        if len(self.routes) > 1:
            said.append(summary.routes(summary.route_rows(self.assessments), self.routes))
        if self.critical_lengths:
            said.append(summary.lengths(self.critical_lengths, self.target))
            said.append("Best is the highest toughness with the least residual stress, and worst the reverse.")
        if self.transfers.hot_spots:
            said.append(summary.hot_spots(self.transfers.hot_spots))
        return said + [summary.places(each) for each in self._maps().values()]

    def save_data(self, folder: Path) -> None:
        for name, transfer in _named(
            self.transfer_functions, lambda each: f"{each.route} {each.location} {each.crack}"
        ):
            transfer.save(folder / "transfer_functions" / f"{name}.json")
        for name, hull_map in self._maps().items():
            hull_map.save(folder / "meshes" / f"{name}.vtu")
        if self.parent:
            solved_hull(self.parent).save(folder / "meshes" / "hull.vtu")
            for name, solution in _named(self.solutions, _title):
                solved_shell(solution, self.parent).save(folder / "meshes" / f"{name}_shell.vtu")
                solved_solid(solution, self.parent).save(folder / "meshes" / f"{name}_solid.vtu")

    def meets_criterion(self) -> bool | None:
        risks = summary.risks(self.assessments, self.target)
        return max(risks.values()) <= self.target.probability if risks else None

    def assumptions(self) -> Sequence[str]:
        return list(report.assumptions(self))

    def chapters(self) -> Sequence[Chapter]:
        return report.chapters(self)

    def solved_series(self) -> dict[str, list[CrackSolution]]:
        """The solutions of each series at each location, by the file name of the longest."""
        series: dict[tuple[str, str], list[CrackSolution]] = {}
        for each in self.solutions:
            series.setdefault((each.site.location.name, each.site.cracks.label), []).append(each)
        return dict(_named(list(series.values()), lambda solutions: _title(solutions[-1])))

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
        if self.parent:
            for name, solutions in self.solved_series().items():
                pictures[f"submodel_{name}"] = partial(scenes.submodel, solutions[-1], self.parent)
                pictures[f"crack_{name}"] = partial(scenes.crack, solutions[-1], self.parent)
                pictures[f"fronts_{name}"] = partial(fronts.plot, solutions, self.transfers)
        return pictures


def _unrolled(row: Mapping[str, Any], along: str) -> list[dict[str, Any]]:
    """A row for each entry of its lists, with a column for each part of the error."""
    flat = {key: value for key, value in row.items() if np.ndim(value) < 2}
    flat |= {f"error_{part}": value for part, value in flat.pop("error_parts", {}).items()}
    return [{key: value[i] if np.ndim(value) else value for key, value in flat.items()} for i in range(len(row[along]))]


def _with_units(row: Mapping[str, Any]) -> dict[str, Any]:
    """Loads of different units get columns of their own."""
    load, found = row.get("load_unit", _MOMENT), {}
    for key, value in row.items():
        route, _, rest = key.partition("_")
        unit = _UNITS.get(rest if route in summary.ROUTES else key)
        name = key if load == _MOMENT else key.replace("_per_moment", "_per_load")
        found[f"{name} [{unit.format(load=load)}]" if unit else name] = value
    return found


def _title(solution: CrackSolution) -> str:
    return f"{solution.site.location.name[:30]} {solution.site.cracks.label[:20]} {solution.site.length:g}"


def _named(items: Sequence[T], title: Callable[[T], str]) -> Iterator[tuple[str, T]]:
    """Each with a file name of its own, also where the file system ignores case."""
    taken: set[str] = set()
    for item in items:
        name = base = file_name(title(item))
        while name.lower() in taken:
            name = f"{base}_{len(taken) + 1}" if name == base else f"{name}_"
        taken.add(name.lower())
        yield name, item


def _submodel_row(solution: CrackSolution, name: str) -> dict[str, Any]:
    site, local, case = solution.site, solution.local, solution.leading
    return {
        "location": site.location.name,
        "crack": site.cracks.label,
        "length": site.length,
        "load_case": solution.load_cases[case],
        "shell_size": np.ptp(local.shell.mesh.points, axis=0).max(),
        "shell_unknowns": 6 * len(local.shell.mesh.points),
        "solid_unknowns": solution.unknowns,
        "force_mismatch": local.force_mismatch[case],
        "K_change_by_feedback": local.feedback[case],
        "K_unsettled": local.unsettled[case],
        "error_estimate": solution.error,
        "method": solution.method,
        "meshes": {model: f"meshes/{name}_{model}.vtu" for model in ("shell", "solid")},
        "axes": site.placed.frame.axes,
        "fronts": [
            {"points": site.placed.frame.to_outer(front.points)}
            | {
                method: {"K_I": front.K(method)[:, 0, case], "error": front.error(method)[:, case]}
                for method in METHODS
            }
            | {
                "by_load_case": {
                    load: {"K_I": front.K(solution.method)[:, 0, each], "error": front.error(solution.method)[:, each]}
                    for each, load in enumerate([*solution.load_cases, "residual"])
                }
            }
            for front in solution.fronts
        ],
    }
