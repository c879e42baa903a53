"""Embedded flaws and a weld's features in a ship: every route, against the same flaw in the handbook's plate."""

from pathlib import Path

import pytest
from pytest import approx

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.failure import reference_stress
from fe_pipeline.sif.handbook import CentreCrackedPanel, EmbeddedCrackedPlate, SurfaceCrackedPlate
from fe_pipeline.studies.kinds import load_case

CASE = Path(__file__).parents[2] / "cases" / "box_girder.toml"
WELD = {"misalignment": {"offset": 1.5}, "residual_shape": {"depth": [0, 0.4, 1], "factor": [1, 0, 0.6]}}
BURIED = {"type": "embedded", "lengths": [6], "heights": [5], "ligament": 3, "face": [0, 0, -1]}
SURFACE = {"type": "surface", "lengths": [20], "depths": [4], "direction": [0, 1, 0], "face": [0, 0, 1]}
WALL = {"thickness": 14, "width": 6000} | WELD


def ship(cracks, *routes, **weld):
    place = {"name": "deck", "position": [30000, -2000, 6000]} | (weld or WELD)
    return load_case(CASE).replace(routes=routes, locations=[place], cracks=[cracks])


def by_routes(case):
    with collecting_warnings():
        return [each.asked for each in case.transfers(case.global_model()).series]


@pytest.mark.parametrize(
    ("cracks", "plate", "size"),
    [
        (BURIED, EmbeddedCrackedPlate(**WALL, ligament=3), (6, 5)),
        (BURIED | {"ligament": 7}, EmbeddedCrackedPlate(**WALL, ligament=7), (6, 5)),
        (BURIED | {"sizing_error": {"length": 2, "height": 1}}, EmbeddedCrackedPlate(**WALL, ligament=2.5), (8, 6)),
        (SURFACE | {"sizing_error": {"height": 1, "factor": 1.1}}, SurfaceCrackedPlate(**WALL), (22, 5.5)),
        ({"type": "through", "lengths": [40], "sizing_error": {"length": 5}}, CentreCrackedPanel(**WALL), (45, None)),
    ],
)
def test_the_analytic_route_is_the_handbooks_plate(cracks, plate, size):
    (found,) = by_routes(ship(cracks, "analytic"))
    stress = found.stress[0, 0]
    known = plate.transfer_function(size[0], {"load": stress}, depths=size[1])
    assert found.along_fronts("K")[0, 0] / stress == approx(known.along_fronts("K")[0, 0] / stress, rel=1e-3)
    assert found.along_fronts("K_residual") == approx(known.along_fronts("K_residual"), rel=1e-3)
    assert reference_stress(found.ligament_stress[0, 0]) / known.reference_stress[0, 0] == approx(1, abs=0.012)


def test_an_embedded_flaw_by_finite_elements_through_the_chain():
    handbook, solved = by_routes(ship(BURIED, "analytic", "numeric"))
    assert solved.K.shape == (1, 2, 2, 3)
    assert solved.K[0, 0] / handbook.K[0, 0] == approx(1, abs=0.03)
    assert solved.K_residual == approx(handbook.K_residual, rel=0.03)
    assert solved.K_between[0, 0].max() / handbook.along_fronts("K")[0, 0].max() == approx(1, abs=0.03)


@pytest.mark.parametrize(
    ("cracks", "weld", "message"),
    [
        (BURIED | {"ligament": 10}, WELD, r"cracks\[1\]\.ligament: at 'deck'.*outside"),
        (BURIED | {"ligament": 0.3}, WELD, r"cracks\[1\]\.ligament.*a surface flaw of 11.3 × 5.3 mm"),
        (BURIED | {"lengths": [60]}, WELD, r"cracks\[1\]\.heights"),
        (BURIED, {"misalignment": {"offset": 15}}, r"locations\[1\]\.misalignment\.offset"),
        ({"type": "through", "lengths": [40], "sizing_error": {"height": 1}}, WELD, r"sizing_error\.height"),
    ],
)
def test_refusals_before_any_solve(cracks, weld, message):
    with pytest.raises(InputError, match=message):
        ship(cracks, "numeric", **weld).sites()


def test_a_running_crack_reaches_the_arrest_toughness_where_a_brittle_one_would_start():
    """With no plasticity to speak of, the critical length is where K is the toughness."""
    material = {"youngs_modulus": 2e5, "yield_strength": 1e5}
    assessment = {"K": 4000, "residual": 50, "interaction": "none"}
    case = ship({"type": "through", "lengths": [40]}, "analytic")
    with collecting_warnings():
        found = case.replace(material=material, assessment=assessment, arrest={"toughness": 4000}).analyse().fields()
    assert found["arrest"][0]["longest"] == approx(
        min(row["critical_length"] for row in found["critical_lengths"]), rel=5e-3
    )
