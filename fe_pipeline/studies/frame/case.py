"""The case of the kind `frame`."""

from typing import Annotated, Literal

from pydantic import Field

from fe_pipeline.errors import blaming, leave_out, warn
from fe_pipeline.fatigue.curves import LOW_CYCLE
from fe_pipeline.inputs.sea import Waves
from fe_pipeline.results import Case
from fe_pipeline.structures.frame_toe import ToeLife, ToeStudy
from fe_pipeline.studies.frame.result import FrameResult
from fe_pipeline.studies.frame.trends import Trends
from fe_pipeline.units import YEAR, Duration


class FrameCase(ToeStudy, Case[FrameResult]):
    """The waves are Cheater's climate unless given, and always long-crested. `trends` asks for the sweeps."""

    kind: Literal["frame"] = "frame"
    waves: Waves = Field(default_factory=lambda: Waves.parse({"scatter": "cheater"}))
    design_life: Annotated[Duration, Field(ge=86400)] = 20 * YEAR
    trends: Trends | None = None

    def analyse(self) -> FrameResult:
        with blaming("waves"):
            climate = self.waves.climate()
        if self.trends:
            self.trends.studies(self)
        toe = self.toe_life(climate)
        self._check_result(toe)
        points = self.trends.run(self, climate) if self.trends else ()
        share = toe.allowable_share(self.design_life)
        return FrameResult(toe=toe, design_life=self.design_life, allowable_share=share, points=points)

    def _check_result(self, toe: ToeLife) -> None:
        if "moment_share" not in self.model_fields_set:
            leave_out(
                "the life is that under side pressure alone, without the end moment from the bottom, which can govern; "
                "give moment_share from a model of the hold, as 0 if there is none"
            )
        if self.waves.spreading not in (None, "none"):
            warn("The heave of a slice does not depend on the waves' direction, so spreading has no effect. Remove it.")
        if not 100e3 <= self.frame.ship_length <= 310e3:
            warn(
                f"A length of {self.frame.ship_length / 1000:g} m is outside the 100 to 310 m of the ships behind the "
                "proportions. Check the frame against the drawings."
            )
        if toe.extreme_range > (limit := float(self.curve.range_at_cycles(LOW_CYCLE))):
            warn(
                f"The range at 1e-8, {toe.extreme_range:.4g} MPa, is above the {limit:.4g} MPa that lasts "
                f"{LOW_CYCLE:,.0f} cycles, where S-N curves end. Use the life only to compare frames."
            )
