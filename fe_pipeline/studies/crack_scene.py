"""The picture of an opened crack."""

from dataclasses import replace
from typing import Any

import numpy as np

from fe_pipeline.geometry.fronts import PlacedCrack, StraightFront
from fe_pipeline.geometry.space import Frame, Y, Z, unit
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.plotting import Scene
from fe_pipeline.plotting.scene import round_limits
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.units import Floats


def opened_crack(
    title: str,
    solved: SolvedMesh,
    cracked: CrackMesh[Any],
    crack: PlacedCrack,
    frame: Frame,
    case: int,
    values: Floats,
    label: str,
) -> Scene:
    """A through crack is seen from above, opened. A part-through one is seen on its face, with the near half cut away.

    `frame` is the crack's, in the scene's axes.
    """
    doubles = np.arange(len(cracked.mesh.points) - len(cracked.doubled), len(cracked.mesh.points))
    opening = np.linalg.norm(
        (solved.displacements[doubles] - solved.displacements[cracked.doubled])[:, :3, case], axis=1
    ).max()
    size = crack.bounds.size
    scale = 0.12 * size / opening if crack.through and opening > 0 else 0.0
    scale = float(f"{scale:.2g}")
    layer = solved.layer(values, label, case=case, scale=scale)
    centre = layer.points[cracked.on_crack].mean(axis=0)
    cells = np.concatenate([layer.points[block].mean(axis=1) for block in layer.cells.values()])
    near = np.linalg.norm(cells - centre, axis=1) < size
    # The stress is unbounded at the front, where most of the cells are, so the colours stop well short of its peak.
    low, high = np.percentile(values[near], 2), np.percentile(abs(values[near]), 60)
    layer = replace(layer, limits=round_limits(max(low, -high), high))
    if crack.through:
        flat = cracked.mesh.points.shape[1] == 2
        view, up = Z if flat else unit([0.15, -0.55, 1.0]), Y
        if abs(frame.axes[0, 2]) > 0.7:  # A crack that runs up or down a ship's web is shown upright.
            view, up = unit([-0.3, 0.35, 1.0]), frame.axes @ Z
        title += f"\nDisplacements are magnified {scale:g} times" if scale else ""
        extent = max(
            np.ptp(frame.to_local(layer.points[cracked.on_crack]), axis=0).max()
            + 4 * max((hole.radius for hole in crack.stop_holes), default=0.0),
            0.0,
            *(front.thickness * (not flat) for front in crack.fronts if isinstance(front, StraightFront)),
        )
    else:
        kept = frame.to_local(cells)[:, 1] > 0
        layer = replace(layer, cells={name: block[kept] for name, block in layer.cells.items()}, values=values[kept])
        view, up, extent = unit([0.25, -1.0, 0.45]), Z, size
        title += "\nCut open along the crack's plane"
    return Scene(
        title,
        [layer],
        tuple(view @ frame.axes),
        tuple(up @ frame.axes),
        focus=(centre, (0.75 if abs(up[0]) > 0.5 else 0.5) * extent),
    )
