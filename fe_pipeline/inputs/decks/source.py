"""The files of a deck: their limits, their includes, and the places that messages name."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.text import MAX_BYTES, decode, read_bytes
from fe_pipeline.reads import named_path
from fe_pipeline.units import Floats

MAX_INCLUDE_DEPTH = 20
MAX_FILES = 10_000
MAX_NODES = MAX_ELEMENTS = 5_000_000
MAX_LOAD_CASES = 1000
LARGEST_NUMBER = 1e40
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+]\d+$)")


class Place(NamedTuple):
    """Where something stands in a deck, and the name of its card or keyword."""

    file: Path
    line: int
    name: str = ""

    def __str__(self) -> str:
        return f"{self.file.name}, line {self.line}" + f", {self.name[:60]}" * bool(self.name)

    def error(self, message: str) -> InputError:
        return InputError(message, file=self.file, line=self.line, key=self.name[:60] or None)

    def unsupported(self, what: str = "this", remedy: str = "remove or replace it") -> InputError:
        return self.error(f"{what} would change the answer and is not supported; {remedy}")

    def real(self, text: str, default: float | None = None) -> float:
        """Fortran's forms count too: 1.5D3, and 1.5+3."""
        if not text and default is not None:
            return default
        try:
            value = float(text)
        except ValueError:
            try:
                value = float(_BARE_EXPONENT.sub("E", text.upper().replace("D", "E")))
            except ValueError:
                raise self._not_a("number", text) from None
        if not abs(value) < LARGEST_NUMBER or "_" in text:
            raise self._not_a(f"number below {LARGEST_NUMBER:g}", text)
        return value

    def integer(self, text: str, default: int | None = None) -> int:
        if not text and default is not None:
            return default
        if is_integer(text):
            return int(text)
        raise self._not_a("whole number", text)

    def positive(self, value: float, what: str) -> float:
        if not 1 / LARGEST_NUMBER < value < np.inf:
            raise self.error(f"{what} is {value:g}; give a positive value")
        return value

    def _not_a(self, kind: str, text: str) -> InputError:
        found = repr(text[:30]) if text else "an empty field"
        return self.error(f"{found} stands where a {kind} must; correct it, and check that the fields line up")


@contextmanager
def computing_with(path: Path) -> Iterator[None]:
    """A block in which a size that overflows, or vanishes, is the file's fault."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except (FloatingPointError, OverflowError, ZeroDivisionError, np.linalg.LinAlgError) as error:
        raise InputError("holds sizes too large or too small to compute with; check its units", file=path) from error


def is_integer(text: str) -> bool:
    return len(text) < 18 and (text.isdecimal() or (text[:1] in "+-" and text[1:].isdecimal()))


def between(first: int, last: int, step: int, known: Collection[int], place: Place) -> list[int]:
    """The known numbers from `first` towards `last`, a range that may be far longer than they are many."""
    if step < 0 and first < last:
        raise place.error(f"an increment of {step} leads away from {last}; correct it")
    step = (abs(step) or 1) * (1 if first <= last else -1)
    wanted = range(first, last + (1 if step > 0 else -1), step)
    if len(wanted) > len(known):
        return sorted((number for number in known if number in wanted), reverse=step < 0)
    return [number for number in wanted if number in known]


def _text(path: Path) -> str:
    """Decks are pasted together from many tools, so comments mix encodings. A bad byte in a field is refused there."""
    data = read_bytes(path)
    try:
        return decode(data, path)
    except InputError:
        return decode(data.decode("utf-8", "replace").encode(), path)


@dataclass(slots=True)
class Row:
    """The fields of a data line or a card, in capitals. Those past its end are empty."""

    place: Place
    fields: list[str]

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def integer(self, index: int, default: int | None = None) -> int:
        return self.place.integer(self.text(index), default)

    def real(self, index: int, default: float | None = 0.0) -> float:
        return self.place.real(self.text(index), default)

    def vector(self, index: int, count: int = 3) -> Floats:
        return np.array([self.real(index + step) for step in range(count)])

    def end_at(self, count: int) -> None:
        """Warn of any value past the first `count` fields, such as a decimal comma leaves."""
        if more := [text for text in self.fields[count:] if text.strip("0.")]:
            warn(f"{self.place}: {more[0][:30]!r} stands past the last field, and is not read; look for a stray comma")


class Files:
    """Opens a deck and what it includes. The limit on size is for all of them together."""

    def __init__(self) -> None:
        self._open: list[Path] = []
        self._bytes = self._count = 0

    @contextmanager
    def lines(self, path: Path, included_at: Place | None = None) -> Iterator[list[str]]:
        place, real = included_at or Place(path, 0), path.resolve()
        if real in self._open:
            chain = " → ".join(each.name for each in [*self._open[self._open.index(real) :], real])
            raise place.error(f"the includes form a loop, {chain}; remove one")
        if len(self._open) > MAX_INCLUDE_DEPTH:
            raise place.error(f"includes are nested more than {MAX_INCLUDE_DEPTH} deep; merge some files")
        if not path.is_file():
            raise place.error("is not a file; check the name")
        self._bytes, self._count = self._bytes + path.stat().st_size, self._count + 1
        if self._bytes > MAX_BYTES or self._count > MAX_FILES:
            limit = f"{MAX_BYTES >> 20} MiB and {MAX_FILES:,} files"
            raise place.error(f"the deck is larger than the limit of {limit}; cut out the part that matters")
        self._open.append(real)
        yield _text(path).replace("\xa0", " ").split("\n")
        self._open.pop()

    def find(self, name: str, place: Place, *, beside_first: bool = False) -> Path:
        """Solvers start from the deck's folder, or with `beside_first` from that of the file that has the name."""
        found = self.candidates(name, place.file)[:: -1 if beside_first else 1]
        if not found:
            raise place.error(f"there is no file {name[:200]!r}; give its name relative to the deck")
        if len(found) > 1:
            warn(f"{place}: {name!r} fits two files; {found[0]} is read, and {found[1]} is not; rename one")
        return found[0]

    def candidates(self, name: str, beside: Path) -> list[Path]:
        """From the deck's folder, then from that of `beside`. A name from Windows may differ in slashes and case."""
        fitting: dict[Path, Path] = {}
        for found in (self._open[0].parent, beside.parent):
            with suppress(OSError, ValueError):
                for part in named_path(name).parts:
                    if found.is_dir() and not (found / part).exists():
                        part = next((each.name for each in found.iterdir() if each.name.lower() == part.lower()), part)
                    found /= part
                if found.is_file():
                    fitting.setdefault(found.resolve(), found)
        return list(fitting.values())
