"""Meshes, as plain arrays. Lengths are in mm."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices, Mask


def _none(*shape: int, dtype: type = float) -> np.ndarray:
    return np.zeros((0, *shape), dtype)


@dataclass(frozen=True)
class Beams:
    """Two-node beams. Local x runs from the first node to the second, local z is `up`, and y = z × x.

    For b beams: `nodes` (b, 2); `up` (b, 3); `offset` (b, 3), from the nodes to the centroid, in global axes;
    `area` (b); `inertia` (b, 3), which is ∫z², ∫y² and ∫yz dA about the centroid; `torsion` (b), St Venant's
    constant; `shear_area` (b, 2), along y and z, zero for no shear deformation; `part` (b), an index into the mesh's
    `parts`; and `shear_centre` (b, 2), its y and z from the centroid, or None if they coincide. A rod has no inertia.
    """

    nodes: Indices = field(default_factory=lambda: _none(2, dtype=np.int64))
    up: Floats = field(default_factory=lambda: _none(3))
    offset: Floats = field(default_factory=lambda: _none(3))
    area: Floats = field(default_factory=_none)
    inertia: Floats = field(default_factory=lambda: _none(3))
    torsion: Floats = field(default_factory=_none)
    shear_area: Floats = field(default_factory=lambda: _none(2))
    part: Indices = field(default_factory=lambda: _none(dtype=np.int64))
    shear_centre: Floats | None = None

    def __getitem__(self, chosen: Indices | Mask | slice) -> Self:
        """The beams of a mask, or of these indices."""
        columns = (getattr(self, each.name) for each in fields(self))
        return type(self)(*(None if column is None else column[chosen] for column in columns))  # type: ignore[arg-type]


@dataclass(frozen=True)
class ShellMesh:
    """Linear shells and beams, with six dofs a node: three translations, then three rotations, in global axes.

    `thickness` and `part` have one entry a shell cell, quadrilaterals first. `part` indexes the names in `parts`.
    So has `offset`, if given: the distance from the nodes to the mid-surface, along the cell's normal. `materials`
    holds, by name, the parts whose cells and beams are not of the material that the mesh is solved with.
    """

    points: Floats
    quads: Indices
    triangles: Indices
    thickness: Floats
    part: Indices
    parts: tuple[str, ...]
    beams: Beams = field(default_factory=Beams)
    offset: Floats | None = None
    materials: Mapping[str, Material] = field(default_factory=dict)

    @property
    def corners(self) -> Indices:
        """The nodes of each shell cell, (cells, 4). A triangle repeats its last."""
        return np.vstack([self.quads.reshape(-1, 4), self.triangles.reshape(-1, 3)[:, [0, 1, 2, 2]]])

    @property
    def cell_offsets(self) -> Floats:
        """`offset` (cells), with zeros if none was given."""
        return np.zeros(len(self.thickness)) if self.offset is None else self.offset

    def part_materials(self, material: Material) -> tuple[Material, ...]:
        """The material of each of `parts`: its own in `materials`, or else the one given."""
        for name in self.materials:
            if name not in self.parts:
                raise InputError(f"the mesh has no part {name!r}; {suggest(name, self.parts)}", key="materials")
        return tuple(self.materials.get(name, material) for name in self.parts)

    def only(self, cells: Mask, beams: Mask | None = None) -> Self:
        """The same points and parts, with the shell cells of one mask and the beams of another, or with no beams."""
        quads, triangles = np.split(cells, [len(self.quads)])
        return replace(
            self,
            quads=self.quads[quads],
            triangles=self.triangles[triangles],
            thickness=self.thickness[cells],
            part=self.part[cells],
            beams=Beams() if beams is None else self.beams[beams],
            offset=None if self.offset is None else self.offset[cells],
        )

    @property
    def cells_by_name(self) -> dict[str, Indices]:
        """The shell cells under meshio's names."""
        return {"quad": self.quads, "triangle": self.triangles}


@dataclass(frozen=True)
class ContinuumMesh:
    """Six-node triangles with `points` (n, 2), or ten-node tetrahedra with `points` (n, 3), in VTK's node order.

    `moduli` (cells), if given, is each cell's Young's modulus over that of the material that the mesh is solved with.
    """

    points: Floats
    cells: Indices
    moduli: Floats | None = None

    @property
    def cell_moduli(self) -> Floats:
        """`moduli` (cells), with ones if none were given."""
        if self.moduli is None:
            return np.ones(len(self.cells))
        if self.moduli.shape != (len(self.cells),) or not (self.moduli > 0).all():
            raise InputError(f"give a positive ratio for each of the {len(self.cells)} cells", key="moduli")
        return self.moduli

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def cells_by_name(self) -> dict[str, Indices]:
        """The cells under meshio's names."""
        return {"triangle6" if self.dimension == 2 else "tetra10": self.cells}


Mesh = ShellMesh | ContinuumMesh

FACETS = {
    2: np.array([(0, 1, 3), (1, 2, 4), (0, 2, 5)]),
    3: np.array([(0, 1, 2, 4, 5, 6), (0, 1, 3, 4, 8, 7), (0, 2, 3, 6, 9, 7), (1, 2, 3, 5, 9, 8)]),
}
"""By dimension, the corners and then the mid-side nodes of each side of a quadratic cell, in scikit-fem's order."""
EDGES = {2: ((0, 1), (1, 2), (2, 0)), 3: ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3))}
"""By dimension, the corners between which each mid-side node of a continuum cell lies."""


def cell_normals(corners: Floats) -> Floats:
    """The normals (cells, 3) of shell cells with `corners` (cells, 3 or 4, 3), whose lengths are twice the areas."""
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])


def dofs_per_node(mesh: Mesh) -> int:
    """The number of unknowns at a node."""
    return 6 if isinstance(mesh, ShellMesh) else mesh.dimension


def position(point: Floats) -> str:
    """A point as messages give it."""
    return f"({', '.join(f'{value + 0.0:.7g}' for value in np.round(point, 9))}) mm"
