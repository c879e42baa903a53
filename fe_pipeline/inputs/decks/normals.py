"""Shells that face the other way from their neighbours, which turns a pressure on them, or their offset, round."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_pipeline.errors import warn
from fe_pipeline.fem.imported import FeModel
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.space import unit
from fe_pipeline.units import Floats, Mask


def warn_of_turned(model: FeModel, values: Floats, what: str, outcome: str, lead: str = "") -> None:
    """Of shells that face against their neighbours, and have `values` (cells) of their sign along the normal."""
    against = facing_back(model, np.sign(values))
    if against.any():
        elements = np.unique(np.concatenate([shells.element for shells in model.shells])[against])
        warn(
            f"{lead}{len(elements)} shells, such as element {model.element_labels[elements[0]]}, have normals opposite "
            f"to their neighbours' and {what} of the same sign, so {outcome}; if that is not meant, reverse their nodes"
        )


def warn_of_offsets(model: FeModel) -> None:
    offsets = np.concatenate([shells.offset for shells in model.shells])
    warn_of_turned(model, offsets, "an offset", "they lie on the other side of their nodes")


def facing_back(model: FeModel, groups: Floats) -> Mask:
    """The cells that face against the larger part of their sheet, (cells): the quadrilaterals, then the triangles.

    A sheet is joined from cells of one value of `groups` (cells), and 0 leaves a cell out. It goes round any knuckle,
    but past a junction only if it bends by under 60° there.
    """
    if np.count_nonzero(groups) < 2:
        return np.zeros(len(groups), bool)
    corners = [model.points[shells.nodes] for shells in model.shells]
    areas = np.concatenate([cell_normals(each) for each in corners])
    cell = np.repeat(np.arange(len(groups)), np.repeat([4, 3], [len(each) for each in corners]))
    starts, ends = (np.concatenate([np.roll(s.nodes, turn, axis=1).ravel() for s in model.shells]) for turn in (0, -1))
    names = np.minimum(starts, ends) * len(model.points) + np.maximum(starts, ends)
    _, edge, sharing = np.unique(names, return_inverse=True, return_counts=True)

    sides = np.flatnonzero(groups[cell])
    sides = sides[np.argsort(edge[sides], kind="stable")]
    one, other = sides[np.bincount(edge[sides])[edge[sides]] == 2].reshape(-1, 2).T
    # Two cells that face one way run along their common edge in opposite directions.
    opposed = starts[one] == starts[other]
    cosine = (unit(areas[cell[one]]) * unit(areas[cell[other]])).sum(axis=1) * np.where(opposed, -1, 1)
    joined = (groups[cell[one]] == groups[cell[other]]) & ((sharing[edge[one]] == 2) | (cosine > 0.5))
    one, other, opposed = cell[one[joined]], cell[other[joined]], opposed[joined]

    # Each cell has two faces, and the faces that a hand could slide between make one side of a sheet.
    links = np.concatenate([[2 * one + face, 2 * other + (face ^ opposed)] for face in (0, 1)], axis=1)
    graph = sparse.coo_array((np.ones(links.shape[1]), tuple(links)), shape=(2 * len(groups),) * 2)
    count, side = connected_components(graph, directed=False)
    front, back = side.reshape(-1, 2).T
    weight = np.bincount(front, np.linalg.norm(areas, axis=1), count)
    return np.where(np.isclose(weight[front], weight[back], atol=0), front > back, weight[front] < weight[back])
