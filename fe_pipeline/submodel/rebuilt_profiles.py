"""The flat bar, tee or angle that offset beams on the edge of a cell stand for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem import Beams, ShellMesh
from fe_pipeline.fem.beam import beam_axes
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.fem.sections import Section, fitted_plates
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import unit
from fe_pipeline.units import Floats, Indices

MISFIT = 0.08
"""How far a profile's area, and its first and second moments about the plate, may be from those of its beams.

It lets through a web that the deck starts at the plate's mid-surface, not at its face.
"""


@dataclass(frozen=True)
class BarShape:
    """What is known of a section: its `name`, any `plates` (n, 4) about its centroid in mm, and any `given` profile."""

    name: str
    plates: Floats
    given: Profile | None = None


@dataclass(frozen=True)
class Stretch:
    """A stiffener between two `nodes`, made of these `beams`. It stands on `under`, of the `cells` at its edge.

    Its web points `up`, and a one-sided flange to the `side`. `plate_offset` is along `up`. If its profile is
    `guessed`, that is its section's name.
    """

    nodes: tuple[int, int]
    beams: tuple[int, ...]
    under: int
    cells: tuple[int, ...]
    up: Floats
    side: Floats
    profile: Profile
    plate_offset: float
    guessed: str


def stretches_of(mesh: ShellMesh, shapes: Sequence[BarShape], chosen: Indices) -> Iterator[Stretch]:
    """Of those chosen beams that make a profile. Beams on the same two nodes add up. Each has its entry in `shapes`."""
    beams, cells = mesh.beams[chosen], mesh.corners
    axes, normals = beam_axes(mesh.points, beams)[0], unit(cell_normals(mesh.points[cells]))
    on_edge, stacked = defaultdict(list), defaultdict(list)
    for cell in np.flatnonzero(np.isin(cells, beams.nodes).sum(axis=1) > 1).tolist():
        for pair in zip(cells[cell].tolist(), np.roll(cells[cell], 1).tolist(), strict=True):
            on_edge[frozenset(pair)].append(cell)
    for row, pair in enumerate(beams.nodes.tolist()):
        stacked[frozenset(pair)].append(row)

    for edge, rows in stacked.items():
        own, known = beams[np.array(rows)], [shapes[beam] for beam in chosen[rows]]
        centroid, along, sides = own.area @ own.offset / own.area.sum(), axes[rows[0], 0], axes[rows[0], 1:]
        up = sides[abs(sides @ centroid).argmax()] * np.sign(max(sides @ centroid, key=abs))
        under = max(on_edge[edge], key=lambda cell: abs(normals[cell] @ up))
        given, found, facing = next((each for each in known if each.given), None), None, normals[under] @ up
        if abs(facing) > 0.5:
            up = normals[under] * np.sign(facing) if abs(facing) > 1 - 1e-5 else up
            up = unit(up - along * (up @ along))
            plane, offset = np.array([np.cross(up, along), up]), float(mesh.cell_offsets[under] * np.sign(facing))
            section = _summed(own, known, axes[rows, 1:] @ plane.T, plane, offset)
            found = _profile(section, float(mesh.thickness[under]), given and given.given)
        if found:
            guessed = next((each.name for each in known if not len(each.plates) and not given), "")
            nodes, members = tuple(own.nodes[0].tolist()), tuple(chosen[rows].tolist())
            yield Stretch(
                nodes, members, under, tuple(on_edge[edge]), up, found[1] * plane[0], found[0], offset, guessed
            )
        elif given:
            raise InputError(
                f"{given.given} does not have the area, offset and inertia of that section in the deck, to within "
                f"{MISFIT:.0%}; correct the one or the other",
                key=f"profiles.{given.name}",
            )


def _summed(beams: Beams, shapes: Sequence[BarShape], turns: Floats, plane: Floats, offset: float) -> Section:
    """The beams as one section, rounded, with y across the web and z up it from the plate's mid-surface."""
    areas, centres = beams.area, beams.offset @ plane.T - [0, offset]
    centroid = areas @ centres / areas.sum()
    moments = (turns.mT @ beams.inertia[:, [[1, 2], [2, 0]]] @ turns).sum(axis=0)
    moments += (centres - centroid).T * areas @ (centres - centroid)
    rectangles = [
        (*_rounded(rectangle[:2] @ turn + centre, 5), *_rounded(rectangle[2:] @ abs(turn).round(), 5))
        for shape, turn, centre in zip(shapes, turns, centres, strict=True)
        for rectangle in shape.plates
    ]
    area, torsion = _rounded(np.array([areas.sum(), beams.torsion.sum()]), 6)
    inertia, (y, z) = _rounded(moments[[1, 0, 0], [1, 0, 1]], 7), _rounded(centroid, 5)
    plates = tuple(rectangles) if all(len(shape.plates) for shape in shapes) else ()
    return Section(area, (inertia[0], inertia[1], inertia[2]), torsion, centroid=(y, z), plates=plates)


def _rounded(values: Floats, digits: int) -> list[float]:
    """To so many digits of the largest, so that like sections are equal."""
    return (values.round(digits - 1 - int(np.floor(np.log10(abs(values).max() or 1.0)))) + 0.0).tolist()


@lru_cache(maxsize=4096)
def _profile(section: Section, plate_thickness: float, given: Profile | None) -> tuple[Profile, int] | None:
    """The profile and its hand, if one has the section's constants."""
    face, rise = plate_thickness / 2, section.centroid[1]
    if rise <= face or min(section.inertia[:2]) <= 0:
        return None
    if given:
        found = given, -1 if section.inertia[2] < 0 else 1
    elif not (found := _of_plates(section.plates or _guessed_plates(section, face), face)):  # type: ignore[assignment]
        return None
    own = found[0].section()
    constants = [
        np.array([area, area * z, inertia + area * z**2])
        for area, z, inertia in (
            (own.area, own.centroid[1] + face, own.inertia[0]),
            (section.area, rise, section.inertia[0]),
        )
    ]
    return found if abs(constants[0] / constants[1] - 1).max() < MISFIT else None


def _guessed_plates(section: Section, face: float) -> tuple[tuple[float, ...], ...]:
    """The web may start at the plate's face or at its mid-surface. Where both fit, the torsion constant tells."""
    fits = []
    for root in (face, 0.0):
        fit, misfit = fitted_plates(section.area, np.array(section.inertia), centroid=section.centroid[1] - root)
        torsion = abs(fit.torsion / section.torsion - 1) if section.torsion else 0.0
        fits.append((round(misfit + 0.02 * min(torsion, 1.0), 4), misfit, fit.about((0.0, -root))))
    _, misfit, fit = min(fits, key=lambda each: each[0])
    return fit.plates if misfit < MISFIT else ()


def _of_plates(plates: Sequence[tuple[float, ...]], face: float) -> tuple[Profile, int] | None:
    if not 0 < len(plates) <= 2:
        return None
    web, top = max(plates, key=lambda each: each[3]), max(plates, key=lambda each: each[1])
    sizes = {"height": top[1] + top[3] / 2 - face, "thickness": web[2]}
    sizes |= {} if web is top else {"flange_width": top[2], "flange_thickness": top[3]}
    name = "flat_bar" if web is top else "tee" if abs(top[0] - web[0]) < 0.15 * top[2] else "angle"
    digits = {"height": 4, "thickness": 3, "flange_width": 3, "flange_thickness": 3}
    try:
        profile = Profile.parse({"profile": name} | {key: float(f"{sizes[key]:.{digits[key]}g}") for key in sizes})
    except InputError:
        return None
    return profile, -1 if name == "angle" and top[0] < web[0] else 1
