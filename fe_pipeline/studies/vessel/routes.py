"""The structural stage of a vessel: from its cracks to their transfer functions, by each route."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from fe_pipeline.errors import FePipelineError, warn
from fe_pipeline.execution.tasks import Outcome
from fe_pipeline.geometry.crack_series import CrackSeries
from fe_pipeline.geometry.girder_stress import GirderStress
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.sif import handbook_routes
from fe_pipeline.sif.handbook.validity import OutOfRange
from fe_pipeline.sif.handbook_routes import LineStress, Series
from fe_pipeline.sif.handbook_site import HandbookSite
from fe_pipeline.sif.in_weld import in_weld
from fe_pipeline.sif.local_bending import local_stress
from fe_pipeline.sif.local_loading import as_loaded, with_face_pressure
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.site import Site
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies import stages
from fe_pipeline.studies.cracked.solved import by_series, sorted_out
from fe_pipeline.studies.vessel.sections import Member, Sections
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.hot_spot import HotSpot, HotSpotStress
from fe_pipeline.submodel.hull_stress import HullStress
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import Floats

CrackName = tuple[str, str, float]


@dataclass(frozen=True)
class Transfers:
    """All that the structure gives, whatever the loads and the toughness. The assessment needs nothing else.

    `series` holds each route's transfer functions, and `stress` the global model's field. `load_units` names the load
    cases. `parent`, `solutions` and `sites` are only shown. `failures` names the cracks not solved. `tabulated`
    has the location, series and length of each crack that was asked of a table of sections, which has no sites.
    """

    load_units: Mapping[str, str]
    series: tuple[Series, ...]
    stress: HullStress | None = None
    parent: GlobalModel | None = None
    solutions: tuple[CrackSolution, ...] = ()
    failures: tuple[str, ...] = ()
    hot_spots: tuple[HotSpotStress, ...] = ()
    sites: tuple[Site, ...] = ()
    tabulated: tuple[CrackName, ...] = ()


def analytic_route(
    sites: Sequence[Site],
    hull: Hull,
    factors: Mapping[str, float],
    stress: GirderStress | None = None,
    youngs_modulus: float | None = None,
    fluids: Mapping[str, FluidLoad] | None = None,
    poisson_ratio: float = 0.3,
) -> list[Series]:
    """`factors` are the concentration factors of the locations that have one. The `stress` is by default of bending.

    With `youngs_modulus`, in MPa, through cracks have their opening. The `fluids`, by load case, bend the plating and
    its longitudinals.
    """
    section = stress or GirderStress.of(hull)
    face_flats = {f"{each.name} face flat" for each in (*hull.frames, *hull.bulkheads)}

    def solve(known: HandbookSite) -> Series:
        if known.site.placed.part in face_flats:
            raise OutOfRange(f"beam theory gives no stress in {known.site.member!r}, which is not continuous")
        if known.site.detail and known.site.location.name not in factors:
            raise OutOfRange(
                f"beam theory knows no detail {known.site.detail!r}, and the location has no concentration"
            )
        crack, own, loads = known.site.placed, section, fluids or {}
        if hull.corrosion:
            _warn_of_patch(hull, known.site)
            own = GirderStress.of(
                hull, section.torsion.warping if section.torsion else None, poisson_ratio, crack.frame.origin[0]
            )

        def local(positions: Floats) -> LineStress:
            values = local_stress(hull.structure(), crack, positions, list(loads.values()), poisson_ratio)
            return LineStress(tuple(loads), positions, values)

        found = handbook_routes.analytic(known, own, factors.get(known.site.location.name), local if loads else None)
        found = found.opened(known.site, youngs_modulus) if youngs_modulus else found
        return _each(found, partial(with_face_pressure, loads=loads, crack=crack))

    return list(_by_handbook("analytic", sites, solve, []))


def _warn_of_patch(hull: Hull, site: Site) -> None:
    """Beam theory strains thin and thick plating alike, which is so only if each runs a long way."""
    point = site.placed.frame.origin
    pieces = [
        panel.thickness
        for panel in hull.structure().plated().panels
        if panel.name == site.placed.part and panel.bounds.grown(np.array([np.inf, 1, 1])).holds(point)
    ]
    if site.placed.thickness < 0.98 * max(pieces, default=0.0) and not site.surroundings.stiffener:
        warn(
            f"the plating at {site.location.name!r} is thinner than fore or aft of it, which may raise its stress by "
            f"up to {max(pieces) / site.placed.thickness - 1:.0%} over the analytic route's; use the hybrid route"
        )


def tabulated_route(
    sections: Sections, members: Sequence[Member], tried: Mapping[str, Mapping[int, CrackSeries]], named: bool
) -> tuple[tuple[Series, ...], tuple[CrackName, ...]]:
    """The analytic route on a table of sections, and the cracks that were asked of it.

    An edge crack is asked of a component without a longitudinal only if that is `named`.
    """
    series, asked = [], []
    for member in members:
        for cracks in tried[member.location.name].values():
            fits = not cracks.on_edge or member.component.web_height
            if not (fits or named):
                continue
            asked += [(member.location.name, cracks.label, length) for length in cracks.lengths]
            try:
                if not fits:
                    raise OutOfRange("that component has no longitudinal")
                series.append(sections.series(member, cracks))
            except OutOfRange as error:
                handbook_routes.skip("analytic", f"the {cracks.label} cracks at {member.location.name!r}", error)
    return tuple(series), tuple(asked)


def hybrid_route(
    parent: GlobalModel, sites: Sequence[Site], failures: list[str], options: MeshOptions | None = None
) -> list[Series]:
    """What cannot be solved is added to `failures`."""

    def solve(known: HandbookSite) -> Series:
        found = handbook_routes.hybrid(known, parent, partial(stages.stress_on_line, options=options))
        return _each(found, partial(as_loaded, parent=parent, site=known.site))

    return list(_by_handbook("hybrid", sites, solve, failures))


def numeric_route(
    parent: GlobalModel, sites: Sequence[Site], outcomes: Sequence[Outcome], failures: list[str]
) -> tuple[list[Series], list[CrackSolution]]:
    """From the outcome of each site. What was not solved is added to `failures`."""
    solutions, unsolved = sorted_out(sites, outcomes)
    failures += unsolved
    series = []
    for site, transfer in by_series(solutions):
        separated = as_loaded(transfer, parent, site)
        welded = in_weld(separated, site, site.location)
        series.append(Series(welded, welded))
    return series, solutions


def hot_spots_of(parent: GlobalModel, spots: Sequence[HotSpot]) -> tuple[HotSpotStress, ...]:
    """With the girder loads that a load case brings with it taken out at each."""
    found = stages.hot_spot_stresses(parent, spots)
    return tuple(
        replace(each, read_outs=each.read_outs @ parent.separation(each.frame.origin[:1])[0]) for each in found
    )


def _each(series: Series, change: Callable[[TransferFunction], TransferFunction]) -> Series:
    return Series(series.asked and change(series.asked), change(series.whole))


def _by_handbook(
    route: str,
    sites: Sequence[Site],
    solve: Callable[[HandbookSite], Series],
    failures: list[str],
) -> Iterator[Series]:
    for (location, label), (shortest, *_) in groupby(sites, key=lambda site: site.series):
        name = f"the {label} cracks at {location!r}"
        try:
            found = solve(HandbookSite.of(shortest))
            welded = partial(in_weld, site=shortest, weld=shortest.location)
            yield Series(found.asked and welded(found.asked), welded(found.whole))
        except OutOfRange as error:
            handbook_routes.skip(route, name, error)
        except FePipelineError as error:
            if route == "analytic":
                raise
            failures.append(f"{name}, by the {route} route: {error}")
