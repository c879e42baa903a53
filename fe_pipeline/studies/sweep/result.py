"""What a sweep gives: its runs, one tidy table, each of the runs' own tables stacked, and plots."""

import csv
import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from fe_pipeline.model import Model
from fe_pipeline.report import Chapter, Figure, Table
from fe_pipeline.results import Result
from fe_pipeline.storage import atomic, csv_cell, file_name, plain
from fe_pipeline.studies.sweep import plots, report
from fe_pipeline.studies.sweep.figures import as_read
from fe_pipeline.studies.sweep.runs import Run

_MOST_SHOWN, _MOST_REPORTED = 30, 500
_VERDICTS = {"passes": "passes", "fails": "fails", "undecided": "is undecided"}


@dataclass(frozen=True, kw_only=True)
class SweepResult(Result):
    """`runs` are in the order of the sweep, and `of_kind` is the kind of their case."""

    kind: ClassVar[str] = "sweep"
    title: ClassVar[str] = "A parametric study"
    of_kind: str
    runs: tuple[Run, ...]

    @property
    def failed(self) -> tuple[Run, ...]:
        return tuple(run for run in self.runs if run.error is not None)

    def table(self) -> list[dict[str, Any]]:
        """One row a run: its number, parameters, main figures and any error. `pandas.DataFrame` takes it as it is."""
        keys, headings = self._keys(), self._headings()
        return [
            {"run": run.number}
            | {key: _flat(run.parameters.get(key)) for key in keys}
            | {heading: run.figures.get(heading) for heading in headings}
            | {"error": run.error, "verdict": run.status}
            for run in self.runs
        ]

    def _keys(self) -> list[str]:
        return list(dict.fromkeys(key for run in self.runs for key in run.parameters))

    def _headings(self) -> list[str]:
        return list(dict.fromkeys(heading for run in self.runs for heading in run.figures))

    def fields(self) -> dict[str, Any]:
        return {"runs": [run.entry() for run in self.runs]}

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        return {"sweep": self.table()}

    def _runs_table(self, most: int) -> Table:
        keys, headings, rows = self._keys(), self._headings(), []
        for run in self.runs[:most]:
            figures = [_shown(as_read(heading, run.figures.get(heading))[1]) for heading in headings]
            values = [str(_flat(run.parameters.get(key, ""))) for key in keys]
            status = "failed" if run.error else run.status if run.status != "none" else None
            rows.append([str(run.number), *values, *figures, status or ""])
        title = "The runs" if len(rows) == len(self.runs) else f"The first {len(rows)} runs; sweep.csv has them all"
        return Table(title, ["Run", *keys, *(as_read(heading, None)[0] for heading in headings), ""], rows)

    def summary(self) -> Sequence[str | Table]:
        failed, counts = self.failed, Counter(str(run.status) for run in self.runs if run.error is None)
        verdicts = ", ".join(f"{word} in {counts[status]}" for status, word in _VERDICTS.items() if counts[status])
        return [
            f"{len(self.runs) - len(failed)} of the {len(self.runs)} runs finished."
            + f" The case {verdicts}." * bool(verdicts),
            self._runs_table(_MOST_SHOWN),
            *(f"Run {run.number} failed: {run.error}" for run in failed[:10]),
            *([f"{len(failed) - 10} more failed; see sweep.csv."] if len(failed) > 10 else []),
        ]

    def has_criterion(self) -> bool:
        return any(run.status not in (None, "none") for run in self.runs)

    def meets_criterion(self) -> bool | None:
        """A sweep passes only if each of its runs does."""
        found = {run.status for run in self.runs}
        return False if "fails" in found else True if found == {"passes"} else None

    def provisos(self) -> Sequence[str]:
        return ["Each run's own verdict, in results.json, says what it rests on."]

    def assumptions(self) -> Sequence[str]:
        return report.assumptions(self.case, self.of_kind, self.runs)

    def chapters(self) -> Sequence[Chapter]:
        figures = [
            Figure(name, f"{as_read(heading, None)[0]} of each run, against the parameter that has the most values.")
            for name, heading in self._plotted().items()
        ]
        longer = [self._runs_table(_MOST_REPORTED)] if len(self.runs) > _MOST_SHOWN else []
        return [Chapter("The figures against the parameters", figures), Chapter("The runs", longer)]

    def _record(self, case: Model) -> dict[str, Any]:
        return report.record(case, self.inputs, self.runs, self.files_read)

    def _plotted(self) -> dict[str, str]:
        """The heading that each picture shows."""
        headings = plots.worth_plotting(self.runs, self._headings())
        return {f"sweep_{file_name(heading.partition(' [')[0])}": heading for heading in headings}

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        return {name: partial(plots.against_parameters, self.runs, each) for name, each in self._plotted().items()}

    def save_data(self, folder: Path) -> None:
        """Each table of the runs as one file, with the parameters in front. Only one run is in memory at a time."""
        front, columns = ["run", *self._keys()], dict[str, dict[str, None]]()
        for name, row in self._stacked():
            columns.setdefault(name, dict.fromkeys(front)).update(dict.fromkeys(row))
        for name, headings in columns.items():
            path = folder / "runs" / f"{file_name(name)}.csv"
            with atomic(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
                writer = csv.writer(file)
                writer.writerow(map(csv_cell, headings))
                writer.writerows(
                    [csv_cell(row.get(each)) for each in headings] for of, row in self._stacked() if of == name
                )

    def _stacked(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for run in self.runs:
            front = {"run": run.number} | {key: _flat(value) for key, value in run.parameters.items()}
            for name, rows in run.tables.items() if run.error is None else ():
                yield from ((name, front | row) for row in rows)

    def _write_results(self, folder: Path, warnings: Sequence[str]) -> None:
        """One line a run, written one at a time."""
        head = self.head(warnings) | {"kind": self.of_kind}
        with atomic(folder / "results.json") as scratch, scratch.open("w", encoding="utf-8") as file:
            file.write(json.dumps(head, indent=1).removesuffix("\n}") + ',\n "runs": [')
            for run in self.runs:
                file.write(f"{',' if run.number > 1 else ''}\n  {json.dumps(run.entry())}")
            file.write(f'\n ],\n "inputs": {json.dumps(plain(self.inputs))}\n}}\n')


def _flat(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
