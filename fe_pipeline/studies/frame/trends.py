"""Sweeps over length, loading, fixity and mesh, and their trends set beside those of Cheater's thesis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fe_pipeline.errors import blaming
from fe_pipeline.loads import Climate
from fe_pipeline.loads.heave_slice import LoadFactor
from fe_pipeline.model import Model
from fe_pipeline.structures.frame_toe import ToeStudy
from fe_pipeline.structures.side_frame import LowerFixity, ToeElements
from fe_pipeline.units import Length

Parameter = Literal["ship_length", "lower_fixity", "upper_fixity", "elements"]
LOADS = {"case": "As in the case", "moment": "End moment, in equilibrium", "thesis": "End moment, as in the thesis"}
"""The three loads under which each sweep is run. The last two are the slice's whole end moment by itself."""


@dataclass(frozen=True)
class Point:
    """One run of a sweep: its lives in s under each of `LOADS`, and the natural frequency of heave in rad/s."""

    parameter: Parameter
    value: float
    load_factor: float
    natural_frequency: float
    lives: Mapping[str, float]


@dataclass(frozen=True)
class Comparison:
    """A ratio of two lives under each of `LOADS`, and what the thesis says of it."""

    question: str
    thesis: str
    ratios: Mapping[str, float]


class Trends(Model):
    """Each length is run at each load factor, with the rule's frame. The other sweeps vary the case's own."""

    ship_lengths: tuple[Length, ...] = tuple(np.arange(100e3, 301e3, 25e3).tolist())
    load_factors: Annotated[tuple[LoadFactor, ...], Field(min_length=1)] = (1.0, 1.5, 2.0)
    fixities: tuple[LowerFixity, ...] = (0.4, 0.6, 0.8, 1.0)
    elements: tuple[ToeElements, ...] = (2, 4, 8, 16, 32, 64)

    def run(self, study: ToeStudy, climate: Climate) -> tuple[Point, ...]:
        return tuple(_point(*run, climate) for run in self.studies(study))

    def studies(self, study: ToeStudy) -> list[tuple[Parameter, float, ToeStudy]]:
        """Each changed study, with the key that was changed and its value."""
        runs: list[tuple[Parameter, float, ToeStudy]] = []
        for length in sorted(set(self.ship_lengths)):
            with blaming("trends.ship_lengths"):
                frame = study.frame.replace(ship_length=length, web_depth=None, web_thickness=None)
            runs += [
                ("ship_length", length, study.replace(frame=frame, heave=study.heave.replace(load_factor=factor)))
                for factor in sorted(set(self.load_factors))
            ]
        swept: dict[Parameter, Sequence[float]] = {
            "lower_fixity": self.fixities,
            "upper_fixity": self.fixities,
            "elements": self.elements,
        }
        for key, values in swept.items():
            runs += [
                (key, value, study.replace(toes=study.toes.replace(**{key: value}))) for value in sorted(set(values))
            ]
        return runs


def _point(parameter: Parameter, value: float, study: ToeStudy, climate: Climate) -> Point:
    own = study.toe_life(climate)
    kept = own.with_loads(phases="kept")
    thesis = own.with_loads(phases="ignored", heave=study.heave.replace(per_metre=True, excitation="surface"))
    lives = {
        "case": own.life,
        "moment": kept.life_under(kept.moment_rao),
        "thesis": thesis.life_under(thesis.moment_rao),
    }
    return Point(parameter, value, study.heave.load_factor, own.slice.natural_frequency, lives)


def compare(points: Sequence[Point]) -> list[Comparison]:
    """Each trend that the thesis reports and the sweeps can speak to."""
    found = []

    def add(question: str, thesis: str, over: Point, under: Point) -> None:
        if over is not under:
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios = {load: float(np.divide(over.lives[load], under.lives[load])) for load in LOADS}
            found.append(Comparison(question, thesis, ratios))

    if lengths := [point for point in points if point.parameter == "ship_length"]:
        short, long = ([point for point in lengths if point.value == lengths[end].value] for end in (0, -1))
        question = f"{long[0].value / 1000:g} m over {short[0].value / 1000:g} m"
        add(question, "Falls steeply above 100 m", long[0], short[0])
        for ships in (short, long) if long[0] is not short[0] else (short,):
            question = (
                f"Load factor {ships[-1].load_factor:g} over {ships[0].load_factor:g}, {ships[0].value / 1000:g} m"
            )
            add(question, "Below 1" if ships[0].value < 290e3 else "Just above 1", ships[-1], ships[0])
    for parameter, thesis in (("lower_fixity", "Matters most"), ("upper_fixity", "Matters less")):
        if swept := [point for point in points if point.parameter == parameter]:
            name = parameter.replace("_", " ").capitalize()
            add(f"{name} {swept[-1].value:g} over {swept[0].value:g}", thesis, swept[-1], swept[0])
    if meshes := [point for point in points if point.parameter == "elements"]:
        middle = min(meshes, key=lambda point: abs(point.value - 16))
        add(f"{middle.value:g} elements over {meshes[0].value:g}", "Falls quickly", middle, meshes[0])
        add(f"{meshes[-1].value:g} elements over {middle.value:g}", "Level from about 16", meshes[-1], middle)
    return found
