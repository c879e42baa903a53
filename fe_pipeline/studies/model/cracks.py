"""The cracks of a `model` case as a person reads them: K under each of the deck's own load cases."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from fe_pipeline.plotting import literal, new_panels
from fe_pipeline.report import Chapter, Figure, Table
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.report import along_fronts, local_models
from fe_pipeline.studies.cracked.solved import SolvedCracks
from fe_pipeline.studies.cracked.tables import MOST_ROWS
from fe_pipeline.studies.front_plot import one_legend
from fe_pipeline.units import MPA_SQRT_M

_MOST_SERIES, _MOST_LOAD_CASES = 6, 8


def summary(cracks: SolvedCracks) -> Iterator[str | Table]:
    found = [(each, size, case) for each in cracks.transfer_functions for size, case in np.ndindex(each.K.shape[:2])]
    if found:
        worst, size, case = max(found, key=lambda row: row[0].K[row[1:]].max())
        highest = worst.K[size, case].max() / MPA_SQRT_M
        where = f"the {worst.lengths[size]:g} mm {worst.crack} crack at {worst.location!r}"
        yield (
            f"The highest K_I is {highest:.4g} MPa √m, for {where} under {worst.load_cases[case]!r}."
            + " No load case opens a crack." * bool(highest <= 0)
        )
        yield _table(found)
    else:
        yield "No crack was solved."
    yield from cracks.remarks()


def _table(found: Sequence[tuple[TransferFunction, int, int]]) -> Table:
    title = "Stress [MPa] normal to each crack, and K [MPa √m] over its fronts; K_II and K_III are the largest"
    if len(found) > MOST_ROWS:
        title += f": the {MOST_ROWS} highest of the {len(found)} in transfer_functions.csv"
        found = sorted(found, key=lambda row: -row[0].K[row[1:]].max())[:MOST_ROWS]
    rows = []
    for each, size, case in found:
        shearing = [max(K[size, case].ravel(), key=abs) for K in (each.K_II, each.K_III) if K is not None]
        modes = np.array([each.K[size, case].max(), each.K[size, case].min(), *shearing]) / MPA_SQRT_M
        digits = int(np.clip(3 - np.floor(np.log10(abs(modes).max() or 1)), 0, 12))
        error = "" if each.error_parts is None else f"{each.error_parts[size, case].sum():.1%}"
        head = [each.location, each.crack, f"{each.lengths[size]:g}", each.load_cases[case]]
        rows.append([*head, f"{each.stress[size, case]:.4g}", *(f"{K:z.{digits}f}" for K in modes), error])
    headings = [
        "Location",
        "Crack",
        "Length\n[mm]",
        "Load case",
        "Stress",
        "Highest\nK_I",
        "Lowest\nK_I",
        "K_II",
        "K_III",
        "Error\nof K",
    ]
    return Table(title, headings, rows)


def chapters(cracks: SolvedCracks) -> list[Chapter]:
    caption = (
        "The range of K_I over each crack's fronts. Marks are computed, and lines interpolated. At most "
        f"{_MOST_SERIES} series are drawn, each under the {_MOST_LOAD_CASES} load cases that give it the largest K."
    )
    return [
        Chapter("The cracks' models", list(local_models(cracks))),
        Chapter("K along the fronts", list(along_fronts(cracks))),
        Chapter("Transfer functions", [Figure("transfer_functions", caption)]),
    ]


def pictures(cracks: SolvedCracks) -> dict[str, Callable[[], Any]]:
    own = {"transfer_functions": partial(_plot, cracks.transfer_functions)} if cracks.solutions else {}
    return {**own, **cracks.pictures()}


def _plot(transfers: Sequence[TransferFunction]) -> Any:
    by_size = sorted(transfers, key=lambda each: -abs(each.K).max())
    series = list(dict.fromkeys((each.location, each.crack) for each in by_size))[:_MOST_SERIES]
    figure, panels = new_panels(len(series))
    for axes, (location, crack) in zip(panels, series, strict=True):
        parts = [each for each in by_size if (each.location, each.crack) == (location, crack)]
        for case in sorted(np.argsort(-abs(parts[0].K).max(axis=(0, 2, 3)))[:_MOST_LOAD_CASES]):
            for part in parts:
                between = part.at(np.linspace(part.lengths[0], part.lengths[-1], 50))
                smooth, K = (each.K[:, case].reshape(len(each.K), -1) / MPA_SQRT_M for each in (between, part))
                colour, label = f"C{case % 10}", literal(part.load_cases[case])
                axes.fill_between(between.lengths, smooth.min(axis=1), smooth.max(axis=1), color=colour, alpha=0.2)
                axes.plot(between.lengths, smooth.max(axis=1), color=colour)
                axes.vlines(part.lengths, K.min(axis=1), K.max(axis=1), color=colour)
                axes.plot(part.lengths, K.max(axis=1), "o", color=colour, label=label)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(xlabel="Crack length [mm]", ylabel="K_I [MPa √m]")
        axes.set_xlim(left=0)
        axes.set_title(literal(f"{crack.replace('_', ' ').capitalize()} crack, {location}"), fontsize="medium")
    one_legend(figure, panels)
    return figure


def nearest_nodes(cracks: SolvedCracks) -> dict[str, int]:
    """By each location's name, the row of the model's node that is nearest to it."""
    assert cracks.parent is not None
    points = cracks.parent.mesh.points
    places = {site.location.name: site.location.point for site in cracks.sites}
    return {name: int(np.linalg.norm(points - at, axis=1).argmin()) for name, at in places.items()}
