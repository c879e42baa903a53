"""Checks of a crack in a detail: against one model that holds the detail, and against CalculiX on the same solid."""

import subprocess
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from fe_pipeline.fem import assemble, read_calculix_displacements, write_abaqus
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_cracked_shell
from fe_pipeline.meshing.sizing import SHELL, Sizing
from fe_pipeline.sif.factors import front_factors
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.site import Site
from fe_pipeline.submodel.hull_ends import SupportedMesh, solve_with_plane_ends
from fe_pipeline.submodel.parent import NodalLoad
from fe_pipeline.units import Floats


def in_one_model(
    structure: Structure, site: Site, material: Material, loads: Mapping[str, NodalLoad], size: float
) -> Floats:
    """The mean K_I (fronts, loads) in MPa √mm of a through crack, from one shell model of a whole hull.

    It has the hull's details, its stiffeners as shells, cells of at most `size` mm, and a rosette at each tip. K is by
    the interaction integral.
    """
    crack, sizing = site.placed, Sizing(size, 1.5 * SHELL.growth)
    for detail in structure.details:
        sizing = sizing.finer(crack.frame.to_local(detail.fine), detail.cell / 2)
    cracked = mesh_cracked_shell(structure.seen_from(crack.frame), crack, sizing, SHELL).mapped(crack.frame.to_outer)
    forces = np.stack([load(cracked.mesh) for load in loads.values()], axis=2)
    supported = partial(SupportedMesh, assemble(cracked.mesh, material))
    moved = solve_with_plane_ends(cracked.mesh, supported, forces, list(loads))[1]
    return np.array(
        [each.three_points("interaction_integral")[1, 0] for each in front_factors(cracked, moved, material)]
    )


def openings(solution: CrackSolution, case: int) -> tuple[Floats, Floats]:
    """Ours and CalculiX's, in mm at each pair of nodes on the faces, under a load `case` with no load on the solid.

    The exported solid has our displacements on its cut.
    """
    solid, ours = solution.local.solid, solution.local.solid_displacements[..., [case]]
    size = 1 / abs(ours - ours.mean(axis=0)).max()
    ours = size * (ours - ours.mean(axis=0))  # CalculiX prints seven digits.
    fixed = np.repeat(np.isin(np.arange(len(ours)), solid.cut)[:, None], 3, axis=1)
    with tempfile.TemporaryDirectory() as folder:
        write_abaqus(Path(folder, "job.inp"), solid.mesh, solution.local.material, fixed, None, ours)
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        theirs = read_calculix_displacements(Path(folder, "job.dat"))
    first, second = ((each[-len(solid.doubled) :] - each[solid.doubled])[:, 1, 0] / size for each in (ours, theirs))
    return first, second
