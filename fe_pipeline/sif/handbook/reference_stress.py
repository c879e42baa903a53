"""Reference stresses for Lr, in MPa: those of plates follow Willoughby and Davey, as in BS 7910 Annex P.

All are magnitudes. `bending` is through the wall, and all arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.sif.handbook.plane import DEEPEST
from fe_pipeline.sif.handbook.shells import Orientation, bulging_factor
from fe_pipeline.sif.handbook.validity import ratio
from fe_pipeline.units import Floats


def through_reference_stress(
    length: ArrayLike, width: ArrayLike = np.inf, membrane: ArrayLike = 1.0, bending: ArrayLike = 0.0
) -> Floats:
    """[Pb + √(Pb² + 9 Pm²)] / [3 (1 − length/W)]: net-section collapse at a centre crack or an edge crack.

    For an edge crack it ignores the in-plane moment, so it is for ends that cannot rotate.
    """
    share = ratio("net-section collapse", "cracked width/width", length, width, DEEPEST)
    return _ligament(membrane, bending, 0.0) / (1 - share)


def pinned_edge_reference_stress(
    length: ArrayLike, width: ArrayLike, membrane: ArrayLike = 1.0, in_plane_bending: ArrayLike = 0.0
) -> Floats:
    """Limit analysis of the ligament behind an edge crack, in plane stress, where the ends are free to rotate."""
    share = ratio("net-section collapse", "length/width", length, width, DEEPEST)
    return _ligament(membrane, in_plane_bending + 3 * share * np.asarray(membrane, float), share)


def surface_reference_stress(
    length: ArrayLike,
    depth: ArrayLike,
    thickness: ArrayLike,
    width: ArrayLike = np.inf,
    membrane: ArrayLike = 1.0,
    bending: ArrayLike = 0.0,
    *,
    pinned: bool = False,
) -> Floats:
    """[Pb + √(Pb² + 9 Pm² (1 − α)²)] / [3 (1 − α)²], with α = (a/B) 2c / min(2c + 2B, W).

    Where bending is not restrained (`pinned`), Pb + 3 Pm α takes the place of Pb.
    """
    lost = _lost("collapse at a surface crack", length, depth, thickness, width)
    return _ligament(membrane, bending + 3 * pinned * lost * np.asarray(membrane, float), lost)


def embedded_reference_stress(
    length: ArrayLike,
    height: ArrayLike,
    thickness: ArrayLike,
    width: ArrayLike = np.inf,
    membrane: ArrayLike = 1.0,
    bending: ArrayLike = 0.0,
    *,
    ligament: ArrayLike | None = None,
) -> Floats:
    """[b + √(b² + 9 Pm² D)]/(3D), with b = Pb + 3 Pm α, D = (1 − α)² + 4pα/B, and α = (2a/B) 2c / min(2c + 2B, W).

    `length` is 2c and `height` 2a. `ligament` is p, from the flaw to the nearer face; unless told, the flaw is at
    mid-thickness. The bending is taken to act the worse way.
    """
    lost = _lost("collapse at an embedded crack", length, height, thickness, width)
    nearer = np.subtract(thickness, height) / 2 if ligament is None else np.asarray(ligament, float)
    carried = (1 - lost) ** 2 + 4 * np.divide(nearer * lost, thickness)
    moment = np.abs(bending) + 3 * np.abs(membrane) * lost
    return np.asarray((moment + np.sqrt(moment**2 + 9 * np.square(membrane) * carried)) / (3 * carried))


def cylinder_reference_stress(
    length: ArrayLike,
    radius: ArrayLike,
    thickness: ArrayLike,
    membrane: ArrayLike = 1.0,
    orientation: Orientation = "axial",
) -> Floats:
    """M σ for an axial crack; for a circumferential one of half angle θ, σ π / (π − θ − 2 asin(½ sin θ))."""
    bulging = bulging_factor(length, radius, thickness, orientation)
    if orientation == "axial":
        return bulging * np.abs(membrane)
    angle = np.divide(length, radius) / 2
    return np.abs(membrane) * np.pi / (np.pi - angle - 2 * np.arcsin(np.sin(angle) / 2))


def compact_reference_stress(
    length: ArrayLike, width: ArrayLike, thickness: ArrayLike, force: ArrayLike = 1.0
) -> Floats:
    """P/(1.072 η B c) in plane stress, with c = W − a and η = √((2a/c)² + 4a/c + 2) − (2a/c + 1) (EPRI NP-1931)."""
    share = ratio("a compact specimen", "length/width", length, width, DEEPEST, 0.2)
    ligament = np.hypot(1 + share, 1 - share) - (1 + share)  # η c/W
    return np.abs(force) / (1.072 * ligament * np.multiply(thickness, width))


def bend_reference_stress(length: ArrayLike, width: ArrayLike, thickness: ArrayLike, force: ArrayLike = 1.0) -> Floats:
    """P S/(1.072 B c²) in plane stress, with c = W − a and S = 4W (EPRI NP-1931)."""
    share = ratio("a bend specimen", "length/width", length, width, DEEPEST)
    return 4 * np.abs(force) / (1.072 * (1 - share) ** 2 * np.multiply(thickness, width))


def _lost(what: str, length: ArrayLike, depth: ArrayLike, thickness: ArrayLike, width: ArrayLike) -> Floats:
    """α: the share of the section that a part-through crack takes."""
    spread = np.minimum(np.add(length, np.multiply(2, thickness)), width)
    return ratio(what, "depth/thickness", depth, thickness, DEEPEST) * ratio(what, "length/width", length, spread, 1)


def _ligament(membrane: ArrayLike, bending: ArrayLike, lost: Floats | float) -> Floats:
    return (np.abs(bending) + np.hypot(bending, np.multiply(membrane, 3 * (1 - lost)))) / (3 * (1 - lost) ** 2)
