"""A growing crack's account of its loads, its defaults, and what would change its verdict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from fe_pipeline.failure import Criteria
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.loads import Loading, MixedLoading, StillWaterLoad
from fe_pipeline.loads.account import load_entries
from fe_pipeline.loads.rao import STANDARD_LOADS
from fe_pipeline.loads.usual import HORIZONTAL_RATIO, MODULUS_RATIO, STILL_WATER_RATIO, usual_still_water
from fe_pipeline.reliability.variables import unit_exponential
from fe_pipeline.studies.growth.criterion import Criterion
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.reliability import reliability_of
from fe_pipeline.studies.growth.samples import WAVES, Sampler
from fe_pipeline.studies.growth.uncertain import with_samples
from fe_pipeline.studies.growth.words import span
from fe_pipeline.studies.sweep.changes import changed_case
from fe_pipeline.studies.what_if import residual_default, residual_entry, residual_variable, toughness_variable
from fe_pipeline.units import MN_M, Floats
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, LoadEntry, TurningPoint, Variable

_RESIDUAL = "assessment.residual"
_STEPS = 200
"""Of integration, in a search."""


def defaults(growing: Growing) -> list[Default]:
    return [*residual_default(growing.case.assessment, growing.at_weld), *_static(growing), *_horizontal(growing)]


def _static(growing: Growing) -> Iterator[Default]:
    """In the sense that opens the crack."""
    case, load, stresses = growing.case, growing.case.load, growing.stresses
    if load.has_static or any("vertical" in each for each in stresses.held.values()):
        return
    if (loading := stresses.loading) and "vertical" in loading.load_cases:
        waves = load.sea or load.rule_waves
        wave, ship = loading.scales[loading.load_cases.index("vertical")], waves.ship if waves else None
        moment = usual_still_water(wave, ship, loading.position)[stresses.influence["vertical"] < 0]
        usual = f"a still-water moment of {moment / MN_M:.4g} MN m"
        choices = [{"load.still_water": moment}]
        yield from [Default("still-water moment", "load.still_water", usual, choices, not waves)] * bool(moment)
    elif load.weibull and (case.assessment or (case.law and case.law.stages() is None)):  # The mean stress counts.
        stress = STILL_WATER_RATIO * load.weibull.extreme_range / 2
        usual = f"a steady stress of {stress:.3g} MPa"
        yield Default("steady stress", "load.steady", usual, [{"load.steady": stress}], minor=True)


def _horizontal(growing: Growing) -> Iterator[Default]:
    load, loading = growing.case.load, growing.stresses.loading
    waves, changes, usual = load.sea or load.exceedance, {}, []
    if loading is None or waves is None or waves.horizontal_ratio == 0 or "vertical" in loading.undriven:
        return
    key = f"load.{'sea' if load.sea else 'exceedance'}.horizontal_ratio"
    if not loading.has_horizontal():
        changes[key] = HORIZONTAL_RATIO
        usual.append(f"a horizontal moment of {HORIZONTAL_RATIO:g} of the vertical")
    if load.section_modulus and not load.horizontal_modulus and (changes or load.has_closed_forms):
        changes["load.horizontal_modulus"] = MODULUS_RATIO * load.section_modulus
        usual.append(f"a horizontal modulus of {MODULUS_RATIO:g} times the vertical, as at the deck's edge")
        key = f"load.horizontal_modulus or {key}"
    elif "horizontal" not in loading.load_cases:  # Its load is named where it is read.
        return
    if changes:
        yield Default("horizontal moment", key, " on ".join(usual), [changes], minor=not load.sea)


def answer(criterion: Criterion, changes: Changes) -> Answer:
    """The life at the medians, and the probability where there is a target for it."""
    growing = criterion.growing
    if changes:
        given: Any = growing.case
        case: Any = changed_case(given.replace(fit=None) if given.fit else given, changes)
        growing = growing.under(case)
        life = _life(growing)
        sampled = criterion.has_target and criterion.reliability
        criterion = Criterion(growing, life, reliability_of(growing, life.cycles) if sampled else None)
    life, probability = criterion.life, criterion.probability
    if probability is not None:
        return Answer(criterion.met, math.log(max(probability, 1e-300)), f"a probability of {probability:.2g}")
    text = "an infinite life" if math.isinf(life.cycles) else f"a life of {span(life.cycles, growing.stresses.clock)}"
    met = bool(criterion.met) if criterion.required else criterion.met
    return Answer(
        met, -math.log(min(max(life.cycles, 1e-3), 1e30)), text if life.cycles else "no life", hides=not life.cycles
    )


def turning_points(criterion: Criterion, met: bool) -> Iterator[TurningPoint]:
    """Under a target, the period and the target itself are exact, and the other inputs are turned to first order.

    That is along the direction of the design point, at the distance which the target's reliability index asks for.
    """
    growing, found, clock = criterion.growing, criterion.reliability, criterion.growing.stresses.clock
    if criterion.within_target is not None and found and found.decision:
        decision, probability = found.decision, criterion.probability
        if found.schedule is None and (met or criterion.lasts is not False):
            yield TurningPoint(Variable("Target", "", decision.target, 1e-12, 1.0, -1), met, probability or None)
            whole = found.asked[-1].cycles - found.now
            name, unit, size, given = "Period", "cycles", 1.0, whole
            if decision.voyage and clock and clock.voyage:
                name, unit, size, given = "Voyage", "days", clock.rate * 86400, clock.voyage * clock.rate
            elif clock:
                unit, size = "s", clock.cycles(1.0)
            period = Variable(name, unit, given / size, given / size / 1000, whole / size)
            yield TurningPoint(period, met, None if decision.outlasts else decision.allowed / size or None)
            if (point := found.design_point) and probability and probability < 1:
                beta = point.beta + ndtri(probability) - ndtri(decision.target)
                sample = Sampler.of(growing).joint.values(beta * point.direction[None])
                for each in _of_life(growing, met, found.importance_at, sample):
                    yield replace(each, variable=replace(each.variable, name=f"{each.variable.name}, to first order"))
    elif criterion.within_target is None:
        voyage = clock.voyage * clock.rate if clock and clock.voyage else 1.0
        yield from _of_life(growing, met, criterion.required or voyage, {})


def _of_life(growing: Growing, met: bool, required: float, sample: Mapping[str, Floats]) -> Iterator[TurningPoint]:
    """Where the life is the `required` one, for one `sample` of the uncertain inputs or else at their medians."""
    case, crack, geometry = growing.case, growing.case.crack, growing.geometry

    def excess(changes: Mapping[str, Floats]) -> Floats:
        changed, shape = case, next(iter(changes.values())).shape
        if _RESIDUAL in changes:
            changed = case.model_copy(update={"assessment": steel.with_residual(0.0).assessment})
        for path in changes.keys() - sample.keys():
            changed = with_samples(changed, path, changes[path])
        values = {name: np.broadcast_to(changes.get(name, each), shape) for name, each in sample.items()}
        allowance = unit_exponential(values.pop(WAVES)) if WAVES in values else None
        lives = replace(growing, case=changed).grow(values, allowance, _STEPS).end.life
        return np.broadcast_to(np.log(required / np.clip(lives, 1e-3, 1e30)), shape)

    def scaled(variable: Variable, keys: Mapping[str, float | None], power: float = 1.0) -> TurningPoint:
        """With all those `keys` that have a value in proportion to that `power` of the `variable`."""
        held = {key: sample.get(key, own) for key, own in keys.items() if own}
        return variable.turning_of_batches(
            met, lambda each: excess({key: own * (each / variable.given) ** power for key, own in held.items()})
        )

    if geometry.part_through is not None and crack.second:
        name, given, known = "height" if crack.height else "depth", crack.second, geometry.part_through.depths
        name, last = f"Initial {name}, in the same shape", min(known[-1], crack.final_depth or math.inf)
        last = min(last, given * (crack.final_length or math.inf) / crack.whole_length(case.is_corner))
    else:
        assert geometry.through is not None
        name, given, known = "Initial length", crack.whole_length(case.is_corner), geometry.through.lengths
        last = min(known[-1], crack.final_length or math.inf)
    size = Variable(name, "mm", given, min(max(known[0], given / 100), given), max(0.999 * last, given))
    yield scaled(size, {f"crack.{key}": getattr(crack, key) for key in ("length", "depth", "height")})
    assert case.law is not None
    yield scaled(Variable.about("Factor on the cyclic load", "", 1.0), {"model_error.waves": case.model_error.waves})
    yield scaled(Variable.about("Factor on the rate of growth", "", 1.0, ratio=1000), {"law.factor": case.law.factor})
    if case.assessment and case.material:
        steel = Criteria(case.material, case.assessment)
        toughness, power = toughness_variable(steel)
        yield scaled(toughness, {"model_error.toughness": case.model_error.toughness}, power)
        if f"{_RESIDUAL}_ratio" not in sample and not (_RESIDUAL in sample and case.uncertain[_RESIDUAL].unit):
            residual = residual_variable(steel)
            scatter = sample.get(_RESIDUAL, residual.given) - residual.given
            yield residual.turning_of_batches(met, lambda each: excess({_RESIDUAL: each + scatter}))
        if any((static := {f"load.{key}": getattr(case.load, key) for key in ("steady", "still_water")}).values()):
            yield scaled(
                Variable(
                    "Factor on the steady load" + ", less its pressure" * bool(case.local_loads),
                    "",
                    1.0,
                    0.0,
                    10.0,
                    worse=0,
                ),
                static,
            )


def account(growing: Growing) -> LoadAccount:
    case, load, stresses, first = growing.case, growing.case.load, growing.stresses, growing.first
    assert first is not None
    points, factor = (
        first.along_fronts("K")[0].reshape(len(first.load_cases), -1).T,
        load.concentration * case.model_error.stress,
    )
    per_stress = factor * points[:, first.load_cases.index(stresses.load_case)]
    per_stress = per_stress / (first.stress[0, first.load_cases.index(stresses.load_case)] or np.inf)
    entries: list[LoadEntry] = []
    source, units = "as given", stresses.local.units if stresses.local else {}
    for condition, each in _conditions(growing).items():
        if each:
            still = each.still_water if load.still_water is None else StillWaterLoad(load.still_water, source=source)
            columns = [first.load_cases.index(name) for name in each.load_cases]
            own, point = load_entries(each.with_still_water(still), condition, factor * points[:, columns], units)
        else:
            own, point = _without_waves(growing, condition, first.load_cases, factor * points, per_stress)
        own = [entry for entry in own if entry.use != "undriven" or entry.load not in (*units, *load.steady_loads)]
        for name, amount in load.steady_loads.items():
            effect = factor * amount * points[point, first.load_cases.index(name)]
            own.append(
                LoadEntry(condition, f"steady {name}", STANDARD_LOADS.get(name, ("",))[0], amount, None, source, effect)
            )
        if load.steady is not None:
            effect = load.steady * per_stress[point]
            own.append(LoadEntry(condition, "steady stress", "MPa", load.steady, None, source, effect))
        if case.assessment and case.material:
            steel, residual = Criteria(case.material, case.assessment), case.assessment.residuals(case.material)
            own.append(
                residual_entry(condition, steel, float(residual[0]), first.along_fronts("K_residual")[0].flat[point])
            )
        entries += own
    return LoadAccount(
        entries,
        basis="The shares are of K_I at the initial crack, where that is largest, in the largest cycle and with every "
        "input at its median. In a sea that is the cycle at 1e-8. Loads are before any concentration.",
    )


def _conditions(growing: Growing) -> dict[str, Loading | None]:
    """The loading of each loading condition, where the cycles are waves."""
    loading, local = growing.stresses.loading, growing.stresses.local
    if isinstance(loading, MixedLoading):
        return {each.condition: each for each in loading.conditions}
    if local is None:
        return {loading.condition if loading else "service": loading}
    return {name: loading and local.added_to(replace(loading, condition=name)) for name in local.draughts}


def _without_waves(
    growing: Growing, condition: str, names: Sequence[str], points: Any, per_stress: Any
) -> tuple[list[LoadEntry], int]:
    """Of cycles that one load case or a stress has alone. `points` is K per unit load, (points, load cases)."""
    load, stresses = growing.case.load, growing.stresses
    still = stresses.still_water if load.still_water is None else load.still_water
    held = {key: 0.0 for key in ("steady", "still_water") if getattr(load, key) is not None}
    alone = load.model_copy(update=held | {"concentration": 1.0, "steady_loads": dict.fromkeys(load.steady_loads, 0.0)})
    cycles = alone.loading(replace(stresses, still_water=None, static=()), 1.0, 1.0)
    low, high = (float(np.ravel(each)[0]) for each in cycles.extremes(load.design_exceedance))
    if stresses.cycled != stresses.load_case:
        per_stress = points[:, names.index(stresses.cycled)] / stresses.influence[stresses.cycled]
    cyclic = np.maximum(low * per_stress, high * per_stress)
    steady = still * points[:, names.index("vertical")] if still else 0 * cyclic
    pressures = {
        name: amount * points[:, names.index(name)] for name, amount in stresses.held.get(condition, {}).items()
    }
    point = int((cyclic + steady + sum(pressures.values())).argmax())
    file = load.record and load.record.file
    source = file.name if file else load.rule.edition.name if load.rule else "as given"
    name = f"stress of {stresses.cycled}" if stresses.influence else "stress"
    entries = [LoadEntry(condition, name, "MPa", (low + high) / 2, (high - low) / 2, source, cyclic[point])]
    if still is not None:
        source = source if load.still_water is None else "as given"
        entries.append(LoadEntry(condition, "still water", "N*mm", still, None, source, steady[point]))
    if local := stresses.local:
        for name, words in local.sources(condition).items():
            amount = stresses.held[condition][name]
            entries.append(LoadEntry(condition, name, local.units[name], amount, None, words, pressures[name][point]))
    used = [stresses.cycled, *stresses.static]
    idle = [name for name in stresses.influence if name not in used]
    return entries + [
        LoadEntry(condition, each, STANDARD_LOADS.get(each, ("",))[0], use="undriven") for each in idle
    ], point


def _life(growing: Growing) -> Life:
    return Life.of(growing.grow(), growing.case.load.design_exceedance, False)
