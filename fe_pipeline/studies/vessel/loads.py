"""The [loads] table of a vessel: a table of moments, a rule's waves, or the sea."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, blaming, leave_out, suggest, warn
from fe_pipeline.inputs import read_moment_exceedance
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.local_loads import LocalLoads
from fe_pipeline.inputs.moment_table import MomentExceedance
from fe_pipeline.inputs.raos.table import standard_name
from fe_pipeline.inputs.sea import SeaLoads, Segment, StillWater
from fe_pipeline.inputs.sea.profile import Time
from fe_pipeline.inputs.sea.sea_loads import HorizontalRatio, Name, SegmentLoads
from fe_pipeline.inputs.sea.waves import Share
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.loads import RuleWaves, Ship, StillWaterLoad, Whipping
from fe_pipeline.loads.climate import normalised
from fe_pipeline.loads.loading import Exposure, Loading, Span
from fe_pipeline.loads.table_loading import TableLoading
from fe_pipeline.model import Model
from fe_pipeline.studies.what_if import name_absent_horizontal
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS, UNIT_MOMENTS
from fe_pipeline.submodel.surface_loads import LocalLoad
from fe_pipeline.units import YEAR


class TableCondition(Model):
    """A loading condition of the table, with its `share` of the time at sea and its own still water."""

    name: Name
    share: Share | None = None
    still_water: StillWater | None = None


class _CountedLoads(Model):
    """Distributions that have no periods, and so take the `cycles` of a life.

    A year and a `voyage` need the calendar `life`.
    """

    cycles: Annotated[float, Field(ge=1)] = 1e8
    life: Time | None = None
    at_sea: Annotated[float, Field(gt=0, le=1, strict=True)] = 0.85
    voyage: Time | None = None
    still_water: StillWater | None = None
    whipping: Whipping | None = None

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.voyage and not self.life:
            raise InputError("is needed to count a voyage's cycles; add it, as '20 year'", key="life")
        return self

    def _exposures(self) -> dict[Span, Exposure]:
        if self.life is None:
            if "at_sea" in self.model_fields_set:
                warn("loads.at_sea has no effect without the calendar life; add loads.life, or remove it")
            return {"life": Exposure(self.cycles)}
        seconds: dict[Span, float] = {"life": self.at_sea * self.life, "year": self.at_sea * YEAR}
        if self.voyage:
            seconds["voyage"] = self.voyage
        rate = self.cycles / seconds["life"]
        return {span: Exposure(rate * time, time / (self.voyage or time)) for span, time in seconds.items()}


class RuleWaveLoads(_CountedLoads):
    """The `rule_waves` at one section, beside its still water."""

    rule_waves: RuleWaves

    @property
    def ship(self) -> Ship:
        return self.rule_waves.ship

    def loadings(self, load_cases: tuple[str, ...], shear_centre: float | None = None) -> list[Loading]:
        """`shear_centre` is the height of the hull's, in mm, where that is known."""
        with blaming("rule_waves"):
            waves = self.rule_waves.loading(load_cases, shear_centre)
        with blaming("still_water"):
            still = self.still_water.loads([waves.position], self.ship)[0] if self.still_water else StillWaterLoad()
        return [replace(waves, still_water=still, exposures=self._exposures())]


class VibratingSea(SeaLoads):
    """The sea, with an allowance for `whipping` and springing."""

    whipping: Whipping


class TableLoads(_CountedLoads):
    """A table of moment against probability of exceedance in one cycle.

    Still water is added only to a table that is `wave_only`; that from a rule or from curves needs the `ship` and the
    `segments`. `correlation` is that of the two moments.
    """

    exceedance: InputTableFile
    correlation: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.0
    horizontal_ratio: HorizontalRatio = None
    wave_only: bool = False
    conditions: tuple[TableCondition, ...] = ()
    ship: Ship | None = None
    segments: tuple[Segment, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.whipping and not self.wave_only:
            raise InputError("is for the waves alone; set wave_only = true if the table is of those", key="whipping")
        if not self.wave_only and (self.still_water or any(each.still_water for each in self.conditions)):
            raise InputError(
                "would be counted twice if the table holds it already, as Table 5.5 of SSC-430 does; remove it, or set "
                "wave_only = true if the table is of wave moments alone",
                key="still_water",
            )
        if len({each.name for each in self.conditions}) < len(self.conditions):
            raise InputError("two have the same name; name each differently", key="conditions")
        return self

    def loadings(self, load_cases: tuple[str, ...]) -> list[Loading]:
        rows = read_moment_exceedance(self.exceedance)
        known, own = list(dict.fromkeys(row.condition for row in rows)), {each.name: each for each in self.conditions}
        for name in sorted(own.keys() - set(known)):
            raise InputError(f"{name!r} is not in {self.exceedance.name}; {suggest(name, known)}", key="conditions")
        given = [own[name].share if name in own else None for name in known]
        if None in given and any(share is not None for share in given):
            raise InputError(f"give a share for each of {', '.join(known)}, or for none", key="conditions")
        shares = given if None in given else normalised(given, "shares of the loading conditions").tolist()  # type: ignore[arg-type]
        segments = list(dict.fromkeys(str(row.segment) for row in rows))
        self._name_idle_keys(rows[0], segments)
        still = {name: self._still_water(own.get(name), segments) for name in known}
        return [
            TableLoading(
                condition=row.condition,
                segment=row.segment,
                share=shares[known.index(row.condition)],
                load_cases=load_cases,
                still_water=still[row.condition][segments.index(str(row.segment))],
                curves=row.curves,
                exposures=self._exposures(),
                correlation=self.correlation,
                horizontal_ratio=self.horizontal_ratio,
                position=self._position(str(row.segment)),
            )
            for row in rows
        ]

    def _name_idle_keys(self, row: MomentExceedance, segments: list[str]) -> None:
        horizontal = row.horizontal if self.horizontal_ratio is None else self.horizontal_ratio
        if self.correlation and not horizontal:
            warn("loads.correlation has no effect, as there is no horizontal moment; add that, or remove it")
        for name in (str(each.name) for each in self.segments if each.name is not None):
            if name not in segments:
                leave_out(f"the segment {name!r} is not in {self.exceedance.name}; {suggest(name, segments)}")

    def _still_water(self, condition: TableCondition | None, segments: list[str]) -> list[StillWaterLoad]:
        still = (condition and condition.still_water) or self.still_water
        if not still:
            return [StillWaterLoad()] * len(segments)
        with blaming("still_water"):
            return still.loads([*map(self._position, segments)], self.ship)

    def _position(self, segment: str) -> float | None:
        places = {str(number if s.name is None else s.name): s.position for number, s in enumerate(self.segments, 1)}
        return places.get(segment)


def _source(given: Any) -> str:
    keys = given.keys() if isinstance(given, dict) else ()
    if "rule_waves" in keys or isinstance(given, RuleWaveLoads):
        return "by rule"
    at_sea = "exceedance" not in keys and any(key in keys for key in ("waves", "profile", "response", "ship"))
    if isinstance(given, VibratingSea) or (at_sea and "whipping" in keys):
        return "vibrating sea"
    return "sea" if at_sea or isinstance(given, SeaLoads) else "table"


VesselLoads = Annotated[
    Annotated[TableLoads, Tag("table")]
    | Annotated[RuleWaveLoads, Tag("by rule")]
    | Annotated[SeaLoads, Tag("sea")]
    | Annotated[VibratingSea, Tag("vibrating sea")],
    Discriminator(_source),
]


def whipping_of(loads: VesselLoads) -> Whipping | None:
    return loads.whipping if isinstance(loads, _CountedLoads | VibratingSea) else None


def local_cases(table: LocalLoads, loads: VesselLoads) -> LocalCases:
    """The `table` [local_loads] in the loading conditions of the `loads`."""
    if isinstance(loads, SeaLoads):
        return LocalCases.of(table, loads)
    with blaming("loads"):
        rows = read_moment_exceedance(loads.exceedance) if isinstance(loads, TableLoads) else ()
    return LocalCases.of(table, None, [row.condition for row in rows] or ["service"], loads.ship)


def loadings(
    loads: VesselLoads,
    load_cases: tuple[str, ...],
    local: Sequence[LocalLoad],
    wanted: Sequence[str],
    shear_centre: float | None = None,
    fluids: LocalCases | None = None,
) -> tuple[Loading, ...]:
    """One for each loading condition and segment.

    Of the load cases, `local` are those that act on plating, and `wanted` the girder loads that were asked for.
    `shear_centre` is the height of the hull's in mm, for a rule's torsion. `fluids` are those of the sea and tanks.
    """
    with blaming("loads"):
        if isinstance(loads, TableLoads):
            found = loads.loadings(load_cases)
        elif isinstance(loads, RuleWaveLoads):
            found = loads.loadings(load_cases, shear_centre)
        else:
            found = [_of_sea(each, load_cases, local, wanted) for each in loads.compute()]
        if any(each.still_water.deviation and "voyage" not in each.spans for each in found):
            raise InputError(
                "a still-water moment with a variation is drawn afresh for each voyage; give its duration, as '30 day'",
                key="profile.voyage" if isinstance(loads, SeaLoads) else "voyage",
            )
    if fluids:
        found = [fluids.added_to(each) for each in found]
    if whipping := whipping_of(loads):
        found = [each.with_factors(whipping.factors) for each in found]
    name_idle_loads(found, wanted)
    conditions = {each.condition for each in found}
    for load in local:
        for name in sorted(set(load.conditions or ()) - conditions):
            message = f"{load.name!r} names no loading condition {name!r}; {suggest(name, conditions)}"
            raise InputError(message, key="load_cases")
    return tuple(found)


def name_idle_loads(found: Sequence[Loading], wanted: Sequence[str]) -> None:
    """The load cases that nothing drives, of those on plating or `wanted`; and the loads that drive nothing."""
    undriven = [name for name in found[0].load_cases if all(name in each.undriven for each in found)]
    undriven = [name for name in undriven if name not in found[0].sources]  # In head seas, she does not roll.
    if idle := [name for name in undriven if name in wanted or name not in GIRDER_LOADS]:
        leave_out(f"the loads do not drive {_listed(idle)}, so no assessment holds that; give sea loads with its RAO")
    if unused := list(dict.fromkeys(name for each in found for name in each.unused)):
        leave_out(
            f"no load case takes the loads {_listed(unused)}, so they drive nothing; add them to [load_cases] or to a "
            "deck's hull.load_cases, or give a table of components its y"
            + "; or set loads.horizontal_ratio = 0"
            * ("horizontal" in unused)
        )
    name_absent_horizontal(found, "loads")


def _of_sea(
    sea: SegmentLoads, load_cases: tuple[str, ...], local: Sequence[LocalLoad], wanted: Sequence[str]
) -> Loading:
    units, patches = sea.response.raos.units, {load.name: load for load in local}
    if "vertical" not in units:
        raise InputError("has no RAO of the vertical moment; add it", key="response.rao")
    raos = {name: name for name in load_cases if name in (*UNIT_MOMENTS, *wanted) and name in units}
    for name, load in patches.items():
        if sea.condition in (load.conditions or [sea.condition]):
            raos[name] = rao = standard_name(load.rao or name)
            if units.get(rao) != load.unit:
                fitting = [each for each, unit in units.items() if unit == load.unit]
                remedy = f"add it, or set its `rao`: {suggest(rao, fitting)}" if fitting else "add it"
                raise InputError(
                    f"has no RAO {rao!r} in {load.unit} for the load case {name!r}; {remedy}", key="response"
                )
    return sea.loading(load_cases, raos)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
