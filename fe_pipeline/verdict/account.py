"""The account of the loads: what each is, where it came from, and how much of the answer it makes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fe_pipeline.report import Table
from fe_pipeline.units import AS_READ

Use = Literal["acts", "undriven", "unused"]
"""A load case may have no load that drives it, and a load may have no load case to act on."""
_WORDS = {"undriven": "nothing drives it", "unused": "it drives nothing"}


@dataclass(frozen=True)
class LoadEntry:
    """One load in one loading `condition`. Its `steady` part and `cyclic` amplitude are in the bare `unit`.

    `effect` is what it adds to the quantity that its account shares out.
    """

    condition: str
    load: str
    unit: str
    steady: float | None = None
    cyclic: float | None = None
    source: str = ""
    effect: float = 0.0
    use: Use = "acts"


@dataclass(frozen=True)
class LoadAccount:
    """The `entries` of each condition share out its `quantity`: "K", "stress" or "damage". `basis` says where."""

    entries: Sequence[LoadEntry]
    quantity: str = "K"
    basis: str = ""

    def shares(self) -> list[float | None]:
        """Of each entry. That of a load which closes the crack is negative."""
        totals: dict[str, float] = {}
        for each in self.entries:
            totals[each.condition] = totals.get(each.condition, 0.0) + each.effect
        return [
            each.effect / abs(totals[each.condition]) if each.use == "acts" and totals[each.condition] else None
            for each in self.entries
        ]

    def rows(self) -> list[dict[str, Any]]:
        """As `results.json` has them."""
        return [
            {key: value for key, value in vars(each).items() if key != "effect"} | {f"share_of_{self.quantity}": share}
            for each, share in zip(self.entries, self.shares(), strict=True)
        ]

    def table(self) -> Table:
        rows = []
        for each, share in zip(self.entries, self.shares(), strict=True):
            unit, size = AS_READ.get(each.unit, (each.unit, 1.0))
            parts = [f"{value / size:.4g}" if value is not None else "" for value in (each.steady, each.cyclic)]
            part = _WORDS.get(each.use) or ("" if share is None else f"{round(100 * share)} %")
            rows.append([each.condition, each.load, unit, *parts, each.source, part])
        headings = ["Condition", "Load", "Unit", "Steady", "Cyclic\namplitude", "Source", f"Share of {self.quantity}"]
        return Table("The account of the loads", headings, rows)
