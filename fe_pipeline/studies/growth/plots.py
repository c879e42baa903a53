"""The pictures of a `growth` case."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from fe_pipeline.failure.leak import LITRES_AN_HOUR
from fe_pipeline.fatigue.growth import Cycle, Fit
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.plotting import new_figure
from fe_pipeline.plotting.figures import literal
from fe_pipeline.reliability import Estimate
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.leakage import Openings
from fe_pipeline.studies.growth.reliability import ReliabilityResult
from fe_pipeline.studies.growth.staging import happenings
from fe_pipeline.studies.growth.words import DAY, METHODS, span
from fe_pipeline.units import MPA_SQRT_M, Floats

_ENDS = {
    "fracture": "Fracture under the peak stress",
    "collapse": "Collapse under the peak stress",
    "final_size": "Final size",
    "event": "End of growth",
    "edge": "Reaches an edge",
    "hole": "Runs out at a hole",
    "end_of_solution": "End of the solution for K",
    "already_critical": "Already critical",
    "below_threshold": "Below the threshold: no growth",
    "arrested": "Stops growing",
}


def time_axis(growing: Growing, longest: float) -> tuple[float, str]:
    """The cycles in one unit of the time axis, and its label."""
    clock = growing.stresses.clock
    if clock is None:
        return 1.0, "Cycles"
    return (clock.year, "Time [years]") if longest > 1.5 * clock.year else (clock.rate * DAY, "Days at sea")


def _mark_dates(axes: Any, growing: Growing, reliability: ReliabilityResult, unit: float) -> None:
    clock, decision = growing.stresses.clock, reliability.decision
    if reliability.now:
        axes.axvline(reliability.now / unit, color="grey", linewidth=1, label="Last finding")
    if decision and clock and clock.voyage:
        axes.axvline((reliability.now + clock.voyage * clock.rate) / unit, color="tab:green", label="End of the voyage")
    if decision and not decision.outlasts:
        label = f"Repair within {span(decision.allowed, clock)}"
        axes.axvline((reliability.now + decision.allowed) / unit, color="tab:red", linestyle="--", label=label)


def crack_size(growing: Growing, life: Life, reliability: ReliabilityResult | None) -> Any:
    """The crack at the medians and, where inputs are uncertain, the percentiles of its length."""
    figure, axes = new_figure(size=(7.5, 5.3))
    longest = reliability.asked[-1].cycles if reliability else life.elapsed[-1] or 1e8
    unit, label = time_axis(growing, longest)
    shown = life.elapsed <= 1.001 * longest
    axes.plot(
        life.elapsed / unit,
        life.lengths,
        color="black",
        label="Length" + ", all inputs at their medians" * bool(reliability),
    )
    if growing.geometry.part_through:
        axes.plot(life.elapsed / unit, life.depths, color="tab:orange", label="Depth")
    for (stage, words), marker in zip(happenings(life, growing.case.minds_leak), cycle("sD^v<>")):
        if stage.cycles[1] <= 1.001 * longest:
            style = {"marker": marker, "color": "tab:purple", "fillstyle": "none", "markersize": 9, "linestyle": ""}
            axes.plot(stage.cycles[1] / unit, stage.lengths[1], label=f"It {words}", **style)
    if shown[-1]:
        axes.plot(
            life.elapsed[-1] / unit, life.lengths[-1], "o", color="tab:red", label=_ENDS[life.ending], clip_on=False
        )
    if np.isinf(life.cycles):
        axes.hlines(life.lengths[-1], life.elapsed[-1] / unit, 1.03 * longest / unit, color="black")
    top = life.lengths[shown].max()
    if reliability and reliability.percentiles:
        times, lengths = reliability.percentiles
        top = max(top, lengths[np.isfinite(lengths)].max(initial=0))
        low, middle, high = np.minimum(lengths, 10 * top)
        axes.fill_between(times / unit, low, high, alpha=0.2, label="5 to 95 % of cracks; off the top, failed")
        axes.plot(times / unit, np.where(middle <= top, middle, np.nan), label="Median crack")
    if reliability:
        _mark_dates(axes, growing, reliability, unit)
    axes.set(xlabel=label, ylabel="Crack size [mm]", xlim=(0, 1.03 * longest / unit), ylim=(0, 1.1 * top))
    least = np.nanmin([life.lengths[0], life.depths[0]])
    if top > 30 * least:
        axes.set_ylim(least / 2, 1.3 * top)
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    axes.set_title("Crack size against time", fontsize=11)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def strength(life: Life) -> Any:
    assert life.strengths is not None
    figure, axes = new_figure(size=(7.5, 4.2))
    axes.plot(life.lengths, life.strengths, color="black", label="Critical stress, from the assessment curve")
    axes.axhline(life.peak, color="tab:red", linestyle="--", label=f"Peak stress, {life.peak:.4g} MPa")
    axes.set(xlabel="Crack length [mm]", ylabel="Stress [MPa]", xlim=(0, None), ylim=(0, 1.08 * axes.get_ylim()[1]))
    axes.legend(loc="lower left")
    return figure


def opening(growing: Growing, openings: Openings) -> Any:
    """The width against time, and below it any flow."""
    shown = {"Width of the opening [mm]": openings.widths}
    shown |= {} if openings.flows is None else {"Flow [litres an hour]": openings.flows / LITRES_AN_HOUR}
    figure, _ = new_figure(len(shown), size=(7.5, 5.6))
    unit, label = time_axis(growing, openings.life.elapsed[-1])
    style = {"marker": "o"} if not np.ptp(openings.life.elapsed) else {}
    for axes, (name, values) in zip(figure.axes, shown.items(), strict=True):
        axes.plot(openings.life.elapsed / unit, values[:, 0], color="black", label="Under the steady loads", **style)
        axes.plot(
            openings.life.elapsed / unit, values[:, 1], "--", color="tab:red", label="In the largest cycle", **style
        )
        axes.set(ylabel=name, xlim=(0, None), ylim=(0, None))
    axes.set_xlabel(label)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def _band(axes: Any, times: Floats, estimates: Sequence[Estimate], label: str, **style: Any) -> Any:
    """A bound is no estimate, so it is left out."""
    rows = [(each.probability, each.lower or each.probability, each.at_most) for each in estimates]
    middle, lower, upper = np.where([each.bound for each in estimates], np.nan, np.transpose(rows))
    (line,) = axes.plot(times, middle, label=label, **style)
    axes.fill_between(times, lower, upper, color=line.get_color(), alpha=0.2, linewidth=0)
    return line


def _logarithmic(axes: Any, largest: float, target: float | None) -> None:
    axes.set_ylim(min(largest * 1e-5, (target or 1) / 100), min(3 * max(largest, target or 0), 1.5))
    axes.set_yscale("log")
    if target:
        axes.axhline(target, color="black", linestyle=":", label=f"Target, {target:g}")


def probability(growing: Growing, reliability: ReliabilityResult) -> Any:
    figure, axes = new_figure(size=(7.5, 5.3))
    cycles, clock = np.array([point.cycles for point in reliability.curve]), growing.stresses.clock
    unit, label = time_axis(growing, cycles[-1])
    last = reliability.curve[-1].cumulative
    _band(axes, cycles / unit, [point.cumulative for point in reliability.curve], "By that time")
    if clock and cycles[-1] - reliability.now > 1.5 * clock.year:
        _band(
            axes, cycles / unit, [point.annual for point in reliability.curve if point.annual], "In the year up to it"
        )
    if last.bound:
        axes.axhline(last.probability, color="tab:blue", linestyle="--", label="Too few failures: upper bound")
    _logarithmic(axes, last.probability, reliability.decision.target if reliability.decision else None)
    _mark_dates(axes, growing, reliability, unit)
    axes.set(xlabel=label, ylabel="Probability of failure", xlim=(0, 1.03 * cycles[-1] / unit))
    shading = ", with 95 % intervals" if last.upper is not None else ""
    axes.set_title(f"If the crack is left alone, by {METHODS[reliability.method]}{shading}", fontsize=11)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def importance(growing: Growing, reliability: ReliabilityResult) -> Any:
    figure, axes = new_figure(size=(7.5, 1.4 + 0.35 * len(reliability.importance)))
    shares = [100 * share for share, _ in reliability.importance.values()]
    axes.bar_label(axes.barh(list(reliability.importance), shares), fmt="%.0f", padding=3)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.set(xlabel="Share of the uncertainty, α² [%]", xlim=(0, 1.1 * max(shares)))
    axes.set_title(
        f"What matters for failure by {span(reliability.importance_at, growing.stresses.clock)}", fontsize=11
    )
    return figure


def plans(growing: Growing, reliability: ReliabilityResult) -> Any:
    """The annual probability under each plan, with its inspections marked."""
    figure, axes = new_figure(size=(7.5, 5.3))
    largest = 1e-12
    for name, forecast in reliability.plans:
        estimates = [forecast.annual(time) for time in forecast.times]
        line = _band(axes, forecast.times / forecast.year, estimates, literal(name))
        marks = [forecast.annual(time).probability for time in forecast.inspections]
        axes.plot(forecast.inspections / forecast.year, marks, "o", color=line.get_color(), markersize=4)
        largest = max(largest, forecast.worst_year().probability)
    _logarithmic(axes, largest, growing.case.inspection.annual_target if growing.case.inspection else None)
    axes.set(xlabel="Time [years]", ylabel="Probability of failure in the year up to that time", xlim=(0, None))
    axes.set_title("Plans of inspection; each dot is one, and what it finds is repaired", fontsize=11)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def fit(found: Fit) -> Any:
    figure, axes = new_figure()
    K = np.geomspace(found.K_ranges.min(), found.K_ranges.max(), 100)
    rates = found.law.rate(Cycle(K, K / (1 - found.stress_ratio)))
    size = 5 if len(found.rates) < 300 else 1.5
    axes.loglog(found.K_ranges / MPA_SQRT_M, found.rates, ".", color="grey", markersize=size, label="Between readings")
    axes.loglog(K / MPA_SQRT_M, rates, color="tab:red", label="Fitted law, median specimen")
    axes.xaxis.set_minor_formatter("{x:g}")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="ΔK [MPa √m]", ylabel="da/dN [mm a cycle]")
    axes.legend(frameon=False)
    return figure
