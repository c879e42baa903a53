"""Solved meshes as VTU files and as layers of a scene."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from fe_pipeline.fem import Mesh, ShellMesh, continuum_stresses, shell_stresses, von_mises
from fe_pipeline.geometry.space import Frame
from fe_pipeline.materials import Material
from fe_pipeline.plotting import Layer
from fe_pipeline.storage import write_vtu
from fe_pipeline.units import Floats

_OWN_AXES = Frame.of([0, 0, 0])


@dataclass(frozen=True)
class SolvedMesh:
    """A mesh and its displacements (nodes, dofs, load cases), both in `frame`. It is written in the outer axes."""

    mesh: Mesh
    displacements: Floats
    load_cases: Sequence[str]
    material: Material
    frame: Frame = _OWN_AXES
    plane_strain: bool = False

    @cached_property
    def _stresses(self) -> dict[str, Floats]:
        """Tensors (cells, load cases, 3, 3) at the cells' centres."""
        if isinstance(self.mesh, ShellMesh):
            found = shell_stresses(self.mesh, self.material, self.displacements)
            tensors = {"stress": found.membrane, "bending_stress": found.bending}
        else:
            tensors = {
                "stress": continuum_stresses(
                    self.mesh, self.material, self.displacements, plane_strain=self.plane_strain
                )
            }
        return {name: self.frame.axes.T @ np.moveaxis(each, 3, 1) @ self.frame.axes for name, each in tensors.items()}

    def stress(self, case: int, axis: int) -> Floats:
        """The normal stress along one of the outer axes, in each cell; of a shell, its membrane part."""
        return self._stresses["stress"][:, case, axis, axis]

    def normal_stress(self, case: int, direction: Floats) -> Floats:
        """As `stress`, along any unit vector (3) in the outer axes."""
        return np.asarray(self._stresses["stress"][:, case] @ direction @ direction)

    def _moved(self, case: int) -> Floats:
        moved = self.displacements[:, :3, case]
        return moved @ self.frame.axes[: moved.shape[1]]

    def layer(
        self,
        values: Floats,
        label: str,
        *,
        case: int = 0,
        scale: float = 0.0,
        limits: tuple[float, float] | None = None,
    ) -> Layer:
        """Displaced by `scale` times a load case, less the rigid motion that fits it best."""
        points, moved = self.frame.to_outer(self.mesh.points), self._moved(case)
        arms = points - points.mean(axis=0)
        inertia = np.sum(arms**2) * np.eye(3) - arms.T @ arms
        rotation = np.linalg.lstsq(inertia, np.cross(arms, moved).sum(axis=0))[0]
        points = points + scale * (moved - moved.mean(axis=0) - np.cross(rotation, arms))
        signed = values.min() < 0 and limits is not None and limits[0] == -limits[1]
        return Layer(
            points, self.mesh.cells_by_name, values, label, limits, colour_map="RdBu_r" if signed else "viridis"
        )

    def save(self, path: Path) -> None:
        """Stresses are in VTK's order: xx, yy, zz, xy, yz, xz. A shell's beams are lines with no stress."""
        blocks = {name: cells for name, cells in self.mesh.cells_by_name.items() if len(cells)}
        at_points, in_cells = {}, {}
        for case, load_case in enumerate(self.load_cases):
            at_points[f"displacement {load_case}"] = self._moved(case).astype(np.float32)
            for name, tensors in self._stresses.items():
                in_cells[f"{name} {load_case}"] = tensors[:, case, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
            in_cells[f"von_mises {load_case}"] = von_mises(self._stresses["stress"][:, case])
        if isinstance(self.mesh, ShellMesh):
            in_cells["thickness"] = self.mesh.thickness
            if count := len(self.mesh.beams.nodes):
                blocks["line"] = self.mesh.beams.nodes
                in_cells = {
                    name: np.concatenate([data, np.full((count, *data.shape[1:]), np.nan)])
                    for name, data in in_cells.items()
                }
        cells = {name: nodes.astype(np.int32) for name, nodes in blocks.items()}
        write_vtu(path, self.frame.to_outer(self.mesh.points), cells, at_points, in_cells)
