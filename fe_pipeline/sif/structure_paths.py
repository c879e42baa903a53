"""A hull or a deck in which a crack grows along a path: K at its tips from the shell submodel, and its ligament."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fe_pipeline.geometry.fronts import Crossing, PlacedCrack
from fe_pipeline.geometry.path_surroundings import round_path
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.sif.factors import front_factors, largest_error
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.local_loading import as_loaded
from fe_pipeline.sif.net_section import net_section
from fe_pipeline.sif.path_solution import METHOD, PathSolution
from fe_pipeline.sif.site import Site
from fe_pipeline.submodel.crack_line import stress_at
from fe_pipeline.submodel.cracked_shell import CrackedShell
from fe_pipeline.submodel.local_models import unit_pressure
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class StructurePaths:
    """A `PathModel` of the crack that starts at a `site` of a `structure`, whose solved model `parent()` gives.

    Of its load cases, K is given for those `load_cases`.
    """

    structure: Structure
    site: Site
    parent: Callable[[], GlobalModel]
    options: MeshOptions
    load_cases: tuple[str, ...]

    @property
    def crossing(self) -> Crossing:
        return self.site.placed.crossing

    def plating(self, points: Floats, reach: float) -> Plating:
        return Plating.round(self.structure, points, reach + 10 * self.site.placed.thickness, self.site.placed.body)

    def solve(self, crack: PlacedCrack, length: float) -> PathSolution:
        site, parent, (around, across) = self.site, self.parent(), round_path(self.structure, crack)
        section = net_section(around, crack.thickness, across, width=site.cracks.panel_width)
        solved = CrackedShell.solve(parent, crack, self.options)
        pressure = unit_pressure(len(parent.load_cases))
        fronts = front_factors(solved.shell, solved.displacements, parent.material, pressure=pressure)
        points = np.vstack([crack.stress_point, section.points])
        uncracked = stress_at(solved.shell.uncracked(), parent.material, solved.uncracked[..., :-1], crack, points)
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
        return replace(found, transfer=mixed(whole, self.load_cases, kept), T=kept.T @ found.T)
