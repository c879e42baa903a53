"""What a crack's solution needs before loads on plating are combined with the girder's own."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import X
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

_UNDER_FACE_PRESSURE = {
    "K": "K_residual",
    "K_between": "K_residual_between",
    "opening_area": "opening_area_residual",
    "opening_width": "opening_width_residual",
}


def as_loaded(transfer: TransferFunction, parent: GlobalModel, site: Site) -> TransferFunction:
    """The `transfer` function of a `site` in the solved model `parent`, ready for the sea's loads.

    The girder loads that a load case brings with it are taken out at the crack, and liquids press on its faces.
    """
    separated = mixed(transfer, transfer.load_cases, parent.separation(site.placed.frame.origin[:1])[0])
    return with_face_pressure(separated, parent.surface_loads, site.placed)


def with_face_pressure(transfer: TransferFunction, loads: Mapping[str, object], crack: PlacedCrack) -> TransferFunction:
    """With the pressure that the `loads`, by load case, put on the faces of the `crack` whose function it is."""
    pressures = np.array([face_pressure(loads.get(name), crack) for name in transfer.load_cases])
    changes: dict[str, Floats] = {}
    for name, unit in _UNDER_FACE_PRESSURE.items() if pressures.any() else ():
        if getattr(transfer, name, None) is not None and (own := getattr(transfer, unit)) is not None:
            changes[name] = getattr(transfer, name) + np.einsum("c,s...->sc...", pressures, own)
    return replace(transfer, **changes)  # type: ignore[arg-type]


def face_pressure(load: object, crack: PlacedCrack) -> float:
    """In MPa per unit of a `load`: that on the surface to which a `crack` is open, or the mean of the two."""
    if not isinstance(load, FluidLoad) or any(front.closed for front in crack.fronts):
        return 0.0
    faces = load.on_faces(crack.frame.to_outer(crack.stress_point), crack.frame.axes[2])
    return sum(pressure * (0.5 if crack.through else side == 0) for side, _, pressure in faces)


def plating_at(structure: Structure, crack: PlacedCrack) -> tuple[Floats, Floats]:
    """A point (3) and the normal (3) of the plating in which a `crack` lies, or on which its stiffener stands."""
    point = crack.frame.to_outer(crack.stress_point)
    own = [each for each in structure.stiffeners if each.name == crack.part]
    if not own:
        return point, crack.frame.axes[2]
    feet = [each.frame.to_outer(np.clip(each.frame.to_local(point)[0], 0, each.length) * X) for each in own]
    nearest = int(np.linalg.norm(np.array(feet) - point, axis=1).argmin())
    return feet[nearest], own[nearest].frame.axes[2]
