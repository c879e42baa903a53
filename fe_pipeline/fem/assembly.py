"""Batched assembly, straight into the upper triangle of the stiffness matrix."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import continuum
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.beam import beam_stiffness
from fe_pipeline.fem.mesh import ContinuumMesh, Mesh, ShellMesh, dofs_per_node, position
from fe_pipeline.fem.shell import ShellGroup, shell_groups
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices

CHUNK = 512
"""Cells worked on at once: enough to hide Python's overhead, and few enough to stay in the cache."""

_Group = tuple[Indices, Callable[[slice], Floats]]
"""Cells of one kind, and the function that gives the matrices of a slice of them."""


@dataclass(frozen=True)
class Stiffness:
    """A mesh's symmetric stiffness matrix, held as the node-by-node `blocks` on and above its diagonal."""

    mesh: Mesh
    blocks: sparse.bsr_array

    @cached_property
    def upper(self) -> sparse.csr_array:
        """The upper triangle. Dof i of node n has the row n × dofs + i."""
        return upper_triangle(self.blocks)

    def __matmul__(self, displacements: Floats) -> Floats:
        """The nodal forces for displacements (nodes, dofs, load cases)."""
        columns = displacements.reshape(self.blocks.shape[0], -1)
        return symmetric_product(self.upper, columns).reshape(displacements.shape)


def assemble(mesh: Mesh, material: Material, *, plane_strain: bool = False) -> Stiffness:
    """The stiffness of a shell, solid or plane mesh. A plane mesh has unit thickness."""
    if isinstance(mesh, ShellMesh):
        return Stiffness(mesh, sum_blocks(mesh, list(_shell_groups(mesh, material))))
    blocks = sum_blocks(mesh, _continuum_groups(mesh))
    constants = continuum.lame_constants(material, plane_stress=mesh.dimension == 2 and not plane_strain)
    blocks.data = continuum.elastic_blocks(blocks.data, *constants)
    return Stiffness(mesh, blocks)


def upper_triangle(blocks: sparse.bsr_array) -> sparse.csr_array:
    """Drop the entries below the diagonal from upper blocks, each row of which starts with its diagonal block."""
    size, matrix = blocks.blocksize[0], blocks.tocsr()
    keep = np.ones(matrix.nnz, bool)  # Row r of a diagonal block starts with its r entries below the diagonal.
    for row, column in zip(*np.tril_indices(size, -1), strict=True):
        keep[matrix.indptr[row:-1:size] + column] = False
    starts = matrix.indptr.copy()
    starts[1:] -= np.cumsum(np.arange(matrix.shape[0]) % size, dtype=starts.dtype)
    return sparse.csr_array((matrix.data[keep], matrix.indices[keep], starts), shape=matrix.shape)


def symmetric_product(upper: sparse.csr_array, columns: Floats) -> Floats:
    """K x, from the upper triangle of K, each row of which starts with its diagonal entry."""
    return upper @ columns + upper.T @ columns - upper.data[upper.indptr[:-1], None] * columns


def chunks(count: int) -> Iterator[slice]:
    """Slices that cover `count` cells."""
    return (slice(start, min(start + CHUNK, count)) for start in range(0, count, CHUNK))


def _shell_groups(mesh: ShellMesh, material: Material) -> Iterator[_Group]:
    def matrices(group: ShellGroup) -> _Group:
        return group.nodes, lambda chunk: group.elements(chunk).stiffness()

    if not (mesh.thickness > 0).all():
        place = position(mesh.points[np.unique(mesh.corners[~(mesh.thickness > 0)][0])].mean(axis=0))
        raise AnalysisError(f"the cell at {place} has no thickness; give it a positive one")
    yield from (matrices(group) for _, group in shell_groups(mesh, material, np.arange(len(mesh.thickness))))
    if len(mesh.beams.nodes):
        yield mesh.beams.nodes, beam_stiffness(mesh.points, mesh.beams, mesh.part_materials(material)).__getitem__


def _continuum_groups(mesh: ContinuumMesh) -> list[_Group]:
    bases, moduli = Bases.of(mesh), mesh.cell_moduli

    def group(cells: Indices, order: int) -> _Group:
        def matrices(chunk: slice) -> Floats:
            return continuum.gradient_products(bases.cells(cells[chunk], order), moduli[cells[chunk]])

        return mesh.cells[cells], matrices

    straight, curved = np.flatnonzero(~bases.curved), np.flatnonzero(bases.curved)
    return [group(straight, continuum.STRAIGHT_ORDER), group(curved, continuum.CURVED_ORDER)]


def sum_blocks(mesh: Mesh, groups: list[_Group]) -> sparse.bsr_array:
    """Add up the cells' matrices. With a cell's nodes in rising order, its upper blocks are upper blocks of the sum."""
    count, size = len(mesh.points), dofs_per_node(mesh)
    groups = [group for group in groups if len(group[0])]
    # A block's key is row × count + column. Every node has its diagonal block, and each cell those of its p node pairs.
    keys = [np.arange(count) * (count + 1)]
    for cells, _ in groups:
        rising = np.sort(cells, axis=1).astype(np.int64)  # (cells, a)
        first, second = np.triu_indices(cells.shape[1])  # (p)
        keys.append((rising[:, first] * count + rising[:, second]).ravel())
    pairs, slots = np.unique(np.concatenate(keys), return_inverse=True)  # The blocks, and the block of each key.

    data = np.zeros(len(pairs) * size**2)
    done = count
    for cells, matrices in groups:
        first, second = np.triu_indices(cells.shape[1])
        width = cells.shape[1] * size
        # Indices into the flattened matrices (c, width, width): of a block's entries from its corner, (size², 1).
        within = (np.arange(size)[:, None] * width + np.arange(size)).reshape(-1, 1)
        for chunk in chunks(len(cells)):
            order = np.argsort(cells[chunk], axis=1)  # (c, a)
            # The corner of each pair's block, (c, p); and where its entries go in `data`, (size², c·p).
            corners = (order[:, first] * width + order[:, second]) * size + np.arange(len(order))[:, None] * width**2
            targets = slots[done : done + corners.size] * size**2 + np.arange(size**2)[:, None]
            np.add.at(data, targets.ravel(), matrices(chunk).take((corners.ravel() + within).ravel()))
            done += corners.size

    index = np.int32 if data.size < 2**31 else np.int64
    starts = np.searchsorted(pairs, np.arange(count + 1) * count).astype(index)
    shape = (count * size, count * size)
    return sparse.bsr_array((data.reshape(-1, size, size), (pairs % count).astype(index), starts), shape=shape)
