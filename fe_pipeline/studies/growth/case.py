"""The case of the `growth` kind."""

import math
from collections.abc import Callable, Sequence

from fe_pipeline.errors import AnalysisError, blaming, warn
from fe_pipeline.fatigue.growth import Fit
from fe_pipeline.reliability import Lognormal
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.life import median_life
from fe_pipeline.studies.growth.reliability import reliability_of
from fe_pipeline.studies.growth.result import GrowthResult
from fe_pipeline.studies.growth.tables import GrowthTables


class GrowthCase(GrowthTables, Case[GrowthResult]):
    """One crack, grown at the medians of its inputs; and, if any are uncertain, its probability of failure."""

    def checks(self) -> Sequence[Callable[[], object]]:
        return (lambda: Growing.check(self._with_law(self._fitted())),)

    def analyse(self) -> GrowthResult:
        fit = self._fitted()
        growing = Growing.of(self._with_law(fit))
        life = median_life(growing)
        if not (self.uncertain or self.reliability or self.inspection):
            return GrowthResult(growing=growing, life=life, fit=fit)
        settings = self.reliability
        if not (0 < life.cycles < math.inf or self.load.sea or (settings and (settings.cycles or settings.times))):
            warn(
                "no probability was computed, as the life at the medians sets no time; add reliability.cycles or times"
            )
            return GrowthResult(growing=growing, life=life, fit=fit)
        try:
            return GrowthResult(growing=growing, life=life, fit=fit, reliability=reliability_of(growing, life.cycles))
        except AnalysisError as error:
            raise Unfinished(str(error), GrowthResult(growing=growing, life=life, fit=fit)) from error

    def _fitted(self) -> Fit | None:
        with blaming("fit"):
            return self.fit.fitted() if self.fit else None

    def _with_law(self, fit: Fit | None) -> GrowthTables:
        if fit is None or self.fit is None:
            return self
        scatter = {}
        if self.fit.scatter and fit.log_sd:
            scatter["law.factor"] = Lognormal(median=1.0, log_sd=fit.log_sd)
        elif self.fit.scatter and self.reliability:
            warn("one specimen shows no scatter, so the fitted law is taken as certain; add specimens")
        return self.model_copy(update={"law": fit.law, "uncertain": self.uncertain | scatter})
