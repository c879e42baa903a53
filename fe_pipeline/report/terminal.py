"""The summary of a result, on the terminal."""

import sys
from collections.abc import Sequence

from rich import box, table
from rich.console import Console
from rich.text import Text

from fe_pipeline.printing import printable
from fe_pipeline.report.content import Table


def print_summary(summary: Sequence[str | Table]) -> None:
    """Users' names are printed as they are, never read as Rich's markup or as the terminal's commands."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 160
    for item in summary:
        if isinstance(item, str):
            console.print(_text(item), soft_wrap=True)
            continue
        grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False)
        for heading in item.headings:
            grid.add_column(_text(heading), overflow="fold")
        for row in item.rows:
            grid.add_row(*map(_text, row))
        console.print(_text(f"\n{item.title}", style="bold"), soft_wrap=True)
        console.print(grid)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text, sys.stdout.encoding), style)
