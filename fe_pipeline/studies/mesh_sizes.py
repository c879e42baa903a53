"""The sizes of finite element models, for a report."""

from collections.abc import Mapping

from fe_pipeline.fem import Mesh, ShellMesh
from fe_pipeline.fem.factorisation import best_backend
from fe_pipeline.fem.mesh import dofs_per_node
from fe_pipeline.report import Table

_CELLS = {"tetra10": "ten-node tetrahedra", "triangle6": "six-node triangles"}
_SOLVERS = {"pardiso": "PARDISO", "cholmod": "CHOLMOD", "superlu": "SuperLU"}


def size_table(meshes: Mapping[str, Mesh]) -> Table:
    rows = [
        [name, _elements(mesh), f"{len(mesh.points):,}", f"{dofs_per_node(mesh) * len(mesh.points):,}"]
        for name, mesh in meshes.items()
    ]
    return Table("The finite element models", ["Model", "Elements", "Nodes", "Unknowns"], rows)


def solver_used(backend: str | None = None) -> str:
    """Unless told, it is the one that every solve in this process takes."""
    name = str(backend or best_backend())
    return f"The solver is {_SOLVERS.get(name, name)}."


def _elements(mesh: Mesh) -> str:
    counts = {_CELLS.get(name, name): len(cells) for name, cells in mesh.cells_by_name.items()}
    if isinstance(mesh, ShellMesh):
        counts = {"shells": len(mesh.thickness), "beams": len(mesh.beams.nodes)}
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
