"""The numeric route: from a solved global model to the transfer function of a series of cracks."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fem import ContinuumMesh
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.sif.correlation import correlate
from fe_pipeline.sif.crack_opening import opened, solid_opening
from fe_pipeline.sif.factors import FrontFactors, Method, front_factors
from fe_pipeline.sif.refinement import DOUBTFUL, LAST_LEVEL, MOST_UNKNOWNS
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.tip_field import continuum_field
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel.crack_line import stress_at
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.local import LocalSolution, solve_local
from fe_pipeline.submodel.local_models import unit_pressure
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class CrackSolution:
    """The local models of one crack, and K on its `fronts` for the `load_cases` and then a unit face pressure.

    `stress` and `reference_stress` are per unit of each of the load cases, in the uncracked shell, and so is
    `ligament_stress` (load cases, 3, 3).
    """

    site: Site
    load_cases: tuple[str, ...]
    method: Method
    local: LocalSolution
    fronts: tuple[FrontFactors, ...]
    stress: Floats
    reference_stress: Floats
    ligament_stress: Floats | None = None

    @cached_property
    def error_parts(self) -> Floats:
        """The estimated error of K (load cases and then the face pressure, 3), in the parts that `ERROR_PARTS` names.

        Each is a share of the largest K on any front, or of `local.scale` where K is near a cancellation.
        """
        chain = self.local.boundary_error, self.local.parent_error
        sizes = np.array([np.linalg.norm(front.K(self.method), axis=1).max(axis=0) for front in self.fronts])
        own = np.array(
            [front.with_error(-sum(chain, np.zeros(1))).relative_error(self.method) for front in self.fronts]
        )
        return np.column_stack([(own * sizes).max(axis=0) / np.maximum(sizes.max(axis=0), self.local.scale), *chain])

    @cached_property
    def opening(self) -> Floats:
        """A through crack's area and width, for the load cases and then the face pressure: (2, cases, 3 levels)."""
        return solid_opening(self.local.solid, self.local.solid_displacements, self.site.placed)

    @property
    def leading(self) -> int:
        """The load case with the largest K, which reports show. Of a hull's, only the moments can be compared."""
        sizes = np.max([np.linalg.norm(front.integral, axis=1).max(axis=0) for front in self.fronts], axis=0)
        moments = [case for case, name in enumerate(self.load_cases) if name in UNIT_MOMENTS]
        return max(moments or range(len(self.load_cases)), key=sizes.__getitem__)

    @property
    def error(self) -> float:
        """That of the whole chain, in the leading case or under the face pressure, whichever is more."""
        return float(self.error_parts[[self.leading, -1]].sum(axis=1).max())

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
    """Mesh and solve the submodel and the solid of one crack, at a `site` of the solved model `parent`.

    K is read by the `method`. With a `tolerance`, the solid is refined until the estimated error is within it, or until
    what is left is not the solid's.
    """
    chosen = options or MeshOptions()

    def solve(level: int) -> CrackSolution:
        local = solve_local(parent, site.placed, chosen.replace(refinement=level), _intensity)
        pressure = unit_pressure(len(parent.load_cases))
        fronts = front_factors(local.solid, local.solid_displacements, local.material, pressure=pressure)
        whole, u = local.shell.uncracked(), local.uncracked[..., :-1]
        points = np.vstack([site.placed.stress_point, site.section.points])
        uncracked = stress_at(whole, parent.material, u, site.placed, points)
        ligament = site.section.stress(uncracked[1:])
        fronts = tuple(front.with_error(local.boundary_error + local.parent_error) for front in fronts)
        stresses = uncracked[0, 0, 0], ligament[:, 0, 0], ligament
        return CrackSolution(site, parent.load_cases, method, local, fronts, *stresses)

    logging.getLogger(__name__).info("Solving %s", site)
    solution = solve(chosen.refinement)
    while tolerance and solution.error > tolerance and _can_refine(solution, chosen.refinement, tolerance):
        chosen = chosen.replace(refinement=chosen.refinement + 1)
        logging.getLogger(__name__).info("The estimated error is %.2f %%: refining", 100 * solution.error)
        solution = solve(chosen.refinement)
    _warn_of_error(solution, tolerance, any(isinstance(each, FluidLoad) for each in parent.surface_loads.values()))
    return solution


def _intensity(solid: CrackMesh[ContinuumMesh], u: Floats, material: Material) -> Floats:
    """All three modes along all fronts, but for their very ends."""
    fronts = [correlate(continuum_field(solid.mesh, front, u, material, False))[1:-1] for front in solid.fronts]
    return np.vstack(fronts).reshape(-1, u.shape[2])


def _can_refine(solution: CrackSolution, level: int, tolerance: float) -> bool:
    """Not once the solid is within the tolerance and the rest of the chain alone is not."""
    own, *others = solution.error_parts[[solution.leading, -1]].max(axis=0)
    return level < LAST_LEVEL and solution.unknowns < MOST_UNKNOWNS and (own > tolerance or sum(others) < tolerance)


def _warn_of_error(solution: CrackSolution, tolerance: float | None, weighed_later: bool) -> None:
    """Of the worst load case, if its error is doubtful, or else of a tolerance that was missed.

    Where the load cases are so many that their errors are `weighed_later`, by their loads, only the moments count here.
    """
    counted = [name in UNIT_MOMENTS or not weighed_later for name in solution.load_cases]
    parts = solution.error_parts * np.array([*counted, True])[:, None]
    case = int(parts.sum(axis=1).argmax())
    if parts[case].sum() <= max(DOUBTFUL, tolerance or 0):
        if not tolerance or solution.error <= tolerance:
            return
        case = max(solution.leading, len(parts) - 1, key=lambda each: parts[each].sum())
    remedy = (
        "the mesh at the crack; "
        + ("accept that, or raise the tolerance" if tolerance else "set a tolerance to refine it"),
        f"the submodel's size, as it stops short of {solution.local.obstacle}; make the global mesh finer between "
        "the two, or move them apart"
        if solution.local.obstacle
        else "the submodel's size; raise mesh.submodel_scale or mesh.submodel_size",
        "the global mesh; make that finer there",
    )[parts[case].argmax()]
    missed = f"the tolerance of {tolerance:.2%} could not be met: " if tolerance else ""
    name = (*map(repr, solution.load_cases), "residual stress")[case]
    warn(
        f"{missed}the estimated error of K is {parts[case].sum():.2%} for {solution.site} under {name}, most of it "
        f"from {remedy}"
    )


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
    halves = np.array([each.fronts[0].halves(each.method) for each in solutions if each.fronts[0].closed])
    if len(halves):
        points = halves[:, :, :3]
    else:
        points = np.array([[front.three_points(each.method) for front in each.fronts] for each in solutions])
    opening, sliding, tearing = points.transpose(3, 0, 4, 1, 2)  # Each (sizes, cases, fronts, points).
    site, between = first.site, None
    if len(halves):  # (sizes, cases, fronts, points)
        between = halves[:, :, 3:, 0].transpose(0, 3, 1, 2)
    elif site.depth is not None:
        between = np.array([[front.between(each.method) for front in each.fronts] for each in solutions])
        between = between.transpose(0, 3, 1, 2)
    transfer = TransferFunction(
        route="numeric",
        location=site.location.name,
        member=site.member,
        tips=site.tips,
        crack=site.cracks.label,
        load_cases=first.load_cases,
        lengths=np.array(lengths),
        depths=None if site.depth is None else np.array([each.site.depth for each in solutions]),
        stress=np.array([each.stress for each in solutions]),
        reference_stress=np.array([each.reference_stress for each in solutions]),
        ligament_stress=None if first.ligament_stress is None else np.array([s.ligament_stress for s in solutions]),
        K=opening[:, :-1],
        K_II=sliding[:, :-1],
        K_III=tearing[:, :-1],
        K_residual=opening[:, -1],
        K_between=None if between is None else between[:, :-1],
        K_residual_between=None if between is None else between[:, -1],
        error=np.array([each.error for each in solutions]),
        error_parts=np.array([each.error_parts[:-1] for each in solutions]),
    )
    return opened(transfer, np.array([each.opening for each in solutions])) if site.placed.through else transfer
