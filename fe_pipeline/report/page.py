"""The report, as one HTML file that needs no other file, no network and no script."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

from fe_pipeline.errors import Omission
from fe_pipeline.report.content import Chapter, Figure, Item, Table
from fe_pipeline.storage import atomic

REPORT = "report.html"
_TALLEST_PLAIN = 1150
"""Pixels."""
_NUMERIC = re.compile(r"(?:[\d\s.,*%/×<≥≤±()+−–-]|e[-+]?\d|to|inf|at least|under)*")


@dataclass(frozen=True)
class _Image:
    """`data` is in base 64. A `detailed` one has so many rows that it may take a whole page."""

    data: str
    detailed: bool

    @classmethod
    def read(cls, path: Path) -> Self:
        png = path.read_bytes()
        return cls(base64.b64encode(png).decode(), int.from_bytes(png[20:24]) > _TALLEST_PLAIN)


@dataclass(frozen=True, kw_only=True)
class Page:
    """`summary` opens with the verdict. `status` is its own, and gives it its colour."""

    title: str
    unfinished: str | None
    status: str
    summary: Sequence[str | Table]
    warnings: Sequence[str]
    inputs: Sequence[Table] = ()
    assumptions: Sequence[str] = ()
    chapters: Sequence[Chapter] = ()
    software: str = ""
    files: Table | None = None
    case_file: str = ""

    def write(self, folder: Path, pictures: Mapping[str, Path | None], name: str) -> None:
        """`pictures` has the PNG file of each of the result's, or None if it is not drawn. `name` is the study's."""
        images = {key: path and _Image.read(path) for key, path in pictures.items()}
        text = _template("report.html").render(
            page=replace(self, chapters=self._shown(list(pictures))),
            name=name,
            images=images,
            version=version("fe-pipeline"),
            date=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        )
        with atomic(folder / REPORT) as scratch:
            scratch.write_text(text, encoding="utf-8", errors="replace")

    def fragment(self) -> str:
        """The verdict and the warnings, for a notebook's cell."""
        return str(_template("fragment.html").render(page=self))

    def _shown(self, pictures: Sequence[str]) -> list[Chapter]:
        def shows(item: Item) -> bool:
            if isinstance(item, Figure):
                return item.name in pictures
            return bool(item.rows if isinstance(item, Table) else item)

        placed = {item.name for chapter in self.chapters for item in chapter.items if isinstance(item, Figure)}
        others = [Figure(name, f"{name.replace('_', ' ').capitalize()}.") for name in pictures if name not in placed]
        chapters = [*self.chapters, Chapter("Further pictures", others)]
        kept = [replace(chapter, items=list(filter(shows, chapter.items))) for chapter in chapters]
        return [chapter for chapter in kept if chapter.items]


def _numeric_columns(table: Table) -> list[bool]:
    columns = zip(*table.rows, strict=True) if table.rows else [[] for _ in table.headings]
    return [any(column) and all(_NUMERIC.fullmatch(cell) for cell in column) for column in columns]


@cache
def _template(name: str) -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda item: isinstance(item, Table)
    environment.tests["omission"] = lambda warning: isinstance(warning, Omission)
    environment.filters["numeric_columns"] = _numeric_columns
    return environment.get_template(name)
