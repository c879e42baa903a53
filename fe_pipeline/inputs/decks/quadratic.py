"""Nodal loads that were worked out for quadratic shells, on the linear cells into which those are split."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_pipeline.errors import warn
from fe_pipeline.units import Floats

_OF_A_LINE_LOAD = (0.35, 0.75)
"""The corners' loads over the mid-side nodes', along a row of edges. A line load gives 1/2, or up to 5/8 where it
changes sign; equal loads and those for linear cells give 1 or more, and a pressure 1/4 or less."""


def for_linear_cells(loads: Floats, edges: Mapping[int, tuple[int, int]], load_case: str) -> Floats:
    """`loads` (nodes, 6), with those of line loads shared anew. `edges` has the ends of each mid-side node.

    A quadratic edge shares a line load 1:4:1, and two linear ones 1:2:1. Moving an eighth of the middle's to each end
    turns the one into the other, exactly so for any load that is linear along a straight edge.
    """
    if not (edges and loads[list(edges)].any()):
        return loads
    every, shared = np.array([(middle, *ends) for middle, ends in edges.items()]), loads.copy()
    for part in (slice(0, 3), slice(3, 6)):
        sizes = np.linalg.norm(loads[:, part], axis=1)
        middles, *ends = every[sizes[every[:, 0]] > 0].T
        links = (np.ones(2 * len(middles)), (np.tile(middles, 2), np.concatenate(ends)))
        count, row = connected_components(sparse.coo_array(links, shape=(len(loads),) * 2), directed=False)
        at_middles = np.bincount(row[middles], sizes[middles], count)[row[middles]]
        ratio = np.bincount(row, sizes, count)[row[middles]] / at_middles - 1
        along = (ratio > _OF_A_LINE_LOAD[0]) & (ratio < _OF_A_LINE_LOAD[1])
        for nodes, share in ((middles, -1 / 4), (ends[0], 1 / 8), (ends[1], 1 / 8)):
            np.add.at(shared[:, part], nodes[along], share * loads[middles[along], part])
        if ((ratio <= _OF_A_LINE_LOAD[0]) & (at_middles > sizes[middles])).any():
            warn(
                f"{load_case!r} loads the mid-side nodes of quadratic shells far more than their corners; those "
                "shells are solved as linear cells, so the stress there is false; give the load as a pressure"
            )
    return shared
