"""From the tables of a case to grown cracks, at the medians or for samples."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import InputError, blaming, collecting_warnings, suggest, warn
from fe_pipeline.fatigue.growth import (
    End,
    Geometry,
    Histories,
    Loading,
    SampledSteel,
    Strength,
    end_in_waves,
    end_under_peak,
    grow,
    handbook_geometry,
    strength,
    transfer_geometry,
)
from fe_pipeline.fatigue.growth.integration import FINE_STEPS
from fe_pipeline.fatigue.growth.tables import PartThroughTable
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.hulls import moments_of
from fe_pipeline.studies.flaw.inputs import SavedTransfer
from fe_pipeline.studies.growth.hull import HullCrack
from fe_pipeline.studies.growth.inputs import CrackSize
from fe_pipeline.studies.growth.loads import Stresses
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.studies.growth.uncertain import sampled
from fe_pipeline.submodel.local import MeshOptions
from fe_pipeline.units import Floats

_SMALL = -3.09
"""The normal score of the smallest initial crack that is solved by finite elements: one in a thousand is smaller."""
_STRONG = 4.0
"""Under uncertainty, cracks are solved until they fail with this many times the toughness, or by collapse."""


@dataclass(frozen=True)
class Grown:
    histories: Histories
    loading: Loading
    limits: Strength
    end: End


@dataclass(frozen=True)
class Growing:
    """A case with its geometry and its cycles worked out. `hull` has the finite-element solutions, if there are any."""

    case: GrowthTables
    geometry: Geometry
    stresses: Stresses
    hull: HullCrack | None = None
    stress_factor: float = 1.0

    @classmethod
    def of(cls, case: GrowthTables) -> Self:
        if case.assessment and case.material:
            case.assessment.resistance(case.material)
        length = case.crack.whole_length(case.is_corner)
        if isinstance(case.detail, Detail):
            with blaming("load.bending_ratio"):
                geometry = handbook_geometry(case.detail, case.load.bending_ratio)
            with blaming("crack"):
                case.detail.transfer_function([length], {"stress": 1.0}, depths=case.crack.second)
            moduli = {"vertical": case.load.section_modulus, "horizontal": case.load.horizontal_modulus}
            return cls._loaded(case, geometry, {name: 1 / each for name, each in moduli.items() if each}, "vertical")
        if isinstance(case.detail, SavedTransfer):
            transfer = TransferFunction.load(case.detail.file)
            with blaming("crack"):
                first = transfer.at(length)
            name, influence = _influence(first, case)
            if transfer.depths is not None:
                warn(
                    "the saved crack keeps the depth that it was solved with at each length, and does not break "
                    'through; to follow its shape, use a handbook detail or type = "hull"'
                )
            with blaming("detail.file"):
                return cls._loaded(case, transfer_geometry(transfer, name, influence[name]), influence, name)
        return cls._in_hull(case, length)

    @classmethod
    def _loaded(cls, case: GrowthTables, geometry: Geometry, influence: Mapping[str, float], name: str) -> Self:
        with blaming("load"):
            return cls(case, geometry, case.load.stresses(influence, name))

    @classmethod
    def check(cls, case: GrowthTables) -> None:
        """Raises whatever `InputError` can be found without finite elements."""
        if isinstance(case.detail, Detail | SavedTransfer):
            cls.of(case)
        else:
            cls._unsolved(case)

    @classmethod
    def _unsolved(cls, case: GrowthTables) -> HullCrack:
        assert case.hull is not None and case.material is not None
        assert not isinstance(case.detail, Detail | SavedTransfer)
        with collecting_warnings():  # Whatever is wrong with the load is found before the first solve.
            cls._loaded(case, Geometry(None), dict.fromkeys(moments_of(case.hull), 1e-10), "vertical")
        size = case.crack.whole_length(case.is_corner), case.crack.depth
        return HullCrack(case.detail, case.hull, case.material, case.mesh or MeshOptions(), size, _longest(case))

    @classmethod
    def _in_hull(cls, case: GrowthTables, length: float) -> Self:
        hull = cls._unsolved(case)
        name, influence = _influence(hull.first, case)
        start = cls._loaded(case, Geometry(None), influence, name)
        tough = case.model_error.model_copy(update={"toughness": _STRONG * case.model_error.toughness})
        strong = case.model_copy(update={"model_error": tough}) if case.uncertain or case.reliability else case

        def path(table: PartThroughTable) -> tuple[Floats, Floats]:
            whole = case.model_copy(update={"crack": case.crack.replace(final_length=None, final_depth=None)})
            histories = cls(whole, Geometry(None, table), start.stresses).grow(steps=100).histories
            return histories.lengths[0], histories.depths[0]

        def enough(geometry: Geometry) -> bool:
            grown = cls(strong, geometry, start.stresses).grow(steps=100)
            reached = geometry.through is None or geometry.through.lengths[-1] > 1.5 * length
            return bool(grown.histories.complete[0] or (grown.end.failed[0] and reached))

        return replace(start, geometry=hull.geometry(name, _smallest(case), _longest(case), path, enough), hull=hull)

    @property
    def meets_waves(self) -> bool:
        """Whether the time of failure depends on when a large enough wave comes."""
        law, load = self.case.law, self.case.load
        breaks = self.case.assessment or (law and (law.K_limit is not None or law.stress_limit is not None))
        return bool(breaks and (load.weibull or load.sea or load.exceedance))

    def grow(
        self, values: Mapping[str, Floats] | None = None, allowance: Floats | None = None, steps: int = FINE_STEPS
    ) -> Grown:
        """At the medians, or with these `values` of the uncertain inputs.

        With an `allowance` the cracks fail by `end_in_waves`, and otherwise under the design load.
        """
        case = sampled(self.case, self.case.uncertain, values or {})
        assert case.law is not None
        steel, residual = self._steel(case)
        loading = case.load.loading(self.stresses, case.model_error.waves, case.model_error.stress * self.stress_factor)
        loading = replace(loading, residual=residual, K_factor=case.model_error.K)
        finals = (np.inf if final is None else final for final in (case.crack.final_length, case.crack.final_depth))
        sizes = (case.crack.whole_length(case.is_corner), case.crack.second)
        histories = grow(
            self.geometry, case.law, loading, *sizes, final_length=next(finals), final_depth=next(finals), steps=steps
        )
        limits = strength(self.geometry, histories, case.law, loading, steel)
        if allowance is None:
            end = end_under_peak(histories, limits, loading, case.load.design_exceedance)
        else:
            end = end_in_waves(histories, limits, loading, allowance[:, None])
        return Grown(histories, loading, limits, end)

    def _steel(self, case: GrowthTables) -> tuple[SampledSteel | None, Any]:
        """With the residual stress. A model of toughness sees the median steel."""
        assessment, median = case.assessment, self.case.material
        if assessment is None or case.material is None or median is None:
            return None, 0.0
        names = ("yield_strength", "tensile_strength", "youngs_modulus")
        flat = {name: np.ravel(value) for name in names if np.ndim(value := getattr(case.material, name))}
        material = median.model_copy(update=flat)
        tested = median if assessment.toughness else material
        with collecting_warnings() if case is not self.case else nullcontext():  # The tails are meant to be extreme.
            resistance, residual = assessment.resistance(tested), assessment.residuals(material)
            method = assessment.method(median)
        gain = resistance.yield_strength - np.asarray(tested.yield_strength)
        strength = _column(np.asarray(material.yield_strength) + gain)
        tensile = None if median.tensile_strength is None else _column(np.asarray(material.tensile_strength) + gain)
        steel = SampledSteel(
            method=method,
            toughness=_column(resistance.K) * case.model_error.toughness,
            yield_strength=strength,
            tensile_strength=None if tensile is None else np.maximum(tensile, strength),
            youngs_modulus=_column(material.youngs_modulus),
            poisson_ratio=material.poisson_ratio,
        )
        return steel, _column(np.maximum(residual, 0.0))


def _column(values: Any) -> Any:
    return np.reshape(values, (-1, 1)) if np.size(values) > 1 else float(np.ravel(values)[0])


def _influence(first: TransferFunction, case: GrowthTables) -> tuple[str, dict[str, float]]:
    """The load case that gives K its course with size, and the stress of that one which matches a unit of each.

    They are matched in K, at the worst point of the initial crack.
    """
    name = case.load.load_case or ("vertical" if "vertical" in first.load_cases else first.load_cases[0])
    if name not in first.load_cases:
        raise InputError(f"there is no load case {name!r}; {suggest(name, first.load_cases)}", key="load.load_case")
    K, leading = first.K[0].reshape(len(first.load_cases), -1), first.load_cases.index(name)
    K, stress = K[:, np.abs(K[leading]).argmax()], first.stress[0, leading]
    if not stress * K[leading]:
        raise InputError(f"{name!r} gives no stress or no K at the crack; name another", key="load.load_case")
    moments = [abs(K[i]) for i, each in enumerate(first.load_cases) if each in ("vertical", "horizontal")]
    if case.load.sea and abs(K[leading]) < 0.2 * max(moments, default=0):
        warn(f"the load case {name!r} hardly opens this crack, yet sets how K varies; name another as load.load_case")
    return name, dict(zip(first.load_cases, (stress * K / K[leading]).tolist(), strict=True))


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
