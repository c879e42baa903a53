"""Reading a deck of either format."""

import gc
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.decks.abaqus import read_abaqus
from fe_pipeline.inputs.decks.deck import Deck
from fe_pipeline.inputs.decks.nastran import read_nastran
from fe_pipeline.reads import recording_reads

_BINARY = (".op2", ".xdb", ".h5", ".odb", ".cae", ".db", ".modfem", ".hm", ".sim")


def read_deck(path: Path | str) -> Deck:
    """A Nastran, Abaqus or CalculiX deck. What would change the answer and is not supported is an `InputError`."""
    path = Path(path)
    if path.suffix.lower() in _BINARY:
        raise InputError("is a binary database; export the model as a Nastran or Abaqus input deck", file=path)
    # Millions of small objects are made and none is freed, so the collector would only scan them again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"), recording_reads() as files:
            return replace(read_abaqus(path) if _is_abaqus(path) else read_nastran(path), files=files)
    except (FloatingPointError, OverflowError, ZeroDivisionError, np.linalg.LinAlgError) as error:
        raise InputError("holds sizes too large or too small to compute with; check its units", file=path) from error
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
