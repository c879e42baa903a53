"""The crack and the loads of a `flaw` case."""

from typing import Annotated

import numpy as np
from pydantic import Field

from fe_pipeline.geometry.flaws import SizingError
from fe_pipeline.inputs.saved_transfer import SavedTransfer as SavedTransfer
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook import Detail, SurfaceCrackedPlate, attachment_concentration
from fe_pipeline.sif.handbook.welds import TabulatedConcentration
from fe_pipeline.slips import warn_if_above
from fe_pipeline.studies.curve_files import CaseProfile
from fe_pipeline.units import Moment, PositiveLength, Stress

CrackName = Annotated[str, Field(min_length=1, description="What it is called beside the case's other flaws.")]


class Crack(Model):
    """The whole visible `length`, with the `depth` of a surface or corner crack or the `height` of an embedded one."""

    length: PositiveLength
    depth: PositiveLength | None = None
    height: PositiveLength | None = None
    name: CrackName = "crack"
    sizing_error: SizingError | None = None

    @property
    def second(self) -> float | None:
        """The depth or the height, if there is one."""
        return self.height if self.depth is None else self.depth


class PrimaryLoad(Model):
    """For a detail, its stresses; for a saved transfer function, the `moments` of its load cases.

    With a `profile`, K comes from that, while `membrane` and `bending` give the reference stress.
    """

    membrane: Stress = 0.0
    bending: Stress = 0.0
    profile: CaseProfile | None = None
    moments: dict[str, Moment] | None = None

    def warn_of_profile(self, key: str, detail: Detail) -> None:
        """Where the profile, at `key`, carries more load across the `detail`'s section than Lr is told of.

        It is taken as zero beyond its ends.
        """
        in_wall = isinstance(detail, SurfaceCrackedPlate)
        section = getattr(detail, "thickness" if in_wall else "width", None)
        if not (self.profile and section and np.isfinite(section)):
            return
        across = (np.arange(1000) + 0.5) / 1000 - 0.5
        is_centred = not in_wall and self.profile.samples()[0][0] < 0
        stress = np.interp(section * (across + 0.5 * (not is_centred)), *self.profile.samples(), left=0, right=0)
        # A notch's own stress has a little of both parts, so each counts only beside all that is stated.
        mean, stated = abs(stress.mean()), abs(self.membrane) + abs(self.bending)
        given = {f"the mean of {key}.profile across the section": mean * (mean > 0.2 * stated)}
        warn_if_above("MPa", given | {f"{key}.membrane, which gives Lr": abs(self.membrane)}, 0.2)
        given = {f"the bending stress of {key}.profile": abs(6 * (stress * across).mean()) * in_wall}
        warn_if_above("MPa", given | {f"{key}.membrane and bending together, which give Lr": stated}, 0.2)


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
