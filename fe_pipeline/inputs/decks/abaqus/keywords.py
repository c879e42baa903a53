"""From the lines of an input file to its keywords, each with its parameters and data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fe_pipeline.inputs.decks.source import Files, Place, Row

_FIELD = re.compile(r'((?:"[^"]*"|[^,])*)(?:,|$)')
_FLAGS = ("GENERATE", "INTERNAL", "UNSORTED", "NODALTHICKNESS", "PERTURBATION", "NLGEOM", "COMPOSITE")


@dataclass
class Keyword:
    """`name` and the keys of `parameters` are in capitals without spaces. `options` are the keywords that add to it.

    `after_blank` counts, from 0, the `rows` that have an empty line above them.
    """

    name: str
    place: Place
    parameters: dict[str, str]
    rows: list[Row] = field(default_factory=list)
    options: dict[str, "Keyword"] = field(default_factory=dict)
    after_blank: set[int] = field(default_factory=set)

    @property
    def content(self) -> tuple[object, ...]:
        """Alike for two that say the same."""
        options = {name: each.content for name, each in self.options.items()}
        return {name: self.get(name, "") for name in self.parameters}, [row.fields for row in self.rows], options

    def get(self, name: str, default: str | None = None) -> str:
        value = self.parameters.get(name, "").upper() or default
        if value is None:
            raise self.place.error(f"needs the parameter {name}; add it")
        return value

    def allow(self, *names: str, **values: tuple[str, ...]) -> None:
        """Refuse every other parameter, and every other value of those in `values`."""
        for name in self.parameters:
            if name not in names and self.get(name, "").replace(" ", "") not in values.get(name, ()):
                raise self.place.unsupported(f"the parameter {name}={self.get(name, '')}"[:70].rstrip("="))

    def row(self, index: int = 0) -> Row:
        if not -len(self.rows) <= index < len(self.rows):
            raise self.place.error("a data line is missing; add it")
        return self.rows[index]


def only_one(alike: Sequence[Keyword]) -> Keyword:
    """Of the definitions of one name, which must not differ."""
    for other in alike[1:]:
        if other.content != alike[0].content:
            kind = other.name.lower()
            raise other.place.error(
                f"the {kind} of this name is also defined on line {alike[0].place.line}; rename one"
            )
    return alike[0]


def read_keywords(path: Path) -> list[Keyword]:
    keywords: list[Keyword] = []
    _read(Files(), path, None, keywords)
    return keywords


def _read(files: Files, path: Path, included_at: Place | None, keywords: list[Keyword]) -> None:
    with files.lines(path, included_at) as lines:
        for number, line in _joined(lines):
            if line[:1] != "*":
                if line and not keywords:
                    raise Place(path, number).error("this comes before the first keyword; make it a ** comment")
                if fields := _split(line.upper()):
                    keywords[-1].rows.append(Row(Place(path, number, keywords[-1].place.name), fields))
                elif keywords and number < len(lines):
                    keywords[-1].after_blank.add(len(keywords[-1].rows))
                continue
            name, *settings = _split(line)
            pairs = (setting.partition("=") for setting in settings if setting)
            parameters = {_word(key): value.strip() for key, _, value in pairs}
            keyword = Keyword(_word(name[1:]), Place(path, number, name.upper()), parameters)
            if keyword.name == "INCLUDE":
                keyword.get("INPUT")
            else:
                keywords.append(keyword)
            if "INPUT" in parameters:
                _read(files, files.find(parameters.pop("INPUT"), keyword.place), keyword.place, keywords)


def _joined(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Without comments. A keyword that ends with a comma goes on, if parameters follow."""
    waiting = None
    for number, text in enumerate(lines, 1):
        line = text.strip()
        if not line and not waiting:
            yield number, line
        if not line or line.startswith("**"):
            continue
        if waiting and line[0] != "*" and ("=" in line or _word(line.partition(",")[0]) in _FLAGS):
            number, line = waiting[0], waiting[1] + line
        elif waiting:
            yield waiting
        waiting = (number, line) if line[0] == "*" and line[-1] == "," else None
        if not waiting:
            yield number, line
    if waiting:
        yield waiting


def _word(text: str) -> str:
    return "".join(text.upper().split())


def _split(line: str) -> list[str]:
    parts = [part.replace('"', "") for part in _FIELD.findall(line)] if '"' in line else line.split(",")
    fields = [part.strip() for part in parts]
    while fields and not fields[-1]:
        fields.pop()
    return fields
