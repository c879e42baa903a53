"""What it takes to run a case again: its case file, the files that it reads, and the software."""

import json
import platform
import re
from collections.abc import Iterator, Mapping
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, Literal, get_origin

from pydantic import BaseModel

from fe_pipeline.reads import Checksums, checksum, recording_reads
from fe_pipeline.report.content import Table

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("numpy", "scipy", "scikit-fem", "gmsh", "pypardiso", "scikit-sparse")


def software() -> str:
    found = [f"Python {platform.python_version()}"]
    for name in _LIBRARIES:
        try:
            found.append(f"{name} {version(name)}")
        except PackageNotFoundError:
            continue
    return f"fe-pipeline {version('fe-pipeline')} on {platform.system()} {platform.machine()}, with {', '.join(found)}."


def checksums(files: Mapping[Path, str], read: Checksums) -> Table:
    """Of the `files` that a case names, and of the others that its run has `read`, such as a deck's includes."""
    named = {path.resolve() for path in files}
    others = {path: path.name for path in read if path.resolve() not in named and _PACKAGE not in path.parents}
    with recording_reads(read):
        rows = [[name, checksum(path)] for path, name in {**files, **others}.items()]
    return Table("The input files, as the run read them", ["File", "SHA-256"], rows)


def case_file(case: BaseModel | Mapping[str, Any], files: Mapping[Path, str], **further: Any) -> str:
    """TOML that gives the same case, to the last digit. `files` has the name to write for each file."""
    return "\n".join(_lines(_given(case, files) | _given(further, files), ())).strip() + "\n"


def _given(value: Any, files: Mapping[Path, str]) -> Any:
    """What was set, and the tags that tell the members of a union apart. Some defaults may not be written."""
    if isinstance(value, BaseModel):
        value = {
            field.alias or name: getattr(value, name)
            for name, field in type(value).model_fields.items()
            if name in value.model_fields_set or (_is_tag(field.annotation) and name != "format")
        }
    if isinstance(value, Mapping):
        return {str(key): _given(item, files) for key, item in value.items() if item is not None}
    if isinstance(value, tuple | list):
        return [_given(item, files) for item in value]
    return files.get(value, value.name) if isinstance(value, Path) else value


def _is_tag(annotation: Any) -> bool:
    return get_origin(annotation) is Literal and len(annotation.__args__) == 1


def _lines(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    """Tables below the second level are written in line."""
    nested = {key: value for key, value in table.items() if _has_heading(value, len(path))}
    yield from (f"{_key(key)} = {_value(value)}" for key, value in table.items() if key not in nested)
    for key, value in nested.items():
        name = ".".join(map(_key, (*path, key)))
        for each in value if isinstance(value, list) else [value]:
            yield f"\n[[{name}]]" if isinstance(value, list) else f"\n[{name}]"
            yield from _lines(each, (*path, key))


def _has_heading(value: Any, depth: int) -> bool:
    if isinstance(value, list):
        return depth < 2 and bool(value) and all(isinstance(item, dict) for item in value)
    return isinstance(value, dict) and (depth == 0 or (depth == 1 and len(_value(value)) > 80))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if value is None:  # What JSON made of a number that is not finite.
        return "nan"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
