"""Small random changes to a text. Most change one whole field or line, which reaches further than changing bytes."""

import random
import re
from collections.abc import Sequence
from functools import lru_cache

_TOKEN = re.compile(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+|[^\W\d]\w*| +|.", re.DOTALL)
_ODD = """0 1 2 3 4 6 7 9 -1 0. 1. -1. .5 1e-9 1e9 1e-39 1e39 1e-99 1e99 1e-320 1e308 1e999 nan inf -9999 99999999
    1,5 1.234 1,234.5 1D3 1+3 5% -0 1_0 ٣ ² ½ １ 18446744073709551616 #REF! 1-2 <4 13+ 12:30 2024-03-01"""
_NUMBERS = (*_ODD.split(), "")
_SIGNS = (*",;|\t\n\r \"'#$*+-=.:/\\()[]{}<>%^_!&\0\x0c\x1b\xa0\ufeff\u2028°µ√−İß中", "  ", "\n\n", ",,", "**", "\r\n")
_ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


@lru_cache(maxsize=256)
def _tokens(text: str) -> tuple[list[str], list[int], list[int]]:
    """With the places of the numbers, and of the words."""
    tokens = _TOKEN.findall(text)
    numbers = [place for place, token in enumerate(tokens) if token[-1].isdigit() or token[0].isdigit()]
    return tokens, numbers, [place for place, token in enumerate(tokens) if token[0].isalpha()]


class Mutator:
    """Words and lines are taken from the `samples`, and from the further `words`."""

    def __init__(self, samples: Sequence[str], words: Sequence[str], draw: random.Random) -> None:
        self._draw = draw
        own = {token for sample in samples for token in _TOKEN.findall(sample) if token[0].isalpha()}
        self._words = sorted(own | set(words))
        self._lines = [line for sample in samples for line in sample.splitlines(keepends=True)]

    def mutated(self, text: str) -> str:
        """With one to three changes."""
        for _ in range(self._draw.choice((1, 1, 1, 1, 1, 2, 2, 3))):
            text = self._line(text or "\n") if self._draw.random() < 0.25 else self._token(text or "\n")
        return text

    def encoded(self, text: str) -> bytes:
        """One file in fifty is in another encoding, and one in fifty has a bad byte."""
        draw = self._draw
        data = text.encode(draw.choice(_ENCODINGS) if draw.random() < 0.02 else "utf-8", "replace")
        if draw.random() < 0.02:
            at = draw.randint(0, len(data))
            data = data[:at] + draw.randbytes(1) + data[at + 1 :]
        return data

    def _token(self, text: str) -> str:
        draw, (own, numbers, words) = self._draw, _tokens(text)
        tokens = list(own)
        chance, at = draw.random(), draw.randrange(len(tokens))
        if chance < 0.45 and numbers:
            at = draw.choice(numbers)
            tokens[at] = self._number(tokens[at], tokens[draw.choice(numbers)])
        elif chance < 0.7 and words:
            at = draw.choice(words)
            tokens[at] = draw.choice(self._words) if draw.random() < 0.85 else tokens[at].swapcase()
        elif chance < 0.8:
            tokens[at] = ""
        elif chance < 0.98:
            tokens[at] = draw.choice((tokens[at], "")) + draw.choice(draw.choice((_SIGNS, _SIGNS, self._words)))
        elif chance < 0.999:
            del tokens[at:]
        else:  # A long run shows a pattern that backtracks, or a recursion.
            tokens[at] += draw.choice(("".join(tokens[at : at + 2])[:2], draw.choice(_SIGNS), "9")) * 2500
        return "".join(tokens)

    def _number(self, own: str, other: str) -> str:
        draw = self._draw
        chance = draw.random()
        if chance < 0.45:
            return draw.choice(_NUMBERS)
        if chance < 0.6:
            return other
        return re.sub(r"\d", lambda digit: draw.choice((digit[0], str(draw.randrange(10)))), own)

    def _line(self, text: str) -> str:
        draw, lines = self._draw, text.splitlines(keepends=True)
        way, at, other = draw.randrange(5), draw.randrange(len(lines)), draw.randrange(len(lines))
        if way == 0:
            del lines[at]
        elif way == 1:
            lines.insert(other, lines[at])
        elif way == 2:
            lines[at], lines[other] = lines[other], lines[at]
        else:
            lines[at : at + way - 3] = [draw.choice(self._lines)]
        return "".join(lines)
