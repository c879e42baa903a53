"""How the input files were understood, as tables and one picture."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fe_pipeline.plotting.figures import literal, new_panels
from fe_pipeline.readings import Reading
from fe_pipeline.report.content import Chapter, Figure, Table

PICTURE = "input_files"
_MOST_COLUMNS, _MOST_PANELS = 12, 8


def described(readings: Sequence[Reading]) -> Iterator[str | Table]:
    for each in readings:
        rows = [
            [
                column.name,
                column.source,
                column.unit,
                column.span,
                "" if column.total is None else f"{column.total:.6g}",
            ]
            for column in each.columns[:_MOST_COLUMNS]
        ]
        if (more := len(each.columns) - _MOST_COLUMNS) > 0:
            rows.append([f"and {more} more", "", "", "", ""])
        yield Table(f"{each.path.name}: {each.layout}", ["Read as", "From", "Unit", "Values", "Total"], rows)
        if each.unused:
            yield f"Not used in {each.path.name}: {'; '.join(each.unused)}."


def chapter(readings: Sequence[Reading]) -> Chapter:
    figure = Figure(PICTURE, "The input files as they were read, in their own units.")
    return Chapter("How the files were read", [*described(readings), figure])


def pictures(readings: Sequence[Reading]) -> dict[str, Callable[[], Any]]:
    shown = [each for each in readings if each.preview][:_MOST_PANELS]
    return {PICTURE: lambda: _previews(shown)} if shown else {}


def _previews(readings: Sequence[Reading]) -> Any:
    figure, panels = new_panels(len(readings), (4.6, 2.8), 0.0)
    if len(readings) == 1:
        figure.set_size_inches(7.5, 2.8)
    for reading, axes in zip(readings, panels, strict=True):
        preview = reading.preview
        assert preview is not None
        if preview.cells is not None:
            across, down = preview.x.argsort(), preview.y.argsort()
            mesh = axes.pcolormesh(preview.x[across], preview.y[down], preview.cells[across][:, down].T, cmap="Blues")
            figure.colorbar(mesh, ax=axes)
        else:
            axes.plot(preview.x, preview.y, "-" if preview.style == "line" else "o", linewidth=0.8, markersize=3)
            for values, set_scale in ((preview.x, axes.set_xscale), (preview.y, axes.set_yscale)):
                if preview.style == "points" and 0 < 500 * values.min() < values.max():
                    set_scale("log")
        axes.set(title=literal(reading.path.name), xlabel=literal(preview.labels[0]), ylabel=literal(preview.labels[1]))
    return figure
