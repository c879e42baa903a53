"""The stress of beam theory in a hull: two bending moments, and Vlasov's torsion with the warping held at its ends.

A constant torque T is shared between St Venant's shear and the shear of warping, T = G J θ′ − E Iω θ‴. An end that is
held has θ′ = 0, and one that is free θ″ = 0. With k² = μ G J/(E Iω), the bimoment at a distance s aft of where it
vanishes is B = μ T sinh(k s)/(k cosh(k h)), h being the distance from there to a held end, and σ = B ω/Iω.
"""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.geometry.hull import GirderSection, Hull
from fe_pipeline.geometry.thin_walled import ThinWalledSection
from fe_pipeline.units import Floats

Warping = Literal["free", "held_aft", "held_fore", "held"]
HELD_ENDS: dict[Warping, tuple[bool, bool]] = {
    "free": (False, False),
    "held_aft": (True, False),
    "held_fore": (False, True),
    "held": (True, True),
}
"""Whether the aft end and the fore end are held."""
_SHEAR_LAG = 0.35
"""Within this many depths of a held end, a container ship's coaming has over 5 % more stress than the theory gives."""
_WEAK_DECKS = 0.05
"""The most that the deck between hatches may add to the stiffness in torsion of a section that counts as open."""


@dataclass(frozen=True)
class WarpingTorsion:
    """A unit torque, right-handed about x, on a `length` in mm of one `section`, whose ends warp as `warping` says."""

    section: ThinWalledSection
    length: float
    warping: Warping
    poisson_ratio: float = 0.3

    def bimoment(self, x: Floats) -> Floats:
        """B in N mm² for 1 N mm, at distances `x` in mm from the aft end."""
        return self._shared(x)[0]

    def normal(self, points: Floats) -> Floats:
        """σx (...) in MPa at `points` (..., 3). It warns of those beside a held end."""
        section, x = self.section, points[..., 0]
        near = _SHEAR_LAG * np.ptp(section.points[:, 1])
        if any(
            held and np.min(gap) < near for held, gap in zip(HELD_ENDS[self.warping], (x, self.length - x), strict=True)
        ):
            warn(
                f"within {near / 1000:.3g} m of a held end, shear lag may raise the stress of torsion by a quarter "
                "over that of beam theory; use the hybrid or the numeric route there"
            )
        return (
            self.bimoment(points[..., 0]) * section.warping_at(points[..., 1:]) / (section.warping_constant or np.inf)
        )

    def shear(self, points: Floats, normal: Floats) -> Floats:
        """τxy and τxz (..., 2) in MPa, at mid-thickness at `points` (..., 3) of a plate with that `normal` (3)."""
        share = self._shared(points[..., 0])[1][..., None]
        uniform, warping = np.moveaxis(self.section.shear_at(points[..., 1:], normal[1:]), -1, 0)
        return np.asarray((1 - share) * uniform + share * warping)

    def _shared(self, x: Floats) -> tuple[Floats, Floats]:
        """The bimoment, and the share of the torque that warping carries."""
        section, (aft, fore) = self.section, HELD_ENDS[self.warping]
        if not ((aft or fore) and section.warping_constant and section.shear_factor):
            return np.zeros(np.shape(x)), np.zeros(np.shape(x))
        stiffness = section.torsion_constant / (2 + 2 * self.poisson_ratio)
        k, reach = np.sqrt(section.shear_factor * stiffness / section.warping_constant), self.length / (aft + fore)
        s = np.clip(aft * reach - x, -reach, reach)
        rising, falling = (np.exp(k * (sign * s - reach)) / (1 + np.exp(-2 * k * reach)) for sign in (1, -1))
        return section.shear_factor * (rising - falling) / k, section.shear_factor * (rising + falling)


@dataclass(frozen=True)
class GirderStress:
    """The stress per N mm of each of the `load_cases`: the bending of a `section`, and any `torsion`."""

    section: GirderSection
    torsion: WarpingTorsion | None = None

    @classmethod
    def of(cls, hull: Hull, warping: Warping | None = None, poisson_ratio: float = 0.3, x: float | None = None) -> Self:
        """Of a `hull`, with torsion if its `warping` is stated and no deck between hatches takes a part in that.

        One that has corroded has the section at `x`, in mm.
        """
        if warping is None or not decks_are_weak(hull, poisson_ratio):
            return cls(hull.girder_section(x=x))
        return cls(hull.girder_section(x=x), WarpingTorsion(hull.thin_walled(x), hull.length, warping, poisson_ratio))

    @property
    def load_cases(self) -> tuple[str, ...]:
        return ("vertical", "horizontal", *["torsion"] * (self.torsion is not None))

    def normal(self, points: Floats) -> Floats:
        """σx (..., load cases) in MPa at `points` (..., 3) in the hull's axes."""
        bending = self.section.stress_per_moment(points)
        return np.concatenate([bending, self.torsion.normal(points)[..., None]], -1) if self.torsion else bending

    def shear(self, points: Floats, normal: Floats) -> Floats:
        """τxy and τxz (..., 2, load cases) in MPa at `points` (..., 3) of a plate with that `normal` (3)."""
        found = np.zeros((*points.shape[:-1], 2, len(self.load_cases)))
        if self.torsion:
            found[..., -1] = self.torsion.shear(points, normal)
        return found


def decks_are_weak(hull: Hull, poisson_ratio: float = 0.3) -> bool:
    """Whether the strips of deck between the hatches of a `hull` add little to the stiffness of its section in torsion.

    Each is a beam that is clamped at both sides of the hatch, which slide past each other by twice their warping.
    """
    if not hull.hatches:
        return True
    section, span, ratio = hull.thin_walled(), max(hatch.width for hatch in hull.hatches), 2 + 2 * poisson_ratio
    edge = np.array([span / 2, hull.deck_height(span / 2) or hull.deck_height(0)])
    thickness = max(each.plate.thickness for each in hull.strakes if abs(each.ends[:, 0]).min() < span / 4)
    sides = np.sort(
        [[hatch.centre - hatch.length / 2, hatch.centre + hatch.length / 2] for hatch in hull.hatches], None
    )
    widths = np.diff(np.r_[sides, sides[0] + hull.length])[1::2]
    stiffness = thickness / ((span / widths) ** 3 + 1.2 * ratio * span / widths)
    added = stiffness.sum() * (2 * section.warping_at(edge)) ** 2 / hull.length
    return bool(added < _WEAK_DECKS * section.torsion_constant / ratio)


def is_open(hull: Hull) -> bool:
    """Whether no deck closes the top of a `hull`, or none that stiffens it in torsion."""
    return hull.deck_height(0) is None or bool(hull.hatches and decks_are_weak(hull))
