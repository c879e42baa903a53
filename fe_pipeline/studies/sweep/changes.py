"""The case of one run: a case file's data, or a script's case, with some keys changed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.inputs.settings import with_value
from fe_pipeline.model import Model
from fe_pipeline.results import Case

_FIRST_STEP = re.compile(r"\.?(\[\d{1,6}\]|[\w-]+)((?:[.\[].+)?)")


@dataclass(frozen=True)
class WrittenCase:
    """A case file, which need not be valid until the sweep's keys are set. Its file names are relative to `folder`."""

    kind: type[Case[Any]]
    data: Mapping[str, Any]
    folder: Path


def changed_case(case: Case[Any] | WrittenCase, values: Mapping[str, Any]) -> Case[Any]:
    """All the keys change at once, so only the outcome has to be valid."""
    if isinstance(case, WrittenCase):
        data = dict(case.data)
        for key, value in values.items():
            data = with_value(data, key, value)
        return case.kind.parse(data, case.folder)
    changed: Case[Any] = _changed(case, values)
    return changed


def _changed(node: Any, values: Mapping[str, Any]) -> Any:
    """A model changes through its own `replace`, which knows what follows from a key, as strengths do from a grade."""
    if "" in values:
        return values[""]
    steps: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        found = _FIRST_STEP.fullmatch(key)
        step, rest = found.groups() if found else (key, "")
        for name in node if isinstance(node, Mapping) else ():  # A table's own key may hold dots, as in `uncertain`.
            if f"{key.lstrip('.')}.".startswith(f"{name}."):
                step, rest = name, key.lstrip(".").removeprefix(name)
        steps.setdefault(step, {})[rest] = value
    if isinstance(node, Model):
        names, changes = {field.alias: name for name, field in type(node).model_fields.items()}, {}
        for step, inner in steps.items():
            name = names.get(step, step)
            with blaming(step):
                changes[name] = _changed(dict(node).get(name), inner)
        return node.replace(**changes)
    if isinstance(node, list | tuple):
        items = list(node)
        for step, inner in steps.items():
            if not (step.startswith("[") and step[1:-1].isdecimal() and 1 <= int(step[1:-1]) <= len(items)):
                raise InputError(f"there is no entry {step} in a list of {len(items)}; count from 1, as in cracks[1]")
            items[int(step[1:-1]) - 1] = _changed(items[int(step[1:-1]) - 1], inner)
        return items
    if not isinstance(node, Mapping | None):
        raise InputError("is not a table; shorten the key")
    table = dict(node or {})
    return table | {step: _changed(table.get(step), inner) for step, inner in steps.items()}
