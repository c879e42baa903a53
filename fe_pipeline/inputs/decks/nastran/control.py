"""Executive and case control: which solution is asked for, and what each subcase selects."""

import re
from collections import Counter
from dataclasses import dataclass, field

from fe_pipeline.errors import warn
from fe_pipeline.inputs.decks import source
from fe_pipeline.inputs.decks.nastran.cards import Line
from fe_pipeline.inputs.decks.source import Place

_STATIC = ("101", "SESTATIC", "1", "24", "STATICS", "STATIC")
_HARMLESS = """DISP VECT SPCF MPCF OLOA STRE ELST STRA FORC ELFO GPFO GPST STRF ESE EKE EDE ELSU ECHO MAXL LINE SET SETS
    GROU WEIG AUTO METH MEFF VOLU SURF GPSD ELSD SEAL PAGE RESV OUTP POST RIGI VELO ACCE SVEC FORM SCRE TITL
    SUPE NLST GPKE CSCA SDIS MODA"""
"""Output requests and the like, by the four letters that Nastran reads."""
_SCALING = ("CK1", "CK2", "CK3", "CM1", "CM2", "CP1", "CP2")


@dataclass
class Subcase:
    """`sets` holds the LOAD, SPC and MPC selected. A SUBCOM has the `factors` of the subcases before it."""

    number: int
    place: Place
    sets: dict[str, tuple[int, Place]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    factors: list[float] | None = None

    @property
    def name(self) -> str:
        title = self.titles.get("LABE") or self.titles.get("SUBT")
        return f"subcase {self.number}" + (f": {title}" if title else "")


@dataclass
class Control:
    subcases: list[Subcase] = field(default_factory=list)
    mass_factor: float | None = None

    def take_parameter(self, name: str, value: str, place: Place, skipped: Counter[str]) -> None:
        if name == "WTMASS":
            if self.mass_factor not in (None, place.real(value)):
                warn(f"{place}: WTMASS was {self.mass_factor:g} above, and this one holds for every subcase; keep one")
            self.mass_factor = place.real(value)
        elif name == "INREL" and place.real(value):
            raise place.unsupported("inertia relief (INREL)", "balance the loads and support the model")
        elif name in _SCALING and place.real(value) != 1:
            raise place.unsupported(name)
        else:
            skipped[f"PARAM {name[:20]}"] += 1


def read_control(lines: list[Line], skipped: Counter[str]) -> Control:
    control = Control()
    end = next((i for i, line in enumerate(lines) if line[0].strip() == "CEND"), -1)
    for text, path, number in lines[: max(end, 0)]:
        word, *rest = re.split(r"[\s,=]+", text.strip())
        if word == "SOL" and "".join(rest[:1]) not in _STATIC:
            raise Place(path, number, text.strip()).unsupported("a solution other than linear statics", "use SOL 101")
        if word in ("ALTER", "MALTER", "COMPILE", "RESTART"):
            raise Place(path, number, word).unsupported()
        if word != "SOL":
            skipped["executive statement"] += 1

    shared = current = Subcase(1, Place(*lines[0][1:])) if lines else None
    plotting = False
    for text, place in _commands(lines[end + 1 :]):
        assert shared is not None and current is not None
        word, value = place.name, text.partition("=")[2].strip() or text[len(place.name) :].strip()
        plotting = word not in ("SUBCASE", "SUBCOM") and (plotting or bool(re.match(r"OUTPUT\s*\(", text)))
        if plotting:
            skipped["plot request"] += 1
        elif word[:4] == "SUBC":
            current = Subcase(place.integer(value), place, dict(shared.sets), dict(shared.titles))
            current.factors = [] if word.startswith("SUBCO") else None
            if len(control.subcases) >= source.MAX_LOAD_CASES:
                raise place.error(f"there are more than the limit of {source.MAX_LOAD_CASES} subcases; split the deck")
            if any(each.number == current.number for each in control.subcases):
                raise place.error(f"there is another subcase {current.number}; renumber it")
            control.subcases.append(current)
        elif word in ("LOAD", "SPC", "MPC"):
            earlier = current.sets.get(word)
            is_own = current is shared or earlier is not shared.sets.get(word)
            if earlier and is_own and earlier[0] != place.integer(value):
                warn(f"{place}: this takes the place of the set on line {earlier[1].line}; combine them, or keep one")
            current.sets[word] = (place.integer(value), place)
        elif word[:4] in ("SUBT", "LABE"):
            current.titles[word[:4]] = value[:72]
        elif word[:4] == "SUBS" and current.factors is not None:
            current.factors = [place.real(each) for each in re.split(r"[\s,]+", value)]
        elif word == "PARAM":
            name, setting, *_ = [*re.split(r"[\s,=]+", text)[1:], "", ""]
            control.take_parameter(name, setting, place, skipped)
        elif word[:4] in _HARMLESS.split() or (word == "ANALYSIS" and value.startswith("STAT")):
            skipped[f"{word[:20]} request"] += 1
        else:
            raise place.error(
                "this case control command is not supported, and could change the answer; remove or correct it"
            )
    if shared and not control.subcases and shared.sets:
        control.subcases.append(shared)
    return control


def _commands(lines: list[Line]) -> list[tuple[str, Place]]:
    """A line that ends with a comma goes on in the next, unless it is a title."""
    commands: list[tuple[list[str], Place]] = []
    for text, path, number in lines:
        if commands and commands[-1][0][-1].endswith(",") and commands[-1][1].name[:4] not in ("TITL", "SUBT", "LABE"):
            commands[-1][0].append(text.strip())
        else:
            commands.append(([text.strip()], Place(path, number, re.split(r"[\s,=(]", text.strip())[0])))
    return [("".join(parts), place) for parts, place in commands]
