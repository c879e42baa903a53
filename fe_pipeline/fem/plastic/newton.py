"""A shell mesh that follows a load path, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fem.assembly import assemble, symmetric_product
from fe_pipeline.fem.factorisation import factorise
from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.fem.plastic.hardening import Hardening
from fe_pipeline.fem.plastic.sections import MODES, NODAL, Departure, Sections, Yielded
from fe_pipeline.fem.plastic.stepping import SMALL_STRAIN, NotConverged, Step, equilibrate, in_steps
from fe_pipeline.fem.plastic.von_mises import VonMises
from fe_pipeline.fem.solver import Solver
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Mask

RUNAWAY_STRAIN = 0.5
"""A plastic strain above this counts as collapse."""


@dataclass(frozen=True)
class PlasticState:
    """Equilibrium at the `factors` of the load cases. `displacements` and `reactions` are (nodes, 6).

    `steps` are all those tried since the unloaded state.
    """

    factors: Floats
    displacements: Floats
    reactions: Floats
    steps: tuple[Step, ...]
    modes: Floats = field(repr=False)
    yielded: Yielded = field(repr=False)
    force_scale: float = field(repr=False)


@dataclass(frozen=True)
class _Trial:
    """The unknowns, which are all nodal dofs and then each cell's modes, and the forces out of balance on them."""

    unknowns: Floats
    residual: Floats
    departure: Departure


class PlasticModel:
    """A shell mesh whose `fixed` (nodes, 6) dofs are given, under any sum of its load cases. Beams stay elastic.

    `forces` and `prescribed` displacements are (nodes, 6, load cases). States are never changed, so several paths may
    start from one. Results have the shape (cells, 4 points, layers, 3), in each cell's own `sections.axes`.
    """

    def __init__(
        self,
        mesh: ShellMesh,
        material: Material,
        hardening: Hardening,
        fixed: Mask,
        forces: Floats | None = None,
        prescribed: Floats | None = None,
        *,
        layers: int = 9,
        tolerance: float = 1e-8,
    ) -> None:
        self.mesh, self.tolerance = mesh, tolerance
        stiffness = assemble(mesh, material)
        solver = Solver(stiffness, fixed)
        self.sections = Sections(mesh, VonMises(material, hardening), layers)
        self.elastic = solver.solve(forces, prescribed)
        """The displacements of each load case if nothing yielded."""
        self._forces = np.broadcast_to(0.0 if forces is None else forces, self.elastic.shape)
        self._backend, self._upper, self._size = solver.backend, stiffness.upper, fixed.size
        self._free = np.flatnonzero(~fixed)
        self._free_upper = self._upper[self._free][:, self._free]
        self._rows = np.where(fixed.ravel(), -1, np.cumsum(~fixed) - 1)[self.sections.dofs]
        self._open = np.r_[~fixed.ravel(), np.ones(MODES * len(mesh.thickness), bool)]
        self._scale = np.r_[self._upper.diagonal(), np.einsum("cii->ci", self.sections.mode_stiffness).ravel()] ** -0.5

    @property
    def unloaded(self) -> PlasticState:
        still, modes = np.zeros(self.elastic.shape[:2]), np.zeros((len(self.mesh.thickness), MODES))
        virgin = self.sections.virgin(np.zeros(0, np.int64))
        return PlasticState(np.zeros(self.elastic.shape[2]), still, still, (), modes, virgin, 0.0)

    def follow(self, path: Sequence[ArrayLike], steps: int = 5) -> list[PlasticState]:
        """The state at each load of a path from no load, such as [maximum, minimum]."""
        states = [self.unloaded]
        for factors in path:
            states.append(self.advance(states[-1], factors, steps))
        return states[1:]

    def advance(self, state: PlasticState, factors: ArrayLike, steps: int = 5) -> PlasticState:
        """Go straight from a state to the load `factors`, one for each load case, in at least so many steps."""
        start, target = state.factors, np.atleast_1d(np.asarray(factors, float))
        if target.shape != start.shape or not np.isfinite(target).all():
            raise InputError(f"give one finite factor for each of the {len(start)} load cases", key="factors")
        if steps < 1:
            raise InputError(f"{steps} is too few; give at least 1", key="steps")
        rate = np.r_[(self.elastic @ (target - start)).ravel(), np.zeros(state.modes.size)]

        def attempt(done: float, share: float) -> bool:
            nonlocal state, rate
            before, state = state, self._step(state, start + share * (target - start), (share - done) * rate)
            if state.steps[-1].converged:
                rate = (_unknowns(state) - _unknowns(before)) / (share - done)
            return state.steps[-1].converged

        if (reached := in_steps(attempt, steps)) < 1:
            raise NotConverged(state, target, reached)
        if (largest := abs(self.strains(state)).max(initial=0)) > SMALL_STRAIN:
            warn(
                f"a strain reaches {largest:.1%}, beyond the {SMALL_STRAIN:.0%} of small-strain theory; lower the load"
            )
        return state

    def strains(self, state: PlasticState) -> Floats:
        """Total εx, εy and γxy."""
        return self.sections.strains(state.displacements.ravel(), state.modes)

    def plastic_strains(self, state: PlasticState) -> Floats:
        """Plastic εx, εy and γxy."""
        found = np.zeros((len(state.modes), *state.yielded.history.shape[1:3], 3))
        found[state.yielded.cells] = self.sections.law.plastic_strain(state.yielded.history)
        return found

    def stresses(self, state: PlasticState) -> Floats:
        """σx, σy and τxy in MPa."""
        return (self.strains(state) - self.plastic_strains(state)) @ self.sections.elastic

    def elastic_stresses(self, factors: ArrayLike) -> Floats:
        """What those would be at a load if nothing yielded."""
        moved = self.elastic @ np.atleast_1d(np.asarray(factors, float))
        return self.sections.strains(moved.ravel(), self.unloaded.modes) @ self.sections.elastic

    def _step(self, state: PlasticState, factors: Floats, guess: Floats) -> PlasticState:
        """The next state or, failing that, the same one with the attempt on record."""
        load = (self._forces @ factors).ravel()

        def reactions(trial: _Trial) -> tuple[Floats, float]:
            """And the size of the forces so far."""
            held = (trial.residual * ~self._open)[: self._size]
            return held, max(state.force_scale, float(np.linalg.norm((load + held) * self._scale[: self._size])))

        def imbalance(trial: _Trial) -> tuple[float, float] | None:
            if not abs(trial.departure.yielded.history[..., :4]).max(initial=0) < RUNAWAY_STRAIN:
                return None
            scale = reactions(trial)[1] or 1.0
            round_off = min(1e-14 * float(np.linalg.norm(trial.unknowns / self._scale)) / scale, 1e-5)
            return float(np.linalg.norm((trial.residual * self._scale)[self._open])) / scale, self.tolerance + round_off

        evaluate = partial(self._trial, load=load, before=state.yielded)
        trial, residuals = equilibrate(_unknowns(state) + guess, evaluate, self._direction, imbalance)
        steps = (*state.steps, Step(factors, residuals, trial is not None))
        if trial is None:
            return replace(state, steps=steps)
        (moved, modes), (held, scale) = np.split(trial.unknowns, [self._size]), reactions(trial)
        nodal = moved.reshape(-1, 6), held.reshape(-1, 6)
        return PlasticState(factors, *nodal, steps, modes.reshape(-1, MODES), trial.departure.yielded, scale)

    def _trial(self, unknowns: Floats, load: Floats, before: Yielded) -> _Trial:
        moved, modes = unknowns[: self._size], unknowns[self._size :].reshape(-1, MODES)
        departure = self.sections.departure(moved, modes, before)
        cells = departure.yielded.cells
        nodal = symmetric_product(self._upper, moved[:, None])[:, 0] - load
        np.add.at(nodal, self.sections.dofs[cells], departure.forces[:, :NODAL])
        modal = np.einsum("cij,cj->ci", self.sections.mode_stiffness, modes)
        modal[cells] += departure.forces[:, NODAL:]
        return _Trial(unknowns, np.r_[nodal, modal.ravel()], departure)

    def _direction(self, trial: _Trial) -> Floats:
        """Solve the tangent equations, with each cell's modes condensed out."""
        cells, tangent = trial.departure.yielded.cells, trial.departure.tangent
        dofs, coupling = self.sections.dofs[cells], tangent[:, NODAL:, :NODAL]
        own = self.sections.mode_stiffness.copy()
        own[cells] += tangent[:, NODAL:, NODAL:]
        modes = -np.linalg.solve(own, trial.residual[self._size :].reshape(-1, MODES, 1))[..., 0]
        following = -np.linalg.solve(own[cells], coupling)
        load = -trial.residual[: self._size]
        np.add.at(load, dofs, -np.einsum("cij,ci->cj", coupling, modes[cells]))

        blocks = tangent[:, :NODAL, :NODAL] + coupling.mT @ following
        rows, columns = np.broadcast_arrays(self._rows[cells, :, None], self._rows[cells, None])
        kept = (rows >= 0) & (rows <= columns)
        change = sparse.csr_array((blocks[kept], (rows[kept], columns[kept])), shape=self._free_upper.shape)
        moved = np.zeros(self._size)
        if len(self._free):
            moved[self._free] = factorise(self._free_upper + change, self._backend)(load[self._free, None])[:, 0]
        modes[cells] += np.einsum("cij,cj->ci", following, moved[dofs])
        return np.r_[moved, modes.ravel()]


def _unknowns(state: PlasticState) -> Floats:
    return np.r_[state.displacements.ravel(), state.modes.ravel()]
