"""The barge's shell models: one with beams, and one that is fine where a longitudinal meets the middle frame."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_pipeline import fem
from fe_pipeline.fem.beam import beam_stiffness
from fe_pipeline.fem.plastic import Hardening, PlasticModel
from fe_pipeline.geometry.barge import Barge
from fe_pipeline.geometry.space import X, Z
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.girder_loads import unit_end_loads
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.plate_loads import at, plate_load
from fe_pipeline.units import Floats, Mask

LOAD_CASES = ("shear", "moment", "pressure")
"""1 N of shear force and 1 N mm of hogging moment on the whole section at the middle frame, and 1 MPa on the bottom."""


@dataclass(frozen=True)
class BargeModels:
    """With `on_deck` the force is spread over the deck, upwards, and the bottom is held: no hull-girder load acts."""

    barge: Barge
    breadth: float
    depth: float
    material: Material
    on_deck: bool

    @cached_property
    def structure(self) -> Structure:
        return self.barge.structure(self.breadth, self.depth)

    @property
    def surface_loads(self) -> dict[str, NodalLoad]:
        if self.on_deck:
            traction = Z / (self.breadth * self.barge.length)
            return {"shear": lambda mesh: plate_load(mesh, at(mesh, 2, self.depth), traction)}
        return {"pressure": lambda mesh: plate_load(mesh, at(mesh, 2, 0), Z)}

    def forces(self, mesh: fem.ShellMesh) -> Floats:
        """(nodes, 6, load cases). Both ends carry the shear flow and bending stress that balance each case."""
        forces = np.zeros((len(mesh.points), 6, len(LOAD_CASES)))
        for name, load in self.surface_loads.items():
            forces[..., LOAD_CASES.index(name)] = load(mesh)
        for x in () if self.on_deck else (-self.barge.length / 2, self.barge.length / 2):
            moment, shear = unit_end_loads(mesh, x)
            moments, shears = [x, 1, -self.breadth * x**2 / 2], [1, 0, -self.breadth * x]
            forces += np.sign(x) / 2 * (moment[..., None] * moments + shear[..., None] * shears)
        return forces

    def supports(self, mesh: fem.ShellMesh) -> Mask:
        """Symmetry about the centreline, and three more that take no load."""
        fixed = np.zeros((len(mesh.points), 6), bool)
        fixed[at(mesh, 1, 0), 1::2] = True
        bilge = np.flatnonzero(at(mesh, 1, self.breadth / 2) & at(mesh, 2, 0))
        ends = bilge[mesh.points[bilge, 0].argsort()[[0, -1]]]
        fixed[ends, 2] = fixed[ends[0], 0] = True
        fixed[:, 2] |= self.on_deck & at(mesh, 2, 0)
        return fixed

    @property
    def _sizing(self) -> Sizing:
        return Sizing(min(self.barge.longitudinal_spacing, self.barge.frame_spacing / 4), growth=0.35)

    @cached_property
    def coarse(self) -> GlobalModel:
        mesh = mesh_shell(self.structure, replace(self._sizing, largest=self._sizing.largest / 2))
        forces, fixed = self.forces(mesh), self.supports(mesh)
        solver = fem.Solver(fem.assemble(mesh, self.material), fixed)
        displacements = solver.solve(forces)
        forces[fixed] = (solver.stiffness @ displacements)[fixed]
        return GlobalModel(self.structure, self.material, mesh, LOAD_CASES, forces, displacements, solver)

    def most_loaded(self, extremes: Floats) -> Stiffener:
        """The one with the most tension at the middle frame, in it or its plating, under loads (2, cases)."""
        mesh, beams, displacements = self.coarse.mesh, self.coarse.mesh.beams, self.coarse.displacements @ extremes.T
        ending = np.flatnonzero(at(mesh, 0, 0)[beams.nodes[:, 1]])
        outer = beam_stresses(mesh, self.material, displacements, self.barge.longitudinal.height)[1][ending].max(axis=1)
        cells = fem.shell_stresses(mesh, self.material, displacements, mesh.part != mesh.parts.index("frame"))
        apart = np.linalg.norm(cells.centres - mesh.points[beams.nodes[ending, 1]][:, None], axis=2)
        plating = np.linalg.eigvalsh(np.moveaxis(cells.membrane[apart.argmin(axis=1)], 3, 1)).max(axis=(1, 2))
        name = mesh.parts[beams.part[ending[np.maximum(outer, plating).argmax()]]]
        return next(each for each in self.structure.stiffeners if each.name == name)

    def fine(self, longitudinal: Stiffener, size: float) -> fem.ShellMesh:
        """That longitudinal is of shells from end to end, and its cells are of this size at the middle frame."""
        others = tuple(each for each in self.structure.stiffeners if each is not longitudinal)
        web, *flanges = longitudinal.panels()
        for flange in flanges if longitudinal.profile.profile != "tee" else ():
            # Starting the flange at the web's mid-plane avoids a strip half a thickness wide.
            origin = flange.frame.origin + flange.frame.axes[1] * web.thickness / 2
            flanges = [replace(flange, frame=replace(flange.frame, origin=origin))]
        foot, top = crossing(longitudinal)
        along = foot + np.outer(np.linspace(-1, 1, 17) * self.barge.frame_spacing, X)
        sizing = self._sizing.finer([foot, top], size).finer(along, self.barge.longitudinal_spacing / 5)
        return mesh_shell(Structure((*self.structure.panels, web, *flanges), others), sizing)

    def plastic(self, longitudinal: Stiffener, size: float, hardening: Hardening, layers: int = 5) -> PlasticModel:
        """The `fine` mesh under the load cases. Its shells yield by `hardening`, in that many `layers`."""
        mesh = self.fine(longitudinal, size)
        fixed, forces = self.supports(mesh), self.forces(mesh)
        return PlasticModel(mesh, self.material, hardening, fixed, forces, layers=layers, tolerance=1e-6)


def crossing(longitudinal: Stiffener) -> Floats:
    """The foot and the top of its web at the middle frame, (2, 3)."""
    height = longitudinal.depth - longitudinal.profile.flange[1] / 2
    return longitudinal.frame.to_outer(np.array([[0, 0, 0], [0, 0, height]]) + longitudinal.length / 2 * X)


def beam_stresses(
    mesh: fem.ShellMesh, material: Material, displacements: Floats, height: float
) -> tuple[Floats, Floats]:
    """At the fore end of beams along x: the mean stress, and that `height` above the nodes. Each is (beams, cases)."""
    beams = mesh.beams
    ends = beam_stiffness(mesh.points, beams, material) @ displacements[beams.nodes].reshape(
        -1, 12, displacements.shape[2]
    )
    force, rise = ends[:, 6], (beams.offset * beams.up).sum(axis=1, keepdims=True)
    moment = np.einsum("bi,bic->bc", np.cross(beams.up, X), ends[:, 9:]) - rise * force
    mean = force / beams.area[:, None]
    return mean, mean + moment * (height - rise) / beams.inertia[:, :1]


def widespread_stress(model: PlasticModel, displacements: Floats) -> float:
    """The von Mises membrane stress, in MPa, that a fiftieth of the shells' area exceeds in any case.

    `displacements` are elastic, (nodes, 6, cases).
    """
    membrane = fem.shell_stresses(model.mesh, model.sections.law.material, displacements).membrane
    stress = fem.von_mises(np.moveaxis(membrane, 3, 1)).max(axis=1)
    return float(np.quantile(stress, 0.98, weights=model.sections.areas.sum(axis=1), method="inverted_cdf"))
