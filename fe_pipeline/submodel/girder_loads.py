"""Unit hull-girder loads on the end sections of a global model, as the stresses of thin-walled beam theory.

Under them a prismatic girder is in the beam's state right up to its ends. `hull_ends` keeps those ends plane.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.beam import beam_axes
from fe_pipeline.geometry.space import X, Y, Z
from fe_pipeline.geometry.thin_walled import wall_flows
from fe_pipeline.units import Floats, Indices, Mask


@dataclass(frozen=True)
class EndMoment:
    """A constant moment, `vector` on the fore end in N mm. Torsion is carried by the flows of Bredt's theory."""

    vector: Floats

    def __call__(self, mesh: ShellMesh) -> Floats:
        aft, fore = _ends(mesh)
        return _moment(mesh, fore, self.vector) - _moment(mesh, aft, self.vector)


@dataclass(frozen=True)
class HeldTorsion:
    """A unit torque on a length of hull, of whose aft and fore end one or both are `held` against warping.

    The ends keep their shape, so it does not matter how the torque is spread, and the section need have no cell.
    """

    held: tuple[bool, bool]

    def __call__(self, mesh: ShellMesh) -> Floats:
        forces = np.zeros((len(mesh.points), 6))
        for sign, end in zip((-1, 1), end_nodes(mesh), strict=True):
            turning = np.cross(X, mesh.points[end] - mesh.points[end].mean(axis=0))
            forces[end, :3] = sign * turning / (turning**2).sum()
        return forces


def held_ends(loads: Iterable[object]) -> tuple[bool, bool]:
    """Whether any of the `loads` holds the warping of the aft end, and of the fore end."""
    return next((load.held for load in loads if isinstance(load, HeldTorsion)), (False, False))


@dataclass(frozen=True)
class EndShear:
    """A constant shear force, `vector` on the fore end in N, whose moment is nil midway.

    It acts through the point of the centreline at the `height` z, or else through the ends' shear centre. Its
    torque about that centre is carried by Bredt's flows, or as `twist`.
    """

    vector: Floats
    height: float | None = None
    twist: HeldTorsion | None = None

    def __call__(self, mesh: ShellMesh) -> Floats:
        aft, fore = _ends(mesh)
        on_fore = _force(mesh, fore, self.vector)
        forces = on_fore - _force(mesh, aft, self.vector)
        if self.height is not None:
            torque = _resultant(mesh.points - self.height * Z, on_fore)[3]
            forces -= torque * (EndMoment(X) if self.twist is None else self.twist)(mesh)
        return _with_end_moments(mesh, forces)


UNIT_MOMENTS = {"vertical": EndMoment(Y), "horizontal": EndMoment(-Z)}
"""Hogging, and the port side in tension."""
GIRDER_LOADS: dict[str, EndMoment | EndShear] = {
    **UNIT_MOMENTS,
    "torsion": EndMoment(X),
    "vertical_shear": EndShear(Z),
    "horizontal_shear": EndShear(Y),
}
"""Torsion is right-handed about x on a section that faces forward. Each shear is the slope of its moment along x."""


def balanced(mesh: ShellMesh, forces: Floats) -> Floats:
    """Nodal forces (nodes, 6), with the shear and moments on the two ends that hold them."""
    total = _resultant(mesh.points, forces)[:3]
    held = forces - sum(_force(mesh, end, total / 2) for end in _ends(mesh))
    return _with_end_moments(mesh, held)


def section_loads(mesh: ShellMesh, forces: Floats, x: Floats) -> Floats:
    """What the girder carries at each x, (len(x), 5, cases), in the order of `GIRDER_LOADS`.

    `forces` are (nodes, 6, cases). The moments are about the section's point on the x axis.
    """
    order = np.argsort(mesh.points[:, 0])
    points, loads = mesh.points[order], forces[order]
    slack = 1e-5 * np.ptp(points[:, 0])
    x = np.clip(x, points[0, 0] + slack, points[-1, 0] - slack)
    about_origin = np.concatenate([loads[:, :3], loads[:, 3:] + np.cross(points[..., None], loads[:, :3], axis=1)], 1)
    aft = -np.cumsum(about_origin, axis=0)[np.searchsorted(points[:, 0], x) - 1]
    _, across, upward, torque, hogging, yawing = aft.swapaxes(0, 1)
    return np.stack([hogging + x[:, None] * upward, x[:, None] * across - yawing, torque, upward, across], axis=1)


def unit_end_loads(mesh: ShellMesh, x: float) -> tuple[Floats, Floats]:
    """A unit hogging moment and a unit upward shear force, each (nodes, 6), on the end at `x` as if it faced forward.

    The section is symmetric, or one half of a symmetric one.
    """
    moment, shear = (each[..., 1] for each in _bending(mesh, x))
    inertia = _resultant(mesh.points, moment)[4]
    return moment / inertia, shear / inertia


def end_nodes(mesh: ShellMesh) -> tuple[Mask, Mask]:
    """The nodes (nodes) of the cells and beams that lie on the aft end, and those on the fore end."""
    used = np.zeros(len(mesh.points), bool)
    used[mesh.quads] = used[mesh.triangles] = used[mesh.beams.nodes] = True
    aft, fore = _ends(mesh)
    return used & _on_end(mesh, aft), used & _on_end(mesh, fore)


def _ends(mesh: ShellMesh) -> tuple[float, float]:
    return mesh.points[:, 0].min(), mesh.points[:, 0].max()


def _resultant(points: Floats, forces: Floats) -> Floats:
    """Force and moment about the origin, (6, ...), of nodal loads (nodes, 6, ...)."""
    arms = points.reshape(*points.shape, *[1] * (forces.ndim - 2))
    return np.concatenate([forces[:, :3].sum(axis=0), (np.cross(arms, forces[:, :3], axis=1) + forces[:, 3:]).sum(0)])


def _with_end_moments(mesh: ShellMesh, forces: Floats) -> Floats:
    """Each end takes half of the couple that is left."""
    couple = _resultant(mesh.points, forces)[3:]
    if abs(couple[0]) < 1e-3 * abs(forces[:, 1:3]).sum() * np.ptp(mesh.points[:, 1:], axis=0).max():
        couple[0] *= _is_closed(mesh)  # An open section cannot take the little that an unsymmetric mesh leaves.
    return forces - sum(_moment(mesh, end, couple / 2) for end in _ends(mesh))


def _moment(mesh: ShellMesh, x: float, vector: Floats) -> Floats:
    fields = linear_stresses(mesh, x)
    forces = fields @ np.linalg.solve(_resultant(mesh.points, fields)[[0, 4, 5]], [0, *vector[1:]])
    if vector[0]:
        if not _is_closed(mesh):
            raise InputError(
                "the section has no closed cell to carry torsion; close it, hold an end with load_cases.warping, or "
                "leave this load out"
            )
        twist = _shear_flows(mesh, x, np.zeros((len(mesh.points), 1)), twist=1.0)[..., 0]
        forces += vector[0] * twist / _resultant(mesh.points, twist)[3]
    return forces


def _force(mesh: ShellMesh, x: float, vector: Floats) -> Floats:
    """Through the centroid along x, and through the shear centre across it."""
    uniform, shears = linear_stresses(mesh, x)[..., 0], _bending(mesh, x)[1]
    return uniform * vector[0] / uniform[:, 0].sum() + shears @ np.linalg.solve(shears[:, 1:3].sum(axis=0), vector[1:])


def _bending(mesh: ShellMesh, x: float) -> tuple[Floats, Floats]:
    """The loads of the stresses y and z about the centroid, and of the shears that make them grow by as much in 1 mm.

    Each is (nodes, 6, 2). A beam's web carries the rise of its axial force out to its centroid.
    """
    fields = linear_stresses(mesh, x)
    axial = fields[:, 0].sum(axis=0)
    bending = fields[..., 1:] - fields[..., :1] * axial[1:] / axial[0]
    shears = _shear_flows(mesh, x, bending[:, 0])
    shears[:, :3] += np.cross(X[None, :, None], bending[:, 3:], axis=1)
    return bending, shears


def _is_closed(mesh: ShellMesh) -> bool:
    """Whether the aft section has a cell. Without one it is a tree, which has more nodes than edges."""
    ends = _end_edges(mesh, _ends(mesh)[0])[0]
    return len(ends) >= len(np.unique(ends))


def _shear_flows(mesh: ShellMesh, x: float, sources: Floats, twist: float = 0.0) -> Floats:
    """The nodal loads (nodes, 6, n) of the `wall_flows` on the end at `x`, with `sources` (nodes, n)."""
    ends, thickness = _end_edges(mesh, x)
    nodes, numbers = np.unique(ends, return_inverse=True)
    start, end = mesh.points[ends].swapaxes(0, 1)
    flows = wall_flows(mesh.points[nodes, 1:], numbers.reshape(-1, 2), thickness, sources[nodes], twist)[1]
    loads = np.zeros((len(mesh.points), 6, sources.shape[1]))
    np.add.at(loads[:, :3], ends, ((end - start)[..., None] * flows[:, None] / 2)[:, None])
    return loads


def _on_end(mesh: ShellMesh, x: float) -> Mask:
    return np.isclose(mesh.points[:, 0], x, rtol=0, atol=1e-6 * np.ptp(mesh.points[:, 0]))


def _end_edges(mesh: ShellMesh, x: float) -> tuple[Indices, Floats]:
    """The nodes (n, 2) and thickness of the edges in which plates that run along the ship meet an end."""
    on_end, found = _on_end(mesh, x), []
    for cells, thickness in zip((mesh.quads, mesh.triangles), np.split(mesh.thickness, [len(mesh.quads)]), strict=True):
        edges = np.stack([cells, np.roll(cells, -1, axis=1)], axis=2)
        cell, side = np.nonzero(on_end[edges].all(axis=2) & ~on_end[cells].all(axis=1, keepdims=True))
        found.append((edges[cell, side], thickness[cell]))
    return np.concatenate([ends for ends, _ in found]), np.concatenate([thickness for _, thickness in found])


def linear_stresses(mesh: ShellMesh, x: float) -> Floats:
    """The nodal loads, (nodes, 6, 3), of the axial stresses 1, y and z on the section at an end."""
    on_end, (ends, thickness) = _on_end(mesh, x), _end_edges(mesh, x)
    stress = np.column_stack([np.ones(len(mesh.points)), mesh.points[:, 1:]])
    loads = np.zeros((len(mesh.points), 6, 3))
    areas = np.linalg.norm(np.diff(mesh.points[ends], axis=1)[:, 0], axis=1) * thickness
    np.add.at(loads[:, 0], ends, areas[:, None, None] * (np.array([[2, 1], [1, 2]]) / 6 @ stress[ends]))
    beams = mesh.beams
    beam, end = np.nonzero(on_end[beams.nodes] & ~on_end[beams.nodes].all(axis=1, keepdims=True))
    nodes, offset, axes = beams.nodes[beam, end], beams.offset[beam], beam_axes(mesh.points, beams)[0][beam, 1:]
    axial = beams.area[beam, None] * (stress[nodes] + offset * [0, 1, 1])
    zz, yy, yz = beams.inertia[beam].T
    # The first moment of the stress about the nodes: that of its resultant, and of its slope over the profile.
    first = offset[..., None] * axial[:, None] + np.einsum(
        "bai,acb,bcj->bij", axes, np.array([[yy, yz], [yz, zz]]), axes * [0, 1, 1]
    )
    np.add.at(loads[:, 0], nodes, axial)
    np.add.at(loads[:, 3:], nodes, np.cross(first, X[None, :, None], axis=1))
    return loads
