"""Couplings, rigid bodies, multi-point constraints and equations."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fe_pipeline.fem.imported import MultiPointConstraint
from fe_pipeline.fem.imported.constraints import interpolation_tie, rigid_ties
from fe_pipeline.inputs.decks.abaqus.assembly import Assembly, Scope
from fe_pipeline.inputs.decks.abaqus.keywords import Keyword
from fe_pipeline.inputs.decks.checks import equation_tie
from fe_pipeline.inputs.decks.loading import corner_count
from fe_pipeline.inputs.decks.source import Place, Row
from fe_pipeline.units import Indices

CONSTRAINTS = ("COUPLING", "KINEMATICCOUPLING", "RIGIDBODY", "MPC", "EQUATION")
_ALL, _TRANSLATIONS = np.arange(6), np.arange(3)
_POINT_LIKE = ("MASS", "ROTARYI")


def read_ties(assembly: Assembly) -> tuple[MultiPointConstraint, ...]:
    readers = dict(zip(CONSTRAINTS, (_coupling, _kinematic_coupling, _rigid_body, _mpc, _equations), strict=True))
    # Equations come last, as they may name the node of a rigid body's rotations.
    keywords = sorted(assembly.take(*readers), key=lambda each: each[1].name == "EQUATION")
    return tuple(tie for scope, each in keywords for tie in readers[each.name](assembly, scope, each))


def component_range(row: Row, index: int) -> Indices:
    """From the first to the last component in two fields, counted from 0."""
    first = row.integer(index)
    last = row.integer(index + 1, 0) or first
    if not 1 <= first <= last <= 6:
        raise row.place.error(f"there are no components {first} to {last}; use 1 to 6")
    return np.arange(first - 1, last)


def _rigid(
    assembly: Assembly, place: Place, leader: int, followers: list[int], components: Indices
) -> list[MultiPointConstraint]:
    own, builder = np.array([node for node in followers if node != leader], np.int64), assembly.builder
    return rigid_ties(f"{place.name} on line {place.line}", builder.points, builder.axes, leader, own, components)


def _coupling(assembly: Assembly, scope: Scope, keyword: Keyword) -> list[MultiPointConstraint]:
    keyword.allow("CONSTRAINTNAME", "REFNODE", "SURFACE")
    place, builder = keyword.place, assembly.builder
    reference, shares = assembly.node(keyword.get("REFNODE"), scope, place), _shares(assembly, scope, keyword)
    if len(keyword.options) != 1 or not shares:
        raise place.error("needs a surface with nodes, and *KINEMATIC or *DISTRIBUTING under it; correct it")
    (kind,) = keyword.options.values()
    components = np.unique(np.concatenate([component_range(row, 0) for row in kind.rows] or [_ALL]))
    if kind.name == "KINEMATIC":
        kind.allow()
        return _rigid(assembly, place, reference, list(shares), components)
    kind.allow("COUPLING", "ROTATIONALCOUPLING", WEIGHTINGMETHOD=("UNIFORM",))
    # The nodes' rotations take a share where the deck asks for it, or where their translations cannot carry a moment.
    structural = "STRUCTURAL" in (kind.get("COUPLING", ""), kind.get("ROTATIONALCOUPLING", ""))
    sources, components = np.array(list(shares)), np.union1d(components, _TRANSLATIONS)
    for turning in (1e-6 if structural else 0.0, 1e-6):
        weights = np.outer(list(shares.values()), np.repeat([1.0, turning], 3))
        name = f"{place.name} on line {place.line}"
        if tie := interpolation_tie(name, builder.points, builder.axes, reference, components, sources, weights):
            return [tie]
    raise place.error("its nodes do not determine the reference node's motion; add more")


def _shares(assembly: Assembly, scope: Scope, keyword: Keyword) -> dict[int, float]:
    """The length or area of a coupling's surface that belongs to each node."""
    builder, shares = assembly.builder, defaultdict[int, float](float)
    kind, members = assembly.surface(keyword.get("SURFACE"), scope, keyword.place)
    for label, row in members:
        if kind == "node":
            shares[builder.nodes[label]] = row.place.positive(row.real(1, 1.0), "the node's area")
            continue
        element, face = builder.element(label, row.place, shell=True), row.text(1)
        corners, nodes = corner_count(element), assembly.cells[label].nodes
        if face in ("SPOS", "SNEG", ""):
            ends = builder.points[nodes[:corners]]
            size = np.linalg.norm(np.cross(ends[2] - ends[0], ends[-1] - ends[1])) / 2
        elif face in [f"E{edge + 1}" for edge in range(corners)]:
            edge = int(face[1]) - 1
            nodes = [nodes[edge], nodes[(edge + 1) % corners], *2 * nodes[corners + edge : corners + edge + 1]]
            size = np.linalg.norm(builder.points[nodes[1]] - builder.points[nodes[0]])
        else:
            raise row.place.error(f"a shell has no face {face[:20]!r}; use SPOS, SNEG or E1 to E{corners}")
        for node in nodes:
            shares[node] += float(size) / len(nodes)
    return shares


def _kinematic_coupling(assembly: Assembly, scope: Scope, keyword: Keyword) -> Iterator[MultiPointConstraint]:
    keyword.allow("REFNODE")
    leader = assembly.node(keyword.get("REFNODE"), scope, keyword.place)
    for row in keyword.rows:
        components = component_range(row, 1) if row.text(1) else _ALL
        yield from _rigid(assembly, row.place, leader, assembly.nodes(row.text(0), scope, row.place), components)


def _rigid_body(assembly: Assembly, scope: Scope, keyword: Keyword) -> Iterator[MultiPointConstraint]:
    """CalculiX's NSET is pinned, and the translations of its ROT NODE are the body's rotations."""
    keyword.allow("REFNODE", "ROTNODE", "TIENSET", "PINNSET", "NSET", "ELSET", POSITION=("INPUT",))
    place, axes = keyword.place, assembly.builder.axes
    leader = assembly.node(keyword.get("REFNODE"), scope, place)
    apart = [leader] * ("NSET" in keyword.parameters)
    if "ROTNODE" in keyword.parameters:
        apart.append(turning := assembly.node(keyword.get("ROTNODE"), scope, place))
        if turning == leader or turning in assembly.rotation_nodes or (axes[turning] != axes[leader]).any():
            raise place.error("needs a ROT NODE of its own, with the axes of its REF NODE; correct it")
        assembly.rotation_nodes[turning] = leader
    assembly.pinned_references.update([leader] * bool(apart))
    if any(node in cell.nodes for node in apart for cell in assembly.cells.values() if cell.type not in _POINT_LIKE):
        raise place.unsupported("a REF NODE or ROT NODE that is an element's too", "give it a node of its own")
    followers: dict[int, Indices] = {}
    if "ELSET" in keyword.parameters:
        labels = assembly.labels("element", keyword.get("ELSET"), scope, place)
        followers = {node: _ALL for label in labels for node in assembly.cells[label].nodes}
    for name, components in (("NSET", _TRANSLATIONS), ("PINNSET", _TRANSLATIONS), ("TIENSET", _ALL)):
        if name in keyword.parameters:
            followers |= dict.fromkeys(assembly.nodes(keyword.get(name), scope, place), components)
    for node, components in followers.items():
        yield from _rigid(assembly, place, leader, [node], components)


def _paired(groups: list[list[int]], place: Place) -> list[tuple[int, ...]]:
    """The nodes of several sets, member by member. A single node goes with every member."""
    count = len(groups[0])
    if any(len(group) not in (1, count) for group in groups):
        raise place.error("its node sets differ in size; give each as many nodes as the first, or one")
    return list(zip(*(group * count if len(group) == 1 else group for group in groups), strict=True))


def _mpc(assembly: Assembly, scope: Scope, keyword: Keyword) -> Iterator[MultiPointConstraint]:
    keyword.allow()
    builder = assembly.builder
    for row in keyword.rows:
        kind, place = row.text(0), row.place
        if kind not in ("BEAM", "TIE", "PIN") or len(row.fields) != 3:
            raise place.unsupported(f"the constraint {kind[:20]}", "use BEAM, TIE or PIN on two nodes, or *EQUATION")
        points = builder.points if kind == "BEAM" else np.broadcast_to(0.0, builder.points.shape)
        components, name = _TRANSLATIONS if kind == "PIN" else _ALL, f"{place.name} on line {place.line}"
        for follower, leader in _paired([assembly.nodes_in_order(row.text(i), scope, place) for i in (1, 2)], place):
            yield from rigid_ties(name, points, builder.axes, leader, np.array([follower]), components)


def _equations(assembly: Assembly, scope: Scope, keyword: Keyword) -> Iterator[MultiPointConstraint]:
    keyword.allow()
    rows = iter(keyword.rows)
    for head in rows:
        count, place, fields = head.integer(0), head.place, list[str]()
        while len(fields) < 3 * count and (row := next(rows, None)):
            fields += row.fields
        if count < 1 or len(fields) != 3 * count:
            raise place.error(f"must be followed by {count} terms of a node, a component and a factor; correct it")
        terms = [(place.integer(fields[i + 1]), place.real(fields[i + 2])) for i in range(0, len(fields), 3)]
        for nodes in _paired([assembly.nodes_in_order(name, scope, place) for name in fields[::3]], place):
            pairs = zip(nodes, terms, strict=True)
            yield equation_tie(
                [(*assembly.dof(node, component, place), factor) for node, (component, factor) in pairs], place
            )
