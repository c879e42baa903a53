"""Splitting panels into faces that share their edges, wherever panels meet or a line is drawn on them.

OpenCASCADE's general fuse does the same, but flat polygons need only plane geometry, which stays quick for the
thousands of faces of a hull.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fe_pipeline.geometry.panel import Panel
from fe_pipeline.units import Floats, Indices


@dataclass(frozen=True)
class Face:
    """Vertex numbers round the outside and then round each hole, and the edges (n, 2) that end inside the face."""

    panel: Panel
    loops: list[Indices]
    loose: Indices

    @cached_property
    def vertices(self) -> Indices:
        return np.unique(np.concatenate([*self.loops, self.loose.ravel()]))


def arrange(panels: Sequence[Panel], lines: Floats, tolerance: float) -> tuple[Floats, list[Face]]:
    """The vertices and faces. A line (2, 3) is drawn on every panel that it lies in; closer points are one."""
    lines = np.concatenate([*(panel.edges() for panel in panels), lines, _crossings(panels, tolerance)])
    drawn = [_lines_on(panel, lines, tolerance) for panel in panels]
    corners = [panel.vertices for panel in panels]
    corners += [_corners(panel, segments, tolerance) for panel, segments in zip(panels, drawn, strict=True)]
    points = _merged(np.vstack(corners), tolerance)
    pairs = zip(panels, drawn, strict=True)
    return points, [face for panel, segments in pairs for face in _faces(panel, segments, points, tolerance)]


def _crossings(panels: Sequence[Panel], tolerance: float) -> Floats:
    """Where panels pass through each other. Where one only ends on another, its own edge is the line."""
    lows, highs = (np.array([getattr(panel.bounds, end) for panel in panels]) for end in ("low", "high"))
    found = []
    for i, first in enumerate(panels):
        near = np.all((lows[:i] <= highs[i] + tolerance) & (highs[:i] >= lows[i] - tolerance), axis=1)
        for second in (panels[j] for j in np.flatnonzero(near).tolist()):
            straddles = _straddles(first, second, tolerance) and _straddles(second, first, tolerance)
            if straddles and (line := first.meeting(second.frame)):
                for low, high in first.spans(*line, tolerance / 100):
                    for other_low, other_high in second.spans(*line, tolerance / 100):
                        if min(high, other_high) - max(low, other_low) > tolerance:
                            found.append(line[0] + np.outer([max(low, other_low), min(high, other_high)], line[1]))
    return np.reshape(found, (-1, 2, 3))


def _straddles(panel: Panel, plane: Panel, tolerance: float) -> bool:
    heights = (panel.vertices - plane.frame.origin) @ plane.normal
    return bool(heights.min() < -tolerance and heights.max() > tolerance)


def _lines_on(panel: Panel, lines: Floats, tolerance: float) -> Floats:
    """The lines that may touch the panel, in its own coordinates: (n, 2, 2)."""
    coplanar = np.all(abs((lines - panel.frame.origin) @ panel.normal) < tolerance, axis=1)
    local = panel.frame.to_local(lines[coplanar])[..., :2]
    return local[shapely.dwithin(panel.shape, shapely.linestrings(local), tolerance)]


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _corners(panel: Panel, segments: Floats, tolerance: float) -> Floats:
    """The ends and crossings of the segments, on the panel."""
    lines = shapely.linestrings(segments)
    i, j = shapely.STRtree(lines).query(lines, "crosses")
    start, way = segments[:, 0], segments[:, 1] - segments[:, 0]
    turn, lengths = _cross(way[i], way[j]), np.linalg.norm(way, axis=1)
    i, j, turn = (each[(i < j) & (abs(turn) > 1e-5 * lengths[i] * lengths[j])] for each in (i, j, turn))
    crossings = start[i] + way[i] * (_cross(start[j] - start[i], way[j]) / turn)[:, None]
    points = np.vstack([segments.reshape(-1, 2), crossings])
    return panel.frame.to_outer(points[shapely.dwithin(panel.shape, shapely.points(points), tolerance)])


def _merged(points: Floats, tolerance: float) -> Floats:
    """The first point of each cluster."""
    pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points),) * 2)
    return points[np.sort(np.unique(connected_components(graph, directed=False)[1], return_index=True)[1])]


def _faces(panel: Panel, segments: Floats, points: Floats, tolerance: float) -> list[Face]:
    numbers = np.flatnonzero(panel.bounds.grown(2 * tolerance).holds(points))
    local = panel.frame.to_local(points[numbers])
    flat = abs(local[:, 2]) < 2 * tolerance
    numbers, xy = numbers[flat], local[flat, :2]

    # Each segment becomes the chain of the vertices that lie on it.
    segment, vertex = shapely.STRtree(shapely.points(xy)).query(shapely.linestrings(segments), "dwithin", 2 * tolerance)
    along = np.einsum("ij,ij->i", xy[vertex] - segments[segment, 0], segments[segment, 1] - segments[segment, 0])
    order = np.lexsort((along, segment))
    segment, vertex = segment[order], vertex[order]
    edges = np.unique(np.sort(np.column_stack([vertex[:-1], vertex[1:]])[segment[:-1] == segment[1:]]), axis=0)
    edges = edges[shapely.dwithin(panel.shape, shapely.points(xy[edges].mean(axis=1)), 2 * tolerance)]

    index = {tuple(point): i for i, point in enumerate(xy.tolist())}

    def vertices(line: object) -> Indices:
        return np.array([index[tuple(point)] for point in shapely.get_coordinates(line).tolist()], np.int64)

    polygons, bridges, dangles, _ = shapely.polygonize_full(shapely.linestrings(xy[edges]))
    polygons = shapely.get_parts(polygons)
    polygons = polygons[shapely.contains(panel.shape, shapely.point_on_surface(polygons))]
    loose = np.reshape([vertices(line) for line in shapely.get_parts([bridges, dangles])], (-1, 2)).astype(np.int64)
    middles = xy[loose].mean(axis=1).T
    return [
        Face(
            panel,
            [numbers[vertices(ring)[:-1]] for ring in shapely.get_rings(shapely.geometry.polygon.orient(polygon))],
            numbers[loose[shapely.contains_xy(polygon, *middles)]],
        )
        for polygon in polygons
    ]
