"""The reader of tables with named columns: CSV, TSV, aligned text and workbooks, as people really save them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.account import Account, chosen_unit, extent_of, mention, numbers_rows
from fe_pipeline.inputs.cells import Row, Sheet, find_table, read_sheets, summary_lines, without_notes
from fe_pipeline.inputs.columns import Label, Numbers, are_limits, as_labels, as_numbers, filled_down, without_unit
from fe_pipeline.inputs.header import Header, Place, find_header, holds_units, lookalike, missing_columns, unit_under
from fe_pipeline.inputs.headings import Column, bare, in_unit, is_named
from fe_pipeline.inputs.numerals import Notation, is_number
from fe_pipeline.inputs.table_file import TableFile, TableSource
from fe_pipeline.readings import Preview, ReadColumn
from fe_pipeline.units import Floats, Indices, Mask

__all__ = ["Column", "InputTable", "read_table"]


@dataclass(frozen=True)
class InputTable:
    """The columns that were found, by name, with one entry a row.

    `table[name]` is a column of numbers in the unit asked for. `labels[name]` is a column of text, or of integers
    where all are whole numbers. `units` and `headings` are as the file spells them, and `lines` are its line numbers.
    Classes and bounds have `limits` (rows, 2) in the file's unit. `notes` is the text round the table, and
    `marks` has the headings of the unused columns that sort the rows into two sets.
    """

    path: Path
    lines: Indices
    numbers: Mapping[str, Floats]
    labels: Mapping[str, tuple[Label, ...]]
    units: Mapping[str, str]
    headings: Mapping[str, str] = field(default_factory=dict)
    limits: Mapping[str, Floats] = field(default_factory=dict)
    notes: Sequence[str] = ()
    marks: Sequence[str] = ()

    def __getitem__(self, name: str) -> Floats:
        return self.numbers[name]

    def __contains__(self, name: str) -> bool:
        return name in self.numbers or name in self.labels

    def __len__(self) -> int:
        return len(self.lines)

    def require(self, holds: Mask, name: str, message: str) -> None:
        """Refuse the first row in which `holds` is false."""
        if not holds.all():
            raise InputError(message, file=self.path, line=int(self.lines[np.argmin(holds)]), key=name)

    def mention(self, pattern: str) -> str | None:
        """The first words of the notes that fit the pattern."""
        return mention(self.notes, pattern)

    def groups(self, *names: str) -> dict[tuple[Label | float | None, ...], Indices]:
        """Row numbers by the values of these columns, in file order. A column that is absent counts as None."""
        columns = {name: values.tolist() for name, values in self.numbers.items() if name in names} | dict(self.labels)
        found: dict[tuple[Label | float | None, ...], list[int]] = {}
        for row, key in enumerate(zip(*(columns.get(name, [None] * len(self)) for name in names), strict=True)):
            found.setdefault(key, []).append(row)
        return {key: np.array(rows) for key, rows in found.items()}


def read_table(path: TableSource, columns: Sequence[Column]) -> InputTable:
    """Find `columns` in a file, in any order and among others. What cannot be read for sure is an `InputError`.

    Numbers that are left unread bring a warning. A `TableFile` as the `path` names the sheet, columns or units.
    """
    sheets = read_sheets(path)
    table = find_columns(sheets, columns)
    if table is None:
        raise missing_columns(sheets, columns)
    return table


def find_columns(sheets: list[Sheet], columns: Sequence[Column]) -> InputTable | None:
    """As `read_table`, but None where no row has the headings, or the case names a quantity that is not among them."""
    file = sheets[0].file
    if not {*file.columns, *file.units} <= {column.name for column in columns}:
        return None
    found = find_table(sheets, lambda sheet: find_header(sheet, columns))
    if found is None:
        return None
    sheet, header = found
    account = Account(file, sheet, sheets)
    with placing(file.path, header.row.line):
        rows, unit_row = _body(sheet, header, account)
        places = _places(header, columns, rows, sheet)
        _leave_columns(header, columns, places, rows, account)
        table = _read(
            {column: places[column] for column in columns if column in places}, rows, unit_row, sheet, account
        )
    others = (at for at in _others(header, places, rows) if not _is_ignored(file, header, at))
    twofold = [header.heading(at) or f"column {at + 1}" for at in others if len(set(_cells(rows, at))) == 2 < len(rows)]
    return replace(table, marks=twofold)


@contextmanager
def placing(path: Path | TableFile, line: int | None, key: str | None = None) -> Iterator[None]:
    """Give the input errors of a block this place, as far as they have none."""
    try:
        yield
    except InputError as error:
        error.file, error.line, error.key = error.file or Path(path), error.line or line, error.key or key
        raise


def _body(sheet: Sheet, header: Header, account: Account) -> tuple[list[Row], Row | None]:
    """The rows of data, and any row of units above them."""
    every = list(sheet.rows())
    account.leave_rows(row for row in every if row.line < (header.above if header.is_tiered else header.row).line)
    below = [row for row in every if row.line > header.row.line and row.cells != header.row.cells]
    account.leave_rows(row for row in every if row.line > header.row.line and row.cells == header.row.cells)
    unit_row = below.pop(0) if below and holds_units(below[0], header) else None
    rows = without_notes(below)
    worded = {places[0].at for c, places in header.places.items() if c.holds in ("label", "text")}
    statistics = summary_lines(rows, worded)
    rows = [row for row in rows if not (_is_total(row, header) or row.line in statistics)]
    if not rows:
        raise InputError("has a header but no rows under it; add them")
    kept = {row.line for row in rows}
    account.leave_rows(row for row in below if row.line not in kept and not _is_struck_out(row, header))
    account.leave_rows((row for row in below if _is_struck_out(row, header)), doubtful=True)
    width = len(header.row.cells)
    for row in rows if sheet.separator else ():
        if any(row.cells[width:]) or (sheet.separator == " " and len(row.cells) != width):
            message = (
                f"has {len(row.cells)} cells under a header of {width}; give each column one cell and a heading, "
                "and with decimal commas separate the cells by semicolons"
            )
            raise InputError(message, line=row.line)
    _check_total([row for row in below if row.line not in kept and row.is_total], rows, header, sheet)
    return rows, unit_row


def _is_total(row: Row, header: Header) -> bool:
    """A row headed "Total". One headed "all" under a column of labels is data: it may name a loading condition."""
    if not row.is_total:
        return False
    labels = [row.cell(places[0].at).lower() for c, places in header.places.items() if c.holds == "label"]
    return not ("all" in labels and all(labels))


def _is_struck_out(row: Row, header: Header) -> bool:
    """A comment that is a whole row of data may be one whose label starts with #."""
    cells = [row.cell(places[0].at) for c, places in header.places.items() if c.holds not in ("label", "text")]
    return row.is_comment and bool(cells) and all(map(is_number, cells))


def _check_total(totals: list[Row], rows: list[Row], header: Header, sheet: Sheet) -> None:
    """A total of counts or shares that is not their sum shows rows that were lost."""
    for column, (place, *_) in header.places.items() if len(totals) == 1 else ():
        cells = [row.cell(place.at) for row in (*totals, *rows)]
        if not column.unit and column.holds == "number" and not column.instead_of and all(map(is_number, cells)):
            notation = Notation(Notation.of(cells, sheet.separator).mark or ".")
            total, *values = map(notation.number, cells)
            if abs(total - sum(values)) > 0.01 * abs(total):
                warn(
                    f"Line {totals[0].line} of {sheet.file.name} gives {total:.6g} as the total of "
                    f"{place.heading!r}, but "
                    f"its rows add up to {sum(values):.6g}. Look for rows that are missing."
                )


def _places(header: Header, columns: Sequence[Column], rows: list[Row], sheet: Sheet) -> dict[Column, Place]:
    """One place for each column that is there, settled by what the rows hold."""
    names, places = {column.name for column in header.places}, {}
    for column, fits in header.places.items():
        fits = [fit for fit in fits if not numbers_rows(_cells(rows, fit.at))] or fits
        fits = [fit for fit in fits if replace(column, fallbacks=()).unit_in(fit.heading) is not None] or fits
        if len(fits) > 1:
            remedy = f"keep one, or name it, as {{ path = {sheet.file.name!r}, columns = {{ {column.name} = 2 }} }}"
            raise InputError(
                f"both {fits[0].heading!r} and {fits[1].heading!r} name this column; {remedy}", key=column.name
            )
        if column.instead_of not in names and (column.required or any(_cells(rows, fits[0].at))):
            places[column] = _with_upper(column, fits[0], header, rows, sheet)
    for column in columns:
        if column.sign and column not in places:
            for index in _others(header, places, rows):
                signed = any(re.search(column.sign, cell[:200], re.IGNORECASE) for cell in _cells(rows, index))
                if signed and not _is_ignored(sheet.file, header, index):
                    places.setdefault(column, Place(index, header.heading(index), ""))
    for name in sheet.file.units.keys() - {column.name for column in places if column.holds not in ("label", "text")}:
        raise InputError(f"has no numbers of {name!r}; remove their unit", key="units")
    return places


def _with_upper(column: Column, place: Place, header: Header, rows: list[Row], sheet: Sheet) -> Place:
    """One merged heading may stand over the lower and the upper limits of classes."""
    beside = place.at + 1
    if column.holds != "class" or header.heading(beside) or _is_ignored(sheet.file, header, beside):
        return place
    lower, upper = _cells(rows, place.at), _cells(rows, beside)
    pairs = [pair for pair in zip(lower, upper, strict=True) if all(map(is_number, pair))]
    if len(pairs) < max(2, len(rows) - 1):
        return place
    notation = Notation.of(lower + upper, sheet.separator)
    return place._replace(upper=beside) if are_limits(*np.vectorize(notation.number)(pairs).T) else place


def _cells(rows: list[Row], index: int) -> list[str]:
    return [row.cell(index) for row in rows]


def _others(header: Header, places: Mapping[Column, Place], rows: list[Row]) -> list[int]:
    """The columns that hold anything and are not read."""
    filled = {index for row in (header.row, *rows) for index, cell in enumerate(row.cells) if cell}
    return sorted(filled - {index for place in places.values() for index in (place.at, place.upper)})


def _is_ignored(file: TableFile, header: Header, index: int) -> bool:
    return any(is_named(each, index, (header.heading(index), header.row.cell(index))) for each in file.ignore)


def _leave_columns(
    header: Header, columns: Sequence[Column], places: Mapping[Column, Place], rows: list[Row], account: Account
) -> None:
    """Name the other columns, and refuse one that is likelier to be meant than not."""
    file, others = account.file, _others(header, places, rows)
    for each in file.ignore:
        if not any(is_named(each, index, (header.heading(index), header.row.cell(index))) for index in others):
            raise InputError(f"has no unused column {each!r}; remove it from the list", key="ignore")
    absent = [c for c in columns if c not in header.places and c not in places and not (c.instead_of or c.sign)]
    for index in others:
        heading, cells, meant = header.heading(index), _cells(rows, index), _is_ignored(file, header, index)
        account.leave_column(index, heading, cells, meant=meant)
        if meant:
            continue
        if column := next((column for column in absent if lookalike(heading, column)), None):
            raise InputError(f"the heading {heading!r} is not known; write {column.name!r}, or list it under 'ignore'")
        if all(map(is_number, cells)) and not numbers_rows(cells):
            _refuse_row_numbers(places, rows, heading or f"column {index + 1}", file)
        elif len(set(cells)) == 1:
            account.notes.append(cells[0])
        else:
            account.doubt_labels(rows, index)
    for place in (place for column, place in places.items() if column.holds == "text"):
        account.doubt_labels(rows, place.at)
    for place in places.values():
        words_above = header.above.cell(place.at)
        if header.is_tiered and words_above and place.heading == header.row.cell(place.at):
            account.notes.append(words_above)
            account.leave(f"the words {words_above[:40]!r} above {place.heading[:40]!r}", doubtful=False)
            if not file.columns:
                warn(
                    f"In {file.name}, {place.heading!r} was read without the {words_above[:40]!r} above it. "
                    "If those words matter, give the table one row of headings."
                )


def _refuse_row_numbers(places: Mapping[Column, Place], rows: list[Row], other: str, file: TableFile) -> None:
    for column, place in places.items():
        is_symbol = len(bare(place.heading)) <= 2 and column.name not in file.columns and column.holds != "label"
        if is_symbol and not place.unit.strip("-") and len(rows) > 1 and numbers_rows(_cells(rows, place.at)):
            remedy = f"say which it is, as {{ path = {file.name!r}, columns = {{ {column.name} = {other!r} }} }}"
            raise InputError(
                f"{place.heading!r} only numbers the rows, and {other!r} is unused; {remedy}", key=column.name
            )


def _read(
    places: Mapping[Column, Place], rows: list[Row], unit_row: Row | None, sheet: Sheet, account: Account
) -> InputTable:
    file, lines = sheet.file, [row.line for row in rows]
    cells, units = {}, {}
    for column, place in places.items():
        with placing(file, None, column.name):
            unit = place.unit or (unit_under(unit_row, place.at) if unit_row else "")
            cells[column], unit = without_unit(filled_down(_cells(rows, place.at), column), column, unit)
            units[column.name] = chosen_unit(file, column.name, unit)
    uppers = {column: _cells(rows, place.upper) for column, place in places.items() if place.upper}
    numeric = [column for column in places if column.holds not in ("label", "text")]
    notation = Notation.of((cell for c in numeric for cell in (*cells[c], *uppers.get(c, ()))), sheet.separator)
    numbers, labels, raw, shown = {}, dict[str, tuple[Label, ...]](), {}, []
    for column, texts in cells.items():
        name, place = column.name, places[column]
        source = (place.heading or f"column {place.at + 1}") + ", with the next column" * bool(place.upper)
        with placing(file, None, name):
            if column in numeric:
                raw[name] = found = as_numbers(texts, lines, column, units[name], notation, uppers.get(column))
                account.doubt_marks(name, found.values, lines, is_count=column.unit == "")
                numbers[name], unit = _converted(found, column, account)
                shown.append(ReadColumn.of(name, source, unit, found.values, summed=_is_summed(column)))
            else:
                labels[name] = as_labels(texts, lines, column) if column.holds == "label" else tuple(texts)
                distinct = [str(label)[:30] for label in dict.fromkeys(labels[name]) if label != ""]
                shown.append(ReadColumn(name, source, "", ", ".join(distinct[:5]) + ", …" * (len(distinct) > 5)))
    account.check_factors()
    for column in (c for c in numeric if c.holds == "class" and c.required):
        account.check_classes(column.name, np.asarray(raw[column.name].limits))
    account.close(extent_of(lines), shown, _preview({c.name: raw[c.name] for c in numeric if not c.grouping}))
    headings = {column.name: place.heading for column, place in places.items()}
    limits = {name: found.limits for name, found in raw.items() if found.limits is not None}
    return InputTable(file.path, np.array(lines), numbers, labels, units, headings, limits, account.notes)


def _converted(found: Numbers, column: Column, account: Account) -> tuple[Floats, str]:
    """In the column's unit; and the file's unit, for a person."""
    if column.unit is None:
        return found.values, found.unit
    if not column.unit or found.unit not in ("", "-"):
        return in_unit(found.values, found.unit, column.unit), found.unit
    if not column.assumed:
        raise InputError(f"the heading names no unit; write it as '{column.name} [{column.unit}]', with your unit")
    account.assume(column.name, column.assumed)
    return in_unit(found.values, column.assumed, column.unit), f"{column.assumed}, assumed"


def _is_summed(column: Column) -> bool:
    return column.name in ("count", "half_cycles", "probability", "frames", "number")


def _preview(columns: Mapping[str, Numbers]) -> Preview | None:
    """The second column of numbers against the first, or the only one against the row."""
    if not columns:
        return None
    axes = [(f"{name} [{each.unit}]" if each.unit else name, each.values) for name, each in columns.items()]
    (across, x), (up, y) = (
        axes[:2] if len(axes) > 1 else [("row", np.arange(1, len(axes[0][1]) + 1, dtype=np.float64)), axes[0]]
    )
    return Preview.thinned("points", (across, up), x, y)
