"""From a text file or a workbook to rows of text cells."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.inputs.numerals import is_number
from fe_pipeline.inputs.table_file import TableFile, TableSource, table_file
from fe_pipeline.inputs.text import decode, read_bytes
from fe_pipeline.inputs.workbooks import MARKS, Grid, read_workbook

MAX_TABLE_BYTES = 256 << 20
MAX_ROWS_ABOVE_HEADER = 200
_SEPARATORS = "\t;,|"
_WORD = re.compile(r'"[^"]*"|[\[(][^\])]*[\])]|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|\S+')
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|##|\d+ *[^\W\deE])|//|[%!](?:\s|$)")
_RULE = re.compile(r"```\w*|:?[-=_+]{3,}:?")
_TOTAL = re.compile(r"(?:grand |sub ?)?(?:totals?|totaa?lt?|totale|sums?|summe|somme|suma|gesamt|all|σ|∑)\W*", re.I)
_STATISTIC = re.compile(
    r"(?:(?:geometric|arithmetic|weighted|overall|log)[ -])?"
    r"(?:max|min|maximum|minimum|mean|average|avg|ave|median|rms|std|sd|sigma|st(?:andard|d)?[ ._]*dev(?:iation)?|"
    r"var(?:iance)?|range|peak(?:.to.peak)?|p-p|count|cum(?:ulative)?|mittelwert|moyenne)(?: value)?\W*"
    r"(?:[\[(].{1,20}[\])]\W*)?",
    re.I,
)

T = TypeVar("T")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.cells[0]))

    @property
    def is_total(self) -> bool:
        return is_total(next(filter(None, self.cells)))

    @property
    def is_summary(self) -> bool:
        """Whether it is headed as a total or a statistic of other rows."""
        return is_summary(next(filter(None, self.cells)))


@dataclass(frozen=True)
class Sheet:
    """One way of cutting a file into cells: by one separator, or one sheet of a workbook. Empty rows are left out."""

    file: TableFile
    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    name: str = ""

    @property
    def is_wanted(self) -> bool:
        return self.file.sheet in (None, self.name)

    def head(self) -> list[Row]:
        """The rows among which the header must lie; none if the text cannot be cut this way."""
        return self._head

    @cached_property
    def wording(self) -> set[str]:
        """All that could be a heading: the cells of the head, each by itself and after the one above it."""
        head = self.head()
        texts = {cell for row in head for cell in row.cells}
        for above, row in pairwise(head):
            texts.update(f"{upper} {lower}".strip() for upper, lower in zip(above.cells, row.cells, strict=False))
        return {text for text in texts if text and not text[0].isdigit()}

    @cached_property
    def _head(self) -> list[Row]:
        try:
            return list(islice(self.rows(), MAX_ROWS_ABOVE_HEADER))
        except InputError:
            return []


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def is_summary(label: str) -> bool:
    return not label[:1].isdigit() and bool(_TOTAL.fullmatch(label) or _STATISTIC.fullmatch(label))


def without_notes(rows: list[Row]) -> list[Row]:
    """The rows under a header, less comments and any sentences below the last of them."""
    rows = [row for row in rows if not row.is_comment]
    while rows and _is_note(rows[-1]):
        rows.pop()
    return rows


def summary_lines(rows: list[Row], worded: Collection[int] = ()) -> set[int]:
    """The lines of rows such as "Max" and "Std", headed so in a column where no other row has a word.

    Elsewhere, and in the `worded` columns, such a word may be the name of a row of data.
    """
    found = {row.line: row.cells.index(row.filled[0]) for row in rows if row.is_summary}
    others = [row for row in rows if row.line not in found] if found else []
    unworded = {at for at in {*found.values()} - {*worded} if not any(r.cell(at)[:1].isalpha() for r in others)}
    return {line for line, at in found.items() if others and at in unworded}


def _is_note(row: Row) -> bool:
    numbers = sum(map(is_number, row.cells))
    if re.match(r"(?:source|note|remark|date|exported|generated)\w*:", row.filled[0], re.IGNORECASE):
        return numbers < 2
    return not numbers and bool(re.match(r"\W?[^\W\d]{2}\S*(?: \S+){2}", " ".join(row.filled)))


def read_sheets(source: TableSource) -> list[Sheet]:
    file = table_file(source)
    path = file.path
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(MARKS):
        grids = read_workbook(data, path)
        if not grids:
            raise InputError("is empty; give a table with a header and rows", file=path)
        if file.sheet is not None and file.sheet not in grids:
            raise InputError(f"has nothing on {file.sheet!r}; {suggest(file.sheet, grids)}", file=path, key="sheet")
        return [Sheet(file, partial(_worksheet, grid), name=name) for name, grid in grids.items()]
    if file.sheet is not None:
        raise InputError("is text, and has no sheets; remove the key", file=path, key="sheet")
    text = decode(data, path)
    if not text.strip():
        raise InputError("is empty; give a table with a header and rows", file=path)
    absent = [separator for separator in _SEPARATORS if separator not in text]  # These all cut it alike.
    sheets = [
        Sheet(file, partial(_separated, text, each, path), each) for each in _SEPARATORS if each not in absent[1:]
    ]
    if any(map(_is_delimited, sheets)):  # Cut at spaces too, its headings would fall into words that mean other things.
        return sheets
    return sheets + [Sheet(file, partial(_aligned, text, cut), " ") for cut in (_phrases, _words)]


def _is_delimited(sheet: Sheet) -> bool:
    """Whether the separator cuts a row of words and most rows of numbers alike, and leaves no numbers side by side."""
    head = [row for row in sheet.head() if not row.is_comment]
    numeric = [row for row in head if any(map(is_number, row.cells))]
    if not numeric or any(re.search(r"\d\s+[-+.]?\d", cell) for cell in numeric[-1].cells):
        return False
    width = len(numeric[-1].cells)
    alike = [row for row in head if len(row.cells) == width]
    return len(numeric[-1].filled) > 1 and 2 * len(alike) > len(head) and not any(map(is_number, alike[0].cells))


def find_table(sheets: list[Sheet], locate: Callable[[Sheet], T | None]) -> tuple[Sheet, T] | None:
    """The sheet in which `locate` finds its header: under the first separator that works, or on just one worksheet."""
    found = ((sheet, header) for sheet in sheets if sheet.is_wanted and (header := locate(sheet)) is not None)
    first = next(found, None)
    if first and first[0].name and (second := next(found, None)):
        raise two_sheets(first[0], second[0])
    return first


def two_sheets(first: Sheet, second: Sheet) -> InputError:
    remedy = f"name one, as {{ path = {first.file.name!r}, sheet = {first.name!r} }}"
    message = f"has such a table on both the sheets {first.name!r} and {second.name!r}; {remedy}"
    return InputError(message, file=first.file.path)


def _rows(lines: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    for line, raw in lines:
        cells = [cell.strip() for cell in raw]
        joined = "".join(cells)
        if "'" in joined or not joined.isascii():
            cells = [_as_typed(cell.strip("\ufeff\u200b")) for cell in cells]
        if joined[-1:].isdigit() or any(cell and not _RULE.fullmatch(cell) for cell in cells):
            yield Row(line, cells)


def _as_typed(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return cell[1:].lstrip() if cell[:1] == "'" and cell[1:].lstrip().startswith(("=", "+", "-", "@")) else cell


def _separated(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        yield from _rows((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        message = f"cannot be cut into cells ({error}); look for a quotation mark that is not closed"
        raise InputError(message, file=path, line=reader.line_num) from error


def _phrases(line: str) -> list[str]:
    """Cut at runs of spaces, so that a heading may be several words."""
    if re.fullmatch(r"[-+\d.,eEdD%\s]*", line) or not re.search(r"\s\s", line):
        return _words(line)
    return [phrase.strip('"') for phrase in re.split(r"\s{2,}|\t", line)]


def _words(line: str) -> list[str]:
    """Cut at spaces, keeping a quoted name whole and a bracketed unit with the word before it."""
    return [word.strip('"') for word in _WORD.findall(line)] if re.search(r'["\[(]', line[:2000]) else line.split()


def _aligned(text: str, cut: Callable[[str], list[str]]) -> Iterator[Row]:
    lines = (re.sub(r"^([#%!]+)\s+(?=\D)", r"\1", line.strip()) for line in io.StringIO(text))
    return _rows((number, cut(line)) for number, line in enumerate(lines, 1))


def _worksheet(grid: Grid) -> Iterator[Row]:
    return _rows(sorted(grid.items()))
