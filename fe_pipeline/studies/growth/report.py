"""A growing crack's part of the report."""

from collections.abc import Iterator

import numpy as np

from fe_pipeline.fatigue.growth.life import Life
from fe_pipeline.report import Chapter, Figure, Item, Table
from fe_pipeline.sif.handbook import Detail
from fe_pipeline.studies.assumptions import OF_KIND, SEA_LOADS, of_assessment, of_scantlings
from fe_pipeline.studies.cracked import drawings
from fe_pipeline.studies.cracked.tables import ERROR_HEADINGS, error_cells, site_table
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.leakage import Openings
from fe_pipeline.studies.growth.reliability import ReliabilityResult
from fe_pipeline.studies.growth.words import METHODS, span
from fe_pipeline.studies.mesh_sizes import size_table, solver_used
from fe_pipeline.units import MN_M, MPA_SQRT_M

_LAW_UNITS = {"mm": "mm a cycle with K in MPa √mm", "m": "m a cycle with K in MPa √m"}


def assumptions(growing: Growing, reliability: ReliabilityResult | None) -> Iterator[str]:
    case = growing.case
    yield from OF_KIND["growth"]
    yield from [of_scantlings(bool(case.hull.corrosion))] if case.hull else ()
    if case.law:
        units = getattr(case.law, "units", None)
        constants = f", with constants in {_LAW_UNITS[units]}" if units else ""
        drive = (
            "The compressive part of a cycle is left out." if case.law.closure else "The whole range of K drives it."
        )
        yield f"The growth law is {getattr(case.law, 'name', type(case.law).__name__)!r}{constants}. {drive}"
    if isinstance(case.detail, Detail) and growing.geometry.part_through:
        yield (
            "The crack grows in depth and in length, each by its own K. A surface or corner crack that reaches 0.8 of "
            "the thickness breaks through at once, and no credit is taken for a leak."
        )
    if len(growing.geometry.stages) > 1:
        yield "Between two stages the crack is recharacterised at once: no cycles are counted for the metal between."
    if (loading := growing.stresses.loading) and loading.undriven:
        yield f"No wave load drives the load case{'s' * (len(loading.undriven) > 1)} {', '.join(loading.undriven)}."
    if growing.stresses.combination:
        yield "The load cases are combined at each size of the crack. Cycles are counted as at its initial size."
    yield from growing.stresses.local.assumptions() if growing.stresses.local else ()
    if len(growing.stresses.held) > 1:
        yield "The crack must stand the waves of all loading conditions beside the steady loads of the worst."
    if growing.wasting:
        yield "As the steel corrodes, K and the stress rise at every size as K does at the initial crack."
    if case.load.sea:
        yield SEA_LOADS
    yield from of_assessment(case.assessment) if case.assessment else ["No assessment curve is used to end the life."]
    if reliability:
        yield (
            "Probabilities are only as good as the distributions given, and every other input is taken as certain. "
            "An interval shows the error of sampling alone. Under Inputs, an uncertain value stands at its median."
        )


def chapters(
    growing: Growing, life: Life, reliability: ReliabilityResult | None, openings: Openings | None = None
) -> list[Chapter]:
    effort = (
        f"The method is {METHODS[reliability.method]}, with {reliability.evaluations:,} evaluations."
        if reliability
        else ""
    )
    growth: list[Item] = [
        Figure("fit", "The measured rates of growth, and the law that is fitted to them."),
        Figure("crack_size", "The size of the crack against time."),
        Figure("section", "The crack on its way through the stiffener. All its fronts advance as the fastest does."),
        _course(growing, life),
        Figure("strength", "The tensile stress at which the crack fails, as it grows, beside the peak stress."),
        Figure("opening", "How wide the crack opens, and what flows through it."),
        *([openings.table(growing)] if openings and not growing.case.leak else []),
    ]
    probabilities: list[Item] = [
        effort,
        Figure("probability", "The probability that the crack has failed, if it is not inspected again."),
        Figure("importance", "How much of the uncertainty of failure comes from each input."),
        Figure("inspection_plans", "The annual probability of failure under each plan of inspection."),
    ]
    return [
        Chapter("The models", list(_models(growing))),
        Chapter("Growth", growth),
        Chapter("Probability", probabilities),
    ]


def _models(growing: Growing) -> Iterator[Item]:
    if not (hull := growing.hull):
        return
    yield site_table([hull.site])
    yield size_table({"Global model": hull.parent.mesh})
    yield solver_used(hull.parent.solver.backend)
    yield Figure("detail", f"{drawings.CAPTION} In red is the initial crack.")
    yield Figure("submodel", "The initial crack in its surroundings.")
    yield Figure("crack", "The initial crack, opened by the moment that loads it most.")
    rows = [
        [
            f"{each.lengths[0]:.4g}"
            + ("" if each.depths is None else f" × {each.depths[0]:.3g}")
            + f" in the {each.crack}" * (each.crack in ("flange", "web", "plating")),
            f"{each.stress[0, 0] * 1000 * MN_M:.1f}",
            f"{max(each.K[0, 0].ravel(), key=abs) * 1000 * MN_M / MPA_SQRT_M:.2f}",
            *error_cells(each.error_parts[0, 0]),
        ]
        for each in hull.solutions()
        if each.error_parts is not None
    ]
    headings = ["Size [mm]", "Stress [MPa]", "Largest K [MPa √m]", *ERROR_HEADINGS]
    yield Table("The transfer function: each solved crack under 1 GN m of hogging", headings, rows)


def _course(growing: Growing, life: Life) -> Table:
    """About ten of its steps."""
    steps = np.unique(np.linspace(0, len(life.elapsed) - 1, 11).round().astype(int))
    columns = {"Length [mm]": life.lengths, "Depth [mm]": life.depths if growing.geometry.part_through else None}
    shown = {
        name: each for name, each in (columns | {"Critical stress [MPa]": life.strengths}).items() if each is not None
    }
    rows = [
        [
            span(float(life.elapsed[step]), growing.stresses.clock),
            *(f"{each[step]:.4g}".replace("nan", "") for each in shown.values()),
        ]
        for step in steps.tolist()
    ]
    return Table("The course of the crack, with every input at its median", ["After", *shown], rows)
