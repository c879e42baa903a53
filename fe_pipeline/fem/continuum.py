"""Isoparametric six-node triangles of unit thickness and ten-node tetrahedra, quarter-point cells included."""

import numpy as np

from fe_pipeline.fem.mesh import EDGES, ContinuumMesh
from fe_pipeline.fem.quadrature import cell_quadrature, jacobians, refuse_cells
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices, Mask

STRAIGHT_ORDER, CURVED_ORDER = 2, 6


def lame_constants(material: Material, *, plane_stress: bool) -> tuple[float, float]:
    """λ and μ of σ = λ tr(ε) I + 2 μ ε, in MPa."""
    ratio, shear = material.poisson_ratio, material.shear_modulus
    return 2 * shear * ratio / (1 - ratio if plane_stress else 1 - 2 * ratio), shear


def curved_cells(mesh: ContinuumMesh) -> Mask:
    """Which cells have a mid-side node away from the middle of its edge. Refuses cells that cannot be used.

    At a crack tip the Jacobian is zero, and on a curved front a little below, so nodes are given some latitude.
    """
    nodes = mesh.points[mesh.cells]
    first, second = np.transpose(EDGES[mesh.dimension])
    chords = nodes[:, second] - nodes[:, first]
    shifts = nodes[:, mesh.dimension + 1 :] - nodes[:, first] - chords / 2
    squares = np.einsum("cei,cei->ce", chords, chords)
    volumes = np.linalg.det(nodes[:, 1 : mesh.dimension + 1] - nodes[:, :1])
    curved = (np.einsum("cei,cei->ce", shifts, shifts) > 1e-14 * squares).any(axis=1)

    bad = ~(np.abs(volumes) > 1e-12 * squares.max(axis=1) ** (mesh.dimension / 2))
    bad |= (np.abs(np.einsum("cei,cei->ce", shifts, chords)) > 0.28 * squares).any(axis=1)
    reference = ReferenceCell(mesh.dimension, mesh.cells.shape[1])
    at_nodes = jacobians(nodes[curved], reference.shapes(reference.node_places)[1])[1]
    bad[curved] |= at_nodes.min(axis=1) < -0.1 * np.abs(at_nodes).mean(axis=1)
    refuse_cells(nodes, bad)
    return curved


def gradient_products(points: Floats, cells: Indices, order: int, moduli: Floats) -> Floats:
    """∫ ∂N_a/∂x_i ∂N_b/∂x_j dV for each cell, times its entry in `moduli`, as (cells, a·i, b·j)."""
    rule = cell_quadrature(points, cells, order)
    gradients = rule.gradients.reshape(*rule.weights.shape, -1)
    return (gradients * (rule.weights * moduli[:, None])[..., None]).transpose(0, 2, 1) @ gradients


def elastic_blocks(products: Floats, lame: float, shear: float) -> Floats:
    """K_ab = λ P + μ Pᵀ + μ tr(P) I, from the assembled gradient products P (blocks, i, j)."""
    size = products.shape[1]
    eye = np.eye(size)
    law = lame * np.einsum("ik,jl->ijkl", eye, eye)
    law += shear * (np.einsum("il,jk->ijkl", eye, eye) + np.einsum("ij,kl->ijkl", eye, eye))
    return (products.reshape(-1, size**2) @ law.reshape(size**2, -1)).reshape(products.shape)
