"""How fine a mesh is."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.fem.imported.memory import memory_needed
from fe_pipeline.memory import require
from fe_pipeline.units import Floats, Mask


@dataclass(frozen=True)
class Sizing:
    """Elements of `sizes` at `points`, growing by `growth` times the distance, up to `largest`. In mm.

    `key` is the one in the case that sets `largest`, if any does.
    """

    largest: float
    growth: float = 0.3
    points: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    sizes: Floats = field(default_factory=lambda: np.zeros(0))
    key: str | None = None

    def finer(self, points: ArrayLike, sizes: ArrayLike) -> "Sizing":
        more = np.reshape(np.asarray(points, float), (-1, 3))
        sizes = np.concatenate([self.sizes, np.broadcast_to(np.asarray(sizes, float), len(more))])
        return replace(self, points=np.vstack([self.points, more]), sizes=sizes)

    def require_memory(self, area: float, shell: bool) -> None:
        """Refuse a surface of this area, in mm², whose largest cells alone would be too many to solve."""
        cells = area / self.largest / self.largest
        work = f"a mesh of {cells:.2g} cells of {self.largest:g} mm"
        # Triangles are for a plane model or a solid's surface, which both take less for each unit of area.
        require(memory_needed(cells) / (1 if shell else 2), work, "make them larger; lengths are in mm", key=self.key)

    def __call__(self, points: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        trees, alone = self._gathered
        least = (self.sizes[alone] + self.growth * cdist(points, self.points[alone])).min(axis=1, initial=self.largest)
        for size, tree in trees:
            reach = (self.largest - size) / self.growth
            least = np.minimum(least, size + self.growth * tree.query(points, distance_upper_bound=reach)[0])
        return least

    @cached_property
    def _gathered(self) -> tuple[list[tuple[float, Any]], Mask]:
        """A search tree for each size that many points share, and which points are in none."""
        from scipy.spatial import KDTree

        sizes, counts = np.unique(self.sizes, return_counts=True)
        shared = sizes[counts > 100]
        trees = [(size, KDTree(self.points[self.sizes == size])) for size in shared[shared < self.largest]]
        return trees, ~np.isin(self.sizes, shared)

    def apply(self, gmsh: Any, kernel: Any) -> None:
        """Make this the size field of the model, and synchronise the kernel."""
        gmsh.option.setNumber("Mesh.MeshSizeMax", self.largest)
        fields, groups = gmsh.model.mesh.field, []
        # gmsh finds the nearest of many points quickly only if they share a size.
        rank = np.floor(np.log(self.sizes / self.largest) / np.log(1.25))
        for value in np.unique(rank[rank < 0]):
            tags = [kernel.addPoint(*point) for point in self.points[rank == value]]
            groups.append((float(self.sizes[rank == value].mean()), tags))
        kernel.synchronize()
        ramps = []
        for size, tags in groups:
            distance, ramp = fields.add("Distance"), fields.add("Threshold")
            fields.setNumbers(distance, "PointsList", tags)
            numbers = {"InField": distance, "SizeMin": size, "SizeMax": self.largest, "DistMin": 0}
            for name, number in (numbers | {"DistMax": (self.largest - size) / self.growth}).items():
                fields.setNumber(ramp, name, number)
            ramps.append(ramp)
        if ramps:
            least = fields.add("Min")
            fields.setNumbers(least, "FieldsList", ramps)
            fields.setAsBackgroundMesh(least)


@dataclass(frozen=True)
class Resolution:
    """The fineness of a crack's mesh.

    The rosette has `sectors` round the front and `rings` out to its rim, each `ratio` times the last. Along a front,
    elements are at most `aspect` times as long as they are wide at the rim, span at most `degrees` of a curve, and
    number at least `layers`. Away from the rosette they grow by `growth` times the distance. In a shell or a
    plane, a side of an opening's polygon spans at most `arc` degrees.
    """

    sectors: int
    rings: int
    ratio: float
    growth: float
    aspect: float = 5.0
    degrees: float = 15.0
    layers: int = 6
    arc: float = 1.5

    def refined(self, level: int) -> "Resolution":
        """Each level halves the tip elements, and makes the others a fifth smaller or more."""
        scale = 1 + level / 4
        ratio = self.ratio ** (1 / scale)
        rings = 1 + round(((self.rings - 1) * np.log(self.ratio) + level * np.log(2)) / np.log(ratio))
        ratio = (self.ratio ** (self.rings - 1) * 2.0**level) ** (1 / (rings - 1))
        sectors = 4 * round(self.sectors * scale / 4)
        return Resolution(
            sectors,
            rings,
            ratio,
            self.growth / scale,
            self.aspect,
            self.degrees / scale,
            2 * round(self.layers * scale / 2),
            self.arc,
        )


PLANE = Resolution(sectors=32, rings=9, ratio=1.35, growth=0.2)
SHELL = Resolution(sectors=48, rings=48, ratio=1.18, growth=0.1)
PLANE_PATH = Resolution(sectors=20, rings=5, ratio=1.5, growth=0.3, arc=4.0)
SHELL_PATH = Resolution(sectors=32, rings=36, ratio=1.22, growth=0.16, arc=4.0)
"""Lighter ones, for the many steps of a growing crack, whose K is by the interaction integral."""
SOLID = Resolution(sectors=16, rings=5, ratio=1.7, growth=0.4)
