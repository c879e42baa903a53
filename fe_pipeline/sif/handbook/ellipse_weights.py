"""The weight function of an elliptical crack in an infinite solid, for stress that varies along its height.

A polynomial pressure opens the crack by √(1 − r²) times a polynomial of the same degree (Galin; Dyson). In plane waves
over the unit disc the degrees do not couple (Martin, "Orthogonal polynomial solutions for pressurized elliptical
cracks", 1986). So the uniform stress that gives the same K at the parametric angle φ is

    Σₙ (2n + 3)/4 · pₙ · e(φ)ᵀ Gₙ⁻¹ e(90°),     pₙ = ∫ σ(s) (1 − s²) Cₙ(s) ds,     Gₙ = ∫ h e eᵀ dθ / ∫ h dθ

Here s runs from −1 to 1 along the height, Cₙ is Gegenbauer's polynomial of order 3/2 with Cₙ(1) = 1, e(θ) holds
cos m(θ − 90°) for m = n, n − 2, …, and h = √((a/c)² cos²θ + sin²θ). It is exact for a polynomial up to `DEGREE`.
"""

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.sif.handbook.weight_functions import StressProfile
from fe_pipeline.units import Floats

DEGREE = 10
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_TURN = (np.arange(96) + 0.5) * np.pi / 192
"""A quarter turn of θ − 90°, which stands for the whole by symmetry."""


def effective_stress(
    length: ArrayLike, height: ArrayLike, ligament: ArrayLike, angles: ArrayLike, profile: StressProfile
) -> Floats:
    """The uniform stress (sizes, angles) in MPa that gives the same K as the `profile` does.

    The profile's positions are depths below a face, which is `ligament` from the flaw. `length`, `height` and
    `ligament` are (sizes), in mm. `angles` are parametric, in degrees: 90 is nearest that face, and −90 farthest.
    """
    from scipy.special import eval_gegenbauer

    length, height, ligament = np.broadcast_arrays(*(np.atleast_1d(each) for each in (length, height, ligament)))
    stress = np.interp(ligament[:, None] + height[:, None] * (1 - _POINTS) / 2, *profile.samples())
    aspects, index = np.unique(np.round(height / length, 9), return_inverse=True)
    weight = np.hypot(aspects[:, None] * np.sin(_TURN), np.cos(_TURN))  # (aspects, turn)
    weight, wanted = weight / weight.sum(axis=1, keepdims=True), np.radians(np.subtract(angles, 90.0))
    found = np.zeros((len(length), len(wanted)))
    for n in range(1 + (DEGREE if len(profile.position) > 2 else 1)):
        orders = np.arange(n % 2, n + 1, 2)
        waves = np.cos(np.outer(_TURN, orders))
        gram = np.tensordot(weight, waves[:, :, None] * waves[:, None], axes=1)
        kernel = np.linalg.solve(gram, np.ones((*gram.shape[:2], 1)))[..., 0] @ np.cos(np.outer(orders, wanted))
        shape = (1 - _POINTS**2) * eval_gegenbauer(n, 1.5, _POINTS) * 2 / ((n + 1) * (n + 2))
        found += (2 * n + 3) / 4 * (stress @ (_WEIGHTS * shape))[:, None] * kernel[index]
    return found
