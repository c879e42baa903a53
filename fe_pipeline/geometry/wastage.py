"""The thickness that corrosion leaves, and a structure that has it. Mid-surfaces stay where they were built."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.geometry.corrosion import Corrosion, Gauging, Part
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.units import Floats

LEAST_LEFT = 0.25
"""Of the thickness as built. Less is taken for a slip."""
_MOST_GAUGED = 1.15
_ONE_PLACE = 500.0
"""In mm. Readings within this of the first of their group are averaged."""
_SNAP = 50.0
"""In mm. A region's limit within this of a joint is moved onto it, and so leaves no sliver of plating."""
_TOUCH = 1e-3


@dataclass(frozen=True)
class _Patch:
    """In a `box`, the `part` of the `members`, or of all, has `kept` times its thickness as built less `lost` mm."""

    entry: int
    part: Part
    members: frozenset[str] | None
    box: Box
    kept: float
    lost: float

    def is_of(self, part: Part, member: str) -> bool:
        return part == self.part and (self.members is None or member in self.members)


@dataclass(frozen=True)
class Wastage:
    """The `patches` of a hull's tables of corrosion, of which the last counts. `met` gathers the tables that act."""

    patches: tuple[_Patch, ...]
    met: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, tables: Sequence[Corrosion], plates: Collection[str], stiffened: Collection[str]) -> Self:
        """On a hull with the named `plates`, and whose longitudinals go by the names `stiffened`."""
        patches = [patch for number, each in enumerate(tables, 1) for patch in _patches(number, each)]
        for patch in patches:
            known, what = (plates, "plate") if patch.part == "plating" else (stiffened, "longitudinals of")
            for name in sorted((patch.members or set()) - set(known)):
                key = "plates" if patch.part == "plating" else "longitudinals"
                raise InputError(
                    f"the hull has no {what} {name!r}; {suggest(name, known) if known else 'remove it'}",
                    key=f"corrosion[{patch.entry}].{key if getattr(tables[patch.entry - 1], key) else 'gaugings'}",
                )
        return cls(tuple(patches))

    def thickness(self, part: Part, member: str, points: Floats, built: Floats | float) -> Floats:
        """In mm, at `points` (n, 3) of a `part` of a `member`, whose thickness there was `built` (n)."""
        before = np.broadcast_to(built, len(points))
        left, entries = before.astype(float), np.zeros(len(points), int)
        for patch in (each for each in self.patches if each.is_of(part, member)):
            if (inside := patch.box.grown(_TOUCH).holds(points)).any():
                left[inside], entries[inside] = patch.kept * before[inside] - patch.lost, patch.entry
                self.met.add(patch.entry)
        for row in np.flatnonzero((left < LEAST_LEFT * before) | (left > _MOST_GAUGED * before))[:1]:
            raise InputError(
                f"leaves {left[row]:.3g} mm of the {before[row]:g} mm {part} of {member!r}, outside "
                f"{LEAST_LEFT:.0%} to {_MOST_GAUGED:.0%} of it; check the member and the unit",
                key=f"corrosion[{entries[row]}]",
            )
        return left

    def require_met(self) -> None:
        """Refuse a table that has thinned nothing so far."""
        for entry in sorted({each.entry for each in self.patches} - self.met):
            message = "its x, y and z hold no part of its members; lengths are in mm, in the model's axes"
            raise InputError(message, key=f"corrosion[{entry}]")

    def on(self, structure: Structure) -> Structure:
        """A generated hull's `structure`, with its panels and stiffeners parted where their thickness changes."""
        if not self.patches:
            return structure
        snapped = self._snapped(np.vstack([structure.vertices, *(each.ends for each in structure.stiffeners)]))
        panels = tuple(piece for panel in structure.panels for piece in snapped._panels(panel))
        stiffeners = tuple(piece for each in structure.stiffeners for piece in snapped._stiffeners(each))
        return replace(structure, panels=panels, stiffeners=stiffeners)

    def wall(self, member: str, ends: Floats, built: float, x: float) -> list[tuple[Floats, float]]:
        """The pieces, each with its ends and thickness, of a plate between `ends` (2, [y, z]) of the section at `x`."""
        line = np.insert(ends, 0, x, axis=1)
        shares = self._breaks(member, line)
        points = line[0] + shares[:, None] * (line[1] - line[0])
        left = self.thickness("plating", member, (points[:-1] + points[1:]) / 2, built)
        return [(points[row : row + 2, 1:], float(each)) for row, each in enumerate(left)]

    def stiffener_at(self, stiffener: Stiffener, x: float) -> Stiffener:
        """A longitudinal with the section that it has at `x`."""
        return self._thinned(stiffener, np.array([x, *stiffener.frame.origin[1:]])) if self.patches else stiffener

    def _snapped(self, joints: Floats) -> Self:
        known = [list(np.unique(each)) for each in joints.T]

        def moved(corner: Floats) -> Floats:
            found = corner.copy()
            for axis in np.flatnonzero(np.isfinite(corner)):
                nearest = known[axis][int(abs(np.array(known[axis]) - corner[axis]).argmin())]
                if abs(nearest - corner[axis]) <= _SNAP:
                    found[axis] = nearest
                else:
                    known[axis].append(corner[axis])
            return found

        boxes = (Box(moved(each.box.low), moved(each.box.high)) for each in self.patches)
        return replace(self, patches=tuple(replace(p, box=box) for p, box in zip(self.patches, boxes, strict=True)))

    def _panels(self, panel: Panel) -> Iterator[Panel]:
        member, bare, pieces = panel.name.removesuffix(" face flat"), replace(panel, openings=()), [panel.shape]
        if member != panel.name and any(panel.name in (each.members or ()) for each in self.patches):
            member = panel.name
        for patch in (each for each in self.patches if each.is_of("plating", member)):
            box = patch.box.within(panel.bounds.grown(1.0))
            is_flat = panel.bounds.high - panel.bounds.low < _TOUCH  # In those axes it lies within or without.
            window = shapely.union_all([each.shape for each in bare.clipped(box.grown(np.where(is_flat, _TOUCH, 0.0)))])
            if _TOUCH * panel.shape.length < window.area < panel.shape.area - _TOUCH * panel.shape.length:
                halves = (half for each in pieces for half in (each.intersection(window), each.difference(window)))
                pieces = [part for part in shapely.get_parts(list(halves)) if part.area > _TOUCH * part.length]
        within = panel.frame.to_outer(shapely.get_coordinates(shapely.point_on_surface(pieces)))
        left = self.thickness("plating", member, within, panel.thickness)
        if np.ptp(left) == 0:
            yield replace(panel, thickness=float(left[0]))
            return
        for piece, thickness in zip(pieces, left.tolist(), strict=True):
            yield replace(panel, shape=piece.simplify(1e-7), thickness=thickness)

    def _stiffeners(self, stiffener: Stiffener) -> Iterator[Stiffener]:
        start, end = stiffener.ends
        spans = pairwise(self._breaks(plate_of(stiffener), stiffener.ends).tolist())
        pieces = [(self._thinned(stiffener, start + (end - start) * (a + b) / 2), a, b) for a, b in spans]
        for _, alike in groupby(pieces, key=lambda each: (each[0].profile, each[0].plate_thickness)):
            run = list(alike)
            own, aft, fore = run[0][0], run[0][1], run[-1][2]
            frame = replace(own.frame, origin=start + aft * (end - start))
            yield replace(own, frame=frame, length=(fore - aft) * own.length)

    def _breaks(self, member: str, line: Floats) -> Floats:
        """The shares, from 0 to 1, of a `line` (2, 3) on a member at which its thickness may change."""
        boxes = [each.box for each in self.patches if each.members is None or member in each.members]
        way = line[1] - line[0]
        limits = np.reshape([[each.low, each.high] for each in boxes], (-1, 3)) - line[0]
        shares = (limits[:, abs(way) > _TOUCH] / way[abs(way) > _TOUCH]).ravel()
        return np.unique(np.r_[0.0, shares[(shares > 1e-9) & (shares < 1 - 1e-9)], 1.0])

    def _thinned(self, stiffener: Stiffener, foot: Floats) -> Stiffener:
        member, profile, (width, flange) = plate_of(stiffener), stiffener.profile, stiffener.profile.flange

        def left(part: Part, built: float) -> float:
            return float(self.thickness(part, member, foot[None], built)[0]) if built else 0.0

        sizes = left("plating", stiffener.plate_thickness), left("web", profile.thickness), left("flange", flange)
        if sizes == (stiffener.plate_thickness, profile.thickness, flange):
            return stiffener
        height = profile.height + (stiffener.plate_thickness - sizes[0]) / 2 - (flange - sizes[2]) / 2
        changes = {"height": height, "thickness": sizes[1]}
        if flange:  # A one-sided flange is flush with the web's back, so its toe stays where it was.
            narrower = 0.0 if profile.profile == "tee" else (profile.thickness - sizes[1]) / 2
            changes |= {"flange_width": width - narrower, "flange_thickness": sizes[2]}
        return replace(stiffener, profile=profile.model_copy(update=changes), plate_thickness=sizes[0])


def plate_of(stiffener: Stiffener) -> str:
    """The name of the plate on which a generated hull's stiffener stands."""
    return stiffener.name.rpartition(" at ")[0].rpartition(" ")[0]


def _patches(number: int, table: Corrosion) -> Iterator[_Patch]:
    region = Box(*np.array([each or (-np.inf, np.inf) for each in (table.x, table.y, table.z)], float).T)
    named: dict[Part, tuple[str, ...]] = {
        "plating": table.plates,
        "web": table.longitudinals,
        "flange": table.longitudinals,
    }
    if not table.gaugings:
        so_far = table.law.loss() if table.law and table.loss is None and table.share is None else table.loss or 0.0
        for part, names in named.items():
            if names or not any(named.values()):
                members = frozenset(names) or None
                yield _Patch(number, part, members, region, 1 - (table.share or 0.0), so_far + table.allowance)
    readings: dict[tuple[Part, tuple[str, ...]], list[Gauging]] = defaultdict(list)
    for each in table.gaugings:
        readings[each.part, named[each.part] if each.member is None else (each.member,)].append(each)
    for (part, names), own in readings.items():
        for box, group in _zones(own, region):
            kept = np.mean([each.thickness is None for each in group])
            lost = np.mean([each.loss or -(each.thickness or 0.0) for each in group])
            yield _Patch(number, part, frozenset(names), box, float(kept), float(lost) + table.allowance)


def _zones(readings: Sequence[Gauging], box: Box, axis: int = 0) -> Iterator[tuple[Box, Sequence[Gauging]]]:
    """The parts of a box, each with the readings at its place. They meet halfway: along x, then y, then z."""
    if axis == 3:
        yield box, readings
        return
    places, groups = [getattr(each, "xyz"[axis]) for each in readings], list[list[int]]()
    if None in places:
        yield from _zones(readings, box, axis + 1)
        return
    for row in np.argsort(places, kind="stable").tolist():
        if not groups or places[row] - places[groups[-1][0]] > _ONE_PLACE:
            groups.append([])
        groups[-1].append(row)
    limits = [-np.inf, *((places[before[-1]] + places[after[0]]) / 2 for before, after in pairwise(groups)), np.inf]
    for group, (start, end) in zip(groups, pairwise(limits), strict=True):
        low, high = box.low.copy(), box.high.copy()
        low[axis], high[axis] = max(low[axis], start), min(high[axis], end)
        if low[axis] < high[axis]:
            yield from _zones([readings[row] for row in group], Box(low, high), axis + 1)
