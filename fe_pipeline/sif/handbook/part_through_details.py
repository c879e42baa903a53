"""Details with an elliptical crack in a plate. Positive bending puts the cracked face in tension."""

from typing import ClassVar, Literal

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.sif.handbook.detail import LONGEST, SHORTEST, Detail, Response
from fe_pipeline.sif.handbook.elliptical import DEEPEST_PART_THROUGH, buried_crack, corner_crack, surface_crack
from fe_pipeline.sif.handbook.reference_stress import embedded_reference_stress, surface_reference_stress
from fe_pipeline.sif.handbook.weight_functions import StressProfile, surface_crack_profile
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


class SurfaceCrackedPlate(_PartThrough):
    """A semi-elliptical crack. At a weld toe, `attachment_length` (toe to toe) brings in Mk for primary stress."""

    crack: ClassVar[str] = "surface"
    between: ClassVar[tuple[float, ...]] = (4, 10, 18, 28, 42, 62)
    type: Literal["surface_cracked_plate"] = "surface_cracked_plate"
    attachment_length: PositiveLength | None = None

    @property
    def at_weld(self) -> bool:
        return self.attachment_length is not None

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        lengths, depths = lengths[:, None, None], depths[:, None, None]
        sizes = (lengths, depths, self.thickness, self.width, [0, 90, 180, *self.between])
        membrane, bending = surface_crack(*sizes, 1, 0), surface_crack(*sizes, 0, 1)
        if self.attachment_length is None:
            return Response(membrane, membrane, bending)
        below = [_TOE_DEPTH, np.inf, _TOE_DEPTH, *[np.inf] * len(self.between)]
        toe = (np.minimum(depths, below), self.thickness, self.attachment_length)
        raised = membrane * weld_toe_magnification(*toe)
        return Response(raised, membrane, bending * weld_toe_magnification(*toe, bending=True))

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        """The weight function knows the ends and the deepest point. Between them, K is that of the linear stress that
        gives the same at both.
        """
        known = surface_crack_profile(lengths, depths, profile, self.thickness, self.width)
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


class EmbeddedCrackedPlate(_PartThrough):
    """An ellipse at mid-thickness. Its fronts are the halves towards each face.

    The bending stress at the top of the crack is taken to act over all of it, which is on the safe side. Its ends
    never restrain bending; where it is `pinned`, the ligament to the nearer face carries nothing either.
    """

    crack: ClassVar[str] = "embedded"
    fronts: ClassVar[int] = 2
    depth_key: ClassVar[str | None] = "height"
    type: Literal["embedded_cracked_plate"] = "embedded_cracked_plate"

    @property
    def at_weld(self) -> bool:
        return True

    def _response(self, lengths: Floats, depths: Floats) -> Response:
        heights = depths[:, None, None]
        K = buried_crack(lengths[:, None, None], heights, self.thickness, self.width, [0, 90, 180])
        return Response(K, K, K * heights / self.thickness * np.array([[1.0], [-1.0]]))

    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: float) -> Floats:
        sizes = (lengths, depths, self.thickness, self.width)
        return embedded_reference_stress(*sizes, membrane, bending, ligament=0.0 if self.pinned else None)
