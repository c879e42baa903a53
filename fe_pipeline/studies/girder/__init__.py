"""The kind `girder`: fatigue of a bottom girder under combined wave loads. See docs/bottom-girder.md."""

from fe_pipeline.structures.bottom_girder import GirderModels, HullSection
from fe_pipeline.studies.girder.case import Detail, GirderCase, GirderCondition, GirderHotSpot
from fe_pipeline.studies.girder.result import GirderResult

__all__ = ["Detail", "GirderCase", "GirderCondition", "GirderHotSpot", "GirderModels", "GirderResult", "HullSection"]
