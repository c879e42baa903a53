"""Models from other programs: several materials, offsets, springs, ties and nodal axes, in the deck's own units."""

from fe_pipeline.fem.imported.model import BarSection, Elastic, FeModel, LoadCase, MultiPointConstraint, ShellSection
from fe_pipeline.fem.imported.solution import ModelSolution, solve_model

Tie = MultiPointConstraint
"""Another name for `MultiPointConstraint`."""

__all__ = [
    "BarSection",
    "Elastic",
    "FeModel",
    "LoadCase",
    "ModelSolution",
    "MultiPointConstraint",
    "ShellSection",
    "Tie",
    "solve_model",
]
