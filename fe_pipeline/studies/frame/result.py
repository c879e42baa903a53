"""The result of the kind `frame`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.report.durations import spoken_duration
from fe_pipeline.results import Result
from fe_pipeline.structures.frame_toe import ToeLife
from fe_pipeline.studies.assumptions import OF_KIND
from fe_pipeline.studies.frame import plots
from fe_pipeline.studies.frame.trends import LOADS, Point, compare
from fe_pipeline.units import YEAR
from fe_pipeline.verdict import LoadAccount, LoadEntry, TurningPoint, Variable


@dataclass(frozen=True, kw_only=True)
class FrameResult(Result):
    """`allowable_share` is the largest share of the end moment with which the toe lasts the design life."""

    kind: ClassVar[str] = "frame"
    title: ClassVar[str] = "Fatigue of a side frame's toe"
    toe: ToeLife
    design_life: float
    allowable_share: float | None
    points: tuple[Point, ...]

    @property
    def life(self) -> float:
        """In calendar seconds."""
        return self.toe.life

    @property
    def damage(self) -> float:
        """In the design life."""
        return self.toe.study.allowed_damage * self.design_life / self.life

    def fields(self) -> dict[str, Any]:
        frame = self.toe.study.frame
        return {
            "life": self.life,
            "damage": self.damage,
            "acceptable": self.life >= self.design_life,
            "allowable_moment_share": self.allowable_share,
            "extreme_range": self.toe.extreme_range,
            "static_stress": self.toe.static_stress,
            "natural_frequency": self.toe.slice.natural_frequency,
            "ship": {
                "length": frame.ship_length,
                "breadth": frame.breadth,
                "depth": frame.ship_depth,
                "draught": frame.draught,
                "deadweight": frame.deadweight,
            },
            "frame": {
                "span": frame.span,
                "rule_modulus": frame.rule_modulus,
                "rule_inertia": frame.rule_inertia,
                "web_depth": frame.depth,
                "web_thickness": frame.thickness,
                "lower_bracket": frame.lower._asdict(),
                "upper_bracket": frame.upper._asdict(),
            },
            "trends": [asdict(point) for point in self.points],
            "comparisons": [asdict(each) for each in compare(self.points)],
        }

    def summary(self) -> Sequence[str | Table]:
        toe, frame = self.toe, self.toe.study.frame
        verdict = "lasts" if self.life >= self.design_life else "does not last"
        share = "none" if self.allowable_share is None else f"{self.allowable_share:.3g}"
        rows = [
            ["Span [mm]", f"{frame.span:.0f}"],
            ["Web [mm]", f"{frame.depth:.0f} × {frame.thickness:.1f}"],
            ["Rule modulus [cm³]", f"{frame.rule_modulus / 1000:.0f}"],
            ["Natural frequency of heave [rad/s]", f"{toe.slice.natural_frequency:.3f}"],
            ["Weld stress range at 1e-8 [MPa]", f"{toe.extreme_range:.4g}"],
            ["Weld stress in still water [MPa]", f"{toe.static_stress:.3g}"],
            ["Share of the end moment taken", f"{toe.study.moment_share:g}"],
            ["Largest share that gives the design life", share],
        ]
        lines: list[str | Table] = [
            f"Life of the lower toe: {spoken_duration(self.life)} to a damage of {toe.study.allowed_damage:g}. "
            f"It {verdict} the design life of {spoken_duration(self.design_life)}.",
            "The model is for comparing frames: its life moves by orders of magnitude with the loads assumed.",
            Table(f"Side frame of a {frame.ship_length / 1000:g} m bulk carrier", ["Quantity", "Value"], rows),
        ]
        if trends := [[c.question, c.thesis, *(f"{r:.3g}" for r in c.ratios.values())] for c in compare(self.points)]:
            lines.append(Table("Ratios of lives, beside the thesis", ["Ratio", "Thesis", *LOADS.values()], trends))
        return lines

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        toe = self.toe
        rao = [
            {"frequency [rad/s]": omega, "amplitude [MPa/m]": abs(value), "phase [deg]": np.angle(value, deg=True)}
            for omega, value in zip(toe.frequencies.tolist(), toe.rao.tolist(), strict=True)
        ]
        trends = [
            {
                "parameter": point.parameter + (" [mm]" if point.parameter == "ship_length" else ""),
                "value": point.value,
                "load factor": point.load_factor,
                "natural frequency [rad/s]": point.natural_frequency,
            }
            | {f"life, {load} [year]": life / YEAR for load, life in point.lives.items()}
            for point in self.points
        ]
        return {"toe_rao": rao} | ({"trends": trends} if trends else {})

    def meets_criterion(self) -> bool:
        return bool(self.life >= self.design_life)

    def load_account(self) -> LoadAccount:
        toe, share = self.toe, self.toe.study.moment_share

        def entry(load: str, steady: float | None, rao: Any, source: str) -> LoadEntry:
            return LoadEntry("service", load, "MPa", steady, toe.extreme_amplitude(rao), source, toe.covariance(rao))

        moment = LoadEntry("service", "end moment", "MPa", source="no moment_share", use="undriven")
        if "moment_share" in toe.study.model_fields_set:
            moment = entry("end moment", None, share * toe.moment_rao, f"{share:g} of the heaving slice's")
        return LoadAccount(
            [entry("side pressure", toe.static_stress, toe.pressure_rao, "the heaving slice"), moment],
            "stress",
            "Each load is given by its stress at the lower toe, with the amplitude at an exceedance of 1e-8. The "
            "shares are of the variance of the whole stress, and that of a load which opposes it is negative.",
        )

    def _turning_points(self, met: bool) -> Iterable[TurningPoint]:
        life = Variable.about("Design life", "s", self.design_life, ratio=1e6)
        yield TurningPoint(life, met, self.life if self.life < life.high else None)
        share, turn = (
            Variable("Share of the end moment", "", self.toe.study.moment_share, 0.0, 1.0),
            self.allowable_share,
        )
        yield TurningPoint(share, met, turn if turn is not None and turn < 1 else None)

    def assumptions(self) -> Sequence[str]:
        curve = self.toe.study.curve
        return [*OF_KIND["frame"], f"The S-N curve is {curve.label}, {curve.basis}."]

    def chapters(self) -> Sequence[Chapter]:
        nodes, elements = len(self.toe.model.points), len(self.toe.model.per_moment)
        model: list[Item] = [
            f"The frame is a line of beams on {nodes} nodes, with {elements} weld springs along each toe.",
            Figure("frame", "The frame and its nodes, and the stress in the weld of its lower toe under unit loads."),
        ]
        response = Figure("response", "Heave, and the stress at the toe's tip, in a regular wave of 1 m amplitude.")
        trends = [
            Figure("length_and_loading", "Life and natural frequency against the ship's length and loading."),
            Figure("fixity_and_mesh", "Life against the fixity of the toes, and against the number of elements."),
        ]
        return [Chapter("The model", model), Chapter("Transfer functions", [response]), Chapter("Trends", trends)]

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        found: dict[str, Callable[[], Any]] = {
            "frame": partial(plots.frame, self.toe),
            "response": partial(plots.response, self.toe),
        }
        if lengths := [point for point in self.points if point.parameter == "ship_length"]:
            found["length_and_loading"] = partial(plots.lengths, lengths)
        if others := [point for point in self.points if point.parameter != "ship_length"]:
            found["fixity_and_mesh"] = partial(plots.supports, others)
        return found | self._verdict_pictures()
