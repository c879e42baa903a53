"""Flaws that grow in a weld: from embedded to through, side by side, and on the acceptance chart."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.special import ndtri

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.sif.handbook import EmbeddedCrackedPlate, centre_crack, surface_crack
from fe_pipeline.studies.kinds import case_class, load_case

CASES = Path(__file__).parents[2] / "cases"
WELD = {"misalignment": {"offset": 2}, "residual_shape": {"depth": [0, 0.4, 1], "factor": [1, 0.1, 0.7]}}
PLATE = {"type": "embedded_cracked_plate", "thickness": 30, "width": 2000, "ligament": 6} | WELD
C, RANGE = 5.21e-13, 80
FATIGUE = {
    "detail": PLATE,
    "crack": {"length": 20, "height": 4, "final_length": 200},
    "load": {"stress_range": RANGE},
    "law": {"name": "paris", "C": C, "m": 3, "units": "mm"},
}
STEEL = {
    "material": {"grade": "EH47"},
    "assessment": {
        "curve": "option_1",
        "ctod": 0.2,
        "weld_metal": {"yield_strength": 440, "tensile_strength": 560, "ctod": 0.06},
        "residual_ratio": 1,
        "relief": "flow_stress",
        "partial_factors": {"stress": 1.2, "toughness": 1.1, "yield_strength": 1.05},
    },
}
FRACTURE = FATIGUE | STEEL | {"load": {"stress_range": 40, "steady": 170, "design_cycles": 3e5}}
FRACTURE["crack"] = {"length": 20, "height": 4, "sizing_error": {"length": 3, "height": 1}}


def analysed(case, kind="growth", **tables):
    """With the keys of the `tables` added to the case's own."""
    merged = {name: case.get(name, {}) | keys if isinstance(keys, dict) else keys for name, keys in tables.items()}
    with collecting_warnings():
        return case_class(kind).parse(case | merged).analyse()


def rate(K):
    return C * (RANGE * K) ** 3


def test_three_stages_against_solve_ivp():
    def buried(_, state):
        length, height, ligament = state
        plate = EmbeddedCrackedPlate.parse(PLATE | {"ligament": ligament, "residual_shape": None})
        K = plate.transfer_function(length, {"stress": 1}, depths=height).K[0, 0]
        return [2 * rate(K[0, 0]), rate(K[0, 1]) + rate(K[1, 1]), -rate(K[0, 1])]

    def by_ligament(ligament, state):
        slopes = buried(0, [*state[:2], max(ligament, state[1] / 8)])
        return np.array([*slopes[:2], 1]) / slopes[2]

    def surfaces(ligament, state):
        return ligament - state[1] / 8

    def surface(depth, state):
        along, down = rate(surface_crack(state[0], depth, 30, 2000, [0, 90], 1, 0.2))
        return [2 * along / down, 1 / down]

    surfaces.terminal = True
    length, height, first = solve_ivp(by_ligament, (6, 0.5), [20, 4, 0], events=surfaces, rtol=1e-5).y[:, -1]
    depth = 9 / 8 * height
    length, second = solve_ivp(surface, (depth, 24), [length + depth, 0], rtol=1e-6).y[:, -1]
    third = quad(lambda size: 1 / (2 * rate(1.2 * centre_crack(size, 2000, formula="feddersen"))), length + 30, 200)[0]
    life = analysed(FATIGUE).life
    assert [stage.name for stage in life.stages] == ["embedded", "surface", "through"]
    assert [np.ptp(stage.cycles) for stage in life.stages] == approx([first, second, third], rel=5e-3)
    assert analysed(FATIGUE, crack={"until": "surfacing"}).life.cycles == approx(first, rel=5e-3)


def test_a_flaw_by_the_back_face_lives_as_long():
    assert analysed(FATIGUE, detail={"ligament": 20}).life.cycles == approx(analysed(FATIGUE).life.cycles, rel=2e-3)


def test_growth_judges_a_flaw_as_the_flaw_kind_does():
    for ligament in (6, 0.8, 22):
        grown = analysed(FRACTURE, detail={"ligament": ligament}).life
        tables = {key: FRACTURE[key] for key in ("detail", "crack", "material", "assessment")}
        known = analysed(tables, "flaw", detail={"ligament": ligament}, load={"membrane": 100}).worst
        first = grown.strengths[grown.stages[0].rows.start]
        assert first == approx(known.critical_stress, rel=0.01)


def test_two_flaws_merge_when_they_come_to_interact():
    """Each is the twin of the other, so they interact when the gap between them is their height."""
    alone = analysed(FATIGUE).life
    own = alone.stages[0].rows
    meeting = np.interp(30, (alone.lengths + alone.depths)[own], alone.elapsed[own])
    twin = {"name": "B", "position": 30, "length": 20, "height": 4, "ligament": 6}
    both = analysed(FATIGUE, flaws=[twin])
    joined = both.fields()["flaws"][-1]
    assert (joined["name"], joined["born"]) == ("crack + B", approx(meeting, rel=0.01))
    assert joined["length"] == approx(30 + np.interp(meeting, alone.elapsed, alone.lengths), rel=0.01)
    sizes = {key: float(joined[key]) for key in ("length", "height")}
    rest = analysed(FATIGUE, crack=sizes, detail={"ligament": float(joined["ligament"])}).life.cycles
    assert both.life.cycles == approx(meeting + rest, rel=0.01)
    assert both.life.cycles < alone.cycles


@pytest.mark.parametrize("case", [FATIGUE | {"load": {"stress_range": RANGE, "design_cycles": 1e6}}, FRACTURE])
def test_a_flaw_on_the_charts_line_lasts_the_design_life(case):
    rows = analysed(case, chart={"ligaments": [0, 6], "lengths": [15, 60]}).fields()["chart"]
    exact = [row for row in rows if row["bound"] == "exact" and row["height"]]
    assert len(exact) >= 3
    for row in exact:
        own, size = (
            {"ligament": float(row["ligament"])},
            {"length": float(row["length"]), "height": float(row["height"])},
        )
        if not row["ligament"]:
            case, own = case | {"detail": {key: PLATE[key] for key in PLATE.keys() - {"ligament"}}}, {}
            own["type"], size = "surface_cracked_plate", size | {"height": None, "depth": size["height"]}
        life = analysed(case, detail=own, crack=size).life.cycles
        assert life == approx(case["load"]["design_cycles"], rel=0.02)


def test_the_chart_at_a_target_probability():
    """Life goes as 1/(C σ³), so two lognormal factors make one factor on the design life."""
    chart, target = {"ligaments": [6], "lengths": [40]}, 1e-3
    scatter = {"distribution": "lognormal", "median": 1, "log_sd": 0.1}
    uncertain = {"law": {"factor": scatter | {"log_sd": 0.4}}, "model_error": {"stress": scatter}}
    settings = {"target": target, "method": "form"}
    found = analysed(FATIGUE, chart=chart, load={"design_cycles": 2e5}, reliability=settings, **uncertain)
    assert found.fields()["chart"][0]["life"] == approx(2e5 * np.exp(-0.5 * ndtri(target)), rel=0.03)


@pytest.mark.parametrize(("curve", "diagram"), [("option_1", None), ("circle", 1.7 / np.sqrt(1 + 0.18**2))])
def test_the_model_uncertainties_of_the_jcss(curve, diagram):
    case = case_class("growth").parse(FRACTURE | {"model_error": "jcss", "assessment": {"curve": curve, "ctod": 0.2}})
    assert (case.model_error.stress, case.model_error.K) == approx((1 / np.sqrt(1.01), 1 / np.sqrt(1.04)))
    assert case.model_error.diagram == approx(diagram or 1)


def test_an_error_of_the_diagram_moves_the_circle_out():
    def strength(factor):
        steel = {"assessment": {"curve": "circle", "ctod": 0.2}}
        return analysed(FRACTURE | steel, model_error={"diagram": factor}).life.strengths[0]

    assert strength(1.7) == approx(1.7 * strength(1.0))


def test_a_running_crack_has_the_through_cracks_K():
    """The shape's mean is 0.46 and its bending 0.072; the misalignment bends by 0.2."""
    found = analysed(FRACTURE, arrest={"toughness": 6000, "length": 300}).fields()["arrest"]
    assert found["K"] == approx(centre_crack(300, 2000, formula="feddersen") * (1.2 * 190 + 440 * 0.532), rel=2e-3)


def test_a_flaw_in_a_hull_is_the_plate_under_beam_theory():
    place = {"type": "hull", "crack": "embedded", "route": "analytic", "position": [30000, 4000, 6000]}
    ship = load_case(CASES / "box_girder.toml")
    tables = FATIGUE | {"hull": ship.hull, "material": ship.material, "load": {"moment_range": 1e11}}
    found = analysed(tables | {"detail": place | {"face": [0, 0, 1], "ligament": 3, "misalignment": {"offset": 1}}})
    inertia = 2 * 14 * 10_000 * 3000**2 + 2 * 12 * 6000**3 / 12
    plate = {"type": PLATE["type"], "thickness": 14, "width": 2000, "ligament": 3, "misalignment": {"offset": 1}}
    known = analysed(FATIGUE | {"detail": plate}, load={"stress_range": 1e11 * 3000 / inertia})
    assert found.life.cycles == approx(known.life.cycles, rel=2e-3)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"chart": {}}, r"load\.design_life: the chart needs it"),
        ({"chart": {"ligaments": [31]}, "load": {"design_cycles": 1e6}}, r"chart\.ligaments"),
        ({"chart": {"lengths": [1000]}, "load": {"design_cycles": 1e6}}, r"chart\.lengths"),
        ({"flaws": [{"name": "B", "position": 5, "length": 9, "height": 2, "ligament": 7}]}, "'B' overlaps 'crack'"),
        ({"detail": {"ligament": 28}}, "'crack' lies outside"),
        ({"model_error": "jscc"}, "model_error.*jcss"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(InputError, match=message):
        analysed(FATIGUE, **tables)
