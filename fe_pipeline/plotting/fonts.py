"""Fonts for users' names. Matplotlib's own, DejaVu Sans, has no Chinese, Japanese or Korean."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from fe_pipeline.errors import warn

_USED: dict[str, None] = {}
"""The files of the other fonts that any text has needed."""


def drawable(text: str) -> str:
    """Letters that no installed font has become their code points, with a warning, in place of boxes all alike."""
    if text.isascii():
        return text
    fonts = {letter: _font_with(letter) for letter in text if letter.isprintable()}
    _USED.update(dict.fromkeys(font for font in fonts.values() if font and font != _own_font()))
    lacking = [letter for letter, font in fonts.items() if font is None]
    if lacking:
        warn(
            "no installed font has all the letters of the case's names, so the pictures give their code points; "
            "install one, such as fonts-wqy-microhei on Debian or Ubuntu"
        )
    return text.translate({ord(letter): f"<{ord(letter):X}>" for letter in lacking})


def fallback_families() -> list[str]:
    """For Matplotlib, which takes each letter from the first family that has it."""
    return [_registered(font) for font in _USED]


def font_file(text: str) -> str:
    """For VTK, which draws a text in one font: the one that has most of its letters."""
    fonts = dict.fromkeys([_own_font(), *filter(None, map(_font_with, filter(str.isprintable, text)))])
    return max(fonts, key=lambda font: sum(ord(letter) in _letters(font) for letter in text))


def _own_font() -> str:
    import matplotlib

    return str(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf")


def _font_with(letter: str) -> str | None:
    for font in (_own_font(), *_USED):
        if ord(letter) in _letters(font):
            return font
    return next((font for font in _installed() if ord(letter) in _letters(font)), None)


@cache
def _installed() -> list[str]:
    """Plain faces first, as their names are the shortest. Matplotlib's own list misses newer fonts."""
    from matplotlib.font_manager import findSystemFonts

    found = [font for font in findSystemFonts() if "lastresort" not in font.lower()]
    return sorted(found, key=lambda font: (len(Path(font).name), font))


@cache
def _letters(font: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        if (face := FT2Font(font)).scalable:
            return frozenset(face.get_charmap())
    return frozenset()


@cache
def _registered(font: str) -> str:
    from matplotlib.font_manager import fontManager, get_font

    fontManager.addfont(font)
    return get_font(font).family_name
