"""Text that any terminal shows, whatever its code page, and that none obeys."""

import codecs
import io
import re
import sys
import unicodedata

_SPELT = "fe-pipeline-spelt"
_SIGNS = {"√": "sqrt ", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "≈": "~", "→": "->", "°": "deg ", "·": "*"}
_SIGNS |= dict.fromkeys("−–—", "-") | dict.fromkeys("‘’′", "'") | dict.fromkeys("“”", '"') | {"²": "^2", "³": "^3"}


def printable(text: str, encoding: str | None) -> str:
    """With control characters as their escapes, and with what the `encoding` lacks spelt out, as sqrt for √."""
    plain = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)
    return plain.encode(encoding or "utf-8", _SPELT).decode(encoding or "utf-8")


def spell_out_on_standard_streams() -> None:
    """A Windows pipe or file takes the system's code page, in which Python would refuse most signs."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELT)


def _spelt(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    bare = "".join(each for each in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(each))
    return bare.replace("−", "-").encode("ascii", "backslashreplace").decode()


def _handle(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


codecs.register_error(_SPELT, _handle)
