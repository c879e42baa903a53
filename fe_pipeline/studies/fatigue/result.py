"""The result of the kind `fatigue`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.fatigue.contributions import Contribution, CountedCycles
from fe_pipeline.fatigue.resistance import NotchLife, Resistance
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.report.durations import spoken_duration
from fe_pipeline.results import Result
from fe_pipeline.studies.assumptions import OF_KIND, SEA_LOADS
from fe_pipeline.studies.fatigue import plots, what_if
from fe_pipeline.studies.sweep.changes import changed_case
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, TurningPoint, Variable

MOST_CYCLES_LISTED = 50_000
_CLASSES = 128
_UNITS = {"range": " [MPa]", "mean": " [MPa]", "stress_amplitude": " [MPa]", "local_mean": " [MPa]"}


@dataclass(frozen=True, kw_only=True)
class FatigueResult(Result):
    kind: ClassVar[str] = "fatigue"
    title: ClassVar[str] = "Fatigue damage of a detail"
    parts: tuple[Contribution, ...]
    resistance: Resistance
    allowed_damage: float
    duration: float | None
    peak_stress: float = 0.0

    @property
    def ruptures(self) -> bool:
        """Whether the `peak_stress`, in MPa and of either sign, reaches a tensile strength that the case gives."""
        correction = None if isinstance(self.resistance, NotchLife) else self.resistance.correction
        return bool(correction and self.peak_stress >= (correction.tensile_strength or np.inf))

    @property
    def damage(self) -> float:
        return sum(part.damage for part in self.parts)

    @property
    def repeats_to_failure(self) -> float:
        """How many times the whole loading can occur before the damage is the allowed one."""
        if self.ruptures:
            return 0.0
        return self.allowed_damage / self.damage if self.damage else np.inf

    @property
    def life(self) -> float | None:
        """In calendar seconds, where the loading has a duration."""
        return self.duration and self.duration * self.repeats_to_failure

    def _cycles(self) -> list[dict[str, Any]]:
        return [{"part": part.name} | row for part in self.parts if part.counted for row in _rows(part.counted)]

    def fields(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "damage": self.damage,
            "allowed_damage": self.allowed_damage,
            "acceptable": self.meets_criterion(),
            "repeats_to_failure": self.repeats_to_failure,
            "duration": self.duration,
            "life": self.life,
            "parts": [_part_fields(part) for part in self.parts],
        }
        if isinstance(self.resistance, NotchLife):
            found["strain_life"] = self.resistance.notch.constants.model_dump(exclude_none=True)
        else:
            curve = self.resistance.curve
            branches = [
                {"log_a": log_a, "m": m, "lowest_range": lower, "highest_range": upper}
                for log_a, m, lower, upper in curve.branches
            ]
            found["curve"] = {"name": self.resistance.label, "log_sd": curve.scatter, "branches": branches}
        return found | ({"cycles": self._cycles()} if any(part.counted for part in self.parts) else {})

    def summary(self) -> Sequence[str | Table]:
        verdict = "acceptable" if self.damage <= self.allowed_damage else "not acceptable"
        lines: list[str | Table] = [f"Damage {self.damage:.4g} against the allowed {self.allowed_damage:g}: {verdict}."]
        if self.ruptures:
            lines = [f"Not acceptable: the stress reaches {self.peak_stress:.4g} MPa, the tensile strength or more."]
            lines.append(f"The section breaks in one cycle, whatever the damage of {self.damage:.4g}.")
        elif self.duration and self.life:
            lines.append(f"Life: {spoken_duration(self.life)}; the loading lasts {spoken_duration(self.duration)}.")
        elif self.damage:
            lines.append(f"The loading can occur {self.repeats_to_failure:.4g} times.")
        lines.append(f"Resistance: {self.resistance.label}.")
        if not isinstance(self.resistance, NotchLife) and self.resistance.tests:
            curve = self.resistance.curve
            first = curve.branches[0]
            lines.append(f"Fit, for ranges: log a {first.log_a:.3f}, m {first.m:.3f}, scatter {curve.scatter:.3f}.")
        rows = [[p.name, f"{p.count:.4g}", f"{p.largest_range:.4g}", f"{p.damage:.4g}"] for p in self.parts]
        lines.append(Table("Loading", ["Part", "Cycles", "Largest range [MPa]", "Damage"], rows))
        if len(self.parts) == 1 and (allowable := self.parts[0].allowable_range):
            lines.append(f"The allowable extreme range is {allowable:.4g} MPa, before any concentration factor.")
        if spectral := [part for part in self.parts if part.by_method]:
            methods = [m for m in spectral[0].by_method if all(m in part.by_method for part in spectral)]
            rows = [[m.replace("_", " "), f"{sum(p.by_method[m] for p in spectral):.4g}"] for m in methods]
            lines.append(Table("Spectral damage by method", ["Method", "Damage"], rows))
        return lines

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        cycles = [{key + _UNITS.get(key, ""): value for key, value in row.items()} for row in self._cycles()]
        exceedance = [
            {"part": part.name, "range [MPa]": stress, "cycles above": count}
            for part in self.parts
            for stress, count in zip(part.ranges.tolist(), part.exceeding.tolist(), strict=True)
        ]
        return {"exceedance": exceedance} | ({"cycles": cycles} if cycles else {})

    def meets_criterion(self) -> bool:
        return bool(self.damage <= self.allowed_damage and not self.ruptures)

    def load_account(self) -> LoadAccount:
        return what_if.account(self.parts)

    def _defaults(self) -> Sequence[Default]:
        return what_if.defaults(getattr(self.case, "sea", None), self.resistance)

    def _answer(self, changes: Changes) -> Answer:
        case: Any = self.case
        found: FatigueResult = changed_case(case, changes).analyse() if changes else self
        text = "a rupture" if found.ruptures else f"a damage of {found.damage:.3g}"
        return Answer(found.meets_criterion(), float(np.log(max(found.damage, 1e-300))), text)

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        if not self.ruptures:
            yield from what_if.turning_points(self.parts, self.resistance, self.allowed_damage)
        strength = getattr(getattr(self.resistance, "correction", None), "tensile_strength", None)
        if strength and self.peak_stress > 0 and self.damage <= self.allowed_damage:
            yield TurningPoint(Variable.about("Peak stress", "MPa", self.peak_stress), met, strength)

    def assumptions(self) -> Sequence[str]:
        found = [*OF_KIND["fatigue"], f"The resistance is: {self.resistance.label}."]
        if not isinstance(self.resistance, NotchLife) and self.resistance.correction is None:
            found.append("There is no correction for mean stress: the whole range does damage.")
        if any(part.by_method for part in self.parts):
            found.append("A stress that is given by a spectrum or a sea state is stationary and Gaussian.")
        return found + [SEA_LOADS] * bool(getattr(self.case, "sea", None))

    def chapters(self) -> Sequence[Chapter]:
        branches = () if isinstance(self.resistance, NotchLife) else self.resistance.curve.branches
        rows = [[f"{log_a:.3f}", f"{m:.4g}", f"{lower:.4g}", f"{upper:.4g}"] for log_a, m, lower, upper in branches]
        headings = ["log a", "m", "From a range of [MPa]", "To [MPa]"]
        damage: list[Item] = [
            Table("The S-N curve as it is used: log N = log a − m log Δσ", headings, rows),
            Figure("damage", "The cycles that exceed each range, beside the curve; and the ranges that do the damage."),
        ]
        histories = [
            Figure(name, f"The record of {part.name}, and its counted cycles by range and mean.")
            for name, part in self._histories().items()
        ]
        return [Chapter("The loading", histories), Chapter("Exceedance and damage", damage)]

    def _histories(self) -> dict[str, Contribution]:
        """By the name of its picture."""
        parts = [
            part for part in self.parts if part.largest_range and part.counted and part.counted.history is not None
        ]
        return {"history" if len(parts) == 1 else f"history_{number}": part for number, part in enumerate(parts, 1)}

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        found: dict[str, Callable[[], Any]] = {}
        if loaded := [part for part in self.parts if part.largest_range]:
            found["damage"] = partial(plots.damage, loaded, self.resistance)
        found |= {name: partial(plots.history, part) for name, part in self._histories().items()}
        return found | self._verdict_pictures()


def _part_fields(part: Contribution) -> dict[str, Any]:
    found = {"name": part.name, "damage": part.damage, "count": part.count, "largest_range": part.largest_range}
    optional = {"damage_by_method": part.by_method, "allowable_extreme_range": part.allowable_range}
    binned = {"binned": len(part.counted.cycles) > MOST_CYCLES_LISTED} if part.counted else {}
    return found | {key: value for key, value in optional.items() if value} | binned


def _rows(counted: CountedCycles) -> list[dict[str, float]]:
    """Each cycle of one pass or, where they are too many, their averages over classes of range and mean."""
    columns = counted.columns(_CLASSES if len(counted.cycles) > MOST_CYCLES_LISTED else None)
    return [dict(zip(columns, values, strict=True)) for values in np.column_stack(list(columns.values())).tolist()]
