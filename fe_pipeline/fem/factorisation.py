"""Sparse Cholesky factorisation, by the best library that is installed."""

import os
import sys
import weakref
from collections.abc import Callable
from enum import StrEnum
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from fe_pipeline.errors import AnalysisError, warn
from fe_pipeline.units import Floats

Substitution = Callable[[Floats], Floats]
"""Gives K⁻¹ b for columns b."""

# PARDISO's iparm, counted from 1: no defaults, METIS ordering, no iterative refinement. The threaded ordering is a
# little faster, but does not repeat itself.
_PARDISO_SETTINGS = {1: 1, 2: 2, 8: 0}
_IN_BLOCKS = {37: -80}
"""Like rows are joined, so that the nodes are ordered and not their dofs, in under half the time."""


class Backend(StrEnum):
    """The libraries that can factorise, best first."""

    PARDISO = "pardiso"
    CHOLMOD = "cholmod"
    SUPERLU = "superlu"


class PivotError(ArithmeticError):
    """The matrix is not positive definite, to working precision."""


def best_backend() -> Backend:
    """The fastest library that imports. Warns if that is SuperLU."""
    for backend in (Backend.PARDISO, Backend.CHOLMOD):
        if _library(backend) is not None:
            return backend
    warn(
        "neither pypardiso nor scikit-sparse can be imported, so SuperLU is solving, which takes several times the "
        "time and memory; install one of them"
    )
    return Backend.SUPERLU


def factorise(upper: sparse.csr_array, backend: Backend) -> Substitution:
    """Factorise a positive definite matrix, given its upper triangle. The factor lives as long as the result."""
    library = _library(backend)
    if library is None:
        raise AnalysisError(f"the solver {backend} is not installed; install it, or leave the choice open")
    if backend is Backend.PARDISO:
        return _pardiso(library, upper)
    full = sparse.csc_matrix(upper + sparse.triu(upper, 1).T)
    return _cholmod(library, full) if backend is Backend.CHOLMOD else _superlu(library, full)


@cache
def _library(backend: Backend) -> Any:
    if backend is Backend.PARDISO:
        # Unless told where MKL is, pypardiso runs the linker and walks the whole environment to find it.
        prefix = Path(sys.prefix)
        for path in [*prefix.glob("lib/libmkl_rt.so*"), *prefix.glob("Library/bin/mkl_rt*.dll")][:1]:
            os.environ.setdefault("PYPARDISO_MKL_RT", str(path))
    names = {Backend.PARDISO: "pypardiso.pardiso_wrapper", Backend.CHOLMOD: "sksparse.cholmod"}
    try:
        return import_module(names.get(backend, "scipy.sparse.linalg"))
    except (ImportError, OSError):
        return None


def _pardiso(library: Any, upper: sparse.csr_array) -> Substitution:
    try:
        try:
            return _Pardiso(library, upper, _PARDISO_SETTINGS | _IN_BLOCKS)
        except library.PyPardisoError as error:
            if error.value != -13:  # In blocks, that code is given for a zero pivot too.
                raise
        return _Pardiso(library, upper, _PARDISO_SETTINGS)
    except library.PyPardisoError as error:
        if error.value == -4:
            raise PivotError from None
        cause = "ran out of memory" if error.value in (-2, -9) else f"failed with code {error.value}"
        raise AnalysisError(f"PARDISO {cause} on {upper.shape[0]:,} unknowns; use a coarser mesh") from None


class _Pardiso:
    """PARDISO's phases, called directly: pypardiso's own `solve` keeps a copy of the matrix, and compares each time."""

    def __init__(self, library: Any, upper: sparse.csr_array, settings: dict[int, int]) -> None:
        self._upper, self._solver = upper, library.PyPardisoSolver(mtype=2, phase=12)
        for number, value in settings.items():
            self._solver.set_iparm(number, value)
        release = weakref.finalize(self, self._solver.free_memory, everything=True)
        try:
            self._solver._call_pardiso(upper, np.zeros((upper.shape[0], 1)))
        except library.PyPardisoError:
            release()
            raise
        self._solver.set_phase(33)

    def __call__(self, columns: Floats) -> Floats:
        return self._solver._call_pardiso(self._upper, np.asfortranarray(columns))


def _cholmod(library: Any, matrix: sparse.csc_matrix) -> Substitution:
    try:
        # scikit-sparse changed its interface in version 0.5.
        return library.cho_factor(matrix).solve if hasattr(library, "cho_factor") else library.cholesky(matrix)
    except library.CholmodNotPositiveDefiniteError:
        raise PivotError from None


def _superlu(library: Any, matrix: sparse.csc_matrix) -> Substitution:
    try:
        return library.splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
    except RuntimeError:
        raise PivotError from None
