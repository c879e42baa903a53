"""The bytes of a gmsh or VTK file as a mesh. VTK and gmsh may abort on a damaged one, so they run apart."""

import io
import re
import tempfile
import warnings
from collections import Counter
from contextlib import redirect_stderr, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fe_pipeline.errors import AnalysisError, InputError, warn
from fe_pipeline.inputs.decks.source import LARGEST_NUMBER, Place
from fe_pipeline.inputs.text import read_bytes
from fe_pipeline.isolation import call_apart
from fe_pipeline.meshing.msh import FileMesh, read_msh

MESH_FORMATS = {".msh": "gmsh", ".vtu": "vtu", ".vtk": "vtk", ".vtp": "vtp"}
SHELLS = {"triangle": 3, "quad": 4, "triangle6": 6, "quad8": 8, "quad9": 9}
MARKERS = {"vertex": 1, "line": 2, "line3": 3}
_VTK_TYPES = {1: "vertex", 3: "line", 21: "line3", 5: "triangle", 9: "quad", 22: "triangle6", 23: "quad8", 28: "quad9"}
_POLYGON, _PIXEL = 7, 8
_SECONDS = 600


def open_mesh(path: Path) -> FileMesh:
    """One that has only shells and markers, on nodes that exist."""
    data = read_bytes(path)
    with tempfile.TemporaryDirectory(prefix="fe-pipeline-") as folder:
        (copy := Path(folder, f"mesh{path.suffix.lower()}")).write_bytes(data)
        try:
            mesh = _gmsh(copy, data) if copy.suffix == ".msh" else call_apart(_vtk, copy, seconds=_SECONDS)
        except AnalysisError as error:
            message = f"cannot be read as a mesh ({str(error).replace(str(copy), path.name)[:150]}); save it again"
            raise InputError(f"{message}, as a gmsh mesh or an unstructured VTK grid", file=path) from error
    check_mesh(mesh, path)
    pieces = [int(count) for count in re.findall(rb"<Piece\s[^>]*?NumberOfPoints=.\s*(\d{1,18})", data)]
    if len(pieces) > 1 and sum(pieces) == len(mesh.points) and (joined := _join(mesh, pieces)):
        warn(
            f"{path.name} is in {len(pieces)} pieces, which are joined at the {joined} points that they share; if a "
            "crack or a gap lies between two, save it as one piece"
        )
    return mesh


def check_mesh(mesh: FileMesh, path: Path) -> None:
    sizes = SHELLS | MARKERS
    for kind, count in Counter(mesh.types).items():
        if kind not in sizes:
            raise Place(path, 0).unsupported(f"the cell type {kind} ({count})", "mesh the mid-surfaces")
    for cell, kind in zip(mesh.cells, mesh.types, strict=True):
        if len(cell) != sizes[kind] or not 0 <= min(cell) <= max(cell) < len(mesh.points):
            raise InputError("has a cell whose node is missing; save it again", file=path)
    if mesh.points.ndim != 2 or not len(mesh.points) or not (abs(mesh.points) < LARGEST_NUMBER**0.5).all():
        raise InputError("has no nodes, or one that is not at a finite point; save it again", file=path)


def _gmsh(path: Path, data: bytes) -> FileMesh:
    """By meshio, which needs no system library, unless it fails or may lose a group."""
    # meshio lets through whatever a file causes that it does not expect.
    with suppress(Exception, SystemExit), warnings.catch_warnings(), redirect_stderr(io.StringIO()):
        import meshio

        warnings.simplefilter("ignore")
        mesh = _of_meshio(own := meshio.gmsh.read(str(path)))
        # In format 4 it gives a cell only the first of its groups that have no name.
        nameless = mesh.groups.keys() - own.field_data.keys()
        if not (nameless and re.match(rb"\$MeshFormat\s+4\.1", data)):
            return mesh
    return call_apart(read_msh, path, seconds=_SECONDS)


def _of_meshio(own: Any) -> FileMesh:
    """gmsh numbers its groups separately for points, curves and surfaces."""
    cells = [tuple(cell) for block in own.cells for cell in block.data.tolist()]
    blocks = [block for block in own.cells for _ in block.data]
    mesh = FileMesh(own.points, cells, [block.type for block in blocks])
    mesh.arrays = {
        name: np.concatenate([np.reshape(part, (len(part), -1))[:, 0] for part in parts])
        for name, parts in own.cell_data.items()
    }
    mesh.unread = [name for name in own.point_data if "gmsh:" not in name]
    names = {tuple(np.ravel(tag).tolist()): name for name, tag in own.field_data.items()}
    if "gmsh:physical" in mesh.arrays:
        for number, (tag, block) in enumerate(zip(mesh.arrays["gmsh:physical"].tolist(), blocks, strict=True)):
            mesh.groups.setdefault(names.get((tag, block.dim), str(tag)), []).append(number)
    starts = np.cumsum([0, *(len(block.data) for block in own.cells)]).tolist()
    for name in set(names.values()) & set(own.cell_sets):
        parts = zip(starts, own.cell_sets[name], strict=False)
        mesh.groups[name] = [start + int(row) for start, rows in parts if rows is not None for row in rows]
    return mesh


def _vtk(path: Path) -> FileMesh:
    """VTK only logs what is wrong with a file, and gives what it has read so far."""
    import pyvista
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    if re.search(rb"\nLOOKUP_TABLE[^\n]*\s*\Z", path.read_bytes()[-300:]):  # VTK would leave that array unset.
        raise AnalysisError("it ends before the values of its last array")
    vtkOutputWindow.SetInstance(log := vtkStringOutputWindow())
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", UserWarning)
        grid: Any = pyvista.read(path)
    relayed = [str(each.message) for each in said if "VTK reader" in str(each.message)]
    if problems := "\n".join([*relayed, log.GetOutput() or ""]).strip():
        raise AnalysisError(re.sub(r".*0x\w+\): ", "", problems.splitlines()[-1]).strip('\t "'))
    grid = grid.cast_to_unstructured_grid()
    mesh = FileMesh(np.array(grid.points, float), [], [], unread=list(grid.point_data))
    numbers = iter(grid.cells.tolist())  # Each cell's count of nodes, and then the nodes.
    for kind in grid.celltypes.tolist():
        cell = list(islice(numbers, next(numbers)))
        if kind == _PIXEL:
            kind, cell = 9, [*cell[:2], *cell[:1:-1]]
        elif kind == _POLYGON:
            kind = {3: 5, 4: 9}.get(len(cell), kind)
        mesh.cells.append(tuple(cell))
        mesh.types.append(_VTK_TYPES.get(kind) or pyvista.CellType(kind).name.lower())
    for name, values in grid.cell_data.items():
        if values.dtype.kind in "fiu" and len(values) == len(mesh.cells) > 0:
            mesh.arrays[name] = np.array(values).reshape(len(values), -1)[:, 0]
        else:
            mesh.unread.append(name)
    return mesh


def _join(mesh: FileMesh, pieces: list[int]) -> int:
    """Each piece has its own copy of the points on its border. The cells take the first; returns how many do so."""
    from scipy.spatial import KDTree

    piece, same = np.repeat(np.arange(len(pieces)), pieces), np.arange(len(mesh.points))
    pairs = KDTree(mesh.points).query_pairs(1e-9 * np.ptp(mesh.points, axis=0).max(), output_type="ndarray")
    first, later = pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]].T
    np.minimum.at(same, later, first)
    kept, number = np.unique(same, return_inverse=True)
    mesh.points, mesh.cells = mesh.points[kept], [tuple(number[list(cell)].tolist()) for cell in mesh.cells]
    return len(set(same[later].tolist()))
