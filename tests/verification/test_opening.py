"""The opening of a through crack, against closed forms and Tada's handbook; and the flow through it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import InputError
from fe_pipeline.failure.leak import Leak
from fe_pipeline.geometry import Location, ThroughCracks
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.materials import Material
from fe_pipeline.sif import Site, handbook_routes, solve_crack, transfer_functions
from fe_pipeline.sif.crack_opening import with_opening
from fe_pipeline.sif.handbook import CentreCrackedPanel, EdgeCrackedPlate, InfinitePlate
from fe_pipeline.sif.handbook_site import HandbookSite
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel import solve_hull
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.options import MeshOptions

E = 200000.0


def of_detail(detail, length):
    whole = detail.transfer_function(detail.lengths(), {"stress": 1.0})
    found = with_opening(whole.at(length), whole, E)
    return found.opening_area[0, 0, 1] * E, found.opening_width[0, 0, 1] * E


def test_the_handbook_opens_a_wide_plate_as_an_ellipse():
    assert of_detail(InfinitePlate(), 200.0) == pytest.approx((2 * np.pi * 100**2, 4 * 100), rel=1e-4)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.7])
def test_the_handbook_meets_tadas_widths(share):
    """Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook, 2.1 and 2.10 (recalled): δ = 4σa V(a/b)/E."""
    centre = np.polyval([0.02, 0.169, -0.535, -0.071], share) - 1.071 * np.log(1 - share) / share
    assert of_detail(CentreCrackedPanel(width=1000), 1000 * share)[1] == pytest.approx(2000 * share * centre, rel=0.02)
    cosine = np.cos(np.pi * share / 2)
    edge = (1.46 + 3.42 * (1 - cosine)) / cosine**2
    assert of_detail(EdgeCrackedPlate(width=100), 100 * share)[1] == pytest.approx(400 * share * edge, rel=0.05)


def test_finite_elements_and_the_hybrid_route_open_a_wide_deck_as_an_ellipse(tmp_path):
    corners = [[0, 0], [4000, 0], [4000, 4000], [0, 4000]]
    names = ("bottom", "side", "deck")
    plates = [{"name": name, "from": corners[n], "to": corners[n + 1], "thickness": 12} for n, name in enumerate(names)]
    hull, steel, options = Hull(length=12000, plates=plates), Material(youngs_modulus=E), MeshOptions(size=600)
    site = Site.of(hull.structure(), Location(name="deck", position=(6000, 0, 4000)), ThroughCracks(lengths=[200]), 200)
    parent = solve_hull(hull, steel, [site.placed], options, {"vertical": UNIT_MOMENTS["vertical"]})
    (numeric,) = transfer_functions([solve_crack(parent, site, options)])
    for found in (numeric, handbook_routes.hybrid(HandbookSite.of(site), parent).asked):
        per_stress = E / found.stress[0, 0]
        assert found.opening_area[0, 0] * per_stress == pytest.approx([2 * np.pi * 100**2] * 3, rel=0.01)
        assert found.opening_width[0, 0] * per_stress == pytest.approx([400] * 3, rel=0.01)
        assert found.opening_area_residual[0, 1] * E == pytest.approx(2 * np.pi * 100**2, rel=0.01)
    numeric.save(tmp_path / "saved.json")
    sagging = mixed(TransferFunction.load(tmp_path / "saved.json"), ("sagging",), np.array([[-2.0]]))
    assert sagging.opening_area[0, 0] == pytest.approx(-2 * numeric.opening_area[0, 0])


def test_flow_has_torricellis_and_poiseuilles_limits():
    orifice = Leak(head="20 m", viscosity=0)
    assert orifice.flow(30, 200, 15, orifice.difference) == pytest.approx(0.61 * 30 * np.sqrt(2 * 9806.65 * 20000))
    # A flat elliptical pipe, of semi-axes a ≫ b, carries π a b³ Δp/(4 μ t).
    oil, (a, b) = Leak(pressure=0.1, density=900, viscosity="5e-4 m**2/s"), (100, 0.02)
    exact = np.pi * a * b**3 * 0.1 / (4 * 900e-12 * 500 * 15)
    assert oil.flow(np.pi * a * b, 2 * a, 15, 0.1) == pytest.approx(exact, rel=1e-3)
    assert oil.flow(-3.0, 200, 15, 0.1) == 0
    with pytest.raises(InputError, match="write '20 m'"):
        Leak(head=20)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.01, 1e3), st.floats(1e-3, 1), st.floats(0, 500), st.floats(0, 5))
def test_flow_rises_with_area_and_friction_only_lowers_it(area, pressure, viscosity, friction):
    flows = Leak(viscosity=viscosity, friction_factor=friction).flow([area, 2 * area], 200, 15, pressure)
    assert 0 < flows[0] < flows[1] <= Leak(viscosity=0).flow(2 * area, 200, 15, pressure) * (1 + 1e-12)
