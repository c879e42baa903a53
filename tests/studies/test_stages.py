"""A vessel's finite-element stages, from the cache and on workers."""

import re
from pathlib import Path

import numpy as np
import pytest

from fe_pipeline import AnalysisError, Execution, load_case
from fe_pipeline.fem import solver
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.studies.cracked.hulls import HullModel
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS

CASE = Path(__file__).parents[2] / "cases" / "box_girder.toml"
pytestmark = pytest.mark.filterwarnings("ignore:Some loads lie outside")
SMALL = ["cracks[1].lengths=[150]", "routes=['hybrid', 'numeric']", "mesh.size=1500"]


@pytest.fixture
def factorised(monkeypatch):
    sizes, factorise = [], solver.factorise
    monkeypatch.setattr(
        solver, "factorise", lambda upper, *rest: sizes.append(upper.shape[0]) or factorise(upper, *rest)
    )
    return sizes


def test_only_a_change_of_structure_or_crack_solves_a_model(tmp_path, factorised):
    def run(*changes):
        factorised.clear()
        with Execution(cache=tmp_path):
            return load_case(CASE, [*SMALL, *changes]).run()

    first = run()
    assert len(factorised) == 6  # The hull, its refined patch, the hybrid route's submodel, two shells and a solid.
    tougher = run("assessment.ctod=[0.5]", "material.yield_strength=355", "loads.cycles=1e7")
    assert factorised == []
    for before, after in zip(first.assessments, tougher.assessments, strict=True):
        assert (after.transfer.K == before.transfer.K).all()
        assert (after.stress > before.stress).all()
    tougher.save(tmp_path / "out", pictures=False)
    assert list((tmp_path / "out" / "meshes").glob("*solid.vtu"))

    largest = max(tmp_path.glob("*.entry"), key=lambda path: path.stat().st_size)
    largest.write_bytes(largest.read_bytes()[:-100])
    assert pytest.approx(first.transfer_functions[1].K, rel=1e-6) == run().transfer_functions[1].K
    assert factorised
    run("material.poisson_ratio=0.25", "routes=['hybrid']")
    assert len(factorised) == 3


def test_cracks_on_two_workers_equal_those_solved_in_turn(factorised):
    case = load_case(CASE, ["mesh.size=1500"])
    with Execution(jobs=2):
        (shared,) = case.run().transfer_functions
    assert len(factorised) == 1
    (serial,) = case.run().transfer_functions
    assert pytest.approx(serial.K, rel=1e-6) == shared.K


@pytest.fixture
def deck_in_two_files(tmp_path):
    """A case whose deck includes the model, and a function that saves the model with its plating twice as thick."""
    model, text = tmp_path / "model.inp", (CASE.parents[1] / "meshes" / "box_girder.inp").read_text()
    model.write_text(text)
    (tmp_path / "main.inp").write_text("*INCLUDE, INPUT=model.inp\n")
    thicker = re.sub(r"(\*SHELL SECTION.*\n)([\d.]+)", lambda found: f"{found[1]}{2 * float(found[2])}", text)
    return DeckHull(deck=tmp_path / "main.inp"), lambda: model.write_text(thicker)


def test_a_deck_saved_during_a_run_leaves_no_answer_under_its_new_hash(tmp_path, deck_in_two_files, factorised):
    hull, save = deck_in_two_files
    case = load_case(CASE.with_name("deck_hull.toml"))

    def read():
        return HullModel.of(hull, case.locations, 100, case.mesh)

    def deflection(model):
        with Execution(cache=tmp_path / "cache"):
            parent = model.solve(case.material, [], UNIT_MOMENTS)
        return parent, np.ptp(parent.displacements[:, 2, 0])

    thin = read()
    save()
    before = deflection(thin)[1]
    assert deflection(read())[1] < 0.7 * before
    factorised.clear()
    reused, again = deflection(thin)
    assert (again, factorised) == (before, [])
    with pytest.raises(AnalysisError, match=r"model\.inp was saved during the run"):
        reused.solver.solve(reused.forces)
