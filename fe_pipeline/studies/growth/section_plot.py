"""The section of a cracked stiffener, coloured by when the crack gets there."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.geometry.fronts import PlacedCrack, in_space
from fe_pipeline.geometry.space import Box, Frame
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.geometry.traces import traces_of
from fe_pipeline.plotting import new_figure
from fe_pipeline.plotting.figures import literal
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.plots import time_axis

_FRONTS = 24


def cracked_section(growing: Growing, life: Life) -> Any:
    """With the plating level, and the fronts at equal steps of time."""
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    assert growing.hull is not None
    members = growing.hull.members
    web, plating = members.reaches[-2:]
    frame, height = plating.origin.frame, web.longest
    half = max(0.7 * height, 0.6 * (life.lengths[-1] - plating.behind))
    window = Box(np.array([-half, -1e-3, -0.15 * height]), np.array([half, 1e-3, 1.25 * height]))
    whole, near = members.layout.structure, window.grown(height)
    own = [each for each in whole.stiffeners if near.meets(Box.around(frame.to_local(each.ends)))]
    structure = replace(whole.near(near, frame), stiffeners=tuple(own))
    panels = structure.around(window, frame, members.first.placed.body).faceted(degrees=3).panels
    strips = [
        shapely.LineString(each.ends + each.shift).buffer(each.width / 2, cap_style="flat")
        for each in traces_of(panels, 1e-6 * height)
    ]
    section = shapely.union_all(strips)

    figure, axes = new_figure(size=(7.5, 6.0))
    unit, label = time_axis(growing, life.elapsed[-1])
    colours = ScalarMappable(Normalize(0, max(life.elapsed[-1], 1.0) / unit), colormaps["plasma"])
    _fill(axes, section, facecolor="0.85", edgecolor="0.3", linewidth=0.8)
    for cycles, crack in reversed(_cracks(growing, life, structure)):
        region = shapely.transform(crack.region, lambda xz, own=crack.frame: _seen(own, frame, xz))
        _fill(
            axes,
            region.intersection(section),
            facecolor=colours.to_rgba(np.array([cycles / unit]))[0],
            edgecolor="none",
        )
    figure.colorbar(colours, ax=axes, label=f"When the crack gets there: {label[0].lower()}{label[1:]}", shrink=0.8)
    axes.set(xlim=window.low[0] * np.array([1, -1]), ylim=(window.low[2], window.high[2]), aspect="equal")
    axes.set(xlabel="Along the plating [mm]", ylabel="From the plating [mm]")
    axes.set_title(f"The crack in the section of {literal(repr(web.origin.member))}\nGrey metal is sound", fontsize=10)
    return figure


def _cracks(growing: Growing, life: Life, structure: Structure) -> list[tuple[float, PlacedCrack]]:
    """By time, each with its cycles: at the ends of each stage, and between."""
    hull, found = growing.hull, []
    assert hull is not None
    dates = np.linspace(0, life.elapsed[-1], _FRONTS + 1)
    for stage in life.stages:
        span, (start, end) = hull.span_of(stage.number), stage.cycles
        for cycles in (start, *dates[(dates > start) & (dates < end)], end):
            sizes = (each[stage.rows] for each in (life.lengths, life.depths))
            length, depth = (float(np.interp(cycles, life.elapsed[stage.rows], each)) for each in sizes)
            try:
                origin = hull.members.reaches[span.number if span else 0].origin
                own = (length - span.behind, None) if span else (length, min(depth, length))
                found.append((float(cycles), origin.lay(structure, *own)))
            except InputError:  # A front is at a junction.
                continue
    return found


def _seen(own: Frame, frame: Frame, points: Any) -> Any:
    return frame.to_local(own.to_outer(in_space(points)))[:, ::2]


def _fill(axes: Any, shape: Any, **style: Any) -> None:
    for part in shapely.get_parts(shape):
        if isinstance(part, shapely.Polygon) and not part.is_empty:
            axes.fill(*part.exterior.xy, **style)
