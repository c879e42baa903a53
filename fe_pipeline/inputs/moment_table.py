"""Reading a table of hull-girder moment against probability of exceedance."""

from dataclasses import dataclass

from fe_pipeline.errors import warn
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import Column, InputTable, placing, read_table
from fe_pipeline.loads import Exceedance
from fe_pipeline.units import Indices

_COLUMNS = (
    Column("condition", aliases=("loading condition", "load condition"), holds="label", grouping=True),
    Column("segment", holds="label", grouping=True),
    Column("exceedance", aliases=("exceedence", "probability", "exceedance probability", "probability of exceedance")),
    Column("vertical_moment", "N*mm", ("vertical bending moment", "vbm")),
    Column("horizontal_moment", "N*mm", ("horizontal bending moment", "hbm"), required=False),
)


@dataclass(frozen=True)
class MomentExceedance:
    """The wave moment amplitudes, in N mm, of one segment in one loading condition."""

    condition: str
    segment: int | str
    vertical: Exceedance
    horizontal: Exceedance | None = None

    @property
    def curves(self) -> dict[str, Exceedance]:
        """By the load case that each drives."""
        return {"vertical": self.vertical} | ({"horizontal": self.horizontal} if self.horizontal else {})


def read_moment_exceedance(path: TableSource) -> tuple[MomentExceedance, ...]:
    """One entry for each condition and segment, in the order of the file."""
    table = read_table(path, _COLUMNS)
    if mention := table.mention(r"double amplitudes?|\branges\b|peak.to.peak"):
        warn(
            f"{table.path.name} says {mention!r}, but its moments were read as amplitudes. If they are ranges, "
            "halve them."
        )
    probabilities = table["exceedance"]
    table.require((probabilities > 0) & (probabilities <= 1), "exceedance", "must be above 0 and at most 1; correct it")
    return tuple(
        MomentExceedance(
            str(table.labels["condition"][rows[0]]),
            table.labels["segment"][rows[0]],
            _curve(table, rows, "vertical_moment"),
            _curve(table, rows, "horizontal_moment") if "horizontal_moment" in table else None,
        )
        for rows in table.groups("condition", "segment").values()
    )


def _curve(table: InputTable, rows: Indices, name: str) -> Exceedance:
    condition, segment = (table.labels[label][rows[0]] for label in ("condition", "segment"))
    with placing(table.path, int(table.lines[rows[0]]), f"{name} of {condition!r}, segment {segment}"):
        return Exceedance(table[name][rows], table["exceedance"][rows], table.path.name)
