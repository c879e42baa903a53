"""The bulk data: its cards, each taken once, and its coordinate systems and grid points."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fe_pipeline.inputs.decks.axes import BASIC, System
from fe_pipeline.inputs.decks.builder import Builder
from fe_pipeline.inputs.decks.nastran.cards import Card
from fe_pipeline.inputs.decks.source import Place
from fe_pipeline.units import Floats, Indices

_DEEPEST_SYSTEM = 100


class Bulk:
    """`cards` are those not yet taken. `permanent` lists the supports on the GRID cards."""

    def __init__(self, path: Path, cards: dict[str, list[Card]]) -> None:
        self.cards, self.builder = cards, Builder(path)
        self.permanent: list[tuple[int, Indices]] = []
        self._systems = {0: BASIC}
        self._definitions = self.numbered("CORD2R", "CORD2C", "CORD2S", "CORD1R", "CORD1C", "CORD1S", second=4)
        defaults = [*self.take("GRDSET")]
        for card in (card for card in defaults[1:] if card.fields != defaults[0].fields):
            raise card.place.error(f"another is on line {defaults[0].place.line}; remove one")
        self._grids = [*self.take("GRID")]
        for card in self._grids if defaults else ():
            card.fields += [""] * 4
            for index in (1, 5, 6):
                card.fields[index] = card.fields[index] or defaults[0].text(index)
        self._add_nodes()

    def take(self, *names: str) -> Iterator[Card]:
        for name in names:
            yield from self.cards.pop(name, ())

    def numbered(self, *names: str, second: int = 0) -> dict[int, Card]:
        """Cards by their first field. A CORD1 or PELAS card may hold a `second` entry, from that field on."""
        found: dict[int, Card] = {}
        for whole in self.take(*names):
            double = second and whole.place.name.startswith(("CORD1", "PELAS")) and whole.text(second)
            for card in [whole, Card(whole.place, whole.fields[second:], "")] if double else [whole]:
                first = found.setdefault(card.integer(0), card)
                if (first.place.name, first.fields) != (card.place.name, card.fields):
                    raise card.place.error(f"{card.text(0)} is also defined on line {first.place.line}; remove one")
        return found

    def node(self, card: Card, index: int) -> int:
        return self.builder.node(card.integer(index), card.place)

    def point(self, card: Card, index: int) -> Floats:
        return self.builder.points[self.node(card, index)]

    def system(self, number: int, place: Place, depth: int = 0) -> System:
        if number not in self._systems:
            if number not in self._definitions:
                raise place.error(f"there is no coordinate system {number}; define it, or correct the number")
            card = self._definitions[number]
            if depth > _DEEPEST_SYSTEM:
                raise card.place.error("this coordinate system is defined by way of itself; base it on another")
            if card.place.name.startswith("CORD2"):
                outer = self.system(card.integer(1, 0), card.place, depth + 1)
                origin, on_z, in_xz = (outer.point(card.vector(index)) for index in (2, 5, 8))
            else:
                origin, on_z, in_xz = (self._grid_point(card, index, depth + 1) for index in (1, 2, 3))
            self._systems[number] = System.of(card.place.name[-1], origin, on_z - origin, in_xz - origin, card.place)
        return self._systems[number]

    def _grid_point(self, card: Card, index: int, depth: int) -> Floats:
        number = card.integer(index)
        grid = next((grid for grid in self._grids if grid.integer(0) == number), None)
        if grid is None:
            raise card.place.error(f"there is no node {number}; define it, or correct the number")
        return self.system(grid.integer(1, 0), grid.place, depth).point(grid.vector(2))

    def _add_nodes(self) -> None:
        builder = self.builder
        for card in self._grids:
            point = (card.real(2), card.real(3), card.real(4))
            if system := card.integer(1, 0):
                point = tuple(self.system(system, card.place).point(np.array(point)))
            builder.add_node(card.integer(0), point, card.place)
        builder.close_nodes()
        for card in self._grids:
            if card.integer(7, 0):
                raise card.place.unsupported("a superelement")
            if system := card.integer(5, 0):
                builder.axes[self.node(card, 0)] = self.system(system, card.place).axes_at(self.point(card, 0))
            if card.text(6):
                self.permanent.append((self.node(card, 0), card.components(6)))
