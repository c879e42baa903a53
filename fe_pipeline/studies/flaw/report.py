"""A flaw's part of the report."""

from collections.abc import Iterator

from fe_pipeline.failure.verdicts import LoadedCrack
from fe_pipeline.report import Chapter, Figure, Table
from fe_pipeline.studies.assumptions import OF_KIND, of_assessment
from fe_pipeline.units import MPA_SQRT_M


def assumptions(crack: LoadedCrack) -> Iterator[str]:
    yield from OF_KIND["flaw"]
    yield from of_assessment(crack.assessment)
    yield "The load acts in both signs." if crack.both_signs else "The load acts in its own sign only."


def chapters(crack: LoadedCrack) -> list[Chapter]:
    present = crack.present
    source = f"the handbook's {present.location.replace('_', ' ')}"
    if present.route in ("analytic", "hybrid", "numeric") and "load" not in present.load_cases:
        source = f"a saved transfer function of the {present.route} route, at {present.location!r}"
    error = "" if present.error is None else f" Its estimated error is {present.error[0]:.1%}."
    diagram = (
        "The crack at the toughness and residual stress that leave the least margin. A point inside the curve is "
        "acceptable; the paths show where it goes as the crack grows and as the load rises."
    )
    return [
        Chapter(
            "K and the transfer function",
            [
                f"K and the reference stress are from {source}.{error}",
                _intensities(crack),
                Figure("transfer_function", "K and the reference stress under the load, for cracks of the same shape."),
            ],
        ),
        Chapter(
            "The assessment diagram",
            [
                Figure("diagram", diagram),
                Figure("safety_margin", "The factor on the load at which a crack of each length fails."),
            ],
        ),
    ]


def _intensities(crack: LoadedCrack) -> Table:
    present = crack.present
    loads = {"Load": crack.direction} | ({"Steady load": crack.steady} if crack.steady else {})
    columns = {name: crack.combined(present.along_fronts("K"), shares)[0] for name, shares in loads.items()}
    columns["100 MPa of residual stress"] = 100 * present.along_fronts("K_residual")[0]
    points = ("one surface", "mean", "other surface") if present.depths is None else ("one end", "middle", "other end")
    rows = [
        [
            str(front + 1),
            points[point] if point < 3 else "peak between them",
            *(f"{K[front, point] / MPA_SQRT_M:.4g}" for K in columns.values()),
        ]
        for front, along in enumerate(columns["Load"])
        for point in sorted({0, 1, 2, int(along.argmax())})
    ]
    return Table(f"K_I [MPa √m] of the {present.lengths[0]:.4g} mm crack", ["Front", "Point", *columns], rows)
