"""Failure assessment. `critical_loads` works on a transfer function, and `assess` and `critical_load` on arrays."""

from fe_pipeline.failure.arrays import Flaws, Method
from fe_pipeline.failure.assessment import Assessment
from fe_pipeline.failure.criteria import Criteria, Target
from fe_pipeline.failure.diagram import Points, assess, critical_load, required_toughness
from fe_pipeline.failure.ligament import reference_stress
from fe_pipeline.failure.probability import FailureProbabilities, TolerableLengths
from fe_pipeline.failure.sizes import CriticalLengths, critical_lengths
from fe_pipeline.failure.stage import CriticalLoads, critical_loads, flaws_of

__all__ = [
    "Assessment",
    "Criteria",
    "CriticalLengths",
    "CriticalLoads",
    "FailureProbabilities",
    "Flaws",
    "Method",
    "Points",
    "Target",
    "TolerableLengths",
    "assess",
    "critical_lengths",
    "critical_load",
    "critical_loads",
    "flaws_of",
    "reference_stress",
    "required_toughness",
]
