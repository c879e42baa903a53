"""Unit loads on plating: patches of pressure, and the inertia of cargo. They load any mesh of that plating alike."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
import shapely
from pydantic import AfterValidator, Field

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.fem import ShellMesh
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import GLOBAL, Box, Frame, X, Y, Z
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.submodel.cell_loads import cell_samples
from fe_pipeline.submodel.girder_loads import balanced
from fe_pipeline.units import Floats, Length, Mask, measured_in

_DIVISIONS = 12
"""Sampling points along each side of a shell cell: a patch's edge need not follow the mesh."""


def _rising(places: tuple[float, ...]) -> tuple[float, ...]:
    if np.diff(places).min() < 0 or places[0] == places[-1]:
        raise InputError("must rise, as [start, end] or [start, peak, end]; put them in order")
    return places


_Extent = Annotated[tuple[Length, ...], Field(min_length=2, max_length=3), AfterValidator(_rising)]


class _Patch(Model):
    """A part of the named `plates`. Along each axis the load is even over [start, end], or a triangle over
    [start, peak, end]. `rao` is the sea load that drives it, if not that of its own name, and `conditions` are the
    loading conditions in which it acts, if not all.
    """

    name: Annotated[str, Field(min_length=1)]
    plates: Annotated[tuple[str, ...], Field(min_length=1)]
    x: _Extent | None = None
    y: _Extent | None = None
    z: _Extent | None = None
    rao: str | None = None
    conditions: tuple[str, ...] | None = None

    def shape(self, points: Floats) -> Floats:
        """From 0 to 1, at points (..., 3) of the ship."""
        level = np.ones(points.shape[:-1])
        for axis, extent in enumerate((self.x, self.y, self.z)):
            if extent:
                heights = [1, 1] if len(extent) == 2 else [extent[0] == extent[1], 1, extent[1] == extent[2]]
                level *= np.interp(points[..., axis].round(6), extent, np.array(heights, float), 0, 0)
        return level

    def _panels(self, structure: Structure) -> list[Panel]:
        known = {panel.name for panel in structure.bare.panels}
        for name in sorted(set(self.plates) - known):
            raise InputError(f"there is no plate {name!r}; {suggest(name, known)}", key="plates")
        whole = structure.bounds.grown(1.0)
        extents = [each or (whole.low[axis], whole.high[axis]) for axis, each in enumerate((self.x, self.y, self.z))]
        box = Box(np.array([each[0] for each in extents]), np.array([each[-1] for each in extents])).grown(1e-3)
        named = Structure(tuple(panel for panel in structure.bare.panels if panel.name in self.plates))
        panels = [panel for panel in named.faceted().clipped(box).panels if panel.shape.area > panel.thickness**2]
        if not panels:
            raise InputError("its x, y and z hold no part of its plates; lengths are in mm, in the model's axes")
        return panels


class Pressure(_Patch):
    """A pressure of 1 MPa at its peak, on the `side` that faces away from the middle of the section, or towards it.

    On a transverse member the sides are "aft" and "fore".
    """

    unit: ClassVar[str] = "MPa"
    type: Literal["pressure"] = "pressure"
    side: Literal["outside", "inside", "aft", "fore"] = "outside"

    def on(self, structure: Structure) -> "SurfaceLoad":
        middle, panels, pushes = (structure.bounds.low + structure.bounds.high) / 2, self._panels(structure), []
        for panel in panels:
            inward = (middle - panel.frame.origin) * [0, 1, 1]
            lean = panel.normal @ {"outside": inward, "inside": -inward, "aft": X, "fore": -X}[self.side]
            if abs(lean) < 1e-6:
                sides = '"outside" or "inside" for a plate off the centreline, and "aft" or "fore" for a transverse one'
                raise InputError(f"{panel.name!r} has no side {self.side!r}; use {sides}", key="side")
            pushes.append(np.sign(lean) * panel.normal)
        return SurfaceLoad(self, tuple(panels), np.array(pushes))


class CargoInertia(_Patch):
    """The force of a `mass` in tonnes, spread over the plating, at an acceleration of 1 mm/s² in `direction`."""

    unit: ClassVar[str] = "mm/s**2"
    type: Literal["cargo"] = "cargo"
    mass: Annotated[float, measured_in("t"), Field(gt=0)]
    direction: Literal["up", "port", "forward"] = "up"

    def on(self, structure: Structure) -> "SurfaceLoad":
        panels, area = self._panels(structure), 0.0
        grid = (np.indices((100, 100)).reshape(2, -1).T + 0.5) / 100
        for panel in panels:
            low, high = np.reshape(panel.shape.bounds, (2, 2))
            plan = low + grid * (high - low)
            plan = plan[shapely.intersects_xy(panel.shape, *plan.T)]
            area += panel.shape.area * self.shape(panel.frame.to_outer(plan)).mean()
        traction = -{"up": Z, "port": Y, "forward": X}[self.direction] * self.mass / area
        return SurfaceLoad(self, tuple(panels), np.tile(traction, (len(panels), 1)))


LocalLoad = Annotated[Pressure | CargoInertia, Field(discriminator="type")]


@dataclass(frozen=True)
class SurfaceLoad:
    """`tractions` (panels, 3) in MPa, in the ship's axes, times the patch's shape."""

    patch: _Patch
    panels: tuple[Panel, ...]
    tractions: Floats

    def __call__(self, mesh: ShellMesh) -> Floats:
        """On a global model, held at its ends."""
        forces = self.forces(mesh, GLOBAL)
        if not forces.any():
            raise InputError(f"the load {self.patch.name!r} is too small for the mesh; enlarge it, or set mesh.size")
        return balanced(mesh, forces)

    def forces(self, mesh: ShellMesh, frame: Frame) -> Floats:
        """Nodal forces (nodes, 6) on a mesh that lies in `frame`, in that frame's axes."""
        forces = np.zeros((len(mesh.points), 6))
        np.add.at(forces[:, :3], mesh.corners, self.on_cells(mesh, frame))
        return forces

    def on_cells(self, mesh: ShellMesh, frame: Frame = GLOBAL) -> Floats:
        """As `forces`, but on each cell's corners: (cells, 4, 3)."""
        forces = np.zeros((len(mesh.thickness), 4, 3))
        named = np.flatnonzero(np.isin(np.array(mesh.parts)[mesh.part], self.patch.plates))
        corners = mesh.points[mesh.corners[named]]
        for whole, traction in zip(self.panels, self.tractions @ frame.axes.T, strict=True):
            panel = whole.seen_from(frame)
            own = abs(panel.frame.to_local(corners)[..., 2]).max(axis=1) < 1e-2 * panel.thickness
            points, shares = cell_samples(corners[own], (np.arange(_DIVISIONS) + 0.5) / _DIVISIONS)
            level = self.patch.shape(frame.to_outer(points)) * _covers(panel, points)
            forces[named[own]] += np.einsum("cq,cqa->ca", level, shares)[..., None] * traction
        return forces


def _covers(panel: Panel, points: Floats) -> Mask:
    plan = panel.frame.to_local(points)
    return np.asarray(shapely.intersects_xy(panel.shape, plan[..., 0], plan[..., 1]))
