"""The whole assessment of one loaded crack: its margin, critical size and required toughness, and its paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fe_pipeline.errors import note, warn
from fe_pipeline.failure.arrays import Flaws
from fe_pipeline.failure.assessment import Assessment
from fe_pipeline.failure.curves import curve_height, cutoff
from fe_pipeline.failure.diagram import assess, critical_load, required_toughness
from fe_pipeline.failure.sizes import critical_lengths
from fe_pipeline.failure.stage import Shares, critical_loads, flaws_of
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook.detail import SHORTEST
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

Index = tuple[int, int]
"""The indices of a toughness and a residual stress in the assessment."""
_SAME = 1e-4
"""A critical length that is this close to the crack's own is that length."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The assessment at one toughness and residual stress, in mm, MPa and MPa √mm.

    `critical_length` is exact, or else a bound where the solution's range ends first: "at least" that long, or 0 with
    "under" where the shortest crack that it covers fails. A crack beyond that length is never `acceptable`, even where
    K has fallen again and its own `safety_margin` is above 1.
    """

    ctod: float
    toughness: float
    temperature: float
    residual: float
    Lr: float
    Kr: float
    Kr_limit: float
    acceptable: bool
    safety_margin: float
    critical_stress: float
    governs: str
    critical_length: float
    critical_length_bound: Literal["exact", "at least", "under"]
    critical_depth: float | None
    required_toughness: float
    required_ctod: float


@dataclass(frozen=True)
class LoadedCrack:
    """`present` is the transfer function at the crack's own size, and `growing` that over all sizes."""

    present: TransferFunction
    growing: TransferFunction
    material: Material
    assessment: Assessment
    direction: Shares
    steady: Shares | None
    both_signs: bool

    def is_opened(self) -> bool:
        flaws = self._flaws(self.present)
        return bool(np.any(flaws.K > 0) or np.any(flaws.K_II) or np.any(flaws.K_III))

    def verdicts(self) -> dict[Index, Verdict]:
        given = (self.material, self.assessment, self.direction)
        sizes = critical_lengths(self.growing, *given, both_signs=self.both_signs, steady=self.steady)
        loads = critical_loads(self.present, *given, both_signs=self.both_signs, steady=self.steady)
        Lr, Kr, limit = (each[0] for each in self._worst_points(self.present, 1.0))
        needed = required_toughness(self._flaws(self.present), self.assessment.method(self.material))
        needed = needed.max(axis=(-3, -2, -1))[0]
        shortest, longest = self.growing.lengths.min(), self.growing.lengths.max()
        if sizes.above_range.any():
            note(
                f"no crack fails up to {longest:.4g} mm, where the solution or a stress profile ends, so the critical "
                "length is a lower bound; to find it, cover larger cracks, and take a deep surface crack as through"
            )
        verdicts, governs = {}, loads.governs[0]
        toughness = self.assessment.resistance(self.material).K_of(self.present)[0]
        if (toughness < 0.99 * loads.toughness).any():
            warn(
                "the crack's front is longer than assessment.toughness.front_length, so the toughness is that of its "
                f"own {self.present.lengths[0] * self.present.K.shape[2]:.4g} mm; give that length"
            )
        for i, j in np.ndindex(Lr.shape):
            length, under = float(sizes.length[i, j]), sizes.below_range[i, j] and shortest > SHORTEST
            if under:
                warn(
                    f"even a crack of {shortest:.4g} mm, the shortest that the solution covers, fails; compute shorter"
                )
            depths = self.growing.depths
            verdicts[i, j] = Verdict(
                ctod=float(loads.ctod[i] * (toughness[i] / loads.toughness[i]) ** 2),
                toughness=float(toughness[i]),
                temperature=float(loads.temperature[i]),
                residual=float(loads.residual[j]),
                Lr=float(Lr[i, j]),
                Kr=float(Kr[i, j]),
                Kr_limit=float(limit[i, j]),
                acceptable=bool(loads.load[0, i, j] >= 1 and length >= (1 - _SAME) * self.present.lengths[0]),
                safety_margin=float(loads.load[0, i, j]),
                critical_stress=float(loads.stress[0, i, j]),
                governs=str(governs[i, j]),
                critical_length=length,
                critical_length_bound="at least" if sizes.above_range[i, j] else "under" if under else "exact",
                critical_depth=None if depths is None else float(np.interp(length, self.growing.lengths, depths, 0.0)),
                required_toughness=float(needed[i, j]),
                required_ctod=float(loads.ctod[i] * (needed[i, j] / loads.toughness[i]) ** 2),
            )
        return verdicts

    def curve(self, index: Index) -> tuple[Floats, Floats]:
        """Lr and Kr along the assessment curve, down to the axis."""
        flaws, method = self._flaws(self.present), self.assessment.method(self.material)
        steel = flaws.map(lambda values: np.broadcast_to(values, flaws.shape)[0, *index, 0, 0, 0])
        Lr = np.linspace(0, float(cutoff(steel, method)), 1200)
        return np.append(Lr, Lr[-1]), np.append(curve_height(Lr, steel, method), 0.0)

    def growth_path(self, index: Index, lengths: Floats) -> tuple[Floats, Floats]:
        """Lr and Kr of the worst point of cracks of these lengths, under the load."""
        Lr, Kr, _ = self._worst_points(self.growing.at(lengths), 1.0, index)
        return Lr[:, 0, 0], Kr[:, 0, 0]

    def load_path(self, index: Index, factors: Floats) -> tuple[Floats, Floats]:
        """Lr and Kr of the worst point of the present crack, under these multiples of the load."""
        Lr, Kr, _ = self._worst_points(self.present, factors.reshape(-1, 1, 1, 1, 1, 1), index)
        return Lr[:, 0, 0], Kr[:, 0, 0]

    def points(self) -> Floats:
        """Lr, Kr and the curve's Kr of the present crack under the load, (3, toughnesses, residuals)."""
        return np.array(self._worst_points(self.present, 1.0))[:, 0]

    def combined(self, values: Floats, shares: Shares) -> Floats:
        """A transfer function's values (sizes, load cases, ...) under a load."""
        return np.tensordot(values, [shares.get(name, 0.0) for name in self.present.load_cases], axes=(1, 0))

    def margins(self, lengths: Floats, indices: Sequence[Index] | None = None) -> Floats:
        """The safety margin, (lengths, toughnesses, residuals), or only at some `indices`, (lengths, indices)."""
        flaws = self._flaws(self.growing.at(lengths))
        if indices is not None:
            flaws = _chosen(flaws, *np.transpose(indices))
        return critical_load(flaws, self.assessment.method(self.material))[0].min(axis=(-3, -2, -1))

    def least_margin(self) -> float:
        """The least safety margin of the present crack and of any shorter one, at any toughness and residual stress."""
        known, length = self.growing.lengths, float(self.present.lengths[0])
        return float(self.margins(np.r_[known[known < length], np.geomspace(known.min(), length, 24)]).min())

    def _flaws(self, transfer: TransferFunction) -> Flaws:
        given = (self.material, self.assessment, self.direction)
        return flaws_of(transfer, *given, both_signs=self.both_signs, steady=self.steady)

    def _worst_points(
        self, transfer: TransferFunction, load: Floats | float, only: Index | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Lr, Kr and the curve's Kr, (sizes or loads, toughnesses, residuals), where Kr is nearest the curve."""
        flaws = self._flaws(transfer)
        if only is not None:
            flaws = _chosen(flaws, [[only[0]]], [[only[1]]])
        points = assess(flaws, self.assessment.method(self.material), load)
        Lr, Kr, limit = (each.reshape(*each.shape[:3], -1) for each in (points.Lr, points.Kr, points.limit))
        worst = (Kr - limit).argmax(axis=-1)[..., None]
        Lr, Kr, limit = (np.take_along_axis(each, worst, -1)[..., 0] for each in (Lr, Kr, limit))
        return Lr, Kr, limit


def _chosen(flaws: Flaws, toughnesses: Any, residuals: Any) -> Flaws:
    """With the shape of these indices in place of their two axes."""
    return flaws.map(lambda values: np.broadcast_to(values, flaws.shape)[:, toughnesses, residuals])
