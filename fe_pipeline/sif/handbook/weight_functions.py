"""K = ∫ σ(x) m(x) dx, from the stress σ(x) on the crack's line in the uncracked body. K is in MPa √mm."""

from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook.elliptical import surface_crack
from fe_pipeline.sif.handbook.plane import DEEPEST, centre_crack, edge_crack, edge_crack_bending
from fe_pipeline.sif.handbook.validity import ROUND_OFF, OutOfRange, ratio, within
from fe_pipeline.units import Floats, Length, Stress

_PANELS = np.linspace(0, np.pi / 2, 13)
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class StressProfile(Model):
    """Stress normal to the crack at sampled positions, linear between them; a repeated position makes a step.

    Positions run from the centre of a centre crack, and otherwise from the mouth. A `symmetric` profile gives only the
    half from 0 outward.
    """

    position: tuple[Length, ...]
    stress: tuple[Stress, ...]
    symmetric: bool = False

    @model_validator(mode="after")
    def _is_profile(self) -> Self:
        if len(self.position) != len(self.stress) or len(set(self.position)) < 2:
            raise InputError(
                f"has {len(self.position)} positions and {len(self.stress)} stresses; give 2 or more pairs"
            )
        steps = np.diff(self.position)
        if steps.min() < 0 < steps.max():
            raise InputError("is not in order; sort the points by position", key="position")
        if self.symmetric and min(self.position) != 0:
            raise InputError("must start at 0 in a symmetric profile", key="position")
        return self

    def samples(self) -> tuple[Floats, Floats]:
        """Rising positions and their stresses, with both halves of a symmetric profile."""
        order = 1 if self.position[0] < self.position[-1] else -1
        position, stress = np.array(self.position[::order]), np.array(self.stress[::order])
        if self.symmetric:
            return np.append(-position[:0:-1], position), np.append(stress[:0:-1], stress)
        return position, stress

    def mirrored(self, extent: float) -> Self:
        """With its positions measured back from `extent`, in mm."""
        position, stress = self.samples()
        return type(self)(position=(extent - position).tolist(), stress=stress.tolist())

    def linearised(self, extent: float) -> tuple[float, float]:
        """The membrane stress from 0 to `extent` in mm, and the bending stress at 0, in MPa."""
        _, along, _, load = _quadrature(self, 0.0, extent)
        return float(load.sum() / extent), float(np.sum(load * (3 - 6 * along)) / extent)


def centre_crack_profile(length: ArrayLike, profile: StressProfile, width: float = np.inf) -> Floats:
    """K at the tips x = −a and x = +a, on a last axis of 2. Exact for an infinite plate.

    In a strip it is Tada's solution for a pair of point forces, for 2a/W ≤ 0.95, scaled to be right for uniform stress
    (by under 1.2 % up to 2a/W = 0.8).
    """
    lengths = np.asarray(length, float)
    ratio("a centre crack", "length/width", lengths, width, DEEPEST)

    def tips(whole: float, stresses: StressProfile) -> list[float]:
        x, along, rest, load = _quadrature(stresses, -whole / 2, whole / 2)
        half = max(np.pi * whole / (2 * width), 1e-6)  # πa/2b
        behind, ahead = np.sin(2 * half * along), np.sin(2 * half * rest)
        weight = np.sqrt(2 * half * np.tan(half) / (np.pi * whole * behind * ahead)) * np.cos(half * 2 * x / whole)
        weight *= 1 + 0.297 * 2 * np.sqrt(along * rest) * (1 - np.cos(half))
        odd = np.sin(half * 2 * x / whole) / np.sin(half)
        return [float(np.sum(load * weight * (1 + side * odd))) for side in (-1, 1)]

    uniform = StressProfile(position=(0.0, float(lengths.max()) + 1), stress=(1.0, 1.0), symmetric=True)
    scale = centre_crack(lengths, width)[..., None] / _each(partial(tips, stresses=uniform), lengths)
    return scale * _each(partial(tips, stresses=profile), lengths)


def edge_crack_profile(length: ArrayLike, profile: StressProfile, width: float = np.inf) -> Floats:
    """K of an edge crack in a long strip whose ends are free to rotate, for a/W ≤ 0.95.

    A half plane has Tada's weight function (0.3 %). A strip has m = √(2/(π(a − x))) (1 + m1 s + m2 s²), s = 1 − x/a,
    with Bueckner's m1 and m2 up to a/W = 0.5 (0.7 %), and beyond it those that return Tada's K in tension and bending.
    """
    lengths = np.asarray(length, float)
    ratio("an edge crack", "length/width", lengths, width, DEEPEST)

    def tip(a: float) -> float:
        _, along, rest, load = _quadrature(profile, 0.0, a)
        if np.isinf(width):
            return float(np.sum(load * 2 * (1.3 - 0.3 * along**1.25) / np.sqrt(np.pi * a * rest * (1 + along))))
        first, second = _strip_terms(a / width)
        return float(np.sum(load * np.sqrt(2 / (np.pi * a * rest)) * (1 + first * rest + second * rest**2)))

    return _each(tip, lengths)


def _strip_terms(share: float) -> tuple[float, float]:
    if share <= 0.5:
        return 0.6147 + 17.1844 * share**2 + 8.7822 * share**6, 0.2502 + 3.2889 * share**2 + 70.0444 * share**6
    unit = np.sqrt(2 * share / np.pi)
    uniform, bending = edge_crack(share, 1.0) / unit, edge_crack_bending(share, 1.0) / unit
    falling = (bending - (1 - 2 * share) * uniform) / (2 * share)  # For σ = s.
    first, second = np.linalg.solve([[2 / 3, 2 / 5], [2 / 5, 2 / 7]], [uniform - 2, falling - 2 / 3])
    return first, second


def surface_crack_profile(
    length: ArrayLike, depth: ArrayLike, profile: StressProfile, thickness: float, width: float = np.inf
) -> Floats:
    """Shen and Glinka's K at the surface and at the deepest point, on a last axis of 2, for stress varying in depth.

    Its two reference cases are Newman and Raju's tension and bending, whose range and accuracy it shares.
    """
    whole, a = (each[..., None] for each in np.broadcast_arrays(np.asarray(length, float), np.asarray(depth, float)))
    uniform, bending = (surface_crack(whole, a, thickness, width, [0, 90], *load) for load in ((1, 0), (0, 1)))
    falling = uniform + (bending - uniform) * thickness / (2 * a)  # For σ = 1 − x/a.
    (F0, Y0), (F1, Y1) = (np.moveaxis(each * np.sqrt(np.pi / a), -1, 0) for each in (uniform, falling))
    A1 = (4 * Y0 - 6 * Y1) / np.sqrt(2) - 4.8
    A3 = 2 * (Y0 / np.sqrt(2) - A1 - 4)
    B1, B2 = 15 * F1 - 9 * F0 - 8, 30 * F0 - 45 * F1 + 15

    def moments(deep: float) -> list[float]:
        """∫ σ z^(k − 1)/2 dx/√(πa) for k from 0 to 3, with z from the surface and then from the deepest point."""
        _, u, s, load = _quadrature(profile, 0.0, deep)
        return [float(np.sum(load * z ** (k / 2 - 0.5)) / np.sqrt(np.pi * deep)) for z in (u, s) for k in range(4)]

    depths, index = np.unique(a, return_inverse=True)
    U0, U1, U2, U3, S0, S1, S2, S3 = _each(moments, depths).T[:, index.reshape(F0.shape)]
    surface = 2 * (U0 + B1 * U1 + B2 * U2 - (1 + B1 + B2) * U3)
    return np.stack([surface, np.sqrt(2) * (S0 + A1 * S1 + 3 * S2 + A3 * S3)], axis=-1)


def _each(function: Callable[..., float | list[float]], *sizes: Floats) -> Floats:
    within("a weight function", "the length", sizes[0], 1e-9)
    values = np.array([function(*size) for size in zip(*(each.ravel() for each in sizes), strict=True)])
    return values.reshape(sizes[0].shape + values.shape[1:])


def _quadrature(profile: StressProfile, start: float, end: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Points x, their shares of the way along and still to go, and σ dx at each.

    x = start + (end − start) sin²θ removes the root singularity at both ends, and every sample bounds a panel, so no
    peak of the profile is stepped over.
    """
    position, stress = profile.samples()
    size = end - start
    if position[0] > start + ROUND_OFF * size or position[-1] < end - ROUND_OFF * size:
        raise OutOfRange(
            f"the crack runs from {start:g} to {end:g} mm, but the stress profile only from {position[0]:g} to "
            f"{position[-1]:g} mm; extend it, or set symmetric = true if it is half of one"
        )
    shares = (position - start) / size
    edges = np.union1d(_PANELS, np.arcsin(np.sqrt(shares[(shares > 1e-12) & (shares < 1 - 1e-12)])))
    half = np.diff(edges)[:, None] / 2
    angle = edges[:-1, None] + half * (1 + _POINTS)
    along = np.sin(angle) ** 2
    x = start + size * along
    return x, along, np.cos(angle) ** 2, np.interp(x, position, stress) * size * np.sin(2 * angle) * half * _WEIGHTS
