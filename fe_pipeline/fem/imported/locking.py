"""Triangles of constant strain cannot bend in their plane: their stress zigzags, and takes energy that is not real."""

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fem.imported.model import FeModel
from fe_pipeline.fem.imported.shells import triangle_stresses
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.units import Floats, Indices

WARNED_SHARE = 0.05
_FLAT = np.cos(np.radians(5))


def zigzag_work(model: FeModel, displacements: Floats) -> Floats:
    """Twice the strain energy, (triangles), of the membrane stress's departure from its mean across each side.

    `displacements` are (nodes, 6). Over the work of the loads, its sum estimates the share that their motion lacks.
    """
    cells, pairs = model.triangles, _neighbours(model)
    if not len(pairs):
        return np.zeros(len(cells.nodes))
    stresses = triangle_stresses(model, displacements)
    materials = np.array([(each.membrane.youngs_modulus, each.membrane.poisson_ratio) for each in model.shell_sections])
    modulus, ratio = materials[cells.section[pairs[:, 0]]].T
    half = (stresses[pairs[:, 0]] - stresses[pairs[:, 1]]) / 2
    density = ((1 + ratio) * (half**2).sum(axis=(1, 2)) - ratio * np.trace(half, axis1=1, axis2=2) ** 2) / modulus
    sums, sides = (np.bincount(pairs.ravel(), each, len(cells.nodes)) for each in (np.repeat(density, 2), None))
    volumes = np.linalg.norm(cell_normals(model.points[cells.nodes]), axis=1) / 2 * cells.thickness.mean(axis=1)
    return volumes * sums / np.maximum(sides, 1)


def warn_of_locking(model: FeModel, displacements: Floats, work: float, load_case: str) -> None:
    """`work` is twice the whole strain energy."""
    if len(model.triangles.nodes) < 2 or not work > 0:
        return
    zigzag = zigzag_work(model, displacements)
    if zigzag.sum() > WARNED_SHARE * work:
        worst = model.element_labels[model.triangles.element[zigzag.argmax()]]
        warn(
            f"in {load_case!r}, triangles such as element {worst} bend in their plane, where they are too stiff, even "
            f"with six nodes; roughly {min(zigzag.sum() / work, 0.9):.0%} of the motion is lost, above the limit of "
            f"{WARNED_SHARE:.0%}, and their stress is false; mesh there with quadrilaterals, or more finely"
        )


def _neighbours(model: FeModel) -> Indices:
    """Pairs (n, 2) of triangles between which the true stress has no jump: alike, in one plane, alone on their side."""
    cells, count = model.triangles, len(model.points)
    starts, ends = (
        np.concatenate(
            [np.roll(nodes, turn, axis=1).ravel() for nodes in (cells.nodes, model.quads.nodes, model.bars.nodes)]
        )
        for turn in (0, 1)
    )
    _, edge, sharing = np.unique(
        np.minimum(starts, ends) * count + np.maximum(starts, ends), return_inverse=True, return_counts=True
    )
    own = edge[: cells.nodes.size]
    sides = np.flatnonzero((sharing[own] == 2) & (np.bincount(own, minlength=1)[own] == 2))
    one, other = (pairs := sides[np.argsort(own[sides], kind="stable")].reshape(-1, 2) // 3).T
    normals, thickness = cell_normals(model.points[cells.nodes]), cells.thickness.mean(axis=1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    moduli = np.array([each.membrane.youngs_modulus for each in model.shell_sections])[cells.section]
    alike = np.isclose(thickness[one], thickness[other], 0.05, 0) & (moduli[one] == moduli[other])
    return pairs[alike & (abs((normals[one] * normals[other]).sum(axis=1)) > _FLAT)]
