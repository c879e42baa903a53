"""Gathering nodes and elements one by one, with their places, into a checked model."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fe_pipeline.errors import AnalysisError, InputError
from fe_pipeline.fem.assembly import chunks
from fe_pipeline.fem.imported.model import Bars, BarSection, FeModel, Masses, Shells, ShellSection, Springs
from fe_pipeline.fem.shell import FlatCells
from fe_pipeline.inputs.decks import source
from fe_pipeline.inputs.decks.source import Place
from fe_pipeline.units import Floats

Label = int | str
_NO_OFFSETS, _NO_RELEASES = np.zeros((2, 3)), np.zeros(12, bool)


class Element(NamedTuple):
    """`pieces` are its linear cells or bars: the number of their nodes, their row, and which of `nodes` they have."""

    number: int
    place: Place
    nodes: Sequence[int]
    pieces: Sequence[tuple[int, int, Sequence[int]]]

    @property
    def is_shell(self) -> bool:
        return self.pieces[0][0] > 2


@cache
def corner_weights(corners: int) -> Floats:
    """Linear interpolation from a shell's corners to its corners, mid-sides and centre, (2 corners + 1, corners)."""
    own = np.eye(corners)
    return np.vstack([own, (own + np.roll(own, 1, axis=1)) / 2, own.mean(axis=0)])


class Builder:
    """All nodes come before the first element. `quadratic_edges` has the ends of each shell's mid-side node."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes: dict[Any, int] = {}
        self.elements: dict[Any, Element] = {}
        self.shell_sections: list[ShellSection] = []
        self.bar_sections: list[BarSection] = []
        self.skipped: Counter[str] = Counter()
        self.masses: list[tuple[int, float, Floats]] = []
        self.quadratic_edges: dict[int, tuple[int, int]] = {}
        self._points: list[tuple[float, ...]] = []
        self._centres: list[tuple[list[int], Floats]] = []
        self._rows: dict[int, list[tuple[Any, ...]]] = {2: [], 3: [], 4: []}
        self._springs: list[tuple[tuple[int, int], Floats, float]] = []

    def add_node(self, label: Label, point: tuple[float, ...], place: Place) -> None:
        if label in self.nodes:
            if self._points[self.nodes[label]] != point:
                raise place.error(f"node {label} is defined twice, at different points; remove one")
            self.skipped["repeated node"] += 1
            return
        if len(self._points) >= source.MAX_NODES:
            raise place.error(f"the mesh has more than the limit of {source.MAX_NODES:,} nodes; use a coarser one")
        self.nodes[label] = len(self._points)
        self._points.append(point)

    def close_nodes(self) -> None:
        """From here on there are `points`, and `axes` for the reader to fill in."""
        if not self._points:
            raise InputError("has no nodes; name a Nastran or Abaqus deck, or a gmsh or VTK mesh", file=self.path)
        self.points = np.array(self._points, float)
        self.axes = np.tile(np.eye(3), (len(self.points), 1, 1))

    def node(self, label: Label, place: Place) -> int:
        try:
            return self.nodes[label]
        except KeyError:
            raise place.error(f"there is no node {label}; define it, or correct the number") from None

    def element(self, label: Label, place: Place, *, shell: bool) -> Element:
        element = self.elements.get(label)
        if element is None or element.is_shell != shell:
            raise place.error(f"there is no {'shell' if shell else 'beam'} element {label}; correct the number")
        return element

    def add_shell(
        self, label: Label, nodes: Sequence[int], section: int, thickness: Sequence[float], offset: float, place: Place
    ) -> None:
        """Corners, then any mid-side nodes, with −1 for a missing one. `thickness` is at the corners, or at all nodes.

        A quadratic shell becomes linear cells on the same nodes, and a new one at its centre unless it is a full
        triangle.
        """
        count = len(nodes)
        corners = count if count < 6 else count // 2
        place.positive(min(thickness), "the thickness")
        if count == 4 and len(set(nodes)) == 3:  # A triangle written as a quadrilateral.
            split: Sequence[Sequence[int]] = [[i for i in range(4) if nodes[i] != nodes[i - 1]]]
        elif count == corners or max(nodes[corners:]) < 0:
            split = [range(corners)]
        else:
            values = corner_weights(corners) @ thickness[:corners]
            values[: len(thickness)] = thickness
            nodes, split = self._split(list(nodes), corners)
            if len(thickness) == count:
                values[-1] = values[corners:-1].mean()
            thickness = values.tolist()
        pieces = []
        for own in split:
            rows = self._rows.get(len(own) if len(own) > 2 else 0)
            if rows is None:
                raise place.error(f"element {label} names a node twice; correct it")
            pieces.append((len(own), len(rows), own))
            rows.append(([nodes[i] for i in own], [thickness[i] for i in own], len(self.elements), section, offset))
        self._register(label, nodes, pieces, place)

    def add_bar(
        self,
        label: Label,
        nodes: Sequence[int],
        section: int,
        place: Place,
        side: Floats | None = None,
        offsets: Floats = _NO_OFFSETS,
        released: np.ndarray = _NO_RELEASES,
    ) -> None:
        """Two nodes, or three in a row. `side` lies in the local xy plane; a rod needs none."""
        pieces = []
        for first in range(len(nodes) - 1):
            chord = self.points[nodes[first + 1]] - self.points[nodes[first]] + offsets[1] - offsets[0]
            square = chord @ chord
            if nodes[first] == nodes[first + 1] or not square > 1e-40:
                raise place.error(f"element {label} has no length; correct its nodes")
            across = np.eye(3)[abs(chord).argmin()] if side is None else side
            if not (chord @ across) ** 2 < (1 - 1e-10) * square * (across @ across):
                raise place.error(f"element {label} has its orientation vector along its axis; give one across it")
            ends = released & np.repeat([first == 0, first == len(nodes) - 2], 6)
            pieces.append((2, len(self._rows[2]), (first, first + 1)))
            self._rows[2].append((nodes[first : first + 2], len(self.elements), section, across, offsets, ends))
        self._register(label, nodes, pieces, place)

    def add_spring(self, nodes: Sequence[int], stretch: Floats, stiffness: float, place: Place) -> None:
        """Between two nodes, or from one to the ground. `stretch` (nodes, 6) gives its extension from their motion."""
        if stiffness < 0:
            raise place.unsupported("a negative stiffness")
        self._springs.append(((nodes[0], nodes[-1]), np.pad(stretch, ((0, 2 - len(nodes)), (0, 0))), stiffness))

    def direction(self, node: int, component: int, place: Place) -> Floats:
        """One of a node's own six components, counted from 1, as a global vector (6)."""
        if not 1 <= component <= 6:
            raise place.error(f"there is no component {component} at a node; use 1 to 6")
        vector = np.zeros((2, 3))
        vector[(component - 1) // 3] = self.axes[node, (component - 1) % 3]
        return vector.ravel()

    def model(self) -> FeModel:
        if not (self.elements or self._springs):
            raise InputError("has no shell, beam or spring elements; name a deck that has", file=self.path)
        starts = np.cumsum([0, *(len(nodes) for nodes, _ in self._centres)])
        columns = np.array([node for nodes, _ in self._centres for node in nodes], int)
        weights = np.concatenate([[], *(own for _, own in self._centres)])
        centres = sparse.csr_array((weights, columns, starts), shape=(len(self._centres), len(self.points)))
        centres.sum_duplicates()
        points = np.vstack([self.points, centres @ self.points])
        quads, triangles = (
            Shells(*_columns(self._rows[a], (int, a), (float, a), (int,), (int,), (float,))) for a in (4, 3)
        )
        for shells in (quads, triangles):
            self._check_shapes(points, shells)
        return FeModel(
            [str(label) for label in self.nodes],
            points,
            np.concatenate([self.axes, np.tile(np.eye(3), (len(self._centres), 1, 1))]),
            centres,
            [str(label) for label in self.elements],
            tuple(self.shell_sections),
            tuple(self.bar_sections),
            quads,
            triangles,
            Bars(*_columns(self._rows[2], (int, 2), (int,), (int,), (float, 3), (float, 2, 3), (bool, 12))),
            Springs(*_columns(self._springs, (int, 2), (float, 2, 6), (float,))),
            Masses(*_columns(self.masses, (int,), (float,), (float, 3))),
        )

    def _register(self, label: Label, nodes: Sequence[int], pieces: Sequence[Any], place: Place) -> None:
        if label in self.elements:
            first = self.elements[label].place
            raise place.error(f"element {label} is also defined on line {first.line} of {first.file.name}; renumber it")
        if len(self.elements) >= source.MAX_ELEMENTS:
            raise place.error(
                f"the mesh has more than the limit of {source.MAX_ELEMENTS:,} elements; use a coarser one"
            )
        self.elements[label] = Element(len(self.elements), place, nodes, pieces)

    def _split(self, nodes: list[int], corners: int) -> tuple[list[int], list[list[int]]]:
        whole, centre = min(nodes) >= 0, 2 * corners
        for edge, middle in enumerate(nodes[corners:]):
            if middle >= 0:
                self.quadratic_edges[middle] = nodes[edge], nodes[(edge + 1) % corners]
        if whole and corners == 3:
            return nodes, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]
        present = [i for i in range(centre) if nodes[i] >= 0]
        weights = np.repeat([-0.25, 0.5], 4) if whole else np.full(len(present), 1 / len(present))
        self._centres.append(([nodes[i] for i in present], weights))
        nodes.append(len(self.points) + len(self._centres) - 1)
        if whole:
            return nodes, [[i, 4 + i, centre, 4 + (i - 1) % 4] for i in range(4)]
        ring = [i for corner in range(corners) for i in (corner, corners + corner) if nodes[i] >= 0]
        return nodes, [[ring[i - 1], ring[i], centre] for i in range(len(ring))]

    def _check_shapes(self, points: Floats, shells: Shells) -> None:
        for chunk in chunks(len(shells.nodes)):
            if not _is_sound(points[shells.nodes[chunk]]):
                row = next(i for i in range(chunk.start, chunk.stop) if not _is_sound(points[shells.nodes[[i]]]))
                label, element = list(self.elements.items())[shells.element[row]]
                raise element.place.error(f"element {label} has no area, or is folded or concave; correct its nodes")


def _is_sound(corners: Floats) -> bool:
    try:
        FlatCells.of(corners)
    except AnalysisError:
        return False
    return True


def _columns(rows: Sequence[Sequence[Any]], *kinds: tuple[Any, ...]) -> list[Any]:
    """An array for each column, whose kind is a type and the shape of an entry."""
    return [np.array([row[i] for row in rows], kind[0]).reshape(-1, *kind[1:]) for i, kind in enumerate(kinds)]
