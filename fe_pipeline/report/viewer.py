"""The viewer's window: the models on the left, K along the fronts on the right, and the controls below."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fe_pipeline.plotting.rendering import text_style, verbatim
from fe_pipeline.plotting.scene import round_limits
from fe_pipeline.report.view import MOVED, VALUES, View
from fe_pipeline.units import MPA_SQRT_M

_WINDOW = [1500, 950]
_KEYS = {"crack": "n", "load_case": "l", "field": "c", "zoom": "z"}
_ROW, _BUTTON = 30, 20
_MOST_MAGNIFIED = 3.0
_COLOURS = ("#1f77b4", "#d95f02", "#1b9e77", "#7570b3")


@dataclass(frozen=True)
class Window:
    """A view, as something that `plotting.rendering` can draw."""

    view: View

    def plotter(self, *, off_screen: bool = False) -> Any:
        return Viewer(self.view, off_screen=off_screen).plotter


class Viewer:
    """Off screen it has no controls, and only says what it shows."""

    def __init__(self, view: View, *, off_screen: bool = False) -> None:
        import pyvista

        self.view, self._controlled = view, not off_screen
        self._shown: list[tuple[Any, Any]] = []
        self._chart: Any = None
        self._slider: Any = None
        self._charted = any(len(front.points) for crack in view.result.cracks for front in crack.fronts)
        layout: dict[str, Any] = {"shape": (2, 1), "row_weights": [0.83, 0.17]}
        if self._charted:
            layout |= {"shape": (2, 2), "col_weights": [0.7, 0.3], "groups": [(1, slice(None))]}
        self.plotter = pyvista.Plotter(
            off_screen=off_screen, window_size=_WINDOW, title="fe-pipeline", border=False, **layout
        )
        self.plotter.set_background("white")
        self.plotter.subplot(1, 0)
        self.plotter.set_background("#f1f3f6", all_renderers=False)
        if self._controlled:
            self._add_controls()
        self.plotter.subplot(0, 0)
        self.plotter.add_axes(color="black")
        self.plotter.enable_parallel_projection()
        self._draw(aim=True)

    def step(self, name: str, step: int = 1) -> None:
        """To the next crack, load case, field or zoom. Another zoom or load takes its own natural scale."""
        before, self.view = self.view, self.view.stepped(name, step)
        if name in ("zoom", "load_case"):
            self.view = replace(self.view, scale=None)
        self._draw(aim=name == "zoom" or (name == "crack" and before.zoom != "whole"))

    def magnify(self, times: float) -> None:
        """By so many times the natural scale."""
        scale = float(f"{times * self.view.natural_scale:.2g}")
        known = {name: value for name, value in vars(self.view).items() if name != "scale"}
        self.view = replace(self.view, scale=scale)
        vars(self.view).update(known)  # Its meshes do not depend on the scale.
        self._deform()

    def _add_controls(self) -> None:
        plotter = self.plotter
        for row, (name, key) in enumerate(reversed(_KEYS.items())):
            for column, step in enumerate((-1, 1)):
                press = partial(self._pressed, name, step)
                place, grey = (12 + column * (_BUTTON + 6), 10 + _ROW * row), "#b9c6d6" if step < 0 else "#1f4e79"
                look = dict.fromkeys(("color_on", "color_off", "background_color"), grey)
                plotter.add_checkbox_button_widget(press, position=place, size=_BUTTON, border_size=1, **look)
            for pressed, step in ((key, 1), (key.upper(), -1)):
                plotter.clear_events_for_key(pressed, raise_on_missing=False)
                plotter.add_key_event(pressed, lambda name=name, step=step: self.step(name, step))
        for pressed, change in (("Up", 0.25), ("Down", -0.25)):
            plotter.clear_events_for_key(pressed, raise_on_missing=False)
            plotter.add_key_event(pressed, lambda change=change: self.magnify(max(self._times() + change, 0)))
        slider = plotter.add_slider_widget(
            self._slid,
            (0, _MOST_MAGNIFIED),
            value=1.0,
            pointa=(0.78, 0.22),
            pointb=(0.96, 0.22),
            color="#1f4e79",
            interaction_event="always",
            slider_width=0.1,
            tube_width=0.03,
        )
        self._slider = slider.GetRepresentation()
        self._slider.ShowSliderLabelOff()
        hint = "The pale button, or Shift and the key, steps back; the dark one, or the key, steps on. q closes."
        plotter.add_text(hint, position=(12, 14 + 4 * _ROW), color="#566070", **text_style(7))

    def _pressed(self, name: str, step: int, _state: bool) -> None:
        self.step(name, step)

    def _slid(self, times: float) -> None:
        if self._slider:  # PyVista also calls this as it makes the slider.
            self.magnify(times)

    def _times(self) -> float:
        return self.view.magnification / (self.view.natural_scale or 1)

    def _draw(self, *, aim: bool) -> None:
        plotter, view = self.plotter, self.view
        plotter.suppress_rendering = True
        self._draw_models()
        if aim:
            self._aim()
        if self._charted:
            self._draw_chart()
        crack, load = view.shown_crack, view.load
        said = {
            "crack": f"{view.crack} of {len(view.result.cracks)}, {crack.title}" if crack else "none",
            "load_case": view.load_case + f", for {load.amount}" * bool(load.amount),
            "field": view.label + _reach(view) + ", for the case's own loads" * view.is_map,
            "zoom": view.zoom + "      THIS ANALYSIS IS UNFINISHED" * view.result.unfinished,
        }
        for row, (name, key) in enumerate(reversed(_KEYS.items())):
            words = f"{name.replace('_', ' ').capitalize()}{f' ({key})' * self._controlled}: {said[name]}"
            self._say(name, words, (12 + 60 * self._controlled, 9 + _ROW * row))
        plotter.suppress_rendering = False
        self._deform()

    def _say(self, name: str, words: str, place: tuple[float, float], **options: Any) -> None:
        self.plotter.subplot(1, 0)
        self.plotter.add_text(
            verbatim(words), position=place, color="black", name=name, render=False, **text_style(9, words), **options
        )
        self.plotter.subplot(0, 0)

    def _draw_models(self) -> None:
        plotter, view = self.plotter, self.view
        plotter.subplot(0, 0)
        for name in list(plotter.scalar_bars.keys()):
            plotter.remove_scalar_bar(name, render=False)
        plotter.remove_actor([actor for actor, _ in self._shown], render=False)
        self._shown, mapper, colours = [], None, _colours(view)
        for mesh, faint in view.parts:
            coloured = VALUES in mesh.array_names and np.isfinite(mesh[VALUES]).any()
            style = {"ambient": 0.45, "diffuse": 0.6} | (colours if coloured and not faint else {"color": "#aab2bd"})
            if faint:
                style["opacity"] = 0.07
            elif view.zoom != "whole":
                style |= {"show_edges": True, "edge_color": "#303030", "edge_opacity": 0.4}
            actor = self._add(mesh, line_width=3 if coloured and mesh.n_lines else 1, **style)
            mapper = actor.mapper if "scalars" in style else mapper
        self._draw_fronts()
        if mapper:
            plotter.subplot(1, 0)
            place = {"position_x": 0.62, "position_y": 0.6, "width": 0.34, "height": 0.34, "vertical": False}
            digits = "%.4g" if view.is_map else "%.5g"
            plotter.add_scalar_bar("", mapper=mapper, color="black", fmt=digits, label_font_size=16, **place)
            plotter.subplot(0, 0)

    def _draw_fronts(self) -> None:
        """In the chart's colours. From afar, a dot marks the crack."""
        import pyvista

        view = self.view
        for number, front in enumerate(view.shown_crack.fronts if view.shown_crack else ()):
            points = front.points[:1] if view.zoom == "whole" else front.points
            line = pyvista.lines_from_points(points) if len(points) > 1 else pyvista.PolyData(points)
            line[MOVED] = view.moved_at(points)
            colour = "magenta" if view.zoom == "whole" else _COLOURS[number % 4]
            self._add(line, color=colour, line_width=6, point_size=16, render_points_as_spheres=True)

    def _add(self, mesh: Any, **style: Any) -> Any:
        """A copy is shown, so that its points can be moved."""
        actor = self.plotter.add_mesh(mesh.copy(), reset_camera=False, render=False, **style)
        self._shown.append((actor, mesh))
        return actor

    def _deform(self) -> None:
        view = self.view
        for actor, mesh in self._shown:
            actor.mapper.dataset.points = view.displaced(mesh.points, mesh[MOVED])
        words = f"Deformation × {view.magnification:g}" + " (Up, Down)" * self._controlled
        self._say(
            "scale",
            words if view.natural_scale else "No deformation to show",
            (0.62 - 0.05 * self._controlled, 0.15),
            viewport=True,
        )
        if self._slider:
            self._slider.SetValue(min(self._times(), _MOST_MAGNIFIED))
        self.plotter.reset_camera_clipping_range()
        self.plotter.render()

    def _aim(self) -> None:
        """At a crack, across its plating and from the side that has less of the structure."""
        view, camera = self.view, self.plotter.camera
        (centre, radius), crack = view.focus, view.shown_crack
        whole = view.result.mesh(view.result.whole)
        direction, up = np.array([0.75, 1.0 if view.result.kind == "vessel" else -1.4, 0.95]), np.array([0.0, 0, 1])
        if crack and not crack.models:
            direction, up = (
                np.array([0.15, -0.4, 1.0] if np.ptp(whole.points[:, 2]) else [0.0, 0, 1]),
                np.array([0.0, 1, 0]),
            )
        elif crack and view.zoom != "whole":
            outward = crack.axes[2] * (np.sign(crack.axes[2] @ (centre - whole.center)) or 1)
            direction = outward + 0.35 * crack.axes[1] - 0.3 * crack.axes[0]
            up = crack.axes[1] if abs(outward[2]) > 0.7 else up
        camera.focal_point, camera.up = centre, up
        camera.position = centre + 2 * whole.length * direction / np.linalg.norm(direction)
        camera.parallel_scale = radius

    def _draw_chart(self) -> None:
        import pyvista

        view, crack = self.view, self.view.shown_crack
        assert crack is not None
        self.plotter.subplot(0, 1)
        if self._chart is None:
            self._chart = pyvista.Chart2D(size=(0.96, 0.7), loc=(0.02, 0.15))
            self._chart.x_label, self._chart.y_label = "Distance along the front [mm]", "K_I [MPa m^0.5]"
            self._chart.title = "K_I, with its estimated error"
            self.plotter.add_chart(self._chart)
        self._chart.clear()
        reach = [0.0]
        for number, front in enumerate(each for each in crack.fronts if view.load.key in each.K):
            along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(front.points, axis=0), axis=1))]
            (K, error), colour = front.K[view.load.key] * view.load.size / MPA_SQRT_M, _COLOURS[number % 4]
            if len(along) > 1:
                self._chart.area(along, K - error, K + error, color=f"{colour}40")
                self._chart.line(along, K, color=colour, width=2)
            self._chart.scatter(
                along, K, color=colour, size=8, label=f"Front {number + 1}: up to {max(K, key=abs):.4g}"
            )
            reach += [*(K - error), *(K + error)]
        if len(crack.fronts[0].points) == 1:  # The tip of a plane model.
            self._chart.x_axis.range = [-1, 1]
        self._chart.y_axis.range = [1.3 * min(reach), 1.3 * max(reach) or 0.3 * -min(reach) or 1]
        self.plotter.subplot(0, 0)


def _reach(view: View) -> str:
    """The colours stop short of a peak, so the whole range is given in words."""
    shown = [mesh[VALUES] for mesh, faint in view.parts if VALUES in mesh.array_names and not faint]
    values = np.concatenate([[], *shown])
    values = values[np.isfinite(values)]
    return f", from {values.min():.4g} to {values.max():.4g}" if len(values) else ", which this model lacks"


def _colours(view: View) -> dict[str, Any]:
    low, high = view.limits()
    style = {"scalars": VALUES, "nan_color": "lightgrey", "show_scalar_bar": False}
    if view.is_map:
        return style | {"cmap": "inferno", "log_scale": True, "clim": (max(low, high / 1000), high)}
    if low < -0.2 * abs(high) and high > 0.2 * abs(low):
        limit = round_limits(0, max(-low, high))[1]
        return style | {"cmap": "RdBu_r", "clim": (-limit, limit)}
    return style | {"cmap": "viridis", "clim": round_limits(low, high)}
