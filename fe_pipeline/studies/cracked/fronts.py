"""K on the fronts of solved cracks, beside the handbook's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.plotting import literal, new_panels
from fe_pipeline.report import Table
from fe_pipeline.sif.factors import METHODS
from fe_pipeline.sif.handbook_site import HandbookSite
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.amounts import Amount
from fe_pipeline.studies.front_plot import distances, draw_front, one_legend
from fe_pipeline.units import MPA_SQRT_M, Floats

HANDBOOK = (
    "The handbook value is the hybrid route's, where that was run. Otherwise, marked *, it is for the crack's own "
    "uncracked membrane stress taken as uniform. It is blank where no solution covers the crack."
)


def handbook_K(solution: CrackSolution, transfers: Sequence[TransferFunction]) -> tuple[Floats, bool] | None:
    """K_I (fronts, 3 points) for a unit of the leading load case, and whether it takes the stress as uniform."""
    site, case, count = solution.site, solution.leading, len(solution.fronts)
    if getattr(site.location, "weld_features", None):
        return None  # The routes add those to their transfer functions, and the solid has none.
    for each in transfers:
        if (each.route, each.location, each.crack) == ("hybrid", site.location.name, site.cracks.label):
            sizes = np.flatnonzero(np.isclose(each.lengths, site.length))
            return (each.K[sizes[0], case], False) if len(sizes) and each.K.shape[2] == count else None
    if site.depth is not None or (site.surroundings.on_edge and not site.surroundings.stiffener):
        return None  # The stress at a plate's edge or a weld toe is far from uniform.
    try:
        with collecting_warnings():
            known = HandbookSite.of(site)
            K = known.detail.transfer_function([site.length], {"stress": solution.stress[case]}).K[0, 0]
    except InputError:
        return None
    return (K, True) if site.length <= known.longest and len(K) == count else None


def table(
    solutions: Sequence[CrackSolution], transfers: Sequence[TransferFunction], amounts: Mapping[str, Amount]
) -> Table:
    """Each front under its crack's leading load case. `transfers` are those of every route."""
    rows = []
    for solution in solutions:
        site, case, known = solution.site, solution.leading, handbook_K(solution, transfers)
        amount = amounts[solution.load_cases[case]]
        scale = amount.size / MPA_SQRT_M
        for number, front in enumerate(solution.fronts):
            middles = {
                method: (front.halves(method)[0] if front.closed else front.three_points(method))[1, :, case] * scale
                for method in METHODS
            }
            found, used, handbook = [each[0] for each in middles.values()], middles[solution.method], ["", ""]
            if known:
                K = known[0][number, 1] * scale
                is_opened = abs(K) > 0.05 * np.linalg.norm(used)
                handbook = [f"{'* ' * known[1]}{K:.4g}", f"{used[0] / K:.3f}" if is_opened else ""]
            head = [site.location.name, site.cracks.label, f"{site.length:g}", amount.words]
            error = f"{front.relative_error(solution.method)[case]:.1%}"
            rows.append([*head, str(number + 1), *(f"{each:.4g}" for each in found), error, *handbook])
    headings = ["Location", "Crack", "Length\n[mm]", "Load", "Front", "By\ncorrelation", "By the\nintegral"]
    return Table(
        "K_I [MPa √m]: the plane-stress mean of a straight front, or the deepest point of a curved one"
        + ", or an embedded flaw's tip towards its face" * any(each.fronts[0].closed for each in solutions),
        [*headings, "Estimated\nerror", "Handbook", "K used over\nhandbook"],
        rows,
    )


def plot(
    solutions: Sequence[CrackSolution], transfers: Sequence[TransferFunction], amounts: Mapping[str, Amount]
) -> Any:
    """A panel for each front of each crack of one series."""
    figure, panels = new_panels(sum(len(each.fronts) for each in solutions), (5.2, 2.7), 0.8)
    unused = iter(panels)
    for solution in solutions:
        case, known = solution.leading, handbook_K(solution, transfers)
        amount = amounts[solution.load_cases[case]]
        largest = max(abs(front.integral[..., case]).max() for front in solution.fronts)
        for number, front in enumerate(solution.fronts):
            axes, along = next(unused), distances(front)
            draw_front(axes, front, solution.method, largest, case, amount.size)
            if known:
                places = along[-1] * np.array([0, 0.5, 1]) if front.straight else along[[1, front.middle, -2]]
                style = "k--" if front.straight else "kD"
                axes.plot(
                    places, known[0][number] * amount.size / MPA_SQRT_M, style, linewidth=1, label="K_I, handbook"
                )
            title = f"{solution.site.length:g} mm, front {number + 1}, {amount.words}"
            axes.set_title(literal(title), fontsize="medium")
    one_legend(figure, panels)
    return figure
