"""The files that a case reads. They belong in its fingerprint, and go with it to a cluster."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.model import Model

_BESIDE = (".sel", ".dat")
"""A HAWC2 history is two files of one stem."""
_NASTRAN_INCLUDE = re.compile(r"""^[^\S\n]*INCLUDE[^\S\n]*(?:'([^']*)|"([^"]*)|([^$\n]*))""", re.I | re.M)
_ABAQUS_INPUT = re.compile(r""",\s*INPUT\s*=[^\S\n]*(?:"([^"\n]*)|([^,\n]*))""", re.I)


def files_of(case: Model) -> tuple[Path, ...]:
    """Those that it names, and those that they bring with them. A file too many does no harm."""
    return tuple(dict.fromkeys(_named(case, "")))


def _named(node: Any, key: str) -> Iterator[Path]:
    if isinstance(node, Path) and node.is_file():
        yield node
        if key == "deck":
            yield from _includes(node)
        elif node.with_suffix(".sel").is_file():
            yield from (node.with_suffix(suffix) for suffix in _BESIDE)
        elif node.suffix.lower() == ".sel":
            yield node.with_suffix(".dat")
    elif isinstance(node, Model | Mapping):
        for name, value in dict(node).items():
            yield from _named(value, name)
    elif isinstance(node, list | tuple):
        for item in node:
            yield from _named(item, key)


def _includes(deck: Path) -> list[Path]:
    """What cannot be found or read is left for the deck's reader to report."""
    from fe_pipeline.inputs.decks.source import Files

    files, found = Files(), []

    def follow(path: Path) -> None:
        with files.lines(path) as lines:
            text = "\n".join(lines)
            for match in (*_NASTRAN_INCLUDE.finditer(text), *_ABAQUS_INPUT.finditer(text)):
                name = re.sub(r"\s*\n\s*", "", match[match.lastindex or 0]).strip()
                for included in files.candidates(name, path):
                    if included not in found and included != deck:
                        found.append(included)
                        follow(included)

    with suppress(InputError), collecting_warnings():
        follow(deck)
    return found
