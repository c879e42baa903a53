"""The steel database: `steels.toml`, and a user's file of the same form."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, suggest
from fe_pipeline.model import Model
from fe_pipeline.reads import read_input
from fe_pipeline.units import PositiveStress, Temperature, measured_in

CharpyEnergy = Annotated[float, measured_in("J"), Field(gt=0)]


class Steel(Model):
    """One grade. `source` covers every value that `sources` does not name."""

    youngs_modulus: PositiveStress
    yield_strength: PositiveStress
    tensile_strength: PositiveStress
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] | None = None
    plateau_strain: Annotated[float, Field(ge=0, le=0.1)] | None = None
    hardening_exponent: Annotated[float, Field(gt=0, lt=1)] | None = None
    charpy_energy: CharpyEnergy | None = None
    charpy_temperature: Temperature | None = None
    source: Annotated[str, Field(min_length=1)]
    sources: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _sources_name_values(self) -> Self:
        for key in self.sources.keys() - type(self).model_fields.keys():
            raise InputError(f"unknown key; {suggest(key, type(self).model_fields)}", key=f"sources.{key}")
        return self

    def source_of(self, key: str) -> str:
        return self.sources.get(key, self.source)


class _Database(Model):
    format: Literal[1] = 1
    steels: dict[str, Steel]


def steels(database: Path | str | None = None) -> dict[str, Steel]:
    """Every known grade by name. Those of the user's `database` are added, and replace any of the same name."""
    return _built_in() | ({} if database is None else _read(Path(database)))


def find_steel(grade: str, database: Path | str | None = None) -> Steel:
    """One grade, whatever the case and spacing of its name."""
    known = steels(database)
    steel = {"".join(name.upper().split()): steel for name, steel in known.items()}.get("".join(grade.upper().split()))
    if steel is None:
        raise InputError(f"{grade!r} is not known; {suggest(grade.upper(), known)}", key="grade")
    return steel


@cache
def _built_in() -> dict[str, Steel]:
    return _read(Path(__file__).with_name("steels.toml"))


def _read(path: Path) -> dict[str, Steel]:
    try:
        raw = read_input(path)
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        data = tomllib.loads("\n".join(text.splitlines()))
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(
            f"cannot be read as a steel database ({error}); name a TOML file in UTF-8", file=path
        ) from error
    with blaming(file=path):
        return _Database.parse(data).steels
