"""The flaws of a `growth` case that may lie anywhere in a plate's wall: how they are grown, and what became of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_pipeline.failure.neighbours import Group
from fe_pipeline.fatigue.growth import Geometry
from fe_pipeline.fatigue.growth.in_wall import start_of, wall_geometry
from fe_pipeline.fatigue.growth.life import Grown
from fe_pipeline.fatigue.growth.merging import Member, first_to_end, grow_together
from fe_pipeline.geometry.flaws import Extent
from fe_pipeline.report import Table
from fe_pipeline.studies.flaw.reported import Plate, Reported, extent_of, extent_row
from fe_pipeline.studies.growth.tables import GrowthTables

Grower = Callable[..., Grown]
"""Grows cracks in a geometry, from the start that the other arguments give to `grow`."""


def members_of(case: GrowthTables, plate: Plate, grow: Grower) -> list[Member]:
    """The crack and the other flaws of a `case` that may hold samples, and then those that they merge into.

    `plate` is its detail at the medians.
    """
    assert isinstance(case.detail, Plate)
    flaws = [extent_of(case.detail, case.crack.whole_length(False), case.crack.second)]
    flaws += [each.extent(plate.thickness) for each in case.flaws]

    def alone(flaw: Extent, born: Any) -> Grown:
        return grow(geometry_at(plate, case.load.bending_ratio, flaw.position), **start_of(flaw), born=born)

    return grow_together([each.enlarged(case.crack.sizing_error) for each in flaws], alone)


def geometry_at(plate: Plate, bending_ratio: float, position: Any = 0.0) -> Geometry:
    """The plate reaches as far as the edge nearer a `position` in mm. That is cut to two figures, to share tables."""
    width = plate.width - 2 * float(np.abs(position).max())
    if width < plate.width:
        unit = 10 ** (np.floor(np.log10(width)) - 1)
        width = float(np.floor(width / unit) * unit)
    anywhere = {"ligament": None} if hasattr(plate, "ligament") else {}
    return wall_geometry(plate.model_copy(update={"width": width} | anywhere), bending_ratio)


@dataclass(frozen=True)
class Fate:
    """A `flaw` as it is when it is `born`, and the cycle at which it `ends`, or `merges` into another."""

    flaw: Group
    born: float
    ends: float
    merges: bool


@dataclass(frozen=True)
class Fates:
    """Of each flaw at the medians, and the one of them that ends `first`."""

    reported: Reported
    each: tuple[Fate, ...]
    first: Fate

    @classmethod
    def of(cls, reported: Reported, members: Sequence[Member]) -> Self:
        names, fates = [each.names for each in reported.flaws], []
        for number, member in enumerate(members):
            if member.parents is not None:
                names.append(sum((names[each] for each in member.parents[0]), ()))
            own = member.extent.recharacterised()
            sizes: Any = {key: np.ravel(value)[0] for key, value in vars(own).items()}
            merges = bool(np.isfinite(member.absorbed).item())
            ends = (member.absorbed if merges else member.life).item()
            fates.append(Fate(Group(names[number], replace(own, **sizes)), member.born.item(), ends, merges))
        return cls(reported, tuple(fates), fates[first_to_end(members)[0]])

    def life_of(self, name: str) -> float:
        """The cycles that a reported flaw lasts, alone or in what it merges into."""
        return next(each.ends for each in self.each if name in each.flaw.names and not each.merges)

    def rows(self) -> list[dict[str, Any]]:
        """As `results.json` has them. The life of one that does not end first is as if it were alone from then."""
        return [
            extent_row(each.flaw) | {"born": each.born, "merges" if each.merges else "life": each.ends}
            for each in self.each
        ]

    def sentence(self, span: Callable[[float], str]) -> str:
        """Which flaw the life is of. `span` puts cycles into words."""
        first = self.first
        if len(first.flaw.names) > 1:
            when = f"after {span(first.born)}" if first.born else "from the start"
            return f"That crack is {first.flaw.name}, which interact {when} and are then {first.flaw.extent}."
        rank = f", the worst of {len(self.reported.flaws)} flaws" * (len(self.reported.flaws) > 1)
        return f"That is {first.flaw.name!r}{rank}, assessed as {first.flaw.extent}."

    def table(self, span: Callable[[float], str]) -> Table:
        def end(fate: Fate) -> str:
            if fate.merges:
                return f"merges after {span(fate.ends)}" if fate.ends else "merges at once"
            return "never ends" if np.isinf(fate.ends) else f"ends after {span(fate.ends)}"

        rows = [[each.flaw.name, str(each.flaw.extent), end(each)] for each in self.each]
        return Table("The flaws, each as if alone until it interacts with another", ["Flaw", "Starts as", "It"], rows)
