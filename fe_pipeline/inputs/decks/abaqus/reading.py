"""A whole input file. Every keyword is used, skipped and counted, or refused."""

from collections import Counter
from pathlib import Path

from fe_pipeline.fem.abaqus import Dialect
from fe_pipeline.inputs.decks.abaqus.assembly import Assembly
from fe_pipeline.inputs.decks.abaqus.constraints import CONSTRAINTS, read_ties
from fe_pipeline.inputs.decks.abaqus.keywords import Keyword, read_keywords
from fe_pipeline.inputs.decks.abaqus.sections import SECTIONS, Sections
from fe_pipeline.inputs.decks.abaqus.steps import EIGENVALUE_STEPS, STEP_KEYWORDS, read_steps
from fe_pipeline.inputs.decks.deck import Deck

_HARMLESS = """HEADING PREPRINT RESTART OUTPUT NODEOUTPUT ELEMENTOUTPUT ENERGYOUTPUT CONTACTOUTPUT NODEPRINT ELPRINT
    NODEFILE ELFILE ENERGYPRINT ENERGYFILE SECTIONPRINT SECTIONPOINTS PRINT MONITOR FILEFORMAT CONTROLS SECTIONCONTROLS
    HOURGLASSSTIFFNESS ORIENTATION AMPLITUDE TIMEPOINTS EXPANSION CONDUCTIVITY SPECIFICHEAT DAMPING PHYSICALCONSTANTS
    SURFACEINTERACTION SURFACEBEHAVIOR FRICTION"""
"""Output requests, and definitions that act only through a keyword or parameter that is itself refused."""
_MESH = """PART ENDPART ASSEMBLY ENDASSEMBLY INSTANCE ENDINSTANCE SYSTEM NODE ELEMENT NSET ELSET SURFACE TRANSFORM
    MATERIAL NODALTHICKNESS RELEASE INITIALCONDITIONS"""
_OPTIONS = {
    "ELASTIC": ("MATERIAL",),
    "DENSITY": ("MATERIAL",),
    "KINEMATIC": ("COUPLING",),
    "DISTRIBUTING": ("COUPLING",),
    "CENTROID": ("BEAMGENERALSECTION",),
    "SHEARCENTER": ("BEAMGENERALSECTION",),
    "TRANSVERSESHEARSTIFFNESS": ("SHELLSECTION", "SHELLGENERALSECTION", "BEAMSECTION", "BEAMGENERALSECTION"),
}
"""Keywords that add to the one above, and which that may be."""
_USED = {*_MESH.split(), *SECTIONS, *CONSTRAINTS, *STEP_KEYWORDS, *EIGENVALUE_STEPS}


def read_abaqus(path: Path, dialect: Dialect | None = None) -> Deck:
    everything, skipped = read_keywords(path), Counter[str]()
    assembly = Assembly(path, _sorted_out(everything, skipped))
    if dialect is None and any(keyword.name == "INSTANCE" for keyword in everything):  # CalculiX has none.
        dialect = "abaqus"
    sections = Sections(assembly, dialect)
    model, expands = assembly.builder.model(), any(keyword.name == "EXPANSION" for keyword in everything)
    ties = read_ties(assembly)
    cases = read_steps(assembly, model, sections, ties, expands=expands, dialect=dialect)
    for _, keyword in assembly.keywords:
        raise keyword.place.error("is out of place; remove it, or add the keyword that it belongs to")
    return Deck(path, model, tuple(cases), dict(sorted((skipped + assembly.builder.skipped).items())), ties)


def _sorted_out(keywords: list[Keyword], skipped: Counter[str]) -> list[Keyword]:
    kept: list[Keyword] = []
    for keyword in keywords:
        if keyword.name in _USED:
            kept.append(keyword)
        elif keyword.name in _OPTIONS:
            if not kept or kept[-1].name not in _OPTIONS[keyword.name] or keyword.name in kept[-1].options:
                raise keyword.place.error("is out of place or repeated; put it once under the keyword that it adds to")
            kept[-1].options[keyword.name] = keyword
        elif keyword.name in _HARMLESS.split():
            skipped[keyword.place.name] += 1
        else:
            raise keyword.place.error(
                "this keyword is not supported, and could change the answer; remove it, or replace it with one that "
                "docs/decks.md lists"
            )
    return kept
