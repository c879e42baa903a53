"""K along elliptical fronts, in MPa √mm: embedded, surface and corner cracks.

`angle` is the parametric angle φ in degrees: the front is at (c cos φ, a sin φ), with c along the crack's length.
All arguments broadcast.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from fe_pipeline.sif.handbook.plane import nominal_intensity
from fe_pipeline.sif.handbook.validity import ratio, within
from fe_pipeline.units import Floats

DEEPEST_PART_THROUGH = 0.8


def elliptical_crack(length: ArrayLike, height: ArrayLike, angle: ArrayLike = 90.0, tension: ArrayLike = 1.0) -> Floats:
    """Irwin's exact K_I of an ellipse 2c × 2a in an infinite solid: σ √(πa) (sin²φ + (a/c)² cos²φ)^¼ / E(k)."""
    from scipy.special import ellipe

    aspect = ratio("an embedded crack", "height/length", height, length, 1e6, 1e-6)
    return nominal_intensity(np.divide(height, 2), tension) * _shape(aspect, angle) / ellipe(1 - aspect**2)


def elliptical_crack_shear(
    length: ArrayLike,
    height: ArrayLike,
    angle: ArrayLike,
    along_length: ArrayLike = 0.0,
    along_height: ArrayLike = 0.0,
    poisson_ratio: float = 0.3,
) -> tuple[Floats, Floats]:
    """Kassir and Sih's exact K_II and K_III of that ellipse, for the shear traction on its plane along each axis.

    The axes of length, height and the crack normal e2 are right-handed; e1 points outward and e3 = e1 × e2.
    """
    from scipy.special import ellipe, ellipk

    aspect = ratio("an embedded crack", "height/length", height, length, 1e6, 1e-6)
    m = np.where(np.abs(1 - aspect**2) < 1e-7, 1e-7, 1 - aspect**2)  # The circle is a limit, 0/0.
    first, second, nu = ellipk(m), ellipe(m), poisson_ratio
    lengthwise = np.multiply(along_length, m / ((m - nu) * second + nu * (1 - m) * first))
    crosswise = np.multiply(along_height, m / ((m + nu * (1 - m)) * second - nu * (1 - m) * first))
    sine, cosine = _sine_cosine(angle)
    unit = nominal_intensity(np.divide(height, 2)) / _shape(aspect, angle)
    sliding = aspect * lengthwise * cosine + crosswise * sine
    return unit * sliding, unit * (1 - nu) * (lengthwise * sine - aspect * crosswise * cosine)


def penny_crack(
    length: ArrayLike,
    tension: ArrayLike = 1.0,
    tilt: ArrayLike = 0.0,
    angle: ArrayLike = 0.0,
    poisson_ratio: float = 0.3,
) -> tuple[Floats, Floats, Floats]:
    """Exact K_I, K_II and K_III of a circle of diameter `length` whose normal is `tilt` degrees from the load.

    `angle` runs anticlockwise about the normal e2, from the direction of the shear traction σ sin γ cos γ.
    """
    sine, cosine = _sine_cosine(tilt)
    shear = np.multiply(tension, sine * cosine)
    opening = elliptical_crack(length, length, angle, np.multiply(tension, cosine**2))
    return opening, *elliptical_crack_shear(length, length, angle, shear, 0.0, poisson_ratio)


def shape_factor(aspect: ArrayLike) -> Floats:
    """Q, Rawe's fit to E(k)², for the ratio a/c."""
    return 1 + 1.464 * np.minimum(aspect, np.divide(1, aspect)) ** 1.65


def surface_crack(
    length: ArrayLike,
    depth: ArrayLike,
    thickness: ArrayLike,
    width: ArrayLike = np.inf,
    angle: ArrayLike = 90.0,
    tension: ArrayLike = 1.0,
    bending: ArrayLike = 0.0,
) -> Floats:
    """Newman and Raju's K = (σm + H σb) √(πa/Q) F of a semi-ellipse of `length` 2c and `depth` a (about 5 %).

    φ is 0 and 180 at the surface and 90 at the deepest point; positive bending puts the cracked face in tension.
    For a/c ≤ 2, a/t ≤ 0.8 and 2c/W ≤ 0.5.
    """
    what = "a surface crack"
    aspect = ratio(what, "a/c (2 depth/length)", np.multiply(2, depth), length, 2, 1e-6)
    d = ratio(what, "depth/thickness", depth, thickness, DEEPEST_PART_THROUGH)
    spread = ratio(what, "length/width", length, width, 0.5)
    sine, _ = _sine_cosine(within(what, "the angle", angle, 0, 180))
    r, q = np.minimum(aspect, 1), np.minimum(1 / aspect, 1)
    shallow = 1.13 - 0.09 * r + (0.89 / (0.2 + r) - 0.54) * d**2 + (0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24) * d**4
    deep = np.sqrt(q) * (1 + 0.04 * q) + q**4 * (0.2 * d**2 - 0.11 * d**4)
    factor = np.where(aspect <= 1, shallow, deep) * (1 + (0.1 + 0.35 * q * d**2) * (1 - sine) ** 2)
    factor = factor / np.sqrt(np.cos(np.pi / 2 * spread * np.sqrt(d)))
    return factor * _newman_raju(aspect, d, depth, angle, tension, bending, 0.55)


def buried_crack(
    length: ArrayLike,
    height: ArrayLike,
    thickness: ArrayLike,
    width: ArrayLike = np.inf,
    angle: ArrayLike = 90.0,
    tension: ArrayLike = 1.0,
    *,
    ligament: ArrayLike | None = None,
) -> Floats:
    """Newman and Raju's K of an ellipse at mid-thickness of a plate, for a/c ≤ 2, 2a/t ≤ 0.8 and 2c/W ≤ 0.5.

    With a `ligament` to one face, t is 2a + 2p, where p is the lesser of the two ligaments, as in BS 7910. That puts
    both faces as near as the nearer, so it errs on the safe side.
    """
    what, wall = "an embedded crack", "thickness"
    aspect = ratio(what, "a/c (height/length)", height, length, 2, 1e-6)
    if ligament is not None:
        nearer = within(what, "the ligament", np.minimum(ligament, np.subtract(thickness, height) - ligament))
        thickness, wall = np.add(height, 2 * nearer), "(height + 2 × the lesser ligament)"
    d = ratio(what, f"height/{wall}", height, thickness, DEEPEST_PART_THROUGH)
    spread = ratio(what, "length/width", length, width, 0.5)
    faces = 1 + 0.05 * np.maximum(aspect, 1) ** 0.5 / (0.11 + aspect**1.5) * d**2
    faces = faces + 0.29 * np.maximum(aspect, 1) ** 0.5 / (0.23 + aspect**1.5) * d**4
    ends = 1 - d**4 * np.sqrt(2.6 - 2 * d) / (1 + 4 * aspect) * np.abs(_sine_cosine(angle)[1])
    edges = 1 / np.sqrt(np.cos(np.pi / 2 * spread * np.sqrt(d)))
    return faces * ends * edges * elliptical_crack(length, height, angle, tension)


def corner_crack(
    length: ArrayLike,
    depth: ArrayLike,
    thickness: ArrayLike,
    width: ArrayLike = np.inf,
    angle: ArrayLike = 90.0,
    tension: ArrayLike = 1.0,
    bending: ArrayLike = 0.0,
) -> Floats:
    """Newman and Raju's K of a quarter ellipse, `length` c along the face and `depth` a down the edge.

    φ is 0 on the face and 90 on the edge. For 0.2 ≤ a/c ≤ 2, a/t ≤ 0.8 and c/W ≤ 0.5.
    """
    what = "a corner crack"
    aspect = ratio(what, "a/c (depth/length)", depth, length, 2, 0.2)
    d = ratio(what, "depth/thickness", depth, thickness, DEEPEST_PART_THROUGH)
    spread = ratio(what, "length/width", length, width, 0.5)
    sine, cosine = _sine_cosine(within(what, "the angle", angle, 0, 90))
    r, q = np.minimum(aspect, 1), np.minimum(1 / aspect, 1)
    shallow = 1.08 - 0.03 * r + (1.06 / (0.3 + r) - 0.44) * d**2 + (0.25 * r - 0.5 + 14.8 * (1 - r) ** 15) * d**4
    deep = np.sqrt(q) * (1.08 - 0.03 * q) + q**2 * (0.375 * d**2 - 0.25 * d**4)
    face = 1 + (0.08 + 0.4 * (q * d) ** 2) * (1 - sine) ** 3
    edge = 1 + (0.08 + 0.15 * (q * d) ** 2) * (1 - cosine) ** 3
    factor = np.where(aspect <= 1, shallow, deep) * face * edge
    factor = factor * polyval(spread * np.sqrt(d), (1, -0.2, 9.4, -19.4, 27.1))
    return factor * _newman_raju(aspect, d, depth, angle, tension, bending, 0.64)


def _newman_raju(
    aspect: Floats, d: Floats, depth: ArrayLike, angle: ArrayLike, tension: ArrayLike, bending: ArrayLike, lead: float
) -> Floats:
    """(σm + H σb) √(πa/Q) fφ, which both cracks share; `lead` is the constant term of G2."""
    r, q, shallow = np.minimum(aspect, 1), np.minimum(1 / aspect, 1), aspect <= 1
    at_face = np.where(
        shallow,
        1 - (0.34 + 0.11 * r) * d,
        1 - (0.04 + 0.41 * q) * d + (0.55 - 1.93 * q**0.75 + 1.38 * q**1.5) * d**2,
    )
    at_depth = np.where(
        shallow,
        1 - (1.22 + 0.12 * r) * d + (lead - 1.05 * r**0.75 + 0.47 * r**1.5) * d**2,
        1 - (2.11 - 0.77 * q) * d + (lead - 0.72 * q**0.75 + 0.14 * q**1.5) * d**2,
    )
    sine = np.abs(np.round(_sine_cosine(angle)[0], 15))
    stress = tension + (at_face + (at_depth - at_face) * sine ** (0.2 + r * q + 0.6 * d)) * np.asarray(bending, float)
    return nominal_intensity(np.divide(depth, shape_factor(aspect)), stress) * _shape(aspect, angle) * np.sqrt(q)


def _sine_cosine(angle: ArrayLike) -> tuple[Floats, Floats]:
    radians = np.radians(np.asarray(angle, float))
    return np.sin(radians), np.cos(radians)


def _shape(aspect: Floats, angle: ArrayLike) -> Floats:
    sine, cosine = _sine_cosine(angle)
    return (sine**2 + (aspect * cosine) ** 2) ** 0.25
