"""A detail that only the submodel has, against closed forms and against one model that holds it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pytest import approx

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fem import shell_stress_at
from fe_pipeline.geometry import EdgeCracks, Hull, Location
from fe_pipeline.geometry.space import Box
from fe_pipeline.materials import Material
from fe_pipeline.meshing.region import mesh_region
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.sif.numeric import solve_crack
from fe_pipeline.sif.site import Site
from fe_pipeline.studies.model import ModelCase
from fe_pipeline.submodel import GlobalModel, MeshOptions, solve_hull
from fe_pipeline.submodel.driven import laid_back
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.shell_submodel import ShellSubmodel
from fe_pipeline.submodel.surface_loads import Pressure
from fe_pipeline.verification.details import in_one_model
from fe_pipeline.verification.random_details import host

STEEL = Material(youngs_modulus=206000)


def girder(detail, bottom=None, **more):
    corners = {"bottom": ([0, 0], [900, 0]), "side": ([900, 0], [900, 700]), "deck": ([0, 700], [900, 700])}
    plates = [{"name": name, "from": a, "to": b, "thickness": 12} for name, (a, b) in corners.items()]
    plates[0]["longitudinals"] = bottom
    return Hull(length=4000, plates=plates, details=[detail | {"name": "a"}], **more)


def test_an_insert_draws_its_load_from_a_parent_that_lacks_it():
    """A cut that is only driven, 120 mm from the insert, would give it nearly the strain of the plain plate."""
    insert = {"type": "butt", "plate": "deck", "position": [1700, 0, 700], "direction": [1, 0, 0]}
    hull, point = girder(insert | {"thickness": 30, "length": 600, "width": 500}), np.array([2000.0, 10, 700])
    loads = {"vertical": UNIT_MOMENTS["vertical"]}
    held = replace(hull.structure(), details=(), without_details=None)
    sizing = Sizing(250).finer(point + 40 * (np.indices((25, 23, 1)).reshape(3, -1).T - [12, 11, 0]), 20)
    whole, parent = (
        GlobalModel.solve(each, STEEL, sizing, loads, plane_ends=True) for each in (held, hull.structure())
    )
    local = ShellSubmodel.solve(parent, Box(point, point).grown(5), 200, Sizing(30))
    assert np.ptp(local.mesh.points[:, 0]) < 1200
    found, expected = (
        shell_stress_at(each.mesh, STEEL, each.displacements, point, "deck")[0][0, 0, 0] for each in (local, whole)
    )
    assert found == approx(expected, rel=0.01)


def test_a_crack_from_a_slot_has_the_k_of_one_model_that_holds_the_detail():
    """Under pressure, which the longitudinal brings to the floor from both its bays."""
    detail = {"type": "end_connection", "plate": "bottom", "frame": "floor", "position": [2000, 300, 0]}
    detail |= {"web_stiffener": {"width": 100, "thickness": 10}}
    bars = {"profile": "tee", "height": 160, "thickness": 9, "flange_width": 70, "flange_thickness": 12}
    hull = girder(detail, bars | {"positions": [300]}, frames=[{"name": "floor", "thickness": 10, "spacing": 1000}])
    structure = hull.structure()
    site = Site.of(structure, Location(name="here", hot_spot="a/slot_corner"), EdgeCracks(lengths=[30]), 30)
    loads = {"sea": Pressure(name="sea", plates=["bottom"]).on(structure)}
    with collecting_warnings():
        solution = solve_crack(solve_hull(hull, STEEL, [site.placed], MeshOptions(size=160), loads), site)
    expected = in_one_model(structure, site, STEEL, loads, 90)[0, 0]
    assert solution.fronts[0].three_points(solution.method)[1, 0, 0] == approx(expected, rel=0.02)


def test_a_bent_knuckle_has_the_pressure_of_the_plates_that_it_replaces():
    detail = {"type": "knuckle", "name": "a", "plates": ["inner bottom", "hopper"], "frame": "floor", "radius": 400}
    structure, point = host(detail | {"position": [4000, 2100, 1200]}).structure(), np.array([4000.0, 2100, 1200])
    cargo = Pressure(name="cargo", plates=["inner bottom", "hopper"], side="inside").on(structure)
    box = Box(point, point).grown(300)
    bent = mesh_region(structure, box, Sizing(30), np.zeros((0, 2, 3)), 7.5)
    assert cargo.on_cells(laid_back(structure, bent)).sum(axis=(0, 1)) == approx(
        [0, 300 * 600, -600 * 600], rel=0.002, abs=1
    )


def test_a_manhole_in_a_deck_has_kirschs_stress_and_bowies_k(tmp_path: Path):
    """3σ at the edge, and F = 2.773 for one crack of a tenth of the radius. The plate's width adds 0.3 % (Howland)."""
    cells, along, across = 24, *np.array([[2, 1, 2], [1, 2, -2]]) / 3
    node = 1 + np.arange((cells + 1) ** 2).reshape(cells + 1, -1)
    lines = ["SOL 101", "CEND", "SPC = 1", "LOAD = 1", "BEGIN BULK", "MAT1,1,206000.,,0.0", "PSHELL,1,1,10.,1"]
    for (i, j), label in np.ndenumerate(node):
        point = 6000 * ((i / cells - 0.5) * along + (j / cells - 0.5) * across)
        lines.append(f"GRID,{label},," + ",".join(f"{x:.8f}" for x in point))
        lines += [f"CQUAD4,{label},1,{label},{label + cells + 1},{label + cells + 2},{label + 1}"] * (max(i, j) < cells)
    for j, (held, loaded) in enumerate(zip(node[0], node[-1], strict=True)):
        force = 1000 * 6000 / cells / (1 + (j in (0, cells)))
        lines += [f"SPC1,1,123456,{held}", f"FORCE,1,{loaded},,{force:.4f}," + ",".join(f"{x:.10f}" for x in along)]
    (tmp_path / "plate.bdf").write_text("\n".join([*lines, "ENDDATA"]))
    hole = {
        "type": "manhole",
        "name": "hole",
        "member": "10 mm plating",
        "position": [0, 0, 0],
        "direction": along.tolist(),
    }
    case = ModelCase(
        deck=tmp_path / "plate.bdf",
        details=[hole | {"length": 320, "width": 320}],
        locations=[{"name": "edge", "hot_spot": "hole/edge_90"}],
        cracks=[{"type": "edge", "lengths": [16]}],
    )
    (transfer,) = case.run().cracks.transfer_functions
    assert transfer.stress[0, 0] == approx(301, rel=0.02)
    assert transfer.K[0, 0, 0, 1] == approx(2.773 * 100.3 * np.sqrt(np.pi * 16), rel=0.015)
