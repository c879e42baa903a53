"""Drawings to scale: a detail with its dimensions and hot spots, and a crack on the section that it cuts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from fe_pipeline.geometry.details.members import Section
from fe_pipeline.geometry.fronts import PlacedCrack, in_space
from fe_pipeline.geometry.laid_detail import LaidDetail, View
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.geometry.traces import traces_of
from fe_pipeline.plotting import literal, new_figure
from fe_pipeline.units import Floats

CAPTION = "The detail to scale, in mm, with its hot spots. Welds are not drawn."
_LABEL = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}


def detail_drawing(structure: Structure, name: str, cracks: Sequence[PlacedCrack] = ()) -> Any:
    """A Matplotlib figure of the `structure`'s detail of that `name`, with any `cracks`, the longest last."""
    detail = next(each for each in structure.details if each.name == name)
    count = len(detail.views) + bool(cracks)
    figure, _ = new_figure(1, count, (5.4 * count if count > 1 else 6.5, 6.0))
    for axes, view in zip(figure.axes, detail.views, strict=False):
        draw_view(axes, structure, detail, view, cracks)
    if cracks:
        in_its_plane(figure.axes[-1], structure.plated(), cracks[-1], cracks[:-1])
        figure.axes[-1].set_title("The crack, in its own plane", fontsize="medium")
    figure.suptitle(literal(f"The {detail.title} {name!r}"))
    return figure


def draw_view(
    axes: Any, structure: Structure, detail: LaidDetail, view: View, cracks: Sequence[PlacedCrack] = ()
) -> None:
    """Plating in the `view`'s plane is light, and that which it cuts is dark."""
    frame, marks = view.frame, [_outline_of(each) for each in cracks]
    # Each hot spot is named in the view that it is nearest to.
    away = np.array(
        [[abs(each.frame.to_local(spot.frame.origin)[2]) for each in detail.views] for spot in detail.spots]
    )
    spots = [spot for spot, row in zip(detail.spots, away.round(), strict=True) if detail.views[row.argmin()] is view]
    shown = frame.to_local(np.vstack([frame.origin, *(spot.frame.origin for spot in spots), *marks]))[:, :2]
    box = Box.around(np.vstack([shown, *view.dimensions.values()]))
    half, centre = max(0.72 * box.size, 6 * detail.cell), (box.low + box.high) / 2
    pieces = Section.of(structure, frame, half + abs(centre).max(), detail.body).pieces
    new = {each.name for each in detail.added} - {each.name for each in structure.bare.panels}
    for panel, shape in sorted(pieces, key=lambda each: not each[1].area):
        if shape.area:
            _fill(axes, shape, facecolor="#cfe0f0" if panel.name in new else "0.9", edgecolor="0.35", linewidth=0.7)
        else:
            width = panel.thickness / np.linalg.norm(frame.axes[:2] @ panel.normal)
            _fill(axes, shape.buffer(width / 2, cap_style="flat"), facecolor="0.35", linewidth=0)
    drawn = np.vstack(list(view.dimensions.values())).mean(axis=0) if view.dimensions else centre
    for key, ends in view.dimensions.items():
        _dimension(axes, key, ends, drawn, half)
    for spot in spots:
        at = frame.to_local(spot.frame.to_outer([0, 0, spot.toe.section[0, 1] if spot.toe else 0]))[:2]
        way = (frame.axes @ (spot.frame.axes[0] if spot.on_edge else spot.frame.axes[2] - spot.frame.axes[1]))[:2]
        axes.plot(*at, "o", color="C1", markersize=5, zorder=5)
        sides = {"ha": ("right", "center", "left")[1 + int(np.sign(way[0].round(1)))], "va": "center"}
        style = {"color": "#a04a00", "fontsize": "small", "bbox": _LABEL, "textcoords": "offset points", **sides}
        axes.annotate(spot.name.rpartition("/")[2], at, 14 * way, **style)
    for points in marks:
        hull = shapely.MultiPoint(frame.to_local(points)[:, :2]).convex_hull
        axes.plot(*shapely.get_coordinates(hull).T, color="C3", linewidth=2.2, zorder=6)
    axes.set(xlim=centre[0] + np.array([-half, half]), ylim=centre[1] + np.array([-half, half]), aspect="equal")
    axes.set_title(literal(view.title), fontsize="medium")
    axes.tick_params(labelsize="x-small")
    axes.grid(False)


def _outline_of(crack: PlacedCrack) -> Floats:
    points = crack.lines.reshape(-1, 3) if crack.through else in_space(shapely.get_coordinates(crack.region))
    return crack.frame.to_outer(points)


def _fill(axes: Any, shape: Any, **style: Any) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    for part in shapely.get_parts(shapely.orient_polygons(shape)):
        rings = [Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(part)]
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), **style))


def _dimension(axes: Any, key: str, ends: Floats, centre: Floats, half: float) -> None:
    """Its line stands off what it measures, away from the `centre`. A radius and a short one are drawn in place."""
    way, length = ends[1] - ends[0], float(np.linalg.norm(ends[1] - ends[0]))
    out = way[::-1] * [1, -1] / length
    out *= np.sign(out @ (ends.mean(axis=0) - centre)) or 1
    is_short = length < 0.45 * half
    line = ends + out * 0.13 * half * (not key.endswith("radius") and length > 0.1 * half)
    axes.plot(*np.array([ends, line]).transpose(2, 0, 1), color="C0", linewidth=0.5)
    arrow = {"arrowstyle": "<->", "color": "C0", "linewidth": 0.9, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
    axes.annotate("", line[0], line[1], arrowprops=arrow)
    angle = (np.degrees(np.arctan2(way[1], way[0])) + 89.9) % 180 - 89.9
    text = f"{key}\n{length:.0f}".replace(".", ".\n" if is_short and len(key) > 14 else ".")
    style = {"color": "C0", "fontsize": "x-small", "ha": "center", "va": "center", "textcoords": "offset points"}
    at, aside = np.array([0.5, 0.5] if is_short else [0.3, 0.7]) @ line, out * (6 + 5 * text.count("\n"))
    if length < 0.1 * half:  # Beyond its end, and clear of the hot spot that a toe has.
        at, aside = line[1], way / length * 52
    axes.annotate(text, at, aside, rotation=angle, bbox=_LABEL, **style)


def edges_along(axes: Any, structure: Structure, view: Sequence[int], scale: float = 1.0, **style: Any) -> None:
    """The edges of the panels, seen along the axis that `view` leaves out."""
    from matplotlib.collections import LineCollection

    edges = np.concatenate([panel.edges() for panel in structure.panels])[..., view] / scale
    edges = np.unique(np.round(edges, 6), axis=0)
    options: dict[str, Any] = {"colors": "0.15", "linewidths": 0.9, **style}
    axes.add_collection(LineCollection(list(edges), **options))
    axes.set_aspect("equal")
    axes.autoscale_view()


def in_its_plane(axes: Any, plated: Structure, crack: PlacedCrack, earlier: Sequence[PlacedCrack] = ()) -> None:
    """The crack on the section of a plated structure, with `earlier` ones darker. One that turns is seen in plan."""
    box = crack.bounds.grown(max(crack.bounds.size / 2, min(crack.thickness, 3 * crack.bounds.size)))
    near = plated.near(box.grown(crack.thickness), crack.frame).seen_from(crack.frame).faceted(degrees=2)
    axes.set(xlabel="Along it [mm]", ylabel="Across it [mm]")
    if crack.path:
        edges_along(axes, near, (0, 1))
        axes.plot(*crack.lines[..., :2].T, color="C3", linewidth=2)
        axes.set(xlim=(box.low[0], box.high[0]), ylim=(box.low[1], box.high[1]))
        return
    traces = traces_of(near.panels, 1e-6 * box.size)
    metal = shapely.union_all([each.line.buffer(each.width / 2, cap_style="flat") for each in traces])
    _fill(axes, metal, facecolor="0.8", linewidth=0)
    for each, colour in ((crack, "C3"), *((each, "#600000") for each in earlier)):
        region = shapely.transform(
            each.region, lambda xz, on=each: crack.frame.to_local(on.frame.to_outer(in_space(xz)))[:, ::2]
        )
        _fill(axes, region.intersection(metal), facecolor=colour, alpha=0.8, linewidth=0)
    axes.set(xlim=(box.low[0], box.high[0]), ylim=(box.low[2], box.high[2]), aspect="equal")
