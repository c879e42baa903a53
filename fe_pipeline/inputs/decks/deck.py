"""What every reader gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from fe_pipeline.errors import InputError, blaming, suggest
from fe_pipeline.fem.imported import FeModel, LoadCase, MultiPointConstraint
from fe_pipeline.reads import Checksums
from fe_pipeline.units import convert


@dataclass(frozen=True)
class Deck:
    """`skipped` counts, by name, whatever was passed over because it cannot change a linear static answer.

    `ties` are those that every load case has. `files` has the SHA-256 of each file that it was read from.
    """

    path: Path
    model: FeModel
    load_cases: tuple[LoadCase, ...]
    skipped: Mapping[str, int]
    ties: tuple[MultiPointConstraint, ...] = ()
    files: Checksums = field(default_factory=dict)

    def load_case(self, name: str | int) -> LoadCase:
        """By its name in any letter case, its title alone, or the number of its subcase or step."""
        wanted = str(name).lower()
        found = [case for case in self.load_cases if wanted == case.name.lower()] or [
            case for case in self.load_cases if wanted in (str(case.number), *case.name.lower().split(": ", 1))
        ]
        if len(found) != 1:
            names = [case.name for case in found or self.load_cases]
            remedy = suggest(str(name), names) if names else "add one to it"
            raise InputError(f"{self.path.name} has {len(found) or 'no'} load cases called {name!r}; {remedy}")
        return found[0]


def deck_units(length_unit: str, force_unit: str) -> tuple[float, float]:
    """A deck's units of length and of force, such as "m" and "kN", in mm and N."""
    with blaming("length_unit"):
        length = convert(1.0, length_unit, "mm")
    with blaming("force_unit"):
        return length, convert(1.0, force_unit, "N")
