"""K along each front of a solved model, by both methods, with an estimate of its error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.materials import Material
from fe_pipeline.meshing.cracked import CrackMesh, MeshedFront
from fe_pipeline.sif.correlation import correlate
from fe_pipeline.sif.integral import integrate
from fe_pipeline.sif.mesh_error import energy_release_lost
from fe_pipeline.sif.tip_field import TipField, continuum_field, shell_fields
from fe_pipeline.submodel.crack_faces import FacePressure
from fe_pipeline.units import Floats

Method = Literal["displacement_correlation", "interaction_integral"]
METHODS: tuple[Method, ...] = ("displacement_correlation", "interaction_integral")

ROSETTE_ERROR = 0.011
"""The rosette's own error, over the square of the angle of its sectors."""
CURVE_ERROR = 0.06
"""By how much both methods are low on a curved front, over the square of the largest angle that one cell spans."""
MESH_SHARE = 1.5
"""The relative error of K for a unit relative indicator of `mesh_error`. docs/cracks.md shows how it fares."""
AT_A_SURFACE = 2.0
"""The factor on the shared error of a curved front that ends at a free surface, near which K converges slowly."""
SHELL_DRIFT = 0.006
"""A shell's error for each ring that lies outside the band, times the square of the angle of its sectors."""
BETWEEN = np.sin(np.linspace(0, np.pi / 2, 16)) ** 2
"""Shares of a curved front's length at which a transfer function also holds K; closer where a flat ellipse bends."""


def between_angles(half_length: float, half_height: float) -> Floats:
    """The parametric angles, in degrees, of the points `BETWEEN` on half an ellipse with those semi-axes."""
    angles = np.linspace(0, np.pi, 181)
    speed = np.hypot(half_length * np.sin(angles), half_height * np.cos(angles))
    arc = np.r_[0, np.cumsum(speed[1:] + speed[:-1])]
    return np.degrees(np.interp(BETWEEN * arc[-1], arc, angles))


@dataclass(frozen=True)
class FrontFactors:
    """One front's results at its k `points`, in order along it, for c load cases.

    `correlation` and `integral` (k, 3, c) are K_I, K_II and K_III in MPa √mm; `T` (k, c) is in MPa and `J` in N/mm.
    `shared_error` (k, c), in MPa √mm, is the part of the error that the gap between the methods cannot show: that of
    the mesh, of the choice of domain, and of any cut boundary. `middle` is the point at which the front's direction
    has turned half-way: the deepest point of a surface crack.
    """

    points: Floats
    correlation: Floats
    integral: Floats
    T: Floats
    J: Floats
    shared_error: Floats
    model: Literal["plane", "shell", "solid"]
    straight: bool
    closed: bool
    poisson_ratio: float
    middle: int

    def K(self, method: Method = "displacement_correlation") -> Floats:
        return self.correlation if method == "displacement_correlation" else self.integral

    def error(self, method: Method = "displacement_correlation") -> Floats:
        """A bound on the size of the error of (K_I, K_II, K_III) at each point, (k, c), in MPa √mm.

        It serves either `method`. The whole gap between them counts against each, since the integral is the closer on
        a straight front, and correlation where a front bends sharply.
        """
        return self.shared_error + np.linalg.norm(self.correlation - self.integral, axis=1)

    def relative_error(self, method: Method = "displacement_correlation") -> Floats:
        """The front's error over its largest K, (c): at the worst point, or of a straight front's `three_points`.

        Where a front meets a free surface the singularity is not of square-root type, so K there has no true value to
        miss, and the two points at each such end are left out.
        """
        error, size = self.error(method), np.linalg.norm(self.K(method), axis=1).max(axis=0)
        if self.model == "solid" and self.straight:
            gap = np.linalg.norm(self.three_points(METHODS[0]) - self.three_points(METHODS[1]), axis=1)
            error = self._weights @ self.shared_error + gap
        elif self.model == "solid" and not self.closed:
            error = error[2:-2]
        return error.max(axis=0) / np.maximum(size, np.finfo(float).tiny)

    def three_points(self, method: Method = "displacement_correlation") -> Floats:
        """As a transfer function holds it: (3 points, 3 modes, c).

        A straight front gives the straight line that fits K through the thickness, at both surfaces and the middle.
        In a solid that is turned to its plane-stress equivalent, √(1 − ν²) K. A curved front gives the first point
        inside each end, and its middle.
        """
        values = self.K(method)
        if self.model != "solid":
            return np.broadcast_to(values, (3, *values.shape[1:]))
        if not self.straight:
            return values[[1, self.middle, -2]]
        across = np.linalg.norm(self.points - self.points[0], axis=1)
        across = 2 * across / across[-1] - 1
        mean = np.tensordot(self._weights, values, 1)
        # The integral's values are means about each point, so their first moment is exact; correlation's are samples.
        spread = self._weights @ across**2 if method == "displacement_correlation" else 1 / 3
        slope = np.tensordot(self._weights * across, values - mean, 1) / spread
        equivalent = np.array([np.sqrt(1 - self.poisson_ratio**2)] * 2 + [1])[:, None]
        return np.array([mean - slope, mean, mean + slope]) * equivalent

    def between(self, method: Method = "displacement_correlation") -> Floats:
        """K_I (p, c) at `BETWEEN` on a curved front, without the two points at each end, where K has no true value."""
        along = np.r_[0, np.linalg.norm(np.diff(self.points[2:-2], axis=0), axis=1).cumsum()]
        return np.column_stack([np.interp(BETWEEN * along[-1], along, K) for K in self.K(method)[2:-2, 0].T])

    def halves(self, method: Method = "displacement_correlation") -> Floats:
        """Of a closed front in the plane y = 0: (the halves towards +z and −z, points, 3 modes, c).

        The points are an end, the middle and the other end, and then those at `BETWEEN`.
        """
        plane = self.points[:, ::2]
        axes = np.ptp(plane, axis=0) / 2
        along, across = ((plane - plane.min(axis=0)) / axes - 1).T
        known, wanted = np.degrees(np.arctan2(across, along)), np.outer([1, -1], [0, 90, 180, *between_angles(*axes)])
        return np.apply_along_axis(lambda K: np.interp(wanted, known, K, period=360), 0, self.K(method))

    @property
    def _weights(self) -> Floats:
        lengths = np.linalg.norm(np.diff(self.points, axis=0), axis=1)
        return np.convolve(lengths, [0.5, 0.5]) / lengths.sum()

    def with_error(self, relative: Floats) -> "FrontFactors":
        """With a further relative error, one for each load case."""
        return replace(self, shared_error=self.shared_error + relative * np.linalg.norm(self.integral, axis=1))


def largest_error(fronts: Sequence[FrontFactors], method: Method) -> float:
    """The largest estimated error by `method` on any of the `fronts`, of one load case, as a share of the largest K."""
    sizes = np.array([np.linalg.norm(front.K(method), axis=1).max() for front in fronts])
    errors = np.array([front.relative_error(method)[0] for front in fronts])
    return float((errors * sizes).max() / max(sizes.max(), np.finfo(float).tiny))


def front_factors(
    cracked: CrackMesh[Any],
    u: Floats,
    material: Material,
    *,
    plane_strain: bool = False,
    pressure: FacePressure | None = None,
) -> tuple[FrontFactors, ...]:
    """From displacements (nodes, dofs, load cases), and the `pressure` that was on the crack's faces."""
    mesh = cracked.mesh
    if isinstance(mesh, ShellMesh):
        return tuple(_of_shell(mesh, front, u, material, pressure) for front in cracked.fronts)
    fields = [continuum_field(mesh, front, u, material, plane_strain) for front in cracked.fronts]
    if not fields:
        return ()
    found = []
    for field, lost in zip(fields, energy_release_lost(cracked, u, fields[0].elasticity), strict=True):
        factors = _of_field(field, pressure, material)
        size = np.linalg.norm(factors.integral, axis=1)
        length = np.linalg.norm(np.diff(field.stations, axis=0), axis=1).sum() if field.solid else 1.0
        # δK = E′ δJ / 2K, and where K is nearly nil, no more than √(E′ δJ).
        squared = MESH_SHARE * field.elasticity.modulus * lost / length
        typical = np.sqrt((size**2).mean(axis=0))
        mesh_error = squared / np.maximum(2 * typical + np.sqrt(squared), np.finfo(float).tiny)
        turn = np.linalg.norm(np.diff(field.front.frames[::2, 0], axis=0), axis=1).max(initial=0)
        tube = (ROSETTE_ERROR * (2 * np.pi / field.front.sectors) ** 2 + CURVE_ERROR * turn**2) * size
        factor = AT_A_SURFACE if field.solid and not (factors.straight or factors.closed) else 1.0
        found.append(replace(factors, shared_error=factor * (factors.shared_error + mesh_error + tube)))
    return tuple(found)


def _of_field(field: TipField, pressure: FacePressure | None, material: Material) -> FrontFactors:
    integrals, advance = integrate(field, pressure), field.front.frames[::2, 0]
    straight = bool(advance[0] @ advance[-1] > 0.99) and not field.front.closed
    return FrontFactors(
        points=field.stations,
        correlation=correlate(field),
        integral=integrals.K,
        T=integrals.T,
        J=integrals.J,
        shared_error=np.linalg.norm(integrals.spread, axis=1),
        model="solid" if field.solid else "plane",
        straight=straight,
        closed=field.front.closed,
        poisson_ratio=material.poisson_ratio,
        middle=int(np.argmax(advance @ (advance[0] - advance[-1]) < 1e-6)),
    )


def _of_shell(
    mesh: ShellMesh, front: MeshedFront, u: Floats, material: Material, pressure: FacePressure | None
) -> FrontFactors:
    """At one surface, the mid-surface and the other surface."""
    at_tip = (mesh.corners == front.nodes[0]).any(axis=1).argmax()
    material = mesh.part_materials(material)[mesh.part[at_tip]]
    membrane_field, bending_field, arm = shell_fields(mesh, front, u, material)
    linear_part = None if pressure is None else lambda points: (pressure(points + arm) - pressure(points - arm)) / 2
    parts = []
    for field, load in ((membrane_field, pressure), (bending_field, linear_part)):
        assert field.band is not None
        outside = front.ring.max() - field.band[0]
        drift = SHELL_DRIFT * outside * (2 * np.pi / front.sectors) ** 2
        parts.append(_of_field(field, load, material).with_error(np.full(u.shape[2], drift)))
    membrane, bending = parts
    level = np.array([-1.0, 0.0, 1.0])[:, None]
    shares = np.stack([level, level, 1 - level**2], axis=1)
    integral = membrane.integral + shares * bending.integral
    compliance = np.array([1, 1, 1 + material.poisson_ratio])[:, None] / material.youngs_modulus
    return replace(
        membrane,
        points=membrane.points + level * arm,
        correlation=membrane.correlation + shares * bending.correlation,
        integral=integral,
        T=membrane.T + level * bending.T,
        J=(compliance * integral**2).sum(axis=1),
        shared_error=np.repeat(membrane.shared_error + bending.shared_error, 3, axis=0),
        model="shell",
        middle=1,
    )
