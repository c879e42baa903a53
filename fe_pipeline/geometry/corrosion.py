"""The [[hull.corrosion]] tables: what a hull has lost of its thickness, and what it will lose."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fe_pipeline.errors import InputError, note
from fe_pipeline.model import Model
from fe_pipeline.units import YEAR, Duration, Length, PositiveLength, measured_in

Part = Literal["plating", "web", "flange"]
"""Of a member: its plating, or the web or the flange of a longitudinal on it."""

_LAWS = {"ballast_tank": (1.85, 10.54 * YEAR, 11.14 * YEAR), "cargo_tank": (1.91, 11.49 * YEAR, 11.23 * YEAR)}
"""The limit in mm, the coating's life and the transition, for tankers' decks. They are recalled, and unverified."""
_CONSTANTS = ("limit", "coating_life", "transition")
_FASTEST = 5 / YEAR


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise InputError("must rise, as [from, to]; put them in order")
    return limits


def _in_years(time: float) -> float:
    if time and not 86400 <= time <= 200 * YEAR:
        raise InputError(f"a bare time is in s, and {time:g} s is not from a day to 200 years; write one as '15 year'")
    return time


def _of_steel(rate: float) -> float:
    if not 0 <= rate <= _FASTEST:
        raise InputError(
            f"{rate * YEAR:g} mm a year is not from 0 to 5; a bare rate is in mm/s, so write '0.1 mm/year'"
        )
    return rate


Limits = Annotated[tuple[Length, Length], AfterValidator(_rising)]
_Years = Annotated[Duration, AfterValidator(_in_years)]
_Loss = Annotated[Length, Field(ge=0)]


class WastageLaw(Model):
    """Guedes Soares and Garbatov's: no loss until the coating fails at τc, and then d∞ [1 − exp(−(t − τc)/τt)]."""

    age: _Years = Field(description="The ship's age now, or the time since the steel was coated")
    name: Literal["ballast_tank", "cargo_tank"] | None = Field(
        default=None, description="Takes the constants that are not given from those recalled for tankers' decks"
    )
    limit: PositiveLength | None = Field(default=None, description="d∞, the loss in the long run")
    coating_life: _Years | None = Field(default=None, description="τc")
    transition: Annotated[_Years, Field(gt=0)] | None = Field(default=None, description="τt")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in () if self.name else _CONSTANTS:
            if getattr(self, key) is None:
                raise InputError('this is required; add it, or name = "ballast_tank" or "cargo_tank"', key=key)
        return self

    @property
    def constants(self) -> tuple[float, ...]:
        """The limit in mm, and the coating's life and the transition in s."""
        given = [getattr(self, key) for key in _CONSTANTS]
        return tuple(_LAWS[str(self.name)][at] if own is None else own for at, own in enumerate(given))

    def loss(self, later: float = 0.0) -> float:
        """In mm, `later` s from now."""
        limit, coating_life, transition = self.constants
        return -limit * math.expm1(-max(self.age + later - coating_life, 0) / transition)

    def warn_of_slips(self, key: str) -> None:
        limit, coating_life, transition = self.constants
        shown = f"{limit:g} mm", f"{coating_life / YEAR:g} years", f"{transition / YEAR:g} years"
        pairs = zip(_CONSTANTS, shown, strict=True)
        if recalled := ", ".join(f"{name} = {value}" for name, value in pairs if getattr(self, name) is None):
            note(f"{key} uses constants that are recalled and unverified ({recalled}); give your own")


class Gauging(Model):
    """One reading, of the `thickness` or of the `loss`, on a `part` of a `member`, at what is known of its place."""

    member: str | None = None
    part: Part = "plating"
    x: Length | None = None
    y: Length | None = None
    z: Length | None = None
    thickness: PositiveLength | None = None
    loss: Length | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.thickness is None) == (self.loss is None):
            raise InputError("give either this or the loss", key="thickness")
        return self


class Progress(Model):
    """How a loss goes on from now."""

    rate: Annotated[float, measured_in("mm/s"), AfterValidator(_of_steel)] | None = Field(
        default=None, description="The loss in a unit of calendar time from now on, as '0.1 mm/year'; for growth"
    )
    law: WastageLaw | None = Field(default=None, description="The loss against the ship's age")

    @model_validator(mode="after")
    def _one_course(self) -> Self:
        if self.rate is not None and self.law:
            raise InputError("is given with a law; keep one of them", key="rate")
        return self

    def further_loss(self, later: float) -> float:
        """In mm, between now and `later` s from now."""
        return self.law.loss(later) - self.law.loss() if self.law else (self.rate or 0.0) * later


class Corrosion(Progress):
    """A loss of thickness, from both faces together, on the named members within a region. With no names, on all.

    The loss so far is the `loss`, the `share` or that of the `gaugings`, and otherwise that of any `law`.
    """

    plates: tuple[str, ...] = Field(default=(), description="Plates, frames or bulkheads; in a deck, shell sections")
    longitudinals: tuple[str, ...] = Field(
        default=(), description="The plates whose longitudinals have lost it; in a deck, beam sections"
    )
    x: Limits | None = Field(default=None, description="The region along the model, as [from, to]")
    y: Limits | None = Field(default=None, description="The region across it, positive to port; it is not mirrored")
    z: Limits | None = Field(default=None, description="The region's heights")
    loss: _Loss | None = Field(default=None, description="The thickness that has been lost")
    share: Annotated[float, Field(ge=0, lt=1, strict=True)] | None = Field(
        default=None, description="Or that share of the thickness as built"
    )
    gaugings: Annotated[tuple[Gauging, ...], Field(max_length=20_000)] = Field(
        default=(), description="Or readings: in a case, the file of their table"
    )
    allowance: _Loss = Field(default=0.0, description="A further loss, such as that expected by the next survey")

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key in ("loss", "share", "gaugings") if getattr(self, key) not in (None, ())]
        if len(given) > 1:
            raise InputError(f"is given with {given[1]}; keep one of them", key=given[0])
        if not (given or self.law or self.rate is not None or self.allowance):
            raise InputError("this is required, or else share, gaugings, law or rate; add one", key="loss")
        for part in {each.part for each in self.gaugings if each.member is None}:
            key = "plates" if part == "plating" else "longitudinals"
            if not getattr(self, key):
                raise InputError("is needed, as the gaugings do not name their members; add it", key=key)
        if (self.plates or self.longitudinals) and self.gaugings and all(each.member for each in self.gaugings):
            raise InputError(
                "are named by the gaugings too; remove them here", key="plates" if self.plates else "longitudinals"
            )
        return self


class Corroding(Model):
    """A hull that may have corroded."""

    corrosion: tuple[Corrosion, ...] = Field(
        default=(), description="Losses of thickness. Where two overlap, the later takes the place of the earlier"
    )

    def aged(self, later: float) -> Self:
        """The hull as it will be `later` s from now, corroding no further."""
        entries = [
            each.model_copy(update={"allowance": each.allowance + each.further_loss(later)}) for each in self.corrosion
        ]
        return self.replace(corrosion=tuple(entries))
