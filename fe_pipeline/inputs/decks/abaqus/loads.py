"""The data lines of *CLOAD, *DLOAD and *DSLOAD: what each acts on, and how."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fe_pipeline.fem.imported import FeModel
from fe_pipeline.fem.imported.bars import bar_axes
from fe_pipeline.inputs.decks.abaqus.assembly import MODEL, Assembly
from fe_pipeline.inputs.decks.abaqus.dialects import expansion_offsets
from fe_pipeline.inputs.decks.abaqus.sections import Sections
from fe_pipeline.inputs.decks.loading import Loading, corner_count, unit_vector
from fe_pipeline.inputs.decks.source import Row
from fe_pipeline.units import Floats

_BODY_FORCES = ("BX", "BY", "BZ")
_PRESSURES = ("P", "P1", "P2")


class Load(NamedTuple):
    """A `row` on one `target`, `times` over: a node and its component, an element's label, or None for a weight."""

    row: Row
    target: tuple[int, int] | str | None
    times: float


@dataclass
class Loads:
    """As CalculiX reads them, or else as Abaqus does."""

    assembly: Assembly
    model: FeModel
    sections: Sections
    calculix: bool

    @cached_property
    def arms(self) -> Floats:
        """From each node to where its forces act, (nodes, 3)."""
        return expansion_offsets(self.model) if self.calculix else np.zeros(self.model.points.shape)

    def of(self, keyword: str, row: Row) -> Iterator[tuple[Hashable, Load]]:
        """Each with a key. A load of a later step replaces those of its key."""
        assembly, name, kind = self.assembly, row.text(0), row.text(1)
        row.end_at({"GRAV": 6, "TRVEC": 7, "HP": 5}.get(kind, 3))
        if keyword == "CLOAD":
            for label, times in assembly.members("node", name, MODEL, row.place).items():
                dof = assembly.dof(assembly.builder.nodes[label], row.integer(1), row.place)
                yield dof, Load(row, dof, times if self.calculix else 1)
        elif kind == "GRAV" and keyword == "DLOAD":
            direction = tuple(unit_vector(row.vector(3), row.place).round(5)) if self.calculix else None
            yield (name, kind, direction), Load(row, None, 1)
        elif keyword == "DSLOAD" or (self.calculix and name in assembly.surfaces and not assembly.has_elements(name)):
            for label, face in assembly.surface(name, MODEL, row.place)[1]:
                sign = {"SPOS": -1, "S2": -1, "SNEG": 1, "S1": 1}.get(face.text(1))
                if sign is None:
                    raise row.place.unsupported("a load on a surface that is not the SPOS or SNEG face of shells")
                assembly.builder.element(label, row.place, shell=True)
                if self.calculix:
                    times = assembly.members("element", face.text(0), MODEL, face.place)[label]
                    yield (label, sign), Load(row, label, sign * times)
                else:
                    yield (name, kind), Load(row, label, 1 if kind == "TRVEC" else sign)
        else:
            for label, times in assembly.members("element", name, MODEL, row.place).items():
                element = assembly.builder.elements.get(label)
                on_shell = self.calculix and element and element.is_shell
                yield (label, 1 if on_shell else kind), Load(row, label, times if self.calculix else 1)

    def apply(self, loading: Loading, load: Load) -> None:
        (row, target, times), builder = load, self.assembly.builder
        kind, size = row.text(1), times * row.real(2)
        if isinstance(target, tuple):
            vector = size * builder.direction(*target, row.place)
            if self.arms[target[0]].any():
                vector[3:] += np.cross(self.arms[target[0]], vector[:3])
            loading.at_nodes[target[0]] += vector
        elif target is None:
            self._weigh(loading, row)
        elif self.calculix and kind not in _PRESSURES:
            raise row.place.unsupported(f"the load {kind[:20]}, in CalculiX,", "use P, P1, P2 or GRAV")
        elif target in builder.elements and kind in _BODY_FORCES:
            loading.fill(builder.elements[target], size * np.eye(3)[_BODY_FORCES.index(kind)])
        elif target in builder.elements and not builder.elements[target].is_shell:
            self._load_beam(loading, target, row, size)
        else:
            self._press(loading, target, row, size)

    def _weigh(self, loading: Loading, row: Row) -> None:
        vector, elements = row.real(2) * unit_vector(row.vector(3), row.place), self.assembly.builder.elements
        labels = self.assembly.labels("element", row.text(0), MODEL, row.place) if row.text(0) else self.assembly.cells
        own, masses = [elements[label].number for label in labels if label in elements], self.sections.masses
        loading.accelerate(vector, own, [masses[label] for label in labels if label in masses])

    def _press(self, loading: Loading, label: str, row: Row, size: float) -> None:
        """On an element a pressure acts along the normal, and on a surface it pushes into that face."""
        element, kind = self.assembly.builder.element(label, row.place, shell=True), row.text(1)
        if kind in _PRESSURES:
            loading.press(element, [size] * 4)
        elif kind == "HP":
            heights = self.model.points[element.nodes[: corner_count(element)], 2]
            depth = row.place.positive(abs(row.real(4) - row.real(3)), "the distance between the two heights")
            shares = np.maximum((heights - row.real(3)) * np.sign(row.real(4) - row.real(3)) / depth, 0)
            loading.press(element, (size * shares).tolist())
        elif kind == "TRVEC":
            loading.press(element, [size] * 4, unit_vector(row.vector(3), row.place).tolist())
        else:
            remedy = "use P, HP, TRVEC, BX, BY, BZ or GRAV"
            raise row.place.unsupported(f"the load {kind[:20]} on a shell", remedy)

    def _load_beam(self, loading: Loading, label: str, row: Row, size: float) -> None:
        """In Abaqus a load per length. In CalculiX a pressure on a face, which acts through the section's middle."""
        kinds, kind = ("PX", "PY", "PZ", "P1", "P2"), row.text(1)
        if kind not in kinds:
            remedy = "use PX, PY, PZ, P1, P2, BX, BY, BZ or GRAV"
            raise row.place.unsupported(f"the load {kind[:20]} on a beam", remedy)
        if self.calculix:
            if label not in self.sections.faces:
                raise row.place.unsupported("a pressure on this section, in CalculiX,", "use RECT, CIRC, PIPE or BOX")
            size *= self.sections.faces[label][kind == "P2"]
        for _, piece, _ in self.assembly.builder.elements[label].pieces:
            (axes,), (length,) = bar_axes(self.model, np.array([piece]))
            load = size * np.vstack([np.eye(3), axes[1:]])[kinds.index(kind)]
            middle = self.model.bar_sections[self.model.bars.section[piece]].shape.centroid @ axes[1:]
            if self.calculix:
                loading.at_nodes[self.model.bars.nodes[piece], 3:] += np.cross(middle, load) * length / 2
            loading.along(piece, (0, 1), np.array([load, load]), length, row.place)
