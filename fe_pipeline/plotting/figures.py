"""The common look of every Matplotlib figure."""

from typing import Any

from fe_pipeline.plotting.fonts import drawable


def new_figure(rows: int = 1, columns: int = 1, size: tuple[float, float] = (7.5, 4.8)) -> tuple[Any, Any]:
    """A figure and its gridded axes. It belongs to no window, so it is safe without a display."""
    from fe_pipeline.plotting.drawing import Drawing

    figure = Drawing(figsize=size, dpi=130, layout="constrained")
    axes = figure.subplots(rows, columns)
    for each in figure.axes:
        each.grid(alpha=0.3)
    return figure, axes


def new_panels(count: int, size: tuple[float, float] = (5.2, 3.6), extra: float = 0.6) -> tuple[Any, list[Any]]:
    """A figure with `count` axes of about this size, two abreast, and `extra` inches below them for a legend."""
    columns = min(count, 2)
    rows = -(-count // columns)
    width, height = size if count > 1 else (7.5, 4.4)
    figure, _ = new_figure(rows, columns, (width * columns, height * rows + extra))
    for spare in figure.axes[count:]:
        spare.remove()
    return figure, list(figure.axes)


def literal(text: str) -> str:
    """A user's text, safe from being read as Matplotlib's mathematics, or as a label to leave out of a legend."""
    return "\N{ZERO WIDTH SPACE}" * text.startswith("_") + drawable(text).replace("$", r"\$")
