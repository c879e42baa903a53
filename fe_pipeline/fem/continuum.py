"""Isoparametric six-node triangles of unit thickness and ten-node tetrahedra, quarter-point cells included."""

import numpy as np

from fe_pipeline.fem.quadrature import CellQuadrature
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats

STRAIGHT_ORDER, CURVED_ORDER = 2, 6


def lame_constants(material: Material, *, plane_stress: bool) -> tuple[float, float]:
    """λ and μ of σ = λ tr(ε) I + 2 μ ε, in MPa."""
    ratio, shear = material.poisson_ratio, material.shear_modulus
    return 2 * shear * ratio / (1 - ratio if plane_stress else 1 - 2 * ratio), shear


def gradient_products(quadrature: CellQuadrature, moduli: Floats) -> Floats:
    """∫ ∂N_a/∂x_i ∂N_b/∂x_j dV for each cell, times its entry in `moduli`, as (cells, a·i, b·j)."""
    gradients = quadrature.gradients.reshape(*quadrature.weights.shape, -1)  # (cells, q, a·i)
    return (gradients * (quadrature.weights * moduli[:, None])[..., None]).mT @ gradients


def elastic_blocks(products: Floats, lame: float, shear: float) -> Floats:
    """K_ab = λ P + μ Pᵀ + μ tr(P) I, from the assembled gradient products P (blocks, i, j)."""
    size = products.shape[1]
    eye = np.eye(size)
    law = lame * np.einsum("ik,jl->ijkl", eye, eye)
    law += shear * (np.einsum("il,jk->ijkl", eye, eye) + np.einsum("ij,kl->ijkl", eye, eye))
    return (products.reshape(-1, size**2) @ law.reshape(size**2, -1)).reshape(products.shape)
