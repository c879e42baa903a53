"""The result of a `flaw` case."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.failure.arrest import ASSUMPTION, ArrestResult
from fe_pipeline.failure.curves import TITLES
from fe_pipeline.failure.verdicts import Index, LoadedCrack, Verdict
from fe_pipeline.report import Chapter, Table
from fe_pipeline.results import Result
from fe_pipeline.studies.flaw import report, what_if
from fe_pipeline.studies.flaw.inputs import Load
from fe_pipeline.studies.flaw.plots import diagram, margin_against_length, transfer_function
from fe_pipeline.studies.flaw.several import AssessedFlaw, flaw_table, of_all
from fe_pipeline.studies.what_if import NOT_GROWN
from fe_pipeline.units import MPA_SQRT_M
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, TurningPoint

_UNITS = dict.fromkeys(("ctod", "critical_length", "critical_depth", "required_ctod"), "mm")
_UNITS |= dict.fromkeys(("residual", "critical_stress"), "MPa") | {"temperature": "degC"}
_UNITS |= dict.fromkeys(("toughness", "required_toughness"), "MPa*sqrt(mm)")


@dataclass(frozen=True, kw_only=True)
class FlawResult(Result):
    """A verdict for each toughness and residual stress. `bending` is the bending stress of the `load`, in MPa.

    Of several `flaws` they are for the worst, which is first. `stated` are the case's own assumptions.
    """

    kind: ClassVar[str] = "flaw"
    title: ClassVar[str] = "Assessment of a flaw"
    crack: LoadedCrack = field(repr=False)
    verdicts: Mapping[Index, Verdict]
    bending: float = 0.0
    load: Load | None = field(default=None, repr=False)
    at_weld: bool = False
    flaws: tuple[AssessedFlaw, ...] = field(default=(), repr=False)
    arrest: ArrestResult | None = None
    stated: tuple[str, ...] = field(default=(), repr=False)

    @property
    def worst(self) -> Verdict:
        """The verdict with the least safety margin, among those that are not acceptable if there are any."""
        return self.verdicts[self._worst_index()]

    def _worst_index(self) -> Index:
        def order(index: Index) -> tuple[float, ...]:
            verdict = self.verdicts[index]
            return verdict.acceptable, round(verdict.safety_margin, 7), round(verdict.critical_length, 4), -verdict.Kr

        return min(self.verdicts, key=order)

    def fields(self) -> dict[str, Any]:
        rows = [asdict(verdict) for verdict in self.verdicts.values()]
        bending = {"critical_bending_stress": self.bending * self.worst.safety_margin} if self.bending else {}
        found = asdict(self.worst) | bending | {"curve": TITLES[self.crack.assessment.curve], "assessments": rows}
        found |= {"flaws": [each.row() for each in self.flaws]} if self.flaws else {}
        return found | ({"arrest": asdict(self.arrest)} if self.arrest else {})

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        def row(verdict: Verdict) -> dict[str, Any]:
            known = {key: value for key, value in asdict(verdict).items() if value is not None and value == value}
            return {f"{key} [{_UNITS[key]}]" if key in _UNITS else key: value for key, value in known.items()}

        return {"assessments": [row(verdict) for verdict in self.verdicts.values()]}

    def summary(self) -> Sequence[str | Table]:
        worst, present = self.worst, self.crack.present
        verdict = "acceptable" if worst.acceptable else "NOT acceptable"
        lines: list[str | Table] = [
            f"The {present.lengths[0]:.4g} mm {present.crack.replace('_', ' ')} crack is {verdict}: the safety margin "
            f"on the load is {worst.safety_margin:.3g}, and {worst.governs} governs.",
            f"Curve: {TITLES[self.crack.assessment.curve]}. {self.crack.assessment.partial_factors}",
        ]
        if not worst.acceptable and worst.safety_margin >= 1:
            lines[0] = (
                f"The {present.lengths[0]:.4g} mm {present.crack.replace('_', ' ')} crack is NOT acceptable: it is "
                f"beyond the critical size, {self._size(worst)} mm. Its own safety margin is "
                f"{worst.safety_margin:.3g}, but a falling Kr never makes a flaw acceptable."
            )
        if len(self.flaws) > 1 or (self.flaws and len(self.flaws[0].flaw.names) > 1):
            lines[0] = f"{lines[0]} It is {self.flaws[0].flaw.name}{', the worst flaw' * (len(self.flaws) > 1)}."
        if self.bending:
            lines.append(
                "The critical stress is the membrane stress; the load's bending stress is then "
                f"{self.bending * worst.safety_margin:.4g} MPa."
            )
        if worst.safety_margin < 1 and worst.Kr <= worst.Kr_limit:
            lines.append("The point lies inside the curve, but it crosses the curve at a lower load.")
        columns: dict[str, Callable[[Verdict], str]] = {
            "°C": lambda each: f"{each.temperature:g}",
            "CTOD\nmm": lambda each: f"{each.ctod:.3g}",
            "Toughness\nMPa √m": lambda each: f"{each.toughness / MPA_SQRT_M:.4g}",
            "Residual\nMPa": lambda each: f"{each.residual:.4g}",
            "Lr": lambda each: f"{each.Lr:.3f}",
            "Kr": lambda each: f"{each.Kr:.3f}",
            "Margin": lambda each: f"{each.safety_margin:.3g}",
            "Governs": lambda each: each.governs,
            "Critical stress\nMPa": lambda each: f"{each.critical_stress:.4g}",
            "Critical size\nmm": self._size,
            "Required CTOD\nmm": lambda each: _required(each.required_ctod),
            "Required K\nMPa √m": lambda each: _required(each.required_toughness / MPA_SQRT_M),
        }
        if math.isnan(worst.temperature):
            del columns["°C"]
        rows = [[cell(each) for cell in columns.values()] for each in self.verdicts.values()]
        lines.append(Table("Assessment", list(columns), rows))
        return lines + [flaw_table(self.flaws)] * bool(self.flaws) + [str(self.arrest)] * bool(self.arrest)

    def _size(self, verdict: Verdict) -> str:
        if verdict.critical_length_bound == "under":
            return f"under {self.crack.growing.lengths.min():.4g}"
        if not verdict.critical_length:
            return "no crack"
        size = f"{verdict.critical_length:.4g}" + (f" × {verdict.critical_depth:.3g}" if verdict.critical_depth else "")
        return size if verdict.critical_length_bound == "exact" else f"at least {size}"

    def meets_criterion(self) -> bool:
        return self.worst.acceptable

    def provisos(self) -> Sequence[str]:
        return [NOT_GROWN]

    def load_account(self) -> LoadAccount | None:
        return what_if.account(self.crack, self.load, self.worst.residual) if self.load else None

    def _defaults(self) -> Sequence[Default]:
        return what_if.defaults(self.crack, self.load, self.at_weld) if self.load else ()

    def _answer(self, changes: Changes) -> Answer:
        cracks = [each.crack for each in self.flaws] or [self.crack]
        return max((what_if.answer(each, changes) for each in cracks), key=lambda each: each.excess)

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        least = min(self.verdicts.values(), key=lambda each: each.critical_length)
        length = least.critical_length if least.critical_length_bound == "exact" else None
        others = [each.crack for each in self.flaws[1:] if each.worst.acceptable == met]
        own, *rest = what_if.turning_points(self.crack, met, length or None)
        rest += [point for each in others for point in list(what_if.turning_points(each, met, None))[1:]]
        return [own] * (met or not others) + of_all(rest, met)

    def assumptions(self) -> Sequence[str]:
        return [*report.assumptions(self.crack), *self.stated, *[ASSUMPTION] * bool(self.arrest)]

    def chapters(self) -> Sequence[Chapter]:
        return report.chapters(self.crack)

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        def quietly(draw: Callable[..., Any]) -> Callable[[], Any]:
            def picture() -> Any:
                with collecting_warnings():  # The result already carries them.
                    return draw(self.crack, self.verdicts, self._worst_index())

            return picture

        plots = {"diagram": diagram, "safety_margin": margin_against_length, "transfer_function": transfer_function}
        return {name: quietly(draw) for name, draw in plots.items()} | self._verdict_pictures()


def _required(toughness: float) -> str:
    return f"{toughness:.3g}" if math.isfinite(toughness) else "none enough"
