"""A user's model as the parent of submodels: in N and mm, with its structure rebuilt where the cracks are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fem import Beams, ShellMesh
from fe_pipeline.fem.imported import Elastic, FeModel, LoadCase
from fe_pipeline.fem.imported.bars import bar_axes, centroid_offsets, section_values
from fe_pipeline.fem.imported.memory import require_memory
from fe_pipeline.fem.imported.model import MultiPointConstraint
from fe_pipeline.fem.imported.solution import ModelSolver
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.submodel.local import MeshOptions
from fe_pipeline.submodel.rebuilt_plating import corner_nodes, rebuild_plating
from fe_pipeline.submodel.rebuilt_stiffeners import rebuild_stiffeners
from fe_pipeline.units import Floats, Mask

_SAME_MODULUS = 0.03
_REMEDY = "move the crack, or make mesh.submodel_size smaller"


@dataclass(frozen=True)
class Rebuilt:
    """`mesh` has the model's nodes, in mm, and the parts of `structure`. `cells` and `beams` mark what that holds."""

    model: FeModel
    mesh: ShellMesh
    structure: Structure
    cells: Mask
    beams: Mask

    @classmethod
    def of(cls, model: FeModel, millimetres: float, spans: Sequence[tuple[float, float]]) -> Self:
        """Rebuilds what reaches into the `spans` of x. The model's unit of length is so many `millimetres`."""
        mesh = _in_millimetres(model, millimetres)
        if not (cells := _within(mesh.points[corner_nodes(mesh), 0], spans)).any():
            low, high = mesh.points[:, 0].min(), mesh.points[:, 0].max()
            message = f"the deck has no shells at the locations: its x runs from {low:.6g} to {high:.6g} mm; check this"
            raise InputError(message, key="length_unit")
        plating = rebuild_plating(mesh, np.flatnonzero(cells))
        mesh = replace(mesh, points=plating.points)
        shapes = [each.shape.about(each.shape.centroid).plates for each in model.bar_sections]
        plates = [millimetres * np.reshape(each, (-1, 4)) for each in shapes]
        straight = np.ptp(model.bars.offsets, axis=1).max(axis=1) * millimetres < 5
        chosen = _within(mesh.points[mesh.beams.nodes, 0], spans) & straight & ~model.bars.released.any(axis=1)
        labels = [model.element_labels[each] for each in model.bars.element]
        found = rebuild_stiffeners(mesh, [plates[each] for each in model.bars.section], np.flatnonzero(chosen), labels)
        part = mesh.beams.part.copy()
        for number, (_, beams) in enumerate(found, len(mesh.parts)):
            part[beams] = number
        stiffeners = tuple(stiffener for stiffener, _ in found)
        parts = mesh.parts + tuple(each.name for each in stiffeners)
        named = replace(mesh, parts=parts, beams=replace(mesh.beams, part=part))
        return cls(model, named, Structure(plating.panels, stiffeners), cells, part >= len(mesh.parts))

    def material_round(self, crack: PlacedCrack, options: MeshOptions, cases: Sequence[LoadCase]) -> Elastic:
        """The one material of a crack's submodel. Refuses whatever lies in it that the submodel could not hold."""
        model, local = self.model, crack.frame.to_local(self.mesh.points)
        cube, ends = options.cube(crack), 0.97 * np.sort(local[:, 1])[[0, -1]]
        # Unless its size is given, the submodel's faces may move out to clear an edge.
        cube = cube.grown(0.3 * cube.size if options.submodel_size is None else 0.0)
        box = Box(np.maximum(cube.low, [-np.inf, ends[0], -np.inf]), np.minimum(cube.high, [np.inf, ends[1], np.inf]))
        cells, bars = (
            ((local[nodes].max(axis=1) > box.low) & (local[nodes].min(axis=1) < box.high)).all(axis=1)
            for nodes in (corner_nodes(self.mesh), model.bars.nodes)
        )
        element, section, offset = (
            np.concatenate([getattr(shells, name) for shells in model.shells])
            for name in ("element", "section", "offset")
        )
        home = np.linalg.norm(local[corner_nodes(self.mesh)].mean(axis=1), axis=1).argmin()
        material = model.shell_sections[section[home]].membrane

        def is_same(other: Elastic | None) -> bool:
            return other is not None and abs(other.youngs_modulus / material.youngs_modulus - 1) < _SAME_MODULUS

        plain = [is_same(s.membrane) and is_same(s.bending) and s.bending_ratio == 1 for s in model.shell_sections]
        steel = np.array([is_same(each.material) for each in model.bar_sections], bool)[model.bars.section]
        for elements, fault in (
            (element[cells & ~self.cells], "is too far from the location"),
            (element[cells & ~np.array(plain)[section]], "is of another material, or not a plain plate"),
            (element[cells & (offset != 0)], "is offset from its nodes"),
            (model.bars.element[bars & ~self.beams], "is not an offset flat bar, tee or angle on the plating"),
            (model.bars.element[bars & ~steel], "is of another material"),
        ):
            if len(elements):
                name = model.element_labels[elements[0]]
                raise InputError(f"element {name} lies in a crack's submodel and {fault}; {_REMEDY}")
        self._check_nodes(box.holds(local), cases)
        return material

    def _check_nodes(self, inside: Mask, cases: Sequence[LoadCase]) -> None:
        for case in cases:
            tied = [node for tie in case.ties for node in (tie.node, *tie.sources.tolist())]
            for nodes, fault in (
                (self.model.springs.nodes.ravel(), "has a spring"),
                (np.array(tied, np.int64), "is tied to another"),
                (np.flatnonzero(case.held.any(axis=1)), "is supported"),
                (np.flatnonzero(case.point_loads.any(axis=1)), f"has a point load in {case.name!r}"),
            ):
                if inside[nodes].any():
                    name = self.model.node_name(nodes[inside[nodes]][0])
                    raise InputError(f"{name} lies in a crack's submodel and {fault}; {_REMEDY}")
            if case.distributed_loads[inside].any():
                warn(
                    f"the pressure or weight of {case.name!r} acts on a crack's submodel only through its cut, so the "
                    "bending of the plating between its supports is left out of K; use a load case without it"
                )


@dataclass(frozen=True)
class Compliance:
    """What the feedback asks of a parent's solver, in N and mm. Without a `solver`, the parent does not yield.

    `lengths` and `forces` (6, 1) are the model's units of the six displacements and of the six loads.
    """

    solver: ModelSolver | None
    lengths: Floats
    forces: Floats

    @property
    def backend(self) -> str:
        return "the user's own" if self.solver is None else self.solver.backend

    def solve(self, forces: Floats) -> Floats:
        return np.zeros_like(forces) if self.solver is None else self.lengths * self.solver.solve(forces / self.forces)


class SupportedDeck:
    """A user's model as a `SupportedModel`: in N and mm, with the dofs `held` (nodes, 6) in global axes."""

    def __init__(
        self,
        model: FeModel,
        stiffness: csr_array,
        ties: Sequence[MultiPointConstraint],
        scales: tuple[Floats, Floats],
        held: Mask,
    ) -> None:
        require_memory(len(held), ties, None)
        # Only a tie still needs a node's own axes. There, those nearest to the held directions are held.
        tied = np.isin(np.arange(len(held)), [node for tie in ties for node in (tie.node, *tie.sources.tolist())])
        self._axes = np.where(tied[:, None, None], model.axes, np.eye(3))
        self._held = (held.reshape(-1, 2, 3) @ self._axes.mT**2 > 0.5).reshape(-1, 6)
        self._solver, self._scales = ModelSolver(replace(model, axes=self._axes), stiffness, self._held, ties), scales
        self.backend = self._solver.backend

    def solve(self, forces: Floats) -> Floats:
        return Compliance(self._solver, *self._scales).solve(forces)

    def move(self, prescribed: Floats) -> tuple[Floats, Floats]:
        (length, force), rest, found = self._scales, np.zeros(self._held.shape), []
        for motion in np.moveaxis(prescribed / length, 2, 0):
            own = (motion.reshape(-1, 2, 3) @ self._axes.mT).reshape(-1, 6)
            found.append(self._solver.solve_case(LoadCase("the ends' motion", 0, rest, rest, self._held, own)))
        displacements, reactions = np.stack(found, axis=-1)
        return length * displacements, force * reactions


def _within(x: Floats, spans: Sequence[tuple[float, float]]) -> Mask:
    return np.logical_or.reduce([(x.max(axis=1) >= low) & (x.min(axis=1) <= high) for low, high in spans])


def _in_millimetres(model: FeModel, scale: float) -> ShellMesh:
    """With a part for each thickness. A node of no element is put on one that has, so that it marks no end."""
    surface, bars = model.surface(), model.bars
    used = np.isin(np.arange(len(model.points)), np.r_[corner_nodes(surface).ravel(), bars.nodes.ravel()])
    points = scale * np.where(used[:, None], model.points, model.points[used.argmax()])
    values, part = np.unique((scale * surface.thickness).round(3), return_inverse=True)
    beams = Beams()
    if len(bars.nodes):
        powers = {"area": 2, "inertia": 4, "torsion": 4, "shear_area": 2}
        beams = Beams(
            bars.nodes,
            bar_axes(model)[0][:, 2],
            scale * centroid_offsets(model).mean(axis=1),
            part=np.full(len(bars.nodes), len(values)),
            **{name: scale**power * section_values(model, name) for name, power in powers.items()},
        )
    parts = (*(f"{value:g} mm plating" for value in values), "beams")
    return ShellMesh(points, surface.quads, surface.triangles, values[part], part, parts, beams)
