"""Reading weight and buoyancy curves."""

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.headings import converts, in_unit
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import Column, InputTable, placing, read_table
from fe_pipeline.loads import WeightCurves
from fe_pipeline.units import Floats

_COLUMNS = (Column("position", "mm", ("x",)), Column("weight", None, ("mass",)), Column("buoyancy", None))


def read_weight_curves(path: TableSource) -> WeightCurves:
    """Weight and buoyancy per length, as force or as mass, against the position from the aft end, in either order."""
    table = read_table(path, _COLUMNS)
    order = slice(None, None, -1 if table["position"][0] > table["position"][-1] else 1)
    with placing(table.path, None):
        return WeightCurves(table["position"][order], _force(table, "weight")[order], _force(table, "buoyancy")[order])


def _force(table: InputTable, name: str) -> Floats:
    unit = table.units[name]
    if unit and converts(unit, "tonne/mm"):
        return in_unit(in_unit(table[name], unit, "tonne/mm"), "tf/mm", "N/mm")
    if unit and converts(unit, "N/mm"):
        return in_unit(table[name], unit, "N/mm")
    raise InputError(f"must be given per length; head it '{name} [t/m]' or '{name} [kN/m]'", key=name)
