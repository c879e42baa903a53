"""The ligament of a crack in a structure, for Lr: where its stress is read, and how the lost section raises it."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.space import X
from fe_pipeline.geometry.surroundings import CrackedStiffener, Surroundings
from fe_pipeline.sif.handbook import cracked_longitudinal, embedded_reference_stress, surface_reference_stress
from fe_pipeline.sif.handbook.plane import DEEPEST
from fe_pipeline.sif.handbook.shells import folias_factor
from fe_pipeline.units import Floats

_BENT_STRIP = 3.0
"""In lengths of a crack: the most plating that is taken to bend in its own plane as the stress at the crack does."""


@dataclass(frozen=True)
class NetSection:
    """The ligament's stress is `factors` (2, 3) times the mean, by `shares`, of the uncracked stress at `positions`.

    These are x along the crack, in mm. A stress is [membrane, bending] by [normal to the crack, along it, shear].
    Its bending in the plate's plane is the sum, by `in_plane`, of the membrane stress normal to the crack.
    """

    positions: Floats
    shares: Floats
    factors: Floats
    in_plane: Floats | float = 0.0

    @property
    def points(self) -> Floats:
        """The positions as points (n, 3) of the crack's frame."""
        return np.outer(self.positions, X)

    @property
    def weights(self) -> Floats:
        """Those of the membrane stress normal to the crack, which give the reference stress."""
        return self.shares * self.factors[0, 0]

    def stress(self, uncracked: Floats) -> Floats:
        """The ligament's stress (load cases, 3, 3), from the `uncracked` one (positions, 2, 3, load cases)."""
        found = np.zeros((uncracked.shape[3], 3, 3))
        found[:, :2] = np.einsum("p,ij,pijc->cij", self.shares, self.factors, uncracked)
        found[:, 2, 0] = (self.in_plane * uncracked[:, 0, 0].T).sum(axis=1)
        return found


def net_section(
    around: Surroundings,
    thickness: float,
    length: float,
    depth: float | None = None,
    width: float | None = None,
    ligament: float | None = None,
) -> NetSection:
    """That of a crack of `length`, and perhaps `depth`, in plating of `thickness` with the surroundings `around`.

    All are in mm. Unless its `width` is given, the plating that counts ends at the first members beyond the tips. A
    flaw with a `ligament` to one face is embedded, and its depth is its height.
    """
    if around.stiffener:
        return _of_stiffener(around.stiffener, length, width or around.stiffener.plate_width)
    if (own := around.flange) and depth is None:
        # What is left of the flange may yield, as the web and the plating hold it. Its mean stress stands for theirs.
        ratio = _raised(own, length * thickness + around.severed_area, width or own.plate_width)
        positions = np.interp((np.arange(8) + 0.5) / 8, [0, 1], [around.supports[0], around.supports[-1]])
        return NetSection(positions, np.full(8, 1 / 8), _across(ratio))
    if width is not None and length >= width:
        raise InputError(
            f"{width:g} mm leaves no net section beside a crack of {length:g} mm; widen it", key="panel_width"
        )
    if around.on_edge:
        # The peak at a corner yields away, so what counts is the mean over some width beyond it.
        width = width or min(4 * max(length, 10 * thickness), around.supports[-1])
        sampled = min(width, 3 * length + 25 * thickness, around.supports[-1])
        positions, shares = (np.arange(8) + 0.5) / 8 * sampled, np.full(8, 1 / 8)
        in_plane = np.zeros(8)
    else:
        width = width or around.bay(length / 2)
        positions, shares = length * np.array([0, -0.5, 0.5]), np.array([1.0, 0, 0])
        # The slope between the tips is carried on to the edges of a strip, whose plastic modulus the crack lowers.
        strip = min(width / length, _BENT_STRIP)
        in_plane = np.array([0, -0.5, 0.5]) * strip / (1 - (depth or thickness) / thickness / strip**2)
    bulging = folias_factor((length if around.on_edge else length / 2) ** 2 * around.curvature / thickness)
    if depth is not None:
        # The thickness that is left carries force in proportion to itself, and moment to its square.
        raised = float(surface_reference_stress(length, depth, thickness, width))
        bent = raised**2
        if ligament is not None:  # The factor on bending has the right slope, and errs on the safe side beyond.
            nearer = min(ligament, thickness - depth - ligament)
            raised, more = embedded_reference_stress(length, depth, thickness, width, 1.0, [0, 1e-4], ligament=nearer)
            bent = 3e4 * (more - raised)
        bulged = raised * (1 - depth / thickness / bulging) / (1 - depth / thickness)
        return NetSection(positions, shares, np.array([[bulged, 1, raised], [bent, 1, bent]]), in_plane)
    factors = _across(1 / (1 - length / width))
    factors[0, 0] *= bulging
    factors[0, 0] += around.severed_area / thickness / (width - length)
    return NetSection(positions, shares, factors, in_plane)


def _across(factor: float) -> Floats:
    """A crack takes no section from the stress that runs along it."""
    return np.tile([factor, 1.0, factor], (2, 1))


def _of_stiffener(stiffener: CrackedStiffener, length: float, width: float) -> NetSection:
    """SSC-430's equation 4.16, on the mean stress of web and plating. A flanged profile is its equivalent flat bar."""
    profile = stiffener.profile
    area = profile.section().area
    ratio = _raised(stiffener, area - (profile.height - length) * profile.thickness, width)
    share = area / (area + width * stiffener.plate_thickness)
    return NetSection(stiffener.depth * np.array([0.5, 1]), np.array([share, 1 - share]), _across(ratio))


def _raised(stiffener: CrackedStiffener, cracked: float, width: float) -> float:
    """σref over the stress, where a `cracked` area in mm² is lost from the top, with that `width` of plating."""
    thickness = stiffener.profile.thickness
    depth = stiffener.profile.section().area / thickness
    # What is left of a web cut beyond the formula's range counts for nothing beside the plating.
    length = min(cracked / thickness, DEEPEST * depth)
    return float(cracked_longitudinal(length, depth, thickness, width, stiffener.plate_thickness, 2 * depth)[1])
