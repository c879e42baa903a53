import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.fem import BoundaryFacets
from fe_pipeline.fem.basis import Bases
from fe_pipeline.geometry import FlatPlate, Panel, Structure, SurfaceCrack, ThroughCrack
from fe_pipeline.geometry.space import X, Y, Z, rotation
from fe_pipeline.meshing import Sizing, mesh_shell
from fe_pipeline.meshing.sizing import SOLID
from fe_pipeline.sif import Load
from fe_pipeline.sif.specimen import Specimen


def free_length(mesh):
    """Of the edges that belong to one cell: any gap between panels would add to it."""
    boundary = BoundaryFacets.of(mesh)
    return boundary.weights[~boundary.broad].sum() / mesh.thickness[0]


@settings(max_examples=12)
@given(st.floats(20, 160), st.floats(100, 900), st.floats(-80, 80))
def test_panels_that_cross_or_abut_share_their_edges(angle, place, turn):
    axes = rotation(Z, turn) @ rotation(X, turn / 2)
    lean = rotation(Y, angle) @ X
    sides = [([0, 0, 0], 1000 * X, 600 * Y), (place * X - 90 * lean, 200 * lean, 600 * Y), ([0, 300, 0], 50 * X, 9 * Z)]
    panels = [Panel.rectangle(str(i), *(axes @ np.array(each) for each in side), 10) for i, side in enumerate(sides)]
    mesh = mesh_shell(Structure(tuple(panels)), Sizing(120))
    assert free_length(mesh) == pytest.approx(3200 + 1600 + 68, rel=1e-6)
    assert BoundaryFacets.of(mesh).weights[BoundaryFacets.of(mesh).broad].sum() == pytest.approx(
        2 * (600000 + 120000 + 450), rel=1e-6
    )


def test_solid_has_the_bodys_volume_and_the_cracks_area():
    body = FlatPlate(width=100, height=120, thickness=20, model="solid")
    cracked = Specimen(body, SurfaceCrack(length=30, depth=8).place(body), Load(tension=1)).mesh()
    volume = Bases.of(cracked.mesh).cells(np.arange(len(cracked.mesh.cells)), 4).weights.sum()
    assert volume == pytest.approx(100 * 120 * 20, rel=1e-9)
    faces = BoundaryFacets.of(cracked.mesh, within=cracked.on_crack).weights.sum()
    assert faces == pytest.approx(np.pi * 15 * 8, rel=1e-4)
    assert BoundaryFacets.of(cracked.uncracked()).weights.sum() == pytest.approx(2 * (100 * 120 + 220 * 20), rel=1e-9)


@pytest.mark.parametrize("model", ["plane_stress", "solid"])
def test_first_node_behind_the_front_is_at_the_quarter_point(model):
    body = FlatPlate(width=400, height=400, thickness=5, model=model)
    cracked = Specimen(body, ThroughCrack(length=200).place(body), Load(tension=1)).mesh()
    for front in cracked.fronts:
        tips = cracked.mesh.points[front.nodes[::2], None]
        quarter, corner = np.linalg.norm(cracked.mesh.points[front.faces[0, :, :2]] - tips, axis=2).T
        assert quarter == pytest.approx(corner / 4)
    # The mouth between the two rosettes is divided like any other edge.
    assert np.diff(np.unique(cracked.mesh.points[cracked.doubled, 0].round(6))).max() < 25


@given(st.integers(0, 5))
def test_each_refinement_halves_the_tip_elements(level):
    coarse, fine = (each.ratio ** (1 - each.rings) for each in (SOLID.refined(level), SOLID.refined(level + 1)))
    assert fine == pytest.approx(coarse / 2)


def test_a_broken_pipe_is_still_an_error_after_meshing():
    script = """
import os
from fe_pipeline.meshing.session import gmsh_session
with gmsh_session():
    pass
reader, writer = os.pipe()
os.close(reader)
os.write(writer, b"x")
"""
    assert "BrokenPipeError" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
