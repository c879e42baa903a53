"""Abaqus and CalculiX read some of the same lines differently. docs/decks.md lists them."""

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fem.imported import FeModel
from fe_pipeline.fem.imported.bars import centroid_offsets
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.space import unit
from fe_pipeline.inputs.decks.source import Place
from fe_pipeline.units import Floats

_ALIKE = np.sin(np.radians(10))
"""CalculiX takes normals within 20° of each other as one."""


def warn_of_dialect(place: Place, difference: str, taken: str = "Abaqus") -> None:
    warn(f"{place}: {difference}; it is read as {taken} does; give dialect = 'abaqus' or 'calculix'")


def expansion_offsets(model: FeModel) -> Floats:
    """From each node to where CalculiX lets its loads and supports act, (nodes, 3).

    It expands shells and beams into solids, and takes the middle of their section for the node. Where sections of
    different offsets meet, it ties them to the node itself.
    """
    nodes, arms = [model.bars.nodes.ravel()], [centroid_offsets(model).reshape(-1, 3)]
    for shells in model.shells:
        corners = model.points[shells.nodes]
        normals = unit(cell_normals(corners))
        nodes.append(shells.nodes.ravel())
        arms.append(np.repeat(shells.offset[:, None] * normals, shells.nodes.shape[1], axis=0))
    node, arm, mean = np.concatenate(nodes), np.concatenate(arms), np.zeros(model.points.shape)
    np.add.at(mean, node, arm / np.bincount(node)[node, None])
    mean[node[np.linalg.norm(arm - mean[node], axis=1) > _ALIKE * np.linalg.norm(mean[node], axis=1)]] = 0
    return mean
