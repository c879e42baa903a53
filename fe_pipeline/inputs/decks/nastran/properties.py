"""Materials and properties. One that no element uses is never read, so it may be of any kind."""

from dataclasses import replace

from fe_pipeline.errors import warn
from fe_pipeline.fem.imported import BarSection, Elastic, ShellSection
from fe_pipeline.fem.sections import Section
from fe_pipeline.inputs.decks.checks import checked_section, elastic, require_fit
from fe_pipeline.inputs.decks.nastran.bulk import Bulk
from fe_pipeline.inputs.decks.nastran.cards import Card
from fe_pipeline.inputs.decks.source import Place

_MATERIALS = ("MAT1", "MAT2", "MAT3", "MAT8", "MAT9", "MAT10", "MAT11", "MATHP", "MATHE")
_PROPERTIES = """PSHELL PBAR PBARL PBEAM PBEAML PROD PTUBE PELAS PBUSH PCOMP PCOMPG PSOLID PSHEAR PGAP PBEND PBCOMP
    PBRSECT PBMSECT PLPLANE PLSOLID PWELD PFAST PMASS"""
_DIMENSIONS = {"ROD": 1, "TUBE": 2, "TUBE2": 2, "BAR": 2, "T": 4, "T2": 4, "L": 4, "CHAN": 4, "BOX": 4, "I1": 4, "I": 6}
_STATIONS = ("YES", "YESA", "NO")


class Properties:
    def __init__(self, bulk: Bulk) -> None:
        self._builder = bulk.builder
        self._materials, self._cards = bulk.numbered(*_MATERIALS), bulk.numbered(*_PROPERTIES.split(), second=4)
        self._used: set[int] = set()
        self._shells: dict[int, tuple[int, float]] = {}
        self._bars: dict[int, int] = {}

    def card(self, element: Card, *names: str) -> Card:
        """The property of an element, which must be one of these."""
        number = element.integer(1, element.integer(0))
        if number not in self._cards:
            raise element.place.error(f"there is no property {number}; define it, or correct the number")
        card = self._cards[number]
        if card.place.name not in names:
            raise card.place.unsupported(f"this property of a {element.place.name}", f"use {' or '.join(names)}")
        self._used.add(id(card))
        return card

    def count_unused(self) -> None:
        unused = (card for card in (*self._materials.values(), *self._cards.values()) if id(card) not in self._used)
        self._builder.skipped.update(f"{card.place.name}, unused" for card in unused)

    def material(self, user: Card, index: int, *, isotropic: bool = False) -> Elastic:
        """Of E, G and ν, a missing one follows from the other two."""
        card = self._materials.get(user.integer(index))
        if card is None:
            raise user.place.error(f"there is no material {user.text(index)}; define it, or correct the number")
        if card.place.name != "MAT1":
            raise card.place.unsupported("a material that is not isotropic and linear", "use MAT1")
        self._used.add(id(card))
        young, shear, ratio, density = (card.real(i) for i in range(1, 5))
        if not card.text(1):
            young = 2 * shear * (1 + ratio)
        elif shear > 1e-30 and not card.text(3):
            ratio = young / (2 * shear) - 1
        material = elastic(young, ratio, density, card.place)
        if not card.text(2):
            return material
        misfit = abs(shear / material.shear_modulus - 1) if isotropic else 0.0
        if misfit > 0.1:
            raise card.place.unsupported("a G over 10 % from E / 2(1 + NU), in a shell,", "leave one of them blank")
        if misfit > 0.02:
            warn(
                f"{card.place}: G is {misfit:.1%} from E / 2(1 + NU), which shells take in its place, so their "
                "stiffness in shear and twist is out by as much; leave G blank"
            )
        return replace(material, shear_modulus=card.place.positive(shear, "G"))

    def shell(self, element: Card) -> tuple[int, float]:
        """The number of the element's section, and its thickness."""
        number = element.integer(1, 0) or element.integer(0)
        if number not in self._shells:
            card = self.card(element, "PSHELL")
            if not card.integer(1, 0) or card.integer(3, 0) < 0 or card.integer(10, 0):
                raise card.place.unsupported("a shell with no MID1, in plane strain, or with a MID4")
            bending = self.material(card, 3, isotropic=True) if card.integer(3, 0) else None
            factor = card.place.positive(card.real(6, 5 / 6) or 5 / 6, "TS/T")
            shear = factor * self.material(card, 5).shear_modulus if card.integer(5, 0) else None
            ratio = card.place.positive(card.real(4, 1.0), "12I/T**3") if bending else 1.0
            membrane = self.material(card, 1, isotropic=True)
            self._shells[number] = len(self._builder.shell_sections), card.real(2)
            self._builder.shell_sections.append(
                ShellSection(f"PSHELL {number}", membrane, bending, shear, ratio, card.real(7))
            )
        return self._shells[number]

    def bar(self, element: Card, *names: str) -> int:
        """The number of the element's section."""
        card = self.card(element, *names)
        if id(card) not in self._bars:
            self._bars[id(card)] = self.add_bar(card, *_SHAPES[card.place.name](card), material=1)
        return self._bars[id(card)]

    def add_bar(self, card: Card, shape: Section, added_mass: float, material: int) -> int:
        name, shape = f"{card.place.name} {card.text(0)}", checked_section(shape, card.place)
        self._builder.bar_sections.append(BarSection(name, shape, self.material(card, material), added_mass))
        return len(self._builder.bar_sections) - 1


def _pbar(card: Card) -> tuple[Section, float]:
    """Nastran's I1 is ∫y². A bar with a product of inertia has no shear deformation."""
    area, product = card.real(2), card.real(18)
    shear = (0.0, 0.0) if product else (card.real(16) * area, card.real(17) * area)
    return Section(area, (card.real(4), card.real(3), product), card.real(5), shear), card.real(6)


def _pbeam(card: Card) -> tuple[Section, float]:
    """The axis is the shear centre. Stress points follow the first line and each station marked YES."""
    area, first, second, product, torsion, added = values = [card.real(i) for i in range(2, 8)]
    start = 8 if card.text(8) in _STATIONS else 16
    while card.text(start) in _STATIONS or _is_bare_station(card, start):
        if any(card.real(start + 2 + i, value) != value for i, value in enumerate(values)):
            raise card.place.unsupported("a tapered beam", "give each element one section")
        start += 16 if card.text(start) in ("YES", "") else 8
    if card.vector(start + 2, 2).any():
        raise card.place.unsupported("the shear relief of a tapered beam (S1, S2)", "give each element one section")
    if any(card.fields[start + 16 :]):
        raise card.place.error("has more lines than its stations need; give each YES, YESA or NO, and its place")
    centroid = card.real(start + 12), card.real(start + 13)
    if (card.real(start + 14, centroid[0]), card.real(start + 15, centroid[1])) != centroid:
        raise card.place.unsupported("a neutral axis that differs between the ends")
    shear = (card.real(start, 1.0) * area, card.real(start + 1, 1.0) * area)
    return Section(area, (second, first, product), torsion, shear, centroid), added


def _is_bare_station(card: Card, start: int) -> bool:
    """With SO blank, a line has a place from 0 to 1 and then constants, where that of K1 and K2 has nothing."""
    return not card.text(start) and 0 < card.real(start + 1) <= 1 and bool(card.vector(start + 2, 3).any())


def _library(card: Card) -> tuple[Section, float]:
    """A PBARL's axis is its centroid, and a PBEAML's its shear centre."""
    kind = card.text(3)
    if kind not in _DIMENSIONS or card.text(2) not in ("", "MSCBML0", "MSCBMLO"):
        raise card.place.unsupported(
            f"the section {kind[:20]!r}", f"use PBAR, PBEAM or one of {', '.join(_DIMENSIONS)}"
        )
    count = _DIMENSIONS[kind]
    sizes = [card.real(8 + i, None) for i in range(count)]
    for start in range(11 + count, len(card.fields), count + 3):
        if any(card.real(start + i, size) != size for i, size in enumerate(sizes)):
            raise card.place.unsupported("a tapered beam", "give each element one section")
    require_fit(sizes, card.place)
    shape = _shape(kind, sizes, card.place)
    if card.place.name == "PBARL":
        shape = replace(shape, shear_centre=shape.centroid)
    return shape.about(shape.shear_centre), card.real(8 + count)


def _shape(kind: str, sizes: list[float], place: Place) -> Section:
    """A section's height is along y."""
    if kind in ("ROD", "TUBE", "TUBE2"):
        inner = {"ROD": 0.0, "TUBE": sizes[-1], "TUBE2": max(sizes[0] - sizes[-1], 0.0)}[kind]
        require_fit([sizes[0] - inner], place)
        return Section.tube(sizes[0], inner)
    if kind == "BAR":
        return Section.of_plates([(0, 0, sizes[1], sizes[0])])
    if kind in ("I", "I1"):
        if kind == "I1":
            sizes = [sizes[3], *2 * [sizes[0] + sizes[1]], sizes[1], *2 * [(sizes[3] - sizes[2]) / 2]]
        height, lower, upper, web, below, above = sizes
        require_fit([clear := height - below - above, below], place)
        flanges = [(below / 2, 0.0, below, lower), (height - above / 2, 0, above, upper)]
        return Section.of_plates([(below + clear / 2, 0, clear, web), *flanges])
    width, height, flange, web = (sizes[i] for i in ((0, 1, 3, 2) if kind == "CHAN" else range(4)))
    walls = 2 if kind in ("BOX", "CHAN") else 1
    require_fit([clear := height - walls * flange, width - (2 if kind == "BOX" else 1) * web], place)
    if kind == "BOX":
        return Section.box(height, width, flange, web)
    if kind == "CHAN":
        flanges = [(side * (height - flange) / 2, (width - web) / 2, flange, width) for side in (-1, 1)]
        reach = width - web / 2
        behind = 3 * flange * reach**2 / (6 * flange * reach + (height - flange) * web)
        return replace(Section.of_plates([(0, 0, clear, web), *flanges]), shear_centre=(0.0, -behind))
    top = (height / 2 if kind == "T" else -height / 2, (width - web) / 2 if kind == "L" else 0, flange, width)
    return Section.of_plates([(0, 0, clear, web), top])


def _ptube(card: Card) -> tuple[Section, float]:
    outer = card.place.positive(card.real(2), "OD") / 2
    if card.real(5, 2 * outer) != 2 * outer:
        raise card.place.unsupported("a tapered tube")
    inner = max(outer - (card.real(3) or outer), 0.0)
    require_fit([outer - inner], card.place)
    tube = Section.tube(outer, inner)
    return Section(tube.area, torsion=tube.torsion), card.real(4)


_SHAPES = {
    "PBAR": _pbar,
    "PBEAM": _pbeam,
    "PBARL": _library,
    "PBEAML": _library,
    "PTUBE": _ptube,
    "PROD": lambda card: (Section(card.real(2), torsion=card.real(3)), card.real(5)),
}
