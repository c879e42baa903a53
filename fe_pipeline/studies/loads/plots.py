"""The figures of a `loads` case."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_pipeline.loads import RuleLoads
from fe_pipeline.loads.rao import KNOT
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.plotting.figures import literal, new_figure
from fe_pipeline.studies.loads.distribution import Distribution, Envelopes
from fe_pipeline.units import MN_M

_WIDE = (11.0, 4.6)
_MOST_HEADINGS = 7


def exceedance(head: Distribution, others: Sequence[Distribution]) -> Any:
    """Beside the governing curve and its fits: the same load in each condition, and in the other segments."""
    figure, axes = new_figure()
    unit, size = head.shown
    levels = np.geomspace(0.5, min(*head.levels, head.design_exceedance, 1e-12), 40)
    for each in others:
        if each is not head and (each.segment == head.segment or each.condition == head.condition):
            label = literal(str(each.condition) if each.segment == head.segment else f"segment {each.segment}")
            style = "-." if each.segment == head.segment else "-"
            axes.semilogy(each.long_term.amplitude(levels) / size, levels, style, linewidth=1.1, label=label)
    label = literal(f"segment {head.segment}, {head.condition or 'all conditions'}")
    axes.semilogy(head.long_term.amplitude(levels) / size, levels, "k", linewidth=2, label=label)
    axes.plot(head.amplitudes / size, head.levels, "ko", markersize=4)
    if head.fits:
        one, two = head.fits
        axes.plot(one.amplitude(levels) / size, levels, "--", color="grey", label=f"Weibull, shape {one.shape:.2f}")
        axes.plot(two.amplitude(levels) / size, levels, ":", color="grey", label="Weibull in two segments")
    axes.set(xlabel=f"Amplitude [{unit}]", ylabel="Probability of exceedance a cycle", xlim=(0, None))
    axes.set_title(literal(f"Long-term {head.title}"))
    axes.legend()
    return figure


def _leading(head: Distribution) -> tuple[SegmentLoads, int]:
    """The condition and the state in it that contribute most."""
    state = int(np.argmax(head.contributions))
    for loads in head.loads:
        if state < len(loads.response.states.heights):
            break
        state -= len(loads.response.states.heights)
    return loads, state


def spectra(head: Distribution) -> Any:
    figure, (waves, response) = new_figure(1, 2, _WIDE)
    (loads, state), (unit, size) = _leading(head), head.shown
    sea, states = loads.response, loads.response.states
    climate, worst = sea.climate, states.sea_states[state]
    frequencies = np.linspace(
        0.05, 4 * np.pi / climate.peak_periods[[worst, np.argmax(climate.probabilities)]].min(), 400
    )
    densities = climate.spectra(frequencies)
    for index, name in ((worst, "Contributes most"), (np.argmax(climate.probabilities), "Commonest")):
        label = f"{name}: Hs {climate.heights[index]:g} m, Tp {climate.peak_periods[index]:.1f} s"
        waves.plot(frequencies, densities[index] / climate.heights[index].clip(1e-9) ** 2, label=label)
    waves.set(title="Wave spectra", xlabel="Wave frequency [rad/s]", ylabel="S / Hs² [s]")
    waves.set_ylim(0, 1.2 * waves.get_ylim()[1])
    waves.legend()

    met, variances = sea.spectrum(head.influence, state)
    order = np.argsort(met)
    reached = np.cumsum(variances[order]) / size**2
    edges = np.linspace(0, 1.3 * met[order][np.searchsorted(reached, 0.995 * reached[-1])], 41)
    density = np.diff(np.interp(edges, met[order], reached - variances[order] / size**2 / 2)) / np.diff(edges)
    response.stairs(density, edges, fill=True, alpha=0.6)
    sailing = f"{states.speeds[state] / KNOT:.3g} kn, heading {states.headings[state]:g}°"
    response.set(xlabel="Encounter frequency [rad/s]", ylabel=f"Spectral density [({unit})² s]")
    response.set_title(
        literal(f"{head.title.capitalize()} in the sea that contributes most\n{loads.condition}, {sailing}")
    )
    return figure


def raos(head: Distribution) -> Any:
    figure, (amplitude, phase) = new_figure(2, 1, (7.5, 6.0))
    (loads, state), (unit, size) = _leading(head), head.shown
    sea, speed = loads.response, loads.response.states.speeds[state]
    headings = np.unique(sea.states.headings)
    headings = headings[headings <= 180] if headings.min() <= 180 else headings
    headings = headings[:: -int(np.ceil(len(headings) / _MOST_HEADINGS))]
    values = sea.rao(head.influence, speed, headings) / size
    matters = np.abs(values) > 0.02 * np.abs(values).max()
    for heading, row, shown in zip(headings, values, matters, strict=True):
        amplitude.plot(sea.frequencies, np.abs(row), "--" if heading < 90 else "-", label=f"{heading:g}°")
        phase.plot(sea.frequencies[shown], np.angle(row[shown] * np.exp(-1e-6j), deg=True), ".", markersize=3)
    limits = (0, 1.05 * sea.frequencies[matters.any(axis=0)].max(initial=0.5))
    amplitude.set(ylabel=f"Amplitude [{unit} per m]", xlim=limits, ylim=(0, None))
    amplitude.set_title(
        literal(f"RAO of {head.title}: segment {head.segment}, {loads.condition}, {speed / KNOT:.3g} kn")
    )
    amplitude.legend(title="Heading (180° is head sea)", ncols=2)
    phase.set(xlabel="Wave frequency [rad/s]", ylabel="Phase lead [deg]", xlim=limits, ylim=(-195, 195))
    phase.set_yticks(range(-180, 181, 90))
    return figure


def contributions(head: Distribution) -> Any:
    figure, (seas, compass) = new_figure(1, 2, _WIDE)
    states, shares = head.shares_by("heights", "peak_periods")
    marks = seas.scatter(
        *states[::-1, ::-1].T, c=100 * shares[::-1], s=70, marker="s", cmap="YlOrRd", vmin=0, edgecolors="0.8"
    )
    figure.colorbar(marks, ax=seas, label="Share [%]")
    seas.set(xlabel="Peak period Tp [s]", ylabel="Significant height Hs [m]")
    headings, shares = head.shares_by("headings")
    compass.bar(headings[:, 0], 100 * shares, width=0.8 * np.diff(np.sort(headings[:, 0])).min(initial=30))
    compass.set(xlabel="Heading [deg] (180 is head sea)", ylabel="Share [%]", xticks=range(0, 361, 45))
    figure.suptitle(literal(f"Where the {head.title} at an exceedance of {head.design_exceedance:g} comes from"))
    return figure


def envelopes(conditions: Sequence[Envelopes]) -> Any:
    figure, axes = new_figure(size=(7.5, 6.0))
    for each in conditions:
        name = literal(each.loads.condition)
        (line,) = axes.plot(each.phased.horizontal / MN_M, each.phased.vertical / MN_M, label=f"{name}: with phases")
        for across, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            label = f"{name}: SSC-430 eq. 3.9" if across == up == 1 else None
            points = (across * each.peaks.horizontal / MN_M, up * each.peaks.vertical / MN_M)
            axes.plot(*points, "--", color=line.get_color(), label=label)
    axes.set(xlabel="Horizontal wave moment [MN m]", ylabel="Vertical wave moment [MN m]")
    first = conditions[0]
    axes.set_title(
        literal(f"Moment envelopes of segment {first.loads.segment} at an exceedance of {first.exceedance:g}")
    )
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def along_hull(distributions: Sequence[Distribution], rules: Sequence[RuleLoads]) -> Any:
    figure, (moment, shear) = new_figure(1, 2, _WIDE)
    panels = (
        (moment, "vertical", "wave_hogging", "wave_sagging", MN_M, "Vertical wave moment [MN m], hogging positive"),
        (shear, "vertical_shear", "positive_shear", "negative_shear", 1e6, "Vertical wave shear [MN]"),
    )
    for axes, name, upper, lower, size, label in panels:
        for index, rule in enumerate(rules):
            if getattr(rule, upper) is not None:
                axes.plot(rule.positions / 1000, getattr(rule, upper) / size, f"C{index}", label=rule.rule)
                axes.plot(rule.positions / 1000, getattr(rule, lower) / size, f"C{index}")
        placed = [d for d in distributions if d.name == name and d.condition and d.loads[0].position is not None]
        for index, condition in enumerate(dict.fromkeys(each.condition for each in placed), len(rules)):
            points = np.array([(d.loads[0].position, d.design_amplitude) for d in placed if d.condition == condition])
            text = literal(f"{condition}, at {placed[0].design_exceedance:g}")
            axes.plot(
                np.tile(points[:, 0], 2) / 1000, np.r_[points[:, 1], -points[:, 1]] / size, f"C{index}o", label=text
            )
        axes.set(xlabel="From the aft end [m]", ylabel=label)
        if axes.lines:
            axes.legend(loc="center", fontsize="small")
    return figure
