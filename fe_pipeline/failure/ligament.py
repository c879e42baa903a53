"""The reference stress for Lr, from the whole stress on a crack's ligament.

A ligament stress is (..., 3, 3) in MPa: [membrane, surface bending, bending in the plate's plane] by [normal to the
crack, along it, in-plane shear]. The last row may be left out.
With m the membrane stress, b two thirds of the bending stress, and ⟨x, y⟩ the product whose norm is von Mises's,

    σref² = ⟨m, m⟩ + ⟨b, b⟩/2 + √(⟨b, b⟩²/4 + ⟨m, b⟩²)

This is Ivanov's first approximation to Ilyushin's yield surface of a plate, as in Robinson, "A comparison of yield
surfaces for thin shells" (1971); it was recalled, and is checked against limit analysis and not against that paper.
It is exact for membrane stress alone and for bending alone. Where the two are in proportion it is the exact
[Pb + √(Pb² + 9 Pm²)]/3, and otherwise it is up to 5 % high.

Stress along the crack can lower von Mises's, but the crack's free faces cannot be relied on to carry it. So σref is
never taken as less than that of the normal components alone. The two kinds of bending have the same formula, as
both act on a rectangle, and the worse one counts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

_TOLERANCE, _MOST_STEPS = 1e-7, 12
"""The steps converge quadratically, so the error that is left after one this small is round-off."""
_TINY = 1e-200


def reference_stress(ligament: ArrayLike) -> Floats:
    """σref (...) in MPa, a magnitude, of a `ligament` stress (..., 3, 3) whose load cases are already combined."""
    stress = np.asarray(ligament, float)
    return _magnitude(_products(stress, stress))


def von_mises_components(ligament: Floats) -> Floats:
    """(..., faces, 3): three sums of a `ligament` stress (..., 3, 3), whose norm is von Mises's of m + b or m − b."""
    bending = 2 / 3 * ligament[..., 1:, :]
    faces = ligament[..., :1, :] + np.concatenate([bending, -bending], axis=-2)
    return np.asarray(faces @ np.array([[1, -0.5, 0], [0, 0.75**0.5, 0], [0, 0, 3**0.5]]).T)


def ligament_of(transfer: TransferFunction) -> Floats:
    """The ligament stress (sizes, load cases, 3, 3) of a `transfer` function, which may know only its normal part."""
    if transfer.ligament_stress is not None:
        return transfer.ligament_stress
    found = np.zeros((*transfer.reference_stress.shape, 3, 3))
    found[..., 0, 0] = transfer.reference_stress
    return found


@dataclass(frozen=True)
class LoadPath:
    """σref of steady + load × unit, which is convex in the load.

    `coefficients` (3 powers of the load, 3 products, criteria, ...) are those of ⟨m, m⟩, ⟨b, b⟩/2 and ⟨m, b⟩, for the
    whole stress and for its normal components, with each kind of bending.
    """

    coefficients: Floats

    @classmethod
    def of(cls, unit: Floats, steady: Floats) -> Self:
        """From ligament stresses (..., 3, 3) that broadcast: per `unit` of the load, and `steady`."""
        unit, steady = np.broadcast_arrays(unit, steady)
        cross = _products(steady, unit) + _products(unit, steady)
        return cls(np.array([_products(steady, steady), cross, _products(unit, unit)]))

    def map(self, change: Callable[[Floats], Floats]) -> Self:
        """With `change` applied to each array of coefficients."""
        if self.coefficients.ndim == 3:
            return self
        changed = np.array([change(each) for each in self.coefficients.reshape(-1, *self.coefficients.shape[3:])])
        return type(self)(changed.reshape(*self.coefficients.shape[:3], *changed.shape[1:]))

    def stress(self, load: Floats | float) -> Floats:
        """σref in MPa under each `load`."""
        constant, linear, square = self._against(load)
        return _magnitude(constant + load * (linear + load * square))

    def load_at(self, stress: Floats | float) -> Floats:
        """The load, at least 0, at which σref rises through `stress` in MPa, or falls through a negative one's size.

        Where σref never comes so low, it is a load near its least.

        The root in the formula is the greatest of c ⟨b, b⟩/2 + s ⟨m, b⟩ over c² + s² = 1. Holding c and s makes σref² a
        quadratic that touches it from below, so solving that again and again closes on the load from outside.
        """
        coefficients, sense = self._against(stress), np.where(stress < 0, -1.0, 1.0)
        (constant, linear, square), target = coefficients, np.square(stress)
        membrane, bending, mixed = coefficients.swapaxes(0, 1)
        products, load, reached = square, np.full((), np.inf), np.ones((), bool)
        for _ in range(_MOST_STEPS):
            size = np.hypot(products[1], products[2]) + _TINY
            C, B, A = membrane + (1 + products[1] / size) * bending + products[2] / size * mixed
            discriminant = B * B - 4 * A * (C - target)
            reached = reached & (discriminant > 0)
            last, load = load, (sense * np.sqrt(np.maximum(discriminant, 0)) - B) / (2 * np.maximum(A, _TINY))
            load = np.where(A > 0, np.clip(load, -1e60, 1e60), sense * np.where(target < C, 0.0, 1e150))
            if not (reached & (np.abs(load - last) > _TOLERANCE * np.abs(load))).any():
                break
            products = constant + load * (linear + load * square)
        return np.asarray(np.maximum(sense * (sense * load).min(axis=0), 0.0))

    def _against(self, values: Any) -> Floats:
        """The coefficients, with axes enough to broadcast against `values`."""
        shape = self.coefficients.shape[3:]
        return self.coefficients.reshape(*self.coefficients.shape[:3], *[1] * (np.ndim(values) - len(shape)), *shape)


def ligament_fields(unit: Floats, steady: Floats | None = None) -> dict[str, Any]:
    """The fields of `Flaws` for ligament stresses (..., 3, 3): per `unit` of the scaled load, and any `steady` one."""
    given = {"reference_stress": unit} | ({} if steady is None else {"steady_reference_stress": steady})
    if not any(each[..., 1:, :].any() or each[..., 0, 1:].any() for each in given.values()):
        return {name: each[..., 0, 0] for name, each in given.items()}
    found = {name: np.copysign(reference_stress(each), each[..., 0, 0]) for name, each in given.items()}
    return found if steady is None else found | {"load_path": LoadPath.of(unit, steady)}


def _products(first: Floats, second: Floats) -> Floats:
    """⟨m, m⟩, ⟨b, b⟩/2 and ⟨m, b⟩ between two ligament stresses: (3 products, criteria, ...)."""

    def product(left: int, right: int, factor: float) -> Floats:
        (normal, along, shear), (other_normal, other_along, other_shear) = (
            np.moveaxis(each, -1, 0) for each in (first[..., left, :], second[..., right, :])
        )
        alone = normal * other_normal
        rest = along * other_along - (normal * other_along + along * other_normal) / 2 + 3 * shear * other_shear
        return factor * np.array([alone + rest, alone])

    membrane, rows = product(0, 0, 1.0), range(1, first.shape[-2])
    return np.concatenate([[membrane, product(row, row, 2 / 9), product(0, row, 2 / 3)] for row in rows], axis=1)


def _magnitude(products: Floats) -> Floats:
    membrane, bending, mixed = products
    return np.asarray(np.sqrt(np.maximum((membrane + bending + np.hypot(bending, mixed)).max(axis=0), 0.0)))
