"""From the text of one column of a table to numbers or labels."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.headings import Column, tidy
from fe_pipeline.inputs.numerals import Bin, Notation, fault_of_cell, is_number, middles
from fe_pipeline.units import Floats

Label = int | str


class Numbers(NamedTuple):
    """A column's `values` (n) in the file's `unit`, "" if it names none. Classes and bounds have `limits` (n, 2)."""

    values: Floats
    unit: str
    limits: Floats | None = None


def filled_down(texts: list[str], column: Column) -> list[str]:
    """Fill the gaps of a grouping column, if it never repeats a value: otherwise a gap is a slip."""
    if not column.grouping or not texts[0] or any(a == b for a, b in pairwise(filter(None, texts))):
        return texts
    last = ""
    return [last := text or last for text in texts]


def without_unit(texts: list[str], column: Column, unit: str) -> tuple[list[str], str]:
    """Take off a unit that every cell carries, as in "20 s". Returns the cells and the column's unit."""
    first = re.fullmatch(r"[-+−\d.,' ]*\d(?:[eE][-+]?\d+)? ?([^\W\d].*|°)", texts[0][:100])
    if column.holds != "number" or column.unit == "" or not first or is_number(texts[0]):
        return texts, unit
    if not all(text.endswith(first[1]) for text in texts) or not column.takes(first[1]):
        return texts, unit
    if unit not in ("", "-") and unit.lower() != first[1].lower().replace("°", "deg"):
        raise InputError(f"is headed {unit!r} and has cells in {first[1]!r}; use one unit")
    return [text.removesuffix(first[1]).rstrip() for text in texts], first[1]


def as_numbers(
    texts: list[str], lines: list[int], column: Column, unit: str, notation: Notation, uppers: list[str] | None = None
) -> Numbers:
    """`uppers` are the upper limits of classes, where those have a column of their own."""
    values, bins = [], []
    in_per_cent = unit.lower() in ("%", "percent", "per cent")
    for row, text in enumerate(texts):
        try:
            if uppers:
                bins.append(_between(text, uppers[row], notation))
            elif column.holds == "class":
                bins.append(notation.bin(text))
            elif column.holds == "bound":
                values.append(notation.number(figure := text.lstrip(">≥= ").removesuffix("+")))
                bins.append(Bin(values[-1], values[-1] if figure == text else np.inf))
            elif text.endswith("%") and not in_per_cent and (column.unit or unit not in ("", "-", "1")):
                raise InputError(f"{text!r} is a percentage; give a value in the unit of the column")
            else:
                values.append(notation.number(text.removesuffix("%").rstrip() if in_per_cent else text))
        except InputError as error:
            error.line = lines[row]
            raise
    named = {each.unit for each in bins if each.unit} | {unit} - {"", "-"}
    if len(named) > 1:
        raise InputError(f"has the units {' and '.join(sorted(named))}; use one")
    limits = np.array([each[:2] for each in bins]) if bins else None
    return Numbers(np.array(values or middles(bins)), next(iter(named), unit), limits)


def _between(lower: str, upper: str, notation: Notation) -> Bin:
    """The last class may have no upper limit."""
    low = notation.number(lower.lstrip(">≥= "))
    high = np.inf if upper.lower() in ("", "-", "inf", "∞") else notation.number(upper.lstrip("<≤= "))
    if not high > low:
        raise InputError(f"the class from {lower} to {upper} does not rise; give the lower limit first")
    return Bin(low, high)


def are_limits(lower: Floats, upper: Floats) -> bool:
    """Whether two columns bound two or more classes, none of which overlaps another."""
    low, high = np.unique(np.column_stack([lower, upper]), axis=0).T
    return len(low) > 1 and bool((high > low).all() and (high[:-1] <= low[1:]).all())


def as_labels(texts: list[str], lines: list[int], column: Column) -> tuple[Label, ...]:
    """Text, or integers where all are whole numbers."""
    labels = {text: tidy(text) for text in dict.fromkeys(texts)}
    spellings: dict[str, str] = {}
    for text, label in labels.items():
        first = spellings.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip(". "), label)
        if fault := fault_of_cell(label):
            problem = fault.replace("not a number but ", "")
        elif label in ("", "NaN", "N/A"):
            problem = f"the cell is {repr(label) if label else 'empty'}; give each row its {column.name}"
        elif re.search(r"[\x00-\x1f\x7f]", label):
            problem = f"{label[:40]!r} holds a control character; retype it"
        elif first != label and not (is_number(first) and is_number(label)):
            problem = f"{label!r} is nearly {first!r} above; spell them alike, or clearly apart"
        else:
            continue
        raise InputError(problem, line=lines[texts.index(text)])
    spelt = r"\d{1,9}(?:[.,]0*)?|\d(?:[.,]\d+)?[eE]\+?0*\d"
    numbers = {text: float(label.replace(",", ".")) for text, label in labels.items() if re.fullmatch(spelt, label)}
    if len(numbers) == len(labels) and all(number.is_integer() for number in numbers.values()):
        return tuple(int(numbers[text]) for text in texts)
    return tuple(labels[text] for text in texts)
