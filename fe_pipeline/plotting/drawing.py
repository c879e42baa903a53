"""A Matplotlib figure that shows itself, though pyplot did not make it."""

import io

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text

from fe_pipeline.plotting.fonts import fallback_families


class Drawing(Figure):
    def draw(self, renderer: RendererBase) -> None:
        families = fallback_families()
        for text in self.findobj(Text) if families else ():
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        super().draw(renderer)

    def show(self, warn: bool = True) -> None:
        """Open it in a window, or in a notebook."""
        from matplotlib import pyplot

        manager = pyplot.figure(figsize=tuple(self.get_size_inches()), dpi=self.dpi).canvas.manager
        assert manager is not None
        manager.canvas.figure = self
        self.set_canvas(manager.canvas)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()
