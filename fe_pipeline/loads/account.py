"""A loading's entries in the account of the loads."""

from collections.abc import Mapping

import numpy as np

from fe_pipeline.loads.loading import Loading
from fe_pipeline.loads.rao import STANDARD_LOADS
from fe_pipeline.units import Floats
from fe_pipeline.verdict import LoadEntry
from fe_pipeline.verdict.account import Use


def load_entries(
    loading: Loading, condition: str, points: Floats, units: Mapping[str, str]
) -> tuple[list[LoadEntry], int]:
    """Each load's part of K in the design wave, at the one of the `points` where K is then largest; and its index.

    `points` is K per unit load, (points, load cases), `condition` heads the entries, and `units` has those of the load
    cases that are not standard. A cyclic amplitude is the load's own at 1e-8, whatever its part in that wave.
    """
    point = int(np.argmax(loading.standard_deviation(points) + points @ loading.steady))
    parts = points[point] * (loading.steady + loading.design_wave(points[point]))
    units = {name: unit for name, (unit, _) in STANDARD_LOADS.items()} | dict(units)
    entries = []
    for name, steady, cyclic, part in zip(loading.load_cases, loading.steady, loading.scales, parts, strict=True):
        sources = [loading.source(name)] * bool(cyclic)
        if name in loading.sources:
            if name in loading.undriven:  # It is of another condition.
                continue
            sources = [*filter(None, [loading.sources[name]]), *_correlation(loading, name)] or sources
        elif loading.still_water.source and (steady or name == "vertical"):
            sources.append(f"still water: {loading.still_water.source}")
        use: Use = "undriven" if name in loading.undriven else "acts"
        entries.append(LoadEntry(condition, name, units.get(name, ""), steady, cyclic, "; ".join(sources), part, use))
    for name in loading.unused:
        entries.append(LoadEntry(condition, name, units.get(name, ""), source=loading.source(name), use="unused"))
    return entries, point


def _correlation(loading: Loading, name: str) -> list[str]:
    """Of a load case with the vertical moment in the design seas, if both cycle."""
    own, moment = (np.equal(loading.load_cases, each).astype(float) for each in (name, "vertical"))
    scale = (own @ loading.scales) * (moment @ loading.scales)
    return [f"correlation with hogging {own @ loading.covariance(moment) / scale:z.2f}"] if scale else []
