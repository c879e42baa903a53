import csv
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from fe_pipeline import AnalysisWarning, InputError, Material, Unfinished, load_case
from fe_pipeline.cli import app
from fe_pipeline.execution import Execution
from fe_pipeline.execution.pools import LocalPool
from fe_pipeline.storage import plain
from fe_pipeline.studies.files import files_of
from fe_pipeline.studies.sweep import Sweep
from fe_pipeline.studies.sweep.plan import plan_of

CASES = Path(__file__).parents[2] / "cases"
PANEL = CASES / "deck_panel.toml"


def invoke(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def swept(tmp_path, text, case=PANEL):
    (tmp_path / "case.toml").write_text(f"{case.read_text()}\n{text}\n")
    return tmp_path / "case.toml"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_sweep_keeps_its_good_runs_and_a_second_run_reuses_them(tmp_path, user_cache):
    done = invoke("run", CASES / "crack_sweep.toml", "--out", tmp_path, "--jobs", 2)
    assert done.exit_code == 1
    first = (tmp_path / "results.json").read_text()
    *good, bad = json.loads(first)["runs"]
    assert bad.keys() == {"parameters", "error"}
    assert "crack.length" in bad["error"]
    # Isida's factors for a centre crack in a strip.
    expected = [F * 100 * math.sqrt(math.pi * length / 2) for length, F in ((20, 1.006), (60, 1.0577), (100, 1.1867))]
    found = [run["results"]["fronts"][0]["displacement_correlation"]["K_I"][0] for run in good]
    assert found == pytest.approx(expected, rel=0.005)
    table = rows(tmp_path / "sweep.csv")
    assert [float(row["K_I [MPa*sqrt(mm)]"]) for row in table[:3]] == pytest.approx(expected, rel=0.005)
    assert [row["crack.length"] for row in rows(tmp_path / "runs" / "fronts.csv")][::4] == ["20", "60", "100"]
    assert (tmp_path / "sweep_K_I.png").exists()
    assert not (tmp_path / "sweep_K_II.png").exists()

    assert len(list(user_cache.iterdir())) == 3
    again = invoke("run", CASES / "crack_sweep.toml", "--out", tmp_path, "--no-pictures")
    assert "Reused 3 of the 4 runs" in again.stderr
    assert (tmp_path / "results.json").read_text() == first


def test_a_grid_gives_what_each_case_gives_alone_however_it_is_run(tmp_path):
    sweep = load_case(CASES / "flaw_sweep.toml")
    serial = sweep.run()
    assert serial.runs[13].parameters == {"assessment.ctod": "0.004 in", "crack.length": "1 in"}
    alone = plain(load_case(PANEL).run().fields())
    assert {key: serial.runs[13].results[key] for key in alone} == alone
    for _ in range(2):
        with Execution(jobs=2, cache=tmp_path):
            other = sweep.run()
        assert (other.fields(), other.table()) == (serial.fields(), serial.table())
    assert len(serial.plot("sweep_safety_margin").axes[0].lines) == 3


def test_warnings_come_back_from_workers_and_from_the_cache(tmp_path):
    sweep = Sweep(case=load_case(PANEL), over=[{"material.youngs_modulus": value} for value in (2e5, 1e4, 1e4)])
    for _ in range(2):
        with Execution(cache=tmp_path), pytest.warns(AnalysisWarning, match="run 2 and 1 more: material.youngs"):
            result = sweep.run()
        assert [len(run.results["warnings"]) for run in result.runs] == [0, 1, 1]


def test_a_changed_file_is_not_reused(tmp_path):
    shutil.copy(CASES / "history.csv", tmp_path)
    case = swept(tmp_path, "[[sweep]]\ncurve.m = 3", CASES / "rainflow_fatigue.toml")
    damages = []
    for peak in (100, 200):
        (tmp_path / "history.csv").write_text(f"stress [MPa]\n0\n{peak}\n0\n")
        with Execution(cache=tmp_path / "cache"):
            damages.append(load_case(case).run().runs[0].figures["damage"])
    assert damages == pytest.approx(np.array([100, 200]) ** 3 / 10**12.164)


def test_a_file_saved_during_a_sweep_is_neither_mixed_in_nor_cached(tmp_path, monkeypatch):
    def saving_first(pool, task, seconds, submit=LocalPool.submit):
        (tmp_path / "history.csv").write_text("stress [MPa]\n0\n200\n0\n")
        return submit(pool, task, seconds)

    shutil.copy(CASES / "history.csv", tmp_path)
    case = swept(tmp_path, "[[sweep]]\ncurve.m = 3", CASES / "rainflow_fatigue.toml")
    monkeypatch.setattr(LocalPool, "submit", saving_first)
    with Execution(cache=tmp_path / "cache"), pytest.raises(Unfinished, match=r"history\.csv was saved during the run"):
        load_case(case).run()
    assert not list(tmp_path.glob("cache/*"))


def test_a_key_of_any_depth_is_refused(tmp_path):
    key, nested = ".".join("a" * 1200), [1]
    for _ in range(1200):
        nested = {"a": nested}
    for refused in (
        lambda: load_case(swept(tmp_path, f'[sweep]\n"{key}" = [1]')),
        lambda: load_case(swept(tmp_path, f"[sweep]\n{key[:1599]} = [1]")),
        lambda: load_case(PANEL, [f"{key}=1"]),
        lambda: Sweep(case=load_case(PANEL), over=nested),
        lambda: Sweep(case=load_case(PANEL), over={key: [1]}),
    ):
        with pytest.raises(InputError, match="nested more than 32 deep"):
            refused()


def test_a_decks_includes_count_among_its_files(tmp_path):
    (tmp_path / "Parts").mkdir()
    texts = {
        "ship.bdf": "$ INCLUDE 'unused.bdf'\ninclude 'parts\\\n   grid.bdf'\nINCLUDE missing.bdf\n INCLUDE b.inp $\n",
        "Parts/grid.bdf": 'INCLUDE "cells.bdf"\n',
        "Parts/cells.bdf": "",
        "b.inp": '*NODE,\n input = "a, b.txt", nset=all\n*Include, Input=c.inp\n',
        "a, b.txt": "",
        "c.inp": "*INCLUDE, INPUT=b.inp",
    }
    for name, text in (texts | {"unused.bdf": ""}).items():
        (tmp_path / name).write_text(text)
    case = load_case(CASES / "model_nastran.toml").replace(deck=tmp_path / "ship.bdf")
    assert set(files_of(case)) == {tmp_path / name for name in texts}


def test_a_script_changes_keys_together_and_a_grade_brings_its_strengths():
    case = load_case(CASES / "centre_crack.toml").replace(material=Material.of_grade("AH32"))
    sweep = Sweep(case=case, over={"crack.length": np.array([900]), "body.width": [2000], "material.grade": ["AH36"]})
    changed = sweep.case_of(0)
    assert (changed.crack.length, changed.body.width, changed.material.yield_strength) == (900, 2000, 355)
    vessel = Sweep(case=load_case(CASES / "box_girder.toml"), over={"cracks[1].lengths[2]": range(300, 500, 100)})
    assert vessel.case_of(1).cracks[0].lengths == (150, 400)


def test_a_failed_run_raises_with_every_row(tmp_path):
    with pytest.raises(Unfinished, match="1 of the 2 runs failed, first run 1: crack") as caught:
        Sweep(case=load_case(PANEL), over={"crack.length": ["=1+1", 25]}).run()
    caught.value.result.save(tmp_path)
    assert [(row["crack.length"], bool(row["error"])) for row in rows(tmp_path / "sweep.csv")] == [
        ("'=1+1", True),
        ("25", False),
    ]
    assert json.loads((tmp_path / "results.json").read_text())["inputs"]["sweep"] == {"crack.length": ["=1+1", 25]}


@given(st.lists(st.integers(1, 4), min_size=1, max_size=4))
def test_a_grid_has_every_combination_once_with_the_last_key_fastest(sizes):
    plan = plan_of({f"key{number}": range(size) for number, size in enumerate(sizes)})
    assert [tuple(plan[index].values()) for index in range(len(plan))] == list(np.ndindex(*sizes))


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ({"from": 0, "to": 4, "count": 3}, (0, 2, 4)),
        ({"from": 0.1, "to": 0.3, "count": 3}, (0.1, 0.2, 0.3)),
        ({"from": 1e-12, "to": 1e-10, "count": 3, "spacing": "log"}, (1e-12, 1e-11, 1e-10)),
        ({"from": "1e1 mm", "to": "0.03 m", "count": 3}, ("10 mm", "20 mm", "30 mm")),
    ],
)
def test_a_range(given, values):
    assert plan_of({"a": {"b": given}}).axes == {"a.b": values}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[sweep]", "sweep: has no runs"),
        ('[sweep]\n"crack.lenght" = [1, 2]', "crack.lenght: unknown key; did you mean 'length'"),
        ('[sweep]\n"crack.length" = 5', "sweep.crack.length: needs a list"),
        ('[sweep]\n"crack.length" = []', "sweep.crack.length: needs a list"),
        ('[sweep]\n"crack.length" = {from = 1, to = "2 in", count = 3}', "one end has a unit"),
        ('[sweep]\n"crack.length" = {from = 1, to = 2, step = 3}', "sweep.crack.length.step: unknown key"),
        ('[sweep]\n"crack.length" = {from = 0, to = 2, count = 3, spacing = "log"}', "cannot reach or cross zero"),
        ('[sweep]\nkind = ["sif"]', "sweep.kind: cannot be swept"),
        ('[sweep]\n"crack.length" = [5]\ncrack = [{length = 6}]', "is also set by 'crack'"),
        ("[sweep]\na = {from = 1, to = 2, count = 999}\nb = {from = 1, to = 2, count = 999}", "limit of 100,000"),
        ("[sweep]\na = {from = 1, to = 2, count = 1000000000000}", "100000"),
    ],
)
def test_a_bad_sweep_is_refused(tmp_path, text, said):
    done = invoke("run", swept(tmp_path, text), "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert said in done.stderr
    assert "case.toml" in done.stderr


def test_set_changes_a_sweeps_values_and_is_never_overruled_in_silence():
    assert len(load_case(CASES / "crack_sweep.toml", ["sweep.crack.length=[5, 6]"]).plan) == 2
    with pytest.raises(InputError, match="is set by the sweep"):
        load_case(CASES / "crack_sweep.toml", ["crack.length=5"])


def test_check_names_the_runs_that_will_fail():
    done = invoke("check", CASES / "crack_sweep.toml")
    assert done.exit_code == 0
    assert "run 4 will fail: crack.length" in done.stderr


@pytest.mark.parametrize(
    "flags",
    [["--jobs", 0], ["--time-limit", "soon"], ["--cache-size", 0], ["--cache", PANEL], ["--no-cache", "--cache", "x"]],
)
def test_a_bad_flag_is_named(tmp_path, flags):
    done = invoke("run", PANEL, "--out", tmp_path, *flags)
    assert (done.exit_code, done.stderr.split(": ")[1]) == (2, flags[0])
