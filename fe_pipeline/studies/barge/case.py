"""The barge's case file, and its analysis."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline import fatigue
from fe_pipeline.errors import InputError, blaming, suggest, warn
from fe_pipeline.fatigue.local_strain import Lives
from fe_pipeline.fem.mesh import position
from fe_pipeline.fem.plastic import Hardening, NotConverged
from fe_pipeline.geometry.barge import Barge
from fe_pipeline.geometry.structure import Stiffener
from fe_pipeline.loads import Ship
from fe_pipeline.loads.rules import Rule
from fe_pipeline.materials import Material
from fe_pipeline.model import Model
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.structures.barge import BargeModels, beam_stresses, crossing, widespread_stress
from fe_pipeline.structures.critical_points import CriticalPoints, PointChoice
from fe_pipeline.studies.barge.result import BargeResult
from fe_pipeline.submodel.hot_spot import HotSpot, check_hot_spots, hot_spot_stresses
from fe_pipeline.units import Floats, Force, Moment, PositiveLength, Stress

_LOG = logging.getLogger(__name__)
_Factor = Annotated[float, Field(ge=1e-3, le=100, strict=True)]


class BargeLoad(Model):
    """The two ends of the cycle, in the order in which they come. All are multiplied by each of the `factors`.

    The shear force is the rule's, positive and then negative, at `position` from the aft end, unless `shear` gives it.
    A hogging `moment` and a `pressure` on the bottom may go with it.
    """

    position: PositiveLength | None = None
    shear: tuple[Force, Force] | None = None
    moment: tuple[Moment, Moment] = (0.0, 0.0)
    pressure: tuple[Stress, Stress] = (0.0, 0.0)
    applied_to: Literal["sections", "deck"] = "sections"
    factors: Annotated[tuple[_Factor, ...], Field(min_length=1, max_length=100)] = (1.0,)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.position is None) == (self.shear is None):
            raise InputError("give either this, for the rule's force there, or shear", key="position")
        if self.shear and self.shear[0] == self.shear[1]:
            raise InputError("has no range; give the two ends of the cycle", key="shear")
        if self.applied_to == "deck" and any((*self.moment, *self.pressure)):
            raise InputError(
                "'deck' holds the bottom, so it takes no moment or pressure; remove them", key="applied_to"
            )
        if max(map(abs, self.pressure)) > 2:
            raise InputError("is over 2 MPa; a bare pressure is in MPa, so write one as '30 kPa'", key="pressure")
        return self


class Analysis(Model):
    """Without `plastic`, Neuber's rule alone is used. `detail_size` is that of the cells where the `longitudinal` meets
    the frame; by default they are the web's thickness, and it is the most loaded one."""

    plastic: bool = True
    criterion: fatigue.StrainCriterion = "octahedral"
    models: Annotated[tuple[fatigue.StrainLifeModel, ...], Field(min_length=1)] = ("coffin_manson", "morrow")
    point: PointChoice = "worse"
    longitudinal: str | None = None
    detail_size: PositiveLength | None = None
    steps: Annotated[int, Field(ge=1, le=100, strict=True)] = 2
    layers: Literal[5, 9, 13, 17] = 5


class BargeCase(Case[BargeResult]):
    """Without `hardening`, the shells follow the cyclic curve of `strain_life` kinematically."""

    kind: Literal["barge"] = "barge"
    ship: Ship
    rule: Rule | None = None
    barge: Barge
    material: Material
    strain_life: fatigue.StrainLifeConstants
    kohout_vechet: fatigue.KohoutVechet | None = None
    hardening: Hardening | None = None
    load: BargeLoad
    analysis: Analysis = Field(default_factory=Analysis)
    hot_spots: tuple[HotSpot, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _share_the_modulus(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and isinstance(data.get("strain_life"), Mapping):
            material = data.get("material")
            if isinstance(material, Mapping | Material) and "youngs_modulus" in dict(material):
                return {
                    **data,
                    "strain_life": {"youngs_modulus": dict(material)["youngs_modulus"], **data["strain_life"]},
                }
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ship.depth is None:
            raise InputError("is required for the barge's section; add it", key="ship.depth")
        if self.rule is None and self.load.shear is None:
            raise InputError("is required for the shear force; add it, or give load.shear", key="rule")
        if abs(self.strain_life.youngs_modulus / self.material.youngs_modulus - 1) > 0.05:
            raise InputError("is over 5 % from the material's; make them agree", key="strain_life.youngs_modulus")
        profile, size = self.barge.longitudinal, self.analysis.detail_size
        if size and not profile.thickness / 20 <= size <= profile.height / 2:
            message = f"must be from {profile.thickness / 20:g} to {profile.height / 2:g} mm for this longitudinal"
            raise InputError(message, key="analysis.detail_size")
        with blaming("barge"):
            names = [each.name for each in self.models().structure.stiffeners]
        if self.analysis.longitudinal not in (None, *names):
            message = f"there is none of that name; {suggest(str(self.analysis.longitudinal), names)}"
            raise InputError(message, key="analysis.longitudinal")
        return self

    def models(self) -> BargeModels:
        on_deck = self.load.applied_to == "deck"
        return BargeModels(self.barge, self.ship.breadth, self.ship.depth or 0.0, self.material, on_deck)

    def extremes(self) -> Floats:
        """The shear force, moment and pressure at the two ends of the cycle, (2, 3)."""
        shear = self.load.shear
        if shear is None and self.rule is not None:
            with blaming("load"):
                rule = self.rule.loads(self.ship, self.load.position or 0.0)
            if rule.positive_shear is None or rule.negative_shear is None:
                raise InputError("gives no shear force; use 'turkish_lloyd_2013' or 'iacs_s11'", key="rule.name")
            shear = rule.positive_shear[0], rule.negative_shear[0]
            if not 0.005 <= (self.load.position or 0.0) / self.ship.length <= 0.995:
                raise InputError("is at an end of the ship; give it with a unit, as '28.75 m'", key="load.position")
        return np.array([shear, self.load.moment, self.load.pressure], float).T

    def analyse(self) -> BargeResult:
        models, extremes, factors = self.models(), self.extremes(), np.unique(self.load.factors)
        check_hot_spots(models.structure, self.hot_spots)
        _LOG.info("Solving the elastic barge")
        named = [each for each in models.structure.stiffeners if each.name == self.analysis.longitudinal]
        longitudinal = named[0] if named else models.most_loaded(extremes)
        spots = hot_spot_stresses(models.coarse, self.hot_spots, models.surface_loads)
        size = self.analysis.detail_size or longitudinal.profile.thickness
        _LOG.info("Refining it at %s", longitudinal.name)
        sensitivity = {}
        for each in (2 * size, size / 2, size):
            points = self._points(models, longitudinal, each)
            sensitivity[each] = points.neuber(self.strain_life, extremes, 1.0)
        result = BargeResult(
            extremes=extremes,
            longitudinal=longitudinal.name,
            detail=crossing(longitudinal).mean(axis=0),
            lives=self._lives,
            neuber=tuple(points.neuber(self.strain_life, extremes, factor) for factor in factors.tolist()),
            sensitivity=dict(sorted(sensitivity.items(), reverse=True)),
            hot_spots=spots,
            model=points.model,
        )
        if self.analysis.plastic:
            result = self._cycled(result, points, factors)
        self._review(result, points, longitudinal)
        return result

    @property
    def _lives(self) -> Lives:
        return Lives(self.strain_life, tuple(dict.fromkeys(self.analysis.models)), self.kohout_vechet)

    def _points(self, models: BargeModels, longitudinal: Stiffener, size: float) -> CriticalPoints:
        """Those within half a spacing of the middle frame, clear of the loaded ends."""
        hardening = self.hardening or Hardening.power_law(*self.strain_life.cyclic_constants)
        model = models.plastic(longitudinal, size, hardening, self.analysis.layers)
        among = abs(model.sections.points[..., 0]) < self.barge.frame_spacing / 2
        return CriticalPoints(model, among, self.analysis.point, self._lives)

    def _cycled(self, result: BargeResult, points: CriticalPoints, factors: Floats) -> BargeResult:
        """Each cycle starts from the unloaded barge, so all of them share one rising path."""
        model, top = points.model, points.model.unloaded
        for factor in factors.tolist():
            _LOG.info("Elastic-plastic cycle at %g times the load", factor)
            try:
                top = model.advance(top, factor * result.extremes[0], self.analysis.steps)
                bottom = model.advance(top, factor * result.extremes[1], self.analysis.steps)
            except NotConverged as error:
                reached = float(error.state.factors[0])
                raise Unfinished(
                    f"the cycle at {factor:g} times the load found no equilibrium beyond a shear force of "
                    f"{reached / 1e3:,.0f} kN, though its step was cut back; the barge has probably collapsed, so "
                    "lower load.factors. The cycles before it are kept",
                    replace(result, shear_reached=reached),
                ) from error
            cycle = points.plastic(factor, (top, bottom), self.analysis.criterion)
            result = replace(result, plastic=(*result.plastic, cycle), states=(top, bottom))
        return result

    def _review(self, result: BargeResult, points: CriticalPoints, longitudinal: Stiffener) -> None:
        """Warn of what the fine model does not cover."""
        cycles, model, height = result.plastic or result.neuber, points.model, longitudinal.profile.height
        worst = max(cycles, key=lambda cycle: cycle.largest_amplitude / cycle.stress_amplitude)
        if self.analysis.point == "tension" and worst.largest_amplitude > 1.05 * worst.stress_amplitude:
            warn(
                f"At {worst.factor:g} times the load the point of largest tension has a stress amplitude of "
                f"{worst.stress_amplitude:.0f} MPa, and another has {worst.largest_amplitude:.0f} MPa, so it may crack "
                "first. Set analysis.point = 'worse'."
            )
        near = np.linalg.norm(model.sections.points - result.detail, axis=2) < 2 * height
        detail = replace(points, among=near).neuber(self.strain_life, result.extremes, cycles[0].factor)
        if result.neuber[0].stress_amplitude > 1.1 * detail.stress_amplitude:
            warn(
                f"The critical point is in {result.neuber[0].part!r} at {position(result.neuber[0].position.round())}, "
                f"where the mesh is coarse, and not at {longitudinal.name!r}. Check it with a hot spot."
            )
        displacements = model.elastic @ (cycles[-1].factor * result.extremes.T)
        carried = abs(beam_stresses(model.mesh, self.material, displacements, height)[0]).max(initial=0)
        curve = model.sections.law.hardening
        if carried > (proof := np.interp(0.002, curve.plastic_strain, curve.stress)):
            warn(
                f"The other longitudinals stay elastic, but their mean stress reaches {carried:.0f} MPa, above the "
                f"proof stress of {proof:.0f} MPa, so the strains at the highest loads are too low. Lower load.factors."
            )
        if not result.plastic and (nominal := widespread_stress(model, displacements)) > proof:
            warn(
                f"Neuber's rule needs yielding to be local, but the plating's elastic stress reaches {nominal:.0f} MPa "
                f"widely, above the proof stress of {proof:.0f} MPa. Set analysis.plastic = true."
            )
