"""Shell meshes from gmsh and VTK, through meshio. A mesh has no properties or loads, so the case gives them."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from fe_pipeline.errors import InputError, blaming, suggest
from fe_pipeline.fem.imported import Elastic, FeModel, LoadCase, MultiPointConstraint, ShellSection
from fe_pipeline.inputs.decks.builder import Builder
from fe_pipeline.inputs.decks.deck import Deck
from fe_pipeline.inputs.decks.loading import Loading
from fe_pipeline.inputs.decks.source import LARGEST_NUMBER, Place
from fe_pipeline.inputs.text import MAX_BYTES
from fe_pipeline.materials import Material
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Force, Length, Moment, PositiveLength, Stress, convert

MESH_FORMATS = {".msh": "gmsh", ".vtu": "vtu", ".vtk": "vtk"}
FREEDOMS = ("ux", "uy", "uz", "rx", "ry", "rz")
_SHELLS = {"triangle": 3, "quad": 4, "triangle6": 6, "quad8": 8, "quad9": 9}
_MARKERS = {"vertex": 1, "line": 2, "line3": 3}
_Cell = tuple[int, ...]
_Point = tuple[Length, Length, Length]


class _Selection(Model):
    """The cells of a `group`, or those whose nodes all lie in a `box` between two corners."""

    group: str | int | None = None
    box: tuple[_Point, _Point] | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.group is None) == (self.box is None):
            raise InputError("give either group or box", key="group")
        return self


class MeshSupport(_Selection):
    fixed: tuple[Literal["ux", "uy", "uz", "rx", "ry", "rz"], ...] = FREEDOMS  # type: ignore[assignment]


class MeshLoad(_Selection):
    """`force` and `moment` are totals, spread evenly. `pressure` acts along the cells' normals."""

    load_case: str = "load"
    force: tuple[Force, Force, Force] = (0.0, 0.0, 0.0)
    moment: tuple[Moment, Moment, Moment] = (0.0, 0.0, 0.0)
    pressure: Stress = 0.0


class MeshSetup(Model):
    """`thickness` is one value, or one for each group; without it, the mesh's cell array of that name is taken.

    Groups are gmsh's physical groups, or the values of the cell array `group_array`.
    """

    material: Material
    thickness: PositiveLength | dict[str, PositiveLength] | None = None
    length_unit: str = "mm"
    group_array: str | None = None
    supports: tuple[MeshSupport, ...] = ()
    loads: tuple[MeshLoad, ...] = ()


def read_mesh(path: Path | str, setup: MeshSetup) -> Deck:
    """In N and mm. Nodes and elements are numbered from 1, in the order of the file."""
    path = Path(path)
    with blaming("length_unit"):
        scale = convert(1.0, setup.length_unit, "mm")
    mesh, builder, place = _opened(path), Builder(path), Place(path, 0)
    for number, point in enumerate(np.pad(scale * mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1]))).tolist(), 1):
        builder.add_node(number, tuple(point), place)
    builder.close_nodes()
    cells = [tuple(cell) for block in mesh.cells for cell in block.data.tolist()]
    is_shell = [block.type in _SHELLS for block in mesh.cells for _ in range(len(block.data))]
    # gmsh's older format writes a cell once for each group that it is in.
    firsts: dict[_Cell, int] = {}
    first = [firsts.setdefault(tuple(sorted(cell)), number) for number, cell in enumerate(cells)]
    groups = {name: sorted({first[row] for row in rows}) for name, rows in _groups(mesh, setup.group_array).items()}
    shells = [number for number in firsts.values() if is_shell[number]]

    material = Elastic.of(setup.material.youngs_modulus, setup.material.poisson_ratio)
    sections: dict[str, int] = {}
    for number, (name, thickness) in zip(shells, _thickness(mesh, setup, groups, shells, scale), strict=True):
        if sections.setdefault(name, len(sections)) == len(builder.shell_sections):
            builder.shell_sections.append(ShellSection.homogeneous(name, material))
        builder.add_shell(number + 1, cells[number][:8], sections[name], [thickness] * len(cells[number][:8]), 0, place)
    model = builder.model()
    # The ninth node of a quadrilateral follows the one that splitting it has put at its centre.
    ties = tuple(
        MultiPointConstraint(
            "centre", cells[n][8], np.arange(6), np.array(builder.elements[n + 1].nodes[-1:]), np.eye(6)[:, None]
        )
        for n in shells
        if len(cells[n]) == 9
    )
    cases = _load_cases(builder, model, setup, groups, [cell[:8] for cell in cells])
    skipped = Counter(
        f"{each.type} cell, as a marker" for each in mesh.cells if each.type in _MARKERS for _ in each.data
    )
    return Deck(path, model, tuple(replace(case, ties=ties) for case in cases), dict(skipped), ties)


def _opened(path: Path) -> Any:
    import meshio

    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB; use a coarser mesh", file=path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            mesh = getattr(meshio, MESH_FORMATS[path.suffix.lower()]).read(str(path))
    except (Exception, SystemExit) as error:  # meshio lets through whatever a damaged file causes.
        message = f"cannot be read as a mesh ({str(error)[:100] or type(error).__name__}); save it again"
        raise InputError(f"{message}, as a gmsh mesh or an unstructured VTK grid", file=path) from error
    for block in mesh.cells:
        if (_SHELLS | _MARKERS).get(block.type) is None:
            raise Place(path, 0).unsupported(f"the cell type {block.type} ({len(block.data)})", "mesh the mid-surfaces")
        if block.data.size and not 0 <= block.data.min() <= block.data.max() < len(mesh.points):
            raise InputError("has a cell whose node is missing; save it again", file=path)
    if mesh.points.ndim != 2 or not (abs(mesh.points) < LARGEST_NUMBER**0.5).all():
        raise InputError("has no nodes, or one that is not at a finite point; save it again", file=path)
    return mesh


def _cell_array(mesh: Any, name: str) -> Floats:
    return np.concatenate([np.reshape(block, (len(block), -1))[:, 0] for block in mesh.cell_data[name]])


def _groups(mesh: Any, array: str | None) -> dict[str, list[int]]:
    """Cell numbers by group. gmsh numbers its groups separately for points, curves and surfaces."""
    whole = [name for name, blocks in mesh.cell_data.items() if blocks[0].dtype.kind in "iu" and "gmsh:" not in name]
    array = array or ("gmsh:physical" if "gmsh:physical" in mesh.cell_data else whole[0] if len(whole) == 1 else None)
    if array is None:
        return {}
    if array not in mesh.cell_data:
        raise InputError(f"the mesh has no cell array {array!r}; {suggest(array, mesh.cell_data)}", key="group_array")
    names = {tuple(np.ravel(tag).tolist()): name for name, tag in mesh.field_data.items() if array == "gmsh:physical"}
    dimensions = [block.dim for block in mesh.cells for _ in range(len(block.data))]
    groups: dict[str, list[int]] = {}
    for number, key in enumerate(zip(_cell_array(mesh, array).tolist(), dimensions, strict=True)):
        groups.setdefault(names.get(key, f"{key[0]:.15g}"), []).append(number)
    starts = np.cumsum([0, *(len(block.data) for block in mesh.cells)])
    for name in set(names.values()) & set(mesh.cell_sets):
        blocks = zip(starts.tolist(), mesh.cell_sets[name], strict=False)
        groups[name] = [start + int(row) for start, rows in blocks if rows is not None for row in rows]
    return groups


def _group(groups: dict[str, list[int]], name: str) -> list[int]:
    if name not in groups:
        remedy = suggest(name, groups) if groups else "name the array of its groups in group_array"
        raise InputError(f"the mesh has no group {name!r}; {remedy}")
    return groups[name]


def _thickness(
    mesh: Any, setup: MeshSetup, groups: dict[str, list[int]], shells: list[int], scale: float
) -> list[tuple[str, float]]:
    """The name of each shell's section, and its thickness."""
    if isinstance(setup.thickness, float):
        return [("shell", setup.thickness)] * len(shells)
    with blaming("thickness"):
        if setup.thickness is None:
            array = next((name for name in mesh.cell_data if name.lower() == "thickness"), None)
            if array is None:
                raise InputError("this is required, as the mesh has no cell array of that name; add it")
            return [("shell", scale * value) for value in _cell_array(mesh, array)[shells].tolist()]
        found: dict[int, tuple[str, float]] = {}
        for name, value in setup.thickness.items():
            for number in _group(groups, name):
                if found.setdefault(number, (name, value))[1] != value:
                    raise InputError(f"the groups {found[number][0]!r} and {name!r} share cells; leave one out")
        if missing := set(shells) - found.keys():
            names = ", ".join(repr(name) for name, own in groups.items() if missing.intersection(own)) or "no group"
            raise InputError(f"{len(missing)} cells have none, in {names}; give them one")
        return [found[number] for number in shells]


def _load_cases(
    builder: Builder, model: FeModel, setup: MeshSetup, groups: dict[str, list[int]], cells: Sequence[_Cell]
) -> tuple[LoadCase, ...]:
    def select(selection: _Selection) -> tuple[list[int], list[_Cell]]:
        """The shells; and the edges, or failing those the single nodes."""
        if selection.box is None:
            numbers = _group(groups, str(selection.group))
            shells = [number + 1 for number in numbers if number + 1 in builder.elements]
            return shells, [cells[number] for number in numbers if number + 1 not in builder.elements]
        slack, corners = 1e-6 * np.ptp(model.points), np.sort(selection.box, axis=0)
        inside = ((model.points >= corners[0] - slack) & (model.points <= corners[1] + slack)).all(axis=1)
        if not inside.any():
            raise InputError("holds no node; move or enlarge it", key="box")
        shells = [label for label, element in builder.elements.items() if inside[list(element.nodes)].all()]
        sides = np.vstack([np.c_[each.nodes.ravel(), np.roll(each.nodes, 1, axis=1).ravel()] for each in model.shells])
        edges = np.unique(np.sort(sides[inside[sides].all(axis=1)]), axis=0).tolist()
        alone = np.setdiff1d(np.flatnonzero(inside), edges).tolist()
        return shells, [*map(tuple, edges), *((node,) for node in alone)]

    held = np.zeros((len(model.points), 6), bool)
    for number, support in enumerate(setup.supports, 1):
        with blaming(f"supports[{number}]"):
            shells, others = select(support)
        nodes = [node for cell in [*others, *(builder.elements[label].nodes for label in shells)] for node in cell]
        held[np.ix_(nodes, [FREEDOMS.index(name) for name in support.fixed])] = True
    loadings = {name: Loading(model) for name in dict.fromkeys(load.load_case for load in setup.loads)}
    for number, load in enumerate(setup.loads, 1):
        with blaming(f"loads[{number}]"):
            shells, others = select(load)
            if load.pressure and not shells:
                raise InputError("needs shell cells, and there are none here; name others", key="pressure")
        for label in shells:
            loadings[load.load_case].press(builder.elements[label], [load.pressure] * 4)
        loadings[load.load_case].at_nodes += np.outer(_shares(builder, model, shells, others), load.force + load.moment)
    return tuple(
        LoadCase(name, number, own.at_nodes, own.distributed(), held, np.zeros(held.shape), (), own.distribution())
        for number, (name, own) in enumerate(loadings.items(), 1)
    )


def _shares(builder: Builder, model: FeModel, shells: list[int], others: list[_Cell]) -> Floats:
    """Of a total load: by area, else by length, else alike."""
    even = Loading(model)
    for label in shells:
        even.press(builder.elements[label], [1.0] * 4, (1.0, 0.0, 0.0))
    shares = even.distributed()[:, 0]
    edges = [pair for cell in others for pair in ([cell] if len(cell) == 2 else [cell[::2], cell[1:]]) if len(cell) > 1]
    if not shells and edges:
        np.add.at(shares, np.array(edges), np.linalg.norm(np.diff(model.points[edges], axis=1), axis=2))
    elif not shells:
        shares[[cell[0] for cell in others]] = 1.0
    return shares / shares.sum()
