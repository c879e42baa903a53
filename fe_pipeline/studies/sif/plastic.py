"""What a `sif` result says of its elastic-plastic J."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fe_pipeline.materials import Material
from fe_pipeline.plotting import Scene, new_figure
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.sif.plastic import PlasticCurve, PlasticPoint
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.storage import write_vtu
from fe_pipeline.studies.crack_scene import opened_crack
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.studies.mesh_sizes import size_table


@dataclass(frozen=True)
class PlasticFindings:
    """The `curve` of a `specimen` of a `material`."""

    curve: PlasticCurve
    specimen: Specimen
    material: Material

    def fields(self) -> dict[str, Any]:
        curve = self.curve
        steps = [
            {
                "load_factor": each.load_factor,
                "Lr": curve.Lr * each.load_factor,
                "J": each.J,
                "J_elastic": each.J_elastic,
                "ctod": each.ctod,
                "domain_spread": each.spread,
                "residuals": [step.residuals for step in each.steps],
            }
            for each in curve.points
        ]
        limit = {"load_factor": curve.limit, "loads": self._limit_loads()}
        return {"plastic": steps, "limit_load": limit, "option_3": dict(zip(("Lr", "Kr"), curve.option_3, strict=True))}

    def tables(self) -> Mapping[str, list[dict[str, Any]]]:
        along = [
            {"load_factor": each.load_factor, "front": number}
            | {f"{axis} [mm]": value for axis, value in zip("xyz", front.points[point], strict=True)}
            | {"J [N/mm]": front.J[point], "J_elastic [N/mm]": elastic.J[point], "ctod [mm]": front.ctod[point]}
            for each in self.curve.points
            for number, (front, elastic) in enumerate(zip(each.fronts, each.elastic, strict=True), 1)
            for point in np.arange(len(front.J))[front.inner]
        ]
        own = [{"Lr": Lr, "Kr": Kr} for Lr, Kr in zip(*self.curve.option_3, strict=True)]
        return {name: rows for name, rows in {"plastic": along, "option_3": own}.items() if rows}

    def summary(self) -> Iterator[str | Table]:
        curve = self.curve
        for last in curve.points[-1:]:
            load = "the whole load" if last.load_factor == 1 else f"{last.load_factor:.4g} of the load"
            ctod = "" if np.isnan(_ctod(last)) else f", and the CTOD {_ctod(last):.3g} mm"
            yield f"Under {load}, J is {last.J.max():.4g} N/mm, against {last.J_elastic.max():.4g} if elastic{ctod}."
        loads = ", ".join(
            f"{name.replace('_', ' ')} {value:.4g} MPa" if name != "force" else f"force {value / 1e3:.4g} kN"
            for name, value in self._limit_loads().items()
        )
        yield f"The limit load is {curve.limit:.4g} times the case's{f': {loads}' * bool(loads)}."
        rows = [
            [f"{value:.4g}" for value in (each.load_factor, curve.Lr * each.load_factor, each.J.max())]
            + [f"{each.J_elastic.max():.4g}", f"{_ctod(each):.3g}".replace("nan", ""), f"{each.spread:.2%}"]
            for each in curve.points
        ]
        headings = ["Load factor", "Lr", "J [N/mm]", "Elastic J [N/mm]", "CTOD [mm]", "Range over domains"]
        yield Table("Elastic-plastic J, where it is largest", headings, rows)
        yield (
            f"The detail's own assessment curve reaches Lr = {curve.option_3[0][-1]:.3g}. An assessment takes it with "
            'curve = "option_3" and option_3 = { file = "option_3.csv" }.'
        )

    def assumptions(self) -> Iterator[str]:
        law = (
            "the measured curve, which is level beyond its end"
            if self.material.stress_strain
            else "Ramberg and Osgood's"
        )
        yield (
            f"J is by von Mises deformation plasticity at small strain, on {law}. The load only rises, and the crack "
            "neither tears nor blunts. The limit load is for flow at the yield strength."
        )
        if residual := self.curve.residual:
            yield (
                f"The residual stress acts along y from x = {residual.band[0]:.4g} to {residual.band[1]:.4g} mm, and "
                "is balanced outside that. It is in J and CTOD, but not in K or in the assessment curve."
            )

    def chapter(self) -> Chapter:
        items: list[Item] = [
            size_table({"The plastic model": self.curve.cracked.mesh}),
            Figure("plastic", "J and CTOD against the load, and the assessment curve f(Lr) = √(Je/J) that J gives."),
            Figure("plastic_strain", "The equivalent plastic strain under the last load."),
        ]
        return Chapter("Elastic-plastic J", items)

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        return {"plastic": self._curves, "plastic_strain": self._scene} if self.curve.points else {}

    def save(self, path: Path) -> None:
        mesh, missing = self.curve.cracked.mesh, ((0, 0), (0, 3 - self.curve.cracked.mesh.dimension))
        at_points = {"displacement": np.pad(self.curve.displacements, missing)}
        write_vtu(
            path, np.pad(mesh.points, missing), mesh.cells_by_name, at_points, {"plastic_strain": self.curve.strains}
        )

    def _limit_loads(self) -> dict[str, float]:
        given = {name: getattr(self.specimen.load, name) for name in sorted(self.specimen.load.acting)}
        return {name: self.curve.limit * value for name, value in given.items() if isinstance(value, float)}

    def _curves(self) -> Any:
        figure, (left, middle, right) = new_figure(1, 3, (12.0, 4.2))
        points = self.curve.points
        factors = [each.load_factor for each in points]
        left.semilogy(factors, [each.J.max() for each in points], "o-", label="Elastic-plastic")
        left.semilogy(factors, [each.J_elastic.max() for each in points], "k--", label="Elastic")
        middle.plot(factors, [*map(_ctod, points)], "o-")
        for axes, label in ((left, "J [N/mm]"), (middle, "CTOD [mm]")):
            if self.curve.limit < factors[-1]:
                axes.axvline(self.curve.limit, color="0.4", linestyle=":", label="Limit load")
            axes.set(xlabel="Load factor", ylabel=label, xlim=(0, None))
        middle.set_ylim(bottom=0)
        left.legend()
        right.plot(*self.curve.option_3, "o-")
        right.set(xlabel="Lr", ylabel="Kr", xlim=(0, None), ylim=(0, 1.05), title="Option 3")
        return figure

    def _scene(self) -> Scene:
        cracked, crack = self.curve.cracked, self.specimen.crack
        solved = SolvedMesh(cracked.mesh, self.curve.displacements[..., None], ["load"], self.material)
        return opened_crack(
            "Yielding", solved, cracked, crack, crack.frame, 0, 100 * self.curve.strains, "Plastic strain [%]"
        )


def _ctod(point: PlasticPoint) -> float:
    return float(point.ctod[point.J.argmax()])
