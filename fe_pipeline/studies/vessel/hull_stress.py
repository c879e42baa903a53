"""Aliases of names that live with their subjects."""

from fe_pipeline.loads.mixes import by_mix
from fe_pipeline.submodel.hull_stress import HullStress

__all__ = ["HullStress", "by_mix"]
