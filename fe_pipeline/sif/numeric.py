"""The numeric route: from a solved global model to the transfer function of a series of cracks."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from fe_pipeline.fem import ContinuumMesh
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.sif.correlation import correlate
from fe_pipeline.sif.factors import FrontFactors, Method, front_factors
from fe_pipeline.sif.refinement import refine
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.tip_field import continuum_field
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel.crack_line import stress_at
from fe_pipeline.submodel.local import LocalSolution, MeshOptions, solve_local, unit_pressure
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class CrackSolution:
    """The local models of one crack, and K on its `fronts` for the `load_cases` and then a unit face pressure.

    `stress` and `reference_stress` are per unit of each of the load cases, in the uncracked shell, and so is
    `ligament_stress` (load cases, 2, 3).
    """

    site: Site
    load_cases: tuple[str, ...]
    method: Method
    local: LocalSolution
    fronts: tuple[FrontFactors, ...]
    stress: Floats
    reference_stress: Floats
    ligament_stress: Floats | None = None

    @property
    def leading(self) -> int:
        """The load case that opens the crack most, of the two moments that come first. Its errors are reported."""
        return int(
            np.max([abs(front.integral[:, 0, :2]).max(axis=0) for front in self.fronts], axis=0)[
                : len(self.load_cases)
            ].argmax()
        )

    @property
    def error(self) -> float:
        """The estimated error of K, as a share of the largest K on any front, in the leading and the residual case."""
        sizes = np.array([np.linalg.norm(front.K(self.method), axis=1).max(axis=0) for front in self.fronts])
        errors = np.array([front.relative_error(self.method) for front in self.fronts]) * sizes
        return float((errors.max(axis=0) / sizes.max(axis=0))[[self.leading, -1]].max())

    @property
    def unknowns(self) -> int:
        return self.local.solid.mesh.points.size


def solve_crack(
    parent: GlobalModel,
    site: Site,
    options: MeshOptions | None = None,
    *,
    method: Method = "displacement_correlation",
    tolerance: float | None = None,
) -> CrackSolution:
    """Mesh and solve the submodel and the solid of one crack."""
    material, chosen = parent.material, options or MeshOptions()

    def intensity(solid: CrackMesh[ContinuumMesh], u: Floats) -> Floats:
        return np.vstack(
            [correlate(continuum_field(solid.mesh, front, u, material, False)).mean(axis=0) for front in solid.fronts]
        )

    def solve(level: int) -> CrackSolution:
        local = solve_local(parent, site.placed, chosen.replace(refinement=level), intensity)
        pressure = unit_pressure(len(parent.load_cases))
        fronts = front_factors(local.solid, local.solid_displacements, material, pressure=pressure)
        whole, u = local.shell.uncracked(), local.uncracked[..., :-1]
        points = np.vstack([site.placed.stress_point, site.section.points])
        uncracked = stress_at(parent, site.placed, whole, u, points)
        ligament = site.section.stress(uncracked[1:])
        fronts = tuple(front.with_error(local.boundary_error) for front in fronts)
        return CrackSolution(
            site, parent.load_cases, method, local, fronts, uncracked[0, 0, 0], ligament[:, 0, 0], ligament
        )

    logging.getLogger(__name__).info("Solving %s", site)
    return refine(solve, chosen.refinement, tolerance, str(site))


def transfer_functions(solutions: Sequence[CrackSolution]) -> list[TransferFunction]:
    """Of the solutions of one series at one location.

    K jumps where a growing crack enters another member and gains a front, so each number of fronts has its own.
    """
    ordered = sorted(solutions, key=lambda solution: solution.site.length)
    return [
        _gathered(list(run))
        for _, run in groupby(ordered, key=lambda each: (len(each.fronts), len(each.site.placed.cuts)))
    ]


def _gathered(solutions: Sequence[CrackSolution]) -> TransferFunction:
    first, lengths = solutions[0], [solution.site.length for solution in solutions]
    points = np.array([[front.three_points(each.method) for front in each.fronts] for each in solutions])
    opening, sliding, tearing = points.transpose(3, 0, 4, 1, 2)  # Each (sizes, cases, fronts, points).
    site, ligaments = first.site, [each.ligament_stress for each in solutions]
    return TransferFunction(
        route="numeric",
        location=site.location.name,
        member=site.member,
        crack=site.cracks.label,
        load_cases=first.load_cases,
        lengths=np.array(lengths),
        depths=None if site.depth is None else np.array([each.site.depth for each in solutions]),
        stress=np.array([each.stress for each in solutions]),
        reference_stress=np.array([each.reference_stress for each in solutions]),
        ligament_stress=None if first.ligament_stress is None else np.array(ligaments),
        K=opening[:, :-1],
        K_II=sliding[:, :-1],
        K_III=tearing[:, :-1],
        K_residual=opening[:, -1],
        error=np.array([each.error for each in solutions]),
    )
