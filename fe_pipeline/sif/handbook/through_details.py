"""Details with a crack through the thickness. Bending is through the wall unless a detail says otherwise."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, warn
from fe_pipeline.sif.handbook import plane
from fe_pipeline.sif.handbook.detail import LONGEST, SHORTEST, Detail, Response, straight
from fe_pipeline.sif.handbook.longitudinal import bulb_flat_equivalent, cracked_longitudinal
from fe_pipeline.sif.handbook.plane import DEEPEST
from fe_pipeline.sif.handbook.reference_stress import (
    cylinder_reference_stress,
    pinned_edge_reference_stress,
    through_reference_stress,
)
from fe_pipeline.sif.handbook.shells import Orientation, cylinder_crack
from fe_pipeline.sif.handbook.stringers import between_stringers, broken_stringer
from fe_pipeline.sif.handbook.weight_functions import StressProfile, centre_crack_profile, edge_crack_profile
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.units import Angle, Floats, PositiveLength, measured_in

Area = Annotated[float, measured_in("mm**2"), Field(gt=0)]

_THROUGH_WALL = np.array([-1.0, 0.0, 1.0])


def _plate(K: Floats, residual: Floats | None = None) -> Response:
    """Bending stress at a surface counts in full, as in BS 7910, where Reissner's theory gives 0.63 to 1 of it."""
    return Response(straight(K), straight(K if residual is None else residual), straight(K) * _THROUGH_WALL)


class InfinitePlate(Detail):
    """A crack far from any edge, turned `angle` degrees from square to the stress."""

    type: Literal["infinite_plate"] = "infinite_plate"
    angle: Annotated[Angle, Field(ge=-90, le=90)] = 0.0

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        if not self.angle:
            return _plate(plane.centre_crack(lengths))
        opening, sliding, _ = plane.inclined_crack(lengths, self.angle)
        return Response(straight(opening), straight(plane.centre_crack(lengths)), sliding=straight(sliding))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        return through_reference_stress(lengths, np.inf, membrane, bending)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, LONGEST

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        return centre_crack_profile(lengths, profile)[:, :, None]


class CentreCrackedPanel(Welded, Detail):
    """SSC-430's panel (section 4.1), with free or infinitely stiff edges; or one of a row of cracks at that pitch.

    The features of a weld along which the crack runs need the `thickness`.
    """

    type: Literal["centre_cracked_panel"] = "centre_cracked_panel"
    width: PositiveLength
    edges: Literal["free", "stiff", "periodic"] = "free"
    thickness: PositiveLength | None = None

    @model_validator(mode="after")
    def _knows_thickness(self) -> Self:
        for key in () if self.thickness else self.weld_features:
            raise InputError(f"{key} needs it; add it", key="thickness")
        self.misalignment_ratio(np.zeros(1), 1.0)
        return self

    @property
    def at_weld(self) -> bool:
        return bool(self.weld_features)

    def misalignment_ratio(self, depths: Floats, sense: float) -> float:
        if not (self.misalignment and self.thickness):
            return 0.0
        return self.misalignment.bending_ratio(self.thickness) * (-1 if sense < 0 else 1)

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        formulas: dict[str, plane.CentreFormula] = {"free": "feddersen", "stiff": "stiff_edges", "periodic": "periodic"}
        unit = _plate(plane.centre_crack(lengths, self.width, formula=formulas[self.edges]))
        if (shape := self.residual_through(1.0)) is None:
            return unit
        membrane, bending = shape.linearised(1.0)
        return replace(unit, residual=unit.residual * (membrane + bending * _THROUGH_WALL))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        return through_reference_stress(lengths, self.width, membrane, bending)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, DEEPEST * self.width

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        if self.edges != "free":
            return super()._profile(lengths, depths, profile)
        return centre_crack_profile(lengths, profile, self.width)[:, :, None]


class StiffenedSheet(Detail):
    """A crack between two intact stringers, or centred on a broken one. Lr is for the sheet between intact ones."""

    type: Literal["stiffened_sheet"] = "stiffened_sheet"
    spacing: PositiveLength
    thickness: PositiveLength
    stringer_area: Area
    stringer: Literal["intact", "broken"] = "intact"

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        if self.stringer == "intact":
            K = straight(between_stringers(lengths, self.spacing, self.thickness, self.stringer_area))
            return Response(K, K)
        K = straight(broken_stringer(lengths, self.thickness, self.stringer_area))
        return Response(K, straight(plane.centre_crack(lengths)))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        if self.stringer == "intact":
            return through_reference_stress(lengths, self.spacing, membrane)
        shed = 1 + self.stringer_area / (2 * self.spacing * self.thickness)
        return through_reference_stress(lengths, 2 * self.spacing, shed * membrane)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        if self.stringer == "intact":
            return SHORTEST, DEEPEST * self.spacing
        return self.stringer_area / (10 * self.thickness), 2 * DEEPEST * self.spacing


class EdgeCrackedPlate(Detail):
    """One edge crack. With `ends` free to rotate, bending is in the plate's plane, positive at the cracked edge."""

    crack: ClassVar[str] = "edge"
    fronts: ClassVar[int] = 1
    type: Literal["edge_cracked_plate"] = "edge_cracked_plate"
    width: PositiveLength
    ends: Literal["free", "restrained"] = "free"

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        K = straight(plane.edge_crack(lengths, self.width, formula="tada" if self.ends == "free" else "harris"))
        return Response(K, K, straight(plane.edge_crack_bending(lengths, self.width)) if self.ends == "free" else None)

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        formula = pinned_edge_reference_stress if self.ends == "free" else through_reference_stress
        return formula(lengths, self.width, membrane, bending)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, DEEPEST * self.width

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        if self.ends != "free":
            return super()._profile(lengths, depths, profile)
        return straight(edge_crack_profile(lengths, profile, self.width))


class DoubleEdgeCrackedPlate(Detail):
    """Two opposite edge cracks, each of the given length."""

    crack: ClassVar[str] = "double_edge"
    type: Literal["double_edge_cracked_plate"] = "double_edge_cracked_plate"
    width: PositiveLength

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        return _plate(plane.double_edge_crack(lengths, self.width))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        return through_reference_stress(2 * lengths, self.width, membrane, bending)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, DEEPEST * self.width / 2


class CrackedHole(Detail):
    """One or two radial cracks at a central hole, each of the given length from its edge; stress is remote.

    Residual stress acts on the crack's faces, unraised by the hole, and has the bounding K of an edge crack.
    """

    crack: ClassVar[str] = "hole"
    fronts: ClassVar[int] = 1
    type: Literal["cracked_hole"] = "cracked_hole"
    radius: PositiveLength
    width: PositiveLength
    cracks: Literal[1, 2] = 2

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        K, wide = (plane.hole_crack(lengths, self.radius, width, cracks=self.cracks) for width in (self.width, np.inf))
        return _plate(K, plane.edge_crack(lengths) * K / wide)

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        return through_reference_stress(2 * self.radius + self.cracks * lengths, self.width, membrane, bending)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, 0.4 * self.width - self.radius


class CrackedCylinder(Detail):
    """A crack in a thin cylinder. The stress is the hoop stress for an axial crack, and the axial stress otherwise."""

    type: Literal["cracked_cylinder"] = "cracked_cylinder"
    radius: PositiveLength
    thickness: PositiveLength
    orientation: Orientation

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        return _plate(cylinder_crack(lengths, self.radius, self.thickness, orientation=self.orientation))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        raised = cylinder_reference_stress(lengths, self.radius, self.thickness, membrane, self.orientation)
        return through_reference_stress(lengths, np.inf, raised, bending)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, 10 * np.sqrt(self.radius * self.thickness)


class CrackedLongitudinal(Detail):
    """An edge crack in a longitudinal with its plating (SSC-430, section 4.2).

    A bulb flat also gives its whole `area` and its `bulb_height`; its depth and crack are the true ones.
    """

    crack: ClassVar[str] = "edge"
    fronts: ClassVar[int] = 1
    type: Literal["cracked_longitudinal"] = "cracked_longitudinal"
    web_depth: PositiveLength
    web_thickness: PositiveLength
    plate_width: PositiveLength
    plate_thickness: PositiveLength
    span: PositiveLength
    area: Area | None = None
    bulb_height: PositiveLength | None = None
    load_shedding: bool = False
    formula: plane.EdgeFormula = "tada"

    @model_validator(mode="after")
    def _whole_bulb(self) -> Self:
        if (self.area is None) != (self.bulb_height is None):
            key = "area" if self.area is None else "bulb_height"
            raise InputError("a bulb flat needs both area and bulb_height; add it", key=key)
        return self

    def caution(self, length: float) -> None:
        lengths = self.lengths()
        peak = lengths[np.argmax(self._solve(lengths)[0])]
        if peak < min(length, lengths[-1]):
            warn(
                f"the handbook K of the longitudinal falls beyond {peak:.0f} mm, as its web is taken to hinge freely, "
                f"so it may be far too low at {length:.4g} mm; compute K by finite elements"
            )

    def _flat_bar(self, lengths: Floats) -> tuple[Floats, Floats | float]:
        if self.area is None or self.bulb_height is None:
            return lengths, self.web_depth
        return bulb_flat_equivalent(lengths, self.web_depth, self.web_thickness, self.area, self.bulb_height)

    def _solve(self, lengths: Floats) -> tuple[Floats, Floats, Floats]:
        rest = (self.web_thickness, self.plate_width, self.plate_thickness, self.span)
        return cracked_longitudinal(*self._flat_bar(lengths), *rest, shedding=self.load_shedding, formula=self.formula)

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        K, _, residual = self._solve(lengths)
        return Response(straight(K), straight(residual))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        return abs(membrane) * self._solve(lengths)[1]

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        true = np.linspace(0, self.web_depth, 1001)
        equivalent, depth = self._flat_bar(true)
        longest = (0.6 if self.formula == "brown_srawley" else DEEPEST) * depth
        return SHORTEST, float(true[equivalent <= longest * (1 + 1e-12)][-1])

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        if self.area is not None or self.formula == "harris":
            return super()._profile(lengths, depths, profile)
        return straight(edge_crack_profile(lengths, profile, self.web_depth))

    def _primary_profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        K, _, unshared = self._solve(lengths)
        return self._profile(lengths, depths, profile) * straight(K / unshared)
