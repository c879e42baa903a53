"""Torsion of open sections, against Vlasov's theory.

The channel's constants and the cantilever's bimoment are those of Timoshenko and Gere, Theory of Elastic Stability,
chapter 5. The global model is held to them within 3 %.
"""

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.fem import shell_stress_at
from fe_pipeline.geometry import BulkCarrier, ContainerShip, GirderStress, Hull
from fe_pipeline.geometry.girder_stress import is_open
from fe_pipeline.materials import Material
from fe_pipeline.studies.cracked.load_cases import LoadCases
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions

STEEL = Material(youngs_modulus=200000)
LENGTH, WEB, FLANGE, T = 12000, 1000, 500, 20
PLATES = [
    {"name": "bottom", "from": [0, 0], "to": [WEB / 2, 0], "thickness": T},
    {"name": "side", "from": [WEB / 2, 0], "to": [WEB / 2, FLANGE], "thickness": T},
]
CHANNEL = Hull(length=LENGTH, plates=PLATES, bulkheads=[{"name": "diaphragm", "thickness": 1, "spacing": 1000}])
CENTRE = 3 * FLANGE**2 / (6 * FLANGE + WEB)
J = (WEB + 2 * FLANGE) * T**3 / 3
IW = T * FLANGE**3 * WEB**2 / 12 * (3 * FLANGE + 2 * WEB) / (6 * FLANGE + WEB)


def vlasov(warping, x, z):
    """On the port flange, which the torque lifts: its top is compressed at a held aft end."""
    k, (nil, reach) = np.sqrt(J / 2.6 / IW), {"held_aft": (1, 1), "held_fore": (0, 1), "held": (0.5, 0.5)}[warping]
    return np.sinh(k * (nil * LENGTH - x)) / (k * np.cosh(k * reach * LENGTH)) * WEB / 2 * (CENTRE - z) / IW


def solved(hull, size, **cases):
    loads = LoadCases(**cases).on(hull.structure())
    return solve_hull(hull, STEEL, options=MeshOptions(size=size), loads=loads)


def membrane(model, point, part):
    """(3, 3, load cases)"""
    return shell_stress_at(model.mesh, STEEL, model.displacements, point, part)[0]


def test_the_constants_of_a_channel():
    section = CHANNEL.girder_section(torsion=True)
    found = section.shear_centre, section.torsion_constant, section.warping_constant
    assert found == pytest.approx((-CENTRE, J, IW))


def test_the_constants_of_a_box():
    plates = [*PLATES, {"name": "deck", "from": [0, FLANGE], "to": [WEB / 2, FLANGE], "thickness": T}]
    section, area = Hull(length=LENGTH, plates=plates).girder_section(torsion=True), WEB * FLANGE
    assert section.torsion_constant == pytest.approx(2 * area**2 * T / (WEB + FLANGE), rel=2e-3)
    assert section.warping_constant == pytest.approx(area**2 * T * (WEB - FLANGE) ** 2 / (24 * (WEB + FLANGE)))


@pytest.mark.parametrize("warping", ["held_aft", "held_fore", "held"])
def test_warping_stress_in_a_channel(warping):
    model, theory = solved(CHANNEL, 100, girder=["torsion"], warping=warping), GirderStress.of(CHANNEL, warping)
    for x, z in ((1550, 450), (3550, 50), (10450, 450)):
        point, expected = np.array([x, WEB / 2, z], float), vlasov(warping, x, z)
        assert theory.normal(point)[2] == pytest.approx(expected)
        assert theory.normal(point * [1, -1, 1])[2] == pytest.approx(-expected)
        assert membrane(model, point, "side")[0, 0, 2] == pytest.approx(expected, rel=0.03)
    cell = np.array([[4550, WEB / 2, z] for z in range(205, 300, 10)])
    sheared = theory.shear(cell, np.eye(3)[1])[:, 1, 2].mean()
    assert membrane(model, cell.mean(axis=0), "side")[0, 2, 2] == pytest.approx(sheared, rel=0.03)


def test_a_shear_through_the_shear_centre_does_not_twist_a_channel():
    point, cases = [2550, WEB / 2, 450], {"girder": ["torsion", "horizontal_shear"], "warping": "held_aft"}
    model = solved(CHANNEL, 100, **cases, torsion_axis=0)
    stress = membrane(model, point, "side")[0, 0] @ model.separation(np.array([2550.0]))[0]
    assert stress[3] == pytest.approx(-CENTRE * stress[2], rel=0.03)


def test_a_container_ship_meets_beam_theory():
    sparse = {"frames_per_hold": 2, "frame_spacing": "14.4 m", "longitudinal_spacing": "2.8 m"}
    hull = ContainerShip(breadth="51 m", depth="30 m", holds=4, **sparse).hull()
    model, theory = solved(hull, 2900, girder=["torsion"], warping="held_aft"), GirderStress.of(hull, "held_aft")
    for point, part in (([36000, 22950, 31000], "coaming"), ([36000, -24200, 0], "bottom")):
        expected = theory.normal(np.array(point, float))
        assert membrane(model, point, part)[0, 0] == pytest.approx(expected, rel=0.05)


def test_beam_theory_leaves_torsion_to_the_shells_where_decks_between_hatches_carry_it():
    carrier = BulkCarrier(breadth="27.6 m", depth="15.1 m", holds=1).hull()
    assert GirderStress.of(carrier, "held").load_cases == ("vertical", "horizontal") and not is_open(carrier)
    ship = ContainerShip(breadth="51 m", depth="30 m", holds=1, cross_decks=True).hull()
    assert "torsion" in GirderStress.of(ship, "held").load_cases and is_open(ship)


def test_an_open_section_must_say_how_it_is_held():
    with pytest.warns(AnalysisWarning, match="load_cases.warping"):
        LoadCases(girder=["torsion"]).check_on(ContainerShip(breadth="51 m", depth="30 m"))
    with pytest.raises(InputError, match="is for torsion"):
        LoadCases(warping="held")


def test_beam_theory_warns_of_shear_lag_beside_a_held_end():
    with pytest.warns(AnalysisWarning, match="shear lag"):
        GirderStress.of(CHANNEL, "held_fore").normal(np.array([LENGTH - 100.0, WEB / 2, FLANGE]))
