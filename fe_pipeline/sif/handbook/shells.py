"""K of through cracks in bent plates and in cylinders, in MPa √mm. `length` is tip to tip."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.sif.handbook.plane import nominal_intensity
from fe_pipeline.sif.handbook.validity import ratio
from fe_pipeline.units import Floats

Orientation = Literal["axial", "circumferential"]

# t/a and K/(σb √(πa)): Hui and Zehnder's thin limit, then Joseph and Erdogan.
_REISSNER = ((0.0, 0.1, 0.25, 0.5, 1.0, 2.0), (0.6276, 0.6481, 0.6701, 0.6997, 0.7475, 0.8193))


def plate_bending(length: ArrayLike, thickness: ArrayLike, bending: ArrayLike = 1.0) -> Floats:
    """K at the surface of an infinite Reissner plate under σb = 6M/t², for ν = 0.3 and a/t ≥ 0.5.

    Contact of the faces is ignored.
    """
    from scipy.interpolate import PchipInterpolator

    slenderness = ratio("a bent plate", "a/t (half length/thickness)", np.divide(length, 2), thickness, np.inf, 0.5)
    return PchipInterpolator(*_REISSNER)(1 / slenderness) * nominal_intensity(np.divide(length, 2), bending)


def folias_factor(square: ArrayLike) -> Floats:
    """Folias's one-term M = √(1 + 1.61 λ²), by which curved plating bulges at a crack, for a `square` λ² = a²/Rt."""
    return np.sqrt(1 + 1.61 * np.asarray(square))


def bulging_factor(
    length: ArrayLike,
    radius: ArrayLike,
    thickness: ArrayLike,
    orientation: Orientation = "axial",
    formula: Literal["tada", "folias", "folias_one_term"] = "tada",
) -> Floats:
    """M, the membrane K of a thin cylinder over that of a flat plate, for λ = a/√(Rt) ≤ 5 and t/R ≤ 0.1.

    Tada's fits are good to about 5 %. Folias's are for axial cracks; his one-term form is 12 to 18 % high for λ ≥ 2.
    """
    what = "a cracked cylinder"
    ratio(what, "thickness/radius", thickness, radius, 0.1)
    curvature = ratio(what, "a/√(Rt)", np.divide(length, 2), np.sqrt(np.multiply(radius, thickness)), 5)
    square = curvature**2
    forms = {
        "axial tada": np.where(curvature <= 1, np.sqrt(1 + 1.25 * square), 0.6 + 0.9 * curvature),
        "axial folias": np.sqrt(1 + 1.255 * square - 0.0135 * square**2),
        "axial folias_one_term": folias_factor(square),
        "circumferential tada": np.where(curvature <= 1, np.sqrt(1 + 0.3225 * square), 0.9 + 0.25 * curvature),
    }
    name = f"{orientation} {formula}"
    if name not in forms:
        raise InputError(f"there is no {name!r} bulging factor; {suggest(name, forms)}")
    return forms[name]


def cylinder_crack(
    length: ArrayLike,
    radius: ArrayLike,
    thickness: ArrayLike,
    tension: ArrayLike = 1.0,
    orientation: Orientation = "axial",
) -> Floats:
    """Membrane K = M σ √(πa). σ is the hoop stress pR/t for an axial crack, and the axial stress for the other."""
    return bulging_factor(length, radius, thickness, orientation) * nominal_intensity(np.divide(length, 2), tension)
