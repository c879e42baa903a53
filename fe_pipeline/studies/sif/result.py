"""The result of a `sif` case."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.geometry.paths import shown
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.plotting import Scene, new_panels
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.results import Result
from fe_pipeline.sif.comparison import HandbookValue
from fe_pipeline.sif.factors import METHODS, FrontFactors, Method, largest_error
from fe_pipeline.sif.mixed_mode import equivalent_intensity, kink_angle
from fe_pipeline.sif.rim_stress import RimStress
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.studies.assumptions import OF_KIND
from fe_pipeline.studies.crack_scene import opened_crack
from fe_pipeline.studies.front_plot import CAPTION, MODES, STRAIGHT_CAPTION, distances, draw_front, one_legend
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.studies.mesh_sizes import size_table, solver_used
from fe_pipeline.studies.sif.plastic import PlasticFindings
from fe_pipeline.units import MPA_SQRT_M


@dataclass(frozen=True, kw_only=True)
class SifResult(Result):
    """`fronts` have one load case. `handbook` has an entry for each, which is None where there is no solution.

    `rims` are those of any stop holes.
    """

    kind: ClassVar[str] = "sif"
    title: ClassVar[str] = "Stress intensity factors of a crack"
    specimen: Specimen
    cracked: CrackMesh[Any]
    solved: SolvedMesh
    fronts: tuple[FrontFactors, ...]
    handbook: tuple[HandbookValue | None, ...]
    method: Method
    refinement: int
    rims: tuple[RimStress, ...] = ()
    plastic: PlasticFindings | None = None

    @property
    def error(self) -> float:
        """The estimated error of K by the case's method, as a share of the largest K."""
        return largest_error(self.fronts, self.method) if self.fronts else 0.0

    @property
    def unknowns(self) -> int:
        return self.solved.displacements.size

    def fields(self) -> dict[str, Any]:
        fronts = []
        for front, handbook in zip(self.fronts, self.handbook, strict=True):
            entry: dict[str, Any] = {"points": front.points} | {method: _columns(front, method) for method in METHODS}
            if front.model == "solid" and front.straight:
                entry["plane_stress_equivalent"] = {
                    method: dict(zip(MODES, front.three_points(method)[1, :, 0], strict=True)) for method in METHODS
                }
            if handbook is not None:
                entry["handbook"] = {name: value for name, value in vars(handbook).items() if value is not None}
            fronts.append(entry)
        quality = {
            "method": self.method,
            "error_estimate": self.error if fronts else None,
            "refinement": self.refinement,
        }
        holes = [
            {
                "centre": rim.centre,
                "diameter": rim.diameter,
                **dict(zip(("peak_stress", "at"), rim.peak(), strict=True)),
            }
            for rim in self.rims
        ]
        plastic = self.plastic.fields() if self.plastic else {}
        return (
            {"fronts": fronts}
            | ({"stop_holes": holes} if holes else {})
            | quality
            | {"unknowns": self.unknowns}
            | plastic
        )

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        units = {"kink_angle": "deg", "T": "MPa", "J": "N/mm"}
        rows = []
        for number, front in enumerate(self.fronts, 1):
            for method in METHODS:
                columns = {f"{axis} [mm]": values for axis, values in zip("xyz", front.points.T, strict=True)}
                columns |= {
                    f"{name} [{units.get(name, 'MPa*sqrt(mm)')}]": values
                    for name, values in _columns(front, method).items()
                }
                rows += [
                    {"front": number, "method": method} | dict(zip(columns, row, strict=True))
                    for row in zip(*columns.values(), strict=True)
                ]
        rims = [
            {"hole": number, **{f"{axis} [mm]": each for axis, each in zip("xyz", point, strict=True)}}
            | {"stress [MPa]": stress.max()}
            for number, rim in enumerate(self.rims, 1)
            for point, stress in zip(rim.points, rim.stress, strict=True)
        ]
        found = {"fronts": rows, "stop_holes": rims, **(self.plastic.tables() if self.plastic else {})}
        return {name: each for name, each in found.items() if each}

    def summary(self) -> Sequence[str | Table]:
        if not self.rims:
            return self._of_fronts()
        rows = [[shown(rim.centre, 2), f"{rim.diameter:g}", f"{rim.peak()[0]:.4g}"] for rim in self.rims]
        return [
            f"The greatest elastic stress on the rim of a stop hole is {max(r.peak()[0] for r in self.rims):.4g} MPa.",
            Table("Stop holes", ["Centre [mm]", "Diameter [mm]", "Peak stress [MPa]"], rows),
            *(self._of_fronts() if self.fronts else ()),
        ]

    def _of_fronts(self) -> Sequence[str | Table]:
        rows, largest = [], 0.0
        for number, (front, handbook) in enumerate(zip(self.fronts, self.handbook, strict=True), 1):
            for name, values, point in _reported(front, self.method):
                chosen, other = (each / MPA_SQRT_M for each in values)
                largest = max(
                    largest, float(equivalent_intensity(chosen[0], chosen[1], chosen[2], front.poisson_ratio))
                )
                known = "" if handbook is None else f"{handbook.K_I[point] / MPA_SQRT_M:.4g}"
                tidy = np.where(abs(chosen) < 1e-3 * abs(chosen).max(), 0, chosen)
                rows.append(
                    [
                        str(number),
                        name,
                        *(f"{value:.4g}" for value in tidy),
                        f"{other[0]:.4g}",
                        known,
                        f"{front.T[point, 0]:.4g}",
                    ]
                )
        sources = sorted({value.source for value in self.handbook if value is not None})
        other_name = next(method for method in METHODS if method != self.method).replace("_", " ")
        return [
            f"The largest equivalent K is {largest:.4g} MPa √m, with an estimated error of {self.error:.2%}.",
            Table(
                f"K in MPa √m, by {self.method.replace('_', ' ')}",
                ["Front", "Point", *MODES, f"K_I, {other_name}", "K_I, handbook", "T [MPa]"],
                rows,
            ),
            *(f"Handbook: {source}." for source in sources),
            *(self.plastic.summary() if self.plastic else ()),
        ]

    def save_data(self, folder: Path) -> None:
        self.solved.save(folder / "crack.vtu")
        if self.plastic:
            self.plastic.save(folder / "plastic.vtu")

    def assumptions(self) -> Sequence[str]:
        model = self.specimen.body.model.replace("_", " ")
        plastic = self.plastic.assumptions() if self.plastic else ()
        return [*OF_KIND["sif"], f"The model is a {model} one, and K is by {self.method.replace('_', ' ')}.", *plastic]

    def chapters(self) -> Sequence[Chapter]:
        straight = any(front.straight and front.model == "solid" for front in self.fronts)
        models: list[Item] = [
            size_table({"The cracked body": self.cracked.mesh}),
            f"{solver_used()} The mesh is at refinement {self.refinement}.",
            Figure("crack", "The mesh and the stress round the crack. The colours stop short of the unbounded peak."),
        ]
        rows = [
            [
                str(number),
                str(len(front.points)),
                f"{front.relative_error(self.method)[0]:.2%}",
                known.source if known else "none covers this crack",
            ]
            for number, (front, known) in enumerate(zip(self.fronts, self.handbook, strict=True), 1)
        ]
        fronts: list[Item] = [
            Table("The fronts", ["Front", "Points", "Estimated error", "Handbook"], rows),
            Figure("fronts", f"K along each front. {CAPTION}{STRAIGHT_CAPTION * straight}"),
        ]
        plastic = [self.plastic.chapter()] if self.plastic else []
        return [Chapter("The model", models), *[Chapter("K along the fronts", fronts)] * bool(rows), *plastic]

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        along = {} if all(front.model == "plane" for front in self.fronts) else {"fronts": self._along_fronts}
        return {"crack": self._scene, **along, **(self.plastic.pictures() if self.plastic else {})}

    def _scene(self) -> Scene:
        crack = self.specimen.crack
        axis = int(abs(crack.frame.axes[1]).argmax())
        label = f"Stress along {'xyz'[axis]} [MPa]"
        return opened_crack(
            "The crack", self.solved, self.cracked, crack, crack.frame, 0, self.solved.stress(0, axis), label
        )

    def _along_fronts(self) -> Any:
        figure, panels = new_panels(len(self.fronts), (5.2, 4.2), 0.8)
        largest = max(abs(front.integral).max() for front in self.fronts)
        for number, (axes, front, handbook) in enumerate(zip(panels, self.fronts, self.handbook, strict=True), 1):
            draw_front(axes, front, self.method, largest)
            for name in MODES:
                known = getattr(handbook, name, None)
                if known is not None and (name == "K_I" or abs(known).max() >= 0.02 * largest):
                    axes.plot(distances(front), known / MPA_SQRT_M, "k--", linewidth=1, label="Handbook")
            axes.set_title(f"Front {number}, with its estimated error", fontsize="medium")
        one_legend(figure, panels)
        return figure


def _columns(front: FrontFactors, method: Method) -> dict[str, Any]:
    opening, sliding, tearing = front.K(method)[..., 0].T
    columns = {"K_I": opening, "K_II": sliding, "K_III": tearing, "error": front.error(method)[:, 0]}
    columns["K_equivalent"] = equivalent_intensity(opening, sliding, tearing, front.poisson_ratio)
    columns["kink_angle"] = kink_angle(opening, sliding)
    return columns | ({"T": front.T[:, 0], "J": front.J[:, 0]} if method == "interaction_integral" else {})


def _reported(front: FrontFactors, method: Method) -> list[tuple[str, list[Any], int]]:
    """The few points of a front that a person reads: a name, K by the method and by the other, and the point."""
    methods = sorted(METHODS, key=lambda each: each != method)
    if front.straight:
        if front.model == "plane":
            return [("tip", [front.K(each)[0, :, 0] for each in methods], 0)]
        points = {"one surface": 0, "mean": len(front.points) // 2, "other surface": -1}
        return [
            (name, [front.three_points(each)[i, :, 0] for each in methods], point)
            for i, (name, point) in enumerate(points.items())
        ]
    size = front.K(method)[:, 0, 0]
    points = {"highest K_I": int(size.argmax()), "lowest K_I": int(size.argmin())}
    if not front.closed:
        points = {"near one end": 1, "middle": front.middle, "near other end": -2}
    return [(name, [front.K(each)[point, :, 0] for each in methods], point) for name, point in points.items()]
