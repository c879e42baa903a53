"""The barge's lives against its load range."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.fatigue.local_strain import Lives, LocalCycle
from fe_pipeline.fatigue.multiaxial import equivalent_plastic_strain
from fe_pipeline.fem.plastic import PlasticModel, PlasticState
from fe_pipeline.fem.plastic.sections import equivalent_stress
from fe_pipeline.plotting import Layer, Scene, new_figure
from fe_pipeline.plotting.scene import round_limits
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.results import Result
from fe_pipeline.storage import write_vtu
from fe_pipeline.structures.barge import LOAD_CASES
from fe_pipeline.studies.assumptions import OF_KIND
from fe_pipeline.studies.mesh_sizes import size_table, solver_used
from fe_pipeline.submodel.hot_spot import HotSpotStress
from fe_pipeline.units import MN_M, Floats

_NAMES = {
    "basquin": "Basquin",
    "coffin_manson": "Coffin-Manson",
    "morrow": "Morrow",
    "morrow_both": "Morrow, both terms",
    "smith_watson_topper": "Smith-Watson-Topper",
    "kohout_vechet": "Kohout-Vechet",
}


@dataclass(frozen=True, kw_only=True)
class BargeResult(Result):
    """`extremes` (2, 3) are the shear force, moment and pressure at a factor of 1, where `sensitivity` gives Neuber's
    cycle for each size of the cells at the `detail`. `states` end the last elastic-plastic cycle."""

    kind: ClassVar[str] = "barge"
    title: ClassVar[str] = "Strain-life of a barge"
    extremes: Floats
    longitudinal: str
    detail: Floats
    lives: Lives
    neuber: tuple[LocalCycle, ...]
    sensitivity: Mapping[float, LocalCycle]
    hot_spots: tuple[HotSpotStress, ...]
    model: PlasticModel
    plastic: tuple[LocalCycle, ...] = ()
    states: tuple[PlasticState, PlasticState] | None = None
    shear_reached: float | None = None

    def load_range(self, cycle: LocalCycle) -> float:
        """Of the shear force, in N."""
        return cycle.factor * float(np.ptp(self.extremes[:, 0]))

    @property
    def _routes(self) -> dict[str, tuple[LocalCycle, ...]]:
        return {"elastic_plastic": self.plastic, "neuber": self.neuber}

    def _entry(self, cycle: LocalCycle) -> dict[str, Any]:
        own = ("factor", "part", "position", "strain_amplitude", "stress_amplitude", "mean_stress")
        return {key: getattr(cycle, key) for key in own} | {
            "load_range": self.load_range(cycle),
            "life": self.lives(cycle),
        }

    def fields(self) -> dict[str, Any]:
        return {
            "loads": dict(zip(LOAD_CASES, self.extremes.T, strict=True)),
            "longitudinal": self.longitudinal,
            **{route: [self._entry(cycle) for cycle in cycles] for route, cycles in self._routes.items()},
            "mesh_sensitivity": [{"size": size} | self._entry(cycle) for size, cycle in self.sensitivity.items()],
            "hot_spots": [spot.fields() for spot in self.hot_spots],
            "shear_reached": self.shear_reached,
        }

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        rows = [
            {
                "route": route,
                "factor": cycle.factor,
                "load range [N]": self.load_range(cycle),
                "part": cycle.part,
                "strain amplitude": cycle.strain_amplitude,
                "stress amplitude [MPa]": cycle.stress_amplitude,
                "mean stress [MPa]": cycle.mean_stress,
            }
            | {f"{model} [cycles]": life for model, life in self.lives(cycle).items()}
            for route, cycles in self._routes.items()
            for cycle in cycles
        ]
        return {"lives": rows}

    def summary(self) -> Sequence[str | Table]:
        first = (self.plastic or self.neuber)[0]
        model, life = min(self.lives(first).items(), key=lambda item: item[1])
        headings = ["In", "Strain amplitude [%]", "Mean [MPa]", *(_NAMES[name] for name in self.lives(first))]

        def cells(cycle: LocalCycle) -> list[str]:
            lives = (f"{value:.3g}" for value in self.lives(cycle).values())
            return [cycle.part, f"{100 * cycle.strain_amplitude:.3f}", f"{round(cycle.mean_stress)}", *lives]

        found: list[str | Table] = [
            f"At a shear force range of {self.load_range(first) / 1e3:,.0f} kN a crack starts in {first.part} after "
            f"{life:.3g} cycles ({_NAMES[model]}). That is the life of plain steel: a weld needs an S-N curve."
        ]
        for title, cycles in (("elastic-plastic shells", self.plastic), ("Neuber's rule", self.neuber)):
            rows = [[f"{each.factor:g}", f"{self.load_range(each) / 1e3:,.0f}", *cells(each)] for each in cycles]
            found += (
                [Table(f"Cycles to a crack, by {title}", ["Factor", "Range [kN]", *headings], rows)] if rows else []
            )
        rows = [[f"{size:g}", *cells(cycle)] for size, cycle in self.sensitivity.items()]
        found.append(Table("The corner is singular: Neuber's rule at a factor of 1", ["Cells [mm]", *headings], rows))
        if self.hot_spots:
            ends = [(each.spot, each.stress @ self.extremes.T) for each in self.hot_spots]
            rows = [
                [spot.name, spot.rule, *(f"{value:.1f}" for value in stress[np.ptp(stress, axis=1).argmax()])]
                for spot, stress in ends
            ]
            headings = ["Name", "Rule", "First end [MPa]", "Second end [MPa]"]
            found.append(Table("Hot-spot stress at a factor of 1, on the face of larger range", headings, rows))
        return found

    def assumptions(self) -> Sequence[str]:
        return OF_KIND["barge"]

    def chapters(self) -> Sequence[Chapter]:
        rows = [
            [end, f"{shear / 1e3:,.0f}", f"{moment / MN_M:.4g}", f"{pressure * 1e3:.4g}"]
            for end, (shear, moment, pressure) in zip(("First", "Second"), self.extremes, strict=True)
        ]
        model: list[Item] = [
            size_table({"The port half": self.model.mesh}),
            solver_used(),
            Table("The cycle at a factor of 1", ["End", "Shear force [kN]", "Moment [MN m]", "Pressure [kPa]"], rows),
            Figure("barge", f"The model, with the longitudinal that is assessed, at {self._largest}."),
            Figure("detail", f"Where that longitudinal meets the middle frame, at {self._largest}."),
        ]
        life = Figure("life", "The cycles that start a crack against the range of the load, by each model and route.")
        return [Chapter("The model", model), Chapter("Life", [life])]

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        return {"life": self._life_plot, "barge": self._whole_scene, "detail": self._detail_scene}

    def save_data(self, folder: Path) -> None:
        mesh = self.model.mesh
        write_vtu(folder / "barge.vtu", mesh.points, mesh.cells_by_name, {}, self._cell_fields())

    def _cell_fields(self) -> dict[str, Floats]:
        """The most in each cell, at both ends of the largest cycle."""
        model = self.model
        if self.states is None:
            stresses = [model.elastic_stresses(self.neuber[-1].factor * loads) for loads in self.extremes]
        else:
            stresses = [model.stresses(state) for state in self.states]
        names = ("von_mises first", "von_mises second")
        found = {name: equivalent_stress(stress).max(axis=(1, 2)) for name, stress in zip(names, stresses, strict=True)}
        if self.states is not None:
            amplitudes = np.subtract(*map(model.plastic_strains, self.states)) / 2
            found["plastic_strain_amplitude"] = equivalent_plastic_strain(amplitudes).max(axis=(1, 2))
        return found

    def _life_plot(self) -> Any:
        figure, axes = new_figure()
        for number, model in enumerate(self.lives(self.neuber[0])):
            for cycles, style, route in ((self.plastic, "o-", "elastic-plastic"), (self.neuber, "x--", "Neuber")):
                if cycles:
                    lives, ranges = np.array([(self.lives(each)[model], self.load_range(each)) for each in cycles]).T
                    shown = np.where((lives > 0) & (lives < 1e30), lives, np.nan)
                    axes.plot(shown, ranges / 1e6, style, color=f"C{number}", label=f"{_NAMES[model]}, {route}")
        axes.set(xlabel="Cycles to a crack", ylabel="Range of shear force [MN]", title="Load range against life")
        axes.set_xlim(np.clip(axes.dataLim.intervalx * [0.5, 2], 0.1, 1e30) if axes.dataLim.x1 > 0 else (1, 1e12))
        axes.set(xscale="log", ylim=(0, None))
        axes.legend()
        return figure

    def _layer(self, name: str, label: str, scale: float = 1.0, within: float = np.inf) -> Layer:
        mesh = self.model.mesh
        near = abs(self.model.sections.points - self.detail).max(axis=(1, 2)) < within
        quads, triangles = map(np.compress, np.split(near, [len(mesh.quads)]), (mesh.quads, mesh.triangles), (0, 0))
        used = np.union1d(quads, triangles)
        cells = {"quad": np.searchsorted(used, quads), "triangle": np.searchsorted(used, triangles)}
        values = scale * self._cell_fields()[name][near]
        return Layer(mesh.points[used], cells, values, label, round_limits(0, values.max()), colour_map="YlOrRd")

    @property
    def _largest(self) -> str:
        return f"{(self.plastic or self.neuber)[-1].factor:g} times the load"

    def _whole_scene(self) -> Scene:
        layer = self._layer("von_mises first", "Von Mises stress [MPa]")
        title = f"The port half at the first end of the cycle, {self._largest}" + ("" if self.states else ", elastic")
        return Scene(title, [layer], view=(-1.0, -0.35, 0.3), markers={self.longitudinal: self.detail})

    def _detail_scene(self) -> Scene:
        field = ("plastic_strain_amplitude", "Plastic strain amplitude [per cent]", 100.0)
        yielded = self.states and self._cell_fields()[field[0]].any()
        name, label, scale = (
            field if yielded else ("von_mises first", "Von Mises stress [MPa]" + ", elastic" * (not self.states), 1.0)
        )
        mesh, critical = self.model.mesh, (self.plastic or self.neuber)[-1].position
        own = self.model.sections.points[mesh.part == mesh.parts.index(self.longitudinal)].reshape(-1, 3)
        height = float(np.ptp(own[:, 1:], axis=0).max())
        layer = self._layer(name, label, scale, within=1.5 * height)
        view = (1.0 if critical[0] > 0 else -1.0, -1.0, -0.8 if self.longitudinal.startswith("deck") else 0.8)
        title = f"{self.longitudinal.capitalize()} at the middle frame, {self._largest}"
        return Scene(title, [layer], view=view)
