"""What a butt weld adds to the stress on a flaw: bending by misalignment, and the shape of its residual stress.

The forms of misalignment and the named shapes follow Annexes D and Q of BS 7910 as they were recalled, and were not
seen in the standard. The first are checked against statics and the beam-tension equation; the second are not checked.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, note
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook.weight_functions import StressProfile
from fe_pipeline.units import Angle, Length, PositiveLength, PositiveStress, Stress

RECALLED_SHAPES = {
    "butt": (1.0, -0.917, -14.533, 83.115, -215.45, 244.16, -96.36),
    "butt_cubic": (0.9415, -0.0319, -8.3394, 8.660),
    "t_butt": (0.97, 2.327, -24.125, 42.485, -21.087),
}
"""Stress across the weld over yield, as polynomials in the depth over the thickness. A T-butt's is from its toe."""
_OF_KINK = ("span", "ends", "tension", "youngs_modulus")


class Misalignment(Model):
    """An `offset` between the mid-planes of two plates, a kink by an `angle`, or both."""

    offset: Annotated[Length, Field(ge=0, description="Between the plates' mid-planes.")] = 0.0
    lengths: Annotated[
        tuple[PositiveLength, PositiveLength] | None,
        Field(description="From the joint to the support on each side. Unless given, they are equal."),
    ] = None
    other_thickness: Annotated[PositiveLength | None, Field(description="Of the other plate, if it differs.")] = None
    angle: Annotated[Angle, Field(ge=0, le=10, description="The whole change of direction at the joint.")] = 0.0
    span: Annotated[PositiveLength | None, Field(description="Between supports, with the kink midway.")] = None
    ends: Annotated[Literal["pinned", "fixed"], Field(description="Of that span.")] = "pinned"
    tension: Annotated[
        Stress, Field(ge=0, description="The least membrane stress in service, which straightens a kink.")
    ] = 0.0
    youngs_modulus: Annotated[PositiveStress, Field(description="For that straightening.")] = 207_000.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        if not {"offset", "angle"} & given:
            raise InputError("give an offset, an angle or both")
        if self.angle and self.span is None:
            raise InputError("an angle needs it; add it", key="span")
        for key in (key for key in _OF_KINK if key in given and "angle" not in given):
            raise InputError("is for an angle; add that, or remove it", key=key)
        for key in (key for key in ("lengths", "other_thickness") if key in given and "offset" not in given):
            raise InputError("is for an offset; add that, or remove it", key=key)
        if self.lengths and self.other_thickness:
            raise InputError("has no solution together with lengths; keep one of them", key="other_thickness")
        return self

    def bending_ratio(self, thickness: float) -> float:
        """σs/Pm = km − 1: the bending stress for a unit of membrane stress, in a plate of that `thickness` in mm."""
        if self.offset >= max(thickness, self.other_thickness or 0):
            raise InputError(f"is no less than the thickness, {thickness:g} mm; correct it", key="misalignment.offset")
        share = max(self.lengths) / sum(self.lengths) if self.lengths else 0.5
        if self.other_thickness:
            share = 1 / (1 + (self.other_thickness / thickness) ** 1.5)
        slenderness, held = (self.span or 0.0) / thickness, 2 if self.ends == "fixed" else 1
        beta = slenderness * np.sqrt(3 * self.tension / self.youngs_modulus) / held
        kink = 1.5 * np.radians(self.angle) * slenderness / held * (np.tanh(beta) / beta if beta else 1.0)
        return float(6 * self.offset / thickness * share + kink)


class ResidualShape(Model):
    """The `factor` on the assessment's residual stress at each `depth`, which is a share of the thickness."""

    depth: Annotated[tuple[float, ...], Field(min_length=2, description="From 0 at the front face to 1, in order.")]
    factor: Annotated[
        tuple[Annotated[float, Field(ge=-2, le=2)], ...], Field(description="One for each depth, and linear between.")
    ]

    @model_validator(mode="after")
    def _covers_the_wall(self) -> Self:
        if len(self.factor) != len(self.depth):
            raise InputError(f"needs one value for each of the {len(self.depth)} depths", key="factor")
        if (self.depth[0], self.depth[-1]) != (0, 1) or any(b < a for a, b in pairwise(self.depth)):
            raise InputError("must rise from 0 to 1, as a share of the thickness; correct it", key="depth")
        return self


AnyShape = Annotated[
    Annotated[Literal["butt", "butt_cubic", "t_butt"], Tag("word")] | Annotated[ResidualShape, Tag("table")],
    Discriminator(lambda given: "word" if isinstance(given, str) else "table"),
]


class Welded(Model):
    """The features of the weld in which a flaw lies. Every table that places a flaw has these keys."""

    misalignment: Annotated[
        Misalignment | None, Field(description="It bends the joint, in the sense that opens the flaw.")
    ] = None
    residual_shape: Annotated[
        AnyShape | None, Field(description="Of residual stress through the thickness. Unless given, it is uniform.")
    ] = None

    @property
    def weld_features(self) -> dict[str, Any]:
        """Those that are given, by their keys."""
        return {key: value for key in Welded.model_fields if (value := getattr(self, key)) is not None}

    def residual_through(self, thickness: float) -> StressProfile | None:
        """Per unit of residual stress, from the front face of a plate of that `thickness` in mm."""
        if (shape := self.residual_shape) is None:
            return None
        depth = np.linspace(0, 1, 81) if isinstance(shape, str) else np.array(shape.depth)
        factor = polyval(depth, RECALLED_SHAPES[shape]) if isinstance(shape, str) else np.array(shape.factor)
        return StressProfile(position=(thickness * depth).tolist(), stress=factor.tolist())

    def warn_of_slips(self, key: str) -> None:
        if isinstance(self.residual_shape, str):
            note(
                f"the residual shape {self.residual_shape!r} was recalled, and is not checked against any standard; to "
                f"be sure of it, give {key}.residual_shape as depth and factor"
            )

    def weld_assumptions(self, thickness: float | None = None) -> Iterator[str]:
        """For a report, with the figures for a plate of that `thickness` in mm."""
        if self.misalignment:
            size = f", km = {1 + self.misalignment.bending_ratio(thickness):.3f}" if thickness else ""
            yield (
                f"Misalignment adds primary bending stress in proportion to the membrane stress{size}, in the sense "
                "that opens the flaw. Its formulas were recalled, and are checked against beam theory."
            )
        if self.residual_shape:
            source = "was recalled and is not checked" if isinstance(self.residual_shape, str) else "is as given"
            yield (
                f"The shape of the residual stress through the thickness {source}. Any relief scales it as a whole, "
                "and a through crack feels only its linear part."
            )
