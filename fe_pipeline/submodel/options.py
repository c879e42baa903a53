"""How large a crack's submodels are, and how fine."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.details.members import NEAR
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.model import Model
from fe_pipeline.submodel.cut import room_round
from fe_pipeline.units import PositiveLength

CELLS_TO_THE_CUT = 7.5
"""In a generated global model, between a crack and its shell submodel's cut."""
LEAST_CELLS_TO_THE_CUT = 2.5
"""In a given one. With fewer, it is too stiff to take the feedback."""
FAR = 10.0
"""In spans of a crack. A cut this far off lowers K by under 0.4 % even if it does not yield."""


class MeshOptions(Model):
    """The [mesh] table of a vessel.

    `size` is that of the global model's elements. The shell submodel is a cube of side `submodel_size`, or else is
    sized from the crack and then multiplied by `submodel_scale`, as the solid is. Each `refinement` halves the tip
    elements. Without `feedback`, the cuts are driven one way only.
    """

    size: PositiveLength | None = None
    submodel_size: PositiveLength | None = None
    submodel_scale: Annotated[float, Field(ge=0.5, le=8)] = 1.0
    refinement: Annotated[int, Field(ge=0, le=6)] = 0
    feedback: bool = True

    def shell_margin(self, span: float, thickness: float, web_depth: float, cell: float = 0.0) -> float:
        """From a crack to its shell submodel's faces, unless `submodel_size` is given. All are in mm.

        A cracked longitudinal bends as a beam, over its own bay and the next. `cell` is the size of the parent's.
        """
        coarse = min(LEAST_CELLS_TO_THE_CUT * cell, FAR * span)
        return self.submodel_scale * max(2.5 * span, 50 * thickness, 9 * web_depth, coarse)

    def margins(self, crack: PlacedCrack, cell: float = 0.0) -> tuple[float, float]:
        """From the crack to the faces of the shell submodel and of the solid, where nothing is in their way."""
        size = crack.bounds.size
        solid = self.submodel_scale * max(0.4 * crack.span, 3 * crack.thickness, 1.2 * crack.weld_footprint)
        if self.submodel_size is None:
            return self.shell_margin(crack.span, crack.thickness, crack.web_depth, cell), solid
        shell = (self.submodel_size - size) / 2
        if shell < max(least_margin(crack), 0.4 * size, 6 * crack.thickness):
            raise InputError(
                f"leaves too little room round a crack of {size:.0f} mm; make it larger", key="mesh.submodel_size"
            )
        return shell, min(solid, shell / 2)

    def cube(self, crack: PlacedCrack, cell: float = 0.0) -> Box:
        """The shell submodel in the crack's frame, before it is kept clear of obstacles and of edges."""
        centre = (crack.bounds.low + crack.bounds.high) / 2
        return Box(centre, centre).grown(crack.bounds.size / 2 + self.margins(crack, cell)[0])

    def check_room(self, structure: Structure, crack: PlacedCrack) -> None:
        """Refuse, before anything is solved, a crack that leaves no room for its submodels."""
        self.margins(crack)
        near = crack.bounds.grown(1.01 * least_margin(crack))
        room_round(structure.around(near, crack.frame, crack.body), crack.bounds, near, least_margin(crack))

    def resolving(self, sizing: Sizing, crack: PlacedCrack) -> Sizing:
        """A global model's sizing, made fine enough in a crack's submodel to take its feedback."""
        cube = self.cube(crack)
        grid = np.stack(np.meshgrid(*np.linspace(cube.low, cube.high, 9).T), axis=-1).reshape(-1, 3)
        return sizing.finer(crack.frame.to_outer(grid), self.margins(crack)[0] / CELLS_TO_THE_CUT)


def among_details(structure: Structure, crack: PlacedCrack, pressed: bool = False) -> PlacedCrack:
    """The crack with the web depth of any detail by it.

    The load that a stiffener brings to a detail is only right if the submodel holds its bays to either side. Where
    the plating is `pressed`, so it is for any frame that a stiffener passes within two of its depths of the crack.
    """
    near = [each for each in structure.details if each.bounds(crack.frame).meets(crack.bounds.grown(NEAR))]
    depths = [crack.web_depth, *(each.web_depth for each in near)]
    for each in structure.stiffeners if pressed else ():
        along, *across = each.frame.to_local(crack.frame.origin)
        passes = abs(each.frame.axes[0] @ crack.frame.axes[2]) > 0.7 and -1 < along < each.length + 1
        depths += [each.depth] * bool(passes and np.hypot(*across) < 2 * each.depth + crack.span / 2)
    return replace(crack, web_depth=max(depths))


def least_margin(crack: PlacedCrack) -> float:
    """In mm, from a crack to anything that its shell submodel cannot hold. The solid then takes half of it."""
    return max(0.2 * crack.bounds.size, 3 * crack.thickness, 2.5 * crack.weld_footprint)
