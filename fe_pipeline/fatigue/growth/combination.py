"""Combining the load cases of a transfer function, at each crack size, into the quantities that growth tabulates.

Signed K and signed stress are added first. Amplitudes, the worst point and von Mises's stress are taken afterwards.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.failure.drivers import collapse_driver
from fe_pipeline.failure.ligament import ligament_of, reference_stress
from fe_pipeline.fatigue.growth.integration import CyclicStress, mean_rate
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.tables import RATE_FACTOR, drive_of
from fe_pipeline.loads.loading import DESIGN_EXCEEDANCE, Cycles, Loading
from fe_pipeline.loads.ranges import SeaRanges
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

Static = str | Mapping[str, float]
"""A load that is held steady: a unit of one load case, or amounts of several."""
_FINE_CURVE = 2000
_LEAST_NOMINAL = 0.05
"""Of K/√length: a smaller stress normal to the crack does not describe what loads it, as under plate bending."""


def proportional_values(
    transfer: TransferFunction, load_case: str, stress: float, static: Sequence[Static] = (), two_sizes: bool = False
) -> Floats:
    """The tabulated (quantities, points, sizes) of a `transfer` function of which only one `load_case` cycles.

    They are per unit stress, of which a unit of that load case gives `stress` in MPa. `static` names other load cases
    that are held steady. With `two_sizes`, the points are those that drive the length and the depth.
    """
    loads = np.tile(np.equal(transfer.load_cases, load_case) / stress, (len(transfer.lengths), 1))
    if static:
        return _with_loads(transfer, [loads, loads], static, two_sizes)
    return _basic(transfer, loads, _combined(ligament_of(transfer), loads), two_sizes)


def has_nominal_stress(first: TransferFunction, loading: Loading) -> bool:
    """Whether the stress normal to the `first` crack is a fair measure of the K that the `loading` gives it."""
    K = loading.standard_deviation(_modes(first)[0]).max()
    return bool(loading.standard_deviation(first.stress[0]) > _LEAST_NOMINAL * K / np.sqrt(first.lengths[0]))


def stress_cycles(loading: Loading, stresses: Floats) -> tuple[SeaRanges, float | None]:
    """The ranges in MPa of a stress, given per unit of each load case; and their mean period in s, if it is known."""
    cycles = loading.counted_cycles(_acting(loading, stresses), _FINE_CURVE)
    return SeaRanges(cycles.curve, counted=cycles.counted), cycles.period


@dataclass(frozen=True, eq=False)
class WaveCombination:
    """A `loading` that cycles several load cases, on a crack whose transfer function at its initial size is `first`.

    Cycles are counted, and stress is measured, by the K of that initial crack. At each other size the mix of loads has
    its own distribution: K is scaled to equal it at the `exceedance` of the design wave, and a factor on da/dN makes
    up the rest of the difference, in shape and in the number of cycles.
    """

    loading: Loading
    first: TransferFunction
    exceedance: float = DESIGN_EXCEEDANCE

    @cached_property
    def cycles(self) -> tuple[SeaRanges, float | None]:
        """The ranges in MPa of the nominal stress, and their mean period in s if it is known."""
        return stress_cycles(self.loading, self._nominal)

    def amplitude(self, driver: Floats) -> float:
        """That of a `driver` (load cases) which comes as often as the design wave."""
        if not self.loading.acts(driver):
            return 0.0
        return float(self.loading.standard_deviation(driver)) * self._amplitude(self.loading.waves(driver)[0])

    @property
    def nominal(self) -> Floats:
        """The nominal stress in MPa per unit of each load case."""
        return self._nominal

    def values(
        self,
        transfer: TransferFunction,
        law: Law,
        median: CyclicStress,
        static: Sequence[Static] = (),
        two_sizes: bool = False,
    ) -> Floats:
        """The tabulated (quantities, points, sizes) of a `transfer` function, per unit of the nominal stress.

        The factor on da/dN is exact for this `law` under the `median` stress. `static` and `two_sizes` are as for
        `proportional_values`.
        """
        modes, groups = _modes(transfer), _groups(transfer, two_sizes)
        leading = np.array([[self._largest(each[:, :, group]) for each in modes] for group in groups])
        opening = leading[0] if two_sizes else np.array([self._largest(each[:1]) for each in modes])
        collapsing = np.array([collapse_driver(each, self.loading) for each in ligament_of(transfer)])
        waves = [self._design_waves(each, self._nominal) for each in (opening, leading[1])]
        waves.append(self._design_waves(collapsing, self._collapsing))
        values = _with_loads(transfer, [waves[0], *waves], static, two_sizes)
        sizes = _sizes(transfer, two_sizes)
        for point, size in np.ndindex(2, len(sizes)):
            driver, own = leading[point, size], values[:, point, size]
            if self.loading.acts(driver):
                cycles = self.loading.waves(driver)[0]
                deviations = self.loading.standard_deviation(modes[size][:, :, groups[point]]).max(axis=(1, 2))
                own[[0, 2, 3]] = deviations * self._amplitude(cycles) / self._stress / np.sqrt(sizes[size])
                own[RATE_FACTOR] = self._rate_factor(cycles, own, float(sizes[size]), law, median)
        return values

    @cached_property
    def _nominal(self) -> Floats:
        """The driver of the initial crack's largest K, scaled to its stress, or else to K/√(πa)."""
        driver, deviation = _acting(self.loading, self._largest(_modes(self.first)[0])), self.loading.standard_deviation
        if has_nominal_stress(self.first, self.loading):
            sense = np.copysign(1, self.first.stress[0] @ self.loading.covariance(driver))
            return np.asarray(sense * driver * deviation(self.first.stress[0]) / deviation(driver))
        return np.asarray(driver / np.sqrt(np.pi * self.first.lengths[0] / 2))

    @cached_property
    def _collapsing(self) -> Floats:
        """The driver of the initial crack's Lr, in the sense that raises the nominal stress."""
        driver = collapse_driver(ligament_of(self.first)[0], self.loading)
        return np.asarray(np.copysign(1, driver @ self.loading.covariance(self._nominal)) * driver)

    @cached_property
    def _reference(self) -> Cycles:
        return self.loading.waves(self._nominal)[0]

    @cached_property
    def _stress(self) -> float:
        """The nominal stress's amplitude in the design wave."""
        return float(self.loading.standard_deviation(self._nominal)) * self._amplitude(self._reference)

    def _largest(self, drivers: Floats) -> Floats:
        """Of drivers (3 modes or fewer, fronts, points, load cases), the one that varies most."""
        flat = drivers.reshape(-1, drivers.shape[-1])
        return np.asarray(flat[self.loading.standard_deviation(flat).argmax()])

    def _frequency(self, cycles: Cycles) -> float:
        """How many of these cycles come in each one of the nominal stress."""
        return self._reference.period / cycles.period if cycles.period and self._reference.period else 1.0

    def _amplitude(self, cycles: Cycles) -> float:
        """That which comes as often as the design wave."""
        return float(cycles.curve.amplitude(min(self.exceedance, 1e-2) / self._frequency(cycles), quiet=True))

    def _design_waves(self, drivers: Floats, sense: Floats) -> Floats:
        """The loads (sizes, load cases) in the design wave of each of the drivers, per unit of the nominal stress.

        Each goes the way that raises the driver `sense`, so that they can be interpolated between sizes.
        """
        loads, acts = self.loading.design_wave(drivers), self.loading.acts(drivers)
        amplitudes = [a and self._amplitude(self.loading.waves(each)[0]) for each, a in zip(drivers, acts, strict=True)]
        return np.asarray(loads * np.copysign(np.array(amplitudes, float), loads @ sense)[:, None] / self._stress)

    def _rate_factor(self, cycles: Cycles, values: Floats, size: float, law: Law, median: CyclicStress) -> float:
        drive, tip = drive_of(values).reshape(-1, 1, 1), np.full((1, 1), size / 2)
        own, nominal = (
            mean_rate(
                law,
                replace(median, spectrum=SeaRanges(each.curve, self._stress / self._amplitude(each), each.counted)),
                drive,
                np.sqrt(size),
                tip,
            ).item()
            for each in (cycles, self._reference)
        )
        return self._frequency(cycles) * (float(np.clip(own / nominal, 1e-3, 1e3)) if nominal > 0 else 1.0)


def _acting(loading: Loading, driver: Floats) -> Floats:
    if not loading.acts(driver):
        raise InputError(
            "the waves give no stress and no K at the crack; check the loads, their headings and the detail"
        )
    return driver


def _sizes(transfer: TransferFunction, two_sizes: bool) -> Floats:
    return transfer.depths if two_sizes and transfer.depths is not None else transfer.lengths


def _groups(transfer: TransferFunction, two_sizes: bool) -> tuple[list[int], list[int]]:
    """The points of a front that each of a pair of tabulated points stands for."""
    if not two_sizes:
        return [0, 1, 2], [0, 1, 2]
    return ([0], [2]) if transfer.tips == 1 else ([0, 2], [1])


def _modes(transfer: TransferFunction) -> Floats:
    """The drivers of K_I, K_II and K_III: (sizes, 3 modes, fronts, points, load cases)."""
    modes = [
        np.zeros_like(transfer.K) if each is None else each for each in (transfer.K, transfer.K_II, transfer.K_III)
    ]
    return np.array(modes).transpose(1, 0, 3, 4, 2)


def _combined(values: Floats, loads: Floats) -> Floats:
    """Values (sizes, load cases, ...) under loads (sizes, load cases)."""
    return np.asarray(np.einsum("sc...,sc->s...", values, loads))


def _intensities(transfer: TransferFunction, loads: Floats) -> Floats:
    """(3 modes, sizes, fronts, points)"""
    return np.asarray(np.einsum("smfpc,sc->msfp", _modes(transfer), loads))


def _basic(transfer: TransferFunction, loads: Floats, ligament: Floats, two_sizes: bool) -> Floats:
    """The first five quantities under `loads`, at one pair of points, with σref from that `ligament` stress."""
    opening, sliding, tearing = _intensities(transfer, loads)
    values, count = np.array([opening, transfer.K_residual, np.abs(sliding), np.abs(tearing)]), len(transfer.lengths)
    if two_sizes:
        parts = [values[..., points].reshape(4, count, -1) for points in _groups(transfer, two_sizes)]
        found = np.stack([np.take_along_axis(p, np.abs(p).argmax(-1)[..., None], -1)[..., 0] for p in parts], axis=1)
    else:
        found = np.repeat(values.max(axis=(2, 3))[:, None], 2, axis=1)
        found[0, 1] = opening.min(axis=(1, 2))
    bearing = 1 / np.maximum(reference_stress(ligament), 1e-6)
    return np.concatenate([found / np.sqrt(_sizes(transfer, two_sizes)), np.broadcast_to(bearing, (1, 2, count))])


def _with_loads(transfer: TransferFunction, cyclic: list[Floats], static: Sequence[Static], two_sizes: bool) -> Floats:
    """All the quantities, with a pair of points for each of the `cyclic` loads. The last of those sets σref's scale."""
    ligament, count = ligament_of(transfer), len(transfer.lengths)
    largest = _combined(ligament, cyclic[-1])
    bearing = 1 / np.maximum(reference_stress(largest), 1e-6)

    def ligament_rows(loads: Floats) -> Floats:
        return np.broadcast_to((_combined(ligament, loads).reshape(count, 9).T * bearing)[:, None], (9, 2, count))

    held = []
    for load in static:
        amounts = {load: 1.0} if isinstance(load, str) else load
        loads = np.tile([amounts.get(name, 0.0) for name in transfer.load_cases], (count, 1))
        K = _intensities(transfer, loads) / np.sqrt(_sizes(transfer, two_sizes))[:, None, None]
        rows = [
            [part[0].max(axis=(1, 2)), part[0].min(axis=(1, 2)), *np.abs(part[1:]).max(axis=(2, 3))]
            for part in (K[..., group] for group in _groups(transfer, two_sizes))
        ]
        held += [np.swapaxes(rows, 0, 1), ligament_rows(loads)]
    pairs = [
        np.concatenate([_basic(transfer, each, largest, two_sizes), np.ones((1, 2, count)), ligament_rows(each), *held])
        for each in cyclic
    ]
    return np.concatenate(pairs, axis=1)
