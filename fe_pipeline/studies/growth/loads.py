"""The [load] table of a `growth` case, with the stress that it gives."""

from collections.abc import Mapping
from typing import Any

from fe_pipeline.fatigue.growth import CyclicStress
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.loads.clock import Clock
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth.load_tables import (
    Deterioration,
    LoadTable,
    MomentTable,
    Ratio,
    RepeatedHistory,
    RuleLoad,
    Time,
    WeibullLoad,
)
from fe_pipeline.studies.growth.stresses import Stresses, cyclic_stress, stresses_of

__all__ = [
    "Clock",
    "Deterioration",
    "Load",
    "MomentTable",
    "Ratio",
    "RepeatedHistory",
    "RuleLoad",
    "Stresses",
    "Time",
    "WeibullLoad",
]


class Load(LoadTable):
    """One source of cycles, any static load, and what turns cycles into time. docs/growth.md has every key."""

    def stresses(
        self,
        crack: TransferFunction | Mapping[str, float],
        shear_centre: float | None = None,
        local: LocalCases | None = None,
    ) -> Stresses:
        """See `stresses_of`."""
        return stresses_of(self, crack, shear_centre, local)

    def loading(self, stresses: Stresses, waves: Any, stress: Any) -> CyclicStress:
        """See `cyclic_stress`."""
        return cyclic_stress(self, stresses, waves, stress)
