"""Refusing work that would exhaust the memory, before any of it is taken."""

import sys
from pathlib import Path

from fe_pipeline.errors import AnalysisError, InputError

_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_NEGLIGIBLE = 1e8
"""Bytes that are not worth asking the system about."""


def memory_available() -> float:
    """In bytes, within any limit of the container or the process."""
    import psutil

    limits = [Path(name).read_text().strip() for name in _GROUP_LIMITS if Path(name).is_file()]
    room = [psutil.virtual_memory().available, *(int(limit) for limit in limits if limit.isdigit())]
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room.append(max(limit - taken, 0))
    return min(room)


def require(needed: float, work: str, remedy: str, *, key: str | None = None, limit: float | None = None) -> None:
    """Raise if the `work` needs more bytes than are available, or than a `limit` in their place.

    The error is an `InputError` where a `key` is to blame, and otherwise an `AnalysisError`.
    """
    if limit is None and needed < _NEGLIGIBLE:
        return
    if needed > (available := memory_available() if limit is None else limit):
        message = f"{work} needs about {needed / 1e9:.3g} GB of memory, and {available / 1e9:.3g} GB is available"
        raise InputError(f"{message}; {remedy}", key=key) if key else AnalysisError(f"{message}; {remedy}")
