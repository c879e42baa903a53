"""Uniaxial equivalents of a proportional multiaxial strain cycle."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats

StrainCriterion = Literal["principal", "shear", "octahedral"]


def equivalent_strain_amplitude(
    amplitudes: ArrayLike, criterion: StrainCriterion = "octahedral", poisson_ratio: ArrayLike = 0.3
) -> Floats:
    """(...) from tensors (..., 3, 3) of strain amplitude: half the difference between the two ends of the cycle.

    Shear terms are tensor strains, half the engineering ones, and the strain through the thickness must be there.
    principal: the largest |εi|. shear: (ε1 − ε3)/(1 + ν). octahedral: √(Σ (εi − εj)²)/(√2 (1 + ν)).
    Past yield, ν is the `effective_poisson_ratio`.
    """
    if criterion not in get_args(StrainCriterion):
        raise InputError(f"{criterion!r} is not a criterion; {suggest(criterion, get_args(StrainCriterion))}")
    tensors = np.asarray(amplitudes, float)
    if tensors.shape[-2:] != (3, 3) or not np.allclose(tensors, np.swapaxes(tensors, -1, -2), atol=1e-12):
        raise InputError("strains must be finite, symmetric tensors of shape (..., 3, 3); correct them")
    principal, lateral = np.linalg.eigvalsh(tensors), 1 + np.asarray(poisson_ratio, float)
    if criterion == "principal":
        return np.asarray(np.abs(principal).max(axis=-1))
    if criterion == "shear":
        return np.asarray(np.ptp(principal, axis=-1) / lateral)
    return np.asarray(np.linalg.norm(principal - np.roll(principal, 1, axis=-1), axis=-1) / (np.sqrt(2) * lateral))


def effective_poisson_ratio(elastic_strain: ArrayLike, plastic_strain: ArrayLike, poisson_ratio: float = 0.3) -> Floats:
    """(ν εe + εp/2)/(εe + εp), from the equivalent elastic and plastic amplitudes."""
    plastic = np.asarray(plastic_strain, float)
    total = np.asarray(elastic_strain, float) + plastic
    return np.asarray(poisson_ratio + (0.5 - poisson_ratio) * plastic / np.where(total > 0, total, 1.0))


def equivalent_plastic_strain(plastic_strain: Floats) -> Floats:
    """√(2/3 εp:εp), (...), of a plate's plastic εx, εy and γxy (..., 3), which keep its volume."""
    x, y, shear = np.moveaxis(plastic_strain, -1, 0)
    return np.sqrt((4 * (x**2 + x * y + y**2) + shear**2) / 3)


def plane_stress_strain_amplitude(
    stress: Floats, plastic_strain: Floats, material: Material, criterion: StrainCriterion = "octahedral"
) -> float:
    """The `equivalent_strain_amplitude` at a point of a free surface.

    Args:
        stress: The amplitudes of σx, σy and τxy, in MPa.
        plastic_strain: Those of the plastic εx, εy and γxy.
        material: Gives the elastic strain.
        criterion: As for `equivalent_strain_amplitude`.
    """
    (sx, sy, txy), (ex, ey, gxy), ratio = stress, plastic_strain, material.poisson_ratio
    tensor = np.array([[sx, txy, 0], [txy, sy, 0], [0, 0, 0]]) / material.youngs_modulus
    elastic = (1 + ratio) * tensor - ratio * np.trace(tensor) * np.eye(3)
    plastic = np.array([[ex, gxy / 2, 0], [gxy / 2, ey, 0], [0, 0, -ex - ey]])
    elastic_size = equivalent_strain_amplitude(elastic, "octahedral", ratio)
    effective = effective_poisson_ratio(elastic_size, equivalent_plastic_strain(plastic_strain), ratio)
    return float(equivalent_strain_amplitude(elastic + plastic, criterion, effective))
