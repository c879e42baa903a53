"""The stress at a growing crack, and its loading, from the [load] table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError, blaming, leave_out, note, suggest, warn
from fe_pipeline.fatigue.growth import Blocks, CyclicStress, Spectrum, WeibullRanges
from fe_pipeline.fatigue.growth.combination import Static, WaveCombination, has_nominal_stress, stress_cycles
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.moment_table import read_moment_exceedance
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import Loading, MixedLoading, TableLoading
from fe_pipeline.loads.clock import Clock
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth.load_tables import LoadTable, MomentTable
from fe_pipeline.studies.what_if import name_absent_horizontal, name_undriven


@dataclass(frozen=True)
class Stresses:
    """What was read or computed once: the `spectrum`, unless it is Weibull's, and the rule's own `figures`.

    `influence` is the stress in MPa that a unit of each load case gives the initial crack, and a stress that the case
    gives is that of `load_case`. Either one load case is `cycled`, or several are in a `combination`; in a handbook
    detail all are in proportion. `static` names those held steady beside them. `block` is the cycles of a history.
    `still_water` is a rule's moment in N mm, which acts unless the case gives a static load. `held` has the amounts of
    the `local` load cases, and of any still water of its own, in each loading condition; each distinct mix of them
    ends `static`.
    """

    influence: Mapping[str, float]
    spectrum: Spectrum | None
    clock: Clock | None
    block: float = 1.0
    figures: Mapping[str, float] = field(default_factory=dict)
    load_case: str = "vertical"
    cycled: str = "vertical"
    static: tuple[Static, ...] = ()
    loading: Loading | None = None
    combination: WaveCombination | None = None
    still_water: float | None = None
    local: LocalCases | None = None
    held: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


def stresses_of(
    load: LoadTable,
    crack: TransferFunction | Mapping[str, float],
    shear_centre: float | None = None,
    local: LocalCases | None = None,
) -> Stresses:
    """Read and compute what no sample changes.

    The `crack` is the transfer function at its initial size, or a handbook detail's stress per unit of each moment.
    `shear_centre` is the height of the hull's in mm, for a rule's torsion.
    `local` are the load cases of the sea and tanks.
    """
    first = crack if isinstance(crack, TransferFunction) else None
    influence = dict(zip(first.load_cases, first.stress[0].tolist(), strict=True)) if first else crack
    assert isinstance(influence, Mapping)
    if (load.rule or load.still_water is not None) and "vertical" not in influence:
        raise InputError("needs a load case named 'vertical'; give the stress instead", key="still_water")
    name = load.load_case or ("vertical" if "vertical" in influence or not first else first.load_cases[0])
    if first and name not in influence:
        raise InputError(f"there is no load case {name!r}; {suggest(name, influence)}", key="load_case")
    found = Stresses(influence, Blocks.of(1.0) if load.is_constant else None, None, load_case=name, cycled=name)
    for other in sorted(load.steady_loads.keys() - influence.keys()):
        remedy = suggest(other, influence) if influence else "give load.steady"
        raise InputError(f"there is no load case {other!r}; {remedy}", key="steady_loads")
    if local:
        found = replace(found, local=local, held={condition: local.steady(condition) for condition in local.draughts})
    period, at_sea, voyage = load.period, load.at_sea or 1.0, load.voyage
    if load.record:
        with blaming("history" if load.history else "histogram"):
            counted, own = load.record.counted()
        found, period = replace(found, spectrum=counted, block=float(counted.counts.sum())), period or own
    elif load.rule:
        with blaming("rule"):
            spectrum, figures = load.rule.cycle_of(influence["vertical"])
        found = replace(found, spectrum=spectrum, figures=figures, cycled="vertical")
        if load.rule.cycle == "wave" and not load.has_static:
            sense = "hogging" if influence["vertical"] > 0 else "sagging"
            found = replace(found, still_water=figures[f"still_water_{sense}"])
    elif load.in_waves:
        with blaming("sea" if load.sea else "exceedance" if load.exceedance else "rule_waves"):
            found, own = _in_waves(load, found, first, shear_centre)
        if load.sea:
            period, at_sea, voyage = own, load.sea.profile.at_sea, load.sea.profile.voyage
    if load.design_life and not period:
        raise InputError("is needed with design_life, to turn cycles into time; add it", key="period")
    found = replace(found, clock=Clock(load.exposure / period, at_sea, voyage) if period else None)
    return _with_static(load, found, first) if first else found


def _in_waves(
    load: LoadTable, found: Stresses, first: TransferFunction | None, shear_centre: float | None
) -> tuple[Stresses, float | None]:
    """With the cycles of a sea, a table or a rule; and their mean period, if it is known."""
    names = tuple(found.influence)
    loading: Loading
    if load.exceedance:
        loading, expected = _table_loading(load.exceedance, names), {"horizontal"}
    elif load.rule_waves:
        loading, expected = load.rule_waves.loading(names, shear_centre), {"horizontal", "torsion"}
        load.rule_waves.name_gaps("load", load.whipping, found.influence.get("vertical", 0.0))
    else:
        assert load.sea is not None
        loading = _sea_loading(load.sea, names, found.local)
        for each in (each for each in loading.conditions if found.local and each.still_water.source):
            found = replace(
                found, held={**found.held, each.condition: {**each.held, "vertical": each.still_water.moment}}
            )
        expected = {name for each in loading.conditions for name in each.raos} | {"horizontal"}
    if load.whipping:
        loading = loading.with_factors(load.whipping.factors)
    expected |= {*load.steady_loads, *(found.local.units if found.local else ())}
    if not (driven := [name for name, scale in zip(names, loading.scales, strict=True) if scale]):
        raise InputError(f"drives none of the load cases {', '.join(names)}; give loads of those names")
    if idle := [name for name in loading.undriven if name not in expected]:
        name_undriven(names, idle, "give sea loads with its RAO, as 0 if it does not act")
        note(f"no wave load drives {_listed(idle)}, so that adds nothing to the cycles; add one if it matters")
    unasked = ["horizontal"] * (not first and load.has_closed_forms)  # That is tried as a default.
    if unused := [name for name in loading.unused if name not in unasked]:
        moduli = " and ".join(f"load.{name}_modulus" for name in unused if name in ("horizontal", "torsion"))
        remedy = "use a transfer function that has them" + f", or give {moduli}" * bool(moduli and not first)
        remedy += ", or add torsion to a hull's [load_cases]" * bool(first and "torsion" in unused)
        leave_out(f"no load case takes the loads {_listed(unused)}, so they drive nothing; {remedy}")
    if first:
        name_absent_horizontal([loading], "load.sea" if load.sea else "load.exceedance")
    if first and (len(driven) > 1 or not has_nominal_stress(first, loading)):
        combination = WaveCombination(loading, first, load.design_exceedance)
        spectrum, period = combination.cycles
        return replace(found, spectrum=spectrum, loading=loading, combination=combination), period
    spectrum, period = stress_cycles(loading, np.array(list(found.influence.values())))
    return replace(found, spectrum=spectrum, loading=loading, cycled=driven[0]), period


def _with_static(load: LoadTable, found: Stresses, first: TransferFunction) -> Stresses:
    """With the names of the steady loads that are not in proportion to the cycles."""
    cycled = [] if found.combination else [found.cycled]
    stressed = [found.load_case] * (load.steady is not None)
    for name in (*cycled, *stressed):
        if not found.influence[name] or not first.K[0, first.load_cases.index(name)].any():
            raise InputError(f"{name!r} gives no stress or no K at the crack; name another", key="load_case")
    held = dict.fromkeys([*stressed, *["vertical"] * (load.still_water is not None), *load.steady_loads])
    if not found.loading:
        acting = (found.cycled, *held, *(found.local.units if found.local else ()))
        name_undriven(
            first.load_cases,
            [each for each in first.load_cases if each not in acting],
            "add it to load.steady_loads, as 0 if it does not act",
        )
    mixes = {tuple(each.items()): each for each in found.held.values()}
    return replace(found, static=(*(name for name in held if name not in cycled), *mixes.values()))


def cyclic_stress(load: LoadTable, stresses: Stresses, waves: Any, stress: Any) -> CyclicStress:
    """With factors on the cycles and on all the stress. Any number of the `load` may be a column of samples."""
    scale: Any = 1.0
    steady: Any = 0.0
    static: dict[str, Any] = {name: 0.0 for name in stresses.static if isinstance(name, str)}
    mixes = [each for each in stresses.static if not isinstance(each, str)]
    alternatives = [sum(amount * stresses.influence[name] for name, amount in each.items()) for each in mixes]
    if load.steady is not None and stresses.load_case in static:
        static[stresses.load_case] = load.steady / stresses.influence[stresses.load_case]
    elif load.steady is not None:
        steady = load.steady
    if load.still_water is not None and "vertical" in static:
        static["vertical"] = static["vertical"] + load.still_water
    elif load.still_water is not None:
        steady = steady + load.still_water * stresses.influence["vertical"]
    elif stresses.still_water is not None:
        steady = stresses.still_water * stresses.influence["vertical"]
    for name, amount in load.steady_loads.items():
        if name in static:
            static[name] = static[name] + amount
        else:
            steady = steady + amount * stresses.influence[name]
    if load.is_constant:
        signed = load.stress_range
        if signed is None:
            amount_range: Any = load.factor_range if load.moment_range is None else load.moment_range
            signed = amount_range * stresses.influence[stresses.load_case]
        scale = np.abs(np.asarray(signed))
        if not load.has_static:
            ratio = 0.0 if load.stress_ratio is None else np.minimum(load.stress_ratio, 0.999)
            steady = steady + np.asarray(signed) * (1 + ratio) / (2 * (1 - ratio))
    spectrum = stresses.spectrum
    if spectrum is None:
        assert load.weibull is not None
        shape = np.maximum(load.weibull.shape, 0.1)
        spectrum = WeibullRanges(load.weibull.extreme_range / np.log(load.weibull.cycles) ** (1 / shape), shape)
    factor = load.concentration * stress
    return CyclicStress(
        spectrum=spectrum,
        scale=scale * factor * waves,
        steady=steady * factor,
        static=tuple(amount * factor for amount in (*static.values(), *[1.0] * len(mixes))),
        static_stress=(sum(a * stresses.influence[name] for name, a in static.items()) + max(alternatives, default=0.0))
        * factor,
        alternatives=tuple(each * factor for each in alternatives),
    )


def _table_loading(table: MomentTable, load_cases: tuple[str, ...]) -> TableLoading:
    rows = read_moment_exceedance(table.file)
    for key in ("condition", "segment"):
        wanted, known = getattr(table, key), {str(getattr(row, key)) for row in rows}
        if wanted is None and len(known) > 1:
            raise InputError(f"{table.file.name} has several; name one of {', '.join(sorted(known))}", key=key)
        if wanted is not None and str(wanted) not in known:
            raise InputError(f"{wanted!r} is not in {table.file.name}; {suggest(str(wanted), known)}", key=key)
        rows = tuple(row for row in rows if wanted is None or str(getattr(row, key)) == str(wanted))
    row, curve = rows[0], rows[0].vertical
    if table.correlation and not (row.horizontal or table.horizontal_ratio):
        raise InputError(f"{table.file.name} has no horizontal moment; remove it", key="correlation")
    if curve.probabilities[0] < 0.1:
        warn(
            f"{table.file.name} starts at an exceedance of {curve.probabilities[0]:.3g}, and most growth comes from "
            "commoner cycles, for which log Q was extended in a straight line; add rows up to 0.1, or use load.sea"
        )
    place: dict[str, Any] = {
        "condition": row.condition,
        "segment": row.segment,
        "horizontal_ratio": table.horizontal_ratio,
    }
    return TableLoading(**place, load_cases=load_cases, curves=row.curves, correlation=table.correlation)


def _sea_loading(sea: SeaLoads, load_cases: tuple[str, ...], local: LocalCases | None) -> MixedLoading:
    segments = sea.compute()
    if len({each.segment for each in segments}) > 1:
        raise InputError("the RAOs have several, and a crack is in one; name it", key="segments")
    if not all(set(load_cases) & set(each.response.loads) for each in segments):
        raise InputError(f"there is no RAO of {' or '.join(load_cases)}; add one", key="response")
    conditions = [each.loading(load_cases) for each in segments]
    return MixedLoading.of([local.added_to(each) for each in conditions] if local else conditions)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
