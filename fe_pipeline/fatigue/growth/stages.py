"""The stages through which a crack grows, and the events between them.

Within a stage the crack keeps its kind and K is smooth. It leaves where the stage's table ends, and is recharacterised
for the next at once: no credit is taken for the cycles that it spends between the two.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from fe_pipeline.failure.ligament import reference_stress
from fe_pipeline.fatigue.growth.integration import CyclicStress, Passage, grow_part_through, grow_through
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.tables import RATE_FACTOR, PartThroughTable, ThroughTable, difference, ligaments_of
from fe_pipeline.units import Floats, Values

_ALIKE = 0.005
"""Waves that give a crack the same K and σref within this are one, and stresses that add within it are parallel."""

Sizes = tuple[Floats, ...]
"""Columns (samples, 1) in mm: the length, the depth, and any further sizes that a kind of stage has."""


@dataclass(frozen=True)
class Event:
    """Something that befalls a crack. `name` is for case files and results, and `words` follow "it" in a sentence."""

    name: str
    words: str


BREAKTHROUGH = Event("breakthrough", "breaks through")
LEAK = Event("leak", "can leak")


@dataclass(frozen=True)
class Stage:
    """A stretch of growth by one `table`. Its `events` happen as the crack leaves it.

    `entry(lengths, depths)` gives the sizes with which the crack starts here, from those with which it left the stage
    before; without it, the crack keeps them but is no shorter than the table. The table's lengths are the stage's own,
    and `behind` mm are added to them for the members that the crack has already severed. A through crack with a
    `front_length`, in mm, has its toughness adjusted to that. A `buried` one does not show at any surface. One that is
    `narrow` also leaves a part-through stage at the table's greatest length. One with `most_steps` takes a
    quarter of the steps that are asked for, and no more than that.

    A crack with further sizes subclasses it, for `grow` and `values`.
    """

    table: ThroughTable | PartThroughTable
    name: str = ""
    events: tuple[Event, ...] = ()
    _: KW_ONLY
    entry: Callable[[Floats, Floats], Sizes] | None = None
    behind: float = 0.0
    front_length: float | None = None
    buried: bool = False
    narrow: bool = False
    most_steps: int | None = None

    @property
    def is_through(self) -> bool:
        return isinstance(self.table, ThroughTable)

    def entered(self, lengths: Floats, depths: Floats, *further: Floats) -> Sizes:
        """Its own sizes, for cracks that left the stage before with these whole `lengths` and other sizes."""
        if self.entry is not None:
            return self.entry(lengths, depths)
        least = self.table.lengths[0] if isinstance(self.table, ThroughTable) else 0.0
        return np.maximum(lengths - self.behind, least), depths

    def count_of(self, steps: int) -> int:
        """How many it takes of the `steps` that are asked for."""
        return steps if self.most_steps is None else min(max(steps // 4, 8), self.most_steps)

    def grow(self, law: Law, loading: CyclicStress, start: Sizes, finals: tuple[Values, Values], steps: int) -> Passage:
        """From its own sizes at the `start` to its end, or to its own final length or depth in mm."""
        if isinstance(self.table, ThroughTable):
            return grow_through(self.table, law, loading, start[0], finals[0], steps, self.count_of(steps))
        return grow_part_through(
            self.table, law, loading, (start[0], start[1]), finals, steps, self.narrow, self.count_of(steps)
        )

    def values(self, passage: Passage) -> tuple[Floats, Floats]:
        """The tabulated (quantities, points, samples, nodes) on a `passage`, and the sizes whose root K is over."""
        if isinstance(self.table, ThroughTable):
            return self.table.at(passage.lengths), passage.lengths
        return self.table.at(passage.lengths, passage.depths), passage.depths

    def front_lengths(self, passage: Passage) -> Values | None:
        """In mm, at the nodes of a `passage`; or None where the toughness is taken as it is given."""
        return self.front_length if isinstance(self.table, ThroughTable) else self.table.tips[1] * passage.lengths

    def at_points(self, points: slice) -> Self:
        """With only these of its table's points."""
        return replace(self, table=replace(self.table, values=np.ascontiguousarray(self.table.values[:, points])))


def broken_through(gain: float, lengths: Floats, depths: Floats) -> Sizes:
    """The `entry` of a crack that has broken through, and has gained so many mm in length."""
    return lengths + gain, depths


@dataclass(frozen=True)
class Geometry:
    """What a crack grows in: its `stages`, in order. `through` and `part_through` are the first table of each kind.

    Given those two, it starts in `part_through`, if there is one. At the last depth of that it breaks through and gains
    half the thickness at each tip, as in BS 7910. `Geometry.of` takes any stages.
    """

    through: ThroughTable | None
    part_through: PartThroughTable | None = None
    stages: tuple[Stage, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        part, stages = self.part_through, []
        if part is not None:
            stages.append(Stage(part, "part-through", (BREAKTHROUGH, LEAK)))
        if self.through is not None:
            stages.append(Stage(self.through, "through"))
        if self.through is not None and part is not None:
            front = part.tips[0] * part.thickness
            stages[1] = replace(stages[1], entry=partial(broken_through, front / 2), front_length=front)
        object.__setattr__(self, "stages", tuple(stages))

    @classmethod
    def of(cls, *stages: Stage) -> Self:
        """Of these `stages`, whose tables hold the same quantities."""
        tables = [stage.table for stage in stages]
        geometry = cls(
            next((table for table in tables if isinstance(table, ThroughTable)), None),
            next((table for table in tables if isinstance(table, PartThroughTable)), None),
        )
        object.__setattr__(geometry, "stages", stages)
        return geometry

    @classmethod
    def breaking_through(cls, part: PartThroughTable, through: ThroughTable) -> Self:
        """A crack that starts in `part` and goes on in `through`.

        Breaking through does not ease a crack's ends, and a weld's toe goes on raising K there. So the through crack's
        K is never less than that at the ends of the deepest part-through crack of its length.
        """
        values = np.tile(through.values, (1, part.values.shape[1] // through.values.shape[1], 1))
        deepest = np.full(len(through.lengths), part.depths[-1])
        ends = part.at(through.lengths, deepest)[0, ::2] * np.sqrt(deepest / through.lengths)
        if through.values.shape[1] < len(values[0]):  # The further pairs are not at the ends.
            ends = ends[:1]
        values[0, ::2] = np.where(ends > 0, np.maximum(values[0, ::2], ends), values[0, ::2])
        values[0, 1::2] = np.where(ends < 0, np.minimum(values[0, 1::2], ends), values[0, 1::2])
        return cls(replace(through, values=values), part)

    @cached_property
    def waves(self) -> tuple["Geometry", ...]:
        """The crack in each distinct wave that may fail it, at one pair of points."""
        count = self.stages[0].table.values.shape[1] // 2
        found = [self] if count == 1 else []
        for pair in range(1, count):
            wave = Geometry.of(*(stage.at_points(slice(2 * pair, 2 * pair + 2)) for stage in self.stages))
            if all(difference(wave._sampled, each._sampled) > _ALIKE for each in found):
                found.append(wave)
        return tuple(found)

    @cached_property
    def is_parallel(self) -> bool:
        """Whether the σref of the static loads and of the cycles add as signed numbers, at one pair of points."""
        if len(self._sampled) <= RATE_FACTOR:
            return True
        stresses = ligaments_of(self._sampled[:, 0])
        cyclic, *static = stresses / np.maximum(reference_stress(stresses), 1e-300)[..., None, None]
        for each in static:
            half = np.copysign(0.5, (each * cyclic).sum(axis=(-2, -1), keepdims=True)) * each
            if max(abs(reference_stress(cyclic + sign * half) - 1 - sign / 2).max() for sign in (1, -1)) > _ALIKE:
                return False
        return True

    @cached_property
    def _sampled(self) -> Floats:
        """The values at some of the nodes of every table: (quantities, points, nodes)."""
        tables = (stage.table.values for stage in self.stages)
        return np.concatenate([each.reshape(*each.shape[:2], -1)[..., ::11] for each in tables], axis=-1)
