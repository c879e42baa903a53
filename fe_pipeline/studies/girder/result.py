"""The girder's maps, and the lives of its details."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fe_pipeline import fatigue
from fe_pipeline.fatigue.long_term import Assessed, Damage, SeaStresses, Statistics
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.results import Result
from fe_pipeline.structures.bottom_girder import GirderModels
from fe_pipeline.studies.assumptions import OF_KIND
from fe_pipeline.studies.girder import plots, what_if
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.studies.mesh_sizes import size_table, solver_used
from fe_pipeline.submodel.hot_spot import HotSpotStress
from fe_pipeline.submodel.opening import EdgeStress
from fe_pipeline.units import YEAR, Floats
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, TurningPoint, Variable


@dataclass(frozen=True, kw_only=True)
class GirderResult(Result):
    """The maps are over the plain web's `z` and `x`. `normal` and `shear` (z, x, load cases) are σx and τxz for the
    unit loads; `statistics` and `damage` are of σx, on `curve`."""

    kind: ClassVar[str] = "girder"
    title: ClassVar[str] = "Fatigue of a bottom girder"
    models: GirderModels
    sea: SeaStresses
    x: Floats
    z: Floats
    normal: Floats
    shear: Floats
    curve: fatigue.SNCurve
    statistics: Statistics
    extreme_shear: Floats
    damage: Damage
    details: tuple[Assessed, ...]
    manholes: tuple[tuple[EdgeStress, Assessed], ...]
    hot_spots: tuple[tuple[HotSpotStress, Assessed], ...]

    @property
    def assessed(self) -> list[Assessed]:
        """The details, the manholes and the hot spots."""
        return [*self.details, *(each for _, each in (*self.manholes, *self.hot_spots))]

    @property
    def _conditions(self) -> list[str]:
        return [loads.condition for loads in self.sea.loads]

    @property
    def _maps(self) -> dict[str, Floats]:
        return {
            "extreme_range": self.statistics.extreme,
            "extreme_shear_range": self.extreme_shear,
            "weibull_shape": self.statistics.shape,
            "damage": self.damage.mixed,
            "weibull_damage": self.statistics.weibull_damage,
        }

    def _entry(self, each: Assessed) -> dict[str, Any]:
        return {
            "name": each.name,
            "curve": each.curve.label,
            "worst_position": each.points[each.worst],
            "extreme_range": each.statistics.extreme,
            "weibull_shape": each.statistics.shape,
            "damage": each.damage.mixed[each.worst],
            "weibull_damage": each.statistics.weibull_damage,
            "life": each.life * YEAR,
            "mean_life": each.mean_life and each.mean_life * YEAR,
            "life_by_condition": dict(zip(self._conditions, each.lives * YEAR, strict=True)),
            "damages": each.damage.mixed,
        }

    def fields(self) -> dict[str, Any]:
        return {
            "load_cases": self.models.load_cases,
            "sea_loads": {name: list(mix) for name, mix in zip(self._conditions, self.sea.mixes, strict=True)},
            "maps": {"x": self.x, "z": self.z, **self._maps},
            "details": [self._entry(each) for each in self.details],
            "manholes": [
                self._entry(each)
                | {"angles": edge.angles, "scf_normal": edge.stress[:, 0], "scf_shear": edge.stress[:, 2]}
                for edge, each in self.manholes
            ],
            "hot_spots": [spot.fields() | self._entry(each) for spot, each in self.hot_spots],
        }

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        cases, grid = self.models.load_cases, list(np.ndindex(len(self.z), len(self.x)))
        places = [{"x [mm]": self.x[column], "z [mm]": self.z[row]} for row, column in grid]
        maps = {name + (" [MPa]" if "range" in name else ""): values for name, values in self._maps.items()}
        found: dict[str, list[dict[str, Any]]] = {
            "maps": [place | {key: maps[key][at] for key in maps} for place, at in zip(places, grid, strict=True)],
            "influence": [
                place | {"stress": name} | dict(zip(cases, values[at], strict=True))
                for name, values in (("normal", self.normal), ("shear", self.shear))
                for place, at in zip(places, grid, strict=True)
            ],
            "manholes": [
                {"manhole": number, "angle [deg]": angle, "damage": damage} | dict(zip(cases, stress, strict=True))
                for number, (edge, each) in enumerate(self.manholes, 1)
                for angle, damage, stress in zip(edge.angles, each.damage.mixed, edge.stress, strict=True)
            ],
        }
        return {name: rows for name, rows in found.items() if rows}

    def summary(self) -> Sequence[str | Table]:
        years, loads = self.damage.years, ", ".join(dict.fromkeys(name for mix in self.sea.mixes for name in mix))
        nominal = (
            f"The plain web's range at 1e-8 reaches {self.statistics.extreme.max():.0f} MPa, and its damage in "
            f"{years:g} years {self.damage.mixed.max():.3g} on {self.curve.label}. Loads: {loads}."
        )
        if not self.assessed:
            return [nominal]
        worst = min(self.assessed, key=lambda each: each.life)
        rows = [
            [
                each.name,
                each.curve.label,
                "{:.2f}, {:.2f}".format(*each.points[each.worst, ::2] / 1000),
                f"{each.statistics.extreme:.0f}",
                f"{each.statistics.shape:.2f}",
                *(f"{life:.3g}" if life else "" for life in (each.life, each.mean_life, *each.lives)),
            ]
            for each in self.assessed
        ]
        headings = ["Detail", "Curve", "x, z [m]", "Range [MPa]", "Shape", "Life", "Mean life", *self._conditions]
        verdict = f"The shortest life is {worst.life:.3g} years, at {worst.name}; the ship's is {years:g}."
        return [
            verdict,
            nominal,
            Table("Lives in years at each detail's worst point, and by condition", headings, rows),
        ]

    def meets_criterion(self) -> bool | None:
        return min(each.life for each in self.assessed) >= self.damage.years if self.assessed else None

    def provisos(self) -> Sequence[str]:
        loaded = any("cargo" in each.model_fields_set for each in getattr(self.case, "conditions", ()))
        return [] if loaded else ["No condition states a cargo, so none acts on the inner bottom."]

    def load_account(self) -> LoadAccount | None:
        return what_if.account(self.sea, min(self.assessed, key=lambda each: each.life)) if self.assessed else None

    def _defaults(self) -> Sequence[Default]:
        return list(what_if.defaults(self.case, self.sea)) if self.assessed else ()

    def _answer(self, changes: Changes) -> Answer:
        return what_if.answer(self.case, self.assessed, changes)

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        life = Variable.about("Design life", "s", self.damage.years * YEAR, ratio=1e6)
        shortest = min(each.life for each in self.assessed) * YEAR
        yield TurningPoint(life, met, shortest if shortest < life.high else None)

    def assumptions(self) -> Sequence[str]:
        return OF_KIND["girder"]

    def chapters(self) -> Sequence[Chapter]:
        meshes = {"The plain girder": self.models.plain.mesh, "With manholes and stiffeners": self.models.pierced.mesh}
        meshes |= {f"Submodel of {each.name}": edge.submodel.mesh for edge, each in self.manholes}
        models: list[Item] = [
            size_table(meshes),
            f"{solver_used()} The unit loads are {', '.join(self.models.load_cases)}.",
            Figure("manhole", "The submodel of the manhole that has the shortest life."),
        ]
        damage = [
            Figure("maps", "Long-term nominal stress and damage over the plain web. Any manholes are dotted."),
            Figure("damage", "The damage of each detail along the girder. At the black line it is 1."),
            Figure("concentration", "Concentration factors and damage round the manhole that has the shortest life."),
        ]
        return [Chapter("The models", models), Chapter("Stress and damage", damage)]

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        maps = (self.x, self.z, self.statistics, self.extreme_shear, self.damage, self.curve.label)
        found: dict[str, Callable[[], Any]] = {"maps": partial(plots.maps, *maps, self.models.girder.openings())}
        if self.assessed:
            manholes, hot_spots = ([each for _, each in pairs] for pairs in (self.manholes, self.hot_spots))
            found["damage"] = partial(plots.damage_along, self.details, manholes, hot_spots, self.damage.years)
        if self.manholes:
            edge, worst = min(self.manholes, key=lambda pair: pair[1].life)
            found["concentration"] = partial(plots.concentration, edge, worst)
            found["manhole"] = partial(plots.submodel, edge, worst.name)
        return found | self._verdict_pictures()

    def save_data(self, folder: Path) -> None:
        model = self.models.pierced
        SolvedMesh(model.mesh, model.displacements, model.load_cases, model.material).save(folder / "girder.vtu")
