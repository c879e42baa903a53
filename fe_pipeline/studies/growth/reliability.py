"""The probabilities of a `growth` case: against time, after findings, under plans, and for the whole ship."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fe_pipeline.errors import InputError, suggest, warn
from fe_pipeline.fatigue.growth import Bs7910Simple, Bs7910TwoStage
from fe_pipeline.loads.clock import Clock
from fe_pipeline.rehearsal import before_solving
from fe_pipeline.reliability import (
    Forecast,
    Group,
    Lifetime,
    Planner,
    Population,
    SystemEstimate,
    system_probability,
)
from fe_pipeline.reliability.decisions import Decision, Point, probability_curve
from fe_pipeline.reliability.design_points import DesignPoint, importance_factors
from fe_pipeline.reliability.estimates import Estimate
from fe_pipeline.reliability.variables import Joint
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.inputs import DatedFinding, Inspection, Reliability
from fe_pipeline.studies.growth.samples import WAVES, Sampler
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.studies.growth.uncertain import check_signs
from fe_pipeline.studies.growth.voyage import decided, voyage_probability
from fe_pipeline.units import Floats

_LOG = logging.getLogger(__name__)
PERCENTILES = (0.05, 0.5, 0.95)
_DRAWN = 2000
_MOST_INSPECTIONS, _MOST_SLOTS = 100, 400
_SHARED = (
    "load.stress_range",
    "load.moment_range",
    "load.weibull",
    "load.still_water",
    "load.steady",
    "model_error.waves",
)


@dataclass(frozen=True, kw_only=True)
class ReliabilityResult:
    """All are for a crack that has not failed by `now`, the last finding, and is not inspected again.

    `importance` has α² and the design value of each variable at `importance_at` cycles. `percentiles` has cycles, and
    the `PERCENTILES` of length there, infinite once that share has failed. `schedule` says if the last plan is the one
    that was sought and holds its target. `design_point` is the nearest at `importance_at`, if there are no findings.
    Where the voyage's seas are followed in time, `voyage_on_average` is what the long-term analysis gave for it.
    """

    method: str
    evaluations: int
    now: float
    asked: tuple[Point, ...]
    curve: tuple[Point, ...]
    importance: dict[str, tuple[float, float]]
    importance_at: float
    decision: Decision | None
    percentiles: tuple[Floats, Floats] | None = None
    plans: tuple[tuple[str, Forecast], ...] = ()
    schedule: bool | None = None
    ship: SystemEstimate | None = None
    design_point: DesignPoint | None = None
    in_design_life: float | None = None
    voyage_on_average: Estimate | None = None

    @property
    def spread(self) -> tuple[Floats, Floats] | None:
        """An alias of `percentiles`."""
        return self.percentiles


class _Request(NamedTuple):
    """What the case asks for, with all its times in cycles. `shared` marks the variables that the details share."""

    findings: list[tuple[float, DatedFinding]]
    now: float
    voyage: float | None
    times: list[float]
    shared: np.ndarray
    planned: list[Floats]


def check_reliability(growing: Growing, median_life: float = np.inf) -> _Request:
    """Refuse what is wrong in [reliability] and [inspection]. It grows no crack, so it can precede a hull's solve."""
    case, clock = growing.case, growing.stresses.clock
    settings, inspection = case.reliability or Reliability(), case.inspection
    findings = _findings(inspection, clock)
    now = findings[-1][0] if findings else 0.0
    joint = Sampler.joint_of(growing, sum(finding.repaired for _, finding in findings))
    if not joint.variables:
        raise InputError("nothing is uncertain; make an input a distribution, or remove this", key="reliability")
    check_signs(case.uncertain)
    voyage = now + clock.voyage * clock.rate if clock and clock.voyage else None
    times = _times(growing, settings, now, voyage, median_life)
    planned = []
    if inspection and inspection.looks_ahead and times[-1] < np.inf:
        planned = _planned(inspection, clock, now, times[-1])
    return _Request(findings, now, voyage, times, _shared(joint, settings), planned)


def reliability_of(growing: Growing, median_life: float) -> ReliabilityResult:
    case, clock = growing.case, growing.stresses.clock
    settings, inspection = case.reliability or Reliability(), case.inspection
    findings, now, voyage, times, shared, planned = check_reliability(growing, median_life)
    born, horizon = max((time for time, finding in findings if finding.repaired), default=0.0), times[-1]
    sampler = Sampler.of(growing, sum(finding.repaired for _, finding in findings))
    _warn_of_frozen_scatter(case)

    before_solving()
    _LOG.info("Estimating the probability of failure")
    lifetime = Lifetime(lambda u: born + sampler.life(u), sampler.dimension, settings)
    population, probability = None, lifetime.probability
    if settings.is_sampled:
        population = lifetime.population(times, partial(sampler.informed, findings) if inspection else None, now)
        probability = population.probability
        if findings and population.effective_samples < 100:
            warn(
                f"only {population.effective_samples:.0f} effective samples agree with the findings, so no interval "
                "can be trusted; check the inputs against what was found, or start the crack at its measured size"
            )

    year = clock.year if clock else None
    asked = tuple(Point.of(probability, now, year, time) for time in times)
    for each in asked if population else ():
        settings.caution(each.cumulative, f"the probability by {each.cycles:.3g} cycles")
    curve = probability_curve(probability, now, horizon, year, 60 if population else 8)
    points = lifetime.design_points(voyage or horizon)
    reliability = ReliabilityResult(
        method=settings.method,
        evaluations=0,
        now=now,
        asked=asked,
        curve=curve,
        importance=_importance(points, sampler),
        design_point=points[0] if points and not findings else None,
        importance_at=voyage or horizon,
        decision=Decision.of(probability, settings.target, now, voyage, horizon) if settings.target else None,
    )
    if now < (required := case.load.required(clock) or 0.0) <= horizon * (1 + 1e-9):
        reliability = replace(reliability, in_design_life=probability(min(required, horizon)).probability)
    if settings.voyage and reliability.decision and voyage:
        _LOG.info("Following the seas of the voyage")
        decision = decided(reliability.decision, voyage_probability(sampler, points), voyage)
        reliability = replace(reliability, decision=decision, voyage_on_average=reliability.decision.voyage)
    _check_range(sampler, lifetime, population, horizon)
    if population:
        reliability = replace(reliability, percentiles=_percentiles(sampler, population, horizon, lifetime.random))
    if population and inspection and clock and inspection.looks_ahead:
        _LOG.info("Comparing plans of inspection")
        reliability = _with_plans(
            reliability, _planner(growing, settings, population, horizon, clock), inspection, planned, clock
        )
    if settings.details:
        _LOG.info("Combining the ship's details")
        groups = [Group(sampler.stressed(group.stress_factor).life, group.count) for group in settings.details]
        reliability = replace(reliability, ship=system_probability(groups, shared, horizon, settings))
    return replace(reliability, evaluations=lifetime.life.evaluations)


def _warn_of_frozen_scatter(case: GrowthTables) -> None:
    """Of characteristic values, which stand for a distribution that the case does not give."""
    frozen, law, assessment = [], case.law, case.assessment
    bound = isinstance(law, Bs7910Simple) or (
        isinstance(law, Bs7910TwoStage) and "deviations" not in law.model_fields_set
    )
    if bound and not any(name.startswith("law.") for name in case.uncertain):
        frozen.append(("the growth law", "law.factor"))
    if (
        assessment
        and assessment.toughness
        and not (assessment.has_scatter or "model_error.toughness" in case.uncertain)
    ):
        frozen.append(("the toughness", "model_error.toughness"))
    if frozen:
        names, keys = (" and ".join(each) for each in zip(*frozen, strict=True))
        warn(
            f"every sample has the characteristic value of {names}, so a probability under a few per cent leaves out "
            f"the worse ones; give a distribution for {keys}"
        )


def _needs(clock: Clock | None, key: str) -> Clock:
    if clock is None:
        raise InputError("needs the time that a cycle takes; add load.period", key=key)
    return clock


def _findings(inspection: Inspection | None, clock: Clock | None) -> list[tuple[float, DatedFinding]]:
    found = [
        (
            _needs(clock, f"inspection.findings[{number}].time").cycles(each.time) if each.time else each.cycles or 0.0,
            each,
        )
        for number, each in enumerate(inspection.findings if inspection else (), 1)
    ]
    return sorted(found, key=lambda pair: pair[0])


def _times(
    growing: Growing, settings: Reliability, now: float, voyage: float | None, median_life: float
) -> list[float]:
    """In cycles: those asked for, or else the design life, the ship's or the crack's; and the end of a voyage."""
    clock, sea = growing.stresses.clock, growing.case.load.sea
    times = [*settings.cycles, *(_needs(clock, "reliability.times").cycles(time) for time in settings.times)]
    if not times:
        times = [
            growing.case.load.required(clock) or (clock.cycles(sea.profile.life) if clock and sea else median_life)
        ]
    if min(times) <= now:
        key = "reliability.times" if settings.times else "reliability.cycles"
        raise InputError("must all be after the last finding; give later ones", key=key)
    return sorted({*times, *([voyage] if voyage else [])})


def _planned(inspection: Inspection, clock: Clock | None, now: float, horizon: float) -> list[Floats]:
    clock, found = _needs(clock, "inspection"), []
    if inspection.annual_target and (horizon - now) / clock.cycles(inspection.step) > _MOST_SLOTS:
        raise InputError(f"gives over {_MOST_SLOTS} dates to choose from; lengthen it", key="inspection.step")
    for number, plan in enumerate(inspection.plans, 1):
        step = clock.cycles(plan.every or np.inf)
        if (horizon - now) / step > _MOST_INSPECTIONS:
            raise InputError(
                f"gives over {_MOST_INSPECTIONS} inspections; lengthen it", key=f"inspection.plans[{number}].every"
            )
        times = np.array([clock.cycles(time) for time in plan.times])
        if ((times < now) | (times > horizon)).any():
            message = "must lie between the last finding and the last of reliability.times; correct them"
            raise InputError(message, key=f"inspection.plans[{number}].times")
        found.append(np.arange(now + step, horizon - 1e-6 * step, step) if plan.every else times)
    return found


def _shared(joint: Joint, settings: Reliability) -> np.ndarray:
    names = list(joint.variables)
    for name in (name for name in settings.shared or () if name not in names):
        raise InputError(f"{name!r} is not an uncertain input; {suggest(name, names)}", key="reliability.shared")
    chosen = [name for name in names if name.startswith(_SHARED)] if settings.shared is None else settings.shared
    shared = np.isin(names, [*chosen, WAVES])
    if settings.details and np.abs(joint.root[shared][:, ~shared]).max(initial=0) > 1e-9:
        raise InputError("holds one of a correlated pair; share both or neither", key="reliability.shared")
    return shared


def _importance(points: Sequence[DesignPoint], sampler: Sampler) -> dict[str, tuple[float, float]]:
    if not points:
        return {}
    factors, values = importance_factors(points), sampler.joint.values(points[0].u[None])
    found = {
        name: (float(factor), float(value[0])) for (name, value), factor in zip(values.items(), factors, strict=True)
    }
    return dict(sorted(found.items(), key=lambda item: -item[1][0]))


def _drawn(population: Population, weights: Floats, random: np.random.Generator) -> Floats:
    assert population.u is not None
    return population.u[random.choice(len(weights), _DRAWN, p=weights / weights.sum())]


def _check_range(sampler: Sampler, lifetime: Lifetime, population: Population | None, horizon: float) -> None:
    """Warn if the cracks that fail leave the solution for K."""
    if population and (weights := population.weights * (population.lives <= horizon)).any():
        u = _drawn(population, weights, lifetime.random)
    elif not len(u := np.array([point.u for point in lifetime.design_points(horizon)])):
        return
    grown = sampler.grow(u)
    if (share := np.mean(~grown.end.failed & ~grown.histories.complete)) > 0.02:
        warn(
            f"{share:.0%} of the failures are cracks that reach the end of the solution for K and count as failed "
            "there, so the probability errs high; extend the solution"
        )
    if (share := np.mean(grown.histories.outside)) > 0.02:
        warn(
            f"{share:.0%} of the failures are of a size or shape outside the solution for K, and the factor Y at the "
            "edge of its range was used; narrow the distribution of the initial crack, or extend the solution"
        )


def _percentiles(
    sampler: Sampler, population: Population, horizon: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    grown = sampler.grow(_drawn(population, population.weights, random))
    times = np.linspace(population.now, horizon, 121)
    return times, grown.length_quantiles(times - population.born, PERCENTILES)


def _planner(growing: Growing, settings: Reliability, population: Population, horizon: float, clock: Clock) -> Planner:
    inspection, sampler = growing.case.inspection, Sampler.of(growing, repairs=1)
    assert inspection is not None
    fresh = partial(sampler.population, repairs=1)
    lifetime = Lifetime(sampler.life, sampler.dimension, settings.replace(seed=settings.seed + 1))
    renewed = lifetime.population([horizon - population.now], fresh)
    return Planner(population, renewed, inspection.detection, horizon, clock.year)


def _with_plans(
    reliability: ReliabilityResult, planner: Planner, inspection: Inspection, planned: Sequence[Floats], clock: Clock
) -> ReliabilityResult:
    plans = [(plan.name, planner.forecast(times)) for plan, times in zip(inspection.plans, planned, strict=True)]
    holds = None
    if inspection.annual_target:
        forecast, holds = planner.schedule(inspection.annual_target, clock.cycles(inspection.step))
        plans.append((f"to hold {inspection.annual_target:g} a year", forecast))
        if not holds:
            warn(
                f"no schedule holds {inspection.annual_target:g} a year to the end; detect smaller cracks, shorten "
                "inspection.step, or lower the stress"
            )
    return replace(reliability, plans=tuple(plans), schedule=holds)
