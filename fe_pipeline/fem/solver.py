"""One factorisation of a supported model, reused for every load."""

import logging
from functools import cached_property

import numpy as np
from scipy import sparse

from fe_pipeline.errors import AnalysisError, warn
from fe_pipeline.fem.assembly import Stiffness, symmetric_product, upper_triangle
from fe_pipeline.fem.factorisation import Backend, PivotError, best_backend, factorise
from fe_pipeline.fem.mesh import dofs_per_node
from fe_pipeline.fem.supports import mechanism_error, refuse_mechanisms
from fe_pipeline.units import Floats, Mask

RESIDUAL_LIMIT = 1e-6
"""The largest |K u − f| / |f| accepted outright, each row divided by the root of its diagonal to cancel its unit."""
WARNED_ERROR, REFUSED_ERROR = 2e-3, 5e-2
"""Limits on the estimated relative error of u when the residual is larger, as it harmlessly is in a very thin shell."""
CHECKED_SOLVES, TRUSTED_ERROR = 2, 1e-5
"""After so many solves, a factor that solves a random load within this error is not checked again."""


class Solver:
    """Solves K u = f with the `fixed` (nodes, dofs) components of u given.

    For a solid, the rows of `frames` (nodes, 3, 3) are each node's own orthonormal axes, in which `fixed` is meant.
    Raises `AnalysisError` for a mechanism. The factor's memory is freed when the solver is dropped.
    """

    def __init__(
        self, stiffness: Stiffness, fixed: Mask, frames: Floats | None = None, *, backend: Backend | str | None = None
    ) -> None:
        self.stiffness = stiffness
        self.backend = best_backend() if backend is None else Backend(backend)
        self._shape = (len(stiffness.mesh.points), dofs_per_node(stiffness.mesh))
        fixed = np.array(fixed, bool)
        if fixed.shape != self._shape:
            raise ValueError(f"fixed has the shape {fixed.shape}, and needs {self._shape}")
        if frames is not None and (self._shape[1] != 3 or frames.shape != (*self._shape, 3)):
            raise ValueError("frames are for solids only, and need the shape (nodes, 3, 3)")
        refuse_mechanisms(stiffness, fixed, frames)

        self._turned, self._frames = np.zeros(0, np.int64), np.zeros((0, self._shape[1], self._shape[1]))
        if frames is not None:
            self._adopt(frames, fixed)
        self._free, self._fixed, self._solves = np.flatnonzero(~fixed), np.flatnonzero(fixed), 0
        upper = upper_triangle(self._turned_blocks()) if len(self._turned) else stiffness.upper
        rows = upper[self._free]
        self._upper = rows[:, self._free]
        self._coupling = rows[:, self._fixed] + upper[self._fixed][:, self._free].T  # (free, fixed)
        del rows, upper
        diagonal = self._upper.diagonal()
        if not (diagonal > 0).all():
            node = self._free[np.argmin(diagonal > 0)] // self._shape[1]
            raise mechanism_error(
                stiffness.mesh, node, "has no stiffness in some direction, as the end of a rod has not; support it"
            )
        self._scale = diagonal[:, None] ** -0.5
        logging.getLogger(__name__).debug("Factorising %d unknowns with %s", len(self._free), self.backend)
        try:
            self._substitute = factorise(self._upper, self.backend) if len(self._free) else np.copy
        except PivotError:
            raise self._too_weak(self._softest_motion()) from None

    def solve(self, forces: Floats | None = None, prescribed: Floats | None = None) -> Floats:
        """Displacements for nodal forces and prescribed displacements, all (nodes, dofs, cases) in global axes.

        Only the fixed components of `prescribed` are used; without it they are zero.
        """
        given = [array for array in (forces, prescribed) if array is not None]
        if not given or any(array.ndim != 3 or array.shape[:2] != self._shape for array in given):
            raise ValueError(f"give forces or prescribed displacements, of shape {self._shape} by load cases")
        shape = np.broadcast_shapes(*(array.shape for array in given))
        loads, known = (
            np.zeros(shape) if array is None else self._turn(np.broadcast_to(array, shape), self._frames)
            for array in (forces, prescribed)
        )
        columns = known.reshape(-1, shape[2])  # A view, by dof.
        held = columns[self._fixed]
        loads = loads.reshape(-1, shape[2])[self._free] - self._coupling @ held
        if not (np.isfinite(loads).all() and np.isfinite(held).all()):
            raise AnalysisError("a force or a prescribed displacement is not a finite number; check the loads")

        columns[self._free] = solution = self._substitute(loads)
        self._solves += 1
        if self._solves <= CHECKED_SOLVES or not self._trusted:
            self._check(loads, solution)
        return self._turn(known, self._frames.mT)

    @cached_property
    def _trusted(self) -> bool:
        """A random load moves every soft part, which the loads so far may have left at rest."""
        load = np.random.default_rng(0).standard_normal(self._scale.shape) / self._scale
        return bool(self._errors(load, self._substitute(load))[0] < TRUSTED_ERROR)

    def _check(self, loads: Floats, solution: Floats) -> None:
        for error, motion in zip(self._errors(loads, solution), solution.T, strict=True):
            if not error <= REFUSED_ERROR:
                raise self._too_weak(motion)
            if error > WARNED_ERROR:
                warn(
                    f"round-off may put the displacements out by {error:.1%}, above the limit of {WARNED_ERROR:.1%}, "
                    "as the model is very slender for its cells; support it better, or use fewer cells"
                )

    def _errors(self, loads: Floats, solution: Floats) -> Floats:
        """For each case, the larger of |K⁻¹ (K u − f)| / |u| and the share of the strain energy that is round-off.

        It is zero where the residual is within its limit.
        """
        residual, errors = symmetric_product(self._upper, solution) - loads, np.zeros(loads.shape[1])
        imbalance, load = (np.linalg.norm(self._scale * columns, axis=0) for columns in (residual, loads))
        for case in np.flatnonzero(~(imbalance <= RESIDUAL_LIMIT * load)):
            motion = solution[:, [case]]
            size = np.linalg.norm(motion / self._scale)
            correction = np.linalg.norm(self._substitute(residual[:, [case]]) / self._scale) / size
            errors[case] = max(correction, np.finfo(float).eps * size**2 / abs(motion[:, 0] @ loads[:, case]))
        return errors

    def _adopt(self, frames: Floats, fixed: Mask) -> None:
        """Keep the frames that matter. Where the held directions are global axes, `fixed` is rewritten in those."""
        nodes = np.flatnonzero(fixed.any(axis=1))
        if not np.allclose(frames[nodes] @ frames[nodes].mT, np.eye(3), atol=1e-8):
            raise ValueError("the rows of each frame must be orthonormal")
        projectors = (frames[nodes].mT * fixed[nodes, None]) @ frames[nodes]
        oblique = np.abs(projectors * (1 - np.eye(3))).max(axis=(1, 2)) > 1e-13
        fixed[nodes[~oblique]] = np.einsum("nii->ni", projectors[~oblique]) > 0.5
        self._turned, self._frames = nodes[oblique], frames[nodes[oblique]]

    def _turned_blocks(self) -> sparse.bsr_array:
        blocks = self.stiffness.blocks.copy()
        frame = np.full(self._shape[0], -1)
        frame[self._turned] = np.arange(len(self._turned))
        rows, columns = np.repeat(frame, np.diff(blocks.indptr)), frame[blocks.indices]
        blocks.data[rows >= 0] = self._frames[rows[rows >= 0]] @ blocks.data[rows >= 0]
        blocks.data[columns >= 0] = blocks.data[columns >= 0] @ self._frames[columns[columns >= 0]].mT
        return blocks

    def _turn(self, vectors: Floats, frames: Floats) -> Floats:
        turned = np.array(vectors, float, order="C")
        turned[self._turned] = frames @ turned[self._turned]
        return turned

    def _softest_motion(self) -> Floats:
        """Inverse iteration on the matrix with its diagonal raised just enough to factorise."""
        raised = self._upper.copy()
        raised.data[raised.indptr[:-1]] *= 1 + 1e-10
        substitute = factorise(raised, self.backend)
        motion = np.random.default_rng(0).standard_normal(self._scale.shape) * self._scale
        for _ in range(3):
            motion = substitute(motion / self._scale**2)
        return motion[:, 0]

    def _too_weak(self, motion: Floats) -> AnalysisError:
        node, direction = np.divmod(self._free, self._shape[1])
        return mechanism_error(
            self.stiffness.mesh,
            node[np.argmax(np.abs(motion) * (direction < 3))],
            "is held so weakly that round-off swamps the solution; support its part, or join it to the rest",
        )
