"""The girder's shell models under unit loads: a plain one for nominal stress, and one with the manholes."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline import fem
from fe_pipeline.errors import InputError, blaming
from fe_pipeline.geometry.bottom_girder import BottomGirder
from fe_pipeline.geometry.space import X, Y, Z
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.model import Model
from fe_pipeline.submodel.girder_loads import linear_stresses
from fe_pipeline.submodel.opening import EdgeStress, edge_stress
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.plate_loads import at, line_load
from fe_pipeline.submodel.shell_submodel import plate_stresses
from fe_pipeline.units import Floats, Length, PositiveLength, measured_in

_CELLS_DEEP = 12
_UNIFORM_CASES = 3
_Inertia = Annotated[float, measured_in("mm**4"), Field(gt=0)]
_Coefficients = dict[str, Annotated[float, Field(strict=True)] | str]


class HullSection(Model):
    """How the hull girder's loads stress the girder, which is `offset` to port of the centreline.

    σx = Mv (z − neutral_axis)/inertia + Mh offset/horizontal_inertia, and τxz = Qv/shear_area. `normal` and `shear`
    give the σx and τxz of any other loads, such as torsion, for a unit of each.
    """

    inertia: _Inertia
    neutral_axis: PositiveLength
    horizontal_inertia: _Inertia | None = None
    offset: Length = 0.0
    shear_area: Annotated[float, measured_in("mm**2"), Field(gt=0)] | None = None
    normal: _Coefficients = Field(default_factory=dict)
    shear: _Coefficients = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.offset and self.horizontal_inertia is None:
            raise InputError("is required for a girder off the centreline; add it", key="horizontal_inertia")
        sizes = (("inertia", 1e9, "200 m^4"), ("horizontal_inertia", 1e9, "600 m^4"), ("shear_area", 1e3, "2 m^2"))
        for key, least, example in (*sizes, ("neutral_axis", 100, "7 m")):
            if (getattr(self, key) or least) < least:
                raise InputError(
                    f"is too small for a ship; bare numbers are in mm, so write one as '{example}'", key=key
                )
        return self


@dataclass(frozen=True)
class GirderModels:
    """The load cases are 1 MPa each of:

    - `normal`, `bending` and `shear`: a uniform σx, one that runs from −1 at the outer bottom to 1 at the inner, and a
      uniform τxz in the web;
    - `pressure_1` and on, from aft: triangles of sea pressure that peak at the `stations`, and sum to a uniform one;
    - `cargo`: a uniform pressure on the inner bottom.
    """

    girder: BottomGirder
    material: Material
    patches: int = 5

    @property
    def stations(self) -> Floats:
        return np.linspace(0, self.girder.length, self.patches)

    @property
    def pressures(self) -> tuple[str, ...]:
        return tuple(f"pressure_{number}" for number in range(1, self.patches + 1))

    @property
    def load_cases(self) -> tuple[str, ...]:
        return ("normal", "bending", "shear", *self.pressures, "cargo")

    @property
    def edge_loads(self) -> dict[str, NodalLoad]:
        """What acts along the web's top and bottom. The bottoms' stiffeners bring their pressure to it."""
        girder = self.girder

        def along(mesh: fem.ShellMesh, z: float, direction: Floats, values: Floats) -> Floats:
            edge = at(mesh, 1, 0) & at(mesh, 2, z)
            return line_load(mesh, edge, direction, lambda points: np.interp(points[..., 0], self.stations, values))

        peaks, flow = girder.spacing * np.eye(self.patches), np.full(self.patches, girder.thickness)
        return {
            "shear": lambda mesh: along(mesh, girder.height, X, flow) - along(mesh, 0, X, flow),
            **{name: partial(along, z=0, direction=Z, values=peaks[i]) for i, name in enumerate(self.pressures)},
            "cargo": partial(along, z=girder.height, direction=-Z, values=peaks.sum(axis=0)),
        }

    @cached_property
    def plain(self) -> GlobalModel:
        """Without the manholes and the vertical stiffeners, so on a regular grid."""
        bars = self.girder.stiffeners
        return self._solve(self.girder.replace(manholes=None, stiffeners=bars and bars.replace(vertical=())))

    @cached_property
    def pierced(self) -> GlobalModel:
        return self._solve(self.girder)

    def nominal(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The influence coefficients of σx and τxz in the plain web, each (len(z), len(x), load cases)."""
        points = np.stack(np.broadcast_arrays(x, 0.0, z[:, None]), axis=-1).reshape(-1, 3)
        membrane = plate_stresses(self.plain, points, Y)[0].reshape(len(z), len(x), 3, 3, -1)
        return membrane[:, :, 0, 0], membrane[:, :, 0, 2]

    @property
    def unit_cases(self) -> dict[str, Floats]:
        """Each load case as a mix (load cases) of itself alone."""
        return dict(zip(self.load_cases, np.eye(len(self.load_cases)), strict=True))

    def hull_girder_mix(self, section: HullSection) -> dict[str, Floats]:
        """The MPa of each load case (load cases) for 1 N mm or 1 N of each load on the hull's `section`."""
        case, half = self.unit_cases, self.girder.height / 2
        mix = {"vertical": ((half - section.neutral_axis) * case["normal"] + half * case["bending"]) / section.inertia}
        if section.horizontal_inertia and section.offset:
            mix["horizontal"] = section.offset / section.horizontal_inertia * case["normal"]
        if section.shear_area:
            mix["vertical_shear"] = case["shear"] / section.shear_area
        return mix

    def manholes(self) -> list[EdgeStress]:
        """Round each one. The cases `normal` and `shear` are its signed concentration factors on the gross stress."""
        with blaming("girder.manholes"):
            return [edge_stress(self.pierced, opening, self.edge_loads) for opening in self.girder.openings()]

    def _solve(self, girder: BottomGirder) -> GlobalModel:
        sizing, structure = Sizing(girder.height / _CELLS_DEEP, growth=0.15), girder.structure()
        for opening in girder.openings():
            sizing = sizing.finer(opening.outline(), opening.radius / 5)
        mesh = mesh_shell(structure, sizing)
        forces = np.zeros((len(mesh.points), 6, len(self.load_cases)))
        for name, load in self.edge_loads.items():
            forces[..., self.load_cases.index(name)] = load(mesh)
        web = at(mesh, 1, 0)
        for x, outward in ((0.0, -1), (girder.length, 1)):
            uniform, _, rising = np.moveaxis(outward * linear_stresses(mesh, x), 2, 0)
            forces[..., 0] += uniform
            forces[..., 1] += 2 * rising / girder.height - uniform
            forces[..., 2] += outward * girder.thickness * line_load(mesh, web & at(mesh, 0, x), Z, _uniform)

        # The pressures are balanced by a blend of the clamped and the simply supported girder's reactions.
        stiffness, ends = fem.assemble(mesh, self.material), at(mesh, 0, 0) | at(mesh, 0, girder.length)
        pinned = np.zeros((len(mesh.points), 6), bool)
        pinned[ends & web, 1:3] = True
        clamped = pinned.copy()
        clamped[ends, 0] = clamped[ends, 4:] = pinned[np.flatnonzero(ends & web)[0], 0] = True
        lateral = forces[..., _UNIFORM_CASES:].copy()
        for fixed, share in ((clamped, girder.end_fixity), (pinned, 1 - girder.end_fixity)):
            if share:
                reactions = stiffness @ fem.Solver(stiffness, fixed).solve(lateral) - lateral
                forces[..., _UNIFORM_CASES:] += share * reactions * fixed[..., None]
        solver = fem.Solver(stiffness, fem.minimal_supports(mesh))
        return GlobalModel(structure, self.material, mesh, self.load_cases, forces, solver.solve(forces), solver)


def _uniform(points: Floats) -> Floats:
    return np.ones(points.shape[:-1])
