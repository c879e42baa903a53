"""The [load_cases] table: the unit loads on a hull's global model."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, leave_out, warn
from fe_pipeline.geometry.container_ship import ContainerShip
from fe_pipeline.geometry.girder_stress import HELD_ENDS, Warping, is_open
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.space import Y
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.loads.rao import STANDARD_LOADS
from fe_pipeline.model import Model
from fe_pipeline.studies.cracked.hulls import AnyHull
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS, UNIT_MOMENTS, EndShear, HeldTorsion
from fe_pipeline.submodel.parent import NodalLoad
from fe_pipeline.submodel.surface_loads import LocalLoad
from fe_pipeline.units import Length


class LoadCases(Model):
    """Besides the two bending moments: further `girder` loads, and `local` loads on plating.

    A local load brings all the girder loads with it, to take out again what it adds to them.
    `torsion_axis` is the height about which the sea's torsion is taken, and so at which its horizontal shear acts.
    """

    girder: tuple[Literal["torsion", "vertical_shear", "horizontal_shear"], ...] = ()
    local: tuple[LocalLoad, ...] = ()
    torsion_axis: Length | None = None
    warping: Warping | None = Field(default=None, description="Which of the model's ends may not warp under torsion.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {"torsion", "horizontal_shear"} <= set(self.girder) and self.torsion_axis is None:
            raise InputError("add the height z about which the RAO of torsion is taken", key="torsion_axis")
        if self.warping and "torsion" not in self.girder:
            raise InputError('is for torsion; add girder = ["torsion"], or remove it', key="warping")
        taken = {*GIRDER_LOADS, "residual"}
        for number, load in enumerate(self.local, 1):
            if load.name in taken:
                raise InputError(f"{load.name!r} is taken; choose another", key=f"local[{number}].name")
            taken.add(load.name)
        return self

    def _girder(self, loaded: bool) -> list[str]:
        return [name for name in GIRDER_LOADS if name in (*UNIT_MOMENTS, *self.girder) or self.local or loaded]

    @property
    def units(self) -> dict[str, str]:
        """Of each load case, in their order."""
        return self.units_beside({})

    def units_beside(self, others: Mapping[str, str]) -> dict[str, str]:
        """With the units of some `others` that act on plating."""
        own = {each.name: each.unit for each in self.local}
        for name in sorted(own.keys() & others.keys()):
            raise InputError(f"{name!r} is taken by local_loads; choose another name", key="load_cases.local")
        return {name: STANDARD_LOADS[name][0] for name in self._girder(bool(others))} | own | dict(others)

    def check_on(self, hull: AnyHull) -> None:
        """Refuse a warping that the `hull` cannot be given, and name one that it needs."""
        if isinstance(hull, DeckHull):
            if self.warping and hull.load_cases:
                message = "is for our unit loads, and the deck brings its own with their supports; remove it"
                raise InputError(message, key="load_cases.warping")
        elif isinstance(hull, ContainerShip) and "torsion" not in self.girder:
            warn('a container ship is twisted by the waves; add load_cases.girder = ["torsion"], with its warping')
        elif "torsion" in self.girder and not self.warping and is_open(hull if isinstance(hull, Hull) else hull.hull()):
            leave_out(
                "the section is open, and the stress of any end that holds its warping is left out; state "
                'load_cases.warping, as "held_aft" for a model that starts at the engine room'
            )

    def on(self, structure: Structure, others: Mapping[str, NodalLoad] | None = None) -> dict[str, NodalLoad]:
        """The unit loads on a `structure`, with any `others` that act on plating."""
        loads: dict[str, NodalLoad] = {name: GIRDER_LOADS[name] for name in self._girder(bool(others))}
        twist = HeldTorsion(HELD_ENDS[self.warping]) if self.warping and self.warping != "free" else None
        if twist:
            loads["torsion"] = twist
        if "horizontal_shear" in loads:
            loads["horizontal_shear"] = EndShear(Y, self.torsion_axis, twist)
        for number, load in enumerate(self.local, 1):
            with blaming(f"load_cases.local[{number}]"):
                loads[load.name] = load.on(structure)
        return loads | dict(others or {})
