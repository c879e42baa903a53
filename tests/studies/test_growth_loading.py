"""Growth under several load cases, combined at each crack size, against integrals written out here."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad, simpson
from scipy.optimize import brentq
from scipy.special import gamma, gammaincc
from scipy.stats import norm

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.failure import Assessment, Criteria, Target, TolerableLengths
from fe_pipeline.fatigue.growth import Bs7910TwoStage
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import StillWaterLoad
from fe_pipeline.loads.loading import Exposure
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook import InfinitePlate
from fe_pipeline.sif.handbook.part_through_details import SurfaceCrackedPlate
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth import GrowthCase, hull
from fe_pipeline.studies.kinds import load_case

C = 5.21e-13
PARIS = {"name": "paris", "C": C, "m": 3, "units": "mm"}
STEEL = {"youngs_modulus": 2e5, "yield_strength": 315, "tensile_strength": 440}
LENGTHS = np.geomspace(20, 400, 25)


def saved(folder, stresses, powers=None, ligaments=None):
    """An infinite plate, in which the K of each load case is also multiplied by a power of length/20."""
    plain = InfinitePlate().transfer_function(LENGTHS, stresses)
    factors = (LENGTHS[:, None] / 20) ** np.array(powers or [0] * len(stresses))
    whole = ligaments and np.tile(ligaments, (len(LENGTHS), 1, 1, 1))
    transfer = replace(plain, K=plain.K * factors[..., None, None], ligament_stress=whole)
    transfer.save(folder / "K.json")
    return {"type": "transfer_function", "file": folder / "K.json"}


def grown(detail, load, law=PARIS, final_length=200, **more):
    crack = {"length": 20} | ({"final_length": final_length} if final_length else {})
    return GrowthCase(detail=detail, crack=crack, load=load, law=law, **more).run()


def table(folder, **at_1e_8):
    """Exponential amplitudes, in MN m."""
    headings = ",".join(f"{name}_moment [MN m]" for name in at_1e_8)
    rows = [f"all,1,{q}," + ",".join(str(part * size) for size in at_1e_8.values()) for q, part in ((1, 0), (1e-8, 1))]
    (folder / "moments.csv").write_text("\n".join([f"condition,segment,exceedance,{headings}", *rows]))
    return {"file": folder / "moments.csv"}


def sea(folder, vertical, pressure):
    """The moment, in MN m/m, answers long waves, and the pressure, in kPa/m, short ones and 60° later."""
    rows = [
        f"{w:.2f},180,vertical,MN*m/m,{vertical * np.exp(-(((w - 0.45) / 0.2) ** 2))},0\n"
        f"{w:.2f},180,pressure,kPa/m,{pressure * w**2 / (1 + w**4)},60"
        for w in np.arange(0.2, 3.01, 0.05)
    ]
    (folder / "rao.csv").write_text(
        "\n".join(["frequency [rad/s],heading [deg],load,unit,amplitude,phase [deg]", *rows])
    )
    waves = {"scatter": "iacs_rec34_rev2", "spreading": "none"}
    return {"waves": waves, "profile": {"headings": [180]}, "response": {"rao": folder / "rao.csv"}}


def seconds_at_sea(loads, influence, stages):
    """From 20 to 200 mm. Each sea state has Rayleigh ranges at its own rate; a stage is (C, m, from ΔK, to ΔK)."""
    response, lengths = SeaLoads(**loads).compute()[0].response, np.geomspace(20, 200, 81)
    rates = []
    for length in lengths:
        states = response.long_term(
            {name: each * np.sqrt(np.pi * length / 2) for name, each in influence(length).items()}
        )
        scale = np.sqrt(8 * states.variances)
        each = sum(
            c
            * scale**m
            * gamma(1 + m / 2)
            * -np.diff(gammaincc(1 + m / 2, np.outer(1 / scale, [low, high]) ** 2))[:, 0]
            for c, m, low, high in stages
        )
        rates.append(2 * (states.probabilities * states.rates) @ each)
    return simpson(lengths / rates, x=np.log(lengths))


@pytest.mark.parametrize("correlation", [0, 1])
def test_both_moments_of_a_table_grow_the_crack(tmp_path, correlation):
    amplitude = np.sqrt(22.5**2 + 72**2 + 2 * correlation * 22.5 * 72)
    exact = 2 * (10**-0.5 - 100**-0.5) / (C * np.pi**1.5 * 6 * (2 * amplitude / np.log(1e8)) ** 3)
    load = {"exceedance": table(tmp_path, vertical=1500, horizontal=900) | {"correlation": correlation}}
    moduli = {"section_modulus": 1 / 1.5e-11, "horizontal_modulus": -1 / 8e-11}
    for detail, keys in ((saved(tmp_path, {"vertical": 1.5e-11, "horizontal": -8e-11}), {}), (InfinitePlate(), moduli)):
        life = grown(detail, load | keys).life
        assert (life.cycles, life.peak) == pytest.approx((exact, amplitude), rel=1e-3)


def test_what_is_left_out_is_named(tmp_path):
    load = {"exceedance": table(tmp_path, vertical=1500, horizontal=900)}
    for detail, keys in ((saved(tmp_path, {"vertical": 1e-10}), {}), (InfinitePlate(), {"section_modulus": 1e10})):
        with pytest.warns(AnalysisWarning, match="loads 'horizontal', so they drive nothing"):
            assert grown(detail, load | keys).life.peak == pytest.approx(150)
    with pytest.warns(AnalysisWarning, match="no wave load drives 'torsion'"):
        grown(saved(tmp_path, {"vertical": 1e-10, "horizontal": 0, "torsion": 1e-10}), load)
    with pytest.raises(InputError, match="drives none of the load cases torsion"):
        grown(saved(tmp_path, {"torsion": 1e-10}), load)


@pytest.mark.parametrize(("vertical", "pressure"), [(1e-6, 10), (0, 10), (100, 10), (100, -10), (100, 0)])
@pytest.mark.parametrize("two_stage", [False, True])
@pytest.mark.filterwarnings("ignore:.*has no data for")
def test_each_size_has_its_own_mix_of_loads(tmp_path, vertical, pressure, two_stage):
    """K of the moment falls away as the crack grows, and that of the pressure takes over, with more cycles."""
    loads, stress = sea(tmp_path, vertical, abs(pressure)), np.copysign(500, pressure)
    law = Bs7910TwoStage(environment="air") if two_stage else PARIS
    stages = [(C, 3, 0, np.inf)]
    if two_stage:
        stages = [(2.1e-17, 5.1, 63, 143.7), (1.29e-12, 2.88, 143.7, np.inf)]
    found = grown(saved(tmp_path, {"vertical": 1e-10, "pressure": stress}, [-0.6, 0.3]), {"sea": loads}, law).fields()
    exact = seconds_at_sea(
        loads, lambda x: {"vertical": 1e-10 * (x / 20) ** -0.6, "pressure": stress * (x / 20) ** 0.3}, stages
    )
    assert found["life_time_at_sea"] == pytest.approx(exact, rel=0.003)


def test_still_water_follows_the_moment_while_the_cycles_follow_another_load(tmp_path):
    """Walker's law feels the mean K, and the crack breaks at a Kmax that is nearly the toughness."""
    detail = saved(tmp_path, {"vertical": 1e-10, "pressure": 500}, [0.2, -0.2])
    load = {"stress_range": 40, "load_case": "pressure", "still_water": "600 MN m", "steady": 10}

    def K(length, cyclic):
        return np.sqrt(np.pi * length / 2) * (60 * (length / 20) ** 0.2 + (10 + cyclic) * (length / 20) ** -0.2)

    def slowness(length):
        return 1 / (2 * C * np.sqrt(K(length, 20) * (K(length, 20) - K(length, -20))) ** 3)

    critical = brentq(lambda x: K(x, 20) / np.sqrt(2e5 * 315 * 0.05) - (1 + (90 / 315) ** 2 / 2) ** -0.5, 20, 400)
    life = grown(detail, load, PARIS | {"walker": 0.5}, None, material=STEEL, assessment={"ctod": 0.05}).life
    assert (life.ending, life.peak) == ("fracture", pytest.approx(90))
    assert (life.lengths[-1], life.cycles) == pytest.approx((critical, quad(slowness, 20, critical)[0]), rel=1e-3)


@pytest.mark.parametrize("still_water", [None, 6e11, -6e11])
def test_growth_ends_at_the_length_that_a_vessel_finds_critical(tmp_path, still_water):
    """The horizontal moment shears and bends the ligament, and its K has another course."""
    ligaments = [[[0, 0, 0], [0, 0, 0]], [[0, 0, 1.2e-10], [9e-11, 0, 0]]]
    detail = saved(tmp_path, {"vertical": 1e-10, "horizontal": 3e-11}, [-0.1, 0.3], ligaments)
    load = {"exceedance": table(tmp_path, vertical=1500, horizontal=900), "still_water": still_water}
    result = grown(detail, load, final_length=None, material=STEEL, assessment={"ctod": 0.15, "residual": 50})
    stresses, steel = result.growing.stresses, Criteria(Material(**STEEL), Assessment(ctod=0.15, residual=50))
    loading = replace(stresses.loading, exposures={"life": Exposure(1e8)}, still_water=StillWaterLoad(still_water or 0))
    found = TolerableLengths.of(
        TransferFunction.load(detail["file"]), steel, [loading], Target(probability=1 - np.exp(-1))
    )
    assert result.life.lengths[-1] == pytest.approx(found.critical.length.item(), rel=0.02)


@pytest.mark.parametrize("along", [-0.2, 0.2])
def test_loads_in_proportion_are_assessed_in_one_wave_and_in_tension(tmp_path, along):
    stresses = {"vertical": 1e-10, "horizontal": 3e-11}
    detail = saved(tmp_path, stresses, None, [[[0, along * each, 0], [0, 0, 0]] for each in stresses.values()])
    load = {"exceedance": table(tmp_path, vertical=1500, horizontal=900), "still_water": 3e11}
    result = grown(detail, load, final_length=None, material=STEEL, assessment={"ctod": 0.1})
    assert [wave.is_parallel for wave in result.growing.geometry.waves] == [True]
    assert result.life.peak == pytest.approx(30 + np.hypot(150, 27))


def test_uncertain_still_water_collapses_a_ligament_that_the_cycles_shear(tmp_path):
    """With a shear of 150 MPa at the cycle's peak, the ligament yields at a steady √(315² − 3 × 150²)."""
    ligaments = [np.zeros((2, 3)), [[0, 0, 15], [0, 0, 0]]]
    detail = saved(tmp_path, {"vertical": 1e-10, "torsion": 1e-3}, None, ligaments)
    still_water = {"distribution": "normal", "mean": 1e12, "sd": 2.5e11}
    load = {"stress_range": 0.02, "load_case": "torsion", "still_water": still_water}
    tables = {"material": STEEL, "assessment": {"ctod": 5}, "reliability": {"cycles": [1e3], "method": "form"}}
    with pytest.warns(AnalysisWarning, match="is 0.02 MPa"):
        (row,) = grown(detail, load, **tables).fields()["reliability"]
    assert row["failure_probability"] == pytest.approx(norm.sf(np.sqrt(315**2 - 3 * 150**2), 100, 25), rel=0.05)


def test_a_surface_crack_in_a_hull_takes_both_moments_and_still_water(monkeypatch, tmp_path):
    """The handbook stands in for the finite elements, so the crack grows as the handbook's does under the sum."""
    plate, stresses = SurfaceCrackedPlate(thickness=14), {"vertical": 1e-10, "horizontal": -6e-11}

    def transfer_functions(sites):
        (site,) = sites
        depths = site.depth and [site.depth]
        return [(plate if depths else InfinitePlate()).transfer_function(site.length, stresses, depths=depths)]

    monkeypatch.setattr(hull.HullModel, "solve", lambda *arguments: None)
    monkeypatch.setattr(hull, "solve_crack", lambda parent, site, mesh: site)
    monkeypatch.setattr(hull, "as_loaded", lambda transfer, parent, site: transfer)
    monkeypatch.setattr(hull, "transfer_functions", transfer_functions)
    case = load_case(Path(__file__).parents[2] / "cases" / "box_girder_growth.toml")
    load = {"exceedance": table(tmp_path, vertical=1200, horizontal=900), "still_water": 4e11}
    frames = [{"name": "web", "thickness": 12, "positions": [30100], "plates": ["deck"], "depth": 300}]
    case = case.replace(
        detail=case.detail.replace(crack="surface"),
        hull=case.hull.replace(frames=frames),
        crack={"length": 10, "depth": 2},
        load=load,
        law=PARIS | {"walker": 0.6},
        material=STEEL,
        assessment={"ctod": 0.1},
    )
    moduli = {"section_modulus": 1e10, "horizontal_modulus": -1 / 6e-11}
    in_hull, in_plate = case.run(), case.replace(detail=plate, hull=None, load=load | moduli).run()
    welded = case.replace(assessment={"ctod": 0.1, "residual_ratio": 1}).run().life.cycles
    assert np.exp(-in_hull.trials[0].usual.excess) == pytest.approx(welded, rel=0.01)
    found, exact = in_hull.life, in_plate.life
    assert found.ending == exact.ending == "fracture"
    assert (found.cycles, found.breakthrough, found.lengths[-1]) == pytest.approx(
        (exact.cycles, exact.breakthrough, exact.lengths[-1]), rel=3e-3
    )
