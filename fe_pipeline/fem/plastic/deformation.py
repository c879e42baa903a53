"""Deformation plasticity at the quadrature points of a plane or solid mesh, without volumetric locking.

The stress is that of one backward Euler step from the virgin state, so it derives from an energy of the total strain,

    W = W_d(e) + K θ̄²/2,    e = (dev ε, c (θ − θ̄)),    2 G c² = K,

where θ = tr ε, θ̄ is its mean over the cell, and W_d is the energy of von Mises's radial return. While the steel is
elastic that is exactly the displacement element. Once it flows, the variation of θ within a cell yields with the
deviator, which leaves one constraint of volume a cell, as in the B-bar method. Plane stress needs none of that.

Tensors are held as (xx, yy, zz, √2 xy) or (xx, yy, zz, √2 xy, √2 yz, √2 xz), so that their products are dot products.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_pipeline.fem.plastic.von_mises import HISTORY, VonMises
from fe_pipeline.units import Floats

SHEARS = ((0, 1), (1, 2), (0, 2))
_STIFFNESS_LEFT = 1e-7
"""The share of the secant stiffness that stays along the flow, so that a level curve can be factorised."""


@dataclass(frozen=True)
class Response:
    """At p points: the `deviator` (p, m + 1) that goes with e, and the `pressure` K θ̄ (p), in MPa, tension positive.

    `kept` (p) is the secant shear modulus over the elastic one, and `stiff` (p) the tangent one along the flow.
    """

    strain: Floats
    deviator: Floats
    pressure: Floats
    kept: Floats
    stiff: Floats


@dataclass(frozen=True)
class DeformationLaw:
    """The isotropic `flow` on generalised strains (p, m + 1): the m components of ε, and then θ̄.

    In `plane_stress` θ̄ is not used, and εzz is found at each point.
    """

    flow: VonMises
    components: int
    plane_stress: bool = False

    def respond(self, strain: Floats) -> Response:
        """To the generalised `strain` (p, m + 1)."""
        if self.plane_stress:
            strain = self._with_thickness(strain)
        trial = 2 * self._shear * strain @ self._to_deviator.T
        kept, stiff = self.flow.monotonic(np.sqrt(1.5 * np.einsum("pi,pi->p", trial, trial)))
        return Response(strain, kept[:, None] * trial, self._bulk * strain @ self._to_volume, kept, stiff)

    def conjugate(self, response: Response) -> Floats:
        """∂W by each generalised strain, (p, m + 1), in MPa."""
        return np.asarray(response.deviator @ self._to_deviator + np.outer(response.pressure, self._to_volume))

    def plastic_strain(self, response: Response) -> Floats:
        """The equivalent one, (p)."""
        return np.asarray(self._equivalent(response) * (1 / response.kept - 1) / (3 * self._shear))

    def energy(self, response: Response) -> Floats:
        """W (p), in MPa."""
        elastic = self._equivalent(response) ** 2 / (6 * self._shear) + response.pressure**2 / (2 * self._bulk)
        return np.asarray(elastic + self.flow.hardening.work(self.plastic_strain(response)))

    def tangent(self, response: Response, dual: Floats) -> Floats:
        """(p, m + 1, m + 1), which is the consistent one where the `dual` (p, m + 1) is the deviator itself.

        The dual is the deviator that the last iteration foresaw. With it Newton's method keeps its order, and takes far
        longer strides where the flow turns (Chan, Golub and Mulet, 1999).
        """
        flow, lagging = (each @ self._to_deviator for each in self._directions(response, dual))
        flow *= (self._shear * self._softening(response))[:, None]
        found = flow[:, :, None] * lagging[:, None]
        found = (
            (2 * self._shear * response.kept)[:, None, None] * (self._to_deviator.T @ self._to_deviator)
            - found
            - found.mT
        )
        return np.asarray(found + self._bulk * np.outer(self._to_volume, self._to_volume))

    def foreseen(self, response: Response, dual: Floats, change: Floats) -> Floats:
        """The deviator (p, m + 1) after a `change` (p, m + 1) of strain, by the `tangent` of that `dual`."""
        (flow, lagging), step = self._directions(response, dual), change @ self._to_deviator.T
        lost = (
            flow * np.einsum("pi,pi->p", lagging, step)[:, None] + lagging * np.einsum("pi,pi->p", flow, step)[:, None]
        )
        rise = 2 * response.kept[:, None] * step - self._softening(response)[:, None] * lost
        return np.asarray(response.deviator + self._shear * rise)

    def _with_thickness(self, strain: Floats) -> Floats:
        """With the εzz that leaves no σzz."""
        in_plane, material = strain[:, [0, 1, 3]] * [1, 1, 2**0.5], self.flow.material
        stress, _, history = self.flow.update(in_plane, np.zeros((len(strain), 1, HISTORY)))
        found = strain.copy()
        found[:, 2] = history[:, 0, 2] - material.poisson_ratio / material.youngs_modulus * stress[:, :2].sum(axis=1)
        return found

    def _directions(self, response: Response, dual: Floats) -> tuple[Floats, Floats]:
        size = np.linalg.norm(response.deviator, axis=1, keepdims=True) + 1e-100
        return response.deviator / size, dual / np.maximum(size, np.linalg.norm(dual, axis=1, keepdims=True))

    @staticmethod
    def _softening(response: Response) -> Floats:
        return (1 - _STIFFNESS_LEFT) * (response.kept - response.stiff)

    @staticmethod
    def _equivalent(response: Response) -> Floats:
        return np.asarray(np.sqrt(1.5) * np.linalg.norm(response.deviator, axis=1))

    @property
    def _shear(self) -> float:
        return self.flow.material.shear_modulus

    @property
    def _bulk(self) -> float:
        return self.flow.material.youngs_modulus / (3 - 6 * self.flow.material.poisson_ratio)

    @cached_property
    def _unit(self) -> Floats:
        return (np.arange(self.components + 1) < 3).astype(float)

    @cached_property
    def _to_volume(self) -> Floats:
        return self._unit if self.plane_stress else np.eye(self.components + 1)[-1]

    @cached_property
    def _to_deviator(self) -> Floats:
        found = np.eye(self.components + 1) - np.outer(self._unit, self._unit) / 3
        found[-1] = np.sqrt(self._bulk / (2 * self._shear)) * (self._unit - self._to_volume)
        return found
