"""A `vessel` case, and the stages of its analysis: global model, transfer functions, assessment."""

import logging
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, suggest, warn
from fe_pipeline.failure import Criteria, Target
from fe_pipeline.failure.arrest import Arrest
from fe_pipeline.geometry.crack_series import AnyCracks, ThroughCracks
from fe_pipeline.geometry.girder_stress import GirderStress
from fe_pipeline.geometry.hull import GirderSection, Hull
from fe_pipeline.geometry.space import X
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.inputs.local_loads import LocalLoads
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import Loading
from fe_pipeline.rehearsal import before_slow_work
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.sif.factors import Method
from fe_pipeline.sif.handbook_routes import Series
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.refinement import Tolerance
from fe_pipeline.sif.site import Site
from fe_pipeline.studies import stages
from fe_pipeline.studies.cracked.hulls import AnyHull, HullModel, moments_of, shear_centre_of
from fe_pipeline.studies.cracked.layout import Layout, longest, series_by_location, series_checks
from fe_pipeline.studies.curve_files import CaseAssessment, CaseMaterial
from fe_pipeline.studies.flaw.inputs import TabulatedConcentration
from fe_pipeline.studies.flaw.reported import warn_of_idle_shape
from fe_pipeline.studies.vessel.arrest import Arrests
from fe_pipeline.studies.vessel.assessment import VesselAssessment, VesselLengths
from fe_pipeline.studies.vessel.load_cases import LoadCases
from fe_pipeline.studies.vessel.loads import (
    RuleWaveLoads,
    TableLoads,
    VesselLoads,
    loadings,
    local_cases,
    name_idle_loads,
)
from fe_pipeline.studies.vessel.maps import FatigueMap, FlawMap, MapInputs
from fe_pipeline.studies.vessel.omissions import name_omissions
from fe_pipeline.studies.vessel.places import ComponentLocation, HullLocation, Place
from fe_pipeline.studies.vessel.result import VesselResult
from fe_pipeline.studies.vessel.routes import (
    Transfers,
    analytic_route,
    hot_spots_of,
    hybrid_route,
    numeric_route,
    tabulated_route,
)
from fe_pipeline.studies.vessel.sections import Sections
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.hot_spot import HotSpot, check_hot_spots
from fe_pipeline.submodel.hull_stress import HullStress
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel

_LOG = logging.getLogger(__name__)


class VesselCase(Case[VesselResult]):
    """Every series of `cracks` is tried at its `locations` by each route, and assessed under all the `loads`.

    The ship is a `hull` or, for the analytic route alone, a table of `sections`. `analyse` is `global_model`, then
    `transfers`, then `assess`. Only the last depends on the loads, the toughness and the target.
    """

    kind: Literal["vessel"] = "vessel"
    routes: tuple[Literal["analytic", "hybrid", "numeric"], ...] = Field(default=("numeric",), min_length=1)
    material: CaseMaterial
    hull: AnyHull | None = None
    sections: Sections | None = None
    locations: tuple[Place, ...] = ()
    cracks: tuple[AnyCracks, ...] = ()
    hot_spots: tuple[HotSpot, ...] = ()
    load_cases: LoadCases = LoadCases()
    loads: VesselLoads
    local_loads: LocalLoads | None = None
    assessment: CaseAssessment
    target: Target = Target()
    arrest: Arrest | None = None
    map: FlawMap | None = None
    fatigue: FatigueMap | None = None
    mesh: MeshOptions = MeshOptions()
    method: Method = "displacement_correlation"
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.hull is None) == (self.sections is None):
            raise InputError("give either [hull] or [sections]", key="hull")
        if not self.cracks and (self.locations or not (self.map or self.fatigue or self.hot_spots)):
            raise InputError("this is required; add it", key="cracks")
        if self.hull and self.cracks and not self.locations:
            raise InputError("this is required; add it", key="locations")
        for number, location in enumerate(self.locations, 1):
            if isinstance(location, HullLocation) == (self.hull is None):
                needed = "a position on the hull" if self.hull else "a frame_type and a component of the sections"
                raise InputError(f"needs {needed}; give that instead", key=f"locations[{number}]")
        if self.fatigue and not isinstance(self.loads, SeaLoads):
            raise InputError("needs the stress's RAOs; give sea loads in place of the table", key="fatigue")
        self._check_corrosion()
        if self.sections:
            self._check_without_hull()
        if self.locations:
            series_by_location([location.name for location in self.locations], self.cracks)
        return self

    def _check_without_hull(self) -> None:
        if set(self.routes) != {"analytic"}:
            raise InputError('a table of sections has no finite elements; write ["analytic"]', key="routes")
        for key in ("map", "fatigue", "hot_spots", "load_cases", "local_loads"):
            if getattr(self, key) not in (None, (), LoadCases()):
                raise InputError("needs finite elements; remove it, or give a [hull]", key=key)
        for number, cracks in enumerate(self.cracks, 1):
            if cracks.type not in ("through", "edge"):
                raise InputError(
                    'a component takes "through" or "edge"; or give a [hull]', key=f"cracks[{number}].type"
                )
            if cracks.direction:
                raise InputError(
                    "a component has no axes; remove it, or give a [hull]", key=f"cracks[{number}].direction"
                )

    @cached_property
    def _model(self) -> HullModel:
        if self.hull is None:
            raise InputError("this needs a [hull]; add it", key="hull")
        return HullModel.of(self.hull, self._of_kind(HullLocation), longest(self.cracks), self.mesh)

    @cached_property
    def _local(self) -> LocalCases | None:
        return local_cases(self.local_loads, self.loads) if self.local_loads else None

    @cached_property
    def _fluids(self) -> dict[str, FluidLoad]:
        return self._model.fluid_loads(self._local) if self._local else {}

    def plated_hull(self) -> Hull:
        if isinstance(self.hull, DeckHull):
            raise InputError(
                "has no section for beam theory or a panel's width; take 'analytic' out of routes, and give any map "
                "its panel_width",
                key="hull.deck",
            )
        if self.hull is None:
            raise InputError("this needs a [hull]; add it", key="hull")
        return self.hull if isinstance(self.hull, Hull) else self.hull.hull()

    def structure(self) -> Structure:
        return self._model.structure

    def places(self) -> Sequence[HullLocation | ComponentLocation]:
        """The locations, with whatever a table of sections adds to them."""
        if self.sections is None:
            return self.locations
        return [member.location for member in self.sections.members(self._of_kind(ComponentLocation))]

    def _of_kind(self, kind: type[Any]) -> list[Any]:
        return [location for location in self.locations if isinstance(location, kind)]

    def sites(self, only: tuple[str, int] | None = None) -> list[Site]:
        """Every crack in the hull, by location, series and length. Raises `InputError` for one that does not fit.

        `only` picks one location's name and one series' number.
        """
        if self.hull is None:
            return []
        layout = Layout(self.structure(), X, self._model.options if "numeric" in self.routes else None)
        return list(layout.sites(self._of_kind(HullLocation), self.cracks, only))

    def loadings(self) -> tuple[Loading, ...]:
        """The loads on each segment in each loading condition."""
        centre = shear_centre_of(self.hull) if isinstance(self.loads, RuleWaveLoads) else None
        found = loadings(
            self.loads, tuple(self._load_units()), self.load_cases.local, self.load_cases.girder, centre, self._local
        )
        if self.sections and isinstance(self.loads, TableLoads) and "horizontal" in found[0].unused:
            message = "has horizontal moments, and the components have no y; add that column"
            raise InputError(message, key="loads.exceedance")
        if self.target.span not in found[0].spans:
            needed = "voyage" if self.target.span == "voyage" else "life"
            raise InputError(f"needs the duration of a {needed}; add `{needed}` to the loads", key="target.span")
        return found

    def _load_units(self) -> dict[str, str]:
        units = self.load_cases.units_beside(self._local.units if self._local else {})
        if self.sections and np.isnan(self.sections.frame_types()[0].section().horizontal_inertia):
            del units["horizontal"]
        if self.hull and "horizontal" not in moments_of(self.hull):
            del units["horizontal"]
        return units

    def warn_of_slips(self, key: str) -> None:
        for number, place in enumerate(self.locations, 1):
            warn_of_idle_shape(place, f"locations[{number}]", self.assessment)
        if self.hull and self.loads.ship:
            table = "loads.rule_waves" if isinstance(self.loads, RuleWaveLoads) else "loads"
            self.loads.ship.warn_of_hull(f"{table}.ship", self._model.size)
        if self.sections and self.loads.ship:
            self.sections.warn_of_ship("loads.ship", self.loads.ship)
        if self.sections:
            members = self.sections.members(self._of_kind(ComponentLocation))
            self.assessment.warn_of_plate(max(each.component.plate_thickness for each in members), through=True)

    @property
    def names_grades(self) -> bool:
        """Whether any location takes its own steel from a database."""
        return any(each.steel for each in self.places())

    def checks(self) -> Sequence[Callable[[], object]]:
        each_crack = series_checks(self._of_kind(HullLocation), self.cracks, self.sites)
        return [lambda: self._judging(self.loadings()), lambda: self._fluids, *each_crack]

    def analyse(self) -> VesselResult:
        # Whatever can be wrong with the input is found before the first solve.
        loads, sites = self.loadings(), self.sites()
        self._judging(loads)
        self._check_requests()
        for site in sites:
            self.assessment.warn_of_plate(site.placed.thickness, through=site.depth is None)
        before_slow_work()
        result = self._assessed(self.transfers(self.global_model(sites), sites), loads)
        if result.failures:
            raise Unfinished(
                f"{len(result.failures)} of the cracks were not solved, first {result.failures[0]}", result
            )
        return result

    def _check_requests(self) -> None:
        """What the later stages would refuse only once the global model is solved."""
        if self.hull:
            self.load_cases.check_on(self.hull)
        _ = self._fluids
        if self.hot_spots:
            check_hot_spots(self.structure(), self.hot_spots)
        if self.hull and "analytic" in self.routes and self.cracks:
            self.plated_hull()
        if self.map:
            self._panel_width(self.map)
        if self.fatigue:
            self.fatigue.thickness_factors(np.array([panel.thickness for panel in self.structure().panels]))

    def global_model(self, sites: Sequence[Site] | None = None) -> GlobalModel | None:
        """The first stage. It is None where nothing needs finite elements."""
        solved = set(self.routes) != {"analytic"} and bool(self.cracks)
        if not (solved or self.map or self.fatigue or self.hot_spots):
            return None
        sites = (self.sites() if sites is None else sites) if solved else []
        loads = self.load_cases.on(self.structure(), self._fluids)
        return self._model.solve(self.material, sites, {name: loads[name] for name in self._load_units()})

    def transfers(self, parent: GlobalModel | None, sites: Sequence[Site] | None = None) -> Transfers:
        """The second stage: the transfer functions by each route, and the stress field for the maps."""
        if self.sections:
            members = self.sections.members(self._of_kind(ComponentLocation))
            tried = series_by_location([member.location.name for member in members], self.cracks)
            found, asked = tabulated_route(self.sections, members, tried, bool(self.locations))
            return Transfers(self._load_units(), found, tabulated=asked)
        sites = self.sites() if sites is None else sites
        series: list[Series] = []
        solutions: list[CrackSolution] = []
        failures: list[str] = []
        if "analytic" in self.routes:
            factors = {each.name: each.factor for each in self.locations if each.concentration}
            stress = GirderStress.of(self.plated_hull(), self.load_cases.warping, self.material.poisson_ratio)
            series += analytic_route(
                sites,
                self.plated_hull(),
                factors,
                stress,
                self.material.youngs_modulus,
                fluids=self._fluids,
                poisson_ratio=self.material.poisson_ratio,
            )
        if parent is None:
            return Transfers(self._load_units(), tuple(series), sites=tuple(sites))
        if "hybrid" in self.routes:
            series += hybrid_route(parent, sites, failures, self._model.options)
        if "numeric" in self.routes:
            outcomes = stages.solve_cracks(parent, sites, self._model.options, self.method, self.tolerance)
            numeric, solutions = numeric_route(parent, sites, outcomes, failures)
            series += numeric
        field, spots = HullStress.of(parent), hot_spots_of(parent, self.hot_spots)
        return Transfers(
            self._load_units(), tuple(series), field, parent, tuple(solutions), tuple(failures), spots, tuple(sites)
        )

    def assess(self, transfers: Transfers, loads: Sequence[Loading] | None = None) -> VesselResult:
        """The last stage. The transfers may be those of another case that has the same structure and cracks."""
        return self._recorded(lambda: self._assessed(transfers, loads or self.loadings()))

    def _assessed(self, transfers: Transfers, loads: Sequence[Loading]) -> VesselResult:
        _LOG.info("Assessing")
        judging, common = self._judging(loads), Criteria(self.material, self.assessment)
        self._warn_of_gaps()
        name_idle_loads(loads, self.load_cases.girder)
        name_omissions(transfers, loads)
        if self._local:
            self._local.name_gaps()
        asked = [series.asked for series in transfers.series if series.asked]
        whole = [series.whole for series in transfers.series]
        if isinstance(self.loads, RuleWaveLoads):
            opening = [each.K[0, 0].mean() for each in whole] + [-1, 1] * bool(self.map)
            self.loads.rule_waves.name_gaps("loads", self.loads.whipping, opening)
        maps = None
        if transfers.stress and (self.map or self.fatigue):
            width = self._panel_width(self.map) if self.map else 0.0
            maps = MapInputs(transfers.stress, self.map, self.fatigue, common, loads, self.target, width)
        lengths = tuple(VesselLengths.of(each, *judging[each.location], self.target) for each in whole)
        result = VesselResult(
            transfers=transfers,
            locations=tuple(self._of_kind(HullLocation)),
            sections=self._girder_sections(),
            target=self.target,
            assessments=tuple(VesselAssessment.of(each, *judging[each.location]) for each in asked),
            critical_lengths=lengths,
            arrests=Arrests.of(self.arrest, lengths, self.target) if self.arrest else None,
            flaw_map=maps.flaw_map() if maps else None,
            fatigue_map=maps.fatigue_map() if maps else None,
            map_inputs=maps,
            welded=self._welded(transfers.sites),
            loads=self.loads,
            local=self._local,
        )
        result.warn_of_scatter()
        return result

    def _welded(self, sites: Sequence[Site]) -> frozenset[tuple[str, str]]:
        """The series that lie at a weld, as all do at an attachment."""
        attached = [each.name for each in self.locations if isinstance(each.concentration, TabulatedConcentration)]
        found = [(name, cracks.label) for name in attached for cracks in self.cracks]
        return frozenset([*found, *(site.series for site in sites if site.at_weld)])

    def _judging(self, loads: Sequence[Loading]) -> dict[str, tuple[Criteria, list[Loading]]]:
        """By location, its steel and the loads on it."""
        common, known, found = Criteria(self.material, self.assessment), {str(each.segment) for each in loads}, {}
        (self.map.judged_by(common) if self.map else common).check()
        for number, place in enumerate(self.places(), 1):
            with blaming(f"locations[{number}]" if self.locations else f"sections: the component {place.name!r}"):
                steel, segments = place.judged_by(common), set(map(str, place.segments or known))
                for name in sorted(segments - known):
                    raise InputError(f"the loads have no segment {name!r}; {suggest(name, known)}", key="segments")
            steel.check()
            found[place.name] = steel, [each for each in loads if str(each.segment) in segments]
        return found

    def _check_corrosion(self) -> None:
        for number, each in enumerate(self.hull.corrosion if self.hull else (), 1):
            has_loss = each.loss is not None or each.share is not None or each.gaugings
            for key in ["rate"] * (each.rate is not None) + ["law"] * bool(each.law and has_loss):
                raise InputError(
                    "is for a growth case, as a vessel is assessed at one time; give any further loss as allowance",
                    key=f"hull.corrosion[{number}].{key}",
                )

    def _warn_of_gaps(self) -> None:
        if self.hull:
            self.load_cases.check_on(self.hull)
        if (
            "horizontal_shear" in self.load_cases.girder
            and "torsion" not in self.load_cases.girder
            and (isinstance(self.hull, DeckHull) or self.plated_hull().hatches)
        ):
            warn("horizontal shear twists a hull that has hatches, so it means little without torsion; add that")
        if self.load_cases.torsion_axis is not None and "horizontal_shear" not in self.load_cases.units:
            warn("load_cases.torsion_axis has no effect without horizontal shear; add that, or remove it")
        for place in self.locations:
            if isinstance(place.concentration, float) and "analytic" not in self.routes:
                warn(f"the concentration at {place.name!r} has no effect, as it is for the analytic route; remove it")
            if isinstance(place.concentration, TabulatedConcentration) and set(self.routes) != {"analytic"}:
                warn(
                    f"the attachment at {place.name!r} raises the stress of the analytic route only; the other routes "
                    "see it only if it is a member of the hull"
                )

    def _girder_sections(self) -> dict[str, GirderSection]:
        if isinstance(self.hull, DeckHull):
            return {}
        if self.sections is None:
            return {"hull": self.plated_hull().girder_section("torsion" in self.load_cases.girder)}
        return {frame.title: frame.section() for frame in self.sections.frame_types()}

    def _panel_width(self, flaw_map: FlawMap) -> float:
        """Unless told: that of the through cracks, or the closest longitudinals, or the narrowest plate."""
        if flaw_map.panel_width:
            return flaw_map.panel_width
        hull = self.plated_hull()
        given = [each.panel_width for each in self.cracks if isinstance(each, ThroughCracks)]
        rows = [plate.longitudinals for plate in hull.plates if plate.longitudinals]
        gaps = [gap for row in rows for gap in ([row.spacing] if row.spacing else np.diff(sorted(row.positions)))]
        return float(next(filter(None, given), min(gaps or [strake.width for strake in hull.strakes])))
