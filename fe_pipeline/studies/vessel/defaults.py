"""The loads that a vessel's case may leave unstated, and its loadings with their usual values."""

from collections.abc import Sequence
from dataclasses import dataclass

from fe_pipeline.loads import Loading, StillWaterLoad
from fe_pipeline.loads.usual import HORIZONTAL_RATIO, STILL_WATER_RATIO, usual_still_water
from fe_pipeline.studies.vessel.loads import TableLoads, VesselLoads
from fe_pipeline.verdict import Changes, Default

STILL_WATER, HORIZONTAL = "loads.still_water", "loads.horizontal_ratio"


@dataclass(frozen=True)
class UsualLoads:
    """Of the [loads] table that was `given`."""

    given: VesselLoads

    @property
    def wave_only(self) -> bool | None:
        """Whether the cycles are of waves alone; None where a table does not say."""
        if not isinstance(self.given, TableLoads):
            return True
        return self.given.wave_only if "wave_only" in self.given.model_fields_set else None

    def defaults(self, loadings: Sequence[Loading]) -> list[Default]:
        found = []
        if self.wave_only is not False and any(each.still_water.source is None for each in loadings):
            usual = "the rule's still-water moment"
            if self.given.ship is None or any(each.position is None for each in loadings):
                usual = f"a still-water moment of {STILL_WATER_RATIO:g} of the wave moment"
            key = STILL_WATER + " (or wave_only = false, if the table holds it)" * (self.wave_only is None)
            senses = [{STILL_WATER: sense} for sense in (0, 1)]
            found.append(Default("still-water moment", key, usual, senses, minor=self.wave_only is None))
        if any("horizontal" in each.load_cases and not each.has_horizontal() for each in loadings):
            usual, minor = (
                f"a horizontal moment of {HORIZONTAL_RATIO:g} of the vertical",
                isinstance(self.given, TableLoads),
            )
            found.append(Default("horizontal moment", HORIZONTAL, usual, [{HORIZONTAL: HORIZONTAL_RATIO}], minor))
        return found

    def changed(self, loading: Loading, changes: Changes) -> Loading:
        """With those of the `changes` that the `loading` does not state. Still water is 0 to hog, or 1 to sag."""
        if HORIZONTAL in changes and not loading.has_horizontal():
            loading = loading.with_horizontal(changes[HORIZONTAL])
        if STILL_WATER in changes and loading.still_water.source is None:
            moments = usual_still_water(loading.scales[0], self.given.ship, loading.position)
            loading = loading.with_still_water(StillWaterLoad(moments[changes[STILL_WATER]]))
        return loading
