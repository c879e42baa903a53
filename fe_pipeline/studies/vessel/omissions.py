"""The cracks that no route assessed, the loads that a crack's most exact route lacks, and cracks that carry none."""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.errors import leave_out
from fe_pipeline.loads import Loading
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.studies.cracked.accuracy import warn_of_combined_error
from fe_pipeline.studies.vessel.routes import Transfers
from fe_pipeline.studies.vessel.summary import ROUTES

_NOTHING = 1e-9
"""In MPa. It stands for zero, which as an input would be plausible."""


def name_omissions(transfers: Transfers, loadings: Sequence[Loading]) -> None:
    """Warn of each, so that the verdict cannot pass."""
    solved = sorted(filter(None, (each.asked for each in transfers.series)), key=lambda each: ROUTES.index(each.route))
    best = {(each.location, each.crack, length): each for each in solved for length in each.lengths.tolist()}
    asked = [*transfers.tabulated, *((*site.series, site.length) for site in transfers.sites)]
    missing: dict[tuple[str, str], list[str]] = {}
    for location, crack, length in (each for each in asked if each not in best):
        missing.setdefault((location, crack), []).append(f"{length:g}")
    for (location, crack), lengths in missing.items():
        what = f"the {' and '.join(lengths)} mm {crack} crack{'s' * (len(lengths) > 1)} at {location!r}"
        leave_out(f"no route assessed {what}; use the numeric route, or remove that")
    driven = [name for name in loadings[0].load_cases if any(name not in each.undriven for each in loadings)]
    for each in best.values():
        if lost := ", ".join(repr(name) for name in driven if name not in each.load_cases):
            leave_out(f"cracks were assessed without {lost}, which the {each.route} route lacks; add the numeric route")
        if each.route == "analytic" and any(loading.held for loading in loadings):
            leave_out(
                "cracks were assessed without the bending of frames and of a double hull under pressure, which the "
                "analytic route lacks; add the hybrid route"
            )
    if loadings[0].sources:
        cyclic, steady = np.max([[each.scales, abs(each.steady)] for each in loadings], axis=0)
        for each in (each for each in solved if each.load_cases == loadings[0].load_cases):
            warn_of_combined_error(each, cyclic, steady)
    whole = {(each.location, each.crack): each for each in solved if each.load_cases == loadings[0].load_cases}
    if ranges := {series: _wave_range(each, loadings) for series, each in whole.items()}:
        location, crack = least = min(ranges, key=ranges.__getitem__)
        what = f"the range of wave stress at 1e-8 that opens or shears the {crack} cracks at {location!r}"
        remedy = "check the units of the loads, and that the cracks lie across them"
        warn_if_implausible("working stress", what, max(ranges[least], _NOTHING), remedy)


def _wave_range(transfer: TransferFunction, loadings: Sequence[Loading]) -> float:
    """In MPa, of the longest crack, at its worst point and in its worst loading."""
    points = transfer.equivalent_stresses()[-1].T
    worst = ((each, points[each.standard_deviation(points).argmax()]) for each in loadings)
    return 2 * max(float(each.amplitudes(driver, np.array([1e-8]))[0]) for each, driver in worst)
