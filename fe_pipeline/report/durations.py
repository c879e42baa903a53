"""A time as a person says it."""

import math

from fe_pipeline.units import YEAR


def spoken_duration(seconds: float) -> str:
    """A time in the largest unit of which it has two or more."""
    if not math.isfinite(seconds):
        return "unlimited"
    units = (("years", YEAR), ("days", 86400.0), ("hours", 3600.0))
    name, size = next(((name, size) for name, size in units if seconds >= 2 * size), ("s", 1.0))
    return f"{float(f'{seconds / size:.3g}'):,g} {name}"
