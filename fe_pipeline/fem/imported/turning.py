"""A user's model and its load cases in other axes. The rows of `axes` (3, 3) are the new ones, in the old."""

from dataclasses import replace

from fe_pipeline.fem.imported.model import Distribution, FeModel, LoadCase
from fe_pipeline.units import Floats


def turned_vectors(vectors: Floats, axes: Floats) -> Floats:
    """Of any shape whose last size is three or six."""
    return (vectors.reshape(-1, 3) @ axes.T).reshape(vectors.shape)


def turned_model(model: FeModel, axes: Floats) -> FeModel:
    """Each node's own axes turn with it, so supports and ties stand as they are."""
    bars, springs, masses = model.bars, model.springs, model.masses
    return replace(
        model,
        points=turned_vectors(model.points, axes),
        axes=turned_vectors(model.axes, axes),
        bars=replace(bars, side=turned_vectors(bars.side, axes), offsets=turned_vectors(bars.offsets, axes)),
        springs=replace(springs, stretch=turned_vectors(springs.stretch, axes)),
        masses=replace(masses, offsets=turned_vectors(masses.offsets, axes)),
    )


def turned_case(case: LoadCase, axes: Floats) -> LoadCase:
    spread = case.distribution
    return replace(
        case,
        point_loads=turned_vectors(case.point_loads, axes),
        distributed_loads=turned_vectors(case.distributed_loads, axes),
        distribution=spread
        and Distribution(
            turned_vectors(spread.tractions, axes), turned_vectors(spread.per_length, axes), spread.lumped
        ),
    )
