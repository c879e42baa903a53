"""From the tables of a case to grown cracks, at the medians or for samples."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from fe_pipeline.errors import InputError, blaming, collecting_warnings, warn
from fe_pipeline.fatigue.growth import (
    CyclicStress,
    Geometry,
    SampledSteel,
    end_in_waves,
    end_under_peak,
    grow,
    handbook_geometry,
    strength,
)
from fe_pipeline.fatigue.growth.combination import proportional_values
from fe_pipeline.fatigue.growth.integration import FINE_STEPS
from fe_pipeline.fatigue.growth.life import Grown
from fe_pipeline.fatigue.growth.merging import Member, first_to_end
from fe_pipeline.fatigue.growth.sources import tabulated_geometry
from fe_pipeline.fatigue.growth.steel import sampled_steel
from fe_pipeline.fatigue.growth.tables import PartThroughTable, ThroughTable, static_of
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.studies.cracked.hulls import shear_centre_of
from fe_pipeline.studies.flaw.inputs import SavedTransfer
from fe_pipeline.studies.flaw.reported import Plate
from fe_pipeline.studies.growth.flaws import Grower, geometry_at, members_of
from fe_pipeline.studies.growth.hull import HullCrack
from fe_pipeline.studies.growth.hull_plate import HullPlate
from fe_pipeline.studies.growth.inputs import CrackSize
from fe_pipeline.studies.growth.loads import Stresses
from fe_pipeline.studies.growth.paths import PARTED, CrackPath, PathStart
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.growth.specimen import SpecimenDetail
from fe_pipeline.studies.growth.staging import check_event
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.studies.growth.uncertain import sampled
from fe_pipeline.studies.growth.wasting import LONGEST, Wasting
from fe_pipeline.studies.what_if import lies_at_weld
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.units import Floats

TOUGHNESS = "scatter of toughness"
"""The name of the normal score at which a toughness with a known distribution is sampled."""
_SMALL = -3.09
"""The normal score of the smallest initial crack that is solved by finite elements: one in a thousand is smaller."""
_STRONG = 4.0
"""Under uncertainty, cracks are solved until they fail with this many times the toughness, or by collapse."""


@dataclass(frozen=True)
class Growing:
    """A case with its geometry and its cycles worked out.

    `hull` has the finite-element solutions, if there are any, and `first` the transfer function of the initial crack.
    With a `plate`, its flaws may lie anywhere in that one's wall. Where a `ship` gave the plate its stress, the `case`
    is the equivalent one of a handbook detail.
    `wasting` is any corrosion that goes on. A crack that is grown step by step has a `path` in place of `hull`.
    """

    case: GrowthTables
    geometry: Geometry
    stresses: Stresses
    hull: HullCrack | None = None
    stress_factor: float = 1.0
    first: TransferFunction | None = None
    wasting: Wasting | None = None
    plate: Plate | None = None
    ship: HullPlate | None = None
    path: CrackPath | None = None

    @classmethod
    def of(cls, case: GrowthTables, check: Callable[["Growing"], object] | None = None) -> Self:
        """Before a hull is solved, `check` is given the case with its loads and no geometry."""
        if case.assessment and case.material:
            case.assessment.resistance(case.material)
        length, depth = case.crack.assessed(case.is_corner)
        if isinstance(case.detail, Detail):
            detail: Detail = case.detail
            ratio, reported = case.load.bending_ratio, case.reported()
            with blaming("load.bending_ratio"):
                geometry = geometry_at(reported.plate, ratio) if reported else handbook_geometry(detail, ratio)
            if reported:
                (detail, length, depth), *_ = map(reported.checked, reported.assessed())
            check_event(case.crack.until, (event for stage in geometry.stages for event in stage.events))
            with blaming("crack"):
                detail.transfer_function([length], {"stress": 1.0}, depths=depth)
            influence = {name: 1 / each for name, each in case.load.moduli.items()}
            membrane = influence or {"vertical": 1.0}
            bending = {name: case.load.bending_ratio * each for name, each in membrane.items()}
            first = detail.transfer_function([length], membrane, bending, depths=depth)
            return replace(
                cls._loaded(case, geometry, influence), first=first, plate=reported.plate if reported else None
            )
        if isinstance(case.detail, SavedTransfer):
            check_event(case.crack.until, ())
            transfer = TransferFunction.load(case.detail.file)
            with blaming("crack"):
                first = transfer.at(length)
            start = cls._loaded(case, Geometry(None), first)
            if transfer.depths is not None:
                warn(
                    "the saved crack keeps the depth that it was solved with at each length, and does not break "
                    'through; to follow its shape, use a handbook detail or type = "hull"'
                )
            with blaming("detail.file"):
                mixed = start.stresses.combination is not None
                return replace(start, geometry=tabulated_geometry(transfer, start._combined, between=mixed))
        if isinstance(case.detail, SpecimenDetail):
            assert case.material is not None
            return cls.from_start(case, PathStart.in_specimen(case.detail, case.material))
        if isinstance(case.detail, HullDetail) and case.detail.in_plate:
            ship = HullPlate.of(case, cls._rehearsed(case, check).stresses.loading)
            _warn_of_hull(case, ship.crack)
            return replace(cls.of(ship.case), ship=ship)
        hull = cls._unsolved(case, check)
        return cls.from_start(case, PathStart.in_hull(hull)) if case.follows_path else cls._in_hull(case, length, hull)

    @classmethod
    def from_start(cls, case: GrowthTables, start: PathStart) -> Self:
        """The crack of a `case`, grown along its path from that `start`."""
        loaded = cls._loaded(case, Geometry(None), start.first.transfer)
        path = CrackPath.of(start, loaded, replace(loaded, case=_strong(case)))
        return replace(loaded, geometry=path.geometry, path=path)

    @classmethod
    def _loaded(cls, case: GrowthTables, geometry: Geometry, crack: TransferFunction | Mapping[str, float]) -> Self:
        local = case.local_cases()
        with blaming("load"):
            first = crack if isinstance(crack, TransferFunction) else None
            centre = shear_centre_of(case.hull) if case.load.rule_waves else None
            growing = cls(case, geometry, case.load.stresses(crack, centre, local), first=first)
        if case.ongoing_corrosion and not growing.stresses.clock:
            raise InputError(
                "is needed for corrosion that goes on, to turn cycles into time; add it", key="load.period"
            )
        if local:
            local.name_gaps()
        if case.load.in_moments or case.load.record:
            low, high = case.load.loading(growing.stresses, 1.0, 1.0).extremes(case.load.design_exceedance)
            remedy = "check the units of the load, and of what turns it into stress"
            warn_if_implausible("working stress", "the largest range of stress at the crack", high - low, remedy)
        return growing

    def under(self, case: GrowthTables) -> Self:
        """The same crack in a `case` that has other loads or another steel. No more sizes are solved."""
        if self.path:
            start = self._loaded(case, Geometry(None), self.path.start.first.transfer)
            path = self.path.under(start)
            return replace(start, geometry=path.geometry, path=path, wasting=self.wasting)
        if self.hull is None:
            return replace(self.of(case), wasting=self.wasting)
        start = self._loaded(case, Geometry(None), self.hull.first)
        return replace(start, geometry=self.hull.retabulated(start._combined), hull=self.hull, wasting=self.wasting)

    def corroding(self) -> Self:
        """With any corrosion that goes on, followed for as long as the crack lasts or the case asks about."""
        case, clock, first = self.case, self.stresses.clock, self.first
        if not (case.ongoing_corrosion and clock and first):
            return self

        def solve(later: float) -> TransferFunction:
            if case.corrosion:
                return case.corrosion.after(first, later)
            assert case.hull is not None
            aged = self._unsolved(case.model_copy(update={"hull": case.hull.aged(later)}), None)
            return PathStart.in_hull(aged).first.transfer if self.path else aged.first

        asked = [case.load.required(clock) or 0.0]
        asked += [*case.reliability.cycles, *map(clock.cycles, case.reliability.times)] if case.reliability else []
        cycles = max(min(float(self.grow().end.life[0]), clock.cycles(LONGEST)), *asked)
        return replace(self, wasting=Wasting.of(case.ongoing_corrosion, cycles / clock.cycles(1.0), first, solve))

    @property
    def at_weld(self) -> bool:
        """Whether the crack starts at one."""
        assert self.first is not None
        if self.path:
            return bool(self.path.start.site and self.path.start.site.at_weld)
        if self.case.flaws or getattr(self.case.detail, "weld_features", None):
            return True
        return self.hull.site.at_weld if self.hull else lies_at_weld(self.case.detail, self.first)

    @classmethod
    def _rehearsed(cls, case: GrowthTables, check: Callable[["Growing"], object] | None) -> Self:
        """Whatever is wrong with the load is found before a hull's first solve."""
        with collecting_warnings():
            names = (*case.hull_load_cases, *(local.units if (local := case.local_cases()) else ()))
            loaded = cls._loaded(case, Geometry(None), dict.fromkeys(names, 1e-10))
            if check:
                check(loaded)
        return loaded

    @classmethod
    def _unsolved(cls, case: GrowthTables, check: Callable[["Growing"], object] | None) -> HullCrack:
        assert case.hull is not None and case.material is not None
        assert not isinstance(case.detail, Detail | SavedTransfer | SpecimenDetail)
        cls._rehearsed(case, check)
        size, local = case.crack.assessed(case.is_corner), case.local_cases()
        crack = HullCrack(
            case.detail,
            case.hull,
            case.material,
            case.mesh or MeshOptions(),
            size,
            _longest(case),
            case.load_cases,
            local,
        )
        check_event(case.crack.until, crack.events)
        _warn_of_hull(case, crack)
        return crack

    @classmethod
    def _in_hull(cls, case: GrowthTables, length: float, hull: HullCrack) -> Self:
        start = cls._loaded(case, Geometry(None), hull.first)
        strong = _strong(case)
        hull.refiner.whole_loads = sum(not isinstance(each, str) for each in start.stresses.static)

        def path(table: PartThroughTable) -> tuple[Floats, Floats]:
            whole = case.model_copy(update={"crack": case.crack.replace(final_length=None, final_depth=None)})
            # The first guess is the handbook's table, in which all loads are in proportion.
            stresses = start.stresses if static_of(table.values).size else replace(start.stresses, static=())
            histories = cls(whole, Geometry(None, table), stresses).grow(steps=100).histories
            return histories.lengths[0], histories.depths[0]

        def enough(geometry: Geometry) -> bool:
            grown = cls(strong, geometry, start.stresses).grow(steps=100)
            last = geometry.stages[-1]
            reached = not isinstance(last.table, ThroughTable) or last.behind + last.table.lengths[-1] > 1.5 * length
            return bool(grown.histories.complete[0] or (grown.end.failed[0] and reached))

        return replace(
            start, geometry=hull.geometry(start._combined, _smallest(case), _longest(case), path, enough), hull=hull
        )

    @property
    def median_stress(self) -> CyclicStress:
        """With every input at its median."""
        return self._steel_and_stress(self.case)[1]

    @property
    def meets_waves(self) -> bool:
        """Whether the time of failure depends on when a large enough wave comes."""
        law, load = self.case.law, self.case.load
        breaks = self.case.assessment or (law and (law.K_limit is not None or law.stress_limit is not None))
        return bool(breaks and (load.weibull or load.in_waves))

    def grow(
        self, values: Mapping[str, Floats] | None = None, allowance: Floats | None = None, steps: int = FINE_STEPS
    ) -> Grown:
        """At the medians, or with these `values` of the uncertain inputs.

        With an `allowance` the cracks fail by `end_in_waves`, and otherwise under the design load.
        """
        if self.plate is not None and not values and allowance is None and steps == FINE_STEPS:
            return first_to_end(self.members)[1]
        case, grown = self._grower(values, allowance, steps)
        if self.plate is not None:
            return first_to_end(members_of(case, self.plate, grown))[1]
        return grown(self.geometry, *case.crack.assessed(case.is_corner))

    @cached_property
    def members(self) -> list[Member]:
        """The flaws in its `plate` at the medians, and those that they merge into."""
        assert self.plate is not None
        case, grown = self._grower(None, None, FINE_STEPS)
        return members_of(case, self.plate, grown)

    def _grower(
        self, values: Mapping[str, Floats] | None, allowance: Floats | None, steps: int
    ) -> tuple[GrowthTables, Grower]:
        """The case with those `values`, and what grows a crack in it."""
        inputs = {name: each for name, each in (values or {}).items() if name != TOUGHNESS}
        case = sampled(self.case, self.case.uncertain, inputs)
        if values and TOUGHNESS in values and case.assessment:
            case = case.model_copy(update={"assessment": case.assessment.at_fractiles(ndtr(values[TOUGHNESS]))})
        law, exceedance = case.law, case.load.design_exceedance
        assert law is not None
        steel, loading = self._steel_and_stress(case)
        finals = (np.inf if final is None else final for final in (case.crack.final_length, case.crack.final_depth))
        until = PARTED.name if self.path else case.crack.until
        ends: dict[str, Any] = {"final_length": next(finals), "final_depth": next(finals), "until": until}
        ageing = self.wasting.ageing(self.stresses) if self.wasting else None

        def grown(geometry: Geometry, length: Any, depth: Any, **start: Any) -> Grown:
            histories = grow(geometry, law, loading, length, depth, **start, **ends, steps=steps, ageing=ageing)
            stress = ageing.at_nodes(loading, histories.cycles) if ageing else loading
            limits = strength(geometry, histories, law, stress, steel)
            if allowance is None:
                return Grown(histories, stress, limits, end_under_peak(histories, limits, stress, exceedance))
            return Grown(histories, stress, limits, end_in_waves(histories, limits, stress, allowance[:, None]))

        return case, grown

    def _steel_and_stress(self, case: GrowthTables) -> tuple[SampledSteel | None, CyclicStress]:
        """Of this case, or of a copy of it that holds samples."""
        error, steel = case.model_error, None
        loading = replace(
            case.load.loading(self.stresses, error.waves, error.stress * self.stress_factor), K_factor=error.K
        )
        if case.assessment and case.material and self.case.material:
            with (
                collecting_warnings() if case is not self.case else nullcontext()
            ):  # The tails are meant to be extreme.
                steel, residual = sampled_steel(case.assessment, case.material, self.case.material, error.toughness)
            steel, loading = steel.stronger(error.diagram), replace(loading, residual=residual)
        return steel, loading

    def _combined(self, transfer: TransferFunction, two_sizes: bool = False) -> Floats:
        """What growth tabulates, with the load cases combined at each size of the transfer function."""
        stresses, law = self.stresses, self.case.law
        if stresses.combination and law:
            return stresses.combination.values(transfer, law, self.median_stress, stresses.static, two_sizes)
        name = stresses.cycled
        return proportional_values(transfer, name, stresses.influence[name], stresses.static, two_sizes)


def _strong(case: GrowthTables) -> GrowthTables:
    tough = case.model_error.model_copy(update={"toughness": _STRONG * case.model_error.toughness})
    return case.model_copy(update={"model_error": tough}) if case.uncertain or case.reliability else case


def _warn_of_hull(case: GrowthTables, crack: HullCrack) -> None:
    if case.assessment:
        case.assessment.warn_of_plate(crack.thickness, through=case.crack.second is None)
    for name, load in {"sea": case.load.sea, "rule": case.load.rule, "rule_waves": case.load.rule_waves}.items():
        if load and load.ship:
            load.ship.warn_of_hull(f"load.{name}.ship", crack.hull_size)


def _longest(case: GrowthTables) -> float:
    """The greatest final length that must be solved for."""
    final = case.uncertain.get("crack.final_length")
    return float(final.from_normal(-_SMALL)) if final else case.crack.final_length or np.inf


def _smallest(case: GrowthTables) -> float:
    """The least initial depth, or else length, that must be solved for."""
    sizes: dict[str, Any] = {"crack": case.crack, "inspection.repair": case.inspection and case.inspection.repair}
    key = "depth" if case.crack.depth else "length"
    found = []
    for table, size in sizes.items():
        if isinstance(size, CrackSize):
            variable, median = case.uncertain.get(f"{table}.{key}"), getattr(size, key)
            found.append(max(float(variable.from_normal(_SMALL)), median / 10) if variable else median)
    return min(found)
