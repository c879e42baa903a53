"""A plane or solid mesh in deformation plasticity, under a load that rises beside an initial stress."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.assembly import symmetric_product
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.continuum import STRAIGHT_ORDER
from fe_pipeline.fem.factorisation import Substitution, best_backend, factorise
from fe_pipeline.fem.mesh import ContinuumMesh
from fe_pipeline.fem.plastic.deformation import SHEARS, DeformationLaw, Response
from fe_pipeline.fem.plastic.hardening import Hardening
from fe_pipeline.fem.plastic.stepping import NotConverged, Step, equilibrate, in_steps
from fe_pipeline.fem.plastic.von_mises import VonMises
from fe_pipeline.fem.supports import minimal_supports, rigid_modes
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices

_MOST_GRADIENTS = 12
"""So many iterations cost about a third of a new factorisation."""
_PATIENCE = 12
"""The residual at a crack's tip rises for some iterations while the plastic zone finds its shape."""
_LIMIT_TOLERANCE, _LIMIT_RESIDUAL, _LIMIT_STRIDE, _LIMIT_STEPS = 3e-3, 1e-3, 2.5, 12
"""The limit is reached when the load rises by less than the first while the displacement grows by the third."""


@dataclass(frozen=True)
class ContinuumState:
    """Equilibrium at the `factors` of the forces and of the initial stress, with `displacements` (nodes, dimension).

    `steps` are those tried since the state that it was reached from.
    """

    factors: Floats
    displacements: Floats
    steps: tuple[Step, ...]
    response: Response = field(repr=False)


@dataclass(frozen=True)
class _Trial:
    unknowns: Floats
    residual: Floats
    factors: Floats
    response: Response


class PlasticContinuum:
    """A free body under self-balanced `forces` (nodes, dimension). A plane one has unit thickness.

    The law has no memory, so the load may only rise. `initial_stress` (nodes) is a σyy in MPa, which acts through the
    elastic strain that goes with it: the body relieves it by moving and by yielding.
    """

    def __init__(
        self,
        mesh: ContinuumMesh,
        material: Material,
        hardening: Hardening,
        forces: Floats,
        initial_stress: Floats | None = None,
        *,
        plane_strain: bool = False,
        tolerance: float = 1e-6,
    ) -> None:
        self.mesh, self.tolerance, self._backend = mesh, tolerance, best_backend()
        dimension, flow = mesh.dimension, VonMises(material, hardening.model_copy(update={"kinematic": 0.0}))
        self.law = DeformationLaw(flow, 2 * dimension, dimension == 2 and not plane_strain)
        self.quadrature = Bases.of(mesh).cells(np.arange(len(mesh.cells)), STRAIGHT_ORDER)
        self.initial_stress = np.zeros(len(mesh.points)) if initial_stress is None else initial_stress
        self._dofs = (dimension * mesh.cells[..., None] + np.arange(dimension)).reshape(len(mesh.cells), -1)
        self._free = ~minimal_supports(mesh).ravel()
        self._forces = self._balanced(forces)
        self._last_factor: Substitution | None = None

    @property
    def unloaded(self) -> ContinuumState:
        still = np.zeros(self._free.size)
        return self._state(self._trial(still, np.zeros(2)), ())

    @cached_property
    def elastic(self) -> "PlasticContinuum":
        """The same, in a steel that never yields."""
        return self._with(Hardening.model_construct(stress=(1e30,), kinematic=0.0))

    def elastic_state(self, factors: Floats, forces: Floats | None = None) -> ContinuumState:
        """At the `factors` if nothing yielded; or with other `forces` (nodes, dimension) in place of its own."""
        at_rest = self.elastic._trial(np.zeros(self._free.size), np.array([factors[0] * (forces is None), factors[1]]))
        load = -at_rest.residual + (0 if forces is None else factors[0] * self._balanced(forces))
        moved = self._solved(self._elastic_factor, load[:, None])[:, 0]
        return self._state(self.elastic._trial(moved, np.asarray(factors, float)), ())

    def advance(self, state: ContinuumState, factors: Floats, rate: Floats | None = None) -> ContinuumState:
        """From a `state` to the `factors`. `rate` (nodes, dimension) guesses the motion, which is by default elastic.

        Raises `NotConverged` if a step fails although it is cut back.
        """
        start, target, state = state.factors, np.asarray(factors, float), replace(state, steps=())
        rate = self.elastic_state(target - start).displacements if rate is None else rate

        def attempt(done: float, share: float) -> bool:
            nonlocal state, rate
            assert rate is not None
            before, guess = state, state.displacements + (share - done) * rate
            state = self._step(before, start + share * (target - start), guess)
            if state.steps[-1].converged:
                rate = (state.displacements - before.displacements) / (share - done)
            return state.steps[-1].converged

        if (reached := in_steps(attempt, 1)) < 1:
            raise NotConverged(state, target, reached)
        return state

    def limit_state(self, yield_strength: float) -> ContinuumState:
        """The collapse of the body in a steel that flows at `yield_strength`, in MPa. Its first factor is the limit.

        The displacement that works with the forces is driven, so every step has a solution, and the load rises to the
        limit from below.
        """
        model, unit = self._with(Hardening(stress=(yield_strength,), kinematic=0.0)), self.elastic_state(np.eye(2)[0])
        stress, weights = np.sqrt(1.5) * np.linalg.norm(unit.response.deviator, axis=1), self.quadrature.weights.ravel()
        # The elastic motion, taken as a mechanism, bounds the limit from above.
        bound = yield_strength * (weights @ stress) / (weights @ stress**2)
        state, move = self.unloaded, 0.8 * bound * unit.displacements
        for _ in range(_LIMIT_STEPS):
            before, state = state, model._driven(state, move)
            if 0 <= 1 - before.factors[0] / state.factors[0] < _LIMIT_TOLERANCE or before.factors[0] > state.factors[0]:
                return state
            move = state.displacements - before.displacements
            move *= (_LIMIT_STRIDE - 1) * (self._forces @ state.displacements.ravel()) / (self._forces @ move.ravel())
        raise AnalysisError(f"the load still rises at a factor of {state.factors[0]:.4g}, so no limit load was found")

    def plastic_strains(self, state: ContinuumState) -> Floats:
        """The equivalent ones at the quadrature points, (cells, q)."""
        return self.law.plastic_strain(state.response).reshape(self.quadrature.weights.shape)

    def stresses(self, state: ContinuumState) -> Floats:
        """In MPa, (cells, q, 3, 3)."""
        packed, pressure = self._conjugates(state)
        found = (packed[..., :3] + pressure[..., None])[..., None] * np.eye(3)
        for (i, j), shear in zip(SHEARS, np.moveaxis(packed[..., 3:], -1, 0), strict=False):
            found[..., i, j] = found[..., j, i] = shear / 2**0.5
        return found

    def configurational_forces(self, state: ContinuumState) -> Floats:
        """The energy released by a unit shift of each node through the material, (nodes, dimension).

        That is ∫ (σ_ij u_i,k − W δ_jk) N,j − σ:ε⁰,k N dV, ε⁰ being the elastic strain of the initial stress. Its sum
        against a virtual advance of a crack's front is the domain integral J of Shih, Moran and Nakamura (1986).
        """
        rule, cells, size = self.quadrature, self.mesh.cells, self.mesh.dimension
        stress, strain = self.stresses(state), state.response.strain.reshape(*rule.weights.shape, -1)
        # The last term vanishes over a cell. It is the work of the constraint that θ̄ is the mean of θ.
        swelling = strain[..., :3].sum(axis=-1) - strain[..., -1]
        energy = self.law.energy(state.response).reshape(swelling.shape) + self._conjugates(state)[1] * swelling
        slopes = state.displacements[cells].mT[:, None] @ rule.gradients  # u_i,k: (cells, q, i, k)
        eshelby = stress[..., :size, :size] @ slopes - energy[..., None, None] * np.eye(size)
        work = np.einsum("cqii,i->cq", stress, self._initial_strain[:3])
        source = (
            state.factors[1] * work[..., None] * np.einsum("ca,cqak->cqk", self.initial_stress[cells], rule.gradients)
        )
        terms = rule.gradients @ eshelby - rule.values[..., None] * source[:, :, None]
        return self._gathered(np.einsum("cq,cqak->cak", rule.weights, terms)).reshape(-1, size)

    def _conjugates(self, state: ContinuumState) -> tuple[Floats, Floats]:
        """∂W/∂ε (cells, q, m), and the mean of ∂W/∂θ̄ over each cell (cells, 1)."""
        found = self.law.conjugate(state.response).reshape(*self._shares.shape, -1)
        return found[..., :-1], (self._shares * found[..., -1]).sum(axis=1, keepdims=True)

    def _with(self, hardening: Hardening) -> "PlasticContinuum":
        """In another steel. The mesh's arrays are shared."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _operator=self._operator, _pattern=self._pattern)
        other.law = replace(self.law, flow=replace(self.law.flow, hardening=hardening))
        return other

    def _driven(self, state: ContinuumState, move: Floats) -> ContinuumState:
        """After a `move` (nodes, dimension), of which only the work with the forces is kept."""

        def attempt(done: float, share: float) -> bool:
            nonlocal state
            state = self._step(state, None, state.displacements + (share - done) * move)
            return state.steps[-1].converged

        if in_steps(attempt, 1) < 1:
            raise AnalysisError(
                f"no equilibrium was found beyond a factor of {state.factors[0]:.4g} towards the limit load"
            )
        return state

    def _step(self, state: ContinuumState, factors: Floats | None, guess: Floats) -> ContinuumState:
        """The next state or, failing that, the same one with the attempt on record.

        Without `factors` the load is unknown, and the `guess` fixes its work.
        """
        dual = state.response.deviator
        # A body that is strained as a whole beyond the end of its curve has collapsed.
        far = np.ptp(self.mesh.points) * max(self.law.flow.hardening.plastic_strain[-1], 1.0)

        def direction(trial: _Trial) -> Floats:
            nonlocal dual
            tangent = self.law.tangent(trial.response, dual)
            if factors is None:
                factor = factorise(self._stiffness(tangent), self._backend)
                moved, unit = self._solved(factor, np.column_stack([-trial.residual, self._forces])).T
                moved = moved - unit * (self._forces @ moved) / (self._forces @ unit)
            else:
                moved = self._correction(self._stiffness(tangent), trial)
            change = self._strains(moved)
            if self.law.plane_stress:
                change[:, 2] = -np.einsum("pi,pi->p", tangent[:, 2], change) / tangent[:, 2, 2]
            dual = self.law.foreseen(trial.response, dual, change)
            return np.asarray(moved)

        def imbalance(trial: _Trial) -> tuple[float, float] | None:
            if not abs(trial.unknowns).max() < far:
                return None
            return self._relative(trial), _LIMIT_RESIDUAL if factors is None else self.tolerance

        evaluate = partial(self._trial, factors=factors)
        found, residuals = equilibrate(guess.ravel(), evaluate, direction, imbalance, _PATIENCE)
        reached = found.factors if found else state.factors if factors is None else factors
        steps = (*state.steps, Step(reached, residuals, found is not None))
        return self._state(found, steps) if found else replace(state, steps=steps)

    def _state(self, trial: _Trial, steps: tuple[Step, ...]) -> ContinuumState:
        return ContinuumState(trial.factors, trial.unknowns.reshape(-1, self.mesh.dimension), steps, trial.response)

    def _trial(self, unknowns: Floats, factors: Floats | None) -> _Trial:
        response = self.law.respond(self._strains(unknowns) + (0 if factors is None else factors[1] * self._initial))
        weighted = self.law.conjugate(response) * self.quadrature.weights.reshape(-1, 1)
        inner = self._gathered(weighted.reshape(len(self._dofs), 1, -1) @ self._operator)
        if factors is None:
            factors = np.array([(inner @ unknowns) / (self._forces @ unknowns), 0.0])
        return _Trial(unknowns, (inner - factors[0] * self._forces) * self._free, factors, response)

    def _strains(self, unknowns: Floats) -> Floats:
        """The generalised ones, (points, m + 1)."""
        return (self._operator @ unknowns[self._dofs, None]).reshape(self.quadrature.weights.size, -1)

    def _gathered(self, on_cells: Floats) -> Floats:
        return np.bincount(self._dofs.ravel(), on_cells.ravel(), self._free.size).astype(float)

    def _stiffness(self, tangent: Floats) -> sparse.csr_array:
        """The upper triangle of the free dofs, from the `tangent` (points, m + 1, m + 1)."""
        if self.law.plane_stress:
            tangent = tangent - tangent[:, :, 2:3] * tangent[:, 2:3] / tangent[:, 2:3, 2:3]
        operator, (entries, slots, indices, starts) = self._operator, self._pattern
        weighted = tangent * self.quadrature.weights.reshape(-1, 1, 1)
        blocks = operator.mT @ (weighted @ operator.reshape(*tangent.shape[:2], -1)).reshape(operator.shape)
        return sparse.csr_array((np.bincount(slots, blocks.take(entries)), indices, starts))

    def _relative(self, trial: _Trial) -> float:
        return float(np.linalg.norm(self._scale * trial.residual) / (abs(trial.factors) @ self._load_sizes or 1.0))

    def _correction(self, upper: sparse.csr_array, trial: _Trial) -> Floats:
        """Solve the tangent equations. A solid first tries conjugate gradients on its last factorisation.

        They are taken as far as keeps the convergence quadratic, down to the tolerance.
        """
        scale, relative = self._scale[self._free], self._relative(trial)
        if self.mesh.dimension == 3:
            last, shape = self._last_factor or self._elastic_factor, (len(scale),) * 2
            matrix = LinearOperator(
                shape, lambda x: scale * symmetric_product(upper, (scale * x)[:, None])[:, 0], dtype=float
            )
            inverse = LinearOperator(shape, lambda x: last((x / scale)[:, None])[:, 0] / scale, dtype=float)
            wanted, load = min(0.1, max(relative, 0.3 * self.tolerance / relative)), -scale * trial.residual[self._free]
            solved, failed = cg(matrix, load, rtol=wanted, maxiter=_MOST_GRADIENTS, M=inverse)
            if not failed:
                found = np.zeros(self._free.size)
                found[self._free] = scale * solved
                return found
        self._last_factor = factorise(upper, self._backend)
        return self._solved(self._last_factor, -trial.residual[:, None])[:, 0]

    def _solved(self, factor: Substitution, loads: Floats) -> Floats:
        found = np.zeros(loads.shape)
        found[self._free] = factor(loads[self._free])
        return found

    def _balanced(self, forces: Floats) -> Floats:
        """The little that quadrature leaves out of balance is spread over the body, or it would yield the supports."""
        volumes = np.broadcast_to(self.quadrature.weights.sum(axis=1, keepdims=True), self._dofs.shape)
        modes = rigid_modes(self.mesh).reshape(self._free.size, -1)
        inertial = self._gathered(volumes)[:, None] * modes
        return np.asarray(forces.ravel() - inertial @ np.linalg.solve(modes.T @ inertial, modes.T @ forces.ravel()))

    @cached_property
    def _elastic_stiffness(self) -> sparse.csr_array:
        at_rest = self.elastic.unloaded.response
        return self._stiffness(self.law.tangent(at_rest, at_rest.deviator))

    @cached_property
    def _elastic_factor(self) -> Substitution:
        return factorise(self._elastic_stiffness, self._backend)

    @cached_property
    def _scale(self) -> Floats:
        """On each row of a residual: one over the root of its elastic stiffness."""
        found = np.zeros(self._free.size)
        found[self._free] = self._elastic_stiffness.diagonal() ** -0.5
        return found

    @cached_property
    def _load_sizes(self) -> Floats:
        at_rest = (self.elastic._trial(np.zeros(self._free.size), each) for each in np.eye(2))
        return np.array([np.linalg.norm(self._scale * each.residual) for each in at_rest])

    @cached_property
    def _initial_strain(self) -> Floats:
        """The generalised elastic strain (m + 1) of a σyy of 1 MPa, with its own trace for θ̄."""
        material, found = self.law.flow.material, np.zeros(self.law.components + 1)
        found[:3] = np.array([-material.poisson_ratio, 1, -material.poisson_ratio]) / material.youngs_modulus
        found[-1] = found.sum()
        return found

    @property
    def _initial(self) -> Floats:
        stress = self.initial_stress[self.mesh.cells] @ self.quadrature.values.T
        found = stress[..., None] * self._initial_strain
        found[..., -1] = np.einsum("cq,cq->c", self._shares, found[..., -1])[:, None]
        return np.asarray(found.reshape(stress.size, -1))

    @cached_property
    def _shares(self) -> Floats:
        return np.asarray(self.quadrature.weights / self.quadrature.weights.sum(axis=1, keepdims=True))

    @cached_property
    def _operator(self) -> Floats:
        """From a cell's dofs to the generalised strains at its points: (cells, q (m + 1), dofs)."""
        gradients = self.quadrature.gradients
        count, points, nodes, size = gradients.shape
        found = np.zeros((count, points, self.law.components + 1, nodes, size))
        for axis in range(size):
            found[:, :, axis, :, axis] = gradients[..., axis]
        for row, (i, j) in enumerate(SHEARS[: 2 * size - 3], 3):
            found[:, :, row, :, i], found[:, :, row, :, j] = gradients[..., j] / 2**0.5, gradients[..., i] / 2**0.5
        found[:, :, -1] = np.einsum("cq,cqai->cai", self._shares, gradients)[:, None]
        return found.reshape(count, -1, nodes * size)

    @cached_property
    def _pattern(self) -> tuple[Indices, Indices, Indices, Indices]:
        """Which entries of the cells' matrices are kept, where each goes, and the sum's indices and row starts."""
        count, numbers = int(self._free.sum()), np.where(self._free, np.cumsum(self._free) - 1, -1)[self._dofs]
        rows, columns = numbers[:, :, None], numbers[:, None]
        entries = np.flatnonzero((rows >= 0) & (rows <= columns))
        keys, slots = np.unique((rows * count + columns).take(entries), return_inverse=True)
        starts = np.searchsorted(keys, np.arange(count + 1) * count)
        return entries, slots, (keys % count).astype(np.int32), starts.astype(np.int32)
