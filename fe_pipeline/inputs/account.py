"""The account of one file: what was read from it, and all that was not."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fe_pipeline.errors import InputError, leave_out, suggest, warn
from fe_pipeline.inputs.cells import Row, Sheet, is_summary
from fe_pipeline.inputs.headings import converts, in_unit
from fe_pipeline.inputs.numerals import MARKS_OF_MISSING, is_number
from fe_pipeline.inputs.table_file import TableFile
from fe_pipeline.readings import Preview, ReadColumn, Reading, record
from fe_pipeline.units import Floats, Indices

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_UNIT_IN_NOTE = re.compile(
    r"\b(?:feet|foot|ft|inch(?:es)?|cm|mm|(?:centi|milli)?met(?:re|er)s|radians|rad|degrees|milliseconds|ms)\b(?!/)"
    r"|(?:(?<=\bin )|(?<=[\[(])|(?<=: ))(?:min|minutes|hours|days)\b(?!/)",
    re.I,
)
_FACTOR_IN_NOTE = re.compile(
    r"\b(?:in|per) (?:thousands?|millions?)\b|(?<![\w ]\w)(?<!\d )[x×] ?10(?:00|\^|\*\*|[³⁶])|\b(?:kilo|mega|k)cycles\b"
    r"|(?<!\w)(?<!\d )(?:[x×] ?|in )(?:1e\+?0?[369]\b|10(?:\^|\*\*)[369]|10[³⁶⁹]|1000s)",
    re.I,
)
_SPOILT = re.compile(
    r"\W*(?:bad|invalid|not valid|suspect|reject(?:ed)?|excluded?|discard(?:ed)?|ignored?|outlier|error|faulty?|"
    r"overload|overrange|do not use)\b",
    re.I,
)
_LOAD_COLUMN = re.compile(
    r"the column .*(?:moment|torsion|torque|shear|pressure|\b[vh]w?bm\b|\b[kMG]?N ?[*·. -]?mm?\b)", re.I
)
_LIMITS_IN_NOTE = re.compile(r"\b(?:upper|lower) (?:\w+ )?(?:limits?|bounds?|edges?|boundar(?:y|ies))\b", re.I)
CUMULATIVE = r"cumulat\w+|accumulated|exceedances?"
_MOST_NAMED = 6
_NEGATIVE_MARKS = {-mark for mark in MARKS_OF_MISSING if mark != 1e6}
_MARKS = _NEGATIVE_MARKS | {mark for mark in MARKS_OF_MISSING if str(mark).startswith("9999")}


class Account:
    """Whatever may be data is warned of. Titles, remarks, totals and what the case set aside are only listed."""

    def __init__(self, file: TableFile, sheet: Sheet | None = None, sheets: Sequence[Sheet] = ()) -> None:
        self.file, self.sheet = file, sheet
        self.notes: list[str] = []
        self._unused: dict[str, bool] = {}
        for other in sheets:
            if other.name and other is not sheet and any(any(map(is_number, row.cells)) for row in other.rows()):
                self.leave(f"the sheet {other.name!r}", doubtful=file.sheet is None)

    def leave(self, what: str, *, doubtful: bool) -> None:
        self._unused[what] = doubtful

    def leave_column(self, place: int, heading: str, cells: Sequence[str], *, meant: bool = False) -> None:
        """With `meant`, the case has shown that it does not want the column."""
        if any(cells):
            what = f"the column {heading[:60]!r}" if heading else f"column {place + 1}, which has no heading"
            self.leave(what, doubtful=not meant and any(map(_has_value, cells)) and not numbers_rows(cells))

    def leave_rows(self, rows: Iterable[Row], *, doubtful: bool | None = None) -> None:
        """Unless told, rows of two or more numbers are doubtful, and others are notes."""
        groups: dict[bool, list[Row]] = {True: [], False: []}
        for row in rows:
            self.notes.append(" ".join(row.filled)[:300])
            numbers = sum(map(is_number, row.cells))
            is_data = numbers > 1 and 2 * numbers > len(row.filled) and not (row.is_comment or row.is_summary)
            groups[is_data if doubtful is None else doubtful].append(row)
        for is_data, group in groups.items():
            for row in group[: 3 if len(group) > 4 else 4]:
                self.leave(f"line {row.line} ({' '.join(row.filled)[:40]!r})", doubtful=is_data)
            if len(group) > 4:
                self.leave(f"{len(group) - 3} more lines up to line {group[-1].line}", doubtful=is_data)

    def doubt_labels(self, rows: Sequence[Row], place: int) -> None:
        """A column that is not read may say that the last rows sum up the others, or that a row is spoilt."""
        cells = [row.cell(place) for row in rows]
        start = len(cells) - next((count for count, cell in enumerate(reversed(cells)) if not is_summary(cell)), 0)
        if any(map(is_summary, {*cells[:start]})):
            start = len(cells)
        named = next((count for count, cell in enumerate(reversed(cells)) if not cell[:1].isalpha()), 0)
        if not place and named and all(is_number(cell) or not cell for cell in cells[:-named]):
            start = len(cells) - named
        if start < len(cells):
            warn(
                f"Line {rows[start].line} of {self.file.name} ({cells[start][:40]!r}) was read as data. "
                "If it sums up the rows above, remove it."
            )
        if spoilt := [at for at, cell in enumerate(cells) if not cell[:1].isdigit() and _SPOILT.match(cell[:60])]:
            warn(
                f"Line {rows[spoilt[0]].line} of {self.file.name} is marked {cells[spoilt[0]][:40]!r}, and was read "
                f"as data, as were all {len(spoilt)} such rows. Remove those that are not to count."
            )

    def assume(self, name: str, unit: str) -> None:
        """A quantity with no unit of its own was taken to be in `unit`, which a note may contradict."""
        for note in self.notes:
            for word in _UNIT_IN_NOTE.findall(note):
                if converts(word, unit) and in_unit(1.0, word, unit) != 1:
                    remedy = f"If that is its unit, head it '{name} [{word}]'; if not, '{name} [{unit}]'."
                    warn(f"{self.file.name} mentions {word!r}, but its {name} was read in {unit}. {remedy}")
                    return

    def check_classes(self, name: str, limits: Floats) -> None:
        """Classes with `limits` (n, 2) that are single values were taken at those, which a note may contradict."""
        found = next(filter(None, map(_LIMITS_IN_NOTE.search, self.notes)), None)
        if found and (limits[:, 0] == limits[:, 1]).all():
            warn(
                f"{self.file.name} says {found[0]!r}, but each {name} was read as the middle of its class. "
                "Write ranges, as 1-2."
            )

    def check_factors(self) -> None:
        warn_of_factors(self.file.name, self.notes)

    def doubt_marks(self, name: str, values: Floats, lines: Sequence[int], *, is_count: bool) -> None:
        """A value such as −999, far beyond the others of its column, may stand for one that is missing."""
        marks = _NEGATIVE_MARKS if is_count else _MARKS
        marked = [at for at, value in enumerate(values.tolist()) if value in marks]
        if 0 < len(marked) < len(values) and abs(values[marked[0]]) > 2 * np.abs(np.delete(values, marked)).max():
            warn(
                f"Line {lines[marked[0]]} of {self.file.name} has {values[marked[0]]:g} as its {name}, which was read "
                "as a value. If it marks a missing one, mend or remove the row."
            )

    def close(self, extent: str, columns: Iterable[ReadColumn], preview: Preview | None) -> None:
        """Record the reading, and warn once. `extent` says how much was read, and from where."""
        if self.sheet and (self.sheet.name or any(len(row.cells) > 1 for row in self.sheet.head())):
            cut = _SEPARATORS.get(self.sheet.separator)
            extent += f", cut at {cut}" if cut else f" of the sheet {self.sheet.name!r}"
        record(Reading(self.file.path, extent, tuple(columns), _some(list(self._unused), 4 * _MOST_NAMED), preview))
        if doubts := [what for what, doubtful in self._unused.items() if doubtful]:
            (leave_out if any(map(_LOAD_COLUMN.match, doubts)) else warn)(
                f"{self.file.name} has numbers that were not used: {'; '.join(_some(doubts, _MOST_NAMED))}. "
                "Remove them, "
                f"or say what is meant with {{ path = {self.file.name!r}, sheet = …, columns = …, ignore = … }}."
            )


def mention(notes: Iterable[str], pattern: str) -> str | None:
    """The first words of the notes that fit the pattern."""
    return next((found[0] for note in notes if (found := re.search(pattern, note, re.IGNORECASE))), None)


def warn_of_factors(name: str, notes: Iterable[str]) -> None:
    if found := next(filter(None, map(_FACTOR_IN_NOTE.search, notes)), None):
        warn(f"{name} says {found[0].strip()!r}, which was not applied. Write the values out in full.")


def _some(names: list[str], most: int) -> tuple[str, ...]:
    return (*names[:most], f"and {len(names) - most} more") if len(names) > most + 1 else tuple(names)


def _has_value(cell: str) -> bool:
    """A number, perhaps with a unit or as a class, or an error in place of one; not a date or a name."""
    return is_number(cell) or bool(
        re.fullmatch(r"[<>≤≥]? ?[-+]?[\d.,]+(?: ?- ?[\d.,]+| [^\s\d]{1,7})?|#[A-Z/0]+!", cell[:60])
    )


def numbers_rows(cells: Sequence[str]) -> bool:
    """Whether a column only counts the rows, from 0 or from 1."""
    start = int(cells[0] == "1")
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def extent_of(lines: Sequence[int] | Indices, what: str = "row") -> str:
    return f"{len(lines):,} {what}{'s' * (len(lines) > 1)}, lines {lines[0]} to {lines[-1]}"


def refuse_choices(file: TableFile, reason: str, **known: Sequence[str]) -> None:
    """Refuse what the case says of a file that this reading would not use. `known` has the names that a key takes."""
    for key in ("columns", "units", "ignore"):
        for name in getattr(file, key):
            if key not in known:
                raise InputError(f"does not apply to {reason}; remove it", file=file.path, key=key)
            if key != "ignore" and name not in known[key]:
                message = f"{name!r} is not a quantity of {reason}; {suggest(name, known[key])}"
                raise InputError(message, file=file.path, key=key)


def chosen_unit(file: TableFile, name: str, written: str) -> str:
    """The unit that the case gives for a quantity, or else the one that is `written` in the file."""
    given = file.units.get(name)
    if given is None:
        return written
    if (
        written
        and "ton" not in written.lower()
        and converts(written, given)
        and abs(in_unit(1.0, written, given) - 1) > 1e-9
    ):
        warn(
            f"{file.name} gives its {name} in {written!r}, but it was read in the case's {given!r}. "
            "Correct one of them."
        )
    return given
