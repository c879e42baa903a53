"""Hashes of inputs, of the files that they name, and of the code that computes with them."""

import hashlib
import os
import platform
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
from pydantic import BaseModel

from fe_pipeline.reads import checksum, checksum_on_disk

_PACKAGE = Path(__file__).parents[1]
_NOT_CODE = ("__pycache__", "cases", "meshes")
_LIBRARIES = (
    *("charset-normalizer", "fe-pipeline", "gmsh", "meshio", "mkl", "numpy", "openpyxl", "pint", "pydantic"),
    *("pypardiso", "python-calamine", "pyyaml", "scikit-fem", "scikit-sparse", "scipy", "shapely"),
)


def fingerprint(*values: Any) -> str:
    """A hash that differs whenever the values do. A path counts by its name and `checksum`, wherever it lies.

    Raises `TypeError` for an object whose state it cannot see.
    """
    digest = hashlib.sha256()
    for part in _parts(values):
        data = part.encode(errors="backslashreplace") if isinstance(part, str) else part
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[str | bytes]:
    yield type(value).__name__
    if value is None or isinstance(value, bool | int | float | complex | str | Enum):
        yield repr(value)
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        yield from (f"{value.dtype.str}{value.shape}", value.tobytes())
    elif isinstance(value, Path):
        yield from (value.name, checksum(value))
    elif isinstance(value, list | tuple | Mapping):
        yield str(len(value))
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _parts(item)
    elif isinstance(value, set | frozenset):
        yield fingerprint(*sorted(map(fingerprint, value)))
    elif isinstance(value, type | FunctionType) and "<" not in value.__qualname__:
        yield f"{value.__module__}.{value.__qualname__}"
        source = getattr(sys.modules[value.__module__], "__file__", None)
        if source and not value.__module__.startswith(f"{_PACKAGE.name}."):
            yield checksum_on_disk(Path(source))
    elif isinstance(value, BaseModel):  # A key that was given can mean more than its default does.
        yield from _parts((type(value), sorted(value.model_fields_set), dict(value)))
    elif is_dataclass(value):
        yield from _parts((type(value), [getattr(value, each.name) for each in fields(value)]))
    elif hasattr(value, "wkb"):
        yield value.wkb
    else:
        raise TypeError(f"a {type(value).__name__} has no fingerprint")


def _stamps() -> dict[str, tuple[int, int]]:
    """The size and time of each of the package's modules and data files."""
    found = {}
    for folder, inner, names in os.walk(_PACKAGE):
        inner[:] = [name for name in inner if name not in _NOT_CODE]
        for path in (Path(folder, name) for name in names if not name.startswith(".")):
            with suppress(OSError):
                status = path.stat()
                found[str(path)] = status.st_size, status.st_mtime_ns
    return found


_AS_LOADED = _stamps()


def code_was_edited() -> bool:
    """Since this process loaded it. The process may then run a mixture that no fingerprint describes."""
    return _stamps() != _AS_LOADED


@cache
def source_fingerprint() -> str:
    """Of the package's modules and data, alike in a checkout and an installed copy on any system."""
    files = {Path(name).relative_to(_PACKAGE).as_posix(): Path(name) for name in _stamps()}
    texts = [(name, files[name].read_bytes().replace(b"\r\n", b"\n")) for name in sorted(files)]
    return fingerprint([(name, hashlib.sha256(text).hexdigest()) for name, text in texts])


@cache
def library_versions() -> dict[str, str]:
    """Of those that shape a result, and are installed."""
    versions = {}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions


@cache
def code_fingerprint() -> str:
    """Of the source, and of the versions of Python and of the libraries."""
    return fingerprint(source_fingerprint(), library_versions(), platform.python_version(), platform.machine())
