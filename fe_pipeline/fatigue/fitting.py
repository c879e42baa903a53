"""An S-N curve fitted to tests, some of which ran out unbroken."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from fe_pipeline.errors import AnalysisError, InputError, warn
from fe_pipeline.fatigue.curves import OwnCurve
from fe_pipeline.units import Floats, Mask


@dataclass(frozen=True, eq=False)
class FatigueTests:
    """For each specimen (n): its stress range in MPa, its cycles, and whether it was stopped unbroken."""

    ranges: Floats
    cycles: Floats
    run_outs: Mask

    @classmethod
    def of(cls, ranges: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike = False) -> "FatigueTests":
        stress, lives = np.asarray(ranges, float), np.asarray(cycles, float)
        if stress.ndim != 1 or stress.shape != lives.shape or np.shape(run_outs) not in ((), stress.shape):
            raise InputError("give each specimen one range, one number of cycles and one outcome")
        if not (np.isfinite(stress * lives) & (stress > 0) & (lives > 0)).all():
            raise InputError("every range and number of cycles must be positive; correct them")
        return cls(stress, lives, np.broadcast_to(np.asarray(run_outs, bool), stress.shape))

    def above(self, cutoff_range: float) -> "FatigueTests":
        """Without the run-outs below a `cutoff_range` in MPa, which say nothing of the sloping line."""
        if broke := np.count_nonzero((self.ranges < cutoff_range) & ~self.run_outs):
            warn(f"{broke} of the specimens broke below the cut-off of {cutoff_range:g} MPa. Lower it, or remove it.")
        kept = (self.ranges >= cutoff_range) | ~self.run_outs
        return FatigueTests(self.ranges[kept], self.cycles[kept], self.run_outs[kept])

    def fit(
        self, m: float | None = None, m2: float | None = None, knee_cycles: float | None = None, of_mean: bool = False
    ) -> OwnCurve:
        """The design curve, two standard deviations below the likeliest mean one. Give `m` to fix the slope.

        log10 N is normal about a line in log10 Δσ, and a run-out is a life of at least its cycles. The deviation is
        raised by √(n/(n − p)) for n failures and p fitted constants, so that without run-outs this is least squares.

        With `m2` the line bends to that slope at `knee_cycles` of the design curve or, `of_mean`, of the mean one.
        """
        from scipy.optimize import minimize

        x, y, broken = np.log10(self.ranges), np.log10(self.cycles), ~self.run_outs
        failures, centre, constants = int(broken.sum()), x.mean(), 2 if m is None else 1
        if failures <= constants:
            raise InputError(f"has {failures} failures; a fit needs {constants + 1} or more")
        if m is None and np.ptp(x[broken]) < 1e-3:
            raise InputError("has all its failures at one stress, which gives no slope; add tests, or fix m")
        basis, fixed = np.c_[np.ones(len(x)), centre - x][:, :constants], (m or 0.0) * (centre - x)
        line = np.linalg.lstsq(basis[broken], (y - fixed)[broken])[0]
        deviation = float(np.std((y - fixed - basis @ line)[broken]))
        unbiased = (failures / (failures - constants)) ** 0.5

        def beyond_knee(line: Floats, deviation: float) -> Floats:
            knee = np.log10((m2 and knee_cycles) or np.inf) + (0.0 if of_mean else 2 * unbiased * deviation)
            return np.asarray(np.maximum(fixed + basis @ line - knee, 0.0))

        def unlikeliness(trial: Floats) -> float:
            line, deviation = trial[:-1], np.exp(trial[-1])
            bend = ((m2 or 0.0) / max(m or line[-1], 1e-3) - 1) * beyond_knee(line, deviation)
            z = (y - fixed - basis @ line - bend) / deviation
            return float(z[broken] @ z[broken] / 2 + failures * trial[-1] - log_ndtr(-z[~broken]).sum())

        if self.run_outs.any() or beyond_knee(line, deviation).any():
            start, bounds = np.r_[line, np.log(max(deviation, 0.05))], [(None, None)] * len(line) + [(-12, 3)]
            options = {"xatol": 1e-9, "fatol": 1e-9, "maxiter": 20_000}
            best = minimize(unlikeliness, start, method="Nelder-Mead", bounds=bounds, options=options)
            if not best.success:
                raise AnalysisError("the fit of the S-N curve did not converge; fix its slope m")
            line, deviation = best.x[:-1], float(np.exp(best.x[-1]))
        if len(np.unique(x[broken & (beyond_knee(line, deviation) == 0)])) < constants:
            raise InputError("has too few failures above the knee to give the first slope; add tests, or fix m")
        slope, deviation = float(line[1]) if m is None else m, unbiased * deviation
        if not 1 <= slope <= 50 or deviation > 2:
            raise InputError(
                f"gives a slope m of {slope:.3g} and a scatter of {deviation:.3g} in log10 N, beyond 1 to 50 and 2; "
                "test over a wider span of stress, or fix m"
            )
        if failures < 10:
            warn(f"The curve rests on {failures} failures, under 10, so its scatter is uncertain. Add tests.")
        log_a = float(line[0] + slope * centre - 2 * deviation)
        knee = knee_cycles and knee_cycles / 10 ** (2 * deviation * of_mean)
        return OwnCurve(log_a=log_a, m=slope, log_sd=deviation, m2=m2, knee_cycles=knee)
