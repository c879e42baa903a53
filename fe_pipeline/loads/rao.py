"""Response amplitude operators: what a regular wave of 1 m amplitude does to the ship.

A heading is the direction in which the waves travel, anticlockwise from the bow seen from above: 0 is following sea,
90 comes from starboard and 180 is head sea. With the wave at cos(ωe t) amidships, a response is Re(H exp(i ωe t)),
so a positive phase is a lead. Frequencies are those of the waves, not of encounter.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from fe_pipeline.errors import InputError, warn
from fe_pipeline.units import Floats

Complex = NDArray[np.complex128]

KNOT = 1852 / 3.6
"""mm/s"""
EXCITATIONS = {
    "surge_force": ("N", 1), "sway_force": ("N", -1), "heave_force": ("N", 1),
    "roll_moment": ("N*mm", -1), "pitch_moment": ("N*mm", 1), "yaw_moment": ("N*mm", -1),
}  # fmt: skip
"""The wave's forces on the ship as a whole."""
STANDARD_LOADS = {
    "vertical": ("N*mm", 1), "horizontal": ("N*mm", -1), "torsion": ("N*mm", -1),
    "vertical_shear": ("N", 1), "horizontal_shear": ("N", -1), "vertical_acceleration": ("mm/s**2", 1),
    "surge": ("mm", 1), "sway": ("mm", -1), "heave": ("mm", 1),
    "roll": ("deg", -1), "pitch": ("deg", 1), "yaw": ("deg", -1), **EXCITATIONS,
}  # fmt: skip
"""The unit of each load known by name, and its sign when the waves come from the other side."""

_CLOSE_HEADINGS, _WIDEST_GAP = 30.0, 90.0


class Responses(Protocol):
    """The complex RAOs of several loads, for one place on the hull in one loading condition."""

    @property
    def units(self) -> Mapping[str, str]:
        """The unit of each load, by name. An RAO is in that unit per metre of wave amplitude."""

    @property
    def knots(self) -> Floats:
        """The frequencies, rising, at which the RAOs have corners. Outside them they are zero."""

    def at(self, speed: float, headings: Floats, frequencies: Floats) -> Complex:
        """(loads, headings, frequencies), at a speed in mm/s."""

    def check(self, speeds: Floats, headings: Floats, shares: Floats, frequencies: Floats, energy: Floats) -> None:
        """Warn or refuse where the RAOs do not reach.

        `shares` (speeds, headings) are of the waves met, and `energy` (frequencies) of the energy of the climate.
        """


@dataclass(frozen=True, eq=False)
class RaoCurve:
    """One load at one heading and speed, at rising frequencies. With no speed it holds at all of them."""

    heading: float
    frequencies: Floats
    values: Complex
    speed: float | None = None

    def at(self, frequencies: Floats) -> Complex:
        known = self.frequencies
        left = np.clip(np.searchsorted(known, frequencies) - 1, 0, len(known) - 2)
        inside = (frequencies >= known[0]) & (frequencies <= known[-1])
        along = (frequencies - known[left]) / np.diff(known)[left]
        return np.where(inside, blend(self.values[left], self.values[left + 1], along), 0)


def blend(first: Complex, second: Complex, along: Floats | float) -> Complex:
    """Linear in amplitude, and in phase the short way round. Blending real and imaginary parts would lose amplitude."""
    turn = np.angle(second * np.conj(first))
    turn = np.where(first * second == 0, 0.0, np.where(turn < 1e-9 - np.pi, np.pi, turn))
    start = np.angle(np.where(first == 0, second, first))
    return np.asarray(((1 - along) * np.abs(first) + along * np.abs(second)) * np.exp(1j * (start + along * turn)))


@dataclass(frozen=True, eq=False)
class TabulatedResponses:
    """RAOs from a table, interpolated in frequency, heading and speed.

    A load given for one side of the ship is mirrored to the other. `mirror` says what a load that is not a standard
    one turns into there: itself, "-name" for a change of sign, or another load, as for a port and a starboard patch.
    """

    curves: Mapping[str, Sequence[RaoCurve]]
    units: Mapping[str, str]
    mirror: Mapping[str, str] = field(default_factory=dict)
    source: str = "the RAO table"

    @property
    def knots(self) -> Floats:
        return np.unique(np.concatenate([curve.frequencies for curves in self.curves.values() for curve in curves]))

    def at(self, speed: float, headings: Floats, frequencies: Floats) -> Complex:
        found = []
        for load in self.units:
            slower, faster, along = self._speeds_round(load, speed)
            values = self._at_speed(load, slower, headings, frequencies)
            found.append(blend(values, self._at_speed(load, faster, headings, frequencies), along) if along else values)
        return np.array(found)

    def check(self, speeds: Floats, headings: Floats, shares: Floats, frequencies: Floats, energy: Floats) -> None:
        for load in self.units:
            gaps = np.zeros_like(shares)
            for row, speed in enumerate(speeds):
                for known in self._speeds_round(load, speed)[:2]:
                    gaps[row] = np.maximum(gaps[row], _neighbours(list(self._compass(load, known)), headings)[3])
            self._check_headings(load, headings, shares, gaps)
            self._check_mirror(load, headings, shares)
            self._check_speeds(load, speeds, shares.sum(axis=1))
            self._check_frequencies(load, frequencies, energy)

    def _speeds_round(self, load: str, speed: float) -> tuple[float | None, float | None, float]:
        known = sorted({curve.speed for curve in self.curves[load] if curve.speed is not None})
        if not known:
            return None, None, 0.0
        place = round(float(np.interp(speed, known, np.arange(len(known)))), 3)
        return known[int(place)], known[int(np.ceil(place))], place % 1

    def _image(self, load: str) -> tuple[str, int] | None:
        """The load whose RAO, times the sign, is this one's for waves from the other side."""
        pairs = {other.lstrip("-"): "-" * other.startswith("-") + one for one, other in self.mirror.items()}
        if name := (pairs | dict(self.mirror)).get(load):
            return name.lstrip("-"), -1 if name.startswith("-") else 1
        if load in STANDARD_LOADS:
            return load, STANDARD_LOADS[load][1]
        return (load, 1) if len(self.units) == 1 else None

    def _compass(self, load: str, speed: float | None) -> dict[float, tuple[RaoCurve, int]]:
        """Curves and their signs by rising heading."""
        found = {round(curve.heading, 6) % 360: (curve, 1) for curve in self.curves[load] if curve.speed == speed}
        sides = np.sin(np.radians(list(found)))
        if (sides.min() > -1e-9 or sides.max() < 1e-9) and (image := self._image(load)):
            mirrored = (curve for curve in self.curves[image[0]] if curve.speed == speed)
            found = {round(-curve.heading, 6) % 360: (curve, image[1]) for curve in mirrored} | found
        return dict(sorted(found.items()))

    def _at_speed(self, load: str, speed: float | None, headings: Floats, frequencies: Floats) -> Complex:
        compass = self._compass(load, speed)
        values = np.array([sign * curve.at(frequencies) for curve, sign in compass.values()])
        left, right, along, _ = _neighbours(list(compass), headings)
        return blend(values[left], values[right], along[:, None])

    def _check_headings(self, load: str, headings: Floats, shares: Floats, gaps: Floats) -> None:
        absent = (gaps > _WIDEST_GAP + 1e-6) & (shares > 0)
        if absent.any():
            lacking = headings[absent.any(axis=0)]
            named = ", ".join(f"{heading:g}" for heading in lacking[:8]) + (", ..." if len(lacking) > 8 else "")
            remedy = "add those headings, or change the profile's headings or the spreading"
            if self._image(load) is None:
                remedy += f", or say in 'mirror' what {load!r} becomes on the other side"
            raise InputError(
                f"{self.source} has no data on {load!r} for {100 * shares[absent].sum():.3g} % of the waves, those at "
                f"headings of {named} deg; {remedy}"
            )
        coarse = (gaps > _CLOSE_HEADINGS + 1e-6) & (shares > 0)
        if coarse.any():
            warn(
                f"For {100 * shares[coarse].sum():.3g} % of the waves, {self.source} has no data at the heading and "
                f"was interpolated across up to {gaps[coarse].max():g} deg. "
                f"Give headings at most {_CLOSE_HEADINGS:g} deg apart."
            )

    def _check_mirror(self, load: str, headings: Floats, shares: Floats) -> None:
        """A lone load of the user's own is mirrored as itself, which holds only on the centreline."""
        if load in STANDARD_LOADS or self.mirror or len(self.units) > 1:
            return
        given = np.round(np.sin(np.radians([curve.heading for curve in self.curves[load]])), 6)
        side = 1 if given.min() >= 0 else -1 if given.max() <= 0 else 0
        other = side * np.sin(np.radians(headings)) < -1e-6
        if given.any() and shares[:, other].any():
            warn(
                f"{self.source} gives {load!r} for waves from one side, and it was mirrored as if on the centreline. "
                f'Off it, give all headings; on it, say so with mirror = {{ {load} = "{load}" }}.'
            )

    def _check_speeds(self, load: str, speeds: Floats, shares: Floats) -> None:
        known = [curve.speed for curve in self.curves[load] if curve.speed is not None]
        if (
            known
            and (outside := np.abs(speeds - np.clip(speeds, min(known), max(known))) > 0.05 * KNOT)[shares > 0].any()
        ):
            warn(
                f"For {100 * shares[outside].sum():.3g} % of the time the speed is outside the {min(known) / KNOT:.3g} "
                f"to {max(known) / KNOT:.3g} kn of {self.source}; its nearest speed was used. Add the other speeds."
            )

    def _check_frequencies(self, load: str, frequencies: Floats, energy: Floats) -> None:
        """The response that is cut off is judged by holding each curve at its end values."""
        curves = self.curves[load]
        held = np.array([np.interp(frequencies, curve.frequencies, np.abs(curve.values)) ** 2 for curve in curves])
        ends = np.array([curve.frequencies[[0, -1]] for curve in curves])
        outside = (frequencies < ends[:, :1]) | (frequencies > ends[:, 1:])
        worst = int(np.argmax(outside @ energy))
        missed, whole = float(outside[worst] @ energy), (held @ energy).sum()
        lost = ((held * outside) @ energy).sum() / whole if whole else 0.0
        if missed > 0.25 or lost > 0.02:
            warn(
                f"{self.source} runs from {ends[worst, 0]:.3g} to {ends[worst, 1]:.3g} rad/s and misses "
                f"{100 * missed:.3g} % of the wave energy, which may hold {100 * lost:.3g} % of the variance of "
                f"{load!r}; the RAO is taken as zero there. Extend it, and check the unit of its frequencies."
            )


def _neighbours(known: Sequence[float], headings: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats, Floats]:
    """For each heading: the known ones on either side, the place between them, and their gap, 0 on a known one."""
    circle = np.array([known[-1] - 360, *known, known[0] + 360])
    wanted = np.round(headings, 6) % 360
    left = np.minimum(np.searchsorted(circle, wanted + 1e-3, side="right") - 1, len(known))
    past, gap = wanted - circle[left], np.diff(circle)[left]
    on = (past < 1e-3) | (gap - past < 1e-3)
    return (
        (left - 1) % len(known),
        left % len(known),
        np.where(on, np.round(past / gap), past / gap),
        np.where(on, 0, gap),
    )
