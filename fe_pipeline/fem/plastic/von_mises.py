"""Von Mises plasticity in plane stress: backward Euler, with its consistent tangent.

The material is Besseling's overlay: fractions that share one strain and whose stresses add. Perfectly plastic ones of
different strengths give kinematic hardening along any concave curve, and one that follows the curve itself gives
isotropic hardening. Each returns radially in three dimensions, and the strain through the thickness is found that
makes their summed σz vanish. Tensors are held as (xx, yy, zz, √2 xy), so that their products are dot products.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.plastic.hardening import Hardening
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats

HISTORY = 5
"""What a fraction remembers: its plastic strain tensor, and its accumulated plastic strain."""

_UNIT = np.array([1.0, 1.0, 1.0, 0.0])
_DEVIATOR = np.eye(4) - np.outer(_UNIT, _UNIT) / 3
_IN_PLANE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0.5**0.5]])
"""From (εx, εy, γxy) to a tensor and, transposed, from a tensor to (σx, σy, τxy)."""


@dataclass(frozen=True)
class VonMises:
    material: Material
    hardening: Hardening

    @cached_property
    def shares(self) -> Floats:
        """Of the fractions (k): the perfectly plastic ones, and then the isotropic one if there is any."""
        kinematic = self.hardening.kinematic
        slopes = np.r_[1, self._slopes]
        return np.r_[kinematic * -np.diff(slopes) if kinematic else [], [1 - kinematic] if kinematic < 1 else []]

    def plastic_strain(self, history: Floats) -> Floats:
        """The whole material's plastic εx, εy and γxy (..., 3), from a history (..., k, HISTORY)."""
        return (self.shares @ history)[..., [0, 1, 3]] * [1, 1, 2**0.5]

    def update(self, strain: Floats, history: Floats) -> tuple[Floats, Floats, Floats]:
        """Stress (p, 3), tangent (p, 3, 3) and new history, for total strain (p, 3) and history (p, k, HISTORY)."""
        shear, ratio = self.material.shear_modulus, self.material.poisson_ratio
        bulk = self.material.youngs_modulus / (3 - 6 * ratio)
        total, plastic = strain @ _IN_PLANE, self.shares @ history[..., :4]
        total[:, 2] = plastic[:, 2] - ratio / (1 - ratio) * (total - plastic)[:, :2].sum(axis=1)
        slack = 1e-12 * (self.hardening.stress[0] + bulk * abs(total).max(axis=1))

        stress, tangent, after = np.empty((len(total), 4)), np.empty((len(total), 4, 4)), history.copy()
        rows = np.arange(len(total))
        for iteration in range(200):
            trial = 2 * shear * ((total[rows] @ _DEVIATOR)[:, None] - history[rows, :, :4])
            size = np.sqrt(1.5 * np.einsum("pki,pki->pk", trial, trial)) + 1e-30
            kept, stiff = self._return(size, history[rows, -1, 4])
            found = np.einsum("pk,pki->pi", self.shares * kept, trial) + bulk * np.outer(total[rows] @ _UNIT, _UNIT)
            secant, lost = 2 * shear * kept @ self.shares, 3 * shear * self.shares * (kept - stiff) / size**2

            done = ~(abs(found[:, 2]) > slack[rows])
            flow, ready = trial[done], rows[done]
            stress[ready] = found[done]
            tangent[ready] = secant[done, None, None] * _DEVIATOR - (flow * lost[done, :, None]).mT @ flow
            after[ready, :, :4] += flow * ((1 - kept[done]) / (2 * shear))[..., None]
            after[ready, :, 4] += size[done] * (1 - kept[done]) / (3 * shear)
            if done.all():
                tangent += bulk * np.outer(_UNIT, _UNIT)
                tangent -= tangent[:, :, 2:3] * tangent[:, 2:3] / tangent[:, 2:3, 2:3]
                return stress @ _IN_PLANE.T, _IN_PLANE @ tangent @ _IN_PLANE.T, after

            # Newton's method can circle a corner of the curve; the elastic slope is slower but cannot.
            slope = 2 / 3 * secant - (lost * trial[..., 2] ** 2).sum(axis=1) if iteration < 8 else 4 / 3 * shear
            rows = rows[~done]
            total[rows, 2] -= (found[:, 2] / (bulk + slope))[~done]
        raise AnalysisError("the stress through a plate's thickness could not be brought to zero; check the material")

    def monotonic(self, trial: Floats) -> tuple[Floats, Floats]:
        """For `trial` von Mises stresses (p) of a virgin point: the share of each that is kept, and of a rise in it."""
        kept, stiff = self._return(np.repeat(trial[:, None] + 1e-30, len(self.shares), axis=1), np.zeros(len(trial)))
        return kept @ self.shares, stiff @ self.shares

    @cached_property
    def _corners(self) -> Floats:
        """The elastic trial stress, σ + 3 G εp, that returns to each point of the curve."""
        return self.hardening.stress + 3 * self.material.shear_modulus * np.array(self.hardening.plastic_strain)

    @cached_property
    def _slopes(self) -> Floats:
        """H / (H + 3 G) beyond each point."""
        return np.r_[np.diff(self.hardening.stress) / np.diff(self._corners), 0]

    def _return(self, size: Floats, accumulated: Floats) -> tuple[Floats, Floats]:
        """For trial von Mises stresses (p, k): the share of each that is kept, and of a rise in it."""
        strength, slope = np.empty_like(size), np.zeros_like(size)
        if self.hardening.kinematic:
            strength[:, : len(self._corners)] = self._corners
        if self.hardening.kinematic < 1:
            reach = size[:, -1] + 3 * self.material.shear_modulus * accumulated
            strength[:, -1] = np.interp(reach, self._corners, self.hardening.stress)
            slope[:, -1] = self._slopes[np.searchsorted(self._corners, reach) - 1]
        yielding = size > strength * (1 + 1e-10)
        return np.where(yielding, strength / size, 1.0), np.where(yielding, slope, 1.0)
