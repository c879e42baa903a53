"""The pictures of the kind `fatigue`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_pipeline.fatigue.contributions import Contribution
from fe_pipeline.fatigue.resistance import Resistance, StressLife
from fe_pipeline.plotting.figures import literal, new_figure

_POINTS = 4000


def damage(parts: Sequence[Contribution], resistance: Resistance) -> Any:
    """The loading beside the curve, and the ranges that do the damage."""
    figure, (left, right) = new_figure(1, 2, (11, 4.8))
    curve, lives = resistance.curve_at(0.0), np.geomspace(1e3, 1e10, 300)
    strengths = curve.range_at_cycles(lives)
    left.plot(lives, strengths, "k", label="Life at constant range")
    if isinstance(resistance, StressLife) and (tests := resistance.tests):
        for kept, marker, label in ((~tests.run_outs, "o", "Failures"), (tests.run_outs, ">", "Run-outs")):
            if kept.any():
                left.plot(tests.cycles[kept], tests.ranges[kept], marker, c="0.35", mfc="none", label=label)
    for part in parts:
        name, shown = literal(part.name), part.exceeding[1:] > 0.4
        if part.counted:
            left.step(
                np.r_[part.exceeding[:-1][part.exceeding[:-1] > 0], 0.1], _tops(part), label=f"Cycles above: {name}"
            )
        else:
            left.plot(part.exceeding[1:][shown], part.ranges[1:][shown], label=f"Cycles above: {name}")
        right.plot(part.ranges, np.r_[0, np.cumsum(part.shares)], label=name)
    largest = max(part.largest_range for part in parts)
    left.set(xscale="log", yscale="log", xlabel="Cycles", ylabel="Stress range [MPa]", xlim=(0.3, None))
    left.set_ylim(min(largest / 30, strengths[-1] / 1.5), 1.5 * max(largest, strengths[0]))
    left.set_title(literal(resistance.label[0].upper() + resistance.label[1:]), fontsize=10)
    left.legend(fontsize=8)
    right.set(xlabel="Stress range [MPa]", ylabel="Damage from the ranges below", xlim=(0, None), ylim=(0, None))
    right.set_title(f"Damage {sum(part.damage for part in parts):.4g}", fontsize=10)
    if len(parts) > 1:
        right.legend(fontsize=8)
    return figure


def _tops(part: Contribution) -> np.ndarray:
    tops = part.ranges[1:][part.exceeding[:-1] > 0]
    return np.r_[tops, tops[-1]]


def history(part: Contribution) -> Any:
    """The record, as its envelope where it is long, and its cycles by range and mean."""
    from matplotlib.colors import LogNorm

    assert part.counted and part.counted.history is not None
    stress, times, cycles = part.counted.history, part.counted.times, part.counted.cycles
    figure, (left, right) = new_figure(1, 2, (11, 4.4))
    along = np.arange(1, len(stress) + 1) if times is None else times
    if len(stress) > _POINTS:
        starts = np.linspace(0, len(stress), _POINTS // 4, endpoint=False).astype(int)
        left.fill_between(along[starts], np.minimum.reduceat(stress, starts), np.maximum.reduceat(stress, starts))
    else:
        left.plot(along, stress, lw=0.8)
    left.set(xlabel="Sample" if times is None else "Time [s]", ylabel="Stress [MPa]", title=literal(part.name))
    counts, means, ranges = np.histogram2d(cycles.means, cycles.ranges, 32, weights=cycles.counts)
    cells = right.pcolormesh(means, ranges, np.ma.masked_equal(counts.T, 0), norm=LogNorm(0.5, max(counts.max(), 10)))
    figure.colorbar(cells, label="Cycles")
    right.use_sticky_edges = False
    right.margins(0.04)
    right.set(xlabel="Mean [MPa]", ylabel="Range [MPa]", title=f"{cycles.total:,.10g} cycles")
    return figure
