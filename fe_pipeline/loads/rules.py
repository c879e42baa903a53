"""Rule loads along the hull. Each edition has its own coefficients, so each is its own class.

The formulas take L and B in m and give kN and kN m; what they return is in N and mm, hogging positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from fe_pipeline.errors import InputError, warn
from fe_pipeline.loads.rao import KNOT
from fe_pipeline.loads.ship import Ship, Speed
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length

_KN, _KN_M, _CM3, _CM4 = 1e3, 1e6, 1e3, 1e4
_SERVICE = {"unrestricted": 1.0, "Y": 0.9, "K50": 0.75, "K20": 0.66, "L1": 0.6, "L2": 0.6}
_Factor = Annotated[float, Field(gt=0, le=2, strict=True)]


@dataclass(frozen=True, eq=False, kw_only=True)
class RuleLoads:
    """One value a position, and None for what a rule does not give. The modulus and inertia are the least amidships.

    `wave_fatigue` is the vertical moment's amplitude for counting cycles. The torsion is about the shear centre.
    """

    rule: str
    validity: str
    wave_coefficient: float
    positions: Floats
    wave_hogging: Floats | None = None
    wave_sagging: Floats | None = None
    still_water_hogging: Floats | None = None
    still_water_sagging: Floats | None = None
    positive_shear: Floats | None = None
    negative_shear: Floats | None = None
    minimum_modulus: float | None = None
    minimum_inertia: float | None = None
    wave_fatigue: Floats | None = None
    wave_horizontal: Floats | None = None
    wave_torsion: Floats | None = None


def wave_coefficient(length: float) -> float:
    """C for L in m: 10.75 − ((300 − L)/100)^1.5 up to 300 m, and 10.75 − ((L − 350)/150)^1.5 above 350 m."""
    return float(10.75 - (max(300 - length, 0) / 100) ** 1.5 - (max(length - 350, 0) / 150) ** 1.5)


def critical_wave_height(ship: Ship) -> float:
    """H = (4.5 L − 0.007 L² + 103)/100 in m, as Schneider, Soares and Al-Qureshi (2017) give it."""
    length = ship.metres[0]
    _check("The critical wave height", [("L", length, 220, 305)])
    return (4.5 * length - 0.007 * length**2 + 103) / 100


class IacsS11(Model):
    """IACS UR S11 with UR S7. `material_factor` is k: 1, 0.78, 0.72 or 0.68 for a yield of 235, 315, 355 or 390 MPa.

    S11 has no still-water formula; the moments given are those that class societies use for early design.
    """

    name: Literal["iacs_s11"] = "iacs_s11"
    material_factor: Annotated[float, Field(gt=0, le=1, strict=True)] = 1.0

    def loads(self, ship: Ship, positions: ArrayLike) -> RuleLoads:
        (length, breadth, _), block, along = ship.metres, max(ship.block, 0.6), _fractions(ship, positions)
        rule = "IACS UR S11 (rev. 6) and S7"
        validity = _check(rule, [("L", length, 90, 500), ("Cb", ship.block, 0.6, 1)], "Cb is never taken below 0.6")
        slender, shallow = length / breadth, ship.breadth / (ship.depth or np.inf)
        for name, value, aside in (("L/B ≤ 5", slender, slender <= 5), ("B/D ≥ 2.5", shallow, shallow >= 2.5)):
            if aside:
                warn(f"{rule} sets aside ships with {name}, and this one has {value:.3g}. Compute the loads directly.")
        coefficient = wave_coefficient(length)
        base, ratio = coefficient * length**2 * breadth, block / (block + 0.7)
        shear = 0.3 * _KN * base / length * (block + 0.7)
        wave, still = _KN_M * base * _wave_shape(along), _KN_M * base * _still_shape(along)
        return RuleLoads(
            rule=rule,
            validity=f"L/B above 5; B/D under 2.5; {validity}",
            wave_coefficient=coefficient,
            positions=along * ship.length,
            wave_hogging=0.19 * block * wave,
            wave_sagging=-0.11 * (block + 0.7) * wave,
            still_water_hogging=(0.1225 - 0.015 * block) * still,
            still_water_sagging=-0.065 * (block + 0.7) * still,
            positive_shear=shear * _shear_shape(along, 1.59 * ratio, 1.0),
            negative_shear=-shear * _shear_shape(along, 0.92, 1.73 * ratio),
            minimum_modulus=_CM3 * self.material_factor * base * (block + 0.7),
            minimum_inertia=_CM4 * 3 * base * length * (block + 0.7),
        )


class IacsS11A(Model):
    """IACS UR S11A for container ships, from a transcription and the Korean Register's rules, which agree.

    The horizontal moment and the torsion are the Korean Register's, taken with S11A's fR and S11's wave coefficient,
    as its own definitions of those were not seen. The rule has no still-water moment, which is the loading manual's.
    """

    name: Literal["iacs_s11a"] = "iacs_s11a"
    waterplane_coefficient: float = Field(ge=0.4, le=1, strict=True, description="Cw, at the scantling draught.")
    bow_flare: float = Field(
        ge=0, le=10, strict=True, description="fBow = (A_deck − A_wl)/(0.2 L zf), forward of 0.8 L."
    )
    shear_centre: Length | None = Field(default=None, description="Its height above the keel, for the torsion.")

    def loads(self, ship: Ship, positions: ArrayLike) -> RuleLoads:
        (length, breadth, draught), block, along = ship.metres, ship.block, _fractions(ship, positions)
        waterplane, rule, route = self.waterplane_coefficient, "IACS UR S11A", 0.85
        if waterplane < block:
            raise InputError(f"is under the block coefficient of {block:.3g}; check both", key="waterplane_coefficient")
        limits = [("L", length, 90, 500), ("L/B", length / breadth, 5, 9), ("B/T", breadth / draught, 2, 6)]
        validity = _check(rule, [*limits, ("Cb", block, 0.55, 0.9)], "these ranges are recalled")
        hogging = min(0.3 * block / waterplane * draught**0.5, 1.1)
        sagging = max(4.5 * (1 + 0.2 * self.bow_flare) / (waterplane * block**0.5 * length**0.3), 1.0)
        base, coefficient = route * length**2 * waterplane * (breadth / length) ** 0.8, self._parameter(length, 315)
        moment, shear = 1.5 * _KN_M * base * length * coefficient, _KN * base * self._parameter(length, 330)
        hogged, sagged = (np.interp(along, [0, 0.35, last, 1], [0, 1, 1, 0]) for last in (0.55, 0.6))
        oblique = _KN_M * route * length * draught * wave_coefficient(length)
        torsion = None
        if self.shear_centre is not None:
            if ship.depth is None or self.shear_centre >= ship.depth:
                raise InputError("needs the ship's depth, and must lie below it; check both", key="shear_centre")
            fore = 0.5 + 0.03 * wave_coefficient(length)
            shape = np.interp(along, [0, 0.2, 0.35, 0.45, 0.55, 0.65, 0.8, 1], [0, 1, 1, 0.6, 0.6, fore, fore, 0])
            torsion = oblique * breadth * (0.005 * breadth + 0.44) * (1 - self.shear_centre / ship.depth) * shape
        positive = 5.2 * (0.3 + 0.7 * hogging), 5.7 * (0.25 + 0.75 * sagging)
        negative = 5.2 * (0.3 + 0.7 * sagging), 5.7 * hogging
        return RuleLoads(
            rule=rule,
            validity=f"{validity}; the shapes of the vertical loads along the hull are simplified",
            wave_coefficient=coefficient,
            positions=along * ship.length,
            wave_hogging=hogging * moment * hogged,
            wave_sagging=-sagging * moment * sagged,
            positive_shear=shear * _shear_shape(along, *positive, middle=4.0),
            negative_shear=-shear * _shear_shape(along, *negative, middle=4.0),
            wave_fatigue=moment * (hogged + sagged) / 2,
            wave_horizontal=0.25 * oblique * length * (1 + 0.0012 * length) * _wave_shape(along),
            wave_torsion=torsion,
        )

    def _parameter(self, length: float, reference: float) -> float:
        """The wave parameter C for L in m, with Lref = `reference` Cw^−1.3."""
        root = (length * self.waterplane_coefficient**1.3 / reference) ** 0.5
        return float(1 - 1.5 * (1 - root) ** 2.2 if root <= 1 else 1 - 0.45 * (root - 1) ** 1.7)


class Dnv2015(Model):
    """DNV's rules of 2015, as Schneider, Soares and Al-Qureshi (2017) give them. `f1` is 1 for mild steel."""

    name: Literal["dnv_2015"] = "dnv_2015"
    f1: Annotated[_Factor, Field(ge=1)] = 1.0
    harbour: bool = False

    def loads(self, ship: Ship, positions: ArrayLike) -> RuleLoads:
        (length, breadth, _), block, along = ship.metres, ship.block, _fractions(ship, positions)
        limits = [("L", length, 0, 350), ("L/B", length / breadth, 5, np.inf), ("Cb", block, 0.7, 1)]
        validity = _check("DNV 2015", [*limits, ("B/D", ship.breadth / (ship.depth or np.inf), 0, 2.5)])
        coefficient = 0.0792 * length if length <= 100 else wave_coefficient(length)
        base = coefficient * length**2 * breadth
        wave = _KN_M * base * _wave_shape(along) * (0.5 if self.harbour else 1.0)
        still = _KN_M * base * _still_shape(along)
        return RuleLoads(
            rule="DNV 2015",
            validity=validity,
            wave_coefficient=coefficient,
            positions=along * ship.length,
            wave_hogging=0.19 * block * wave,
            wave_sagging=-0.11 * (block + 0.7) * wave,
            still_water_hogging=(0.1225 - 0.015 * block) * still,
            still_water_sagging=-0.065 * (block + 0.7) * still,
            minimum_modulus=_CM3 * base * (block + 0.7) / self.f1,
        )


class Dnv1988(Model):
    """DNV's rules of 1988, as Huss and Lidvall (1990) give them. 1.7 times the wave moment is exceeded at 1e-8."""

    name: Literal["dnv_1988"] = "dnv_1988"
    f1: Annotated[_Factor, Field(ge=1)] = 1.0

    def loads(self, ship: Ship, positions: ArrayLike) -> RuleLoads:
        (length, breadth, _), along = ship.metres, _fractions(ship, positions)
        validity = _check("DNV 1988", [("L", length, 100, 350)], "wave moments are those at 1e-8 divided by 1.7")
        coefficient = wave_coefficient(length)
        base = _KN_M * coefficient * length**2 * breadth * (ship.block + 0.7)
        return RuleLoads(
            rule="DNV 1988",
            validity=validity,
            wave_coefficient=coefficient,
            positions=along * ship.length,
            wave_hogging=0.057 * base * _wave_shape(along),
            wave_sagging=-0.063 * base * _wave_shape(along),
            still_water_hogging=0.078 * base * _still_shape(along),
            still_water_sagging=-0.072 * base * _still_shape(along),
            minimum_modulus=(0.078 + 0.057) * base / (135 * self.f1),
        )


class TurkishLloyd2013(Model):
    """Turkish Lloyd's wave shear force of 2013, Q = Cw cL L B (Cb + 0.7) CQ, as Ertas and Yilmaz (2014) give it.

    CV is max(1, (V/(1.4 √L))^⅓) for a `speed` V, unless `speed_factor` gives it.
    """

    name: Literal["turkish_lloyd_2013"] = "turkish_lloyd_2013"
    service: Literal["unrestricted", "Y", "K50", "K20", "L1", "L2"] = "unrestricted"
    speed: Speed = 0.0
    speed_factor: _Factor | None = None
    length_coefficient: _Factor = 1.0

    def loads(self, ship: Ship, positions: ArrayLike) -> RuleLoads:
        (length, breadth, _), block, along = ship.metres, ship.block, _fractions(ship, positions)
        validity = _check("Turkish Lloyd 2013", [("L", length, 0, 500)])
        coefficient = _SERVICE[self.service] * (0.0857 * length if length < 90 else wave_coefficient(length))
        factor = self.speed_factor or max(1.0, (self.speed / KNOT / (1.4 * length**0.5)) ** (1 / 3))
        ratio = 0.19 * block / (0.11 * (block + 0.7))
        shear = 0.3 * _KN * coefficient * self.length_coefficient * length * breadth * (block + 0.7)
        return RuleLoads(
            rule="Turkish Lloyd 2013",
            validity=validity,
            wave_coefficient=coefficient,
            positions=along * ship.length,
            positive_shear=shear * _shear_shape(along, 0.92 * ratio, factor, bow=(factor - 1) / 0.3),
            negative_shear=-shear * _shear_shape(along, 0.92, ratio),
        )


Rule = Annotated[IacsS11 | IacsS11A | Dnv2015 | Dnv1988 | TurkishLloyd2013, Field(discriminator="name")]


def _fractions(ship: Ship, positions: ArrayLike) -> Floats:
    along = np.atleast_1d(np.asarray(positions, float)) / ship.length
    if not ((along >= 0) & (along <= 1)).all():
        raise InputError(f"must lie from 0 to the ship's length of {ship.length:g} mm", key="position")
    return along


def _wave_shape(along: Floats) -> Floats:
    return np.interp(along, [0, 0.4, 0.65, 1], [0, 1, 1, 0])


def _still_shape(along: Floats) -> Floats:
    return np.interp(along, [0, 0.1, 0.3, 0.7, 0.9, 1], [0, 0.15, 1, 1, 0.15, 0])


def _shear_shape(along: Floats, aft: float, fore: float, bow: float = 0.0, middle: float = 0.7) -> Floats:
    return np.interp(along, [0, 0.2, 0.3, 0.4, 0.6, 0.7, 0.85, 1], [0, aft, aft, middle, middle, fore, fore, bow])


def _check(rule: str, limits: Sequence[tuple[str, float, float, float]], note: str = "") -> str:
    """Warn of each (name, value, least, most) that is out of range, and return the ranges in words."""
    ranges = []
    for name, value, least, most in limits:
        span = (
            f"at least {least:g}" if np.isinf(most) else f"from {least:g} to {most:g}" if least else f"up to {most:g}"
        )
        ranges.append(f"{name} {span}{' m' if name == 'L' else ''}")
        if not least <= value <= most:
            warn(f"{rule} holds for {ranges[-1]}, and this ship has {value:.4g}. Compute the loads directly.")
    return "; ".join(filter(None, [*ranges, note]))
