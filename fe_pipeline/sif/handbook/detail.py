"""What every handbook detail can do: turn stresses into a transfer function."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook.validity import within
from fe_pipeline.sif.handbook.weight_functions import StressProfile
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

SHORTEST, LONGEST = 0.01, 1e5
"""The lengths in mm between which a critical size is sought, where the detail itself sets no bound."""


@dataclass(frozen=True)
class Response:
    """K per unit membrane, bending and residual stress, each of which broadcasts to (sizes, fronts, points).

    The points are a transfer function's three, and then the detail's `between`.
    """

    membrane: Floats
    residual: Floats
    bending: Floats | None = None
    sliding: Floats | None = None


def straight(K: Floats) -> Floats:
    """One K for each size, as the same value at every point of every front."""
    return K[:, None, None]


class Detail(Model):
    """A cracked structural detail with a handbook solution."""

    crack: ClassVar[str] = "through"
    fronts: ClassVar[int] = 2
    depth_key: ClassVar[str | None] = None
    """What a case calls the second size of this crack, if it has one."""
    between: ClassVar[tuple[float, ...]] = ()
    """The parametric angles of further points of a curved front, in degrees."""

    @property
    def at_weld(self) -> bool:
        """Whether such a crack lies in a weld, or at its toe."""
        return False

    def transfer_function(
        self,
        lengths: ArrayLike,
        membrane: Mapping[str, float],
        bending: Mapping[str, float] | None = None,
        *,
        depths: ArrayLike | None = None,
        profiles: Mapping[str, StressProfile] | None = None,
        residual_profile: StressProfile | None = None,
        route: str = "analytic",
        location: str = "detail",
    ) -> TransferFunction:
        """The transfer function at `lengths`, from the signed stress per unit load of each load case.

        `depths` is a of a surface or corner crack, and 2a of an embedded one. A load case in `profiles` takes its K
        from that profile, and only its reference stress from `membrane` and `bending`. With `residual_profile`,
        `K_residual` is per unit of the profile's peak.

        The reference stress takes the sign of the membrane stress. It adds exactly between load cases with the same
        share of bending, and on the safe side between those whose stresses have the same signs.
        """
        sizes = within(f"a {self.crack} crack", "the length", np.atleast_1d(lengths), 1e-9)
        second = self._second_sizes(sizes, depths)
        bending, profiles = bending or {}, profiles or {}
        for name in (bending.keys() | profiles.keys()) - membrane.keys():
            raise InputError(f"the load case {name!r} has no membrane stress; {suggest(name, membrane)}")
        unit, shape = self._response(sizes, second), (len(sizes), self.fronts, 3 + len(self.between))
        if unit.bending is None and any(bending.values()):
            raise InputError("this detail has no solution for bending; add it to the membrane stress", key="bending")
        K, reference, per_bending = [], [], 0.0 if unit.bending is None else unit.bending
        sense = sum(bending.get(name, 0.0) / stress for name, stress in membrane.items() if stress)
        misaligned = self.misalignment_ratio(second, sense)
        for name, stress in membrane.items():
            bend, added = bending.get(name, 0.0), stress * misaligned
            if name in profiles:
                values = self._primary_profile(sizes, second, profiles[name])
            else:
                values = stress * unit.membrane + bend * per_bending
            K.append(np.broadcast_to(values + np.reshape(added, (-1, 1, 1)) * per_bending, shape))
            reference.append(np.copysign(self._reference_stress(sizes, second, stress, bend + added), stress or bend))
        residual = unit.residual
        if residual_profile is not None:
            residual = self._profile(sizes, second, residual_profile) / (np.abs(residual_profile.stress).max() or 1.0)
        stresses = np.array(list(membrane.values()), float)
        sliding = None if unit.sliding is None else np.broadcast_to(unit.sliding, shape)[:, None, :, :3]
        opening, residual = np.stack(K, axis=1), np.broadcast_to(residual, shape)
        return TransferFunction(
            route=route,
            location=location,
            crack=self.crack,
            load_cases=tuple(membrane),
            lengths=sizes,
            depths=second if self.depth_key else None,
            stress=np.tile(stresses, (len(sizes), 1)),
            reference_stress=np.stack(reference, axis=1),
            K=opening[..., :3],
            K_II=None if sliding is None else sliding * stresses[:, None, None],
            K_residual=residual[..., :3],
            K_between=opening[..., 3:] if self.between else None,
            K_residual_between=residual[..., 3:] if self.between else None,
        )

    def lengths(self, depth_ratio: float | None = None, *profiles: StressProfile) -> Floats:
        """Lengths over the whole range of the solution and of any profiles, close enough to interpolate between.

        A crack with two sizes keeps its shape, of `depth_ratio` = depth/length.
        """
        if self.depth_key and not depth_ratio:
            raise InputError(f"a {self.crack} crack needs its ratio of {self.depth_key} to length", key="depth_ratio")
        shortest, longest = self._range(depth_ratio or 1.0)
        for profile in profiles:
            longest = min(longest, max(self._reach(profile) / (depth_ratio or 1.0), SHORTEST))
        short = np.geomspace(min(shortest, longest), longest, 200)
        even = np.linspace(0, longest, 401)[20:]
        even = even[even > short[0]]
        return np.append(short[short < 0.99 * even.min(initial=np.inf)], even)

    def caution(self, length: float) -> None:
        """Warn if the solution is doubtful at a length that a result rests on, although within its stated range."""

    def _reach(self, profile: StressProfile) -> float:
        """The greatest length that a profile covers, or the greatest depth or height of a crack that has one."""
        position = profile.samples()[0]
        return float(2 * min(-position[0], position[-1]) if self.fronts == 2 else position[-1])

    def misalignment_ratio(self, depths: Floats, sense: float) -> Any:
        """The signed bending stress that a unit of membrane stress brings with it, for all sizes or for each.

        `sense` has the sign of the bending that the loads themselves bring.
        """
        return 0.0

    def _second_sizes(self, lengths: Floats, depths: ArrayLike | None) -> Floats:
        if self.depth_key and depths is None:
            raise InputError(f"a {self.crack} crack needs it; add it", key=self.depth_key)
        if depths is not None and not self.depth_key:
            raise InputError(f"a {self.crack} crack has only a length; remove it", key="depth")
        return np.broadcast_to(np.asarray(0.0 if depths is None else depths, float), lengths.shape)

    @abstractmethod
    def _response(self, lengths: Floats, depths: Floats) -> Response: ...

    @abstractmethod
    def _reference_stress(self, lengths: Floats, depths: Floats, membrane: float, bending: Any) -> Any:
        """A magnitude for each size."""

    @abstractmethod
    def _range(self, depth_ratio: float) -> tuple[float, float]:
        """The shortest and the longest crack."""

    def _profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        """K for a stress profile on the crack's faces."""
        raise InputError("this detail has no weight function; give uniform stress, or compute K by finite elements")

    def _primary_profile(self, lengths: Floats, depths: Floats, profile: StressProfile) -> Floats:
        return self._profile(lengths, depths, profile)
