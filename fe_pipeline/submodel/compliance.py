"""How a user's model yields to forces, in N and mm, whatever its own units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from fe_pipeline.fem.imported import FeModel, LoadCase
from fe_pipeline.fem.imported.memory import require_memory
from fe_pipeline.fem.imported.model import MultiPointConstraint
from fe_pipeline.fem.imported.solution import ModelSolver
from fe_pipeline.units import Floats, Mask


@dataclass(frozen=True)
class Compliance:
    """What the feedback asks of a parent's solver. Without `solvers`, the parent does not yield.

    Each load case has its own, as its supports may differ; any further column of forces takes the first. `lengths` and
    `forces` (6, 1) are the model's units of the six displacements and of the six loads.
    """

    solvers: tuple[ModelSolver, ...]
    lengths: Floats
    forces: Floats

    @property
    def backend(self) -> str:
        return self.solvers[0].backend if self.solvers else "the user's own"

    def solve(self, forces: Floats) -> Floats:
        moved, each = np.zeros_like(forces), (self.solvers + self.solvers[:1] * forces.shape[2])[: forces.shape[2]]
        for solver in dict.fromkeys(each):
            columns = [column for column, own in enumerate(each) if own is solver]
            moved[..., columns] = self.lengths * solver.solve(forces[..., columns] / self.forces)
        return moved


class SupportedDeck:
    """A user's model as a `SupportedModel`: in N and mm, with the dofs `held` (nodes, 6) in global axes."""

    def __init__(
        self,
        model: FeModel,
        stiffness: csr_array,
        ties: Sequence[MultiPointConstraint],
        scales: tuple[Floats, Floats],
        held: Mask,
    ) -> None:
        require_memory(len(held), ties, None)
        # Only a tie still needs a node's own axes. There, those nearest to the held directions are held.
        tied = np.isin(np.arange(len(held)), [node for tie in ties for node in (tie.node, *tie.sources.tolist())])
        self._axes = np.where(tied[:, None, None], model.axes, np.eye(3))
        self._held = (held.reshape(-1, 2, 3) @ self._axes.mT**2 > 0.5).reshape(-1, 6)
        self._solver, self._scales = ModelSolver(replace(model, axes=self._axes), stiffness, self._held, ties), scales
        self.backend = self._solver.backend

    def solve(self, forces: Floats) -> Floats:
        return Compliance((self._solver,), *self._scales).solve(forces)

    def move(self, prescribed: Floats) -> tuple[Floats, Floats]:
        (length, force), rest, found = self._scales, np.zeros(self._held.shape), []
        for motion in np.moveaxis(prescribed / length, 2, 0):
            own = (motion.reshape(-1, 2, 3) @ self._axes.mT).reshape(-1, 6)
            found.append(self._solver.solve_case(LoadCase("the ends' motion", 0, rest, rest, self._held, own)))
        displacements, reactions = np.stack(found, axis=-1)
        return length * displacements, force * reactions
