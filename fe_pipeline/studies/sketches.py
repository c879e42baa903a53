"""A drawing of what a case describes, made before any mesh."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from fe_pipeline.errors import InputError
from fe_pipeline.geometry import Hull, Location, Structure
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Frame
from fe_pipeline.plotting import new_figure
from fe_pipeline.plotting.figures import literal
from fe_pipeline.results import Case
from fe_pipeline.studies.cracked.drawings import edges_along, in_its_plane
from fe_pipeline.units import Floats


def sketch(case: Case[Any]) -> Any:
    """A Matplotlib figure, or None for a case with no hull or specimen. A crack that does not fit is left out."""
    from fe_pipeline.geometry import BulkCarrier, ContainerShip
    from fe_pipeline.studies.sif import SifCase
    from fe_pipeline.studies.vessel import VesselCase

    if isinstance(case, SifCase):
        return _specimen(case.body.structure(), case.specimen().crack)
    if not isinstance(case, VesselCase) or not isinstance(case.hull, Hull | BulkCarrier | ContainerShip):
        return None
    structure, cracks = case.structure(), {}
    locations = [each.placed(structure) for each in case.locations if isinstance(each, Location)]
    for location in locations:
        for series in case.cracks:
            if location.name in (series.locations or [location.name]):
                with suppress(InputError):
                    longest = max(series.lengths)
                    title = f"{location.name}\n{longest:g} mm {series.label.replace('_', ' ')} crack"
                    cracks[title] = series.place(structure, location, longest)
    return _hull(structure, locations, dict(list(cracks.items())[:6]))


def _crack_outline(crack: PlacedCrack) -> Floats:
    return crack.frame.to_outer(crack.outline if crack.course is None else crack.course)


def _hull(structure: Structure, locations: Sequence[Location], cracks: dict[str, PlacedCrack]) -> Any:
    figure, _ = new_figure(size=(12, 8.2 + 3 * bool(cracks)))
    figure.clear()
    grid = figure.add_gridspec(2 + bool(cracks), max(len(cracks), 1), height_ratios=[4.6, 3.6, 3][: 2 + bool(cracks)])
    section, plan = figure.add_subplot(grid[0, :]), figure.add_subplot(grid[1, :])
    plated = structure.plated().faceted()
    across = Structure(tuple(panel for panel in plated.panels if abs(panel.normal[0]) > 0.5))
    along = Structure(tuple(panel for panel in plated.panels if abs(panel.normal[0]) <= 0.5))
    if across.panels:
        edges_along(section, across, (1, 2), 1000, colors="C0", linewidths=0.5)
    edges_along(section, along, (1, 2), 1000)
    section.set(
        title="The section, looking aft, with transverse members in blue", xlabel="y, to port [m]", ylabel="z [m]"
    )
    low, high = plated.bounds.low[2], plated.bounds.high[2]
    upper = [panel for panel in plated.panels if panel.bounds.high[2] > low + 0.85 * (high - low)]
    edges_along(plan, Structure(tuple(upper)), (0, 1), 1000, colors="0.7", linewidths=0.4)
    if decks := tuple(panel for panel in upper if abs(panel.normal[2]) > 0.9):
        edges_along(plan, Structure(decks), (0, 1), 1000)
    plan.set(title="The deck, from above", xlabel="x, forward [m]", ylabel="y [m]")
    for number, location in enumerate(locations):
        for axes, view in ((section, [1, 2]), (plan, [0, 1])):
            at = location.point[view] / 1000
            axes.plot(*at, "o", color="C3")
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
            axes.annotate(
                literal(location.name),
                at,
                (8, -14 - 13 * (number % 4)),
                textcoords="offset points",
                color="C3",
                bbox=box,
            )
    for column, (title, crack) in enumerate(cracks.items()):
        axes = figure.add_subplot(grid[2, column])
        in_its_plane(axes, plated, crack)
        axes.set_title(literal(title), fontsize="medium")
        axes.tick_params(labelsize="x-small")
    return figure


def _specimen(structure: Structure, crack: PlacedCrack) -> Any:
    figure, (face, section) = new_figure(1, 2, (11, 5.5))
    drilled = crack.drilled(structure.plated().seen_from(crack.frame))
    outer = Frame(-crack.frame.axes @ crack.frame.origin, crack.frame.axes.T)
    plated, outline = drilled.seen_from(outer).faceted(), _crack_outline(crack)
    edges_along(face, plated, (0, 1))
    face.plot(*outline[:, :2].T, color="C3", linewidth=2)
    face.set(title="The body and its crack", xlabel="x [mm]", ylabel="y [mm]")
    in_its_plane(section, plated, crack)
    section.set(title="The crack, close up" if crack.path else "The crack, in its own plane")
    return figure
