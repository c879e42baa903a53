"""From a hull's description to its panels and stiffeners."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.hull_members import Hatch, Transverse
from fe_pipeline.geometry.obstacles import LOADED_END, Obstacles
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.section import (
    SNAP,
    SectionPoint,
    Strake,
    envelope,
    following_curves,
    onto_plates,
    stiffener_places,
)
from fe_pipeline.geometry.space import Frame, X, Y, Z
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.geometry.transverse_stiffeners import stiffeners_on
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class HullBuilder:
    length: float
    strakes: list[Strake]
    transverses: tuple[Transverse, ...]
    hatches: tuple[Hatch, ...]
    bulkheads: int = 0
    """How many of the `transverses`, the first, are bulkheads."""

    def structure(self) -> Structure:
        panels = self._whole_plates()
        stiffeners = longitudinals = tuple(each for strake in self.strakes for each in self.stiffeners(strake))
        filled: dict[float, Any] = {}
        for member in self.transverses:
            own = list(self._transverses(member, filled))
            panels += own
            stiffeners += self._on_transverse(member, own, longitudinals)
        panels += [wall for hatch in self.hatches for wall in self._coaming(hatch)]
        edges = np.concatenate([panel.edges() for panel in panels])
        ends = Obstacles.of(edges[self._on_an_end(edges)], LOADED_END)
        panels = [replace(each, barred=LOADED_END) if self._on_an_end(each.vertices) else each for each in panels]
        return Structure(tuple(panels), stiffeners, obstacles=ends)

    def _on_transverse(
        self, member: Transverse, panels: list[Panel], longitudinals: tuple[Stiffener, ...]
    ) -> tuple[Stiffener, ...]:
        if (row := member.stiffeners) is None:
            return ()
        webs = [each for each in panels if each.name == member.name]
        webs = [each for each in webs if 2 * row.height < each.frame.origin[0] < self.length - 2 * row.height]
        if not (found := tuple(each for web in webs for each in stiffeners_on(web, row, self.strakes, longitudinals))):
            raise InputError(
                f"none of the stiffeners of {member.name!r} has a place on it between the model's ends; move or remove "
                "them",
                key="frames" if member in self.transverses[self.bulkheads :] else "bulkheads",
            )
        return found

    def _on_an_end(self, points: Floats) -> Any:
        """Whether all of some points (..., n, 3) lie on one end of the model."""
        return np.any([abs(points[..., 0] - x).max(axis=-1) < 1e-3 for x in (0, self.length)], axis=0)

    def deck_height(self, y: float) -> float | None:
        """Of the uppermost plate at y, unless that is in the section's lower half."""
        heights = [
            np.interp(y, *strake.ends[np.argsort(strake.ends[:, 0])].T)
            for strake in self.strakes
            if strake.ends[:, 0].min() <= y <= strake.ends[:, 0].max() and abs(strake.direction[0]) > 0.5
        ]
        middle = np.mean(shapely.bounds(self._envelope)[1::2])
        return float(max(heights)) if heights and max(heights) > middle else None

    def _is_deck(self, strake: Strake) -> bool:
        y, z = strake.ends.mean(axis=0)
        return abs(strake.direction[0]) > 0.5 and abs((self.deck_height(y) or np.inf) - z) < SNAP

    def beyond(self, strake: Strake, gap: float) -> Floats | None:
        """The ends of what is left of a strake beside an opening in the deck of half-width `gap`."""
        inner, outer = strake.ends[np.argsort(abs(strake.ends[:, 0]))]
        if not self._is_deck(strake) or abs(inner[0]) >= gap:
            return strake.ends
        if abs(outer[0]) <= gap + SNAP:
            return None
        return np.array([inner + (outer - inner) * (gap - abs(inner[0])) / abs(outer[0] - inner[0]), outer])

    @cached_property
    def _envelope(self) -> Any:
        return envelope(self.strakes)

    def _panel(self, strake: Strake, ends: Floats) -> Panel:
        across = [0, *(ends[1] - ends[0])]
        panel = Panel.rectangle(strake.plate.name, [0, *ends[0]], X * self.length, across, strake.plate.thickness)
        return replace(panel, openings=tuple(hatch.opening for hatch in self.hatches if self._is_deck(strake)))

    def _whole_plates(self) -> list[Panel]:
        """A level plate that meets its mirror image is one panel, so a crack may lie across the centreline."""
        panels = []
        for strake in self.strakes:
            (y, z), outer = strake.ends[np.argsort(abs(strake.ends[:, 0]))]
            if y != 0 or z != outer[1]:
                panels.append(self._panel(strake, strake.ends))
            elif outer[0] > 0:
                panels.append(self._panel(strake, np.array([outer * [-1, 1], outer])))
        return panels

    def stiffeners(self, strake: Strake) -> Iterator[Stiffener]:
        given = strake.plate.longitudinals
        if given is None:
            return
        up = np.array([0, *strake.inward]) * (1 if given.side == "inward" else -1)
        pieces = self._panel(strake, strake.ends).faceted()
        for place in stiffener_places(strake, self.strakes):
            name = f"{strake.plate.name} longitudinal at y = {place[0]:.0f}, z = {place[1]:.0f}"
            start, across = np.array([0, *place]), np.cross(up, X)
            hand = 1 if across[1:] @ strake.direction > 0 else -1
            for aft, fore in np.round([span for piece in pieces for span in piece.spans(start, X, 1e-7)], 5):
                yield Stiffener(
                    name, Frame.of(start + aft * X, X, across), fore - aft, given, strake.plate.thickness, hand
                )

    def _transverses(self, member: Transverse, filled: dict[float, Any]) -> Iterator[Panel]:
        """Where two members share a place, the one that came first has it."""
        positions = member.positions or np.arange(0, self.length + SNAP, member.spacing)
        shapes: dict[float, Any] = {}
        for position in positions:
            x = next((known for known in (0.0, self.length, *filled) if abs(known - position) <= SNAP), position)
            gap = max([h.width / 2 for h in self.hatches if abs(x - h.centre) < h.length / 2], default=0.0)
            if gap not in shapes:
                shapes[gap] = self._shape(member, gap)
            shape = shapes[gap]
            if x in filled:
                shape = shape.difference(filled[x])
            filled[x] = shapely.union_all([shapes[gap], *([filled[x]] if x in filled else [])])
            parts = [part for part in shapely.get_parts(shape) if part.area > SNAP * part.length]
            yield from (Panel(member.name, Frame.of(x * X, Y, Z), part, member.thickness) for part in parts)
            if parts:
                yield from self._face_flats(member, shapely.union_all(parts), x)

    def _shape(self, member: Transverse, gap: float) -> Any:
        def mirrored(ring: tuple[SectionPoint, ...]) -> Any:
            return shapely.Polygon(ring).union(shapely.Polygon(np.multiply(ring, [-1, 1])))

        shape = following_curves(mirrored(member.outline), self.strakes) if member.outline else self._envelope
        if member.depth:
            strips = [
                shapely.Polygon([*ends, *(ends[::-1] + member.depth * strake.inward)])
                for strake in self.strakes
                if strake.plate.name in member.plates and (ends := self.beyond(strake, gap)) is not None
            ]
            shape = shapely.union_all(strips, grid_size=1e-6).intersection(self._envelope)
        for hole in member.holes:
            shape = shape.difference(mirrored(hole))
        parts = [part for part in shapely.get_parts(shape.simplify(1e-3)) if part.area > SNAP * part.length]
        return shapely.MultiPolygon([onto_plates(part, self.strakes) for part in parts])

    def _face_flats(self, member: Transverse, shape: Any, x: float) -> Iterator[Panel]:
        """Along the web's edges that lie at its full depth."""
        if not (member.flange_width and member.flange_thickness and member.depth):
            return
        carrying = shapely.MultiLineString([each.line for each in self.strakes if each.plate.name in member.plates])
        aft, fore = x - member.flange_width / 2, x + member.flange_width / 2
        if aft < SNAP or fore > self.length - SNAP:  # Only the girder's own members reach the loaded ends.
            return
        for part in shapely.get_parts(shape):
            for start, end in Panel("", Frame.of(aft * X, Y, Z), part, 0).edges():
                if abs(carrying.distance(shapely.Point((start + end)[1:] / 2)) - member.depth) < SNAP:
                    name = f"{member.name} face flat"
                    yield Panel.rectangle(name, start, X * (fore - aft), end - start, member.flange_thickness)

    def _coaming(self, hatch: Hatch) -> Iterator[Panel]:
        if hatch.coaming is None:
            return
        (half_length, half_width), thickness = hatch.reach, hatch.coaming.thickness
        knuckles = {y for strake in self.strakes if self._is_deck(strake) for y in strake.ends[:, 0]}
        breadths = sorted({-half_width, half_width} | {y for y in knuckles if abs(y) < half_width - SNAP})
        foot = np.array([[y, self.deck_height(y)] for y in breadths], float)
        if np.isnan(foot).any():
            raise InputError("there is no deck under the whole coaming; make the hatch narrower", key="hatches")
        top = foot[:, 1].max() + hatch.coaming.height
        end_wall = shapely.Polygon([*foot, (half_width, top), (-half_width, top)]).simplify(1e-6)
        for sign in (-1, 1):
            yield Panel("coaming", Frame.of(X * (hatch.centre + sign * half_length), Y, Z), end_wall, thickness)
            corner = [hatch.centre - half_length, sign * half_width, foot[0, 1]]
            yield Panel.rectangle("coaming", corner, X * 2 * half_length, Z * (top - foot[0, 1]), thickness)
