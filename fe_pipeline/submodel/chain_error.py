"""What a crack's cuts and shells leave in doubt. Each is a share of K; docs/vessel.md shows how their sum fares."""

import numpy as np

from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box, X, unit
from fe_pipeline.submodel.edges import cell_edges, on_folds
from fe_pipeline.submodel.local_meshes import LocalMeshes
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

FEEDBACK_DOUBT = 0.06
"""The share of the feedback that a shell may have wrong for not being a solid."""
LEFT_IN_PARENT = 1.1, 2.0
"""The global mesh's error after its cells are halved, over the change that the first and the second halving made. It is
1/3 if errors fall as the square of the cells' size, and 1 if they fall as the size, as they do at a beam's joint or a
corner. The second counts for more, as it shows a first that was small by chance."""
HELD_CUT = 1.5
"""A cut at R that does not yield lowers K of a crack of half-length a by about this times (a/R)²."""
RIGID_JOINT = 0.5
"""Shells bend right up to the line where they meet, but real plates are all but rigid for this many thicknesses."""
STRAY_STRESS = 0.003
"""The share of its neighbours' high stress that a lightly stressed member may wrongly get from the cuts."""
_DIRECTIONS = 12


def held_back(parent: GlobalModel, crack: PlacedCrack, on_cut: Floats) -> float:
    """The share of K that is lost where the parent cannot follow the cut, as a mean over the directions from the crack.

    That is all that a held cut loses if the parent's cells are as large as the cut is far, and less by the square of
    that ratio if they are smaller. A point is as far as the ellipse through it, with the crack's ends as foci, is long.
    `on_cut` (n, 3) is in the crack's frame, in mm.
    """
    if not len(on_cut):
        return 0.0
    arms = on_cut - (crack.bounds.low + crack.bounds.high) / 2
    end = (crack.bounds.high - crack.bounds.low) * X / 2
    far = (np.linalg.norm(arms - end, axis=1) + np.linalg.norm(arms + end, axis=1)) / 2
    half = crack.span / 2 if crack.through else crack.region.area / crack.thickness / 2
    lost = HELD_CUT * (half / far) ** 2
    if parent.yields:
        gaps = np.linalg.norm(arms - arms.clip(-end, end), axis=1)
        lost *= np.minimum(1, parent.cell_sizes(crack.frame.to_outer(on_cut)) ** 2 / (far * gaps))
    worst = np.zeros(_DIRECTIONS)
    turns = np.arctan2(arms[:, 1], arms[:, 0]) / (2 * np.pi)
    np.maximum.at(worst, np.floor(turns * _DIRECTIONS + 0.5).astype(int) % _DIRECTIONS, lost)
    return float(worst.mean())


def soft_joints(meshes: LocalMeshes, crack: PlacedCrack) -> float:
    """The share of the plating's bending stress at the crack that is in doubt, as nearby joints are made of shells.

    It is the rigid length that the nearest lacks, over its distance. A joint that runs through the solid is left out.
    """
    mesh, outside = meshes.shell.mesh, ~meshes.replaced
    edges, thickness = cell_edges(mesh)[outside].reshape(-1, 2), mesh.thickness[outside].repeat(4)
    is_joint = on_folds(mesh, edges) & (edges[:, 0] != edges[:, 1])
    ends, thickness = mesh.points[edges[is_joint]], thickness[is_joint]
    middles, reach = ends.mean(axis=1), unit(ends[:, 1] - ends[:, 0]) * Box.around(mesh.points).size
    in_solid = Box.around(meshes.solid.mesh.points).clip(np.stack([middles - reach, middles + reach], axis=1))[1]
    gaps = np.linalg.norm(middles - middles.clip(crack.bounds.low, crack.bounds.high), axis=1)
    return float(RIGID_JOINT * (thickness / np.maximum(gaps, thickness))[~in_solid].max(initial=0))
