"""Changing one key of a case's plain data, as `--set` and a sweep do."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from fe_pipeline.errors import InputError

DEEPEST = 32
"""Levels of tables and lists. No case needs ten, and some hundreds would exhaust Python's stack."""
_KEY = re.compile(r"[\w-]+(\[\d{1,6}\])*(\.[\w-]+(\[\d{1,6}\])*)*")


def refuse_deep(data: Any, key: str = "") -> None:
    """For plain `data`, which stands under `key`."""
    waiting = [(data, key, key.count(".") + key.count("["))]
    while waiting:
        node, name, depth = waiting.pop()
        if depth > DEEPEST:
            raise InputError(f"is nested more than {DEEPEST} deep; shorten the key", key=f"{name.lstrip('.')[:40]}…")
        if isinstance(node, Mapping):
            waiting += [(item, f"{name}.{step}", depth + 1) for step, item in node.items()]
        elif isinstance(node, list | tuple):
            waiting += [(item, name, depth + 1) for item in node]


def parse_setting(text: str) -> tuple[str, Any]:
    """`KEY=VALUE`. The value is TOML; anything else, such as `60 m`, is text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not value:
        raise InputError(f"{text!r} is not KEY=VALUE; write it as crack.length=80", key="--set")
    try:
        (parsed,) = tomllib.loads(f"value = {value}").values()
    except (ValueError, RecursionError):
        return key, value
    return key, parsed


def with_value(data: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy in which a key such as `cracks[2].lengths` has the value. Lists count from 1, as the errors do."""
    if not _KEY.fullmatch(key):
        raise InputError(f"{key!r} is not a key; write it as crack.length or cracks[1].lengths")
    refuse_deep(value, key)
    return _changed(data, re.findall(r"\[\d+\]|[\w-]+", key), value, key)


def _changed(node: Any, path: list[str], value: Any, key: str) -> Any:
    if not path:
        return value
    step, *rest = path
    if step.startswith("["):
        index = int(step[1:-1]) - 1
        if not isinstance(node, list | tuple) or not 0 <= index < len(node):
            count = len(node) if isinstance(node, list | tuple) else 0
            raise InputError(f"there is no entry {step} in a list of {count}; count from 1", key=key)
        return [*node[:index], _changed(node[index], rest, value, key), *node[index + 1 :]]
    if not isinstance(node, dict):
        remedy = "give the entry's number, as in cracks[1]" if isinstance(node, list | tuple) else "shorten the key"
        raise InputError(f"what comes before {step!r} is not a table; {remedy}", key=key)
    return node | {step: _changed(node.get(step, {}), rest, value, key)}
