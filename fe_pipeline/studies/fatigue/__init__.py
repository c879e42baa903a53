"""The kind `fatigue`: Miner's sum at one detail, on an S-N curve or by strain-life."""

from fe_pipeline.fatigue.resistance import NotchStrain
from fe_pipeline.inputs.fitted_curve import FittedCurve
from fe_pipeline.inputs.stresses.sea import SeaStress
from fe_pipeline.inputs.stresses.sources import Histogram, StressHistory, StressSpectrum, WeibullRanges
from fe_pipeline.studies.fatigue.case import FatigueCase
from fe_pipeline.studies.fatigue.result import FatigueResult

__all__ = [
    "FatigueCase",
    "FatigueResult",
    "FittedCurve",
    "Histogram",
    "NotchStrain",
    "SeaStress",
    "StressHistory",
    "StressSpectrum",
    "WeibullRanges",
]
