"""Files of channels sampled side by side, with or without a header: tables, NumPy arrays and HAWC2 results."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.account import Account
from fe_pipeline.inputs.cells import MAX_TABLE_BYTES, Row, Sheet, read_sheets, summary_lines, two_sheets, without_notes
from fe_pipeline.inputs.columns import as_numbers
from fe_pipeline.inputs.headings import Column, bracketed_unit, converts
from fe_pipeline.inputs.numerals import Notation, is_number
from fe_pipeline.inputs.stamps import has_clock
from fe_pipeline.inputs.table_file import TableFile
from fe_pipeline.inputs.tables import placing
from fe_pipeline.inputs.text import decode, read_bytes, read_text
from fe_pipeline.reads import confirm_unchanged
from fe_pipeline.units import Floats, Indices

_MISSING = re.compile(r"[-+]?(?:nan|inf\w*)|n/?a|null|none|#[A-Z/0]+[!?]?|-+|\?", re.IGNORECASE)
_ANY = Column("value", None)
_LOGGERS = ("HBM_CATMAN", "TOA5", "LabVIEW Measurement")


@dataclass(frozen=True, eq=False)
class Channels:
    """The samples are `rows` of text in a `notation`, or else `numbers(place)` gives one channel's.

    `headings` are empty where there are none. `lines` has each sample's line, and is None for a binary file.
    `blank_line` is the first empty line among the samples.
    """

    path: Path
    headings: Sequence[str]
    account: Account
    numbers: Callable[[int], Floats] | None
    lines: Indices | None = None
    blank_line: int | None = None
    rows: Sequence[Row] = ()
    notation: Notation = field(default=Notation("."))

    def cells(self, place: int, count: int | None = None) -> list[str]:
        if self.numbers:
            return [f"{value:.17g}" for value in self.numbers(place)[:count]]
        return [row.cell(place) for row in self.rows[:count]]

    def read(self, place: int, *, lose: bool = False) -> Floats:
        """With `lose`, an empty cell or a word for a lost sample is NaN, and no error."""
        if self.numbers:
            return self.numbers(place)
        texts, values = self.cells(place), np.full(len(self.rows), np.nan)
        kept = [at for at, text in enumerate(texts) if not (lose and (not text or _MISSING.fullmatch(text)))]
        texts, lines = [texts[at] for at in kept], [self.rows[at].line for at in kept]
        marked = [line for text, line in zip(texts, lines, strict=True) if text.endswith("%")]
        with placing(self.path, None):
            if 0 < len(marked) < len(kept):
                raise InputError("holds a percentage among plain numbers; write them alike", line=marked[0])
            if kept:
                values[kept] = as_numbers(
                    texts, lines, _ANY, bracketed_unit(self.headings[place]), self.notation
                ).values
        return values

    def where(self, sample: int) -> str:
        return f"sample {sample + 1}" if self.lines is None else f"line {self.lines[sample]}"

    def error(self, sample: int, message: str) -> InputError:
        if self.lines is None:
            return InputError(f"{self.where(sample)}: {message}", file=self.path)
        return InputError(message, file=self.path, line=int(self.lines[sample]))


def read_channels(file: TableFile, is_heading: Callable[[str], bool]) -> Channels:
    """`is_heading` knows some headings for sure, which tells a header from the notes above it."""
    path = file.path
    if path.suffix.lower() in (".npy", ".sel") or path.with_suffix(".sel").is_file():
        if file.sheet is not None:
            raise InputError("has no sheets; remove the key", file=path, key="sheet")
        if path.suffix.lower() == ".npy":
            return _array(path, Account(file))
        return _hawc2(path if path.suffix.lower() == ".sel" else path.with_suffix(".sel"), Account(file))
    sheets = read_sheets(file)
    sheet = _cut([sheet for sheet in sheets if sheet.is_wanted], path)
    account, sheet = Account(file, sheet, sheets), _trimmed(sheet)
    head = sheet.head()
    headings, used, start = _catman(head) or _labview(head) or _header(head, is_heading)
    above = [row for row in head if row.line < start and row.line not in used]
    account.leave_rows(above, doubtful=False if head[0].cells[0].startswith(_LOGGERS) else None)
    if sheet.separator not in ("", ";") and (plain := _plain_numbers(path, sheet, start, len(headings))) is not None:
        return Channels(path, headings, account, lambda place: plain[:, place], start + np.arange(len(plain)))
    below = [row for row in sheet.rows() if row.line >= start]
    rows = without_notes(below)
    statistics = summary_lines(rows)
    rows = [row for row in rows if row.line not in statistics]
    if not rows:
        raise InputError("has no samples under its header; add them", file=path)
    if sheet.separator == " " and any(headings):
        rows = [_with_stamp_whole(row) if len(row.cells) == len(headings) + 1 else row for row in rows]
    if sheet.name and any(headings):
        headings += [""] * (max(len(row.cells) for row in rows) - len(headings))
    for row in rows:
        if any(row.cells[len(headings) :]) or (sheet.separator == " " and len(row.cells) != len(headings)):
            message = f"has {len(row.cells)} cells where the table has {len(headings)}; give each column one number"
            raise InputError(message, file=path, line=row.line)
    lines = [row.line for row in rows]
    kept = set(lines)
    account.leave_rows(row for row in below if row.line not in kept)
    for place in range(len(headings)) if len(headings) > 1 else ():
        if not (rows[-1].cell(place)[:1].isdigit() or is_number(rows[-1].cell(place))):
            account.doubt_labels(rows, place)
    notation = Notation.of((cell for row in rows for cell in row.cells if is_number(cell)), sheet.separator)
    filled = np.array([start - 1] + [row.line for row in below if row.line <= lines[-1]])
    steps = np.diff(filled)
    jumps = np.flatnonzero(steps > (2 if len(steps) > 2 and steps[1:].min() == 2 else 1))
    blank_line = int(filled[jumps[0]]) + 1 if len(jumps) else None
    return Channels(path, headings, account, None, np.array(lines), blank_line, rows, notation)


def _with_stamp_whole(row: Row) -> Row:
    """Spaces part a date from its clock time, where the two have one heading."""
    first, second, *rest = row.cells
    return Row(row.line, [f"{first} {second}", *rest]) if has_clock(f"{first} {second}") else row


def _trimmed(sheet: Sheet) -> Sheet:
    """Without the empty cells at the ends of its rows."""

    def rows() -> Iterator[Row]:
        for row in sheet.rows():
            while not row.cells[-1]:
                row.cells.pop()
            yield row

    return replace(sheet, rows=rows)


def _numeric(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.is_comment and any(map(is_number, row.cells))]


def _cut(sheets: list[Sheet], path: Path) -> Sheet:
    """The first way of cutting the file that finds numbers in about as many rows as any other."""
    counts = [len(_numeric(sheet.head())) for sheet in sheets]
    if not any(counts):
        raise InputError("has no rows of numbers; give one sample a line, as 12.5", file=path)
    # Cut at spaces, a logger's long header has numbers too, so a separator that cuts the last row alike is as good.
    last = _numeric(sheets[counts.index(max(counts))].head())[-1]

    def cuts_alike(sheet: Sheet) -> bool:
        return len(last.filled) > 1 and (last.line, last.filled) in [(row.line, row.filled) for row in sheet.head()]

    good = [
        s
        for s, count in zip(sheets, counts, strict=True)
        if count > 0.7 * max(counts) or (s.separator and cuts_alike(s))
    ]
    if good[0].name and len(good) > 1:
        raise two_sheets(*good[:2])
    if len(_numeric(good[0].head())[-1].cells) == 1:
        return next((sheet for sheet in good[1:] if _has_columns(sheet)), good[0])
    return good[0]


def _has_columns(sheet: Sheet) -> bool:
    """Whether rows such as "3,25" are two whole numbers: they are under two headings, or the first of them rises.

    Nor is a comma that ends every row a decimal one.
    """
    head = sheet.head()
    if all(len(row.cells) > 1 and not row.cells[-1] for row in _numeric(head)):
        return True
    rows = [row for row in _numeric(head) if all(map(is_number, row.cells))]
    if not rows or any(len(row.cells) < 2 for row in rows):
        return False
    above = [row.cells for row in head if row.line < rows[0].line]
    if above:
        unit = above[-1][-1].strip("[]()")
        if len(above[-1]) == len(rows[0].cells):
            is_row_of_units = above[-1][0].startswith(("[", "(")) or (len(above) > 1 and converts(above[-1][0], "s"))
            return is_row_of_units or not converts(unit, "MPa")
    firsts = [row.cells[0] for row in rows]
    return all(first.isdecimal() and len(first) < 20 for first in firsts) and all(
        int(a) < int(b) for a, b in pairwise(firsts)
    )


def _catman(head: list[Row]) -> tuple[list[str], set[int], int] | None:
    """HBM's text export: names, units and further lines on each channel, which end at an empty line."""
    named = next((at for at, row in enumerate(head[:-2]) if row.cells[0].startswith("MAXLINES")), None)
    if named is None or not head[0].cells[0].startswith(_LOGGERS[0]):
        return None
    names, units = head[named + 1 : named + 3]
    start = next((row.line for last, row in pairwise(head[named + 2 :]) if row.line > last.line + 1), None)
    return (_with_units(names.cells, units), {names.line, units.line}, start) if start else None


def _labview(head: list[Row]) -> tuple[list[str], set[int], int] | None:
    """A LabVIEW measurement file, whose units are among the settings above its headings."""
    rows = {row.cells[0]: row for row in reversed(head)}
    if not head[0].cells[0].startswith(_LOGGERS[2]) or not (names := rows.get("X_Value")):
        return None
    units = rows.get("Y_Unit_Label", Row(0, [""]))
    return _with_units(names.cells, Row(0, ["s", *units.cells[1:]])), {names.line, units.line}, names.line + 1


def _header(head: list[Row], is_heading: Callable[[str], bool]) -> tuple[list[str], set[int], int]:
    """The headings, the lines that they are on, and the line on which the samples start."""
    patterns = Counter(tuple(map(is_number, row.cells)) for row in reversed(_numeric(head)))
    usual = patterns.most_common(1)[0][0]
    first = next(index for index, row in enumerate(head) if tuple(map(is_number, row.cells)) == usual)
    stamped = len(usual) > 2 and has_clock(" ".join(head[first].cells[:2]))

    def is_sample(row: Row) -> bool:
        cells = [row.cell(place) for place, number in enumerate(usual) if number]
        return not row.is_comment and all(is_number(cell) or _MISSING.fullmatch(cell) or not cell for cell in cells)

    def names_columns(row: Row) -> bool:
        shift = int(len(row.cells) == len(usual) - 1 and stamped)
        named = all(row.cell(place - shift) for place, number in enumerate(usual) if number and place)
        return named and not any(map(is_number, row.cells))

    # Above the header, a line such as "Rate, 4" can look like a sample; below it, nothing may be passed over.
    headers = [index for index, row in enumerate(head[: first + 20]) if names_columns(row)]
    known = [
        index for index in headers if any(is_heading(c) or _is_unit(bracketed_unit(c)) for c in head[index].filled)
    ]
    above = [index for index in headers if index < first and not is_sample(head[index])]
    if not known and not above:
        start = next(row for row in head if is_sample(row) or (len(row.cells) == len(usual) and _numeric([row])))
        return [""] * len(usual), set(), start.line
    with_units = [i - 1 for i in above if i - 1 in above and len(head[i].cells) > 1 and _has_units(head[i], is_heading)]
    index = max((i for i in known if i < first), default=known[0]) if known else (with_units or above)[-1]
    if index - 1 in above and _holds_units(head[index]):
        index -= 1
    names, after = head[index], head[index + 1 : index + 2]
    headings = [cell.lstrip("#%! ") for cell in names.cells]
    if after and (_holds_units(after[0]) or index in with_units):
        # What a logger writes under its units holds no number and no mark of a lost one.
        further = takewhile(lambda row: len(row.cells) > 1 and _is_wording(row), head[index + 2 :])
        return _with_units(headings, after[0]), {names.line, after[0].line}, [*after, *further][-1].line + 1
    return headings, {names.line}, names.line + 1


def _with_units(names: list[str], row: Row) -> list[str]:
    units = [row.cell(place).lstrip("#! ").removeprefix("% ").strip("[]()") for place in range(len(names))]
    return [name if unit in ("", "-") else f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]


def _is_wording(row: Row) -> bool:
    return not any(is_number(cell) or _MISSING.fullmatch(cell) or has_clock(cell) for cell in row.filled)


def _has_units(row: Row, is_heading: Callable[[str], bool]) -> bool:
    """A logger's row of units, among which it may have words of its own."""
    is_toa5 = row.cells[0] == "TS"
    return is_toa5 or (_is_wording(row) and not any(map(is_heading, row.filled)) and any(map(_is_unit, row.filled)))


def _holds_units(row: Row) -> bool:
    if any(is_number(cell) or _MISSING.fullmatch(cell) for cell in row.filled if cell != "-") or row.filled == ["-"]:
        return False
    cells = [cell.lstrip("#%! ") for cell in row.filled]
    return all(cell[:1] in "[(" or _is_unit(cell) for cell in cells)


def _is_unit(text: str) -> bool:
    return bool(text) and (_ANY.takes(text) or converts(text, "s"))


def _plain_numbers(path: Path, sheet: Sheet, start: int, width: int) -> Floats | None:
    """The quick way through a file that holds nothing but numbers below its header, or else None."""
    body = decode(read_bytes(path, MAX_TABLE_BYTES), path).split("\n", start - 1)[-1].rstrip().encode()
    if not body or body.translate(None, b"0123456789.eE+-, \t\n"):
        return None
    try:
        values = np.loadtxt(io.BytesIO(body), delimiter=sheet.separator.strip() or None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (body.count(b"\n") + 1, width) else None


def _array(path: Path, account: Account) -> Channels:
    confirm_unchanged(path)
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (OSError, ValueError, EOFError) as error:
        raise InputError("is not a whole NumPy array of numbers; save it again with numpy.save", file=path) from error
    if not isinstance(array, np.ndarray) or array.ndim not in (1, 2) or array.dtype.kind not in "iuf" or not array.size:
        raise InputError("must hold real numbers, a row for each sample; save it so", file=path)
    table = array.reshape(len(array), -1)

    @cache
    def channel(place: int) -> Floats:
        values = np.array(table[:, place], float)
        confirm_unchanged(path)
        return values

    return Channels(path, [""] * table.shape[1], account, channel)


def _hawc2(path: Path, account: Account) -> Channels:
    """The .sel file describes the .dat beside it: text, or 16-bit integers channel after channel with scale factors."""
    text, data = read_text(path), path.with_suffix(".dat")
    size = re.search(r"Scans.*\n\s*([1-9]\d{0,11})\s+([1-9]\d{0,5})\s+\S+\s+(BINARY|ASCII)", text, re.IGNORECASE)
    described, _, factors = text.partition("Scale factors:")
    names = re.findall(r"^ *\d+ {2,}(\S.{29}) *(\S+)", described[size.end() :] if size else "", re.MULTILINE)
    if not size or len(names) != int(size[2]):
        raise InputError("is not a whole HAWC2 .sel file; give the one that HAWC2 wrote", file=path)
    samples, count = int(size[1]), int(size[2])
    headings = [f"{name.strip()} [{unit}]" for name, unit in names]
    raw, scales = read_bytes(data), factors.split()
    if size[3].upper() == "ASCII":
        try:
            with warnings.catch_warnings(action="error", category=UserWarning):  # That it holds no numbers.
                table = np.loadtxt(io.BytesIO(raw), ndmin=2)
        except (ValueError, UserWarning) as error:
            raise InputError(f"cannot be read as HAWC2 text ({error}); write it again", file=data) from error
        if table.shape != (samples, count):
            raise InputError(f"does not hold the {samples} by {count} samples of {path.name}; copy both", file=data)
        return Channels(data, headings, account, lambda place: table[:, place], 1 + np.arange(samples))
    if len(raw) != 2 * samples * count or len(scales) != count or not all(map(is_number, scales)):
        raise InputError(f"does not match the samples and scale factors of {path.name}; copy both whole", file=data)
    integers = np.frombuffer(raw, "<i2").reshape(count, samples)
    return Channels(data, headings, account, lambda place: integers[place] * Notation(".").number(scales[place]))
