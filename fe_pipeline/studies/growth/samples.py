"""From standard normal points to the lives of a case's cracks, before and after repairs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import blaming
from fe_pipeline.fatigue.growth import Histories
from fe_pipeline.fatigue.growth.life import Grown, fewest_steps
from fe_pipeline.reliability import Detection, Joint, Normal, Population, Variable, repaired, updated
from fe_pipeline.reliability.variables import unit_exponential
from fe_pipeline.studies.growth.growing import TOUGHNESS, Growing
from fe_pipeline.studies.growth.inputs import CrackSize, DatedFinding
from fe_pipeline.units import Floats

WAVES = "largest waves"
_REPAIR = "inspection.repair."
_SIZES = tuple(CrackSize.model_fields)
_CHUNK = 1000
_UNSEEN = 1e-20
"""The size that a method sees of a flaw that it cannot reach. Sizes are interpolated by ratio, so it is not 0."""


@dataclass(frozen=True)
class Sampler:
    """`cracks` has the first crack and then the one left by each repair, which has its own size and its own waves."""

    cracks: tuple[Growing, ...]
    joint: Joint
    steps: int

    @classmethod
    def of(cls, growing: Growing, repairs: int = 0) -> Self:
        return cls((growing, *[_after_repair(growing)] * repairs), cls.joint_of(growing, repairs), _steps(growing))

    @staticmethod
    def joint_of(growing: Growing, repairs: int) -> Joint:
        """The uncertain inputs, with a new crack for each of the `repairs`."""
        case, after = growing.case, _after_repair(growing)
        waves: dict[str, Variable] = {WAVES: Normal(mean=0, sd=1)} if growing.meets_waves else {}
        variables = {name: each for name, each in case.uncertain.items() if not name.startswith(_REPAIR)} | waves
        if case.assessment and case.assessment.has_scatter:
            variables[TOUGHNESS] = Normal(mean=0, sd=1)
        for number in range(1, repairs + 1):
            fresh = {name: each for name, each in after.case.uncertain.items() if _is_size(name)} | waves
            variables |= {_of_repair(name, number): each for name, each in fresh.items()}
        with blaming("reliability"):
            return Joint.of(variables, case.reliability.correlations if case.reliability else ())

    @property
    def dimension(self) -> int:
        return len(self.joint.variables)

    def grow(self, u: Floats, repairs: int = -1) -> Grown:
        """The crack that follows so many repairs; unless told, the last."""
        number, values = range(len(self.cracks))[repairs], self.joint.values(u)
        growing = self.cracks[number]
        own = {name: _of_repair(name, number) if _is_size(name) else name for name in growing.case.uncertain}
        own[TOUGHNESS] = TOUGHNESS
        allowance = unit_exponential(values[_of_repair(WAVES, number)]) if growing.meets_waves else None
        return growing.grow({name: values[key] for name, key in own.items() if key in values}, allowance, self.steps)

    def life(self, u: Floats, repairs: int = -1) -> Floats:
        """In cycles from the crack's own start."""
        return np.concatenate([np.broadcast_to(self.grow(part, repairs).end.life, len(part)) for part in _chunks(u)])

    def population(self, u: Floats, weights: Floats, repairs: int) -> Population:
        """With the sizes that inspection sees of its cracks, which are kept in single precision."""
        case, lives, sizes = self.cracks[0].case, [], []
        assert case.inspection is not None
        for part in _chunks(u):
            grown = self.grow(part, repairs)
            lives.append(np.broadcast_to(grown.end.life, len(part)))
            sizes.append(_sizes(grown.histories, case.inspection.detection, case.is_buried, len(part)))
        return Population(weights, np.concatenate(lives), lambda age: np.concatenate([at(age) for at in sizes]), u=u)

    def informed(self, findings: Sequence[tuple[float, DatedFinding]], u: Floats, weights: Floats) -> Population:
        """After the findings, each with its time in cycles."""
        inspection = self.cracks[0].case.inspection
        assert inspection is not None
        crack = partial(self.population, u, weights)
        population, repairs = crack(0), 0
        for time, finding in findings:
            population = updated(population, time, finding, inspection.detection)
            if finding.repaired:
                repairs += 1
                population = repaired(population, crack(repairs))
        return population

    def stressed(self, factor: float) -> Self:
        """With all primary stress multiplied."""
        return replace(self, cracks=tuple(replace(each, stress_factor=factor) for each in self.cracks))


def _chunks(u: Floats) -> list[Floats]:
    return [u[start : start + _CHUNK] for start in range(0, len(u), _CHUNK)]


def _sizes(histories: Histories, detection: Detection, buried: bool, count: int) -> Callable[[float], Floats]:
    sizes: Any = (histories.depths if detection.size == "depth" else histories.lengths).astype(np.float32)
    if buried and detection.surface_only:  # A saved flaw never breaks through.
        hidden = next((leg.nodes for leg in histories.legs if leg.stage.buried), slice(histories.part_through or None))
        sizes[:, hidden] = _UNSEEN
    cycles: Any = np.minimum(histories.cycles, 1e35).astype(np.float32)
    kept = replace(histories, cycles=cycles, lengths=sizes, depths=sizes, legs=())
    return lambda age: np.broadcast_to(kept.size_at(age), count)


def _is_size(name: str) -> bool:
    return name.startswith("crack.") and name.removeprefix("crack.") in _SIZES


def _of_repair(name: str, number: int) -> str:
    return f"{name} after repair {number}" if number else name


def _after_repair(growing: Growing) -> Growing:
    """The same case, with the crack that a repair leaves in the place of the initial one."""
    case = growing.case
    repair = case.inspection and case.inspection.repair
    if not isinstance(repair, CrackSize):
        return growing
    crack = case.crack.model_copy(update={key: getattr(repair, key) for key in _SIZES} | {"sizing_error": None})
    kept = {name.replace(_REPAIR, "crack."): each for name, each in case.uncertain.items() if not _is_size(name)}
    return replace(growing, case=case.model_copy(update={"crack": crack, "uncertain": kept}))


def _steps(growing: Growing) -> int:
    """The fewest steps that give the median crack's lives, from an early breaking wave to a late one, to 0.2 %."""
    allowance = np.array([1e-4, 1e-2, 1.0]) if growing.meets_waves else None
    return fewest_steps(lambda steps: growing.grow(allowance=allowance, steps=steps).end.life)
