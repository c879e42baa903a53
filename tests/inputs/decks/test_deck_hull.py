"""A crack in a user's model. K is checked against σ √(π a), with σ from beam theory."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.geometry.bulk_carrier import BulkCarrier
from fe_pipeline.geometry.directed_cracks import DirectedCracks
from fe_pipeline.geometry.hull_cracks import EdgeCracks, Location, ThroughCracks
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Frame, X
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.sif.numeric import Site, solve_crack
from fe_pipeline.studies.model import ModelCase
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions

MESHES = Path(__file__).parents[3] / "meshes"
GIRDER, PANEL = MESHES / "box_girder.inp", MESHES / "stiffened_panel.bdf"
STEEL, DECK = Material(youngs_modulus=206000), Location(name="deck", position=(12300, 500, 4000))
AREAS, HEIGHTS = np.array([84000, 84000, 96000, 12000]), np.array([0, 4000, 2000, 3893])
AXIS = AREAS @ HEIGHTS / AREAS.sum()
STRESS = (4000 - AXIS) / (AREAS @ (HEIGHTS - AXIS) ** 2 + 96000 * 4000**2 / 12)
SQUARE = ThroughCracks(lengths=[100])


def prepared(hull, cracks=SQUARE, location=DECK, options=None):
    options = hull.mesh_options(options or MeshOptions())
    model = hull.round([location.position], 100, options)
    site = Site.of(model.structure, location, cracks, 100)
    return model.solve(STEEL, [site.placed], options), site, options


def intensity(*prepared):
    """K_I and K_II of the vertical moment, over σ √(π a)."""
    fronts = solve_crack(*prepared).fronts
    mean = np.mean([front.three_points("interaction_integral") for front in fronts], axis=0)
    return abs(mean[1, :2, 0]) / STRESS / np.sqrt(np.pi * 50)


def own_cases(**files):
    names = ("vertical", "horizontal")
    return {name: {"case": name, "moment": "100 MN m", "displacements": files.get(name)} for name in names}


@pytest.mark.filterwarnings("ignore:the estimated error of K .* under 'horizontal'")
def test_an_oblique_crack_under_unit_moments():
    oblique = DirectedCracks(lengths=[100], direction=(1, 3**0.5, 0.2), panel_width=1000)
    opening, sliding = intensity(*prepared(DeckHull(deck=GIRDER), oblique))
    assert (opening, sliding) == approx((0.75, 0.75**0.5 / 2), abs=0.02)


def test_the_users_own_displacements_drive_it(tmp_path):
    ModelCase(deck=GIRDER).run().save(tmp_path, pictures=False)
    files = {name: tmp_path / f"displacements_{n}_{name}.csv" for n, name in ((1, "vertical"), (2, "horizontal"))}
    assert intensity(*prepared(DeckHull(deck=GIRDER, load_cases=own_cases(**files))))[0] == approx(1, rel=0.02)
    with pytest.warns(AnalysisWarning, match=r"K about \d% low"):
        prepared(DeckHull(deck=GIRDER, load_cases=own_cases(**files)), options=MeshOptions(submodel_size=600))
    with pytest.raises(InputError, match="same displacements"):
        prepared(DeckHull(deck=GIRDER, load_cases=own_cases(**dict.fromkeys(files, files["vertical"]))))


def test_the_decks_own_cases_in_metres_equal_unit_moments(tmp_path):
    parent = prepared(DeckHull(deck=GIRDER))[0]
    mesh, beams = parent.mesh, parent.mesh.beams
    small = fem.Beams(
        beams.nodes, beams.up, beams.offset / 1e3, beams.area / 1e6, beams.inertia / 1e12, beams.torsion / 1e12,
        beams.shear_area / 1e6, beams.part,
    )  # fmt: skip
    metres = fem.ShellMesh(
        mesh.points / 1e3, mesh.quads, mesh.triangles, mesh.thickness / 1e3, mesh.part, mesh.parts, small
    )
    forces = 1e11 * parent.forces * np.repeat([1e-3, 1e-6], 3)[:, None]
    model = (metres, Material(youngs_modulus=2.06e8), fem.minimal_supports(mesh), forces)
    fem.write_abaqus(tmp_path / "m.inp", *model, load_cases=parent.load_cases, dialect="abaqus")
    hull = DeckHull(deck=tmp_path / "m.inp", length_unit="m", force_unit="kN", load_cases=own_cases())
    other = prepared(hull)[0]
    stresses = [
        fem.shell_stress_at(each.mesh, STEEL, each.displacements, DECK.position, "14 mm plating")[0]
        for each in (parent, other)
    ]
    assert stresses[1] == approx(stresses[0], abs=0.002 * STRESS)
    assert {each.profile for each in other.structure.stiffeners} == {Profile(height=200, thickness=12)}
    with pytest.raises(InputError, match="force_unit: makes the deck's Young's modulus 206 MPa"):
        prepared(hull.replace(force_unit="N"))


@pytest.mark.parametrize("dialect", ["calculix", "abaqus"])
def test_a_sloping_panel_is_rebuilt_from_rounded_coordinates(tmp_path, dialect):
    slope, flange = np.array([0, np.cos(0.6), np.sin(0.6)]), {"flange_width": 90, "flange_thickness": 15}
    profiles = [Profile(profile=name, height=250, thickness=10, **flange) for name in ("tee", "angle", "angle")]
    panels = [Panel.rectangle("a", 2000 * i * slope, 6000 * X, 2000 * slope, 14 + 4 * i) for i in range(2)]
    panels.append(Panel.rectangle("b", [0, 0, 0], 6000 * X, [0, -1000, 0], 14))
    frames = [Frame.of(y * slope, X, slope) for y in (500, 1000, 1500)]
    bars = [Stiffener("s", f, 6000, p, 14, hand) for f, p, hand in zip(frames, profiles, (1, 1, -1), strict=True)]
    mesh = mesh_shell(Structure(tuple(panels), tuple(bars)), Sizing(400))
    mesh.points[:] = mesh.points.round(2)
    fem.write_abaqus(tmp_path / "a.inp", mesh, STEEL, fem.minimal_supports(mesh), None, dialect=dialect)
    found = DeckHull(deck=tmp_path / "a.inp").round([(3000, 0, 0)], 100, MeshOptions()).structure
    assert sorted((each.thickness, round(each.shape.area / 6e6, 3)) for each in found.panels) == [
        (14, 1),
        (14, 2),
        (18, 2),
    ]
    assert all(each.normal[0] == 0 for each in found.panels)
    for ours, known in zip(sorted(found.stiffeners, key=lambda each: each.frame.origin[1]), bars, strict=True):
        assert (ours.profile, ours.hand, ours.length) == (known.profile, known.hand, approx(6000))
        assert ours.offset == approx(known.offset, abs=0.05)


def test_warped_and_curved_plating_keeps_its_area_and_stays_joined(tmp_path):
    mesh = mesh_shell(Structure((Panel.rectangle("a", [0, 0, 0], 4000 * X, [0, 4000, 0], 14),)), Sizing(500))
    x, y, _ = mesh.points.T
    mesh.points[:, 2] = (np.maximum(y - 2000, 0) ** 2 / 4000 * (1 + x / 8000)).round(2)
    fem.write_abaqus(tmp_path / "a.inp", mesh, STEEL, fem.minimal_supports(mesh), None)
    found = DeckHull(deck=tmp_path / "a.inp").round([(2000, 0, 0)], 100, MeshOptions()).structure
    assert max(each.shape.area for each in found.panels) == approx(8e6, rel=1e-3)
    assert sum(each.shape.area * abs(each.normal[2]) for each in found.panels) == approx(16e6, rel=1e-4)
    again = mesh_shell(found, Sizing(300))
    sides = np.vstack(
        [np.c_[cells.ravel(), np.roll(cells, 1, axis=1).ravel()] for cells in (again.quads, again.triangles)]
    )
    edges, uses = np.unique(np.sort(sides), axis=0, return_counts=True)
    assert abs(again.points[edges[uses == 1]].mean(axis=1)[:, :2] - 2000).max(axis=1) == approx(2000, abs=1)


def test_what_a_submodel_cannot_hold_is_refused_by_name(tmp_path):
    middle, small = Location(name="a", position=(1600, 1200, 0)), MeshOptions(submodel_size=1000)
    cases = {"vertical": {"case": 1, "moment": 1}, "horizontal": {"case": "weight", "moment": 1}}
    parent, site, _ = prepared(DeckHull(deck=PANEL, load_cases=cases), location=middle, options=small)
    small.check_room(parent.structure, site.placed)
    tee = Profile(profile="tee", height=250, thickness=10, flange_width=90, flange_thickness=15)
    assert {each.profile for each in parent.structure.stiffeners} == {tee}
    for card, words in (("CELAS2,5000,1.,111,3", "a spring, at node 111"), ("FORCE,1,111,,1.,1.", "a point load")):
        (tmp_path / "a.bdf").write_text(PANEL.read_text().replace("ENDDATA", f"{card}\nENDDATA"))
        parent, site, _ = prepared(DeckHull(deck=tmp_path / "a.bdf", load_cases=cases), location=middle, options=small)
        with pytest.raises(InputError, match=f"0 mm from {words}.*move it away"):
            small.check_room(parent.structure, site.placed)


def test_a_bulk_carrier_exported_and_read_back_has_the_same_k(tmp_path):
    hull, location = (
        BulkCarrier(breadth=27600, depth=15100, holds=1).hull(),
        Location(name="a", position=(14450, 11000, 15100)),
    )
    cracks, coarse = EdgeCracks(lengths=[100]), MeshOptions(size=1700)
    site = Site.of(hull.structure(), location, cracks, 100)
    parent = solve_hull(hull, STEEL, options=coarse)
    fem.write_abaqus(tmp_path / "ship.inp", parent.mesh, STEEL, fem.minimal_supports(parent.mesh), parent.forces)
    read_back = prepared(DeckHull(deck=tmp_path / "ship.inp"), cracks, location)
    assert intensity(*read_back)[0] == approx(intensity(parent, site)[0], rel=0.02)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_calculix_finds_the_same_deck_stress(tmp_path):
    (tmp_path / "job.inp").write_text(
        GIRDER.read_text().replace("*END STEP", "*EL PRINT, ELSET=S3_deck\nS\n*END STEP", 1)
    )
    subprocess.run(["ccx", "job"], cwd=tmp_path, check=True, capture_output=True)
    printed = (tmp_path / "job.dat").read_text().split("stresses")[1].split("\n\n")[1]
    theirs = np.median([float(line.split()[2]) for line in printed.splitlines()]) / 1e11
    parent = prepared(DeckHull(deck=GIRDER))[0]
    ours = fem.shell_stress_at(parent.mesh, STEEL, parent.displacements, DECK.position, "14 mm plating")[0][0, 0, 0]
    assert ours == approx(STRESS, rel=0.005)
    assert theirs == approx(ours, rel=0.03)
