"""The local cycle at one point, and its life by each strain-life model."""

from dataclasses import dataclass

from fe_pipeline.fatigue.strain_life import KohoutVechet, StrainLife, StrainLifeModel
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class LocalCycle:
    """At a point of a surface, `factor` times the load. Amplitudes are uniaxial equivalents, and the mean is Sines's:
    the sum of the mean normal stresses. `largest_amplitude` is the greatest stress amplitude of any point."""

    factor: float
    part: str
    position: Floats
    strain_amplitude: float
    stress_amplitude: float
    mean_stress: float
    largest_amplitude: float


@dataclass(frozen=True)
class Lives:
    """Gives a local cycle's life, in cycles, by each model."""

    constants: StrainLife
    models: tuple[StrainLifeModel, ...]
    kohout_vechet: KohoutVechet | None

    def __call__(self, cycle: LocalCycle) -> dict[str, float]:
        found: dict[str, float] = {
            model: float(
                self.constants.cycles(cycle.strain_amplitude, model, cycle.mean_stress, cycle.stress_amplitude)
            )
            for model in self.models
        }
        if self.kohout_vechet:
            found["kohout_vechet"] = float(self.kohout_vechet.cycles(cycle.stress_amplitude))
        return found
