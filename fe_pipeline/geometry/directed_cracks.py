"""Another path to a name of `crack_series`."""

from fe_pipeline.geometry.crack_series import DirectedCracks

__all__ = ["DirectedCracks"]
