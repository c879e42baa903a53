"""The geometry of growth, from a handbook detail or from a transfer function."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.fatigue.growth.combination import proportional_values
from fe_pipeline.fatigue.growth.stages import Geometry
from fe_pipeline.fatigue.growth.tables import LENGTHS, PartThroughTable, ThroughTable
from fe_pipeline.sif.handbook import Detail, EdgeCrackedPlate
from fe_pipeline.sif.handbook.detail import SHORTEST
from fe_pipeline.sif.handbook.elliptical import DEEPEST_PART_THROUGH
from fe_pipeline.sif.handbook.part_through_details import CornerCrackedPlate, EmbeddedCrackedPlate, SurfaceCrackedPlate
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

_STRESS = "stress"
_DEPTHS = 240
_STEP = 0.05
"""In ln(length), between the sizes at which load cases are combined."""
# By crack: depth over length, with a node at a/c = 1 where the formulas have a corner; and the tips of each size.
_PART_THROUGH = {
    "surface": (2 ** np.linspace(-8, 0, 97), (2, 1)),
    "corner": (np.geomspace(0.2, 2, 94), (1, 1)),
    "embedded": (2 ** np.linspace(-7, 1, 97), (2, 2)),
}

PartThroughDetail = SurfaceCrackedPlate | CornerCrackedPlate | EmbeddedCrackedPlate


def handbook_geometry(detail: Detail, bending_ratio: float = 0.0) -> Geometry:
    """Per unit membrane stress, which brings `bending_ratio` times as much bending stress with it.

    A part-through crack goes on as a centre crack in its plate, or from a corner as an edge crack.
    """
    if not isinstance(detail, PartThroughDetail):
        return Geometry(_through(detail, 1.0, bending_ratio))
    if isinstance(
        detail, CornerCrackedPlate
    ):  # An edge crack has no solution for bending through the wall, so it counts in full.
        after = _through(EdgeCrackedPlate(width=detail.width), 1 + abs(bending_ratio), 0.0)
    else:
        after = _through(detail.through(), 1.0, bending_ratio)
    return Geometry.breaking_through(part_through_table(detail, bending_ratio), after)


def transfer_geometry(
    transfer: TransferFunction, load_case: str, stress: float | None = None, tips: int | None = None
) -> Geometry:
    """Per unit of `stress`, which a unit of the load case gives: unless told, the stress at the shortest crack.

    A part-through crack keeps the depth that the function has at each length, and ends at the last.
    """
    if load_case not in transfer.load_cases:
        raise InputError(f"there is no load case {load_case!r}; {suggest(load_case, transfer.load_cases)}")
    stress = stress or float(transfer.stress[transfer.lengths.argmin(), transfer.load_cases.index(load_case)])
    if not stress:
        raise InputError(f"the load case {load_case!r} gives no stress at the crack; name another")
    return tabulated_geometry(transfer, partial(proportional_values, load_case=load_case, stress=stress), tips)


def tabulated_geometry(
    transfer: TransferFunction,
    values: Callable[[TransferFunction], Floats],
    tips: int | None = None,
    between: bool = False,
) -> Geometry:
    """Through the `values` (quantities, points, sizes) into which the load cases of a `transfer` function combine.

    With `between`, they are also combined between its lengths. `tips` is the number that add to the length.
    """
    lengths, first = np.unique(transfer.lengths, return_index=True)
    if len(lengths) < 2:
        raise InputError(f"the transfer function has only the length {lengths[0]:g} mm; compute it for two or more")
    tips = tips or transfer.tips or 1
    if not between:
        return Geometry(ThroughTable.through(lengths, values(transfer)[..., first], tips))
    steps = [np.geomspace(low, high, 2 + int(np.log(high / low) / _STEP))[1:] for low, high in pairwise(lengths)]
    lengths = np.concatenate([lengths[:1], *steps])
    return Geometry(ThroughTable.through(lengths, values(transfer.at(lengths)), tips))


def part_through_table(detail: PartThroughDetail, bending_ratio: float = 0.0) -> PartThroughTable:
    if getattr(detail, "ligament", None):
        raise InputError("moves as the flaw grows; use in_wall.wall_geometry", key="ligament")
    shapes, tips = _PART_THROUGH[detail.crack]
    deepest, longest = DEEPEST_PART_THROUGH * detail.thickness, detail.width / 2
    depths = np.geomspace(min(SHORTEST, deepest / 100), min(deepest, longest * shapes[-1]), _DEPTHS)
    # Nodes longer than the solution allows are never reached, and only give their neighbours something to lean on.
    lengths = np.minimum(depths[:, None] / shapes, longest).ravel()
    values = _values(detail, lengths, 1.0, bending_ratio, np.repeat(depths, len(shapes)))
    return PartThroughTable(
        depths, shapes, values.reshape(*values.shape[:2], _DEPTHS, -1), tips, detail.thickness, longest
    )


def _through(detail: Detail, membrane: float, bending: float) -> ThroughTable:
    shortest, *_, longest = detail.lengths()
    lengths = np.geomspace(shortest, longest, LENGTHS)
    tips = detail.transfer_function(shortest, {_STRESS: 1.0}).tips or 1
    return ThroughTable(lengths, _values(detail, lengths, membrane, bending), tips)


def _values(detail: Detail, lengths: Floats, membrane: float, bending: float, depths: Floats | None = None) -> Floats:
    transfer = detail.transfer_function(lengths, {_STRESS: membrane}, {_STRESS: bending}, depths=depths)
    values = proportional_values(transfer, _STRESS, 1.0, two_sizes=depths is not None)
    varies = bending or getattr(detail, "weld_features", None)
    if not varies or transfer.depths is None or transfer.K_between is None or transfer.K_residual_between is None:
        return values
    # Under bending, K can peak between the two points that drive growth, so the others are further pairs.
    further = np.repeat(values[:, :1], len(detail.between), axis=1)
    further[:2] = np.array([transfer.K_between[:, 0, 0].T, transfer.K_residual_between[:, 0].T]) / np.sqrt(
        transfer.depths
    )
    return np.concatenate([values, values, further], axis=1)
