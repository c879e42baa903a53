"""The pictures of the kind `frame`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_pipeline.plotting import new_figure
from fe_pipeline.structures.frame_toe import ToeLife
from fe_pipeline.studies.frame.trends import LOADS, Point
from fe_pipeline.units import YEAR


def frame(toe: ToeLife) -> Any:
    """The frame with its nodes, and the weld's stress along the lower toe."""
    shape, (x, y) = toe.study.frame, toe.model.points.T
    figure, (left, right) = new_figure(1, 2, (9.5, 6))
    welded, flanged = shape.edges(x)
    left.fill_betweenx(-x, welded, flanged, color="0.85")
    left.plot(flanged, -x, "C0", lw=2, label="Flange")
    left.plot(welded, -x, "k", label="Shell and tanks")
    left.plot(y, -x, "C1.", ms=2.5, label="Nodes")
    heels = np.isin(x, toe.model.stations[[0, -1]])
    left.plot(y[heels], -x[heels], "C3o", mfc="none", label="Pinned heels")
    left.set(xlabel="Inboard [mm]", ylabel="Above midspan [mm]", title=f"{shape.ship_length / 1000:g} m ship")
    left.set_aspect("equal", adjustable="datalim")
    left.legend(loc="center right", fontsize=8)
    along = np.linspace(0, shape.lower.toe, len(toe.model.per_moment) + 1)[1:]
    right.plot(along, toe.model.per_pressure.sum(axis=1) * 0.01, "o-", label="10 kPa on the shell")
    right.plot(along, toe.model.per_moment * 1e7, "s-", label="10 kN m on the heel")
    right.set(xlabel="From the heel [mm]", ylabel="Weld stress [MPa]", title="Along the lower toe", xlim=(0, None))
    right.legend()
    return figure


def response(toe: ToeLife) -> Any:
    """The heave, the toe's stress, and the waves that drive them."""
    figure, (top, bottom) = new_figure(2, 1, (7.5, 6.5))
    shown = toe.frequencies < 2.5
    omega = toe.frequencies[shown]
    heave, energy = toe.slice.heave(omega), toe.climate.probabilities @ toe.climate.spectra(omega)
    top.fill_between(omega, energy / energy.max(), color="0.88", label="Mean wave spectrum, scaled")
    top.plot(omega, np.abs(heave), label="Heave")
    top.plot(omega, np.abs(heave - 1), label="Relative to the surface")
    top.set(ylabel="Amplitude [m/m]", xlim=(0, 2.5), ylim=(0, None))
    bottom.plot(omega, np.abs(toe.pressure_rao[shown]), label="Side pressure")
    if share := toe.study.moment_share:
        bottom.plot(omega, share * np.abs(toe.moment_rao[shown]), label=f"{share:g} of the end moment")
        bottom.plot(omega, np.abs(toe.rao[shown]), "k", label="Together")
    bottom.set(xlabel="Wave frequency [rad/s]", ylabel="Weld stress at the tip [MPa/m]", xlim=(0, 2.5), ylim=(0, None))
    top.legend()
    bottom.legend()
    return figure


def lengths(points: Sequence[Point]) -> Any:
    """Under the whole end moment only ratios of lives mean anything, so those are shown."""
    figure, axes = new_figure(2, 2, (10, 7.5))
    *lives, frequency = axes.ravel()
    for factor in dict.fromkeys(point.load_factor for point in points):
        ships = [point for point in points if point.load_factor == factor]
        metres = [point.value / 1000 for point in ships]
        frequency.plot(metres, [point.natural_frequency for point in ships], "o-", label=f"Load factor {factor:g}")
        for each, load in zip(lives, LOADS, strict=True):
            unit = YEAR if load == "case" else points[0].lives[load]
            each.plot(metres, [point.lives[load] / unit for point in ships], "o-")
    for each, (load, title) in zip(lives, LOADS.items(), strict=True):
        label = "Life [years]" if load == "case" else "Life over that of the shortest, lightest ship"
        each.set(xlabel="Ship length [m]", ylabel=label, title=title, ylim=(0, None))
    frequency.set(xlabel="Ship length [m]", ylabel="Frequency [rad/s]", title="Natural frequency of heave")
    frequency.legend()
    return figure


def supports(points: Sequence[Point]) -> Any:
    figure, (left, right) = new_figure(1, 2, (10, 4.4))
    for parameter in dict.fromkeys(point.parameter for point in points):
        swept = [point for point in points if point.parameter == parameter]
        axes = right if parameter == "elements" else left
        label = parameter.replace("_", " ").capitalize()
        axes.plot([point.value for point in swept], [point.lives["case"] / YEAR for point in swept], "o-", label=label)
    left.set(xlabel="Fixity", ylabel="Life [years]", ylim=(0, None))
    right.set(xlabel="Elements along each toe", ylabel="Life [years]", ylim=(0, None))
    if left.lines:
        left.legend()
    return figure
