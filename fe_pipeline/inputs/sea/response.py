"""The table [response]: where the RAOs come from."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, suggest, warn
from fe_pipeline.inputs.raos import RaoEntry, RaoFormat, read_raos
from fe_pipeline.inputs.raos.table import TableConventions
from fe_pipeline.inputs.table_file import InputTableFile, TableFile, is_table_file
from fe_pipeline.loads import RaoCurve, TabulatedResponses
from fe_pipeline.loads.response import FREQUENCY_STEP
from fe_pipeline.units import measured_in


def _how_many(value: Any) -> str:
    if isinstance(value, Mapping) and not is_table_file(value):
        return "by load"
    return "a list" if isinstance(value, list | tuple) else "one file"


_RaoFiles = Annotated[
    Annotated[InputTableFile, Tag("one file")]
    | Annotated[tuple[InputTableFile, ...], Tag("a list")]
    | Annotated[dict[str, InputTableFile], Tag("by load")],
    Discriminator(_how_many),
]


class Response(RaoFormat):
    """`rao` is a file, several files, or a file for each load by name. Without it, the closed forms are used.

    `weighting` is "cycles" for SSC-430's sum, or "time" to leave out each state's rate as Huss and Lidvall do.
    """

    rao: _RaoFiles | None = None
    mirror: dict[str, str] = Field(default_factory=dict)
    weighting: Literal["cycles", "time"] = "cycles"
    frequency_step: Annotated[float, measured_in("rad/s"), Field(ge=0.001, le=0.05)] = FREQUENCY_STEP

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rao is not None and not self._files():
            raise InputError("is empty; name a file, or remove it to use the closed forms", key="rao")
        for key in ("format", "mirror") if self.rao is None else ():
            if getattr(self, key):
                warn(f"response.{key} is for RAO files, and the closed forms are used; add response.rao, or remove it")
        formats = {self.format_of(path) for _, path in self._files()}
        needs = dict.fromkeys(TableConventions.model_fields, "table") | {
            "length_scale": "wamit",
            "first_column": "wamit",
        }
        for key in sorted(self.model_fields_set & needs.keys()):
            if needs[key] not in formats and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError(f"applies only to an RAO file of the format {needs[key]!r}; remove it", key=key)
        return self

    def _files(self) -> Sequence[tuple[str | None, Path | TableFile]]:
        if isinstance(self.rao, Mapping):
            return list(self.rao.items())
        return [(None, path) for path in ([self.rao] if isinstance(self.rao, Path | TableFile) else self.rao or ())]

    def entries(self) -> list[RaoEntry]:
        """Every curve in the files; none for the closed forms."""
        found: list[RaoEntry] = []
        for name, path in self._files():
            entries = read_raos(path, self, name)
            if twice := {(e.load, e.condition, e.segment) for e in found} & {
                (e.load, e.condition, e.segment) for e in entries
            }:
                remedy = "name each file's load, as rao = { vertical = 'a.csv', horizontal = 'b.csv' }"
                raise InputError(f"gives {min(load for load, _, _ in twice)!r} again; {remedy}", file=Path(path))
            found += entries
        return found

    def select(self, entries: Sequence[RaoEntry], condition: str, segment: int | str) -> TabulatedResponses:
        """The RAOs of one segment in one loading condition."""
        source = " and ".join(path.name for _, path in self._files())
        for key, wanted in (("condition", condition), ("segment", str(segment))):
            known = {str(getattr(entry, key)) for entry in entries if getattr(entry, key) is not None}
            if known and wanted not in known:
                raise InputError(f"{source} has no RAOs of the {key} {wanted!r}; add them, or {suggest(wanted, known)}")
            entries = [entry for entry in entries if getattr(entry, key) is None or str(getattr(entry, key)) == wanted]
        curves: dict[str, list[RaoCurve]] = {}
        units: dict[str, str] = {}
        for entry in entries:
            curves.setdefault(entry.load, []).append(entry.curve)
            if units.setdefault(entry.load, entry.unit) != entry.unit:
                raise InputError(f"{source} gives {entry.load!r} in units of two kinds; use one")
        if len({(entry.load, entry.condition, entry.segment) for entry in entries}) > len(units):
            raise InputError(f"{source} give a load both for all conditions or segments and for one; keep one form")
        if len(units) > 1 and (unphased := [entry.load for entry in entries if not entry.phased]):
            raise InputError(f"{source} has no phases of {unphased[0]!r}, which several loads need; add 'phase [deg]'")
        for name in (name.lstrip("-") for pair in self.mirror.items() for name in pair):
            if name not in units:
                raise InputError(f"{source} has no load {name!r}; {suggest(name, units)}", key="mirror")
        return TabulatedResponses(curves, units, self.mirror, source)
