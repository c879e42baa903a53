"""Pressure, line loads and weight, as nodal loads (nodes, 6) in global axes."""

import numpy as np

from fe_pipeline.fem.imported.bars import bar_axes, centroid_offsets
from fe_pipeline.fem.imported.model import FeModel, Shells
from fe_pipeline.fem.imported.shells import nodal_shares
from fe_pipeline.units import Floats, Indices


def pressure_loads(model: FeModel, shells: Shells, rows: Indices, values: Floats, directions: Floats) -> Floats:
    """`values` (c, a) at the corners act along `directions` (c, 3), or along the normal where that is zero."""
    shares, normals = nodal_shares(model.points, shells.nodes[rows], values)
    along = np.where(directions.any(axis=1, keepdims=True), directions, normals)
    arms = shells.offset[rows, None] * normals
    return _gathered(model, shells.nodes[rows], shares[..., None] * along[:, None], arms[:, None])


def line_loads(model: FeModel, rows: Indices, fractions: Floats, forces: Floats) -> Floats:
    """Forces (b, q, 3) at `fractions` (b, q) of the way along the bars. A beam's ends take the fixing moments."""
    axes, lengths = bar_axes(model, rows)
    bends = np.array([any(each.shape.inertia) for each in model.bar_sections])[model.bars.section[rows]]
    across = (forces - forces @ axes[:, 0, :, None] * axes[:, None, 0]) * bends[:, None, None]
    rise, sag = 3 * fractions**2 - 2 * fractions**3, fractions * (1 - fractions) * lengths[:, None]
    ends = (
        np.stack([1 - fractions, fractions], axis=1) @ (forces - across) + np.stack([1 - rise, rise], axis=1) @ across
    )
    loads = _gathered(model, model.bars.nodes[rows], ends, model.bars.offsets[rows])
    moments = np.stack([sag * (1 - fractions), -sag * fractions], axis=1) @ np.cross(axes[:, None, 0], across)
    np.add.at(loads[:, 3:], model.bars.nodes[rows], moments)
    return loads


def weight_loads(model: FeModel, accelerations: Floats, on_masses: Floats) -> Floats:
    """For an acceleration of each element (elements, 3), and of each point mass (m, 3). Bars are lumped."""
    loads = _gathered(model, model.masses.nodes, model.masses.mass[:, None] * on_masses, model.masses.offsets)
    for shells in model.shells:
        if len(rows := np.flatnonzero(accelerations[shells.element].any(axis=1))):
            masses = shell_masses(model, shells)[rows]
            loads += pressure_loads(model, shells, rows, masses, accelerations[shells.element[rows]])
    if len(model.bars.nodes):
        halves = (bar_masses(model) * bar_axes(model)[1] / 2)[:, None] * accelerations[model.bars.element]
        loads += _gathered(model, model.bars.nodes, np.repeat(halves[:, None], 2, axis=1), centroid_offsets(model))
    return loads


def shell_masses(model: FeModel, shells: Shells) -> Floats:
    """Per area, at the cells' corners: (c, a)."""
    sections = np.reshape([(each.membrane.density, each.added_mass) for each in model.shell_sections], (-1, 2))
    density, added = sections[shells.section].T
    return density[:, None] * shells.thickness + added[:, None]


def bar_masses(model: FeModel) -> Floats:
    """Per length: (b)."""
    sections = np.array([each.material.density * each.shape.area + each.added_mass for each in model.bar_sections])
    return sections[model.bars.section]


def _gathered(model: FeModel, nodes: Indices, forces: Floats, arms: Floats) -> Floats:
    loads = np.zeros((len(model.points), 6))
    np.add.at(loads, nodes, np.concatenate([forces, np.cross(arms, forces)], axis=-1))
    return loads
