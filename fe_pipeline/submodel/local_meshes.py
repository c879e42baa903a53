"""The two meshes of one crack, in its frame: a shell submodel, and a solid in place of that shell's middle."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import ContinuumMesh, ShellMesh
from fe_pipeline.fem.mesh import position
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.region import parted
from fe_pipeline.meshing.sizing import SOLID, Sizing
from fe_pipeline.meshing.solid import mesh_solid_region
from fe_pipeline.submodel.cut import clear_of_edges, cut_box, nearest_obstacle
from fe_pipeline.submodel.options import MeshOptions, among_details, least_margin
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.region import driven_nodes, holding_details, mesh_bare, mesh_submodel, surroundings
from fe_pipeline.units import Indices, Mask

_GROWTH = 0.16
"""Of the shell's cells with distance, before any refinement."""
_TIP = 0.03
"""The shell's cells at a tip, over the crack's size. It gives no K, so it needs no rosette."""


@dataclass(frozen=True)
class LocalMeshes:
    """`replaced` marks the cells of the `shell` for which the `solid` stands. The solid's moduli are relative to
    `material`, that of the cracked plate. `obstacle` names the nearest that drew the shell's cut back, if any did.
    Where the shell has details, `bare` is its box without them, and the nodes on that."""

    shell: CrackMesh[ShellMesh]
    solid: CrackMesh[ContinuumMesh]
    replaced: Mask
    material: Material
    obstacle: str
    bare: tuple[ShellMesh, Indices] | None = None

    @classmethod
    def of(cls, parent: GlobalModel, crack: PlacedCrack, options: MeshOptions) -> Self:
        """Raises `InputError` if an obstacle leaves them no room."""
        crack = among_details(parent.structure, crack, bool(parent.surface_loads))
        bounds, cell = crack.bounds, float(parent.cell_sizes(crack.frame.to_outer(crack.stress_point[None]))[0])
        (shell_margin, solid_margin), cube = options.margins(crack, cell), options.cube(crack, cell)
        cube = cube if options.submodel_size else holding_details(parent, crack.frame, bounds, cube)
        structure = replace(surroundings(parent, cube, crack.frame, crack.body), fillets=crack.fillets)
        outer = cut_box(structure, bounds, cube, least_margin(crack), exact=options.submodel_size is not None)
        halfway, within = (
            Box(bounds.low + share * (outer.low - bounds.low), bounds.high + share * (outer.high - bounds.high))
            for share in (0.6, 0.8)
        )
        offset = max(abs(panel.offset) for panel in structure.near(bounds.grown(solid_margin)).panels)
        inner = clear_of_edges(structure, bounds, bounds.grown(solid_margin + offset).within(halfway), within)

        resolution = SOLID.refined(options.refinement)
        largest = 0.8 * resolution.growth * solid_margin
        sizing = Sizing(max(shell_margin / 9, largest / 2), _GROWTH * resolution.growth / SOLID.growth)
        sizing = sizing.finer(crack.stress_point, min(largest, bounds.size / 8) if crack.through else largest)
        sizing = sizing.finer(crack.tips, min(largest, _TIP * bounds.size))
        whole = mesh_submodel(parent, structure, crack.frame, outer, sizing, crack.lines, imprint=inner, crack=crack)
        shell = parted(whole, crack)
        shell = replace(shell, cut=driven_nodes(parent, shell.mesh, outer))
        plain = mesh_bare(parent, crack.frame, bounds, outer, sizing, crack.body)
        bare = (plain, driven_nodes(parent, plain, outer)) if plain else None
        stiffeners = frozenset(each.name for each in parent.structure.stiffeners)
        solid = mesh_solid_region(structure, crack, Sizing(largest, resolution.growth), resolution, inner, stiffeners)

        replaced, material = _replaced_cells(whole, inner, crack), whole.materials.get(crack.part, parent.material)
        solid = replace(solid, mesh=_with_moduli(solid.mesh, whole.only(replaced), parent.material, material))
        meshes = cls(shell, solid, replaced, material, (nearest_obstacle(structure, bounds, cube) or ("",))[0], bare)
        meshes._check_joined(crack, largest)
        return meshes

    @property
    def interface(self) -> Indices:
        """The shell's nodes between the replaced cells and the rest."""
        corners = self.shell.mesh.corners
        return np.intersect1d(corners[self.replaced], corners[~self.replaced])

    def _check_joined(self, crack: PlacedCrack, cell: float) -> None:
        """A member that the solid lacked would be cut off in silence."""
        mesh = self.shell.mesh.only(self.replaced)
        points = mesh.points[self.interface]
        gaps = KDTree(self.solid.mesh.points[self.solid.cut]).query(points)[0]
        if len(points) and gaps.max() > cell + (mesh.thickness + abs(mesh.cell_offsets)).max():
            raise AnalysisError(
                f"the solid model does not meet its shell at {position(crack.frame.to_outer(points[gaps.argmax()]))}; "
                "change mesh.submodel_scale a little"
            )


def _replaced_cells(mesh: ShellMesh, box: Box, crack: PlacedCrack) -> Mask:
    """The cells in the box that hang together with the crack: the solid is of those alone."""
    cells = mesh.corners
    centres = mesh.points[cells].mean(axis=1)
    inside = box.holds(centres)
    links = (np.repeat(cells[inside, 0], 4), cells[inside].ravel())
    graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(len(mesh.points),) * 2)
    piece = connected_components(graph, directed=False)[1][cells[:, 0]]
    own = np.flatnonzero(inside & (mesh.part == mesh.parts.index(crack.part)))
    return inside & (piece == piece[own[np.linalg.norm(centres[own] - crack.stress_point, axis=1).argmin()]])


def _with_moduli(solid: ContinuumMesh, shell: ShellMesh, common: Material, own: Material) -> ContinuumMesh:
    """Each cell takes the modulus of the shell's nearest."""
    moduli = np.array([each.youngs_modulus for each in shell.part_materials(common)])[shell.part] / own.youngs_modulus
    if np.allclose(moduli, 1):
        return solid
    nearest = KDTree(shell.points[shell.corners].mean(axis=1)).query(solid.points[solid.cells].mean(axis=1))[1]
    return replace(solid, moduli=moduli[nearest])
