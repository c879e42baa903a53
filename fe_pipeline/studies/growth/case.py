"""The case of the `growth` kind."""

import math
from dataclasses import replace

from fe_pipeline.errors import AnalysisError, blaming, warn
from fe_pipeline.fatigue.growth import Fit
from fe_pipeline.reliability import Lognormal
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.slips import warn_if_unlike
from fe_pipeline.studies.flaw.reported import warn_of_idle_shape
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.leakage import check_leak
from fe_pipeline.studies.growth.life import median_life
from fe_pipeline.studies.growth.reliability import check_reliability, reliability_of
from fe_pipeline.studies.growth.repairs import check_repairs
from fe_pipeline.studies.growth.repairs_result import RepairsResult
from fe_pipeline.studies.growth.result import GrowthResult
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.studies.growth.weld_findings import WeldFindings
from fe_pipeline.studies.what_if import warn_of_detail


class GrowthCase(GrowthTables, Case[GrowthResult]):
    """One crack, grown at the medians of its inputs; and, if any are uncertain, its probability of failure."""

    def warn_of_slips(self, key: str) -> None:
        law, steel, inspection = self.law, self.material, self.inspection
        warn_of_idle_shape(self.detail, "detail", self.assessment)
        if self.assessment and steel:
            self.assessment.warn_of_steel(steel)
            warn_of_detail(self.assessment, self.detail)
        for name in ("yield_strength", "youngs_modulus"):
            both = {f"law.{name}": getattr(law, name, None), f"material.{name}": getattr(steel, name, None)}
            warn_if_unlike("MPa", both, 0.1)
        at_toe = getattr(self.detail, "attachment_length", None) is not None
        residual = self.assessment and (self.assessment.residual or self.assessment.residual_ratio)
        if law and at_toe and not residual and (law.closes or not getattr(law, "welded", True)):
            warn(
                "the crack is at a weld's toe, but the law takes credit for a low stress ratio, with no residual "
                "stress; use a law for welds, or give assessment.residual"
            )
        if inspection and self.is_buried and inspection.detection.surface_only:
            warn(
                "inspection.detection sees only what breaks the surface, so it finds nothing of this buried flaw until "
                'that breaks through; "ultrasonic" sees it'
            )

    def analyse(self) -> GrowthResult:
        check_repairs(self)
        result = self._grown()
        result = replace(result, weld=WeldFindings.of(result.growing))
        result.criterion.warn_of_gaps()
        if self.leak and (result.openings is None or result.openings.flows is None):
            warn("growth ends before the crack is through the plating, so [leak] gives no flow; let it grow further")
        return RepairsResult.of(result) if self.repairs else result

    def _grown(self) -> GrowthResult:
        check_leak(self)
        fit = self._fitted()
        is_uncertain = self.uncertain or self.reliability or self.inspection
        growing = Growing.of(self._with_law(fit), check_reliability if is_uncertain else None).corroding()
        life = median_life(growing)
        if not is_uncertain:
            return GrowthResult(growing=growing, life=life, fit=fit)
        settings = self.reliability
        period = self.load.sea or self.load.required(growing.stresses.clock)
        if not (0 < life.cycles < math.inf or period or (settings and (settings.cycles or settings.times))):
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
