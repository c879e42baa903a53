"""A plated structure: what every shell and solid model is cut from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fe_pipeline.geometry.laid_detail import LaidDetail
from fe_pipeline.geometry.obstacles import Obstacles
from fe_pipeline.geometry.panel import Opening, Panel, SizeAt
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Box, Frame
from fe_pipeline.units import Floats, Indices


@dataclass(frozen=True)
class Stiffener:
    """A straight stiffener along the x axis of `frame`, which lies on the plate's mid-surface, with its web up z.

    A global model has it as beams, a local one as panels of the same name. `hand`, ±1, is the side of y to which a
    one-sided flange points. One that curves is a row of these with one name, whose `mitres` (2 ends, 2, 3) give the y
    and z of the section that each shares with the next, in `frame`. A profile that was `guessed` from a beam's
    constants has the name of that beam's section there. On an offset plate the frame lies at the nodes, and the
    mid-surface `plate_offset` mm up from it. The web's `openings` lie in `frame`.
    """

    name: str
    frame: Frame
    length: float
    profile: Profile
    plate_thickness: float
    hand: int = 1
    mitres: Floats | None = None
    body: int = 0
    guessed: str = ""
    plate_offset: float = 0.0
    openings: tuple[Opening, ...] = ()

    @property
    def ends(self) -> Floats:
        return self.frame.to_outer(np.array([[0, 0], [self.length, 0]]))

    @property
    def depth(self) -> float:
        """From the frame to the stiffener's outer face."""
        return self.plate_offset + self.plate_thickness / 2 + self.profile.height

    @property
    def offset(self) -> Floats:
        """From the frame to the profile's centroid."""
        y, z = self.profile.section().centroid
        return np.array([0, self.hand * y, self.plate_offset + self.plate_thickness / 2 + z]) @ self.frame.axes

    def panels(self) -> list[Panel]:
        """The web, and any flange."""
        (width, thickness), panels = self.profile.flange, []
        web, edges = self.depth - thickness / 2, self.hand * np.array(self.profile.flange_edges)
        plates = [(np.array([[0, 0], [0, web]]), self.profile.thickness)]
        plates += [(np.array([[edges[0], web], [edges[1], web]]), thickness)] if width else []
        for trace, own in plates:  # Each from its line in the section's (y, z).
            if self.mitres is None:
                start, end = self.frame.origin + trace @ self.frame.axes[1:]
                panels.append(Panel.rectangle(self.name, start, self.length * self.frame.axes[0], end - start, own))
                continue
            # A twisted flange is parted at the web, so that its facets meet the web's edge.
            for strip in [trace] if not trace[0, 1] else [np.array([[0, web], edge]) for edge in trace]:
                aft, fore = self.ends[:, None] + strip @ self.mitres @ self.frame.axes
                panels += Panel.facets(self.name, np.array([aft[0], fore[0], fore[1], aft[1]]), own)
        openings = tuple(replace(each, frame=each.frame.within(self.frame)) for each in self.openings)
        return [replace(panel, body=self.body, openings=() if row else openings) for row, panel in enumerate(panels)]


@dataclass(frozen=True)
class Fillet:
    """A weld, perhaps with what it holds: the polygon `section` (n, 3) swept along `run`. Only solids have it."""

    section: Floats
    run: Floats


@dataclass(frozen=True)
class Structure:
    """Plating, its stiffeners and welds, and the `obstacles` that a submodel of it must keep outside.

    A deck's has `elements`: the centres (n, 3) of its shells, and what the deck calls each. It may have
    `bars` that are no stiffeners: their ends (n, 2, 3) and their areas (n). The `details` are among its panels.
    """

    panels: tuple[Panel, ...]
    stiffeners: tuple[Stiffener, ...] = ()
    fillets: tuple[Fillet, ...] = ()
    obstacles: Obstacles = field(default_factory=Obstacles)
    elements: tuple[Floats, tuple[str, ...]] | None = None
    bars: tuple[Floats, Floats] | None = None
    details: tuple[LaidDetail, ...] = ()
    without_details: "Structure | None" = None

    @property
    def bare(self) -> "Structure":
        """As it was before its details were laid, which is how a global model has it."""
        return self.without_details or self

    @cached_property
    def vertices(self) -> Floats:
        return np.vstack([panel.vertices for panel in self.panels])

    @cached_property
    def bounds(self) -> Box:
        return Box.around(self.vertices)

    def seen_from(self, frame: Frame) -> "Structure":
        return Structure(
            tuple(panel.seen_from(frame) for panel in self.panels),
            tuple(replace(each, frame=each.frame.seen_from(frame)) for each in self.stiffeners),
            tuple(Fillet(frame.to_local(each.section), frame.axes @ each.run) for each in self.fillets),
            self.obstacles.seen_from(frame),
        )

    def member_at(self, point: Floats, part: str) -> str:
        """A part's name, with the deck's own for the shell that is nearest to a point of it."""
        if self.elements is None or any(each.name == part for each in self.stiffeners):
            return part
        centres, names = self.elements
        return f"{part} ({names[np.linalg.norm(centres - point, axis=1).argmin()]})"

    def plated(self) -> "Structure":
        """With the stiffeners as panels."""
        return self._plated if self.stiffeners else self

    @cached_property
    def _plated(self) -> "Structure":
        webs = tuple(panel for stiffener in self.stiffeners for panel in stiffener.panels())
        return replace(self, panels=self.panels + webs, stiffeners=())

    def faceted(self, size_at: SizeAt | None = None, degrees: float = 7.5) -> "Structure":
        """With the openings cut out as polygons."""
        return replace(self, panels=tuple(piece for panel in self.panels for piece in panel.faceted(size_at, degrees)))

    def near(self, box: Box, frame: Frame | None = None) -> "Structure":
        """The whole panels that may reach into the box, which lies in `frame` if there is one."""
        if not self.panels:
            return self
        points = self.vertices if frame is None else frame.to_local(self.vertices)
        low, high = np.minimum.reduceat(points, self._starts), np.maximum.reduceat(points, self._starts)
        kept = np.flatnonzero(((low <= box.high) & (high >= box.low)).all(axis=1))
        return replace(self, panels=tuple(self.panels[row] for row in kept.tolist()))

    @cached_property
    def _starts(self) -> Indices:
        """Of each panel's rows in `vertices`."""
        return np.cumsum([0, *(len(panel.vertices) for panel in self.panels[:-1])])

    def around(self, box: Box, frame: Frame, body: int) -> "Structure":
        """What may reach into a box that lies in `frame`, of one body, as seen from that frame. It is all panels."""
        near = self.plated().near(box, frame)
        panels = tuple(panel for panel in near.panels if panel.body == body)
        return Structure(panels, obstacles=self.obstacles.of_body(body)).seen_from(frame)

    def clipped(self, box: Box) -> "Structure":
        """The parts in the box, of a plated and faceted structure."""
        return replace(self, panels=tuple(piece for panel in self.panels for piece in panel.clipped(box)))
