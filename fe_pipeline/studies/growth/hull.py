"""A crack in a hull, solved by finite elements at as many sizes as its growth needs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Tag

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.fatigue.growth import Geometry
from fe_pipeline.fatigue.growth.refinement import Refiner
from fe_pipeline.fatigue.growth.sources import part_through_table
from fe_pipeline.fatigue.growth.tables import PartThroughTable, ThroughTable, reduced
from fe_pipeline.geometry.bulk_carrier import BulkCarrier
from fe_pipeline.geometry.cracks import ASPECTS
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook.part_through_details import SurfaceCrackedPlate
from fe_pipeline.sif.numeric import transfer_functions
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.stages import solve_crack, solve_hull
from fe_pipeline.submodel.local import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

CaseHull = Annotated[
    Annotated[Hull, Tag("plated")] | Annotated[BulkCarrier, Tag("generated")],
    Discriminator(lambda hull: "plated" if isinstance(hull, Hull) or "generator" not in _keys(hull) else "generated"),
]


def _keys(given: Any) -> Sequence[str]:
    return list(given) if isinstance(given, dict) else dir(given)


class HullCrack:
    """A crack that fits its hull, which is solved on first need. `solved` gathers every solution."""

    def __init__(
        self,
        detail: HullDetail,
        hull: Hull | BulkCarrier,
        material: Material,
        mesh: MeshOptions,
        size: tuple[float, float | None],
    ) -> None:
        self.detail, self.mesh, self.size = detail, mesh, size
        self.refiner = Refiner(detail.tolerance, detail.most_solutions)
        plated = hull if isinstance(hull, Hull) else hull.hull()
        with blaming("hull"):
            self.structure = plated.structure()
        try:
            site = detail.site(self.structure, *size)
        except InputError as error:
            error.key = f"{'crack' if error.key in ('length', 'depth') else 'detail'}.{error.key or 'position'}"
            raise
        self.thickness, self.tips = site.placed.thickness, 1 if site.surroundings.on_edge else 2
        self._solve_hull = partial(solve_hull, plated, material, [site.placed], mesh)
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
        load_case: str,
        smallest: float,
        final_length: float,
        path: Callable[[PartThroughTable], tuple[Floats, Floats]],
        enough: Callable[[Geometry], bool],
    ) -> Geometry:
        """From the `smallest` length, or depth, until the table is `enough` for the growth, or the crack cannot fit."""
        stress, surface = float(self.first.stress[0, self.first.load_cases.index(load_case)]), None

        def solve(length: float, depth: float | None = None) -> Floats:
            if depth is not None:
                length = float(np.clip(length, 2 * depth / ASPECTS[1], 2 * depth / ASPECTS[0]))
            transfer = self._solve(length, depth)
            return reduced(transfer, load_case, stress, two_sizes=depth is not None)[..., 0]

        if self.detail.depth_key:
            surface = self.refiner.part_through(solve, self._handbook(), path, smallest)
            if enough(Geometry(None, surface)):
                return Geometry(None, surface)
            # No crack is shorter than twice its depth, and breaking through adds the thickness.
            smallest = max(0.9 * path(surface)[0][-1], 1.6 * self.thickness) + self.thickness

        def is_enough(table: ThroughTable) -> bool:
            return enough(Geometry(table, surface))

        return Geometry(
            self.refiner.through(solve, smallest, max(final_length, 1.1 * smallest), self.tips, is_enough), surface
        )

    def solutions(self) -> list[TransferFunction]:
        """By length, those with a depth first."""
        return [self.solved[key] for key in sorted(self.solved, key=lambda key: (key[1] is None, key))]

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
            solution = solve_crack(self.parent, self.detail.site(self.structure, length, depth), self.mesh)
            (self.solved[key],) = transfer_functions([solution])
        return self.solved[key]
