"""Where cracks lie, and how far their K can be trusted, as a person reads it."""

from collections.abc import Sequence

from fe_pipeline.report import Table
from fe_pipeline.sif.site import Site
from fe_pipeline.units import Floats

MOST_ROWS = 24
ERROR_HEADINGS = ("From the\ncrack's mesh", "From the\nsubmodel", "From the\nglobal mesh", "Estimated\nerror of K")


def error_cells(parts: Floats) -> list[str]:
    """Under `ERROR_HEADINGS`, for the `parts` (3) of a relative error."""
    return [f"{each:.2%}" for each in (*parts, parts.sum())]


def site_table(sites: Sequence[Site]) -> Table:
    """A row for each series at each location."""
    rows = [
        [
            *series,
            site.member,
            _vector(site.placed.frame.origin, 0),
            _vector(site.placed.frame.axes[0], 2),
            f"{site.placed.thickness:.4g}",
        ]
        for series, site in {site.series: site for site in sites}.items()
    ]
    title = "Where the cracks lie" + f": the first {MOST_ROWS} of {len(rows)} series" * (len(rows) > MOST_ROWS)
    headings = ["Location", "Crack", "Member", "Centre or mouth\n[mm]", "Direction", "Thickness\n[mm]"]
    return Table(title, headings, rows[:MOST_ROWS])


def _vector(values: Floats, digits: int) -> str:
    return ", ".join(f"{value:.10g}" for value in values.round(digits) + 0.0)
