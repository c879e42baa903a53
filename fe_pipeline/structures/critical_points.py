"""From the states at the two ends of a load cycle to the local cycle at the critical point."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fe_pipeline import fatigue
from fe_pipeline.fatigue.local_strain import LocalCycle
from fe_pipeline.fatigue.multiaxial import plane_stress_strain_amplitude
from fe_pipeline.fem.plastic import PlasticModel, PlasticState
from fe_pipeline.fem.plastic.sections import equivalent_stress
from fe_pipeline.units import Floats, Mask

PointChoice = Literal["worse", "tension", "range"]


def largest_principal(stress: Floats) -> Floats:
    """Of (..., 3): σx, σy and τxy."""
    x, y, shear = np.moveaxis(stress, -1, 0)
    return (x + y) / 2 + np.hypot((x - y) / 2, shear)


@dataclass(frozen=True)
class CriticalPoints:
    """Finds the point, of those `among` (cells, 4), that has the largest tension in the cycle, the largest range, or
    the worse of those two by the least of its `lives`."""

    model: PlasticModel
    among: Mask
    choice: PointChoice
    lives: Callable[[LocalCycle], Mapping[str, float]]

    def neuber(self, constants: fatigue.StrainLife, extremes: Floats, factor: float) -> LocalCycle:
        """From the elastic stress under the loads `extremes` (2, cases), whose equivalent is von Mises's."""
        stresses = np.array([self.model.elastic_stresses(factor * loads) for loads in extremes])
        found = []
        for point, amplitude, mean, largest in self._candidates(stresses):
            local = fatigue.notch_cycles(constants, 2 * amplitude, mean)
            values = local.strain_amplitudes, local.stress_amplitudes, local.mean_stresses, constants.neuber(largest)[0]
            found.append(LocalCycle(factor, *self._location(point), *map(float, values)))
        return self._worst(found)

    def plastic(
        self, factor: float, states: tuple[PlasticState, PlasticState], criterion: fatigue.StrainCriterion
    ) -> LocalCycle:
        """From the elastic-plastic `states` at the two ends of the cycle at `factor` times the load."""
        model, material = self.model, self.model.sections.law.material
        stresses, plastic_ranges = (
            np.array([model.stresses(state) for state in states]),
            np.subtract(*map(model.plastic_strains, states)),
        )
        found = []
        for point, *values in self._candidates(stresses):
            strain = plane_stress_strain_amplitude(
                (stresses[0][point] - stresses[1][point]) / 2, plastic_ranges[point] / 2, material, criterion
            )
            found.append(LocalCycle(factor, *self._location(point), strain, *values))
        return self._worst(found)

    def _worst(self, cycles: list[LocalCycle]) -> LocalCycle:
        return min(cycles, key=lambda cycle: min(self.lives(cycle).values()))

    def _candidates(self, stresses: Floats) -> Iterator[tuple[tuple[int, ...], float, float, float]]:
        """From (2, cells, 4, layers, 3): each point, its amplitude and mean, and the largest amplitude of any."""
        allowed = self.among[..., None] & (np.arange(stresses.shape[3]) % (stresses.shape[3] - 1) == 0)
        amplitudes = equivalent_stress(stresses[0] - stresses[1]) / 2
        for choice, score in (("tension", largest_principal(stresses).max(axis=0)), ("range", amplitudes)):
            if self.choice in (choice, "worse"):
                point = tuple(map(int, np.unravel_index(np.where(allowed, score, -np.inf).argmax(), score.shape)))
                mean = (stresses[0][point] + stresses[1][point])[:2].sum() / 2
                yield point, float(amplitudes[point]), float(mean), float(amplitudes[allowed].max())

    def _location(self, point: tuple[int, ...]) -> tuple[str, Floats]:
        mesh = self.model.mesh
        return mesh.parts[mesh.part[point[0]]], self.model.sections.points[point[:2]]
