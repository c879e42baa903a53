"""A site: one crack, laid into a structure. Nothing that follows needs to know how it was asked for."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from fe_pipeline.geometry.crack_series import CrackSeries
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.path_surroundings import round_path
from fe_pipeline.geometry.space import X
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.geometry.surroundings import Surroundings
from fe_pipeline.sif.net_section import NetSection, net_section
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class Site:
    """One crack of the series `cracks`, at a `location`. Its `length` and any `depth` are in mm.

    `placed` is what the meshers need, `section` the ligament for Lr, and `surroundings` what picks a handbook solution.
    `detail` names the one in which it lies, and a crack `at_joint` starts from a hot spot at one of its welds.
    """

    location: Location
    cracks: CrackSeries
    length: float
    placed: PlacedCrack
    section: NetSection
    depth: float | None = None
    surroundings: Surroundings = field(default_factory=Surroundings)
    detail: str | None = None
    at_joint: bool = False

    @classmethod
    def of(
        cls,
        structure: Structure,
        location: Location,
        cracks: CrackSeries,
        length: float,
        *,
        axis: Floats | None = X,
        origin: Origin | None = None,
    ) -> Self:
        """Lay the one of the `cracks` that has this `length`, in mm, into the `structure` at a `location`.

        `axis` is the unit vector along the ship, which gives a crack its default direction. It is None for a structure
        that is no ship. A crack that has moved on to another member has its `origin` there.
        Raises `InputError` if the crack does not fit.
        """
        location = location.placed(structure)
        origin = origin or cracks.origin(structure, location, axis)
        placed, depth = cracks.lay(structure, origin, length), cracks.depth(length)
        around, across = (
            round_path(structure, placed)
            if placed.path
            else (Surroundings.of(structure, origin, placed, length), length)
        )
        section = net_section(around, placed.thickness, across, depth, cracks.panel_width, cracks.below_face)
        detail = next((each.name for each in structure.details if each.holds(origin.frame.origin)), None)
        at_joint = (spot := location.spot(structure)) is not None and spot.joint is not None
        return cls(location, cracks, length, placed, section, depth, around, detail, at_joint)

    def section_at(self, length: float, depth: float | None) -> NetSection:
        """That of a crack of another `length` and `depth`, in mm, in the same surroundings."""
        cracks = self.cracks
        below = None if depth is None else cracks.below_face
        return net_section(self.surroundings, self.placed.thickness, length, depth, cracks.panel_width, below)

    @property
    def member(self) -> str:
        """The name of the plate or stiffener in which it lies."""
        return self.placed.member or self.placed.part

    @property
    def tips(self) -> int:
        """How many ends of its length advance: 1 from a mouth, and otherwise 2."""
        return 1 if self.surroundings.on_edge else 2

    @property
    def at_weld(self) -> bool:
        """Whether it lies in a weld or at its toe, or has run across a member that is welded to its plating."""
        if self.cracks.below_face or getattr(self.location, "weld_features", None):
            return True
        members = np.array(self.surroundings.supports[1:-1])
        start, end = (0.0, self.length) if self.surroundings.on_edge else (-self.length / 2, self.length / 2)
        return self.at_joint or bool(self.placed.fillets or ((members >= start) & (members <= end)).any())

    @property
    def series(self) -> tuple[str, str]:
        """The names of its location and of its series, which the other sizes of this crack share."""
        return self.location.name, self.cracks.label

    def row(self) -> dict[str, Any]:
        """Where it lies, as `results.json` has it: at its centre or mouth, with vectors along it and normal to it."""
        placed, (along, across, _) = self.placed, self.placed.frame.axes
        names = {"location": self.location.name, "member": self.member, "crack": self.cracks.label}
        sizes = {"length": self.length, "thickness": placed.thickness}
        sizes |= {"ligament": self.cracks.below_face} if self.cracks.below_face else {}
        return names | sizes | {"position": placed.frame.origin, "direction": along, "normal": across}

    def __str__(self) -> str:
        return f"the {self.length:g} mm {self.cracks.label} crack at {self.location.name!r}"
