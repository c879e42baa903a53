"""Cracks in a model that is no ship, under its own load cases."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.sif.transfer import ERROR_PARTS, TransferFunction
from fe_pipeline.studies.kinds import case_class, load_case
from fe_pipeline.studies.model import ModelCase

ROOT = Path(__file__).parents[2]
U, V = np.array([[2, 1, 2], [1, 2, -2]]) / 3
CELLS, SIDE = 10, 4.0
CRACK = {"type": "through", "direction": (V + U / 2).tolist(), "lengths": [100]}


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    """A tilted plate 10 mm thick, in m and kN, with one edge held: pulled by 100 MPa along U, and pushed by 50."""
    node = 1 + np.arange((CELLS + 1) ** 2).reshape(CELLS + 1, -1)
    lines = ["SOL 101", "CEND", "SPC = 1"]
    for number, name in enumerate(["pull", "push"], 1):
        lines += [f"SUBCASE {number}", f"LABEL = {name}", f"LOAD = {number}"]
    lines += ["BEGIN BULK", "MAT1,1,2.06e8,,0.0", "PSHELL,1,1,0.01,1"]
    for (i, j), label in np.ndenumerate(node):
        point = SIDE * ((i / CELLS - 0.5) * U + (j / CELLS - 0.5) * V)
        lines.append(f"GRID,{label},," + ",".join(f"{x:.10f}" for x in point))
        if i < CELLS and j < CELLS:
            lines.append(f"CQUAD4,{label},1,{label},{node[i + 1, j]},{node[i + 1, j + 1]},{label + 1}")
    for j, (held, loaded) in enumerate(zip(node[0], node[-1], strict=True)):
        force = 1e5 * 0.01 * SIDE / CELLS / (1 + (j in (0, CELLS)))
        lines.append(f"SPC1,1,123456,{held}")
        for number, share in [(1, 1), (2, -0.5)]:
            lines.append(f"FORCE,{number},{loaded},,{share * force:.4f}," + ",".join(f"{x:.10f}" for x in U))
    path = tmp_path_factory.mktemp("plate") / "plate.bdf"
    path.write_text("\n".join([*lines, "ENDDATA"]))
    keys = {"deck": path, "length_unit": "m", "force_unit": "kN"}
    return keys | {"locations": [{"name": "centre", "position": [0, 0, 0]}], "cracks": [CRACK]}


@pytest.fixture(scope="module")
def saved(plate, tmp_path_factory):
    folder, cracks = tmp_path_factory.mktemp("out"), [CRACK | {"name": "edge", "lengths": [100, 140]}]
    ModelCase.parse(plate | {"cracks": cracks}).run().save(folder, pictures=False)
    return folder


def test_an_inclined_crack_has_the_infinite_plates_K_under_each_load_case(saved):
    results = json.loads((saved / "results.json").read_text())
    rows = results["transfer_functions"]
    assert (len(rows), len({row["load_case"] for row in rows}), results["warnings"]) == (4, 2, [])
    for row, stress in zip(rows, [100, -50, 100, -50], strict=True):
        K = stress * np.sqrt(np.pi * row["length"] / 2)
        assert row["stress_per_moment"] == approx(0.8 * stress, rel=1e-4)
        assert row["K_per_moment"] == approx([0.8 * K] * 2, rel=0.015)
        assert np.abs(row["K_II_per_moment"]) == approx([0.4 * abs(K)] * 2, rel=0.03)
        assert sum(row["error_parts"][name] for name in ERROR_PARTS) == approx(row["error_estimate"])
    assert "element" in rows[0]["member"]
    assert len(results["submodels"][0]["error_parts"]) == 3
    assert "crack&#39;s mesh" in (saved / "report.html").read_text(encoding="utf-8")


def test_a_saved_crack_grows_at_both_tips_whatever_its_name(saved):
    """With m = 2, N = ln(140/100) / (C π (Δσ² + Δτ²)), as K_II adds to K_I in squares."""
    (path,) = (saved / "transfer_functions").iterdir()
    transfer = TransferFunction.load(path)
    assert (transfer.crack, transfer.tips) == ("edge", 2)
    tables = {
        "detail": {"type": "transfer_function", "file": path},
        "crack": {"length": 100, "final_length": 140},
        "load": {"stress_range": 80, "load_case": transfer.load_cases[0]},
        "law": {"name": "paris", "C": 1e-10, "m": 2, "units": "mm"},
    }
    with collecting_warnings():
        life = case_class("growth").parse(tables).run().life.cycles
    assert life == approx(np.log(1.4) / (1e-10 * np.pi * (80**2 + 40**2)), rel=0.03)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"locations": []}, "locations"),
        ({"cracks": []}, "locations"),
        ({"cracks": [{"type": "through", "lengths": [100]}]}, "cracks[1].direction"),
        ({"cracks": [CRACK | {"lengths": [5000]}]}, "cracks[1].lengths"),
        ({"locations": [{"name": "off", "position": [0, 0, 500]}]}, "locations[1].position"),
        ({"mesh": {"size": 100}}, "mesh.size"),
        ({"profiles": {"tee": {"profile": "flat_bar", "height": 100, "thickness": 10}}}, "profiles"),
        ({"force_unit": "mm"}, "force_unit"),
    ],
)
def test_bad_input_is_refused_before_any_solve(plate, change, key):
    with pytest.raises(InputError) as caught:
        [check() for check in ModelCase.parse(plate | change).checks()]
    assert caught.value.key == key


def test_units_that_give_no_metals_modulus_are_named(plate):
    with collecting_warnings() as found:
        ModelCase.parse(plate | {"force_unit": "N"}).checks()[0]()
    assert "Young's modulus is 206 MPa" in found[0]


def test_the_samples_cracks_fit():
    with collecting_warnings() as found:
        sites = [site for check in load_case(ROOT / "cases/model_crack.toml").checks() for site in check()]
    assert ([site.tips for site in sites], found) == ([1, 2, 2], [])
