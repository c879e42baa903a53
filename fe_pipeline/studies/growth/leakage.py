"""How far a growing crack opens, and what flows through it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.failure.leak import LITRES_AN_HOUR, Leak
from fe_pipeline.fatigue.growth import CyclicStress
from fe_pipeline.fatigue.growth.life import Life, StageLife
from fe_pipeline.report import Table
from fe_pipeline.sif.crack_opening import with_opening
from fe_pipeline.sif.handbook import CentreCrackedPanel, CrackedLongitudinal, Detail, EdgeCrackedPlate
from fe_pipeline.sif.local_loading import plating_at
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.flaw.inputs import SavedTransfer
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.studies.growth.words import span
from fe_pipeline.submodel.fluid_loads import head_across
from fe_pipeline.units import Floats, Values

_SHOWN = 6


@dataclass(frozen=True)
class Openings:
    """At each row of a crack's course, (rows, 2): under the steady loads, and in the cycle that opens it most.

    `widths` are in mm and `areas` in mm², at mid-thickness; they are NaN while the crack is not through. `flows` are in
    mm³/s under a difference of `pressure` in MPa, and 0 until it leaks. The liquid has that `density`.
    """

    life: Life
    widths: Floats
    areas: Floats
    flows: Floats | None = None
    pressure: float | None = None
    density: float | None = None

    @classmethod
    def of(cls, growing: Growing, life: Life) -> Self | None:
        """With every input at its median. None if no stage of that `life` has an opening."""
        found, flows = np.full((len(life.lengths), 2, 2), np.nan), np.zeros((len(life.lengths), 2))
        leak, stages, loading = _leak(growing), growing.geometry.stages, growing.median_stress
        pressure = None
        for stage in life.stages:
            if not (transfers := _transfers(growing, stage)):
                continue
            lengths = life.lengths[stage.rows] - stages[stage.number].behind
            rises = growing.wasting.rise(growing.stresses, life.elapsed[stage.rows]) if growing.wasting else 1.0
            found[stage.rows] = _opened(growing, loading, transfers, lengths, rises)
            if leak and _is_in_plating(growing, stage):
                pressure = leak.difference or 0.0
                thickness = _thickness(growing, stage) or 0.0
                flows[stage.rows] = leak.flow(found[stage.rows, 0], lengths[:, None], thickness, pressure)
        if np.isnan(found).all():
            return None
        return cls(
            life,
            found[:, 1],
            found[:, 0],
            None if pressure is None else flows,
            pressure,
            leak.density if leak else None,
        )

    def columns(self) -> dict[str, Floats]:
        """For `growth.csv`."""
        named = {"opening width [mm]": self.widths, "opening area [mm**2]": self.areas}
        named |= {} if self.flows is None else {"flow [l/h]": self.flows / LITRES_AN_HOUR}
        return {prefix + name: each[:, n] for name, each in named.items() for n, prefix in enumerate(("", "peak "))}

    def fields(self) -> dict[str, Any]:
        """Its part of `results.json`: some rows of the course."""
        named = {"width": self.widths, "area": self.areas} | ({} if self.flows is None else {"flow": self.flows})
        rows = [
            {"cycles": self.life.elapsed[row], "length": self.life.lengths[row]}
            | {prefix + name: each[row, n] for name, each in named.items() for n, prefix in enumerate(("", "peak_"))}
            for row in self._rows()
        ]
        return {"opening": rows} | ({} if self.pressure is None else {"leak_pressure": self.pressure})

    def table(self, growing: Growing) -> Table:
        named = {"Width [mm]": self.widths, "Area [mm²]": self.areas}
        title = "The opening under the steady loads (and in the largest cycle)"
        if self.flows is not None and self.pressure is not None:
            named["Flow [litres an hour]"] = self.flows / LITRES_AN_HOUR
            title += f", and the flow under {1000 * self.pressure:.3g} kPa"
        rows = [
            [span(float(self.life.elapsed[row]), growing.stresses.clock), f"{self.life.lengths[row]:.4g}"]
            + ["{} ({})".format(*map(_figure, each[row])) for each in named.values()]
            for row in self._rows()
        ]
        return Table(title, ["After", "Length [mm]", *named], rows)

    def assumptions(self, leak: Leak | None) -> Iterator[str]:
        yield (
            "The opening is elastic, at mid-thickness, and includes that of any residual stress as if it were uniform. "
            "Yielding at the tips would widen it."
        )
        if leak and self.flows is not None:
            rough = f", a friction factor of {leak.friction_factor:g}" if leak.friction_factor else ""
            yield (
                f"The leak is a steady flow through a clean, elliptical slit, of a liquid of {self.density:g} kg/m³ "
                f"and {leak.viscosity:g} mm²/s, with laminar friction{rough} and a discharge coefficient of "
                f"{leak.discharge_coefficient:g}. Roughness, rust and dirt lower it. The head does not change."
            )

    def _rows(self) -> list[int]:
        """The first and last of each stage that has an opening, and some between."""
        stages = [each.rows for each in self.life.stages if np.isfinite(self.widths[each.rows.start, 0])]
        count = max(2, _SHOWN // len(stages))
        return sorted({round(row) for each in stages for row in np.linspace(each.start, each.stop - 1, count)})


def check_leak(case: GrowthTables) -> None:
    """Refuse a [leak] for which the case gives no opening, thickness or head."""
    if (leak := case.leak) is None:
        return
    detail = case.detail
    if isinstance(detail, Detail) and _through_detail(detail) is None:
        raise InputError(f"the detail {detail.type!r} has no opening in a plate; remove it", key="leak")
    if isinstance(detail, Detail) and case.material is None:
        raise InputError("a crack's opening needs its Young's modulus; add it", key="material")
    if isinstance(detail, SavedTransfer) and TransferFunction.load(detail.file).opening_area is None:
        raise InputError("holds no opening, which [leak] needs; solve a through crack again", key="detail.file")
    known = leak.thickness or getattr(detail, "thickness", None) or case.hull
    if leak.has_friction and not known:
        raise InputError("friction needs the plate's; add it, or set viscosity = 0", key="leak.thickness")
    if leak.difference is None and case.local_loads is None:
        raise InputError("this is required, or else a pressure; add it, such as '20 m'", key="leak.head")


def _leak(growing: Growing) -> Leak | None:
    """The case's. Unless it has a head of its own, that is the greatest across the plating in any loading condition."""
    leak, hull = growing.case.leak, growing.hull
    if leak is None or leak.difference is not None or hull is None:
        return leak
    point, normal = plating_at(hull.layout.structure, hull.site.placed)
    if reaches := hull.members.reaches:
        point, normal = reaches[-1].origin.frame.origin, reaches[-1].origin.frame.axes[2]
    heads = [head_across(hull.parent.surface_loads, each, point, normal) for each in growing.stresses.held.values()]
    if (head := max(filter(None, heads), key=lambda each: each.pressure, default=None)) is None:
        warn("no liquid has a head across the plating at the crack, so nothing leaks; give leak.head if one may")
        return None
    density = leak.density if "density" in leak.model_fields_set else head.density
    return leak.model_copy(update={"pressure": head.pressure, "density": density})


def _is_in_plating(growing: Growing, stage: StageLife) -> bool:
    own = growing.hull and growing.hull.span_of(stage.number)
    return not (growing.hull and own) or growing.hull.members.in_plating(own)


def _thickness(growing: Growing, stage: StageLife) -> float | None:
    own = growing.hull and growing.hull.span_of(stage.number)
    return own.thickness if own else getattr(growing.case.detail, "thickness", None)


def _through_detail(detail: Detail) -> Detail | None:
    """The one whose K gives the opening, with uniform residual stress."""
    if detail.depth_key:
        width = getattr(detail, "width")  # noqa: B009
        return EdgeCrackedPlate(width=width) if detail.crack == "corner" else CentreCrackedPanel(width=width)
    if detail.crack not in ("through", "edge") or isinstance(detail, CrackedLongitudinal):
        return None
    return detail.model_copy(update={"residual_shape": None}) if hasattr(detail, "residual_shape") else detail


def _transfers(growing: Growing, stage: StageLife) -> Sequence[TransferFunction]:
    """Those that hold the opening in a stage, by rising length. A handbook's is per unit stress."""
    case = growing.case
    if not growing.geometry.stages[stage.number].is_through:
        return []
    if isinstance(case.detail, Detail):
        if case.material is None or (detail := _through_detail(case.detail)) is None:
            return []
        bending = case.load.bending_ratio * (not case.detail.depth_key)
        whole = detail.transfer_function(detail.lengths(), {"stress": 1.0}, {"stress": bending})
        return [with_opening(whole, whole, case.material.youngs_modulus)]
    found = growing.hull.solutions_in(stage.number) if growing.hull else []
    if isinstance(case.detail, SavedTransfer):
        found = [TransferFunction.load(case.detail.file)]
    return [each for each in found if each.opening_area is not None]


def _opened(
    growing: Growing, loading: CyclicStress, transfers: Sequence[TransferFunction], lengths: Floats, rises: Values
) -> Floats:
    """(lengths, area and width, steady and greatest). The load cases are combined first, and a closed crack has 0.

    By each length, corrosion has multiplied the primary stress by its entry of `rises`.
    """
    from scipy.interpolate import PchipInterpolator

    known, first = np.unique(np.concatenate([each.lengths for each in transfers]), return_index=True)
    per_load, per_residual = (
        np.concatenate(
            [np.stack([getattr(each, f"opening_{name}{tail}") for name in ("area", "width")], 1) for each in transfers]
        )[first, ..., 1]
        for tail in ("", "_residual")
    )
    combined = _combined(growing, loading, transfers[0].load_cases, per_load)
    residual = np.ravel(loading.residual)[0] * per_residual[..., None]
    powers = np.array([[2], [1]])
    primary, secondary = (
        PchipInterpolator(known, each / known[:, None, None] ** powers)(lengths.clip(known[0], known[-1]))
        for each in (combined, residual)
    )
    smooth = primary * np.reshape(rises, (-1, 1, 1)) + secondary
    return np.asarray(np.maximum(smooth, 0.0) * lengths[:, None, None] ** powers)


def _combined(growing: Growing, loading: CyclicStress, names: Sequence[str], values: Floats) -> Floats:
    """(..., steady and greatest), of `values` (..., load cases) per unit load."""
    stresses, exceedance = growing.stresses, growing.case.load.design_exceedance
    steady, conditions = np.zeros(values.shape[:-1]), []
    for load, amount in zip(stresses.static, loading.static, strict=True):
        if isinstance(load, str):
            steady += np.ravel(amount)[0] * values[..., names.index(load)]
        else:
            conditions.append(np.ravel(amount)[0] * values @ [load.get(name, 0.0) for name in names])
    steady += np.max(conditions, axis=0) if conditions else 0.0
    if stresses.combination:
        rise = np.ravel(loading.scale)[0] * np.apply_along_axis(stresses.combination.amplitude, -1, values)
        return np.stack([steady, steady + rise], axis=-1)
    per_stress = values[..., 0]
    if not isinstance(growing.case.detail, Detail):
        per_stress = values[..., names.index(stresses.cycled)] / stresses.influence[stresses.cycled]
    _, means, shares = loading.spectrum.classes(False)
    mean = np.ravel(loading.steady + loading.scale * (means * shares).sum())[0]
    ends = [np.ravel(each)[0] * per_stress for each in replace(loading, static_stress=0.0).extremes(exceedance)]
    return steady[..., None] + np.stack([mean * per_stress, np.maximum(*ends)], axis=-1)


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"
