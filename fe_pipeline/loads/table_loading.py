"""The loading of tables of moment against exceedance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from fe_pipeline.loads.exceedance import Exceedance
from fe_pipeline.loads.loading import CURVE_POINTS, DESIGN_EXCEEDANCE, Cycles, Exposure, Loading, Span
from fe_pipeline.units import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class TableLoading(Loading):
    """Tables of vertical and perhaps horizontal moment and torsion, which have no phases.

    Equation 3.9 of SSC-430 makes their envelope at each Q an ellipse, on which a V + b H reaches √((a V)² + (b H)²).
    `correlation` adds 2 ρ |a V b H| under the root. A `horizontal_ratio` takes the place of any horizontal curve, and
    makes that moment this multiple of the vertical one. Any torsion adds in full to the horizontal moment.
    """

    curves: Mapping[str, Exceedance]
    exposures: Mapping[Span, Exposure] = field(default_factory=dict)
    correlation: float = 0.0
    horizontal_ratio: float | None = None

    def __post_init__(self) -> None:
        if self.horizontal_ratio is not None:
            curves = {name: curve for name, curve in self.curves.items() if name != "horizontal"}
            if self.horizontal_ratio:
                amplitudes, levels = curves["vertical"].amplitudes, curves["vertical"].probabilities
                curves["horizontal"] = Exceedance(self.horizontal_ratio * amplitudes, levels, "horizontal_ratio")
            object.__setattr__(self, "curves", curves)

    def source(self, load: str) -> str:
        return self.curves[load].source if load in self.curves else ""

    def has_horizontal(self) -> bool:
        return "horizontal" in self.curves or self.horizontal_ratio is not None

    def with_horizontal(self, ratio: float) -> Self:
        return replace(self, horizontal_ratio=ratio)

    @property
    def spans(self) -> tuple[Span, ...]:
        return tuple(self.exposures)

    def _amplitudes(self, levels: Floats) -> Floats:
        """(levels, load cases)"""
        found = {name: curve.amplitude(levels, quiet=True) for name, curve in self.curves.items()}
        return self._extreme_factors * np.column_stack([found.get(name, 0 * levels) for name in self.load_cases])

    @cached_property
    def _correlations(self) -> Floats:
        """Between different load cases, (load cases, load cases), and nil on the diagonal."""
        oblique = np.isin(self.load_cases, ("horizontal", "torsion"))
        return np.where(np.outer(oblique, oblique), 1.0, self.correlation) * (1 - np.eye(len(oblique)))

    @cached_property
    def _design(self) -> Floats:
        return self._amplitudes(np.array([min(DESIGN_EXCEEDANCE, self.curves["vertical"].probabilities[1])]))[0]

    def covariance(self, drivers: Floats) -> Floats:
        parts = drivers * self._design
        return np.asarray(self._design * (parts + np.sign(parts) * (abs(parts) @ self._correlations)))

    def _unused(self) -> list[str]:
        return [name for name in self.curves if name not in self.load_cases]

    def cycles(self, driver: Floats, points: int = CURVE_POINTS) -> Cycles:
        vertical = self.curves["vertical"]
        parts = abs(driver) * self._amplitudes(vertical.probabilities)
        squares = (parts * (parts + parts @ self._correlations)).sum(axis=1)
        return Cycles(Exceedance(np.sqrt(squares), vertical.probabilities, vertical.source), self.exposures)
