"""Plating made fit for a solid model: laid flat, moved to its mid-surfaces, and with its joints filled.

Prisms on the facets of a curved plate would leave a wedge open at every kink, and a crack's tube must end on flat
faces. So each sheet of facets is laid into one plane and meshed there, and the mesh is then bent back.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.cutting import Cutter
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.panel import JOINED, Panel
from fe_pipeline.geometry.sheets import GENTLE, onto_planes, plan_of
from fe_pipeline.geometry.space import GLOBAL, Frame, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.arrangement import Face, arrange
from fe_pipeline.meshing.joints import Flank, fillers
from fe_pipeline.meshing.warp import Warp
from fe_pipeline.units import Floats, Indices

_SPANS = GENTLE, 1.5 * GENTLE, 0.6 * GENTLE
"""The angles, tried in turn, by which a sheet may curve away from its plane."""
_Edges = dict[tuple[int, int], list[tuple[int, int]]]
"""For each edge, by its rising vertices, the faces that have it: each with +1 if it lies to the left, or else -1."""


@dataclass(frozen=True)
class Flattened:
    """The `structure` to mesh and the `crack` in it. A point p of the mesh belongs at `warp`(p + `shift`)."""

    structure: Structure
    crack: PlacedCrack
    shift: Floats
    warp: Warp | None

    @classmethod
    def of(cls, panels: Sequence[Panel], crack: PlacedCrack, stiffeners: frozenset[str]) -> Self:
        """Of those faceted `panels`, in the crack's frame, that hang together with it. Some are of `stiffeners`."""
        for span in _SPANS[:-1]:
            with suppress(InputError):  # Two sheets of one curved plate meet at a tip.
                return cls._in_sheets(panels, crack, stiffeners, span)
        return cls._in_sheets(panels, crack, stiffeners, _SPANS[-1])

    @classmethod
    def _in_sheets(cls, panels: Sequence[Panel], crack: PlacedCrack, stiffeners: frozenset[str], span: float) -> Self:
        extent = np.ptp(np.vstack([panel.vertices for panel in panels]), axis=0).max()
        points, faces = arrange(panels, np.zeros((0, 2, 3)), 1e-6 * extent)
        home = min(range(len(faces)), key=lambda row: _remoteness(points, faces[row]))
        faces = _attached(faces, home)
        edges = _edges(faces)
        sheet, planes = _sheets(points, faces, edges, span)
        pairs = np.array([(vertex, own) for face, own in zip(faces, sheet, strict=True) for vertex in face.vertices])
        planes = _following(points, pairs, planes)
        flat = onto_planes(points, pairs, _equations(planes))
        moved = np.linalg.norm(flat - points, axis=1) > JOINED
        flat[~moved] = points[~moved]

        laid: list[Panel] = []
        for own, plane in enumerate(planes):
            members = [face for face, number in zip(faces, sheet, strict=True) if number == own]
            if any(moved[face.vertices].any() for face in members):
                laid += _merged(flat, members, plane, stiffeners)
            else:
                laid += {id(face.panel): face.panel for face in members}.values()
        warp = None
        if moved.any():
            corners = np.vstack([_triangles(flat, face, planes[own]) for face, own in zip(faces, sheet, strict=True)])
            warp = Warp(flat[corners], points[corners], 0.7 * max(face.panel.thickness for face in faces))
            if crack.through and not crack.path:  # A path lies in the first sheet, which is flat and stays.
                crack = Cutter(Structure(tuple(laid)), GLOBAL, crack.bounds.size, stiffeners).again(crack)

        joints = [
            (flat[list(edge)], [_flank(flat, edge, faces[row].panel, side, planes[sheet[row]]) for row, side in users])
            for edge, users in edges.items()
            if len({sheet[row] for row, _ in users}) > 1 and np.ptp(flat[list(edge)], axis=0).max() > 1e-5 * extent
        ]
        # A part-through crack and its weld are given from the mid-surface of their plate.
        shift = np.zeros(3) if crack.through else faces[0].panel.offset * faces[0].panel.normal
        at_middles = [replace(each, frame=_raised(each.frame, each.offset), offset=0.0) for each in laid]
        solid = Structure(tuple(at_middles), fillets=tuple(fillers(joints))).seen_from(Frame.of(shift))
        return cls(replace(solid, fillets=solid.fillets + crack.fillets), crack, shift, warp)

    @property
    def is_in_place(self) -> bool:
        return self.warp is None and not self.shift.any()

    def restore(self, points: Floats) -> Floats:
        """The true places of points (n, 3) of the mesh."""
        return points + self.shift if self.warp is None else self.warp(points + self.shift)


def _remoteness(points: Floats, face: Face) -> float:
    """Least for the face in which the crack's frame lies."""
    panel = face.panel
    origin = panel.frame.to_local(np.zeros(3))
    gap = plan_of([points[loop] for loop in face.loops], panel.frame).distance(shapely.Point(origin[:2]))
    return float(np.hypot(gap, origin[2]) + 100 * panel.thickness * (1 - abs(panel.normal[2])))


def _edges(faces: Sequence[Face]) -> _Edges:
    found: _Edges = defaultdict(list)
    for row, face in enumerate(faces):
        sides = [np.column_stack([loop, np.roll(loop, -1)]) for loop in face.loops]
        for start, end in np.vstack([*sides, face.loose, face.loose[:, ::-1]]).tolist():
            found[min(start, end), max(start, end)].append((row, 1 if start < end else -1))
    return found


def _attached(faces: Sequence[Face], home: int) -> list[Face]:
    """One face, and then the others that hang together with it."""
    links = np.array([(users[0][0], row) for users in _edges(faces).values() for row, _ in users])
    piece = connected_components(coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(faces),) * 2), False)[1]
    return [faces[home], *(face for row, face in enumerate(faces) if piece[row] == piece[home] and row != home)]


def _sheets(points: Floats, faces: Sequence[Face], edges: _Edges, span: float) -> tuple[Indices, list[Frame]]:
    """Each face's sheet, and each sheet's plane: that of the first face, or else of the sheet's largest.

    A face is within the angle `span` of its sheet's plane.
    """
    neighbours: dict[int, list[int]] = defaultdict(list)
    for (start, end), users in edges.items():
        along = unit(points[end] - points[start])
        ways = np.array([side * np.cross(faces[row].panel.normal, along) for row, side in users])
        cosines = ways @ ways.T
        # Where plating forks, only the straightest pair is one sheet.
        for own, other in enumerate(cosines.argmin(axis=1).tolist()):
            if cosines[other].argmin() == own and cosines[own, other] < -np.cos(GENTLE):
                neighbours[users[own][0]].append(users[other][0])
    sheet, planes = np.full(len(faces), -1), list[Frame]()
    for seed in [0, *np.argsort([-face.panel.shape.area for face in faces], kind="stable").tolist()]:
        if sheet[seed] >= 0:
            continue
        sheet[seed], waiting, plane = len(planes), [seed], faces[seed].panel.frame
        while waiting:
            for row in neighbours[waiting.pop()]:
                if sheet[row] < 0 and abs(faces[row].panel.normal @ plane.axes[2]) > np.cos(span):
                    sheet[row] = sheet[seed]
                    waiting.append(row)
        planes.append(plane)
    return sheet, planes


def _equations(planes: Sequence[Frame]) -> Floats:
    return np.array([[*plane.axes[2], plane.axes[2] @ plane.origin] for plane in planes])


def _following(points: Floats, pairs: Indices, planes: Sequence[Frame]) -> list[Frame]:
    """Each plane, moved as far as the earlier ones have moved its joints. `pairs` give a vertex and a plane of it.

    Otherwise two planes at a slight angle would meet far from the joint between their sheets.
    """
    found = [planes[0]]
    for number, plane in enumerate(planes[1:], 1):
        earlier = pairs[pairs[:, 1] < number]
        joint = np.intersect1d(earlier[:, 0], pairs[pairs[:, 1] == number, 0])
        heights = (onto_planes(points, earlier, _equations(found)) - points)[joint] @ plane.axes[2]
        found.append(_raised(plane, float(heights.mean())) if abs(heights).max(initial=0) > JOINED else plane)
    return found


def _merged(flat: Floats, faces: Sequence[Face], plane: Frame, stiffeners: frozenset[str]) -> list[Panel]:
    """The faces of one sheet, as one panel for each thickness and offset, and for each stiffener."""
    groups: dict[tuple[float, float, str], list[Face]] = defaultdict(list)
    for face in faces:
        panel = face.panel
        offset = panel.offset * np.sign(panel.normal @ plane.axes[2]) + 0.0
        groups[panel.thickness, offset, panel.name if panel.name in stiffeners else ""].append(face)
    panels = []
    for (thickness, offset, _), members in groups.items():
        whole = shapely.union_all([plan_of([flat[loop] for loop in face.loops], plane) for face in members])
        shapes = shapely.get_parts(whole.simplify(1e-7 * thickness))
        first = members[0].panel
        panels += [Panel(first.name, plane, shape, thickness, offset=offset, body=first.body) for shape in shapes]
    return [panel for panel in panels if panel.shape.area > 1e-6 * panel.thickness**2]


def _triangles(flat: Floats, face: Face, plane: Frame) -> Indices:
    """Of its vertices, (n, 3), as it lies flat."""
    plan, shape = plane.to_local(flat[face.vertices])[:, :2], plan_of([flat[loop] for loop in face.loops], plane)
    if shape.area < 1e-6 * face.panel.thickness**2:
        return np.zeros((0, 3), np.int64)
    cells = Delaunay(plan - plan.mean(axis=0)).simplices
    sides = plan[cells[:, 1:]] - plan[cells[:, :1]]
    sound = abs(np.linalg.det(sides)) > 1e-3 * (sides**2).sum(axis=(1, 2))
    return face.vertices[cells[sound & shapely.contains_xy(shape, *plan[cells].mean(axis=1).T)]]


def _flank(flat: Floats, edge: tuple[int, int], panel: Panel, side: int, plane: Frame) -> Flank:
    normal = plane.axes[2] * np.sign(plane.axes[2] @ panel.normal)
    return Flank(side * unit(np.cross(normal, flat[edge[1]] - flat[edge[0]])), normal, panel.thickness, panel.offset)


def _raised(frame: Frame, height: float) -> Frame:
    return replace(frame, origin=frame.origin + height * frame.axes[2])
