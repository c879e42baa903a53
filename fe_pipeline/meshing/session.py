"""The one way into gmsh, whose state is global."""

import ctypes
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from fe_pipeline.errors import AnalysisError, FePipelineError, warn
from fe_pipeline.rehearsal import before_slow_work
from fe_pipeline.units import Floats, Indices

OLDEST_GMSH = "4.15"
_LOCK = threading.RLock()
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.Renumber": 0,
}


@contextmanager
def gmsh_session(options: Mapping[str, float] | None = None) -> Iterator[Any]:
    """The gmsh module, with an empty model and no user's settings. Its failures become `AnalysisError`."""
    before_slow_work()
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise AnalysisError(
            f"gmsh cannot be loaded ({error}); run scripts/environment, which installs or names what it needs"
        ) from error
    if _numbers(gmsh.__version__) < _numbers(OLDEST_GMSH):
        warn(
            f"gmsh {gmsh.__version__} is older than {OLDEST_GMSH}, the first that passes the tests; install a newer "
            "one, on ARM Linux as python-gmsh from conda-forge"
        )
    with _LOCK:
        if gmsh.isInitialized():
            raise AnalysisError("gmsh is already in use in this process; call gmsh.finalize() first")
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        _survive_broken_pipes()
        try:
            for name, value in {**_OPTIONS, **(options or {})}.items():
                gmsh.option.setNumber(name, value)
            yield gmsh
        except FePipelineError:
            raise
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more specific, so this one is not its own.
                raise
            raise AnalysisError(f"gmsh could not mesh the model: {error}") from error
        finally:
            gmsh.finalize()


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2]]


def _survive_broken_pipes() -> None:
    """gmsh resets the handler of SIGPIPE, after which a worker's crash would end its parent without a word."""
    if hasattr(signal, "SIGPIPE") and signal.getsignal(signal.SIGPIPE) is signal.SIG_IGN:
        # Python's own call works in the main thread only.
        ctypes.CDLL(None).signal(int(signal.SIGPIPE), ctypes.c_void_p(int(signal.SIG_IGN)))


def node_table(gmsh: Any) -> Floats:
    """The coordinates of the mesh's nodes, indexed by their tags."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    table = np.full((int(tags.max()) + 1, 3), np.nan)
    table[tags] = coordinates.reshape(-1, 3)
    return table


def cells_of(gmsh: Any, corners: int, dimension: int, entity: int) -> Indices:
    """The node tags of an entity's linear cells with so many corners."""
    kind = {(2, 3): 2, (2, 4): 3, (3, 4): 4}[dimension, corners]
    return gmsh.model.mesh.getElementsByType(kind, entity)[1].astype(np.int64).reshape(-1, corners)


def match_seam(gmsh: Any, dimension: int, seam: Floats) -> None:
    """Give the same mesh to curves or surfaces that lie the vector `seam` apart."""
    boxes = {tag: np.array(gmsh.model.getBoundingBox(dimension, tag)) for _, tag in gmsh.model.getEntities(dimension)}
    shift = np.eye(4)
    shift[:3, 3] = seam
    for source, box in boxes.items():
        for target, other in boxes.items():
            if abs(box + np.tile(seam, 2) - other).max() < 1e-6 * np.linalg.norm(seam):
                gmsh.model.mesh.setPeriodic(dimension, [target], [source], shift.ravel().tolist())
