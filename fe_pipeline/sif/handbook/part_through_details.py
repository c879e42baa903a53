"""Details with an elliptical crack in a plate. Positive bending puts its front face in tension."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, warn
from fe_pipeline.geometry.flaws import LEAST_LIGAMENT
from fe_pipeline.sif.handbook.detail import LONGEST, SHORTEST, Detail, Response
from fe_pipeline.sif.handbook.ellipse_weights import effective_stress
from fe_pipeline.sif.handbook.elliptical import DEEPEST_PART_THROUGH, buried_crack, corner_crack, surface_crack
from fe_pipeline.sif.handbook.reference_stress import embedded_reference_stress, surface_reference_stress
from fe_pipeline.sif.handbook.through_details import CentreCrackedPanel
from fe_pipeline.sif.handbook.validity import ROUND_OFF, OutOfRange
from fe_pipeline.sif.handbook.weight_functions import StressProfile, surface_crack_profile
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.sif.handbook.welds import weld_toe_magnification
from fe_pipeline.units import Floats, PositiveLength

_TOE_DEPTH = 0.15
"""Mk is infinite at the surface, so the ends of a crack take its value at this depth in mm. The rest of its front
takes that of the deepest point."""


class _PartThrough(Detail):
    """Where the plate's ends do not restrain bending, it is `pinned`."""

    fronts: ClassVar[int] = 1
    depth_key: ClassVar[str | None] = "depth"
    thickness: PositiveLength
    width: PositiveLength = 2 * LONGEST
    pinned: bool = False

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        mirrored = 2 if self.crack == "corner" else 1
        sizes = (mirrored * lengths, depths, self.thickness, mirrored * self.width)
        return surface_reference_stress(*sizes, membrane, bending, pinned=self.pinned)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        return SHORTEST, min(DEEPEST_PART_THROUGH * self.thickness / depth_ratio, self.width / 2)


class _InWeld(Welded, _PartThrough):
    """Bending stress, a profile and a residual shape are all of the front face, whichever the flaw is measured from."""

    face: Annotated[Literal["front", "back"], Field(description="The one that the flaw is measured from.")] = "front"

    @model_validator(mode="after")
    def _fits_the_wall(self) -> Self:
        if self.misalignment:
            self.misalignment.bending_ratio(self.thickness)
        return self

    @property
    def wall(self) -> dict[str, Any]:
        """The keys that any other part-through flaw in the same weld shares."""
        return {"thickness": self.thickness, "width": self.width, "pinned": self.pinned} | self.weld_features

    def through(self) -> CentreCrackedPanel:
        """The plate once its flaw has gone through."""
        return CentreCrackedPanel(width=self.width, thickness=self.thickness, **self.weld_features)

    @property
    def _side(self) -> int:
        return 1 if self.face == "front" else -1

    def misalignment_ratio(self, depths: Floats, sense: float) -> Any:
        return self._side * self.misalignment.bending_ratio(self.thickness) if self.misalignment else 0.0

    def _from_own_face(self, profile: StressProfile) -> StressProfile:
        return profile if self.face == "front" else profile.mirrored(self.thickness)

    def _reach(self, profile: StressProfile) -> float:
        return float(self._from_own_face(profile).samples()[0][-1])

    def _residual(self, lengths: Floats, depths: Floats, uniform: Floats) -> Floats:
        shape = self.residual_through(self.thickness)
        return uniform if shape is None else self._profile(lengths, depths, shape)


class SurfaceCrackedPlate(_InWeld):
    """A semi-elliptical crack. At a weld toe, `attachment_length` (toe to toe) brings in Mk for primary stress."""

    crack: ClassVar[str] = "surface"
    between: ClassVar[tuple[float, ...]] = (4, 10, 18, 28, 42, 62)
    type: Literal["surface_cracked_plate"] = "surface_cracked_plate"
    attachment_length: PositiveLength | None = None

    @property
    def at_weld(self) -> bool:
        return self.attachment_length is not None or bool(self.weld_features)

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        sizes = (lengths[:, None, None], depths[:, None, None], self.thickness, self.width, [0, 90, 180, *self.between])
        membrane, bending = surface_crack(*sizes, 1, 0), surface_crack(*sizes, 0, self._side)
        residual = self._residual(lengths, depths, membrane)
        if self.attachment_length is None:
            return Response(membrane, residual, bending)
        below = [_TOE_DEPTH, np.inf, _TOE_DEPTH, *[np.inf] * len(self.between)]
        toe = (np.minimum(depths[:, None, None], below), self.thickness, self.attachment_length)
        raised = membrane * weld_toe_magnification(*toe)
        return Response(raised, residual, bending * weld_toe_magnification(*toe, bending=True))

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        """The weight function knows the ends and the deepest point. Between them, K is that of the linear stress that
        gives the same at both.
        """
        known = surface_crack_profile(lengths, depths, self._from_own_face(profile), self.thickness, self.width)
        sizes = (lengths[:, None], depths[:, None], self.thickness, self.width, [0, 90, 180, *self.between])
        linear = np.stack([surface_crack(*sizes, 1, 0), surface_crack(*sizes, 0, 1)], axis=-1)
        return np.asarray(linear @ np.linalg.solve(linear[:, :2], known[..., None])).swapaxes(1, 2)

    def _primary_profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        if self.attachment_length is not None:
            warn(
                "Mk of the attachment is not applied to a stress profile, which must hold the notch's own stress; if "
                "it does not, give only membrane and bending stress"
            )
        return self._profile(lengths, depths, profile)


class CornerCrackedPlate(_PartThrough):
    """A quarter-elliptical crack, its length along the face. Its points are on the face, midway and on the edge."""

    crack: ClassVar[str] = "corner"
    between: ClassVar[tuple[float, ...]] = (4, 10, 18, 30, 60, 75)
    type: Literal["corner_cracked_plate"] = "corner_cracked_plate"

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        sizes = (lengths[:, None, None], depths[:, None, None], self.thickness, self.width, [0, 45, 90, *self.between])
        membrane = corner_crack(*sizes, 1, 0)
        return Response(membrane, membrane, corner_crack(*sizes, 0, 1))


class EmbeddedCrackedPlate(_InWeld):
    """An ellipse, a `ligament` below its `face` or else at mid-thickness. Its fronts are the halves towards that face
    and towards the other.

    K is that of BS 7910 for uniform stress. Stress that varies through the wall is weighted as in an infinite solid.
    Its ends never restrain bending; where it is `pinned`, the ligament to the nearer face carries nothing either.
    """

    crack: ClassVar[str] = "embedded"
    fronts: ClassVar[int] = 2
    depth_key: ClassVar[str | None] = "height"
    between: ClassVar[tuple[float, ...]] = (30, 60)
    type: Literal["embedded_cracked_plate"] = "embedded_cracked_plate"
    ligament: Annotated[PositiveLength | None, Field(description="The sound metal between flaw and face.")] = None

    @model_validator(mode="after")
    def _in_the_wall(self) -> Self:
        if self.ligament and self.ligament >= self.thickness:
            raise InputError(f"puts the flaw outside a plate of {self.thickness:g} mm; lower it", key="ligament")
        return self

    @property
    def at_weld(self) -> bool:
        return True

    def _ligaments(self, heights: Floats) -> tuple[Floats, Floats]:
        """To its own face and to the other."""
        own = (self.thickness - heights) / 2 if self.ligament is None else self.ligament + 0 * heights
        return own, self.thickness - heights - own

    def misalignment_ratio(self, depths: Floats, sense: float) -> Any:
        """The nearer face is in tension. Midway, it adds to the loads' own bending."""
        own, other = self._ligaments(depths)
        nearer = np.where(abs(other - own) > ROUND_OFF, np.sign(other - own), self._side * (-1 if sense < 0 else 1))
        return super().misalignment_ratio(depths, sense) * nearer

    def _uniform(self, lengths: Floats, heights: Floats) -> Floats:
        """(sizes, 1, points)"""
        sizes = (lengths[:, None, None], heights[:, None, None], self.thickness, self.width)
        ligament = None if self.ligament is None else self._ligaments(heights)[0][:, None, None]
        return buried_crack(*sizes, [0, 90, 180, *self.between], ligament=ligament)

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        K = self._uniform(lengths, depths)
        bending = self._profile(lengths, depths, StressProfile(position=(0, self.thickness), stress=(1, -1)))
        return Response(K, self._residual(lengths, depths, K), bending)

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        K, own, profile = self._uniform(lengths, depths), self._ligaments(depths)[0], self._from_own_face(profile)
        first, last = profile.samples()[0][[0, -1]]
        if first > own.min() + ROUND_OFF or last < (own + depths).max() * (1 - ROUND_OFF):
            raise OutOfRange(
                f"the flaw lies from {own.min():g} to {(own + depths).max():g} mm below its face, but the stress "
                f"profile only from {first:g} to {last:g} mm; extend it"
            )
        angles = np.outer([1, -1], [0, 90, 180, *self.between])
        return K * effective_stress(lengths, depths, own, angles.ravel(), profile).reshape(-1, *angles.shape)

    def _reach(self, profile: StressProfile) -> float:
        first, last = self._from_own_face(profile).samples()[0][[0, -1]]
        if self.ligament is None:
            return float(min(self.thickness - 2 * first, 2 * last - self.thickness))
        return float(last - self.ligament)

    def _range(self, depth_ratio: float) -> tuple[float, float]:
        shortest, longest = super()._range(depth_ratio)
        if self.ligament is None:
            return shortest, longest
        highest = min(self.ligament / LEAST_LIGAMENT, (self.thickness - self.ligament) / (1 + LEAST_LIGAMENT))
        return shortest, min(longest, highest / depth_ratio)

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        sizes, nearer = (lengths, depths, self.thickness, self.width), np.minimum(*self._ligaments(depths))
        return embedded_reference_stress(*sizes, membrane, bending, ligament=0.0 if self.pinned else nearer)
