"""What is left of a detail once it is part of a structure: its place, its hot spots, and its dimensions to draw."""

from dataclasses import dataclass, field

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Box, Frame, X, Y
from fe_pipeline.units import Floats

_LEAST_OVERLAP = 2.0
"""In mm, between the end of a surface crack and the corner of a weld that turns round an attachment's end."""

Prism = tuple[Floats, Floats]
"""A polygon (n, 3), and the vector (3) along which it is swept."""


@dataclass(frozen=True)
class Toe:
    """A weld's toe along the x axis of a hot spot's frame, from x = `span`[0] to `span`[1]. Only solids have the weld.

    `section` (n, 2) is its (y, z), with z from the plate's mid-surface: the toe first, and then the top of its face.
    One that `turns` round the end of an attachment goes on as the prisms `beside` it. `footprint` is the width in mm
    over which it disturbs the plate. Where there is no weld, the section is the toe alone.
    """

    section: Floats
    span: tuple[float, float]
    footprint: float
    turns: bool = False
    beside: tuple[Prism, ...] = ()

    def round(self, length: float) -> tuple[tuple[Prism, ...], dict[str, float]]:
        """The weld's prisms for a surface crack of `length` mm, and the `room` and `flank` of that crack's front.

        A rosette cannot lie on the corner where a weld turns, so that is moved by up to 2 mm from the crack's end.
        """
        if len(self.section) == 1:
            return (), {"flank": 0.0}
        (low, high), (run, rise), half = self.span, self.section[1] - self.section[0], length / 2
        overlap, flank = min(_LEAST_OVERLAP, run / 2), rise / run
        if self.turns:
            high, flank = (max(high, half + overlap), flank) if half < high else (min(high, half - overlap), 0.0)
            low = -high
        elif min(-low, high) < half + overlap:
            raise InputError(f"a crack of length {length:g} mm runs past the end of its weld; shorten it", key="length")
        room = abs(min(-low, high) - half)
        prism = np.insert(self.section, 0, low, axis=1), (high - low) * X
        return (prism, *self.beside), {"room": min(room, run) if flank else room, "flank": flank}


def plain_face(thickness: float) -> Toe:
    """Of a plate of this `thickness`, in mm, on which nothing stands."""
    return Toe(np.array([[0, thickness / 2]]), (0.0, 0.0), 0.0)


def fillet_toe(thickness: float, leg: float, width: float, span: tuple[float, float]) -> Toe:
    """Of the two fillets, with legs of `leg`, that join a member `width` thick to a plate of `thickness`. In mm."""
    foot = width + 2 * leg
    section = np.array([[0, 0], [leg, leg], [foot - leg, leg], [foot, 0]]) + np.array([0, thickness / 2])
    return Toe(section, span, foot)


def end_toe(thickness: float, leg: float, width: float, length: float, gap: float = 0.0) -> Toe:
    """Of a fillet round the end of an attachment, `width` thick and `length` long, on a plate of `thickness`.

    The attachment's shell starts `gap` beyond its true end. All are in mm.
    """
    half, level = width / 2 + leg, np.array([0, thickness / 2])
    ramp = np.array([[0, 0], [leg, leg], [leg, 0]]) + level
    flanks = np.array([[-half, 0], [leg - half, leg], [half - leg, leg], [half, 0]]) + level
    return Toe(ramp, (-half, half), 2 * half, True, ((np.insert(flanks, 1, leg, axis=1), (length + gap) * Y),))


@dataclass(frozen=True)
class Spot:
    """A named place where cracks start, on the mid-surface of `member`, at the origin of `frame`.

    A crack runs along x, and z points out of the face that cracks. One `on_edge` starts from a free edge, with x
    leading away from it. At a weld's toe, y leads to the weld: its `joint`, where the shells meet, is so many mm along
    y, and `toe` is its shape.
    """

    name: str
    member: str
    frame: Frame
    on_edge: bool = False
    joint: float | None = None
    toe: Toe | None = None


@dataclass(frozen=True)
class View:
    """A drawing in the xy plane of `frame`. Each of the `dimensions`, by its key, lies between two points (2, 2)."""

    title: str
    frame: Frame
    dimensions: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class LaidDetail:
    """A detail in a structure. A submodel that reaches any of it holds all the points `extent` (n, 3).

    Its cells are at most `cell` mm at the points `fine` (k, 3). `added` is the plating that the bare structure lacks,
    and `departure` the greatest vector (3) by which any of that stands off the member whose name it has. It is of
    one `body`, and `web_depth` is that of the deepest stiffener by it, which a submodel must not cut near it.
    """

    name: str
    title: str
    spots: tuple[Spot, ...]
    extent: Floats
    views: tuple[View, ...]
    fine: Floats
    cell: float
    added: tuple[Panel, ...] = ()
    departure: Floats = field(default_factory=lambda: np.zeros(3))
    body: int = 0
    web_depth: float = 0.0

    def bounds(self, frame: Frame) -> Box:
        """Of its extent, in that frame."""
        return Box.around(frame.to_local(self.extent))

    def holds(self, point: Floats) -> bool:
        """Whether a point (3) is within it, or a few cells from it."""
        frame = self.views[0].frame
        return bool(self.bounds(frame).grown(2 * self.cell).holds(frame.to_local(point)))
