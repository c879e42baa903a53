"""The global model of a hull."""

from collections.abc import Mapping, Sequence

import numpy as np

from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.materials import Material
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.options import MeshOptions, among_details
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad


def solve_hull(
    hull: Hull,
    material: Material,
    cracks: Sequence[PlacedCrack] = (),
    options: MeshOptions | None = None,
    loads: Mapping[str, NodalLoad] = UNIT_MOMENTS,
) -> GlobalModel:
    """Mesh the hull, finer at the hatch corners and where the cracks' submodels will be cut, and solve it."""
    options = options or MeshOptions()
    extent = np.ptp(np.vstack([strake.ends for strake in hull.strakes]), axis=0).max()
    sizing = Sizing(options.size or max(extent / 32, hull.length / 400), growth=0.3, key="mesh.size")
    for hatch in hull.hatches:
        half = np.array([hatch.length, hatch.width]) / 2 - 0.3 * hatch.corner_radius
        deck = hull.deck_height(half[1]) or 0.0
        corners = [[hatch.centre + x * half[0], y * half[1], deck] for x in (-1, 1) for y in (-1, 1)]
        sizing = sizing.finer(corners, hatch.corner_radius / 5)
    structure = hull.structure()
    for crack in cracks:
        sizing = options.resolving(sizing, among_details(structure, crack))
    return GlobalModel.solve(structure, material, sizing, loads, plane_ends=True)
