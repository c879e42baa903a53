"""The loads on a specimen, as tractions on its surface."""

from typing import Literal

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem import BoundaryFacets
from fe_pipeline.geometry.bodies import (
    BendSpecimen,
    Body,
    CompactTension,
    Cylinder,
    FlatPlate,
    StiffenedPanel,
    WeldedJoint,
)
from fe_pipeline.geometry.space import X, Y, Z
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook import StressProfile
from fe_pipeline.units import Floats, Force, Mask, Stress

PAD = 0.08
"""The width of a roller's contact, as a share of the specimen's."""


class FaceStress(StressProfile):
    """The stress that the uncracked body has normal to the crack, at positions along one of the specimen's axes."""

    axis: Literal["x", "y", "z"] = "x"

    def __call__(self, points: Floats) -> Floats:
        along, (position, stress) = points[:, "xyz".index(self.axis)], self.samples()
        slack = 1e-3 * np.ptp(position)
        if along.min() < position[0] - slack or along.max() > position[-1] + slack:
            raise InputError(
                f"must cover the crack, which reaches {self.axis} = {along.min():.4g} to {along.max():.4g} mm",
                key="load.crack_face.position",
            )
        return np.interp(along, position, stress)


class Load(Model):
    """Loads that act together. Stresses are nominal, in MPa.

    - `tension` along y, and `shear` τxy (in a cylinder, from torque)
    - `bending` in the plane: the stress at the −x edge; in a cylinder, at the crack
    - `plate_bending`: the stress at the +z face
    - `pressure`: inside a cylinder, and on a crack open to it; on a plate's +z face, carried by the two ends
    - `force` in N, on a compact-tension or bend specimen
    - `crack_face`: a pressure on the faces, uniform or a profile, such as the residual stress of the uncracked body
    """

    tension: Stress = 0.0
    shear: Stress = 0.0
    bending: Stress = 0.0
    plate_bending: Stress = 0.0
    pressure: Stress = 0.0
    force: Force = 0.0
    crack_face: Stress | FaceStress = 0.0

    @property
    def acting(self) -> set[str]:
        return {name for name in type(self).model_fields if getattr(self, name)}

    def check(self, body: Body) -> None:
        """Refuse a load that the body or its model cannot take."""
        allowed = {"tension", "shear", "bending", "plate_bending", "pressure"}
        if isinstance(body, CompactTension | BendSpecimen):
            allowed = {"force"}
        elif isinstance(body, WeldedJoint):
            allowed = {"tension", "plate_bending"} | ({"bending"} if body.model == "solid" else set())
        elif isinstance(body, Cylinder | StiffenedPanel):
            allowed -= {"plate_bending"}
        elif body.model.startswith("plane"):
            allowed -= {"plate_bending", "pressure"}
        choices = ", ".join(sorted(allowed | {"crack_face"}))
        for name in sorted(self.acting - allowed - {"crack_face"}):
            raise InputError(f"a {body.model} model of a {body.shape} cannot take it; use {choices}", key=name)
        if self.pressure and isinstance(body, FlatPlate | StiffenedPanel) and body.holes:
            raise InputError("a plate with `holes` cannot take it, as its ends would not balance it", key="pressure")
        profile = self.crack_face
        if isinstance(profile, FaceStress) and profile.axis == "z" and body.model != "solid":
            linear = body.model == "shell" and len(profile.samples()[0]) == 2
            if not linear:
                remedy = "give two points, or use a solid model" if body.model == "shell" else "use a solid model"
                raise InputError(
                    f"this model cannot follow that profile through its thickness; {remedy}", key="crack_face.axis"
                )
        if not self.acting:
            raise InputError(f"there is no load; give one or more of {choices}")

    def on_faces(self, points: Floats) -> Floats:
        return (
            self.crack_face(points)
            if isinstance(self.crack_face, FaceStress)
            else np.full(len(points), self.crack_face)
        )

    def tractions(self, body: Body, boundary: BoundaryFacets) -> Floats:
        """(q, 3) on the body's outer surface, in the specimen's axes."""
        points, normals = boundary.points, boundary.normals
        if isinstance(body, CompactTension | BendSpecimen):
            per_thickness = self.force / (body.thickness if body.model.startswith("plane") else 1)
            return per_thickness * _contacts(body, boundary.weights, points, normals)
        x, y, z = points.T
        end = np.isclose(abs(y - boundary.arms[:, 1]), body.height / 2, rtol=1e-7) * np.round(normals[:, 1])
        if isinstance(body, Cylinder):
            return self._on_cylinder(body, points, normals, end, boundary.broad)
        if isinstance(body, WeldedJoint) and body.model != "solid":
            x, z = z, -x
        axial = self.tension - self.bending * x / (body.width / 2) + self.plate_bending * z / (body.thickness / 2)
        tractions = np.outer(end * axial, Y)
        plating = _in_plating(body, points, boundary)
        side = np.isclose(abs(x), body.width / 2, rtol=1e-7) * np.round(normals[:, 0])
        tractions += self.shear * plating[:, None] * (np.outer(end, X) + np.outer(side, Y))
        if self.pressure:
            top, bearing = plating & (normals[:, 2] > 0.5) & (z > 0), plating & (end != 0)
            tractions += self.pressure * np.outer(
                bearing * boundary.weights[top].sum() / boundary.weights[bearing].sum() - top, Z
            )
        return tractions

    def _on_cylinder(self, body: Cylinder, points: Floats, normals: Floats, end: Floats, broad: Mask) -> Floats:
        radial = (points + body.radius * Z) * [1, 0, 1]
        bore = body.radius - body.thickness / 2
        closed = self.pressure * bore**2 / (2 * body.radius * body.thickness) * (body.ends == "closed")
        axial = self.tension + closed + self.bending * radial[:, 2] / body.radius
        tractions = end[:, None] * (np.outer(axial, Y) + self.shear * np.cross(Y, radial) / body.radius)
        inside = np.einsum("ij,ij->i", normals, radial) < -0.9 * bore
        # A shell's area is its mid-surface's, and the pressure acts on the bore's.
        return tractions - normals * (self.pressure * inside * np.where(broad, bore / body.radius, 1))[:, None]


def _in_plating(body: Body, points: Floats, boundary: BoundaryFacets) -> Mask:
    """The points on the plate itself, and not on a stiffener. A shell's web reaches the plate's mid-surface."""
    if body.model == "shell":
        return abs(points[:, 2] - boundary.arms[:, 2]) < 1e-6 * body.thickness
    return abs(points[:, 2]) <= body.thickness / 2 * (1 + 1e-9)


def _contacts(body: CompactTension | BendSpecimen, weights: Floats, points: Floats, normals: Floats) -> Floats:
    """For a unit force: a cosine pressure from each pin, or a smooth one under each roller."""
    tractions = np.zeros_like(points)
    if isinstance(body, CompactTension):
        for pin, way in zip(body.pins, (Y, -Y), strict=True):
            near = np.linalg.norm((points - pin)[:, :2], axis=1) < 0.13 * body.width
            push = near * np.maximum(-normals @ way, 0)
            tractions -= normals * (push / (weights @ push**2))[:, None]
        return tractions
    for roller, share in zip(body.rollers, (-1, 0.5, 0.5), strict=True):
        apart = np.minimum(abs(points[:, 1] - roller[1]) / (PAD * body.width), 0.5)
        push = np.cos(np.pi * apart) ** 2 * np.isclose(points[:, 0], roller[0]) * (abs(normals[:, 0]) > 0.5)
        tractions[:, 0] += share * push / (weights @ push)
    return tractions
