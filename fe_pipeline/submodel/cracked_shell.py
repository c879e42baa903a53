"""A through crack in a shell submodel alone, with a rosette at each tip. The submodel is cut anew round each crack.

What the cracked submodel's cut carries, less what the uncracked one's does, goes back to the parent's factorisation.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.sizing import SHELL_PATH, Sizing
from fe_pipeline.submodel.chain_error import held_back
from fe_pipeline.submodel.crack_faces import FacePressure, face_forces
from fe_pipeline.submodel.cut import cut_box
from fe_pipeline.submodel.driven import DetailFeedback, DrivenShell
from fe_pipeline.submodel.options import MeshOptions, among_details, least_margin
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.refined_patch import refined_patches
from fe_pipeline.submodel.region import driven_nodes, holding_details, mesh_bare, mesh_with_rosettes, surroundings
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class CrackedShell:
    """In the crack's frame. `displacements` are (nodes, 6, cases), of which the parent's come first.

    `uncracked` are those of `shell.uncracked()`. `boundary_error` is the share of K that the cut may have held back.
    """

    shell: CrackMesh[ShellMesh]
    displacements: Floats
    uncracked: Floats
    boundary_error: float

    @classmethod
    def solve(cls, parent: GlobalModel, crack: PlacedCrack, options: MeshOptions, pressure: FacePressure) -> Self:
        """Of a through `crack` in its `parent`. The `pressure` on its faces has the parent's cases and some more.

        Raises `InputError` if an obstacle leaves the submodel no room.
        """
        crack = among_details(parent.structure, crack, bool(parent.surface_loads))
        frame, bounds = crack.frame, crack.bounds
        cell = float(parent.cell_sizes(frame.to_outer(crack.stress_point[None]))[0])
        cube = options.cube(crack, cell)
        cube = cube if options.submodel_size else holding_details(parent, frame, bounds, cube)
        structure = surroundings(parent, cube, frame, crack.body)
        box = cut_box(structure, bounds, cube, least_margin(crack), exact=options.submodel_size is not None)
        resolution = SHELL_PATH.refined(options.refinement)
        sizing = Sizing(options.margins(crack, cell)[0] / 9, resolution.growth)
        sizing = sizing.finer(np.vstack([crack.lines.mean(axis=1), crack.stress_point]), bounds.size / 12)
        shell = mesh_with_rosettes(parent, structure, box, sizing, crack, resolution)

        patches = refined_patches(parent, frame, frame.to_outer(shell.mesh.points[shell.cut]))[-1:]
        on_faces = face_forces(shell, pressure)
        spare = on_faces.shape[2] - len(parent.load_cases)
        cracked, whole = (
            DrivenShell(parent, mesh, frame, shell.cut, patches, spare=spare)
            for mesh in (shell.mesh, shell.uncracked())
        )
        cracked.forces += on_faces
        bare = whole
        if plain := mesh_bare(parent, frame, bounds, box, sizing, crack.body):
            bare = DrivenShell(parent, plain, frame, driven_nodes(parent, plain, box), patches, spare=spare)

        def settled(model: DrivenShell) -> Floats:
            if model is bare or not options.feedback:
                return model.solve()
            feedback = DetailFeedback(model, bare)
            return model.solve(feedback.yielded(feedback.settled))

        return cls(shell, settled(cracked), settled(whole), held_back(parent, crack, shell.mesh.points[shell.cut]))
