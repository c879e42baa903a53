"""Cracks that grow from stage to stage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.fatigue.growth.ageing import Ageing
from fe_pipeline.fatigue.growth.integration import FINE_STEPS, CyclicStress, Passage
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.stages import Geometry, Sizes, Stage
from fe_pipeline.fatigue.growth.tables import PartThroughTable
from fe_pipeline.units import Floats, Mask, Values


@dataclass(frozen=True)
class Leg:
    """The `nodes` of some histories that lie in one `stage`, with the `passage` in that stage's own sizes.

    The masks (samples, 1) mark the cracks that `entered` it and that `left` it, unless they failed before.
    """

    stage: Stage
    nodes: slice
    passage: Passage
    entered: Mask
    left: Mask


@dataclass(frozen=True, kw_only=True)
class Histories:
    """Cracks at a series of nodes, as arrays that broadcast to (samples, nodes), whether or not they fail on the way.

    The first `part_through` nodes have `depths`. `complete` says that the last node is the final size or the event that
    was asked for, and not the end of the solution for K. `outside` marks cracks that were smaller than a table, or of a
    shape beyond it. `legs` has the stages that any crack came to; one that is not in a stage stays as it is there.
    """

    cycles: Floats
    lengths: Floats
    depths: Floats
    part_through: int
    complete: Mask
    outside: Mask
    legs: tuple[Leg, ...] = ()

    def size_at(self, cycles: float, depth: bool = False) -> Floats:
        """(samples): the length, or the depth, after so many cycles; the last one for a crack that has ended."""
        sizes, known = np.broadcast_arrays(self.depths if depth else self.lengths, self.cycles)
        rows = np.arange(len(known))
        left = np.clip(np.count_nonzero(known <= cycles, axis=1) - 1, 0, known.shape[1] - 2)
        start, span = known[rows, left], known[rows, left + 1] - known[rows, left]
        part = np.clip((cycles - start) / np.maximum(span, 1e-30), 0, 1)
        return np.asarray(sizes[rows, left] * (sizes[rows, left + 1] / sizes[rows, left]) ** part, float)

    def legs_in(self, geometry: Geometry) -> Iterator[Leg]:
        """Its `legs`; or, if it was made without any, its part-through and its through nodes in a `geometry`."""
        yield from self.legs
        every = np.ones((1, 1), bool)
        for stage in () if self.legs else geometry.stages:
            nodes = slice(self.part_through, None) if stage.is_through else slice(0, self.part_through)
            cycles, lengths, depths = np.array(np.broadcast_arrays(self.cycles, self.lengths, self.depths))[..., nodes]
            yield Leg(stage, nodes, Passage(cycles, lengths, depths, every, every, every), every, every)


def grow(
    geometry: Geometry,
    law: Law,
    loading: CyclicStress,
    length: Values,
    depth: Values | None = None,
    *,
    final_length: Values = np.inf,
    final_depth: Values = np.inf,
    steps: int = FINE_STEPS,
    until: str | None = None,
    first_stage: ArrayLike = 0,
    further: Sequence[Values] = (),
    ageing: Ageing | None = None,
    born: Values = 0.0,
) -> Histories:
    """From the initial size to the final one, or to the end of the geometry. Sizes are numbers or columns, in mm.

    Growth also ends at the event named `until`. A `final_depth` beyond the last part-through stage is reached when the
    crack leaves that. Each crack starts in its `first_stage`, counted from 0, with any `further` sizes that this has.
    Each stage takes so many `steps`, and fewer also sum the spectrum in fewer classes. With `ageing` the stress rises.
    Cracks begin at the cycle at which they are `born`.
    """
    stages, first = geometry.stages, np.atleast_2d(np.asarray(first_stage))
    assert depth is not None or stages[0].is_through
    given: Sizes = tuple(np.atleast_2d(np.asarray(each, float)) for each in (length, depth, *further))
    lengths, depths, cycles = given[0], given[1], np.atleast_2d(np.asarray(born, float))
    going = complete = outside = np.zeros((1, 1), bool)
    legs: list[Leg] = []
    columns: list[tuple[Floats, Floats, Floats]] = []
    thickness = np.nan
    for number, stage in enumerate(stages):
        if not (entered := going | (first == number)).any() and number > first.max():
            break
        start = (given[0] - stage.behind * (first == number), *given[1:])
        if going.any():
            moved = stage.entered(lengths, depths, *(each[:, -1:] for each in legs[-1].passage.further))
            mixed = (first == number).any()
            start = tuple(np.where(going, *pair) for pair in zip(moved, start, strict=False)) if mixed else moved
        finals = np.maximum(final_length - stage.behind, 1e-9), final_depth
        under = partial(stage.grow, law, start=start, finals=finals, steps=steps)
        passage = ageing.passage(under, loading, cycles, steps) if ageing else under(loading)
        own = np.full(passage.lengths.shape, thickness) if stage.is_through else passage.depths
        found = (cycles + passage.cycles, stage.behind + passage.lengths, own)
        if not entered.all():
            held = (cycles, lengths, depths)
            found = tuple(np.where(entered, *pair) for pair in zip(found, held, strict=True))  # type: ignore[assignment]
        cycles, lengths, depths = (each[:, -1:] for each in found)

        is_deepest = not stage.is_through and all(each.is_through for each in stages[number + 1 :])
        done = passage.complete | (passage.at_end & is_deepest & np.isfinite(final_depth))
        left = entered & passage.at_end & ~done
        going = left & all(event.name != until for event in stage.events)
        complete, outside = complete | (entered & done) | (left & ~going), outside | (entered & passage.outside)
        begin = legs[-1].nodes.stop if legs else 0
        legs.append(Leg(stage, slice(begin, begin + found[0].shape[1]), passage, entered, left))
        columns.append(found)
        thickness = stage.table.thickness if isinstance(stage.table, PartThroughTable) else thickness
    cycles, lengths, depths = (side_by_side(each) for each in zip(*columns, strict=True))
    count = max((leg.nodes.stop for leg in legs if not leg.stage.is_through), default=0)
    return Histories(
        cycles=cycles,
        lengths=lengths,
        depths=depths if count else np.full((1, 1), np.nan),
        part_through=count,
        complete=complete[:, 0],
        outside=outside[:, 0],
        legs=tuple(legs),
    )


def side_by_side(blocks: Sequence[Floats]) -> Floats:
    """Arrays (..., samples or 1, nodes), joined along their nodes."""
    if len(blocks) == 1:
        return blocks[0]
    rows = np.broadcast_shapes(*(each.shape[:-1] for each in blocks))
    return np.concatenate([np.broadcast_to(each, (*rows, each.shape[-1])) for each in blocks], axis=-1)
