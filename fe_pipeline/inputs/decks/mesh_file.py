"""Shell meshes from gmsh and VTK. A mesh has no properties or loads, so the case gives them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fe_pipeline.errors import InputError, blaming, suggest, warn
from fe_pipeline.fem.imported import Elastic, FeModel, LoadCase, MultiPointConstraint, ShellSection
from fe_pipeline.inputs.decks.builder import Builder
from fe_pipeline.inputs.decks.deck import Deck
from fe_pipeline.inputs.decks.loading import Loading
from fe_pipeline.inputs.decks.mesh_formats import MARKERS, SHELLS, open_mesh
from fe_pipeline.inputs.decks.normals import facing_back
from fe_pipeline.inputs.decks.source import Place, computing_with
from fe_pipeline.materials import Material
from fe_pipeline.meshing.msh import FileMesh
from fe_pipeline.model import Model
from fe_pipeline.reads import recording_reads
from fe_pipeline.units import Floats, Force, Length, Moment, PositiveLength, Stress, convert

FREEDOMS = ("ux", "uy", "uz", "rx", "ry", "rz")
_OWN_ARRAYS = ("gmsh:", "vtkGhostType", "vtkOriginal")
"""What the formats keep for themselves."""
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
    with recording_reads() as files:
        mesh = open_mesh(path)
    with computing_with(path):
        return replace(_deck(mesh, setup, scale, path), files=files)


def _deck(mesh: FileMesh, setup: MeshSetup, scale: float, path: Path) -> Deck:
    builder, place = Builder(path), Place(path, 0)
    for number, point in enumerate(np.pad(scale * mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1]))).tolist(), 1):
        builder.add_node(number, tuple(point), place)
    builder.close_nodes()
    cells = mesh.cells
    # gmsh's older format writes a cell once for each group that it is in.
    firsts: dict[_Cell, int] = {}
    first = [firsts.setdefault(tuple(sorted(cell)), number) for number, cell in enumerate(cells)]
    array, found = _groups(mesh, setup.group_array)
    groups = {name: sorted({first[row] for row in rows}) for name, rows in found.items()}
    shells = [number for number in firsts.values() if mesh.types[number] in SHELLS]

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
    skipped = Counter(f"{kind} cell, as a marker" for kind in mesh.types if kind in MARKERS)
    used = (array, _thickness_array(mesh) if setup.thickness is None else None)
    unused = [name for name in (*mesh.arrays, *mesh.unread) if name not in used and not name.startswith(_OWN_ARRAYS)]
    skipped.update(f"array {name[:40]!r}, unused" for name in unused)
    return Deck(path, model, tuple(replace(case, ties=ties) for case in cases), dict(skipped), ties)


def _groups(mesh: FileMesh, array: str | None) -> tuple[str | None, dict[str, list[int]]]:
    """The array that gives the groups, if one does; and the cells' numbers by group."""
    if mesh.groups and array in (None, "gmsh:physical"):
        return None, mesh.groups
    whole = [name for name, own in mesh.arrays.items() if own.dtype.kind in "iu" and not name.startswith(_OWN_ARRAYS)]
    array = array or ("gmsh:physical" if "gmsh:physical" in mesh.arrays else whole[0] if len(whole) == 1 else None)
    if array is None:
        return None, {}
    if array not in mesh.arrays:
        raise InputError(f"the mesh has no cell array {array!r}; {suggest(array, mesh.arrays)}", key="group_array")
    groups: dict[str, list[int]] = {}
    for number, value in enumerate(mesh.arrays[array].tolist()):
        groups.setdefault(f"{value:.15g}", []).append(number)
    return array, groups


def _thickness_array(mesh: FileMesh) -> str | None:
    return next((name for name in mesh.arrays if name.lower() == "thickness"), None)


def _group(groups: dict[str, list[int]], name: str) -> list[int]:
    if name not in groups:
        remedy = suggest(name, groups) if groups else "name the array of its groups in group_array"
        raise InputError(f"the mesh has no group {name!r}; {remedy}")
    return groups[name]


def _thickness(
    mesh: FileMesh, setup: MeshSetup, groups: dict[str, list[int]], shells: list[int], scale: float
) -> list[tuple[str, float]]:
    """The name of each shell's section, and its thickness."""
    if isinstance(setup.thickness, float):
        return [("shell", setup.thickness)] * len(shells)
    with blaming("thickness"):
        if setup.thickness is None:
            array = _thickness_array(mesh)
            if array is None:
                raise InputError("this is required, as the mesh has no cell array of that name; add it")
            return [("shell", scale * value) for value in mesh.arrays[array][shells].tolist()]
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
        for label, sign in zip(shells, _facing(builder, model, shells, number), strict=True) if load.pressure else ():
            loadings[load.load_case].press(builder.elements[label], [sign * load.pressure] * 4)
        if any(total := load.force + load.moment):
            loadings[load.load_case].at_nodes += np.outer(_shares(builder, model, shells, others), total)
    return tuple(
        own.load_case(name, number, held, np.zeros(held.shape), ())
        for number, (name, own) in enumerate(loadings.items(), 1)
    )


def _facing(builder: Builder, model: FeModel, shells: list[int], load: int) -> list[float]:
    """−1 for each shell whose normal is opposite to most of its sheet's, as a mesher may leave it, and else 1."""
    numbers, element = (
        [builder.elements[label].number for label in shells],
        np.concatenate([s.element for s in model.shells]),
    )
    back = np.isin(numbers, element[facing_back(model, np.isin(element, numbers).astype(float))])
    if back.any():
        warn(
            f"mesh.loads[{load}]: {back.sum()} of its {len(back)} cells, such as cell {shells[back.argmax()]}, have "
            "normals opposite to the others'; the pressure follows the others', so check the sign of the applied force"
        )
    return np.where(back, -1.0, 1.0).tolist()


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
    if not shares.any():
        raise InputError("loads lines that have no length; name others", key="loads")
    return shares / shares.sum()
