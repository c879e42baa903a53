"""The pressure of the sea and of tanks, against hydrostatics, beam theory and plate theory."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import gamma

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.fatigue.growth import Blocks, CyclicStress
from fe_pipeline.geometry import Hull
from fe_pipeline.geometry.compartments import Compartments
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.local_loads import LocalLoads
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import StillWaterLoad
from fe_pipeline.loads.bottom_pressure import WithBottomPressures
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.sif import handbook_routes
from fe_pipeline.sif.handbook import InfinitePlate
from fe_pipeline.sif.handbook_site import HandbookSite
from fe_pipeline.sif.local_bending import plate_moments
from fe_pipeline.studies.cracked.hulls import HullModel
from fe_pipeline.studies.fatigue import FatigueCase
from fe_pipeline.studies.growth import GrowthCase
from fe_pipeline.studies.vessel import VesselCase
from fe_pipeline.submodel.fluid_loads import head_across
from fe_pipeline.submodel.girder_loads import section_loads
from fe_pipeline.submodel.options import MeshOptions

ROOT = Path(__file__).parents[2]
WATER = 1025e-12 * 9810
"""In MPa for 1 mm."""
SHIP = {"length": "60 m", "breadth": "8 m", "draught": "3 m", "block_coefficient": 0.9}
WAVES = {"period": "Tz", "spreading": "none", "sea_states": [{"height": "3 m", "period": 6}]}


def plate(name, start, end, thickness=12, **more):
    return {"name": name, "from": start, "to": end, "thickness": thickness, **more}


BARS = {"height": 150, "thickness": 10, "spacing": 400, "first": 200}
PANEL = {  # A stiffened bottom between supports that hardly move.
    "length": 9000,
    "plates": [
        plate("bottom", [0, 0], [2000, 0], 8, longitudinals=BARS),
        plate("side", [2000, 0], [2000, 3600], 200),
        plate("deck", [0, 3600], [2000, 3600]),
    ],
    "bulkheads": [{"name": "bulkhead", "thickness": 200, "spacing": 3000}],
}
TANKER = {
    "length": 12000,
    "plates": [
        plate("bottom", [0, 0], [4000, 0]),
        plate("side", [4000, 0], [4000, 5000]),
        plate("deck", [0, 5000], [4000, 5000]),
        plate("wall", [2000, 0], [3000, 5000]),
        plate("flat", [2400, 2000], [4000, 2000]),
    ],
    "frames": [{"name": "frame", "thickness": 10, "spacing": 2000, "plates": ["bottom", "side"], "depth": 500}],
    "bulkheads": [{"name": "bulkhead", "thickness": 10, "positions": [4000, 8000]}],
}
WING = {"name": "wing", "within": [[3500, 1000], [3500, 3000]], "x": [4000, 8000], "density": 1025, "filling": 1}
CENTRE = {"name": "centre", "within": [[0, 1000]], "density": "0.8 t/m**3", "filling": 0.5}


def vessel(hull, local, locations, cracks, routes=("analytic",), **more):
    return VesselCase(
        **{"loads": {"exceedance": ROOT / "cases" / "box_girder_moments.csv"}} | more,
        routes=routes,
        material={"grade": "AH32"},
        hull=hull,
        locations=[{"name": name, "position": position} for name, position in locations.items()],
        cracks=cracks,
        assessment={"ctod": 0.2},
        local_loads=local,
    )


def beam_theory(x, height):
    """Per MPa from below, at `x` in a clamped span of 3 m and `height` above the plating's mid-surface."""
    axis = 1500 * 79 / 4700
    inertia = 3200 * (axis**2 + 8**2 / 12) + 1500 * ((79 - axis) ** 2 + 150**2 / 12)
    return 400 * (1500 * x - x**2 / 2 - 3000**2 / 12) * (height - axis) / inertia


def test_pressure_on_a_stiffened_panel_meets_beam_theory():
    places = {"middle": [4500, 200, 150], "end": [3300, 200, 150]}
    edge = [{"type": "edge", "lengths": [20]}]
    case = vessel(PANEL, {"draught": 300, "waves": False}, places, edge, ("analytic", "hybrid"), mesh={"size": 500})
    parent = case.global_model()
    found = {(s.asked.route, s.asked.location): s.asked.stress[0, -1] for s in case.transfers(parent).series}
    for name, x in {"middle": 1500, "end": 300}.items():
        assert found["analytic", name] == approx(beam_theory(x, 154), rel=1e-4)
        assert found["hybrid", name] == approx(beam_theory(x, 154), rel=0.03)
    # The pressure bends the model as a girder too, and none of that is left at the crack.
    x = np.array([3300.0])
    carried = section_loads(parent.mesh, parent.forces, x)[0]
    assert abs(carried[0, -1]) > 0.5 * 4000 * 3300 * 5700 / 2
    assert abs(carried @ parent.separation(x)[0][:, -1]).max() < 1e-9 * abs(carried[0, -1])
    assert parent.forces[parent.mesh.points[:, 0] == 0, 0, -1].sum() == approx(4000 * 300 / 2, rel=1e-4)


def test_a_clamped_plate_has_timoshenkos_moments():
    """Table 35 of Theory of Plates and Shells: at the middle of each edge, and at the centre."""
    for ratio, table in {
        1.0: (-0.0513, -0.0513, 0.0231),
        2.0: (-0.0829, -0.0571, 0.0412),
        30.0: (-0.0833, -0.0571, 0.0417),
    }.items():
        found = plate_moments(np.array([[0.5, 0], [0, ratio / 2], [0, 0]]), (1.0, ratio), 0.3)
        assert (found[0, 0, 0], found[1, 1, 1], found[2, 0, 0]) == approx(table, rel=0.012)


def test_a_plate_with_water_on_both_sides_feels_it_only_on_the_cracks_faces():
    tank = {"name": "all", "within": [[0, 1000]], "density": 1025, "filling": 2000 / 3600}
    cracks = [{"type": "through", "lengths": [50]}]
    case = vessel(PANEL, {"draught": 2000, "tanks": [tank], "waves": False}, {"bay": [4000, 100, 0]}, cracks)
    transfer, (loading, *_) = case.transfers(None).series[0].asked, case.loadings()
    amounts = np.array([loading.held.get(name, 0.0) for name in transfer.load_cases])
    assert transfer.stress[0] @ amounts == approx(0, abs=1e-3)
    assert transfer.K[0, :, 0].T @ amounts == approx([2000 * WATER * np.sqrt(np.pi * 25)] * 3, rel=0.01)


@pytest.fixture(scope="module")
def tanker():
    hull = Hull.parse(TANKER)
    return Compartments.of(hull), mesh_shell(hull.structure(), Sizing(1000))


def loads_on(tanker, *tanks):
    cases = LocalCases.of(LocalLoads(tanks=tanks), SeaLoads(ship=SHIP, waves=WAVES))
    return cases, cases.on(tanker[0])


def test_pressures_add_up_to_buoyancy_weight_and_inertia(tanker):
    def total(name):
        return loads[name].on_cells(tanker[1]).sum(axis=(0, 1))

    cases, loads = loads_on(tanker, WING)
    mass = 1025e-12 * 2 * 1500 * 5000 * 4000
    assert total("sea pressure") * cases.steady("service")["sea pressure"] == approx(
        [0, 0, WATER * 12000 * 8000 * 3000], abs=100
    )
    for axis, name in enumerate(("longitudinal", "transverse", "vertical")):
        assert total(f"tanks, {name}") == approx(-mass * np.eye(3)[axis], abs=2e-3 * mass)
    for contents in (CENTRE, CENTRE | {"angle_of_repose": 30}):
        loads = loads_on(tanker, contents)[1]
        assert total("tanks, vertical") == approx([0, 0, -800e-12 * 0.5 * 5000 * 5000 * 12000], abs=0.5)


def test_a_member_within_one_fluid_takes_nothing_and_bulk_cargo_presses_less_sideways(tanker):
    mesh = tanker[1]
    forces = loads_on(tanker, WING)[1]["tanks, vertical"].on_cells(mesh)
    assert {mesh.parts[part] for part in mesh.part[abs(forces).max(axis=(1, 2)) > 1e-6]} == {
        "bottom",
        "side",
        "wall",
        "bulkhead",
    }
    liquid, bulk = (
        loads_on(tanker, WING | more)[1]["tanks, vertical"].tractions(
            np.array([[6000.0, -4000, 1000]]), np.array([0, 1.0, 0])
        )
        for more in ({}, {"angle_of_repose": 30})
    )
    assert liquid[0] == approx([0, -1025e-12 * 4000, 0], rel=1e-3)
    assert bulk == approx(liquid / 2)
    port_only = loads_on(tanker, WING | {"mirrored": False})[1]["tanks, vertical"].on_cells(mesh)
    assert port_only[..., 2].sum() == approx(forces[..., 2].sum() / 2, rel=1e-3)


def test_wave_pressure_is_whole_below_the_splash_zone_and_half_at_the_waterline(tanker):
    loads = LocalCases.of(LocalLoads(splash_zone="1 m"), SeaLoads(ship=SHIP, waves=WAVES)).on(tanker[0])
    side = np.array([[500.0, -4000, z] for z in (10, 1500, 3000, 4000)])
    waves = {name: load.tractions(side, np.array([0, 1.0, 0]))[:, 1] for name, load in loads.items() if "wave" in name}
    assert sum(waves.values()) == approx([1, 1, 0.5, 0], abs=1e-3)
    assert waves["wave pressure, starboard waterline"] == approx([0, 0.5, 0.5, 0], abs=5e-3)


def test_the_head_across_the_plating_names_the_liquid_that_drives_it(tanker):
    cases, loads = loads_on(tanker, WING | {"density": 900})
    inside, outside, dry = (
        head_across(loads, cases.steady("service"), np.array([x, 3500.0, z]), np.array([0, 0, 1.0]))
        for x, z in ((6000, 0), (1000, 0), (1000, 5000))
    )
    assert (inside.pressure, inside.density) == approx((9.81e-9 * (900 * 5000 - 1025 * 3000), 900), rel=1e-3)
    assert outside.pressure == approx(3000 * WATER, rel=1e-3)
    assert (inside.source, outside.source, dry) == ("wing", "sea", None)


def at_sea(local, **sea):
    conditions = [{"name": "loaded", "share": 0.5}, {"name": "ballast", "share": 0.5, "draught": "2 m"}]
    loads = {
        "ship": SHIP,
        "waves": WAVES,
        "conditions": conditions,
        "profile": {"headings": [135, 180], "voyage": "9 day"},
    }
    return vessel(
        TANKER, local, {"side": [5000, 4000, 1000]}, [{"type": "through", "lengths": [50]}], loads=loads | sea
    )


def test_each_condition_holds_its_own_pressures_and_only_the_moment_is_random():
    tank = WING | {"filling": {"loaded": 0, "ballast": 1}}
    loaded, ballast = at_sea({"tanks": [tank]}, still_water={"moment": "20 MN*m", "variation": 0.3}).loadings()
    assert loaded.held == approx({"sea pressure (loaded)": 3000 * WATER})
    assert ballast.held == approx({"sea pressure (ballast)": 2000 * WATER, "tanks, vertical": 9810})
    assert [name for name, each in zip(ballast.load_cases, ballast.deviation, strict=True) if each] == ["vertical"]
    assert ballast.with_still_water(StillWaterLoad()).held == ballast.held
    cycling = {name for name, scale in zip(loaded.load_cases, loaded.scales, strict=True) if scale}
    assert len(cycling) == 7 and not any("ballast" in name or "tanks" in name for name in cycling)


def test_a_vessel_accounts_for_its_pressures_and_says_what_it_assumed_or_left_out():
    with collecting_warnings():
        result = at_sea({"roll_period": 7, "reflection": 0.5}).run()
    said = " ".join(result.warnings)
    assert "recalled or assumed, and unverified (roll_damping = 0.1, splash_zone" in said
    assert "without the bending of frames" in said
    entries = {(each.condition, each.load): each for each in result.load_account().entries}
    assert "correlation with hogging" in entries["loaded", "wave pressure, port bilge (loaded)"].source
    assert ("loaded", "sea pressure (ballast)") not in entries
    with collecting_warnings() as found:
        LocalCases.of(LocalLoads(draught=3000, sea_density=1000)).name_gaps()
    assert [type(each).__name__ for each in found] == ["Omission"]


@pytest.mark.parametrize(
    ("local", "words"),
    [
        ({"draught": {"loaded": 3000}}, "draught: has no value for the loading condition 'ballast'"),
        ({"draught": {"laded": 3000, "ballast": 2000}}, "did you mean 'loaded'"),
        ({"draught": 2500}, "2500 mm in 'loaded', and 3000 mm in the sea loads"),
        ({"draught": 14}, "write one as '14 m'"),
        ({"draught": 6000, "waves": False}, "above the hull's depth"),
        ({"waves": False, "roll_damping": 0.2}, "no effect"),
        ({"tanks": [WING | {"density": 0.9}]}, "is in kg/m³"),
        ({"tanks": [WING | {"x": [4000, 6000]}]}, r"tanks\[1\].x: no plane bulkhead closes the tank at x = 6000"),
        ({"tanks": [WING | {"within": [[4500, 1000]]}]}, "in no closed cell"),
        ({"tanks": [WING | {"within": [[3500, 1000], [-3500, 1000]]}]}, "do not adjoin"),
        ({"tanks": [WING, WING | {"name": "b", "x": None}]}, "share a space"),
    ],
)
def test_what_cannot_be_meant_is_refused_before_any_solve(local, words):
    with pytest.raises(InputError, match=words), collecting_warnings():
        for check in at_sea(local).checks():
            check()


def test_a_deck_takes_the_same_pressure_as_its_generated_twin():
    hull = DeckHull(deck=ROOT / "meshes" / "box_girder.inp")
    model = HullModel.of(hull, [], 100, MeshOptions())
    cases = LocalCases.of(LocalLoads(draught=1500))
    (load,) = model.fluid_loads(cases).values()
    assert load.on_cells(model.source.rebuilt.mesh)[..., 2].sum() == approx(model.size[0] * model.size[1], rel=1e-3)
    own = hull.replace(load_cases={"vertical": {"case": "vertical", "moment": 1e11}})
    with pytest.raises(InputError, match="need our unit loads"):
        HullModel.of(own, [], 100, MeshOptions()).fluid_loads(cases)


def test_fatigue_takes_the_pressure_at_its_place_on_the_shell():
    """A stress that is all from the keel's pressure, in one sea, has the narrow band's damage."""
    sea = {"ship": SHIP, "waves": WAVES, "profile": {"headings": [180], "life": "1 year", "at_sea": 1}}
    local = {"position": [0, 0], "coefficient": "4 MPa/kPa", "splash_zone": 1000}
    with collecting_warnings():
        result = FatigueCase(
            curve={"m": 3, "log_a": 12}, sea=sea | {"coefficients": {"vertical": 0}, "local_loads": local}
        ).run()
    response = SeaLoads(**sea).compute()[0].response
    m0, _, m2, _ = response.with_raos(WithBottomPressures(response.raos, {"p": 30000.0})).moments({"p": 4000.0})[:, 0]
    cycles = 365.25 * 86400 * np.sqrt(m2 / m0) / (2 * np.pi)
    assert result.fields()["damage"] == approx(cycles * (8 * m0) ** 1.5 * gamma(2.5) / 1e12, rel=1e-3)


def test_of_several_conditions_the_one_that_opens_the_crack_most_raises_its_stress_ratio():
    stress = CyclicStress(
        spectrum=Blocks.of(1.0), static=(2.0, 1.0, 1.0), static_stress=50.0, alternatives=(30.0, -10.0)
    )
    K = np.array([[5.0, 5.0], [30.0, -4.0], [-10.0, 7.0]])
    assert stress.static_K(K, K) == approx([40, 17])
    assert [(each.static, each.static_stress) for each in stress.in_each_condition()] == [
        ((2, 1, 0), 50),
        ((2, 0, 1), 10),
    ]


def test_a_steady_pressure_acts_beside_a_measured_record(tmp_path):
    """With closure only the tensile part of a cycle counts: 50 MPa of the 100, or 80 beside 30 MPa from pressure."""
    InfinitePlate().transfer_function(np.geomspace(20, 50, 5), {"vertical": 1e-10, "pressure": 300}).save(
        tmp_path / "K.json"
    )
    (tmp_path / "gauge.csv").write_text("stress [MPa]\n-50\n50\n-50\n")
    case = {
        "detail": {"type": "transfer_function", "file": tmp_path / "K.json"},
        "crack": {"length": 20, "final_length": 45},
        "law": {"name": "paris", "C": 1e-13, "m": 3, "units": "mm", "closure": True},
    }
    life = 2 * (10**-0.5 - 22.5**-0.5) / (1e-13 * np.pi**1.5)
    for record in (
        {"history": {"file": tmp_path / "gauge.csv"}},
        {"histogram": {"ranges": [100], "counts": [450], "duration": "1 hour"}},
    ):
        result = GrowthCase(**case, load=record | {"steady_loads": {"pressure": 0.1}}).run()
        assert result.life.cycles == approx(life / 80**3, rel=1e-4)
    assert result.fields()["life_time"] == approx(8 * life / 80**3, rel=1e-4)
    with collecting_warnings():
        result = GrowthCase(**case, load=record | {"design_cycles": 10}).run()
    assert result.life.cycles == approx(life / 50**3, rel=1e-4)
    assert result.verdict.status == "undecided"


def test_a_crack_in_a_hull_grows_and_leaks_under_the_worse_draught_as_its_plating_thins(monkeypatch):
    """The hybrid route stands in for the solid models."""

    def quickly(parent, site, options):
        return handbook_routes.hybrid(HandbookSite.of(site), parent).asked

    monkeypatch.setattr("fe_pipeline.studies.growth.hull.solve_crack", quickly)
    monkeypatch.setattr("fe_pipeline.studies.growth.hull.transfer_functions", list)
    hull = PANEL | {"corrosion": [{"plates": ["bottom"], "rate": "0.1 mm/year"}]}
    case = GrowthCase(
        detail={"type": "hull", "crack": "through", "position": [4500, 0, 0], "most_solutions": 3},
        crack={"length": 24, "final_length": 26},
        load={"stress_range": 60, "stress_ratio": -1, "period": 5e3},
        local_loads={"draught": {"light": 1000, "deep": 3000}, "waves": False},
        law={"name": "bs7910_simple", "environment": "air"},
        leak={},
        hull=hull,
        material={"grade": "AH32"},
        mesh={"size": 1000},
    )
    with collecting_warnings():
        result = case.run()
    first, fields = result.growing.first, result.fields()
    assert fields["leak_pressure"] == approx(3000 * WATER, rel=1e-3)
    # The strip between two longitudinals bends, and along the ship it has ν of that stress and their own curvature's.
    bending = 0.3 * (400 / 8) ** 2 / 4 + (beam_theory(1500, 4) - beam_theory(1500, 0)) / 0.91
    ligament = first.ligament_stress[0, first.load_cases.index("sea pressure (deep)")]
    assert ligament[1, 0] * (1 - 24 / 400) == approx(bending, rel=0.1)
    assert 1 < fields["corrosion"]["stress_factor"] < 8 / (8 - 0.1 * fields["life_time"] / 3.156e7)
    assert {each.condition for each in result.load_account().entries} == {"light", "deep"}
