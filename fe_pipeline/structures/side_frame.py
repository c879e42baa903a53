"""The tapered frame as beams in its own plane: pinned at both heels, and on a row of weld springs along each toe."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from fe_pipeline.fem import Beams, ShellMesh, Solver, assemble
from fe_pipeline.geometry.side_frame import SLOPE, SideFrame
from fe_pipeline.materials import Material
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Stress

YOUNGS_MODULUS = 200e3
THROAT = 0.34
"""The rule's weld throat, over the thickness of the web."""
_FLARE_ELEMENTS, _SPAN_ELEMENTS = 12, 24
_SHEAR_RIGID = 1e6

Fixity = Annotated[float, Field(ge=0, le=1)]
LowerFixity = Annotated[float, Field(ge=0.01, le=1)]
ToeElements = Annotated[int, Field(ge=1, le=128, strict=True)]
_Modulus = Annotated[Stress, Field(ge=100, le=1e7)]


def end_fixity(restraint: float) -> float:
    """f = R (4 + R)/(12 + 8R + R²) for the rotational stiffness R at both ends, after Faulkner and Snyder (1971)."""
    return restraint * (4 + restraint) / (12 + 8 * restraint + restraint**2)


class Toes(Model):
    """Each toe has `elements` beams and as many vertical springs of stiffness fixity × modulus × area/(10 tw).

    The area is the weld's throat along one element. The stress is the last spring's force over that, or over the leg.
    """

    elements: ToeElements = 16
    lower_fixity: LowerFixity = 0.6
    upper_fixity: Fixity = 0.6
    lower_modulus: _Modulus = 20e3
    upper_modulus: _Modulus = 200e3
    stress_on: Literal["throat", "leg"] = "throat"


@dataclass(frozen=True, eq=False)
class FrameModel:
    """The stress in MPa in the lower toe's springs, heel to tip, per unit load; tension is positive.

    `per_moment` (springs) is for 1 N mm on the lower heel that lifts the toe. `per_pressure` (springs, stations) is for
    1 MPa on the shell at one of the `stations`, the x of the nodes from heel to heel, and none at the others.
    `points` (nodes, 2) are on the line of centroids.
    """

    frame: SideFrame
    points: Floats
    stations: Floats
    per_moment: Floats
    per_pressure: Floats

    @classmethod
    def solve(cls, frame: SideFrame, toes: Toes) -> Self:
        x, count = _nodes(frame, toes.elements), toes.elements
        points = np.c_[x, frame.sections(x).centroids, np.zeros(len(x))]
        top, heel = count, len(x) - 1 - count
        spring_length = 10 * frame.thickness
        welds = [THROAT * frame.thickness * bracket.toe / count for bracket in (frame.upper, frame.lower)]
        moduli = [toes.upper_fixity * toes.upper_modulus, toes.lower_fixity * toes.lower_modulus]
        sprung = np.r_[np.arange(top), np.arange(heel + 1, len(x))]
        areas = np.repeat(np.multiply(welds, moduli) / YOUNGS_MODULUS, count)
        mesh = _mesh(frame, points, sprung[areas > 0], areas[areas > 0], spring_length)

        fixed = np.zeros((len(mesh.points), 6), bool)
        fixed[:, 2:5] = fixed[[top, heel], :2] = fixed[len(x) :, 0] = True
        forces = np.zeros((*fixed.shape, heel - top + 2))
        forces[heel, 5, -1] = 1.0
        for case, (first, second) in enumerate(pairwise(range(top, heel + 1))):
            length = x[second] - x[first]
            shares = np.array([[[7, 3], [3, 7]], [[length, 2 * length / 3], [-2 * length / 3, -length]]]) / 20
            for dof, share in zip((1, 5), shares, strict=True):
                forces[first : second + 1, dof, case : case + 2] += frame.spacing * length * share
        solver = Solver(assemble(mesh, Material(youngs_modulus=YOUNGS_MODULUS)), fixed)
        # The hopper lies below the toe, so a toe that rises stretches its welds.
        stresses = -solver.solve(forces)[heel + 1 : len(x), 0] * moduli[1] / spring_length
        stresses /= np.sqrt(2) if toes.stress_on == "leg" else 1.0
        return cls(frame, points[:, :2], x[top : heel + 1], stresses[:, -1], stresses[:, :-1])


def _nodes(frame: SideFrame, toe_elements: int) -> Floats:
    heel, upper, lower = frame.span / 2, frame.upper, frame.lower
    ends = [-heel - SLOPE * upper.toe, -heel, upper.flare - heel, heel - lower.flare, heel, heel + SLOPE * lower.toe]
    counts = [toe_elements, _FLARE_ELEMENTS, _SPAN_ELEMENTS, _FLARE_ELEMENTS, toe_elements]
    return np.interp(np.arange(sum(counts) + 1), np.cumsum([0, *counts]), ends)


def _mesh(frame: SideFrame, points: Floats, sprung: np.ndarray, areas: Floats, spring_length: float) -> ShellMesh:
    """A spring is a beam whose far end is held along it alone, so that it carries no moment or shear."""
    count = len(points)
    grounds = points[sprung] + np.outer(np.sign(points[sprung, 0]) * spring_length, [1, 0, 0])
    nodes = np.r_[np.c_[np.arange(count - 1), np.arange(1, count)], np.c_[sprung, count + np.arange(len(sprung))]]
    sections = frame.sections((points[1:, 0] + points[:-1, 0]) / 2)
    area, inertia = np.r_[sections.areas, areas], np.r_[sections.inertias, areas * spring_length**2]
    beams = Beams(
        nodes=nodes,
        up=np.tile([0.0, 0.0, 1.0], (len(nodes), 1)),
        offset=np.zeros((len(nodes), 3)),
        area=area,
        inertia=np.outer(inertia, [1, 1, 0]),
        torsion=inertia,
        shear_area=np.outer(area, [_SHEAR_RIGID, _SHEAR_RIGID]),
        part=np.zeros(len(nodes), np.int64),
    )
    none = np.zeros(0, np.int64)
    return ShellMesh(
        np.r_[points, grounds], none.reshape(0, 4), none.reshape(0, 3), np.zeros(0), none, ("frame",), beams
    )
