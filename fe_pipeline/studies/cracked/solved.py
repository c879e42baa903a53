"""A case's cracks, solved: their part of its results, files and pictures."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from fe_pipeline.errors import FePipelineError
from fe_pipeline.execution.tasks import Outcome
from fe_pipeline.report import Table
from fe_pipeline.sif.factors import METHODS
from fe_pipeline.sif.numeric import CrackSolution, transfer_functions
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.transfer import ERROR_PARTS, TransferFunction
from fe_pipeline.studies.cracked import fronts, scenes
from fe_pipeline.studies.cracked.amounts import Amount
from fe_pipeline.studies.cracked.drawings import detail_drawing
from fe_pipeline.studies.cracked.files import heading, named, unrolled
from fe_pipeline.studies.cracked.tables import site_table
from fe_pipeline.submodel.parent import GlobalModel


def sorted_out(sites: Sequence[Site], outcomes: Sequence[Outcome]) -> tuple[list[CrackSolution], list[str]]:
    """The solutions among the `outcomes`, one for each of the `sites`, and why the other cracks have none."""
    solutions, failures = [], []
    for site, outcome in zip(sites, outcomes, strict=True):
        try:
            solutions.append(outcome.unwrap())
        except FePipelineError as error:
            failures.append(f"{site}: {error}")
    return solutions, failures


def by_series(solutions: Sequence[CrackSolution]) -> Iterator[tuple[Site, TransferFunction]]:
    """The transfer functions of `solutions` that come series by series, each with the first site of its series."""
    for _, group in groupby(solutions, key=lambda each: each.site.series):
        run = list(group)
        yield from ((run[0].site, transfer) for transfer in transfer_functions(run))


@dataclass(frozen=True)
class SolvedCracks:
    """The `transfer_functions` of the `sites` by any route, and the numeric route's `solutions` in their `parent`.

    `load_units` has the unit for which each load case is solved, which is empty for one that is taken as it stands.
    `failures` say which cracks were not solved, and why.
    """

    sites: Sequence[Site]
    transfer_functions: Sequence[TransferFunction]
    load_units: Mapping[str, str]
    parent: GlobalModel | None
    solutions: Sequence[CrackSolution]
    failures: Sequence[str]

    @property
    def amounts(self) -> dict[str, Amount]:
        return {name: Amount.of(name, unit) for name, unit in self.load_units.items()}

    def series(self) -> dict[str, list[CrackSolution]]:
        """The solutions of each series at each location, by the file name of the longest."""
        series: dict[tuple[str, str], list[CrackSolution]] = {}
        for each in self.solutions:
            series.setdefault(each.site.series, []).append(each)
        return dict(named(list(series.values()), lambda solutions: _title(solutions[-1])))

    def fields(self) -> dict[str, Any]:
        """Their part of `results.json`."""
        return {
            "failures": self.failures,
            "load_units": self.load_units,
            "sites": [site.row() for site in self.sites],
            "submodels": [_submodel_row(solution, name) for name, solution in named(self.solutions, _title)],
            "transfer_functions": self._rows(),
        }

    def _rows(self) -> list[dict[str, Any]]:
        rows = (row for each in self.transfer_functions for row in each.rows())
        return [row | {"load_unit": self.load_units[row["load_case"]]} for row in rows]

    def tables(self) -> dict[str, Sequence[Mapping[str, Any]]]:
        rows = [
            {heading(key, row["load_unit"]): value for key, value in row.items()} | {"front": front}
            for whole in self._rows()
            for front, row in enumerate(unrolled(whole, "K_per_moment"), 1)
        ]
        return {"transfer_functions": rows} if rows else {}

    def remarks(self) -> list[Table]:
        """For a summary: the cracks that were not solved, and where all of them lie."""
        failures = Table("Not solved", ["Crack, and why"], [[each] for each in self.failures])
        return [table for table in (failures, site_table(self.sites)) if table.rows]

    def save(self, folder: Path) -> None:
        """Each transfer function, and each local model."""
        for name, transfer in named(self.transfer_functions, lambda each: f"{each.route} {each.location} {each.crack}"):
            transfer.save(folder / "transfer_functions" / f"{name}.json")
        for name, solution in named(self.solutions, _title):
            assert self.parent is not None
            scenes.solved_shell(solution, self.parent).save(folder / "meshes" / f"{name}_shell.vtu")
            scenes.solved_solid(solution, self.parent).save(folder / "meshes" / f"{name}_solid.vtu")

    def pictures(self) -> dict[str, Callable[[], Any]]:
        pictures: dict[str, Callable[[], Any]] = {}
        for name, solutions in self.series().items():
            assert self.parent is not None
            last = solutions[-1]
            amount = self.amounts[last.load_cases[last.leading]]
            pictures[f"submodel_{name}"] = partial(scenes.submodel, last, self.parent, amount)
            pictures[f"crack_{name}"] = partial(scenes.crack, last, self.parent, amount)
            pictures[f"fronts_{name}"] = partial(fronts.plot, solutions, self.transfer_functions, self.amounts)
            if last.site.detail:
                cracks = [each.site.placed for each in solutions[:1] + solutions[1:][-1:]]
                pictures[f"detail_{name}"] = partial(detail_drawing, self.parent.structure, last.site.detail, cracks)
        return pictures


def _title(solution: CrackSolution) -> str:
    return f"{solution.site.location.name[:30]} {solution.site.cracks.label[:20]} {solution.site.length:g}"


def _submodel_row(solution: CrackSolution, name: str) -> dict[str, Any]:
    site, local, case = solution.site, solution.local, solution.leading
    return {
        "location": site.location.name,
        "member": site.member,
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
        "error_parts": {
            load: dict(zip(ERROR_PARTS, parts, strict=True))
            for load, parts in zip([*solution.load_cases, scenes.RESIDUAL], solution.error_parts, strict=True)
        },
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
                    for each, load in enumerate([*solution.load_cases, scenes.RESIDUAL])
                }
            }
            for front in solution.fronts
        ],
    }
