"""The result of a `growth` case, as a person reads it."""

import numpy as np

from fe_pipeline.fatigue.growth import Fit
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.loads.clock import Clock
from fe_pipeline.reliability.decisions import Decision
from fe_pipeline.report import Table
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.reliability import ReliabilityResult
from fe_pipeline.studies.growth.staging import happenings
from fe_pipeline.units import MN_M, YEAR

DAY = 86400.0
METHODS = {"importance_sampling": "importance sampling", "monte_carlo": "Monte Carlo", "form": "FORM", "sorm": "SORM"}


def span(cycles: float, clock: Clock | None) -> str:
    """Days at sea for under a year, and otherwise calendar years."""
    if clock is None:
        return _count(cycles)
    if cycles < 0.999 * clock.year:
        return f"{cycles / clock.rate / DAY:.3g} days at sea"
    years = float(f"{cycles / clock.year:.3g}")
    return f"{years:g} year{'s' * (years != 1)}"


def _count(cycles: float) -> str:
    return f"{cycles:,.0f} cycles" if cycles < 1e9 else f"{cycles:.3g} cycles"


def answer(growing: Growing, life: Life, reliability: ReliabilityResult | None) -> list[str]:
    """The decision first, where one was asked for, and then the life."""
    clock = growing.stresses.clock
    decided = _decision(reliability.decision, clock) if reliability and reliability.decision else []
    lead = "With every input at its median, the" if reliability else "The"
    return [*decided, f"{lead} {_life(growing, life)}"]


def _decision(decision: Decision, clock: Clock | None) -> list[str]:
    lines = []
    if decision.voyage and clock and clock.voyage:
        chance = f"the chance that the crack fails in {clock.voyage / DAY:.3g} days at sea is {decision.voyage}"
        if decision.may_finish:
            lines.append(f"She may finish the voyage: {chance}, within the {decision.target:g} that is accepted.")
        else:
            sure = (
                not decision.voyage.bound and (decision.voyage.lower or decision.voyage.probability) > decision.target
            )
            how = "above" if sure else "not shown to be within"
            lines.append(
                f"She should not sail on unrepaired: {chance}, {how} the {decision.target:g} that is accepted."
            )
    allowed = span(decision.allowed, clock) + _voyages(decision.allowed, clock)
    if decision.outlasts:
        lines.append(f"The chance of failure stays within {decision.target:g} for all of the {allowed} analysed.")
    elif decision.allowed:
        lines.append(f"Repair it within {allowed}, when the chance of failure reaches {decision.target:g}.")
    else:
        lines.append(f"Repair it now: the chance of failure cannot be shown to stay within {decision.target:g}.")
    return lines


def _voyages(cycles: float, clock: Clock | None) -> str:
    return f" ({float(f'{cycles / clock.rate / clock.voyage:.3g}'):g} voyages)" if clock and clock.voyage else ""


def _life(growing: Growing, life: Life) -> str:
    clock, load = growing.stresses.clock, growing.case.load
    start, end = (_size(life.lengths[index], life.depths[index], index and life.breakthrough) for index in (0, -1))
    if life.stages and (stage := growing.geometry.stages[life.stages[-1].number]).behind:
        end = f"{life.lengths[-1] - stage.behind:.4g} mm in the {stage.name} ({life.lengths[-1]:.4g} mm in all)"
    under = f"the peak stress of {life.peak:.4g} MPa"
    if growing.meets_waves:
        under += f" (one wave in {1 / load.design_exceedance:.0e})"
    if life.ending == "already_critical":
        return f"{start} crack is already critical under {under}: it has no life left."
    if life.ending == "below_threshold":
        return f"{start} crack is below the threshold and does not grow: its life is infinite."
    if life.ending == "arrested":
        return f"{start} crack grows to {end} and stops there: its life is infinite."
    time = _count(life.cycles) + (f", or {span(life.cycles, clock)}{_voyages(life.cycles, clock)}" if clock else "")
    events = [*happenings(life, growing.case.minds_leak)]
    last = events.pop()[1] if life.ending == "event" and events else ""
    through = "".join(f" It {words} after {span(stage.cycles[1], clock)}." for stage, words in events)
    if last:
        return f"{start} crack {last} in {time}.{through}"
    ending = {
        "fracture": f"There it fractures under {under}.",
        "collapse": f"There the section collapses under {under}.",
        "final_size": "That is its final size.",
        "event": "Growth was asked to end there.",
        "edge": "There its last tip reaches an edge.",
        "hole": "There it runs out, with an end in a hole. It goes on only once a new crack has started.",
        "end_of_solution": "The solution for K ends there, so its life is at least that.",
    }[life.ending]
    return f"{start} crack grows to {end} in {time}. {ending}{through}"


def _size(length: float, depth: float, broken: float | None) -> str:
    return f"{length:.4g} mm" if np.isnan(depth) or broken else f"{length:.4g} × {depth:.3g} mm"


def _stage_table(life: Life, clock: Clock | None) -> Table:
    ends = {stage.number: words for stage, words in happenings(life, True)}
    rows = [
        [
            each.name.capitalize(),
            "{:.4g} to {:.4g}".format(*each.lengths),
            span(each.cycles[1] - each.cycles[0], clock),
            f"It {ends[each.number]}" if each.number in ends else "",
        ]
        for each in life.stages
    ]
    return Table("The stages of the crack", ["Stage", "Whole length [mm]", "Takes", "At its end"], rows)


def details(
    growing: Growing, fit: Fit | None, reliability: ReliabilityResult | None, life: Life | None = None
) -> list[str | Table]:
    found: list[str | Table] = []
    if figures := growing.stresses.figures:
        rows = [
            [name, *(f"{figures[f'{part}_{sense}'] / MN_M:.1f}" for sense in ("sagging", "hogging"))]
            for name, part in (("Still water", "still_water"), ("Wave", "wave"))
        ]
        title = f"Rule moments, for a stress range of {figures['stress_range']:.4g} MPa"
        found.append(Table(title, ["MN m", "Sagging", "Hogging"], rows))
    if fit:
        constants = fit.law.model_dump(exclude_defaults=True, exclude={"units"})
        rows = [[name, f"{value:.5g}"] for name, value in constants.items()]
        rows.append(["Deviation of ln(rate) among specimens", f"{fit.log_sd:.3g}"])
        found.append(
            Table(f"Law fitted to {len(fit.factors)} specimens, in mm a cycle and MPa √mm", ["", "Value"], rows)
        )
    if life and len(life.stages) > 1 + bool(growing.geometry.part_through):
        found.append(_stage_table(life, growing.stresses.clock))
    if wasting := growing.wasting:
        rise = float(wasting.rise(growing.stresses, np.inf)) - 1
        found.append(f"Corrosion raises the cyclic stress by {rise:.1%} in {wasting.times[-1] / YEAR:.3g} years.")
    if hull := growing.hull:
        error = max((check.error for check in hull.refiner.checks), default=np.inf)
        tested = f"good to {error:.1%}" if np.isfinite(error) else "not tested everywhere"
        found.append(f"K is from {len(hull.solved)} finite-element solutions; interpolation between them is {tested}.")
    return found + (_of_reliability(growing, reliability) if reliability else [])


def _of_reliability(growing: Growing, reliability: ReliabilityResult) -> list[str | Table]:
    clock, case = growing.stresses.clock, growing.case
    interval = ", with 95 % intervals" if reliability.asked[0].cumulative.upper is not None else ""
    given = ", given the findings" if case.inspection and case.inspection.findings else ""
    rows = [
        [span(point.cycles, clock), str(point.cumulative), *([str(point.annual)] if clock else [])]
        for point in reliability.asked
    ]
    title = f"Probability of failure if left alone{given}, by {METHODS[reliability.method]}{interval}"
    found: list[str | Table] = [Table(title, ["By", "In all", *(["In the last year"] if clock else [])], rows)]
    if reliability.voyage_on_average and reliability.decision:
        found.append(
            f"That table takes every wave from the long-term average, which gives {reliability.voyage_on_average} for "
            f"the voyage. With its seas followed in time it is {reliability.decision.voyage}, and that decides."
        )
    if len(reliability.importance) > 1:
        rows = [[name, f"{share:.0%}"] for name, (share, _) in reliability.importance.items() if share >= 0.005]
        title = f"What matters for failure by {span(reliability.importance_at, clock)}"
        title += ", before the findings" * bool(given)
        found.append(Table(title, ["Input", "Share of the uncertainty"], rows))
    if reliability.plans and clock and case.inspection:
        costs, rows = case.inspection.costs, []
        for name, forecast in reliability.plans:
            years = ", ".join(f"{cycles / clock.year:.4g}" for cycles in forecast.inspections) or "never"
            cost = costs and forecast.cost(costs)
            rows.append([name, years, str(forecast.worst_year()), f"{forecast.repairs:.2g}"])
            rows[-1] += [f"{cost.total:,.0f} ({cost.lower:,.0f} to {cost.upper:,.0f})"] if cost else []
        headings = [
            "Plan",
            "Inspect in years",
            "Worst annual probability",
            "Repairs",
            *(["Expected cost"] if costs else []),
        ]
        found.append(Table("Plans of inspection", headings, rows))
    if (ship := reliability.ship) and case.reliability:
        count = sum(group.count for group in case.reliability.details)
        found.append(
            f"The chance that any of the ship's {count} details fails by {span(reliability.asked[-1].cycles, clock)}, "
            f"uninspected, is {ship.probability}. Were they independent it would be {ship.independent:.3g}."
        )
    return found
