"""The picture of the acceptance chart."""

from typing import Any

import numpy as np

from fe_pipeline.plotting import literal, new_figure
from fe_pipeline.studies.growth.chart import AcceptanceChart
from fe_pipeline.studies.growth.flaws import Fates

_CLEAR = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}


def acceptance_chart(chart: AcceptanceChart, fates: Fates | None, lasts: bool, life: str) -> Any:
    """With each reported flaw, by its fate or else by whether the one crack `lasts`. `life` is the design life."""
    figure, axes = new_figure(size=(7.8, 6.0))
    face = chart.reported.plate.face
    for number, (ligament, heights, bound) in enumerate(
        zip(chart.ligaments, chart.heights, chart.at_least, strict=True)
    ):
        label = f"{ligament:.4g} mm below the {face} face" if ligament else f"In the {face} face"
        axes.plot(chart.lengths, heights, "-o", color=f"C{number}", markersize=3.5, label=label)
        axes.plot(chart.lengths[bound], heights[bound], "^", color=f"C{number}", markersize=7)
    if chart.at_least.any():
        axes.plot([], [], "^", color="grey", label="At least: no higher flaw has a solution")
    shown: set[bool] = set()
    for flaw in chart.reported.flaws:
        own = chart.reported.own_face(flaw.extent)
        stays = bool(fates.life_of(flaw.name) >= chart.required) if fates else lasts
        label = "Reported, and " + ("lasts" if stays else "does not last") + " at the medians" * bool(chart.target)
        lines = np.flatnonzero(np.isclose(chart.ligaments, own.ligament))
        style = {"marker": "o" if stays else "X", "mec": "black", "ms": 10, "linestyle": ""}
        axes.plot(own.length, own.height, mfc=f"C{lines[0]}" if len(lines) else "white", **style)
        axes.plot([], [], mfc="white", label=None if stays in shown else label, **style)
        depth = f"{own.ligament:.3g} mm below" if own.is_buried else "surface" if own.at_front else "other face"
        text = f"{literal(flaw.name)} ({depth})"
        axes.annotate(
            text, (own.length, own.height), xytext=(8, 5), textcoords="offset points", fontsize=9, bbox=_CLEAR
        )
        shown.add(stays)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    low, high = axes.get_xlim()
    ticks = np.outer(10.0 ** np.arange(-1, 5), [1, 2, 5]).ravel()
    axes.set_xticks(ticks[(ticks >= low) & (ticks <= high)])
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.set(xlabel="Reported length [mm]", ylabel="Reported height [mm]", ylim=(0, 1.08 * axes.get_ylim()[1]))
    allowed = f", with a sizing error of {chart.reported.error}" if chart.reported.error else ""
    chance = f" with a probability of failure under {chart.target:g}" if chart.target else ""
    axes.set_title(
        f"A lone flaw under its line lasts {life}{chance}\nA wall of {chart.reported.plate.thickness:g} mm{allowed}",
        fontsize=11,
    )
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure
