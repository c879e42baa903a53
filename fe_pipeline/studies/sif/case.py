"""The case of the `sif` kind."""

import logging
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from fe_pipeline.errors import InputError, blaming, collecting_warnings, warn
from fe_pipeline.geometry.bodies import Body
from fe_pipeline.geometry.cracks import Crack
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.sif.comparison import handbook_value
from fe_pipeline.sif.factors import Method, front_factors
from fe_pipeline.sif.plastic import Plasticity, solve_plastic
from fe_pipeline.sif.refinement import Level, Tolerance, refine
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.sif.specimen_loads import Load
from fe_pipeline.studies.curve_files import CaseMaterial
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.studies.sif.plastic import PlasticFindings
from fe_pipeline.studies.sif.result import SifResult


def _switched(given: Any) -> Any:
    """`plastic = true` is an empty table, and `false` none."""
    return ({} if given else None) if isinstance(given, bool) else given


class SifCase(Case[SifResult]):
    """With a `tolerance`, the mesh is refined from `refinement` until the estimated error of `method` is within it.

    With `plastic`, the load is also raised from nothing in an elastic-plastic model.
    """

    kind: Literal["sif"] = "sif"
    material: CaseMaterial
    body: Body
    crack: Crack
    load: Load
    method: Method = "displacement_correlation"
    tolerance: Tolerance | None = None
    refinement: Level = 0
    plastic: Annotated[Plasticity | None, BeforeValidator(_switched)] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        crack = self.specimen().crack
        if crack.stop_holes and self.load.crack_face:
            raise InputError("gives K alone, and not the stress at a stop hole; remove it", key="load.crack_face")
        if not crack.fronts and self.tolerance:
            raise InputError("is for K, and a drilled crack has none; raise `refinement` instead", key="tolerance")
        if self.plastic:
            with collecting_warnings():
                self.plastic.check(self.specimen(), self.material)
        return self

    def specimen(self) -> Specimen:
        with blaming("load"):
            self.load.check(self.body)
        with blaming("crack"):
            return Specimen(self.body, self.crack.place(self.body), self.load)

    def analyse(self) -> SifResult:
        result = refine(self._solve, self.refinement, self.tolerance, f"the {self.crack.type} crack")
        closing = result.specimen.closing(result.cracked, result.solved.displacements, result.fronts)
        if closing:
            warn(
                f"the crack's faces pass through each other {closing}; contact is not modelled, so a negative K_I "
                "means a closed crack, and K elsewhere on the front may be too low"
            )
        return self._with_plastic(result) if self.plastic else result

    def _with_plastic(self, elastic: SifResult) -> SifResult:
        curve = solve_plastic(elastic.specimen, self.material, self.plastic, elastic.refinement)
        ends = (each.J[2:-2] if each.model == "solid" and not each.closed else each.J for each in elastic.fronts)
        curve.warn_of_limits(max(float(each.max()) for each in ends))
        result = replace(elastic, plastic=PlasticFindings(curve, elastic.specimen, self.material))
        if curve.stopped:
            raise Unfinished(curve.stopped, result)
        return result

    def _solve(self, level: int) -> SifResult:
        specimen, plane_strain = self.specimen(), self.body.model == "plane_strain"
        logging.getLogger(__name__).info("Meshing the %s crack", self.crack.type)
        with blaming("crack"):
            cracked = specimen.mesh(level)
        u = specimen.solve(cracked, self.material)
        fronts = front_factors(cracked, u, self.material, plane_strain=plane_strain, pressure=specimen.pressure)
        is_plain = not (specimen.crack.path or specimen.crack.stop_holes or getattr(self.body, "holes", ()))
        ratio = self.material.poisson_ratio
        return SifResult(
            specimen=specimen,
            cracked=cracked,
            solved=SolvedMesh(cracked.mesh, u, ["load"], self.material, plane_strain=plane_strain),
            fronts=fronts,
            handbook=tuple(
                handbook_value(self.body, self.crack, specimen.crack, self.load, front.points, ratio)
                if is_plain
                else None
                for front in fronts
            ),
            method=self.method,
            refinement=level,
            rims=specimen.rims(cracked, u, self.material),
        )
