"""Gathering a deck's loads, and turning them into nodal ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fe_pipeline.fem.imported import FeModel, LoadCase, MultiPointConstraint
from fe_pipeline.fem.imported.loads import bar_masses, line_loads, pressure_loads, shell_masses, weight_loads
from fe_pipeline.fem.imported.model import Distribution
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.space import unit
from fe_pipeline.inputs.decks.builder import Element, corner_weights
from fe_pipeline.inputs.decks.normals import warn_of_turned
from fe_pipeline.inputs.decks.quadratic import for_linear_cells
from fe_pipeline.inputs.decks.source import Place
from fe_pipeline.units import Floats, Mask

NORMAL = (0.0, 0.0, 0.0)
_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def corner_count(element: Element) -> int:
    return len(element.nodes) if len(element.nodes) < 6 else len(element.nodes) // 2


def unit_vector(vector: Sequence[float] | Floats, place: Place) -> Floats:
    length = np.linalg.norm(vector)
    if not length > 1e-40:
        raise place.error("the points or the vector given here define no direction; correct them")
    return np.asarray(vector) / length


class Loading:
    """A sum of loads on a model. `at_nodes` (nodes, 6) holds the point loads, in global axes."""

    def __init__(self, model: FeModel, quadratic_edges: Mapping[int, tuple[int, int]] | None = None) -> None:
        self._model, self._quadratic_edges = model, quadratic_edges or {}
        self.at_nodes = np.zeros((len(model.points), 6))
        self._pressures: dict[int, list[tuple[int, Sequence[float], Sequence[float]]]] = {4: [], 3: []}
        self._lines: list[tuple[int, Floats, Floats]] = []
        self._per_length, self._lumped = np.zeros((len(model.bars.nodes), 2, 3)), np.zeros(len(model.points), bool)
        self._accelerations, self._per_volume = np.zeros((2, len(model.element_labels), 3))
        self._on_masses = np.zeros((len(model.masses.nodes), 3))

    def press(self, element: Element, values: Sequence[float], direction: Sequence[float] = NORMAL) -> None:
        """A load per area, given at the shell's corners, along its normal or along a unit vector."""
        if len(element.pieces) > 1:
            corners = corner_count(element)
            values = (corner_weights(corners) @ values[:corners]).tolist()
        for shape, row, own in element.pieces:
            self._pressures[shape].append((row, [values[i] for i in own], direction))

    def along(self, row: int, span: Sequence[float], ends: Floats, length: float, place: Place) -> None:
        """A load per length, from `ends[0]` to `ends[1]` over a `span` of a bar, from 0 to 1. With no span, a force."""
        if self._model.bars.released[row].any():
            raise place.unsupported("a load along a beam with a pinned end", "apply it at the nodes")
        steps = (_PLACES + 1) / 2
        shares = _WEIGHTS / 2 * ((span[1] - span[0]) * length or 1.0)
        forces = shares[:, None] * (ends[0] + np.outer(steps, ends[1] - ends[0]))
        self._lines.append((row, span[0] + steps * (span[1] - span[0]), forces))
        if np.allclose(span, (0, 1)):
            self._per_length[row] += ends
        else:
            self._lumped[self._model.bars.nodes[row]] = True

    def accelerate(
        self, vector: Floats, elements: Sequence[int] | slice = slice(None), masses: Sequence[int] | slice = slice(None)
    ) -> None:
        """The weight of these elements and point masses, or of all."""
        self._accelerations[elements] += vector
        self._on_masses[masses] += vector

    def fill(self, element: Element, force: Floats) -> None:
        """A `force` (3) for each unit of its volume."""
        self._per_volume[element.number] += force

    def load_case(
        self, name: str, number: int, held: Mask, prescribed: Floats, ties: tuple[MultiPointConstraint, ...]
    ) -> LoadCase:
        """With the warnings that its loads call for."""
        model, point_loads = self._model, for_linear_cells(self.at_nodes, self._quadratic_edges, name)
        pressures = [np.zeros(len(shells.nodes)) for shells in model.shells]
        for own, entries in zip(pressures, self._pressures.values(), strict=True):
            for row, values, direction in entries:
                own[row] += 0.0 if any(direction) else sum(values)
        warn_of_turned(
            model, np.concatenate(pressures), "a pressure", "they are pushed the other way", f"in {name!r}, "
        )
        return LoadCase(name, number, point_loads, self.distributed(), held, prescribed, ties, self.distribution())

    def _body_forces(self) -> Iterator[tuple[FeModel, Floats, Floats]]:
        """Models with the accelerations of their elements and point masses. A force per volume is a weight too."""
        if self._accelerations.any() or self._on_masses.any():
            yield self._model, self._accelerations, self._on_masses
        if self._per_volume.any():
            yield _of_unit_density(self._model), self._per_volume, 0 * self._on_masses

    def distributed(self) -> Floats:
        model = self._model
        loads = sum((weight_loads(*each) for each in self._body_forces()), np.zeros(self.at_nodes.shape))
        for shells, entries in zip(model.shells, self._pressures.values(), strict=True):
            if entries:
                rows, values, directions = (np.array(column) for column in zip(*entries, strict=True))
                loads += pressure_loads(model, shells, rows, values, directions)
        if self._lines:
            rows, places, forces = (np.array(column) for column in zip(*self._lines, strict=True))
            loads += line_loads(model, rows, places, forces)
        return loads

    def distribution(self) -> Distribution | None:
        """The same loads as they act, if there are any."""
        model, tractions = self._model, []
        bodies = [(each, pull) for each, pull, _ in self._body_forces()]
        if not (any(self._pressures.values()) or self._lines or bodies):
            return None
        for shells, entries in zip(model.shells, self._pressures.values(), strict=True):
            own = np.zeros((*shells.nodes.shape, 3))
            for body, pull in bodies:
                own += shell_masses(body, shells)[..., None] * pull[shells.element, None]
            if entries:
                rows, values, directions = (np.array(column) for column in zip(*entries, strict=True))
                corners = model.points[shells.nodes[rows]]
                normals = unit(cell_normals(corners))
                along = np.where(directions.any(axis=1, keepdims=True), directions, normals)
                np.add.at(own, rows, values[..., None] * along[:, None])
            tractions.append(own[:, np.minimum(np.arange(4), own.shape[1] - 1)])
        weights = sum(bar_masses(each)[:, None, None] * pull[model.bars.element, None] for each, pull in bodies)
        lumped = self._lumped.copy()
        lumped[model.masses.nodes[(model.masses.mass[:, None] * self._on_masses).any(axis=1)]] = True
        return Distribution(np.concatenate(tractions), self._per_length + weights, lumped)


def _of_unit_density(model: FeModel) -> FeModel:
    shells = [replace(s, membrane=replace(s.membrane, density=1.0), added_mass=0.0) for s in model.shell_sections]
    bars = [replace(s, material=replace(s.material, density=1.0), added_mass=0.0) for s in model.bar_sections]
    return replace(model, shell_sections=shells, bar_sections=bars)
