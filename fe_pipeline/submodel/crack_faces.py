"""Pressure on a crack's faces."""

from collections.abc import Callable
from typing import Any

from fe_pipeline.fem import BoundaryFacets
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.units import Floats

FacePressure = Callable[[Floats], Floats]
"""The pressure on a crack's faces, (n, load cases) in MPa, at points (n, 3)."""


def face_forces(cracked: CrackMesh[Any], pressure: FacePressure) -> Floats:
    """The nodal forces, (nodes, dofs, load cases), that open the crack."""
    boundary = BoundaryFacets.of(cracked.mesh, within=cracked.on_crack)
    return boundary.forces(-boundary.normals[..., None] * pressure(boundary.points)[:, None])
