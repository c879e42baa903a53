"""A 3D picture, described by plain arrays and drawn by PyVista on demand."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.plotting.rendering import has_display, screenshot, text_style, verbatim
from fe_pipeline.units import Floats, Indices

_WINDOW, _ROWS = [1400, 950], [0.08, 0.82, 0.1]
_TETRA_FACES = [(0, 2, 1, 6, 5, 4), (0, 1, 3, 4, 8, 7), (1, 2, 3, 5, 9, 8), (2, 0, 3, 6, 7, 9)]
_VTK_CELLS = {"line": 3, "triangle": 5, "quad": 9, "triangle6": 22, "tetra10": 24}


@dataclass(frozen=True)
class Layer:
    """A mesh. `cells` goes by meshio's cell names; `values` has one entry a point, or one a cell in that order."""

    points: Floats
    cells: Mapping[str, Indices]
    values: Floats | None = None
    label: str = ""
    limits: tuple[float, float] | None = None
    colour: str = "lightgrey"
    colour_map: str = "viridis"
    log_scale: bool = False
    edges: bool = True

    def grid(self) -> Any:
        """As a `pyvista.UnstructuredGrid`."""
        import pyvista

        blocks = {name: cells for name, cells in self.cells.items() if len(cells)}
        flat = [np.column_stack([np.full(len(cells), cells.shape[1]), cells]).ravel() for cells in blocks.values()]
        types = [np.full(len(cells), _VTK_CELLS[name], np.uint8) for name, cells in blocks.items()]
        points = np.pad(self.points, ((0, 0), (0, 3 - self.points.shape[1])))
        grid = pyvista.UnstructuredGrid(np.concatenate(flat), np.concatenate(types), points)
        if self.values is not None:
            (grid.point_data if len(self.values) == len(points) else grid.cell_data)[self.label] = self.values
        return grid


@dataclass(frozen=True)
class Scene:
    """Layers seen from the direction `view`. `focus`, a point and a radius, frames a part in place of the whole."""

    title: str
    layers: Sequence[Layer] = field(repr=False)
    view: tuple[float, float, float] = (-1.0, -1.2, 0.9)
    up: tuple[float, float, float] = (0.0, 0.0, 1.0)
    focus: tuple[Floats, float] | None = None
    markers: Mapping[str, Floats] = field(default_factory=dict)

    def plotter(self, *, off_screen: bool = False) -> Any:
        """A `pyvista.Plotter` that holds the scene."""
        import pyvista

        # The title and the colour bar have strips of their own, so that a close view never lies under them.
        plotter = pyvista.Plotter(
            off_screen=off_screen, window_size=_WINDOW, shape=(3, 1), row_weights=_ROWS, border=False
        )
        plotter.set_background("white")
        plotter.add_text(verbatim(self.title), position=(12, 6), color="black", **text_style(12, self.title))
        plotter.subplot(1, 0)
        mappers = {layer.label: _draw(plotter, layer) for layer in self.layers}
        plotter.subplot(2, 0)
        for layer in [layer for layer in self.layers if layer.values is not None][:1]:
            label = plotter.add_text(
                verbatim(layer.label), position=(_WINDOW[0] / 2, 64), color="black", **text_style(11, layer.label)
            )
            label.prop.justification_horizontal = "center"
            place = {"position_x": 0.25, "position_y": 0.08, "width": 0.5, "height": 0.55, "vertical": False}
            digits = "%.4g" if layer.log_scale else "%.5g"
            plotter.add_scalar_bar(mapper=mappers[layer.label], color="black", fmt=digits, label_font_size=22, **place)
        plotter.subplot(1, 0)
        if self.markers:
            plotter.add_point_labels(
                np.array(list(self.markers.values()), float),
                list(map(verbatim, self.markers)),
                point_color="red",
                point_size=12,
                render_points_as_spheres=True,
                shape_color="white",
                shape_opacity=0.85,
                always_visible=True,
                **text_style(22, "".join(self.markers)),
            )
        plotter.add_axes(color="black")
        plotter.enable_parallel_projection()
        plotter.view_vector(self.view, self.up)
        self._frame(plotter)
        return plotter

    def show(self) -> None:
        """Open the scene in a window."""
        if not has_display():
            raise AnalysisError("there is no display to open a window on; write the picture with savefig(path)")
        self.plotter().show()

    def savefig(self, path: Path | str) -> None:
        """Write it as a PNG file, which needs no display. The name is that of a Matplotlib figure's method."""
        screenshot(self, Path(path))

    def _repr_png_(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self.savefig(Path(folder, "scene.png"))
            return Path(folder, "scene.png").read_bytes()

    def _frame(self, plotter: Any) -> None:
        camera = plotter.camera
        if self.focus is None:
            points = np.vstack(
                [layer.grid().points[np.concatenate([*layer.cells.values()], axis=None)] for layer in self.layers]
            )
            right = np.cross(self.up, self.view)
            axes = np.array([right, np.cross(self.view, right), self.view], float)
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
            low, high = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
            width, height = _WINDOW[0], _WINDOW[1] * _ROWS[1]
            centre, radius = (low + high) / 2 @ axes, 0.53 * max((high - low)[1], (high - low)[0] * height / width)
        else:
            centre, radius = self.focus
        camera.position = np.array(camera.position) + centre - camera.focal_point
        camera.focal_point = centre
        camera.parallel_scale = radius
        plotter.reset_camera_clipping_range()


def round_limits(low: float, high: float) -> tuple[float, float]:
    """A range near this one whose quarters, which a colour bar labels, are round numbers."""
    step = 10 ** np.floor(np.log10(max(high - low, 1e-300) / 8))
    start = np.round(low / step) * step + 0.0
    return start, start + 4 * step * max(np.ceil((high - start) / (4 * step)), 1)


def _draw(plotter: Any, layer: Layer) -> Any:
    """Returns the mapper, for a colour bar."""
    grid = layer.grid()
    style: dict[str, Any] = {"color": layer.colour}
    if layer.values is not None:
        style = {"scalars": layer.label, "cmap": layer.colour_map, "clim": layer.limits, "show_scalar_bar": False}
        style |= {"log_scale": layer.log_scale, "nan_color": layer.colour}
    quadratic = "triangle6" in layer.cells or "tetra10" in layer.cells
    surface = grid.extract_surface(nonlinear_subdivision=1, algorithm=None) if quadratic else grid
    actor = plotter.add_mesh(
        surface, ambient=0.45, diffuse=0.6, line_width=3 if set(layer.cells) == {"line"} else 1, **style
    )
    actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()
    actor.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(1, 1)  # Behind its own edges.
    if layer.edges:
        edges = Layer(layer.points, {"line": _outer_edges(layer.cells)}).grid()
        plotter.add_mesh(edges, color="#303030", line_width=1, lighting=False)
    return actor.mapper


def _outer_edges(blocks: Mapping[str, Indices]) -> Indices:
    """The sides of the cells that can be seen, as lines, through any mid-side nodes."""
    lines = []
    for name, cells in blocks.items():
        if name == "tetra10":
            faces = cells[:, _TETRA_FACES].reshape(-1, 6)
            _, first, count = np.unique(np.sort(faces[:, 3:]), axis=0, return_index=True, return_counts=True)
            cells = faces[first[count == 1]]
        rings = cells[:, [0, 3, 1, 4, 2, 5]] if cells.shape[1] == 6 else cells
        lines.append(np.stack([rings, np.roll(rings, 1, axis=1)], axis=2).reshape(-1, 2))
    return np.unique(np.sort(np.vstack(lines)), axis=0)
