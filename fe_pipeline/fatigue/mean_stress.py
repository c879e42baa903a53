"""Mean-stress corrections to an S-N curve."""

from itertools import pairwise
from math import inf, log10
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.fatigue.curves import Branch, SNCurve
from fe_pipeline.fatigue.standards import KSI
from fe_pipeline.model import Model
from fe_pipeline.slips import warn_if_above
from fe_pipeline.units import Floats, PositiveStress


class DerivedCurve(SNCurve):
    """A curve that was computed, such as one that holds at a mean stress."""

    pieces: tuple[Branch, ...]

    model_config = Model.model_config | {"allow_inf_nan": True}

    def _design(self) -> list[Branch]:
        return list(self.pieces)

    @classmethod
    def through(cls, ranges: Floats, cycles: Floats, cutoff_range: float = 0.0) -> Self:
        """Power laws between falling ranges and their rising lives, carried on upward and down to the cut-off."""
        pieces = []
        for (high, few), (low, many) in pairwise(zip(ranges.tolist(), cycles.tolist(), strict=True)):
            m = log10(many / few) / log10(high / low)
            pieces.append(Branch(log10(few) + m * log10(high), m, low, high))
        pieces[0] = pieces[0]._replace(upper=inf)
        pieces[-1] = pieces[-1]._replace(lower=cutoff_range)
        return cls(pieces=tuple(pieces))


class MeanStress(Model):
    """A compressive mean counts as zero, unless `compression_helps`.

    goodman: σa/σe + σm/σu = 1. soderberg: the same with σy. Both take the curve to be for fully reversed stress.
    ssc369 takes it to be for R = 0: Δσ = Δσ0 (1 + u)/(1 + u (1 + R)/(1 − R)), with u = (2N)^b and
    b = −log10(2 + 100/(1.5 σu))/6, σu in ksi.
    """

    method: Literal["goodman", "soderberg", "ssc369"]
    tensile_strength: PositiveStress | None = None
    yield_strength: PositiveStress | None = None
    compression_helps: bool = False

    @model_validator(mode="after")
    def _has_strength(self) -> Self:
        if getattr(self, self._key) is None:
            raise InputError(f"the method {self.method!r} needs it; add it", key=self._key)
        return self

    def warn_of_slips(self, key: str) -> None:
        warn_if_above("MPa", {f"{key}.{name}": getattr(self, name) for name in ("yield_strength", "tensile_strength")})

    @property
    def _key(self) -> str:
        return "yield_strength" if self.method == "soderberg" else "tensile_strength"

    def _counted(self, means: ArrayLike) -> tuple[Floats, float]:
        mean, strength = np.asarray(means, float), float(getattr(self, self._key))
        if not (mean < strength).all():
            raise InputError(
                f"a mean stress of {mean.max():.4g} MPa reaches the {self._key.replace('_', ' ')}, {strength:g} MPa, "
                "where the correction ends; check the stresses and their units"
            )
        return np.maximum(mean, -strength if self.compression_helps else 0.0), strength

    def _range_at_mean(self, curve: SNCurve, own: Floats, mean: Floats, strength: float) -> Floats:
        """SSC-369's range at this mean, from the curve's `own`. With (1 + R)/(1 − R) = 2σm/Δσ it is explicit."""
        *upper, last = curve.branches
        whole = DerivedCurve(pieces=(*upper, last._replace(lower=0.0)))
        u = (whole.damage_at_range(own) / 2) ** (log10(2 + 100 / (1.5 * strength / KSI)) / 6)
        return np.asarray(own * (1 + u) - 2 * u * mean)

    def equivalent_ranges(self, curve: SNCurve, ranges: ArrayLike, means: ArrayLike) -> Floats:
        """The ranges that have, on the curve as it stands, the lives of these cycles."""
        stress, (mean, strength) = np.asarray(ranges, float), self._counted(means)
        if self.method != "ssc369":
            return np.asarray(stress / (1 - mean / strength))
        low, high = (np.full(np.broadcast(stress, mean).shape, end) for end in (-20.0, 12.0))
        for _ in range(45):
            middle = (low + high) / 2
            over = self._range_at_mean(curve, np.exp(middle), mean, strength) > stress
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return np.where(stress > 0, np.exp(high), 0.0)

    def curve_at(self, curve: SNCurve, mean: float) -> SNCurve:
        """The curve that holds at one mean stress, for a distribution of ranges."""
        counted, strength = self._counted(mean)
        if self.method != "ssc369":
            return DerivedCurve(pieces=tuple(b.scaled(1 / (1 - float(counted) / strength)) for b in curve.branches))
        cutoff = curve.branches[-1].lower
        knees = [branch.lower for branch in curve.branches[:-1]]
        top, bottom = curve.range_at_cycles([1, 1e14])
        own = np.geomspace(top, bottom * (1 + 1e-9), 81)
        for knee in knees:
            own[np.argmin(np.abs(np.log(own / knee)))] = knee
        ranges = self._range_at_mean(curve, own, counted, strength)
        # Far out on the curve, a tensile mean alone would be said to break the weld.
        kept = ranges > 0.2 * own
        if kept.sum() < 2:
            raise InputError(f"a mean stress of {mean:.4g} MPa is beyond SSC-369's correction; use 'goodman'")
        ends = float(ranges[-1]) if cutoff == bottom and kept[-1] else 0.0
        return DerivedCurve.through(ranges[kept], curve.cycles_at_range(own[kept]), ends)
