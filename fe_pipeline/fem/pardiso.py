"""Intel MKL's PARDISO, by its documented C interface. pypardiso installs and finds the library.

Its own solver keeps a copy of the matrix and compares it at each solve, and warns against having two on Windows.
Here each factor has its own 64-bit handle, as MKL's manual asks, and no two calls overlap.
"""

import ctypes
import threading
import weakref
from typing import Any

import numpy as np
from scipy import sparse

from fe_pipeline.units import Floats

# iparm, counted from 1: no defaults, METIS ordering, no iterative refinement, indices from 0. The threaded ordering is
# a little faster, but does not repeat itself.
SETTINGS = {1: 1, 2: 2, 8: 0, 35: 1}
IN_BLOCKS = {37: -80}
"""Like rows are joined, so that the nodes are ordered and not their dofs, in under half the time."""
_ORDER, _FACTORISE, _SUBSTITUTE, _RELEASE = 11, 22, 33, -1
_POSITIVE_DEFINITE = 2
_ONE_AT_A_TIME = threading.RLock()  # The collector may release a factor in the thread that holds it.


class PardisoError(Exception):
    """`code` is that of MKL's manual."""

    def __init__(self, code: int) -> None:
        super().__init__(code)
        self.code = code


class Pardiso:
    """Orders the `upper` triangle of a positive definite matrix. After `factorise`, a call gives K⁻¹ b."""

    def __init__(self, mkl: Any, upper: sparse.csr_array, settings: dict[int, int]) -> None:
        self._iparm = np.zeros(64, np.int32)
        self._iparm[np.subtract(list(settings), 1)] = list(settings.values())
        if upper.nnz >= 2**31:
            raise PardisoError(-8)
        indices = (np.ascontiguousarray(each, np.int32) for each in (upper.indptr, upper.indices))
        matrix = np.ascontiguousarray(upper.data, float), *indices
        self._state = mkl["pardiso"], np.zeros(64, np.int64), self._iparm, matrix
        self.release = weakref.finalize(self, _call, *self._state, _RELEASE)
        self._run(_ORDER)

    def iparm(self, number: int) -> int:
        """Counted from 1."""
        return int(self._iparm[number - 1])

    @property
    def factor_bytes(self) -> int:
        """What `factorise` will take."""
        return 1024 * self.iparm(17)

    def factorise(self) -> None:
        self._run(_FACTORISE)

    def __call__(self, columns: Floats) -> Floats:
        solution = np.zeros(columns.shape, order="F")
        if columns.size:
            self._run(_SUBSTITUTE, np.asfortranarray(columns, float), solution)
        return np.ascontiguousarray(solution)

    def _run(self, phase: int, *columns: Floats) -> None:
        if code := _call(*self._state, phase, *columns):
            if phase != _SUBSTITUTE:
                self.release()
            raise PardisoError(code)


def _call(function: Any, handle: Any, iparm: Any, matrix: tuple[Any, ...], phase: int, *columns: Floats) -> int:
    size, error = len(matrix[1]) - 1, np.zeros(1, np.int32)
    loads, solution = columns or np.zeros((2, size, 1))
    # pt, maxfct, mnum, mtype, phase, n, a, ia, ja, perm, nrhs, iparm, msglvl, b, x, error
    given = (handle, 1, 1, _POSITIVE_DEFINITE, phase, size, *matrix, 0, loads.size // size, iparm, 0, loads, solution)
    arrays = [np.array([each], np.int32) if isinstance(each, int) else each for each in (*given, error)]
    with _ONE_AT_A_TIME:
        function(*(ctypes.c_void_p(each.ctypes.data) for each in arrays))
    return int(error[0])
