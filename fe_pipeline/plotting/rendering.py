"""Reaching OpenGL safely. It is tried in another process, as VTK may abort where it is missing."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from fe_pipeline.errors import AnalysisError
from fe_pipeline.isolation import call_apart
from fe_pipeline.plotting.fonts import drawable, font_file
from fe_pipeline.storage import atomic

REMEDY = "On Debian or Ubuntu: sudo apt-get install libegl1 libosmesa6"
_SECONDS_A_SCENE = 60
_WINDOWS: tuple[dict[str, str], ...] = ({}, {"VTK_DEFAULT_OPENGL_WINDOW": "vtkOSOpenGLRenderWindow"})
"""VTK's own choice of window, and then software rendering."""


class Drawable(Protocol):
    def plotter(self, *, off_screen: bool = False) -> Any: ...


def render(scenes: Mapping[Path, Drawable]) -> tuple[list[Path], str]:
    """Write each as a PNG file, where there must be none yet. Returns those that could not be, and why."""
    reason = ""
    for window in _WINDOWS:
        try:
            if scenes:
                call_apart(_render, scenes, seconds=_SECONDS_A_SCENE * len(scenes), environment=window)
        except AnalysisError as error:
            reason = "there is no OpenGL" if "OSMesa" in str(error) else str(error)
        scenes = {path: scene for path, scene in scenes.items() if not path.exists()}
    return list(scenes), reason


def screenshot(scene: Drawable, path: Path) -> None:
    """Raises `AnalysisError` without OpenGL, and then leaves any earlier file as it was."""
    with atomic(path) as scratch:
        missing, reason = render({scratch: scene})
        if missing:
            raise AnalysisError(f"the picture could not be rendered ({reason}). {REMEDY}")


def has_display() -> bool:
    """Whether a window can be opened. Where it cannot, VTK would draw off screen and wait for ever."""
    if sys.platform in ("win32", "darwin"):
        return True
    try:
        return bool(os.environ.get("DISPLAY")) and call_apart(_opens_window, seconds=_SECONDS_A_SCENE)
    except AnalysisError:
        return False


def text_style(size: int, text: str = "") -> dict[str, Any]:
    """For PyVista to draw the `text`. VTK's own font has no √ and no Greek."""
    return {"font_size": size, "font_file": font_file(text)}


def verbatim(text: str) -> str:
    """A user's text, safe from being read by VTK as mathematics or as columns."""
    return drawable(text).replace("$", r"\$").replace("|", "\N{DIVIDES}")


def _render(scenes: Mapping[Path, Drawable]) -> None:
    for path, scene in scenes.items():
        plotter = scene.plotter(off_screen=True)
        with atomic(path) as scratch:
            plotter.screenshot(scratch)
        plotter.close()


def _opens_window() -> bool:
    from vtkmodules import vtkRenderingCore, vtkRenderingOpenGL2  # noqa: F401  The second supplies the windows.

    window = vtkRenderingCore.vtkRenderWindow()
    return bool(window.IsA("vtkXOpenGLRenderWindow") and window.SupportsOpenGL())
