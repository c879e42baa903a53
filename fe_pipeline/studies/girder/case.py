"""The girder's case file, and its analysis."""

import logging
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline import fatigue
from fe_pipeline.errors import InputError, blaming, leave_out, suggest
from fe_pipeline.fatigue.long_term import Assessed, SeaStresses
from fe_pipeline.geometry.bottom_girder import BottomGirder
from fe_pipeline.inputs.raos import RaoEntry
from fe_pipeline.inputs.raos.table import standard_name
from fe_pipeline.inputs.sea import Condition, SeaLoads
from fe_pipeline.inputs.sea.sea_loads import Name
from fe_pipeline.loads import ClosedFormResponses, Responses
from fe_pipeline.loads.bottom_pressure import WithBottomPressures
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.loads.usual import as_given
from fe_pipeline.materials import Material
from fe_pipeline.model import Model
from fe_pipeline.results import Case
from fe_pipeline.slips import warn_if_above
from fe_pipeline.structures.bottom_girder import GirderModels, HullSection
from fe_pipeline.studies.girder.result import GirderResult
from fe_pipeline.studies.girder.what_if import MOTIONS
from fe_pipeline.submodel.hot_spot import HotSpot, check_hot_spots, hot_spot_stresses
from fe_pipeline.units import Floats, Length, measured_in, quantity

_LOG = logging.getLogger(__name__)
_Factor = Annotated[float, Field(ge=-50, le=50, strict=True)]
_MAP = (25, 7)


class GirderCondition(Condition):
    """`cargo` is the mass on each area of the inner bottom, whose inertia acts on the girder."""

    cargo: Annotated[float, measured_in("tonne/mm**2"), Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _check_cargo(self) -> Self:
        if self.cargo > 1e-4:
            raise InputError("is over 100 t/m²; give it with its unit, as '13 t/m^2'", key="cargo")
        return self


class Detail(Model):
    """It may lie anywhere along the girder, at the height `level`. Its stress is scf_normal σx + scf_shear τxz."""

    name: Name
    level: Annotated[Length, Field(ge=0)]
    scf_normal: _Factor = 1.0
    scf_shear: _Factor = 0.0
    curve: fatigue.Curve | None = None


class GirderHotSpot(HotSpot):
    curve: fatigue.Curve | None = None


class GirderCase(SeaLoads, Case[GirderResult]):
    """`curve` serves the maps and whatever names none of its own; `manhole_curve` serves the manholes' edges.

    The middle of the girder is at the one segment, or else amidships.
    """

    kind: Literal["girder"] = "girder"
    girder: BottomGirder
    material: Material
    section: HullSection
    curve: fatigue.Curve
    manhole_curve: fatigue.Curve | None = None
    method: fatigue.SpectralMethod = "narrow_band"
    pressure_patches: Annotated[int, Field(ge=2, le=12, strict=True)] = 5
    conditions: tuple[GirderCondition, ...] = ()
    details: tuple[Detail, ...] = ()
    hot_spots: tuple[GirderHotSpot, ...] = ()

    @model_validator(mode="after")
    def _check_girder(self) -> Self:
        if len(self.segments) > 1:
            raise InputError("a girder lies in one segment; keep that at its middle", key="segments")
        if self.still_water or any(each.still_water for each in self.conditions):
            raise InputError("does not enter these S-N curves, which are of stress range; remove it", key="still_water")
        if self.ship:
            middle = (self.segments[0].position if self.segments else None) or self.ship.length / 2
            if min(middle, self.ship.length - middle) <= self.girder.length / 2:
                raise InputError(
                    "reaches beyond an end of the ship; shorten it or move its segment", key="girder.length"
                )
        for number, detail in enumerate(self.details, 1):
            if detail.level > self.girder.height:
                raise InputError(
                    f"is above the web's {self.girder.height:g} mm; lower it", key=f"details[{number}].level"
                )
            if detail.name in [earlier.name for earlier in self.details[: number - 1]]:
                raise InputError(f"{detail.name!r} is taken; choose another", key=f"details[{number}].name")
        return self

    def warn_of_slips(self, key: str) -> None:
        if self.ship:
            warn_if_above("mm", {"section.offset": abs(self.section.offset), "half the breadth": self.ship.breadth / 2})
            warn_if_above("mm", {"section.neutral_axis": self.section.neutral_axis, "ship.depth": self.ship.depth})

    def models(self) -> GirderModels:
        return GirderModels(self.girder, self.material, self.pressure_patches)

    def stresses(self) -> SeaStresses:
        """The sea loads, and what each does to the girder."""
        loads = self.compute()
        if len({each.segment for each in loads}) > 1:
            raise InputError("the RAOs are of several segments; name the girder's in [[segments]]", key="segments")
        return SeaStresses(loads, tuple(map(self._mix, loads)), self.method)

    def analyse(self) -> GirderResult:
        sea, models, girder = self.stresses(), self.models(), self.girder
        check_hot_spots(girder.structure(), self.hot_spots)
        _LOG.info("Solving the girder's unit loads")
        spots = hot_spot_stresses(models.pierced, self.hot_spots, models.edge_loads)
        x, z = np.linspace(0, girder.length, _MAP[0]), np.linspace(0, girder.height, _MAP[1])
        normal, shear = models.nominal(x, z)

        def assessed(
            name: str, points: Floats, unit: Floats, own: fatigue.SNCurve | None, thickness: float
        ) -> Assessed:
            return Assessed.of(sea, name, points, unit, _in_plate(own or self.curve, thickness))

        details = []
        for detail in self.details:
            along, across = models.nominal(x, np.array([detail.level]))
            unit = detail.scf_normal * along[0] + detail.scf_shear * across[0]
            points = np.stack(np.broadcast_arrays(x, 0.0, detail.level), axis=1)
            details.append(assessed(detail.name, points, unit, detail.curve, girder.thickness))
        _LOG.info("Submodels of %d manholes", len(girder.openings()))
        edges = models.manholes()
        _LOG.info("Long-term stress and damage")
        curve = _in_plate(self.curve, girder.thickness)
        return GirderResult(
            models=models,
            sea=sea,
            x=x,
            z=z,
            normal=normal,
            shear=shear,
            curve=curve,
            statistics=sea.statistics(normal, curve),
            extreme_shear=sea.extremes(shear),
            damage=sea.damage(normal, curve),
            details=tuple(details),
            manholes=tuple(
                (edge, assessed(f"manhole {number}", edge.points, edge.stress, self.manhole_curve, girder.thickness))
                for number, edge in enumerate(edges, 1)
            ),
            hot_spots=tuple(
                (spot, assessed(given.name, spot.surfaces, spot.stress, given.curve, spot.thickness))
                for spot, given in zip(spots, self.hot_spots, strict=True)
            ),
        )

    def _raos(
        self, condition: Condition, entries: list[RaoEntry], segment: int | str, position: float | None
    ) -> Responses:
        found, models = super()._raos(condition, entries, segment, position), self.models()
        if not isinstance(found, ClosedFormResponses):
            return found
        positions = found.position - self.girder.length / 2 + models.stations
        return WithBottomPressures(found, dict(zip(models.pressures, positions.tolist(), strict=True)))

    def _mix(self, loads: SegmentLoads) -> dict[str, Floats]:
        """How much of each unit load case a unit of each sea load is."""
        models, section, units = self.models(), self.section, loads.response.raos.units
        case, mix = models.unit_cases, models.hull_girder_mix(section)
        if cargo := next((each.cargo for each in self.conditions if each.name == loads.condition), 0.0):
            mix["vertical_acceleration"] = cargo * case["cargo"]
        if any(name in units for name in models.pressures):
            mix |= {name: case[name] for name in models.pressures}
        else:
            leave_out(
                f"the RAOs have no 'pressure_1' to {models.pressures[-1]!r}, so sea pressure is left out; add them"
            )
        for name in mix:
            if name not in units or (name in models.pressures and units[name] != "MPa"):
                what = "pressure" if name in models.pressures else "load"
                message = (
                    f"has no {what} {name!r} in the condition {loads.condition!r}, and the girder needs it; add it"
                )
                raise InputError(message, key="response.rao")
        for key, coefficients in (("normal", section.normal), ("shear", section.shear)):
            for written, value in coefficients.items():
                with blaming(f"section.{key}.{written}"):
                    if (name := standard_name(written)) not in units:
                        raise InputError(f"is not a load that has an RAO; {suggest(written, units)}")
                    mix[name] = mix.get(name, 0) + quantity(value, f"MPa/({units[name]})") * case[key]
        unused = [name for name in units if name not in (*mix, *MOTIONS)]
        if unused and not isinstance(as_given(loads.response.raos), WithBottomPressures):
            leave_out(
                f"the RAOs of {', '.join(map(repr, unused))} do not stress the girder; give their effect in [section]"
            )
        return mix


def _in_plate(curve: fatigue.SNCurve, thickness: float) -> fatigue.SNCurve:
    """With the plate's thickness, if the curve has a thickness effect and was given none."""
    has_effect = isinstance(curve, fatigue.DnvRpC203) or curve.thickness_exponent is not None
    return curve.replace(thickness=thickness) if has_effect and curve.thickness is None else curve
