import json
import math
import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
from typer.testing import CliRunner

from fe_pipeline.cli import app
from fe_pipeline.studies.examples import examples
from fe_pipeline.verification import report

ROOT = Path(__file__).parents[1]
CENTRE = ROOT / "cases" / "centre_crack.toml"


def test_verify_prints_each_comparison():
    done = CliRunner().invoke(app, ["verify", "half plane", "Cook"])
    assert done.exit_code == 0
    assert "3 of 3 comparisons hold" in done.stdout
    assert "3.9756" in done.stdout  # 1.1215 √(4π)


def test_verify_fails_on_a_miss(monkeypatch):
    monkeypatch.setattr(report, "KNOWN_CRACKS", [replace(report.KNOWN_CRACKS[0], reference=6.0)])
    done = CliRunner().invoke(app, ["verify", "plane"])
    assert done.exit_code == 1
    assert "MISS" in done.stdout


def test_results_that_cannot_be_kept_are_refused_before_the_run(tmp_path):
    (tmp_path / "file").touch()
    done = CliRunner().invoke(
        app, ["run", str(ROOT / "cases" / "centre_crack.toml"), "--out", str(tmp_path / "file" / "x")]
    )
    assert done.exit_code == 2
    assert "--out" in done.stderr


def test_the_convergence_script_converges():
    output = subprocess.run(
        [sys.executable, ROOT / "scripts" / "convergence.py"], capture_output=True, text=True, check=True
    )
    errors = [abs(float(line.split()[2].rstrip("%"))) for line in output.stdout.splitlines()[1:]]
    assert errors[-1] < errors[0] / 2


def invoke(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def test_help_imports_no_numerical_library():
    code = "import sys, fe_pipeline.cli; print({'numpy', 'scipy', 'pydantic', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"


def test_set_changes_a_key_and_json_prints_the_results_alone(tmp_path):
    done = invoke(
        "run", CENTRE, "--out", tmp_path, "--set", "crack.length=0.02 m", "--json", "--quiet", "--no-pictures"
    )
    assert (done.exit_code, done.stderr) == (0, "")
    K = json.loads(done.stdout)["fronts"][0]["interaction_integral"]["K_I"]
    assert pytest.approx([1.006 * 100 * (10 * math.pi) ** 0.5], rel=0.001) == K


@pytest.mark.parametrize("setting", ["crack.length", "crack.length.x=1", "crack[1].length=1", "crack..length=1"])
def test_a_setting_that_names_nothing_is_refused(tmp_path, setting):
    assert invoke("run", CENTRE, "--out", tmp_path, "--set", setting).exit_code == 2


def test_a_folder_that_holds_something_else_is_left_alone(tmp_path):
    (tmp_path / "results.json").write_text("another program's")
    done = invoke("run", CENTRE, "--out", tmp_path)
    assert done.exit_code == 2
    assert "no result of ours" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["another program's"]


def test_a_second_run_replaces_our_files_and_keeps_the_users(tmp_path):
    assert invoke("run", CENTRE, "--out", tmp_path, "--no-pictures").exit_code == 0
    (tmp_path / "notes.txt").write_text("mine")
    assert invoke("run", ROOT / "cases" / "deck_panel.toml", "--out", tmp_path, "--no-pictures").exit_code == 0
    assert json.loads((tmp_path / "results.json").read_text())["kind"] == "flaw"
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "crack.vtu").exists()


def test_ctrl_c_stops_without_a_traceback(tmp_path, monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    monkeypatch.setattr("fe_pipeline.studies.sif.SifCase.analyse", interrupt)
    done = invoke("run", CENTRE, "--out", tmp_path)
    assert (done.exit_code, done.stderr) == (130, "stopped: interrupted; no result is left half-written\n")


def test_check_reports_every_error_at_once():
    changes = ["body.thicknes=3", "load.tension=1 mm", "material.poisson_ratio=0.7"]
    done = invoke("check", CENTRE, *(part for change in changes for part in ("--set", change)))
    assert done.exit_code == 2
    keys = {line.split(": ")[2] for line in done.stderr.splitlines()}
    assert keys == {"body.thicknes", "load.tension", "material.poisson_ratio"}


def test_check_finds_a_growing_crack_that_does_not_fit_its_hull():
    case = Path(__file__).parents[1] / "cases" / "box_girder_growth.toml"
    done = CliRunner().invoke(
        app, ["check", str(case), "--set", "crack.length=40000", "--set", "crack.final_length=45000"]
    )
    assert done.exit_code == 2
    assert "does not fit" in done.stderr


def test_check_warns_of_a_slip_of_units_and_draws(tmp_path):
    case = ROOT / "cases" / "box_girder.toml"
    done = invoke("check", case, "--set", "material.youngs_modulus=200", "--plot", "--out", tmp_path)
    assert done.exit_code == 0
    assert "material.youngs_modulus is 200 MPa" in done.stderr
    assert (tmp_path / "box_girder-sketch.png").stat().st_size > 10000


@pytest.mark.parametrize("name", [each.name for each in examples()])
def test_every_example_copies_whole_and_checks(tmp_path, name, schema):
    assert invoke("example", name, tmp_path).exit_code == 0
    done = invoke("check", tmp_path / f"{name}.toml", "--quick")
    assert done.exit_code == 0, done.stderr
    assert "outside the usual" not in done.stderr
    assert [error.message for error in schema.iter_errors(tomllib.loads((tmp_path / f"{name}.toml").read_text()))] == []


@pytest.fixture(scope="module")
def schema():
    return jsonschema.Draft202012Validator(json.loads(invoke("schema").stdout))


def test_the_schema_finds_a_misspelt_key(schema):
    case = tomllib.loads(CENTRE.read_text())
    assert not schema.is_valid(case | {"load": {"tensoin": 1}})


def test_an_example_never_overwrites_an_edited_copy(tmp_path):
    (tmp_path / "centre_crack.toml").write_text("edited")
    assert invoke("example", "centre_crack", tmp_path).exit_code == 2
    assert (tmp_path / "centre_crack.toml").read_text() == "edited"


def test_check_and_the_report_show_how_a_table_was_read(tmp_path):
    (tmp_path / "bins.csv").write_text("range [ksi],count,Jan\n10,100,7\n20,5,3\n")
    case = tmp_path / "bins.toml"
    case.write_text('kind = "fatigue"\nhistogram.file = "bins.csv"\ncurve = { log_a = 12, m = 3 }')
    done = invoke("check", case, "--plot", "--out", tmp_path)
    assert "range range [ksi] ksi 10 to 20 count count 5 to 100 105" in " ".join(done.stdout.split())
    assert "the column 'Jan'" in done.stderr
    assert (tmp_path / "bins-files.png").stat().st_size > 5000
    invoke("run", case, "--out", tmp_path / "out", "--no-pictures")
    assert "Not used in bins.csv: the column &#39;Jan&#39;" in (tmp_path / "out" / "report.html").read_text()
