"""Between numbers of cycles and time."""

from dataclasses import dataclass

from fe_pipeline.units import YEAR


@dataclass(frozen=True)
class Clock:
    """`rate` is the cycles a second at sea, and `at_sea` that share of the calendar. A `voyage` in s is all at sea."""

    rate: float
    at_sea: float
    voyage: float | None

    @property
    def year(self) -> float:
        """In cycles."""
        return self.cycles(YEAR)

    def cycles(self, calendar: float) -> float:
        return calendar * self.at_sea * self.rate

    def times(self, cycles: float) -> dict[str, float | None]:
        """In s of the calendar, in s at sea, and in voyages."""
        at_sea = cycles / self.rate
        return {"time": at_sea / self.at_sea, "time_at_sea": at_sea, "voyages": self.voyage and at_sea / self.voyage}
