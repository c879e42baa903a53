"""The table [waves]: the seas that the ship meets."""

import re
from importlib.resources import as_file, files
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from fe_pipeline.errors import InputError, blaming, suggest
from fe_pipeline.inputs.scatter_table import read_scatter
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.loads import Climate
from fe_pipeline.loads.spectra import Period
from fe_pipeline.model import Model
from fe_pipeline.units import Duration, Length

BUILT_IN = {"iacs_rec34_rev1": (1.0, 2.0), "iacs_rec34_rev2": (1.5, 3.0), "cheater": (1.0, 2.0)}
"""The climates known by name, each with the γ and the power of spreading that it takes unless told."""

Share = Annotated[float, Field(ge=0, strict=True)]


def _name_or_file(value: Any, as_path: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    if isinstance(value, str) and value in BUILT_IN:
        return Path(value)
    if isinstance(value, Path) and str(value) in BUILT_IN:
        return value
    if (
        isinstance(value, str)
        and not Path(value).suffix
        and not ((info.context or {}).get("folder") or Path()).joinpath(value).is_file()
    ):
        raise InputError(f"{value!r} is neither a file nor a built-in table; {suggest(value, BUILT_IN)}")
    return as_path(value)


def _spreading(value: Any) -> Any:
    if value == "none":
        return value
    match = re.fullmatch(r"cos\^?(\d{1,3}(?:\.\d+)?)", value) if isinstance(value, str) else None
    power = float(match[1]) if match else value
    if isinstance(power, bool) or not isinstance(power, int | float) or not 1 <= power <= 100:
        raise InputError(f"{value!r} is not a spreading; write 'none', 'cos2', or a power of the cosine from 1 to 100")
    return power


class SeaState(Model):
    """One sea, by its significant height and the period that `period` of its area names."""

    height: Length
    period: Annotated[Duration, Field(ge=1, le=40)]
    share: Share = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 100 <= self.height <= 30_000:
            raise InputError(
                f"{self.height:g} mm is outside 0.1 to 30 m; write it with a unit, as '4.5 m'", key="height"
            )
        return self


class Area(Model):
    """A scatter table, by file or by name, or a list of sea states; and the shape of their spectrum."""

    scatter: Annotated[InputTableFile, WrapValidator(_name_or_file)] | None = None
    sea_states: tuple[SeaState, ...] = ()
    period: Period | None = None
    spectrum: Literal["bretschneider", "jonswap"] | None = None
    gamma: Annotated[float, Field(ge=1, le=7, strict=True)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self._sources() != 1:
            raise InputError("give one of 'scatter', 'sea_states' and, for a route, 'areas'", key="scatter")
        if self.spectrum == "bretschneider" and self.gamma not in (None, 1):
            raise InputError("belongs to the spectrum 'jonswap'; remove it, or change the spectrum", key="gamma")
        return self

    def _sources(self) -> int:
        return (self.scatter is not None) + bool(self.sea_states)

    def _climate(self, route: "Area", spreading: float | None) -> Climate:
        """What the area leaves unsaid is taken from the route."""
        told = self if self.spectrum or self.gamma else route
        usual = BUILT_IN.get(str(self.scatter), (1.0,))[0]
        by_name = {"bretschneider": 1.0, "jonswap": usual if usual > 1 else 3.3, None: usual}
        gamma, period = told.gamma or by_name[told.spectrum], self.period or route.period
        if self.scatter is None:
            if period is None:
                raise InputError("is required with sea_states; give 'Tz', 'Tp', 'T1' or 'Te'", key="period")
            heights, periods, shares = zip(
                *((s.height / 1000, s.period, s.share) for s in self.sea_states), strict=True
            )
            return Climate.of(heights, periods, shares, period=period, gamma=gamma, spreading=spreading)
        if str(self.scatter) == "cheater":
            return Climate.cheater(gamma, spreading)
        if str(self.scatter) in BUILT_IN:
            with as_file(files("fe_pipeline.loads") / "data" / f"{self.scatter}.csv") as path:
                table = read_scatter(path, self.period)
        else:
            table = read_scatter(self.scatter, period)
        states = (table.heights, table.periods, table.probabilities)
        return Climate.of(*states, period=table.period, gamma=gamma, spreading=spreading)


class RouteArea(Area):
    """An area, and the share of the time at sea that is spent in it."""

    name: str = ""
    share: Share


class Waves(Area):
    """One sea area, or a route through `areas`. `spreading` is "none", or the power of the cosine."""

    areas: tuple[RouteArea, ...] = ()
    spreading: Annotated[float | Literal["none"], BeforeValidator(_spreading)] | None = None

    def _sources(self) -> int:
        return super()._sources() + bool(self.areas)

    def climate(self) -> Climate:
        usual = max(BUILT_IN.get(str(area.scatter), (1.0, 2.0))[1] for area in self.areas or (self,))
        spreading = None if isinstance(self.spreading, str) else self.spreading or usual
        if not self.areas:
            return self._climate(self, spreading)
        climates = []
        for number, area in enumerate(self.areas, 1):
            with blaming(f"areas[{number}]"):
                climates.append(area._climate(self, spreading))
        return Climate.route(climates, [area.share for area in self.areas])
