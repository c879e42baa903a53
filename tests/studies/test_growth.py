import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from fe_pipeline.errors import AnalysisWarning, InputError, collecting_warnings
from fe_pipeline.fatigue.growth import Paris
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import lifetime_probability
from fe_pipeline.reliability import Lognormal
from fe_pipeline.sif.handbook import InfinitePlate
from fe_pipeline.sif.handbook.part_through_details import SurfaceCrackedPlate
from fe_pipeline.studies.growth import GrowthCase, hull
from fe_pipeline.studies.kinds import load_case

CASES = Path(__file__).parents[2] / "cases"
LIFE = 535_241
STEEL = {"youngs_modulus": 2e5, "yield_strength": 315, "tensile_strength": 440}


def case(name="paris_growth", folder=CASES, **changes):
    """A shipped case, with keys of its tables changed, or removed by None."""
    data = tomllib.loads((CASES / f"{name}.toml").read_text())
    for table, keys in changes.items():
        merged = None if keys is None else data.get(table, {}) | keys
        data[table] = merged and {key: value for key, value in merged.items() if value is not None}
    return GrowthCase.parse({table: keys for table, keys in data.items() if keys is not None}, folder)


def lognormal(median, log_sd):
    return {"distribution": "lognormal", "median": median, "log_sd": log_sd}


def saved(result, folder, pictures=False):
    assert result.save(folder, pictures=pictures) == result.warnings
    assert result.summary()
    return json.loads((folder / "results.json").read_text(), parse_constant=pytest.fail)


def probabilities(result):
    return [row["failure_probability"] for row in result.fields()["reliability"]]


def test_paris(tmp_path):
    found = saved(load_case(CASES / "paris_growth.toml").run(), tmp_path, pictures=True)
    assert (found["life"], found["ending"]) == (pytest.approx(LIFE, rel=1e-5), "final_size")


@pytest.mark.parametrize("method", ["importance_sampling", "form", "sorm"])
def test_a_lognormal_life_down_to_one_in_ten_million(method, tmp_path):
    cycles = [LIFE * np.exp(0.4 * norm.ppf(1e-7)), 1e5, 3e5]
    result = case("uncertain_growth", reliability={"method": method, "cycles": cycles}).run()
    assert probabilities(result) == pytest.approx(norm.cdf(np.log(np.divide(cycles, LIFE)) / 0.4), rel=0.05)
    assert saved(result, tmp_path)["evaluations"] < 200_000


def test_the_same_case_from_a_script():
    script = GrowthCase(
        detail=InfinitePlate(),
        crack={"length": 2, "final_length": 40},
        load={"stress_range": 100},
        law=Paris(C=5.21e-13, m=3, units="mm"),
        uncertain={"law.C": Lognormal(median=5.21e-13, log_sd=0.4)},
        reliability={"cycles": [1e5, 3e5]},
    )
    assert probabilities(script.replace(format=1).run()) == probabilities(case("uncertain_growth").run())
    with pytest.raises(InputError, match="has the median"):
        script.replace(law=Paris(C=1e-12, m=3, units="mm"))


def test_a_section_can_collapse_in_compression():
    panel = {"type": "centre_cracked_panel", "width": 100}
    tables = {"material": STEEL, "assessment": {"ctod": 0.2}, "load": {"steady": -202}}
    life = case(detail=panel, **tables).run().life
    assert (life.ending, life.peak, life.lengths[-1]) == ("collapse", -252, pytest.approx(20, rel=1e-4))


def test_correlated_inputs_with_units_and_their_importance():
    """ln N = const − ln C − 3 ln Δσ − 3 ln(K factor), which is normal."""
    result = case(
        "uncertain_growth",
        load={"stress_range": lognormal("0.1 GPa", 0.1)},
        model_error={"K": lognormal(1, 0.05)},
        reliability={"correlations": [{"between": ["law.C", "load.stress_range"], "coefficient": 0.5, "of": "scores"}]},
    ).run()
    variance = 0.16 + 0.09 + 0.12 + 0.0225
    assert probabilities(result) == pytest.approx(
        norm.cdf(np.log(np.divide([1e5, 3e5], LIFE)) / variance**0.5), rel=0.05
    )
    assert result.chances is result.reliability
    assert result.reliability.importance["model_error.K"][0] == pytest.approx(0.0225 / variance, rel=0.01)


def test_an_uncertain_threshold_in_other_units_than_the_laws():
    law = {"C": 1.648e-11, "units": "m", "threshold": lognormal("250 MPa*sqrt(mm)", 0.1)}
    result = case(law=law, reliability={"cycles": [1e6]}).run()
    assert probabilities(result) == pytest.approx([norm.cdf(np.log(100 * np.pi**0.5 / 250) / 0.1)], rel=0.05)


@pytest.mark.parametrize(
    ("key", "median", "power"), [("assessment.ctod", 0.1, 1), ("material.yield_strength", 315, 0.5)]
)
def test_uncertain_resistance_at_once(key, median, power):
    """With no time to grow, failure is the chance that the input is under its critical value."""
    from scipy.optimize import brentq

    def margin(value):
        ctod, strength = (value, 315) if power == 1 else (0.1, value)
        return (1 + (150 / strength) ** 2 / 2) ** -0.5 - 150 * (np.pi * 40) ** 0.5 / (2e5 * strength * ctod) ** 0.5

    tables = {"material": dict(STEEL), "assessment": {"ctod": 0.1}}
    table, name = key.split(".")
    tables[table][name] = lognormal(median, 0.2)
    crack, load = {"length": 80, "final_length": None}, {"stress_range": 30, "steady": 135}
    result = case(crack=crack, load=load, reliability={"cycles": [100]}, **tables).run()
    exact = norm.cdf(np.log(brentq(margin, median / 10, median) / median) / 0.2)
    assert probabilities(result) == pytest.approx([exact], rel=0.05)


@pytest.mark.filterwarnings("ignore:law.factor is 2e-08, outside the usual")
def test_a_crack_that_hardly_grows_fails_as_the_lifetime_extreme_says():
    result = case(
        crack={"length": 100, "final_length": None},
        law={"factor": 2e-8},
        load={"stress_range": None, "weibull": {"shape": 1, "extreme_range": 300, "cycles": 1e8}},
        material=STEEL,
        assessment={"ctod": 0.18},
        reliability={"cycles": [1e5, 1e8]},
    ).run()
    stress = (np.sqrt(1 + 2 * (ratio := 2e5 * 315 * 0.18 / (np.pi * 50)) / 315**2) - 1) ** 0.5 * 315
    assert stress**2 * (1 + (stress / 315) ** 2 / 2) == pytest.approx(ratio)
    assert probabilities(result) == pytest.approx(lifetime_probability(1e-8 ** (stress / 150), [1e5, 1e8]), rel=0.05)


@pytest.mark.parametrize(
    ("changes", "ending", "life", "words"),
    [
        ({"law": {"threshold": 200}}, "below_threshold", None, "life is infinite"),
        (
            {"material": STEEL, "assessment": {"ctod": 0.2}, "load": {"stress_range": 320}},
            "already_critical",
            0,
            "no life",
        ),
        ({"law": {"name": "forman", "Kc": 350}, "crack": {"length": 10}}, "already_critical", 0, "already critical"),
        (
            {
                "law": {
                    "name": "navarro_de_los_rios",
                    "m": None,
                    "C": 1,
                    "beta": 2,
                    "barrier": 3,
                    "youngs_modulus": 2e5,
                    "cyclic_strength": 900,
                    "cyclic_exponent": 0.2,
                }
            },
            "arrested",
            None,
            "stops there",
        ),
    ],
)
def test_no_life_and_no_end_are_said_plainly(tmp_path, changes, ending, life, words):
    found = saved(case(**changes).run(), tmp_path, pictures=ending == "below_threshold")
    assert (found["ending"], found["life"], found["infinite_life"]) == (ending, life, life is None)
    assert words in found["answer"]


@pytest.mark.parametrize("method", ["importance_sampling", "monte_carlo"])
def test_a_crack_that_never_grows_has_a_bound_and_not_zero(tmp_path, method):
    result = case("uncertain_growth", law={"threshold": 200}, reliability={"method": method, "samples": 30_000}).run()
    for row in saved(result, tmp_path)["reliability"]:
        assert row["is_bound"]
        assert row["failure_probability"] == pytest.approx(1e-4, rel=0.01)


def test_the_end_of_a_solution_is_not_passed_in_silence(tmp_path):
    InfinitePlate().transfer_function([2, 10, 40], {"vertical": -1e-10}).save(tmp_path / "K.json")
    changes = {
        "detail": {"type": "transfer_function", "file": "K.json"},
        "load": {"stress_range": None, "moment_range": 1e12},
    }
    with pytest.warns(AnalysisWarning, match="lower bound"):
        result = case(folder=tmp_path, crack={"final_length": 90}, **changes).run()
    assert (result.life.cycles, result.life.ending) == (pytest.approx(LIFE, rel=1e-5), "end_of_solution")
    with pytest.raises(InputError, match="outside the computed range"):
        case(folder=tmp_path, crack={"length": 1}, **changes).run()
    with pytest.warns(AnalysisWarning, match="outside the solution"):
        case(folder=tmp_path, crack={"length": lognormal(2, 0.3)}, reliability={"cycles": [6e5]}, **changes).run()


def test_a_history_is_repeated(tmp_path):
    """Repeated, the history of ASTM E1049 closes into ranges of 9, 7, 4 and 3."""
    rows = "".join(f"{2 * time},{10 * value}\n" for time, value in enumerate([-2, 1, -3, 5, -1, 3, -4, 4, -2]))
    (tmp_path / "stress.csv").write_text("time [s],stress [MPa]\n" + rows)
    found = case(folder=tmp_path, load={"stress_range": None, "history": {"file": "stress.csv"}}).run().fields()
    assert found["life"] == pytest.approx(LIFE / np.mean(np.array([0.9, 0.7, 0.4, 0.3]) ** 3), rel=1e-5)
    assert found["life_time"] == pytest.approx(4 * found["life"])


def test_a_table_of_moments_is_its_weibull_distribution(tmp_path):
    (tmp_path / "moments.csv").write_text(
        "condition,segment,exceedance,vertical_moment [MN m]\nall,1,1,0\nall,1,1e-8,1500\n"
    )
    load = {"stress_range": None, "exceedance": {"file": "moments.csv"}, "section_modulus": "10 m**3"}
    moment = 6 * (300 / np.log(1e8)) ** 3
    assert case(folder=tmp_path, load=load).run().life.cycles == pytest.approx(LIFE * 1e6 / moment, rel=1e-3)


def test_schneiders_study():
    """Schneider, Soares and Al-Qureshi (2017), Table 3, and the lives that follow from it."""
    study = load_case(CASES / "schneider_growth.toml")
    found = study.run().fields()
    assert found["rule"]["wave_sagging"] == pytest.approx(-264_081.419e6, abs=1e4)
    assert found["rule"]["still_water_hogging"] == pytest.approx(172_680.69e6, abs=1e4)
    assert (found["rule"]["stress_range"], found["life"]) == pytest.approx((44.72, 5.629e6), rel=2e-4)
    assert found["life_voyages"] == pytest.approx(found["life"] * 8 / 0.0982 / 864_000)

    def with_rule(**changes):
        return study.replace(load=study.load.replace(rule=study.load.rule.replace(cycle="total", **changes))).run()

    assert with_rule().life.cycles == pytest.approx(1.270e6, rel=4e-4)
    factors = dict.fromkeys(("ageing", "vibration", "welding"), 0.8)
    with pytest.warns(AnalysisWarning, match="unvalidated"):
        rule = with_rule(
            deterioration={"strength_coefficient": 740, "youngs_modulus": 2e5, "hardening_exponent": 0.22, **factors}
        ).fields()["rule"]
    assert rule["deterioration_exponent"] == pytest.approx(0.11264)
    assert rule["stress_range"] == pytest.approx(2 * 740 * np.log1p(36.73 / 2e5) ** 0.11264, rel=1e-4)


def test_a_fitted_law_carries_its_scatter(tmp_path):
    result = load_case(CASES / "fitted_growth.toml").run()
    found = saved(result, tmp_path, pictures=True)
    assert found["fit"]["law"]["m"] == pytest.approx(3, abs=0.05)
    exact = norm.cdf(np.log(found["reliability"][0]["cycles"] / found["life"]) / found["fit"]["log_sd"])
    assert probabilities(result)[0] == pytest.approx(exact, rel=0.05)


def test_findings_and_a_repair_against_brute_force():
    random, count = np.random.default_rng(0), 2_000_000
    pace = 0.5 * 5.21e-13 * np.exp(0.4 * random.standard_normal(count)) * (100 * np.pi**0.5) ** 3
    first, second = np.exp(0.3 * random.standard_normal((2, count))) * [[1], [1.5]]

    def seen(cycles):
        length = 2 / np.maximum(first**-0.5 - pace * cycles, 0.01) ** 2
        return random.random(count) < 1 - 1 / (1 + (length / 6) ** 2)

    kept = ~seen(1e5) & seen(3e5) & ((first**-0.5 - 20**-0.5) / pace > 3e5)
    exact = np.mean(((second**-0.5 - 20**-0.5) / pace)[kept] <= 2e5)
    findings = [{"cycles": 3e5, "found": "crack", "repaired": True}, {"cycles": 1e5, "found": "nothing"}]
    inspection = {
        "detection": {"X0": 6, "b": 2, "size": "length"},
        "repair": {"length": lognormal(3, 0.3)},
        "findings": findings,
    }
    result = case(
        "uncertain_growth", crack={"length": lognormal(2, 0.3)}, inspection=inspection, reliability={"cycles": [5e5]}
    ).run()
    assert probabilities(result) == pytest.approx([exact], rel=0.04)


def test_the_ships_details_share_their_load():
    details = [{"name": "toes", "count": 40, "stress_factor": 1.1}]
    result = case(
        "uncertain_growth", model_error={"waves": lognormal(1, 0.15)}, reliability={"cycles": [1e5], "details": details}
    ).run()
    shared, weights = np.polynomial.hermite_e.hermegauss(80)
    each = norm.cdf((np.log(1e5 * 1.1**3 / LIFE) + 0.45 * shared) / 0.4)
    ship = result.fields()["ship"]
    assert ship["lower"] <= weights @ (1 - (1 - each) ** 40) / weights.sum() <= ship["upper"] < ship["if_independent"]


def test_plans_for_a_weld_toe(tmp_path):
    with collecting_warnings():
        result = case("weld_toe_inspection", reliability={"samples": 6000, "times": ["20 year"]}).run()
    never, seldom, often, held = saved(result, tmp_path, pictures=True)["plans"]
    assert never["failure_probability"] == pytest.approx(probabilities(result)[0])
    assert never["failure_probability"] > seldom["failure_probability"] > often["failure_probability"]
    assert [each["time"] / 31_557_600 for each in seldom["inspections"]] == pytest.approx([10, 15])
    assert held["annual_upper"] <= 1e-3


def test_the_owners_question_on_a_handbook_panel(tmp_path):
    """The shipped case, with the hull's minute of finite elements replaced by its deck panel and section modulus."""
    owner = load_case(CASES / "deck_crack_voyage.toml")
    panel = owner.replace(
        detail={"type": "centre_cracked_panel", "width": 830},
        hull=None,
        load=owner.load.replace(section_modulus="10.4 m**3", horizontal_modulus="40 m**3"),
        reliability=owner.reliability.replace(precision=0.05, target=3e-3),
    )
    result = panel.run()
    decision = saved(result, tmp_path, pictures=True)["decision"]
    assert decision["may_finish_voyage"] == (decision["repair_within"]["voyages"] > 1) is True
    assert result.summary()[0].startswith("She may finish the voyage")
    allowed = decision["repair_within"]["cycles"]
    with collecting_warnings():
        check = panel.replace(reliability={"method": "sorm", "cycles": [allowed]}).run()
    assert probabilities(check)[-1] == pytest.approx(3e-3, rel=0.15)


def test_growth_on_finite_elements(tmp_path):
    """K within 1 % of beam theory and the infinite plate gives the life within 3 %."""
    study = load_case(CASES / "box_girder_growth.toml")
    found = saved(study.run(), tmp_path)
    exact = 2 * (75**-0.5 - 150**-0.5) / (5.21e-13 * (1e11 * 3000 / 2.952e12 * np.pi**0.5) ** 3)
    assert found["life"] == pytest.approx(exact, rel=0.03)
    assert max(check["error"] for check in found["interpolation"]) < 0.01
    again = study.replace(detail={"type": "transfer_function", "file": tmp_path / "transfer_function.json"}, hull=None)
    assert again.run().life.cycles == pytest.approx(found["life"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"law": {"units": None}}, "law.units: say what"),
        ({"law": None}, "law: give either"),
        ({"crack": {"final_length": None}}, "growth needs an end"),
        ({"crack": {"final_length": 1}}, "crack.final_length: 1 mm is not above"),
        ({"crack": {"depth": 1}}, "crack.depth: .* takes no depth"),
        ({"detail": {"type": "centre_cracked_panel", "width": 2}}, "crack: .*holds only"),
        ({"detail": {"angle": lognormal(5, 0.1)}}, "detail.angle: cannot be a distribution"),
        ({"law": {"C": {"distribution": "lognormal", "median": 1e-12}}}, "law.C.log_sd: give just one"),
        ({"law": {"C": {"distribution": "lognormol"}}}, "law.C.distribution: .*did you mean 'lognormal'"),
        ({"crack": {"length": lognormal("2 MPa", 0.1)}}, "crack.length: 'MPa' cannot be converted"),
        ({"uncertain": {"law.C": 3}}, "is not a distribution"),
        ({"load": {"moment_range": 1e9}}, "stress_range and moment_range are given"),
        ({"load": {"still_water": 1e9}}, "load.section_modulus"),
        ({"load": {"stress_ratio": 0.1, "steady": 5}}, "both set the mean"),
        ({"load": {"voyage": "9 day"}}, "load.period"),
        ({"reliability": {"cycles": [1e5]}}, "nothing is uncertain"),
        ({"law": {"C": lognormal(1e-12, 1)}, "reliability": {"times": ["1 year"]}}, "add load.period"),
        ({"material": STEEL, "assessment": {"ctod": [0.1, 0.2]}}, "assessment.ctod: growth takes one"),
        ({"inspection": {"detection": "magnetic_good"}}, "is by depth"),
        ({"inspection": {"detection": "visual_easy", "annual_target": 0.01}}, "inspection.repair: say what"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        case(**changes).run()


@pytest.mark.parametrize(
    ("target", "first", "second"),
    [(1e-3, "She may finish", "Repair it within 1.8 days"), (1e-6, "She should not", "Repair it within 0.92")],
)
def test_the_answer_follows_the_target(target, first, second):
    """The life is lognormal, so the targets are reached at 155,500 and 79,950 cycles; the voyage is 86,400."""
    load, reliability = {"period": 1, "voyage": "1 day"}, {"target": target, "method": "form"}
    summary = case("uncertain_growth", load=load, reliability=reliability).run().summary()
    assert summary[0].startswith(first)
    assert summary[1].startswith(second)


@pytest.mark.filterwarnings("ignore:law.factor is 1e.06, outside the usual")
def test_a_slip_in_the_constants_and_a_missing_time_are_pointed_out():
    with pytest.warns(AnalysisWarning, match="check the law and its units"):
        case(law={"factor": 1e6}).run()
    with pytest.warns(AnalysisWarning, match="no probability was computed"):
        assert case(law={"threshold": lognormal(300, 0.1)}).run().life.ending == "below_threshold"


def test_in_a_sea_both_moments_add_with_their_phases(tmp_path):
    """Each sea state has Rayleigh ranges, whose mean cube is Γ(2.5) (8 m0)^1.5."""
    ship = {"length": "190 m", "breadth": "27.6 m", "draught": "10.93 m", "block_coefficient": 0.8}
    sea = {"ship": ship, "waves": {"scatter": "iacs_rec34_rev1"}, "profile": {"headings": [135], "both_sides": False}}
    influence = {"vertical": -1e-10, "horizontal": 6e-11}
    states = SeaLoads(**sea).compute()[0].response.long_term(influence)
    exact = LIFE * 1e6 / (0.75 * np.pi**0.5 * states.weights @ (8 * states.variances) ** 1.5)
    InfinitePlate().transfer_function([2, 40], influence).save(tmp_path / "K.json")
    saved_detail = {"type": "transfer_function", "file": "K.json"}
    moduli = {"section_modulus": -1e10, "horizontal_modulus": 1e11 / 6}
    for detail, keys in (({}, moduli), (saved_detail, {})):
        found = case(folder=tmp_path, detail=detail, load={"stress_range": None, "sea": sea, **keys}).run().fields()
        assert (found["life"], found["life_time_at_sea"]) == pytest.approx(
            (exact, exact * states.mean_period), rel=1e-3
        )


def test_a_surface_crack_in_a_hull_breaks_through_as_the_handbooks_does(monkeypatch):
    """The cracks are laid into the hull, and the handbook stands in for their finite elements."""
    plate = SurfaceCrackedPlate(thickness=14)

    def transfer_functions(sites):
        (site,) = sites
        depths = getattr(site.cracks, "depths", None)
        return [
            (plate if depths else InfinitePlate()).transfer_function(site.length, {"vertical": 1e-9}, depths=depths)
        ]

    monkeypatch.setattr(hull.HullModel, "solve", lambda *arguments: None)
    monkeypatch.setattr(hull, "solve_crack", lambda parent, site, mesh: site)
    monkeypatch.setattr(hull, "as_loaded", lambda transfer, parent, site: transfer)
    monkeypatch.setattr(hull, "transfer_functions", transfer_functions)
    frames = [{"name": "web", "thickness": 12, "positions": [30100], "plates": ["deck"], "depth": 300}]
    common = {"crack": {"length": 10, "depth": 2}, "load": {"moment_range": None, "stress_range": 80}}
    in_hull = case("box_girder_growth", detail={"crack": "surface"}, hull={"frames": frames}, **common)
    found, exact = in_hull.run().life, in_hull.replace(detail=plate, hull=None).run().life
    assert (found.cycles, found.breakthrough) == pytest.approx((exact.cycles, exact.breakthrough), rel=2e-3)
