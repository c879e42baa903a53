"""From the slice's heave and the frame's unit stresses to the life of the toe."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fe_pipeline.fatigue import Curve, MeanStress, SpectralMethod, Ssc369, long_term_damage_rate
from fe_pipeline.geometry.side_frame import SideFrame
from fe_pipeline.loads import Climate, LongTerm
from fe_pipeline.loads.heave_slice import Heave, HeaveSlice
from fe_pipeline.loads.rao import Complex
from fe_pipeline.loads.response import ORDERS
from fe_pipeline.model import Model
from fe_pipeline.structures.side_frame import FrameModel, Toes
from fe_pipeline.units import Floats, measured_in

HIGHEST_FREQUENCY = 6.0
"""rad/s: a wave 1.7 m long."""


class ToeStudy(Model):
    """Everything but the sea that the life of a toe depends on.

    `moment_share` is the part of the slice's end moment that reaches the frame; the hopper and double bottom take the
    rest. `phases` is "kept" for loads in equilibrium, or "ignored" to add their amplitudes as the thesis does.
    """

    frame: SideFrame
    toes: Toes = Field(default_factory=Toes)
    heave: Heave = Field(default_factory=Heave)
    moment_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    phases: Literal["kept", "ignored"] = "kept"
    curve: Curve = Field(default_factory=Ssc369)
    mean_stress: MeanStress | None = None
    method: SpectralMethod = "narrow_band"
    allowed_damage: Annotated[float, Field(gt=0, le=10)] = 0.3
    at_sea: Annotated[float, Field(gt=0, le=1)] = 1.0
    frequency_step: Annotated[float, measured_in("rad/s"), Field(ge=0.0005, le=0.02)] = 0.005

    def toe_life(self, climate: Climate) -> "ToeLife":
        return ToeLife(self, climate, FrameModel.solve(self.frame, self.toes), self.heave.slice_of(self.frame))


@dataclass(frozen=True, eq=False)
class ToeLife:
    """The stress at the tip of the lower toe as one complex RAO, in MPa per metre of wave amplitude, and its damage."""

    study: ToeStudy
    climate: Climate
    model: FrameModel
    slice: HeaveSlice

    def with_loads(self, **changes: object) -> "ToeLife":
        """The same solved frame, with other settings of the study's loads."""
        study = self.study.replace(**changes)
        return ToeLife(study, self.climate, self.model, study.heave.slice_of(study.frame))

    @cached_property
    def frequencies(self) -> Floats:
        return np.arange(0.5, HIGHEST_FREQUENCY / self.study.frequency_step) * self.study.frequency_step

    @property
    def _depths(self) -> Floats:
        return self.study.frame.submergence(self.model.stations) / 1000

    @cached_property
    def pressure_rao(self) -> Complex:
        kept = self.study.phases == "kept"
        pressures = (self.slice.side_pressure if kept else self.slice.wave_pressure)(self.frequencies, self._depths)
        stress = self.model.per_pressure[-1] @ pressures / 1e6
        return np.asarray(stress if kept else np.abs(stress), complex)

    @cached_property
    def moment_rao(self) -> Complex:
        """For the whole of the slice's end moment."""
        kept = self.study.phases == "kept"
        moments = (self.slice.end_moment if kept else self.slice.end_moment_in_phase)(self.frequencies)
        stress = self.model.per_moment[-1] * moments * 1e3
        return np.asarray(stress if kept else np.abs(stress), complex)

    @property
    def rao(self) -> Complex:
        return self.pressure_rao + self.study.moment_share * self.moment_rao

    @property
    def static_stress(self) -> float:
        """From the pressure of still water on the shell."""
        return float(self.model.per_pressure[-1] @ (self.slice.wave_pressure(np.zeros(1), 0.0) * self._depths) / 1e6)

    @cached_property
    def _energies(self) -> Floats:
        return self.climate.spectra(self.frequencies) * self.study.frequency_step

    def moments(self, rao: Complex) -> Floats:
        """(4, sea states)"""
        return (self.frequencies ** np.array(ORDERS)[:, None] * np.abs(rao) ** 2) @ self._energies.T

    def life_under(self, rao: Complex) -> float:
        """In calendar seconds."""
        study = self.study
        curve = study.mean_stress.curve_at(study.curve, self.static_stress) if study.mean_stress else study.curve
        rate = float(long_term_damage_rate(curve, self.moments(rao), self.climate.probabilities, study.method))
        return study.allowed_damage / rate / study.at_sea if rate else np.inf

    @cached_property
    def life(self) -> float:
        return self.life_under(self.rao)

    @cached_property
    def extreme_range(self) -> float:
        """The range in MPa that one cycle in 1e8 exceeds."""
        return 2 * self.extreme_amplitude(self.rao)

    def extreme_amplitude(self, rao: Complex) -> float:
        """The amplitude in MPa that one cycle in 1e8 exceeds, of a stress with this `rao` at the `frequencies`."""
        if not rao.any():
            return 0.0
        return float(LongTerm.of_moments(self.climate.probabilities, self.moments(rao)).amplitude(1e-8))

    def covariance(self, rao: Complex) -> float:
        """Of a stress with this `rao` and the toe's whole stress, over all the sea states, in MPa²."""
        return float((rao * self.rao.conj()).real @ self._energies.T @ self.climate.probabilities)

    def allowable_share(self, life: float) -> float | None:
        """The largest share of the end moment with which the toe lasts `life`; None if none of them will do."""
        from scipy.optimize import brentq

        def margin(share: float) -> float:
            return float(np.log(min(self.life_under(self.pressure_rao + share * self.moment_rao) / life, 1e100)))

        shares = np.r_[1.0, np.geomspace(0.5, 1e-7, 60), 0.0].tolist()
        enough = next((index for index, share in enumerate(shares) if margin(share) >= 0), None)
        if not enough:
            return None if enough is None else 1.0
        return float(brentq(margin, shares[enough], shares[enough - 1], rtol=1e-6))
