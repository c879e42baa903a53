"""Sheets: panels that join with only gentle kinks, as the facets of curved plating do."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Frame
from fe_pipeline.units import Floats, Indices, Mask

GENTLE = np.radians(20)
"""The largest angle between two facets of one sheet. A larger one is a knuckle."""


def contacts(panels: Sequence[Panel]) -> Mask:
    """Which of n faceted panels meet which, (n, n), as far as their corners and the middles of their edges tell."""
    probes = [np.vstack([panel.vertices, panel.edges().mean(axis=1)]) for panel in panels]
    points, owner = np.vstack(probes), np.repeat(np.arange(len(panels)), [len(each) for each in probes])
    meets = np.eye(len(panels), dtype=bool)
    for row, panel in enumerate(panels):
        slack = 1e-3 * panel.thickness
        near = np.flatnonzero(panel.bounds.grown(slack).holds(points))
        meets[row, owner[near[panel.distances(points[near]) < slack]]] = True
    return meets | meets.T


def sheet_of(panels: Sequence[Panel], meets: Mask, seed: int, among: Mask) -> Indices:
    """Those of the mask `among` that hang together with the seed, and lie within a gentle angle of it."""
    level = among & (abs(np.array([panel.normal for panel in panels]) @ panels[seed].normal) > np.cos(GENTLE))
    level[seed] = True
    piece = connected_components(meets & level & level[:, None], directed=False)[1]
    return np.flatnonzero(piece == piece[seed])


def rings_of(panel: Panel) -> list[Floats]:
    """The corners (n, 3) round a panel's outside, and then round each hole."""
    return [panel.frame.to_outer(ring.coords[:-1]) for ring in shapely.get_rings(panel.shape)]


def plan_of(rings: Sequence[Floats], plane: Frame) -> Any:
    """The Shapely polygon of such rings, seen along the normal of a plane."""
    outside, *holes = (plane.to_local(ring)[:, :2] for ring in rings)
    return shapely.make_valid(shapely.Polygon(outside, holes), method="structure", keep_collapsed=False)


def welded(plans: Iterable[Any], gap: float) -> Any:
    """The union of polygons, without the hairline gaps of up to `gap` that round-off leaves between them."""
    whole = shapely.union_all(shapely.buffer(list(plans), gap, join_style="mitre"))
    return shapely.simplify(whole.buffer(-gap, join_style="mitre"), gap)


def onto_planes(points: Floats, pairs: Indices, equations: Floats) -> Floats:
    """Points (n, 3), each moved as little as may be onto all its planes.

    `pairs` (k, 2) give a point and a plane of it, and `equations` (planes, 4) each plane's normal and distance.
    """
    point, plane = np.unique(pairs.reshape(-1, 2), axis=0).T
    used, row = np.unique(point, return_inverse=True)
    normals = equations[plane, :3]
    gaps = equations[plane, 3] - np.einsum("ni,ni->n", normals, points[point])
    matrices, pulls = np.zeros((len(used), 3, 3)), np.zeros((len(used), 3))
    np.add.at(matrices, row, normals[:, :, None] * normals[:, None])
    np.add.at(pulls, row, normals * gaps[:, None])
    moved = points.copy()
    moved[used] += (np.linalg.pinv(matrices, rtol=1e-5, hermitian=True) @ pulls[..., None])[..., 0]
    return moved
