"""No run loses a good result, or anything of the user's, in its output folder."""

import errno
import hashlib
import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from fe_pipeline import InputError, load_case
from fe_pipeline.cli import app
from fe_pipeline.folders import LISTING, claimed

CASES = Path(__file__).parents[1] / "cases"
PANEL = CASES / "deck_panel.toml"


@pytest.fixture(scope="module")
def first():
    return load_case(PANEL, ["crack.length=40"]).run()


@pytest.fixture(scope="module")
def second():
    return load_case(PANEL, ["crack.length=80"]).run()


@pytest.fixture
def out(tmp_path, first):
    first.save(tmp_path / "out", pictures=False)
    return tmp_path / "out"


def contents(folder, apart="partial"):
    files = (path for path in folder.rglob("*") if path.is_file() and apart not in path.relative_to(folder).parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def length(folder):
    return json.loads((folder / "results.json").read_text())["inputs"]["crack"]["length"]


def invoke(*arguments):
    return CliRunner().invoke(app, ["run", "--no-pictures", *map(str, arguments)])


def test_an_unfinished_rerun_stands_beside_the_whole_result_until_another_is_whole(out, second):
    before = contents(out)
    (note,) = replace(second, unfinished="interrupted").save(out, pictures=False)
    assert (contents(out), length(out / "partial")) == (before, 80)
    assert str(out / "partial") in note
    assert second.save(out, pictures=False) == ()
    assert (length(out), {path.name for path in out.iterdir()}) == (80, set(before))


def test_an_unfinished_result_gives_way_to_any_other(tmp_path, first, second):
    for result in (first, second):
        assert replace(result, unfinished="interrupted").save(tmp_path, pictures=False) == ()
    assert length(tmp_path) == 80


def test_the_command_prints_the_unfinished_result_and_not_the_earlier_one(out, tmp_path):
    (tmp_path / "case.toml").write_text(f'{PANEL.read_text()}\n[sweep]\n"crack.length" = [30, -1]')
    done = invoke(tmp_path / "case.toml", "--out", out, "--json")
    assert (done.exit_code, len(json.loads(done.stdout)["runs"]), length(out)) == (1, 2, 40)
    assert str(out / "partial") in done.stderr


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
@pytest.mark.parametrize(
    ("stage", "has_numbers"), [("write_csv", False), ("Page.write", True), ("save_pictures", True)]
)
def test_a_rerun_that_stops_while_writing_loses_nothing(out, second, monkeypatch, failure, stage, has_numbers):
    def fail(*_):
        raise failure

    before = contents(out)
    monkeypatch.setattr(f"fe_pipeline.results.{stage}", fail)
    with pytest.raises(type(failure)):
        second.save(out)
    assert contents(out) == before
    assert length(out / "partial") == 80 if has_numbers else not (out / "partial").exists()


@pytest.mark.parametrize("locked", ["results.json", "assessments.csv", "report.html"])
def test_a_file_that_another_program_has_open_costs_neither_result(out, second, monkeypatch, locked):
    def rename(path, target, rename=Path.rename):
        if path == out / locked:
            raise PermissionError(errno.EACCES, "It is being used by another process")
        return rename(path, target)

    before = contents(out)
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(OSError, match=f"{locked} cannot be moved.*close"):
        second.save(out, pictures=False)
    assert (contents(out), length(out / "partial")) == (before, 80)


def test_a_run_killed_at_any_move_is_undone_and_cleared_up(out, second, tmp_path, monkeypatch):
    """A copy of the folder just before a move is what a kill there would leave."""
    before, copies = contents(out), []

    def rename(path, target, rename=Path.rename):
        copies.append(shutil.copytree(out, tmp_path / str(len(copies))))
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", rename)
        second.save(out, pictures=False)
    assert any(not (copy / "results.json").exists() for copy in copies)
    for copy in copies:
        with claimed(copy, wait=False):
            pass
        assert contents(copy) == before


def test_a_journal_moves_nothing_outside_its_folder(out):
    (out.parent / "mine").write_text("mine")
    (scratch := out / ".fe-pipeline-partial-x").mkdir()
    (scratch / "moves.json").write_text(json.dumps([[f"{scratch.name}/taken", "../mine"]]))
    with claimed(out, wait=False):
        assert (scratch.exists(), (out.parent / "mine").read_text()) == (False, "mine")


def test_a_listed_name_that_no_file_can_have_is_passed_over(out, second):
    with (out / ".fe-pipeline-files").open("a") as listing:
        listing.write("a" * 5000 + "\n")
    second.save(out, pictures=False)
    assert length(out) == 80


def test_every_edit_is_kept_and_its_place_is_told(out, second):
    for text, kept in (("one", "report.html"), ("two", "report-2.html")):
        (out / "report.html").write_text(text)
        (note,) = second.save(out, pictures=False)
        assert str(out / "kept" / kept) in note
        assert "<html" in (out / "report.html").read_text()
    assert contents(out / "kept") == {"report.html": b"one", "report-2.html": b"two"}
    assert second.save(out, pictures=False) == ()


def test_an_edit_is_found_in_a_folder_of_the_first_release(out, second):
    (out / LISTING).write_text("assessments.csv\nreport.html\nresults.json\n")
    (out / "assessments.csv").write_text("mine")
    os.utime(out / "assessments.csv", (0, (out / LISTING).stat().st_mtime + 60))
    second.save(out, pictures=False)
    assert (contents(out / "kept"), length(out)) == ({"assessments.csv": b"mine"}, 80)


def test_a_file_of_the_users_under_one_of_our_names_stays_and_so_does_the_result(out, second):
    (out / "diagram.png").write_text("mine")
    with pytest.raises(InputError, match=r"diagram\.png: is no result of ours"):
        second.save(out)
    assert ((out / "diagram.png").read_text(), length(out), length(out / "partial")) == ("mine", 40, 80)


def test_a_table_that_a_run_has_read_stays_for_good(tmp_path, second):
    assert invoke(CASES / "rainflow_fatigue.toml", "--out", tmp_path).exit_code == 0
    table = (tmp_path / "cycles.csv").read_bytes()
    for result in (replace(second, files_read={tmp_path / "cycles.csv": ""}), second):
        (note,) = result.save(tmp_path, pictures=False)
        assert ("so it stays" in note, (tmp_path / "cycles.csv").read_bytes()) == (True, table)


def test_an_input_whose_name_the_result_needs_is_kept_aside(tmp_path):
    out, case = tmp_path / "out", tmp_path / "case.toml"
    assert invoke(CASES / "rainflow_fatigue.toml", "--out", out).exit_code == 0
    table = (out / "cycles.csv").read_bytes()
    case.write_text('kind = "fatigue"\nhistogram.file = "out/cycles.csv"\ncurve = {m = 3, log_a = 12}')
    assert "cycles.csv is an input of this run" in invoke(case, "--out", out).stderr
    assert contents(out / "kept") == {"cycles.csv": table}


def test_the_report_gives_the_checksum_of_what_was_read(tmp_path):
    for name in ("rainflow_fatigue.toml", "history.csv"):
        shutil.copy(CASES / name, tmp_path)
    result = load_case(tmp_path / "rainflow_fatigue.toml").run()
    (tmp_path / "history.csv").write_text("saved since")
    result.save(tmp_path / "out", pictures=False)
    digest = hashlib.sha256((CASES / "history.csv").read_bytes()).hexdigest()
    assert digest in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_second_run_is_refused_until_the_first_has_ended_however_it_does(tmp_path):
    code = "import sys, pathlib, fe_pipeline.folders as folders\n"
    code += "with folders.claimed(pathlib.Path(sys.argv[1]), wait=False): input('\\n')"
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], stdin=-1, stdout=-1) as other:
        other.stdout.readline()
        done = invoke(PANEL, "--out", tmp_path)
        other.kill()
    assert (done.exit_code, "another run is writing here" in done.stderr) == (2, True)
    assert invoke(PANEL, "--out", tmp_path).exit_code == 0
    assert [path.name for path in tmp_path.glob(".*")] == [LISTING]


def test_scripts_that_save_to_one_folder_take_turns(tmp_path, first, second):
    threads = [
        threading.Thread(target=each.save, args=[tmp_path], kwargs={"pictures": False}) for each in (first, second)
    ]
    with claimed(tmp_path, wait=False):
        for thread in threads:
            thread.start()
        threads[0].join(0.3)
        assert not (tmp_path / "results.json").exists()
    for thread in threads:
        thread.join()
    assert str({40: first, 80: second}[length(tmp_path)].worst.Kr) in (tmp_path / "assessments.csv").read_text()


def test_a_refused_case_leaves_no_folder(tmp_path):
    assert invoke(PANEL, "--set", "crack.length=1e7", "--out", tmp_path / "a" / "b").exit_code == 2
    assert list(tmp_path.iterdir()) == []
