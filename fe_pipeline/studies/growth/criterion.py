"""What a `growth` case must meet: a design life at the medians, and any target for its probability of failure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from fe_pipeline.errors import leave_out
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.reliability import ReliabilityResult
from fe_pipeline.studies.growth.words import span

USUAL_TARGET = 0.01
"""A design life with a higher probability of failure does not pass, unless the case states a target of its own."""


@dataclass(frozen=True)
class Criterion:
    """Of a crack that is `growing`, with its `life` at the medians and any `reliability`."""

    growing: Growing
    life: Life
    reliability: ReliabilityResult | None = None

    @property
    def required(self) -> float | None:
        """The design life in cycles. A plan of inspection that is sought takes its place."""
        case = self.growing.case
        return (
            None
            if case.inspection and case.inspection.annual_target
            else case.load.required(self.growing.stresses.clock)
        )

    @property
    def has_target(self) -> bool:
        """Whether a probability is accepted in a period that the case states."""
        case, clock = self.growing.case, self.growing.stresses.clock
        if case.inspection and case.inspection.annual_target:
            return True
        settings = case.reliability
        period = settings and (settings.times or settings.cycles or case.load.sea or self.required)
        return bool(settings and settings.target and (period or (clock and clock.voyage)))

    @property
    def lasts(self) -> bool | None:
        """Whether the life at the medians is long enough. With no design life it can only be too short."""
        life, clock = self.life, self.growing.stresses.clock
        voyage = clock.voyage * clock.rate if clock and clock.voyage else 0.0
        if life.ending == "already_critical" or life.cycles < max(self.required or 0.0, voyage):
            return None if life.ending in ("end_of_solution", "hole") else False
        return True if self.required else None

    @property
    def within_target(self) -> bool | None:
        """On the voyage, if there is one; else under the plan that was sought; else in the whole period."""
        if not (self.has_target and self.reliability):
            return None
        decision, schedule = self.reliability.decision, self.reliability.schedule
        if decision and decision.voyage:
            return decision.may_finish and schedule is not False
        return schedule if schedule is not None or decision is None else decision.outlasts

    @property
    def is_set(self) -> bool:
        return bool(self.required or self.has_target or self.lasts is False)

    @property
    def met(self) -> bool | None:
        """None where there is no criterion, or a part of it could not be applied."""
        parts = [self.within_target] * self.has_target
        if self.required or (self.lasts is False and self.within_target is None):
            parts.append(self.lasts)
        return False if False in parts else None if None in parts or not parts else True

    @property
    def probability(self) -> float | None:
        """The one that the target is for."""
        found = self.reliability
        if found is None or not self.has_target:
            return None
        if found.decision and found.decision.voyage:
            return found.decision.voyage.probability
        return (found.asked[-1].cumulative if found.schedule is None else found.plans[-1][1].worst_year()).probability

    def sentences(self) -> Iterator[str]:
        """How the life compares with any design life, and whether a plan that was sought holds its target."""
        if self.required and not math.isinf(self.life.cycles) and self.lasts is not None:
            how = "outlasts" if self.lasts else "is short of"
            yield f"Left alone, its life {how} the design life of {span(self.required, self.growing.stresses.clock)}."
        if (found := self.reliability) and found.schedule is not None:
            name, forecast = found.plans[-1]
            count = f"{len(forecast.inspections)} inspection{'s' * (len(forecast.inspections) != 1)}"
            yield f"It takes {count} {name}, on the dates below." if found.schedule else f"No plan was found {name}."

    def warn_of_gaps(self) -> None:
        if self.required and self.lasts is None:
            leave_out("the solution for K ends within the design life; extend it")
        found = self.reliability
        if not (self.required and self.lasts and found) or (found.decision and found.decision.voyage):
            return
        if (last := found.asked[-1].cycles) * (1 + 1e-9) < self.required:
            leave_out(
                f"the probability of failure is found only for {span(last, self.growing.stresses.clock)} of the design "
                "life; add all of that to reliability.times or cycles"
            )
        elif not self.has_target and (found.in_design_life or 0.0) > USUAL_TARGET:
            leave_out(
                f"the median crack lasts the design life, but the probability of failure within it reaches "
                f"{found.in_design_life:.2g} and no target is stated; give reliability.target"
            )
