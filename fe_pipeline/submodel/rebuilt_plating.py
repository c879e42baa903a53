"""Panels from a shell mesh: the cells that lie in one plane and have one part merge."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.panel import JOINED, Panel
from fe_pipeline.geometry.sheets import onto_planes
from fe_pipeline.geometry.space import Frame, unit
from fe_pipeline.submodel.edges import hanging_nodes
from fe_pipeline.units import Floats, Indices

FLATNESS = 0.02
"""How far a node may lie from its plane, over the thickness. It covers the rounding of eight-character fields."""
_TELLING = 12
"""With fewer nodes than this, a gentle curve cannot be told from rounding."""


@dataclass(frozen=True)
class Plating:
    """`points` are the mesh's, moved onto the planes of their `panels`.

    For each panel, `sources` gives one of its cells. For each cell of the mesh, `group` is a number that those share
    which were merged, or else −1.
    """

    panels: tuple[Panel, ...]
    points: Floats
    sources: tuple[int, ...]
    group: Indices


def rebuild_plating(mesh: ShellMesh, chosen: Indices) -> Plating:
    """Of the chosen cells. One that shares no plane, as in curved plating, is a panel of its own, or two if warped."""
    nodes, thickness, part = mesh.corners[chosen], mesh.thickness[chosen], mesh.part[chosen]
    plane, equations = _planes(mesh.points[nodes], FLATNESS * thickness)
    pairs = np.column_stack([nodes[plane >= 0].ravel(), np.repeat(plane[plane >= 0], 4)])
    points, slack = onto_planes(mesh.points, pairs, equations), np.full(len(mesh.points), np.inf)
    np.minimum.at(slack, nodes, FLATNESS * thickness[:, None])
    # Two planes at a slight angle meet far from where a rounded node is.
    points = np.where((np.linalg.norm(points - mesh.points, axis=1) > 5 * slack)[:, None], mesh.points, points)
    # The slit beside a hanging node is no part of the structure.
    hanging, start, end = hanging_nodes(mesh, chosen).T
    ways = unit(points[end] - points[start])
    points[hanging] = points[start] + ways * ((points[hanging] - points[start]) * ways).sum(axis=1, keepdims=True)
    corners = points[nodes]
    heights = np.einsum("cai,ci->ca", corners, equations[plane, :3]) - equations[plane, 3:]
    plane[abs(heights).max(axis=1) > JOINED] = -1
    offset = mesh.cell_offsets[chosen]
    level = offset * np.sign(np.einsum("ci,ci->c", cell_normals(corners), equations[plane, :3])) + 0.0

    found: list[tuple[int, Panel]] = []
    flat, group = np.flatnonzero(plane >= 0), np.full(len(mesh.thickness), -1)
    group[chosen[flat]] = np.unique(np.column_stack([plane, part, level])[flat], axis=0, return_inverse=True)[1]
    for number in range(group.max() + 1):
        cells = np.flatnonzero(group[chosen] == number)
        first = int(cells[0])
        merged = _merged(mesh.parts[part[first]], corners[cells], equations[plane[first], :3], thickness[first])
        found += [(first, replace(panel, offset=float(level[first]))) for panel in merged]
    for cell in np.flatnonzero(plane < 0).tolist():
        facets = Panel.facets(mesh.parts[part[cell]], corners[cell], float(thickness[cell]))
        found += [(cell, replace(panel, offset=float(offset[cell]))) for panel in facets]
    return Plating(tuple(panel for _, panel in found), points, tuple(int(chosen[cell]) for cell, _ in found), group)


def _planes(corners: Floats, slack: Floats) -> tuple[Indices, Floats]:
    """Each cell's plane, or −1; and the planes' normals and distances (planes + 1, 4), of which the last is a blank.

    A plane grows from the largest cell that is left, and is fitted again as it grows.
    """
    areas = cell_normals(corners)
    normals, plane, waiting = unit(areas), np.full(len(corners), -1), np.ones(len(corners), bool)
    equations: list[Floats] = []
    for seed in np.argsort(-np.linalg.norm(areas, axis=1), kind="stable"):
        if not waiting[seed]:
            continue
        near, members = np.flatnonzero(waiting & (abs(normals @ normals[seed]) > 0.999)), np.array([seed])
        for _ in range(10):
            equation = _fitted(corners[members].reshape(-1, 3), slack[members].min())
            before, members = members, near[abs(corners[near] @ equation[:3] - equation[3]).max(axis=1) <= slack[near]]
            if len(members) <= len(before):
                break
        waiting[seed], waiting[members] = False, False
        if len(members) > 1 and _is_flat(np.unique(corners[members].reshape(-1, 3), axis=0), equation, slack[seed]):
            plane[members] = len(equations)
            equations.append(equation)
    return plane, np.array([*equations, np.zeros(4)])


def _fitted(points: Floats, slack: float) -> Floats:
    """The least-squares plane, made parallel to each axis that it is parallel to but for rounding."""
    centre = points.mean(axis=0)
    normal = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, 0]
    normal = unit(normal * ((abs(normal) > 1e-3) | (abs(normal) * np.ptp(points, axis=0) > slack / 2)))
    return np.append(normal, np.median(points @ normal))


def _is_flat(points: Floats, equation: Floats, slack: float) -> bool:
    """Whether their heights above a plane are only rounding. To flatten a true curve would kink it, and so bend it."""
    heights = points @ equation[:3] - equation[3]
    if abs(heights).max() < 0.1 * slack or len(points) < _TELLING:
        return bool(abs(heights).max() < 0.1 * slack)
    arms = points - points.mean(axis=0)
    x, y = (arms @ np.linalg.svd(arms, full_matrices=False)[2][:2].T / abs(arms).max()).T
    terms = np.column_stack([x**0, x, y, x * x, x * y, y * y])
    left = [heights - terms[:, :count] @ np.linalg.lstsq(terms[:, :count], heights)[0] for count in (3, 6)]
    return bool(np.linalg.norm(left[0]) < 3 * np.linalg.norm(left[1]) + 0.1 * slack)


def _merged(name: str, corners: Floats, normal: Floats, thickness: float) -> list[Panel]:
    y = np.cross(normal, np.eye(3)[abs(normal).argmin()])
    frame = Frame.of(corners[0, 0], np.cross(y, normal), y)
    whole = shapely.union_all(shapely.polygons(frame.to_local(corners)[..., :2]))
    if len(shapely.get_rings(shapely.get_parts(whole))) > 1:  # Round-off leaves a hairline beside a hanging node.
        whole = whole.buffer(JOINED / 100, join_style="mitre").buffer(-JOINED / 100, join_style="mitre")
    shapes = (shapely.simplify(shapely.normalize(piece), JOINED) for piece in shapely.get_parts(whole))
    return [Panel(name, frame, shape, float(thickness)) for shape in shapes]
