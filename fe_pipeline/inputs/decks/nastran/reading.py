"""A whole Nastran deck. Every card is used, skipped and counted, or refused."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fe_pipeline.fem.imported import LoadCase
from fe_pipeline.fem.imported.model import Distribution
from fe_pipeline.inputs.decks.deck import Deck
from fe_pipeline.inputs.decks.nastran.bulk import Bulk
from fe_pipeline.inputs.decks.nastran.cards import read_cards
from fe_pipeline.inputs.decks.nastran.control import Subcase, read_control
from fe_pipeline.inputs.decks.nastran.elements import ELEMENTS, add_elements, rigid_elements
from fe_pipeline.inputs.decks.nastran.loads import SETS, Sets
from fe_pipeline.inputs.decks.nastran.properties import Properties

_HARMLESS = """PLOTEL EIGR EIGRL EIGB EIGC NLPARM NLPCI TSTEP TSTEPNL FREQ FREQ1 FREQ2 FREQ3 FREQ4 FREQ5 DLOAD RLOAD1
    RLOAD2 TLOAD1 TLOAD2 DELAY DPHASE LSEQ TABLED1 TABLED2 TABLED3 TABLED4 TABLEM1 TABLEM2 TABLES1 TABDMP1 TEMP TEMPD
    TEMPP1 TEMPRB MATT1 MATS1 MAT4 MAT5 CDAMP1 CDAMP2 CVISC PDAMP PVISC SET1 SET3 ASET ASET1 OMIT OMIT1 SPOINT SEQGP
    DESVAR DVPREL1 DRESP1 DCONSTR DOPTPRM NSM NSM1 NSML NSML1 NSMADD DEFORM SUPORT1 CBARAO ECHOON ECHOOFF MDLPRM"""
"""Cards that do nothing in linear statics, or only through a case control command that is itself refused."""


def read_nastran(path: Path) -> Deck:
    lines, cards = read_cards(path)
    bulk = Bulk(path, cards)
    skipped = bulk.builder.skipped
    control, properties = read_control(lines, skipped), Properties(bulk)
    for card in bulk.take("PARAM"):
        control.take_parameter(card.text(0), card.text(1), card.place, skipped)
    skipped.update(card.place.name for card in bulk.take(*_HARMLESS.split()))
    for name in (name for name in cards if name not in ELEMENTS and not any(name in each for each in SETS.values())):
        raise cards[name][0].place.error(
            f"this card is not supported, and could change the answer ({len(cards[name])} in the deck); replace it "
            "with one that docs/decks.md lists"
        )

    add_elements(bulk, properties)
    model = bulk.builder.model()
    ties = rigid_elements(bulk)
    sets = Sets(bulk, model, ties, 1.0 if control.mass_factor is None else control.mass_factor)
    plain: list[LoadCase] = []
    cases = []
    for subcase in control.subcases:
        cases.append(sets.load_case(subcase) if subcase.factors is None else _combined(subcase, plain))
        plain += cases[-1:] if subcase.factors is None else []
    properties.count_unused()
    sets.count_unused()
    return Deck(path, model, tuple(cases), dict(sorted(skipped.items())), tuple(ties))


def _combined(subcase: Subcase, earlier: list[LoadCase]) -> LoadCase:
    """The factors of a SUBSEQ are those of the subcases just before it."""
    factors = subcase.factors or []
    if not 0 < len(factors) <= len(earlier):
        raise subcase.place.error("needs a SUBSEQ with a factor for each of the subcases before it; give one")
    parts = earlier[-len(factors) :]
    if any(part.ties != parts[0].ties or (part.held != parts[0].held).any() for part in parts):
        raise subcase.place.unsupported("combining subcases whose supports differ")
    sums: dict[str, Any] = {
        name: np.tensordot(factors, [getattr(part, name) for part in parts], 1)
        for name in ("point_loads", "distributed_loads", "prescribed")
    }
    spread = [(factor, part.distribution) for factor, part in zip(factors, parts, strict=True) if part.distribution]
    if spread:
        sums["distribution"] = Distribution(
            np.sum([factor * each.tractions for factor, each in spread], axis=0),
            np.sum([factor * each.per_length for factor, each in spread], axis=0),
            np.any([each.lumped & bool(factor) for factor, each in spread], axis=0),
        )
    return replace(parts[0], name=subcase.name, number=subcase.number, **sums)
