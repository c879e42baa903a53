"""The life of the crack with every input at its median, and the cautions that go with it."""

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fatigue.growth.bs7910 import SHALLOW
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.studies.cracked.accuracy import warn_of_combined_error
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.units import Floats

_FASTEST = 0.1


def median_life(growing: Growing) -> Life:
    grown = growing.grow()
    life = Life.of(grown, growing.case.load.design_exceedance, growing.case.assessment is not None)
    life = growing.path.ended(life) if growing.path else life
    _caution(life, growing, bool(grown.histories.outside[0]))
    return life


def _amounts(growing: Growing, load_cases: tuple[str, ...]) -> Floats:
    """Of each of the `load_cases`: the amplitude of its largest cycle, and the most that any condition holds steady."""
    stresses = growing.stresses
    held = [max(abs(each.get(name, 0.0)) for each in stresses.held.values()) for name in load_cases]
    if stresses.loading:
        return np.array([stresses.loading.scales, held])
    low, high = growing.median_stress.extremes(growing.case.load.design_exceedance)
    amplitude = float(np.max(high - low)) / 2 / abs(stresses.influence[stresses.cycled])
    return np.array([amplitude * np.equal(load_cases, stresses.cycled), held])


def _caution(life: Life, growing: Growing, outside: bool) -> None:
    case, length, geometry = growing.case, float(life.lengths[-1]), growing.geometry
    if growing.hull and growing.stresses.local:
        for transfer in growing.hull.solutions():
            warn_of_combined_error(transfer, *_amounts(growing, transfer.load_cases))
    if growing.wasting and (clock := growing.stresses.clock):
        required = case.load.required(clock)
        growing.wasting.name_gaps(life.cycles / clock.cycles(1.0), required and required / clock.cycles(1.0))
    if life.ending == "end_of_solution" and not growing.path:
        warn(
            f"the solution for K ends at a length of {length:.4g} mm, before the crack fails or reaches its final "
            "size, so the life is a lower bound; extend the solution, or end growth sooner"
        )
    part = geometry.part_through
    if part and (case.crack.final_depth or 0) > part.depths[-1] * (1 + 1e-6) and life.ending == "final_size":
        warn(
            f"crack.final_depth lies beyond {part.depths[-1]:.4g} mm, where the solution for K ends and the crack is "
            "taken to break through, so growth ends there at the latest"
        )
    size = life.depths[-1] / part.tips[1] if part else length / geometry.through.tips  # type: ignore[union-attr]
    if np.isinf(life.cycles) and size < SHALLOW and getattr(case.law, "threshold", None):
        warn(
            f"the crack stops at a = {size:.2g} mm, but a short crack, under {SHALLOW:g} mm, can grow below a long "
            "crack's threshold; check that law.threshold holds for it"
        )
    if outside:
        warn(
            "the crack's size or shape leaves the range of its solution for K, and the factor Y at the edge of "
            "that range was used; change the initial crack, or treat it as an edge or through crack"
        )
    if len(life.elapsed) > 1 and life.lengths[1] - life.lengths[0] > _FASTEST * life.elapsed[1]:
        warn(f"the crack starts at over {_FASTEST:g} mm a cycle, faster than fatigue; check the law and its units")
    if 0 < life.cycles < growing.stresses.block and case.load.histogram:
        warn(
            f"the life is only {life.cycles / growing.stresses.block:.2g} of the time that the histogram covers, and "
            "takes its average; a stormy season shortens it, so count that season alone"
        )
    if 0 < life.cycles < 10 * growing.stresses.block and case.load.history:
        warn(
            f"the life is only {life.cycles / growing.stresses.block:.2g} passes of the history, so the order of "
            "its cycles matters and is ignored; take it as good to one pass"
        )
    values = (geometry.part_through or geometry.through).values  # type: ignore[union-attr]
    is_free = growing.path and growing.path.is_free
    if not is_free and np.median(np.hypot(values[2, 0], values[3, 0]) - 0.2 * np.abs(values[0, 0])) > 0:
        warn("shear is over a fifth of K, so the crack will turn; it was grown straight, under the combined K")
    if case.material and not case.assessment and life.peak > (case.material.yield_strength or np.inf):
        warn(f"the peak stress, {life.peak:.4g} MPa, is above yield, where K does not hold; add an [assessment]")
    if isinstance(case.detail, Detail) and not case.detail.depth_key:
        case.detail.caution(length)
