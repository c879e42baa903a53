"""A vessel's results as a person reads them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fe_pipeline.failure import Target
from fe_pipeline.report import Table
from fe_pipeline.studies.vessel.assessment import VesselAssessment, VesselLengths
from fe_pipeline.studies.vessel.maps import HullMap
from fe_pipeline.studies.vessel.scenes import MOMENT
from fe_pipeline.submodel.hot_spot import HotSpotStress
from fe_pipeline.units import MPA_SQRT_M, Floats

ROUTES = ("analytic", "hybrid", "numeric")
_MOST_ROWS = 24


def risks(assessments: Sequence[VesselAssessment], target: Target) -> dict[tuple[str, str, float], float]:
    """By location, series and length: the highest probability in the target's span, by the most exact route."""
    return {
        (each.transfer.location, each.transfer.crack, length): float(each.probabilities[target.span][:, size].max())
        for each in sorted(assessments, key=lambda each: ROUTES.index(each.transfer.route))
        for size, length in enumerate(each.transfer.lengths)
    }


def verdict(assessments: Sequence[VesselAssessment], target: Target) -> str:
    found = risks(assessments, target)
    (location, crack, length), highest = max(found.items(), key=lambda item: (item[1], item[0][2]))
    over = sum(risk > target.probability for risk in found.values())
    lead = f"{over or 'None'} of the {len(found)} cracks assessed {'exceed' if over > 1 else 'exceeds'}"
    if len(found) == 1:
        lead = f"The crack assessed {'exceeds' if over else 'is within'}"
    return (
        f"{lead} the target for failure, {target}, at the worst toughness, residual stress and loading. The highest "
        f"probability is {highest:.2g}, for the {length:g} mm {crack} crack at {location!r}."
    )


def counts(assessments: Sequence[VesselAssessment]) -> str:
    every = np.concatenate([each.probability.ravel() for each in assessments])
    return (
        f"Of {every.size} assessments, {np.sum(every > 0.5)} give a failure in the ship's life as more likely than "
        f"not, and {np.sum(every < 1e-4)} a probability under 1e-4."
    )


def cracks(assessments: Sequence[VesselAssessment]) -> Table:
    """Each crack by the most exact route that has it."""
    found = {}
    for assessment in sorted(assessments, key=lambda each: ROUTES.index(each.transfer.route)):
        for size, length in enumerate(assessment.transfer.lengths):
            found[assessment.transfer.location, assessment.transfer.crack, length] = _crack(assessment, size)
    headings = ["Location", "Crack", "Length\n[mm]", "Route", "Stress [MPa]\nper GN m", "K [MPa √m]\nper GN m"]
    headings += ["Error\nof K", "Worst\nloading", "Critical stress [MPa]\nbest to worst"]
    title = "Each crack in its worst segment and loading condition; stress and K are for hogging"
    return _table(title, [*headings, "Failure probability in\na life, best to worst"], list(found.values()))


def route_rows(assessments: Sequence[VesselAssessment]) -> list[dict[str, Any]]:
    """For each crack, what each route gives: per unit vertical moment, and at best in the worst loading."""
    found: dict[tuple[str, str, float], dict[str, Any]] = {}
    for assessment in assessments:
        transfer = assessment.transfer
        for size, length in enumerate(transfer.lengths):
            key = transfer.location, transfer.crack, length
            row = found.setdefault(key, dict(zip(("location", "crack", "length"), key, strict=True)))
            values = {"stress_per_moment": transfer.stress[size, 0], "K_per_moment": _largest_K(assessment, size)}
            values |= {"critical_stress": assessment.stress[:, size].min(axis=0).max()}
            values |= {"failure_probability": assessment.probability[:, size].max(axis=0).min()}
            row |= {f"{transfer.route}_{name}": value for name, value in values.items()}
    return list(found.values())


def routes(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> Table:
    def together(row: Mapping[str, Any], key: str, scale: float, digits: int) -> str:
        values = (row.get(f"{route}_{key}") for route in names)
        return " / ".join("–" if value is None else f"{value * scale:.{digits}f}" for value in values)

    columns = (("stress_per_moment", MOMENT, 1), ("K_per_moment", MOMENT / MPA_SQRT_M, 1), ("critical_stress", 1, 0))
    return Table(
        f"The routes: {' / '.join(names)}",
        [
            "Location",
            "Crack",
            "Length\n[mm]",
            "Stress [MPa]\nper GN m",
            "K [MPa √m]\nper GN m",
            "Critical stress\n[MPa], at best",
        ],
        [
            [row["location"], row["crack"], f"{row['length']:g}", *(together(row, *each) for each in columns)]
            for row in rows
        ],
    )


def lengths(series: Sequence[VesselLengths], target: Target) -> Table:
    segments = list(dict.fromkeys(str(each.segment) for found in series for each in found.loadings))
    rows = [
        (
            float(found.critical.length.min(axis=0).sum()),
            [
                found.transfer.location,
                found.transfer.crack,
                found.transfer.route,
                *(_lengths_in(found, segment) for segment in segments),
            ],
        )
        for found in series
    ]
    title = f"Critical length [mm] for {target}, best to worst, in each segment's worst loading condition"
    return _table(title, ["Location", "Crack", "Route", *(f"Segment\n{name}" for name in segments)], rows)


def places(hull_map: HullMap) -> Table:
    def cells(row: Mapping[str, Any]) -> Iterator[str]:
        yield from (str(row["rank"]), row["part"], ", ".join(f"{row[axis] / 1000:.1f}" for axis in "xyz"))
        yield from (str(row["segment"]), f"{row['stress']:.0f}")
        yield f"{'≥ ' if row['bound'] == 'at least' else ''}{row[hull_map.quantity]:.3g}"

    stress = "Peak stress\n[MPa]" if hull_map.quantity == "tolerable_length" else "Amplitude at\n1e-4 [MPa]"
    return Table(
        f"Where to inspect, for {hull_map.basis}",
        ["Rank", "Part", "x, y, z [m]", "Segment", stress, hull_map.label.replace(" [", "\n[")],
        [list(cells(row)) for row in hull_map.rows()][:10],
    )


def _table(title: str, headings: list[str], rows: Sequence[tuple[float, list[str]]]) -> Table:
    """Rows come with a measure of safety. Of very many, only the least safe are shown."""
    if len(rows) > _MOST_ROWS:
        title = f"{title}: the worst {_MOST_ROWS} of {len(rows)}"
        rows = sorted(rows, key=lambda row: row[0])[:_MOST_ROWS]
    return Table(title, headings, [cells for _, cells in rows])


def _largest_K(assessment: VesselAssessment, size: int) -> float:
    intensities = assessment.transfer.K[size, 0].ravel()
    return float(intensities[abs(intensities).argmax()])


def _log_risks(assessment: VesselAssessment, size: int) -> Floats:
    return np.asarray(np.log(np.maximum(assessment.probability[:, size], 1e-300)).sum(axis=(1, 2)))


def worst_loading(assessment: VesselAssessment, size: int, among: Sequence[int] = ()) -> int:
    """Of all, or `among` some. Where each is certain to fail, the one with the largest moments is the worst."""
    found = _log_risks(assessment, size)
    return max(among or range(len(found)), key=lambda row: (found[row], assessment.loadings[row].scales[0]))


def _crack(assessment: VesselAssessment, size: int) -> tuple[float, list[str]]:
    transfer, probability, worst = assessment.transfer, assessment.probability[:, size], worst_loading(assessment, size)
    loading, stress = assessment.loadings[worst], assessment.stress[worst, size]
    return -_log_risks(assessment, size)[worst], [
        transfer.location,
        transfer.crack,
        f"{transfer.lengths[size]:g}",
        transfer.route,
        f"{transfer.stress[size, 0] * MOMENT:.1f}",
        f"{_largest_K(assessment, size) * MOMENT / MPA_SQRT_M:.1f}",
        "" if transfer.error is None else f"{transfer.error[size]:.1%}",
        f"{loading.condition}, {loading.segment}",
        _span(f"{stress.max():.0f}", f"{stress.min():.0f}"),
        _span(f"{probability[worst].min():.2g}", f"{probability[worst].max():.2g}"),
    ]


def _lengths_in(found: VesselLengths, segment: str) -> str:
    rows = [row for row, each in enumerate(found.loadings) if str(each.segment) == segment]
    if not rows:
        return ""
    least, shortest = found.critical.length[rows].min(axis=0), found.transfer.lengths[0]
    beyond = found.critical.above_range[rows].all(axis=0)

    def word(index: Any) -> str:
        if least.flat[index] == 0:
            return f"<{shortest:g}" if shortest >= 1 else "0"
        return f"{'≥' if beyond.flat[index] else ''}{least.flat[index]:.{0 if least.flat[index] >= 10 else 1}f}"

    return _span(word(least.argmax()), word(least.argmin()))


def _span(best: str, worst: str) -> str:
    return best if best == worst else f"{best} to {worst}"


def hot_spots(spots: Sequence[HotSpotStress]) -> Table:
    """On the face where each is larger."""
    largest = [max(spot.stress[:, :2] * MOMENT, key=lambda face: abs(face).max()) for spot in spots]
    rows = [
        [spot.spot.name, spot.spot.rule, *(f"{each:.1f}" for each in row)]
        for spot, row in zip(spots, largest, strict=True)
    ]
    return Table("Hot-spot stress [MPa] per GN m", ["Hot spot", "Rule", "Hogging", "Horizontal"][: len(rows[0])], rows)
