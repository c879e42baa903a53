"""A case's [hull], be it plates, a generator's dimensions or a deck, made ready to take cracks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.fem import ShellMesh
from fe_pipeline.geometry.bulk_carrier import BulkCarrier
from fe_pipeline.geometry.compartments import Compartments
from fe_pipeline.geometry.container_ship import ContainerShip
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.inputs.decks.hull import DeckModel
from fe_pipeline.inputs.gauging_table import with_gaugings
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.materials import Material
from fe_pipeline.sif.site import Site
from fe_pipeline.studies import stages
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.units import Floats

_NEAR_NEUTRAL_AXIS = 0.2
"""As a share of the distance to the farthest plating, and so of the greatest bending stress."""


def _kind(given: Any) -> str:
    keys = given if isinstance(given, dict) else ()
    if isinstance(given, DeckHull) or "deck" in keys:
        return "imported"
    return "generated" if isinstance(given, BulkCarrier | ContainerShip) or "generator" in keys else "plated"


Generated = Annotated[BulkCarrier | ContainerShip, Field(discriminator="generator")]
AnyHull = Annotated[
    Annotated[Hull, Tag("plated")] | Annotated[Generated, Tag("generated")] | Annotated[DeckHull, Tag("imported")],
    Discriminator(_kind),
    BeforeValidator(with_gaugings),
]


def moments_of(hull: AnyHull) -> tuple[str, ...]:
    """The bending moments that it has load cases for: a deck may have none for the horizontal one."""
    own = hull.load_cases if isinstance(hull, DeckHull) else {}
    return tuple(name for name in UNIT_MOMENTS if name == "vertical" or not own or name in own)


def shear_centre_of(hull: AnyHull | None) -> float | None:
    """Its height above the keel in mm, of a `hull` that is no deck."""
    if hull is None or isinstance(hull, DeckHull):
        return None
    plated = hull if isinstance(hull, Hull) else hull.hull()
    section = plated.thin_walled()
    return float(section.shear_centre[1] - section.points[:, 1].min())


@dataclass(frozen=True)
class HullModel:
    """The `structure` into which cracks are laid, the `options` of their submodels, and the `source` that is solved."""

    source: Hull | DeckModel
    structure: Structure
    options: MeshOptions

    @classmethod
    def of(cls, hull: AnyHull, locations: Sequence[Location], longest: float, options: MeshOptions) -> Self:
        """A deck is read, and rebuilt far enough round the `locations` for the `longest` crack, in mm."""
        with blaming("hull"):
            if isinstance(hull, DeckHull):
                options = hull.mesh_options(options)
                deck = hull.round([each.position for each in locations if each.position], longest, options)
                if not hull.load_cases and "axes" not in hull.model_fields_set:
                    _warn_near_neutral_axis(deck.rebuilt.mesh, [each for each in locations if each.position])
                return cls(deck, deck.structure, options)
            plated = hull if isinstance(hull, Hull) else hull.hull()
            return cls(plated, plated.structure(), options)

    @property
    def size(self) -> Floats:
        """The whole model's length, breadth and depth, in mm."""
        points = self.structure.vertices if isinstance(self.source, Hull) else self.source.rebuilt.mesh.points
        return np.asarray(np.ptp(points, axis=0))

    def fluid_loads(self, local: LocalCases | None) -> dict[str, FluidLoad]:
        """The unit load of each of the `local` load cases, by name."""
        if local is None:
            return {}
        if isinstance(self.source, Hull):
            return local.on(Compartments.of(self.source))
        if self.source.hull.load_cases:
            raise InputError("need our unit loads on the deck; remove them, or hull.load_cases", key="local_loads")
        mesh = self.source.rebuilt.mesh
        return local.on(Compartments.of_cells(mesh.points[mesh.corners]), mesh)

    def solve(self, material: Material, sites: Sequence[Site], loads: Mapping[str, NodalLoad]) -> GlobalModel:
        """The global model under each of the unit `loads`, by name, fit to drive the submodels of the `sites`."""
        cracks = [site.placed for site in sites]
        if isinstance(self.source, Hull):
            return stages.solve_hull(self.source, material, cracks, self.options, loads)
        with blaming("hull"):
            return stages.solve_deck(self.source, material, cracks, self.options, loads)


def _warn_near_neutral_axis(mesh: ShellMesh, locations: Sequence[Location]) -> None:
    """A deck whose y is up is bent sideways, and all that shows is that its deck and bottom carry almost nothing."""
    corners = mesh.points[mesh.corners]  # (cells, 4, 3)
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    # Weighted so, transverse plating counts for nothing.
    level = np.average(corners[..., 2].mean(axis=1), weights=mesh.thickness * np.hypot(*normals[:, 1:].T))
    shares = {each.name: abs(each.point[2] - level) / abs(corners[..., 2] - level).max() for each in locations}
    for name in [name for name, share in shares.items() if share < _NEAR_NEUTRAL_AXIS][:1]:
        warn(
            f"with z up, {name!r} lies by the neutral axis, where the vertical moment gives {shares[name]:.0%} of its "
            'greatest stress; give hull.axes, such as { up = "y" }, even if z up is right'
        )
