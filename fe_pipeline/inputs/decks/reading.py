"""Reading a deck of either format."""

import gc
import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, get_args

from pydantic import Field

from fe_pipeline.errors import InputError
from fe_pipeline.fem.abaqus import Dialect
from fe_pipeline.inputs.decks.abaqus import read_abaqus
from fe_pipeline.inputs.decks.deck import Deck
from fe_pipeline.inputs.decks.nastran import read_nastran
from fe_pipeline.inputs.decks.normals import warn_of_offsets
from fe_pipeline.inputs.decks.source import computing_with
from fe_pipeline.reads import recording_reads

_BINARY = (".op2", ".xdb", ".h5", ".odb", ".cae", ".db", ".modfem", ".hm", ".sim")
DeckDialect = Annotated[
    Dialect | None,
    Field(description="Whether an .inp deck was written for 'abaqus' or 'calculix', which read some lines differently"),
]


def read_deck(path: Path | str, dialect: Dialect | None = None) -> Deck:
    """A Nastran, Abaqus or CalculiX deck. What would change the answer and is not supported is an `InputError`.

    Without a `dialect`, what Abaqus and CalculiX read differently is read as Abaqus does, with a warning.
    """
    if dialect not in (None, *get_args(Dialect)):
        raise InputError(f"there is no dialect {dialect!r}; use 'abaqus' or 'calculix'", key="dialect")
    path = Path(path)
    if path.suffix.lower() in _BINARY:
        raise InputError("is a binary database; export the model as a Nastran or Abaqus input deck", file=path)
    is_abaqus = _is_abaqus(path)
    if dialect and path.is_file() and not is_abaqus:
        raise InputError(f"is for Abaqus and CalculiX decks, and {path.name} is Nastran's; remove it", key="dialect")
    # Millions of small objects are made and none is freed, so the collector would only scan them again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        with computing_with(path), recording_reads() as files:
            deck = read_abaqus(path, dialect) if is_abaqus else read_nastran(path)
            warn_of_offsets(deck.model)
            return replace(deck, files=files)
    finally:
        if collecting:
            gc.enable()


def _is_abaqus(path: Path) -> bool:
    """By its first line, since .dat and .inp are used for both. No Nastran deck starts with a star."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        first = re.search(rb"[!-~]", file.read(4096))
    return first[0] == b"*" if first else path.suffix.lower() == ".inp"
