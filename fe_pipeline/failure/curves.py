"""Failure assessment curves: the largest acceptable Kr at each Lr."""

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.failure.arrays import Curve, Flaws, Method, Values

TITLES: dict[Curve, str] = {
    "simplified_2b": "Simplified Level 2B (SSC-430, after BS 7910:1999)",
    "level_2a": "Level 2A (BS 7910:1999)",
    "level_2a_plateau": "Level 2A with a yield plateau (BS 7910:1999, Amendment 1)",
    "level_2b": "Level 2B from a stress-strain curve (BS 7910:1999)",
    "strip_yield": "Strip yield (Level 2 of PD 6493:1991)",
    "option_1": "Option 1, continuous yielding (BS 7910:2013 and 2019)",
    "option_1_plateau": "Option 1, discontinuous yielding (BS 7910:2013 and 2019)",
    "option_2": "Option 2 from a stress-strain curve (BS 7910:2013 and 2019)",
    "option_3": "Option 3 from an elastic-plastic analysis (BS 7910:2013 and 2019)",
    "circle": "The circle Kr² + Lr² = 1 (JCSS Probabilistic Model Code)",
}
MEASURED = ("level_2b", "option_2")
"""The curves that need a stress-strain curve."""
ENDING_AT_YIELD = ("simplified_2b", "circle")


def cutoff(flaws: Flaws, method: Method) -> Values:
    """The largest Lr: 1 for the simplified curve and the circle, and otherwise the flow strength over yield.

    The `method`'s own cut-off, or the end of its measured or computed curve, counts where it is less.
    """
    if method.curve in ENDING_AT_YIELD:
        return min(1.0, method.cutoff or 1.0)
    largest: Values = method.cutoff or np.inf
    if method.cutoff is None or flaws.tensile_strength is not None or method.curve == "strip_yield":
        largest = np.minimum(largest, flaws.flow_strength / flaws.yield_strength)
    if method.curve in MEASURED and method.plastic_strain is not None:
        return np.minimum(largest, method.plastic_strain[0][-1])
    if method.curve == "option_3" and method.option_3 is not None:
        return np.minimum(largest, method.option_3[0][-1])
    return largest


def curve_height(Lr: Values, flaws: Flaws, method: Method) -> Values:
    """f(Lr), for Lr from 0 to the cut-off."""
    if method.curve == "simplified_2b":
        return _elastic(Lr)
    if method.curve == "circle":
        return np.sqrt(np.maximum(1 - Lr * Lr, 0.0))
    if method.curve == "option_3":
        if method.option_3 is None:
            raise InputError("the curve 'option_3' needs its points; add them", key="assessment.option_3")
        return np.exp(np.interp(Lr, method.option_3[0], np.log(method.option_3[1])))
    if method.curve == "strip_yield":
        x = np.pi / 2 * np.clip(Lr * flaws.yield_strength / flaws.flow_strength, 1e-8, 1.0)
        return x / np.sqrt(np.log1p(np.tan(x) ** 2))  # 2 ln sec x, exact for small x too
    stiffness = flaws.youngs_modulus / flaws.yield_strength
    if method.curve in MEASURED:
        if method.plastic_strain is None:
            raise InputError(f"the curve {method.curve!r} needs it; add it", key="material.stress_strain")
        strain_ratio = 1 + stiffness * np.interp(Lr, *method.plastic_strain) / np.maximum(Lr, 1e-12)
        return _from_strain(Lr, strain_ratio)
    if method.curve == "level_2a":
        return _level_2a(Lr)
    if method.curve == "option_1":
        capped = np.minimum(Lr, 1.0)
        return _elastic(capped) * _knee(capped, np.minimum(0.001 * stiffness, 0.6)) * _hardening(Lr, flaws)
    plateau: Values = np.maximum(0.0375 * (1 - flaws.yield_strength / 1000), 0.0)
    plateau = plateau if method.plateau_strain is None else method.plateau_strain
    below = _level_2a(Lr) if method.curve == "level_2a_plateau" else _elastic(Lr)
    return np.where(Lr < 1, below, _from_strain(1.0, 1 + stiffness * plateau) * _hardening(Lr, flaws))


def _elastic(Lr: Values) -> Values:
    return 1 / np.sqrt(1 + 0.5 * Lr * Lr)


def _from_strain(Lr: Values, strain_ratio: Values) -> Values:
    """Ainsworth's curve, from the ratio of the true strain to the elastic strain."""
    return 1 / np.sqrt(strain_ratio + Lr * Lr / (2 * strain_ratio))


def _knee(Lr: Values, steepness: Values) -> Values:
    square = Lr * Lr
    return 0.3 + 0.7 * np.exp(-steepness * square * square * square)


def _level_2a(Lr: Values) -> Values:
    return (1 - 0.14 * Lr * Lr) * _knee(Lr, 0.65)


def _hardening(Lr: Values, flaws: Flaws) -> Values:
    """Lr^((N − 1)/2N) beyond Lr = 1, with N = 0.3 (1 − σy/σu)."""
    tensile = 2 * flaws.flow_strength - flaws.yield_strength
    exponent = np.maximum(0.3 * (1 - flaws.yield_strength / tensile), 1e-6)
    return np.maximum(Lr, 1.0) ** ((exponent - 1) / (2 * exponent))
