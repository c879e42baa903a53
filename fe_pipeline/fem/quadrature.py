"""Integration over the flat cells of a shell. Plane and solid cells have `fem.basis`."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.mesh import position
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.units import Floats, Mask


@dataclass(frozen=True)
class CellQuadrature:
    """Shape `values` (q, a), their `gradients` (cells, q, a, dimension), and `weights` (cells, q) in mm² or mm³."""

    values: Floats
    gradients: Floats
    weights: Floats


def plan_quadrature(plan: Floats, order: int) -> CellQuadrature:
    """Of degree `order`, on shell cells whose corners lie at `plan` (cells, a, 2)."""
    reference = ReferenceCell(2, plan.shape[1])
    points, weights = reference.quadrature(order)
    values, gradients = reference.shapes(points)
    inverses, determinants = inverse_jacobians(plan, gradients)
    return CellQuadrature(values, gradients @ inverses, determinants * weights)


def inverse_jacobians(plan: Floats, gradients: Floats) -> tuple[Floats, Floats]:
    """∂ξ_i/∂x_j (cells, q, i, j) and det ∂x/∂ξ (cells, q), from corners (cells, a, 2) and ∂N/∂ξ (q, a, 2)."""
    # Measured from each cell's first corner, to keep the digits of small cells.
    relative = np.ascontiguousarray((plan - plan[:, :1]).transpose(2, 0, 1))
    (a, b), (c, d) = relative[None] @ np.ascontiguousarray(gradients.transpose(2, 1, 0))[:, None]  # ∂x_j/∂ξ_i
    determinants = a * d - b * c
    refuse_cells(plan, ~(determinants.min(axis=1) > 0))
    return np.ascontiguousarray((np.array([[d, -c], [-b, a]]) / determinants).transpose(2, 3, 0, 1)), determinants


def refuse_cells(nodes: Floats, bad: Mask) -> None:
    """Raise for the first of the `bad` cells, whose `nodes` are (cells, a, dimension)."""
    if bad.any():
        raise AnalysisError(
            f"the cell at {position(nodes[bad][0].mean(axis=0))} is inverted, folded or of zero size; "
            "mend the geometry there, or mesh it more finely"
        )
