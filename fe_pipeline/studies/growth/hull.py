"""A crack in a hull, solved by finite elements at as many sizes as its growth needs."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.fatigue.growth import Geometry
from fe_pipeline.fatigue.growth.refinement import Refiner, corrected_table
from fe_pipeline.fatigue.growth.sources import part_through_table
from fe_pipeline.fatigue.growth.spans import Span, Spans
from fe_pipeline.fatigue.growth.stages import Event
from fe_pipeline.fatigue.growth.tables import PartThroughTable, ThroughTable
from fe_pipeline.geometry.cracks import ASPECTS
from fe_pipeline.geometry.space import X
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook.part_through_details import SurfaceCrackedPlate
from fe_pipeline.sif.in_weld import in_weld
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.local_loading import as_loaded
from fe_pipeline.sif.numeric import CrackSolution, transfer_functions
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.hulls import AnyHull, HullModel, moments_of
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.studies.cracked.load_cases import LoadCases
from fe_pipeline.studies.growth.members import Members
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.stages import solve_crack
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

_WHOLE_SHIP = 1e6
"""In mm: a crack that grows until it fails needs all of a deck rebuilt."""


class HullCrack:
    """A crack that fits its hull, which is solved on first need. `solved` gathers every solution,
    by its whole length and its depth. Once it is through, it grows in the `spans` of its `members`.
    `initial` has the models of the first that was solved.
    """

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
        self.mesh, self.layout = (
            model.options,
            Layout(model.structure, X, model.options if detail.route == "numeric" else None),
        )
        try:
            self.members = Members.of(detail, self.layout, *size)
        except InputError as error:
            if not (error.key or "").startswith("mesh."):
                error.key = (
                    f"{'crack' if error.key in ('length', 'depth', 'height') else 'detail'}.{error.key or 'position'}"
                )
            raise
        self.site = self.members.first
        self.spans = Spans.from_length(
            self.members.spans, 2.6 * self.site.placed.thickness if size[1] else size[0], not size[1]
        )
        self._deepest = np.inf
        self.thickness, self.tips = self.site.placed.thickness, self.site.tips
        if detail.misalignment:
            with blaming("detail"):
                detail.misalignment.bending_ratio(self.thickness)
        fluids = model.fluid_loads(local)
        self.load_cases += tuple(fluids)
        loads = {
            n: load for n, load in load_cases.on(model.structure, fluids).items() if fluids or n in self.load_cases
        }
        self._solve_hull = partial(model.solve, material, [self.site], loads)
        self.initial: CrackSolution | None = None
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
        surface, widest = None, self.members.widest or np.inf

        def solve(length: float, depth: float) -> Floats:
            length = float(np.clip(min(length, widest), 2 * depth / ASPECTS[1], 2 * depth / ASPECTS[0]))
            return combined(self._solve(length, depth), True)[..., 0]

        def solve_through(span: Span, length: float) -> Floats:
            return combined(self._solve(length, None, span), False)[..., 0]

        if self.detail.depth_key:
            if self.members.widest:  # It is taken to break through where it nears an edge of its flange.
                self._deepest = max(float(path(self._handbook())[1][-1]), 1.2 * (self.size[1] or 0.0))
            surface = self.refiner.part_through(solve, self._handbook(), path, smallest)
            # No crack is shorter than twice its depth, and breaking through adds the thickness.
            smallest = max(0.9 * path(surface)[0][-1], 1.6 * self.thickness) + self.thickness
        self.spans = Spans.from_length(self.members.spans, smallest, surface is None)
        return self.spans.refined(self.refiner, solve_through, surface, final_length, enough)

    def retabulated(self, combined: Callable[[TransferFunction, bool], Floats]) -> Geometry:
        """Through the sizes that are already solved, with the load cases `combined` in another way."""
        deep = {(length, depth): combined(each, True)[..., 0] for (length, depth), each in self.solved.items() if depth}
        tables = []
        for span in self.spans.spans:
            if len(solved := self._solved_in(span)) < 2:
                break
            values = np.concatenate([combined(each, False) for each in solved], axis=-1)
            tables.append(ThroughTable.through([each.lengths[0] for each in solved], values, span.tips))
        return self.spans.geometry(corrected_table(self._handbook(), deep) if deep else None, tables)

    def solutions(self) -> list[TransferFunction]:
        """By length, those with a depth first."""
        return [self.solved[key] for key in sorted(self.solved, key=lambda key: (key[1] is None, key))]

    @property
    def events(self) -> tuple[Event, ...]:
        """Those that it can meet."""
        spans = Spans.from_length(self.members.spans, 0.0, False)
        return spans.before * bool(self.detail.depth_key) + tuple(e for each in spans.spans for e in each.events)

    def span_of(self, stage: int) -> Span | None:
        """That of a stage of its geometry, counted from 0; or None while it is part-through."""
        number = stage - bool(self.detail.depth_key)
        return None if number < 0 else self.spans.spans[number]

    def solutions_in(self, stage: int) -> list[TransferFunction]:
        """Those of the through crack in a stage, by rising length."""
        return self._solved_in(span) if (span := self.span_of(stage)) else []

    def transfer_function(self) -> TransferFunction | None:
        """The solutions of its first stage as one, unless it changes its kind or its number of fronts there."""
        parts = [] if self.detail.depth_key else self._solved_in(self.spans.spans[0])
        if len({part.K.shape for part in parts}) != 1:
            return None
        names = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
        joined: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return replace(parts[0], **joined)

    def _handbook(self) -> PartThroughTable:
        """A plain plate's, within the shapes that can be meshed."""
        table = part_through_table(SurfaceCrackedPlate(thickness=self.thickness))
        kept = table.shapes >= ASPECTS[0] / 2
        rows = slice(np.searchsorted(table.depths, self._deepest * (1 + 1e-6)))
        sizes: dict[str, Any] = {"depths": table.depths[rows], "shapes": table.shapes[kept]}
        return replace(
            table, **sizes, values=table.values[:, :, rows][..., kept], longest=self.members.widest or table.longest
        )

    def _solved_in(self, span: Span) -> list[TransferFunction]:
        low, high = span.behind + span.shortest * (span is not self.spans.spans[0]), span.behind + span.longest
        keys = [key for key in self.solved if key[1] is None and low - 1e-5 <= key[0] <= high + 1e-5]
        return [self.solved[key] for key in sorted(keys)]

    def _solve(self, length: float, depth: float | None, span: Span | None = None) -> TransferFunction:
        key = (round(length + (span.behind if span else 0.0), 6), depth and round(depth, 6))
        if key not in self.solved:
            self.solved[key] = self._transfer(self.members.site(span, length, depth))
        return self.solved[key]

    def _transfer(self, site: Site) -> TransferFunction:
        solution = solve_crack(self.parent, site, self.mesh)
        self.initial = self.initial or solution
        whole = as_loaded(transfer_functions([solution])[0], self.parent, site)
        whole = in_weld(whole, site, self.detail if site.member == self.site.member else None)
        return mixed(whole, self.load_cases, np.equal.outer(whole.load_cases, self.load_cases).astype(float))
