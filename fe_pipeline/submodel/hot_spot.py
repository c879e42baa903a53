"""Hot-spot stress at a weld toe, extrapolated from a submodel whose cells suit the rule. See docs/hot-spot.md."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.fem import shell_stresses, von_mises
from fe_pipeline.fem.location import place_points
from fe_pipeline.geometry.location import named_spot
from fe_pipeline.geometry.space import Box, Frame
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.model import Model
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.shell_submodel import ShellSubmodel, plate_stresses
from fe_pipeline.submodel.toe_path import ToePath
from fe_pipeline.units import Floats, Length, PositiveLength

SETTLED, UNSETTLED = 0.02, 0.05
"""Changes of the stress with the submodel's size: one that ends its doubling, and one that is warned of."""
_DOUBLINGS = 3
_Vector = tuple[Annotated[float, Field(strict=True)], ...]


@dataclass(frozen=True)
class Extrapolation:
    """Read-out `distances` from the toe and the size of the `cell`s: in thicknesses, or in mm along a plate's `edge`.

    The stress is `factor` times the value at the toe of the polynomial through the read-outs.
    """

    distances: tuple[float, ...]
    cell: float
    factor: float = 1.0
    edge: bool = False

    @property
    def weights(self) -> Floats:
        return self.factor * np.linalg.inv(np.vander(self.distances, increasing=True))[0]


RULES = {
    "dnv_a": Extrapolation((0.5, 1.5), 1.0),
    "dnv_b": Extrapolation((0.5,), 1.0, factor=1.12),
    "iiw_linear": Extrapolation((0.4, 1.0), 0.1),
    "iiw_quadratic": Extrapolation((0.4, 0.9, 1.4), 0.1),
    "iiw_edge_fine": Extrapolation((4.0, 8.0, 12.0), 1.0, edge=True),
    "iiw_edge_coarse": Extrapolation((5.0, 15.0), 10.0, edge=True),
    "csr_edge": Extrapolation((5.0,), 10.0, factor=1.12, edge=True),
}


class HotSpot(Model):
    """A weld toe at `position`. `direction` leads away from the weld, along the plate in which the stress is read.

    `face` points out of the surface that has the toe; without it both are given. It also chooses between plates that
    meet along the path. `submodel_size` fixes the side of the submodel's box. Without a position, `name` is that of a
    detail's hot spot, such as "L12/heel".
    """

    name: Annotated[str, Field(min_length=1)]
    position: Annotated[tuple[Length, ...], Field(min_length=3, max_length=3)] | None = None
    direction: _Vector | None = None
    face: _Vector | None = None
    rule: Literal["dnv_a", "dnv_b", "iiw_linear", "iiw_quadratic", "iiw_edge_fine", "iiw_edge_coarse", "csr_edge"] = (
        "dnv_a"
    )
    submodel_size: PositiveLength | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, vector in (("direction", self.direction), ("face", self.face)):
            if vector is not None and not (len(vector) == 3 and 1e-9 < max(map(abs, vector)) < 1e9):
                raise InputError(f"{list(vector)} is not a direction; give three numbers, such as [1, 0, 0]", key=key)
        if self.position is not None and self.direction is None:
            raise InputError("this is required; add it", key="direction")
        if self.position is None and self.direction is not None:
            raise InputError("this is required; add it, or name a detail's hot spot and no direction", key="position")
        return self

    def path(self, structure: Structure) -> ToePath:
        """In the `structure`."""
        if self.position is not None and self.direction is not None:
            return ToePath.on(structure, self.position, self.direction, self.face)
        spot = named_spot(structure, self.name, "name")
        if spot.joint is None:
            raise InputError(
                f"{self.name!r} is at no weld's toe; lay a crack there, which gives its stress", key="name"
            )
        _, towards, face = spot.frame.axes
        return ToePath.on(structure, spot.frame.origin + spot.joint * towards, -towards, self.face or face)


@dataclass(frozen=True)
class HotSpotStress:
    """Signed stress in MPa for each load case of the parent, so that load cases add.

    The x axis of `frame` runs from the toe along the path, and z is the plate's normal. `read_outs` (faces, points, 3,
    load cases) are at the `distances` in mm, on the faces that `sides` gives as +1 or −1 along z. Their components
    are the stress across the weld, that along it, and the shear. `boundary_change` is the share by which the stress
    moved when the submodel was last doubled in size.
    """

    spot: HotSpot
    part: str
    thickness: float
    frame: Frame
    sides: tuple[int, ...]
    distances: Floats
    read_outs: Floats
    submodel: ShellSubmodel
    boundary_change: float | None = None

    @property
    def surfaces(self) -> Floats:
        """The toe's position on each face, (faces, 3)."""
        return self.frame.origin + np.outer(self.sides, self.frame.axes[2]) * self.thickness / 2

    @property
    def components(self) -> Floats:
        """All three at the toe, (faces, 3, load cases)."""
        return np.einsum("p,fpic->fic", RULES[self.spot.rule].weights, self.read_outs)

    @property
    def stress(self) -> Floats:
        """The hot-spot stress, which is that across the weld, (faces, load cases)."""
        return self.components[:, 0]

    def fields(self) -> dict[str, object]:
        """As an entry of `results.json`."""
        names = ("stress", "parallel_stress", "shear_stress")
        faces = [
            {"normal": side * self.frame.axes[2] + 0.0, **dict(zip(names, found, strict=True)), "read_outs": read[:, 0]}
            for side, found, read in zip(self.sides, self.components, self.read_outs, strict=True)
        ]
        place = {"part": self.part, "thickness": self.thickness, "position": self.frame.origin}
        path = {"distances": self.distances, "load_cases": self.submodel.load_cases, "faces": faces}
        return {
            "name": self.spot.name,
            "rule": self.spot.rule,
            **place,
            **path,
            "boundary_change": self.boundary_change,
        }


def hot_spot_stress(parent: GlobalModel, spot: HotSpot, loads: Mapping[str, NodalLoad] | None = None) -> HotSpotStress:
    """`loads` gives, by load case, any that act near the spot: see `ShellSubmodel.solve`.

    A parent's beams and coarse cells are not as stiff as the submodel's shells, which a near cut turns into stress. So
    the submodel is doubled in size until the stress settles.
    """
    path, distances, cell = _laid(parent.structure, spot)
    margin = _margin(parent, spot, path)
    found = _solve(parent, spot, path, distances, cell, margin, loads)
    for _ in range(0 if spot.submodel_size else _DOUBLINGS):
        margin *= 2
        smaller, found = found, _solve(parent, spot, path, distances, cell, margin, loads)
        found = replace(found, boundary_change=_change(smaller, found))
        if (found.boundary_change or 0) < SETTLED:
            break
    if (found.boundary_change or 0) > UNSETTLED:
        warn(
            f"The stress at {spot.name!r} still moved by {found.boundary_change:.0%}, over {UNSETTLED:.0%}, when its "
            f"submodel was doubled to {2 * margin:.0f} mm. Refine the global model, or give a larger submodel_size."
        )
    return found


def _laid(structure: Structure, spot: HotSpot) -> tuple[ToePath, Floats, float]:
    """The path from the toe, the distances along it that are read, and the size of the cells, in mm."""
    rule, path = RULES[spot.rule], spot.path(structure)
    thickness = path.panel.thickness
    scale = 1.0 if rule.edge else thickness
    distances = scale * np.array(rule.distances)
    path.check(spot.name, distances[-1])
    if rule.edge and not path.on_edge(distances[-1]):
        raise InputError(
            f"{spot.rule!r} is for a toe on a plate's edge, and the path is not on an edge of {path.panel.name!r}; "
            "move it there, or choose a rule for a surface",
            key="rule",
        )
    if spot.submodel_size is not None and spot.submodel_size < 20 * thickness:
        message = f"is under 20 thicknesses, {20 * thickness:g} mm, which would stiffen the detail; enlarge it"
        raise InputError(message, key="submodel_size")
    return path, distances, scale * rule.cell


def check_hot_spots(structure: Structure, spots: Sequence[HotSpot]) -> None:
    """Refuse any of a case's `[[hot_spots]]` that does not lie on the `structure`. It needs no solution."""
    for number, spot in enumerate(spots, 1):
        with blaming(f"hot_spots[{number}]"):
            if any(spot.name == earlier.name for earlier in spots[: number - 1]):
                raise InputError(f"{spot.name!r} is taken; choose another", key="name")
            _laid(structure, spot)


def hot_spot_stresses(
    parent: GlobalModel, spots: Sequence[HotSpot], loads: Mapping[str, NodalLoad] | None = None
) -> tuple[HotSpotStress, ...]:
    """Those of a case's `[[hot_spots]]`, under which any error is placed."""
    check_hot_spots(parent.structure, spots)
    found: list[HotSpotStress] = []
    for number, spot in enumerate(spots, 1):
        logging.getLogger(__name__).info("Hot spot %r", spot.name)
        with blaming(f"hot_spots[{number}]"):
            found.append(hot_spot_stress(parent, spot, loads))
    return tuple(found)


def _solve(
    parent: GlobalModel,
    spot: HotSpot,
    path: ToePath,
    distances: Floats,
    cell: float,
    margin: float,
    loads: Mapping[str, NodalLoad] | None,
) -> HotSpotStress:
    """On a regular grid of square cells, three deep on each side of the path and beyond each of its ends.

    Cells as large as the thickness are read at their centres, whose stress is carried sideways to the path. Finer ones,
    and any along a free edge, are read on the path itself.
    """
    frame, panel = path.frame, path.panel
    along, across = cell * np.arange(-3, np.ceil(distances[-1] / cell - 1e-9) + 4), cell * np.arange(-3, 4)
    grid = np.stack(np.meshgrid(along, across, [0.0], indexing="ij"), axis=-1)[:, :, 0]
    lines = np.concatenate([np.stack([grid[0], grid[-1]], axis=1), np.stack([grid[:, 0], grid[:, -1]], axis=1)])
    sizing = Sizing(max(margin / 6, cell), growth=0.2).finer(grid, cell)
    region = Box.around(grid.reshape(-1, 3))
    submodel = ShellSubmodel.solve(
        parent, region, margin, sizing, lines=lines, loads=loads, frame=frame, body=panel.body
    )

    def stresses(offset: float) -> Floats:
        return np.array(plate_stresses(submodel, path.points(distances, offset), frame.axes[2]))

    at_centres = cell == panel.thickness and not path.on_edge(distances[-1])
    rows = [cell * np.array([0.5, 1.5]) * side for side in (1, -1) if at_centres]
    rows = [offsets for offsets in rows if all(path.on_plate(distances, offset) for offset in offsets)]
    beside = [1.5 * stresses(near) - 0.5 * stresses(far) for near, far in rows]
    membrane, bending = np.mean(beside, axis=0) if beside else stresses(0.0)
    sides = (1, -1) if spot.face is None and spot.position is not None else (1,)
    surfaces = np.array([membrane + side * bending for side in sides])
    read_outs = np.einsum("ki,kj,fpijc->fpkc", frame.axes[[0, 1, 0]], frame.axes[[0, 1, 1]], surfaces)
    return HotSpotStress(spot, panel.name, panel.thickness, frame, sides, distances, read_outs, submodel)


def _change(before: HotSpotStress, after: HotSpotStress) -> float:
    """In the load case that changes most. One that hardly stresses the toe is measured by the stress round about it."""
    model = after.submodel
    around = von_mises(np.moveaxis(shell_stresses(model.mesh, model.material, model.displacements).membrane, 3, 1))
    size = np.maximum(abs(after.components).max(axis=(0, 1)), around.max(axis=0) / 2)
    return float((abs(after.stress - before.stress).max(axis=0) / np.where(size > 0, size, 1)).max())


def _margin(parent: GlobalModel, spot: HotSpot, path: ToePath) -> float:
    """Of the first submodel: 60 thicknesses, and two of the parent's cells."""
    thickness = path.panel.thickness
    if spot.submodel_size is not None:
        return spot.submodel_size / 2
    cells = place_points(parent.mesh, path.frame.origin[None], np.ones(len(parent.mesh.thickness), bool))
    return max(60 * thickness, 2 * float(cells.size.max(initial=0)))
