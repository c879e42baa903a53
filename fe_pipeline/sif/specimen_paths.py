"""A specimen in which a crack grows: K at its tips, and the stress on what is left of its section."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fe_pipeline.geometry.bodies import BendSpecimen, Body, CompactTension, StiffenedPanel
from fe_pipeline.geometry.fronts import Crossing, PlacedCrack
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.sizing import PLANE_PATH, SHELL_PATH
from fe_pipeline.sif.factors import front_factors, largest_error
from fe_pipeline.sif.path_solution import METHOD, PathSolution
from fe_pipeline.sif.rim_stress import RimStress
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.sif.specimen_loads import Load
from fe_pipeline.submodel.crack_faces import face_forces
from fe_pipeline.units import Floats

LOAD_CASE = "load"
_STRIPS = 4000


@dataclass(frozen=True)
class SpecimenPaths:
    """A `PathModel` of a flat `body`, whose one load case is the whole `load`."""

    body: Body
    load: Load
    material: Material
    crossing: Crossing = "intact"

    @cached_property
    def _plating(self) -> Plating:
        structure = self.body.structure()
        return Plating.round(structure, structure.vertices, 1.0)

    def plating(self, points: Floats, reach: float) -> Plating:
        return self._plating

    @property
    def nominal_stress(self) -> float:
        """In MPa: the largest of the load's stresses, or its force over the width and the thickness."""
        load = self.load
        faces = load.crack_face if isinstance(load.crack_face, float) else max(load.crack_face.samples()[1], key=abs)
        stresses = load.tension, load.shear, load.bending, load.plate_bending, load.pressure, faces
        return float(max(load.force / self.body.width / self.body.thickness, *stresses, key=abs))

    def _meshed(self, crack: PlacedCrack) -> tuple[Specimen, CrackMesh[Any]]:
        specimen = Specimen(self.body, crack, self.load, SHELL_PATH if self.body.model == "shell" else PLANE_PATH)
        return specimen, specimen.mesh()

    def rims(self, crack: PlacedCrack) -> tuple[RimStress, ...]:
        specimen, cracked = self._meshed(crack)
        return specimen.rims(cracked, self.displacements(specimen, cracked)[..., :1], self.material)

    def solve(self, crack: PlacedCrack, length: float) -> PathSolution:
        specimen, cracked = self._meshed(crack)

        def pressure(points: Floats) -> Floats:
            return np.column_stack([specimen.pressure(points), np.ones(len(points))])

        u = self.displacements(specimen, cracked)
        plane_strain = self.body.model == "plane_strain"
        fronts = front_factors(cracked, u, self.material, plane_strain=plane_strain, pressure=pressure)
        return PathSolution.of(
            crack,
            cracked,
            np.eye(3),
            fronts,
            location=self.body.shape,
            load_cases=(LOAD_CASE,),
            lengths=np.array([length]),
            stress=np.full((1, 1), self.nominal_stress),
            ligament_stress=self.ligament_stress(crack)[None, None],
            error=np.array([largest_error(fronts, METHOD)]),
        )

    def displacements(self, specimen: Specimen, cracked: CrackMesh[Any]) -> Floats:
        """(nodes, dofs, 2) of the `cracked` mesh of a `specimen`: under the load, and a unit pressure on the faces."""
        opening = face_forces(cracked, lambda points: np.ones((len(points), 1)))
        return specimen.solve(cracked, self.material, np.concatenate([specimen.forces(cracked), opening], axis=2))

    def ligament_stress(self, crack: PlacedCrack) -> Floats:
        """(3, 3), as a transfer function has it, by the statics of the section that is left beside the `crack`.

        The crack is projected across the width, with any hole that lies within a diameter of one of its ends. A
        stiffener counts for nothing, and one that the crack has passed sheds its force on the plate.
        """
        body, load, plate = self.body, self.load, self._plating.whole.panels[0]
        course = crack.frame.to_outer(np.asarray(crack.course))
        (left, right), width = (plate.bounds.low[0], plate.bounds.high[0]), body.width
        strip = (right - left) / _STRIPS
        x = left + (np.arange(_STRIPS) + 0.5) * strip
        lost = [(course[:, 0].min(), course[:, 0].max())]
        for hole in plate.openings:
            if abs(course[[0, -1], 1] - hole.frame.origin[1]).min() < 2 * hole.radius:
                lost.append(hole.frame.origin[0] + np.array([-1, 1]) * hole.radius)
        kept = np.min([np.clip(0.5 + np.maximum(low - x, x - high) / strip, 0, 1) for low, high in lost], axis=0)
        kept = strip * np.maximum(kept, 1e-6)
        # Forces and moments are per unit thickness, and moments are about x = 0.
        force, moment = load.tension * width, -load.bending * width**2 / 6
        if isinstance(body, CompactTension):
            force, moment = load.force / body.thickness, -load.force / body.thickness * width / 2
        if isinstance(body, BendSpecimen):
            moment = -load.force / body.thickness * body.rollers[1, 1] / 2
        across = np.linspace(*lost[0], 50)
        on_faces = load.on_faces(np.column_stack([across, np.full(50, course[:, 1].mean()), np.zeros(50)]))
        shed = [*zip(across, on_faces * np.ptp(across) / 50, strict=True)]
        if isinstance(body, StiffenedPanel):
            area = body.stiffeners.section().area / body.thickness
            passed = [each for each in body.stiffeners.positions if lost[0][0] <= each <= lost[0][1]]
            shed += [(each, area * (load.tension - 2 * load.bending * each / width)) for each in passed]
        force, moment = force + sum(each for _, each in shed), moment + sum(at * each for at, each in shed)
        net, middle = kept.sum(), x[np.searchsorted(kept.cumsum(), kept.sum() / 2)]
        bending = load.plate_bending - 0.75 * load.pressure * (np.ptp(plate.vertices[:, 1]) / body.thickness) ** 2
        stress = np.zeros((3, 3))
        stress[0] = force / net, 0, load.shear * width / net
        stress[1, 0] = bending * width / net
        stress[2, 0] = -1.5 * (moment - force * (kept @ x) / net) / (kept @ abs(x - middle))
        return stress
