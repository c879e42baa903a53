"""The pictures of a `flaw` case."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fe_pipeline.failure.curves import TITLES
from fe_pipeline.failure.ligament import ligament_of, reference_stress
from fe_pipeline.failure.verdicts import Index, LoadedCrack, Verdict
from fe_pipeline.plotting import new_figure
from fe_pipeline.units import MPA_SQRT_M, Floats

_MOST_CURVES = 20


def diagram(crack: LoadedCrack, verdicts: Mapping[Index, Verdict], worst: Index) -> Any:
    """The curve, every assessment point, and the worst one's paths as its crack grows and as its load rises."""
    figure, axes = new_figure(size=(7.5, 5.8))
    verdict, length = verdicts[worst], crack.present.lengths[0]
    Lr, Kr = crack.curve(worst)
    axes.fill_between(Lr, Kr, color="tab:green", alpha=0.08)
    axes.plot(Lr, Kr, color="black", label="Assessment curve")
    axes.plot(*crack.growth_path(worst, _lengths(crack, verdicts, 300)), color="tab:blue", label="Growing crack")
    if 0 < verdict.safety_margin < np.inf:
        path = crack.load_path(worst, np.linspace(0, max(verdict.safety_margin, 1), 200))
        axes.plot(*path, "--", color="tab:orange", label=f"Rising load, margin {verdict.safety_margin:.3g}")
    if verdict.critical_length and verdict.critical_length_bound == "exact":
        point = crack.growth_path(worst, np.array([verdict.critical_length]))
        axes.plot(*point, "s", color="tab:blue", label=f"Critical length, {verdict.critical_length:.4g} mm")
    others = [(each.Lr, each.Kr) for index, each in verdicts.items() if index != worst]
    if others:
        axes.plot(*np.transpose(others), "o", color="grey", mfc="none", label="Other toughness or residual stress")
    colour, word = ("tab:green", "acceptable") if verdict.acceptable else ("tab:red", "not acceptable")
    label = f"{length:.4g} mm crack: {word}"
    axes.plot(verdict.Lr, verdict.Kr, "o", color=colour, mec="black", markersize=9, label=label)
    axes.set(xlim=(0, 1.12 * max(Lr[-1], verdict.Lr)), ylim=(0, 1.15 * max(1, verdict.Kr)))
    axes.set(xlabel="Load ratio Lr", ylabel="Fracture ratio Kr")
    axes.set_title(f"{TITLES[crack.assessment.curve]}\n{_conditions(verdict)}", fontsize=11)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def margin_against_length(crack: LoadedCrack, verdicts: Mapping[Index, Verdict], worst: Index) -> Any:
    """The factor on the load that reaches the curve, against crack length, for every combination or a spread."""
    ranked = sorted(verdicts, key=lambda index: (index != worst, verdicts[index].safety_margin))
    shown = sorted({ranked[round(place)] for place in np.linspace(0, len(ranked) - 1, _MOST_CURVES)})
    figure, axes = new_figure(size=(7.5, 4.8 + 0.11 * len(shown)))
    lengths, every = _lengths(crack, verdicts, 300), len(shown) == len(verdicts)
    for number, (index, margins) in enumerate(zip(shown, crack.margins(lengths, shown).T, strict=True)):
        i, j = index if every else divmod(number, 10)
        style = {"color": f"C{j}", "linestyle": ("-", "--", "-.", ":")[i % 4], "linewidth": 1.3 + (index == worst)}
        axes.plot(lengths, margins, label=_conditions(verdicts[index]), **style)
    axes.axhline(1, color="black", linewidth=1)
    axes.axvline(crack.present.lengths[0], color="grey", linewidth=1, label="This crack")
    axes.set(xlabel="Crack length [mm]", ylabel="Safety margin on the load", xlim=(0, None), ylim=(0, None))
    some = "" if every else f"\n{len(shown)} of the {len(verdicts):,} combinations, from the least margin to the most"
    axes.set_title(f"A crack is tolerable until its margin first falls to 1{some}", fontsize=11)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    return figure


def transfer_function(crack: LoadedCrack, verdicts: Mapping[Index, Verdict], worst: Index) -> Any:
    """The largest K on any front, and the reference stress, against crack length."""
    figure, (left, right) = new_figure(1, 2, (10, 4.2))
    grown = crack.growing.at(_lengths(crack, verdicts, 200))
    for label, shares in (("Load", crack.direction), ("Steady load", crack.steady)):
        if shares:
            left.plot(grown.lengths, abs(crack.combined(grown.K, shares)).max(axis=(1, 2)) / MPA_SQRT_M, label=label)
            right.plot(grown.lengths, reference_stress(crack.combined(ligament_of(grown), shares)))
    if residual := verdicts[worst].residual:
        K = residual * grown.K_residual.max(axis=(1, 2)) / MPA_SQRT_M
        left.plot(grown.lengths, K, "C2", label=f"Residual stress, {residual:.4g} MPa, before any relief")
    for axes, label in ((left, "Largest K_I [MPa √m]"), (right, "Reference stress [MPa]")):
        axes.axvline(crack.present.lengths[0], color="grey", linewidth=1, label="This crack" if axes is left else None)
        axes.set(xlabel="Crack length [mm]", ylabel=label, xlim=(0, None), ylim=(0, 1.08 * axes.get_ylim()[1]))
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _lengths(crack: LoadedCrack, verdicts: Mapping[Index, Verdict], count: int) -> Floats:
    """From the shortest crack to somewhat beyond the present and the critical ones, closer where they are short."""
    shortest, longest = crack.growing.lengths.min(), crack.growing.lengths.max()
    reach = 1.5 * max(crack.present.lengths[0], *(each.critical_length for each in verdicts.values()))
    return shortest + (min(reach, longest) - shortest) * np.linspace(0, 1, count) ** 2


def _conditions(verdict: Verdict) -> str:
    temperature = "" if np.isnan(verdict.temperature) else f" at {verdict.temperature:g} °C"
    return f"CTOD {verdict.ctod:.3g} mm{temperature}, residual stress {verdict.residual:.4g} MPa"
