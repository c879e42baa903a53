"""Finding the header of a table with named columns, and the place of each column under it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import product
from typing import NamedTuple

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.inputs.cells import Row, Sheet
from fe_pipeline.inputs.headings import Column, bracketed_unit, is_named
from fe_pipeline.inputs.numerals import is_class, is_number

_LIMIT = r"(?i)(?<![^\W_])(?:{})(?:[ _](?:limit|bound|edge))?(?![^\W_])\.?"
_LOWER = re.compile(_LIMIT.format("from|lower|low|min|minimum|start"))
_UPPER = re.compile(_LIMIT.format("to|upper|high|max|maximum|end"))


class Place(NamedTuple):
    """The index that a column is `at`, its heading and unit. A class may have its `upper` limits in another."""

    at: int
    heading: str
    unit: str
    upper: int | None = None


@dataclass(frozen=True)
class Header:
    """`places` has all that fit each column. `above` is the row before, which may hold the start of the headings."""

    row: Row
    above: Row
    places: dict[Column, list[Place]]

    def heading(self, index: int) -> str:
        return f"{self.above.cell(index)} {self.row.cell(index)}".strip() if self.is_tiered else self.row.cell(index)

    @property
    def is_tiered(self) -> bool:
        """Whether the row above belongs to the headings, and is no title."""
        above, found = self.above, [place for places in self.places.values() for place in places]
        if any(place.heading != self.row.cell(place.at) for place in found):
            return True
        if above.line != self.row.line - 1 or not any(above.cells[1:]) or above.is_comment:
            return False
        return len(above.cells) <= len(self.row.cells) and not re.search(r"[\d:=]", " ".join(above.cells))


def find_header(sheet: Sheet, columns: Sequence[Column]) -> Header | None:
    head, chosen = sheet.head(), sheet.file.columns
    if chosen and all(isinstance(chosen.get(column.name), int) for column in columns if column.required):
        return _over_numbers(head, sheet, columns)
    spared = {*chosen, *(column.instead_of for column in columns)}
    for column in (column for column in columns if column.required and column.name not in spared):
        if not any(_may_head(column, heading) for heading in sheet.wording):
            return None
    for index, row in enumerate(head):
        if not chosen and all(cell[:1].isdigit() for cell in row.filled):
            continue
        is_under = index and (row.is_comment or not head[index - 1].is_comment)
        header = _header(row, head[index - 1] if is_under else _NO_ROW, sheet, columns)
        if _lacking(header, sheet, columns) or not header.places:
            continue
        below = head[index + 1] if index + 1 < len(head) else None
        if below and not any(map(is_class, below.cells)) and not holds_units(below, header):
            lower = _header(below, row, sheet, columns)
            if not _lacking(lower, sheet, columns) and below.cells != row.cells and not below.is_comment:
                return lower
        return header
    return None


_NO_ROW = Row(0, [""])


def _may_head(column: Column, heading: str) -> bool:
    """A quick test, which passes every heading that has a `_place`."""
    return column.unit_in(heading) is not None or (column.holds == "class" and bool(_LOWER.search(heading[:200])))


def _over_numbers(head: list[Row], sheet: Sheet, columns: Sequence[Column]) -> Header | None:
    """The case numbers the columns, so the table needs no header: it starts where they hold numbers."""
    numbered = [sheet.file.columns[c.name] for c in columns if c.required and c.holds not in ("label", "text")]
    for index, row in enumerate(head):
        cells = [row.cell(int(number) - 1) for number in numbered]
        if all(is_number(cell) or (is_class(cell) and not cell[0].isalpha()) for cell in cells):
            top = head[index - 1] if index and len(head[index - 1].cells) >= max(map(int, numbered)) else None
            if top and index > 1 and all(re.fullmatch(r"[\[(].*[\])]|-", cell) for cell in top.filled):
                top = head[index - 2]
            header = _header(top or Row(row.line - 1, [""] * len(row.cells)), _NO_ROW, sheet, columns)
            return None if _lacking(header, sheet, columns) else header
    return None


def _header(row: Row, above: Row, sheet: Sheet, columns: Sequence[Column]) -> Header:
    """A heading is read with the words above it where that names a column, and otherwise by itself."""
    file, found = sheet.file, dict[Column, list[Place]]()
    width = max(len(row.cells), len(above.cells))
    may_be_tiered = len(above.filled) > 1 and not any(map(is_number, row.cells))
    spellings = [
        [text for text in dict.fromkeys([f"{above.cell(at)} {row.cell(at)}".strip(), row.cell(at)]) if text]
        if row.cell(at) or may_be_tiered
        else []
        for at in range(width)
    ]
    free = [column for column in columns if column.name not in file.columns]
    chosen = [column for column in columns if column.name in file.columns]
    for index, headings in enumerate(spellings):
        named = [c for c in chosen if is_named(file.columns[c.name], index, headings)]
        for column in named:
            own = row.cell(index)
            unit = bracketed_unit(own) or column.unit_in(own) or ""
            found.setdefault(column, []).append(Place(index, own, unit))
        if named or any(is_named(each, index, headings) for each in file.ignore):
            continue
        following = row.cell(index + 1)
        for heading, column in product([each for each in headings if not each[0].isdigit()], free):
            if place := _place(column, index, heading, following):
                found.setdefault(column, []).append(place)
                break
    return Header(row, above, found)


def _place(column: Column, index: int, heading: str, following: str) -> Place | None:
    if (unit := column.unit_in(heading)) is not None and not _LOWER.fullmatch(unit):
        upper = column.holds == "class" and _is_upper(column, following, unit, alone=True)
        return Place(index, heading, unit, index + 1 if upper else None)
    if column.holds == "class" and _LOWER.search(heading[:200]):
        unit = column.unit_in(_without(_LOWER, heading))
        if unit is not None and _is_upper(column, following, unit, alone=False):
            return Place(index, heading, unit, index + 1)
    return None


def _is_upper(column: Column, heading: str, unit: str, *, alone: bool) -> bool:
    """Whether a heading is that of the upper limits. Beside a plain "range", only a bare "to" is."""
    if not _UPPER.search(heading[:200]) or (alone and not re.match(r"(?i)to\b", heading)):
        return False
    rest = _without(_UPPER, heading)
    own = bracketed_unit(rest) if rest[:1] in ("", "[", "(") else column.unit_in(rest)
    return own in ("", unit)


def _without(word: re.Pattern[str], heading: str) -> str:
    return " ".join(re.sub(r"[\[(]\s*[\])]|,", " ", word.sub(" ", heading[:200])).split()).strip("_ ")


def _lacking(header: Header, sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    there = {column.name for column in header.places} | {column.instead_of for column in header.places}
    return [c for c in columns if (c.required or c.name in sheet.file.columns) and c.name not in there]


def holds_units(row: Row, header: Header) -> bool:
    """Whether every cell could be its column's unit. Any other row is data, so a bad one is refused and not lost."""
    if any(map(is_number, row.cells)) or (row.is_comment and not re.match(r"[#%! ]*[\[(]", row.cells[0])):
        return False
    cells = [
        (unit_under(row, places[0].at), places[0].unit, column)
        for column, places in header.places.items()
        if column.holds not in ("label", "text")
    ]
    return any(cell for cell, _, _ in cells) and all(
        cell in ("", "-") or (cell.lower() == unit.lower() if unit else column.takes(cell))
        for cell, unit, column in cells
    )


def unit_under(row: Row, index: int) -> str:
    return re.sub(r"^[#%! ]*[\[(](.*)[\])]$", r"\1", row.cell(index))


def missing_columns(sheets: list[Sheet], columns: Sequence[Column], others: Sequence[Column] = ()) -> InputError:
    """Why no row has the headings. `others` are the columns of the further layouts that were tried."""
    file = sheets[0].file
    known = {column.name for column in (*columns, *others)}
    for key in ("columns", "units"):
        for name in getattr(file, key).keys() - known:
            return InputError(
                f"{name!r} is not a quantity of this table; {suggest(name, known)}", file=file.path, key=key
            )
    headers = [(_header(row, _NO_ROW, s, columns), s) for s in sheets if s.is_wanted for row in s.head()]
    best, sheet = max(
        headers,
        key=lambda pair: (len(pair[0].places), pair[1].separator != " "),
        default=(Header(_NO_ROW, _NO_ROW, {}), sheets[0]),
    )
    absent = _lacking(best, sheet, columns) or [column for column in columns if column.required] or list(columns)
    names = ", ".join(repr(file.columns.get(column.name, column.name)) for column in absent)
    wanted = ", ".join(c.name + (f" [{c.assumed or c.unit}]" if c.unit else "") for c in columns if c.required)
    among = f" among {', '.join(repr(cell[:40]) for cell in best.row.filled[:8])}" if best.places else ""
    remedy = f"or name the column, as {{ path = {file.name!r}, columns = {{ {absent[0].name} = 2 }} }}"
    message = f"has no column headed {names}{among}; give it a header row such as: {wanted}; {remedy}"
    return InputError(message, file=file.path, line=best.row.line if best.places else None)


def lookalike(heading: str, column: Column) -> bool:
    """Whether a heading is nearly that of the column."""
    words = re.sub(r"[\W_]+", " ", re.split(r"[\[(]", heading[:200])[0].lower()).strip()
    name = column.name.replace("_", " ")
    return f" {name} " in f" {words} " or SequenceMatcher(None, words, name).ratio() >= 0.8
