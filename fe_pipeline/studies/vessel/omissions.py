"""The cracks that no route assessed, and the loads that a crack's most exact route lacks."""

from collections.abc import Sequence

from fe_pipeline.errors import leave_out
from fe_pipeline.loads import Loading
from fe_pipeline.studies.vessel.routes import Transfers
from fe_pipeline.studies.vessel.summary import ROUTES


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
