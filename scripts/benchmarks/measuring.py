"""Timing one linear model in our solver and in its peers, each in a process of its own with the same threads."""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy import sparse

from fe_pipeline.fem import Mesh, Solver, assemble, read_calculix_displacements, write_abaqus
from fe_pipeline.fem.factorisation import Backend, best_backend, factorise
from fe_pipeline.isolation import call_apart
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Mask

THREADS = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(os.cpu_count()))
STEEL = Material(youngs_modulus=200000)
# A process's peak memory starts at its parent's, so a small one launches it.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Problem:
    mesh: Mesh
    fixed: Mask
    forces: Floats | None
    prescribed: Floats | None = None
    frames: Floats | None = None


@dataclass(frozen=True)
class Measurement:
    """`peak_memory` is in bytes. `displacements` are the translations, (nodes, 3, load cases)."""

    seconds: float
    peak_memory: int
    displacements: Floats
    note: str = ""
    stages: Mapping[str, float] = field(default_factory=dict)

    def __str__(self) -> str:
        parts = ", ".join([self.note, *(f"{name} {seconds:.2f}" for name, seconds in self.stages.items())])
        return f"{self.seconds:.2f} s and {self.peak_memory >> 20} MiB ({parts})"

    def differs_from(self, other: "Measurement") -> float:
        """The largest difference of displacement, as a share of the largest displacement of its load case."""
        gap = abs(self.displacements - other.displacements).max(axis=(0, 1))
        return float((gap / np.maximum(abs(self.displacements).max(axis=(0, 1)), 1e-300)).max())

    def differs_overall_from(self, other: "Measurement") -> float:
        """The same as a root mean square over the nodes."""
        gap, size = (
            np.sqrt((each**2).sum(axis=(0, 1)))
            for each in (self.displacements - other.displacements, self.displacements)
        )
        return float((gap / np.maximum(size, 1e-300)).max())


def measured_process(command: Sequence[str], folder: Path) -> tuple[float, int, str]:
    """Its wall time, its peak memory and what it printed."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    done = subprocess.run(launch, cwd=folder, env=os.environ | THREADS, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr[-400:]}")
    seconds, kibibytes = done.stdout.split()
    return float(seconds), int(kibibytes) * 1024, done.stderr


def ours(problem: Problem, backend: str | None = None, memory_cap: int | None = None) -> Measurement:
    """`memory_cap` is in bytes."""
    return call_apart(_ours, problem, backend, memory_cap, seconds=3600, environment=THREADS)


def _ours(problem: Problem, backend: str | None, memory_cap: int | None) -> Measurement:
    import skfem  # noqa: F401  Loading the libraries is no part of assembly and solution.

    if memory_cap:
        resource.setrlimit(resource.RLIMIT_DATA, (memory_cap, memory_cap))
    backend = backend or best_backend()
    factorise(sparse.eye_array(2, format="csr"), Backend(backend))
    stages = {}

    def timed(name: str, function: Callable, *arguments, **options):
        start = time.perf_counter()
        found = function(*arguments, **options)
        stages[name] = time.perf_counter() - start
        return found

    stiffness = timed("assembly", assemble, problem.mesh, STEEL)
    with patch("fe_pipeline.fem.solver.factorise", partial(timed, "factorisation", factorise)):
        solver = timed("supports", Solver, stiffness, problem.fixed, problem.frames, backend=backend)
    stages["supports"] -= stages["factorisation"]
    u = timed("substitution", solver.solve, problem.forces, problem.prescribed)
    return Measurement(sum(stages.values()), peak_memory(), u[:, :3], str(backend), stages)


def stock(problem: Problem) -> Measurement:
    """scikit-fem's own `BilinearForm` and SciPy's `spsolve`, for a solid under forces."""
    return call_apart(_stock, problem, seconds=3600, environment=THREADS)


def _stock(problem: Problem) -> Measurement:
    import skfem
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    start, cells = time.perf_counter(), problem.mesh.cells
    basis = skfem.Basis(skfem.MeshTet2(problem.mesh.points.T, cells.T), skfem.ElementVector(skfem.ElementTetP2()))
    matrix = linear_elasticity(*lame_parameters(STEEL.youngs_modulus, STEEL.poisson_ratio)).assemble(basis)
    dofs = np.empty(problem.fixed.shape, int)
    dofs[cells] = basis.element_dofs.T.reshape(*cells.shape, 3)
    forces = np.zeros(basis.N)
    forces[dofs] = problem.forces[..., 0]
    u = skfem.solve(*skfem.condense(matrix, forces, D=dofs[problem.fixed]))
    return Measurement(time.perf_counter() - start, peak_memory(), u[dofs][..., None])


def calculix(problem: Problem) -> Measurement | None:
    """The whole run of `ccx`, which reads the deck and prints the displacements too. None if it is not installed."""
    if not shutil.which("ccx"):
        return None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_abaqus(
            folder / "job.inp", problem.mesh, STEEL, problem.fixed, problem.forces, problem.prescribed, problem.frames
        )
        seconds, memory, said = measured_process(["ccx", "job"], folder)
        version, solver = re.search(r"Version (\S+?),", said), re.search(r"using the (.+? solver)", said)
        note = f"CalculiX {version[1] if version else '?'}, {solver[1] if solver else 'solver not named'}"
        return Measurement(seconds, memory, read_calculix_displacements(folder / "job.dat")[:, :3], note)


def peak_memory() -> int:
    """Of this process alone: `getrusage` would count what its parent held when it was started."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
