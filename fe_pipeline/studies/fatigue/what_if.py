"""A fatigue sum's account of its loads, its defaults, and what would change its verdict."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fe_pipeline.fatigue.contributions import Contribution
from fe_pipeline.fatigue.resistance import NotchLife, Resistance
from fe_pipeline.inputs.raos.table import standard_name
from fe_pipeline.inputs.stresses.sea import SeaStress
from fe_pipeline.loads.usual import HORIZONTAL_RATIO, MODULUS_RATIO
from fe_pipeline.units import quantity
from fe_pipeline.verdict import Default, LoadAccount, LoadEntry, TurningPoint, Variable


def defaults(sea: SeaStress | None, resistance: Resistance) -> list[Default]:
    return [*_still_water(sea, resistance), *_horizontal(sea)] if sea else []


def _horizontal(sea: SeaStress) -> Iterator[Default]:
    """On either side of the ship, for a stress that has a coefficient for the vertical moment and none for this."""
    given = {standard_name(name): value for name, value in sea.coefficients.items()}
    if "vertical" not in given or "horizontal" in given or sea.horizontal_ratio == 0:
        return
    coefficient = quantity(given["vertical"], "MPa/(N*mm)") / MODULUS_RATIO
    usual, moment = f"a horizontal modulus of {MODULUS_RATIO:g} times the vertical", {}
    if sea.horizontal_ratio is None and any(x and x.rao for x in (sea.response, *(c.response for c in sea.conditions))):
        usual = f"a horizontal moment of {HORIZONTAL_RATIO:g} of the vertical on {usual}"
        moment = {"sea.horizontal_ratio": HORIZONTAL_RATIO}
    key = "sea.coefficients.horizontal"
    sides = [moment | {key: side * coefficient} for side in (1, -1)]
    yield Default("horizontal moment", key, usual, sides, minor=not sea.horizontal_ratio)


def _still_water(sea: SeaStress, resistance: Resistance) -> list[Default]:
    """Where the mean stress counts and a rule can give it."""
    if not (sea.ship and (isinstance(resistance, NotchLife) or resistance.correction)):
        return []
    stated = sea.still_water or "mean" in sea.model_fields_set or all(x.still_water for x in sea.conditions or [sea])
    if stated or "vertical" not in map(standard_name, sea.coefficients):
        return []
    senses = [{"sea.still_water": {"rule": sense}} for sense in ("hogging", "sagging")]
    return [Default("still-water moment", "sea.still_water", "the rule's still-water moment", senses)]


def turning_points(parts: Sequence[Contribution], resistance: Resistance, allowed: float) -> Iterator[TurningPoint]:
    damage = sum(part.damage for part in parts)
    met, damages = damage <= allowed, [part.damage_against_factor(resistance) for part in parts]
    yield Variable.about("Factor on the stress ranges", "", 1.0).turning(
        met, lambda factor, _: math.log(max(sum(each(factor) for each in damages), 1e-300) / allowed)
    )
    length = Variable.about("Factor on the number of cycles", "", 1.0, ratio=1e6)
    turn = allowed / damage if damage else math.inf
    yield TurningPoint(length, met, turn if length.low <= turn <= length.high else None)


def account(parts: Sequence[Contribution]) -> LoadAccount:
    entries = []
    for part in parts:
        cycles = part.counted.cycles if part.counted and part.count else None
        mean = float(np.average(cycles.means, weights=cycles.counts)) if cycles else part.mean
        source = "counted cycles" if part.counted else "stress spectra" if part.by_method else "a Weibull distribution"
        entries.append(LoadEntry("service", part.name, "MPa", mean, part.largest_range / 2, source, part.damage))
    basis = "An amplitude is the largest, or the one that is exceeded once. Stresses include any concentration."
    return LoadAccount(entries, "damage", basis)
