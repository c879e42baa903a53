"""Values as a line of JSON followed by the bytes of their arrays. Reading one imports and runs nothing.

Besides plain data and arrays, a record holds Shapely's shapes, and the fields of this package's own data classes and
input models.
"""

import json
import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from fe_pipeline.errors import RANKS
from fe_pipeline.model import Model

_OURS = f"{__name__.partition('.')[0]}."
_ARRAY_KINDS = "biufcU"


def pack(value: Any) -> bytes:
    """Raises `TypeError` for anything that is not data."""
    arrays: list[bytes] = []
    tree = _encoded(value, arrays)
    return b"".join([json.dumps([tree, list(map(len, arrays))]).encode(), b"\n", *arrays])


def unpack(data: bytes) -> Any:
    """Raises `ValueError` for anything that `pack` did not write."""
    try:
        start = data.index(b"\n") + 1
        tree, sizes = json.loads(data[:start])
        arrays = []
        for size in sizes:
            arrays.append(memoryview(data)[start : start + size])
            start += size
        return _decoded(tree, arrays)
    except Exception as error:  # Malformed data can fail in any way, in NumPy and Shapely too.
        raise ValueError(f"not a record ({error})") from error


def _encoded(value: Any, arrays: list[bytes]) -> Any:
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind in RANKS:
        return ["warning", RANKS.index(kind), str(value)]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in _ARRAY_KINDS:
        # The order of an array's memory decides the order of sums over it, and so their last digits.
        axes = np.argsort([-abs(step) for step in value.strides], kind="stable").astype(int)
        laid = np.asarray(value).transpose(axes)
        arrays.append(laid.tobytes())
        tag = "array" if isinstance(value, np.ndarray) else "scalar"
        return [tag, len(arrays) - 1, value.dtype.str, laid.shape, np.argsort(axes).tolist()]
    if kind in (list, tuple):
        return [kind.__name__, *(_encoded(item, arrays) for item in value)]
    if isinstance(value, Mapping):
        return ["dict", *([_encoded(key, arrays), _encoded(item, arrays)] for key, item in value.items())]
    if _is_data_class(kind):
        names = kind.model_fields if isinstance(value, Model) else [each.name for each in fields(value)]
        state = {name: _encoded(getattr(value, name), arrays) for name in names}
        given = sorted(value.model_fields_set) if isinstance(value, Model) else []
        return ["object", kind.__module__, kind.__qualname__, state, given]
    if hasattr(value, "wkb_hex"):
        return ["shape", value.wkb_hex]
    raise TypeError(f"a {kind.__name__} cannot be stored")


def _decoded(node: Any, arrays: list[memoryview]) -> Any:
    match node:
        case None | bool() | int() | float() | str():
            return node
        case ["array" | "scalar" as tag, index, dtype, shape, axes] if np.dtype(dtype).kind in _ARRAY_KINDS:
            array = np.frombuffer(arrays[index], dtype).reshape(shape).copy().transpose(axes)
            return array if tag == "array" else array[()]
        case ["list" | "tuple" as tag, *items]:
            return (list if tag == "list" else tuple)(_decoded(item, arrays) for item in items)
        case ["warning", int(rank), str(text)]:
            return RANKS[rank](text)
        case ["dict", *pairs]:
            return {_decoded(key, arrays): _decoded(item, arrays) for key, item in pairs}
        case ["object", module, name, state, given]:
            state = {key: _decoded(item, arrays) for key, item in state.items()}
            return _filled(vars(sys.modules[module])[name], state, given)
        case ["shape", text]:
            import shapely

            return shapely.from_wkb(text)
    raise ValueError("an unknown kind of value")


def _is_data_class(kind: Any) -> bool:
    return (
        isinstance(kind, type) and kind.__module__.startswith(_OURS) and (is_dataclass(kind) or issubclass(kind, Model))
    )


def _filled(kind: Any, state: dict[str, Any], given: list[str]) -> Any:
    """Its fields are set as they were; no constructor is called."""
    if not _is_data_class(kind):
        raise ValueError("not a data class of ours")
    if issubclass(kind, Model):
        return kind.model_construct(set(given), **{name: state[name] for name in kind.model_fields})
    value = object.__new__(kind)
    for each in fields(kind):
        object.__setattr__(value, each.name, state[each.name])
    return value
