"""A part-through flaw in a hull, grown in the handbook's plate under the stress that the hull has there.

A flaw is small beside the ship, so one solution gives the stress for every size and depth of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import InputError, blaming, leave_out, warn
from fe_pipeline.geometry.girder_stress import GirderStress
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.loads import Loading
from fe_pipeline.report import Table
from fe_pipeline.sif import handbook_routes
from fe_pipeline.sif.handbook import OutOfRange
from fe_pipeline.sif.handbook_site import HandbookSite
from fe_pipeline.sif.local_loading import as_loaded
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies import stages
from fe_pipeline.studies.cracked.hulls import shear_centre_of
from fe_pipeline.studies.flaw.reported import Plate
from fe_pipeline.studies.growth.hull import HullCrack
from fe_pipeline.studies.growth.site import HullDetail
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.units import MN_M, MPA_SQRT_M, Floats

_MODULI = {"vertical": "section_modulus", "horizontal": "horizontal_modulus", "torsion": "torsion_modulus"}
_SOURCES = {
    "analytic": "beam theory",
    "hybrid": "an uncracked shell submodel",
    "numeric": "the shell submodel round a solid model of the flaw",
}
_STAND_IN = 1.0, 0.5
"""The length, and the depth and ligament, of a flaw that only marks the place, in mm."""
_SHEARED, _UNLIKE, _BELOW = 0.3, 0.05, 0.97
_NEAR = 15.0
"""In thicknesses: other flaws within this are taken to have the crack's own stress, unremarked."""


@dataclass(frozen=True)
class HullPlate:
    """The `crack` that was laid into the hull, and the equivalent `case` of a handbook detail.

    `stress` (load cases, 3) is per unit load: membrane, bending of the front face, and shear. By the numeric route,
    `checked` is the largest K of the reported flaw per unit vertical moment: by finite elements, and by the handbook.
    """

    crack: HullCrack
    case: GrowthTables
    stress: Floats
    checked: tuple[float, float] | None

    @classmethod
    def of(cls, case: GrowthTables, loading: Loading | None) -> Self:
        """`loading` is that of the case's waves, if it has any."""
        detail = case.detail
        assert isinstance(detail, HullDetail) and case.hull is not None and case.material is not None
        size, bare = (case.crack.whole_length(False), case.crack.second), dict.fromkeys(detail.weld_features)
        if detail.route != "numeric":
            size, bare = _STAND_IN, bare | ({"ligament": _STAND_IN[1]} if detail.ligament else {})
        mesh = case.mesh or MeshOptions()
        crack = HullCrack(detail.replace(**bare), case.hull, case.material, mesh, size, size[0], case.load_cases)
        known, plate = _plate(crack, detail)
        case.model_copy(update={"detail": plate}).check_flaws()

        first = _transfer(case, crack, known)
        assert first.ligament_stress is not None
        whole = first.ligament_stress[0, :, :2] / crack.site.section.factors
        stress = np.column_stack([first.stress[0], whole[:, 1, 0], whole[:, 0, 2]])
        checked = None
        if detail.route == "numeric":
            plain = plate.replace(**dict.fromkeys(plate.weld_features))
            own = plain.transfer_function(size[0], {"load": stress[0, 0]}, {"load": stress[0, 1]}, depths=size[1])
            checked = float(abs(first.along_fronts("K")[0, 0]).max()), float(abs(own.along_fronts("K")).max())
        found = cls(crack, _equivalent(case, plate, crack.load_cases, stress, loading), stress, checked)
        found._name_gaps(loading)
        return found

    def fields(self) -> dict[str, Any]:
        """Its part of `results.json`."""
        rows = [
            {"load_case": name} | dict(zip(("membrane", "bending", "shear"), own, strict=True))
            for name, own in zip(self.crack.load_cases, self.stress.tolist(), strict=True)
        ]
        plate: Any = self.case.detail
        place = {key: value for key, value in self.crack.site.row().items() if key not in ("length", "ligament")}
        found = {"sites": [place | {"width": plate.width}], "stress_per_moment": rows}
        return found | (
            {"K_per_moment": dict(zip(("numeric", "handbook"), self.checked, strict=True))} if self.checked else {}
        )

    def summary(self) -> Iterator[str | Table]:
        rows = [
            [name, *(f"{each * 1000 * MN_M + 0.0:.2f}" for each in own)]
            for name, own in zip(self.crack.load_cases, self.stress, strict=True)
        ]
        title = f"The stress in {self.crack.site.member!r} for 1 GN m, from {_SOURCES[self.crack.detail.route]}"
        yield Table(title, ["MPa", "Membrane", "Bending", "Shear"], rows)
        if self.checked:
            solved, handbook = (each * 1000 * MN_M / MPA_SQRT_M for each in self.checked)
            yield (
                f"Under 1 GN m of hogging, the reported flaw has a K of {solved:.4g} MPa √m by finite elements, and "
                f"{handbook:.4g} by the handbook, with which it is grown."
            )

    def assumption(self) -> str:
        plate: Any = self.case.detail
        return (
            f"The flaw grows by the handbook, in a flat plate {plate.thickness:.4g} mm thick and {plate.width:.4g} mm "
            f"wide, under the hull's stress at its centre, with {self.case.load.bending_ratio:.3f} as much bending. "
            "Members that stand on the plate are left out."
        )

    def _name_gaps(self, loading: Loading | None) -> None:
        membrane, _, shear = (_size(loading, each) for each in self.stress.T)
        if shear > _SHEARED * membrane:
            leave_out(
                f"the shear at the flaw is {shear / membrane:.0%} of the normal stress, and the handbook has only K_I; "
                "turn the flaw square to the stress, or assess it in a vessel by the numeric route"
            )
        if self.checked and self.checked[1] < _BELOW * self.checked[0]:
            leave_out(
                f"the handbook's K is {1 - self.checked[1] / self.checked[0]:.0%} below that by finite elements; make "
                "that up with model_error.K, by the hybrid route"
            )
        site = self.crack.site
        if site.surroundings.curvature * site.placed.thickness > 1e-3:
            warn("the plating is curved across the flaw, and its bulging is left out; do not rely on the through stage")
        if far := [each.name for each in self.case.flaws if abs(each.position) > _NEAR * site.placed.thickness]:
            warn(f"{far[0]!r} is given the stress at the crack, though far from it; run it at its own position too")


def _plate(crack: HullCrack, detail: HullDetail) -> tuple[HandbookSite, Plate]:
    try:
        known = HandbookSite.of(crack.site)
    except OutOfRange as error:
        raise InputError(f"has no handbook solution, as {error.message}; move it", key="detail.position") from None
    assert isinstance(known.detail, Plate)
    own = {"width": min(known.detail.width, detail.panel_width or np.inf)} | detail.weld_features
    with blaming("detail"):
        return known, known.detail.replace(**own, **({"ligament": detail.ligament} if detail.ligament else {}))


def _transfer(case: GrowthTables, crack: HullCrack, known: HandbookSite) -> TransferFunction:
    """That of the crack that was laid, by its route."""
    if crack.detail.route == "numeric":
        return crack.first
    if crack.detail.route == "hybrid":
        found = handbook_routes.hybrid(known, crack.parent, partial(stages.stress_on_line, options=crack.mesh)).whole
        return as_loaded(found, crack.parent, crack.site)
    assert case.hull is not None and case.material is not None
    if isinstance(case.hull, DeckHull) or crack.site.detail:
        raise InputError('beam theory knows no deck and no detail; write "hybrid"', key="detail.route")
    hull = case.hull if isinstance(case.hull, Hull) else case.hull.hull()
    warping, x = case.load_cases.warping if case.load_cases else None, crack.site.placed.frame.origin[0]
    girder = GirderStress.of(hull, warping, case.material.poisson_ratio, x)
    try:
        return handbook_routes.analytic(known, girder).whole
    except OutOfRange as error:
        raise InputError(f'{error.message}; write "hybrid"', key="detail.route") from None


def _size(loading: Loading | None, values: Floats) -> float:
    """Of `values` (load cases) per unit load: in the waves, or else under the vertical moment."""
    return float(abs(values[0]) if loading is None else loading.standard_deviation(values))


def _equivalent(
    case: GrowthTables, plate: Plate, names: tuple[str, ...], stress: Floats, loading: Loading | None
) -> GrowthTables:
    """The plate has one share of bending: the waves', or the vertical moment's where that opens the flaw more."""
    membrane, bending, _ = stress.T
    if not _size(loading, membrane) > 0.05 * _size(loading, bending):
        message = "has no membrane stress to speak of under these loads, which the handbook's plate needs; move it"
        raise InputError(message, key="detail.position")
    side = 1 if 2 * getattr(plate, "ligament", 0) + case.crack.second <= plate.thickness else -1
    ratios = [bending[0] / membrane[0]] if abs(membrane[0]) > 0.05 * abs(bending[0]) else []
    if loading is not None:
        ratios.append(float(bending @ loading.covariance(membrane) / (membrane @ loading.covariance(membrane))))
    if np.ptp(ratios) > _UNLIKE:
        warn(
            f"the plate's bending is {ratios[0]:.2f} of its membrane stress under the vertical moment and "
            f"{ratios[1]:.2f} in the waves, and the worse counts for both; a vessel keeps them apart"
        )
    load, keys = case.load, dict[str, Any](bending_ratio=float(side * np.max(side * np.array(ratios))))
    for name, each in zip(names, membrane.tolist(), strict=True):
        if load.in_waves if name != "vertical" else load.in_moments:
            keys[_MODULI[name]] = 1 / (each or 1e-30)
    if load.rule_waves:
        keys["rule_waves"] = load.rule_waves.about(shear_centre_of(case.hull))
    hull = {"hull": None, "mesh": None, "load_cases": None}
    return case.model_copy(update=hull | {"detail": plate, "load": load.model_copy(update=keys)})
