"""Steels and their toughness."""

from fe_pipeline.materials.correlations import master_curve
from fe_pipeline.materials.database import Steel, steels
from fe_pipeline.materials.material import Material
from fe_pipeline.materials.stress_strain import RambergOsgood, StressStrain
from fe_pipeline.materials.toughness import (
    Charpy,
    Constraint,
    MasterCurve,
    Toughness,
    ToughnessTests,
    ToughnessUnits,
    TransitionCurve,
)

__all__ = [
    "Charpy",
    "Constraint",
    "MasterCurve",
    "Material",
    "RambergOsgood",
    "Steel",
    "StressStrain",
    "Toughness",
    "ToughnessTests",
    "ToughnessUnits",
    "TransitionCurve",
    "master_curve",
    "steels",
]
