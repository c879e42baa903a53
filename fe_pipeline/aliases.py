"""The released paths of modules and names that now lie elsewhere, so that older programs still import."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED = {
    "fatigue.growth.spectra": "loads.ranges",
    "fem.imported.ties": "fem.imported.constraints",
    "fem.skin": "fem.facets",
    "studies.barge.cycles": "structures.critical_points",
    "studies.barge.models": "structures.barge",
    "studies.fatigue.parts": "fatigue.contributions",
    "studies.fatigue.resistance": "fatigue.resistance",
    "studies.fatigue.sea": "inputs.stresses.sea",
    "studies.fatigue.sources": "inputs.stresses.sources",
    "studies.flaw.verdicts": "failure.verdicts",
    "studies.frame.beam_model": "structures.side_frame",
    "studies.frame.toe_life": "structures.frame_toe",
    "studies.girder.long_term": "fatigue.long_term",
    "studies.girder.models": "structures.bottom_girder",
    "studies.girder.pressures": "loads.bottom_pressure",
    "studies.growth.chances": "studies.growth.reliability",
    "studies.vessel.fronts": "studies.cracked.fronts",
    "studies.vessel.loading": "loads.loading",
}
"""Each released module, and the one that has its names."""
RENAMED = {
    "fatigue.growth.integration.Loading": "fatigue.growth.Loading",
    "fem.imported.model.Tie": "fem.imported.Tie",
    "fem.mesh.freedoms": "fem.mesh.dofs_per_node",
    "fem.quadrature.FacetQuadrature": "fem.basis.FacetQuadrature",
    "fem.skin.Skin": "fem.facets.BoundaryFacets",
    "inputs.fatigue_tables.read_histogram": "inputs.histogram.read_histogram",
    "studies.fatigue.parts.Counted": "fatigue.contributions.CountedCycles",
    "studies.fatigue.parts.Part": "fatigue.contributions.Contribution",
    "studies.fatigue.parts.counted_part": "fatigue.contributions.counted_contribution",
    "studies.fatigue.parts.spectral_part": "fatigue.contributions.spectral_contribution",
    "studies.fatigue.resistance.CurveOrTests": "inputs.fitted_curve.CurveOrTests",
    "studies.fatigue.resistance.FittedCurve": "inputs.fitted_curve.FittedCurve",
    "studies.frame.toe_life.LoadFactor": "loads.heave_slice.LoadFactor",
    "studies.growth.chances.Chances": "studies.growth.reliability.ReliabilityResult",
    "studies.growth.chances.Decision": "reliability.decisions.Decision",
    "studies.growth.chances.Point": "reliability.decisions.Point",
    "studies.growth.chances.chances_of": "studies.growth.reliability.reliability_of",
    "studies.growth.hull.CaseHull": "studies.cracked.hulls.AnyHull",
    "studies.growth.life.Ending": "fatigue.growth.life.Ending",
    "studies.vessel.assessment.Criteria": "failure.criteria.Criteria",
    "studies.vessel.assessment.Target": "failure.criteria.Target",
    "studies.vessel.assessment.extreme_loads": "failure.probability.extreme_loads",
    "studies.vessel.loading.CHANCES": "loads.loading.WEIGHTS",
    "studies.vessel.loading.SeaLoading": "loads.sea_loading.SeaLoading",
    "studies.vessel.loading.TableLoading": "loads.table_loading.TableLoading",
    "studies.vessel.scenes.solved_shell": "studies.cracked.scenes.solved_shell",
    "studies.vessel.scenes.solved_solid": "studies.cracked.scenes.solved_solid",
    "submodel.plate_loads.unit_end_loads": "submodel.girder_loads.unit_end_loads",
}
"""The released names that went to another module, or are spelt differently."""
_PREFIX = f"{__package__}."


def _lookup(old: str, name: str) -> Any:
    """The `__getattr__` of the released module `old`."""
    if name == "__all__" and old in MOVED:
        renamed = [path.removeprefix(f"{old}.") for path in RENAMED if path.startswith(f"{old}.")]
        return [each for each in vars(import_module(_PREFIX + MOVED[old])) if each[0] != "_"] + renamed
    path = RENAMED.get(f"{old}.{name}") or (old in MOVED and not name.startswith("__") and f"{MOVED[old]}.{name}")
    if not path:
        raise AttributeError(f"module {_PREFIX + old!r} has no attribute {name!r}")
    module, _, new = path.rpartition(".")
    return getattr(import_module(_PREFIX + module), new)


class _Loader(SourceFileLoader):
    """Runs a module, if it still has a file, and gives it the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_lookup, self.name.removeprefix(_PREFIX))


class _Finder:
    def __init__(self) -> None:
        self.modules = {_PREFIX + old for old in (*MOVED, *(name.rpartition(".")[0] for name in RENAMED))}

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in self.modules:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(name, spec.origin or "")
        return spec


def install() -> None:
    """Let `import` find what is in `MOVED` and `RENAMED`."""
    sys.meta_path.insert(0, _Finder())
