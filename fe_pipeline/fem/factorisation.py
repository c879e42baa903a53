"""Sparse Cholesky factorisation, by the best library that is installed."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from scipy import sparse

from fe_pipeline import memory
from fe_pipeline.errors import AnalysisError, warn
from fe_pipeline.fem.pardiso import IN_BLOCKS, SETTINGS, Pardiso, PardisoError
from fe_pipeline.rehearsal import before_solving
from fe_pipeline.units import Floats

Substitution = Callable[[Floats], Floats]
"""Gives K⁻¹ b for columns b."""

_COARSER = "use a lower refinement or a larger mesh.size, or a larger machine"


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
    before_solving()
    library = _library(backend)
    if library is None:
        raise AnalysisError(f"the solver {backend} is not installed; install it, or leave the choice open")
    size = upper.shape[0]
    with _explained(backend, size):
        substitute = {Backend.PARDISO: _pardiso, Backend.CHOLMOD: _cholmod}.get(backend, _superlu)(library, upper)

    def explained(columns: Floats) -> Floats:
        with _explained(backend, size):
            return substitute(columns)

    return explained


@contextmanager
def _explained(backend: Backend, size: int) -> Iterator[None]:
    """Each library has its own ways to say that a pivot is not positive, or that the memory ran out."""
    try:
        yield
    except AnalysisError:
        raise
    except Exception as error:
        said = f"{type(error).__name__}: {error}"
        if re.search(r"PardisoError: -4$|NotPositiveDefinite|exactly singular", said):
            raise PivotError from None
        # SuperLU has been told of sound arguments, so to call them invalid is its count of bytes overflowing.
        if re.search(r"PardisoError: -[289]$|memory|malloc|TooLarge|invalid arguments", said, re.IGNORECASE):
            raise AnalysisError(f"the solver {backend} ran out of memory on {size:,} unknowns; {_COARSER}") from None
        if isinstance(error, PardisoError):
            raise AnalysisError(f"PARDISO failed with code {error.code} on {size:,} unknowns; {_COARSER}") from None
        raise


@cache
def _library(backend: Backend) -> Any:
    if backend is Backend.PARDISO:
        # Unless told where MKL is, pypardiso runs the linker and walks the whole environment to find it.
        prefix = Path(sys.prefix)
        for path in [*prefix.glob("lib/libmkl_rt.so*"), *prefix.glob("Library/bin/mkl_rt*.dll")][:1]:
            os.environ.setdefault("PYPARDISO_MKL_RT", str(path))
    names = {Backend.PARDISO: "pypardiso", Backend.CHOLMOD: "sksparse.cholmod"}
    try:
        return import_module(names.get(backend, "scipy.sparse.linalg"))
    except (ImportError, OSError):
        return None


def _pardiso(library: Any, upper: sparse.csr_array) -> Substitution:
    def attempt(settings: dict[int, int]) -> Pardiso:
        factor = Pardiso(library.ps.libmkl, upper, settings)
        try:
            memory.require(factor.factor_bytes, f"factorising {upper.shape[0]:,} unknowns", _COARSER)
        except AnalysisError:
            factor.release()
            raise
        factor.factorise()
        return factor

    try:
        return attempt(SETTINGS | IN_BLOCKS)
    except PardisoError as error:
        if error.code != -13:  # In blocks, that code is given for a zero pivot too.
            raise
    return attempt(SETTINGS)


def _cholmod(library: Any, upper: sparse.csr_array) -> Substitution:
    # scikit-sparse changed its interface in version 0.5.
    return library.cho_factor(_full(upper)).solve if hasattr(library, "cho_factor") else library.cholesky(_full(upper))


def _superlu(library: Any, upper: sparse.csr_array) -> Substitution:
    return library.splu(_full(upper), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve


def _full(upper: sparse.csr_array) -> sparse.csc_matrix:
    return sparse.csc_matrix(upper + sparse.triu(upper, 1).T)
