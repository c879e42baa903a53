"""Shells, bars, springs, masses and rigid elements."""

import numpy as np

from fe_pipeline.fem.imported import MultiPointConstraint
from fe_pipeline.fem.imported.constraints import interpolation_tie, rigid_motion, rigid_ties
from fe_pipeline.fem.sections import Section
from fe_pipeline.inputs.decks.axes import System
from fe_pipeline.inputs.decks.loading import unit_vector
from fe_pipeline.inputs.decks.nastran.bulk import Bulk
from fe_pipeline.inputs.decks.nastran.cards import Card
from fe_pipeline.inputs.decks.nastran.properties import Properties
from fe_pipeline.inputs.decks.source import is_integer
from fe_pipeline.units import Floats

_SHELLS = {
    "CQUAD4": (4, 4, 7, 9),
    "CQUADR": (4, 4, 7, 9),
    "CTRIA3": (3, 3, 6, 9),
    "CTRIAR": (3, 3, 6, 9),
    "CQUAD8": (4, 8, 15, 16),
    "CTRIA6": (3, 6, 9, 13),
}
"""The corners, the nodes, and the fields of ZOFFS and TFLAG. The corners' thicknesses start in field 10."""
_RODS = {"CROD": "PROD", "CTUBE": "PTUBE"}
_BEAMS = {"CBAR": ("PBAR", "PBARL"), "CBEAM": ("PBEAM", "PBEAML")}
ELEMENTS = (*_SHELLS, *_RODS, *_BEAMS, "CONROD", "CELAS1", "CELAS2", "CBUSH", "CONM2", "RBE2", "RBAR", "RBE3")


def add_elements(bulk: Bulk, properties: Properties) -> None:
    builder = bulk.builder
    for card in bulk.take(*_SHELLS):
        _add_shell(bulk, properties, card)
    for card in bulk.take(*_BEAMS):
        _add_beam(bulk, properties, card)
    for card in bulk.take(*_RODS):
        section = properties.bar(card, _RODS[card.place.name])
        builder.add_bar(card.integer(0), [bulk.node(card, 2), bulk.node(card, 3)], section, card.place)
    for card in bulk.take("CONROD"):
        section = properties.add_bar(card, Section(card.real(4), torsion=card.real(5)), card.real(7), material=3)
        builder.add_bar(card.integer(0), [bulk.node(card, 1), bulk.node(card, 2)], section, card.place)
    for card in bulk.take("CELAS1", "CELAS2"):
        stiffness = (card if card.place.name == "CELAS2" else properties.card(card, "PELAS")).real(1)
        ends = [(bulk.node(card, i), card.integer(i + 1, 0)) for i in (2, 4) if card.integer(i, 0)]
        if not ends:
            raise card.place.error("names no node; give one")
        stretch = np.array([builder.direction(*end, card.place) for end in ends]) * [[1], [-1]][: len(ends)]
        builder.add_spring([node for node, _ in ends], stretch, stiffness, card.place)
    for card in bulk.take("CBUSH"):
        _add_bush(bulk, card, properties.card(card, "PBUSH"))
    for card in bulk.take("CONM2"):
        point, system, given = bulk.point(card, 1), card.integer(2, 0), card.vector(4)
        offset = given - point if system == -1 else given @ bulk.system(system, card.place).axes_at(point)
        builder.masses.append((bulk.node(card, 1), card.real(3), offset))


def _add_shell(bulk: Bulk, properties: Properties, card: Card) -> None:
    corners, count, offset, relative = _SHELLS[card.place.name]
    section, own = properties.shell(card)
    nodes = [bulk.node(card, 2 + i) if i < corners or card.integer(2 + i, 0) else -1 for i in range(count)]
    thickness = [own] * corners
    if len(card.fields) > 8:
        scale = own if card.integer(relative, 0) else 1.0
        thickness = [card.real(10 + i) * scale or own for i in range(corners)]
    bulk.builder.add_shell(card.integer(0), nodes, section, thickness, card.real(offset), card.place)


def _orientation(bulk: Bulk, card: Card, *, basic: bool = False) -> Floats:
    """Towards the node G0, or a vector in the first node's own axes."""
    if is_integer(card.text(4)) and not (card.text(5) or card.text(6)):
        return bulk.point(card, 4) - bulk.point(card, 2)
    return card.vector(4) if basic else card.vector(4) @ bulk.builder.axes[bulk.node(card, 2)]


def _element_axes(along: Floats, side: Floats, card: Card) -> Floats:
    return System.of("R", np.zeros(3), along, side, card.place).frame.axes[[2, 0, 1]]


def _add_beam(bulk: Bulk, properties: Properties, card: Card) -> None:
    nodes, flags = [bulk.node(card, 2), bulk.node(card, 3)], card.text(7).replace("E", "O") or "GGG"
    if len(flags) != 3 or flags[0] not in "GB" or not set(flags[1:]) <= set("GO"):
        raise card.place.error(f"{card.text(7)[:20]!r} is not an OFFT; use one such as GGG or BOO")
    if card.integer(16, 0) or card.integer(17, 0):
        raise card.place.unsupported("warping (SA, SB)")
    side, offsets, released = _orientation(bulk, card, basic=flags[0] == "B"), np.zeros((2, 3)), np.zeros(12, bool)
    for end in range(2) if len(card.fields) > 8 else ():
        axes = bulk.builder.axes[nodes[end]]
        if flags[1 + end] == "O":
            axes = _element_axes(bulk.point(card, 3) - bulk.point(card, 2), side, card)
        offsets[end] = card.vector(10 + 3 * end) @ axes
        released[6 * end + card.components(8 + end)] = True
    section = properties.bar(card, *_BEAMS[card.place.name])
    bulk.builder.add_bar(card.integer(0), nodes, section, card.place, side, offsets, released)


def _add_bush(bulk: Bulk, card: Card, bush: Card) -> None:
    """Six springs at one point, which each node carries rigidly."""
    nodes = [bulk.node(card, i) for i in (2, 3) if i == 2 or card.integer(i, 0)]
    ends = bulk.builder.points[nodes]
    stiffness = bush.vector(bush.fields.index("K") + 1, 6) if "K" in bush.fields else np.zeros(6)
    if card.text(7):
        axes = bulk.system(card.integer(7), card.place).axes_at(ends[0])
    elif any(card.fields[4:7]) or stiffness[[1, 2, 4, 5]].any():
        axes = _element_axes(ends[-1] - ends[0], _orientation(bulk, card), card)
    else:
        axes = np.tile(unit_vector(ends[-1] - ends[0], card.place), (3, 1))
    point = ends[0] + card.real(8, 0.5) * (ends[-1] - ends[0])
    if card.integer(9, -1) >= 0:
        point = ends[0] + card.vector(10) @ bulk.system(card.integer(9), card.place).axes_at(ends[0])
    motion = rigid_motion(point - ends, axes[None])
    for component in np.flatnonzero(stiffness):
        bulk.builder.add_spring(
            nodes, motion[:, component] * [[1], [-1]][: len(nodes)], stiffness[component], bush.place
        )


def rigid_elements(bulk: Bulk) -> list[MultiPointConstraint]:
    builder, ties = bulk.builder, []
    for card in bulk.take("RBE2", "RBAR", "RBE3"):
        name = f"{card.place.name} {card.text(0)}"
        if card.place.name == "RBE3":
            ties.append(_interpolation(bulk, card, name))
            continue
        if card.place.name == "RBE2":
            # The real numbers at the end are for thermal expansion.
            numbers = card.numbers([text for text in card.fields[3:] if "." not in text], builder.nodes)
            leader, components = bulk.node(card, 1), card.components(2)
        else:
            lead = int(len(card.components(4)) == 6)
            if any(card.fields[3:5]) and (len(card.components(3 + lead)) < 6 or len(card.components(4 - lead))):
                raise card.place.unsupported("independent components at both ends", "make one end 123456")
            leader, numbers = bulk.node(card, 1 + lead), [card.integer(2 - lead)]
            components = card.components(6 - lead) if len(card.components(6 - lead)) else np.arange(6)
        followers = np.array([builder.node(number, card.place) for number in dict.fromkeys(numbers)], np.int64)
        if not (len(followers) and len(components)):
            raise card.place.error("has no dependent nodes or no components; give them")
        ties += rigid_ties(name, builder.points, builder.axes, leader, followers, components)
    return ties


def _interpolation(bulk: Bulk, card: Card, name: str) -> MultiPointConstraint:
    """UM only chooses which dofs Nastran eliminates, and ALPHA is thermal, so reading ends at either."""
    end = min([card.fields.index(word) for word in ("UM", "ALPHA") if word in card.fields], default=len(card.fields))
    filled = [index for index in range(4, end) if card.fields[index]]
    starts = [index for index in filled if "." in card.fields[index] or index == filled[0]]
    builder, sources, weights = bulk.builder, [], []
    for start, stop in zip(starts, [*starts[1:], end], strict=False):
        listed = next((index for index in filled if index > start), end)
        own = np.isin(np.arange(6), card.components(listed)) * card.real(start)
        nodes = [builder.node(each, card.place) for each in card.numbers(card.fields[listed + 1 : stop], builder.nodes)]
        sources += nodes
        weights += [own] * len(nodes)
    if not (sources and len(card.components(3))) or np.min(weights) < 0:
        raise card.place.error("needs components, and independent nodes whose weights are not negative; give them")
    node, components = bulk.node(card, 2), card.components(3)
    tie = interpolation_tie(name, builder.points, builder.axes, node, components, np.array(sources), np.array(weights))
    if tie is None:
        raise card.place.error(
            "its independent nodes do not determine every component of REFC; add nodes off their line, or rotations"
        )
    return tie
