"""The [load_cases] table, under the name that it was released with."""

from fe_pipeline.studies.cracked.load_cases import LoadCases

__all__ = ["LoadCases"]
