"""Many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from fe_pipeline.units import Floats, Indices

_MOST_STEPS = 200


def last_safe(
    excess: Callable[[Floats, Indices], Floats],
    safe: Floats,
    failed: Floats,
    at_safe: Floats,
    at_failed: Floats,
    *,
    relative: float = 1e-10,
) -> Floats:
    """The safe side of each crossing of zero, by Chandrupatla's method, which bisects where there is a jump.

    `excess(x, index)` is evaluated for the problems `index`; it is at most 0 at `safe` and above 0 at `failed`.
    The tolerance is `relative` to the latter.
    """
    found = safe.copy()
    index: Indices = np.arange(len(safe))
    new, at_new, other, at_other = safe, at_safe, failed, at_failed
    tolerance = relative * failed
    step = np.clip(at_safe / (at_safe - at_failed), 0.01, 0.99)
    for _ in range(_MOST_STEPS):
        x = new + step * (other - new)
        value = excess(x, index)
        same = (value > 0) == (at_new > 0)
        old, at_old = np.where(same, new, other), np.where(same, at_new, at_other)
        other, at_other = np.where(same, other, new), np.where(same, at_other, at_new)
        new, at_new = x, value
        with np.errstate(divide="ignore", invalid="ignore"):
            least = tolerance / np.abs(other - new)
            place, rise = (new - other) / (old - other), (at_new - at_other) / (at_old - at_other)
            parabola = at_new / (at_other - at_new) * at_old / (at_other - at_old)
            parabola += (old - new) / (other - new) * at_new / (at_old - at_new) * at_other / (at_old - at_other)
            step = np.where((rise * rise < place) & ((1 - rise) ** 2 < 1 - place), parabola, 0.5)
        going = least < 0.5
        if not going.all():
            found[index] = np.where(at_new > 0, other, new)
            if not going.any():
                break
            index, tolerance, step, least = index[going], tolerance[going], step[going], least[going]
            new, at_new, other, at_other = new[going], at_new[going], other[going], at_other[going]
        step = np.clip(step, least, 1 - least)
    return found
