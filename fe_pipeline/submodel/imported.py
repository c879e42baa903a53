"""A user's model as the parent of submodels: in N and mm, with its structure rebuilt where the cracks are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.imported import FeModel, LoadCase
from fe_pipeline.fem.imported.memory import require_memory
from fe_pipeline.fem.imported.solution import ModelSolver, assemble_model
from fe_pipeline.geometry.details import StructuralDetail, with_details
from fe_pipeline.geometry.obstacles import LOADED_END
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.materials import Material
from fe_pipeline.submodel.cell_loads import CellLoads
from fe_pipeline.submodel.compliance import Compliance, SupportedDeck
from fe_pipeline.submodel.edges import on_plating
from fe_pipeline.submodel.girder_loads import end_nodes
from fe_pipeline.submodel.hull_ends import ParentSolver, solve_with_plane_ends
from fe_pipeline.submodel.options import FAR, MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.rebuilt_loads import spread_forces
from fe_pipeline.submodel.rebuilt_mesh import DeckMesh
from fe_pipeline.submodel.rebuilt_obstacles import carried_bars, deck_obstacles
from fe_pipeline.submodel.rebuilt_plating import Plating, rebuild_plating
from fe_pipeline.submodel.rebuilt_profiles import BarShape, stretches_of
from fe_pipeline.submodel.rebuilt_stiffeners import rebuild_stiffeners
from fe_pipeline.units import Floats, Mask

_LEAST_CELLS = 30_000
"""So many cells, the nearest to the locations, are rebuilt however small the cracks are."""
_FRAME_BAY = 3000.0
"""In mm: how far a crack at a weld's toe or a free edge may lie from its location."""


@dataclass(frozen=True)
class Rebuilt:
    """A `model` and those of its load `cases` that are to drive submodels. Its `units` are so many mm and N.

    `mesh` has the model's nodes, cells and bars, and the parts of `structure`. `material` is that of most of them.
    """

    model: FeModel
    cases: tuple[LoadCase, ...]
    units: tuple[float, float]
    mesh: ShellMesh
    material: Material
    structure: Structure

    @classmethod
    def of(
        cls,
        model: FeModel,
        cases: Sequence[LoadCase],
        units: tuple[float, float] = (1.0, 1.0),
        positions: Sequence[Sequence[float]] = (),
        reach: float = np.inf,
        profiles: Mapping[str, Profile] | None = None,
        *,
        loaded_ends: bool = False,
        details: Sequence[StructuralDetail] = (),
    ) -> Self:
        """Rebuild at least what lies within `reach` mm of the `positions`, or all if there are none.

        `profiles` are those of beams, by the names of their sections. With `loaded_ends`, the sections of least and
        greatest x are to take a hull girder's loads. The `details` are laid into it, and count among the positions.
        """
        if not any(len(shells.nodes) for shells in model.shells):
            raise InputError("has no shells, so no plate can hold a crack; give a shell model", key="deck")
        own, positions = DeckMesh.of(model, *units), [*positions, *(each.position for each in details)]
        cells, ends = _near(own.mesh, positions, reach), np.logical_or(*end_nodes(own.mesh)) if loaded_ends else None
        plating, bars = rebuild_plating(own.mesh, np.flatnonzero(cells)), carried_bars(model, own, units[0])
        own = replace(own, mesh=replace(own.mesh, points=plating.points))
        shapes, labels = _shapes(model, units[0], profiles or {}), [model.element_labels[n] for n in model.bars.element]
        stretches = list(stretches_of(own.mesh, shapes, np.flatnonzero(bars & on_plating(own.mesh, cells))))
        rows = rebuild_stiffeners(own.mesh, stretches, plating.group, own.body, labels)
        mesh = _with_stiffeners(own.mesh, rows)
        plain = mesh.beams[bars & (mesh.beams.part < len(own.mesh.parts))]
        structure = Structure(
            _panels(model, own, plating, ends),
            tuple(piece for pieces, _ in rows for piece in pieces),
            obstacles=deck_obstacles(model, own, cases, cells, bars, ends),
            elements=(
                own.mesh.points[own.mesh.corners[cells]].mean(axis=1),
                tuple(f"element {model.element_labels[number]}" for number in own.element[cells]),
            ),
            bars=(mesh.points[plain.nodes], plain.area),
        )
        return cls(model, tuple(cases), units, mesh, own.material, with_details(structure, details))

    @staticmethod
    def reach_for(model: FeModel, millimetres: float, longest: float, options: MeshOptions) -> float:
        """How far from its location, in mm, the submodel of a crack may reach that is at most `longest` mm long."""
        thickest = millimetres * model.surface().thickness.max(initial=0)
        deepest = 2 * millimetres * np.linalg.norm(model.bars.offsets, axis=-1).max(initial=0)
        half = longest / 2 + options.shell_margin(2 * longest, thickest, deepest, FAR * longest)
        return _FRAME_BAY + 3 * (options.submodel_size / 2 if options.submodel_size else half)

    @cached_property
    def scales(self) -> tuple[Floats, Floats]:
        """The model's units (6, 1) of the six displacements and of the six loads, in N and mm."""
        length, force = self.units
        return np.repeat([length, 1.0], 3)[:, None], np.repeat([force, force * length], 3)[:, None]

    def solve(self, amounts: Mapping[str, float] | None = None, given: Sequence[Floats] | None = None) -> GlobalModel:
        """Under its load cases, each with its own supports.

        `amounts` gives each, in order, a new name and the amount of load that it holds, so that results are per unit of
        that. Displacements (nodes, 6) that are `given` for each, in the model's units, take the place of a solution.
        """
        amounts = amounts or {case.name: 1.0 for case in self.cases}
        sizes, (lengths, forces), solvers = np.array(list(amounts.values())), self.scales, list[ModelSolver]()
        if given is None:
            require_memory(len(self.model.points), max((case.ties for case in self.cases), key=len), None)
            stiffness, known = assemble_model(self.model), dict[object, ModelSolver]()
            for case in self.cases:
                if (key := (case.held.tobytes(), case.ties)) not in known:
                    known[key] = ModelSolver(self.model, stiffness, case.held, case.ties)
                solvers.append(known[key])
            given = [solver.solve_case(case)[0] for solver, case in zip(solvers, self.cases, strict=True)]
        applied = forces * np.stack([case.forces for case in self.cases], axis=2) / sizes
        moved = lengths * np.stack(given, axis=2) / sizes
        solved = self._solved(tuple(amounts), applied, moved, Compliance(tuple(solvers), lengths, forces))
        return replace(solved, cell_loads=self._cell_loads(sizes), yields=bool(solvers))

    def solve_afloat(
        self, names: Sequence[str], forces: Floats, held: tuple[bool, bool] = (False, False)
    ) -> GlobalModel:
        """As a length of hull with plane ends, under self-balanced `forces` (nodes, 6, load cases) in N and mm.

        `held` is whether the aft end, and the fore end, may not warp.
        """
        model, mesh = self.model, self.mesh
        supported = partial(SupportedDeck, model, assemble_model(model), self.cases[0].ties, self.scales)
        # Rebuilding moves the nodes a little, and rigid elements must be moved as they are.
        points, x = self.units[0] * model.points, mesh.points[:, 0]
        points[:, 0] = np.where(np.logical_or(*end_nodes(mesh)), x, points[:, 0].clip(x.min(), x.max()))
        return self._solved(
            tuple(names), *solve_with_plane_ends(replace(mesh, points=points), supported, forces, names, held)
        )

    def _solved(self, names: tuple[str, ...], forces: Floats, moved: Floats, solver: ParentSolver) -> GlobalModel:
        """A node that was moved onto its plane turns with its old place."""
        arms = (self.mesh.points - self.units[0] * self.model.points)[..., None]
        moved[:, :3] += np.cross(moved[:, 3:], arms, axis=1)
        return GlobalModel(self.structure, self.material, self.mesh, names, forces, moved, solver)

    def _cell_loads(self, sizes: Floats) -> CellLoads | None:
        length, force = self.units
        tractions = length**2 * np.stack([spread_forces(self.mesh, case.point_loads)[0] for case in self.cases], axis=3)
        per_length = np.zeros((len(self.mesh.beams.nodes), 2, 3, len(sizes)))
        for column, case in enumerate(self.cases):
            if case.distribution:
                tractions[..., column] += case.distribution.tractions
                per_length[..., column] = case.distribution.per_length
        if not (tractions.any() or per_length.any()):
            return None
        return CellLoads(tractions * force / length**2 / sizes, per_length * force / length / sizes)


def _near(mesh: ShellMesh, positions: Sequence[Sequence[float]], reach: float) -> Mask:
    if not len(positions):
        return np.ones(len(mesh.thickness), bool)
    distances = np.min([np.linalg.norm(mesh.points - each, axis=1) for each in positions], axis=0)[mesh.corners].min(
        axis=1
    )
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    if (np.abs(np.array(positions) - (low + high) / 2) > (high - low) / 2 + _FRAME_BAY).any(axis=1).all():
        extent = ", ".join(f"{axis} from {a:.6g} to {b:.6g}" for axis, a, b in zip("xyz", low, high, strict=True))
        raise InputError(f"the deck has no shells at the locations: it has {extent} mm; check this", key="length_unit")
    return distances <= max(reach, np.sort(distances)[:_LEAST_CELLS][-1])


def _shapes(model: FeModel, millimetres: float, profiles: Mapping[str, Profile]) -> list[BarShape]:
    """Of each bar."""
    names = [each.name for each in model.bar_sections]
    for name in sorted(set(profiles) - set(names)):
        remedy = suggest(name, names) if names else "remove it"
        raise InputError(f"the deck has no beam section {name!r}; {remedy}", key="profiles")
    shapes = [
        BarShape(
            each.name,
            millimetres * np.reshape(each.shape.about(each.shape.centroid).plates, (-1, 4)),
            profiles.get(each.name),
        )
        for each in model.bar_sections
    ]
    return [shapes[section] for section in model.bars.section]


def _panels(model: FeModel, own: DeckMesh, plating: Plating, ends: Mask | None) -> tuple[Panel, ...]:
    found = []
    for panel, cell in zip(plating.panels, plating.sources, strict=True):
        label = model.element_labels[own.element[cell]]
        barred = "" if own.plain[cell] else f"a membrane or a layered plate, such as element {label}"
        barred = (
            LOADED_END
            if ends is not None and ends[own.mesh.corners[cell]].all() and abs(panel.normal[0]) > 0.99
            else barred
        )
        found.append(replace(panel, body=int(own.body[cell]), barred=barred))
    return tuple(found)


def _with_stiffeners(mesh: ShellMesh, rows: Sequence[tuple[Sequence[Stiffener], np.ndarray]]) -> ShellMesh:
    """With a part for the beams of each."""
    part, materials = mesh.beams.part.copy(), dict(mesh.materials)
    for number, (pieces, beams) in enumerate(rows, len(mesh.parts)):
        if own := mesh.materials.get(mesh.parts[part[beams[0]]]):
            materials[pieces[0].name] = own
        part[beams] = number
    parts = mesh.parts + tuple(pieces[0].name for pieces, _ in rows)
    return replace(mesh, parts=parts, beams=replace(mesh.beams, part=part), materials=materials)
