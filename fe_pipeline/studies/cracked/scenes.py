"""A solved crack's models in 3D, coloured by the stress normal to the crack."""

from dataclasses import replace

import numpy as np

from fe_pipeline.geometry.space import unit
from fe_pipeline.plotting import Layer, Scene
from fe_pipeline.plotting.scene import round_limits
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.studies.crack_scene import opened_crack
from fe_pipeline.studies.cracked.amounts import Amount
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.submodel.parent import GlobalModel

RESIDUAL = "residual"
"""The name of a local model's last load case, a unit pressure on the crack's faces."""


def solved_parent(parent: GlobalModel) -> SolvedMesh:
    return SolvedMesh(parent.mesh, parent.displacements, parent.load_cases, parent.material)


def solved_shell(solution: CrackSolution, parent: GlobalModel) -> SolvedMesh:
    local, cases = solution.local, [*parent.load_cases, RESIDUAL]
    return SolvedMesh(local.shell.mesh, local.shell_displacements, cases, parent.material, solution.site.placed.frame)


def solved_solid(solution: CrackSolution, parent: GlobalModel) -> SolvedMesh:
    local = solution.local
    shell = solved_shell(solution, parent)
    return replace(shell, mesh=local.solid.mesh, displacements=local.solid_displacements, material=local.material)


def submodel(solution: CrackSolution, parent: GlobalModel, amount: Amount) -> Scene:
    """Under an `amount` of its leading load case, from the open side, with the outline of the solid model's place."""
    solved, placed, case = solved_shell(solution, parent), solution.site.placed, solution.leading
    stress, own = solved.normal_stress(case, placed.frame.axes[1]) * amount.size, solution.stress[case] * amount.size
    usual = np.percentile(abs(stress), 75)
    limits = sorted([0, 1.6 * own]) if abs(own) > 0.3 * usual else [-1.6 * usual, 1.6 * usual]
    label = f"Membrane stress normal to the crack [MPa] for {amount.words}"
    layer = solved.layer(stress, label, limits=round_limits(*limits))
    low, high = solution.local.solid.mesh.points.min(axis=0), solution.local.solid.mesh.points.max(axis=0)
    corners = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, high, low)
    lines = np.array([(i, i | bit) for i in range(8) for bit in (1, 2, 4) if not i & bit])
    outline = Layer(placed.frame.to_outer(corners), {"line": lines}, colour="red", edges=False)
    title = f"The shell submodel of {solution.site}\nThe solid model is inside the red box"
    mesh = solution.local.shell.mesh
    if solution.site.surroundings.stiffener:
        # The stiffener is hidden between its neighbours and the frames, so only it and its plating are shown.
        is_own = mesh.part == mesh.parts.index(placed.part)
        heights = np.concatenate([mesh.points[cells, 0].min(axis=1) for cells in layer.cells.values()])
        root = max(mesh.points[mesh.quads[is_own[: len(mesh.quads)]], 0].max(), 0)
        kept = is_own | (heights > root * (1 - 1e-6))
        blocks = dict(zip(layer.cells, np.split(kept, [len(mesh.quads)]), strict=True))
        shown = {name: cells[blocks[name]] for name, cells in layer.cells.items()}
        layer = replace(layer, cells=shown, values=stress[kept])
        title += "; only the stiffener and its plating are shown"
        view, up = np.array([[-0.45, 0.4, 1.0], [1.0, 0.0, 0.0]]) @ placed.frame.axes
    else:
        side = -1.0 if mesh.points[:, 2].mean() > placed.thickness else 1.0
        view, up = np.array([unit([0.3, -0.5, side]), [0.0, 0.0, side]]) @ placed.frame.axes
    return Scene(title, [layer, outline], tuple(view), tuple(up))


def crack(solution: CrackSolution, parent: GlobalModel, amount: Amount) -> Scene:
    """Under an `amount` of its leading load case, in the sense that opens it."""
    case, placed = solution.leading, solution.site.placed
    sense = np.sign(sum(front.three_points(solution.method)[1, 0, case] for front in solution.fronts)) or 1
    solved = solved_solid(solution, parent)
    solved = replace(solved, displacements=solved.displacements * amount.size * sense)
    label = f"Stress normal to the crack [MPa] for {amount.words}{', reversed' if sense < 0 else ''}"
    title, stress = f"The solid model of {solution.site}", solved.normal_stress(case, placed.frame.axes[1])
    return opened_crack(title, solved, solution.local.solid, placed, placed.frame, case, stress, label)
