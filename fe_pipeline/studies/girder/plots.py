"""The girder's pictures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_pipeline.fatigue.long_term import Assessed, Damage, Statistics
from fe_pipeline.fem import shell_stresses
from fe_pipeline.geometry.panel import Opening
from fe_pipeline.plotting import Layer, Scene, new_figure
from fe_pipeline.plotting.figures import literal
from fe_pipeline.submodel.opening import EdgeStress
from fe_pipeline.units import Floats


def maps(
    x: Floats,
    z: Floats,
    statistics: Statistics,
    extreme_shear: Floats,
    damage: Damage,
    curve: str,
    openings: Sequence[Opening],
) -> Any:
    figure, rows = new_figure(4, size=(9, 8))
    fields = {
        "Range of nominal normal stress at 1e-8 [MPa]": statistics.extreme,
        "Range of nominal shear stress at 1e-8 [MPa]": extreme_shear,
        "Weibull shape of the normal stress": statistics.shape,
        f"Damage of the normal stress in {damage.years:g} years, {curve}": damage.mixed,
    }
    for axes, (title, values) in zip(rows, fields.items(), strict=True):
        shown = np.ma.masked_invalid(values.round(6))
        figure.colorbar(axes.pcolormesh(x / 1000, z / 1000, shown, shading="gouraud"), aspect=8, pad=0.02)
        for opening in openings:
            axes.fill(*opening.outline()[:, ::2].T / 1000, fill=False, edgecolor="white", linestyle=":")
        axes.set(title=literal(title), ylabel="z [m]")
        axes.grid(False)
    rows[-1].set_xlabel("From the aft bulkhead [m]")
    return figure


def damage_along(
    details: Sequence[Assessed], manholes: Sequence[Assessed], hot_spots: Sequence[Assessed], years: float
) -> Any:
    figure, axes = new_figure(size=(9, 4.8))
    for each in details:
        axes.plot(each.points[:, 0] / 1000, each.damage.mixed, label=literal(each.name))
    groups = [("manhole edges", "o", manholes)]
    for label, marker, group in groups + [(each.name, "s", [each]) for each in hot_spots]:
        if group:
            x, damage = np.transpose([(each.points[each.worst, 0], each.damage.mixed[each.worst]) for each in group])
            axes.plot(x / 1000, damage, marker, label=literal(label))
    axes.axhline(1, color="black", linewidth=1)
    axes.set(xlabel="From the aft bulkhead [m]", ylabel=f"Damage in {years:g} years", yscale="log")
    figure.legend(loc="outside right upper")
    return figure


def concentration(edge: EdgeStress, assessed: Assessed) -> Any:
    figure, (factors, damage) = new_figure(2, size=(7.5, 6))
    for case in ("normal", "shear"):
        factors.plot(edge.angles, edge.stress[:, edge.submodel.load_cases.index(case)], label=f"unit {case} stress")
    factors.set(title=literal(f"Along the edge of {assessed.name}"), ylabel="Signed concentration factor")
    factors.legend(loc="lower center", ncols=2)
    factors.margins(y=0.2)
    damage.plot(edge.angles, assessed.damage.mixed, color="C3")
    damage.set(xlabel="Angle from forward, through the top [deg]", ylabel=f"Damage in {assessed.damage.years:g} years")
    for axes in (factors, damage):
        axes.set(xlim=(0, 360), xticks=range(0, 361, 45))
    return figure


def submodel(edge: EdgeStress, name: str) -> Scene:
    model = edge.submodel
    shear = model.displacements[..., [model.load_cases.index("shear")]]
    principal = np.linalg.eigvalsh(shell_stresses(model.mesh, model.material, shear).membrane[..., 0])[:, -1].astype(
        float
    )
    layer = Layer(
        model.mesh.points, model.mesh.cells_by_name, principal, "Largest principal stress", colour_map="YlOrRd"
    )
    return Scene(f"The submodel of {name}, under unit shear stress", [layer], view=(0.25, -1.0, 0.12))
