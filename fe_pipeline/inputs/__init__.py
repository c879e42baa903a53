"""Reading case files, tables and response files. The case tables of sea loads are in `inputs.sea`."""

from fe_pipeline.inputs.fatigue_tables import read_fatigue_tests, read_stress_spectrum
from fe_pipeline.inputs.growth_table import read_growth_records
from fe_pipeline.inputs.histogram import read_histogram
from fe_pipeline.inputs.history import History, read_history
from fe_pipeline.inputs.moment_table import MomentExceedance, read_moment_exceedance
from fe_pipeline.inputs.profile_table import read_profile_table
from fe_pipeline.inputs.raos import RaoFormat, read_raos
from fe_pipeline.inputs.scatter_table import Scatter, read_scatter
from fe_pipeline.inputs.table_file import TableFile
from fe_pipeline.inputs.tables import Column, InputTable, read_table
from fe_pipeline.inputs.weight_table import read_weight_curves

__all__ = [
    "Column",
    "History",
    "InputTable",
    "MomentExceedance",
    "RaoFormat",
    "Scatter",
    "TableFile",
    "read_fatigue_tests",
    "read_growth_records",
    "read_histogram",
    "read_history",
    "read_moment_exceedance",
    "read_profile_table",
    "read_raos",
    "read_scatter",
    "read_stress_spectrum",
    "read_table",
    "read_weight_curves",
]
