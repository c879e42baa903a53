"""The crack and the loads of a `flaw` case."""

from typing import Annotated

from pydantic import Field

from fe_pipeline.inputs.saved_transfer import SavedTransfer as SavedTransfer
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook import attachment_concentration
from fe_pipeline.sif.handbook.welds import TabulatedConcentration
from fe_pipeline.studies.curve_files import CaseProfile
from fe_pipeline.units import Moment, PositiveLength, Stress


class Crack(Model):
    """The whole visible `length`, with the `depth` of a surface or corner crack or the `height` of an embedded one."""

    length: PositiveLength
    depth: PositiveLength | None = None
    height: PositiveLength | None = None


class PrimaryLoad(Model):
    """For a detail, its stresses; for a saved transfer function, the `moments` of its load cases.

    With a `profile`, K comes from that, while `membrane` and `bending` give the reference stress.
    """

    membrane: Stress = 0.0
    bending: Stress = 0.0
    profile: CaseProfile | None = None
    moments: dict[str, Moment] | None = None


class Load(PrimaryLoad):
    """The load that the safety margin multiplies, with any `steady` load that it does not.

    `concentration` multiplies every primary stress. With `both_signs` the load is an amplitude.
    """

    steady: PrimaryLoad | None = None
    concentration: Annotated[float, Field(gt=0, le=20)] | TabulatedConcentration = 1.0
    both_signs: bool = False

    @property
    def factor(self) -> float:
        if isinstance(self.concentration, TabulatedConcentration):
            return float(attachment_concentration(self.concentration.attachment, self.concentration.length))
        return self.concentration
