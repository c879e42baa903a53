"""The displacements round a front, in one form for plane, shell and solid models."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_pipeline.fem.mesh import ContinuumMesh, Mesh, ShellMesh
from fe_pipeline.fem.shell import SHEAR_FACTOR, FlatCells
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import MeshedFront
from fe_pipeline.sif.near_tip import Elasticity
from fe_pipeline.units import Floats, Indices

_OUTER = np.array([0.04, 0.16])
"""The band for a shell's membrane part, in radii of the rosette."""
_INNER = np.array([50.0, 200.0])
"""That for its bending part, in radii of the first ring: Reissner's field holds only well within one thickness."""


@dataclass(frozen=True)
class TipField:
    """A `mesh`'s points (nodes, 3) and displacements (nodes, 3, load cases), and which cells are `inside` one tube.

    A shell gives two of these, each a sheet in plane stress: its membrane part, and its bending part at the surface.
    Its cells are linear, with no singular ones, so K is read in a `band` of rings well away from the tip.
    """

    front: MeshedFront
    mesh: Mesh
    points: Floats
    displacements: Floats
    inside: Indices
    elasticity: Elasticity
    solid: bool = False
    band: tuple[int, int] | None = None

    @cached_property
    def cells(self) -> Indices:
        """The nodes of the cells `inside`."""
        return (self.mesh.quads if isinstance(self.mesh, ShellMesh) else self.mesh.cells)[self.inside]

    @property
    def stations(self) -> Floats:
        return self.points[self.front.nodes[::2]]

    @cached_property
    def radii(self) -> Floats:
        """The distances from the front of the nodes on its faces, (stations, nodes)."""
        return -np.einsum(
            "sni,si->sn", self.points[self.front.faces[0]] - self.stations[:, None], self.front.frames[::2, 0]
        )

    @cached_property
    def opening(self) -> Floats:
        """The jump of displacement across the faces, in the front's frame: (stations, nodes, 3, load cases)."""
        upper, lower = self.displacements[self.front.faces]
        return self.front.frames[::2, None] @ (upper - lower)


def continuum_field(
    mesh: ContinuumMesh, front: MeshedFront, u: Floats, material: Material, plane_strain: bool
) -> TipField:
    solid, missing = mesh.dimension == 3, (0, 3 - mesh.dimension)
    inside = (front.place[mesh.cells] >= 0).all(axis=1) & (front.ring[mesh.cells].min(axis=1) < front.ring.max())
    if mesh.moduli is not None:
        material = material.model_copy(update={"youngs_modulus": material.youngs_modulus * mesh.moduli[inside].mean()})
    elasticity = Elasticity.of(material, plane_stress=not (solid or plane_strain))
    points, moved = np.pad(mesh.points, ((0, 0), missing)), np.pad(u, ((0, 0), missing, (0, 0)))
    return TipField(
        front, mesh, points, _less_rotation(points, moved, front), np.flatnonzero(inside), elasticity, solid
    )


def _less_rotation(points: Floats, u: Floats, front: MeshedFront) -> Floats:
    """Less the rosettes' mean rigid motion, which the integral on a curved front would not quite cancel."""
    nodes = np.flatnonzero(front.ring == front.ring.max())
    arms, moved = points - points[nodes].mean(axis=0), u - u[nodes].mean(axis=0)
    inertia = np.sum(arms[nodes] ** 2) * np.eye(3) - arms[nodes].T @ arms[nodes]
    turn = np.linalg.solve(inertia, np.cross(arms[nodes, :, None], moved[nodes], axis=1).sum(axis=0))
    return moved - np.cross(turn[None], arms[..., None], axis=1)


def shell_fields(
    mesh: ShellMesh, front: MeshedFront, u: Floats, material: Material
) -> tuple[TipField, TipField, Floats]:
    """The membrane part, the bending part, and the vector from the mid-surface to the surface that the latter is on.

    The bending part carries the transverse shear too, at its peak on the mid-surface.
    """
    inside = (front.place[mesh.quads] >= 0).all(axis=1)
    normal = front.frames[0, 2]
    cell = np.flatnonzero(inside)[:1]
    arm = normal * mesh.thickness[cell] / 2
    rise = mesh.cell_offsets[cell] * np.sign(FlatCells.of(mesh.points[mesh.quads[cell]]).normals @ normal) * normal
    # On a curved shell, even a rigid rotation has a strain when seen in the tip's tangent plane.
    tip = front.nodes[0]
    offsets = (mesh.points - mesh.points[tip])[..., None]
    moved, turned = u[:, :3] - np.cross(u[tip, None, 3:], offsets, axis=1), u[:, 3:] - u[tip, 3:]
    moved += np.cross(turned, rise[None, :, None], axis=1)
    across = np.outer(normal, normal)
    sheet = Elasticity.of(material, plane_stress=True)
    membrane = TipField(front, mesh, mesh.points + rise, moved - across @ moved, np.flatnonzero(inside), sheet)
    # Only the deflection beyond what the rotations give is shear. From the tip they grow as √r.
    sheared = across @ (moved - 2 / 3 * np.cross(turned, offsets, axis=1))
    bent = np.cross(turned, arm[None, :, None], axis=1) + 1.5 * SHEAR_FACTOR * sheared
    radii = membrane.radii[0]
    outer, inner = (tuple(np.searchsorted(radii, band)) for band in (radii[-1] * _OUTER, radii[0] * _INNER))
    return replace(membrane, band=outer), replace(membrane, displacements=bent, band=inner), arm
