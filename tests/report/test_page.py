import base64
import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from fe_pipeline import InputError, Unfinished, load_case
from fe_pipeline.cli import app
from fe_pipeline.errors import collecting_warnings
from fe_pipeline.report.inputs import input_files, input_tables
from fe_pipeline.report.provenance import case_file
from fe_pipeline.studies.cracked import fronts
from fe_pipeline.studies.sweep import Sweep
from fe_pipeline.studies.vessel import diagram

CASES = Path(__file__).parents[2] / "cases"


def run(name, *settings):
    with collecting_warnings():
        return load_case(CASES / f"{name}.toml", settings).run()


@pytest.mark.parametrize(
    ("name", "assumed"),
    [
        ("centre_crack", "K is linear elastic"),
        ("weld_toe_flaw", "BS 7910"),
        ("long_term_moment", "no slamming"),
        ("rainflow_fatigue", "Palmgren-Miner"),
        ("paris_growth", "The growth law is 'paris'"),
        ("model_nastran", "linear and static"),
        ("side_frame", "SSC-369"),
    ],
)
def test_each_kind_has_a_report_without_pictures(name, assumed, tmp_path, read):
    result = run(name)
    result.save(tmp_path, pictures=False)
    page = read(tmp_path)
    headings = [heading.partition(" ")[2] for heading in page.within["h2"]]
    assert headings[:4] == ["Verdict", "Inputs", "Assumptions", "Warnings"]
    assert headings[-1] == "To reproduce this"
    assert "Further pictures" not in headings  # Every picture has a caption of its own.
    assert page.text.index(result.summary()[0]) < page.text.index("Inputs")
    assert assumed in page.within["ul"][0]
    assert "no longer readable" not in page.text
    assert all(warning in page.text for warning in result.warnings)
    assert (page.count("img"), page.text.count("Not drawn")) == (0, len(result.pictures()) + bool(result.readings))
    assert result.summary()[0] in read(result._repr_html_()).text


def test_a_ship_s_report_holds_every_picture_and_needs_nothing_else(ship, read):
    result, folder = ship
    page = read(folder)
    assert [heading.partition(" ")[2] for heading in page.within["h2"]][4:-1] == [
        *("What would change the answer", "The loads"),
        *("The models", "K along the fronts", "Transfer functions", "The assessment diagram"),
        *("Exceedance and probability", "The flaw map", "How the files were read"),
    ]
    sources = [each["src"].removeprefix("data:image/png;base64,") for tag, each in page.tags if tag == "img"]
    assert set(map(base64.b64decode, sources)) == {path.read_bytes() for path in folder.glob("*.png")}
    assert len(sources) == page.count("figcaption") == len(result.pictures()) + 1  # And the files as they were read.
    assert not {"script", "link", "iframe", "object"} & {tag for tag, _ in page.tags}
    assert all(each["href"].startswith("#") for tag, each in page.tags if tag == "a")
    assert "url(" not in page.within["style"][0]
    assert "Simplified Level 2B (SSC-430, after BS 7910:1999)" in page.within["ul"][0]
    assert f"{6 * len(result.parent.mesh.points):,}" in page.within["td"]
    assert hashlib.sha256((folder.parent / "moments.csv").read_bytes()).hexdigest() in page.within["td"]


def test_a_point_is_outside_the_curve_where_its_probability_is_above_the_target(ship, read):
    result, folder = ship
    (assessment,) = result.assessments
    Lr, Kr = diagram.points(assessment, result.target)
    too_likely = assessment.probability.max(axis=0) > result.target.probability
    assert set(too_likely.flat) == {True, False}
    assert ((Kr > (1 + Lr**2 / 2) ** -0.5) | (Lr > 1)).tolist() == too_likely.tolist()
    assert ("p", {"class": "verdict fails"}) in read(folder).tags
    lenient = replace(assessment, probabilities={"life": 0 * assessment.probability})
    assert replace(result, assessments=(lenient,)).meets_criterion() is True


def test_the_handbook_value_beside_a_front_is_the_wide_plate_s(ship):
    result, _ = ship
    stress = 1e12 * 3000 / result.sections["hull"].vertical_inertia
    for row in fronts.table(result.solutions, result.transfer_functions, result.cracks.amounts).rows:
        assert float(row[-2].lstrip("* ")) == pytest.approx(stress * np.sqrt(np.pi * 0.075), rel=0.005)
        assert float(row[-1]) == pytest.approx(1, abs=0.01)


def test_chromium_shows_and_prints_it(ship, chromium, names, read, tmp_path):
    """The copy gains a script, which measures the page as the browser lays it out."""
    _, folder = ship
    measure = """<script>onload = () => document.title = JSON.stringify({
        widths: [...document.images].map(image => image.naturalWidth),
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        verdict: document.querySelector(".verdict").getBoundingClientRect().bottom,
        text: document.querySelector(".verdict").innerText,
        fetched: performance.getEntriesByType("resource").length})</script></body>"""
    html = re.sub("<meta http-equiv.*?>", "", (folder / "report.html").read_text("utf-8"))
    (tmp_path / "alone.html").write_text(html.replace("</body>", measure), "utf-8")
    found = json.loads(
        read(chromium(tmp_path / "alone.html", "--window-size=800,600", "--dump-dom")).within["title"][0]
    )
    assert len(found["widths"]) == len(list(folder.glob("*.png")))
    assert min(found["widths"]) > 900
    assert (found["overflow"], found["fetched"]) == (0, 0)
    assert found["verdict"] < 400
    assert repr(names["location"]) in found["text"]
    chromium(folder / "report.html", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    pdf = (tmp_path / "report.pdf").read_bytes()
    assert 5 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 16
    assert pdf.count(b"/Subtype /Image") >= len(found["widths"])


def test_an_unfinished_result_says_so_first_and_is_never_green(tmp_path, read):
    passed = run("rainflow_fatigue")
    passed.save(tmp_path / "whole", pictures=False)
    assert ("p", {"class": "verdict passes"}) in read(tmp_path / "whole").tags
    tmp_path /= "part"
    Unfinished("the disk <b>caught</b> fire", passed).result.save(tmp_path, pictures=False)
    page = read(tmp_path)
    assert page.text.strip().startswith("This analysis is unfinished.")
    assert "the disk <b>caught</b> fire" in page.within["p"][0]
    assert ("p", {"class": "verdict undecided"}) in page.tags
    assert json.loads((tmp_path / "results.json").read_text())["unfinished"] == "the disk <b>caught</b> fire"


def test_a_sweep_s_report_names_its_failed_run_and_each_curve_and_runs_again(tmp_path, read):
    over = [{"assessment.curve": "level_2a"}, {"assessment.curve": "option_1"}, {"crack.length": -1}]
    with collecting_warnings(), pytest.raises(Unfinished) as caught:
        Sweep(case=load_case(CASES / "weld_toe_flaw.toml"), over=over).run()
    caught.value.result.save(tmp_path / "out", pictures=False)
    page = read(tmp_path / "out")
    assert page.text.strip().startswith("This analysis is unfinished.")
    assert all(words in page.text for words in ("Run 3 failed", "Level 2A (BS 7910:1999)", "Option 1, continuous"))
    (tmp_path / "case.toml").write_text(page.within["pre"][0], "utf-8")
    again = load_case(tmp_path / "case.toml")
    assert [again.case_of(run) for run in (0, 1)] == [caught.value.result.case.case_of(run) for run in (0, 1)]


def test_without_opengl_the_run_succeeds_and_says_what_it_left_out(no_opengl, tmp_path, read):
    out = tmp_path / "out"
    done = CliRunner().invoke(app, ["run", str(CASES / "centre_crack.toml"), "--out", str(out), "--no-cache"])
    assert done.exit_code == 0
    assert "crack.png could not be rendered" in done.stderr
    assert "crack.png could not be rendered" in json.loads((out / "results.json").read_text())["warnings"][-1]
    assert all(words in read(out).text for words in ("crack.png could not be rendered", "Not drawn: crack.png"))
    assert not list(out.glob("*.png"))


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_case_in_a_report_is_the_case_that_ran(path, tmp_path):
    with collecting_warnings():
        case = load_case(path)
        case = case.case_of(0) if isinstance(case, Sweep) else case
        (tmp_path / "case.toml").write_text(case_file(case, {each: str(each) for each in input_files(case)}), "utf-8")
        assert load_case(tmp_path / "case.toml").model_dump() == case.model_dump()


@pytest.mark.parametrize(
    ("name", "settings", "table", "row"),
    [
        ("bulk_carrier", [], "hull", ["breadth", "27600 mm", ""]),
        ("bulk_carrier", [], "assessment", ["temperature", "10, -30 °C", ""]),
        ("bulk_carrier", [], "loads", ["life", "20 years", ""]),
        ("bulk_carrier", [], "mesh", ["feedback", "yes", "default"]),
        ("deck_crack_voyage", [], "uncertain", ["crack.length", "lognormal: median 100 mm, cov 0.05", ""]),
        ("box_girder", [], "hull.plates", ["2", "side", "5000, 0 mm", "5000, 6000 mm", "12 mm"]),
        (
            "box_girder",
            ["loads.still_water.moment='2 GN*m'", "loads.wave_only=true"],
            "loads",
            ["still_water.moment", "2000 MN m", ""],
        ),
        (
            "paris_growth",
            ["law.units=m", "law.threshold='63.2456 MPa*sqrt(mm)'"],
            "law",
            ["threshold", "2.000001 MPa √m", ""],
        ),
    ],
)
def test_inputs_have_their_units(name, settings, table, row):
    tables = {each.title: each for each in input_tables(load_case(CASES / f"{name}.toml", settings))}
    assert row in tables[table].rows


def test_a_result_plots_itself(ship):
    result, _ = ship
    assert result.plot("diagram")._repr_png_().startswith(b"\x89PNG")
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="did you mean 'diagram'"):
        result.plot("diagrams")
