"""A hull or a deck in which a crack grows along a path: K at its tips from the shell submodel, and its ligament."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fe_pipeline.geometry.fronts import Crossing, PlacedCrack
from fe_pipeline.geometry.path_surroundings import round_path
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.geometry.weld_field import ResidualField
from fe_pipeline.sif.factors import front_factors, largest_error
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.local_loading import as_loaded
from fe_pipeline.sif.net_section import net_section
from fe_pipeline.sif.path_solution import METHOD, PathSolution
from fe_pipeline.sif.rim_stress import RimStress, rim_stress
from fe_pipeline.sif.site import Site
from fe_pipeline.submodel.crack_line import stress_at
from fe_pipeline.submodel.cracked_shell import CrackedShell
from fe_pipeline.submodel.local_models import unit_pressure
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

_BY_CASE = ("correlation", "integral", "T", "J", "shared_error")


@dataclass(frozen=True)
class StructurePaths:
    """A `PathModel` of the crack that starts at a `site` of a `structure`, whose solved model `parent()` gives.

    Of its load cases, K is given for those `load_cases`. The residual stress is uniform, or else a `residual_field`.
    """

    structure: Structure
    site: Site
    parent: Callable[[], GlobalModel]
    options: MeshOptions
    load_cases: tuple[str, ...]
    residual_field: ResidualField | None = None

    @property
    def crossing(self) -> Crossing:
        return self.site.placed.crossing

    def plating(self, points: Floats, reach: float) -> Plating:
        return Plating.round(self.structure, points, reach + 10 * self.site.placed.thickness, self.site.placed.body)

    def with_structure(self, structure: Structure) -> "StructurePaths":
        """With further details in the submodel, which that `structure` has."""
        parent = replace(self.parent(), structure=structure)
        return replace(self, structure=structure, parent=lambda: parent)

    def rims(self, crack: PlacedCrack) -> tuple[RimStress, ...]:
        solved, moved = self._loaded(crack)
        modulus = solved.shell.mesh.materials.get(crack.part, self.parent().material).youngs_modulus
        found = (
            rim_stress(solved.shell.mesh, moved, each.frame.origin, each.radius, modulus) for each in crack.stop_holes
        )
        outer = crack.frame.to_outer
        return tuple(replace(each, centre=outer(each.centre), points=outer(each.points)) for each in found)

    def stresses(self, crack: PlacedCrack, points: Floats) -> Floats:
        """As `stress_at` gives them, at `points` (n, 3) of the frame of a `crack` that is open."""
        solved, moved = self._loaded(crack)
        return stress_at(solved.shell.mesh, self.parent().material, moved, crack, points)

    def _loaded(self, crack: PlacedCrack) -> tuple[CrackedShell, Floats]:
        """Its submodel, and the displacements in the `load_cases` as the sea's loads take them."""
        parent = self.parent()
        solved = CrackedShell.solve(parent, crack, self.options, unit_pressure(len(parent.load_cases)))
        shares = parent.separation(crack.frame.origin[:1])[0] @ np.equal.outer(parent.load_cases, self.load_cases)
        return solved, solved.displacements[..., :-1] @ shares

    def solve(self, crack: PlacedCrack, length: float) -> PathSolution:
        site, parent, (around, across) = self.site, self.parent(), round_path(self.structure, crack)
        section, cases = (
            net_section(around, crack.thickness, across, width=site.cracks.panel_width),
            len(parent.load_cases),
        )
        welded = self.residual_field and self.residual_field.on_faces(self.structure.bare, crack)

        def pressure(points: Floats) -> Floats:
            return np.column_stack([unit_pressure(cases)(points), *([welded(points)] if welded else [])])

        solved = CrackedShell.solve(parent, crack, self.options, pressure)
        every = front_factors(solved.shell, solved.displacements, parent.material, pressure=pressure)
        fronts = [replace(each, **{name: getattr(each, name)[..., : cases + 1] for name in _BY_CASE}) for each in every]
        points = np.vstack([crack.stress_point, section.points])
        uncracked = stress_at(solved.shell.uncracked(), parent.material, solved.uncracked[..., :cases], crack, points)
        found = PathSolution.of(
            crack,
            solved.shell,
            crack.frame.axes,
            fronts,
            location=site.location.name,
            member=site.member,
            tips=self.site.tips,
            load_cases=parent.load_cases,
            lengths=np.array([length]),
            stress=uncracked[:1, 0, 0],
            ligament_stress=section.stress(uncracked[1:])[None],
            error=np.array([largest_error(fronts, METHOD) + solved.boundary_error]),
        )
        kept = np.equal.outer(parent.load_cases, self.load_cases).astype(float)
        whole = as_loaded(found.transfer, parent, replace(site, placed=crack))
        whole = replace(whole, K_residual=np.array([[each.three_points(METHOD)[:, 0, -1] for each in every]]))
        return replace(found, transfer=mixed(whole, self.load_cases, kept), T=kept.T @ found.T)
