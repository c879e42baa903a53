"""Another path to the names of `crack_series` and `location`."""

from fe_pipeline.geometry.crack_series import AnyCracks as HullCracks
from fe_pipeline.geometry.crack_series import EdgeCracks, HatchCornerCracks, ThroughCracks, WeldToeCracks
from fe_pipeline.geometry.location import Location

__all__ = ["EdgeCracks", "HatchCornerCracks", "HullCracks", "Location", "ThroughCracks", "WeldToeCracks"]
