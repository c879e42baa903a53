"""A user's model and its load cases, as plain arrays. Any consistent units will do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.fem.sections import Section
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices, Mask


@dataclass(frozen=True)
class Elastic:
    """An isotropic material. Only beams and transverse shear take the `shear_modulus` by itself."""

    youngs_modulus: float
    poisson_ratio: float
    shear_modulus: float
    density: float = 0.0

    @classmethod
    def of(cls, youngs_modulus: float, poisson_ratio: float, density: float = 0.0) -> "Elastic":
        return cls(youngs_modulus, poisson_ratio, youngs_modulus / (2 + 2 * poisson_ratio), density)

    @property
    def material(self) -> Material:
        return Material.model_construct(youngs_modulus=self.youngs_modulus, poisson_ratio=self.poisson_ratio)


@dataclass(frozen=True)
class ShellSection:
    """Without `bending` it is a membrane. `bending_ratio` is 12 I / t³, and `added_mass` is per area.

    `shear_modulus` times t is the transverse shear stiffness; None means no shear deformation.
    """

    name: str
    membrane: Elastic
    bending: Elastic | None
    shear_modulus: float | None
    bending_ratio: float = 1.0
    added_mass: float = 0.0

    @classmethod
    def homogeneous(cls, name: str, material: Elastic) -> "ShellSection":
        return cls(name, material, material, 5 / 6 * material.shear_modulus)


@dataclass(frozen=True)
class BarSection:
    """Of a beam, or of a rod if the section has no inertia. `added_mass` is per length."""

    name: str
    shape: Section
    material: Elastic
    added_mass: float = 0.0


@dataclass(frozen=True)
class Shells:
    """Cells of a corners: `nodes` and `thickness` (c, a); and (c) their `element`, `section` and `offset`.

    The offset runs along the normal, from the nodes to the mid-surface.
    """

    nodes: Indices
    thickness: Floats
    element: Indices
    section: Indices
    offset: Floats


@dataclass(frozen=True)
class Bars:
    """Beams and rods: `nodes` (b, 2); `element` and `section` (b); `side` (b, 3), a vector in the local xy plane.

    `offsets` (b, 2, 3) run from the nodes to the ends of the axis. `released` (b, 12) marks the local end forces that
    are not carried.
    """

    nodes: Indices
    element: Indices
    section: Indices
    side: Floats
    offsets: Floats
    released: Mask


@dataclass(frozen=True)
class Springs:
    """Each has the energy ½ `stiffness` (`stretch` · u)², over its `nodes` (s, 2), with `stretch` (s, 2, 6).

    A spring to the ground names its node twice, and the second half of its stretch is zero.
    """

    nodes: Indices
    stretch: Floats
    stiffness: Floats


@dataclass(frozen=True)
class Masses:
    """Point masses, `offsets` (m, 3) away from their `nodes` (m)."""

    nodes: Indices
    mass: Floats
    offsets: Floats


@dataclass(frozen=True, eq=False)
class MultiPointConstraint:
    """The `components` (m) of a node follow its `sources` (k), by `weights` (m, k, 6). All are in the nodes' axes."""

    name: str
    node: int
    components: Indices
    sources: Indices
    weights: Floats


@dataclass(frozen=True)
class FeModel:
    """The rows of `axes` (nodes, 3, 3) are each node's own axes, in which its supports and ties are meant.

    `node_labels` name the user's nodes, which come first. The others are the centres of quadratic shells, which are
    split into linear cells; `centres` (others, user's nodes) interpolates them.
    """

    node_labels: Sequence[str]
    points: Floats
    axes: Floats
    centres: sparse.csr_array
    element_labels: Sequence[str]
    shell_sections: Sequence[ShellSection]
    bar_sections: Sequence[BarSection]
    quads: Shells
    triangles: Shells
    bars: Bars
    springs: Springs
    masses: Masses

    @property
    def shells(self) -> tuple[Shells, Shells]:
        return self.quads, self.triangles

    def surface(self) -> ShellMesh:
        """The shell cells alone, at their nodes, with a part for each section."""
        return ShellMesh(
            self.points,
            self.quads.nodes,
            self.triangles.nodes,
            np.concatenate([cells.thickness.mean(axis=1) for cells in self.shells]),
            np.concatenate([cells.section for cells in self.shells]),
            tuple(section.name for section in self.shell_sections),
        )

    def node_name(self, node: int) -> str:
        """A node as messages give it."""
        if node >= len(self.node_labels):
            node = self.centres.indices[self.centres.indptr[node - len(self.node_labels)]]
        return f"node {self.node_labels[node]} at ({', '.join(f'{x + 0.0:.6g}' for x in self.points[node])})"

    def to_global(self, vectors: Floats) -> Floats:
        """Nodal vectors (nodes, 6) from the nodes' own axes. The user's nodes alone may be given."""
        return (vectors.reshape(-1, 2, 3) @ self.axes[: len(vectors)]).reshape(-1, 6)


@dataclass(frozen=True)
class Distribution:
    """Distributed loads as they act, in global axes, so that a finer mesh can take them.

    `tractions` (cells, 4, 3) are per area, at the corners of the quadrilaterals and then the triangles. `per_length`
    (bars, 2, 3) is at the ends of the bars. `lumped` marks the nodes that take others too: the weight of a point mass,
    or a load on part of a bar.
    """

    tractions: Floats
    per_length: Floats
    lumped: Mask


@dataclass(frozen=True)
class LoadCase:
    """All arrays are (nodes, 6). Loads are in global axes; `held` and `prescribed` are in the nodes' own.

    `distributed_loads` are the nodal shares of pressure, line loads and weight, which `distribution` gives as they
    act. `number` is the subcase's or step's.
    """

    name: str
    number: int
    point_loads: Floats
    distributed_loads: Floats
    held: Mask
    prescribed: Floats
    ties: tuple[MultiPointConstraint, ...] = ()
    distribution: Distribution | None = None

    @property
    def forces(self) -> Floats:
        return self.point_loads + self.distributed_loads


def resultant(points: Floats, loads: Floats) -> Floats:
    """The force, and the moment about the origin, (6), of nodal loads (nodes, 6)."""
    return np.concatenate([loads[:, :3].sum(axis=0), (np.cross(points, loads[:, :3]) + loads[:, 3:]).sum(axis=0)])
