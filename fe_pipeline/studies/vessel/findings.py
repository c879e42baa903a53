"""What a `vessel` case has found, apart from how it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fe_pipeline.failure import Target
from fe_pipeline.geometry.hull import GirderSection
from fe_pipeline.geometry.location import Location
from fe_pipeline.inputs.local_cases import LocalCases
from fe_pipeline.results import Result
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.cracked.solved import SolvedCracks
from fe_pipeline.studies.vessel import summary
from fe_pipeline.studies.vessel.arrest import Arrests
from fe_pipeline.studies.vessel.assessment import VesselAssessment, VesselLengths
from fe_pipeline.studies.vessel.loads import VesselLoads
from fe_pipeline.studies.vessel.maps import HullMap, MapInputs
from fe_pipeline.studies.vessel.routes import Transfers
from fe_pipeline.submodel.parent import GlobalModel


@dataclass(frozen=True, kw_only=True)
class VesselFindings(Result):
    """`assessments` has one entry for each of the `transfer_functions`, and `critical_lengths` are for the `target`.

    `sections` are those of the analytic route, by name. `welded` has the location and label of each series at a weld.
    """

    transfers: Transfers
    locations: tuple[Location, ...]
    sections: Mapping[str, GirderSection]
    target: Target
    assessments: tuple[VesselAssessment, ...]
    critical_lengths: tuple[VesselLengths, ...]
    flaw_map: HullMap | None = None
    fatigue_map: HullMap | None = None
    map_inputs: MapInputs | None = field(default=None, repr=False)
    arrests: Arrests | None = None
    welded: frozenset[tuple[str, str]] = frozenset()
    local: LocalCases | None = field(default=None, repr=False)
    loads: VesselLoads | None = field(default=None, repr=False)

    @property
    def transfer_functions(self) -> tuple[TransferFunction, ...]:
        return tuple(series.asked for series in self.transfers.series if series.asked)

    @property
    def parent(self) -> GlobalModel | None:
        return self.transfers.parent

    @property
    def solutions(self) -> tuple[CrackSolution, ...]:
        return self.transfers.solutions

    @property
    def failures(self) -> tuple[str, ...]:
        """The cracks that were not solved."""
        return self.transfers.failures

    @property
    def cracks(self) -> SolvedCracks:
        """What is shown of them whatever the loads, as in a `model` case."""
        found = self.transfers
        return SolvedCracks(
            found.sites, self.transfer_functions, found.load_units, found.parent, found.solutions, found.failures
        )

    @property
    def routes(self) -> list[str]:
        return [route for route in summary.ROUTES if any(each.route == route for each in self.transfer_functions)]
