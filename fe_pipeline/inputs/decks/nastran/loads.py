"""The sets that a subcase selects: supports, equations and loads."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fe_pipeline.fem.imported import FeModel, LoadCase, MultiPointConstraint
from fe_pipeline.fem.imported.bars import bar_axes
from fe_pipeline.inputs.decks.checks import equation_tie
from fe_pipeline.inputs.decks.loading import NORMAL, Loading, corner_count, unit_vector
from fe_pipeline.inputs.decks.nastran.bulk import Bulk
from fe_pipeline.inputs.decks.nastran.cards import Card
from fe_pipeline.inputs.decks.nastran.control import Subcase
from fe_pipeline.inputs.decks.source import Place
from fe_pipeline.units import Floats, Indices, Mask

_POINT_LOADS = ("FORCE", "FORCE1", "FORCE2", "MOMENT", "MOMENT1", "MOMENT2")
_REFUSED = ("RFORCE", "RFORCE1", "ACCEL", "ACCEL1", "SLOAD", "PLOADX1", "PLOADB3", "DAREA", "SPCR")
"""Loads that are refused if a subcase selects them."""
SETS = {
    "LOAD": ("LOAD", *_POINT_LOADS, "PLOAD", "PLOAD1", "PLOAD2", "PLOAD4", "GRAV", "SPCD", *_REFUSED),
    "SPC": ("SPCADD", "SPC", "SPC1"),
    "MPC": ("MPCADD", "MPC"),
}
"""By case control command, its cards. The first combines other sets."""
_DEEPEST_COMBINATION = 20
_Factors = dict[int, float]


class Sets:
    def __init__(self, bulk: Bulk, model: FeModel, ties: list[MultiPointConstraint], mass_factor: float) -> None:
        self._bulk, self._model, self._mass_factor = bulk, model, mass_factor
        self._cards: dict[tuple[str, int], list[Card]] = defaultdict(list)
        for kind, names in SETS.items():
            for card in bulk.take(*names):
                self._cards[kind, card.integer(0)].append(card)
        self._factors: dict[tuple[str, int], _Factors] = {}
        self._ties = {0: tuple(ties)}

    def count_unused(self) -> None:
        for key in self._cards.keys() - self._factors.keys():
            self._bulk.builder.skipped.update(f"{card.place.name}, in no subcase" for card in self._cards[key])

    def load_case(self, subcase: Subcase) -> LoadCase:
        bulk, loading = self._bulk, Loading(self._model, self._bulk.builder.quadratic_edges)
        held, prescribed = self._supports(subcase)
        enforced: dict[tuple[int, int], float] = defaultdict(float)
        for card, factor in self._selected("LOAD", subcase):
            if card.place.name != "SPCD":
                self._apply(loading, card, factor)
                continue
            for node, components, value in self._values(card):
                if not held[node, components].all():
                    raise card.place.error("moves a component that the subcase's SPC set does not hold; add it there")
                for component in components.tolist():
                    enforced[node, component] += factor * value
        for dof, value in enforced.items():
            prescribed[dof] = value
        equations = subcase.sets.get("MPC", (0,))[0]
        if equations not in self._ties:
            own = (_equation(bulk, card) for card, _ in self._selected("MPC", subcase))
            self._ties[equations] = (*self._ties[0], *own)
        return loading.load_case(subcase.name, subcase.number, held, prescribed, self._ties[equations])

    def _selected(self, kind: str, subcase: Subcase) -> Iterator[tuple[Card, float]]:
        number, place = subcase.sets.get(kind, (0, subcase.place))
        for own, factor in self._expanded(kind, number, place, 0).items() if number else ():
            yield from ((card, factor) for card in self._cards[kind, own] if card.place.name != SETS[kind][0])

    def _expanded(self, kind: str, number: int, place: Place, depth: int) -> _Factors:
        """The factor of each plain set in a set."""
        if (kind, number) not in self._cards:
            raise place.error(f"there is no {kind} set {number}; define it, or correct the number")
        if depth > _DEEPEST_COMBINATION:
            raise place.error(f"the {kind} set {number} is combined from itself; correct it")
        if (kind, number) not in self._factors:
            factors = defaultdict(float, {number: 1.0})
            for card in (card for card in self._cards[kind, number] if card.place.name == SETS[kind][0]):
                if kind == "LOAD":
                    pairs = [i for i in range(2, len(card.fields), 2) if card.text(i) or card.text(i + 1)]
                    terms = [(card.integer(i + 1), card.real(1, None) * card.real(i, None)) for i in pairs]
                else:
                    known = {own for each, own in self._cards if each == kind}
                    terms = [(own, 1.0) for own in card.numbers(card.fields[1:], known)]
                for own, scale in terms:
                    for inner, factor in self._expanded(kind, own, card.place, depth + 1).items():
                        factors[inner] += scale * factor
            self._factors[kind, number] = factors
        return self._factors[kind, number]

    def _values(self, card: Card) -> Iterator[tuple[int, Indices, float]]:
        for index in (1, 4):
            if card.text(index):
                yield self._bulk.node(card, index), card.components(index + 1), card.real(index + 2)

    def _supports(self, subcase: Subcase) -> tuple[Mask, Floats]:
        builder, shape = self._bulk.builder, (len(self._model.points), 6)
        held, prescribed = np.zeros(shape, bool), np.zeros(shape)
        for node, components in self._bulk.permanent:
            held[node, components] = True
        for card, _ in self._selected("SPC", subcase):
            if card.place.name == "SPC1":
                numbers, components = card.numbers(card.fields[2:], builder.nodes), card.components(1)
                entries = [(builder.node(number, card.place), components, 0.0) for number in numbers]
            else:
                entries = list(self._values(card))
            for node, components, value in entries:
                if not len(components):
                    raise card.place.error("names no component; use the digits 1 to 6")
                if (held[node, components] & (prescribed[node, components] != value)).any():
                    raise card.place.error(f"{self._model.node_name(node)} is also held at another value; remove one")
                held[node, components], prescribed[node, components] = True, value
        return held, prescribed

    def _apply(self, loading: Loading, card: Card, factor: float) -> None:
        bulk, name, place = self._bulk, card.place.name, card.place
        if name in _POINT_LOADS:
            start = 0 if name.startswith("FORCE") else 3
            loading.at_nodes[bulk.node(card, 1), start : start + 3] += factor * _point_load(bulk, card)
        elif name == "GRAV":
            card.end_at(7)
            system = bulk.system(card.integer(1, 0), place)
            if system.kind != "R":
                raise place.error("needs a rectangular coordinate system; name one")
            loading.accelerate(factor * self._mass_factor * card.real(2) * card.vector(3) @ system.frame.axes)
        elif name == "PLOAD":
            nodes = [bulk.node(card, i) for i in range(2, 6) if i < 5 or card.integer(i, 0)]
            corners = bulk.builder.points[nodes]
            # A quadrilateral is two pairs of overlapping triangles, each under half the pressure.
            for own in [[0, 1, 2]] if len(nodes) == 3 else [[i - 2, i - 1, i] for i in range(4)]:
                area = np.cross(*np.diff(corners[own], axis=0)) / 2 / (len(nodes) - 2)
                np.add.at(loading.at_nodes[:, :3], np.array(nodes)[own], factor * card.real(1) * area / 3)
        elif name == "PLOAD2":
            for number in card.numbers(card.fields[2:], bulk.builder.elements):
                loading.press(bulk.builder.element(number, place, shell=True), [factor * card.real(1)] * 4)
        elif name == "PLOAD4":
            self._press(loading, card, factor)
        elif name == "PLOAD1":
            self._load_beam(loading, card, factor)
        else:
            raise place.unsupported("this load")

    def _press(self, loading: Loading, card: Card, factor: float) -> None:
        builder, place = self._bulk.builder, card.place
        if card.text(12) not in ("", "SURF"):
            raise place.unsupported("a load along a shell's edge", "apply it at the nodes")
        values = [factor * card.real(2 + i, card.real(2)) for i in range(4)]
        texts = [card.text(1), *card.fields[6:8]] if card.text(6) == "THRU" else [card.text(1)]
        for number in card.numbers(texts, builder.elements):
            element, direction = builder.element(number, place, shell=True), NORMAL
            if any(card.fields[9:12]) and card.vector(9).any():
                centre = builder.points[element.nodes[: corner_count(element)]].mean(axis=0)
                axes = self._bulk.system(card.integer(8, 0), place).axes_at(centre)
                direction = tuple(unit_vector(card.vector(9), place) @ axes)
            loading.press(element, values, direction)

    def _load_beam(self, loading: Loading, card: Card, factor: float) -> None:
        kind, scale, place = card.text(2), card.text(3), card.place
        if kind not in ("FX", "FY", "FZ", "FXE", "FYE", "FZE") or scale not in ("LE", "FR", "LEPR", "FRPR"):
            raise place.unsupported(f"the type {kind[:8]!r} with the scale {scale[:8]!r}", "use forces, by LE or FR")
        row = self._bulk.builder.element(card.integer(1), place, shell=False).pieces[0][1]
        (axes,), (length,) = bar_axes(self._model, np.array([row]))
        direction = (axes if kind.endswith("E") else np.eye(3))["XYZ".index(kind[1])]
        span = np.array([card.real(4), card.real(6, card.real(4))]) / (length if scale.startswith("LE") else 1)
        if not 0 <= span[0] <= span[1] <= 1.001:
            raise place.error("X1 and X2 must rise, and lie on the element; correct them")
        values = [card.real(5), card.real(7) if span[1] > span[0] else card.real(5)]
        if scale.endswith("PR") and not kind.endswith("E") and span[1] > span[0]:
            factor *= float(np.linalg.norm(np.cross(axes[0], direction)))
        loading.along(row, span.tolist(), factor * np.outer(values, direction), length, place)


def _point_load(bulk: Bulk, card: Card) -> Floats:
    card.end_at(5 if card.place.name.endswith("1") else 7)
    if card.place.name in ("FORCE", "MOMENT"):
        return card.real(3) * card.vector(4) @ bulk.system(card.integer(2, 0), card.place).axes_at(bulk.point(card, 1))
    way = bulk.point(card, 4) - bulk.point(card, 3)
    if card.place.name.endswith("2"):
        way = np.cross(way, bulk.point(card, 6) - bulk.point(card, 5))
    return card.real(2) * unit_vector(way, card.place)


def _equation(bulk: Bulk, card: Card) -> MultiPointConstraint:
    starts = [line + step for line in range(0, len(card.fields), 8) for step in (1, 4) if card.text(line + step)]
    return equation_tie([(bulk.node(card, i), card.integer(i + 1, 0), card.real(i + 2)) for i in starts], card.place)
