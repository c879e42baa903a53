"""J and CTOD of a specimen against its load, its limit load, and its own failure assessment curve."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.fem.plastic import ContinuumState, Hardening, NotConverged, PlasticContinuum, Step
from fe_pipeline.fem.plastic.stepping import SMALL_STRAIN
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.sizing import Resolution
from fe_pipeline.model import Model
from fe_pipeline.sif.j_integral import FrontIntegral, front_integrals
from fe_pipeline.sif.residual_field import ResidualField
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.sif.specimen_loads import FaceStress
from fe_pipeline.submodel.crack_faces import face_forces
from fe_pipeline.units import Floats, PositiveLength, PositiveStress, Stress

_LOG = logging.getLogger(__name__)
_PLANE = Resolution(sectors=28, rings=20, ratio=1.45, growth=0.25)
_SOLID = Resolution(sectors=16, rings=7, ratio=1.7, growth=0.42, degrees=20.0)
"""Finer at the tip than those for K, for its opening."""
_STRIDE, _FALL, _LEAST_STRIDE = 0.25, 0.75, 0.025
"""A step is at most the first in Lr. It is halved, down to the last, while Kr falls to under the second of itself."""
_STRAIGHT = 0.04
"""Unless the last halving moved the interpolated Kr by less than this."""
_DOUBTFUL = 0.02
_OPENED = 2.0
"""A collapse that passes through the crack opens it by more than this many times its elastic opening."""


class Plasticity(Model):
    """The [plastic] table. `plastic = true` takes all of its defaults."""

    steps: Annotated[int, Field(ge=1, le=200, strict=True)] | None = Field(
        default=None, description="Equal steps of the load, in place of those that follow the curve."
    )
    residual: Stress | FaceStress = Field(default=0.0, description="σyy of the uncracked body, uniform or a profile.")
    residual_width: PositiveLength | None = Field(
        default=None, description="The band of x in which it acts, about the crack; by default 1.5 of its lengths."
    )
    reference_stress: PositiveStress | None = Field(
        default=None, description="An assessment's, at the whole load: it sets Lr in place of the limit load."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.residual_width and not self.residual:
            raise InputError("needs a residual stress; add that, or remove it", key="residual_width")
        return self

    def check(self, specimen: Specimen, material: Material) -> ResidualField | None:
        """Refuse a `specimen` or a `material` that cannot be solved. Returns the residual stress, if there is any."""
        if specimen.body.model == "shell":
            raise InputError('needs body.model = "plane_stress", "plane_strain" or "solid"', key="plastic")
        if not specimen.crack.fronts:
            raise InputError("gives J at a front, and a drilled crack has none; remove it", key="plastic")
        with blaming("material"):
            material.flow_curve()
        assert material.yield_strength is not None
        if not self.residual:
            return None
        with blaming("plastic"):
            return ResidualField.of(specimen, self.residual, self.residual_width, material.yield_strength)


@dataclass(frozen=True)
class PlasticPoint:
    """The `fronts` at a `load_factor`, the same if all were `elastic`, and the `steps` that led there.

    `strain` is the largest plastic one outside the rosettes.
    """

    load_factor: float
    fronts: tuple[FrontIntegral, ...]
    elastic: tuple[FrontIntegral, ...]
    strain: float
    steps: tuple[Step, ...]

    @property
    def J(self) -> Floats:
        """The largest of each front, in N/mm."""
        return np.array([each.J[each.peak] for each in self.fronts])

    @property
    def J_elastic(self) -> Floats:
        return np.array([each.J[each.peak] for each in self.elastic])

    @property
    def ctod(self) -> Floats:
        """Of each front, where its J is largest, in mm."""
        return np.array([each.ctod[each.peak] for each in self.fronts])

    @property
    def spread(self) -> float:
        """The range of the largest J over its domains, as a share of it."""
        return float(
            self.fronts[self.J.argmax()].spread[self.fronts[self.J.argmax()].peak] / (abs(self.J.max()) or 1.0)
        )

    @property
    def Kr(self) -> float:
        """√(Je/J), each where it is largest."""
        return (
            float(np.sqrt(self.J_elastic.max() / self.J.max())) if min(self.J.max(), self.J_elastic.max()) > 0 else 1.0
        )


@dataclass(frozen=True, kw_only=True)
class PlasticCurve:
    """The `points` of a rising load, and those of the `primary` load alone: the same, unless there is a `residual`.

    `limit` is the load factor of collapse at the yield strength, and `Lr` that at a factor of 1. `stopped` says why
    the whole load was not reached. `displacements` (nodes, dimension) and `strains` (cells) are at the last point.
    """

    points: tuple[PlasticPoint, ...]
    primary: tuple[PlasticPoint, ...]
    limit: float
    Lr: float
    residual: ResidualField | None
    stopped: str | None
    cracked: CrackMesh[Any] = field(repr=False)
    displacements: Floats = field(repr=False)
    strains: Floats = field(repr=False)

    @cached_property
    def option_3(self) -> tuple[Floats, Floats]:
        """Rising Lr from 0, and f(Lr) = √(Je/J), which is never let rise."""
        Lr, Kr = np.array([(0.0, 1.0), *((self.Lr * each.load_factor, each.Kr) for each in self.primary)]).T
        return Lr, np.minimum.accumulate(Kr)

    def warn_of_limits(self, J_elastic: float) -> None:
        """`J_elastic` is the largest at the whole load on the finer mesh for K, in N/mm."""
        for each in [each for each in self.points if each.strain > SMALL_STRAIN][:1]:
            warn(
                f"from a load factor of {each.load_factor:.3g} the plastic strain away from the crack's tip exceeds "
                f"{SMALL_STRAIN:.0%}; small-strain theory has no necking, so J there may be too low"
            )
        spread = max((each.spread for each in self.points if each.load_factor), default=0.0)
        gaps = [abs(each.J_elastic.max() / each.load_factor**2 / J_elastic - 1) / 2 for each in self.primary[-1:]]
        if max([spread, *gaps]) > _DOUBTFUL:
            warn(
                f"the plastic mesh is coarse: J varies by {spread:.1%} with its domain, and the elastic K by "
                f"{max(gaps, default=0):.1%} from that of the finer mesh; raise `refinement`"
            )


def solve_plastic(
    specimen: Specimen, material: Material, options: Plasticity | None = None, level: int = 0
) -> PlasticCurve:
    """Raise the load of a plane or solid `specimen` from nothing, on a mesh at that `level` of refinement."""
    options = options or Plasticity()
    residual, solid = options.check(specimen, material), specimen.body.model == "solid"
    strength, hardening = material.yield_strength, Hardening.of_material(material)
    assert strength is not None
    resolution, plane_strain = _SOLID if solid else _PLANE, specimen.body.model == "plane_strain"

    def modelled(resolution: Resolution) -> tuple[PlasticContinuum, CrackMesh[Any]]:
        cracked = replace(specimen, resolution=resolution).mesh(level)
        loads = specimen.forces(cracked)[..., 0], residual(cracked.mesh.points) if residual else None
        settings: dict[str, Any] = {"plane_strain": plane_strain, "tolerance": 1e-4 if solid else 1e-6}
        return PlasticContinuum(cracked.mesh, material, hardening, *loads, **settings), cracked

    _LOG.info("Finding the limit load")
    # It hardly depends on the cells at the tip.
    limit = _limit_factor(
        *modelled(replace(resolution, rings=2, sectors=12, growth=0.6) if solid else replace(resolution, rings=8)),
        strength,
    )
    model, cracked = modelled(resolution)
    _LOG.info("Raising the load, with %d unknowns", cracked.mesh.points.size)
    held = _residual_factor(model, cracked, residual) if residual else 0.0
    # By the limit theorems, the highest stress of the curve fixes the load of collapse.
    collapse = limit * hardening.stress[-1] / strength
    last, stopped = 1.0, None
    if collapse < 1:
        last = 0.99 * collapse
        stopped = (
            f"the body collapses at a load factor of {collapse:.4g}, where its stress-strain curve ends at "
            f"{hardening.stress[-1]:.0f} MPa; lower the load"
        )
    count = options.steps or int(np.clip(np.ceil(last / limit / _STRIDE), 4, 20))
    path = _Path(model, specimen, cracked, np.linspace(0, last, count + 1), None if options.steps else limit)
    points, state, failure = path.follow(held)
    primary = path.follow(0.0)[0] if residual else points
    return PlasticCurve(
        points=points,
        primary=primary,
        limit=limit,
        Lr=options.reference_stress / strength if options.reference_stress else 1 / limit,
        residual=residual,
        stopped=failure or stopped,
        cracked=cracked,
        displacements=state.displacements,
        strains=model.plastic_strains(state).mean(axis=1),
    )


def _limit_factor(model: PlasticContinuum, cracked: CrackMesh[Any], strength: float) -> float:
    """That of collapse at the yield `strength`. It warns if the crack takes no part in that."""
    state = model.limit_state(strength)
    faces = cracked.doubled, np.arange(len(cracked.mesh.points))[-len(cracked.doubled) :]
    plastic, elastic = (
        np.linalg.norm(each.displacements[faces[1]] - each.displacements[faces[0]], axis=1).max()
        for each in (state, model.elastic_state(state.factors))
    )
    if plastic < _OPENED * elastic:
        warn(
            "the body collapses away from the crack, as under a roller, so its limit load is not the ligament's; give "
            "plastic.reference_stress for Lr"
        )
    return float(state.factors[0])


def _residual_factor(model: PlasticContinuum, cracked: CrackMesh[Any], residual: ResidualField) -> float:
    """That with which the initial stress opens the elastic crack as much as the same pressure on its faces does.

    It makes up for what the body's free ends relieve.
    """
    forces = face_forces(cracked, lambda points: residual(points)[:, None])[..., 0]
    if not forces.any():
        return 1.0
    wanted, found = model.elastic_state(np.eye(2)[0], forces), model.elastic_state(np.eye(2)[1])
    kept = float(np.vdot(forces, found.displacements) / np.vdot(forces, wanted.displacements))
    if not 0.5 < kept < 2:
        message = f"only {kept:.0%} of it stays at the crack in so short a body; make the body higher"
        raise InputError(message, key="plastic.residual")
    if abs(kept - 1) > 0.1:
        warn(
            f"the body's free ends leave {kept:.0%} of the residual stress at the crack, so it was scaled to give the "
            "same K; make the body higher"
        )
    return 1 / kept


@dataclass(frozen=True)
class _Path:
    """The load `factors` to visit. With the `limit` load's, more are put where the assessment curve falls fast."""

    model: PlasticContinuum
    specimen: Specimen
    cracked: CrackMesh[Any]
    factors: Floats
    limit: float | None

    def follow(self, residual: float) -> tuple[tuple[PlasticPoint, ...], ContinuumState, str | None]:
        """Beside that factor on the `residual` stress: the points, the last state, and why it stopped short, if so."""
        found, state, slope = list[PlasticPoint](), self.model.unloaded, None
        try:
            for factor in self.factors[0 if residual else 1 :]:
                before, rise = state, factor - state.factors[0]
                state = self.model.advance(
                    before, np.array([factor, residual]), None if slope is None else rise * slope
                )
                slope = (state.displacements - before.displacements) / rise if rise else None
                point = self._point(state)
                found += [*self._between([before, state], found[-1].Kr if found else 1.0, point.Kr), point]
        except NotConverged as error:
            state = error.state
            found += [self._point(state)] if error.share and state.factors[0] else []
            return (
                tuple(found),
                state,
                (
                    f"no equilibrium was found beyond a load factor of {state.factors[0]:.4g}, though the step was cut "
                    "back; the body has probably collapsed, so lower the load"
                ),
            )
        return tuple(found), state, None

    def _between(self, ends: Sequence[ContinuumState], first: float, last: float) -> Iterator[PlasticPoint]:
        """The law has no memory, so a point can be put between two `ends`, whose Kr are `first` and `last`."""
        low, high = ends
        if self.limit and last < _FALL * first and high.factors[0] - low.factors[0] > _LEAST_STRIDE * self.limit:
            middle = self.model.advance(
                low, (low.factors + high.factors) / 2, (high.displacements - low.displacements) / 2
            )
            point = self._point(middle)
            bent = abs(point.Kr / np.sqrt(first * last) - 1) > _STRAIGHT
            yield from self._between([low, middle], first, point.Kr) if bent else ()
            yield point
            yield from self._between([middle, high], point.Kr, last) if bent else ()

    def _point(self, state: ContinuumState) -> PlasticPoint:
        model, fronts, load = self.model, self.cracked.fronts, self.specimen.load
        pressure = self.specimen.pressure if load.crack_face or load.pressure else None
        outside = np.all([(front.place[model.mesh.cells] < 0).any(axis=1) for front in fronts], axis=0)
        point = PlasticPoint(
            float(state.factors[0]),
            front_integrals(model, state, fronts, pressure),
            front_integrals(model.elastic, model.elastic_state(state.factors), fronts, pressure),
            float(model.plastic_strains(state)[outside].mean(axis=1).max()),
            state.steps,
        )
        _LOG.info("At a load factor of %.3g, J is %.4g N/mm", point.load_factor, point.J.max())
        return point
