"""Beam and plate theory for pressure on stiffened plating, for the analytic route.

A longitudinal, with its whole breadth of plating, is clamped at the frames. The plating is clamped on all four sides of
its bay. The frames themselves do not move: their deflection, and a double hull's bending, need the global model.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial import Legendre, legendre

from fe_pipeline.geometry.cutting import Cutter
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.location import panels_at
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Frame, X
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.units import Floats

_TERMS = 12
_LONGEST = 6.0
"""A bay that is more than this times as long as it is wide bends as a strip in its middle."""


def local_stress(
    structure: Structure, crack: PlacedCrack, positions: Floats, loads: Sequence[FluidLoad], poisson_ratio: float
) -> Floats:
    """The stress (positions, 2, 3, loads) in MPa per unit of the `loads`, at `positions` in mm along a `crack`.

    It is [membrane, bending of the +z face] by [normal to the crack, along it, shear]. The crack lies in a plate or a
    longitudinal of a generated hull's `structure`.
    """
    origin, points = crack.frame.origin, crack.frame.to_outer(np.outer(positions, X))
    running = [each for each in structure.stiffeners if each.ends[0, 0] <= origin[0] <= each.ends[1, 0]]
    tensors = np.zeros((len(positions), 2, 3, 3, len(loads)))
    if own := next((each for each in running if each.name == crack.part), None):
        tensors[:, 0, 0, 0] = _longitudinal(structure, own, points, loads)
    else:
        plate = max(panels_at(structure, origin), key=lambda each: abs(each.normal @ crack.frame.axes[2]))
        normal = plate.normal * np.sign(plate.normal @ crack.frame.axes[2])
        across, (start, end) = np.cross(normal, X), _bay(structure, origin, normal, plate.thickness)
        aft, fore = _frames(structure, origin)
        middle = origin + across * (start + end) / 2
        pressures = np.array([each.tractions(middle[None], normal)[0] @ normal for each in loads])
        places = np.column_stack([points[:, 0] - (aft + fore) / 2, (points - middle) @ across])
        moments = plate_moments(places, (fore - aft, end - start), poisson_ratio)
        axes = np.array([X, across])
        tensors[:, 1] = np.einsum("ai,pab,bj,c->pijc", axes, moments, axes, 6 * pressures / plate.thickness**2)
        strip = axes.T @ np.diag([1, poisson_ratio]) @ axes / (1 - poisson_ratio**2)
        for edge in (start, end):  # The plating is the flange of the longitudinals to either side.
            foot, share = (
                origin + across * edge,
                np.clip(1 - abs((points - origin) @ across - edge) / (end - start), 0, 1),
            )
            for each in running:
                if np.linalg.norm(each.frame.origin[1:] - foot[1:]) < 1:
                    both = _longitudinal(
                        structure, each, np.vstack([points, points + normal * plate.thickness / 2]), loads
                    )
                    membrane, face = share[:, None] * both.reshape(2, len(points), -1)
                    tensors[:, 0, 0, 0] += membrane
                    tensors[:, 1] += strip[..., None] * (face - membrane)[:, None, None]
    along, square, _ = crack.frame.axes
    return np.asarray(np.einsum("ki,kj,psijc->pskc", [square, along, along], [square, along, square], tensors))


def plate_moments(places: Floats, sides: tuple[float, float], poisson_ratio: float) -> Floats:
    """The moments (n, 2, 2) in N mm/mm in a clamped rectangle of these `sides` in mm, under a pressure of 1 MPa.

    `places` (n, 2) are from its centre, in mm. A positive moment stretches the face towards which the pressure pushes.
    """
    half = np.minimum(sides, _LONGEST * min(sides)) / 2
    own = np.sign(places) * np.clip(1 - (np.divide(sides, 2) - abs(places)) / half, 0, 1)
    first, second = (_shapes(own[:, axis]) / half[axis] ** np.arange(3)[:, None, None] for axis in range(2))
    terms = _deflection(round(float(half[0] / half[1]), 9)) * half[1] ** 4
    xx, yy, xy = (np.einsum("mp,mn,np->p", first[i], terms, second[j]) for i, j in ((2, 0), (0, 2), (1, 1)))
    twist = (1 - poisson_ratio) * xy
    return -np.array([[xx + poisson_ratio * yy, twist], [twist, yy + poisson_ratio * xx]]).transpose(2, 0, 1)


def _shapes(places: Floats) -> Floats:
    """(1 − u²)² P₂ₖ(u) and its first two derivatives: (3, terms, places)."""
    clamped = Legendre(legendre.poly2leg([1, 0, -2, 0, 1]))
    return np.array(
        [[(clamped * Legendre.basis(2 * k)).deriv(order)(places) for k in range(_TERMS)] for order in range(3)]
    )


@lru_cache(maxsize=32)
def _deflection(aspect: float) -> Floats:
    """By Ritz's method, the amounts (terms, terms) of the shapes under ∇⁴w = 1, for half-sides of `aspect` and 1."""
    places, weights = legendre.leggauss(2 * _TERMS + 4)
    shapes = _shapes(places)
    mass, slope, bend = (each * weights @ each.T for each in shapes)
    stiffness = np.kron(bend, mass) / aspect**4 + 2 * np.kron(slope, slope) / aspect**2 + np.kron(mass, bend)
    return np.linalg.solve(stiffness, np.kron(*[shapes[0] @ weights] * 2)).reshape(_TERMS, _TERMS)


def _longitudinal(structure: Structure, stiffener: Stiffener, points: Floats, loads: Sequence[FluidLoad]) -> Floats:
    """Its stress along the ship, (points, loads), with M = q l² (ξ/2 − ξ²/2 − 1/12)."""
    foot, up = np.array([points[:, 0].mean(), *stiffener.frame.origin[1:]]), stiffener.frame.axes[2]
    plate: Panel = max(panels_at(structure, foot), key=lambda each: abs(each.normal @ up))
    start, end = _bay(structure, foot, plate.normal, stiffener.profile.thickness)
    aft, fore = _frames(structure, foot)
    breadth, thickness, profile = (end - start) / 2, stiffener.plate_thickness, stiffener.profile.section()
    areas, heights = np.array([breadth * thickness, profile.area]), np.array([0, stiffener.offset @ up])
    axis = areas @ heights / areas.sum()
    inertia = areas @ (heights - axis) ** 2 + profile.inertia[0] + breadth * thickness**3 / 12
    line = breadth * np.array([each.tractions(foot[None], plate.normal)[0] @ up for each in loads])
    place = np.clip((points[:, 0] - aft) / (fore - aft), 0, 1)
    moments = (fore - aft) ** 2 * (place / 2 - place**2 / 2 - 1 / 12)
    return np.outer(moments * ((points - foot) @ up - axis) / inertia, line)


def _bay(structure: Structure, point: Floats, normal: Floats, clear: float) -> tuple[float, float]:
    """The nearest supports across the ship, along normal × x, that are more than `clear` / 2 mm to either side."""
    across = np.cross(normal, X)
    supports = Cutter(structure, Frame.of(point, across, np.cross(normal, across)), clear).supports()
    return (
        float(supports[supports < -clear / 2].max(initial=supports[0])),
        float(supports[supports > clear / 2].min(initial=supports[-1])),
    )


def _frames(structure: Structure, point: Floats) -> tuple[float, float]:
    """The x of the nearest transverse members, or ends, that hold the plating aft and forward of a `point` of it."""
    across = (each for each in structure.panels if abs(each.normal[0]) > 0.99)
    held = np.array([p.frame.origin[0] for p in across if p.distance(np.array([p.frame.origin[0], *point[1:]])) < 1])
    low, high = structure.bounds.low[0], structure.bounds.high[0]
    return float(held[held <= point[0]].max(initial=low)), float(held[held > point[0]].min(initial=high))
