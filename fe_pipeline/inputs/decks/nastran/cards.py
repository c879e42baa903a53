"""From the lines of a Nastran deck to its cards: small, large and free field, continuations and includes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.inputs.decks.source import Files, Place, Row, between
from fe_pipeline.units import Indices

Line = tuple[str, Path, int]
_SMALL = itemgetter(*(slice(start, start + 8) for start in range(8, 72, 8)))
_LARGE = itemgetter(*(slice(start, start + 16) for start in range(8, 72, 16)))
_BULK = re.compile(r"\s*BEGIN\s+BULK\s*$")
_WITH_DATA = re.compile(r"(?!ENDDATA)[A-Z][A-Z\d]{2,7}[*,\s]+[-+.\d]")


@dataclass(slots=True)
class Card(Row):
    """`fields` leave out the name and the continuation marks, so each line has eight. `mark` ends the last line."""

    mark: str

    def components(self, index: int) -> Indices:
        """Such as 123, counted from 0."""
        digits = self.text(index).lstrip("0")
        if not set(digits) <= set("123456"):
            raise self.place.error(f"{digits[:20]!r} is not a list of components; use the digits 1 to 6")
        return np.array(sorted({int(digit) - 1 for digit in digits}), np.int64)

    def numbers(self, texts: list[str], known: Collection[int]) -> list[int]:
        """A list in which "1 THRU 9", or "1 THRU 9 BY 2", stands for the known numbers of that range."""
        found: list[int] = []
        words = [text for text in reversed(texts) if text]
        while words:
            first = self.place.integer(words.pop())
            if words[-1:] != ["THRU"]:
                found.append(first)
                continue
            last, step, words = self.place.integer("".join(words[-2:-1])), 1, words[:-2]
            if words[-1:] == ["BY"]:
                step, words = self.place.integer("".join(words[-2:-1])), words[:-2]
            if not (inside := between(first, last, step, known, self.place)):
                raise self.place.error(f"there is nothing numbered from {first} to {last}; correct the range")
            found += inside
        return found


def read_cards(path: Path) -> tuple[list[Line], dict[str, list[Card]]]:
    """The lines above the bulk data, and the cards by name."""
    lines = list(_lines(Files(), path))
    start = next((i for i, line in enumerate(lines) if "BEGIN" in line[0] and _BULK.match(line[0])), None)
    if start is None:
        control = next((Place(*line[1:], "CEND") for line in lines if line[0].strip() == "CEND"), None)
        if control:
            raise control.error("no BEGIN BULK follows; add it above the first card")
        return [], _cards(lines)[0]
    cards, ended = _cards(lines[start + 1 :])
    if not ended:
        warn(f"{path.name} does not end with ENDDATA; check that it was not cut short")
    return lines[:start], cards


def _lines(files: Files, path: Path, included_at: Place | None = None) -> Iterator[Line]:
    """Without comments or empty lines, and in capitals."""
    with files.lines(path, included_at) as texts:
        numbered = enumerate(texts, 1)
        for number, text in numbered:
            line = text.partition("$")[0].rstrip().upper()
            if line.lstrip().startswith("INCLUDE"):
                place, name = Place(path, number, "INCLUDE"), text.strip()[7:].strip()
                if (quote := name[:1]) in ("'", '"'):
                    while quote not in name[1:] and len(name) < 1000:
                        name += next(numbered, (0, quote))[1].strip()
                    name = name[1:].partition(quote)[0]
                else:
                    name = name.partition("$")[0].strip()
                bare = not re.search(r"[/\\]", name)
                yield from _lines(files, files.find(name, place, beside_first=bare), place)
            elif line and not line.startswith(("#", "//")):
                yield line, path, number


def _fields(line: str) -> tuple[str, list[str], str]:
    """The first field, the data, and the mark in the last field."""
    if "," in line[:80]:
        head, *fields = (field.strip() for field in line.split(","))
        width, mark = 4 if "*" in head else 8, ""
        filled = max((index for index, field in enumerate(fields, 1) if field), default=1)
        if _is_mark(fields[filled - 1], filled == width + 1) or filled <= width < len(fields) <= width + 2:
            del fields[filled:]  # Commas that end a line are no fields of the next.
        if _is_mark(fields[-1], len(fields) == width + 1):
            mark = fields.pop()
        return head, fields + [""] * (-len(fields) % width if fields else width), mark[1:].strip()
    if "\t" in line:
        line = line.expandtabs(8)
    head = line[:8].strip()
    return head, [field.strip() for field in (_LARGE if "*" in head else _SMALL)(line)], line[73:80].strip()


def _is_mark(text: str, in_its_field: bool) -> bool:
    """A number may start with a plus too."""
    is_real = re.fullmatch(r"\+\d*\.\d*([-+ED]+\d+)?", text)
    return text[:1] in ("+", "*") and not is_real and (in_its_field or not text[1:].isdecimal())


def _cards(lines: list[Line]) -> tuple[dict[str, list[Card]], bool]:
    """A continuation belongs to the line above, unless its mark ends a card elsewhere."""
    cards: dict[str, list[Card]] = defaultdict(list)
    strays: dict[str, list[tuple[Card, Card | None]]] = defaultdict(list)
    card, ended = None, False
    for at, (line, path, number) in enumerate(lines, 1):
        if ended := line.lstrip().startswith("ENDDATA"):
            if after := [each for each in lines[at:] if _WITH_DATA.match(each[0])]:
                warn(
                    f"{Place(path, number)}: ENDDATA ends the deck, so {len(after)} cards are not read, from "
                    f"{Place(*after[0][1:])} on; move it below them, or remove them"
                )
            break
        head, fields, mark = _fields(line)
        if head and head[0] not in "+*":
            if not _BULK.match(line):
                name = head.rstrip("* ")
                card = Card(Place(path, number, name), fields, mark)
                cards[name].append(card)
        elif (own := head[1:].strip()) and (card is None or own != card.mark):
            above, card = card, Card(Place(path, number, head), fields, mark)
            strays[own].append((card, above))
        elif card is None:
            raise Place(path, number).error("this continues no card; start it with the card's name")
        else:
            _join(card, fields, mark, large="*" in head)
    if strays:
        _reunite([card for group in cards.values() for card in group], strays)
    return dict(cards), ended


def _join(card: Card, fields: list[str], mark: str, *, large: bool) -> None:
    card.fields += [""] * (0 if large else -len(card.fields) % 8) + fields
    card.mark = mark


def _reunite(cards: list[Card], strays: dict[str, list[tuple[Card, Card | None]]]) -> None:
    for card in cards:
        while len(strays.get(card.mark, ())) == 1:
            ((stray, _),) = strays.pop(card.mark)
            _join(card, stray.fields, stray.mark, large="*" in stray.place.name)
    left = sorted((pair for group in strays.values() for pair in group), key=lambda pair: -pair[0].place.line)
    for stray, above in left:
        if above is None or above.mark:
            raise stray.place.error("no one card ends with this continuation mark; move the line under its card")
        _join(above, stray.fields, stray.mark, large="*" in stray.place.name)
