"""What a submodel cannot carry, and so must keep outside its cut: loaded ends, supports, springs and the like."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.geometry.space import Frame
from fe_pipeline.units import Floats, Indices, Mask

LOADED_END = "the model's loaded end"


@dataclass(frozen=True)
class Obstacles:
    """Straight `segments` (n, 2, 3) in mm, of which a point is one with no length.

    `names` (n) say what each is, as in "the spring at node 12", and `bodies` (n) on which body of plating it acts.
    """

    segments: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    names: tuple[str, ...] = ()
    bodies: Indices = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def of(cls, segments: ArrayLike, name: str) -> Self:
        """Segments (n, 2, 3) of one name, in a structure of one body."""
        ends = np.reshape(np.asarray(segments, float), (-1, 2, 3))
        return cls(ends, (name,) * len(ends), np.zeros(len(ends), np.int64))

    def __add__(self, other: "Obstacles") -> "Obstacles":
        segments, bodies = np.concatenate([self.segments, other.segments]), np.concatenate([self.bodies, other.bodies])
        return Obstacles(segments, self.names + other.names, bodies)

    def __getitem__(self, chosen: Mask) -> "Obstacles":
        names = tuple(self.names[row] for row in np.flatnonzero(chosen).tolist())
        return Obstacles(self.segments[chosen], names, self.bodies[chosen])

    def seen_from(self, frame: Frame) -> "Obstacles":
        return replace(self, segments=frame.to_local(self.segments))

    def of_body(self, body: int) -> "Obstacles":
        return self[self.bodies == body]
