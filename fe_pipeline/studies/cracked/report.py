"""The solved cracks' part of a report."""

from collections.abc import Iterator

from fe_pipeline.report import Figure, Item, Table
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.studies import front_plot
from fe_pipeline.studies.cracked import drawings, fronts
from fe_pipeline.studies.cracked.scenes import RESIDUAL
from fe_pipeline.studies.cracked.solved import SolvedCracks
from fe_pipeline.studies.cracked.tables import ERROR_HEADINGS, error_cells


def local_models(cracks: SolvedCracks) -> Iterator[Item]:
    headings = ["Location", "Crack", "Length\n[mm]", "Shell\nunknowns", "Solid\nunknowns"]
    yield Table(
        "The local models. The mismatch is that before it is fed back to the parent model",
        [*headings, "Mismatch of force\non the cut", "Change of K\nby feedback"],
        [_local_row(each) for each in cracks.solutions],
    )
    yield Table(
        "The parts of the error of K: under each crack's leading load case, and under the worst if that is another",
        [*headings[:3], "Load case", *ERROR_HEADINGS],
        [row for each in cracks.solutions for row in _error_rows(each)],
    )
    for name, solutions in cracks.series().items():
        if solutions[-1].site.detail:
            yield Figure(f"detail_{name}", f"{drawings.CAPTION} In red is {solutions[-1].site}.")
        yield Figure(f"submodel_{name}", f"The shell submodel of {solutions[-1].site}, the longest of its series.")
        yield Figure(f"crack_{name}", f"The solid model of {solutions[-1].site}. The colours stop short of the peak.")


def _local_row(solution: CrackSolution) -> list[str]:
    site, local, case = solution.site, solution.local, solution.leading
    sizes = (f"{6 * len(local.shell.mesh.points):,}", f"{solution.unknowns:,}")
    shares = (f"{each:.2%}" for each in (local.force_mismatch[case], local.feedback[case]))
    return [*site.series, f"{site.length:g}", *sizes, *shares]


def _error_rows(solution: CrackSolution) -> Iterator[list[str]]:
    site, parts, names = solution.site, solution.error_parts, (*solution.load_cases, RESIDUAL)
    for case in dict.fromkeys([solution.leading, int(parts.sum(axis=1).argmax())]):
        yield [*site.series, f"{site.length:g}", names[case], *error_cells(parts[case])]


def along_fronts(cracks: SolvedCracks) -> Iterator[Item]:
    if not cracks.solutions:
        return
    yield f"The K that is used is by {cracks.solutions[0].method.replace('_', ' ')}. {fronts.HANDBOOK}"
    yield fronts.table(cracks.solutions, cracks.transfer_functions, cracks.amounts)
    yield front_plot.CAPTION + front_plot.STRAIGHT_CAPTION
    for name, (first, *_) in cracks.series().items():
        place = f"the {first.site.cracks.label} cracks at {first.site.location.name!r}"
        yield Figure(f"fronts_{name}", f"K along the fronts of {place}, with the band of its estimated error.")
