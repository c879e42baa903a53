"""The memory that a shell model takes to solve."""

from collections.abc import Sequence
from math import log2

from fe_pipeline.fem.imported.model import MultiPointConstraint
from fe_pipeline.memory import require


def memory_needed(nodes: float, ties: Sequence[MultiPointConstraint] = ()) -> float:
    """The estimated peak of solving a shell model, in bytes.

    Nested dissection of a surface mesh fills 31/8 n log₂ n blocks of 6 × 6 (George, Nested dissection of a regular
    finite element mesh). The matrix and its copies grow as n, and a tie couples all its sources with each other.
    """
    return nodes * (31 / 8 * 288 * log2(nodes + 1) + 10_000) + 40 * sum((3 * len(tie.sources)) ** 2 for tie in ties)


def require_memory(nodes: int, ties: Sequence[MultiPointConstraint], limit: float | None) -> None:
    remedy = "use a coarser mesh or a larger machine, or set memory_limit to try all the same"
    require(memory_needed(nodes, ties), f"solving {6 * nodes:,} unknowns", remedy, limit=limit)
