"""Where growth ends: under a given peak stress, or at the first wave that the growing crack cannot stand."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from fe_pipeline.failure import Flaws, Method, critical_load
from fe_pipeline.failure.arrays import Values
from fe_pipeline.failure.curves import cutoff
from fe_pipeline.failure.diagram import Points, assess
from fe_pipeline.failure.ligament import ligament_fields, reference_stress
from fe_pipeline.fatigue.growth.histories import Histories, Leg, side_by_side
from fe_pipeline.fatigue.growth.integration import NEVER, CyclicStress, mean_of_exponential
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.stages import Geometry
from fe_pipeline.fatigue.growth.steel import SampledSteel
from fe_pipeline.fatigue.growth.tables import Front
from fe_pipeline.loads.ranges import Waves
from fe_pipeline.materials.correlations import weakest_link
from fe_pipeline.units import Floats, Mask

_UNBREAKABLE = 1e9
_RAREST = 200.0
_SHEARS = ("K_II", "K_III")


@dataclass(frozen=True)
class Strength:
    """The greatest tension and compression that the crack stands at each node, in MPa, and how each ends it."""

    tension: Floats
    tension_collapses: Mask
    compression: Floats
    compression_collapses: Mask


@dataclass(frozen=True)
class End:
    """For each sample: the `life` in cycles, infinite if the crack stops; and `place`, a fractional node number.

    Where it has not `failed`, the crack reaches its last node.
    """

    life: Floats
    place: Floats
    failed: Mask


def strength(
    geometry: Geometry, histories: Histories, law: Law, loading: CyclicStress, steel: SampledSteel | None
) -> Strength:
    """By the failure assessment, if there is a `steel`, and by any limit of the `law` itself.

    The cracks of `histories` are in `geometry`. The stress rises from the static loads of the `loading`, and includes
    theirs. Of several loading conditions the worst counts.
    """
    if len(loading.alternatives) > 1:
        return _least(
            [(each, strength(geometry, histories, law, each, steel)) for each in loading.in_each_condition()], loading
        )
    judged = geometry.waves if steel is not None or law.K_limit is not None else ()
    legs, sides = list(histories.legs_in(geometry)), []
    fronts = [(_front(wave, legs), wave.is_parallel) for wave in judged]
    lengths = [leg.stage.front_lengths(leg.passage) for leg in legs]
    if steel is not None and steel.front_length is not None and any(each is not None for each in lengths):
        own = _by_leg(legs, [steel.front_length if each is None else each for each in lengths])
        steel = replace(steel, toughness=weakest_link(steel.toughness, steel.front_length, own))
    for side, sign in enumerate((1, -1)):
        found: list[tuple[Values, Any]] = []
        if sign > 0 and law.stress_limit is not None:
            found.append((law.stress_limit - loading.static_stress, True))
        # Of a through crack's two points, the first is the worse in tension and the second in compression.
        for (front, parallel), point in product(fronts, (0, 1) if histories.part_through else (side,)):
            K, static = sign * front.K[point] * loading.K_factor, _static(front, point, sign, loading, parallel)
            if steel is not None:
                flaws = replace(_flaws(front, point, K, loading, steel), **static)
                found.append(_critical_stress(flaws, steel.method, sign < 0 and not static))
            if law.K_limit is not None:
                held = front.K_residual[point] * loading.residual + static.get("steady_K", 0.0)
                found.append((np.maximum(law.K_limit - held, 0.0) / np.maximum(K, 1e-30), False))
        limit, collapse = np.full((1, 1), _UNBREAKABLE), np.zeros((1, 1), bool)
        for load, collapses in found:
            limit, collapse = np.minimum(limit, load), np.where(load < limit, collapses, collapse)
        if judged and not all(leg.entered.all() for leg in legs):  # A crack is not judged in a stage that it is not in.
            limit = np.where(_by_leg(legs, [leg.entered for leg in legs]), limit, _UNBREAKABLE)
        sides.append((limit + sign * loading.static_stress, collapse))
    return Strength(*sides[0], *sides[1])


def _least(conditions: list[tuple[CyclicStress, Strength]], loading: CyclicStress) -> Strength:
    """The strength that leaves the `loading` as small a margin as any of the `conditions` has."""
    sides: list[Any] = []
    for side, sign in (("tension", 1), ("compression", -1)):
        limit, collapse = np.full((1, 1), np.inf), np.zeros((1, 1), bool)
        for own, found in conditions:
            shifted = getattr(found, side) + sign * (loading.static_stress - own.static_stress)
            limit, collapse = (
                np.minimum(limit, shifted),
                np.where(shifted < limit, getattr(found, f"{side}_collapses"), collapse),
            )
        sides += [limit, collapse]
    return Strength(*sides)


def assessment_course(
    geometry: Geometry, lengths: Floats, loading: CyclicStress, steel: SampledSteel, peak: float
) -> tuple[Points, Points]:
    """The points on the diagram of one through crack at these `lengths` under a `peak` stress; and those of the curve.

    They are in the wave, and the loading condition, in which each is farthest from the origin.
    """
    found = []
    for wave, own in product(geometry.waves, loading.in_each_condition() or [loading]):
        assert wave.through is not None
        front = Front.of(wave.through.at(lengths[None]), lengths[None])
        flaws = replace(
            _flaws(front, 0, front.K[0] * own.K_factor, own, steel), **_static(front, 0, 1, own, wave.is_parallel)
        )
        found.append(assess(flaws, steel.method, peak - loading.static_stress))
    worst = np.argmax([np.hypot(each.Lr, each.Kr) for each in found], axis=0)
    points = Points(*(np.choose(worst, [vars(each)[name] for each in found])[0] for name in vars(found[0])))
    plain = replace(
        _flaws(front, 0, np.zeros(()), loading, steel), K_II=0.0, K_III=0.0, K_residual=0.0, reference_stress=1.0
    )
    loads = np.linspace(0, 1.001, 400) * np.ravel(cutoff(plain, steel.method) * plain.yield_strength)[0]
    return points, assess(plain, steel.method, loads)


def end_under_peak(histories: Histories, limits: Strength, loading: CyclicStress, exceedance: Values = 1e-8) -> End:
    """The first size that the largest cycle breaks. In a sea, that is the cycle with this probability of exceedance."""
    low, high = loading.extremes(exceedance)
    margin, cycles = np.broadcast_arrays(np.minimum(limits.tension - high, limits.compression + low), histories.cycles)
    broken = margin <= 0
    failed, first = broken.any(axis=1), broken.argmax(axis=1)
    left = np.maximum(first - 1, 0)
    before, after = _at(margin, left), _at(margin, first)
    part = np.where(first > 0, before / np.maximum(before - after, 1e-300 + (first == 0)), 0.0)
    return _end(cycles, left, part, failed)


def end_in_waves(histories: Histories, limits: Strength, loading: CyclicStress, allowance: Values) -> End:
    """The cycle at which H = ∫ Q(strength) dN, the expected number of breaking waves so far, reaches `allowance`.

    A crack survives with the probability exp(−H), so for an allowance drawn from the unit exponential distribution
    this is a sample of the time to the first wave that breaks it.
    """
    assert isinstance(loading.spectrum, Waves)
    amplitude = np.minimum(limits.tension - loading.mean, limits.compression + loading.mean)
    rarity = np.minimum(loading.spectrum.rarity(2 * np.maximum(amplitude, 0.0) / loading.scale), _RAREST)
    rarity, cycles, wanted = np.broadcast_arrays(rarity, histories.cycles, allowance)
    rise, at_first = -np.diff(rarity), np.exp(-rarity[:, :-1]) * np.diff(cycles)
    added = at_first * mean_of_exponential(rise)
    hazard = np.cumsum(added, axis=1)
    reached = hazard >= wanted[:, :1]
    failed, left = reached.any(axis=1), reached.argmax(axis=1)
    needed = wanted[:, 0] - np.where(left > 0, _at(hazard, left - 1), 0.0)
    slope = np.where(_at(rise, left) == 0, 1e-100, _at(rise, left))
    part = np.log1p(np.maximum(slope * needed / np.maximum(_at(at_first, left), 1e-200), -1 + 1e-15)) / slope
    return _end(cycles, left, np.clip(part, 0, 1), failed)


def _at(values: Floats, columns: Any) -> Floats:
    return np.asarray(values[np.arange(len(values)), columns])


def _end(cycles: Floats, left: Any, part: Floats, failed: Any) -> End:
    life = np.where(failed, _at(cycles, left) + part * (_at(cycles, left + 1) - _at(cycles, left)), cycles[:, -1])
    return End(np.where(life < NEVER, life, np.inf), np.where(failed, left + part, cycles.shape[1] - 1), failed)


def _front(geometry: Geometry, legs: list[Leg]) -> Front:
    found = [stage.values(leg.passage) for stage, leg in zip(geometry.stages, legs, strict=False)]
    return Front.of(*map(side_by_side, zip(*found, strict=True)))


def _by_leg(legs: list[Leg], values: list[Any]) -> Floats:
    """(samples, nodes), from a value for each leg: a number, a column, or one at each of its nodes."""
    blocks = zip(legs, values, strict=True)
    return side_by_side([each * np.ones((1, leg.passage.cycles.shape[1])) for leg, each in blocks])


def _static(front: Front, point: int, sign: int, loading: CyclicStress, parallel: bool) -> dict[str, Any]:
    """The fields of `Flaws` for the static loads, with cycles of that `sign`. Their shear adds whatever the sign."""
    if not loading.static:
        return {}
    assert front.static is not None and front.ligament is not None and front.static_ligament is not None
    greatest, least, *shears = front.static[:, :, point].swapaxes(0, 1)
    found: dict[str, Any] = {"steady_K": loading.static_K(greatest, least)}
    found |= {f"steady_{name}": loading.static_K(each, -each) for name, each in zip(_SHEARS, shears, strict=True)}
    parts = zip(loading.static, front.static_ligament, strict=True)
    steady, unit = np.sum(np.broadcast_arrays(*(np.expand_dims(a, (-2, -1)) * s for a, s in parts)), 0), front.ligament
    if parallel:
        adds = sign * np.einsum("...ij,...ij->...", steady, unit)
        return found | {"steady_reference_stress": np.copysign(reference_stress(steady), adds)}
    return found | ligament_fields(sign * unit, steady)


def _critical_stress(flaws: Flaws, method: Method, compressed: bool) -> tuple[Values, Any]:
    """Compression that only closes the crack can only collapse the section, and that needs no search."""
    if compressed and np.all(flaws.K <= 0) and not (np.any(flaws.K_II) or np.any(flaws.K_III)):
        return cutoff(flaws, method) * flaws.yield_strength / flaws.factored(method).reference_stress, True
    return critical_load(flaws, method)


def _flaws(front: Front, point: int, K: Floats, loading: CyclicStress, steel: SampledSteel) -> Flaws:
    sliding, tearing = (each[point] * loading.K_factor if each.any() else 0.0 for each in (front.K_II, front.K_III))
    return Flaws(
        K=K,
        K_II=sliding,
        K_III=tearing,
        K_residual=front.K_residual[point],
        reference_stress=front.reference_stress[point],
        residual=loading.residual,
        toughness=steel.toughness,
        yield_strength=steel.yield_strength,
        tensile_strength=steel.tensile_strength,
        youngs_modulus=steel.youngs_modulus,
        poisson_ratio=steel.poisson_ratio,
    )
