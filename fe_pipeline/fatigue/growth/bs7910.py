"""The growth laws of BS 7910 for steels, after King (1998), HSE report OTH 511. In mm a cycle and MPa √mm."""

from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fe_pipeline.errors import warn
from fe_pipeline.failure.arrays import Values
from fe_pipeline.fatigue.growth.laws import Cycle, Law, Stage
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.units import Intensity

Environment = Literal["air", "free_corrosion", "cathodic_850mV", "cathodic_1100mV"]

SHALLOW = 1.0
"""The depth in mm under which a long crack's threshold does not hold."""
_LOW, _HIGH = (8.16, 1.21e-26, 4.37e-26), (5.10, 4.80e-18, 2.10e-17)
# By environment and by whether R ≥ 0.5: for stages A and B, the slope, the mean constant, and that plus two deviations.
_TWO_STAGE = {
    ("air", False): (_LOW, (2.88, 3.98e-13, 6.77e-13)),
    ("air", True): (_HIGH, (2.88, 5.86e-13, 1.29e-12)),
    ("free_corrosion", False): ((3.42, 3.00e-14, 8.55e-14), (1.30, 1.27e-7, 1.93e-7)),
    ("free_corrosion", True): ((3.42, 5.37e-14, 1.72e-13), (1.11, 5.67e-7, 7.48e-7)),
    ("cathodic_850mV", False): (_LOW, (2.67, 5.16e-12, 1.32e-11)),
    ("cathodic_850mV", True): (_HIGH, (2.67, 6.00e-12, 2.02e-11)),
    ("cathodic_1100mV", False): (_LOW, (1.40, 5.51e-8, 9.24e-8)),
    ("cathodic_1100mV", True): (_HIGH, (1.40, 5.25e-8, 1.02e-7)),
}


class _Standard(Law):
    """A `welded` joint is taken at R ≥ 0.5, whatever the load, so its crack never closes.

    `threshold` replaces the standard's. In a crack under 1 mm deep, which has too little wake to close on, the
    standard's is no more than a weld's.
    """

    environment: Environment
    welded: bool = True
    threshold: Annotated[Intensity, Field(ge=0)] | None = None

    @property
    def closes(self) -> bool:
        return self.closure and not self.welded

    def warn_of_slips(self, key: str) -> None:
        warn_if_implausible("threshold", f"{key}.threshold", self.threshold or 0.0)
        if self.closure and self.welded:
            warn(
                f"{key}.closure is not applied, as a welded joint is taken at R ≥ 0.5; remove it, or set welded = false"
            )

    @abstractmethod
    def _lines(self, high_ratio: bool) -> list[tuple[Values, float]]:
        """Constants and slopes, the steepest first. The rate is the lowest of these lines."""

    def _threshold(self, ratio: Values) -> Values:
        if self.threshold is not None:
            return self.threshold
        return 0.0 if self.environment == "free_corrosion" else np.asarray(np.clip(170 - 214 * ratio, 63, 170))

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        def lowest(high_ratio: bool) -> Values:
            first, *others = (C * K**m for C, m in self._lines(high_ratio))
            return np.minimum(first, others[0]) if others else first

        if self.welded:
            return np.where(self._threshold(1.0) < K, lowest(True), 0.0)
        threshold = self._threshold(np.where(np.less(cycle.depth, SHALLOW), 1.0, cycle.ratio))
        return np.where(cycle.ratio >= 0.5, lowest(True), lowest(False)) * (threshold < K)

    def _stages(self) -> list[Stage] | None:
        if not self.welded:
            return None
        (C, m), *others = self._lines(True)
        threshold = self._threshold(1.0)
        later = [Stage(B, n, np.maximum((B / C) ** (1 / (m - n)), threshold)) for B, n in others]
        return [Stage(C, m, threshold), *later]


class Bs7910Simple(_Standard):
    """The upper bound with m = 3, for screening."""

    name: Literal["bs7910_simple"] = "bs7910_simple"

    def _lines(self, high_ratio: bool) -> list[tuple[Values, float]]:
        return [(5.21e-13 if self.environment == "air" else 2.3e-12, 3.0)]


class Bs7910TwoStage(_Standard):
    """Both lines lie `deviations` standard deviations of log A above their means: 0 is the mean and 2 is for design."""

    name: Literal["bs7910_two_stage"] = "bs7910_two_stage"
    deviations: Annotated[float, Field(ge=-6, le=6, strict=True)] = 2.0

    def _lines(self, high_ratio: bool) -> list[tuple[Values, float]]:
        lines = _TWO_STAGE[self.environment, high_ratio]
        return [(mean * (upper / mean) ** (self.deviations / 2), m) for m, mean, upper in lines]
