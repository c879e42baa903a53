"""Each solver back end on the same models, and the factorisation's flop rate beside a dense product's."""

import time

import numpy as np
from benchmarks.measuring import STEEL, Problem, ours
from benchmarks.models import hull, surface_crack

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import assemble, factorisation, pardiso


def dense_rate() -> float:
    """Flops a second, of NumPy's matrix product."""
    matrix, times = np.ones((4000, 4000)), []
    for _ in range(3):
        start = time.perf_counter()
        matrix @ matrix
        times.append(time.perf_counter() - start)
    return 2 * len(matrix) ** 3 / min(times)


def factorisation_rate(problem: Problem) -> float | None:
    """By PARDISO's own count, which it gives only when it does not work in blocks. The ordering is left out."""
    if (library := factorisation._library(factorisation.Backend.PARDISO)) is None:
        return None
    free = np.flatnonzero(~problem.fixed)
    upper = assemble(problem.mesh, STEEL).upper[free][:, free]
    factor = pardiso.Pardiso(library.ps.libmkl, upper, pardiso.SETTINGS | {19: -1})
    start = time.perf_counter()
    factor.factorise()
    return 1e6 * factor.iparm(19) / (time.perf_counter() - start)


def run() -> list[dict]:
    dense, rows = dense_rate(), []
    print(f"A dense product runs at {dense / 1e9:.0f} Gflop/s")
    for name, problem in (("small solid", surface_crack(0)), ("large solid", surface_crack(2)), ("hull", hull())):
        print(f"The {name}, of {problem.fixed.size:,} unknowns")
        first = None
        for backend in factorisation.Backend:
            if backend == "superlu" and name != "small solid":  # It would take many minutes.
                continue
            try:
                found = ours(problem, backend)
            except AnalysisError as error:
                print(f"  {error}")
                continue
            first = first or found
            gap = found.differs_from(first)
            print(f"  {found}; it differs from the first by {gap:.0e}", flush=True)
            rows.append({"name": f"{name} by {backend}", "seconds": found.seconds, "agrees": gap < 1e-6})
        if rate := factorisation_rate(problem):
            print(f"  PARDISO factorises at {rate / 1e9:.0f} Gflop/s, {rate / dense:.0%} of the dense product")
    return rows
