"""Frames and boxes."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from fe_pipeline.errors import InputError
from fe_pipeline.units import Floats, Mask

X, Y, Z = np.eye(3)


def _not_zero(vector: tuple[float, float, float]) -> tuple[float, float, float]:
    if not 1e-100 < max(map(abs, vector)) < 1e100:
        raise InputError("has no usable length; give a vector such as [0, 1, 0]")
    return vector


Vector = Annotated[tuple[float, float, float], AfterValidator(_not_zero)]


def unit(vectors: ArrayLike) -> Floats:
    values = np.asarray(vectors, float)
    return values / np.linalg.norm(values, axis=-1, keepdims=True)


def rotation(axis: Floats, degrees: float) -> Floats:
    """The matrix that turns vectors anticlockwise about a unit axis. Quarter turns are exact."""
    cosine, sine = np.round([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], 15)
    return cosine * np.eye(3) + sine * np.cross(np.eye(3), axis) + (1 - cosine) * np.outer(axis, axis)


@dataclass(frozen=True)
class Frame:
    """A right-handed frame: its origin, and its axes as the rows of a matrix, both in the outer frame."""

    origin: Floats
    axes: Floats

    @classmethod
    def of(cls, origin: ArrayLike, x: ArrayLike = X, y: ArrayLike = Y) -> Self:
        first, second = unit(x), unit(y)
        return cls(np.asarray(origin, float), np.array([first, second, np.cross(first, second)]))

    def to_local(self, points: ArrayLike) -> Floats:
        return (np.asarray(points, float) - self.origin) @ self.axes.T

    def to_outer(self, points: ArrayLike) -> Floats:
        """Points with two coordinates lie in the frame's xy plane."""
        local = np.asarray(points, float)
        return self.origin + local @ self.axes[: local.shape[-1]]

    def within(self, other: "Frame") -> "Frame":
        """This one, which lies in the `other`, in that one's outer frame."""
        return Frame(other.to_outer(self.origin), self.axes @ other.axes)

    def inverse(self) -> "Frame":
        """The outer frame, as seen from this one."""
        return Frame(-self.axes @ self.origin, self.axes.T)

    def seen_from(self, other: "Frame") -> "Frame":
        return Frame(other.to_local(self.origin), self.axes @ other.axes.T)


GLOBAL = Frame(np.zeros(3), np.eye(3))
"""The outer frame itself."""


@dataclass(frozen=True)
class Box:
    """A box along the axes."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, points: ArrayLike) -> Self:
        return cls(np.min(points, axis=0), np.max(points, axis=0))

    def grown(self, margin: float | Floats) -> "Box":
        return Box(self.low - margin, self.high + margin)

    @property
    def size(self) -> float:
        return float(np.max(self.high - self.low))

    def holds(self, points: Floats) -> Mask:
        return np.all((points >= self.low) & (points <= self.high), axis=-1)

    def meets(self, other: "Box") -> bool:
        return bool(np.all((self.low <= other.high) & (other.low <= self.high)))

    def within(self, other: "Box") -> "Box":
        """The part that the two share."""
        return Box(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def clip(self, segments: Floats) -> tuple[Floats, Mask]:
        """The parts (k, 2, 3) of segments (n, 2, 3) that lie in the box, and which segments (n) have one."""
        start, way = segments[:, 0], segments[:, 1] - segments[:, 0]
        level = abs(way) < 1e-12
        shares = (np.array([self.low, self.high])[:, None] - start) / np.where(level, 1.0, way)
        first = np.where(level, 0.0, shares.min(axis=0)).max(axis=1, initial=0.0)
        last = np.where(level, 1.0, shares.max(axis=0)).min(axis=1, initial=1.0)
        inside = (first <= last) & ~(level & ((start < self.low) | (start > self.high))).any(axis=1)
        ends = start[:, None] + np.column_stack([first, last])[..., None] * way[:, None]
        return ends[inside], inside

    def on_faces(self, points: Floats) -> Mask:
        """Which points, of those in the box, lie on its surface."""
        return ~self.grown(-1e-6 * self.size).holds(points)
