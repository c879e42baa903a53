"""The error in K that both methods share: that of the mesh away from the front.

A mesh that is too stiff opens the crack too little, and correlation and the integral then agree on a K that is too
low. The missing energy shows as jumps of stress between cells (Zienkiewicz and Zhu). Energy lost at a distance r from
a front takes its share of the energy release rate in proportion to 1/r, and fades beyond the crack's own size.
"""

import numpy as np
from scipy.spatial import KDTree

from fe_pipeline.fem import ContinuumMesh
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.mesh import EDGES
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.sif.near_tip import Elasticity
from fe_pipeline.units import Floats


def energy_release_lost(cracked: CrackMesh[ContinuumMesh], u: Floats, elasticity: Elasticity) -> Floats:
    """An indicator of the error in ∫J ds, or in a plane model J: (fronts, cases), from `u` (nodes, dofs, cases)."""
    mesh, corners = cracked.mesh, cracked.mesh.dimension + 1
    # The rosettes have an allowance of their own.
    inner = np.any([(front.ring >= 0) & (front.ring < front.ring.max() - 1) for front in cracked.fronts], axis=0)
    outside = ~inner[mesh.cells].any(axis=1)
    cells, moduli = mesh.cells[outside], mesh.cell_moduli[outside]
    quadrature = Bases.of(mesh).cells(np.flatnonzero(outside), 2)
    # The strain is fitted by a linear field in each cell, and compared at the corners k.
    linear = np.vstack([np.eye(corners), np.eye(corners)[np.array(EDGES[mesh.dimension])].mean(axis=1)])
    to_corners = np.linalg.pinv(quadrature.values @ linear)  # (k, q)
    at_corners = np.einsum("kq,eqaj->ekaj", to_corners, quadrature.gradients)  # (cells, k, a, dimension)
    gradients = u[cells].transpose(0, 3, 2, 1)[:, None] @ at_corners[:, :, None]
    strains = (gradients + gradients.swapaxes(3, 4)) / 2  # (cells, k, cases, i, j)

    volumes = quadrature.weights.sum(axis=1)
    # Strain truly jumps between two materials, so each is smoothed by itself.
    kinds, kind = np.unique(moduli, return_inverse=True)
    nodes, weights = cells[:, :corners] * len(kinds) + kind[:, None], volumes[:, None, None, None, None]
    total, share = np.zeros((nodes.max() + 1, *strains.shape[2:])), np.zeros((nodes.max() + 1, 1, 1, 1))
    np.add.at(total, nodes, strains * weights)
    np.add.at(share, nodes, weights)
    jumps = strains - total[nodes] / share[nodes]
    dilatation = np.trace(jumps, axis1=3, axis2=4)  # (cells, k, cases)
    density = elasticity.lame / 2 * dilatation**2 + elasticity.shear * (jumps**2).sum(axis=(3, 4))
    energy = (moduli * volumes)[:, None] * density.mean(axis=1)  # (cells, cases)

    centres = mesh.points[cells[:, :corners]].mean(axis=1)
    size = np.ptp(mesh.points[cracked.on_crack], axis=0).max() / 2
    distances = np.array([KDTree(mesh.points[front.nodes]).query(centres)[0] for front in cracked.fronts])
    return (1 / distances / (1 + distances / size) ** (mesh.dimension - 1)) @ energy
