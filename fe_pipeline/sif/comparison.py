"""The handbook solution, where there is one, for a specimen that was solved by finite elements."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from fe_pipeline.geometry.bodies import (
    BendSpecimen,
    Body,
    CompactTension,
    Cylinder,
    FlatPlate,
    StiffenedPanel,
    WeldedJoint,
)
from fe_pipeline.geometry.cracks import (
    CornerCrack,
    Crack,
    DoubleEdgeCrack,
    EdgeCrack,
    EmbeddedCrack,
    HoleCrack,
    SurfaceCrack,
    ThroughCrack,
)
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.sif import handbook
from fe_pipeline.sif.handbook.ellipse_weights import effective_stress
from fe_pipeline.sif.specimen_loads import FaceStress, Load
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class HandbookValue:
    """K_I at each point of a front, and K_II and K_III where the solution has them. Of a through crack in a solid it
    is the plane-stress equivalent."""

    source: str
    K_I: Floats
    K_II: Floats | None = None
    K_III: Floats | None = None


_PerLoad = Mapping[str, Callable[[], Floats]]
"""K_I for a unit of each load that a solution covers."""


def handbook_value(
    body: Body, crack: Crack, placed: PlacedCrack, load: Load, points: Floats, poisson_ratio: float
) -> HandbookValue | None:
    """At the `points` of one front, or None if no solution covers this body, crack and every load."""
    local = placed.frame.to_local(points)
    try:
        exact = _unbounded(body, crack, placed, load, local, poisson_ratio)
        found = None if exact else _solution(body, crack, load, points, local)
        if found is None or not load.acting <= found[1].keys():
            return exact
        sizes = {name: 1.0 if isinstance(size := getattr(load, name), FaceStress) else size for name in load.acting}
        return HandbookValue(
            found[0], sum(size * found[1][name]() for name, size in sizes.items()) + np.zeros(len(points))
        )
    except handbook.OutOfRange:
        return None


def _unbounded(
    body: Body, crack: Crack, placed: PlacedCrack, load: Load, local: Floats, poisson_ratio: float
) -> HandbookValue | None:
    """The exact solutions, for a crack within a tenth of the body in uniform stress."""
    if not isinstance(body, FlatPlate) or body.hole_diameter or isinstance(load.crack_face, FaceStress):
        return None
    if not load.acting <= {"tension", "shear", "crack_face"}:
        return None
    remote = np.array([[0, load.shear, 0], [load.shear, load.tension, 0], [0, 0, 0]])
    along, normal, across = placed.frame.axes @ remote @ placed.frame.axes[1] + [0, load.crack_face, 0]
    room = min(body.width - 2 * abs(getattr(crack, "offset", 0)), body.height)
    if isinstance(crack, ThroughCrack) and (crack.angle or load.shear) and crack.length <= 0.1 * room:
        unit = np.full(len(local), np.sqrt(np.pi * crack.length / 2))
        return HandbookValue("Infinite plate (Sih, Paris and Erdogan)", normal * unit, along * unit)
    if isinstance(crack, EmbeddedCrack):
        room = min(room, body.thickness - 2 * abs(crack.eccentricity))
        if max(crack.length, crack.height) <= 0.2 * room:
            # The handbook's axes of length, height and normal are right-handed, so its height is our −z.
            angle = np.degrees(np.arctan2(-local[:, 2] / crack.height, local[:, 0] / crack.length))
            shear = handbook.elliptical_crack_shear(crack.length, crack.height, angle, along, -across, poisson_ratio)
            opening = handbook.elliptical_crack(crack.length, crack.height, angle, normal)
            return HandbookValue("Infinite solid (Irwin; Kassir and Sih)", opening, *shear)
    return None


def _solution(body: Body, crack: Crack, load: Load, points: Floats, local: Floats) -> tuple[str, _PerLoad] | None:
    a = crack.length
    if isinstance(body, CompactTension):
        return "Srawley", {"force": lambda: handbook.compact_tension(a, body.width, body.thickness)}
    if isinstance(body, BendSpecimen):
        standard = body.span in (None, 4 * body.width)
        return (
            ("Srawley", {"force": lambda: handbook.bend_specimen(a, body.width, body.thickness)}) if standard else None
        )
    if isinstance(body, Cylinder):
        return _in_cylinder(body, crack)
    if getattr(crack, "angle", 0) or getattr(crack, "offset", 0) or getattr(crack, "tilt", 0):
        return None
    if isinstance(body, StiffenedPanel):
        return _in_panel(body, crack)
    if isinstance(crack, SurfaceCrack | CornerCrack | EmbeddedCrack):
        return _part_through(body, crack, load, local)
    if isinstance(body, WeldedJoint):
        t, span = body.thickness, body.footprint
        return "Tada, with Mk of BS 7910", {
            "tension": lambda: handbook.edge_crack(a, t) * handbook.weld_toe_magnification(a, t, span),
            "plate_bending": lambda: (
                handbook.edge_crack_bending(a, t) * handbook.weld_toe_magnification(a, t, span, bending=True)
            ),
        }
    is_strip = body.height >= min(2 * body.width, 10 * (a + (body.hole_diameter or 0)))
    return _through_strip(body, crack, load, points) if is_strip else None


def _through_strip(body: FlatPlate, crack: Crack, load: Load, points: Floats) -> tuple[str, _PerLoad] | None:
    a, width, profile = crack.length, body.width, load.crack_face
    if isinstance(crack, HoleCrack):
        radius = (body.hole_diameter or 0) / 2
        return "Bowie's problem, fitted", {"tension": lambda: handbook.hole_crack(a, radius, width, cracks=crack.count)}
    if body.hole_diameter:
        return None
    known: dict[str, Callable[[], Floats]] = {}
    if isinstance(crack, ThroughCrack):
        tip = int(points[0, 0] > 0)
        slope = handbook.StressProfile(position=(-width / 2, width / 2), stress=(1, -1))
        known["tension"] = lambda: handbook.centre_crack(a, width)
        known["bending"] = lambda: handbook.centre_crack_profile(a, slope, width)[tip]
        if a <= 0.1 * width:
            known["plate_bending"] = lambda: (
                handbook.plate_bending(a, body.thickness) * points[:, 2] * 2 / body.thickness
            )
        if isinstance(profile, FaceStress) and profile.axis == "x":
            known["crack_face"] = lambda: handbook.centre_crack_profile(a, profile, width)[tip]
    elif isinstance(crack, DoubleEdgeCrack):
        known["tension"] = lambda: handbook.double_edge_crack(a, width)
    elif isinstance(crack, EdgeCrack):
        known = {
            "tension": lambda: handbook.edge_crack(a, width),
            "bending": lambda: handbook.edge_crack_bending(a, width),
        }
        if isinstance(profile, FaceStress) and profile.axis == "x":
            known["crack_face"] = lambda: handbook.edge_crack_profile(a, _from_mouth(profile, -width / 2, 1), width)
    if not isinstance(profile, FaceStress):
        known["crack_face"] = known["tension"]
    return "Tada, Paris and Irwin", known


def _from_mouth(profile: FaceStress, mouth: float, way: int) -> handbook.StressProfile:
    position, stress = profile.samples()
    return handbook.StressProfile(position=tuple(way * (position - mouth)), stress=tuple(stress))


def _part_through(
    body: FlatPlate | WeldedJoint, crack: SurfaceCrack | CornerCrack | EmbeddedCrack, load: Load, local: Floats
) -> tuple[str, _PerLoad] | None:
    t, width = body.thickness, body.width
    if getattr(body, "hole_diameter", None) or body.height < 2 * crack.length:
        return None
    if isinstance(crack, EmbeddedCrack):
        return _embedded(t, width, crack, load, local)
    corner = isinstance(crack, CornerCrack)
    formula, side = (
        handbook.corner_crack if corner else handbook.surface_crack,
        -1 if getattr(crack, "face", "") == "-z" else 1,
    )
    below = abs(local[:, 2] - side * t / 2)
    angle = np.degrees(np.arctan2(below / crack.depth, abs(local[:, 0]) / (crack.length / (1 if corner else 2))))

    def value(tension: float, bending: float) -> Floats:
        factor = formula(crack.length, crack.depth, t, width, angle, tension, side * bending)
        if isinstance(body, WeldedJoint):  # BS 7910 takes the 2D factor at each point's depth, and at least 0.15 mm.
            factor = factor * handbook.weld_toe_magnification(
                np.maximum(below, 0.15), t, body.footprint, bending=bool(bending)
            )
        return factor

    known = {"tension": lambda: value(1, 0), "plate_bending": lambda: value(0, 1)}
    if isinstance(body, WeldedJoint):
        return "Newman and Raju, with Mk of BS 7910", known
    return "Newman and Raju", known | (
        {} if isinstance(load.crack_face, FaceStress) else {"crack_face": known["tension"]}
    )


def _embedded(t: float, width: float, crack: EmbeddedCrack, load: Load, local: Floats) -> tuple[str, _PerLoad]:
    angle = np.degrees(np.arctan2(local[:, 2] / crack.height, local[:, 0] / crack.length))
    ligament, face = (t - crack.height) / 2 - crack.eccentricity, load.crack_face

    def value(position: Floats, stress: Floats) -> Floats:
        """Of a stress at positions along z."""
        profile = handbook.StressProfile(position=(t / 2 - position).tolist(), stress=stress.tolist())
        uniform = handbook.buried_crack(crack.length, crack.height, t, width, angle, ligament=ligament)
        return np.asarray(uniform * effective_stress(crack.length, crack.height, ligament, angle, profile)[0])

    faces = np.array([-t / 2, t / 2])
    known = {"tension": lambda: value(faces, np.ones(2)), "plate_bending": lambda: value(faces, faces * 2 / t)}
    if not isinstance(face, FaceStress):
        known["crack_face"] = known["tension"]
    return "Newman and Raju" + ", off centre as in BS 7910" * bool(crack.eccentricity), known


def _in_cylinder(body: Cylinder, crack: Crack) -> tuple[str, _PerLoad] | None:
    if not isinstance(crack, ThroughCrack) or crack.angle % 90:
        return None
    axial, bore = bool(crack.angle % 180), body.radius - body.thickness / 2
    from_pressure = bore / body.thickness * (1 if axial else bore / (2 * body.radius) * (body.ends == "closed"))

    def value(stress: float) -> Floats:
        return handbook.cylinder_crack(
            crack.length, body.radius, body.thickness, stress, "axial" if axial else "circumferential"
        )

    return "Tada's bulging factor, membrane part", {
        "pressure": lambda: value(from_pressure + 1),
        "tension": lambda: value(not axial),
    }


def _in_panel(body: StiffenedPanel, crack: Crack) -> tuple[str, _PerLoad] | None:
    if not isinstance(crack, ThroughCrack) or crack.length > 0.3 * min(body.width, body.height):
        return None
    first, second = [*sorted(body.stiffeners.positions, key=abs), np.inf][:2]
    area, source = body.stiffeners.section().area, "Sheet with stringers in its own plane"
    if first == -second and crack.length < 2 * abs(first):
        return source, {
            "tension": lambda: handbook.between_stringers(crack.length, 2 * abs(first), body.thickness, area)
        }
    if first == 0 and crack.stiffener == "broken" and crack.length < abs(second):
        return source, {"tension": lambda: handbook.broken_stringer(crack.length, body.thickness, area)}
    return None
