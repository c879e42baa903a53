"""Offset plating, parts of their own material, rods and shear centres, in plain meshes."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisError, InputError
from fe_pipeline.fem.imported import solve_model
from fe_pipeline.fem.plastic import Hardening, PlasticModel
from fe_pipeline.inputs.decks import read_deck
from fe_pipeline.materials import Material

ALLOY = Material(youngs_modulus=70_000, poisson_ratio=0.33)
TENSION = np.diag([100.0, 0, 0])


def bars(nodes, part=0, **section):
    section = {"up": (0, 0, 1), "offset": (0, 0, 0), "inertia": (0, 0, 0), "torsion": 0, "shear_area": (0, 0)} | section
    columns = {name: np.array([value] * len(nodes), float) for name, value in section.items()}
    return fem.Beams(nodes=np.array(nodes), part=np.full(len(nodes), part), **columns)


def strip(build, **changes):
    """100 × 20 × 4 mm, with quadrilaterals and triangles."""
    return replace(build.plate(np.linspace(0, 100, 6), [0, 10, 20], 4.0, split=slice(4, 6)), **changes)


def solved(mesh, material, forces):
    return fem.Solver(fem.assemble(mesh, material), fem.minimal_supports(mesh)).solve(forces)


def pulled(mesh):
    facets = fem.BoundaryFacets.of(mesh)
    return facets.forces((facets.normals @ TENSION)[..., None])


def test_an_offset_plate_bends_under_a_pull_on_its_nodes_and_not_under_one_on_itself(build, steel):
    mesh = strip(build, offset=np.full(12, 3.0))
    assert np.ptp(fem.BoundaryFacets.of(mesh).points[:, 2]) == approx(4)
    assert fem.BoundaryFacets.of(mesh).points[:, 2].max() == approx(5)
    for forces, moment in ((pulled(mesh), 0), (pulled(strip(build)), -6 * 3 / 4)):
        moved = solved(mesh, steel, forces)
        found = fem.shell_stresses(mesh, steel, moved)
        assert found.centres[:, 2] == approx(3)
        assert np.allclose(found.membrane[..., 0], TENSION, atol=1e-6)
        assert np.allclose(found.bending[..., 0], moment * TENSION, atol=1e-6)
        for height in (0, 3):
            at = fem.shell_stress_at(mesh, steel, moved, np.array([33, 7, height]), "plate")
            assert np.allclose(np.array(at)[..., 0], [TENSION, moment * TENSION], atol=1e-6)


def with_rods(build):
    """An alloy plate between two steel rods of 30 mm², and the forces that stretch all three by 0.1 %."""
    edges = [(node, node + 3) for first in (0, 2) for node in range(first, 15, 3)]
    mesh = strip(build, parts=("plate", "rod"), beams=bars(edges, 1, area=30), materials={"plate": ALLOY})
    forces = 0.7 * pulled(mesh)
    forces[[0, 2, 15, 17], 0, 0] += 200 * 30 * np.array([-1, -1, 1, 1])
    return mesh, forces


def test_rods_along_a_plate_of_another_material_share_its_strain(build, steel):
    mesh, forces = with_rods(build)
    moved = solved(mesh, steel, forces)
    assert moved[15:, 0] - moved[:3, 0] == approx(0.1)
    assert np.allclose(fem.shell_stresses(mesh, steel, moved).membrane[..., 0], 0.7 * TENSION, atol=1e-6)
    other = replace(mesh, materials={"rod": steel})
    assert np.allclose(solved(other, ALLOY, forces), moved)
    with pytest.raises(InputError, match=r"no part 'rods'.*mean"):
        fem.assemble(replace(mesh, materials={"rods": steel}), ALLOY)
    with pytest.raises(InputError, match="yields by one law"):
        PlasticModel(mesh, steel, Hardening(stress=[300]), fem.minimal_supports(mesh), forces)


def test_a_written_deck_keeps_offsets_materials_and_rods(build, steel, tmp_path):
    mesh, forces = with_rods(build)
    mesh = replace(mesh, offset=np.linspace(-2, 3, 12))
    fem.write_abaqus(tmp_path / "a.inp", mesh, steel, fem.minimal_supports(mesh), forces)
    deck = read_deck(tmp_path / "a.inp", "abaqus")
    assert np.allclose(solve_model(deck.model, deck.load_cases).displacements, solved(mesh, steel, forces), atol=1e-7)


def test_the_free_end_of_a_rod_is_a_mechanism(build, steel):
    mesh = build.shell([(0, 0, 0), (100, 0, 0)], beams=bars([(0, 1)], area=30))
    with pytest.raises(AnalysisError, match=r"node 1 .* no stiffness"):
        fem.Solver(fem.assemble(mesh, steel), np.outer([1, 0], np.ones(6)))


def test_a_cantilever_twists_about_its_shear_centre(build, steel):
    """With no shear area it bends as Euler and Bernoulli's: P L³ / 3 E I, and the twist is P e L / G J."""
    beams = bars([(0, 1)], area=1500, inertia=(3e6, 1e6, 0), torsion=5e4, shear_centre=(-20, 0))
    mesh, forces = build.shell([(0, 0, 0), (500, 0, 0)], beams=beams), np.zeros((2, 6, 1))
    forces[1, 2] = 1000
    tip = fem.Solver(fem.assemble(mesh, steel), np.outer([1, 0], np.ones(6))).solve(forces)[1, :, 0]
    twist = 1000 * 20 * 500 / (steel.shear_modulus * 5e4)
    assert tip[[2, 3]] == approx([1000 * 500**3 / (3 * 200_000 * 3e6) + 20 * twist, twist])


@pytest.mark.parametrize("dimension", [2, 3])
def test_layers_of_two_moduli_share_a_strain(dimension, build, steel):
    mesh = build.block(*[[0, 1, 2]] * dimension)
    mesh = replace(mesh, moduli=np.where(mesh.points[mesh.cells, 1].mean(axis=1) > 1, 0.35, 1.0))
    facets = fem.BoundaryFacets.of(mesh)
    tractions = facets.normals @ TENSION * np.where(facets.centres[:, 1:2] > 1, 0.35, 1.0)
    stresses = fem.continuum_stresses(mesh, steel, solved(mesh, steel, facets.forces(tractions[..., None])))
    assert np.allclose(stresses[..., 0], mesh.moduli[:, None, None] * TENSION, atol=1e-8)


def test_a_part_of_a_mesh_keeps_what_its_cells_had(build):
    mesh = replace(with_rods(build)[0], offset=np.arange(12.0))
    part = mesh.only(np.arange(12) % 4 == 1, mesh.beams.nodes[:, 0] < 3)
    assert part.corners.tolist() == [*mesh.quads[[1, 5]].tolist(), mesh.triangles[1, [0, 1, 2, 2]].tolist()]
    assert (part.offset.tolist(), part.materials) == ([1, 5, 9], mesh.materials)
    assert part.beams.nodes.tolist() == [[0, 3], [2, 5]]
    assert not len(mesh.only(mesh.part == 0).beams.nodes)
