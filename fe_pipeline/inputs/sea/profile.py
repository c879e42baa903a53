"""The table [profile]: how the ship is sailed."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.profile_table import read_profile_table
from fe_pipeline.inputs.sea.waves import Share
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.loads import Choice
from fe_pipeline.loads.loading import Span
from fe_pipeline.loads.ship import Speed
from fe_pipeline.model import Model
from fe_pipeline.units import YEAR, Angle, Duration


def _long_enough(duration: float) -> float:
    if duration < 600:
        raise InputError(f"a bare time is in s, and {duration:g} s is too short; write '25 year' or '10 day'")
    return duration


Time = Annotated[Duration, AfterValidator(_long_enough)]


class Profile(Model):
    """Speeds and headings, each as a list or as a table against sea state; and the time spent at sea.

    Unless told, the ship is at rest and meets all headings equally. Headings given for one side only stand for both,
    unless `both_sides` is false. `at_sea` is the share of the calendar; a `voyage` is all at sea.
    """

    speeds: Annotated[tuple[Speed, ...], Field(min_length=1)] = (0.0,)
    speed_shares: tuple[Share, ...] | None = None
    speed_table: InputTableFile | None = None
    headings: Annotated[tuple[Angle, ...], Field(min_length=1)] = tuple(map(float, range(0, 360, 15)))
    heading_shares: tuple[Share, ...] | None = None
    heading_table: InputTableFile | None = None
    both_sides: bool = True
    life: Time = 25 * YEAR
    at_sea: Annotated[float, Field(gt=0, le=1, strict=True)] = 0.85
    voyage: Time | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("speed", "heading"):
            values, shares, table = (getattr(self, f"{name}{end}") for end in ("s", "_shares", "_table"))
            if table and (shares or values != type(self).model_fields[f"{name}s"].default):
                raise InputError(
                    f"takes the place of '{name}s' and their shares; give one of them", key=f"{name}_table"
                )
            if shares is not None and len(shares) != len(values):
                raise InputError(
                    f"has {len(shares)} entries for {len(values)} {name}s; give one each", key=f"{name}_shares"
                )
        if self.heading_shares is None and len({heading % 360 for heading in self.headings}) < len(self.headings):
            raise InputError("holds one direction twice, as 0 and 360 are; give each once", key="headings")
        return self

    def speed_choice(self) -> Choice:
        if self.speed_table:
            return read_profile_table(self.speed_table, "speed")
        return Choice.of(self.speeds, self.speed_shares, "speed_shares")

    def heading_choice(self) -> Choice:
        if self.heading_table:
            choice = read_profile_table(self.heading_table, "heading")
        else:
            choice = Choice.of(self.headings, self.heading_shares, "heading_shares")
        return choice.on_both_sides() if self.both_sides else choice

    def time_at_sea(self, span: Span = "life") -> float:
        """In s."""
        if span != "voyage":
            return self.at_sea * {"life": self.life, "year": YEAR}[span]
        if self.voyage is None:
            raise InputError(
                "is needed for the loads of a voyage; give its duration, as '10 day'", key="profile.voyage"
            )
        return self.voyage
