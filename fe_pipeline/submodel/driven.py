"""A shell submodel whose cut follows its parent, and the feedback of the details that the parent lacks.

The same box is meshed twice: with the details, and bare. The forces by which the two differ on their cuts go back to
the parent's factorisation until they settle. The parent then moves as if it had the details, and whatever its beams and
coarse cells get wrong is in both submodels, and cancels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fe_pipeline.errors import warn
from fe_pipeline.fem import ShellMesh, Solver, assemble
from fe_pipeline.geometry.space import Frame, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.submodel.cell_loads import at_nodes
from fe_pipeline.submodel.coupling import Feedback
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.refined_patch import Level
from fe_pipeline.submodel.region import turned
from fe_pipeline.submodel.transfer import shell_to_shell
from fe_pipeline.units import Floats, Indices

_SETTLED, _MOST_SWEEPS = 1e-3, 40
_ARM = 100.0
"""In mm: moments on the parent count as forces on this arm."""


class DrivenShell:
    """An uncracked `mesh` in a `frame`, factorised, whose nodes `cut` follow the parent or one of its `patches`.

    It has the parent's load cases with any further `loads` of theirs, and then `spare` ones that have no load.
    """

    def __init__(
        self,
        parent: GlobalModel,
        mesh: ShellMesh,
        frame: Frame,
        cut: Indices,
        patches: Sequence[Level],
        loads: Mapping[str, NodalLoad] | None = None,
        spare: int = 0,
    ) -> None:
        self.parent, self.cut, self.outer, self._axes = parent, cut, turned(mesh, frame), frame.axes
        cases, self._spare = len(parent.load_cases), ((0, 0), (0, spare))
        self.drives = [
            (self.from_parent if own is parent.mesh else self._following(own)) @ moved.reshape(-1, cases)
            for own, moved in patches
        ]
        on_cells = parent.on_cells(laid_back(parent.structure, self.outer))
        self.on_cells = None if on_cells is None else self._turned(on_cells)
        self.forces = at_nodes(mesh, self.on_cells, cases + spare)
        for name, load in (loads or {}).items():
            own = load(self.outer).reshape(-1, 3) @ frame.axes.T
            self.forces[..., parent.load_cases.index(name)] += own.reshape(-1, 6)
        self.solver = held_at(mesh, parent, cut)

    def _turned(self, forces: Floats) -> Floats:
        """Those (..., 6, load cases) of the outer axes in its own, with the spare cases."""
        vectors = (self._axes @ forces.reshape(-1, 3, forces.shape[-1])).reshape(-1, forces.shape[-1])
        return np.pad(vectors, self._spare).reshape(*forces.shape[:-1], -1)

    @cached_property
    def from_parent(self) -> sparse.csr_array:
        """The matrix that gives the cut's displacements from the parent's. Its transpose carries forces back."""
        return self._following(self.parent.mesh)

    def _following(self, mesh: ShellMesh) -> sparse.csr_array:
        turn = sparse.kron(sparse.eye_array(2 * len(self.cut)), self._axes, format="csr")
        reach = max((float(np.linalg.norm(each.departure)) for each in self.parent.structure.details), default=0.0)
        return turn @ shell_to_shell(mesh, self.outer, self.cut, self.parent.material.poisson_ratio, reach)

    def solve(self, yielded: Floats | None = None, level: int = -1) -> Floats:
        """The displacements (nodes, 6, cases) at a `level` of the patches, once the parent has `yielded` so far."""
        on_cut, driven = np.pad(self.drives[level], self._spare), np.zeros_like(self.forces)
        if yielded is not None:
            on_cut = on_cut + self.from_parent @ yielded.reshape(-1, on_cut.shape[1])
        driven[self.cut] = on_cut.reshape(-1, 6, on_cut.shape[1])
        return self.solver.solve(self.forces, driven)

    def reactions(self, displacements: Floats) -> Floats:
        """The forces (cut, 6, cases) that hold it there."""
        return (self.solver.stiffness @ displacements - self.forces)[self.cut]

    def returned(self, forces: Floats) -> Floats:
        """Forces (cut, 6, cases) as forces (nodes, 6, cases) on the parent."""
        return (self.from_parent.T @ forces.reshape(-1, forces.shape[2])).reshape(-1, 6, forces.shape[2])


def laid_back(structure: Structure, mesh: ShellMesh) -> ShellMesh:
    """For its loads: with each cell that a detail has bent off the bare plating laid on that, by itself.

    A pressure has the same resultant on any surface between the same edges.
    """
    details = [each for each in structure.details if each.departure.any()]
    bent = {panel.name for each in details for panel in each.added}
    points, corners = [mesh.points], mesh.corners.copy()
    for name in sorted(bent.intersection(mesh.parts)):
        cells = np.flatnonzero(mesh.part == mesh.parts.index(name))
        own, hosts = mesh.points[corners[cells]], [each for each in structure.bare.panels if each.name == name]
        facing = unit(np.cross(own[:, 2] - own[:, 0], own[:, 3] - own[:, 1]))
        gaps = [np.where(abs(facing @ each.normal) > 0.4, each.distances(own.mean(axis=1)), np.inf) for each in hosts]
        nearest = np.argmin(gaps, axis=0)
        origins, normals = np.array([[each.frame.origin, each.normal] for each in hosts])[nearest].swapaxes(0, 1)
        heights = np.einsum("cai,ci->ca", own - origins[:, None], normals)
        moved = abs(heights).max(axis=1) > 1e-3
        corners[cells[moved]] = sum(map(len, points)) + np.arange(4 * moved.sum()).reshape(-1, 4)
        own, heights, normals = own[moved], heights[moved], normals[moved]
        bends = np.argmin([np.min([p.distances(own[:, 0]) for p in each.added], axis=0) for each in details], axis=0)
        ways = np.array([each.departure for each in details])[bends]
        ways /= (ways * normals).sum(axis=1, keepdims=True)
        points.append((own - heights[..., None] * ways[:, None]).reshape(-1, 3))
    quads, triangles = np.split(corners, [len(mesh.quads)])
    return replace(mesh, points=np.vstack(points), quads=quads, triangles=triangles[:, :3]) if bent else mesh


def held_at(mesh: ShellMesh, parent: GlobalModel, nodes: Indices) -> Solver:
    """The factorised `mesh`, of its `parent`'s material, with those nodes held."""
    fixed = np.repeat(np.isin(np.arange(len(mesh.points)), nodes)[:, None], 6, axis=1)
    return Solver(assemble(mesh, parent.material), fixed)


class DetailFeedback:
    """The forces that stand for the details on the parent's `nodes`, from the submodel `detailed` and the `bare` one.

    Such forces are (6 × nodes, cases), with moments scaled. `settled` are those of the uncracked structure.
    """

    def __init__(self, detailed: DrivenShell, bare: DrivenShell) -> None:
        self.detailed, self.bare = detailed, bare
        self.nodes = np.union1d(detailed.from_parent.indices // 6, bare.from_parent.indices // 6)
        self._scale = np.repeat([1.0, 1 / _ARM], 3)[:, None]
        self.settled = self._settle()

    def on_parent(self, forces: Floats) -> Floats:
        """As forces (nodes, 6, cases) on all the parent's nodes."""
        found = np.zeros((len(self.bare.parent.mesh.points), 6, forces.shape[1]))
        found[self.nodes] = forces.reshape(-1, 6, forces.shape[1]) / self._scale
        return found

    def wanted(self, yielded: Floats | None, reactions: Floats, level: int = -1) -> Floats:
        """Those that are called for when the parent has `yielded`, and the detailed submodel has these `reactions`."""
        pushes = self.bare.returned(self.bare.reactions(self.bare.solve(yielded, level)))
        pushes -= self.detailed.returned(reactions)
        return (pushes[self.nodes] * self._scale).reshape(-1, pushes.shape[2])

    def yielded(self, forces: Floats) -> Floats:
        """The parent's displacements (nodes, 6, cases) under them."""
        return self.bare.parent.solver.solve(self.on_parent(forces))

    def _settle(self) -> Floats:
        def called_for(yielded: Floats | None) -> Floats:
            return self.wanted(yielded, self.detailed.reactions(self.detailed.solve(yielded)))

        wanted, feedback = called_for(None), Feedback()
        given, size = np.zeros_like(wanted), np.maximum(np.linalg.norm(wanted, axis=0), np.finfo(float).tiny)
        for _ in range(_MOST_SWEEPS):
            given = feedback.next(given, wanted)
            wanted = called_for(self.yielded(given))
            if (left := (np.linalg.norm(wanted - given, axis=0) / size).max()) < _SETTLED:
                return given
        warn(f"the stiffness of a detail had not settled, by {left:.1%}, after its feedback; enlarge the submodel")
        return given
