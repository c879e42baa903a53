"""Elastic-plastic shells, planes and solids at small strain and displacement. See docs/plasticity.md."""

from fe_pipeline.fem.plastic.continuum import ContinuumState, PlasticContinuum
from fe_pipeline.fem.plastic.hardening import Hardening
from fe_pipeline.fem.plastic.newton import PlasticModel, PlasticState
from fe_pipeline.fem.plastic.stepping import NotConverged, Step

__all__ = ["ContinuumState", "Hardening", "NotConverged", "PlasticContinuum", "PlasticModel", "PlasticState", "Step"]
