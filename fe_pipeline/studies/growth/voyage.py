"""The probability of failure on one voyage, whose storms both grow the crack and load it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fe_pipeline.fatigue.growth import WeibullRanges
from fe_pipeline.fatigue.growth.in_order import failure_in_order
from fe_pipeline.loads import MixedLoading
from fe_pipeline.loads.voyage import VoyageSeas
from fe_pipeline.reliability import Estimate
from fe_pipeline.reliability.decisions import Decision
from fe_pipeline.reliability.design_points import DesignPoint
from fe_pipeline.reliability.lifetime import latest_time
from fe_pipeline.reliability.sampling import Mixture
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.samples import WAVES, Sampler
from fe_pipeline.units import Floats

_CHUNK, _VOYAGES_A_CRACK, _LEAST_CHUNKS = 1000, 6, 5
_LEVELS = 12


def nominal_driver(growing: Growing) -> Floats:
    """The stress in which the cycles of a crack that is `growing` are counted, per unit of each load case."""
    stresses = growing.stresses
    return stresses.combination.nominal if stresses.combination else np.array(list(stresses.influence.values()))


def seas_of(growing: Growing) -> VoyageSeas:
    """Those of the voyage of a crack that is `growing`, whose case has reliability.voyage."""
    settings, clock, loading = growing.case.reliability, growing.stresses.clock, growing.stresses.loading
    assert settings and settings.voyage and clock and clock.voyage and isinstance(loading, MixedLoading)
    seas = VoyageSeas.of(
        loading, nominal_driver(growing), clock.voyage, settings.voyage.persistence, settings.voyage.in_order
    )
    return replace(seas, rates=seas.rates * growing.case.load.exposure)


def voyage_probability(sampler: Sampler, points: Sequence[DesignPoint]) -> Callable[[float], Estimate]:
    """The probability of failure by any cycles up to the voyage's end, for the crack of a `sampler`.

    Its inputs are drawn about the design `points` of the long-term analysis.
    """
    growing = sampler.cracks[0]
    settings, clock, seas = growing.case.reliability, growing.stresses.clock, seas_of(growing)
    assert settings is not None and clock is not None
    mixture = Mixture.about([(points, 1.0)], sampler.dimension)
    mixture = replace(mixture, centres=mixture.centres * [name != WAVES for name in sampler.joint.variables])
    worth = _worth(sampler, points[0].u if points else np.zeros(sampler.dimension), seas.counted)
    random, weights, failed = np.random.default_rng(settings.seed), list[Floats](), []
    cracks = np.repeat(np.arange(_CHUNK), _VOYAGES_A_CRACK)

    def estimate(column: Floats) -> Estimate:
        own = np.concatenate(weights)
        if not own @ column > 1e-60:
            return Estimate.of_count(0, int(own.sum() / own.max()))
        found = Estimate.of_weights(own, column)
        return found if found.probability < 1 else Estimate(1.0, found.lower, 1.0)

    for number in range(1, settings.samples // _CHUNK + 1):
        u, own = mixture.draw(_CHUNK, random)
        states, likelihoods = seas.draw(len(cracks), random)
        waves = seas.rates[states] * seas.durations
        chances = failure_in_order(sampler.grow(u), cracks, waves * worth[states], waves, seas.deviations[states])
        failed.append((likelihoods[:, None] * chances).reshape(_CHUNK, _VOYAGES_A_CRACK, -1).mean(axis=1))
        weights.append(own)
        if number >= _LEAST_CHUNKS:
            so_far = estimate(np.concatenate([each[:, -1] for each in failed]))
            target = settings.target or 0.0
            # What is a thousandth of the target need not be known closely.
            if so_far.half_width <= settings.precision or so_far.bound or so_far.at_most < 1e-3 * target:
                break
    columns, ends = np.concatenate(failed).T, seas.durations.cumsum() * clock.rate
    return lambda cycles: estimate(columns[min(int(np.searchsorted(ends, cycles * (1 - 1e-9))), len(ends) - 1)])


def decided(decision: Decision, probability: Callable[[float], Estimate], voyage: float) -> Decision:
    """The long-term `decision`, with the voyage's own `probability` up to its end at `voyage` cycles."""
    found = probability(voyage)
    if found.at_most <= decision.target:
        return replace(decision, voyage=found, allowed=max(decision.allowed, voyage))
    return Decision(decision.target, found, latest_time(probability, decision.target, 0.0, voyage), False)


def _worth(sampler: Sampler, u: Floats, deviations: Floats) -> Floats:
    """The cycles of the long-term spectrum that grow the crack at `u` as much as one of each state's does.

    For a power law that is the same for every crack. Otherwise it is that of this one, on its way to failure.
    """
    growing, mean = sampler.cracks[0], sampler.grow(u[None])
    node = int(np.clip(mean.end.place[0], 1, mean.histories.cycles.shape[1] - 1))
    node = max(node, int((mean.histories.cycles[0] > 0).argmax()))
    levels, ratios = deviations.max() * np.geomspace(0.03, 1, _LEVELS), []
    for level in levels:
        steady = replace(growing, stresses=replace(growing.stresses, spectrum=WeibullRanges(np.sqrt(8) * level, 2.0)))
        own = replace(sampler, cracks=(steady,)).grow(u[None]).histories.cycles[0, node]
        ratios.append(max(mean.histories.cycles[0, node], 1e-300) / max(own, 1e-300))
    logarithms = np.interp(np.log(np.maximum(deviations, 1e-300)), np.log(levels), np.log(ratios), left=-np.inf)
    return np.asarray(np.exp(logarithms))
