"""Elastic-plastic J and the crack-tip opening displacement, along the fronts of a plane or solid model."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.fem.plastic.continuum import ContinuumState, PlasticContinuum
from fe_pipeline.meshing.cracked import MeshedFront
from fe_pipeline.sif.integral import FrontLine, domains, face_terms
from fe_pipeline.sif.tip_field import TipField, continuum_field
from fe_pipeline.submodel.crack_faces import FacePressure
from fe_pipeline.units import Floats

_REACH = 10.0
"""The opening is extrapolated towards the tip by at most this ratio of distances."""


@dataclass(frozen=True)
class FrontIntegral:
    """At the `points` (k, 3) of one front: `J` (k) in N/mm, its range over three domains as `spread`, and `ctod` in mm.

    `inner` picks the points that have a true value: all but the two at each end of a front that meets a surface.
    """

    points: Floats
    J: Floats
    spread: Floats
    ctod: Floats
    inner: slice

    @property
    def peak(self) -> int:
        """The point of largest J."""
        return int(np.arange(len(self.J))[self.inner][self.J[self.inner].argmax()])


def front_integrals(
    model: PlasticContinuum, state: ContinuumState, fronts: tuple[MeshedFront, ...], pressure: FacePressure | None
) -> tuple[FrontIntegral, ...]:
    """Of the `fronts` of a `model` in a `state`. `pressure` is on the crack's faces at a load factor of 1."""
    forces, found = model.configurational_forces(state), []
    for front in fronts:
        u, material = state.displacements[..., None], model.law.flow.material
        field = continuum_field(model.mesh, front, u, material, not model.law.plane_stress)
        line, nodes, values = FrontLine(field), np.unique(field.cells), []
        released = np.einsum("ni,ni->n", forces[nodes], front.frames[front.place[nodes], 0, : model.mesh.dimension])
        rings = int(front.ring.max())
        # A plane rosette has many more rings, for the opening, and those at the tip are the least accurate.
        bands = domains(field) if field.solid else [(rings - 3 * each - 3, rings - 3 * each) for each in range(3)]
        for inner, outer in bands:
            weight = np.clip((outer - front.ring[nodes]) / (outer - inner), 0, 1)
            total = (line.hats[:, front.place[nodes]] * weight) @ released
            if pressure is not None:
                total += state.factors[0] * line.overlaps @ face_terms(field, line, pressure, inner, outer)[:, 4, 0]
            values.append(line.pointwise(total))
        kept = slice(2, -2) if field.solid and not front.closed else slice(None)
        found.append(FrontIntegral(field.stations, values[0], np.ptp(values, axis=0), _tip_opening(field), kept))
    return tuple(found)


def _tip_opening(field: TipField) -> Floats:
    """(stations): the opening where lines at 45° from the tip meet the faces, or NaN where the mesh cannot tell it.

    Between the corner nodes of the rings, and inside the second ring, the opening is taken as a power of the distance.
    """
    found = np.full(len(field.radii), np.nan)
    for station, (radii, jump) in enumerate(zip(field.radii[:, 3::2], field.opening[:, 3::2, :, 0], strict=True)):
        if jump[:, 1].min() <= 0:
            continue
        size, excess = np.log(jump[:, 1]), np.log(jump[:, 1] / (2 * radii))
        ring = min(max(int((excess > 0).sum()) - 1, 0), len(radii) - 2)
        power = (size[ring + 1] - size[ring]) / np.log(radii[ring + 1] / radii[ring])
        if power < 1 and (inward := -excess[ring] / (1 - power)) < np.log(_REACH):
            found[station] = np.exp(size[ring] - power * inward)
    return found
