"""The `flaw` kind: one crack, in a handbook detail or a saved transfer function, on the assessment diagram."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming, suggest, warn
from fe_pipeline.failure import Assessment
from fe_pipeline.failure.arrest import Arrest
from fe_pipeline.failure.neighbours import Group
from fe_pipeline.failure.stage import Shares
from fe_pipeline.failure.verdicts import LoadedCrack
from fe_pipeline.geometry.flaws import MOST_FLAWS, ReportedFlaw, SizingError
from fe_pipeline.results import Case
from fe_pipeline.sif.handbook import Detail, OutOfRange
from fe_pipeline.sif.handbook.catalogue import Details
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.studies.curve_files import CaseAssessment, CaseMaterial, CaseProfile
from fe_pipeline.studies.flaw.inputs import Crack, Load, PrimaryLoad, SavedTransfer, TabulatedConcentration
from fe_pipeline.studies.flaw.reported import Plate, Reported, warn_of_idle_shape, weld_assumptions
from fe_pipeline.studies.flaw.result import FlawResult
from fe_pipeline.studies.flaw.several import AssessedFlaw, arrest_of
from fe_pipeline.studies.what_if import lies_at_weld, name_undriven, warn_of_detail
from fe_pipeline.units import Floats


class FlawCase(Case[FlawResult]):
    """`residual_profile` takes the place of the assessment's uniform residual stress.

    `flaws` are those that lie in the same weld as the `crack`. Each is assessed, and the result is of the worst.
    """

    kind: Literal["flaw"] = "flaw"
    material: CaseMaterial
    detail: Annotated[Details | SavedTransfer, Field(discriminator="type")]
    crack: Crack
    load: Load
    assessment: CaseAssessment
    residual_profile: CaseProfile | None = None
    flaws: Annotated[tuple[ReportedFlaw, ...], Field(max_length=MOST_FLAWS)] = ()
    arrest: Arrest | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        wanted = self.detail.depth_key if isinstance(self.detail, Detail) else None
        for key in ("depth", "height"):
            if (getattr(self.crack, key) is not None) != (key == wanted):
                remedy = "needs it; add it" if key == wanted else f"takes no {key}; remove it"
                raise InputError(f"the detail {self.detail.type!r} {remedy}", key=f"crack.{key}")
        self._reported()
        for name, load in self._loads().items():
            with blaming(name):
                self._check_load(load)
        if self.load.steady and self.load.both_signs and (self.load.bending or self.load.steady.bending):
            raise InputError("cannot go with bending and a steady load; run each sign", key="load.both_signs")
        if self.residual_profile is not None:
            if isinstance(self.detail, SavedTransfer):
                raise InputError("a saved transfer function takes only uniform residual stress", key="residual_profile")
            if getattr(self.detail, "residual_shape", None):
                raise InputError("is given with a residual_profile; keep one of them", key="detail.residual_shape")
            for key in ("residual", "residual_ratio"):
                if getattr(self.assessment, key) is not None:
                    raise InputError(
                        "is for uniform stress, not a residual_profile; remove it", key=f"assessment.{key}"
                    )
        return self

    def _check_load(self, load: PrimaryLoad) -> None:
        saved = isinstance(self.detail, SavedTransfer)
        stated = load.moments and (load is not self.load or any(load.moments.values()))
        if saved and (load.membrane or load.bending or load.profile or not stated):
            raise InputError('a saved transfer function takes only moments, such as { vertical = "900 MN*m" }')
        if not saved and load.moments is not None:
            raise InputError("are for a saved transfer function; give membrane and bending stress", key="moments")
        if not saved and not (load.membrane or load.bending) and (load is self.load or load.profile):
            raise InputError("give a membrane or bending stress that is not zero; a profile needs it too, for Lr")

    def warn_of_slips(self, key: str) -> None:
        self.assessment.warn_of_steel(self.material)
        warn_of_idle_shape(self.detail, "detail", self.assessment)
        if isinstance(self.detail, Detail):
            warn_of_detail(self.assessment, self.detail)
            for name, load in self._loads().items():
                load.warn_of_profile(name, self.detail)

    def analyse(self) -> FlawResult:
        reported, error = self._reported(), self.crack.sizing_error or SizingError()
        if reported is None:
            result = self._assessed(self.detail, error.longer(self.crack.length), error.higher(self.crack.second))
        else:
            found = [(self._one_of(reported, each), each) for each in reported.assessed()]
            found.sort(key=lambda each: (each[0].worst.acceptable, each[0].worst.safety_margin))
            flaws = tuple(AssessedFlaw(flaw, each.crack, each.worst) for each, flaw in found)
            result = replace(found[0][0], flaws=flaws)
        stated = weld_assumptions(self.detail, self.crack.sizing_error, reported)
        arrest = arrest_of(self.arrest, self._running(result.crack)) if self.arrest else None
        return replace(result, arrest=arrest, stated=tuple(stated))

    def _reported(self) -> Reported | None:
        return Reported.of(self.detail, self.crack, self.crack.length, self.flaws)

    def _one_of(self, reported: Reported, flaw: Group) -> FlawResult:
        if flaw.extent.is_through and (self.residual_profile or any(each.profile for each in self._loads().values())):
            raise InputError(
                f"the flaw {flaw.name!r} is assessed as {flaw.extent}, which takes no profile through the wall; give "
                "membrane and bending stress, and detail.residual_shape",
                key="crack",
            )
        return self._assessed(*reported.checked(flaw))

    def _running(self, crack: LoadedCrack) -> LoadedCrack:
        """The through crack that a flaw becomes."""
        if crack.growing.depths is None:
            return crack
        if (
            not isinstance(self.detail, Plate)
            or self.residual_profile
            or any(e.profile for e in self._loads().values())
        ):
            raise InputError(
                "needs the through crack that this one becomes, which is not known here; assess that", key="arrest"
            )
        present, growing = self._from_detail(self.detail.through(), min(self.crack.length, self.detail.width / 2), None)
        return replace(crack, present=present, growing=growing)

    def _assessed(self, detail: Detail | SavedTransfer, length: float, depth: float | None) -> FlawResult:
        """Of one crack in a `detail`, whose `length` and `depth` or height in mm are those that are assessed."""
        if isinstance(detail, SavedTransfer):
            growing = TransferFunction.load(detail.file)
            for key, load in self._loads().items():
                for name in (load.moments or {}).keys() - set(growing.load_cases):
                    remedy = suggest(name, growing.load_cases)
                    raise InputError(f"there is no load case {name!r}; {remedy}", key=f"{key}.moments")
            named = [name for load in self._loads().values() for name in load.moments or ()]
            idle = [name for name in growing.load_cases if name not in named]
            name_undriven(growing.load_cases, idle, "add it to load.moments, as 0 if it does not act")
            with blaming("crack"):
                present = growing.at(length)
        else:
            present, growing = self._from_detail(detail, length, depth)
        direction, steady = self._shares()
        crack = LoadedCrack(
            present, growing, self.material, self._assessment(), direction, steady, self.load.both_signs
        )
        if isinstance(detail, SavedTransfer):
            stress = crack.combined(present.equivalent_stresses(), direction)
            remedy = "check the units of load.moments, and that the crack lies across that load"
            warn_if_implausible(
                "working stress", "the stress that opens or shears the crack", abs(stress).max(), remedy
            )
        if not crack.is_opened():
            warn("the primary load only closes the crack; check its sign, or set both_signs = true for a wave load")
        verdicts = crack.verdicts()
        if isinstance(detail, Detail):
            detail.caution(max(length, *(each.critical_length for each in verdicts.values())))
        bending, at_weld = self.load.bending * self.load.factor, lies_at_weld(self.detail, present)
        at_weld |= bool(self.flaws or self.assessment.weld_metal)
        at_weld |= isinstance(self.load.concentration, TabulatedConcentration)
        return FlawResult(crack=crack, verdicts=verdicts, bending=bending, load=self.load, at_weld=at_weld)

    def _loads(self) -> dict[str, PrimaryLoad]:
        return {"load": self.load, **({"load.steady": self.load.steady} if self.load.steady else {})}

    def _shares(self) -> tuple[Shares, Shares | None]:
        direction, *steady = (
            {case: self.load.factor * amount for case, amount in (load.moments or {name: 1.0}).items()}
            for name, load in self._loads().items()
        )
        return direction, steady[0] if steady else None

    def _assessment(self) -> Assessment:
        if self.residual_profile is None:
            return self.assessment
        return self.assessment.replace(residual=max(map(abs, self.residual_profile.stress)))

    def _from_detail(
        self, detail: Detail, length: float, depth: float | None
    ) -> tuple[TransferFunction, TransferFunction]:
        """The transfer functions of the crack as it is, and of one of its shape at every size."""
        loads, shape = self._loads(), None if depth is None else depth / length
        profiles = {name: load.profile for name, load in loads.items() if load.profile}

        def at(lengths: Floats) -> TransferFunction:
            transfer = detail.transfer_function(
                lengths,
                {name: load.membrane for name, load in loads.items()},
                {name: load.bending for name, load in loads.items()},
                depths=None if shape is None else shape * lengths,
                profiles=profiles,
                residual_profile=self.residual_profile,
                location=getattr(detail, "type", "detail"),
            )
            if any(load.bending for load in loads.values()):  # Then only the sum of magnitudes is on the safe side.
                return replace(transfer, reference_stress=np.abs(transfer.reference_stress))
            return transfer

        try:
            present = at(np.array([length]))
        except InputError as error:
            error.key = "crack" if isinstance(error, OutOfRange) else "load.bending" if error.key else "detail"
            raise
        lengths = detail.lengths(shape, *profiles.values(), *filter(None, [self.residual_profile]))
        apart = np.abs(lengths / length - 1) > 1e-6
        return present, at(np.union1d(lengths[apart], present.lengths))
