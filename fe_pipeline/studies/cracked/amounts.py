"""How much of a load case is shown to a person."""

from dataclasses import dataclass
from typing import Self

from fe_pipeline.report.saved import AMOUNTS


@dataclass(frozen=True)
class Amount:
    """`size` units of a load case, which `words` describe."""

    size: float
    words: str

    @classmethod
    def of(cls, load_case: str, unit: str) -> Self:
        """A round amount of a `load_case` that is solved for one `unit`. One with no unit is shown as it is."""
        if not unit:
            return cls(1.0, repr(load_case))
        size, words = AMOUNTS.get(unit, (1.0, f"1 {unit}"))
        return cls(size, f"{words} {load_case}")
