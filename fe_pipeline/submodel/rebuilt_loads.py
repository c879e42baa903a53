"""Pressure and weight that a pre-processor has lumped at the nodes, spread over the cells again."""

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.submodel.cell_loads import GAUSS, cell_samples
from fe_pipeline.units import Floats, Mask

_ALIKE = 0.5
"""How far the traction at a corner may be from its cell's mean, as a share of that."""


def spread_forces(mesh: ShellMesh, loads: Floats) -> tuple[Floats, Mask]:
    """The tractions (cells, 4, 3), per mm², that nodal `loads` (nodes, 6) stand for, and the nodes that they explain.

    A cell has one if each of its corners has a force and no moment, and these are alike for the areas that they serve.
    """
    tractions, corners = np.zeros((len(mesh.thickness), 4, 3)), mesh.corners
    is_force = np.asarray(loads[:, :3].any(axis=1) & ~loads[:, 3:].any(axis=1))
    cells = np.flatnonzero(is_force[corners].all(axis=1))
    shares = cell_samples(mesh.points[corners[cells]], GAUSS)[1].sum(axis=1)
    areas = np.bincount(corners[cells].ravel(), shares.ravel(), len(loads))
    found = loads[corners[cells], :3] / areas[corners[cells], None]
    mean = found.mean(axis=1, keepdims=True)
    alike = (np.linalg.norm(found - mean, axis=2) <= _ALIKE * np.linalg.norm(mean, axis=2)).all(axis=1)
    tractions[cells[alike]] = found[alike]
    explained = areas > 0
    explained[corners[cells[~alike]]] = False
    return tractions, explained
