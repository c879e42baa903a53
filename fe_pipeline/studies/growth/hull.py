"""A crack in a hull, solved by finite elements at as many sizes as its growth needs."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fatigue.growth import Geometry
from fe_pipeline.fatigue.growth.refinement import Refiner, corrected_table
from fe_pipeline.fatigue.growth.sources import part_through_table
from fe_pipeline.fatigue.growth.stages import BREAKTHROUGH, LEAK, Event
from fe_pipeline.fatigue.growth.tables import PartThroughTable, ThroughTable
from fe_pipeline.geometry.cracks import ASPECTS
from fe_pipeline.geometry.space import X
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook.part_through_details import SurfaceCrackedPlate
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.local_loading import as_loaded
from fe_pipeline.sif.numeric import transfer_functions
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.hulls import AnyHull, HullModel, moments_of
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.studies.cracked.load_cases import LoadCases
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.stages import solve_crack
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

_WHOLE_SHIP = 1e6
"""In mm: a crack that grows until it fails needs all of a deck rebuilt."""


class HullCrack:
    """A crack that fits its hull, which is solved on first need. `solved` gathers every solution."""

    def __init__(
        self,
        detail: HullDetail,
        hull: AnyHull,
        material: Material,
        mesh: MeshOptions,
        size: tuple[float, float | None],
        final_length: float = np.inf,
        load_cases: LoadCases | None = None,
        local: LocalCases | None = None,
    ) -> None:
        load_cases = load_cases or LoadCases()
        load_cases.check_on(hull)
        self.detail, self.size, self.load_cases = detail, size, (*moments_of(hull), *dict.fromkeys(load_cases.girder))
        self.refiner = Refiner(detail.tolerance, detail.most_solutions)
        model = HullModel.of(hull, [detail.location], min(max(final_length, 2 * size[0]), _WHOLE_SHIP), mesh)
        self.hull_size = model.size
        self.mesh, self.layout = model.options, Layout(model.structure, X, model.options)
        try:
            self.site = detail.site(self.layout, *size)
        except InputError as error:
            if not (error.key or "").startswith("mesh."):
                error.key = f"{'crack' if error.key in ('length', 'depth') else 'detail'}.{error.key or 'position'}"
            raise
        self.thickness, self.tips = self.site.placed.thickness, self.site.tips
        fluids = model.fluid_loads(local)
        self.load_cases += tuple(fluids)
        loads = {
            n: load for n, load in load_cases.on(model.structure, fluids).items() if fluids or n in self.load_cases
        }
        self._solve_hull = partial(model.solve, material, [self.site], loads)
        self.solved: dict[tuple[float, float | None], TransferFunction] = {}

    @cached_property
    def parent(self) -> GlobalModel:
        return self._solve_hull()

    @property
    def first(self) -> TransferFunction:
        """At the crack's initial size."""
        return self._solve(*self.size)

    def geometry(
        self,
        combined: Callable[[TransferFunction, bool], Floats],
        smallest: float,
        final_length: float,
        path: Callable[[PartThroughTable], tuple[Floats, Floats]],
        enough: Callable[[Geometry], bool],
    ) -> Geometry:
        """From the `smallest` length, or depth, until the table is `enough` for the growth, or the crack cannot fit.

        `combined(transfer, has_depth)` gives the values to tabulate, with the load cases combined.
        """
        surface = None

        def solve(length: float, depth: float | None = None) -> Floats:
            if depth is not None:
                length = float(np.clip(length, 2 * depth / ASPECTS[1], 2 * depth / ASPECTS[0]))
            return combined(self._solve(length, depth), depth is not None)[..., 0]

        if self.detail.depth_key:
            surface = self.refiner.part_through(solve, self._handbook(), path, smallest)
            if enough(Geometry(None, surface)):
                return Geometry(None, surface)
            # No crack is shorter than twice its depth, and breaking through adds the thickness.
            smallest = max(0.9 * path(surface)[0][-1], 1.6 * self.thickness) + self.thickness

        def whole(table: ThroughTable) -> Geometry:
            return Geometry(table) if surface is None else Geometry.breaking_through(surface, table)

        longest = max(final_length, 1.1 * smallest)
        return whole(self.refiner.through(solve, smallest, longest, self.tips, lambda table: enough(whole(table))))

    def retabulated(self, combined: Callable[[TransferFunction, bool], Floats]) -> Geometry:
        """Through the sizes that are already solved, with the load cases `combined` in another way."""
        values = {size: combined(each, size[1] is not None)[..., 0] for size, each in self.solved.items()}
        lengths = sorted(length for length, depth in values if depth is None)
        deep = {(length, depth): each for (length, depth), each in values.items() if depth is not None}
        through = None
        if lengths:
            through = ThroughTable.through(lengths, np.stack([values[each, None] for each in lengths], -1), self.tips)
        return Geometry(through, corrected_table(self._handbook(), deep) if deep else None)

    def solutions(self) -> list[TransferFunction]:
        """By length, those with a depth first."""
        return [self.solved[key] for key in sorted(self.solved, key=lambda key: (key[1] is None, key))]

    @property
    def events(self) -> tuple[Event, ...]:
        """Those that it can meet."""
        return (BREAKTHROUGH, LEAK) if self.detail.depth_key else ()

    def solutions_in(self, stage: int) -> list[TransferFunction]:
        """Those of the through crack in the plating."""
        return [] if self.site.surroundings.stiffener else [each for each in self.solutions() if each.depths is None]

    def thickness_in(self, stage: int) -> float:
        return self.thickness

    def transfer_function(self) -> TransferFunction | None:
        """All the solutions as one, unless the crack changes its kind or its number of fronts on the way."""
        parts = self.solutions()
        if self.detail.depth_key or len({part.K.shape for part in parts}) > 1:
            return None
        names = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
        joined: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return replace(parts[0], **joined)

    def _handbook(self) -> PartThroughTable:
        """A plain plate's, within the shapes that can be meshed."""
        table = part_through_table(SurfaceCrackedPlate(thickness=self.thickness))
        kept = table.shapes >= ASPECTS[0] / 2
        return replace(table, shapes=table.shapes[kept], values=table.values[..., kept])

    def _solve(self, length: float, depth: float | None) -> TransferFunction:
        key = (round(length, 6), depth and round(depth, 6))
        if key not in self.solved:
            solution = solve_crack(self.parent, self.detail.site(self.layout, length, depth), self.mesh)
            whole = as_loaded(transfer_functions([solution])[0], self.parent, solution.site)
            self.solved[key] = mixed(
                whole, self.load_cases, np.equal.outer(whole.load_cases, self.load_cases).astype(float)
            )
        return self.solved[key]
