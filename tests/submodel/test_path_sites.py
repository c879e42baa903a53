"""A crack that turns and crosses a stiffener: its submodels against one model of the whole panel."""

import numpy as np
import pytest

from fe_pipeline.geometry import Location, PathCrack, StiffenedPanel
from fe_pipeline.geometry.crack_series import PathCracks
from fe_pipeline.materials import Material
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.sif.numeric import solve_crack
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.specimen_loads import Load
from fe_pipeline.sif.specimen_paths import SpecimenPaths
from fe_pipeline.sif.structure_paths import StructurePaths
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel

STEEL = Material(youngs_modulus=200_000)
BARS = {"profile": "flat_bar", "height": 120, "thickness": 12, "positions": [0]}
PANEL = StiffenedPanel(width=1600, height=2400, thickness=14, stiffeners=BARS, model="shell")
POINTS = [[-70, -15], [50, 0], [90, 20]]


def tension(mesh):
    """Of 1 MPa on both ends, over the plate and the stiffener."""
    forces = np.zeros((len(mesh.points), 6))
    for way in (-1, 1):
        end = np.flatnonzero(np.isclose(mesh.points[:, 1], way * 1200))
        end = end[mesh.points[end, 0].argsort()]
        forces[end, 1] = way * 14 * np.convolve(np.diff(mesh.points[end, 0]), [0.5, 0.5])
        bar = way * np.array([0, 120 * 12, 0])
        forces[end[abs(mesh.points[end, 0]).argmin()]] += np.r_[bar, np.cross([0, 0, -67], bar)]
    return forces


def test_both_submodels_agree_with_the_monolithic_model():
    structure, crack = PANEL.structure(), PathCrack(points=POINTS)
    whole = SpecimenPaths(PANEL, Load(tension=1), STEEL).solve(crack.place(PANEL), crack.length).transfer
    parent = GlobalModel.solve(structure, STEEL, Sizing(60), {"load": tension})
    series = PathCracks(points=[[x, y, 0] for x, y in POINTS], stiffener="intact")
    site = Site.of(structure, Location(name="panel", position=[0, 0, 0]), series, series.lengths[0], axis=None)
    shell = StructurePaths(structure, site, lambda: parent, MeshOptions(), ("load",)).solve(site.placed, 1.0).transfer
    assert shell.K[0, 0, :, 1] == pytest.approx(whole.K[0, 0, :, 1], rel=0.02)
    assert shell.K_II[0, 0, :, 1] == pytest.approx(whole.K_II[0, 0, :, 1], abs=0.02 * whole.K.max())
    solid = [front.three_points("interaction_integral")[1, 0, 0] for front in solve_crack(parent, site).fronts]
    assert solid == pytest.approx(whole.K[0, 0, :, 1], rel=0.02)
