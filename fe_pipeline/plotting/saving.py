"""Saving pictures as PNG files."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from fe_pipeline.errors import warn
from fe_pipeline.plotting.rendering import REMEDY, render
from fe_pipeline.plotting.scene import Scene
from fe_pipeline.storage import atomic


def save_pictures(pictures: Mapping[str, Callable[[], Any]], folder: Path) -> None:
    """Write `NAME.png` for each. Scenes that cannot be rendered are left out with a warning."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    made = {folder / f"{name}.png": make() for name, make in pictures.items()}
    scenes = {path: picture for path, picture in made.items() if isinstance(picture, Scene)}
    for path in scenes:
        path.unlink(missing_ok=True)
    with ThreadPoolExecutor(1) as waiting:  # The scenes' process works while the figures are drawn here.
        rendered = waiting.submit(render, scenes)
        for path in made.keys() - scenes.keys():
            with atomic(path) as scratch:
                FigureCanvasAgg(made.pop(path)).print_png(scratch)  # It draws once, and `savefig` twice.
    missing, reason = rendered.result()
    if missing:
        warn(
            f"{', '.join(path.name for path in missing)} could not be rendered ({reason}); the numbers are not "
            f"affected. {REMEDY}"
        )
