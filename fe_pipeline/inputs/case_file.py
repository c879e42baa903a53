"""Reading a case file into plain data."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.inputs.settings import refuse_deep
from fe_pipeline.inputs.text import decode, read_bytes

MAX_CASE_BYTES = 16 << 20
_STRING_OR_ODD_SPACE = re.compile(
    r'("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#.*)|[\xa0\u2000-\u200b\u202f\u3000]'
)
_REMEDIES = {
    "^```": "remove the Markdown fence",
    "[“”‘’„]": "use straight quotation marks",
    r'"[^"]*\\': "in a file name write / in place of \\",
    r"=\s*[-+]?\d+,\d": "write a decimal point, not a comma",
    r"=\s*[-+]?(?:\.\d|\d+\.(?!\d))": "write a digit on each side of the decimal point",
    r"=\s*(?:True|False|TRUE|FALSE)": "write true and false in small letters",
    r"=\s*(?:#.*)?$": "give the key a value, or remove it",
    "": 'correct that line; text and quantities with units go in straight quotes, as in length = "60 m"',
}


def read_toml(path: Path) -> dict[str, Any]:
    """The no-break spaces of text pasted from a document count as spaces, outside strings."""
    text = _STRING_OR_ODD_SPACE.sub(lambda match: match[1] or " ", decode(read_bytes(path, MAX_CASE_BYTES), path))
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        remedy = next(remedy for sign, remedy in _REMEDIES.items() if re.search(sign, line[:1000]))
        raise InputError(f"is not valid TOML: {error}; {remedy}", file=path) from error
    with blaming(file=path):
        refuse_deep(data)
    return data
