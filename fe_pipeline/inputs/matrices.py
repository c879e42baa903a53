"""The reader of two-way tables, such as scatter tables: classes down the side and along the top."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.account import CUMULATIVE, Account, chosen_unit, refuse_choices
from fe_pipeline.inputs.cells import Row, Sheet, find_table, is_total, without_notes
from fe_pipeline.inputs.numerals import Bin, Notation, is_class, is_number, middles
from fe_pipeline.inputs.tables import placing
from fe_pipeline.readings import Preview, ReadColumn
from fe_pipeline.units import Floats

_UNIT = (
    r"[\s_]*[\[(]\s*(?P<unit>[^\])]*?)\s*[\])]|(?:_| in |, ?| ?/ ?| )(?P<bare>ft|feet|cm|mm|m/s|kn|knots|rad|MPa|ksi)\b"
)
_NOTHING = ("", "-", "–", "—", ".")


class Quantity(NamedTuple):
    """What runs along one side: its `name`, the `pattern` of its captions, and the unit if they give none."""

    name: str
    pattern: str
    assumed: str = ""


@dataclass(frozen=True)
class Axis:
    """The classes of one quantity. `names` are the words found for it nearest the table, and `unit` the unit there."""

    bins: tuple[Bin, ...]
    names: tuple[str, ...]
    unit: str

    @property
    def middles(self) -> Floats:
        return np.array(middles(self.bins))


@dataclass(frozen=True, eq=False)
class Matrix:
    """`values` (first, second), turned to the order asked for. An empty cell is zero, and "5 %" is 0.05.

    `notes` is the text round the table, and in its corner.
    """

    first: Axis
    second: Axis
    values: Floats
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class _Frame:
    """Where the header is, the place in it of the row labels, and the places of the classes."""

    above: list[Row]
    header: Row
    beside: list[str]
    side: int
    places: range


def find_matrix(sheets: list[Sheet], one: Quantity, other: Quantity, *, captioned: bool = False) -> Matrix | None:
    """The table of two quantities, or None if there is no two-way table or, with `captioned`, none that names both.

    The first runs down the side unless the captions say otherwise, as a corner cell "second/first" does.
    """
    found = find_table(sheets, _frame)
    if found is None:
        return None
    sheet, frame = found
    path, first, second = sheet.file.path, one.pattern, other.pattern
    below = [row for row in sheet.rows() if row.line > frame.header.line]
    words = " ".join(
        cell for row in (*frame.above, frame.header, *below[:200]) for cell in row.filled if not is_number(cell)
    )
    if captioned and not all(re.search(rf"(?<![^\W_])(?:{each})(?![^\W_])", words, re.I) for each in (first, second)):
        return None
    rows = without_notes(below)
    rows = rows[next((index for index, row in enumerate(rows) if any(map(is_class, row.cells))), len(rows)) :]
    ends = next((index for index, row in enumerate(rows) if row.is_total), len(rows))
    if further := [row for row in rows[ends + 1 :] if is_class(row.cell(frame.side))]:
        message = "has more classes below its total; keep one table in the file, without subtotals"
        raise InputError(message, file=path, line=further[0].line)
    rows = rows[:ends]
    while rows and rows[-1].is_summary and not is_class(rows[-1].cell(frame.side)):
        rows.pop()
    if not rows:
        return None
    notation = Notation.of((cell for row in (frame.header, *rows) for cell in row.cells[frame.side :]), sheet.separator)
    values = np.array([_values(row, frame, notation, sheet) for row in rows])
    if not rows[-1].cell(frame.side) and _are_sums(values[-1], values[:-1].sum(axis=0)):
        rows, values = rows[:-1], values[:-1]
    _check_margin(rows, values, frame, notation, path)
    account = _account(sheets, sheet, frame, below, rows)
    down = _bins([(row.line, row.cell(frame.side)) for row in rows], f"{first}|{second}", notation, path)
    across = _bins(
        [(frame.header.line, frame.header.cell(place)) for place in frame.places], f"{first}|{second}", notation, path
    )

    side = [*frame.beside, *(cell for row in rows for cell in row.cells[: frame.side]), *(each.name for each in down)]
    top = [*(cell for row in frame.above[-1:] for cell in row.cells[frame.side + 1 :]), *(b.name for b in across)]
    corner = frame.header.cells[: frame.side + 1]
    tiers = [[*corner, *side, *top], *(row.cells for row in reversed(frame.above))]
    if _is_turned(" ".join(side), " ".join(top), " ".join(corner), first, second):
        down, across, values = across, down, values.T
    with placing(path, frame.header.line):
        refuse_choices(sheet.file, "a two-way table", units=(one.name, other.name))
        axes = _axis(down, first, tiers), _axis(across, second, tiers)
        axes = tuple(
            replace(a, unit=chosen_unit(sheet.file, q.name, a.unit)) for a, q in zip(axes, (one, other), strict=True)
        )  # type: ignore[assignment]
        matrix = Matrix(*axes, values, [*account.notes, *corner])
        _close(
            account,
            matrix,
            (one, other),
            f"lines {frame.header.line} to {rows[-1].line}",
            " ".join(c for row in (*frame.above, frame.header) for c in row.cells[: frame.places.stop]),
        )
    return matrix


def _account(sheets: list[Sheet], sheet: Sheet, frame: _Frame, below: list[Row], rows: list[Row]) -> Account:
    account, kept = Account(sheet.file, sheet, sheets), {row.line for row in rows}
    account.leave_rows(frame.above)
    others = [row for row in below if row.line not in kept]
    sums = [row for row in others[:1] if row.line > rows[-1].line and not any(row.cells[: frame.side + 1])]
    account.leave_rows(sums, doubtful=False)
    account.leave_rows(others[len(sums) :])
    for place in sorted({at for row in rows for at, cell in enumerate(row.cells) if cell and at >= frame.places.stop}):
        cells = [row.cell(place) for row in rows]
        account.leave_column(place, frame.header.cell(place), cells, meant=place == frame.places.stop)
    return account


def _close(account: Account, matrix: Matrix, quantities: tuple[Quantity, Quantity], lines: str, title: str) -> None:
    if found := re.search(CUMULATIVE, title, re.IGNORECASE):
        warn(f"{account.file.name} says {found[0]!r}, but each cell was read as that of its own class. Give those.")
    columns = []
    for axis, quantity in zip((matrix.first, matrix.second), quantities, strict=True):
        unit = axis.unit or (quantity.assumed and f"{quantity.assumed}, assumed")
        if quantity.assumed and not axis.unit:
            account.assume(quantity.name, quantity.assumed)
        account.check_classes(quantity.name, np.array([each[:2] for each in axis.bins]))
        source = f"{len(axis.bins)} classes" + (f" of {axis.names[0]}" if axis.names else "")
        columns.append(ReadColumn.of(quantity.name, f"the middles of {source}", unit, axis.middles))
    across, up = (f"{each.name} [{each.unit}]" if each.unit else each.name for each in columns[::-1])
    preview = Preview("grid", (across, up), matrix.second.middles, matrix.first.middles, matrix.values.T)
    cells = ReadColumn.of("cells", "", "", matrix.values, summed=True)
    account.close(f"a two-way table, {lines}", [*columns, cells], preview)


def _frame(sheet: Sheet) -> _Frame | None:
    head = sheet.head()
    for index, header in enumerate(head):
        below = [row for row in head[index + 1 : index + 6] if not row.is_comment]
        captions = below[:1] if below and not any(map(is_class, below[0].cells)) else []
        body = below[len(captions) :]
        start = next((place for place, cell in enumerate(header.cells) if is_class(cell)), None)
        if start is None or not body:
            continue
        if start == 0 and sheet.separator == " " and len(body[0].cells) == len(header.cells) + 1:
            header, start = Row(header.line, ["", *header.cells]), 1
        stop = next((p for p in range(start, len(header.cells)) if not is_class(header.cells[p])), len(header.cells))
        labelled = (
            start > 0 and is_class(body[0].cell(start - 1)) and not any(map(is_class, body[0].cells[: start - 1]))
        )
        # A title such as "Area, 16" is followed by something wider, or by a header that starts with a caption.
        is_title = stop - start == 1 and (captions or len(body[0].filled) > len(header.filled) + 2)
        if labelled and not is_title and all(len(row.filled) <= 2 for row in captions if len(set(row.filled)) > 2):
            beside = [cell for row in captions for cell in row.cells[:start]]
            places = range(start, stop)
            # Classes in the same places further up are the true header, and this is a row with a bad label.
            full = (at for at in range(index) if len(places) > 1 and all(is_class(head[at].cell(p)) for p in places))
            top = next(full, index)
            return _Frame(head[:top], header if top == index else head[top], beside, start - 1, places)
    return None


def _values(row: Row, frame: _Frame, notation: Notation, sheet: Sheet) -> list[float]:
    with placing(sheet.file, row.line):
        if sheet.separator and len(row.cells) < frame.places.stop:
            raise InputError(f"has fewer than the {len(frame.places)} values of the header; write 0 in the empty cells")
        cells = [row.cell(place) for place in frame.places]
        values = [0.0 if cell in _NOTHING else notation.number(cell) for cell in cells]
        if min(values) < 0:
            raise InputError(f"{min(values):g} is negative; give a count, a share or a percentage")
    return values


def _are_sums(given: Floats, sums: Floats) -> bool:
    return bool(np.allclose(given, sums, rtol=0.01, atol=0.005 * np.max(sums)))


def _check_margin(rows: list[Row], values: Floats, frame: _Frame, notation: Notation, path: Path) -> None:
    """What stands to the right of the classes is left out, so it must be totals or remarks."""
    place = frame.places.stop
    headings = [row.cell(place) for row in (frame.header, *frame.above[-1:])]
    beyond = [row for row in rows if any(map(is_number, row.cells[place:]))]
    if not beyond or any(map(is_total, headings)):
        return
    if all(is_number(row.cell(place)) for row in rows):
        with placing(path, frame.header.line):
            if _are_sums(np.array([notation.number(row.cell(place)) for row in rows]), values.sum(axis=1)):
                return
    problem = f"under {headings[0][:40]!r}, which is not a class" if headings[0] else "under no heading"
    remedy = "head the column with a class, as 6.5 or 6-7, or with 'Total'; with decimal commas use semicolons"
    raise InputError(f"has numbers {problem}; {remedy}", file=path, line=beyond[0].line)


def _bins(labels: list[tuple[int, str]], names: str, notation: Notation, path: Path) -> tuple[Bin, ...]:
    bins: dict[tuple[float, float], Bin] = {}
    for line, label in labels:
        with placing(path, line):
            found = notation.bin(label, names)
            if (found.low, found.high) in bins:
                raise InputError(f"the class {label!r} is there twice; keep one table in the file, each class once")
            bins[found.low, found.high] = found
    return tuple(bins.values())


def _find(pattern: str, text: str) -> list[re.Match[str]]:
    return list(re.finditer(rf"(?<![^\W_])(?P<name>{pattern})(?![^\W_])(?:{_UNIT})?", text[:500], re.IGNORECASE))


def _is_turned(side: str, top: str, corner: str, first: str, second: str) -> bool:
    for text, along_top, down_side in ((side, second, first), (top, first, second)):
        if bool(_find(along_top, text)) != bool(_find(down_side, text)):
            return bool(_find(along_top, text))
    ones, twos = _find(first, corner), _find(second, corner)
    return twos[0].start() < ones[0].start() if ones and twos else False


def _axis(bins: tuple[Bin, ...], pattern: str, tiers: list[list[str]]) -> Axis:
    matches = [[match for text in tier for match in _find(pattern, text)] for tier in tiers]
    names = next((tuple(match["name"] for match in tier) for tier in matches if tier), ())
    named = [match["unit"] or match["bare"] for tier in matches for match in tier]
    units = {each.unit for each in bins if each.unit}
    if len(units) > 1:
        raise InputError(f"has classes in both {' and '.join(sorted(units))}; use one unit")
    return Axis(
        bins, names, next((unit for unit in (*units, *named) if unit and not re.fullmatch(pattern, unit, re.I)), "")
    )
