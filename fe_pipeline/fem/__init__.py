"""Linear finite elements: shells, beams, plane and solid cells; assembly, supports, solution and stresses.

Nodal vectors have the shape (nodes, dofs, load cases), in global axes. Units are N, mm and MPa.
"""

from fe_pipeline.fem.abaqus import read_calculix_displacements, write_abaqus
from fe_pipeline.fem.assembly import Stiffness, assemble
from fe_pipeline.fem.facets import BoundaryFacets
from fe_pipeline.fem.factorisation import Backend
from fe_pipeline.fem.mesh import Beams, ContinuumMesh, Mesh, ShellMesh
from fe_pipeline.fem.solver import Solver
from fe_pipeline.fem.stresses import ShellStresses, continuum_stresses, shell_stress_at, shell_stresses, von_mises
from fe_pipeline.fem.supports import minimal_supports, rigid_modes

Skin = BoundaryFacets
"""Another name for `BoundaryFacets`."""

__all__ = [
    "Backend",
    "Beams",
    "BoundaryFacets",
    "ContinuumMesh",
    "Mesh",
    "ShellMesh",
    "ShellStresses",
    "Skin",
    "Solver",
    "Stiffness",
    "assemble",
    "continuum_stresses",
    "minimal_supports",
    "read_calculix_displacements",
    "rigid_modes",
    "shell_stress_at",
    "shell_stresses",
    "von_mises",
    "write_abaqus",
]
