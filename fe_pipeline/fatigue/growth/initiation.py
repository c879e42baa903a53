"""The stage before a new crack has started, at a stop hole's rim or a weld's toe."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fe_pipeline.fatigue.curves import SNCurve
from fe_pipeline.fatigue.growth.integration import FINE_STEPS, CyclicStress, Passage
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.stages import Event, Sizes, Stage
from fe_pipeline.fatigue.growth.tables import ThroughTable, static_of
from fe_pipeline.units import Values

NEW_CRACK = Event("new_crack", "starts again")


@dataclass(frozen=True, kw_only=True)
class Initiation(Stage):
    """It lasts `factor` times the life by Miner's sum on a `curve`, at `concentration` times the nominal stress.

    Its table has no K, so only collapse can end it sooner.
    """

    curve: SNCurve
    concentration: float
    factor: Values = 1.0

    @classmethod
    def before(cls, table: ThroughTable, curve: SNCurve, concentration: float, factor: float = 1.0) -> Self:
        """With the ligament of the first crack of a `table`; for the other arguments see the class."""
        values = np.repeat(table.values[..., :1], 2, axis=-1)
        values[:4] = 0
        static_of(values)[:, :4] = 0
        blunt = ThroughTable(table.lengths[0] * np.array([1, 1 + 1e-6]), values, table.tips)
        return cls(blunt, "initiation", (NEW_CRACK,), curve=curve, concentration=concentration, factor=factor)

    def grow(self, law: Law, loading: CyclicStress, start: Sizes, finals: tuple[Values, Values], steps: int) -> Passage:
        ranges, _, shares = loading.spectrum.classes(steps >= FINE_STEPS)
        damage = (shares * self.curve.damage_at_range(ranges * loading.scale * self.concentration)).sum(axis=0)
        cycles = self.factor / np.maximum(damage, 1e-50) * np.array([0.0, 1.0])
        no, lengths = np.zeros((1, 1), bool), start[0] * np.ones(2)
        return Passage(cycles, lengths, np.full((1, 1), np.nan), no, ~no, no)
