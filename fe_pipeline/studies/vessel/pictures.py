"""The plots of a `vessel` case."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_pipeline.failure import Target
from fe_pipeline.loads import SeaLoading
from fe_pipeline.loads.rao import KNOT
from fe_pipeline.plotting import literal, new_figure, new_panels
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.front_plot import one_legend
from fe_pipeline.studies.vessel.assessment import VesselAssessment
from fe_pipeline.studies.vessel.scenes import MOMENT
from fe_pipeline.studies.vessel.summary import ROUTES
from fe_pipeline.units import MN_M, MPA_SQRT_M

_LEAST_PROBABILITY = 1e-12
_MOST_SERIES = 6
_LINES = ("-", "--", "-.", ":")
_STYLES = {"analytic": (":", "s"), "hybrid": ("--", "^"), "numeric": ("-", "o")}


def leading(assessments: Sequence[VesselAssessment]) -> list[VesselAssessment]:
    """Each series by the most exact route that has it; of very many, the likeliest to fail."""
    best: dict[tuple[str, str], VesselAssessment] = {}
    for each in sorted(assessments, key=lambda each: -ROUTES.index(each.transfer.route)):
        best.setdefault((each.transfer.location, each.transfer.crack), each)
    found = list(best.values())
    if len(found) > _MOST_SERIES:
        found.sort(key=lambda each: -np.log(np.maximum(each.probability[:, 0].max(axis=0), 1e-300)).sum())
    return found[:_MOST_SERIES]


def transfer_functions(assessments: Sequence[VesselAssessment]) -> Any:
    figure, axes = new_figure()
    shown = [(each.transfer.location, each.transfer.crack) for each in leading(assessments)]
    transfers = [each.transfer for each in assessments if (each.transfer.location, each.transfer.crack) in shown]
    for transfer in transfers:
        colour, (line, marker) = f"C{shown.index((transfer.location, transfer.crack))}", _STYLES[transfer.route]
        between = transfer.at(np.linspace(transfer.lengths[0], transfer.lengths[-1], 50))
        for each, style in ((between, line), (transfer, marker)):
            axes.plot(each.lengths, abs(each.K[:, 0]).max(axis=(1, 2)) * MOMENT / MPA_SQRT_M, style, color=colour)
    for number, series in enumerate(leading(assessments)):
        axes.plot([], [], color=f"C{number}", linewidth=4, label=series_label(series.transfer))
    for route in dict.fromkeys(each.route for each in transfers):
        axes.plot([], [], "".join(_STYLES[route]), color="grey", label=f"{route.capitalize()} route")
    axes.set(
        xlabel="Crack length [mm]", ylabel="Largest K [MPa √m] for 1 GN m vertical moment", title="Transfer functions"
    )
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.legend(fontsize="small")
    return figure


def sea_response(assessment: VesselAssessment) -> Any:
    """The RAO and the long-term distribution of K, for the shortest crack under the loading that opens it most."""
    transfer = assessment.transfer
    points = transfer.K[0].reshape(len(transfer.load_cases), -1).T / MPA_SQRT_M
    seas = [each for each in assessment.loadings if isinstance(each, SeaLoading)]
    loading = max(seas, key=lambda each: each.standard_deviation(points).max())
    driver, response = points[loading.standard_deviation(points).argmax()], loading.response
    speed = response.states.speeds[response.states.probabilities.argmax()]
    figure, (left, right) = new_figure(1, 2, (11, 4.4))
    for heading in np.unique(response.states.headings)[:: -(-len(np.unique(response.states.headings)) // 8)]:
        rao = response.rao(loading.influence(driver), speed, [heading])[0]
        from_ahead = 90 < heading % 360 <= 270  # Dotted on top, a following sea shows where it equals a head sea.
        left.plot(
            response.frequencies, abs(rao), "-" if from_ahead else ":", zorder=3 - from_ahead, label=f"{heading:g}°"
        )
    left.set(xlabel="Wave frequency [rad/s]", ylabel="K [MPa √m] per m of wave amplitude")
    left.set(xlim=(0, min(2, response.frequencies[-1])), title=f"RAO at {speed / KNOT:.3g} kn")
    left.legend(title="Heading", fontsize="small")
    levels = np.geomspace(1e-1, 1e-12, 23)
    right.semilogy(response.amplitudes(loading.influence(driver), levels), levels, "k", label="All, with their phases")
    for name in loading.raos:
        alone = driver * (np.array(transfer.load_cases) == name)
        right.semilogy(response.amplitudes(loading.influence(alone), levels), levels, "--", label=literal(name))
    right.set(xlabel="Amplitude of K [MPa √m]", ylabel="Probability of exceedance in a cycle", title="Long term")
    right.legend(fontsize="small")
    place = literal(f"{loading.condition}, segment {loading.segment}")
    figure.suptitle(f"{series_label(transfer)}, {transfer.lengths[0]:g} mm long; {place}")
    return figure


def failure_probability(assessments: Sequence[VesselAssessment]) -> Any:
    """Of the shortest crack of each series, as the longer ones are the more likely to fail."""
    figure, panels = new_panels(len(assessments))
    for plot, assessment in zip(panels, assessments, strict=True):
        steel, probability, transfer = assessment.steel, assessment.probability[:, 0], assessment.transfer
        resistance = steel.assessment.resistance(steel.material)
        segments = list(dict.fromkeys(row.segment for row in assessment.loadings))
        toughness = int(resistance.K.argmax())
        ctod = resistance.ctod[toughness]
        for residual, level in enumerate(steel.assessment.residuals(steel.material)):
            worst = [
                max(
                    p[toughness, residual]
                    for p, row in zip(probability, assessment.loadings, strict=True)
                    if row.segment == segment
                )
                for segment in segments
            ]
            plot.semilogy(
                [literal(str(each)) for each in segments],
                np.maximum(worst, _LEAST_PROBABILITY),
                "o-",
                label=f"{level:.0f} MPa",
            )
        title = f"{series_label(transfer)}\n{transfer.lengths[0]:g} mm, CTOD {ctod:.3g} mm, {transfer.route}"
        plot.set(xlabel="Segment", ylabel="Failure probability in a life", ylim=(_LEAST_PROBABILITY / 3, 3))
        plot.set_title(title, fontsize="medium")
    figure.legend(
        *panels[0].get_legend_handles_labels(),
        title="Residual stress",
        loc="outside right center",
        fontsize="small",
    )
    figure.supxlabel(
        f"In the worse loading condition. Probabilities under {_LEAST_PROBABILITY:g} are drawn at that level.",
        fontsize="small",
    )
    return figure


def exceedance(assessments: Sequence[VesselAssessment]) -> Any:
    """Of the vertical wave moment, with a colour for each segment and a line style for each condition."""
    loadings = list(dict.fromkeys(each for assessment in assessments for each in assessment.loadings))
    segments = list(dict.fromkeys(each.segment for each in loadings))
    conditions = list(dict.fromkeys(each.condition for each in loadings))
    figure, axes = new_figure()
    levels = np.geomspace(1e-1, _LEAST_PROBABILITY, 45)
    for loading in loadings:
        amplitudes = loading.amplitudes(1.0 * np.equal(loading.load_cases, "vertical"), levels)
        line = _LINES[conditions.index(loading.condition) % len(_LINES)]
        axes.semilogy(amplitudes / MN_M, levels, line, color=f"C{segments.index(loading.segment)}")
    for number, segment in enumerate(segments):
        axes.plot([], [], color=f"C{number}", linewidth=4, label=literal(f"Segment {segment}"))
    for number, condition in enumerate(conditions):
        axes.plot([], [], _LINES[number % len(_LINES)], color="grey", label=literal(condition))
    axes.set(xlabel="Amplitude of the vertical moment [MN m]", ylabel="Probability of exceedance in a cycle")
    axes.set_xlim(left=0)
    figure.legend(loc="outside right upper", fontsize="small", frameon=False)
    return figure


def probability_by_length(assessments: Sequence[VesselAssessment], target: Target) -> Any:
    figure, panels = new_panels(len(assessments), extra=1.3)
    least = min(_LEAST_PROBABILITY, target.probability / 100)
    for axes, assessment in zip(panels, assessments, strict=True):
        transfer, worst = assessment.transfer, assessment.probabilities[target.span].max(axis=0)
        for (i, j), style in combination_styles(assessment).items():
            axes.semilogy(transfer.lengths, np.maximum(worst[:, i, j], least), **style)
        axes.axhline(target.probability, color="black", linewidth=1, label=f"Target, {target.probability:g}")
        axes.set(xlabel="Crack length [mm]", ylabel=f"Failure probability in a {target.span}")
        axes.set(
            xlim=(0, 1.05 * transfer.lengths[-1]), ylim=(max(min(worst.min(), target.probability / 10), least) / 3, 3)
        )
        axes.set_title(f"{series_label(transfer)}, {transfer.route}", fontsize="medium")
    figure.suptitle(f"Probabilities under {least:g} are drawn at that level", fontsize="small")
    one_legend(figure, panels)
    return figure


def combination_styles(assessment: VesselAssessment) -> dict[tuple[int, int], dict[str, Any]]:
    """A colour for each residual stress, and a line and a mark for each toughness, which may differ by location."""
    return {
        (i, j): {"color": f"C{j}", "linestyle": _LINES[i % 4], "marker": "osD^"[i % 4], "markersize": 4.5}
        | {"linewidth": 1, "label": f"CTOD {steel['ctod']:.3g} mm, residual {steel['residual']:.0f} MPa"}
        for (i, j), steel in assessment.steel.combinations()
    }


def series_label(transfer: TransferFunction) -> str:
    return literal(f"{transfer.crack.replace('_', ' ').capitalize()} crack, {transfer.location}")
