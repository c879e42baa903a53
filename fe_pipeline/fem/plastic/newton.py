"""Following a load path by Newton's method, with a line search and with steps that are cut back."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fe_pipeline.errors import AnalysisError, InputError, warn
from fe_pipeline.fem.assembly import assemble, symmetric_product
from fe_pipeline.fem.factorisation import PivotError, factorise
from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.fem.plastic.hardening import Hardening
from fe_pipeline.fem.plastic.sections import MODES, NODAL, Departure, Sections, Yielded
from fe_pipeline.fem.plastic.von_mises import VonMises
from fe_pipeline.fem.solver import Solver
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Mask

MOST_ITERATIONS = 20
_PATIENCE = 6
"""A step is given up when so many iterations have not halved its residual."""
LEAST_STEP = 1e-3
"""As a share of the way from one load to the next."""
SMALL_STRAIN, RUNAWAY_STRAIN = 0.05, 0.5
"""Above the first a result is warned of; a plastic strain above the second counts as collapse."""


@dataclass(frozen=True)
class Step:
    """An attempt to reach the load `factors`, and the relative residual at each of its iterations."""

    factors: Floats
    residuals: tuple[float, ...]
    converged: bool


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


class NotConverged(AnalysisError):
    """A load that could not be reached. `state` is the last equilibrium, `share` of the way to it."""

    def __init__(self, state: PlasticState, target: Floats, share: float) -> None:
        reached, wanted = (", ".join(f"{value:.5g}" for value in factors) for factors in (state.factors, target))
        super().__init__(
            f"no equilibrium was found beyond the load factor {reached}, {share:.1%} of the way to {wanted}, though "
            f"the step was cut to {LEAST_STEP:.1%}; the structure has probably collapsed, so lower the load"
        )
        self.state, self.share = state, share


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
        done, step, cut = 0.0, 1 / steps, False
        while done < 1:
            share = 1.0 if done + step > 1 - 1e-9 else done + step
            after = self._step(state, start + share * (target - start), (share - done) * rate)
            if after.steps[-1].converged:
                rate = (_unknowns(after) - _unknowns(state)) / (share - done)
                done, step, cut = share, step if cut else min(2 * step, 1 / steps), False
            elif share - done <= LEAST_STEP:
                raise NotConverged(after, target, done)
            else:
                step, cut = max((share - done) / 4, 0.999 * LEAST_STEP), True
                logging.getLogger(__name__).info("No equilibrium %.1f %% of the way; cutting the step", 100 * share)
            state = after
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
        trial: _Trial | None = self._trial(_unknowns(state) + guess, load, state.yielded)
        residuals: list[float] = []
        while trial is not None and abs(trial.departure.yielded.history[..., :4]).max(initial=0) < RUNAWAY_STRAIN:
            reactions = (trial.residual * ~self._open)[: self._size]
            scale = max(state.force_scale, float(np.linalg.norm((load + reactions) * self._scale[: self._size])))
            imbalance = float(np.linalg.norm((trial.residual * self._scale)[self._open]))
            residuals.append(imbalance / (scale or 1.0))
            round_off = min(1e-14 * float(np.linalg.norm(trial.unknowns / self._scale)), 1e-5 * scale)
            if imbalance <= self.tolerance * scale + round_off:
                moved, modes = np.split(trial.unknowns, [self._size])
                steps = (*state.steps, Step(factors, tuple(residuals), True))
                nodal = moved.reshape(-1, 6), reactions.reshape(-1, 6)
                return PlasticState(factors, *nodal, steps, modes.reshape(-1, MODES), trial.departure.yielded, scale)
            stalled = len(residuals) > _PATIENCE and min(residuals[-_PATIENCE:]) > min(residuals[:-_PATIENCE]) / 2
            trial = None if stalled or len(residuals) > MOST_ITERATIONS else self._improved(trial, load, state.yielded)
        return replace(state, steps=(*state.steps, Step(factors, tuple(residuals), False)))

    def _trial(self, unknowns: Floats, load: Floats, before: Yielded) -> _Trial:
        moved, modes = unknowns[: self._size], unknowns[self._size :].reshape(-1, MODES)
        departure = self.sections.departure(moved, modes, before)
        cells = departure.yielded.cells
        nodal = symmetric_product(self._upper, moved[:, None])[:, 0] - load
        np.add.at(nodal, self.sections.dofs[cells], departure.forces[:, :NODAL])
        modal = np.einsum("cij,cj->ci", self.sections.mode_stiffness, modes)
        modal[cells] += departure.forces[:, NODAL:]
        return _Trial(unknowns, np.r_[nodal, modal.ravel()], departure)

    def _improved(self, trial: _Trial, load: Floats, before: Yielded) -> _Trial | None:
        """One iteration. The step's energy is convex, so its slope along Newton's direction rises through zero."""
        try:
            direction = self._direction(trial)
        except (PivotError, np.linalg.LinAlgError):
            return None
        first = float(direction @ trial.residual)
        low, high, length = (0.0, first), (1.0, 0.0), 1.0
        for _ in range(12):
            better = self._trial(trial.unknowns + length * direction, load, before)
            slope = float(direction @ better.residual)
            if abs(slope) <= 0.5 * abs(first) or (length == 1 and slope < 0):
                break
            low, high = ((length, slope), high) if slope < 0 else (low, (length, slope))
            length = low[0] + (high[0] - low[0]) * float(np.clip(low[1] / (low[1] - high[1]), 0.1, 0.9))
        return better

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
