"""A crack's path, as results hold it and as a person sees it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_pipeline.fatigue.growth.ending import assessment_course
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.fatigue.growth.stepping import Trail
from fe_pipeline.geometry.paths import shown
from fe_pipeline.geometry.space import Box
from fe_pipeline.plotting import new_figure
from fe_pipeline.plotting.figures import literal
from fe_pipeline.report import Chapter, Figure, Table
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.paths import CrackPath
from fe_pipeline.studies.growth.words import span
from fe_pipeline.units import MPA_SQRT_M, Floats

_DATES = 4


@dataclass(frozen=True)
class PathReport:
    """Of the `path` of a crack that is `growing`, as far as its `life` goes."""

    growing: Growing
    path: CrackPath
    life: Life

    def fields(self) -> dict[str, Any]:
        """Its part of `results.json`."""
        paths = [
            {
                "member": each.member,
                "points": each.points,
                "lengths": each.lengths,
                "cycles": self._cycles(each.lengths),
            }
            for each in self.path.trails(self.life)
        ]
        rows = [row for each in self.path.grown.solutions for row in each.transfer.rows()]
        site = self.path.start.site
        return {"paths": paths, "transfer_functions": rows} | ({"sites": [site.row()]} if site else {})

    def rows(self) -> list[dict[str, Any]]:
        """For `path.csv`: each tip at each solution."""
        found = []
        for number, trail in enumerate(self.path.trails(self.life), 1):
            for length, point, opening, sliding in self._solved(trail):
                if length <= self.life.lengths[-1]:
                    place = {f"{axis} [mm]": each for axis, each in zip("xyz", point, strict=True)}
                    K = {"peak K_I [MPa*sqrt(mm)]": opening, "peak K_II [MPa*sqrt(mm)]": sliding}
                    found.append({"tip": number, "cycles": self._cycles(length), "length [mm]": length} | place | K)
        return found

    def table(self) -> Table:
        dimension = 3 if self.path.start.site or len(self.path.grown.trails) > 2 else 2
        rows = [
            [
                str(number),
                each.member,
                *(shown(each.points[end].round(1), dimension) for end in (0, -1)),
                f"{np.linalg.norm(np.diff(each.points, axis=0), axis=1).sum():.4g}",
            ]
            for number, each in enumerate(self.path.trails(self.life), 1)
        ]
        title = f"The tips, by {len(self.path.grown.solutions)} solutions whose K is good to {self.path.error:.1%}"
        return Table(title, ["Tip", "In", "From [mm]", "To [mm]", "Grown [mm]"], rows)

    def assumptions(self) -> Iterator[str]:
        how = "turns to where the hoop stress gives the most growth" if self.path.is_free else "goes straight on"
        yield (
            f"Each tip {how}, at its own rate. The path is that with every input at its median, and samples share it. "
            "The crack's length is its first one and all that its tips have grown. Its faces are not kept from closing."
        )
        if any(each.lengths[0] > self.life.lengths[0] for each in self.path.trails(self.life)):
            yield (
                "Where the crack passes a member it branches into it at once. The weld there is not modelled, and no "
                "physical test validates this case."
            )

    def chapter(self) -> Chapter:
        return Chapter(
            "The path",
            [
                Figure("path", "The path, with the times at which the tips pass. Any dotted part is beyond the life."),
                Figure(
                    "along_path", "K at each tip in the largest cycle, and any assessment point as the crack grows."
                ),
            ],
        )

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        return {"path": self._plan, "along_path": self._along}

    def _cycles(self, lengths: Any) -> Floats:
        return np.asarray(np.interp(lengths, self.life.lengths, self.life.elapsed))

    def _solved(self, trail: Trail) -> Iterator[tuple[float, Floats, float, float]]:
        """At each solution that has this tip: the whole length, its point, and the peaks of K_I and K_II."""
        for number, front in trail.fronts:
            solution = self.path.grown.solutions[number]
            yield solution.length, solution.tips[front], *self.path.steering.peaks(solution, front)

    def _plan(self) -> Any:
        from matplotlib.collections import LineCollection

        first, trails = self.path.start.first.crack, self.path.trails(self.life)
        course = first.frame.to_outer(np.asarray(first.course))
        box = Box.around(np.vstack([course, *(each.points for each in self.path.grown.trails)]))
        box = box.grown(0.3 * box.size)
        view = [axis for axis in range(3) if axis != abs(first.frame.axes[2]).argmax()]
        near = self.path.start.model.plating(np.array([box.low, box.high]), 0.0).structure
        if self.path.start.site is None and near.bounds.size < 3 * box.size:
            box = near.bounds.grown(0.03 * near.bounds.size)
        figure, axes = new_figure(size=(7.5, 6.2))
        edges = np.concatenate([panel.edges() for panel in near.near(box).panels])[..., view]
        axes.add_collection(LineCollection(list(edges), colors="0.45", linewidths=0.9))
        axes.plot(*course[:, view].T, color="black", linewidth=2.5, label="The crack at first")
        for each in self.path.grown.trails:
            axes.plot(*each.points[:, view].T, ":", color="0.4", linewidth=1)
        for number, each in enumerate(trails):
            label = literal(f"Tip {number + 1}, in {each.member}")
            axes.plot(*each.points[:, view].T, color=f"C{number}", linewidth=2, label=label)
        # Dates stand at even distances along the tip that grew most, and dots mark the same times on the others.
        lead = max(trails, key=lambda each: np.ptp(each.points[:, view], axis=0).max())
        arc = np.concatenate([[0], np.linalg.norm(np.diff(lead.points, axis=0), axis=1).cumsum()])
        way = (lead.points[-1] - lead.points[0])[view]
        aside = np.array([0, 1]) if abs(way[0]) > abs(way[1]) else np.array([1, 0])
        lengths = np.interp(np.linspace(0, arc[-1], _DATES + 1)[1:], arc, lead.lengths) if arc[-1] else ()
        for number, length in enumerate(lengths):
            for each in (each for each in trails if each.lengths[0] <= length):
                axes.plot(*each.until(length).points[-1, view], "o", color="black", markersize=3.5)
            axes.annotate(
                span(float(self._cycles(length)), self.growing.stresses.clock),
                lead.until(length).points[-1, view],
                aside * (-1) ** number * ((22 + 16 * (number // 2)) if aside[1] else 60),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=8,
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1},
                arrowprops={"arrowstyle": "-", "linewidth": 0.5},
            )
        axes.set(xlim=(box.low[view[0]], box.high[view[0]]), ylim=(box.low[view[1]], box.high[view[1]]), aspect="equal")
        axes.set(xlabel=f"{'xyz'[view[0]]} [mm]", ylabel=f"{'xyz'[view[1]]} [mm]")
        axes.grid(False)
        axes.set_title("The crack's path", fontsize=11)
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
        return figure

    def _along(self) -> Any:
        steel, loading = self.growing._steel_and_stress(self.growing.case)
        figure, _ = new_figure(1, 1 + bool(steel), (10.5 if steel else 7.5, 4.8))
        axes = figure.axes[0]
        for number, trail in enumerate(self.path.trails(self.life)):
            lengths, _, opening, sliding = zip(*self._solved(trail), strict=True)
            style: dict[str, Any] = {"color": f"C{number}", "markersize": 4}
            axes.plot(lengths, np.divide(opening, MPA_SQRT_M), "o-", label=f"K_I, tip {number + 1}", **style)
            axes.plot(
                lengths, np.divide(sliding, MPA_SQRT_M), ".--", linewidth=1, label=f"K_II, tip {number + 1}", **style
            )
        axes.axvline(self.life.lengths[-1], color="0.3", linestyle=":", label="End of the life")
        axes.set(xlabel="Whole length [mm]", ylabel="K in the largest cycle [MPa √m]")
        if steel:
            peak = float(np.ravel(loading.extremes(self.growing.case.load.design_exceedance)[1])[0])
            points, curve = assessment_course(self.growing.geometry, self.life.lengths, loading, steel, peak)
            axes = figure.axes[1]
            axes.plot(curve.Lr, curve.limit, color="black", label="Assessment curve")
            axes.plot(points.Lr, points.Kr, color="tab:red", label="Assessment point")
            for row in sorted({0, len(points.Lr) - 1}):
                axes.plot(points.Lr[row], points.Kr[row], "o", color="tab:red")
                at, text = (points.Lr[row], points.Kr[row]), f"{self.life.lengths[row]:.4g} mm"
                axes.annotate(text, at, (6, -10), textcoords="offset points", fontsize=8)
            axes.set(xlabel="Lr", ylabel="Kr", xlim=(0, None), ylim=(0, None))
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
        return figure
