"""The solution of one crack's local models together with the global model, and what the chain leaves in doubt.

The shell submodel is driven by the global model and the solid by the shell. Left at that, each cut is too stiff and K
is low. So the forces by which a child differs from what it replaces go back to its parent's factorisation, until K
settles:

- to the global model, the cracked shell's forces on its cut less those of the uncracked shell;
- to the cracked shell, the solid's forces on its cut less those of the shell's own cells inside it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fem import ContinuumMesh, ShellMesh, shell_stresses, von_mises
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.submodel.chain_error import FEEDBACK_DOUBT, LEFT_IN_PARENT, STRAY_STRESS, held_back, soft_joints
from fe_pipeline.submodel.coupling import Feedback
from fe_pipeline.submodel.crack_line import stress_at
from fe_pipeline.submodel.local_meshes import LocalMeshes
from fe_pipeline.submodel.local_models import LocalModels
from fe_pipeline.submodel.options import MeshOptions as MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

SETTLED = 3e-4
MOST_SWEEPS = 30
SLIGHT = 0.25, 0.1
"""A K under these shares of what the stress round the crack, or the high stress in its submodel, could give is near a
cancellation, and errors are of that."""
_SAMPLED_CELLS = 400

Intensity = Callable[[CrackMesh[ContinuumMesh], Floats, Material], Floats]
"""The values of K (n, cases) that must settle, from a solid, its displacements and its material."""


@dataclass(frozen=True)
class LocalSolution:
    """Meshes and displacements in the crack's frame. The last load case is a unit pressure on the crack's faces.

    `uncracked` holds the displacements of `shell.uncracked()`, and `material` is the solid's. For each load case but
    the last, `force_mismatch` is how far the forces on the shell's cut were from the uncracked ones before any
    feedback, as a share of them. The rest are for every load case, as shares of `scale`, which is the size of K in
    MPa √mm: `feedback` is the change that the feedback made, and `unsettled` that of its last sweeps;
    `boundary_error` is the error that the cuts and shells may have left, and `parent_error` that of the global mesh.
    `obstacle` names the nearest thing that kept the submodel from its full size.
    """

    shell: CrackMesh[ShellMesh]
    solid: CrackMesh[ContinuumMesh]
    uncracked: Floats
    shell_displacements: Floats
    solid_displacements: Floats
    material: Material
    force_mismatch: Floats
    scale: Floats
    feedback: Floats
    unsettled: Floats
    boundary_error: Floats
    parent_error: Floats
    obstacle: str = ""


def solve_local(parent: GlobalModel, crack: PlacedCrack, options: MeshOptions, intensity: Intensity) -> LocalSolution:
    """Mesh the `crack` in its `parent`, and sweep until the values that `intensity` gives have settled."""
    meshes = LocalMeshes.of(parent, crack, options)
    models, feedback = LocalModels(parent, crack, meshes), Feedback()
    corrections = np.zeros((models.unknowns, len(parent.load_cases) + 1))
    first = state = models.sweep(corrections)
    history = [intensity(meshes.solid, state.solid, meshes.material)]
    per_stress = abs(history[0][:, -1]).max()
    possible = per_stress * _stresses_round(parent, meshes, first.uncracked)
    least = (np.array(SLIGHT)[:, None] * possible).max(axis=0)

    def change(before: Floats, after: Floats) -> Floats:
        return abs(after - before).max(axis=0) / np.maximum(abs(history[-1]).max(axis=0), least)

    unsettled = np.zeros(corrections.shape[1])
    while options.feedback:
        corrections = feedback.next(corrections, state.corrections)
        state = models.sweep(corrections)
        history.append(intensity(meshes.solid, state.solid, meshes.material))
        unsettled = np.max([change(earlier, history[-1]) for earlier in history[-3:]], axis=0)
        if len(history) > 2 and unsettled.max() < SETTLED:
            break
        if len(history) == MOST_SWEEPS:
            warn(f"K still moved by {unsettled.max():.2%} after {MOST_SWEEPS} sweeps of feedback; enlarge the submodel")
            break
    if not options.feedback:
        # One sweep, which is not kept, shows the size of what was left out.
        unsettled = 2 * change(
            intensity(meshes.solid, models.sweep(state.corrections).solid, meshes.material), history[0]
        )

    on_cut = meshes.shell.mesh.points[meshes.shell.cut]
    coarser = (models.sweep(corrections, level).solid for level in range(len(models.drives) - 1))
    steps = pairwise([*(intensity(meshes.solid, each, meshes.material) for each in coarser), history[-1]])
    fed_back, scale = change(history[0], history[-1]), np.maximum(abs(history[-1]).max(axis=0), least)
    stress = stress_at(meshes.shell.uncracked(), parent.material, first.uncracked, crack, crack.stress_point[None])
    from_joints = soft_joints(meshes, crack) * per_stress * np.hypot(*stress[0, 1, ::2]) / scale
    from_cuts = unsettled + FEEDBACK_DOUBT * fed_back + held_back(parent, crack, on_cut)
    from_neighbours = STRAY_STRESS * np.maximum(possible[1] / scale - 1, 0)
    return LocalSolution(
        meshes.shell,
        meshes.solid,
        first.uncracked,
        state.shell,
        state.solid,
        meshes.material,
        first.mismatch,
        scale=scale,
        feedback=fed_back,
        unsettled=unsettled,
        boundary_error=from_cuts + from_joints + from_neighbours,
        parent_error=np.max(
            [share * change(*step) for share, step in zip(LEFT_IN_PARENT, steps, strict=False)], axis=0
        ),
        obstacle=meshes.obstacle,
    )


def _stresses_round(parent: GlobalModel, meshes: LocalMeshes, uncracked: Floats) -> Floats:
    """Von Mises stress at the surface, (2, load cases): the median of the cells that the solid replaces, and the ninth
    decile of the whole submodel."""
    order, whole, found = np.arange(len(meshes.replaced)), meshes.shell.uncracked(), []
    for chosen, level in ((order[meshes.replaced], 50), (order, 90)):
        sample = np.isin(order, chosen[:: len(chosen) // _SAMPLED_CELLS + 1])
        cells = shell_stresses(whole, parent.material, uncracked, sample)
        both = sum(von_mises(np.moveaxis(each, 3, 1)) for each in (cells.membrane, cells.bending))
        found.append(np.percentile(both, level, axis=0))
    return np.maximum(found, np.finfo(float).tiny ** 0.5)
