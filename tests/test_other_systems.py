"""What Windows, ARM and other scripts than Latin need, as far as it can be tried on one system."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from fe_pipeline import AnalysisWarning
from fe_pipeline.cli import app
from fe_pipeline.meshing import session
from fe_pipeline.plotting import fonts, new_figure
from fe_pipeline.plotting.figures import literal
from fe_pipeline.plotting.rendering import text_style
from fe_pipeline.printing import printable

ROOT = Path(__file__).parents[1]
PANEL = ROOT / "cases" / "deck_panel.toml"


def test_the_module_runs_and_prints_to_a_windows_code_page(tmp_path):
    command = [sys.executable, "-m", "fe_pipeline", "run", PANEL, "--no-pictures", "--out", tmp_path / "甲板"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"MPa sqrt m" in done.stdout


@given(st.text(), st.sampled_from(["ascii", "cp437", "cp1252", "gbk", "utf-8"]))
def test_any_text_can_be_printed_and_commands_no_terminal(text, encoding):
    shown = printable(text, encoding)
    assert shown.encode(encoding).decode(encoding) == shown
    assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", shown)


def test_signs_are_spelt_out_only_where_they_are_lacking():
    assert printable("Δσ ≤ 2 × 10⁻³ é", "ascii") == "Deltasigma <= 2 x 10-^3 e"
    assert printable("√ °C é", "cp1252") == "sqrt  °C é"


@pytest.mark.parametrize("command", ["run", "check"])
def test_an_escape_code_in_a_key_does_not_reach_the_terminal(tmp_path, command):
    (tmp_path / "case.toml").write_text(f'"\\u001b[2J" = 1\n{PANEL.read_text()}')
    done = CliRunner().invoke(app, [command, str(tmp_path / "case.toml")], color=True)
    assert (done.exit_code, "\x1b" in done.output, r"\x1b[2J" in done.stderr) == (2, False, True)


def drawn(name):
    figure, axes = new_figure(size=(2, 1))
    axes.barh([literal(name)], [1])
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of each box that it draws.
        return figure._repr_png_()


def test_chinese_names_are_drawn_in_a_font_that_has_them():
    if not fonts._font_with("甲"):
        pytest.skip("no Chinese font is installed")
    assert literal("甲板") == "甲板"
    assert drawn("甲板") != drawn("舷侧")
    assert ord("甲") in fonts._letters(text_style(9, "K at 甲板")["font_file"])


def test_without_such_a_font_they_still_differ_and_the_remedy_is_told(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    monkeypatch.setattr(fonts, "_USED", {})
    with pytest.warns(AnalysisWarning, match="install one"):
        assert literal("√ 甲板") == "√ <7532><677F>"


def test_a_gmsh_below_our_bound_is_named(monkeypatch):
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert any(each.startswith(f"gmsh>={session.OLDEST_GMSH};") for each in needs)
    monkeypatch.setattr("gmsh.__version__", "4.8.4")
    with pytest.warns(AnalysisWarning, match=r"gmsh 4\.8\.4"), session.gmsh_session():
        pass


@pytest.mark.skipif(not shutil.which("dpkg"), reason="the set-up installs packages on Debian and Ubuntu only")
@pytest.mark.parametrize(("offered", "installs"), [("4.8.4+ds2-3", False), ("4.15.0+ds1-1", True)])
def test_on_arm_the_set_up_installs_no_gmsh_below_our_bound(tmp_path, offered, installs):
    """Every command that would change the system is a stand-in, and the set-up ends for want of a Python."""
    stand_ins = {
        "uname": '[ "$1" = -s ] && echo Linux || echo aarch64',
        "id": "echo 0",
        "apt-cache": f"echo '  Candidate: {offered}'",
        "apt-get": f'echo "$@" >>{tmp_path}/asked',
    } | dict.fromkeys(["python3", "python3.13", "python3.12", "python3.11", "python"], "exit 1")
    (tmp_path / "scripts").mkdir()
    for name, body in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    for name in ("pyproject.toml", "scripts/environment"):
        shutil.copy(ROOT / name, tmp_path / name)
    path = {"PATH": f"{tmp_path}:{os.defpath}"}
    said = subprocess.run([tmp_path / "scripts" / "environment"], env=path, capture_output=True, text=True).stderr
    assert ("python3-gmsh" in (tmp_path / "asked").read_text(), "conda-forge" in said) == (installs, not installs)
