"""Parts and their instances, laid out as one mesh with its sets. An instance's names start with its own and a dot."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_pipeline.errors import suggest
from fe_pipeline.geometry.space import Frame, Z, rotation
from fe_pipeline.inputs.decks.abaqus.keywords import Keyword, only_one
from fe_pipeline.inputs.decks.axes import BASIC, System
from fe_pipeline.inputs.decks.builder import Builder
from fe_pipeline.inputs.decks.loading import unit_vector
from fe_pipeline.inputs.decks.source import Place, Row, between, is_integer

_KINDS = {
    ("shell", 3): "S3 S3R STRI3 M3D3",
    ("shell", 4): "S4 S4R S4R5 M3D4 M3D4R",
    ("shell", 6): "S6 STRI65 M3D6",
    ("shell", 8): "S8 S8R S8R5 M3D8 M3D8R",
    ("beam", 2): "B31 B31R B31H B33 B33H",
    ("beam", 3): "B32 B32R B32H",
    ("truss", 2): "T3D2",
    ("spring", 1): "SPRING1",
    ("spring", 2): "SPRING2 SPRINGA",
    ("mass", 1): "MASS",
    ("rotary inertia", 1): "ROTARYI",
}
TYPES = {name: kind for kind, names in _KINDS.items() for name in names.split()}
ROTATIONS_OF_A_BODY = "CalculiX takes a rigid body's rotations only as components 1 to 3 of its ROT NODE"


@dataclass(frozen=True)
class Scope:
    """The instance in which a keyword stands, or the model itself."""

    prefix: str
    frame: Frame


MODEL = Scope("", BASIC.frame)


class Cell(NamedTuple):
    """An element before it has a section. A beam may have one more node, towards which its first axis points."""

    type: str
    nodes: list[int]
    place: Place


class Assembly:
    """`keywords` are those not yet taken, each with its scope, in the order of the file.

    `rotation_nodes` has, for each node whose translations stand for a rigid body's rotations, its reference node.
    `pinned_references` are the reference nodes of all bodies in CalculiX's form.
    """

    def __init__(self, path: Path, keywords: list[Keyword]) -> None:
        self.builder, self.keywords = Builder(path), _placed(keywords)
        self.cells: dict[str, Cell] = {}
        self.normals: dict[int, Place] = {}
        self._sets: dict[str, dict[str, Counter[str]]] = {"node": defaultdict(Counter), "element": defaultdict(Counter)}
        self._unsorted: set[str] = set()
        self.rotation_nodes: dict[int, int] = {}
        self.pinned_references: set[int] = set()
        self._numbers: dict[tuple[str, str], set[int]] = defaultdict(set)
        systems: dict[str, Frame] = {}
        for scope, keyword in self.take("SYSTEM", "NODE"):
            if keyword.name == "SYSTEM":
                systems[scope.prefix] = _system(keyword)
            else:
                self._add_nodes(scope, keyword, systems.get(scope.prefix, BASIC.frame))
        self.builder.close_nodes()
        self.builder.skipped.update("normal at a shell's node" for _ in self.normals)
        for scope, keyword in self.take("ELEMENT"):
            self._add_cells(scope, keyword)
        for scope, keyword in self.take("NSET", "ELSET"):
            self._add_set(scope, keyword)
        self.surfaces: dict[str, tuple[Scope, list[Keyword]]] = {}
        for scope, keyword in self.take("SURFACE"):
            self.surfaces.setdefault(scope.prefix + keyword.get("NAME"), (scope, []))[1].append(keyword)
        for scope, keyword in self.take("TRANSFORM"):
            self._turn_nodes(scope, keyword)

    def take(self, *names: str) -> list[tuple[Scope, Keyword]]:
        taken = [each for each in self.keywords if each[1].name in names]
        self.keywords = [each for each in self.keywords if each[1].name not in names]
        return taken

    def labels(self, kind: str, name: str, scope: Scope, place: Place) -> list[str]:
        """The nodes or elements that a number or the name of a set stands for."""
        return list(self.members(kind, name, scope, place))

    def members(self, kind: str, name: str, scope: Scope, place: Place) -> Counter[str]:
        """As `labels`, each with the number of times that its set lists it."""
        sets, known = self._sets[kind], self.builder.nodes if kind == "node" else self.cells
        label = scope.prefix + (str(int(name)) if is_integer(name) else name)
        if label not in sets and label not in known and label.startswith("ASSEMBLY."):
            label = label.removeprefix("ASSEMBLY.")
        if label not in sets and label not in known:
            remedy = suggest(label, sets) if 0 < len(sets) < 500 and not is_integer(name) else "define it"
            raise place.error(f"there is no {kind} or {kind} set {label[:80]!r}; {remedy}")
        return sets[label] if label in sets else Counter([label])

    def has_elements(self, name: str) -> bool:
        return name in self._sets["element"]

    def nodes(self, name: str, scope: Scope, place: Place) -> list[int]:
        return [self.builder.nodes[label] for label in self.labels("node", name, scope, place)]

    def nodes_in_order(self, name: str, scope: Scope, place: Place) -> list[int]:
        """By their numbers, unless the set is UNSORTED."""
        labels = self.labels("node", name, scope, place)
        if scope.prefix + name.removeprefix("ASSEMBLY.") not in self._unsorted:
            instances = {each: order for order, each in enumerate(dict.fromkeys(n.rpartition(".")[0] for n in labels))}
            labels.sort(key=lambda label: (instances[label.rpartition(".")[0]], int(label.rpartition(".")[2])))
        return [self.builder.nodes[label] for label in labels]

    def has_dof(self, node: int, component: int) -> bool:
        """CalculiX gives the nodes of a rigid body no rotations of their own. Components count from 1."""
        return not (component > 3 and (node in self.rotation_nodes or node in self.pinned_references))

    def dof(self, node: int, component: int, place: Place) -> tuple[int, int]:
        """What a node's component stands for."""
        if not self.has_dof(node, component):
            raise place.error(f"{ROTATIONS_OF_A_BODY}; use those")
        return (self.rotation_nodes[node], component + 3) if node in self.rotation_nodes else (node, component)

    def node(self, name: str, scope: Scope, place: Place) -> int:
        nodes = self.nodes(name, scope, place)
        if len(nodes) != 1:
            raise place.error(f"{name[:80]!r} holds {len(nodes)} nodes; name one")
        return nodes[0]

    def surface(self, name: str, scope: Scope, place: Place) -> tuple[str, list[tuple[str, Row]]]:
        """Whether it is of nodes or of elements, and each one's label and data line."""
        if scope.prefix + name not in self.surfaces:
            raise place.error(f"there is no surface {name[:80]!r}; define it, or correct the name")
        scope, definitions = self.surfaces[scope.prefix + name]
        keyword = only_one(definitions)
        keyword.allow("NAME", "INTERNAL", "TRIM", TYPE=("ELEMENT", "NODE"))
        kind = "node" if keyword.get("TYPE", "ELEMENT").startswith("N") else "element"
        return kind, [(each, row) for row in keyword.rows for each in self.labels(kind, row.text(0), scope, row.place)]

    def _record(self, kind: str, scope: Scope, number: int, group: str) -> str:
        label = f"{scope.prefix}{number}"
        self._numbers[kind, scope.prefix].add(number)
        if group:
            self._sets[kind][scope.prefix + group][label] += 1
        return label

    def _add_nodes(self, scope: Scope, keyword: Keyword, system: Frame) -> None:
        keyword.allow("NSET", SYSTEM=("R", "C"))
        given = np.reshape([(row.real(1), row.real(2), row.real(3)) for row in keyword.rows], (-1, 3))
        if keyword.get("SYSTEM", "R") == "C":
            given = np.reshape([System("C", BASIC.frame).point(each) for each in given], (-1, 3))
        group = keyword.get("NSET", "")
        for row, point in zip(keyword.rows, scope.frame.to_outer(system.to_outer(given)).tolist(), strict=True):
            self.builder.add_node(self._record("node", scope, row.integer(0), group), tuple(point), row.place)
            if len(row.fields) > 4 and row.fields[4]:
                self.normals[self.builder.nodes[f"{scope.prefix}{row.integer(0)}"]] = row.place

    def _add_cells(self, scope: Scope, keyword: Keyword) -> None:
        keyword.allow("TYPE", "ELSET")
        name, group = keyword.get("TYPE"), keyword.get("ELSET", "")
        if name not in TYPES:
            raise keyword.place.unsupported(f"the element type {name[:20]}", "use shells, beams, trusses and springs")
        (kind, count), rows = TYPES[name], iter(keyword.rows)
        for row in rows:
            place, fields = row.place, row.fields
            while len(fields) <= count and (more := next(rows, None)):
                fields = fields + more.fields
            if not count < len(fields) <= count + 1 + (kind == "beam"):
                raise place.error(f"an element of type {name} has a number and {count} nodes; correct the line")
            label = self._record("element", scope, place.integer(fields[0]), group)
            if label in self.cells:
                raise place.error(
                    f"element {label} is also defined on line {self.cells[label].place.line}; renumber it"
                )
            nodes = [self.builder.node(f"{scope.prefix}{place.integer(text)}", place) for text in fields[1:]]
            self.cells[label] = Cell(name, nodes, place)

    def _add_set(self, scope: Scope, keyword: Keyword) -> None:
        keyword.allow("NSET", "ELSET", "INSTANCE", "GENERATE", "INTERNAL", "UNSORTED")
        kind = "node" if keyword.name == "NSET" else "element"
        within = Scope(f"{keyword.get('INSTANCE')}.", scope.frame) if "INSTANCE" in keyword.parameters else scope
        labels = Counter[str]()
        if "UNSORTED" in keyword.parameters:
            self._unsorted.add(scope.prefix + keyword.get(keyword.name))
        if kind == "node" and "ELSET" in keyword.parameters:
            names = list(self.builder.nodes)
            cells = self.labels("element", keyword.get("ELSET"), within, keyword.place)
            labels.update({names[node]: 1 for label in cells for node in self.cells[label].nodes})
        for row in keyword.rows:
            if "GENERATE" in keyword.parameters:
                known = self._numbers[kind, within.prefix]
                numbers = between(row.integer(0), row.integer(1), row.integer(2, 1), known, row.place)
                if not numbers:
                    raise row.place.error(f"no {kind} has a number in this range; correct it")
                labels.update(f"{within.prefix}{number}" for number in numbers)
            else:
                for name in filter(None, row.fields):
                    labels.update(self.members(kind, name, within, row.place))
        self._sets[kind][scope.prefix + keyword.get(keyword.name)].update(labels)

    def _turn_nodes(self, scope: Scope, keyword: Keyword) -> None:
        keyword.allow("NSET", TYPE=("R", "C"))
        first, second, builder = keyword.row().vector(0), keyword.row().vector(3), self.builder
        if keyword.get("TYPE", "R").startswith("R"):
            system = System.of("R", np.zeros(3), np.cross(first, second), first, keyword.place)
        else:
            system = System.of("C", first, second - first, np.eye(3)[abs(second - first).argmin()], keyword.place)
        for node in self.nodes(keyword.get("NSET"), scope, keyword.place):
            builder.axes[node] = system.axes_at(scope.frame.to_local(builder.points[node])) @ scope.frame.axes


def _system(keyword: Keyword) -> Frame:
    """From its origin, a point on its x axis, and one in its xy plane. Without the third, z stays as it is."""
    if not keyword.rows:
        return BASIC.frame
    origin = keyword.row().vector(0)
    if len(keyword.row().fields) <= 3:
        return Frame.of(origin)
    x = keyword.row().vector(3) - origin
    z = np.cross(x, keyword.row(1).vector(0) - origin) if len(keyword.rows) > 1 else Z
    return System.of("R", origin, z, x, keyword.place).frame


def _placed(keywords: list[Keyword]) -> list[tuple[Scope, Keyword]]:
    parts: dict[str, list[Keyword]] = {}
    instances: set[str] = set()
    placed: list[tuple[Scope, Keyword]] = []
    stream = iter(keywords)
    for keyword in stream:
        if keyword.name == "PART":
            inside = enclosed(keyword, stream)
            first = parts.setdefault(keyword.get("NAME"), inside)
            if first is not inside and [each.content for each in first] != [each.content for each in inside]:
                raise keyword.place.error("another part has this name; rename one")
        elif keyword.name == "INSTANCE":
            keyword.allow("NAME", "PART")
            if keyword.get("PART") not in parts or keyword.get("NAME") in instances:
                raise keyword.place.error("needs a name of its own, and a part that is defined above it; correct it")
            instances.add(keyword.get("NAME"))
            scope = Scope(f"{keyword.get('NAME')}.", _position(keyword))
            placed += [(scope, each) for each in parts[keyword.get("PART")] + enclosed(keyword, stream)]
        elif keyword.name not in ("ASSEMBLY", "ENDASSEMBLY"):
            placed.append((MODEL, keyword))
    return placed


def enclosed(opening: Keyword, stream: Iterator[Keyword]) -> list[Keyword]:
    """The keywords up to the one that ends this one."""
    inside: list[Keyword] = []
    for keyword in stream:
        if keyword.name == f"END{opening.name}":
            return inside
        inside.append(keyword)
    raise opening.place.error(f"has no *END {opening.place.name[1:20]}; add it, and check that the file is whole")


def _position(instance: Keyword) -> Frame:
    """A translation, and then a turn about the line through two points."""
    shift = instance.row().vector(0) if instance.rows else np.zeros(3)
    if len(instance.rows) < 2:
        if instance.rows and len(instance.row().fields) > 3:
            raise instance.row().place.error("a translation must come before the rotation; add the line 0, 0, 0")
        return Frame.of(shift)
    row = instance.row(1)
    turn = rotation(unit_vector(row.vector(3) - row.vector(0), row.place), row.real(6))
    return Frame(row.vector(0) + turn @ (shift - row.vector(0)), turn.T)
