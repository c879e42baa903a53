"""gmsh's own reading of its mesh files."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.meshing.session import gmsh_session
from fe_pipeline.units import Floats

_TYPES = {15: "vertex", 1: "line", 8: "line3", 2: "triangle", 3: "quad", 9: "triangle6", 16: "quad8", 10: "quad9"}


@dataclass
class FileMesh:
    """What a mesh file holds: `points` (n, 3), and `cells` with their `types` under meshio's names.

    `arrays` have a value for each cell, and `groups` list cells. `unread` names what else was found.
    """

    points: Floats
    cells: list[tuple[int, ...]]
    types: list[str]
    arrays: dict[str, Floats] = field(default_factory=dict)
    groups: dict[str, list[int]] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)


def read_msh(path: Path) -> FileMesh:
    """In the order of the file's numbers. A damaged file may abort the process.

    gmsh runs as a script whatever is no mesh, and any `.opt` file beside it, so give it a copy in a folder of its own.
    """
    if not path.read_bytes().startswith(b"$MeshFormat"):
        raise AnalysisError("it does not start with $MeshFormat")
    with gmsh_session() as gmsh:
        gmsh.merge(str(path))
        model = gmsh.model.mesh
        tags, coordinates, _ = model.getNodes()
        order = np.argsort(tags)
        found: dict[int, tuple[tuple[int, ...], str]] = {}
        for kind, numbers, nodes in zip(*model.getElements(), strict=True):
            rows = np.searchsorted(tags[order], nodes).reshape(len(numbers), -1).tolist()
            name = _TYPES.get(kind) or model.getElementProperties(kind)[0]
            found |= {number: (tuple(row), name) for number, row in zip(numbers.tolist(), rows, strict=True)}
        row_of = {number: row for row, number in enumerate(sorted(found))}
        cells, types = [found[number][0] for number in row_of], [found[number][1] for number in row_of]
        mesh = FileMesh(coordinates.reshape(-1, 3)[order], cells, types)
        for dimension, tag in gmsh.model.getPhysicalGroups():
            members = mesh.groups.setdefault(gmsh.model.getPhysicalName(dimension, tag) or str(tag), [])
            for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, tag):
                members += [row_of[each] for own in model.getElements(dimension, entity)[1] for each in own.tolist()]
        for view in gmsh.view.getTags():
            name, (kind, numbers, values, *_) = (
                gmsh.view.option.getString(view, "Name"),
                gmsh.view.getModelData(view, 0),
            )
            if kind == "ElementData":
                mesh.arrays[name] = np.full(len(cells), np.nan)
                mesh.arrays[name][[row_of[each] for each in numbers.tolist()]] = [each[0] for each in values]
            else:
                mesh.unread.append(name)
    return mesh
