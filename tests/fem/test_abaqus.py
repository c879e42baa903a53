"""CalculiX, given our export, must find our displacements."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from fe_pipeline import fem
from fe_pipeline.fem import minimal_supports, write_abaqus
from fe_pipeline.fem.sections import fitted_plates
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Frame
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing

STEEL = Material(youngs_modulus=206000, poisson_ratio=0.3)
PROFILES = [
    Profile(height=150, thickness=12),
    Profile(profile="tee", height=250, thickness=10, flange_width=90, flange_thickness=15),
    Profile(profile="bulb_flat", height=200, thickness=10),
]
needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")


def calculix(folder, *model, **options):
    fem.write_abaqus(folder / "job.inp", *model, **options)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    return fem.read_calculix_displacements(folder / "job.dat")


@pytest.mark.parametrize("profile", PROFILES)
def test_a_profile_is_found_from_its_constants(profile):
    known = profile.section()
    for fact in ({"web_area": profile.height * profile.thickness}, {"centroid": known.centroid[1]}):
        plates = fitted_plates(known.area, known.inertia, **fact)[0].plates
        assert plates[0][2] == pytest.approx(profile.thickness, rel=1e-4)
        assert plates[-1][1] + plates[-1][3] / 2 == pytest.approx(profile.height, rel=1e-4)


@needs_calculix
@pytest.mark.parametrize("profile", PROFILES)
def test_stiffened_cantilever(tmp_path, profile):
    plate = Panel.rectangle("plate", [0, -300, 0], [4000, 0, 0], [0, 600, 0], 12)
    bars = tuple(Stiffener("bar", Frame.of([0, 150 * hand, 0]), 4000, profile, 12, hand) for hand in (-1, 1))
    mesh = mesh_shell(Structure((plate,), bars), Sizing(75))
    fixed, tip = np.repeat(mesh.points[:, :1] < 1e-6, 6, axis=1), mesh.points[:, 0] > 3999
    forces = np.zeros((*fixed.shape, 2))
    forces[tip, 0, 0] = forces[tip, 2, 1] = 100
    ours = fem.Solver(fem.assemble(mesh, STEEL), fixed).solve(forces)
    theirs = calculix(tmp_path, mesh, STEEL, fixed, forces, load_cases=["pull", "lift"])
    assert theirs[tip, 2].mean(axis=0) == pytest.approx(ours[tip, 2].mean(axis=0), rel=0.03)


@needs_calculix
@pytest.mark.parametrize("dimension", [2, 3])
def test_continuum_with_prescribed_displacements_in_turned_frames(tmp_path, dimension):
    corners = np.vstack([np.zeros(dimension), 10 * np.eye(dimension)])
    points = np.vstack([corners, corners[np.array(fem.mesh.EDGES[dimension])].mean(axis=1)])
    mesh, random = fem.ContinuumMesh(points, np.arange(len(points))[None]), np.random.default_rng(1)
    fixed = np.zeros(points.shape, bool)
    fixed[:dimension], fixed[dimension, -1] = True, True
    frames = np.linalg.qr(random.normal(size=(len(points), 3, 3)))[0] if dimension == 3 else None
    forces, moved = random.normal(size=(2, *points.shape, 2)) * np.reshape([100, 1e-3], (2, 1, 1, 1))
    ours = fem.Solver(fem.assemble(mesh, STEEL), fixed, frames).solve(forces, moved)
    theirs = calculix(tmp_path, mesh, STEEL, fixed, forces, moved, frames)
    # CalculiX gives a plane cell a thickness, and so some restraint across it.
    assert theirs[:, :dimension] == pytest.approx(ours, abs=(1e-5 if dimension == 3 else 0.02) * abs(ours).max())


@pytest.mark.parametrize("names", [["中拱", "中垂"], ["a b", "A-B"], ["?", "!"], ["x" * 60 + "1", "x" * 60 + "2"]])
def test_load_cases_that_differ_are_exported_under_names_that_differ(tmp_path, build, steel, names):
    box = build.block([0, 1], [0, 1], [0, 1])
    fixed = minimal_supports(box)
    write_abaqus(tmp_path / "job.inp", box, steel, fixed, np.zeros((*fixed.shape, 2)), load_cases=names)
    assert len(set(re.findall(r"\*STEP, NAME=(\w+)", (tmp_path / "job.inp").read_text().upper()))) == 2
