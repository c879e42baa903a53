"""Numbers and class labels as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.workbooks import UNCOMPUTED

MARKS_OF_MISSING = (
    *(999.0, 999.25, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 999999.0, 1e6),
    *(6999.0, 7999.0, 8888.0, 32767.0, 32768.0, 65535.0, 2.0**31 - 1, 2.0**31),
)
"""What loggers and programs write, with either sign, where they have no value."""

_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_POINT = re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[, '’]\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII)
_COMMA = re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[. '’]\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII)
_SIMPLE = re.compile(r"[-+]?\d{1,40}(?:\.\d{1,2}|\.\d{4,})?(?:[eE][-+]?[0-5]?\d)?", re.ASCII)
"""Most numbers: those that have one meaning in any table, and are not too large."""
_THREE_DECIMALS = re.compile(r"[-+]?\d{1,40}\.\d{3}", re.ASCII)
_NUMBER = r"[-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?|[.,]\d+"
_CLASS = re.compile(
    rf"(?:(?P<name>[^\W\d]\w*?)(?: ?[=:] ?|[ _]))?(?P<open><=?|>=?|≤|≥)? ?(?P<bracket>[\[(\]])?(?P<first>{_NUMBER})"
    rf"(?: ?(?:-|to|\.\.+|…|~|(?(bracket)[,;]|-)) ?(?P<second>{_NUMBER}))?(?(bracket)[\])\[])(?P<plus>\+)?"
    r" ?[\[(]?(?P<unit>°|[a-zA-Z/]{1,7})?[\])]?(?: ?\|.*)?"
)


def _plain(text: str) -> str:
    if not text.isascii() and not re.search("[⁰¹²³⁴-⁹¼-¾]", text):
        text = re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text))
    return text


def _digits(text: str) -> str:
    return _plain(text).removesuffix("%").rstrip().removeprefix("'")


def is_number(text: str) -> bool:
    if _POINT.fullmatch(text):
        return True
    digits = "" if text[:1].isalpha() else _digits(text)
    return bool(digits and (_POINT.fullmatch(digits) or _COMMA.fullmatch(digits)))


def is_class(text: str) -> bool:
    return bool(_CLASS.fullmatch(_plain(text)))


def fault_of_cell(text: str) -> str | None:
    """What is wrong with a cell that a spreadsheet could not fill, and the remedy."""
    if text == UNCOMPUTED:
        return "holds a formula that was never computed; open the workbook in a spreadsheet program and save it"
    if re.fullmatch(r"#(?:N/A|[A-Z/0]+[!?])", text):
        return f"{text!r} is not a number but a spreadsheet's error; mend the cell"
    return None


class Bin(NamedTuple):
    """A class of values as it is labelled. One given by a single value has both its ends there."""

    low: float
    high: float
    unit: str = ""
    name: str = ""


@dataclass(frozen=True)
class Notation:
    """The decimal mark of one table: ".", "," or, where its numbers do not tell, "". Only 1,234 and 1.234 need it."""

    mark: str

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> Self:
        marks = set()
        for cell in cells:
            if "." in marks and "," not in cell and _POINT.fullmatch(cell):
                continue
            digits = _digits(cell)
            if "," in digits or "." in digits:
                point, comma = bool(_POINT.fullmatch(digits)), bool(_COMMA.fullmatch(digits))
                if point != comma:
                    marks.add("." if point else ",")
                elif not point:
                    marks.update(re.findall(r"\d([.,])\d{1,2}(?!\d)", digits))
                elif not marks and "," in digits:
                    separator = ";"
        # Semicolons are the sign of a country that groups thousands with points.
        if not marks and separator != ";":
            return cls(".")
        return cls(marks.pop() if len(marks) == 1 else "")

    def number(self, text: str) -> float:
        """The value of a cell, in which "5 %" is 0.05."""
        if _SIMPLE.fullmatch(text) or (self.mark == "." and _THREE_DECIMALS.fullmatch(text)):
            return float(text)
        digits = _digits(text)
        point, comma = _POINT.fullmatch(digits), _COMMA.fullmatch(digits)
        if not (point or comma):
            problem = f"{text[:40]!r} is not a number" if text else "the cell is empty"
            raise InputError(fault_of_cell(text) or f"{problem}; write a number such as 12.5")
        if point and comma and ("," in digits or "." in digits):
            if not self.mark:
                decimal, whole = digits.replace(",", "."), re.sub("[.,]", "", digits)
                raise InputError(f"{text!r} may mean {decimal} or {whole}; write {decimal}0 or {whole}")
            point = point if self.mark == "." else None
        digits = digits.replace(",", "") if point else digits.replace(".", "").replace(",", ".")
        value = float(re.sub("[ '’]", "", digits).lower().replace("d", "e"))
        if abs(value) > 1e100:
            raise InputError(f"{text[:40]!r} is too large; correct it")
        return value / 100 if text.endswith(("%", "％")) else value

    def bin(self, text: str, names: str = "") -> Bin:
        """A class: "1.5", "1-2", "1 to 2 m", "[1, 2)", "<4", "13+", "1-2 | 35 %" or, with one of `names`, "Tz=6"."""
        match = _CLASS.fullmatch(_plain(text))
        if not match or (match["name"] and not re.fullmatch(names, match["name"], re.IGNORECASE)):
            remedy = "write its middle, as 1.5, or its range, as 1-2"
            raise InputError(fault_of_cell(text) or f"{text[:40]!r} is not a class; {remedy}")
        first, second = match["first"], match["second"]
        if match["bracket"] == "(" and not second and "," not in first:
            raise InputError(f"{text[:40]!r} may be a negative number; write it with its sign and no brackets")
        if match["bracket"] and not second and "," in first:
            first, second = first.split(",")
        low, high = sorted(self.number(end) for end in (first, second or first))
        side = match["open"] or (">" if match["plus"] else "=")
        low, high = -math.inf if side[0] in "<≤" else low, math.inf if side[0] in ">≥" else high
        return Bin(low, high, match["unit"] or "", match["name"] or "")


def middles(bins: Sequence[Bin]) -> list[float]:
    """The middle of each class. An open one is as wide as its neighbour, and does not reach across zero."""
    closed = sorted({(each.low, each.high) for each in bins if math.isfinite(each.high - each.low)})
    found = []
    for low, high, *_ in bins:
        if math.isinf(high - low):
            if not closed:
                raise InputError("every class is open-ended; give ranges, as 1-2")
            near = closed[:2] if math.isinf(low) else closed[:-3:-1]
            width = near[0][1] - near[0][0] or abs(near[0][0] - near[-1][0])
            floor = 0.0 if high > 0 else -math.inf
            low, high = (max(high - width, floor), high) if math.isinf(low) else (low, low + width)
        found.append((low + high) / 2)
    return found
