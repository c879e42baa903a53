"""Refusing a model that would exhaust the memory, before any of it is taken."""

from collections.abc import Sequence
from math import log2
from pathlib import Path

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.imported.model import MultiPointConstraint

_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_needed(nodes: int, ties: Sequence[MultiPointConstraint] = ()) -> float:
    """The estimated peak of solving a shell model, in bytes.

    Nested dissection of a surface mesh fills 31/8 n log₂ n blocks of 6 × 6 (George, Nested dissection of a regular
    finite element mesh). The matrix and its copies grow as n, and a tie couples all its sources with each other.
    """
    return nodes * (31 / 8 * 288 * log2(nodes + 1) + 10_000) + 40 * sum((3 * len(tie.sources)) ** 2 for tie in ties)


def memory_available() -> float:
    """In bytes, within any limit of the container."""
    import psutil

    limits = [Path(name).read_text().strip() for name in _GROUP_LIMITS if Path(name).is_file()]
    return min([psutil.virtual_memory().available, *(int(limit) for limit in limits if limit.isdigit())])


def require_memory(nodes: int, ties: Sequence[MultiPointConstraint], limit: float | None) -> None:
    needed, available = memory_needed(nodes, ties), memory_available() if limit is None else limit
    if needed > available:
        raise AnalysisError(
            f"solving {6 * nodes:,} unknowns needs about {needed / 1e9:.3g} GB of memory, and {available / 1e9:.3g} GB "
            "is available; use a coarser mesh or a larger machine, or set memory_limit to try all the same"
        )
