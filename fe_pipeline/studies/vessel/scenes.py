"""The solved models of a `vessel` case in 3D. They show a moment of 1 GN m, which is about a large ship's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.space import unit
from fe_pipeline.plotting import Layer, Scene
from fe_pipeline.plotting.scene import round_limits
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.studies.crack_scene import opened_crack
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import MN_M

MOMENT = 1000 * MN_M
_STRESS = "Longitudinal stress [MPa] for 1 GN m hogging"


def solved_hull(parent: GlobalModel) -> SolvedMesh:
    return SolvedMesh(parent.mesh, parent.displacements, parent.load_cases, parent.material)


def solved_shell(solution: CrackSolution, parent: GlobalModel) -> SolvedMesh:
    local, cases = solution.local, [*parent.load_cases, "residual"]
    return SolvedMesh(local.shell.mesh, local.shell_displacements, cases, parent.material, solution.site.placed.frame)


def solved_solid(solution: CrackSolution, parent: GlobalModel) -> SolvedMesh:
    local = solution.local
    return replace(solved_shell(solution, parent), mesh=local.solid.mesh, displacements=local.solid_displacements)


def hull(parent: GlobalModel, locations: Sequence[Location]) -> Scene:
    solved = solved_hull(parent)
    stress = solved.stress(0, 0) * MOMENT
    limit = round_limits(0, np.percentile(abs(stress), 98))[1]
    markers = {location.name: np.array(location.position) for location in locations}
    return Scene(
        "The global model", [solved.layer(stress, _STRESS, limits=(-limit, limit))], (0.75, 1.0, 0.95), markers=markers
    )


def submodel(solution: CrackSolution, parent: GlobalModel) -> Scene:
    """From the side that has most of the structure, with the outline of the solid model's place."""
    solved, placed = solved_shell(solution, parent), solution.site.placed
    stress = solved.stress(0, 0) * MOMENT
    layer = solved.layer(stress, _STRESS, limits=round_limits(*sorted([0, 1.6 * solution.stress[0] * MOMENT])))
    low, high = solution.local.solid.mesh.points.min(axis=0), solution.local.solid.mesh.points.max(axis=0)
    corners = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, high, low)
    lines = np.array([(i, i | bit) for i in range(8) for bit in (1, 2, 4) if not i & bit])
    outline = Layer(placed.frame.to_outer(corners), {"line": lines}, colour="red", edges=False)
    title = f"The shell submodel of {solution.site}\nThe solid model is inside the red box"
    if not solution.site.surroundings.stiffener:
        outward = placed.frame.axes[2] * np.sign(
            placed.frame.axes[2] @ (placed.frame.origin - layer.points.mean(axis=0)) or 1
        )
        return Scene(title, [layer, outline], tuple(unit(outward + np.array([0.6, 0.5, 0.3]))))
    # The longitudinal is hidden between its neighbours and the frames, so only it and its plating are shown.
    mesh = solution.local.shell.mesh
    own = mesh.part == mesh.parts.index(placed.part)
    heights = np.concatenate([mesh.points[cells, 0].min(axis=1) for cells in layer.cells.values()])
    root = max(mesh.points[mesh.quads[own[: len(mesh.quads)]], 0].max(), 0)
    kept = own | (heights > root * (1 - 1e-6))
    blocks = dict(zip(layer.cells, np.split(kept, [len(mesh.quads)]), strict=True))
    shown = {name: cells[blocks[name]] for name, cells in layer.cells.items()}
    layer = replace(layer, cells=shown, values=stress[kept])
    view, up = np.array([[-0.45, 0.4, 1.0], [1.0, 0.0, 0.0]]) @ placed.frame.axes
    return Scene(f"{title}; only the longitudinal and its plating are shown", [layer, outline], tuple(view), tuple(up))


def crack(solution: CrackSolution, parent: GlobalModel) -> Scene:
    """Under the moment, in the sense that opens it."""
    case = solution.leading
    sense = np.sign(solution.stress[case]) or 1
    solved, placed = solved_solid(solution, parent), solution.site.placed
    solved = replace(solved, displacements=solved.displacements * MOMENT * sense)
    label = f"Longitudinal stress [MPa] for {sense:+.0f} GN m of {solution.load_cases[case]} moment"
    title = f"The solid model of {solution.site}"
    return opened_crack(title, solved, solution.local.solid, placed, placed.frame, case, solved.stress(case, 0), label)
