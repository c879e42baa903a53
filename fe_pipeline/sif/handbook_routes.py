"""The analytic and hybrid routes. Both put the uncracked stress on the crack's line through a handbook solution.

The analytic route takes that stress from beam theory, and the hybrid route from an uncracked shell submodel.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fe_pipeline.errors import note, warn
from fe_pipeline.geometry.girder_stress import GirderStress
from fe_pipeline.geometry.hull import GirderSection
from fe_pipeline.geometry.location import ASKEW
from fe_pipeline.geometry.space import X
from fe_pipeline.sif.crack_opening import with_opening
from fe_pipeline.sif.handbook import CrackedLongitudinal, Detail, StressProfile
from fe_pipeline.sif.handbook.validity import OutOfRange
from fe_pipeline.sif.handbook_site import HandbookSite, search_lengths
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel.crack_line import stress_on_line
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

_SHEARED = 0.3
"""Shear over normal stress at which a surface crack's K_II and K_III, if left out, take about 5 % from its K."""


@dataclass(frozen=True)
class Series:
    """A transfer function at the lengths that were asked for, if it has any, and over the range in which a critical
    length is sought.
    """

    asked: TransferFunction | None
    whole: TransferFunction

    def opened(self, site: Site, youngs_modulus: float) -> "Series":
        """With its opening, for that modulus in MPa, if the `site` is of a crack through plating."""
        if site.depth is not None or site.surroundings.stiffener:
            return self
        asked = self.asked and with_opening(self.asked, self.whole, youngs_modulus)
        return Series(asked, with_opening(self.whole, self.whole, youngs_modulus))


@dataclass(frozen=True)
class LineStress:
    """The uncracked stress per unit load on the crack's line: `values` (positions, 2, 3, load cases).

    It is [membrane, bending of the +z face] by [normal to the crack, along it, shear].
    """

    load_cases: tuple[str, ...]
    positions: Floats
    values: Floats

    def at(self, places: Floats) -> Floats:
        """Interpolated, (places, 2, 3, load cases)."""
        return np.apply_along_axis(lambda column: np.interp(places, self.positions, column), 0, self.values)


def analytic(
    known: HandbookSite,
    section: GirderSection | GirderStress,
    concentration: float | None = None,
    local: Callable[[Floats], LineStress] | None = None,
) -> Series:
    """σ = concentration × M (z − z₀)/I along the ship, and likewise for the horizontal moment, in the crack's axes.

    A `section` that has torsion adds the stress of warping, and the shear of both torques in plating.
    `local` gives the stress of further load cases at positions along the crack.
    Raises `OutOfRange` for a member that does not run along the ship, and for a plate's edge without a `concentration`.
    """
    frame, around = known.site.placed.frame, known.site.surroundings
    along, across, normal = frame.axes @ X
    if abs(across if around.stiffener else np.hypot(along, across)) < np.sqrt(1 - ASKEW**2):
        raise OutOfRange(f"beam theory gives no stress in {known.site.member!r}, which does not run along the ship")
    if around.on_edge and not around.stiffener and concentration is None:
        raise OutOfRange("beam theory knows no hatch corner or other free edge, and the location has no concentration")
    positions = known.line()
    girder = section if isinstance(section, GirderStress) else GirderStress(section)
    points = frame.to_outer(np.outer(positions, X))
    turned = np.array([[across**2, along**2, along * across], [0, 0, 0]]) / (1 - normal**2)
    values = np.einsum("ij,pc->pijc", turned, girder.normal(points))
    if not around.stiffener:
        sheared = np.array([[0, 2 * across], [2 * along, 0], [across, along]]) @ frame.axes[:2, 1:]
        values[:, 0] += sheared @ girder.shear(points, frame.axes[2])
    names = girder.load_cases
    if local:
        bent = local(positions)
        names, values = names + bent.load_cases, np.concatenate([values, bent.values], axis=3)
    return _series("analytic", known, LineStress(names, positions, (concentration or 1.0) * values))


def hybrid(known: HandbookSite, parent: GlobalModel, solve: Callable[..., Floats] = stress_on_line) -> Series:
    """`solve` may be a cached `stress_on_line`."""
    positions = known.line()
    stress = LineStress(parent.load_cases, positions, solve(parent, known.site.placed, positions))
    steel = parent.mesh.materials.get(known.site.placed.part, parent.material)
    return _series("hybrid", known, stress).opened(known.site, steel.youngs_modulus)


def skip(route: str, what: str, reason: object) -> None:
    note(f"the {route} route leaves out {what}, as {str(reason).split(';')[0]}; use the numeric route for it")


def solvable(
    route: str, detail: Detail, name: str, lengths: dict[float, float | None], longest: float, limit: str
) -> Floats:
    """Those of the lengths, each with any depth, that the detail has a solution for. The others bring a warning."""
    kept = []
    for length, depth in sorted(lengths.items()):
        try:
            if length > longest:
                raise OutOfRange(f"{limit} at {longest:.4g} mm")
            detail.transfer_function(length, {"stress": 1.0}, depths=depth)
        except OutOfRange as error:
            skip(route, f"the {length:g} mm {name}", error)
        else:
            detail.caution(length)
            kept.append(length)
    return np.array(kept)


def _series(route: str, known: HandbookSite, stress: LineStress) -> Series:
    site, cracks = known.site, known.site.cracks
    name = f"{cracks.label} crack at {site.location.name!r}"
    depths = {length: cracks.depth(length) for length in cracks.lengths}
    lengths = solvable(route, known.detail, name, depths, known.longest, known.limit)
    asked = _transfer(route, known, stress, lengths) if len(lengths) else None
    if site.depth is not None:
        if asked is None:
            raise OutOfRange("none of its sizes has a solution")
        normal, _, shear = abs(stress.at(np.zeros(1))[0, 0, :, 0])
        if shear > _SHEARED * normal:
            warn(f"the {route} route has only K_I of the {name}, which is sheared too; use the numeric route for it")
        if not cracks.depth_ratio:
            return Series(asked, asked)
    whole = search_lengths(known.detail, known.longest, cracks.depth_ratio)
    return Series(asked, _transfer(route, known, stress, whole))


def _transfer(route: str, known: HandbookSite, stress: LineStress, lengths: Floats) -> TransferFunction:
    site, detail, names = known.site, known.detail, stress.load_cases
    own, bent = stress.at(site.placed.stress_point[:1])[0, :, 0]
    membrane, bending = dict(zip(names, own, strict=True)), dict(zip(names, bent, strict=True))
    opening, flexing, shear = stress.values[:, 0, 0], stress.values[:, 1, 0], stress.values[:, 0, 2]

    def profiles(values: Floats) -> dict[str, StressProfile] | None:
        if isinstance(detail, CrackedLongitudinal) and detail.area:  # A bulb flat has no weight function.
            return None
        return {
            name: StressProfile(position=stress.positions.tolist(), stress=column.tolist())
            for name, column in zip(names, values.T, strict=True)
        }

    if site.depth is not None:
        found = detail.transfer_function(
            lengths, membrane, bending, depths=np.array([*map(site.cracks.depth, lengths)])
        )
    else:
        found = detail.transfer_function(lengths, membrane, profiles=profiles(opening))
        if flexing.any():  # Bending through the wall counts in full.
            surface = detail.transfer_function(lengths, bending, profiles=profiles(flexing))
            found = replace(found, K=found.K + surface.K * np.array([-1.0, 0.0, 1.0]))
        if shear.any() and not site.surroundings.stiffener:  # Sliding shares opening's weights.
            found = replace(found, K_II=detail.transfer_function(lengths, membrane, profiles=profiles(shear)).K)
    ligament = np.array([each.stress(stress.at(each.positions)) for each in map(known.net_section, lengths)])
    return replace(
        found,
        route=route,
        location=site.location.name,
        member=site.member,
        crack=site.cracks.label,
        tips=site.tips,
        reference_stress=ligament[..., 0, 0],
        ligament_stress=ligament,
    )
