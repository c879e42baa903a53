"""A long-term loading from a rule: Weibull distributions through its two bending moments and its torsion."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, collecting_warnings, leave_out
from fe_pipeline.loads.exceedance import Exceedance
from fe_pipeline.loads.loading import DESIGN_EXCEEDANCE
from fe_pipeline.loads.rules import IacsS11A, Rule, RuleLoads
from fe_pipeline.loads.ship import Ship
from fe_pipeline.loads.table_loading import TableLoading
from fe_pipeline.loads.whipping import Whipping
from fe_pipeline.model import Model
from fe_pipeline.units import Length, Moment

_Amplitude = Annotated[Moment, Field(ge=0)] | None
_DESIGN_RARITY = -np.log(DESIGN_EXCEEDANCE)
_RARITIES = np.r_[0, _DESIGN_RARITY * 1.05 ** np.arange(-160, 75)]
"""The values of −ln Q at which a distribution is tabulated."""


class RuleWaves(Model):
    """Each wave load of the `edition` of a rule is exceeded in one cycle of 1e8, in a Weibull distribution.

    The horizontal moment and the torsion come from the same oblique seas, so they add in full, in their worse sense.
    """

    ship: Ship
    edition: Rule
    position: Length | None = Field(default=None, description="From the ship's aft end; by default amidships.")
    sense: Literal["hogging", "sagging"] | None = Field(
        default=None, description="Whose moment is the extreme, both ways; by default the larger."
    )
    shape: float = Field(default=1.0, ge=0.5, le=2, strict=True, description="Of the Weibull distributions.")
    correlation: float = Field(default=0.0, ge=0, le=1, strict=True, description="Of the vertical with the others.")
    horizontal: _Amplitude = Field(default=None, description="In place of the rule's amplitude; 0 if none acts.")
    torsion: _Amplitude = Field(default=None, description="Likewise, about the shear centre.")
    vertical: Annotated[Moment, Field(gt=0)] | None = Field(default=None, description="Likewise.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0.005 <= self.place / self.ship.length <= 0.995:
            message = f"{self.place:g} mm is at or beyond an end of the ship; give it from the aft end, as '95 m'"
            raise InputError(message, key="position")
        if self.vertical and self.sense:
            raise InputError("picks one of the rule's moments, which `vertical` replaces; remove it", key="sense")
        with collecting_warnings():
            if (found := self._loads()).wave_hogging is None:
                raise InputError(f"{found.rule} gives no bending moments; name another", key="edition")
        if found.wave_horizontal is None and self.horizontal is None:
            raise InputError(f"{found.rule} has none; give its amplitude at 1e-8, even as 0", key="horizontal")
        return self

    def __str__(self) -> str:
        return (
            "The wave loads are the rule's at an exceedance of 1e-8, in Weibull distributions. The horizontal moment "
            "and the torsion add in full, and join the vertical moment as in equation 3.9 of SSC-430."
        )

    @property
    def place(self) -> float:
        """In mm from the aft end."""
        return self.ship.length / 2 if self.position is None else self.position

    def loading(self, load_cases: Sequence[str], shear_centre: float | None = None) -> TableLoading:
        """On the `load_cases`. `shear_centre` is the hull's height of it in mm, for a rule that is not told its own."""
        found = self._loads(shear_centre)
        if isinstance(self.edition, IacsS11A) and found.wave_torsion is None and self.torsion is None:
            raise InputError(
                "is needed for the rule's torsion, with the ship's depth; add both, or give `torsion`, even as 0",
                key="edition.shear_centre",
            )
        moments = self._moments(found)
        extreme = moments[self.sense] if self.sense else max(moments.values())
        cycled = sum(moments.values()) / 2 if found.wave_fatigue is None else float(found.wave_fatigue[0])
        ruled = {"vertical": [extreme], "horizontal": found.wave_horizontal, "torsion": found.wave_torsion}
        curves = {}
        for name, values in ruled.items():
            given = getattr(self, name)
            if amplitude := (0.0 if values is None else values[0]) if given is None else given:
                source = "as given" if given else found.rule if name == "vertical" else "the Korean Register's rules"
                amplitudes = amplitude * (_RARITIES / _DESIGN_RARITY) ** (1 / self.shape)
                curves[name] = Exceedance(amplitudes, np.exp(-_RARITIES), source)
        return TableLoading(
            load_cases=tuple(load_cases),
            position=self.place,
            curves=curves,
            correlation=self.correlation,
            horizontal_ratio=0.0 if self.horizontal == 0 else None,
            factors={} if self.vertical else {"vertical": (1.0, cycled / extreme)},
        )

    def name_gaps(self, key: str, whipping: Whipping | None, opening: ArrayLike) -> None:
        """Of the loads at `key`. `opening` has each crack's stress, or K, for a unit hogging moment."""
        if isinstance(self.edition, IacsS11A) and whipping is None:
            leave_out(f"UR S11A asks for whipping, and none is stated; add {key}.whipping, with factors of 1 for none")
        moments, signs = self._moments(self._loads()), {"hogging": 1, "sagging": -1}
        for other, moment in moments.items() if self.sense else ():
            if self.sense and moment > moments[self.sense] and (signs[other] * np.asarray(opening) > 0).any():
                leave_out(
                    f"a crack opens in {other}, whose wave moment is {moment / moments[self.sense]:.3g} times that "
                    f"which was taken; remove {key}.rule_waves.sense"
                )

    def about(self, shear_centre: float | None) -> Self:
        """With the height of a hull's `shear_centre` in mm, where its rule needs that and is not told it."""
        edition = self.edition
        if isinstance(edition, IacsS11A) and edition.shear_centre is None and self.ship.depth:
            edition = edition.replace(shear_centre=shear_centre)
        return self.model_copy(update={"edition": edition})

    def _loads(self, shear_centre: float | None = None) -> RuleLoads:
        edition = self.about(shear_centre).edition
        with blaming("edition"):
            return edition.loads(self.ship, [self.place])

    @staticmethod
    def _moments(found: RuleLoads) -> dict[str, float]:
        return {sense: abs(float(getattr(found, f"wave_{sense}")[0])) for sense in ("hogging", "sagging")}
