"""Materials and sections, which turn the mesh's cells into elements."""

from dataclasses import replace

import numpy as np

from fe_pipeline.fem.abaqus import Dialect
from fe_pipeline.fem.imported import BarSection, Elastic, ShellSection
from fe_pipeline.fem.sections import Section
from fe_pipeline.inputs.decks.abaqus.assembly import TYPES, Assembly, Cell, Scope
from fe_pipeline.inputs.decks.abaqus.dialects import warn_of_dialect
from fe_pipeline.inputs.decks.abaqus.keywords import Keyword, only_one
from fe_pipeline.inputs.decks.checks import checked_section, elastic, require_fit
from fe_pipeline.inputs.decks.loading import unit_vector
from fe_pipeline.inputs.decks.source import Place, Row

SECTIONS = {
    "SHELLSECTION": "shell",
    "SHELLGENERALSECTION": "shell",
    "MEMBRANESECTION": "shell",
    "BEAMSECTION": "beam",
    "BEAMGENERALSECTION": "beam",
    "SOLIDSECTION": "truss",
    "SPRING": "spring",
    "MASS": "mass",
    "ROTARYINERTIA": "rotary inertia",
}
_DIMENSIONS = {"RECT": 2, "CIRC": 1, "PIPE": 2, "BOX": 6, "I": 7, "L": 4}
_RELEASES = {"T": [3], "M1": [4], "M2": [5], "ALLM": [3, 4, 5]}
_Cells = list[tuple[str, Cell]]


class Sections:
    """By an element's label, `masses` gives a point mass's number, and `faces` the widths of a beam's faces 1 and 2."""

    def __init__(self, assembly: Assembly, dialect: Dialect | None) -> None:
        self._assembly, self._builder, self._dialect = assembly, assembly.builder, dialect
        self._materials: dict[str, list[Keyword]] = {}
        for _, keyword in assembly.take("MATERIAL"):
            self._materials.setdefault(keyword.get("NAME"), []).append(keyword)
        self.faces: dict[str, tuple[float, float]] = {}
        self.masses: dict[str, int] = {}
        self._thickness = {
            node: row.real(1)
            for scope, keyword in assembly.take("NODALTHICKNESS")
            for row in _plain_rows(keyword, 2)
            for node in assembly.nodes(row.text(0), scope, row.place)
        }
        self._released: dict[str, np.ndarray] = {}
        for scope, keyword in assembly.take("RELEASE"):
            for row in _plain_rows(keyword, 3):
                self._release(scope, row)

        waiting = dict(assembly.cells)
        adders = {"shell": self._shells, "beam": self._beams, "truss": self._trusses, "spring": self._springs}
        for scope, keyword in assembly.take(*SECTIONS):
            kind, cells = SECTIONS[keyword.name], []
            for label in assembly.labels("element", keyword.get("ELSET"), scope, keyword.place):
                if label not in waiting or TYPES[waiting[label].type][0] != kind:
                    raise keyword.place.error(f"element {label} has another section, or is no {kind}; correct the set")
                cells.append((label, waiting.pop(label)))
            adders.get(kind, self._inertias)(scope, keyword, cells)
        for label, cell in waiting.items():
            raise cell.place.error(
                f"element {label} has no section, and {len(waiting)} in all have none; give them one"
            )

    def _material(self, section: Keyword) -> Elastic:
        definitions = self._materials.get(section.get("MATERIAL"))
        material = only_one(definitions) if definitions else None
        if material is None or "ELASTIC" not in material.options:
            raise section.place.error(f"there is no material {section.get('MATERIAL')[:80]!r} with *ELASTIC; define it")
        law, density = material.options["ELASTIC"], material.options.get("DENSITY")
        law.allow(TYPE=("ISO", "ISOTROPIC"))
        for table in (law, density):
            if table and len(table.rows) > 1:
                raise table.place.unsupported("a property that depends on temperature", "keep one line")
        return elastic(law.row().real(0), law.row().real(1), density.row().real(0) if density else 0.0, law.place)

    def _shells(self, scope: Scope, keyword: Keyword, cells: _Cells) -> None:
        """OFFSET is where the nodes lie, in thicknesses from the mid-surface."""
        harmless = ("ORIENTATION", "SECTIONINTEGRATION", "POISSON", "CONTROLS", "TEMPERATURE")
        keyword.allow("ELSET", "MATERIAL", "OFFSET", "NODALTHICKNESS", "DENSITY", *harmless)
        place, nodal, offset = keyword.place, "NODALTHICKNESS" in keyword.parameters, keyword.get("OFFSET", "0")
        share = {"SPOS": 0.5, "SNEG": -0.5}.get(offset) or place.real(offset)
        own = 0.0 if nodal else keyword.row().real(0)
        section = ShellSection.homogeneous(scope.prefix + keyword.get("ELSET"), self._material(keyword))
        section = replace(section, added_mass=place.real(keyword.get("DENSITY", "0")))
        if keyword.name == "MEMBRANESECTION":
            section = replace(section, bending=None)
        if shear := keyword.options.get("TRANSVERSESHEARSTIFFNESS"):
            first, second, coupling = shear.row().vector(0)
            if nodal or coupling or second not in (0, first):
                raise shear.place.unsupported("a shear stiffness that is not isotropic, or with nodal thickness,")
            section = replace(section, shear_modulus=shear.place.positive(first, "K11") / place.positive(own, "t"))
        self._builder.shell_sections.append(section)
        for label, cell in cells:
            thickness = [own] * len(cell.nodes)
            if nodal:
                if not all(node in self._thickness for node in cell.nodes):
                    raise place.error(f"a node of element {label} has no *NODAL THICKNESS; give it one")
                thickness = [self._thickness[node] for node in cell.nodes]
            number, height = len(self._builder.shell_sections) - 1, -share * sum(thickness) / len(thickness)
            self._builder.add_shell(label, cell.nodes, number, thickness, height, cell.place)

    def _beams(self, scope: Scope, keyword: Keyword, cells: _Cells) -> None:
        """The section's first and second axes are our y and z."""
        keyword.allow("ELSET", "MATERIAL", "SECTION", "DENSITY", "OFFSET1", "OFFSET2", "POISSON", "TEMPERATURE", "ZERO")
        rows, place, options = keyword.rows, keyword.place, keyword.options
        if "MATERIAL" in keyword.parameters or keyword.name == "BEAMSECTION":
            material = self._material(keyword)
        else:
            young, shear = (place.positive(keyword.row(-1).real(i), name) for i, name in enumerate("EG"))
            if not 2 <= len(rows) <= 3:
                raise place.error("needs a line each for the section, its first axis, and E and G; correct it")
            material, rows = Elastic(young, 0.0, shear, place.real(keyword.get("DENSITY", "0"))), rows[:-1]
        shape, faces = _shape(keyword, self._dialect)
        if "CENTROID" in options:
            shape = replace(shape, centroid=tuple(options["CENTROID"].row().vector(0, 2)))
        if "SHEARCENTER" in options:
            shape = replace(shape, shear_centre=tuple(options["SHEARCENTER"].row().vector(0, 2)))
        if (given := options.get("TRANSVERSESHEARSTIFFNESS")) and (stiffness := given.row().vector(0, 2)).any():
            areas = np.where(stiffness, stiffness, stiffness.max())[::-1] / material.shear_modulus
            shape = replace(shape, shear_area=tuple(areas))
        section = BarSection(scope.prefix + keyword.get("ELSET"), checked_section(shape, place), material)
        first = len(self._builder.bar_sections)
        self._builder.bar_sections += [section, replace(section, shape=replace(shape, shear_area=(0.0, 0.0)))]
        has_axis = len(rows) > 1 and not (1 in keyword.after_blank and self._blank_is_axis(keyword, rows[1]))
        side = (rows[1].vector(0) if has_axis else np.array([0, 0, -1.0])) @ scope.frame.axes
        for label, cell in cells:
            if faces:
                self.faces[label] = faces
            for node in filter(self._assembly.normals.__contains__, cell.nodes):
                raise self._assembly.normals[node].unsupported("a normal at a beam's node", "give the first axis alone")
            count, points = TYPES[cell.type][1], self._builder.points
            own = points[cell.nodes[-1]] - points[cell.nodes[0]] if len(cell.nodes) > count else side
            number, released = first + cell.type.startswith("B33"), self._released.get(label, np.zeros(12, bool))
            self._builder.add_bar(label, cell.nodes[:count], number, cell.place, own, released=released)

    def _blank_is_axis(self, keyword: Keyword, below: Row) -> bool:
        """Abaqus takes an empty line for the default axis, and the next for counts of points. CalculiX drops it."""
        counts = keyword.name == "BEAMSECTION" and all(text.isdecimal() and text.strip("0") for text in below.fields)
        if self._dialect == "abaqus" and not counts:
            raise below.place.error("the empty line above stands for the beam's first axis; remove it, or this line")
        if self._dialect is None:
            difference = "the empty line above is the default axis in Abaqus, and CalculiX takes this line for the axis"
            warn_of_dialect(below.place, difference, "Abaqus" if counts else "CalculiX")
        return counts and self._dialect != "calculix"

    def _release(self, scope: Scope, row: Row) -> None:
        moments = row.text(2).split("-")
        if row.text(1) not in ("S1", "S2") or not set(moments) <= set(_RELEASES):
            raise row.place.error("needs an end, S1 or S2, and moments such as M1-M2 or ALLM; correct the line")
        dofs = [6 * (row.text(1) == "S2") + each for moment in moments for each in _RELEASES[moment]]
        for label in self._assembly.labels("element", row.text(0), scope, row.place):
            self._released.setdefault(label, np.zeros(12, bool))[dofs] = True

    def _trusses(self, scope: Scope, keyword: Keyword, cells: _Cells) -> None:
        keyword.allow("ELSET", "MATERIAL")
        shape = checked_section(Section(keyword.row().real(0, 1.0) if keyword.rows else 1.0), keyword.place)
        sections = self._builder.bar_sections
        sections.append(BarSection(scope.prefix + keyword.get("ELSET"), shape, self._material(keyword)))
        for label, cell in cells:
            self._builder.add_bar(label, cell.nodes, len(sections) - 1, cell.place)

    def _springs(self, _: Scope, keyword: Keyword, cells: _Cells) -> None:
        keyword.allow("ELSET")
        builder = self._builder
        for _label, cell in cells:
            if len(keyword.rows) != (1 if cell.type == "SPRINGA" else 2):
                raise keyword.place.error("needs the components, unless for SPRINGA, and one stiffness; correct it")
            if cell.type == "SPRINGA":
                along = unit_vector(np.diff(builder.points[cell.nodes], axis=0)[0], cell.place)
                ways = [np.pad(along, (0, 3))] * 2
            else:
                row = keyword.row()
                ways = [builder.direction(node, row.integer(i), row.place) for i, node in enumerate(cell.nodes)]
            stretch = np.array(ways) * [[1], [-1]][: len(ways)]
            builder.add_spring(cell.nodes, stretch, keyword.row(-1).real(0), keyword.place)

    def _inertias(self, _: Scope, keyword: Keyword, cells: _Cells) -> None:
        if keyword.name != "MASS":
            self._builder.skipped[keyword.place.name] += 1
            return
        keyword.allow("ELSET", "ALPHA")
        for label, cell in cells:
            self.masses[label] = len(self._builder.masses)
            self._builder.masses.append((cell.nodes[0], keyword.row().real(0), np.zeros(3)))


def _plain_rows(keyword: Keyword, count: int) -> list[Row]:
    keyword.allow()
    for row in keyword.rows:
        row.end_at(count)
    return keyword.rows


def _shape(keyword: Keyword, dialect: Dialect | None) -> tuple[Section, tuple[float, float] | None]:
    """The section, and the widths of the faces on which CalculiX presses along its first and second axes.

    CalculiX's OFFSET1 and OFFSET2 say where the axis lies, in widths of the section from its middle.
    """
    kind, row, place = keyword.get("SECTION", "GENERAL"), keyword.row(), keyword.place
    shares = np.array([place.real(keyword.get(name, "0")) for name in ("OFFSET1", "OFFSET2")])
    if shares.any() and kind != "RECT":
        raise place.unsupported("an offset of a section other than RECT")
    if kind == "GENERAL":
        area, about_first, product, about_second, torsion = row.vector(0, 5).tolist()
        return Section(area, (about_first, about_second, product), torsion, (area, area)), None
    if kind not in _DIMENSIONS:
        raise place.unsupported(f"the section {kind[:20]}", f"use GENERAL or one of {', '.join(_DIMENSIONS)}")
    sizes = row.vector(0, _DIMENSIONS[kind]).tolist()
    if kind == "RECT":
        sizes[1] = row.real(1, sizes[0] if dialect == "calculix" else 0.0)
        require_fit(sizes, place)
        return Section.of_plates([(0, 0, *sizes)]).about(tuple(shares * sizes)), (sizes[1], sizes[0])
    if kind == "CIRC":
        if row.real(1, sizes[0]) != sizes[0]:
            raise place.unsupported("an elliptical section")
        require_fit(sizes, place)
        if not (dialect or row.text(1)):
            warn_of_dialect(row.place, "this size is a radius in Abaqus and a diameter in CalculiX")
        is_diameter = dialect == "calculix" or (dialect is None and row.text(1))
        radius = sizes[0] / 2 if is_diameter else sizes[0]
        return Section.tube(radius), (2**0.5 * radius,) * 2  # Each face is a quarter of the circle.
    faces = {"PIPE": (2 * sizes[0],) * 2, "BOX": (sizes[1], sizes[0])}
    return _walled(kind, sizes, place), faces.get(kind)


def _walled(kind: str, sizes: list[float], place: Place) -> Section:
    if kind == "I":
        origin, height, lower, upper, below, above, web = sizes
        require_fit([clear := height - below - above, web, min(sizes[2:6]) + 1e-10], place)
        flanges = [(0, below / 2, lower, below), (0, height - above / 2, upper, above)]
        return Section.of_plates([(0, below + clear / 2, web, clear), *flanges]).about((0, origin))
    require_fit(sizes, place)
    if kind == "PIPE":
        require_fit([sizes[0] - (inner := max(sizes[0] - sizes[1], 0.0))], place)
        return Section.tube(sizes[0], inner)
    if kind == "BOX":
        if sizes[2:4] != sizes[4:]:
            raise place.unsupported("a box whose opposite walls differ")
        require_fit([sizes[0] - 2 * sizes[2], sizes[1] - 2 * sizes[3]], place)
        return Section.box(*sizes[:4])
    width, height, flange, web = sizes
    require_fit([height - flange, width - web], place)
    return Section.of_plates([(0, height / 2, web, height - flange), ((width - web) / 2, 0, width, flange)])
