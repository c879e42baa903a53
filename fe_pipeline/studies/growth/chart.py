"""The acceptance chart: for each depth, the greatest height against length of a flaw that lasts the design life."""

import logging
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fatigue.growth.acceptance import tolerable_heights
from fe_pipeline.fatigue.growth.life import Grown
from fe_pipeline.geometry.cracks import ASPECTS
from fe_pipeline.geometry.flaws import SizingError
from fe_pipeline.rehearsal import before_solving
from fe_pipeline.reliability.inverse import size_at_probability
from fe_pipeline.reliability.variables import unit_exponential
from fe_pipeline.report import Table
from fe_pipeline.sif.handbook import EmbeddedCrackedPlate
from fe_pipeline.studies.flaw.reported import Plate, Reported
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.samples import WAVES, Sampler
from fe_pipeline.units import Floats, Indices, Mask

_STEPS, _SAMPLED_STEPS, _CHUNK = 240, 64, 1000
_MOST_LINES = 5


@dataclass(frozen=True)
class AcceptanceChart:
    """`heights` (ligaments, lengths) are of flaws as they would be reported, in mm, each alone in the weld.

    They are `at_least` so high where every flaw of that length that the solutions cover lasts. `lives` are theirs at
    the medians, in cycles; one is far above the `required` where a slightly higher flaw fails at a step, as by breaking
    the surface. With a `target`, their probability of failure in that time is within it as well.
    """

    reported: Reported
    ligaments: Floats
    lengths: Floats
    heights: Floats
    at_least: Mask
    lives: Floats
    required: float
    target: float | None

    @classmethod
    def of(cls, growing: Growing) -> Self:
        """Of a case that has a [chart]."""
        before_solving()
        logging.getLogger(__name__).info("Drawing up the acceptance chart")
        case, required = growing.case, growing.case.load.required(growing.stresses.clock)
        reported = Reported.of_plate(case.detail, case.crack, case.crack.whole_length(False), case.flaws)
        assert required is not None
        ligaments, lengths = _grid(growing, reported)
        trials = _Trials(growing, reported.plate, required, *(each.ravel() for each in np.meshgrid(lengths, ligaments)))
        target, every = case.reliability and case.reliability.target, np.arange(len(trials.lengths))
        with collecting_warnings():  # They would be of flaws that were not given.
            heights = tolerable_heights(trials.lives, trials.highest)
            if target:
                heights = np.minimum(heights, trials.at_probability(target))
            lives = np.where(heights > 0, required * trials.lives(every, np.maximum(heights, 1e-3)), 0.0)
        found: Any = (each.reshape(len(ligaments), -1) for each in (heights, heights >= trials.highest, lives))
        return cls(reported, ligaments, lengths, next(found), next(found), next(found), required, target or None)

    def rows(self) -> list[dict[str, Any]]:
        """As `results.json` has them."""
        return [
            {"ligament": self.ligaments[i], "length": self.lengths[j], "height": self.heights[i, j]}
            | {"bound": "at least" if self.at_least[i, j] else "exact", "life": self.lives[i, j]}
            for i, j in np.ndindex(self.heights.shape)
        ]

    def table(self) -> Table:
        def cell(i: int, j: int) -> str:
            return "≥ " * int(self.at_least[i, j]) + _down(self.heights[i, j]) if self.heights[i, j] else "none"

        rows = [
            [f"{length:.4g}", *(cell(i, j) for i in range(len(self.ligaments)))]
            for j, length in enumerate(self.lengths)
        ]
        headings = ["Length\nmm", *(f"{each:.4g} mm\nbelow" if each else "At the\nsurface" for each in self.ligaments)]
        return Table(f"The greatest reported height, in mm, that {self.criterion}", headings, rows)

    @property
    def criterion(self) -> str:
        return "lasts the design life" + (f" with a probability of failure of {self.target:g}" if self.target else "")

    def sentence(self) -> str:
        """On the largest flaw of the crack's own length and depth, if the chart has those."""
        own = self.reported.own_face(self.reported.flaws[0].extent)
        for i in np.flatnonzero(np.isclose(self.ligaments, own.ligament)):
            for j in np.flatnonzero(np.isclose(self.lengths, own.length)):
                where = f"{own.ligament:.4g} mm below the face" if own.ligament else "at the surface"
                if not self.heights[i, j]:
                    return f"No flaw {own.length:.4g} mm long, {where}, {self.criterion}."
                height = "at least " * int(self.at_least[i, j]) + _down(self.heights[i, j])
                return f"The largest flaw {own.length:.4g} mm long, {where}, that {self.criterion} is {height} mm high."
        return ""


def _down(height: float) -> str:
    """To three figures, and never above it."""
    unit = 10 ** (np.floor(np.log10(height)) - 2)
    return f"{np.floor(height / unit + 1e-9) * unit:.3g}"


def _grid(growing: Growing, reported: Reported) -> tuple[Floats, Floats]:
    """The ligaments and the lengths that are asked for; or else those of the reported flaws, among others."""
    chart, plate = growing.case.chart, reported.plate
    assert chart is not None
    own = [reported.own_face(each.extent) for each in reported.flaws]
    longest = (reported.error or SizingError()).shorter(plate.width / 2)
    ligaments = list(dict.fromkeys([0.0, *(round(float(each.ligament), 9) for each in own if not each.at_back)]))
    reach = min(max(6 * plate.thickness, 1.5 * max(each.length for each in own)), 0.7 * longest)
    lengths = [float(f"{each:.2g}") for each in np.geomspace(min(plate.thickness / 7, reach / 10), reach, 11)]
    lengths = [float(own[0].length), *(each for each in lengths if abs(np.log(each / own[0].length)) > 0.1)]
    return np.unique(chart.ligaments or ligaments[:_MOST_LINES]), np.unique(chart.lengths or lengths)


@dataclass(frozen=True)
class _Trials:
    """Flaws of some `lengths` and `ligaments`, in mm, that take the place of the crack in a `plate`."""

    growing: Growing
    plate: Plate
    required: float
    lengths: Floats
    ligaments: Floats

    @property
    def highest(self) -> Floats:
        """Within the wall, and within the shapes that have a solution."""
        shaped = ASPECTS[1] * self.lengths / np.where(self.ligaments > 0, 1, 2)
        return np.asarray(np.minimum(shaped, (1 - 1e-6) * (self.plate.thickness - self.ligaments)))

    def lives(self, numbers: Indices, heights: Floats) -> Floats:
        """At the medians, over the required life."""
        return self._grown(numbers, heights, {}, _STEPS).end.life / self.required

    def at_probability(self, target: float) -> Floats:
        """The heights that fail within the required life with that probability."""
        joint, count = Sampler.joint_of(self.growing, 0), len(self.lengths)

        def lives(u: Floats, numbers: Indices, heights: Floats) -> Floats:
            parts = (slice(start, start + _CHUNK) for start in range(0, len(u), _CHUNK))
            found = [self._grown(numbers[part], heights[part], joint.values(u[part]), _SAMPLED_STEPS) for part in parts]
            return np.concatenate([each.end.life for each in found]) / self.required

        def spread(u: Floats) -> tuple[Floats, Indices]:
            return u.reshape(-1, u.shape[2]), np.repeat(np.arange(count), u.shape[1])

        def capacity(points: Floats) -> Floats:
            u, flaws = spread(points)
            found = tolerable_heights(lambda n, heights: lives(u[n], flaws[n], heights), self.highest[flaws], 4, 2e-3)
            return found.reshape(count, -1)

        def fails(points: Floats, heights: Floats) -> Mask:
            u, flaws = spread(points)
            tried = np.clip(heights[:, 0], 1e-3, self.highest)
            return (lives(u, flaws, tried[flaws]) < 1).reshape(count, -1)

        assert self.growing.case.reliability is not None
        random = np.random.default_rng(self.growing.case.reliability.seed)
        return size_at_probability(capacity, fails, self.highest, len(joint.variables), target, random)

    def _grown(self, numbers: Indices, heights: Floats, values: dict[str, Floats], steps: int) -> Grown:
        """A size that the case makes uncertain keeps its scatter, in proportion."""
        case, values = self.growing.case, dict(values)

        def column(sizes: Floats, *keys: str) -> Floats:
            shares = [values.pop(key) / case.uncertain[key].central for key in keys if key in values]
            return np.asarray(sizes * np.maximum(np.prod(shares, axis=0), 1e-3))[:, None]

        sizes = {"length": column(self.lengths[numbers], "crack.length"), "depth": None, "aspect_ratio": None}
        crack = case.crack.model_copy(update=sizes | {"height": column(heights, "crack.height", "crack.depth")})
        detail = EmbeddedCrackedPlate(**self.plate.wall, face=self.plate.face)
        detail = detail.model_copy(update={"ligament": column(self.ligaments[numbers], "detail.ligament")})
        values.pop("crack.aspect_ratio", None)
        allowance = unit_exponential(values.pop(WAVES)) if WAVES in values else None
        alone = case.model_copy(update={"crack": crack, "detail": detail, "flaws": ()})
        return replace(self.growing, case=alone, plate=self.plate).grow(values, allowance, steps)
