"""Assembling and solving a user's model, with one factorisation for each set of supports and ties."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from fe_pipeline.errors import AnalysisError, warn
from fe_pipeline.fem.assembly import sum_blocks, upper_triangle
from fe_pipeline.fem.factorisation import PivotError, best_backend, factorise
from fe_pipeline.fem.imported.bars import bar_matrices
from fe_pipeline.fem.imported.constraints import Reduction
from fe_pipeline.fem.imported.locking import warn_of_locking
from fe_pipeline.fem.imported.memory import require_memory
from fe_pipeline.fem.imported.model import FeModel, LoadCase, MultiPointConstraint, resultant
from fe_pipeline.fem.imported.shells import alike, shell_matrices
from fe_pipeline.fem.solver import REFUSED_ERROR, WARNED_ERROR
from fe_pipeline.rehearsal import before_slow_work
from fe_pipeline.units import Floats, Indices, Mask

_LOG = logging.getLogger(__name__)
_SLACK = 1e-12
"""A direction at a node has no stiffness if it has less than this share of the stiffest one's."""
_SINGULAR = 2e-15
"""With a unit diagonal, a least eigenvalue below this is round-off: the model is a mechanism."""
WARNED_IMBALANCE = 1e-3


@dataclass(frozen=True)
class ModelSolution:
    """`displacements` and `reactions` are (nodes, 6, load cases), in global axes.

    Reactions include the forces of springs to the ground. `slack` counts the directions at nodes that had neither
    stiffness nor load, such as the rotations of a rod's end, and were held at zero.
    """

    displacements: Floats
    reactions: Floats
    slack: int


def solve_model(model: FeModel, cases: Sequence[LoadCase], memory_limit: float | None = None) -> ModelSolution:
    """Raises `AnalysisError` for a mechanism, or if more than `memory_limit` bytes (else those free) are needed."""
    require_memory(len(model.points), max((case.ties for case in cases), key=len), memory_limit)
    before_slow_work()
    _LOG.info("Assembling %d elements", len(model.element_labels))
    stiffness = assemble_model(model)
    groups: dict[object, list[int]] = {}
    for number, case in enumerate(cases):
        groups.setdefault((case.held.tobytes(), case.ties), []).append(number)
    displacements, reactions = np.zeros((2, len(model.points), 6, len(cases)))
    slack = 0
    for numbers in groups.values():
        solver = ModelSolver(model, stiffness, cases[numbers[0]].held, cases[numbers[0]].ties)
        for number in numbers:
            displacements[..., number], reactions[..., number] = solver.solve_case(cases[number])
        slack = max(slack, solver.slack)
        del solver  # Its factor must go before the next is made.
    return ModelSolution(displacements, reactions, slack)


def assemble_model(model: FeModel) -> sparse.csr_array:
    """The whole symmetric stiffness matrix, in global axes."""
    groups: list[tuple[Indices, Callable[[slice], Floats]]] = [(model.bars.nodes, partial(bar_matrices, model))]
    for shells in model.shells:
        groups += [(shells.nodes[rows], partial(shell_matrices, model, shells, rows)) for rows in alike(model, shells)]
    upper = upper_triangle(sum_blocks(model.surface(), groups))
    stretch = _stretch(model)
    return upper + sparse.triu(upper, 1, "csr").T + stretch.T @ sparse.diags_array(model.springs.stiffness) @ stretch


def _stretch(model: FeModel) -> sparse.csr_array:
    springs = model.springs
    indices = (np.repeat(np.arange(len(springs.nodes)), 12), (6 * springs.nodes[..., None] + np.arange(6)).ravel())
    return sparse.csr_array((springs.stretch.ravel(), indices), shape=(len(springs.nodes), 6 * len(model.points)))


class ModelSolver:
    """One factorisation of a model, for the dofs `held` (nodes, 6) and the `ties`."""

    def __init__(
        self, model: FeModel, stiffness: sparse.csr_array, held: Mask, ties: Sequence[MultiPointConstraint]
    ) -> None:
        self._model, self._stiffness, self._reduction = model, stiffness, Reduction(ties, held)
        starts = np.arange(2 * len(model.points) + 1)
        self._turn = sparse.bsr_array((np.repeat(model.axes.mT, 2, axis=0), starts[:-1], starts)).tocsr()
        self._turn.eliminate_zeros()
        self._basis = self._turn @ self._reduction.basis
        upper = sparse.triu(self._basis.T @ stiffness @ self._basis, format="csr")
        self._stabilisers, self.slack = _stabilising_springs(upper, self._reduction.free)
        upper = sparse.csr_array(upper + sparse.triu(self._stabilisers))
        upper.sort_indices()
        self.backend, self._roots = best_backend(), np.sqrt(abs(upper.diagonal()))
        _LOG.info("Factorising %d unknowns", len(self._roots))
        self._substitute = self._factorised(upper) if len(self._roots) else np.copy

    def solve(self, forces: Floats) -> Floats:
        """The displacements under nodal forces, both (nodes, 6, cases), with the supports at rest."""
        loads = self._basis.T @ forces.reshape(-1, forces.shape[2])
        return (self._basis @ self._substitute(loads)).reshape(forces.shape)

    def solve_case(self, case: LoadCase) -> tuple[Floats, Floats]:
        """The displacements and the reactions, each (nodes, 6)."""
        forces, lifted = case.forces.ravel(), self._turn @ self._reduction.lifted(case.prescribed.ravel())
        loads = self._basis.T @ (forces - self._stiffness @ lifted)
        unknowns = self._substitute(loads[:, None])[:, 0]
        stabilised = abs(self._stabilisers @ unknowns)
        if stabilised.max(initial=0) > 1e-6 * abs(loads).max(initial=0):
            raise self._mechanism(stabilised, f"is loaded in {case.name!r} in a direction in which it has no stiffness")
        moved = lifted + self._basis @ unknowns
        unbalanced = self._stiffness @ moved - forces
        correction = self._substitute((self._basis.T @ unbalanced)[:, None])[:, 0]
        error = np.linalg.norm(correction * self._roots) / (np.linalg.norm(unknowns * self._roots) or 1.0)
        if not error <= REFUSED_ERROR:
            raise self._mechanism(unknowns * self._roots, "is held so weakly that round-off swamps the solution")
        if error > WARNED_ERROR:
            warn(
                f"round-off may put the displacements of {case.name!r} out by {error:.1%}, above the limit of "
                f"{WARNED_ERROR:.1%}; soften the stiffest springs, or support the model more firmly"
            )
        springs, stretch = self._model.springs, _stretch(self._model)
        grounded = ~springs.stretch[:, 1].any(axis=1)
        reactions = self._turn @ self._reduction.reactions(self._turn.T @ unbalanced)
        reactions = (reactions - stretch.T @ (springs.stiffness * grounded * (stretch @ moved))).reshape(-1, 6)
        _check_balance(self._model.points, case, reactions)
        if case.forces.any() or _strains(self._stiffness, moved):
            warn_of_locking(self._model, moved.reshape(-1, 6), moved @ (unbalanced + forces), case.name)
        return moved.reshape(-1, 6), reactions

    def _factorised(self, upper: sparse.csr_array) -> Callable[[Floats], Floats]:
        """Inverse iteration finds a mechanism that round-off has let through the factorisation."""
        try:
            substitute = factorise(upper, self.backend)
            motion, stiffness = self._softest(substitute)
            if stiffness > _SINGULAR:
                return substitute
        except PivotError:
            motion = self._softest(factorise(upper + sparse.diags_array(1e-10 * self._roots**2), self.backend))[0]
        raise self._mechanism(motion, "can move without strain")

    def _softest(self, substitute: Callable[[Floats], Floats]) -> tuple[Floats, float]:
        motion = np.random.default_rng(0).standard_normal(len(self._roots))
        for _ in range(3):
            motion = self._roots * substitute((self._roots * motion / np.linalg.norm(motion))[:, None])[:, 0]
        return motion, float(1 / np.linalg.norm(motion))

    def _mechanism(self, sizes: Floats, fault: str) -> AnalysisError:
        node, component = divmod(int(self._reduction.free[abs(sizes).argmax()]), 6)
        return AnalysisError(
            f"the model is a mechanism: {self._model.node_name(node)} {fault} (component {component + 1}); support it, "
            "or join it to the rest"
        )


def _stabilising_springs(upper: sparse.csr_array, free: Indices) -> tuple[sparse.csr_array, int]:
    """Springs for the directions at a node that have no stiffness, and their number.

    Such a direction is coupled to nothing, so the spring changes nothing unless it is loaded.
    """
    triples, triple = np.unique(free // 3, return_inverse=True)
    unknown = np.full((len(triples), 3), -1)
    unknown[triple, free % 3] = np.arange(len(free))
    blocks = np.zeros((len(triples), 3, 3))
    for step in range(min(3, len(free))):
        first = np.flatnonzero(triple[step:] == triple[: len(free) - step])
        blocks[triple[first], free[first + step] % 3, free[first] % 3] = upper.diagonal(step)[first]
    sizes = blocks.max(axis=(1, 2))
    sizes[sizes == 0] = 1.0
    values, vectors = np.linalg.eigh(blocks / sizes[:, None, None] + (unknown < 0)[:, None] * np.eye(3))
    block, which = np.nonzero(values < _SLACK)
    row, axis = np.nonzero(unknown[block] >= 0)
    entries = (vectors[block, :, which] * np.sqrt(sizes[block, None]))[row, axis]
    roots = sparse.csr_array((entries, (row, unknown[block][row, axis])), shape=(len(block), len(free)))
    return sparse.csr_array(roots.T @ roots), len(block)


def _strains(stiffness: sparse.csr_array, moved: Floats) -> bool:
    """Whether a motion is more than a rigid one, whose stress is round-off."""
    return bool(moved @ (stiffness @ moved) > 1e-12 * (stiffness.diagonal() @ moved**2))


def _check_balance(points: Floats, case: LoadCase, reactions: Floats) -> None:
    arms = points - points.mean(axis=0)
    scale = np.repeat([1.0, 1 / (abs(arms).max() or 1.0)], 3)
    size = ((abs(case.forces) + abs(reactions)) * scale).sum()
    left = np.linalg.norm(resultant(arms, case.forces + reactions) * scale)
    if case.forces.any() and left > WARNED_IMBALANCE * size:
        warn(
            f"the reactions of {case.name!r} miss its loads by {left / size:.1%}, above the limit of "
            f"{WARNED_IMBALANCE:.1%}; look for equations, or springs between nodes that are apart, that resist a rigid "
            "motion"
        )
