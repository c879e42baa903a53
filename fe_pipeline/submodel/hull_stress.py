"""The stress in every cell of a global model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fe_pipeline.fem import ShellMesh, shell_stresses
from fe_pipeline.geometry.space import X, Y, unit
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats, Mask

_ANGLES = np.radians(np.arange(0, 180, 10))
_NORMAL = np.column_stack([np.cos(_ANGLES) ** 2, np.sin(_ANGLES) ** 2, np.sin(2 * _ANGLES)])


@dataclass(frozen=True)
class HullStress:
    """`plane` (cells, 2 faces, 3, load cases) is σ11, σ22 and σ12 per unit load at the cells' `centres`.

    Axis 1 lies along the ship, or across it in a transverse member.
    """

    mesh: ShellMesh
    centres: Floats
    normals: Floats
    plane: Floats

    @classmethod
    def of(cls, parent: GlobalModel) -> Self:
        found = shell_stresses(parent.mesh, parent.material, parent.displacements)
        normals = found.normals
        along = np.where(abs(normals[:, :1]) < 0.9, X, Y)
        first = unit(along - (along * normals).sum(axis=1, keepdims=True) * normals)
        second = np.cross(normals, first)
        left, right = np.stack([first, second, first], axis=1), np.stack([first, second, second], axis=1)
        membrane, bending = (
            np.einsum("cki,ckj,cijl->ckl", left, right, each) for each in (found.membrane, found.bending)
        )
        mixing = parent.separation(found.centres[:, 0])[:, None]
        return cls(parent.mesh, found.centres, normals, np.stack([membrane + bending, membrane - bending], 1) @ mixing)

    def normal_stresses(self) -> Floats:
        """On both faces, in directions 10° apart: (cells, 36, load cases)."""
        return (_NORMAL @ self.plane).reshape(len(self.plane), -1, self.plane.shape[-1])

    @cached_property
    def corners(self) -> np.ndarray:
        """The nodes of each cell, (cells, 4); a triangle repeats its last."""
        return np.vstack([self.mesh.quads, self.mesh.triangles[:, [0, 1, 2, 2]]])

    def on_free_edge(self) -> Mask:
        """The cells with a side on the edge of an opening or of a web. The model's ends do not count."""
        sides = np.sort(np.stack([self.corners, np.roll(self.corners, -1, axis=1)], axis=2), axis=2)
        _, which, uses = np.unique(sides @ [len(self.mesh.points), 1], return_inverse=True, return_counts=True)
        x = self.mesh.points[:, 0]
        on_end = np.minimum(x - x.min(), x.max() - x) < 1e-6 * np.ptp(x)
        free = (uses[which].reshape(-1, 4) == 1) & (sides[..., 0] != sides[..., 1]) & ~on_end[sides].all(axis=2)
        return np.asarray(free.any(axis=1))
