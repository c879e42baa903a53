"""Published correlations for the toughness of ferritic steel. K is in MPa √mm, lengths in mm, temperatures in °C."""

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, warn
from fe_pipeline.units import MPA_SQRT_M, Floats

_THRESHOLD = 20 * MPA_SQRT_M
_KSI = 6.894757


def master_curve(above_T0: ArrayLike, front_length: ArrayLike = 25.0, probability: ArrayLike = 0.5) -> Floats:
    """K = 20 + (11 + 77 exp(0.019 (T − T0))) (25/l)^¼ (−ln(1 − P))^¼ MPa √m. Uniform samples of P give samples of K."""
    scale = (11 + 77 * np.exp(0.019 * np.asarray(above_T0, float))) * MPA_SQRT_M
    return _THRESHOLD + scale * (-np.log1p(np.negative(probability)) * np.divide(25, front_length)) ** 0.25


def size_adjusted(K: ArrayLike, front_length: ArrayLike, new_length: ArrayLike) -> Floats:
    """The weakest-link equivalent of a cleavage toughness for another length of crack front."""
    return _THRESHOLD + np.subtract(K, _THRESHOLD) * np.divide(front_length, new_length) ** 0.25


def weakest_link(K: ArrayLike, front_length: ArrayLike, own_length: ArrayLike) -> Floats:
    """The toughness of a crack whose front has its `own_length`, from `K` at `front_length`. It never rises."""
    return size_adjusted(K, front_length, np.maximum(front_length, own_length))


def charpy_toughness(energy: ArrayLike, thickness: ArrayLike) -> Floats:
    """K = (12 √Cv − 20) (25/B)^¼ + 20 MPa √m, on the lower shelf and in the transition; Cv is in joules."""
    return size_adjusted(12 * np.sqrt(energy) * MPA_SQRT_M, 25.0, thickness)


def charpy_upper_bound(energy: ArrayLike) -> Floats:
    """0.54 Cv + 55 MPa √m, the cap on any estimate from Charpy energy, for yield strengths below 480 MPa."""
    return (0.54 * np.asarray(energy, float) + 55) * MPA_SQRT_M


def subsize_shift(specimen_thickness: ArrayLike) -> Floats:
    """Degrees to add to a transition temperature that was measured on Charpy specimens thinner than 10 mm."""
    return -51.4 * np.log(2 * np.divide(specimen_thickness, 10) ** 0.25 - 1)


def rate_shift(yield_strength: float, strain_rate: ArrayLike) -> Floats:
    """Barsom's rise of the transition temperature above its slow-test value, in °C.

    It is (150 − σy) ε̇^0.17 °F, with σy in ksi, for ε̇ from 0.001/s to 10/s, where it has the full shift of an impact
    test. Slower rates count as static, and there is no shift above σy = 965 MPa.
    """
    rate = np.asarray(strain_rate, float)
    shift = (150 - yield_strength / _KSI) * np.minimum(rate, 10.0) ** 0.17 / 1.8
    return np.where((rate >= 1e-3) & (yield_strength <= 965), shift, 0.0)


def minimum_of_three_equivalent(results: ArrayLike) -> float:
    """The lowest of 3 to 5 results, the second lowest of 6 to 10, or the third lowest of 11 to 15."""
    ordered = np.sort(np.ravel(results))
    if not 3 <= len(ordered) <= 15:
        raise InputError(f"there are {len(ordered)} results; give 3 to 15, or one characteristic value")
    chosen = float(ordered[(len(ordered) - 1) // 5])
    if ordered[0] < 0.5 * chosen:
        warn(f"the lowest toughness result, {ordered[0]:g}, is under half the {chosen:g} that is used; test more")
    return chosen
