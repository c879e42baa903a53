"""Fatigue crack growth, for one crack or a hundred thousand at once."""

from typing import Annotated

from pydantic import Field

from fe_pipeline.fatigue.growth.bs7910 import Bs7910Simple, Bs7910TwoStage
from fe_pipeline.fatigue.growth.ending import End, Strength, end_in_waves, end_under_peak, strength
from fe_pipeline.fatigue.growth.fitting import Fit, GrowthRecord, fit_law
from fe_pipeline.fatigue.growth.histories import Histories, grow
from fe_pipeline.fatigue.growth.integration import CyclicStress
from fe_pipeline.fatigue.growth.laws import (
    Cycle,
    Donahue,
    Forman,
    Law,
    McEvilyGroeger,
    McEvilySmallCrack,
    NavarroDeLosRios,
    Paris,
    Tomkins,
)
from fe_pipeline.fatigue.growth.sources import handbook_geometry, transfer_geometry
from fe_pipeline.fatigue.growth.stages import Event, Geometry, Stage
from fe_pipeline.fatigue.growth.steel import SampledSteel
from fe_pipeline.loads.ranges import Blocks, SeaRanges, Spectrum, WeibullRanges

Loading = CyclicStress
"""An alias. The loading of load cases is `loads.Loading`."""

AnyLaw = Annotated[
    Paris
    | Bs7910Simple
    | Bs7910TwoStage
    | Donahue
    | Forman
    | McEvilyGroeger
    | Tomkins
    | McEvilySmallCrack
    | NavarroDeLosRios,
    Field(discriminator="name"),
]
"""The annotation of a [law] table."""

__all__ = [
    "AnyLaw",
    "Blocks",
    "Bs7910Simple",
    "Bs7910TwoStage",
    "Cycle",
    "CyclicStress",
    "Donahue",
    "End",
    "Event",
    "Fit",
    "Forman",
    "Geometry",
    "GrowthRecord",
    "Histories",
    "Law",
    "Loading",
    "McEvilyGroeger",
    "McEvilySmallCrack",
    "NavarroDeLosRios",
    "Paris",
    "SampledSteel",
    "SeaRanges",
    "Spectrum",
    "Stage",
    "Strength",
    "Tomkins",
    "WeibullRanges",
    "end_in_waves",
    "end_under_peak",
    "fit_law",
    "grow",
    "handbook_geometry",
    "strength",
    "transfer_geometry",
]
