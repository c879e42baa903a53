"""Curves and profiles that a case gives as `{ file = "name.csv" }` in place of their lists.

`CaseMaterial`, `CaseAssessment` and `CaseProfile` are the annotations for the fields of any kind of case.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationInfo

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.failure import Assessment
from fe_pipeline.inputs.table_file import TableFile
from fe_pipeline.inputs.tables import Column, read_table
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook import StressProfile

_PROFILE = (Column("position", "mm", ("x", "depth", "distance")), Column("stress", "MPa", ("residual stress",)))
_MEASURES = (
    Column("ctod", "mm", required=False),
    Column("J", "N/mm", ("Jc", "JIc"), required=False),
    Column("K", "MPa*mm**0.5", ("KIc", "KJc", "Kc", "Kmat"), required=False),
)
_TENSILE = (("strain", "", ("strain", "e", "eps", "ε")), ("stress", "MPa", ("stress", "sigma", "σ")))
_OPTION_3 = (Column("Lr", ""), Column("Kr", "", ("f", "f(Lr)")))
_TEMPERATURE = Column("temperature", "degC", ("T", "temp"))


def _from_file(table: Any, columns: Sequence[Column], info: ValidationInfo) -> Any:
    """The table with its `file` replaced by the columns of that file."""
    if not isinstance(table, Mapping) or "file" not in table:
        return table
    name = table["file"]
    folder = (info.context or {}).get("folder") or Path.cwd()
    if isinstance(name, Mapping):
        with blaming("file"):
            name = TableFile.parse(name, folder)
    if not isinstance(name, str | Path | TableFile):
        raise InputError(f"{name!r} is not a file name; write one in quotes", key="file")
    found = read_table(name if isinstance(name, TableFile) else folder / name, columns).numbers
    for key in found.keys() & table.keys():
        raise InputError("is in the file too; give one or the other", key=key)
    return {key: value for key, value in table.items() if key != "file"} | {
        key: values.tolist() for key, values in found.items()
    }


def _material(data: Any, info: ValidationInfo) -> Any:
    curve = data.get("stress_strain") if isinstance(data, Mapping) else None
    if not isinstance(curve, Mapping):
        return data
    with blaming("stress_strain"):
        if curve.get("measure") not in ("true", "engineering"):
            raise InputError('say which stress and strain these are: "true" or "engineering"', key="measure")
        # A column of the other measure is not recognised, so it cannot be taken for this one.
        words = ("true",) if curve["measure"] == "true" else ("engineering", "eng", "nominal")
        columns = [
            Column(name, unit, (*(f"{word} {name}" for word in words), *map(" ".join, product(symbols, words))))
            for name, unit, symbols in _TENSILE
        ]
        return {**data, "stress_strain": _from_file(curve, columns, info)}


def _assessment(data: Any, info: ValidationInfo) -> Any:
    if isinstance(data, Mapping) and "option_3" in data:
        with blaming("option_3"):
            data = {**data, "option_3": _from_file(data["option_3"], _OPTION_3, info)}
    toughness = data.get("toughness") if isinstance(data, Mapping) else None
    if not isinstance(toughness, Mapping) or toughness.get("type") not in ("transition", "tests"):
        return data
    columns = (_TEMPERATURE, *_MEASURES) if toughness["type"] == "transition" else _MEASURES
    with blaming("toughness"):
        read = _from_file(toughness, columns, info)
        if "file" in toughness and not any(column.name in read for column in _MEASURES):
            remedy = "head one of them as ctod [mm], J [N/mm] or K [MPa*sqrt(m)]"
            raise InputError(f"{toughness['file']} has no column of toughness values; {remedy}", key="file")
        return {**data, "toughness": read}


def _profile(data: Any, info: ValidationInfo) -> Any:
    return _from_file(data, _PROFILE, info)


CaseMaterial = Annotated[Material, BeforeValidator(_material)]
CaseAssessment = Annotated[Assessment, BeforeValidator(_assessment)]
CaseProfile = Annotated[StressProfile, BeforeValidator(_profile)]
