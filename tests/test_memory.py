"""Work that cannot fit is refused before it starts, and a solver that runs out says so."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from typer.testing import CliRunner

from fe_pipeline import AnalysisError, InputError, load_case, memory
from fe_pipeline.cli import app
from fe_pipeline.fem import Backend, factorisation

CASES = Path(__file__).parents[1] / "cases"
STARVED = """
import resource, sys, psutil
from scipy import sparse
from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.factorisation import Backend, factorise
line = sparse.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(60, 60))
upper, backend = sparse.csr_array(sparse.triu(sparse.kronsum(sparse.kronsum(line, line), line))), Backend(sys.argv[1])
factorise(upper[:4000, :4000], backend)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2 * 10**8,) * 2)
try:
    factorise(upper, backend)
except AnalysisError as error:
    print(error)
"""


@pytest.fixture
def four_gigabytes(monkeypatch):
    monkeypatch.setattr(memory, "memory_available", lambda: 4e9)


@pytest.mark.parametrize("size", [20, 0.5])
def test_a_hull_mesh_too_fine_is_refused_by_its_key_before_meshing(four_gigabytes, monkeypatch, size):
    monkeypatch.setattr("fe_pipeline.meshing.surface.gmsh_session", None)
    with pytest.raises(InputError, match=r"^mesh\.size: a mesh of .* GB of memory, and 4 GB is available"):
        load_case(CASES / "box_girder.toml", [f"mesh.size={size}"]).run()


def test_a_grid_too_large_is_refused_by_its_key(four_gigabytes):
    values = np.linspace(0.1, 1, 3000).tolist()
    with pytest.raises(InputError, match=r"^assessment: assessing 3,000 toughnesses by 3,000 residual stresses"):
        load_case(CASES / "deck_panel.toml", [f"assessment.ctod={values}", f"assessment.residual={values}"]).run()


def test_numpys_own_message_is_not_the_commands(monkeypatch, tmp_path):
    monkeypatch.setattr("fe_pipeline.studies.flaw.FlawCase.analyse", lambda _: np.empty(2**55))
    done = CliRunner().invoke(app, ["run", str(CASES / "deck_panel.toml"), "--out", str(tmp_path)])
    assert (done.exit_code, done.stderr.startswith("error: the memory ran out; use")) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the address space")
@pytest.mark.parametrize("backend", list(Backend))
def test_a_starved_solver_blames_the_memory(backend):
    factorisation._library(backend) or pytest.skip("it is not installed")
    done = subprocess.run([sys.executable, "-c", STARVED, backend], capture_output=True, text=True)
    assert "memory" in done.stdout and "mesh.size" in done.stdout, done.stderr


@pytest.mark.parametrize("said", ["SUPERLU_MALLOC fails for buf in intCalloc()", "Not enough memory to perform"])
def test_superlu_out_of_memory_is_no_mechanism(monkeypatch, said):
    def fail(*_, **__):
        raise RuntimeError(said)

    monkeypatch.setattr("scipy.sparse.linalg.splu", fail)
    with pytest.raises(AnalysisError, match="superlu ran out of memory on 3 unknowns"):
        factorisation.factorise(sparse.eye_array(3, format="csr"), Backend.SUPERLU)
