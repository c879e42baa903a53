"""Plausible ranges, and inputs that describe one thing twice."""

import re
from pathlib import Path

import pytest

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.sif.handbook import CentreCrackedPanel
from fe_pipeline.slips import RANGES, warn_of_slips
from fe_pipeline.studies.checking import check_case
from fe_pipeline.studies.kinds import load_case

ROOT = Path(__file__).parents[1]
CASES = ROOT / "cases"
PARIS = "law={name='paris', m=3, C=%s, units='%s', threshold=%s}"
SEA = "loads={waves={scatter='iacs_rec34_rev1'}, ship={length='174 m', block_coefficient=0.8, %s}}"


def slips(name, *settings):
    with collecting_warnings() as found:
        warn_of_slips(load_case(CASES / f"{name}.toml", settings))
    return found


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_no_shipped_case_has_a_slip(path):
    assert slips(path.stem) == []


@pytest.mark.parametrize(
    ("name", "setting", "said"),
    [
        ("deck_panel", "assessment={J=100000}", "assessment.J is 1e\\+05 N/mm"),
        ("deck_panel", "assessment={J=0.1}", "assessment.J is 0.1 N/mm"),
        ("deck_panel", "assessment={K=100}", "assessment.K is 100 MPa √mm"),
        ("deck_panel", "assessment={K=1e8}", "assessment.K is 1e\\+08"),
        ("deck_panel", "assessment={toughness={type='tests', J=[9e4, 1e5, 2e5]}}", "assessment.toughness.J"),
        ("deck_panel", "assessment.ctod='0.2 m'", "assessment.ctod is 200 mm"),
        ("deck_panel", "assessment.residual=0.2", "assessment.residual is 0.2 MPa"),
        ("deck_panel", "assessment.residual=600", "more than material.tensile_strength"),
        ("deck_panel", "assessment.temperature=263", "assessment.temperature is 263 °C"),
        ("deck_panel", "crack.length=0.1", "crack.length is 0.1 mm"),
        ("deck_panel", "load.membrane=1e8", "load.membrane"),
        ("deck_panel", "load.membrane=0.1", "load.membrane"),
        ("deck_panel", "load.concentration={attachment='flange', length=0.1}", "load.concentration.length"),
        ("paris_growth", "load={moment_range=1e12, section_modulus=1e10, still_water=900}", "load.still_water"),
        ("barge", "barge.deck=0.014", "barge.deck"),
        ("bottom_girder", "section.inertia=2e17", "section.inertia"),
        ("bottom_girder", "section.offset=5", "section.offset"),
        ("weld_toe_flaw", "load={membrane=50, profile={position=[0, 50], stress=[200, 200]}}", "which gives Lr"),
        ("paris_growth", PARIS % (5.21e-13, "m", 0), "rate of the law .* units = 'm'"),
        ("paris_growth", PARIS % (1.65e-11, "mm", 0), "rate of the law .* units = 'mm'"),
        ("paris_growth", PARIS % (1.65e-11, "m", 63), "law.threshold"),
        ("paris_growth", PARIS % (5.21e-13, "mm", 2), "law.threshold"),
        ("paris_growth", "load.stress_range={distribution='lognormal', median=1e8, log_sd=0.1}", "load.stress_range"),
        ("weibull_fatigue", "curve={m=3, log_a=30.2}", "the range that curve gives"),
        ("box_girder", SEA % "breadth='5 m', draught='4 m'", "loads.ship.breadth is 5000 mm, but the hull's"),
        ("box_girder", SEA % "breadth='10 m', draught='4 m', depth='30 m'", "loads.ship.depth is 30000 mm, but"),
        ("box_girder", SEA % "breadth='10 m', draught='8 m'", "more than the hull's depth"),
    ],
)
def test_a_slip_is_named_once(name, setting, said):
    found = slips(name, setting)
    assert len(found) == 1
    assert re.search(said, found[0])


@pytest.mark.parametrize(
    ("name", "settings", "said"),
    [
        ("flaw_sweep", ["material.youngs_modulus=206"], "material.youngs_modulus is 206 MPa"),
        ("paris_growth", ["load={moment_range=900, section_modulus='10 m**3'}"], "range of stress at the crack"),
        ("bulk_carrier_loads", ["ship.breadth='60 m'", "ship.depth='15 m'"], "S11.* L/B ≤ 5.*S11.* B/D ≥ 2.5"),
    ],
)
def test_check_says_it_too(name, settings, said):
    with collecting_warnings() as found:
        assert check_case(CASES / f"{name}.toml", settings)[1] == []
    assert re.search(said, " ".join(found))


def test_a_stress_that_follows_from_a_file_is_judged_too(tmp_path):
    """The box's deck has 1.016 MPa for 1 MN m, and this table 90 kN m at 1e-8."""
    moments = (CASES / "box_girder_moments.csv").read_text(encoding="utf-8")
    (tmp_path / "moments.csv").write_text(moments.replace("MN*m", "kN*m"), encoding="utf-8")
    CentreCrackedPanel(width=5000).transfer_function([10, 50], {"vertical": 1e-9}).save(tmp_path / "saved.json")
    folder = tmp_path.as_posix()
    saved = [f"detail={{type='transfer_function', file='{folder}/saved.json'}}", "load={moments={vertical='90 kN*m'}}"]
    for name, settings, said in [
        ("box_girder", ["routes=['analytic']", f"loads.exceedance='{folder}/moments.csv'"], "'deck' is 0.18"),
        ("deck_panel", saved, "shears the crack is 0.09 MPa"),
        ("rainflow_fatigue", ["history.scale=0.001"], "largest range of stress is 0.09 MPa"),
    ]:
        with collecting_warnings():
            assert said in " ".join(load_case(CASES / f"{name}.toml", settings).run().warnings)


def test_a_crack_by_a_decks_neutral_axis_asks_for_its_axes():
    """The plating is symmetric about z = 2000 mm, and reaches 2000 mm from there."""
    settings = ["locations[1].position=[12300, 3000, 2280]", "cracks=[{type='through', lengths=[100]}]"]
    for more, said in [([], ["gives 14% of its greatest stress"]), (["hull.axes.up='z'"], [])]:
        with collecting_warnings() as found:
            assert check_case(CASES / "deck_hull.toml", settings + more)[1] == []
        assert re.findall("gives .* stress", " ".join(found)) == said


def test_the_manual_has_every_range():
    manual = (ROOT / "docs" / "conventions.md").read_text(encoding="utf-8").lower()
    rows = [f"| {name} | {row.low:.5g} | {row.high:.5g} | {row.unit} |" for name, row in RANGES.items()]
    assert [row for row in rows if row.lower() not in manual] == []
