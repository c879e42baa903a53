"""A vessel's part of the report."""

from collections.abc import Iterator, Sequence

from fe_pipeline.failure.arrest import ASSUMPTION
from fe_pipeline.loads import SeaLoading, TableLoading
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.assumptions import OF_KIND, SEA_LOADS, of_assessment, of_scantlings
from fe_pipeline.studies.cracked.report import along_fronts, local_models
from fe_pipeline.studies.mesh_sizes import size_table, solver_used
from fe_pipeline.studies.vessel import summary
from fe_pipeline.studies.vessel.assessment import VesselAssessment, VesselLengths
from fe_pipeline.studies.vessel.findings import VesselFindings
from fe_pipeline.studies.vessel.loads import RuleWaveLoads, whipping_of
from fe_pipeline.studies.vessel.pictures import leading
from fe_pipeline.studies.vessel.scenes import MOMENT
from fe_pipeline.units import MPA_SQRT_M

_MOST_ROWS = 60
_MOMENTS = ("vertical", "horizontal")
_ROUTES = {
    "analytic": "The analytic route takes the stress of beam theory, times any concentration, to a handbook's K.",
    "hybrid": "The hybrid route takes the stress of an uncracked shell submodel to a handbook's K.",
    "numeric": "The numeric route takes K from a solid model of the crack, inside a cracked shell submodel.",
}


def assumptions(result: VesselFindings) -> Iterator[str]:
    judged: list[VesselAssessment | VesselLengths] = [*result.assessments, *result.critical_lengths]
    yield from OF_KIND["vessel"] if judged or result.flaw_map else OF_KIND["vessel"][:1]
    yield of_scantlings(bool((hull := getattr(result.case, "hull", None)) and hull.corrosion))
    yield from (_ROUTES[route] for route in result.routes)
    if (
        assessment := judged[0].steel.assessment
        if judged
        else result.flaw_map and getattr(result.case, "assessment", None)
    ):
        yield from of_assessment(assessment)
        yield "Residual stress is uniform, unless a weld shapes it. Lr is from the whole stress on the net section."
    for place in (each for each in result.locations if isinstance(each, Welded)):
        yield from (f"At {place.name!r}: {each}" for each in place.weld_assumptions())
    yield from [ASSUMPTION] * bool(result.arrests)
    for cracks in getattr(result.case, "cracks", ()):
        if cracks.sizing_error:
            yield f"The {cracks.label} cracks are enlarged by {cracks.sizing_error}; all results are of those sizes."
    if (loading := judged[0].loadings[0] if judged else None) and isinstance(loading, TableLoading):
        yield (
            str(result.loads.rule_waves)
            if isinstance(result.loads, RuleWaveLoads)
            else "The moments are those of the table. It has no phases, so two moments add as in equation 3.9 of "
            "SSC-430."
        )
        if not any(each.still_water.moment for each in judged[0].loadings):
            yield "No still-water moment is added to the table's."
    if result.loads and (whipping := whipping_of(result.loads)):
        yield str(whipping)
    loadings = judged[0].loadings if judged else ()
    if idle := [name for name in result.transfers.load_units if loadings and all(name in x.undriven for x in loadings)]:
        yield f"No load drives the load case{'s' * (len(idle) > 1)} {', '.join(map(repr, idle))}."
    if isinstance(loading, SeaLoading) or result.fatigue_map:
        yield SEA_LOADS
    yield from result.local.assumptions() if result.local else ()
    if result.flaw_map:
        yield (
            "The flaw map puts a through crack in each cell of the global model, or an edge crack on a free edge, "
            "under that cell's stress taken as uniform. It sees no detail that is finer than that mesh."
        )
    if result.fatigue_map:
        yield f"The fatigue map is Miner's sum for all the plating on one curve: {result.fatigue_map.basis}."


def chapters(result: VesselFindings) -> list[Chapter]:
    series = {(each.transfer.location, each.transfer.crack) for each in result.assessments}
    drawn = len(leading(result.assessments)) if series else 0
    some = f" Of the {len(series)} series, these are the {drawn} likeliest to fail." * (drawn < len(series))
    transfer_functions: list[Item] = [
        Figure("transfer_functions", f"The largest K on any front. Marks are computed, and lines interpolated.{some}"),
        _transfer_table(result.transfer_functions),
    ]
    diagram = Figure(
        "diagram",
        f"Each crack in its worst segment and condition, under the load that has {result.target}. "
        f"A point outside the curve is more likely to fail than that. A line joins the lengths of a series.{some}",
    )
    probabilities = [
        Figure(
            "exceedance",
            "The long-term distribution of the vertical moment, before any still water is added. "
            "Beyond the rows of a table it is extended in a straight line.",
        ),
        Figure("K_response", "The response of K to a regular wave, and its long-term distribution."),
        Figure(
            "probability_by_length",
            f"The probability of failure in a {result.target.span}, in the worst segment and condition. Marks are "
            f"computed; the lines only join them.{some}",
        ),
        Figure("failure_probability", f"Along the ship: each shortest crack, at the highest toughness.{some}"),
    ]
    return [
        Chapter("The models", list(_models(result))),
        Chapter("K along the fronts", list(along_fronts(result.cracks))),
        Chapter("Transfer functions", transfer_functions),
        Chapter("The assessment diagram", [diagram]),
        Chapter("Exceedance and probability", probabilities),
        Chapter("The flaw map", _map("flaw_map", "The length of crack that the plating tolerates")),
        Chapter("The fatigue map", _map("fatigue_map", "The fatigue life of the plating")),
    ]


def _map(name: str, what: str) -> list[Item]:
    return [
        Figure(name, f"{what}, in the worst segment. The numbers are the ranks of the places to inspect."),
        Figure(f"{name}_deck", f"{what} on deck, with the model standing for each segment in turn."),
    ]


def _models(result: VesselFindings) -> Iterator[Item]:
    rows = [
        [name, f"{each.area / 1e6:.4g}", f"{each.neutral_axis / 1e3:.4g}"]
        + [f"{value / 1e12:.4g}".replace("nan", "") for value in (each.vertical_inertia, each.horizontal_inertia)]
        for name, each in result.sections.items()
    ]
    headings = ["Section", "Area [m²]", "Neutral axis [m]", "Vertical inertia [m⁴]", "Horizontal inertia [m⁴]"]
    yield Table("The hull girder", headings, rows)
    for each in result.sections.values():
        if each.shear_centre is not None and each.torsion_constant and each.warping_constant is not None:
            yield (
                f"The continuous members have their shear centre at z = {each.shear_centre / 1e3:.4g} m, a torsion "
                f"constant of {each.torsion_constant / 1e12:.4g} m⁴ and a warping constant of "
                f"{each.warping_constant / 1e18:.4g} m⁶."
            )
    if result.parent:
        yield size_table({"Global model": result.parent.mesh})
        yield f"{solver_used(result.parent.solver.backend)} The load cases are {', '.join(result.parent.load_cases)}."
        yield Figure("hull", "The global model with the locations of the cracks, and its membrane stress.")
    yield from local_models(result.cracks)


def _transfer_table(transfers: Sequence[TransferFunction]) -> Table:
    rows = []
    for each in sorted(transfers, key=lambda each: (each.location, each.crack, summary.ROUTES.index(each.route))):
        for size, length in enumerate(each.lengths):
            cells = [each.location, each.crack, each.route, f"{length:g}"]
            for case in (each.load_cases.index(name) if name in each.load_cases else None for name in _MOMENTS):
                K = 0.0 if case is None else max(each.K[size, case].ravel(), key=abs) * MOMENT / MPA_SQRT_M
                cells += ["", ""] if case is None else [f"{each.stress[size, case] * MOMENT:.1f}", f"{K:.2f}"]
            rows.append([*cells, f"{each.K_residual[size].max() * 100 / MPA_SQRT_M:.2f}"])
    headings = ["Location", "Crack", "Route", "Length\n[mm]"]
    headings += [f"{name.capitalize()}:\n{what}" for name in _MOMENTS for what in ("stress [MPa]", "K [MPa √m]")]
    title = "Signed stress and largest K for 1 GN m of each moment, and K for 100 MPa of residual stress"
    if len(rows) > _MOST_ROWS:
        title += f": the first {_MOST_ROWS} of the {len(rows)} in transfer_functions.csv"
    return Table(title, [*headings, "Residual:\nK [MPa √m]"], rows[:_MOST_ROWS])
