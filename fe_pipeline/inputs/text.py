"""The one place where the bytes of an input file become text."""

import codecs
import re
from pathlib import Path

from fe_pipeline.errors import InputError, warn
from fe_pipeline.reads import read_input

MAX_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "cp949", "gb18030", "big5"]


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise InputError(f"is larger than the limit of {limit >> 20} MiB; split it", file=path)
        return read_input(path)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the name", file=path) from error


def read_text(path: Path) -> str:
    """The text of a file in a Unicode encoding or a Windows code page, with every line ending in a plain newline."""
    return decode(read_bytes(path), path)


def decode(data: bytes, path: Path) -> str:
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        if encoding != "utf-8" or _mostly_utf8(data):
            message = f"holds bytes that are not {encoding.upper()} like the rest; retype the line and save it as UTF-8"
            raise InputError(message, file=path, line=line) from error
        text = _from_code_page(data, path)
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= 2 * faults


def _from_code_page(data: bytes, path: Path) -> str:
    """A file does not say which code page it is in, so any letters that depend on the choice bring a warning."""
    western = data.decode("cp1252", "replace")
    if not re.search(r"[^\x00-\x7f\xa0°²³µ·±–—‘’“”]", western):
        return western
    encoding = "cp1252"
    if re.search(r"\ufffd|[^\x00-\x7f]{3}", western):
        from charset_normalizer import from_bytes

        sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
        guess = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
        encoding = guess.encoding if guess else encoding
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError("is not text in a known encoding; save it as UTF-8", file=path) from error
    warn(f"{path.name} is not UTF-8; its encoding was taken to be {encoding}. If names look wrong, save it as UTF-8.")
    return text
