"""A vessel's cracks on the assessment diagram, under the load that has the target's probability."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.failure import Target
from fe_pipeline.failure.curves import TITLES
from fe_pipeline.failure.probability import extreme_loads
from fe_pipeline.failure.verdicts import LoadedCrack
from fe_pipeline.plotting import new_panels
from fe_pipeline.studies.front_plot import one_legend
from fe_pipeline.studies.vessel.assessment import VesselAssessment
from fe_pipeline.studies.vessel.pictures import combination_styles, series_label
from fe_pipeline.studies.vessel.summary import worst_loading
from fe_pipeline.units import Floats


def points(assessment: VesselAssessment, target: Target) -> Floats:
    """Lr and Kr, (2, sizes, toughnesses, residuals), in each size's worst loading, at its worst point."""
    found = []
    for size in range(len(assessment.transfer.lengths)):
        tried = np.array([crack.points() for crack in _loaded(assessment, size, target)])
        worst = (tried[:, 1] - tried[:, 2]).argmax(axis=0)
        found.append(np.take_along_axis(tried[:, :2], worst[None, None], axis=0)[0])
    return np.swapaxes(found, 0, 1)


def plot(assessments: Sequence[VesselAssessment], target: Target) -> Any:
    figure, panels = new_panels(len(assessments), (5.2, 4.0), 1.3)
    for axes, assessment in zip(panels, assessments, strict=True):
        with collecting_warnings():  # The result already carries them.
            (Lr, Kr), crack = points(assessment, target), _loaded(assessment, 0, target)[0]
            curves = [crack.curve((toughness, 0)) for toughness in range(Lr.shape[1])]
            styles = combination_styles(assessment)
        axes.fill_between(*curves[0], color="tab:green", alpha=0.08)
        for curve in curves:
            axes.plot(*curve, color="black", linewidth=1.3)
        for (i, j), style in styles.items():
            axes.plot(Lr[:, i, j], Kr[:, i, j], **style)
        for size, length in enumerate(assessment.transfer.lengths):
            top = Kr[size].argmax()
            at = Lr[size].flat[top], Kr[size].flat[top]
            axes.annotate(f"{length:g} mm", at, (-4, 5), textcoords="offset points", ha="right", fontsize="small")
        axes.set(xlim=(0, 1.1 * max(Lr.max(), *(curve[0][-1] for curve in curves))), ylim=(0, 1.15 * max(1, Kr.max())))
        axes.set(xlabel="Load ratio Lr", ylabel="Fracture ratio Kr")
        if Kr.max() > 3:  # Far points would flatten the curve.
            axes.set_yscale("symlog", linthresh=1, linscale=0.6)
            ticks = [tick for tick in (0, 0.5, 1, 2, 5, 10, 20, 50, 100) if tick < 1.4 * Kr.max()]
            axes.set(ylabel="Kr, logarithmic above 1", ylim=(0, 1.4 * Kr.max()))
            axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_title(f"{series_label(assessment.transfer)}, {assessment.transfer.route}", fontsize="medium")
    figure.suptitle(TITLES[assessments[0].steel.assessment.curve], fontsize="medium")
    one_legend(figure, panels)
    return figure


def _loaded(assessment: VesselAssessment, size: int, target: Target) -> list[LoadedCrack]:
    """Under the extreme load of each driver."""
    transfer, steel = assessment.transfer, assessment.steel
    loading, present = assessment.loadings[worst_loading(assessment, size)], transfer.at(transfer.lengths[size])
    steady = {name: value for name, value in zip(transfer.load_cases, loading.steady, strict=True) if value}
    waves = [dict(zip(transfer.load_cases, each, strict=True)) for each in extreme_loads(present, [0], loading, target)]
    return [LoadedCrack(present, present, steel.material, steel.assessment, wave, steady, True) for wave in waves]
