"""What a user's model has that no submodel can hold, each by the name of its node."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from fe_pipeline.fem.imported import FeModel, LoadCase
from fe_pipeline.geometry.obstacles import LOADED_END, Obstacles
from fe_pipeline.submodel.edges import on_plating, spanning
from fe_pipeline.submodel.rebuilt_loads import spread_forces
from fe_pipeline.submodel.rebuilt_mesh import DeckMesh
from fe_pipeline.units import Indices, Mask

_TAPER = 0.15
"""The most by which a bar's two offsets may differ, as a share of them, or else `_SLIP` mm."""
_SLIP = 5.0


def carried_bars(model: FeModel, own: DeckMesh, millimetres: float) -> Mask:
    """Those that lie along the edge of a cell, with no pinned end and much the same offset at both."""
    offsets = millimetres * model.bars.offsets
    slip, size = (
        np.linalg.norm(offsets[:, 1] - offsets[:, 0], axis=1),
        np.linalg.norm(offsets, axis=2).max(axis=1, initial=0),
    )
    return on_plating(own.mesh) & (slip < np.maximum(_SLIP, _TAPER * size)) & ~model.bars.released.any(axis=1)


def deck_obstacles(
    model: FeModel, own: DeckMesh, cases: Sequence[LoadCase], cells: Mask, bars: Mask, ends: Mask | None
) -> Obstacles:
    """On the `cells` that were rebuilt, under these load `cases`. `bars` marks those that a submodel can carry.

    `ends` marks the nodes of a hull's end sections, if they take our loads in place of the deck's own.
    """
    mesh, count = own.mesh, len(model.points)
    body, reason, reasons = np.full(count, -1), np.full(count, -1), list[str]()
    body[mesh.corners[cells]] = own.body[cells, None]
    for nodes, words in _blocked(model, own, cases, cells, bars, body, ends):
        reason[nodes[reason[nodes] < 0]] = len(reasons)
        reasons.append(words)
    pairs = spanning(mesh, (reason >= 0) & (body >= 0))
    names = {node: f"{reasons[reason[node]]}, at {model.node_name(node)}" for node in np.unique(pairs[:, 0]).tolist()}
    return Obstacles(mesh.points[pairs], tuple(names[node] for node in pairs[:, 0].tolist()), body[pairs[:, 0]])


def _blocked(
    model: FeModel, own: DeckMesh, cases: Sequence[LoadCase], cells: Mask, bars: Mask, body: Indices, ends: Mask | None
) -> Iterator[tuple[Indices, str]]:
    mesh = own.mesh
    if ends is not None:
        yield np.flatnonzero(ends), LOADED_END
    for case in cases:
        yield np.flatnonzero(case.held.any(axis=1)), "a support"
        pointed = case.point_loads.any(axis=1) & ~spread_forces(mesh, case.point_loads)[1]
        yield np.flatnonzero(pointed), f"a point load of {case.name!r}"
        spread = case.distribution
        lumped = case.distributed_loads.any(axis=1) if spread is None else spread.lumped
        yield np.flatnonzero(lumped), f"a mass or a load on part of a bar, in {case.name!r}"
    tied = [
        node for ties in {case.ties for case in cases} for tie in ties for node in (tie.node, *tie.sources.tolist())
    ]
    yield np.array(tied, np.int64), "a rigid element or a constraint equation"
    yield model.springs.nodes[model.springs.stiffness != 0].ravel(), "a spring"
    yield model.bars.nodes[~bars].ravel(), "the end of a bar that is pinned, or that does not lie along the plating"
    yield mesh.corners[~cells].ravel(), "the end of the part of the deck that was rebuilt round the locations"

    chosen = np.flatnonzero(cells)
    _, first, counts = np.unique(np.sort(mesh.corners[chosen]), axis=0, return_index=True, return_counts=True)
    yield mesh.corners[chosen[first[counts > 1]]].ravel(), "two shells on the same nodes"
    nodes = np.flatnonzero(body >= 0)
    pairs = nodes[KDTree(mesh.points[nodes]).query_pairs(0.02 * mesh.thickness[cells].min(), output_type="ndarray")]
    yield pairs[body[pairs[:, 0]] == body[pairs[:, 1]]].ravel(), "plates that touch without being joined"
