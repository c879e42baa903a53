"""The assessment itself, on arrays: the point on the diagram, the critical load and the required toughness."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.failure.arrays import Flaws, Method, Values
from fe_pipeline.failure.curves import curve_height, cutoff
from fe_pipeline.failure.interaction import rho, v_factor
from fe_pipeline.failure.roots import last_safe
from fe_pipeline.units import Floats, Mask

_JUST_UNDER = 1 - 1e-12
_TINY = 1e-150


@dataclass(frozen=True)
class Points:
    """Points on the diagram. `limit` is the curve's Kr at their Lr, and 0 beyond the cut-off."""

    Lr: Floats
    Kr: Floats
    limit: Floats
    acceptable: Mask


def assess(flaws: Flaws, method: Method, load: Values = 1.0) -> Points:
    """Lr = σref/σy and Kr = K/Kmat + ρ under `load` times the unit load; all arrays broadcast.

    K is √((Kp + V Ks)² + K_II² + K_III²/(1 − ν)), in which a closed crack has no mode I and a negative Ks counts as 0.
    """
    flaws = _prepared(flaws, method)
    shape = np.broadcast_shapes(flaws.shape, np.shape(load))
    size = int(np.prod(shape))
    Lr, Kr, limit, acceptable = np.empty(size), np.empty(size), np.empty(size), np.empty(size, bool)
    loads = np.broadcast_to(load, shape).reshape(-1)
    for part, block in flaws.blocks(shape):
        ratio, K, shift = _state(block, method, loads[part] if np.ndim(load) else load)
        largest = cutoff(block, method)
        standing = ratio <= largest
        Lr[part] = ratio
        np.add(K / block.toughness, shift, out=Kr[part])
        np.multiply(curve_height(np.minimum(ratio, largest), block, method), standing, out=limit[part])
        np.logical_and(Kr[part] <= limit[part], standing, out=acceptable[part])
    return Points(Lr.reshape(shape), Kr.reshape(shape), limit.reshape(shape), acceptable.reshape(shape))


def critical_load(flaws: Flaws, method: Method) -> tuple[Floats, Mask]:
    """The least positive load that reaches the curve, and whether it does so by collapse.

    Collapse is a crossing at the cut-off, or on the drop that a yield plateau makes at Lr = 1.
    It is 0 where the residual and steady stresses alone fail the flaw, and infinite where the load has no effect.
    Kr can fall as the load rises, through ρ, V or relief, so the path is searched from zero for its first crossing.
    """
    flaws = _prepared(flaws, method)
    size = int(np.prod(flaws.shape))
    load, collapse = np.empty(size), np.empty(size, bool)
    for part, block in flaws.blocks(flaws.shape):
        load[part], collapse[part] = _first_crossing(block, method, part.stop - part.start)
    return load.reshape(flaws.shape), collapse.reshape(flaws.shape)


def required_toughness(flaws: Flaws, method: Method, load: Values = 1.0) -> Floats:
    """The least toughness, as K, with which every load up to `load` (≥ 0) is acceptable; infinite if none is enough."""
    flaws = _prepared(flaws, method)
    largest, needed = cutoff(flaws, method), np.zeros(np.broadcast_shapes(flaws.shape, np.shape(load)))
    for level in (0.0, *_stations(flaws, method), load):
        Lr, K, shift = _state(flaws, method, np.minimum(level, load))
        room = np.where(Lr <= largest, curve_height(np.minimum(Lr, largest), flaws, method) - shift, 0.0)
        needed = np.maximum(needed, np.where(room > 0, K / np.maximum(room, _TINY), np.inf))
    return needed * method.toughness_factor


def interaction_parameter(flaws: Flaws, load: Values, K_residual: Values) -> Values:
    """χ = Ks Lr/Kp, and 0 at a point that the primary loads only close.

    Lr/Kp comes from the magnitudes of the steady and the scaled load, so it keeps its limit where the load vanishes
    or the two cancel.
    """
    K, stress = _with_shear(np.abs(flaws.K), flaws.K_II, flaws.K_III, flaws), np.abs(flaws.reference_stress)
    opens = flaws.K > 0 if _is_zero(load < 0) else np.where(load < 0, flaws.K < 0, flaws.K > 0)
    if not _is_zero(flaws.K_II, flaws.K_III):
        opens = opens | (flaws.K_II != 0) | (flaws.K_III != 0)
    if _is_steady(flaws):
        steady = _with_shear(np.abs(flaws.steady_K), flaws.steady_K_II, flaws.steady_K_III, flaws)
        weight = np.maximum(np.abs(load), 1e-30)
        K, stress = steady + weight * K, np.abs(flaws.steady_reference_stress) + weight * stress
        opens = opens | (steady > -flaws.steady_K)
    return opens * stress * K_residual / (K * flaws.yield_strength + _TINY)


def _prepared(flaws: Flaws, method: Method) -> Flaws:
    flaws.check()
    if method.combination == "quadrature":
        warn(
            "residual and applied K are added in quadrature, which only reproduces chapter 5 of SSC-430 and can "
            'overstate the critical stress severalfold; for a real assessment use combination = "linear"'
        )
    return flaws.factored(method)


def _is_zero(*values: Values | Mask | bool) -> bool:
    """Whether all are the single number 0, so that their term need not be computed."""
    return not any(getattr(value, "ndim", 0) or value for value in values)


def _is_steady(flaws: Flaws) -> bool:
    return not _is_zero(flaws.steady_K, flaws.steady_K_II, flaws.steady_K_III, flaws.steady_reference_stress)


def _primary(steady: Values, unit: Values, load: Values) -> Values:
    return load * unit if _is_zero(steady) else steady + load * unit


def _with_shear(opening: Values, sliding: Values, tearing: Values, flaws: Flaws) -> Values:
    if _is_zero(sliding, tearing):
        return opening
    return np.sqrt(opening**2 + sliding**2 + tearing**2 / (1 - flaws.poisson_ratio))


def _relief_scale(flaws: Flaws, method: Method) -> Values:
    """The strength that the relief is measured by, over the yield strength."""
    return flaws.flow_strength / flaws.yield_strength if method.relief == "flow_stress" else 1.2


def _secondary(flaws: Flaws, method: Method, Lr: Values) -> Values:
    """Ks, after any relief."""
    residual = flaws.residual
    if method.relief != "none":
        residual = np.minimum(residual, np.clip(1.4 - Lr / _relief_scale(flaws, method), 0.4, 1) * flaws.yield_strength)
    return np.maximum(residual * flaws.K_residual, 0.0)


def _state(flaws: Flaws, method: Method, load: Values) -> tuple[Values, Values, Values]:
    """Lr, the total K, and ρ."""
    if flaws.load_path is None:
        Lr = np.abs(_primary(flaws.steady_reference_stress, flaws.reference_stress, load)) / flaws.yield_strength
    else:
        Lr = flaws.load_path.stress(load) / flaws.yield_strength
    K = _primary(flaws.steady_K, flaws.K, load)
    shift: Values = 0.0
    if not _is_zero(flaws.residual):
        secondary = _secondary(flaws, method, Lr)
        if method.interaction == "rho":
            shift = rho(interaction_parameter(flaws, load, secondary), Lr)
        elif method.interaction == "V":
            secondary = secondary * v_factor(interaction_parameter(flaws, load, secondary), Lr)
        K = K + secondary if method.combination == "linear" else np.hypot(np.maximum(K, 0.0), secondary)
    K = np.maximum(K, 0.0)
    if not _is_zero(flaws.K_II, flaws.K_III, flaws.steady_K_II, flaws.steady_K_III):
        sliding, tearing = flaws.steady_K_II + load * flaws.K_II, flaws.steady_K_III + load * flaws.K_III
        K = _with_shear(K, sliding, tearing, flaws)
    return Lr, K, shift


def _load_at(Lr: Values, flaws: Flaws) -> Values:
    """The load at which the reference stress, counted positive the way the load drives it, reaches Lr σy."""
    if flaws.load_path is not None:
        return flaws.load_path.load_at(Lr * flaws.yield_strength)
    ahead = Lr * flaws.yield_strength - np.where(flaws.reference_stress < 0, -1, 1) * flaws.steady_reference_stress
    return np.maximum(ahead, 0.0) / np.maximum(np.abs(flaws.reference_stress), _TINY)


def _stations(flaws: Flaws, method: Method) -> Iterator[Values]:
    """Rising loads that part the path at its corners and the curve's, so that no crossing hides between two."""
    fixed = {0.8, _JUST_UNDER}
    if method.curve != "simplified_2b":
        fixed |= {0.9, 2 - _JUST_UNDER, 1.05, 1.1, 1.2, 1.4}
    if method.relief != "none":
        fixed |= {0.55, 0.6, 0.65, 0.7, 0.75, 0.85, 0.9, 0.95}
    if _is_steady(flaws):
        fixed |= {-0.8, -0.4, 0.0, 0.4}
    ratios: list[Values] = [*sorted(fixed)]
    for corner in _corners(flaws, method):  # Each flaw has its own, so it is sorted in flaw by flaw.
        ratios = [np.clip(corner, low, high) for low, high in pairwise([-np.inf, *ratios, np.inf])]
    loads = (_load_at(ratio, flaws) for ratio in ratios)
    # A path with shear or bending need not come down to every Lr, and its stations there are in no order.
    return loads if flaws.load_path is None else iter(np.sort(np.broadcast_arrays(*loads), axis=0))


def _corners(flaws: Flaws, method: Method) -> Iterator[Values]:
    """The values of Lr at which relief begins and V peaks."""
    if method.relief != "none":
        onset = np.clip(1.4 - flaws.residual / flaws.yield_strength, 0.4, 1) * _relief_scale(flaws, method)
        yield from (onset, -onset) if _is_steady(flaws) else (onset,)
    if method.interaction == "V":
        peak: Values = 0.9
        for _ in range(4):
            chi = interaction_parameter(flaws, _load_at(peak, flaws), _secondary(flaws, method, peak))
            peak = np.maximum((2.1 - 0.02 * chi) / (2.2 + 0.04 * chi), 0.0)
        yield peak


def _first_crossing(flaws: Flaws, method: Method, size: int) -> tuple[Floats, Mask]:
    def excess(some: Flaws, load: Values) -> Floats:
        Lr, K, shift = _state(some, method, load)
        return np.asarray(K / some.toughness + shift - curve_height(np.minimum(Lr, cutoff(some, method)), some, method))

    flaws = replace(flaws, K=np.broadcast_to(flaws.K, size))
    largest = cutoff(flaws, method)
    collapse = np.broadcast_to(_load_at(largest * _JUST_UNDER, flaws), size)
    # At `certain` the primary K alone is twice the toughness, which bounds the search where Lr hardly grows.
    offset = np.abs(flaws.steady_K) + np.abs(flaws.steady_K_II) + 2 * np.abs(flaws.steady_K_III)
    rate = _with_shear(np.maximum(flaws.K, 0.0), flaws.K_II, flaws.K_III, flaws)
    certain = 2 * (flaws.toughness + offset) / np.maximum(rate, _TINY)
    end = np.minimum(np.minimum(collapse, certain), 1e100)

    safe, failed, at_safe, at_failed = np.zeros(size), np.zeros(size), excess(flaws, np.zeros(size)), np.zeros(size)
    collapsed = np.broadcast_to(np.abs(flaws.steady_reference_stress) > largest * flaws.yield_strength, size)
    going = (at_safe <= 0) & ~collapsed
    for station in (*_stations(flaws, method), end):
        load = np.minimum(station, end)
        if not (going & (load > safe)).any():
            continue
        value = excess(flaws, load)
        crossed = going & (value > 0)
        going &= ~crossed
        failed, at_failed = np.where(crossed, load, failed), np.where(crossed, value, at_failed)
        safe, at_safe = np.where(going, load, safe), np.where(going, value, at_safe)

    crossing = np.flatnonzero(failed > 0)
    if len(crossing):
        open_ = flaws.take(crossing)
        safe[crossing] = last_safe(
            lambda load, index: excess(open_ if len(index) == len(crossing) else open_.take(index), load),
            *(each[crossing] for each in (safe, failed, at_safe, at_failed)),
        )
    unloaded = going & (end >= 1e100)
    collapsed = collapsed | (going & ~unloaded)
    if method.curve.endswith("plateau"):
        collapsed |= (failed > 0) & (np.abs(_state(flaws, method, safe)[0] - 1) < 1e-9)
    return np.where(unloaded, np.inf, safe), collapsed
