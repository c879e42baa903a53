"""The case of the `sif` kind."""

import logging
from typing import Literal, Self

from pydantic import model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.geometry.bodies import Body
from fe_pipeline.geometry.cracks import Crack
from fe_pipeline.materials import Material
from fe_pipeline.results import Case
from fe_pipeline.sif.comparison import handbook_value
from fe_pipeline.sif.factors import Method, front_factors
from fe_pipeline.sif.refinement import Level, Tolerance, refine
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.sif.specimen_loads import Load
from fe_pipeline.studies.mesh_output import SolvedMesh
from fe_pipeline.studies.sif.result import SifResult


class SifCase(Case[SifResult]):
    """With a `tolerance`, the mesh is refined from `refinement` until the estimated error of `method` is within it."""

    kind: Literal["sif"] = "sif"
    material: Material
    body: Body
    crack: Crack
    load: Load
    method: Method = "displacement_correlation"
    tolerance: Tolerance | None = None
    refinement: Level = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.specimen().crack.fronts and self.tolerance:
            raise InputError("is for K, and a drilled crack has none; raise `refinement` instead", key="tolerance")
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
