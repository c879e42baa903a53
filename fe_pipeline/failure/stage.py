"""From a transfer function to critical loads: the stage that every route shares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError, suggest, warn
from fe_pipeline.failure.arrays import Flaws
from fe_pipeline.failure.assessment import Assessment
from fe_pipeline.failure.diagram import critical_load, interaction_parameter
from fe_pipeline.failure.interaction import LARGEST_CHI
from fe_pipeline.failure.ligament import ligament_fields, ligament_of
from fe_pipeline.materials import Material
from fe_pipeline.memory import require
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats, Indices, Mask

Shares = Mapping[str, float]
"""A load, as the amount of each load case."""
_BYTES_A_FLAW = 80


@dataclass(frozen=True, kw_only=True)
class CriticalLoads:
    """Failure for every size, toughness and residual stress.

    Of shape (sizes, toughnesses, residuals):

    - `load`: the factor on the direction that reaches the curve; 0 if the flaw fails without it, infinite if never
    - `stress`: the magnitude of the crack's stress at that load, the steady load's included, in MPa
    - `collapse`: whether plastic collapse governs, rather than fracture
    - `sign`: the sense of the load that governs, +1 or −1; `front` and `point`: where, as `flaws_of` counts them

    Along the axes: `lengths`; `ctod` (mm), `toughness` (MPa √mm) and `temperature` (°C or NaN); `residual` (MPa).
    """

    load: Floats
    stress: Floats
    collapse: Mask
    sign: Indices
    front: Indices
    point: Indices
    lengths: Floats
    ctod: Floats
    toughness: Floats
    temperature: Floats
    residual: Floats

    @property
    def governs(self) -> Any:
        """The words "fracture" and "collapse", as an array."""
        return np.where(self.collapse, "collapse", "fracture")


def critical_loads(
    transfer: TransferFunction,
    material: Material,
    assessment: Assessment,
    direction: Shares,
    *,
    both_signs: bool = True,
    steady: Shares | None = None,
) -> CriticalLoads:
    """The factor on `direction` at which the worst point of the worst front first reaches the curve.

    Load cases are added with their signs, point by point. The load acts both ways unless `both_signs` is false.
    `steady`, such as the still-water moment, is primary load that is not scaled.
    """
    flaws = flaws_of(transfer, material, assessment, direction, both_signs=both_signs, steady=steady)
    method = assessment.method(material)
    require_grid(flaws.shape[1:3], _BYTES_A_FLAW * math.prod(flaws.shape[:1] + flaws.shape[3:]))
    loads, collapse = critical_load(flaws, method)
    grid = loads.shape[:3]
    worst = loads.reshape(*grid, -1).argmin(axis=-1)

    def governing(values: Any) -> Any:
        return np.take_along_axis(np.broadcast_to(values, loads.shape).reshape(*grid, -1), worst[..., None], -1)[..., 0]

    load = governing(loads)
    reached = np.where(np.isfinite(load), load, 0.0)
    sense, front, point = np.unravel_index(worst, loads.shape[3:])
    at_failure = flaws.map(governing)
    chi = interaction_parameter(at_failure, reached, at_failure.K_residual * at_failure.residual)
    if method.interaction != "none" and np.any((chi > LARGEST_CHI) & ~governing(collapse)):
        warn(
            f"the residual K of the {transfer.crack} crack at {transfer.location!r} far exceeds its primary K: χ is "
            f"above {LARGEST_CHI:g}, the limit of the simplified ρ and V; check its J in a sif case with "
            "plastic.residual"
        )
    scaled = _combined(transfer, transfer.stress, direction)[:, None, None] * (1 - 2 * sense) * reached
    stress = np.abs(scaled + _combined(transfer, transfer.stress, steady or {})[:, None, None])
    resistance = assessment.resistance(material)
    return CriticalLoads(
        load=load,
        stress=np.where(np.isfinite(load), stress, np.inf),
        collapse=governing(collapse),
        sign=1 - 2 * sense,
        front=front,
        point=point,
        lengths=transfer.lengths,
        ctod=resistance.ctod,
        toughness=resistance.K,
        temperature=resistance.temperature,
        residual=assessment.residuals(material),
    )


def require_grid(grid: tuple[int, ...], bytes_each: float) -> None:
    """Refuse a `grid` of (toughnesses, residual stresses) that would not fit in the memory."""
    work = f"assessing {grid[0]:,} toughnesses by {grid[1]:,} residual stresses"
    require(bytes_each * math.prod(grid), work, "shorten these lists", key="assessment")


def flaws_of(
    transfer: TransferFunction,
    material: Material,
    assessment: Assessment,
    direction: Shares,
    *,
    both_signs: bool = True,
    steady: Shares | None = None,
) -> Flaws:
    """The arrays of an assessment, which broadcast to (sizes, toughnesses, residuals, signs, fronts, points).

    The points are the three of the `transfer` function, and then any that it has between them.
    """
    signs = np.array([1.0, -1.0] if both_signs else [1.0])[:, None, None]
    primary: dict[str, Any] = {}
    for name in ("K", "K_II", "K_III"):
        values = transfer.along_fronts(name)
        if values is not None:
            primary[name] = signs * _combined(transfer, values, direction)[:, None, None, None]
            if steady:
                primary[f"steady_{name}"] = _combined(transfer, values, steady)[:, None, None, None]
    unit, held = (
        _combined(transfer, ligament_of(transfer), shares).reshape(-1, 1, 1, 1, 1, 1, 3, 3)
        for shares in (direction, steady or {})
    )
    primary |= ligament_fields(signs[..., None, None] * unit, held if steady else None)
    resistance = assessment.resistance(material)
    tensile = resistance.tensile_strength
    return Flaws(
        **primary,
        K_residual=np.expand_dims(transfer.along_fronts("K_residual"), (1, 2, 3)),
        residual=assessment.residuals(material).reshape(-1, 1, 1, 1),
        toughness=resistance.K_of(transfer)[..., None, None, None, None],
        yield_strength=resistance.yield_strength.reshape(-1, 1, 1, 1, 1),
        tensile_strength=None if tensile is None else tensile.reshape(-1, 1, 1, 1, 1),
        youngs_modulus=material.youngs_modulus,
        poisson_ratio=material.poisson_ratio,
    )


def _combined(transfer: TransferFunction, values: Floats, shares: Shares) -> Floats:
    for name in shares:
        if name not in transfer.load_cases:
            raise InputError(f"there is no load case {name!r}; {suggest(name, transfer.load_cases)}")
    return np.tensordot(values, [float(shares.get(name, 0.0)) for name in transfer.load_cases], axes=(1, 0))
