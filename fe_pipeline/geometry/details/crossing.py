"""The place where a stiffener passes through a frame."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.details.members import NEAR, TOUCH, member, positive
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.units import Floats, Mask


@dataclass(frozen=True)
class Crossing:
    """A `stiffener` on a `plate`, through the `web` of a frame. `frame` lies at the root of the stiffener's web there.

    Its x runs along the stiffener, and its z up that web.
    """

    stiffener: Stiffener
    plate: Panel
    web: Panel
    frame: Frame

    @classmethod
    def nearest(cls, structure: Structure, plate: str, frame: str, point: Floats, side: str) -> "Crossing":
        """Of the members of these names, to a point (3). Its x points to that `side`, "fore" or "aft"."""
        member(structure, plate, point, "plate")
        member(structure, frame, point, "frame")
        found = sorted(
            cls.all(structure, plate, frame, Box(point, point).grown(2 * NEAR), side),
            key=lambda each: round(each.distance(point), 3),
        )
        if not found or found[0].distance(point) > NEAR:
            message = f"no stiffener of {plate!r} passes squarely through {frame!r} within {NEAR:g} mm; move it to one"
            raise InputError(message, key="position")
        if len(found) > 1 and found[1].distance(point) - found[0].distance(point) < 1:
            raise InputError("is midway between two crossings; move it to the one that is meant", key="position")
        return found[0]

    @classmethod
    def all(cls, structure: Structure, plate: str, frame: str, box: Box, side: str) -> Iterator[Self]:
        """Those in a box."""
        near = structure.near(box).panels
        webs = [each for each in near if each.name == frame and not each.barred]
        plates, taken = [each for each in near if each.name == plate], list[Floats]()
        for stiffener, web in product(structure.stiffeners, webs):
            (along, _, up), start = stiffener.frame.axes, stiffener.frame.origin
            if abs(slope := web.normal @ along) < np.cos(GENTLE):
                continue
            station = web.normal @ (web.frame.origin - start) / slope
            root, along = start + station * along, positive(along) * (1 if side == "fore" else -1)
            if not (-TOUCH < station < stiffener.length + TOUCH and box.holds(root)) or web.distance(root + up) > 0.5:
                continue
            under = [each for each in plates if each.distance(root) < 0.1 and abs(each.normal @ up) > 0.5]
            if under and all(np.linalg.norm(root + up - each) > 1 for each in taken):
                taken.append(root + up)
                yield cls(stiffener, under[0], web, Frame.of(root, along, np.cross(up, along)))

    def neighbours(self, structure: Structure, frames: int, stiffeners: int) -> list["Crossing"]:
        """Those at up to so many `frames` and `stiffeners` to either side, as far as the same members go."""
        if not (frames or stiffeners):
            return []
        side = "fore" if self.frame.axes[0] @ positive(self.frame.axes[0]) > 0 else "aft"
        found = self.all(structure, self.plate.name, self.web.name, structure.bounds.grown(1.0), side)
        alike = [each for each in found if each.frame.axes[2] @ self.frame.axes[2] > np.cos(GENTLE)]
        places = self.frame.to_local([each.frame.origin for each in alike])
        level = abs(places[:, 2]) < 1 + np.tan(GENTLE) * abs(places[:, 1])
        steps = [_steps(places[:, axis], level) for axis in (0, 1)]
        kept = level & (steps[0] <= frames) & (steps[1] <= stiffeners) & (steps[0] + steps[1] > 0)
        return [each for each, is_kept in zip(alike, kept, strict=True) if is_kept]

    def bars(self, structure: Structure) -> dict[int, Stiffener]:
        """The frame's own flat bars that stand on the stiffener's top, by their side of the frame, ±1 along x."""
        heel, (along, _, up) = self.point(0, self.top), self.frame.axes
        return {
            round(each.frame.axes[2] @ along): each
            for each in structure.stiffeners
            if abs(each.frame.axes[0] @ up) > 0.9999 and each.profile.profile == "flat_bar"
            if np.linalg.norm(each.ends - heel, axis=1).min() < TOUCH
        }

    def distance(self, point: Floats) -> float:
        """From a point (3) to the stiffener's web in the frame's plane."""
        x, y, z = self.frame.to_local(point)
        return float(np.linalg.norm([x, y, z - np.clip(z, 0, self.top)]))

    @property
    def hand(self) -> int:
        """The side of y, ±1, to which a one-sided flange points. For others, that whose largest component is less."""
        across = self.frame.axes[1]
        if self.stiffener.profile.profile in ("angle", "bulb_flat"):
            return self.stiffener.hand * round(across @ self.stiffener.frame.axes[1])
        return -round(across @ positive(across))

    @property
    def height(self) -> float:
        return self.stiffener.profile.height

    @property
    def face(self) -> float:
        """The z of the plating's face."""
        return self.stiffener.depth - self.height

    @property
    def top(self) -> float:
        """The z of the flange's mid-surface, or of a flat bar's edge."""
        return self.stiffener.depth - self.stiffener.profile.flange[1] / 2

    @property
    def edges(self) -> tuple[float, float]:
        """The least and the greatest y of the stiffener."""
        profile = self.stiffener.profile
        sides = profile.flange_edges if profile.flange[0] else (-profile.thickness / 2, profile.thickness / 2)
        low, high = sorted(self.hand * each for each in sides)
        return low, high

    @property
    def crown(self) -> Panel:
        """The flange, or a flat bar itself."""
        return self.stiffener.panels()[-1]

    def point(self, y: float, z: float) -> Floats:
        """The point (3) of the frame's plane that has these coordinates."""
        return self.on_web(np.array([[y, z]]))[0]

    def on_web(self, places: Floats) -> Floats:
        """The points (n, 3) of the frame's plane with these y and z (n, 2)."""
        normal = self.frame.axes @ self.web.normal
        return self.frame.to_outer(np.column_stack([-places @ normal[1:] / normal[0], places]))

    @cached_property
    def plane(self) -> Frame:
        """In the frame's web, with x along the plating, towards +y."""
        along, up = self.on_web(np.eye(2)) - self.frame.origin
        return Frame.of(self.frame.origin, along, up - unit(along) * (up @ unit(along)))


def _steps(places: Floats, among: Mask) -> Floats:
    """How many distinct places, of those `among` them, lie from zero out to each."""
    distinct = np.sort(places[among])
    distinct = distinct[np.diff(distinct, prepend=-np.inf) > 20]
    rank = abs(places[:, None] - distinct).argmin(axis=1)
    return np.asarray(abs(rank - abs(distinct).argmin()))
