"""The account of one file: what was read from it, and all that was not."""

import re
from collections.abc import Iterable, Sequence

from fe_pipeline.errors import InputError, leave_out, suggest, warn
from fe_pipeline.inputs.cells import Row, Sheet
from fe_pipeline.inputs.headings import converts, in_unit
from fe_pipeline.inputs.numerals import is_number
from fe_pipeline.inputs.table_file import TableFile
from fe_pipeline.readings import Preview, ReadColumn, Reading, record
from fe_pipeline.units import Floats, Indices

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_UNIT_IN_NOTE = re.compile(
    r"\b(?:feet|foot|ft|inch(?:es)?|cm|mm|(?:centi|milli)?met(?:re|er)s|radians|rad|degrees|milliseconds|ms)\b(?!/)",
    re.I,
)
_FACTOR_IN_NOTE = re.compile(
    r"\b(?:in|per) (?:thousands?|millions?)\b|(?<![\w ]\w)(?<!\d )[x×] ?10(?:00|\^|\*\*|[³⁶])", re.I
)
_LOAD_COLUMN = re.compile(
    r"the column .*(?:moment|torsion|torque|shear|pressure|\b[vh]w?bm\b|\b[kMG]?N ?[*·. -]?mm?\b)", re.I
)
_LIMITS_IN_NOTE = re.compile(r"\b(?:upper|lower) (?:\w+ )?(?:limits?|bounds?|edges?|boundar(?:y|ies))\b", re.I)
CUMULATIVE = r"cumulat\w+|accumulated|exceedances?"
_MOST_NAMED = 6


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

    def doubt_last_rows(self, rows: Sequence[Row]) -> None:
        """Last rows that are named, under numbered ones, or that are named as statistics are, may be a summary."""
        named = next((count for count, row in enumerate(reversed(rows)) if not row.cell(0)[:1].isalpha()), 0)
        if not (named and all(is_number(row.cell(0)) or not row.cell(0) for row in rows[:-named])):
            named = next((count for count, row in enumerate(reversed(rows)) if not row.is_summary), 0)
        if named:
            warn(
                f"Line {rows[-named].line} of {self.file.name} ({rows[-named].cell(0)[:40]!r}) was read as data. "
                "If it sums up the rows above, remove it."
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
        if found := next(filter(None, map(_FACTOR_IN_NOTE.search, self.notes)), None):
            warn(f"{self.file.name} says {found[0].strip()!r}, which was not applied. Write the values out in full.")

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
