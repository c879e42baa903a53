"""A flaw's account of its loads, its defaults, and what would change its verdict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fe_pipeline.failure import Criteria
from fe_pipeline.failure.stage import Shares
from fe_pipeline.failure.verdicts import LoadedCrack
from fe_pipeline.loads.rao import STANDARD_LOADS
from fe_pipeline.loads.usual import HORIZONTAL_RATIO, STILL_WATER_RATIO
from fe_pipeline.studies.flaw.inputs import Load
from fe_pipeline.studies.what_if import RESIDUAL, Change, residual_default, residual_entry, steel_turning_points
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, LoadEntry, TurningPoint, Variable

_HORIZONTAL, _STEADY = "load.moments.horizontal", "load.steady"
_ONE_SIGN = "load.both_signs"
"""With bending, the reference stresses are magnitudes, so the wave is tried in the sense of the steady load alone."""


def defaults(crack: LoadedCrack, load: Load, at_weld: bool) -> list[Default]:
    """A load that acts in both signs is a wave's, so still water goes with it.

    A saved transfer function may have a load case for the horizontal moment that the case does not name.
    """
    found = residual_default(crack.assessment, at_weld)
    if load.both_signs and load.steady is None and _held(crack, 1.0):
        usual = f"a steady load of {STILL_WATER_RATIO:g} of the amplitude"
        senses = [{_STEADY: sense * STILL_WATER_RATIO, _ONE_SIGN: bool(load.bending)} for sense in (1, -1)]
        found.append(Default("still-water load", _STEADY, usual, senses, minor=True))
    if "horizontal" in crack.present.load_cases and "horizontal" not in crack.direction:
        vertical = abs(crack.direction.get("vertical", 0.0))
        usual = f"a horizontal moment of {HORIZONTAL_RATIO:g} of the vertical, at any phase"
        angles = np.radians([-90, -60, -30, -15, 0, 15, 30, 60, 90]).tolist()
        choices = [{_HORIZONTAL: angle} for angle in angles]
        found += [Default("horizontal moment", _HORIZONTAL, usual, choices, minor=True)] * bool(vertical)
    return found


def answer(crack: LoadedCrack, changes: Changes) -> Answer:
    if RESIDUAL in changes:
        crack = replace(crack, assessment=crack.assessment.replace(residual_ratio=changes[RESIDUAL]))
    if _STEADY in changes:
        crack = replace(crack, steady=_held(crack, changes[_STEADY]))
    if changes.get(_ONE_SIGN):
        crack = replace(crack, direction=_held(crack, np.sign(changes[_STEADY])), both_signs=False)
    if (angle := changes.get(_HORIZONTAL)) is not None:  # A point of the ellipse that the two moments trace.
        vertical = crack.direction["vertical"]
        turned = {"vertical": vertical * np.cos(angle), "horizontal": HORIZONTAL_RATIO * vertical * np.sin(angle)}
        crack = replace(crack, direction={**crack.direction, **turned})
    margin = crack.least_margin()
    return Answer(margin >= 1, _excess(margin), f"a safety margin of {margin:.3g}", hides=True)


def turning_points(crack: LoadedCrack, met: bool, critical_length: float | None) -> Iterator[TurningPoint]:
    """`critical_length` is the least, and None where the solution ends first."""
    known = crack.growing.lengths
    length = Variable("Crack length", "mm", float(crack.present.lengths[0]), known.min(), known.max())
    yield TurningPoint(length, met, critical_length)
    margin, load = crack.least_margin(), Variable.about("Factor on the load", "", 1.0, ratio=100)
    yield TurningPoint(load, met, margin if load.low <= margin <= load.high else None)

    def of_steel(change: Change, _: object) -> float:
        steel = change(Criteria(crack.material, crack.assessment))
        return _excess(replace(crack, assessment=steel.assessment).least_margin())

    def of_steady(factor: float, _: object) -> float:
        steady = {name: factor * amount for name, amount in (crack.steady or {}).items()}
        return _excess(replace(crack, steady=steady).least_margin())

    yield from steel_turning_points(Criteria(crack.material, crack.assessment), met, of_steel)
    if crack.steady and crack.combined(crack.present.K, crack.steady).any():
        yield Variable("Factor on the steady load", "", 1.0, 0.0, 10.0, worse=0).turning(met, of_steady)


def account(crack: LoadedCrack, load: Load, residual: float) -> LoadAccount:
    """Under that `residual` stress, in MPa."""
    present, steady = crack.present, crack.steady or {}
    K = present.along_fronts("K")[0].reshape(len(present.load_cases), -1)

    def parts(shares: Shares) -> np.ndarray:
        return np.asarray(np.array([shares.get(name, 0.0) for name in present.load_cases])[:, None] * K)

    scaled = parts(crack.direction)
    scaled = scaled * np.copysign(1, scaled.sum(axis=0)) if crack.both_signs else scaled
    effects, secondary = scaled + parts(steady), present.along_fronts("K_residual")[0].ravel()
    point = int((effects.sum(axis=0) + np.maximum(residual * secondary, 0)).argmax())
    entries = []
    for name, effect in zip(present.load_cases, effects[:, point].tolist(), strict=True):
        held, amount, unit, source = steady.get(name), crack.direction.get(name), "MPa", "as given"
        if load.moments is None:
            own = load if amount else load.steady or load
            name, stress = ("bending", own.bending) if not own.membrane else ("membrane", own.membrane)
            source += f", with {own.bending * load.factor:g} MPa of bending" * bool(own.membrane and own.bending)
            source += ", and K from its profile" * bool(own.profile)
            name, held, amount = f"{name} stress", held and held * stress, amount and amount * stress
        else:
            unit = STANDARD_LOADS.get(name, ("",))[0]
        if held is None and amount is None:
            entries.append(LoadEntry("service", name, unit, use="undriven"))
        else:
            entries.append(LoadEntry("service", name, unit, held, amount, source, effect))
    entries.append(residual_entry("service", Criteria(crack.material, crack.assessment), residual, secondary[point]))
    return LoadAccount(
        entries,
        basis="The cyclic part is the load that the safety margin multiplies, and both parts include any "
        "concentration. The shares are of K_I where that is largest, before any relief of residual stress.",
    )


def _held(crack: LoadedCrack, ratio: float) -> Shares:
    """That `ratio` of the loads that still water has too."""
    return {name: ratio * amount for name, amount in crack.direction.items() if name in ("load", "vertical")}


def _excess(margin: float) -> float:
    return float(-np.log(np.clip(margin, 1e-9, 1e9)))
