"""What a `growth` case finds of a weld beyond one crack's life: its flaws, its chart, and the arrest of a fracture."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.failure.arrest import ASSUMPTION, Arrest, ArrestResult
from fe_pipeline.report import Chapter, Figure, Table
from fe_pipeline.studies.flaw.reported import weld_assumptions
from fe_pipeline.studies.growth.chart import AcceptanceChart
from fe_pipeline.studies.growth.chart_plot import acceptance_chart
from fe_pipeline.studies.growth.flaws import Fates
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.words import span
from fe_pipeline.units import Floats

_CAPTION = (
    "The greatest height against length, for each depth, of a flaw that survives growth and fracture together. Sizes "
    "are as reported. A flaw that interacts with another is marked by the life of the two as one."
)


@dataclass(frozen=True)
class WeldFindings:
    """Of a crack that is `growing`. Each part is None where the case has no call for it."""

    growing: Growing
    fates: Fates | None
    chart: AcceptanceChart | None
    arrest: ArrestResult | None

    @classmethod
    def of(cls, growing: Growing) -> Self:
        case = growing.case
        reported = case.reported()
        return cls(
            growing,
            Fates.of(reported, growing.members) if reported else None,
            AcceptanceChart.of(growing) if case.chart else None,
            _arrest(case.arrest, growing) if case.arrest else None,
        )

    def fields(self) -> dict[str, Any]:
        """Its part of `results.json`."""
        found = {"flaws": self.fates and self.fates.rows(), "chart": self.chart and self.chart.rows()}
        named: dict[str, Any] = {key: value for key, value in found.items() if value}
        named |= {"arrest": asdict(self.arrest)} if self.arrest else {}
        return named | (self.growing.ship.fields() if self.growing.ship else {})

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        if self.chart is None:
            return {}
        units = {"bound": "", "life": " [cycles]"}
        return {
            "chart": [{key + units.get(key, " [mm]"): each for key, each in row.items()} for row in self.chart.rows()]
        }

    def sentences(self) -> list[str]:
        """Those that belong in the verdict."""
        said = [self.fates.sentence(self._span) if self.fates else "", self.chart.sentence() if self.chart else ""]
        return [each for each in said if each]

    def summary(self) -> Iterator[str | Table]:
        if self.fates and len(self.fates.each) > 1:
            yield self.fates.table(self._span)
        if self.chart:
            yield self.chart.table()
        if self.arrest:
            yield str(self.arrest)
        yield from self.growing.ship.summary() if self.growing.ship else ()

    def assumptions(self) -> Iterator[str]:
        case, reported = self.growing.case, self.fates.reported if self.fates else None
        yield from [self.growing.ship.assumption()] if self.growing.ship else ()
        yield from weld_assumptions(case.detail, case.crack.sizing_error, reported)
        if reported:
            yield "An embedded flaw stays an ellipse, whose ends and two tips each advance by their own K."
        yield from [ASSUMPTION] * bool(self.arrest)

    def chapters(self) -> list[Chapter]:
        return [Chapter("The acceptance chart", [Figure("acceptance_chart", _CAPTION)])] * bool(self.chart)

    def pictures(self, lasts: bool) -> dict[str, Callable[[], Any]]:
        """For a crack that `lasts` its design life at the medians, or does not."""
        if self.chart is None:
            return {}
        life = self._span(self.chart.required)
        return {"acceptance_chart": partial(acceptance_chart, self.chart, self.fates, lasts, life)}

    def _span(self, cycles: float) -> str:
        return span(cycles, self.growing.stresses.clock)


def _arrest(arrest: Arrest, growing: Growing) -> ArrestResult | None:
    """In the first through stage, under the design load. A hull's solutions may end before the length asked for."""
    table, loading = growing.geometry.through, growing.median_stress
    if table is None or (growing.case.is_buried and not growing.geometry.part_through):
        warn("no through crack was solved, so [arrest] gives nothing; let the crack grow further")
        return None
    shortest, longest = table.lengths[[0, -1]].tolist()
    if growing.hull and arrest.length and not shortest <= arrest.length <= longest:
        warn(f"the crack was solved from {shortest:.4g} to {longest:.4g} mm, so not at arrest.length; start it there")
        arrest = arrest.replace(length=None)
    ends = replace(loading, static_stress=0.0).extremes(growing.case.load.design_exceedance)

    def intensity(lengths: Floats) -> Floats:
        drive = table.driving(lengths)
        held = np.maximum(drive[1] * loading.residual, 0) + loading.static_K(drive[3::2], drive[4::2])
        return np.asarray(
            (loading.K_factor * np.maximum(*(drive[0] * each for each in ends)) + held) * np.sqrt(lengths)
        )

    return arrest.judge(lambda lengths: np.ravel(intensity(lengths)), shortest, longest)
