"""The flaws of a `flaw` case side by side, and the arrest of a crack that runs from one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_pipeline.failure.arrest import Arrest, ArrestResult
from fe_pipeline.failure.neighbours import Group
from fe_pipeline.failure.verdicts import LoadedCrack, Verdict
from fe_pipeline.report import Table
from fe_pipeline.studies.flaw.reported import extent_row
from fe_pipeline.units import Floats
from fe_pipeline.verdict import TurningPoint


@dataclass(frozen=True)
class AssessedFlaw:
    """A `flaw` as it was assessed, which is that `crack`, with its `worst` verdict."""

    flaw: Group
    crack: LoadedCrack
    worst: Verdict

    def row(self) -> dict[str, Any]:
        """As `results.json` has it."""
        figures = {key: getattr(self.worst, key) for key in ("Lr", "Kr", "safety_margin", "acceptable")}
        return extent_row(self.flaw) | figures


def flaw_table(flaws: Sequence[AssessedFlaw]) -> Table:
    rows = [
        [
            each.flaw.name,
            str(each.flaw.extent),
            f"{each.worst.safety_margin:.3g}",
            "yes" if each.worst.acceptable else "NO",
        ]
        for each in flaws
    ]
    return Table("The flaws, the worst first", ["Flaw", "Assessed as", "Margin", "Acceptable"], rows)


def of_all(found: Iterable[TurningPoint], met: bool) -> list[TurningPoint]:
    """Of each variable among the turning points of several flaws: the first to fail, or the last to pass."""
    by_name: dict[str, list[TurningPoint]] = {}
    for each in found:
        by_name.setdefault(each.variable.name, []).append(each)
    return [(min if met else max)(points, key=lambda each: each.distance) for points in by_name.values()]


def arrest_of(arrest: Arrest, running: LoadedCrack) -> ArrestResult:
    """Of a through crack that is `running` under its loads, at the largest residual stress."""
    residual = max(float(running.assessment.residuals(running.material).max()), 0.0)

    def intensity(lengths: Floats) -> Floats:
        transfer = running.growing.at(lengths)
        scaled, held = (running.combined(transfer.K, each) for each in (running.direction, running.steady or {}))
        K = (abs(scaled) if running.both_signs else scaled) + held + np.maximum(residual * transfer.K_residual, 0)
        return np.asarray(K.max(axis=(1, 2)))

    return arrest.judge(intensity, *running.growing.lengths[[0, -1]].tolist())
