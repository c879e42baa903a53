"""Unit loads of the sea and of the contents of tanks, as fields of pressure in the spaces that they fill.

A plate takes the difference between its two sides. So they load any mesh of the hull alike, whatever its parts are
called, and a member with one fluid on both sides takes nothing. Everything is in N and mm, and in the ship's axes.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.geometry.compartments import Space
from fe_pipeline.geometry.space import unit
from fe_pipeline.submodel.cell_loads import GAUSS, at_nodes, cell_samples
from fe_pipeline.submodel.girder_loads import balanced, linear_stresses
from fe_pipeline.units import Floats

Girth = Literal["keel", "port bilge", "starboard bilge", "port waterline", "starboard waterline"]
"""The points of a section between which the pressure of waves is interpolated."""
_BESIDE = 4.0
"""In mm from a mid-surface: where a plate's side is looked for."""


class Fluid(Protocol):
    """What fills a `space`. Its `density` is in t/mm³, and it presses sideways with `lateral` times its `pressure`."""

    @property
    def name(self) -> str: ...

    @property
    def space(self) -> Space: ...

    @property
    def density(self) -> float: ...

    @property
    def lateral(self) -> float: ...


@dataclass(frozen=True)
class Sea:
    """The water in a `space`, at `draught` mm above its keel, with its `density` in t/mm³."""

    space: Space
    draught: float
    density: float
    name: str = "sea"
    lateral: float = 1.0


@dataclass(frozen=True)
class Contents:
    """A liquid or a bulk cargo in a `space`, up to the height `level`, with its centre of mass at `centre` (3)."""

    name: str
    space: Space
    density: float
    level: float
    centre: Floats
    lateral: float = 1.0


class FluidLoad(ABC):
    """A load case of one or more `fluids`."""

    @property
    @abstractmethod
    def fluids(self) -> tuple[Fluid, ...]: ...

    @abstractmethod
    def field(self, number: int, points: Floats) -> Floats:
        """The pressure (...) in MPa of one of the `fluids`, at `points` (..., 3) in or on its space."""

    def __call__(self, mesh: ShellMesh) -> Floats:
        """The nodal forces (nodes, 6) on a global model, with those on its ends that hold them."""
        on_cells = np.pad(self.on_cells(mesh), ((0, 0), (0, 0), (0, 3)))
        return balanced(mesh, at_nodes(mesh, on_cells[..., None], 1)[..., 0])

    def on_cells(self, mesh: ShellMesh) -> Floats:
        """The forces (cells, 4, 3) on the corners of each cell of a `mesh`."""
        corners, forces = mesh.points[mesh.corners], np.zeros((len(mesh.thickness), 4, 3))
        normals = unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))
        for number, pushes in enumerate(self._pushes(corners.mean(axis=1), normals)):
            wet = pushes.any(axis=1)
            points, shares = cell_samples(corners[wet], GAUSS)
            forces[wet] += np.einsum("cq,cqa->ca", self.field(number, points), shares)[..., None] * pushes[wet, None]
        return forces

    def tractions(self, points: Floats, normal: Floats) -> Floats:
        """In MPa, (n, 3), on a plate with this unit `normal` (3), at `points` (n, 3) of its mid-surface."""
        pushes = self._pushes(points, np.broadcast_to(normal, points.shape))
        return sum((self.field(at, points)[:, None] * each for at, each in enumerate(pushes)), np.zeros(points.shape))

    def on_faces(self, point: Floats, normal: Floats) -> Iterator[tuple[int, Fluid, float]]:
        """Each liquid at a plate's `point` (3): its side, 0 for that of the `normal` (3), and its pressure in MPa."""
        for number, fluid in enumerate(self.fluids):
            for side in np.flatnonzero(fluid.space.holds(point + np.outer([_BESIDE, -_BESIDE], normal))).tolist():
                if fluid.lateral == 1:
                    yield side, fluid, float(self.field(number, point))

    def _pushes(self, points: Floats, normals: Floats) -> Iterator[Floats]:
        """For each fluid, the traction (n, 3) of a unit of its pressure."""
        for fluid in self.fluids:
            front, back = (fluid.space.holds(points + way * _BESIDE * normals) for way in (1, -1))
            yield (back.astype(float) - front)[:, None] * normals * [fluid.lateral, fluid.lateral, 1]


@dataclass(frozen=True)
class StillSea(FluidLoad):
    """The `sea` at rest, with 1 MPa at the keel. On the bow and the stern it presses the whole girder together."""

    sea: Sea

    def __call__(self, mesh: ShellMesh) -> Floats:
        forces, immersed = (
            super().__call__(mesh),
            self.sea.space.below(self.sea.space.section.bounds[1] + self.sea.draught),
        )
        thrust = immersed.area * self.field(0, np.array([0.0, *immersed.centroid.coords[0]]))
        for x, way in ((mesh.points[:, 0].min(), 1), (mesh.points[:, 0].max(), -1)):
            uniform = linear_stresses(mesh, x)[..., 0]
            forces += way * thrust * uniform / uniform[:, 0].sum()
        return balanced(mesh, forces)

    @property
    def fluids(self) -> tuple[Fluid, ...]:
        return (self.sea,)

    def field(self, number: int, points: Floats) -> Floats:
        return np.maximum(1 - (points[..., 2] - self.sea.space.section.bounds[1]) / self.sea.draught, 0.0)


@dataclass(frozen=True)
class WavePressure(FluidLoad):
    """1 MPa at one `point` of the girth and none at the others, linear between them, and even along the model.

    Within `splash` mm of the waterline the shell is wet for only part of a wave. It takes the share of the range that a
    wave of that amplitude gives it: all at the foot of that zone, half at the waterline, and none at the top.
    """

    sea: Sea
    point: Girth
    splash: float

    @property
    def fluids(self) -> tuple[Fluid, ...]:
        return (self.sea,)

    def field(self, number: int, points: Floats) -> Floats:
        left, keel, right, _ = self.sea.space.section.bounds
        side = -1 if self.point.startswith("starboard") else 1
        out, height = side * (2 * points[..., 1] - left - right) / (right - left), points[..., 2] - keel
        return girth_share(self.point, out, height, self.sea.draught, self.splash)


def girth_share(point: Girth, out: Floats, height: Floats, draught: float, splash: float) -> Floats:
    """The share of a `point`'s wave pressure at places `out` half-breadths towards its side, and `height` mm up."""
    up, wet = np.clip(height / draught, 0, 1), np.clip(0.5 + (draught - height) / (2 * splash), 0, 1)
    if point.endswith("waterline"):
        return wet * up * (1 + out) / 2
    return wet * (1 - up) * (1 - abs(out) if point == "keel" else np.maximum(out, 0))


@dataclass(frozen=True)
class TankPressure(FluidLoad):
    """Of the `contents` of tanks, each under the acceleration (3) in mm/s² that `accelerations` has for it.

    p = ρ [az (h − z) + ay (yc − y) + ax (xc − x)] below the level h, which does not move: there is no sloshing.
    """

    contents: tuple[Contents, ...]
    accelerations: Floats

    @property
    def fluids(self) -> tuple[Fluid, ...]:
        return self.contents

    def field(self, number: int, points: Floats) -> Floats:
        own = self.contents[number]
        heads = np.array([*own.centre[:2], own.level]) - points
        return np.asarray(own.density * (heads @ self.accelerations[number]) * (heads[..., 2] > -_BESIDE))


@dataclass(frozen=True)
class Head:
    """The `pressure` across a plate in MPa, and the `density` in kg/m³ and the name of the `source` that drives it."""

    pressure: float
    density: float
    source: str


def head_across(
    loads: Mapping[str, object], amounts: Mapping[str, float], point: Floats, normal: Floats
) -> Head | None:
    """Under these `amounts` of the `loads`, by load case, at a `point` (3) of a plate with this unit `normal` (3).

    It is None where the two sides have the same pressure.
    """
    pressures, fluids = np.zeros(2), dict[int, Fluid]()
    for name, amount in amounts.items():
        for side, fluid, pressure in (
            own.on_faces(point, normal) if isinstance(own := loads.get(name), FluidLoad) else ()
        ):
            pressures[side] += amount * pressure
            fluids[side] = fluid
    if np.ptp(pressures) < 1e-9:
        return None
    source = fluids[int(pressures.argmax())]
    return Head(float(np.ptp(pressures)), 1e12 * source.density, source.name)
