"""The key of a case that names a table: its file alone, or with the sheet, columns and units to read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from fe_pipeline.model import InputFile, Model

Heading = Annotated[int, Field(ge=1, le=100_000, strict=True)] | Annotated[str, Field(min_length=1)]
"""A column by its heading, or by its number from 1."""


class TableFile(Model):
    """A table's file, with what its reader would otherwise have to find out."""

    path: InputFile = Field(description="The file, relative to the case file")
    sheet: str | None = Field(default=None, description="The name of the worksheet")
    columns: dict[str, Heading] = Field(
        default={}, description="For a quantity, the heading or the number of its column"
    )
    units: dict[str, str] = Field(default={}, description="For a quantity, the unit of its values in the file")
    ignore: tuple[Heading, ...] = Field(default=(), description="Columns that are not meant to be read")

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path)

    @property
    def name(self) -> str:
        return self.path.name


def is_table_file(value: Any) -> bool:
    return isinstance(value, TableFile) or (isinstance(value, Mapping) and "path" in value)


def _form(value: Any) -> str:
    return "with choices" if isinstance(value, TableFile | Mapping) else "by name"


InputTableFile = Annotated[
    Annotated[InputFile, Tag("by name")] | Annotated[TableFile, Tag("with choices")], Discriminator(_form)
]
"""A table, as "log.csv" or as { path = "log.xlsx", sheet = "May" }."""
TableSource = Path | str | TableFile


def table_file(source: TableSource) -> TableFile:
    return source if isinstance(source, TableFile) else TableFile.model_construct(path=Path(source))
