"""Meshing and solving a cracked specimen."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_pipeline.errors import AnalysisError, warn
from fe_pipeline.fem import BoundaryFacets, Solver, assemble, minimal_supports, rigid_modes
from fe_pipeline.geometry.bodies import BendSpecimen, Body, Cylinder, StiffenedPanel, WeldedJoint
from fe_pipeline.geometry.fronts import PlacedCrack, StraightFront
from fe_pipeline.geometry.space import X, Z
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.shell import mesh_cracked_plane, mesh_cracked_shell
from fe_pipeline.meshing.sizing import PLANE, SHELL, SOLID, Resolution, Sizing
from fe_pipeline.meshing.solid import mesh_cracked_solid
from fe_pipeline.sif.factors import FrontFactors
from fe_pipeline.sif.rim_stress import RimStress, rim_stress
from fe_pipeline.sif.specimen_loads import PAD, Load
from fe_pipeline.submodel.crack_faces import face_forces
from fe_pipeline.units import Floats

_LOG = logging.getLogger(__name__)
_CLOSED = 0.01
"""Closing by less than this share of the largest K or opening is taken for the mesh's noise."""
_SHELL_TIP = 2e-4
"""The size of a shell's tip elements, as a share of its thickness: Reissner's bending field is that local."""


@dataclass(frozen=True)
class Specimen:
    """A cracked body under load. Its meshes are in the specimen's axes, and of any `resolution` that is given."""

    body: Body
    crack: PlacedCrack
    load: Load
    resolution: Resolution | None = None

    def mesh(self, level: int = 0) -> CrackMesh[Any]:
        body, crack = self.body, self.crack
        structure, resolution = body.structure().seen_from(crack.frame), self._resolution().refined(level)
        sizing = self._sizing(resolution.growth)
        seam = crack.frame.axes @ X * body.width if isinstance(body, Cylinder) else None
        cracked: CrackMesh[Any]
        if body.model == "solid":
            cracked = mesh_cracked_solid(structure, crack, sizing, resolution, seam=seam, mapping=self._in_body)
        elif body.model == "shell":
            cracked = mesh_cracked_shell(structure, crack, sizing, resolution, seam=seam).mapped(self._in_body)
        else:
            cracked = mesh_cracked_plane(structure, crack, sizing, resolution).mapped(self._in_body)
        return cracked.stitched() if isinstance(body, Cylinder) else cracked

    def _in_body(self, points: Floats) -> Floats:
        flat = self.crack.frame.to_outer(points)
        return self.body.rolled(flat) if isinstance(self.body, Cylinder) else flat

    def _unrolled(self, points: Floats) -> Floats:
        """Points (n, 2 or 3) of a mesh, on the mid-surface as it lies flat."""
        x, y = points.T[:2]
        if isinstance(self.body, Cylinder):
            x = self.body.radius * np.arctan2(x, points[:, 2] + self.body.radius)
        return np.column_stack([x, y, np.zeros(len(x))])

    def rims(self, cracked: CrackMesh[Any], u: Floats, material: Material) -> tuple[RimStress, ...]:
        """The stress round each stop hole, from the displacements `u`."""
        modulus = material.youngs_modulus / (1 - material.poisson_ratio**2 * (self.body.model == "plane_strain"))
        return tuple(
            rim_stress(cracked.mesh, u, self._in_body(hole.frame.origin[None])[0], hole.radius, modulus)
            for hole in self.crack.stop_holes
        )

    def pressure(self, points: Floats) -> Floats:
        """On the crack's faces: (n, 1)."""
        pressure = self.load.on_faces(points)
        if isinstance(self.body, Cylinder) and self.crack.bounds.low[2] < -self.body.thickness / 2:
            pressure = pressure + self.load.pressure
        return pressure[:, None]

    def forces(self, cracked: CrackMesh[Any]) -> Floats:
        """At the nodes: (nodes, dofs, 1)."""
        boundary = BoundaryFacets.of(cracked.mesh)
        outer = boundary.broad | ~cracked.on_crack[boundary.nodes].all(axis=1)
        tractions = self.load.tractions(self.body, replace(boundary, shares=boundary.shares * outer[:, None]))
        return boundary.forces((tractions * outer[:, None])[..., None]) + face_forces(cracked, self.pressure)

    def solve(self, cracked: CrackMesh[Any], material: Material, forces: Floats | None = None) -> Floats:
        """Displacements (nodes, dofs, load cases), free of any rigid motion, under its load or else these `forces`."""
        mesh, forces = cracked.mesh, self.forces(cracked) if forces is None else forces
        _LOG.log(
            logging.DEBUG if self.resolution else logging.INFO,
            "Solving a %s model of %d unknowns",
            self.body.model.replace("_", " "),
            forces[..., 0].size,
        )
        stiffness = assemble(mesh, material, plane_strain=self.body.model == "plane_strain")
        u, modes = Solver(stiffness, minimal_supports(mesh)).solve(forces), rigid_modes(mesh)
        # The supports only stop rigid motion. Moments count as forces at the body's size.
        lever = np.where(np.arange(forces.shape[1]) < 3, 1, 1 / np.ptp(mesh.points))[:, None]
        carried = (abs((stiffness @ u - forces) * lever).sum(axis=(0, 1)) / abs(forces * lever).sum(axis=(0, 1))).max()
        if not carried < 0.01:
            raise AnalysisError(f"the loads are {carried:.1%} out of balance on this body; refine the mesh")
        moved = slice(0, 3)
        return (
            u
            - modes
            @ np.linalg.lstsq(modes[:, moved].reshape(-1, modes.shape[2]), u[:, moved].reshape(-1, u.shape[2]))[0]
        )

    def closing(self, cracked: CrackMesh[Any], u: Floats, fronts: Sequence[FrontFactors]) -> str | None:
        """Where the faces overlap, in words, if they do."""
        largest = max((np.linalg.norm(front.integral, axis=1).max() for front in fronts), default=0.0)
        closed = np.concatenate([[], *(front.integral[:, 0, 0] for front in fronts)]) < -_CLOSED * largest
        if closed.any():
            return f"at {closed.sum()} of the {len(closed)} points of its fronts"
        jump = (u[len(u) - len(cracked.doubled) :] - u[cracked.doubled])[:, :3, 0]
        normals = self.crack.normals(self.crack.frame.to_local(self._unrolled(cracked.mesh.points[cracked.doubled])))
        opening = (jump * (normals @ self.crack.frame.axes)[:, : jump.shape[1]]).sum(axis=1)
        return "behind its fronts" if opening.min() < -_CLOSED * np.linalg.norm(jump, axis=1).max() else None

    def _resolution(self) -> Resolution:
        if self.resolution:
            return self.resolution
        if self.body.model != "shell":
            return SOLID if self.body.model == "solid" else PLANE
        slenderness = max(
            (front.room / front.thickness for front in self.crack.fronts if isinstance(front, StraightFront)),
            default=1.0,
        )
        return replace(SHELL, rings=max(SHELL.rings, round(np.log(slenderness / _SHELL_TIP) / np.log(SHELL.ratio))))

    def _unlocked_size(self) -> float:
        """Tetrahedra much wider than the plate is thick are too stiff in bending, unless that is uniform."""
        area = sum(panel.shape.area for panel in self.body.structure().plated().panels)
        wanted, affordable = self.body.thickness * (9 if isinstance(self.body, Cylinder) else 5.5), np.sqrt(area / 2500)
        if affordable > 1.2 * wanted:
            warn(
                f"the solid's elements are up to {affordable / self.body.thickness:.0f} times as wide as it is thick, "
                'so it may bend too little and give a low K; use model = "shell", or a smaller body'
            )
        return max(wanted, affordable)

    def _sizing(self, growth: float) -> Sizing:
        body, frame = self.body, self.crack.frame
        sides = np.sort(np.ptp(body.structure().panels[0].vertices, axis=0))[1:]
        largest = growth * max(sides[0] * (0.35 if body.model == "shell" else 0.5), sides[1] / 40)
        if isinstance(body, Cylinder):
            largest = min(largest, growth * body.radius * (0.7 if body.model == "shell" else 0.4))
        if isinstance(body, StiffenedPanel):
            largest = min(largest, growth * max(body.stiffeners.height * 2, sides[1] / 20))
        if body.model == "solid" and (isinstance(body, StiffenedPanel | Cylinder) or self.load.pressure):
            largest = min(largest, self._unlocked_size() * growth / SOLID.growth)
        sizing = Sizing(largest, growth)
        through = np.outer(np.linspace(-0.5, 0.5, 41) if body.model == "solid" else [0], Z * body.thickness)
        if isinstance(body, BendSpecimen):
            size = PAD * body.width * np.array([1, 2, 2]) * min(growth, 0.4)
            sizing = sizing.finer(frame.to_local(body.rollers[:, None] + through), np.repeat(size, len(through)))
        if isinstance(body, WeldedJoint):
            toes = body.toes[:, None] + np.outer(
                np.linspace(-1, 1, 41), X * self.crack.bounds.size * (body.model == "solid")
            )
            sizing = sizing.finer(
                frame.to_local(toes), body.weld_leg * (1.0 if body.model == "solid" else 0.1) * growth / 0.55
            )
        return sizing
