"""The table [sea]: a stress from the ship's responses over a wave climate, in each loading condition."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, StrictInt

from fe_pipeline.errors import InputError, leave_out, suggest, warn
from fe_pipeline.fatigue import SpectralMethod
from fe_pipeline.fatigue.contributions import Contribution, spectral_contribution
from fe_pipeline.fatigue.resistance import Resistance
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.inputs.sea.sea_loads import Name
from fe_pipeline.inputs.sea.stress_point import StressPoint
from fe_pipeline.inputs.stresses.shell_pressure import ShellPressure
from fe_pipeline.inputs.stresses.sources import Source
from fe_pipeline.loads import ClosedFormResponses
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.loads.usual import as_given


class SeaStress(SeaLoads, Source):
    """The tables of the kind `loads`, and the stress per unit of each load. An RAO of stress itself needs none.

    The stress of the still-water moment and shear is added to `mean`, as is that of any `local_loads`.
    """

    coefficients: dict[str, Annotated[float, Field(strict=True)] | str] = Field(default_factory=dict)
    local_loads: ShellPressure | None = None
    segment: StrictInt | Name | None = None
    method: SpectralMethod = "narrow_band"

    def parts(self, name: str, resistance: Resistance, factor: float, allowed: float) -> list[Contribution]:
        conditions, found = self._in_segment(self.compute()), []
        if local := self.local_loads and LocalCases.of(self.local_loads, self):
            local.name_gaps()
        for loads in conditions:
            influence = {load: value * factor for load, value in self._influence(loads).items()}
            pressed = self.local_loads.influence(local, loads.condition) if self.local_loads and local else {}
            loading = loads.loading([*influence, *pressed])
            loading = local.added_to(loading) if local else loading
            driver = np.array([*influence.values(), *(factor * each for each in pressed.values())])
            moments, shares = loading.response.moments(loading.influence(driver)), loads.response.states.probabilities
            if not moments[0].any():
                warn(f"The stress is zero in every sea state in {loads.condition!r}. Check headings and coefficients.")
            curve = resistance.curve_at(mean := self.mean * factor + float(loading.steady @ driver))
            self._name_unused(loads, [*influence, *loading.raos.values()])
            label = f"{name}: {loads.condition}" if len(conditions) > 1 else name
            seconds = loads.time_at_sea("life")
            part = spectral_contribution(label, curve, moments, shares, self.method, seconds, self.profile.life)
            found.append(replace(part, mean=mean))
        return found

    def _name_unused(self, loads: SegmentLoads, used: list[str]) -> None:
        """The closed forms give their loads unasked, so only a file's are missed, and still water where it is given."""
        unused = loads.loading(used).unused
        if isinstance(as_given(loads.response.raos), ClosedFormResponses):
            unused = tuple(name for name in unused if name == "vertical" and loads.still_water.moment)
        if unused:
            leave_out(
                f"the loads {', '.join(map(repr, unused))} have no coefficient, so they drive nothing; add each to "
                "sea.coefficients, as 0 if it gives no stress"
            )

    def _in_segment(self, loads: tuple[SegmentLoads, ...]) -> list[SegmentLoads]:
        names = list(dict.fromkeys(str(each.segment) for each in loads))
        wanted = names[0] if self.segment is None and len(names) == 1 else str(self.segment)
        if wanted not in names:
            raise InputError(f"must name the segment of the detail; {suggest(wanted, names)}", key="segment")
        return [each for each in loads if str(each.segment) == wanted]

    def _influence(self, loads: SegmentLoads) -> dict[str, float]:
        if self.coefficients:
            return StressPoint(name="stress", coefficients=self.coefficients).influence(loads)
        units = loads.response.raos.units
        if list(units.values()) != ["MPa"]:
            message = "is required unless the one RAO is a stress; add it, as { vertical = '0.1 MPa/(MN*m)' }"
            raise InputError(message, key="coefficients")
        return dict.fromkeys(units, 1.0)
