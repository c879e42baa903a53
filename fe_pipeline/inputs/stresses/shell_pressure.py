"""The table [sea.local_loads]: the stress that the sea's pressure gives a detail on the shell."""

from typing import Annotated, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.local_loads import LocalLoads
from fe_pipeline.loads.local_responses import usual_splash_zone
from fe_pipeline.submodel.fluid_loads import Girth, girth_share
from fe_pipeline.units import Length, measured_in


class ShellPressure(LocalLoads):
    """Local loads for a detail that has no model of its hull, and so no tanks."""

    position: tuple[Length, Length] = Field(description="The detail's [y, z] on the shell, from the keel")
    coefficient: Annotated[float, measured_in("MPa/MPa")] = Field(
        description="Its stress per unit of pressure from outside, as '0.4 MPa/kPa'"
    )

    @model_validator(mode="after")
    def _no_tanks(self) -> Self:
        if self.tanks:
            raise InputError("need a hull; give sea.mean, and a coefficient of vertical_acceleration", key="tanks")
        return self

    def influence(self, cases: LocalCases, condition: str) -> dict[str, float]:
        """The stress in MPa per unit of each of the load `cases` that acts in a loading `condition`."""
        (y, z), draught, ship = self.position, cases.draughts[condition], cases.ship
        shares = {"": max(1 - z / draught, 0.0)}
        if ship:
            if abs(y) > 0.505 * ship.breadth or z < 0:
                raise InputError(
                    "lies outside the ship's breadth, or under her keel; correct it", key="local_loads.position"
                )
            splash = self.splash_zone or usual_splash_zone(ship)
            for point in get_args(Girth):
                out = np.clip(2 * y / ship.breadth, -1, 1) * (-1 if point.startswith("starboard") else 1)
                shares[point] = float(girth_share(point, out, np.array(z), draught, splash))
        return {name: self.coefficient * shares[part] for name, part in cases.parts(condition).items()}
